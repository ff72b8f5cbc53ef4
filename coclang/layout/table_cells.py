"""The title, headings and cells of one panel of a fitted table. Lengths are in ems of the table's type."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Literal, NamedTuple

from coclang.document import model as m
from coclang.document.front_matter import CONTINUED
from coclang.layout.dollar_signs import dollar_columns
from coclang.layout.table_fit import INDENT, PADDING, ColumnMeasure, FittedTable, Panel, is_boxed, is_year


class PlacedCell(NamedTuple):
    cell: m.Cell
    span: int  # the columns that it covers
    width: float
    role: Literal["figure", "words", "formula"]
    # A figure is flush right, with the padding that brings its point under the others. Words are flush left.
    padding: float
    figure_width: float = 0


def place_cells(fitted: FittedTable, panel: Panel, row: m.Row) -> Iterator[PlacedCell]:
    """Place the cells that a row has in one panel, from left to right."""
    table, metrics = fitted.table, fitted.metrics
    for index, width, span in panel.places(row):
        cell = row.cells[index]
        role = "text" if span > 1 or row.role == "heading" else table.columns[index].role
        sizes = metrics.figure(cell.text, row.strong) if role == "figure" else None
        if sizes and (padding := _padding(fitted.measures[index], cell.text, width, sizes)) is not None:
            yield PlacedCell(cell, span, width, "figure", padding, sum(sizes))
        else:
            indent = 0 if index else min(INDENT * row.indent, width / 2)
            if (whole := fitted.measures[index].whole) and role != "figure" and row.role == "body":
                # Keys that are numbers line up on their points, and the longest is flush left.
                indent += max(whole - (metrics.figure(cell.text, row.strong) or (whole,))[0], 0)
            yield PlacedCell(cell, span, width, "formula" if role == "formula" else "words", PADDING + indent)


def _padding(measure: ColumnMeasure, text: m.Text, width: float, sizes: tuple[float, float]) -> float | None:
    whole, fraction = sizes
    if is_boxed(text):
        return measure.centering(width, whole + fraction)
    if is_year(text) and not measure.is_mixed:  # among rates, it stands astride their points
        fraction = min(whole / 2, measure.fraction)
    return measure.padding(width, fraction)


TierKind = Literal["span", "number", "name", "formula"]


class ColumnHead(NamedTuple):
    text: m.Text
    span: int = 1
    is_words: bool = False  # and so flush left
    anchor: str = ""


def title_of(fitted: FittedTable, continued: bool) -> m.Text:
    """Return the title over the first piece of a table, or over a later piece or page."""
    title = fitted.table.title
    if not continued:
        return title
    if title:
        return (*m.inlines(title), f" {CONTINUED}")
    return CONTINUED if len(fitted.panels) > 1 else ""


def tiers(
    table: m.Table, panel: Panel, with_dollars: bool = False
) -> list[tuple[TierKind, list[ColumnHead]]]:
    """Return the rows of headings from the top down, without any that would be blank.

    `with_dollars` is for a page that begins in the middle of a table, whose figures have no signs.
    """
    dollars = dollar_columns(table) if with_dollars else set()
    columns = [_in_dollars(table.columns[n]) if n in dollars else table.columns[n] for n in panel.columns]
    if panel.number_width:
        columns.insert(0, m.Column(table.number_heading))
    return [(kind, tier) for kind, tier in _tiers(columns) if any(one.text or one.anchor for one in tier)]


def _in_dollars(column: m.Column) -> m.Column:
    return (
        column
        if "$" in m.plain(column.heading)
        else replace(column, heading=(*m.inlines(column.heading), " ($)"))
    )


def _tiers(columns: list[m.Column]) -> Iterator[tuple[TierKind, list[ColumnHead]]]:
    for level in range(max(len(column.spans) for column in columns)):
        paths = [column.spans[: level + 1] if column.spans[level:] else () for column in columns]
        heads = []
        for path, run in groupby(zip(paths, columns, strict=True), lambda pair: pair[0]):
            under = [column for _, column in run]
            heads.append(ColumnHead(path[-1] if path else "", len(under), under[0].role != "figure"))
        yield "span", heads
    flush = [(column, column.role != "figure") for column in columns]
    yield "number", [ColumnHead(column.number, 1, left) for column, left in flush]
    yield "name", [ColumnHead(column.heading, 1, left, column.anchor) for column, left in flush]
    yield "formula", [ColumnHead(column.formula, 1, left) for column, left in flush]
