"""Where each cell of a row goes in a fitted table. Lengths are in ems of the table's type."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from coclang.document import model as m
from coclang.layout.table_fit import INDENT, PADDING, FittedTable, Panel, TextMetrics, label_span


class PlacedCell(NamedTuple):
    cell: m.Cell
    span: int  # the columns that it covers
    width: float
    role: Literal["figure", "words", "formula"]
    # A figure is flush right, with the padding that brings its point under the others. Words are flush left.
    padding: float
    figure_width: float = 0


def place_cells(
    table: m.Table, fitted: FittedTable, panel: Panel, row: m.Row, metrics: TextMetrics
) -> Iterator[PlacedCell]:
    """Place the cells that a row has in one panel, from left to right."""
    covered = label_span(row, panel.columns)
    places = [(0 if row.role == "heading" else panel.columns[0], sum(panel.widths[:covered]), covered)]
    places += [(panel.columns[n], panel.widths[n], 1) for n in range(covered, len(panel.columns))]
    for index, width, span in places:
        cell = row.cells[index]
        role = "text" if span > 1 or row.role == "heading" else table.columns[index].role
        sizes = metrics.figure(cell.text, row.strong) if role == "figure" else None
        if sizes and (padding := fitted.measures[index].padding(width, sizes[1])) is not None:
            yield PlacedCell(cell, span, width, "figure", padding, sum(sizes))
        else:
            indent = 0 if index else min(INDENT * row.indent, width / 2)
            yield PlacedCell(cell, span, width, "formula" if role == "formula" else "words", PADDING + indent)
