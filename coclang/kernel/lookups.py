"""Finding a value by its key, or between keys."""

from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats, close, part_way
from coclang.base.words import counted, nearest
from coclang.kernel.call_context import CallContext, fold, given, spelled
from coclang.kernel.cells import Positions, spell
from coclang.kernel.operators import choose
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.rows import NOWHERE, Rows, distinct, nearest_place
from coclang.kernel.values import Value, first_faults, pick, shared_format

_MOST_KEYS_TO_SUGGEST_FROM = 5_000


def _taken(call: CallContext, column: Value, rows: Positions, keys: list[Value]) -> Value:
    """Return the column's cells at `rows`, in the shape of the keys; missing for NOWHERE."""
    call.spend(max(column.lanes, len(rows)), rows.shape[1])

    def take(array: Floats, filler: float) -> Floats:
        padded = np.concatenate([array, np.full((len(array), 1), filler, dtype=array.dtype)], axis=1)
        return np.take_along_axis(padded, rows, axis=1)

    result = call.combine(keys, take(column.cells, np.nan), column.kind, column.format)
    faults = first_faults([result.faults, None if column.faults is None else take(column.faults, 0)])  # type: ignore[arg-type,list-item]
    return replace(result, faults=faults, in_percents=column.in_percents)


@function(
    "lookup",
    Shape.LOOKUP,
    "column key",
    "The column's value for a key, or `default` for an unknown one. Give a key of several parts as a list.",
    optional="default",
    traits=Trait.COPIES,
)
def lookup(call: CallContext, column: Value, *parts: Value, default: Value | None = None) -> Value:
    rows = call.rows_of(column)
    if len(parts) != len(rows.parts):
        raise call.error(
            f"the key of {rows.name} has {counted(len(rows.parts), 'part')}, and this gives {len(parts)}"
        )
    keys = call.align(parts)
    positions = rows.find([(key.cells, key.kind) for key in keys])
    found = positions
    if column.present is not None and len(rows):
        call.spend(max(column.lanes, len(positions)), positions.shape[1])
        found = np.where(np.take_along_axis(column.present, positions, axis=1), positions, NOWHERE)
    result = _taken(call, column, found, keys)
    unknown = (found == NOWHERE) & given(*keys)
    if default is not None:
        is_unknown = call.combine(keys, unknown.astype(np.float64), Kind.CONDITION)
        return choose(call, is_unknown, call.onto(result, default), result)

    def message(lane: int, row: int) -> str:
        key = ", ".join(spelled(part, lane, row) for part in keys)
        if pick(positions, np.array([lane]), np.array([row])).item() != NOWHERE:
            return f"{key} has been left out of {rows.name}"
        return f"{rows.name} has no row {key}{_near_key(rows, key)}"

    return call.flag(
        result, unknown, message, "to allow for unknown keys, write `lookup(column, key, missing)`"
    )


def fills_keys(column: Value, keys: Value) -> bool:
    """Whether a table with these keys has every row of the column, and others too."""
    if column.rows is None or keys.rows is None or len(keys.rows.parts) > 1:
        return False
    return len(column.rows) < len(keys.rows) and bool((keys.rows.positions_of(column.rows) != NOWHERE).all())


def with_every_key(call: CallContext, column: Value, keys: Value, default: Value) -> Value:
    """Return a column with `default` for the keys that it lacks. One with a key to spare is left to be refused."""
    return lookup(call, column, keys, default=default) if fills_keys(column, keys) else column


def _near_key(rows: Rows, key: str) -> str:
    if not key.startswith('"') or len(rows) > _MOST_KEYS_TO_SUGGEST_FROM:
        return ""
    if rows.parts[0][1] is Kind.DATE:
        return "; its keys are dates, which are written without quotes"
    known = [rows.spelled(row) for row in range(len(rows))]
    if twin := next((other for other in known if fold(other) == fold(key)), None):
        return f"; {twin} differs only in case or spacing"
    return f"; the nearest is {match}" if (match := nearest(key, known)) else ""


@function(
    "one_of", Shape.LOOKUP, "value choices", "Whether a value is in a list or a column.", traits=Trait.NONE
)
def one_of(call: CallContext, value: Value, choices: Value) -> Value:
    call.rows_of(call.sound(choices))
    call.common_kind([value, choices])
    (value,) = call.align([value])
    found = nearest_place(distinct(call.uniform(choices.visible)), value.cells) != NOWHERE
    return call.combine([value], np.where(given(value), found, np.nan), Kind.CONDITION)


