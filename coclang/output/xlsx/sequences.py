"""Functions of the order of rows. They go from cell to cell, so that a column can roll itself forward."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value
from coclang.output.xlsx.aggregates import Population, group_tags, or_default, population_of
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.expressions import MISSING, Expr, cell_token, chosen, infix
from coclang.output.xlsx.grouping import grouping, previous_rows
from coclang.output.xlsx.lookups import taken
from coclang.output.xlsx.ranges import Grid, Term, broadcast, innermost

_RUNNING = {"cumsum": "+", "cumprod": "*"}


def _is_marked(mark: Expr) -> Expr:
    return Expr(f"{mark.text}=1")


def _running(
    builder: FormulaBuilder, column: Term, previous: list[int], operator: str, reverse: bool, label: str
) -> Term:
    """Return a running total or product, which the rows that are not present pass on unchanged."""
    steps = column.unmasked
    if column.mask:
        is_present = builder.apply("==", column.mask, builder.constant(1.0))
        steps = builder.apply("if", is_present, steps, builder.constant(float(operator == "*")))
    totals = np.array(steps.value.cells)
    for row in range(len(previous))[:: -1 if reverse else 1]:
        if previous[row] != NOWHERE:
            totals[:, row] = (np.add if operator == "+" else np.multiply)(
                totals[:, previous[row]], totals[:, row]
            )
    value = replace(steps.value, cells=totals)

    def write(before: Grid, rows: list[int]) -> Grid:
        join = np.frompyfunc(lambda total, step: infix(total, operator, step), 2, 1)
        return np.where(np.array(previous) == NOWHERE, steps.cells, join(before[:, rows], steps.cells))

    return _rolled(builder, replace(steps, value=value, is_noisy=True), previous, write, label)


def _rolled(
    builder: FormulaBuilder,
    like: Term,
    previous: list[int],
    write: Callable[[Grid, list[int]], Grid],
    label: str,
) -> Term:
    """Return an area whose cells use its own. `like` has its value, and is missing where it may be."""
    area = builder.new_area(like, label)
    cells = write(area.references(like.may_miss), previous)
    builder.fill(area, replace(like, cells=cells))
    itself = cell_token(area.number, 0).removesuffix("0\x02")
    key = ("rolled", area.axis, area.lanes, *[cell.closed.replace(itself, "\x01") for cell in area.cells])
    return builder.references_to(builder.state.shared.setdefault(key, area), like)


def position(builder: FormulaBuilder, column: Term, by: Term | None, reverse: bool) -> Term:
    """Return each row's place among those that are present."""
    previous = previous_rows(builder, column, by, reverse)
    each = builder.spread(column, builder.constant(Value.single(1.0, format="0")))
    label = f"Place of {column.label}{', from the end' if reverse else ''}"
    return builder.onto(
        column, replace(_running(builder, each, previous, "+", reverse, label), is_noisy=False)
    )


@translates("position")
def _place(builder: FormulaBuilder, value: Value, column: Term, by: Term | None = None) -> Term:
    return position(builder, column, by, reverse=False)


@translates(*_RUNNING)
def _cumulative(
    builder: FormulaBuilder, value: Value, column: Term, reverse: Term | None = None, by: Term | None = None
) -> Term:
    if reverse is not None:
        builder.flag_if_changed(
            reverse, f"The direction of a running figure in “{builder.subject}” has changed."
        )
    is_upward = reverse is not None and bool(reverse.value.item)
    operator, label = _RUNNING[builder.call.name], f"{builder.call.name} of {column.label}"
    previous = previous_rows(builder, column, by, is_upward)
    return builder.onto(column, _running(builder, column, previous, operator, is_upward, label))


@translates("lag", "lead")
def _shift(
    builder: FormulaBuilder, value: Value, column: Term, fill: Term | None = None, by: Term | None = None
) -> Term:
    reverse = builder.is_backward
    previous = previous_rows(builder, column, by, reverse)
    is_edge = np.array(previous, dtype=np.int64) == NOWHERE
    fill = builder.onto(column, fill or Term(Value.single(None), np.array([[MISSING]])))
    is_noisy = column.is_noisy or fill.is_noisy
    if column.mask is None:
        cells = np.where(is_edge, fill.cells, column.cells[:, previous])
        return Term(value, cells, column.axis, innermost([column, fill]), is_noisy=is_noisy)
    carried, place = _carried(builder, column, previous, reverse), position(builder, column, by, reverse)

    def write(row_place: Expr, edge: Expr, cell: Expr) -> Expr:
        return chosen(_is_marked(row_place), edge, cell)

    return builder.mapped(
        value, write, place, fill, carried if column.may_miss else carried.gapless, is_noisy=is_noisy
    )


def _carried(builder: FormulaBuilder, column: Term, previous: list[int], reverse: bool) -> Term:
    """Return the value of the nearest row before each that is present."""
    assert column.mask is not None
    lanes = innermost([column])
    formulas, marks = broadcast(column, lanes), broadcast(column.mask, lanes)
    cells = np.full((column.value.lanes, len(previous)), np.nan)
    for row in range(len(previous))[:: -1 if reverse else 1]:
        if (last := previous[row]) != NOWHERE:
            cells[:, row] = np.where(column.value.kept[:, last], column.value.cells[:, last], cells[:, last])

    def write(before: Grid, rows: list[int]) -> Grid:
        carry = np.frompyfunc(lambda mark, cell, other: chosen(_is_marked(mark), cell, other), 3, 1)
        carried = carry(marks[:, rows], formulas[:, rows], before[:, rows])
        return np.where(np.array(previous) == NOWHERE, np.array(MISSING), carried)

    value = replace(column.unmasked.value, cells=cells, faults=None)
    like = Term(value, np.full(formulas.shape, MISSING), column.axis, lanes)
    return _rolled(builder, like, previous, write, f"{'Next' if reverse else 'Previous'} {column.label}")


@translates("first", "last")
def _end(
    builder: FormulaBuilder,
    value: Value,
    column: Term,
    n: Term | None = None,
    by: Term | None = None,
    default: Term | None = None,
) -> Term:
    reverse = builder.is_backward
    if column.axis is None:
        items = column.items or (column,)
        return builder.apply("coalesce", *items[:: -1 if reverse else 1], *filter(None, [default]))
    if n is None and by is None and column.mask is None and not column.may_miss and len(column.axis):
        return column.cell(-1 if reverse else 0)
    counted = builder.given(builder.simple(column)).gapless
    is_wanted = builder.apply("<=", position(builder, counted, by, reverse), n or builder.constant(1.0))
    wanted = builder.narrowed(counted, is_wanted, f"1 for the {builder.call.name} of {column.label}")
    if n is not None:
        return wanted
    tags, tag = wanted.mask, builder.constant(1.0)
    if by is not None:
        groups = grouping(builder, by)
        tags, tag = group_tags(builder, wanted, groups), groups.group_codes
    assert tags is not None
    found = taken(builder, value, counted, builder.filled(value, "MATCH({},{},0)", tag, tags.range()))
    if by is None:
        return or_default(Population(builder, counted, tags, tag), found, default) if default else found
    population = population_of(builder, column, by, default is not None)
    found = replace(found, mask=population.present)
    return or_default(population, found, default) if default else found
