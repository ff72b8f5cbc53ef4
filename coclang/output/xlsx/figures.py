"""The formula for each figure of an exhibit's table that does not have its home there."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from coclang.document import model as m
from coclang.graph.formulas import Apply
from coclang.kernel.faults import EvaluationError
from coclang.output.xlsx.expressions import Expr, cell_token
from coclang.output.xlsx.ranges import Axis, CellRange, Term
from coclang.output.xlsx.regression import observations
from coclang.output.xlsx.sheets import Entry, Style
from coclang.output.xlsx.translation import Translation


@dataclass
class Figures:
    translation: Translation
    table: m.Table
    exhibit: str

    def __post_init__(self) -> None:
        self._terms: dict[str, Term] = {}
        self._rows: dict[str, dict[str, int]] = {}
        self._watched: set[str] = set()
        self._headed: set[Axis] = set()

    def _term(self, name: str) -> Term:
        if name not in self._terms:
            term = self._terms[name] = self.translation.term(name)
            labels = [] if term.value.rows is None else term.value.rows.labels
            self._rows[name] = {label: row for row, label in enumerate(labels)}
        return self._terms[name]

    def strip(self, name: str) -> CellRange | None:
        """The cells of a line or column, if it has any of its own."""
        strip = self._term(name).strip if name in self.translation.graph.nodes else None
        return strip if strip and strip.is_named and strip.node and strip.node.name == name else None

    def is_missing(self, name: str, key: str) -> bool:
        return self._term(name).value.item_at(self._rows[name][key]) is None

    def repeated(self, strip: CellRange, row: int, style: Style) -> Entry:
        token, item = cell_token(strip.number, row), strip.result(row)
        return Entry("" if item is None else item, style, Expr(token, gaps=(f'{token}=""',)).closed)

    def formula(self, row: int, column: int, is_in_full: bool) -> str:
        """Empty if nothing says where the figure comes from. A table is in full if it shows the rows left out too."""
        cell = self.table.rows[row].cells[column]
        if cell.summary:
            return self._summary(cell.summary).expr().closed
        if cell.name not in self.translation.graph.nodes:
            found = self._statistics.get((row, column)) if cell.value is not None else None
            return found.closed if found else ""
        term = self._term(cell.name)
        if term.mask and not is_in_full and cell.name not in self._watched:
            self._watched.add(cell.name)
            builder = self.translation.builder(cell.name)
            builder.flag_if_changed(term.mask, f"The rows that {self.exhibit} should show have changed.")
        if term.axis is not None and cell.name in self._across and term.axis not in self._headed:
            self._headed.add(term.axis)
            self.translation.builder(cell.name).hold_keys(term.axis)
        place = 0 if cell.key is None else self._rows[cell.name][cell.key]
        return term.expr(place).closed

    @cached_property
    def _across(self) -> set[str]:
        """The columns that run across the page, under headings that spell their keys as they were built."""
        counts = [Counter(cell.name for cell in row.cells if cell.key is not None) for row in self.table.rows]
        return {name for row in counts for name, count in row.items() if count > 1}

    def _summary(self, summary: m.Summary) -> Term:
        builder, term = self.translation.builder(summary.column), self._term(summary.column)
        rows = [self._rows[summary.column][key] for key in summary.keys]
        counted = [row for row in term.value.positions if term.value.item_at(row) is not None]
        if sorted(rows) != counted:
            term = builder.apply("list", *[term.cell(row) for row in rows])
        return builder.apply(summary.function, replace(term, label=summary.column))

    @cached_property
    def _statistics(self) -> dict[tuple[int, int], Expr]:
        """Those of a regression, whose table has a row for each term, and then R squared and the count."""
        nodes = self.translation.graph.nodes
        name = self.table.columns[1].name if len(self.table.columns) == 4 else ""
        formula = nodes[name].formula if name in nodes else None
        if not isinstance(formula, Apply) or formula.function != "coefficients":
            return {}
        scope, builder = self.translation.scope, self.translation.builder(name)
        try:
            errors = scope.translate(replace(formula, function="standard_errors"), name)
            fit = scope.translate(replace(formula, function="r_squared"), name)
        except EvaluationError:
            return {}
        ratios, count = builder.apply("/", self._term(name), errors), errors.cells.shape[1]
        arguments = [scope.translate(part, name) for part in formula.arguments]
        options = {word: scope.translate(part, name) for word, part in formula.options.items()}
        return {
            **{(row, 2): errors.cells[0, row] for row in range(count)},
            **{(row, 3): ratios.cells[0, row] for row in range(count)},
            (count, 1): fit.cells[0, 0],
            (count + 1, 1): observations(builder, *arguments, **options),
        }
