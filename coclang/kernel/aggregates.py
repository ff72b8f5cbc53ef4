"""Aggregates: many values to one, skipping the missing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats, part_way, settle
from coclang.kernel.call_context import CallContext, given
from coclang.kernel.cells import Positions
from coclang.kernel.groups import group
from coclang.kernel.operators import choose
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.values import MISSING, Value, first_faults, shared_format

# Reduces the last axis, where NaN is to be skipped. A second array, if any, holds the weights.
Reducer = Callable[..., Floats]

_ANY_KIND = (Kind.PLAIN, Kind.DATE, Kind.TEXT, Kind.CONDITION)


@frozen
class Reduction:
    reduce: Reducer
    takes: tuple[Kind, ...] = (Kind.PLAIN,)
    kind: Kind | None = None  # of the result, if not that of the values
    keeps_format: bool = False
    fewest: int = 1  # values that it needs
    undefined: str = "the result is too large to be a number"

    def __call__(
        self,
        call: CallContext,
        values: Sequence[Value],
        by: Value | None = None,
        default: Value | None = None,
        weights: Value | None = None,
    ) -> Value:
        items = (
            [item for _, item in values[0].columns]
            if len(values) == 1 and values[0].columns
            else list(values)
        )
        for item in items:
            call.expect(item, *self.takes)
        if len(items) == 1 and items[0].rows is not None and not values[0].columns:
            result, counts = self._down(call, items[0], by, weights, every_group=default is not None)
        elif by is not None:
            raise call.error(f"`by` goes with one column, as in `{call.name}(amount, by = year)`")
        else:
            result, counts = self._across(call, items, weights)
        kind = self.kind or call.common_kind(items)
        result = replace(
            result,
            kind=kind,
            format=shared_format(items, kind) if self.keeps_format else None,
            in_percents=not self.kind and all(item.in_percents for item in items),
        )
        if len(values) > 1:
            complete = counts == len(values)
            result = replace(result, cells=np.where(complete, result.cells, np.nan))
            return call.flag(result, complete & ~np.isfinite(result.cells), self.undefined)
        return self._guarded(call, result, counts, default)

    def _guarded(self, call: CallContext, result: Value, counts: Positions, default: Value | None) -> Value:
        sound = np.True_ if result.faults is None else result.faults == 0
        few = (counts < self.fewest) & sound
        result = call.flag(result, ~np.isfinite(result.cells) & ~few & sound, self.undefined)
        if default is not None:
            is_few = replace(result, cells=few.astype(np.float64), kind=Kind.CONDITION, faults=None)
            return choose(call, is_few, call.onto(result, default), result)

        def message(lane: int, row: int) -> str:
            found = counts[min(lane, len(counts) - 1), row]
            if not found:
                return f"`{call.name}` has no values to work on: every one is missing or left out"
            return f"`{call.name}` needs at least {self.fewest} values here, and has {found}"

        return call.flag(
            result, few, message, "if that can rightly happen, add `default = 0` or `default = missing`"
        )

    def _down(
        self, call: CallContext, column: Value, by: Value | None, weights: Value | None, every_group: bool
    ) -> tuple[Value, Positions]:
        groups = group(call, column, by)
        inputs = [column] if weights is None else [column, call.onto(column, weights)]
        lanes, width = max(value.lanes for value in inputs), column.cells.shape[1]
        call.spend(lanes, width, effort=6)
        usable = given(*inputs) & column.kept
        arrays = [np.broadcast_to(np.where(usable, value.cells, np.nan), (lanes, width)) for value in inputs]
        faults = first_faults(value.faults * column.kept for value in inputs if value.faults is not None)

        cells = np.full((lanes, groups.count), 0.0 if self.fewest == 0 else np.nan)
        counts, worst = np.zeros(cells.shape, dtype=np.int64), np.zeros(cells.shape, dtype=np.int64)
        occupied = np.full(cells.shape, every_group or self.fewest == 0)
        for members, rows in groups.blocks():
            cells[:, members] = self.reduce(*(array[:, rows] for array in arrays))
            counts[:, members] = usable[:, rows].sum(axis=-1)
            occupied[:, members] |= column.kept[:, rows].any(axis=-1)
            if faults is not None:
                worst[:, members] = earliest(faults[:, rows])
        present = None if groups.rows is None or occupied.all() else occupied
        cells = np.where(worst != 0, np.nan, cells)
        return Value(cells, rows=groups.rows, present=present, faults=worst if worst.any() else None), counts

    def _across(
        self, call: CallContext, items: list[Value], weights: Value | None
    ) -> tuple[Value, Positions]:
        shares = [] if weights is None else _each(call, weights)
        if shares and len(shares) != len(items):
            raise call.error(f"`weights` must be a list of {len(items)}, one for each value")
        aligned = call.align([*items, *shares])
        call.spend(
            max(value.lanes for value in aligned),
            len(aligned) * max(value.cells.shape[1] for value in aligned),
        )
        stacked = np.stack(np.broadcast_arrays(*(value.cells for value in aligned)), axis=-1)
        arrays = np.split(stacked, 2 if shares else 1, axis=-1)
        usable = ~np.isnan(arrays[0] * arrays[-1] * 0)
        cells = self.reduce(*(np.where(usable, array, np.nan) for array in arrays))
        return call.combine(aligned, cells, Kind.PLAIN), usable.sum(axis=-1)


def _each(call: CallContext, listed: Value) -> list[Value]:
    if listed.columns:
        return [item for _, item in listed.columns]
    if listed.rows is None or not listed.rows.is_list:
        return [listed]
    return [listed.at(np.arange(listed.lanes), np.array([row])) for row in range(len(listed.rows))]


def earliest(faults: Positions) -> Positions:
    """Return the first fault along the last axis, or 0."""
    return np.take_along_axis(faults, (faults != 0).argmax(axis=-1)[..., np.newaxis], axis=-1)[..., 0]


def _count(cells: Floats) -> Floats:
    return np.asarray((~np.isnan(cells)).sum(axis=-1), dtype=np.float64)


def _total(cells: Floats) -> Floats:
    return settle(np.nansum(cells, axis=-1), np.fmax.reduce(np.abs(cells), axis=-1))


def _mean(cells: Floats, weights: Floats | None = None) -> Floats:
    return _total(cells) / _count(cells) if weights is None else _total(cells * weights) / _total(weights)


def _trimmed_mean(trim: int) -> Reducer:
    def reduce(cells: Floats, *weights: Floats) -> Floats:
        # Missing cells sort last, and are never among the highest.
        rank = np.argsort(np.argsort(cells, axis=-1, kind="stable"), axis=-1)
        middle = (rank >= trim) & (rank < _count(cells)[..., np.newaxis] - trim)
        return _mean(*(np.where(middle, array, np.nan) for array in (cells, *weights)))

    return reduce


def _quantile(share: float) -> Reducer:
    def reduce(cells: Floats) -> Floats:
        place = np.maximum(_count(cells) - 1, 0)[..., np.newaxis] * share
        ordered = np.sort(cells, axis=-1)
        low, high = (
            np.take_along_axis(ordered, edge(place).astype(np.int64), axis=-1) for edge in (np.floor, np.ceil)
        )
        return part_way(low, high, place - np.floor(place))[..., 0]

    return reduce


def _stdev(cells: Floats) -> Floats:
    squares = np.nansum((cells - _mean(cells)[..., np.newaxis]) ** 2, axis=-1)
    return np.asarray(np.sqrt(squares / (_count(cells) - 1)))


def _geomean(cells: Floats) -> Floats:
    growth = np.expm1(np.nansum(np.log1p(cells), axis=-1) / _count(cells))
    return np.where((cells < -1).any(axis=-1), np.nan, growth)


def _extreme(pick: np.ufunc, cells: Floats) -> Floats:
    if cells.shape[-1] == 2:  # as in `max(x, 0)`, which numpy is slow to reduce for many lanes
        return np.asarray(pick(cells[..., 0], cells[..., 1]))
    return np.asarray(pick.reduce(cells, axis=-1))


def _lowest(cells: Floats) -> Floats:
    return _extreme(np.fmin, cells)


def _highest(cells: Floats) -> Floats:
    return _extreme(np.fmax, cells)


def _first(cells: Floats) -> Floats:
    return np.take_along_axis(cells, np.isnan(cells).argmin(axis=-1)[..., np.newaxis], axis=-1)[..., 0]


FIRST = Reduction(_first, _ANY_KIND, keeps_format=True)
LAST = replace(FIRST, reduce=lambda cells: _first(cells[..., ::-1]))


def _declare(name: str, summary: str, aggregate: Reduction) -> None:
    @function(name, Shape.AGGREGATE, "values ...", summary, named="by default", traits=Trait.NONE)
    def run(
        call: CallContext, *values: Value, by: Value | None = None, default: Value | None = None
    ) -> Value:
        return aggregate(call, values, by, default)


_declare("sum", "The total.", Reduction(_total, keeps_format=True))
_declare(
    "product",
    "The values multiplied together.",
    Reduction(lambda cells: np.nanprod(cells, axis=-1), kind=Kind.PLAIN),
)
_declare("median", "The middle value, or the mean of the middle two.", Reduction(_quantile(0.5)))
_declare("min", "The lowest.", Reduction(_lowest, (Kind.PLAIN, Kind.DATE), keeps_format=True))
_declare("max", "The highest.", Reduction(_highest, (Kind.PLAIN, Kind.DATE), keeps_format=True))
_declare(
    "midpoint",
    "Halfway between the lowest and the highest.",
    Reduction(lambda cells: part_way(_lowest(cells), _highest(cells), 0.5)),
)
_declare("stdev", "The sample standard deviation.", Reduction(_stdev, fewest=2))


@function(
    "geomean",
    Shape.AGGREGATE,
    "values ...",
    "The compound average of rates of return.",
    named="by default",
    traits=Trait.NONE,
)
def geomean(
    call: CallContext, *values: Value, by: Value | None = None, default: Value | None = None
) -> Value:
    below = "`geomean` takes rates of return, and one of these is below -100%"
    result = Reduction(_geomean, kind=Kind.PERCENT, undefined=below)(call, values, by, default)
    # Given Excel's factors, 1.05 and 1.10, the result would be wrong only in its fourth decimal.
    low, high = (
        Reduction(end)(call, values, by, None if default is None else MISSING) for end in (_lowest, _highest)
    )
    are_factors = (low.cells > 0.5) & (high.cells >= 1) & (not low.in_percents)
    message = "`geomean` takes rates of return, and these look like factors"
    return call.flag(
        result, are_factors, message, "for the geometric mean of factors, write `geomean(x - 1) + 1`"
    )


@function(
    "count",
    Shape.AGGREGATE,
    "values ...",
    "How many values are not missing, or how many rows a table has. With `by`, `default` is for an empty group.",
    named="by default",
    traits=Trait.COUNTS_ROWS,
)
def count(call: CallContext, *values: Value, by: Value | None = None, default: Value | None = None) -> Value:
    if any(value.kind is Kind.CONDITION for value in values):
        hint = "to count the rows where it holds, write `count(x where x > 0)`"
        raise call.error("`count` of a condition would count the rows where it fails as well", hint)
    if default is not None and by is None:
        raise call.error("`default` goes with `by` here: a `count` of nothing is 0")
    counting = Reduction(_count, _ANY_KIND, Kind.PLAIN, fewest=0 if default is None else 1)
    return replace(counting(call, values, by, default), format="#,##0")


@function(
    "mean",
    Shape.AGGREGATE,
    "values ...",
    "The average: weighted if given `weights`, and without the `trim` highest and lowest.",
    named="weights trim by default",
    traits=Trait.NONE,
)
def mean(call: CallContext, *values: Value, trim: Value | None = None, **options: Value) -> Value:
    aggregate = Reduction(_mean)
    if trim is not None:
        dropped = call.setting(trim, "trim")
        aggregate = Reduction(_trimmed_mean(dropped), fewest=2 * dropped + 1)
    if "weights" in options:
        call.expect(options["weights"], Kind.PLAIN)
        aggregate = replace(aggregate, undefined="division by zero: the weights add up to nothing")
    return aggregate(call, values, **options)


@function(
    "percentile",
    Shape.AGGREGATE,
    "values share",
    "Excel's `PERCENTILE.INC`.",
    named="by default",
    traits=Trait.NONE,
)
def percentile(call: CallContext, values: Value, share: Value, **options: Value) -> Value:
    call.expect(share, Kind.PLAIN)
    if not 0 <= (wanted := call.single(share)) <= 1:
        raise call.error(
            "a percentile is one share, from 0% to 100%", "for the lower quartile, write `percentile(x, 25%)`"
        )
    return Reduction(_quantile(wanted))(call, [values], **options)