@function("pick", Shape.ROW_WISE)
def pick_line(call: CallContext, name: Value, *lines: Value) -> Value:
    """Return `schedule[name]`. The arguments after the name are each line's name followed by its value."""
    call.expect(name, Kind.TEXT)
    name, *aligned = call.align([name, *lines])
    cells, used, found = name.cells * np.nan, [], np.isnan(name.cells)
    for line_name, line in zip(aligned[::2], aligned[1::2], strict=True):
        wanted = name.cells == line_name.cells
        if wanted.any():
            cells, found = np.where(wanted, line.cells, cells), found | wanted
            used.append(replace(line, faults=None if line.faults is None else line.faults * wanted))
    kind = call.common_kind(used)
    result = call.combine([replace(name, in_percents=True), *used], cells, kind, shared_format(used, kind))
    return call.flag(result, ~found, lambda lane, row: f"the schedule has no line {spelled(name, lane, row)}")


def _curve(call: CallContext, at: Value, xs: Value, ys: Value) -> tuple[Floats, Positions, Value]:
    """Return the known points in rising order: their x values, their rows, and `ys` on the rows of `xs`."""
    rows = call.rows_of(xs)
    call.rows_of(ys)
    call.expect(xs, Kind.PLAIN, Kind.DATE)
    call.common_kind([at, xs])
    xs, ys = call.align([call.sound(xs), call.sound(ys)])
    points = call.uniform(np.where(given(ys), xs.visible, np.nan))
    order = np.argsort(points, kind="stable")[: np.count_nonzero(~np.isnan(points))]
    known = points[order]
    if not len(known):
        raise call.error(f"`{call.name}` has no points to work on: every one is missing or left out")
    if (repeats := close(known[1:], known[:-1])).any():
        raise call.error(f"{rows.name} has two points at {spell(known[1:][repeats][0], xs.kind)}")
    return known, order, ys


def _below(known: Floats, cells: Floats) -> Positions:
    """Return the last point at or below each cell, or NOWHERE."""
    exact = nearest_place(known, cells)
    below = np.where(exact != NOWHERE, exact, np.searchsorted(known, cells) - 1)
    return np.where(np.isnan(cells), NOWHERE, below)


@function(
    "band",
    Shape.LOOKUP,
    "at starts values",
    "The value of the last band that starts at or below `at`, as Excel's `LOOKUP`.",
    traits=Trait.COPIES,
)
def band(call: CallContext, at: Value, starts: Value, values: Value) -> Value:
    known, order, values = _curve(call, at, starts, values)
    below = _below(known, at.cells)
    result = _taken(call, values, np.append(order, NOWHERE)[below], call.align([at]))
    first = spell(known[0], starts.kind)
    return call.flag(
        result,
        (below == NOWHERE) & given(at),
        lambda lane, row: f"{spelled(at, lane, row)} is below the first band, which starts at {first}",
    )


@function(
    "interpolate",
    Shape.LOOKUP,
    "at xs ys",
    "The value at `at` on straight lines between the points. It never extrapolates.",
    traits=Trait.NONE,
)
def interpolate(call: CallContext, at: Value, xs: Value, ys: Value) -> Value:
    call.expect(ys, Kind.PLAIN)
    known, order, ys = _curve(call, at, xs, ys)
    below = _below(known, at.cells)
    on_point = close(known[below], at.cells)
    above = np.where(on_point, below, np.minimum(below + 1, len(known) - 1))
    low, high = (_taken(call, ys, order[place], call.align([at])) for place in (below, above))
    share = np.where(on_point, 0.0, (at.cells - known[below]) / (known[above] - known[below]))
    result = replace(low, cells=part_way(low.cells, high.cells, share), format=None)
    ends = f"{spell(known[0], xs.kind)} to {spell(known[-1], xs.kind)}"
    return call.flag(
        result,
        ((at.cells < known[0]) | (at.cells > known[-1])) & ~on_point,
        lambda lane, row: f"{spelled(at, lane, row)} is outside the points to interpolate between, {ends}",
        "to hold the last value, write `interpolate(min(at, max(xs)), xs, ys)`",
    )
