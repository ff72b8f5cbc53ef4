"""The planned sheets as an .xlsx file."""

# XlsxWriter declares no types.
# mypy: disable-error-code="import-untyped"

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.document.model import Document
from coclang.output.xlsx import chart_writing, pages
from coclang.output.xlsx.addresses import Addresses, on_sheet
from coclang.output.xlsx.checks import OK
from coclang.output.xlsx.expressions import FIRST_DAY, TOKEN, cell_token, serial
from coclang.output.xlsx.ranges import CellArea, Content
from coclang.output.xlsx.sheets import (
    INPUT_COLOR,
    STORED,
    TITLE,
    Book,
    CellStyle,
    RangeStart,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.sizes import Sizes

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_FORMULA, _LONGEST_TEXT = 1_048_576, 16_384, 8_192, 32_767
_MOST_LINKS = 65_530
_MOST_NAMES_IN_A_RULE = 200

# The file says that it was made on the first day that a zip file can, so that it is the same on every day.
_CREATED = datetime(1980, 1, 1)

_RED = {"font_color": "#C00000", "bg_color": "#FFC7CE"}
_GRAY = {"font_color": "#999999", "italic": True}

# What Excel wants escaped in a number format, outside quotes.
_BARE_SIGN = re.compile(r'("[^"]*"|\\.|[_*].|\[[^\]]*\])|([x×\u2013\u2014\u2212])')
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")  # which XML cannot hold


@frozen
class Alarms:
    names: Mapping[str, str]  # each to a formula that is true when something is wrong
    of_area: Mapping[int, Sequence[str]]  # the names that turn an area red
    of_stored: str  # the one that turns a stored figure red


def write(book: Book, areas: Sequence[CellArea], alarms: Alarms, document: Document) -> bytes:
    output = io.BytesIO()
    options = {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}
    workbook = xlsxwriter.Workbook(output, options)
    workbook.set_properties({"title": document.title, "author": document.filer, "created": _CREATED})
    writer = _Writer(workbook, book, Addresses(book, areas), alarms, document)
    placed: dict[Worksheet, list[tuple[CellArea, RangeStart]]] = defaultdict(list)
    for number, place in book.places.items():
        placed[place.sheet].append((areas[number], place))
    for sheet in book.sheets:
        writer.add_sheet(sheet, placed[sheet])
    for name, formula in alarms.names.items():
        workbook.define_name(name, f"={writer.addresses.in_formula(formula, None)}")
    workbook.close()
    return output.getvalue()


class _Writer:
    def __init__(
        self, workbook: Any, book: Book, addresses: Addresses, alarms: Alarms, document: Document
    ) -> None:
        self.workbook, self.addresses, self.alarms, self.document = workbook, addresses, alarms, document
        self.moved = book.moved
        self.formats: dict[CellStyle, Any] = {}
        self.red, self.gray = workbook.add_format(_RED), workbook.add_format(_GRAY)

    def add_sheet(self, sheet: Worksheet, areas: Sequence[tuple[CellArea, RangeStart]]) -> None:
        page = self.workbook.add_worksheet(sheet.name)
        entries = {place: self._resolved(entry, sheet) for place, entry in sheet.entries.items()}
        for area, place in areas:
            entries.update(self._cells(area, place))
        if sheet.title:
            entries[0, 0] = SheetCell(sheet.title, TITLE, sets_width=False)
        sizes = Sizes(entries)
        if sheet.row > _MOST_ROWS or len(sizes.widths) > _MOST_COLUMNS:
            raise refuse(f"the sheet {sheet.name} would be larger than Excel allows")
        for column, width in enumerate(sizes.widths):
            page.set_column(column, column, width)
        for row, chart in sheet.charts.items():
            sizes.heights[row] = chart_writing.height_of(chart)
        for row, height in sizes.heights.items():
            page.set_row(row, height)
        for (row, column), entry in sorted(entries.items()):
            self._write(page, row, column, entry, sizes.last_column(column, entry))
        for (row, column), comment in sheet.comments.items():
            page.write_comment(row, column, comment)
        self._add_rules(page, sheet, areas)
        for row, chart in sheet.charts.items():
            chart_writing.draw(self.workbook, page, row, chart)
        pages.set_up(page, sheet, sizes, self.document)

    def _resolved(self, entry: SheetCell, sheet: Worksheet) -> SheetCell:
        if not (entry.formula or entry.link or entry.has_addresses):
            return entry
        words = self.addresses.in_words
        value = words(str(entry.value)) if entry.has_addresses else entry.value
        return replace(
            entry,
            value=value,
            formula=self.addresses.in_formula(entry.formula, sheet),
            link=words(entry.link),
        )

    def _cells(self, area: CellArea, place: RangeStart) -> Iterator[tuple[tuple[int, int], SheetCell]]:
        is_text = area.value.kind is Kind.TEXT
        style = replace(place.style, format=place.style.format or area.value.display or "")
        style = replace(style, wraps=style.wraps or is_text)
        typed = replace(style, color=INPUT_COLOR, format="@" if is_text else style.format)
        stored = replace(style, color=STORED.color, fill=style.fill or STORED.fill)
        is_stored = area.content is Content.ANSWERS or bool(area.stored_because)
        slots = self.addresses.slots(area.counts) if area.counts is not None else None
        for index, cell in enumerate(area.cells):
            result = area.result(index)
            if result == "" and cell.is_literal:
                entry = SheetCell(
                    result, replace(typed, format=""), cell.text
                )  # an empty cell would be missing
            elif (is_stored and cell.is_literal) or area.is_input(index):
                entry = SheetCell(result, stored if is_stored else typed)
            elif cell.is_literal and not cell.gaps:
                entry = SheetCell(result, style)
            elif moved := self.moved.get(cell_token(area.number, index)):
                entry = SheetCell(result, style, on_sheet(moved[0], xl_rowcol_to_cell(*moved[1:])))
            else:
                result = float(slots[int(result) - 1] + 1) if slots and isinstance(result, float) else result
                formula = self.addresses.in_formula(cell.closed, place.sheet, len(area.cells) > 1)
                entry = SheetCell(result, style, formula, is_array=area.content is Content.ARRAYS)
            yield (self.addresses.row_of(area, index), place.column), entry

    def _write(self, page: Any, row: int, column: int, entry: SheetCell, last_column: int) -> None:
        style, value = self._format(entry.style), _for_excel(entry.value)
        if isinstance(entry.value, date) and entry.value < FIRST_DAY:
            style = self._format(replace(entry.style, format="0"))  # as a date, Excel would show ####
        if last_column > column:
            page.merge_range(row, column, row, last_column, "", style)
        if entry.link and page.hlink_count < _MOST_LINKS:
            page.write_url(row, column, f"internal:{entry.link}", style)
        if len(entry.formula) > _LONGEST_FORMULA or (isinstance(value, str) and len(value) > _LONGEST_TEXT):
            where = f"{xl_rowcol_to_cell(row, column)} of the sheet {page.name}"
            raise refuse(f"cell {where} would be longer than Excel allows")
        if entry.is_array:
            page.write_array_formula(row, column, row, column, f"={entry.formula}", style, _result(value))
        elif entry.formula:
            page.write_formula(row, column, f"={entry.formula}", style, _result(value))
        elif isinstance(value, str) and value:
            page.write_string(row, column, value, style)
        elif isinstance(value, bool):
            page.write_boolean(row, column, value, style)
        elif isinstance(value, float):
            page.write_number(row, column, _Exact(value), style)
        else:
            page.write_blank(row, column, None, style)

    def _format(self, style: CellStyle) -> Any:
        if style not in self.formats:
            pattern = _BARE_SIGN.sub(lambda found: found[1] or f"\\{found[2]}", style.format)
            properties = {
                "num_format": pattern,
                "bold": style.bold,
                "italic": style.italic,
                "font_size": style.size,
                "font_color": style.color,
                "bg_color": style.fill,
                "align": style.align or ("left" if style.indent else ""),
                "valign": "bottom" if style.sinks else "top",
                "text_wrap": style.wraps,
                "indent": style.indent,
                "top": int(style.rule_above),
                "bottom": int(style.rule_below),
                "underline": int(style.is_link),
            }
            self.formats[style] = self.workbook.add_format(
                {key: setting for key, setting in properties.items() if setting}
            )
        return self.formats[style]

    def _add_rules(self, page: Any, sheet: Worksheet, areas: Sequence[tuple[CellArea, RangeStart]]) -> None:
        alarms = self.alarms
        ranges: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for area, place in areas:
            if area.number in alarms.of_area and area.cells:
                cells = xl_range(place.row, place.column, place.row + len(area.cells) - 1, place.column)
                ranges[tuple(alarms.of_area[area.number])].append(cells)
        for (row, column), entry in sheet.entries.items():
            used = (int(token["area"]) for token in TOKEN.finditer(entry.replaces or entry.formula))
            names = (
                [alarms.of_stored]
                if entry.is_stored
                else [name for number in used for name in alarms.of_area.get(number, ())]
            )
            if names and (row, column) not in sheet.alarms:
                ranges[tuple(dict.fromkeys(names))].append(xl_rowcol_to_cell(row, column))
        for causes, marked in ranges.items():
            for start in range(0, len(causes), _MOST_NAMES_IN_A_RULE):
                some = ",".join(causes[start : start + _MOST_NAMES_IN_A_RULE])
                _add_rule(page, marked, f"OR({some})", self.red)
        if sheet.alarms:
            statuses = [xl_rowcol_to_cell(*place) for place in sheet.alarms]
            _add_rule(page, statuses, f'{statuses[0]}<>"{OK}"', self.red)
        for row, first, last, screen in sheet.dimmed:
            if screen.cells and screen.axis is not None:
                mark = self.addresses.in_formula(cell_token(screen.number, screen.axis.order[0]), sheet)
                if "!" not in mark:
                    _add_rule(
                        page,
                        [xl_range(row, first, row + len(screen.cells) - 1, last)],
                        f"${mark}=0",
                        self.gray,
                    )


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, which is one too few to tell every float from the next."""

    def __format__(self, pattern: str) -> str:
        return repr(float(self)).upper().removesuffix(".0")


class _Text(str):
    """A result that equals no other text, since XlsxWriter takes "" for no result and "#N/A" for an error."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def _add_rule(page: Any, cells: Sequence[str], formula: str, style: Any) -> None:
    rule = {"type": "formula", "criteria": f"={formula}", "format": style, "multi_range": " ".join(cells)}
    page.conditional_format(cells[0], rule)


def _for_excel(value: Scalar) -> float | str | bool | None:
    return float(serial(value)) if isinstance(value, date) else value


def _result(value: float | str | bool | None) -> float | str | bool:
    """Return the result to store for a formula, which gives an empty text for a missing value."""
    if isinstance(value, float | bool):
        return value
    return _Text(_CONTROL.sub(lambda found: f"_x{ord(found[0]):04X}_", value or ""))
