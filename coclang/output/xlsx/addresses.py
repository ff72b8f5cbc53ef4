"""Tokens to addresses, once every area has its place."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell  # type: ignore[import-untyped]

from coclang.output.xlsx.exhibit_formulas import pointed_at
from coclang.output.xlsx.expressions import TOKEN
from coclang.output.xlsx.ranges import Axis, CellArea
from coclang.output.xlsx.sheets import Book, Worksheet

_BARE_NAME = re.compile(r"(?i)(?!true$|false$)[a-z_]{4,}", re.ASCII)  # too long to be read as a column


class Addresses:
    def __init__(self, book: Book, areas: Sequence[CellArea]) -> None:
        self._places, self._areas = book.places, areas
        self.slots = cache(_slots)
        self._known: dict[tuple[str, Worksheet | None, bool], str] = {}

    def row_of(self, area: CellArea, index: int) -> int:
        width = area.shape[1]
        lane, row = divmod(index, width)
        return self._places[area.number].row + lane * width + self.slots(area.axis)[row]

    def in_formula(self, text: str, sheet: Worksheet | None, fills_down: bool = False) -> str:
        def address(token: re.Match[str]) -> str:
            key = (token[0], sheet, fills_down)
            if key not in self._known:
                self._known[key] = self._reference(token, sheet, fills_down)
            return self._known[key]

        def nearest(token: re.Match[str]) -> str:
            if sheet is None or token[0] not in sheet.repeated:
                return address(token)
            is_fixed = fills_down and self._areas[int(token["area"])].shape == (1, 1)
            return str(xl_rowcol_to_cell(*sheet.repeated[token[0]], is_fixed, is_fixed))

        # A cell that only repeats another must go to its home, or it would refer to itself.
        return TOKEN.sub(nearest if sheet and sheet.repeated and not pointed_at(text) else address, text)

    def _reference(self, token: re.Match[str], sheet: Worksheet | None, fills_down: bool) -> str:
        """Write a reference. Ranges are absolute, and so are single values in a column of formulas."""
        area = self._areas[int(token["area"])]
        is_fixed = token["form"] != "c" or (fills_down and area.shape == (1, 1))
        cells, home = self._cells(token, "$" if is_fixed else ""), self._places[area.number].sheet
        return cells if home is sheet else on_sheet(home, cells)

    def in_words(self, text: str) -> str:
        def address(token: re.Match[str]) -> str:
            return f"'{self._places[int(token['area'])].sheet.name}'!{self._cells(token, '')}"

        return TOKEN.sub(address, text)

    def _cells(self, token: re.Match[str], fixed: str) -> str:
        area = self._areas[int(token["area"])]
        place, (count, width) = self._places[area.number], area.shape
        form, number, size = (
            token["form"][0],
            int(token["place"] or 0),
            int(token["width"] or token["length"] or 1),
        )
        if form in "cs":
            row, rows, columns = self.row_of(area, number), size, 1
        else:
            row, rows, columns = place.row + number * width, width * (count if form == "*" else 1), size
        # The range of a table with no rows is the empty cell under its heading.
        first = f"{fixed}{xl_col_to_name(place.column)}{fixed}{row + 1}"
        if form == "c":
            return first
        return f"{first}:{fixed}{xl_col_to_name(place.column + columns - 1)}{fixed}{row + max(rows, 1)}"


def on_sheet(sheet: Worksheet, cells: str) -> str:
    return f"{sheet.name}!{cells}" if _BARE_NAME.fullmatch(sheet.name) else f"'{sheet.name}'!{cells}"


def _slots(axis: Axis | None) -> list[int]:
    """Return how far down its range each row stands."""
    order = [0] if axis is None else axis.order
    return sorted(range(len(order)), key=order.__getitem__)
