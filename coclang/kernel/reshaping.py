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
from coclang.kernel.registry import Shape, function
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value, shared_format


def side_by_side(site: CallContext, items: list[Value], rows: Rows) -> Value:
    """Single values as the cells of a column."""
    lanes = max((item.lanes for item in items), default=1)
    site.spend(lanes, len(items))
    cells, faults = np.empty((lanes, len(items))), np.zeros((lanes, len(items)), dtype=np.int64)
    for row, item in enumerate(items):
        cells[:, row : row + 1] = item.cells
        if item.faults is not None:
            faults[:, row : row + 1] = item.faults
    kind = site.common_kind(items)
    in_percents = (
        all(item.in_percents or not (np.abs(item.cells) >= 1).any() for item in items)
        and kind is Kind.PERCENT
    )
    return Value(
        cells, kind, rows, None, faults if faults.any() else None, shared_format(items, kind), in_percents
    )


@function("list", Shape.OTHER)
def make_list(site: CallContext, *items: Value) -> Value:
    if any(item.columns for item in items):
        raise site.unfit("a list cannot hold a list of columns")
    if any(item.rows is not None for item in items):
        return Value(
            np.empty((1, 0)), columns=tuple((str(place), item) for place, item in enumerate(items, 1))
        )
    return side_by_side(site, list(items), Rows.for_list(len(items)))


@function("cells", Shape.SEQUENCE)
def typed_column(site: CallContext, table: Value, *cells: Value) -> Value:
    """A column typed into a filing, where some cell is a formula."""
    rows = site.rows_of(table)
    for row, cell in enumerate(cells):
        if cell.rows is not None or cell.columns:
            raise site.unfit(
                f"the cell in row {rows.spelled(row)} must be a single value, and it is a column"
            )
    if len(cells) != len(rows):
        raise site.unfit(f"this column is typed for {len(cells)} rows, and its table now has {len(rows)}")
    return side_by_side(site, list(cells), rows)


@function("..", Shape.OTHER)
def make_range(site: CallContext, low: Value, high: Value) -> Value:
    for end in (low, high):
        site.expect(end, Kind.PLAIN)
        if end.rows is not None or end.columns:
            raise site.unfit(
                "the ends of a range are single values",
                "to work row by row, use a method with a `number` parameter",
            )
    first, last = (site.uniform(site.sound(end).cells) for end in (low, high))
    for bound in (first, last):
        if not np.array_equal(floor(bound), -floor(-bound)):
            hint = "for other steps, scale it: `(1..5) * 1%`"
            raise site.unfit(
                f"`{site.span.text}` must run between whole numbers, not to or from {spell(bound[0], Kind.PLAIN)}",
                hint,
            )
    start, length = floor(first)[0], floor(last)[0] - floor(first)[0] + 1
    if length < 0:
        raise site.unfit(
            "this range runs backwards", "write the lower end first; a table can `sort by year descending`"
        )
    _limit_rows(site, length)
    pattern = "0" if abs(start) + length < 10_000 else "#,##0"
    return Value(
        start + np.arange(length)[np.newaxis], Kind.PLAIN, Rows.for_list(int(length)), format=pattern
    )


def _limit_rows(site: CallContext, length: float) -> None:
    if length > limits.ROWS:
        raise site.unfit(f"this would have {length:,.15g} rows, and the limit is {limits.ROWS:,}")
    site.spend(1, int(length))


@function(
    "distinct",
    Shape.OTHER,
    "column",
    "A list of the different values in a column, in order of first appearance.",
)
def distinct_values(site: CallContext, column: Value) -> Value:
    site.rows_of(site.sound(column))
    known = replace(column, present=column.kept & ~np.isnan(column.cells))
    groups = group(site, known, known).rows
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
)
def combinations(site: CallContext, first: Value, second: Value) -> Value:
    for items in (first, second):
        site.rows_of(site.sound(items))
    down, across = (site.uniform(items.cells)[site.uniform(items.kept) == 1] for items in (first, second))
    _limit_rows(site, len(down) * len(across))
    cells = np.repeat(down, len(across))
    rows = Rows("the combinations", ((cells, first.kind), (np.tile(across, len(down)), second.kind)))
    return Value(cells[np.newaxis], first.kind, rows, format=first.format, in_percents=first.in_percents)


