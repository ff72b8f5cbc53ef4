"""Functions of the order of a column's rows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats, settle
from coclang.kernel.aggregates import FIRST, LAST, Reduction
from coclang.kernel.call_context import CallContext
from coclang.kernel.cells import Positions
from coclang.kernel.groups import Groups, group
from coclang.kernel.operators import choose
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import MISSING, Value

_FORWARD, _BACKWARD = Trait.BY_ORDER, Trait.BY_ORDER | Trait.BACKWARD


def _along(
    groups: Groups, array: NDArray[Any], run: Callable[[NDArray[Any]], NDArray[Any]], reverse: bool
) -> NDArray[Any]:
    """Apply `run` down the last axis of each group's rows, or up it."""
    result = np.array(array)
    for _, rows in groups.blocks():
        ordered = rows[:, ::-1] if reverse else rows
        result[:, ordered] = run(array[:, ordered])
    return result


def _running_count(groups: Groups, counted: NDArray[np.bool_], reverse: bool = False) -> Positions:
    return _along(groups, counted.astype(np.int64), lambda block: block.cumsum(axis=-1), reverse)


def neighbors(call: CallContext, column: Value, by: Value | None, reverse: bool) -> Positions:
    """Return for each row the one present before it in its group (after it, if `reverse`), or NOWHERE."""

    def previous(rows: Positions) -> Positions:
        steps = np.where(rows != NOWHERE, np.arange(1, rows.shape[-1] + 1), 0)
        padded = np.concatenate([np.full((*rows.shape[:-1], 1), NOWHERE), rows], axis=-1)
        latest = np.take_along_axis(padded, np.maximum.accumulate(steps, axis=-1), axis=-1)
        return np.concatenate([padded[..., :1], latest[..., :-1]], axis=-1)

    rows = np.where(column.kept, np.arange(column.cells.shape[1]), NOWHERE)
    return _along(group(call, column, by), rows, previous, reverse)


def _shift(name: str, summary: str, direction: Trait) -> None:
    traits = direction | Trait.SHIFTS | Trait.COPIES

    @function(name, Shape.SEQUENCE, "column", summary, named="fill by", traits=traits)
    def shift(call: CallContext, column: Value, fill: Value = MISSING, by: Value | None = None) -> Value:
        rows = neighbors(call, column, by, Trait.BACKWARD in direction)
        call.spend(column.lanes, rows.shape[1])
        shifted = column.rearranged(lambda array: np.take_along_axis(array, rows, axis=1), column.rows)
        is_edge = replace(
            column, cells=(rows == NOWHERE).astype(np.float64), kind=Kind.CONDITION, faults=None
        )
        return choose(call, is_edge, call.onto(column, fill), replace(shifted, present=column.present))


_shift("lag", "The value in the row before; `fill` for the first row.", _FORWARD)
_shift("lead", "The value in the row after; `fill` for the last row.", _BACKWARD)


def _running(name: str, summary: str, run: Callable[[Floats], Floats], neutral: float) -> None:
    @function(name, Shape.SEQUENCE, "column", summary, named="reverse by", traits=_FORWARD)
    def running(
        call: CallContext, column: Value, reverse: Value | None = None, by: Value | None = None
    ) -> Value:
        call.expect(column, Kind.PLAIN)
        groups = group(call, column, by)
        call.spend(column.lanes, column.cells.shape[1], effort=4)
        upward = reverse is not None and bool(call.setting(reverse, "reverse", Kind.CONDITION))
        cells = _along(groups, np.where(column.kept, column.cells, neutral), run, upward)
        faults = column.visible_faults
        if faults is not None:
            faults = _along(groups, faults, lambda block: np.maximum.accumulate(block, axis=-1), upward)
        result = replace(column, cells=cells, faults=faults)
        if neutral:
            result = replace(result, kind=Kind.PLAIN, format=None)
        return call.flag(result, np.isinf(cells), "the result is too large to be a number")


def _running_total(block: Floats) -> Floats:
    return settle(block.cumsum(axis=-1), np.maximum.accumulate(np.abs(block), axis=-1))


_running("cumsum", "The running total; missing from a missing value on.", _running_total, 0.0)
_running(
    "cumprod",
    "The running product; missing from a missing value on.",
    lambda block: block.cumprod(axis=-1),
    1.0,
)


def _end(name: str, aggregate: Reduction, direction: Trait) -> None:
    summary = f"The {name} value that is not missing, or the {name} `n` of them as a column."
    traits = direction | Trait.COPIES

    @function(name, Shape.AGGREGATE, "values", summary, optional="n", named="by default", traits=traits)
    def end(call: CallContext, values: Value, n: Value | None = None, **options: Value) -> Value:
        if n is None:
            return aggregate(call, [values], **options)
        if "default" in options:
            raise call.error(f"`default` goes with `{name}` of a single value, not with `n`")
        if n.rows is not None:
            raise call.error(
                "`n` must be one whole number, and this is a column",
                "for a different `n` in each row, write a method and call it with the column: "
                f"`method mean_of_{name}(x, n: number) = mean({name}(x, n))`",
            )
        groups = group(call, values, options.get("by"))
        call.spend(values.lanes, values.cells.shape[1])
        counted = values.kept & (~np.isnan(values.cells) | (values.faults is not None and values.faults != 0))
        wanted = counted & (
            _running_count(groups, counted, Trait.BACKWARD in direction) <= call.setting(n, "n")
        )
        return replace(values, present=wanted, is_screened=False)


_end("first", FIRST, _FORWARD)
_end("last", LAST, _BACKWARD)


@function(
    "position",
    Shape.SEQUENCE,
    "column",
    "Each row's place in the column, counted from 1.",
    named="by",
    traits=_FORWARD,
)
def position(call: CallContext, column: Value, by: Value | None = None) -> Value:
    cells = _running_count(group(call, column, by), column.kept).astype(np.float64)
    return Value(cells, Kind.PLAIN, column.rows, column.present, format="0", is_screened=column.is_screened)
