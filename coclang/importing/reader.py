"""Reading an .xlsx file's cells with both their formulas and their stored results.

openpyxl gives one or the other, and its full reader makes an object for every cell of a merged range.
"""

import io
import math
import re
from collections.abc import Iterator
from datetime import date, datetime
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape

from coclang.base import limits
from coclang.base.diagnostics import refuse
from coclang.data.grid import MOST_COLUMNS, parse_area, too_large
from coclang.data.workbooks import damage_reported, refuse_unreadable
from coclang.data.xlsx_parts import XlsxParts
from coclang.importing.workbook import (
    Address,
    Cell,
    ErrorValue,
    ExcelTable,
    Formula,
    Range,
    Sheet,
    Stored,
    Workbook,
)

_TRUE = ("1", "true")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)>")
_SHORT_DATE = 14  # the format that follows the reader's own settings
_PLAIN = ("General", False)


def read_workbook(content: bytes, file: str) -> Workbook:
    with damage_reported(file):
        refuse_unreadable(content, file)
        if not content.startswith(b"PK") or _is_another_format(content):
            raise refuse(f"{file} is not an .xlsx workbook", None, "open it in Excel, and save it as .xlsx")
        return _Reader(XlsxParts(content), file).read()


def _is_another_format(content: bytes) -> bool:
    with ZipFile(io.BytesIO(content)) as archive:
        return not {"content.xml", "xl/workbook.bin"}.isdisjoint(archive.namelist())


def _range(sheet: str, written: str) -> Range:
    area = parse_area(written if ":" in written else f"{written}:{written}")
    return Range(sheet, area.top, area.left, area.bottom or area.top, area.right)


def _text(element: Element) -> str:
    """Return a stored text without its phonetic guides."""
    pieces = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return unescape("".join(piece.text or "" for piece in pieces)).encode(errors="replace").decode()


