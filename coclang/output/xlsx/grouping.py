"""The groups that `by` makes. A row may move between them, but which groups there are is fixed."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.kernel.cells import Positions
from coclang.kernel.groups import group
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import Expr, filled
from coclang.output.xlsx.lookups import places
from coclang.output.xlsx.ranges import Axis, Content, Term

_LONG_COLUMN = 200

# SUMIF reads a criterion as a number, a date, a truth value, a comparison or a pattern wherever it can.
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_PLAIN_CRITERION = re.compile(rf"(?i)(?!(true|false)$|({_MONTH})[a-z]*\W*\d)[a-z][^*?~]{{0,200}}(?<! )")


@frozen
class Grouping:
    axis: Axis
    codes: Term  # a number for each row, on the rows of `by`
    group_codes: Term  # the number of each group


def are_plain_criteria(texts: Iterable[str]) -> bool:
    """Whether each of these texts, as a criterion, finds itself and none of the others."""
    different = set(texts)
    is_distinct = len({text.casefold() for text in different}) == len(different)
    return is_distinct and all(map(_PLAIN_CRITERION.fullmatch, different))


def grouping(builder: FormulaBuilder, by: Term) -> Grouping:
    """Group the rows. A group's code is its key if that is a whole number or a date, and otherwise its place."""
    by = builder.given(builder.simple(by))
    rows = group(builder.call, by.value, by.value).rows
    assert rows is not None
    axis = builder.state.axes.setdefault((by.axis, *rows.labels), Axis(rows))
    keys = builder.keys(axis)[0]
    is_plain = (
        are_plain_criteria(by.texts)
        if by.value.kind is Kind.TEXT
        else by.value.kind.is_number and by.is_whole
    )
    if is_plain and not by.mask and by.area and builder.state.held.get(by.area) in builder.state.flags:
        return Grouping(axis, by, keys)  # no row can change its group unseen
    if is_plain and _is_long_and_in_order(builder, by):
        _watch_by_group(replace(builder, lanes=None), by, keys)
        return Grouping(axis, by, keys)
    numbers = builder.store(
        places(builder, axis, [by.gapless], may_be_unknown=True), f"Group number: {by.label}"
    )
    _watch(builder, numbers, axis, by.label)
    if by.value.kind.is_number and by.is_whole and by.area:
        return Grouping(axis, by, keys)
    return Grouping(axis, numbers, builder.numbered(axis))


def _is_long_and_in_order(builder: FormulaBuilder, by: Term) -> bool:
    """Whether it is a long typed column that no sample has, since a sample's sheet moves the rows left out."""
    if by.mask or by.lanes or not by.area or len(by.column_axis) <= _LONG_COLUMN or not by.is_typed:
        return False
    reader = builder.state.labels.reader
    screens = (reader.get(table.stages[-1]) for table in reader.graph.groups.values() if table.stages[1:])
    return not any(screen and screen.rows is by.value.rows for screen in screens)


def _watch_by_group(builder: FormulaBuilder, by: Term, keys: Term) -> None:
    """Flag a change of groups with a few formulas for each: all rows are in one, and they first appear in turn."""
    belongs = by.value.cells[0] == keys.value.cells[0][:, np.newaxis]
    counts, firsts = [
        builder.store(
            builder.filled(
                Value(cells[np.newaxis] * 1.0, rows=keys.value.rows, format="0"), template, keys, by.range()
            ),
            f"{label}: {by.label}",
        )
        for cells, template, label in (
            (belongs.sum(axis=1), "COUNTIF({1},{0})", "Rows"),
            (belongs.argmax(axis=1) + 1, "MATCH({0},{1},0)", "First row"),
        )
    ]
    message = f"The different values of {builder.words(by)}, or their order, have changed."
    total, zero = builder.constant(float(len(by.column_axis))), builder.constant(0.0)
    builder.flag(builder.apply("==", builder.apply("sum", counts), total), message)
    builder.flag(builder.apply(">", firsts, builder.apply("lag", firsts, fill=zero)), message)


def _watch(builder: FormulaBuilder, numbers: Term, axis: Axis, label: str) -> None:
    """Count the groups as they first appear. The count fails if one is new, has gone, or comes out of turn."""
    if not len(axis):
        return
    seen = np.fmax.accumulate(np.nan_to_num(numbers.value.visible), axis=1)
    value = Value(seen, rows=numbers.value.rows, format="0")
    area = builder.new_area(replace(numbers.unmasked, value=value), f"Groups so far: {label}")
    if (known := builder.state.shared.setdefault(("groups", numbers.area), area)) is area:
        references = area.references(may_miss=False)
        before = np.concatenate([np.full((len(references), 1), Expr("0")), references[:, :-1]], axis=1)
        template = 'IF({1}="",{0},IF({1}>{0}+1,NA(),MAX({0},{1})))'
        cells = np.frompyfunc(lambda *cells: filled(template, *cells), 2, 1)(before, numbers.cells)
        builder.fill(area, replace(numbers.unmasked, cells=cells))
    last = Term(Value(seen[:, -1:]), known.references(may_miss=False)[:, -1:], lanes=known.lanes)
    holds = builder.apply("==", last, builder.constant(float(len(axis))))
    builder.flag(holds, f"The different values of {label}, or their order, have changed.")


def _hold_fixed(builder: FormulaBuilder, by: Term, message: str) -> None:
    """Mark the workbook stale if a column changes. One that is typed takes a single formula."""
    is_text = by.value.kind is Kind.TEXT
    if not by.area or not by.is_typed or by.lanes or by.may_miss or not by.cells.size:
        builder.flag_if_changed(by, message)
        return
    builder = replace(builder, lanes=None)
    before = builder.store(builder.constant(by.value, by.axis), f"As built: {by.label}")
    template = "AND(EXACT({},{}))" if is_text else "AND({}={})"
    same = builder.filled(Value.single(True), template, by.range(), before.range())
    builder.flag(builder.store(same, f"Is as built: {by.label}", Content.ARRAYS), message)
    builder.state.held[by.area] = builder.state.flags[-1]


def previous_rows(builder: FormulaBuilder, column: Term, by: Term | None, reverse: bool) -> list[int]:
    """Return for each row the one before it in its group, present or not. These groups are fixed, row by row."""
    groups: Positions = np.zeros(len(column.column_axis), dtype=np.int64)
    if by is not None:
        # A screen hides a cell without emptying it, so the groups can stay the same as rows come and go.
        by = by.unmasked if by.area and by.area.mask is None else builder.store(by)
        by = replace(by.unmasked, value=replace(by.unmasked.value, cells=by.value.visible))
        _hold_fixed(builder, by, f"The groups that {builder.words(by)} makes have changed.")
        cells = builder.call.uniform(builder.onto(column.unmasked, by).value.cells)[np.newaxis]
        known = Value(cells, by.value.kind, column.column_axis.rows, ~np.isnan(cells))
        groups = group(builder.call, known, known).of_row
    latest: dict[int, int] = {}
    found = [NOWHERE] * len(groups)
    for row in range(len(groups))[:: -1 if reverse else 1]:
        found[row] = latest.get(groups[row], NOWHERE)
        latest[groups[row]] = row
    return found
