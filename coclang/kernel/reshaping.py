"""Functions that make new rows: lists, ranges, and the tables that are taken from other tables."""

from dataclasses import replace

import numpy as np

from coclang.base import limits
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats, floor
from coclang.base.words import counted
from coclang.kernel.call_context import CallContext, gather
from coclang.kernel.cells import decode, spell
from coclang.kernel.faults import EvaluationError
from coclang.kernel.groups import group
from coclang.kernel.lookups import lookup
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value, shared_format


def side_by_side(call: CallContext, items: list[Value], rows: Rows) -> Value:
    """Return single values as the cells of a column."""
    lanes = max((item.lanes for item in items), default=1)
    call.spend(lanes, len(items))
    cells, faults = np.empty((lanes, len(items))), np.zeros((lanes, len(items)), dtype=np.int64)
    for row, item in enumerate(items):
        cells[:, row : row + 1] = item.cells
        if item.faults is not None:
            faults[:, row : row + 1] = item.faults
    kind = call.common_kind(items)
    in_percents = (
        all(item.in_percents or not (np.abs(item.cells) >= 1).any() for item in items)
        and kind is Kind.PERCENT
    )
    return Value(
        cells, kind, rows, None, faults if faults.any() else None, shared_format(items, kind), in_percents
    )


@function("list", Shape.OTHER)
def make_list(call: CallContext, *items: Value) -> Value:
    if any(item.columns for item in items):
        raise call.error("a list cannot hold a list of columns")
    if any(item.rows is not None for item in items):
        return Value(
            np.empty((1, 0)), columns=tuple((str(place), item) for place, item in enumerate(items, 1))
        )
    return side_by_side(call, list(items), Rows.for_list(len(items)))


@function("cells", Shape.SEQUENCE)
def typed_column(call: CallContext, table: Value, *cells: Value) -> Value:
    """Return a column typed into a filing, where some cell is a formula."""
    rows = call.rows_of(table)
    for row, cell in enumerate(cells):
        if cell.rows is not None or cell.columns:
            raise call.error(
                f"the cell in row {rows.spelled(row)} must be a single value, and it is a column"
            )
    if len(cells) != len(rows):
        raise call.error(f"this column is typed for {len(cells)} rows, and its table now has {len(rows)}")
    return side_by_side(call, list(cells), rows)


@function("..", Shape.OTHER)
def make_range(call: CallContext, low: Value, high: Value) -> Value:
    for end in (low, high):
        call.expect(end, Kind.PLAIN)
        if end.rows is not None or end.columns:
            raise call.error(
                "the ends of a range are single values",
                "to work row by row, use a method with a `number` parameter",
            )
    first, last = (call.uniform(call.sound(end).cells) for end in (low, high))
    for bound in (first, last):
        if not np.array_equal(floor(bound), -floor(-bound)):
            hint = "for other steps, scale it: `(1..5) * 1%`"
            raise call.error(
                f"`{call.span.text}` must run between whole numbers, not to or from {spell(bound[0], Kind.PLAIN)}",
                hint,
            )
    start, length = floor(first)[0], floor(last)[0] - floor(first)[0] + 1
    if length < 0:
        raise call.error(
            "this range runs backwards", "write the lower end first; a table can `sort by year descending`"
        )
    _limit_rows(call, length)
    pattern = "0" if abs(start) + length < 10_000 else "#,##0"
    return Value(
        start + np.arange(length)[np.newaxis], Kind.PLAIN, Rows.for_list(int(length)), format=pattern
    )


def _limit_rows(call: CallContext, length: float) -> None:
    if length > limits.ROWS:
        raise call.error(f"this would have {length:,.15g} rows, and the limit is {limits.ROWS:,}")
    call.spend(1, int(length))


@function(
    "distinct",
    Shape.OTHER,
    "column",
    "A list of the different values in a column, in order of first appearance.",
    traits=Trait.GROUPS | Trait.COPIES,
)
def distinct_values(call: CallContext, column: Value) -> Value:
    call.rows_of(call.sound(column))
    known = replace(column, present=column.kept & ~np.isnan(column.cells))
    groups = group(call, known, known).rows
    assert groups is not None
    return Value(
        groups.parts[0][0][np.newaxis],
        column.kind,
        Rows.for_list(len(groups)),
        None,
        None,
        column.format,
        column.in_percents,
    )


@function(
    "combinations",
    Shape.OTHER,
    "first second",
    "A row for each pair of items from two lists, keyed by the pair. A table `from` it is a two-way grid.",
    traits=Trait.COPIES,
)
def combinations(call: CallContext, first: Value, second: Value) -> Value:
    for items in (first, second):
        call.rows_of(call.sound(items))
    down, across = (call.uniform(items.cells)[call.uniform(items.kept) == 1] for items in (first, second))
    _limit_rows(call, len(down) * len(across))
    cells = np.repeat(down, len(across))
    rows = Rows("the combinations", ((cells, first.kind), (np.tile(across, len(down)), second.kind)))
    return Value(cells[np.newaxis], first.kind, rows, format=first.format, in_percents=first.in_percents)


