"""Functions that make new rows. A sheet cannot grow, so each flags whatever would change its rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.kernel.cells import Positions
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.expressions import infix
from coclang.output.xlsx.grouping import grouping
from coclang.output.xlsx.ranges import Axis, Term, broadcast, innermost


def _rows(value: Value) -> Rows:
    assert value.rows is not None
    return value.rows


def _list_axis(builder: FormulaBuilder, value: Value) -> Axis:
    return builder.state.axes.setdefault(("list", len(_rows(value))), Axis(_rows(value)))


def _side_by_side(value: Value, items: Sequence[Term], axis: Axis) -> Term:
    lanes = innermost(items)
    cells = np.concatenate(
        [np.empty((len(lanes or [0]), 0), object), *(broadcast(item, lanes) for item in items)], axis=1
    )
    return Term(value, cells, axis, lanes, is_noisy=any(item.is_noisy for item in items))


@translates("list", passes_on=True)
def _list(builder: FormulaBuilder, value: Value, *items: Term) -> Term:
    if value.columns:
        return Term(value, np.empty((1, 0), object), items=items)
    return replace(_side_by_side(value, items, _list_axis(builder, value)), items=items)


@translates("cells", passes_on=True)
def _typed_column(builder: FormulaBuilder, value: Value, table: Term, *cells: Term) -> Term:
    return _side_by_side(value, cells, table.column_axis)


@translates("..")
def _range(builder: FormulaBuilder, value: Value, low: Term, high: Term) -> Term:
    axis = _list_axis(builder, value)
    if not (low.is_constant and high.is_constant):
        ends = f"{builder.words(low)} to {builder.words(high)}"
        message = f"The range from {ends} would no longer have {len(axis):,} rows."
        builder.flag(
            builder.apply("==", builder.apply("-", high, low), builder.constant(len(axis) - 1.0)), message
        )
    if low.is_constant:
        return builder.constant(value, axis)
    steps = builder.numbered(axis, np.arange(len(axis)))
    return builder.mapped(value, lambda step, start: infix(start, "+", step), steps, builder.simple(low))


@translates("distinct")
def _distinct(builder: FormulaBuilder, value: Value, column: Term) -> Term:
    grouping(builder, column)
    return _as_formulas(builder.constant(value, _list_axis(builder, value)))


def _as_formulas(term: Term) -> Term:
    """Mark constants that follow from other cells, so that they do not pass for inputs."""
    return replace(term, cells=np.frompyfunc(lambda cell: replace(cell, is_literal=False), 1, 1)(term.cells))


@translates("combinations")
def _combinations(builder: FormulaBuilder, value: Value, *lists: Term) -> Term:
    for items in lists:
        if items.mask:
            builder.flag_if_changed(items.mask, f"The items of {builder.words(items)} have changed.")
    down, across = (np.flatnonzero(items.value.kept[0]) for items in lists)
    axis = Axis(_rows(value), has_typed_keys=True)
    positions = np.repeat(down, len(across)), np.tile(across, len(down))
    keys = [
        builder.gathered(items.unmasked, rows, axis) for items, rows in zip(lists, positions, strict=True)
    ]
    axis.find_keys = lambda: keys
    return keys[0]


@translates("key_of")
def _key_of(builder: FormulaBuilder, value: Value, column: Term, part: Term | None = None) -> Term:
    if part is not None:
        builder.flag_if_changed(part, f"The part of a key that “{builder.subject}” takes has changed.")
    key = builder.keys(column.column_axis)[0 if part is None else round(part.value.cells[0, 0]) - 1]
    is_derived = key.is_constant and not column.column_axis.has_typed_keys
    return builder.onto(column, _as_formulas(key) if is_derived else key.unmasked)


@translates("own_key")
def _own_key(builder: FormulaBuilder, value: Value, source: Term, part: Term) -> Term:
    return source if _rows(source.value).is_list else _key_of(builder, value, source, part)


@translates("stack", passes_on=True)
def _stack(builder: FormulaBuilder, value: Value, headings: Term, *columns: Term) -> Term:
    aligned = builder.aligned(columns)
    base, lanes = aligned[0], innermost(aligned)
    wide = base.column_axis
    rows = np.repeat(np.arange(len(wide)), len(columns))
    axis = Axis(_rows(value))

    def keys() -> list[Term]:
        last = Value(axis.rows.parts[-1][0][np.newaxis], headings.value.kind, axis.rows)
        return [
            *(builder.gathered(key.unmasked, rows, axis) for key in builder.keys(wide)),
            builder.constant(last, axis),
        ]

    axis.find_keys = keys
    cells = np.stack([broadcast(term, lanes) for term in aligned], axis=-1).reshape(len(lanes or [0]), -1)
    mask = base.mask and builder.store(builder.gathered(base.mask, rows, axis), "1 for a row that is present")
    return Term(value, cells, axis, lanes, mask, is_noisy=any(term.is_noisy for term in aligned))


@translates("rows")
def _take_rows(
    builder: FormulaBuilder,
    value: Value,
    name: Term,
    source: Term,
    *keys: Term,
    order: Term | None = None,
    descending: Term | None = None,
) -> Term:
    rows = _rows(value)
    assert source.axis is not None and rows.taken_from
    positions = rows.taken_from[1]
    axis = Axis(rows, origin=(source.axis, positions))
    if source.mask:
        builder.flag_if_changed(
            source.mask, f"The rows that belong in “{builder.state.label(rows.name)}” have changed."
        )
    if order is not None and descending is not None:
        columns = [_copied(builder, axis, item) for item in order.items]
        _watch_order(builder, columns, descending.value.cells[0] == 1, positions)
    return _copied(builder, axis, keys[0])


def _watch_order(
    builder: FormulaBuilder, columns: Sequence[Term], descending: Sequence[bool], positions: Positions
) -> None:
    axis = columns[0].column_axis
    message = f"The order of the rows of “{builder.state.label(axis.rows.name)}” may have changed."
    if any(column.value.kind is Kind.TEXT or column.may_miss for column in columns):
        for column in columns:
            builder.flag_if_changed(column, message)
        return
    if all(column.is_constant for column in columns) or len(axis) < 2:
        return
    # Rows that tie stay in the order that they came in.
    following = np.minimum(np.arange(len(axis)) + 1, len(axis) - 1)
    holds = builder.constant(
        Value((positions <= positions[following])[np.newaxis].astype(float), Kind.CONDITION, axis.rows), axis
    )
    for column, is_down in reversed(list(zip(map(builder.simple, columns), descending, strict=True))):
        template = f"IF({{0}}={{1}},{{2}},{{0}}{'>' if is_down else '<'}{{1}})"
        holds = builder.filled(
            holds.value, template, column, builder.gathered(column, following, axis), holds
        )
    builder.flag(holds, message)


def _copied(builder: FormulaBuilder, axis: Axis, column: Term) -> Term:
    origin, positions = axis.origin or (axis, np.arange(len(axis)))
    if column.axis is not origin:
        positions = column.column_axis.rows.positions_of(origin.rows)[positions]
    return builder.gathered(column.unmasked, positions, axis)


@translates("copy", passes_on=True)
def _copy(builder: FormulaBuilder, value: Value, table: Term, column: Term) -> Term:
    if table.axis is column.axis:
        return builder.onto(table, column)
    return _copied(builder, table.column_axis, column)


@translates("exclude")
def _exclude(builder: FormulaBuilder, value: Value, table: Term, *keys: Term) -> Term:
    row_keys = builder.onto(table, builder.keys(table.column_axis)[0].unmasked)
    stays = builder.constant(True)
    for key in keys:
        for row in range(key.cells.shape[1]):
            one = key.cell(row)
            is_other = builder.apply("!=", row_keys, one)
            if key.mask:
                builder.flag_if_changed(
                    key.mask,
                    f"The rows that “{builder.state.label(table.column_axis.rows.name)}” excludes have changed.",
                )
                is_other = is_other if key.value.kept[0, row] else builder.constant(True)
            if one.may_miss:
                is_other = builder.apply("coalesce", is_other, builder.constant(True))
            stays = is_other if stays.is_constant else builder.apply("and", stays, is_other)
    return builder.narrowed(table, stays, "1 if it is not excluded")
