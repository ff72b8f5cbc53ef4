"""Intervals as the profession prints them: "12–24" over a link ratio, and "and over" at the end of the last band."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from coclang.base.diagnostics import refuse
from coclang.base.kinds import Scalar
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.exhibits.columns import Contents
from coclang.document.exhibits.shown_items import ShownItem, figure_cell
from coclang.document.settings import Settings
from coclang.graph import shows
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.wording.text import phrase

Ends = dict[Scalar, m.Cell]  # by the key that begins each interval

_AGE = re.compile(r"(?:^|_)(?:age|report|maturity)(?:$|_)")
_LINK_RATIO = re.compile(r"link ratio|age.to.age|development factor", re.IGNORECASE)
_CUMULATIVE = re.compile(r"ultimate|cumulative", re.IGNORECASE)
_UPPER_LIMIT = re.compile(
    r"\b(?:to|through|upper|high|top|max|maximum|under|below|less than)\b", re.IGNORECASE
)
_FEWEST_BANDS = 3


def interval_ends(
    context: DocumentContext, contents: Contents, settings: Settings, slots: Iterable[ShownItem]
) -> Ends | None:
    """Return the ends of the intervals that run across: those of `across = age..next_age`, or of link ratios."""
    across, *written = (end for item in settings.items("across") for end in shows.ends_of(item))
    if not written:
        word = shows.path_of(across) or ""
        columns = context.reader.definitions(slot.name for slot in slots) if _AGE.search(word) else ()
        return next(filter(None, (_next_ages(context, column, word) for column in columns)), None)
    value = context.value(context.column(written[0], *contents.scope).name)
    assert value.rows is not None
    if len(value.rows.parts) > 1:
        raise refuse("the end of an interval is a column keyed by what runs across", written[0].span)
    return {value.rows.key(row)[0]: figure_cell(value.item_at(row), value.display) for row in value.positions}


def across_heading(key: m.Cell, ends: Ends | None) -> m.Text:
    """Head a column by its key or by its interval, "12–24". One that has no end runs to ultimate."""
    if ends is None:
        return key.text
    end = ends.get(key.value, m.Cell())
    return phrase(key.text, "–", "Ult." if end.value is None else end.text)


def _next_ages(context: DocumentContext, column: Definition, word: str) -> Ends | None:
    """If a column plainly has the link ratio from each age to the next, return the next ages."""
    table = context.graph.groups.get(column.node.table or "")
    if table is None or word not in table.keys or not _is_link_ratio(context, column, word):
        return None
    keys = context.value(table.members[word])
    ages = list(dict.fromkeys(keys.items()))
    if not all(
        isinstance(age, float) and isinstance(later, float) and age < later for age, later in pairwise(ages)
    ):
        return None
    return {age: figure_cell(later, keys.display) for age, later in pairwise(ages)}


def _is_link_ratio(context: DocumentContext, column: Definition, word: str) -> bool:
    """Whether it is called one, and looks ahead. One made with `lag`, or typed, may be keyed by the later age."""
    groups, label = context.graph.groups, context.labels.of(column.name)
    table = groups[column.node.table or ""]
    called = f"{label} {context.labels.of(table.name)}" if len(table.keys) == 1 else label
    if not _LINK_RATIO.search(called) or _CUMULATIVE.search(label) or isinstance(column.stated, e.Shift):
        return False
    lines = context.reader.definitions(context.graph.upstream([column.name]))
    by_age = (
        line for line in lines if line.node.table in groups and word in groups[line.node.table or ""].keys
    )
    return {
        part.function for line in by_age for part in e.walk(line.stated) if isinstance(part, e.Shift)
    } == {"lead"}


def with_open_band(table: m.Table) -> m.Table:
    """Print "and over" for the missing upper limit that ends a table of bands."""
    body = [row for row in table.rows if row.role == "body"]
    for place in range(1, len(table.columns)) if len(body) >= _FEWEST_BANDS else ():
        *closed, last = (row.cells[place] for row in body)
        is_open = (
            last.text and last.value is None and _UPPER_LIMIT.search(m.plain(table.columns[place].heading))
        )
        if is_open and _are_bands(
            [row.cells[place - 1].value for row in body], [cell.value for cell in closed]
        ):
            cells = (*body[-1].cells[:place], replace(last, text="and over"), *body[-1].cells[place + 1 :])
            rows = (replace(row, cells=cells) if row is body[-1] else row for row in table.rows)
            return replace(table, rows=tuple(rows))
    return table


def _are_bands(lowers: Sequence[object], uppers: Sequence[object]) -> bool:
    """Whether each band rises, and the next begins where it ends or just above. Spans of years are no bands."""
    lows, highs = ([limit for limit in limits if isinstance(limit, float)] for limits in (lowers, uppers))
    if len(lows) + len(highs) < len(lowers) + len(uppers) or all(1900 <= low <= 2200 for low in lows):
        return False
    return all(
        low <= high <= following <= high + 1 and low < following
        for (low, following), high in zip(pairwise(lows), highs, strict=True)
    )