class _Reader:
    def __init__(self, parts: XlsxParts, file: str) -> None:
        self._parts, self._book = parts, Workbook(file)
        self._texts: list[str] = []
        self._styles: list[tuple[str, bool]] = []
        self._shared: dict[str, Formula] = {}
        self._arrays: list[tuple[Range, Formula]] = []
        self._generated: list[tuple[Range, str]] = []

    def read(self) -> Workbook:
        book, root = self._book, self._parts.workbook
        for listed in root.iterfind("{*}sheets/{*}sheet"):
            book.sheets[listed.attrib["name"]] = Sheet(listed.get("state", "visible") != "visible")
        self._refuse_too_many()
        if any(found.get("date1904") in _TRUE for found in root.iterfind("{*}workbookPr")):
            book.day_zero = date(1904, 1, 1)
        self._texts = [
            _text(item) for part in self._parts.linked("sharedStrings") for item in fromstring(part)
        ]
        self._styles = [style for part in self._parts.linked("styles") for style in _styles(fromstring(part))]
        for name in book.sheets:
            self._read_sheet(name)
        sheets = list(book.sheets)
        for defined in root.iterfind("{*}definedNames/{*}definedName"):
            scope = sheets[int(defined.attrib["localSheetId"])] if "localSheetId" in defined.attrib else ""
            book.names[scope, defined.attrib["name"].lower()] = defined.text or ""
        self._spread_ranges()
        self._drop_placeholders()
        return book

    def _refuse_too_many(self) -> None:
        for pattern, most, what in (
            (_FORMULA, limits.IMPORT_FORMULAS, "formulas"),
            (_VALUE, limits.IMPORT_CELLS, "cells"),
        ):
            if sum(len(pattern.findall(self._parts.sheet(name))) for name in self._book.sheets) > most:
                raise too_large(self._book.file, f"{most:,} {what} to import")

    def _read_sheet(self, name: str) -> None:
        sheet, row = self._book.sheets[name], -1
        self._shared = {}
        for _, element in iterparse(io.BytesIO(self._parts.sheet(name))):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                row = int(element.get("r", row + 2)) - 1
                if element.get("hidden") in _TRUE or element.get("ht") == "0":
                    sheet.hidden_rows.add(row)
                self._read_row(element, Address(name, row, -1))
                element.clear()
            elif tag == "col" and (element.get("hidden") in _TRUE or element.get("width") == "0"):
                last = min(int(element.attrib["max"]), MOST_COLUMNS)
                sheet.hidden_columns.update(range(max(int(element.attrib["min"]), 1) - 1, last))
            elif tag == "mergeCell":
                sheet.merged.append(_range(name, element.attrib["ref"]))
        for table in map(fromstring, self._parts.linked("table", name)):
            self._add_table(name, table)
        for pivot in map(fromstring, self._parts.linked("pivotTable", name)):
            for location in pivot.iterfind("{*}location"):
                self._generated.append((_range(name, location.attrib["ref"]), "a pivot table"))

    def _read_row(self, row: Element, address: Address) -> None:
        sheet = self._book.sheets[address.sheet]
        for element in row:
            if written := element.get("r"):
                address = Address(address.sheet, address.row, coordinate_to_tuple(written)[1] - 1)
            else:
                address = address.moved(0, 1)
            if not len(element):
                continue
            children = {child.tag.rpartition("}")[2]: child for child in element}
            value = self._value(element.get("t", "n"), children)
            formula = self._formula(children["f"], address) if "f" in children else None
            if formula or (value is not None and not (isinstance(value, str) and not value.strip())):
                style = int(element.get("s") or 0)
                pattern, is_bold = self._styles[style] if style < len(self._styles) else _PLAIN
                self._book.cells[address] = Cell(value, formula, pattern, is_bold)
                sheet.last_row = max(sheet.last_row, address.row)
                sheet.last_column = max(sheet.last_column, address.column)

    def _value(self, kind: str, children: dict[str, Element]) -> Stored:
        if "is" in children:
            return _text(children["is"])
        text = children["v"].text if "v" in children else None
        if not text:
            return "" if kind == "str" and "v" in children else None
        match kind:
            case "s":
                return self._texts[int(text)]
            case "str":
                return text
            case "b":
                return text in _TRUE
            case "e":
                return ErrorValue(text)
            case "d":
                start = datetime.fromordinal(self._book.day_zero.toordinal())
                return (datetime.fromisoformat(text).replace(tzinfo=None) - start).total_seconds() / 86_400
        return float(text) if math.isfinite(float(text)) else ErrorValue("#NUM!")

    def _formula(self, element: Element, address: Address) -> Formula | None:
        kind = element.get("t")
        formula = Formula(element.text or "", address, kind == "array")
        if kind == "dataTable":
            self._generated.append((_range(address.sheet, element.attrib["ref"]), "a data table"))
            return None
        if kind == "array":
            self._arrays.append((_range(address.sheet, element.get("ref", address.local)), formula))
        if kind == "shared":
            if not formula.text:
                return self._shared.get(element.attrib["si"], formula)
            self._shared[element.attrib["si"]] = formula
        return formula if formula.text else None

    def _add_table(self, sheet: str, table: Element) -> None:
        whole = _range(sheet, table.attrib["ref"])
        body = whole._replace(
            top=whole.top + int(table.get("headerRowCount", 1)),
            bottom=whole.bottom - int(table.get("totalsRowCount", 0)),
        )
        columns = [
            unescape(column.attrib["name"]) for column in table.iterfind("{*}tableColumns/{*}tableColumn")
        ]
        name = table.get("displayName") or table.attrib["name"]
        self._book.tables[name.lower()] = ExcelTable(name, whole, body, tuple(map(str.lower, columns)))

    def _spread_ranges(self) -> None:
        """Give each cell of an array its formula, and mark the cells that a pivot or data table fills."""
        book = self._book
        if sum(area.size for area, _ in self._arrays) > limits.IMPORT_FORMULAS:
            raise too_large(book.file, f"{limits.IMPORT_FORMULAS:,} formulas to import")
        for area, formula in self._arrays:
            for address in area.cells():
                book.cells.setdefault(address, Cell(None)).formula = formula
            sheet = book.sheets[area.sheet]
            sheet.last_row, sheet.last_column = (
                max(sheet.last_row, area.bottom),
                max(sheet.last_column, area.right),
            )
        book.cells = {address: book.cells[address] for address in sorted(book.cells, key=book.order)}
        for area, maker in self._generated:
            for address in book.within(area):
                book.cells[address].made_by = maker

    def _drop_placeholders(self) -> None:
        """Forget the zeros that a program stores for formulas that it cannot calculate."""
        calculated = [cell for cell in self._book.cells.values() if cell.formula]
        if self._parts.asks_for_calculation and not any(cell.value for cell in calculated):
            for cell in calculated:
                cell.value = None


def _styles(root: Element) -> Iterator[tuple[str, bool]]:
    """Yield the number format of each style, and whether it is bold."""
    patterns = {**BUILTIN_FORMATS, _SHORT_DATE: "m/d/yyyy"}
    for stated in root.iterfind("{*}numFmts/{*}numFmt"):
        patterns[int(stated.attrib["numFmtId"])] = stated.get("formatCode", "General")
    bold = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val", "1") in _TRUE for mark in font.iterfind("{*}b"))
    }
    for style in root.iterfind("{*}cellXfs/{*}xf"):
        yield patterns.get(int(style.get("numFmtId", 0)), "General"), style.get("fontId") in bold
