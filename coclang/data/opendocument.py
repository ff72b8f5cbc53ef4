"""OpenDocument spreadsheets.

The libraries for them either drop percentages and error values or expand every repeated cell, so the
XML is read here.
"""

from collections.abc import Iterator
from itertools import repeat
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from coclang.data.cells import NO_RESULT
from coclang.data.grid import Area, Row, SheetFacts, check_size
from coclang.data.sheets import stored_cell

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("table", "office", "text", "style")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Ods:
    def __init__(self, content: IO[bytes], file: str) -> None:
        self.sheets: dict[str, bool] = {}
        self._runs: dict[str, list[tuple[Row, int]]] = {}
        self._facts: dict[str, SheetFacts] = {}
        hidden_styles: set[str | None] = set()
        runs: list[tuple[Row, int]] = []
        merged: list[Area] = []
        hidden: list[range] = []
        cells, top, counts_from_1904 = 0, 0, False
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                row, count = _row(element, file), _count(element, f"{_TABLE}number-rows-repeated")
                runs.append((row, count))
                merged += _merged(element, top)
                if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                    hidden.append(range(top, top + count))
                top += count
                cells += len(row)
                check_size(file, len(runs) - 1, cells)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                self.sheets[name] = element.get(f"{_TABLE}style-name", "") not in hidden_styles
                self._runs[name] = runs
                self._facts[name] = SheetFacts(merged, hidden, counts_from_1904=counts_from_1904)
                runs, merged, hidden, top = [], [], [], 0
            elif element.tag == f"{_TABLE}null-date":
                counts_from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
            elif element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))

    def rows(self, sheet: str) -> Iterator[Row]:
        runs = self._runs[sheet]
        # A sheet ends with one empty row, repeated a million times.
        last = max((index for index, (row, _) in enumerate(runs) if row), default=-1)
        for row, count in runs[: last + 1]:
            yield from repeat(row, count)

    def facts(self, sheet: str) -> SheetFacts:
        return self._facts[sheet]


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(attribute, "1")))


def _cells(row: Element) -> Iterator[tuple[Element, int, int]]:
    """Yield each cell of a row, with its column and the number of times that it is repeated."""
    column = 0
    for cell in row:
        if cell.tag in _CELLS:
            count = _count(cell, f"{_TABLE}number-columns-repeated")
            yield cell, column, count
            column += count


def _row(element: Element, file: str) -> Row:
    row: Row = []
    for cell, column, count in _cells(element):
        if text := _cell(cell):
            check_size(file, 0, 0, column + count)
            row += [""] * (column - len(row)) + [text] * count
    return row


def _merged(row: Element, top: int) -> Iterator[Area]:
    for cell, left, _ in _cells(row):
        height, width = (_count(cell, f"{_TABLE}number-{way}-spanned") for way in ("rows", "columns"))
        if height * width > 1:
            yield Area(top, left, top + height - 1, left + width - 1)


def _cell(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = stored_cell("\n".join(map(_words, paragraphs)))
    if cell.get(_LIBREOFFICE_TYPE) == "error":
        return shown
    if kind in ("float", "percentage", "currency") and (value := cell.get(f"{_OFFICE}value")):
        return stored_cell(float(value), _number_format(cell, shown, float(value)))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "")[:10]
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").upper()
    if f"{_TABLE}formula" in cell.attrib and not paragraphs and kind != "string":
        return NO_RESULT
    return shown or stored_cell(cell.get(f"{_OFFICE}string-value"))


def _number_format(cell: Element, shown: str, value: float) -> str:
    """An Excel format that says as much about a number as its cell does."""
    if cell.get(f"{_OFFICE}value-type") == "percentage":
        return "%"
    if cell.get(f"{_OFFICE}currency") == "USD" or "$" in shown:
        return "$"
    return "0" * len(shown) if shown.isdecimal() and float(shown) == value else "General"


def _words(element: Element) -> str:
    gaps = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
    inner = (gaps.get(child.tag, "") + _words(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