@function(
    "key_of",
    Shape.SEQUENCE,
    "column",
    "The key of each row of a column; `part` picks one of several.",
    optional="part",
)
def key_of(site: CallContext, column: Value, part: Value | None = None) -> Value:
    rows = site.rows_of(column)
    place = 1 if part is None else site.setting(part, "part")
    if not 1 <= place <= len(rows.parts) or (part is None and len(rows.parts) > 1):
        has = f"the key of {rows.name} has {counted(len(rows.parts), 'part')}"
        raise site.unfit(has, "say which is meant, as in `key_of(column, 1)`")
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
def stack(site: CallContext, headings: Value, *columns: Value) -> Value:
    """Several columns as one, keyed by their key and then by heading."""
    aligned = site.align(columns)
    rows, width = site.rows_of(aligned[0]), len(columns)
    _limit_rows(site, len(rows) * width)
    parts = [(np.repeat(cells, width), kind) for cells, kind in rows.parts]
    stacked = Rows(rows.name, (*parts, (np.tile(headings.cells[0], len(rows)), headings.kind)))

    def interleaved(arrays: list[Floats]) -> Floats:
        together = np.stack(np.broadcast_arrays(*arrays), axis=-1)
        return together.reshape(len(together), -1)

    faults = None
    if any(column.faults is not None for column in aligned):
        zeros = np.zeros((1, len(rows)), dtype=np.int64)
        faults = interleaved([zeros if column.faults is None else column.faults for column in aligned])  # type: ignore[misc]
    kind = site.common_kind(aligned)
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
    site: CallContext,
    name: Value,
    source: Value,
    *keys: Value,
    order: Value | None = None,
    descending: Value | None = None,
) -> Value:
    """The rows of a table taken from a column or list: those present, under `keys`, sorted by `order`."""
    origin = site.rows_of(source)
    positions = np.flatnonzero(site.uniform(site.sound(source).kept))
    _limit_rows(site, len(positions))

    def cells_of(column: Value) -> Floats:
        return np.broadcast_to(site.uniform(site.sound(site.onto(source, column)).cells), len(origin))[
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
        raise site.unfit(f"the key {rows.spelled(repeated[0])} of {rows.name} {problem}", hint)
    return Value(rows.parts[0][0][np.newaxis], keys[0].kind, rows)


def _rank(cells: Floats, kind: Kind) -> Floats:
    if kind is not Kind.TEXT:
        return cells
    texts = [str(decode(cell, kind) or "").casefold() for cell in cells.tolist()]
    return np.unique(texts, return_inverse=True)[1] + 0 * cells


@function("copy", Shape.SEQUENCE, copies=1)
def copy(site: CallContext, table: Value, column: Value) -> Value:
    """A column on the rows of `table`, which were taken from that column's own."""
    rows, own = site.rows_of(table), site.rows_of(column)
    site.spend(column.lanes, len(rows))
    if rows is own:
        return site.onto(table, column)
    origin, positions = rows.taken_from or (rows, np.arange(len(rows)))
    return replace(gather(column, own.positions_of(origin)[positions], rows), is_screened=False)


@function("own_key", Shape.SEQUENCE)
def own_key(site: CallContext, source: Value, part: Value) -> Value:
    """The key of a table made from a list, which is its items, or from a column, which is that column's key."""
    if source.rows is None:
        raise site.unfit("a table is made from a file, a table, a list or a column, and this is none of them")
    return source if source.rows.is_list else key_of(site, source, part)


@function("exclude", Shape.SEQUENCE)
def exclude(site: CallContext, table: Value, *keys: Value) -> Value:
    """The rows of a sample without those that have these keys."""
    rows = site.rows_of(table)
    if len(rows.parts) > 1:
        raise site.unfit(
            f"`exclude` takes a key of one part, and that of {rows.name} has more", "use `require`"
        )
    present = np.array(table.kept)
    for key in keys:
        places = Value(np.arange(len(rows), dtype=np.float64)[np.newaxis], rows=rows)
        try:
            found = site.uniform(site.sound(lookup(site, places, key)).visible)
        except EvaluationError as unknown:
            raise site.unfit(unknown.fault.message) if unknown.fault else unknown from None
        present[:, found[~np.isnan(found)].astype(np.int64)] = False
    return replace(table, present=present)