@function(
    "key_of",
    Shape.SEQUENCE,
    "column",
    "The key of each row of a column; `part` picks one of several.",
    optional="part",
    traits=Trait.NONE,
)
def key_of(call: CallContext, column: Value, part: Value | None = None) -> Value:
    rows = call.rows_of(column)
    place = 1 if part is None else call.setting(part, "part")
    if not 1 <= place <= len(rows.parts) or (part is None and len(rows.parts) > 1):
        has = f"the key of {rows.name} has {counted(len(rows.parts), 'part')}"
        raise call.error(has, "say which is meant, as in `key_of(column, 1)`")
    cells, kind = rows.parts[place - 1]
    return Value(
        cells[np.newaxis],
        kind,
        rows,
        column.present,
        in_percents=kind is Kind.PERCENT,
        is_screened=column.is_screened,
    )


@function("stack", Shape.OTHER)
def stack(call: CallContext, headings: Value, *columns: Value) -> Value:
    """Return several columns as one, keyed by their key and then by heading."""
    aligned = call.align(columns)
    rows, width = call.rows_of(aligned[0]), len(columns)
    _limit_rows(call, len(rows) * width)
    parts = [(np.repeat(cells, width), kind) for cells, kind in rows.parts]
    stacked = Rows(rows.name, (*parts, (np.tile(headings.cells[0], len(rows)), headings.kind)))

    def interleaved(arrays: list[Floats]) -> Floats:
        together = np.stack(np.broadcast_arrays(*arrays), axis=-1)
        return together.reshape(len(together), -1)

    faults = None
    if any(column.faults is not None for column in aligned):
        zeros = np.zeros((1, len(rows)), dtype=np.int64)
        faults = interleaved([zeros if column.faults is None else column.faults for column in aligned])  # type: ignore[misc]
    kind = call.common_kind(aligned)
    return Value(
        interleaved([column.cells for column in aligned]),
        kind,
        stacked,
        None if aligned[0].present is None else np.repeat(aligned[0].present, width, axis=1),
        faults,  # type: ignore[arg-type]
        shared_format(aligned, kind),
        all(column.in_percents for column in aligned),
    )


@function("rows", Shape.OTHER)
def take_rows(
    call: CallContext,
    name: Value,
    source: Value,
    *keys: Value,
    order: Value | None = None,
    descending: Value | None = None,
) -> Value:
    """Return the rows of a table taken from a column or list: those present, under `keys`, sorted by `order`."""
    origin = call.rows_of(source)
    positions = np.flatnonzero(call.uniform(call.sound(source).kept))
    _limit_rows(call, len(positions))

    def cells_of(column: Value) -> Floats:
        return np.broadcast_to(call.uniform(call.sound(call.onto(source, column)).cells), len(origin))[
            positions
        ]

    if order is not None and descending is not None:
        signs = 1 - 2 * descending.cells[0]
        ranks = [
            sign * _rank(cells_of(column), column.kind)
            for (_, column), sign in zip(order.columns, signs, strict=True)
        ]
        positions = positions[np.lexsort(ranks[::-1])]
    rows = Rows(
        str(name.item), tuple((cells_of(key), key.kind) for key in keys), taken_from=(origin, positions)
    )
    if len(repeated := rows.repeated()):
        problem = "is missing" if None in rows.key(repeated[0]) else "stands on more than one row"
        hint = "name the columns that tell the rows apart, as in `key year, age`"
        raise call.error(f"the key {rows.spelled(repeated[0])} of {rows.name} {problem}", hint)
    return Value(rows.parts[0][0][np.newaxis], keys[0].kind, rows)


def _rank(cells: Floats, kind: Kind) -> Floats:
    if kind is not Kind.TEXT:
        return cells
    texts = [str(decode(cell, kind) or "").casefold() for cell in cells.tolist()]
    return np.unique(texts, return_inverse=True)[1] + 0 * cells


@function("copy", Shape.SEQUENCE, "table column", traits=Trait.COPIES)
def copy(call: CallContext, table: Value, column: Value) -> Value:
    """Return a column on the rows of `table`, which were taken from that column's own."""
    rows, column_rows = call.rows_of(table), call.rows_of(column)
    call.spend(column.lanes, len(rows))
    if rows is column_rows:
        return call.onto(table, column)
    origin, positions = rows.taken_from or (rows, np.arange(len(rows)))
    return replace(gather(column, column_rows.positions_of(origin)[positions], rows), is_screened=False)


@function("own_key", Shape.SEQUENCE)
def own_key(call: CallContext, source: Value, part: Value) -> Value:
    """Return the key of a table made from a list, which is its items, or from a column, which is its key."""
    if source.rows is None:
        raise call.error("a table is made from a file, a table, a list or a column, and this is none of them")
    return source if source.rows.is_list else key_of(call, source, part)


@function("exclude", Shape.SEQUENCE)
def exclude(call: CallContext, table: Value, *keys: Value) -> Value:
    """Return the rows of a sample without those that have these keys."""
    rows = call.rows_of(table)
    if len(rows.parts) > 1:
        raise call.error(
            f"`exclude` takes a key of one part, and that of {rows.name} has more", "use `require`"
        )
    present = np.array(table.kept)
    for key in keys:
        places = Value(np.arange(len(rows), dtype=np.float64)[np.newaxis], rows=rows)
        try:
            found = call.uniform(call.sound(lookup(call, places, key)).visible)
        except EvaluationError as unknown:
            raise call.error(unknown.fault.message) if unknown.fault else unknown from None
        present[:, found[~np.isnan(found)].astype(np.int64)] = False
    return replace(table, present=present)
