"""The formula for each figure of an exhibit's table that does not have its home there."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

from coclang.document import model as m
from coclang.output.xlsx.expressions import Expr, cell_token
from coclang.output.xlsx.ranges import Axis, CellArea
from coclang.output.xlsx.sheets import CellStyle, SheetCell
from coclang.output.xlsx.translation import Translation


@dataclass
class Figures:
    translation: Translation
    table: m.Table
    exhibit: str

    def __post_init__(self) -> None:
        self._term = cache(self.translation.term)
        self._watched: set[str] = set()
        self._headed: set[Axis] = set()

    def area(self, name: str) -> CellArea | None:
        """Return the cells of a line or column, if it has any of its own."""
        area = self._term(name).area if name in self.translation.graph.nodes else None
        return area if area and area.is_named and area.node and area.node.name == name else None

    def is_missing(self, name: str, key: str) -> bool:
        term = self._term(name)
        return term.value.item_at(self.translation.row_of(term, key)) is None

    def repeated(self, area: CellArea, row: int, style: CellStyle) -> SheetCell:
        token, item = cell_token(area.number, row), area.result(row)
        return SheetCell("" if item is None else item, style, Expr(token, gaps=(f'{token}=""',)).closed)

    def watch_selection(self) -> None:
        """Have the workbook say STALE if the table should have other rows, or the same in another order."""
        self.translation.watch_rows(self.table.selection, self.exhibit)

    def formula(self, cell: m.Cell, is_in_full: bool) -> str:
        """Return the formula of a cell's node, if it has one. A table is in full if it shows the rows left out too."""
        if cell.name not in self.translation.graph.nodes:
            return ""
        term = self._term(cell.name)
        if term.mask and not is_in_full and cell.name not in self._watched:
            self._watched.add(cell.name)
            self.translation.watch_rows([cell.name], self.exhibit)
        if term.axis is not None and cell.name in self._across and term.axis not in self._headed:
            self._headed.add(term.axis)
            self.translation.builder(cell.name).flag_if_keys_change(term.axis)
        place = 0 if cell.key is None else self.translation.row_of(term, cell.key)
        return term.expr(place).closed

    @cached_property
    def _across(self) -> set[str]:
        """The columns that run across the page, under headings that spell their keys as they were built."""
        counts = [Counter(cell.name for cell in row.cells if cell.key is not None) for row in self.table.rows]
        return {name for row in counts for name, count in row.items() if count > 1}
