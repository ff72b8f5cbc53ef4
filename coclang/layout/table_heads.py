"""The title and the rows of headings over a panel of a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from coclang.document import model as m
from coclang.layout.table_fit import FittedTable, Panel

TierKind = Literal["span", "number", "name", "formula"]


@dataclass(frozen=True)
class ColumnHead:
    text: m.Text
    span: int = 1
    is_words: bool = False  # and so flush left
    anchor: str = ""


def title_of(table: m.Table, fitted: FittedTable, continued: bool) -> m.Text:
    """Return the title over a panel. It says `continued` only over the later panels of a split table."""
    if not continued or fitted.blocks > 1:
        return table.title
    return (*m.inlines(table.title), " (continued)") if table.title else "(continued)"


def tiers(table: m.Table, panel: Panel) -> list[tuple[TierKind, list[ColumnHead]]]:
    """Return the rows of headings from the top down, without any that would be blank."""
    return [
        (kind, tier) for kind, tier in _tiers(table, panel) if any(one.text or one.anchor for one in tier)
    ]


def _tiers(table: m.Table, panel: Panel) -> Iterator[tuple[TierKind, list[ColumnHead]]]:
    columns = [table.columns[index] for index in panel.columns]
    if panel.number_width:
        columns.insert(0, m.Column(table.number_heading))
    for level in range(max(len(column.spans) for column in columns)):
        spans = groupby(column.spans[: level + 1] if column.spans[level:] else () for column in columns)
        yield "span", [ColumnHead(path[-1] if path else "", len(list(run))) for path, run in spans]
    flush = [(column, column.role != "figure") for column in columns]
    yield "number", [ColumnHead(column.number, 1, left) for column, left in flush]
    yield "name", [ColumnHead(column.heading, 1, left, column.anchor) for column, left in flush]
    yield "formula", [ColumnHead(column.formula, 1, left) for column, left in flush]
