"""The ways to spell a reference or a number from one row. Rows that share a formula have one in common.

`B7` may be `lag(sales)` or `sales[2019]`, and the 3 of `^3` may be 3 or `year`. Each way is right for its own cell,
so whichever way a group of cells has in common is right for them all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.importing.model import Definition, Model, Place, Role, Table
from coclang.importing.terms import Literal, Name, Term, apply, literal, plus
from coclang.importing.workbook import Address

_FARTHEST_LAG = 3


@frozen(slots=True)
class Shift:
    """A column of the same table, so many rows before; after, if negative."""

    column: Definition
    rows: int
    by: Definition | None = None


@frozen(slots=True)
class Computed:
    """A number worked out from the row's keys, or a column's cell at such a key."""

    slopes: tuple[float, ...]
    offset: float
    column: Definition | None = None


@frozen(slots=True)
class Counted:
    """The row's position, and so much more."""

    offset: float


@frozen(slots=True)
class InStep:
    """A column of another table whose rows are in the same order, though their keys differ."""

    column: Definition
    offset: int


Way = Term | Shift | Computed | Counted | InStep


@frozen(slots=True)
class Ways:
    """What may fill a hole, the best first."""

    ways: tuple[Way, ...]
    cell: Address | None = None
    is_blank: bool = False  # Excel takes it for 0
    is_gap: bool = False  # a text or an error where we have a number, which Excel cannot calculate with
    fill: Term | None = None  # the cell itself, if it lies just past the end of the column that a shift reads
    is_typed: bool = False

    def shared_with(self, other: Ways) -> Ways | None:
        ways = self.ways if self.ways == other.ways else tuple(way for way in self.ways if way in other.ways)
        is_blank, is_gap = self.is_blank or other.is_blank, self.is_gap or other.is_gap
        if not ways or (is_blank and is_gap):
            return None
        return Ways(
            ways, self.cell, is_blank, is_gap, self.fill or other.fill, self.is_typed and other.is_typed
        )


class Viewpoint:
    """The row that a formula is in, or none for a line."""

    def __init__(self, model: Model, table: Table | None = None, row: int = 0) -> None:
        self._model, self.table, self.row = model, table, row

    def number(self, value: float, kind: Kind = Kind.PLAIN) -> Ways:
        """Return the ways to spell a number that is typed in a formula."""
        table = self.table
        counts = table and not table.is_grid and value.is_integer() and table.steps[0] == 1
        return Ways((literal(value, kind), *(self._computed(value, None) if counts else ())))

    def key(self, value: Scalar, step: float | None) -> Ways:
        """Return the ways to spell a key of a table whose keys go up by `step`."""
        keys = self.table.keys if self.table else []
        own = [Name(key, is_own_row=True) for key in keys if key.values[self.row] == value]
        return Ways(
            (*own, literal(value), *(self._computed(value, step) if isinstance(value, float) else ()))
        )

    def position(self, row: int, table: Table) -> Ways:
        counted = [Counted(float(row - self.row))] if self.table and not self.table.is_grid else []
        return Ways((literal(row + 1.0), *counted))

    def _computed(
        self, value: float, step: float | None, column: Definition | None = None
    ) -> Iterator[Computed]:
        table = self.table
        if table is None or any(key.kind is not Kind.PLAIN for key in table.keys):
            return
        choices = [
            dict.fromkeys([0.0, 1.0, *((step / own, -step / own) if step and own else ())])
            for own in table.steps
        ]
        keys = [key.values[self.row] for key in table.keys]
        for slopes in sorted(product(*choices), key=lambda slopes: sum(map(bool, slopes)))[1:]:
            worked = sum(
                slope * key for slope, key in zip(slopes, keys, strict=True) if isinstance(key, float)
            )
            if abs(value - worked - round(value - worked)) < 1e-9:
                yield Computed(slopes, float(round(value - worked)), column)

    def cell(self, cell: Address, alone: Term) -> Ways:
        """Return the ways to spell a cell. `alone` is one that holds for any row."""
        model, place = self._model, self._model.places.get(cell)
        near = list(self._in_own_table(place)) if place else []
        keyed = list(self._by_own_key(place)) if place and not near else []
        far = list(self._at_a_distance(place)) if place else []
        edge = [] if near else list(self._past_the_end(cell))
        is_typed = place is not None and not model.holds_formula(place.column, cell)
        first = [alone, *near, *keyed] if cell in model.lines else [*near, *keyed, alone]
        return Ways((*first, *edge, *far), cell, fill=alone if edge else None, is_typed=is_typed)

    def _in_own_table(self, place: Place) -> Iterator[Way]:
        table = self.table
        if table is None:
            return
        if place.column.role is Role.KEY:
            value = place.column.values[place.row]
            yield from (Name(key, True) for key in table.keys if key.values[self.row] == value)
            return
        distance = self.row - place.row
        if place.table is not table:
            return
        if distance == 0:
            yield Name(place.column, is_own_row=True)
        elif not table.is_grid and abs(distance) == 1:
            yield Shift(place.column, distance)
        elif table.is_grid and abs(distance) == 1 and self.row // table.width == place.row // table.width:
            yield Shift(place.column, distance, table.keys[0])
        elif table.is_grid and abs(distance) == table.width:
            yield Shift(place.column, distance // table.width, table.keys[1])

    def _by_own_key(self, place: Place) -> Iterator[Way]:
        if self.table and place.table is not self.table and not place.table.is_grid:
            value = place.table.keys[0].values[place.row]
            for key in self.table.keys:
                if key.values[self.row] == value:
                    yield apply("index", Name(place.column), Name(key, is_own_row=True))

    def _at_a_distance(self, place: Place) -> Iterator[Way]:
        table, other, distance = self.table, place.table, self.row - place.row
        if table is None:
            return
        if place.column.role is Role.KEY and isinstance(value := place.column.values[place.row], float):
            yield from self._computed(value, other.steps[other.keys.index(place.column)])
        if other.is_grid:
            return
        if other is table and 1 < abs(distance) <= _FARTHEST_LAG:
            yield Shift(place.column, distance)
        if isinstance(key := other.keys[0].values[place.row], float) and other.steps[0]:
            yield from self._computed(key, other.steps[0], place.column)
        if not table.is_grid:
            yield InStep(place.column, -distance)

    def _past_the_end(self, cell: Address) -> Iterator[Way]:
        table = self.table
        for rows in (1, -1) if table and not table.is_grid else ():
            assert table
            place = self._model.places.get(cell.moved(table.step[0] * rows, table.step[1] * rows))
            if (
                place
                and place.table is table
                and place.row == self.row == (0 if rows == 1 else table.size - 1)
            ):
                yield Shift(place.column, rows)


def alone(model: Model, cell: Address) -> Term | None:
    """Return a cell as any formula may name it, or None if it is in no line or column."""
    if cell in model.lines:
        return Name(model.lines[cell])
    if (place := model.places.get(cell)) is None:
        return None
    if place.column.role is Role.KEY:
        return literal(place.column.values[place.row])
    return apply("index", Name(place.column), *(literal(key.values[place.row]) for key in place.table.keys))


def written(way: Way, table: Table | None, fill: Term | None = None) -> Term:
    """Return a way as a term of a formula in a table."""
    if isinstance(way, Term):
        return way
    assert table
    match way:
        case Shift(column, rows, by):
            term: Term = Name(column, is_own_row=True)
            options = {**({"fill": fill} if fill else {}), **({"by": Name(by, True)} if by else {})}
            for _ in range(abs(rows)):
                term = apply("lag" if rows > 0 else "lead", term, **options)
            return term
        case Computed(slopes, offset, column):
            key = linear([Name(key, is_own_row=True) for key in table.keys], slopes, offset)
            return apply("index", Name(column), key) if column else key
        case Counted(offset):
            return plus(apply("position", Name(table.keys[0], is_own_row=True)), offset)
        case InStep(column, offset):
            return apply("index", Name(column), Name(_guide(table, column.block, offset), is_own_row=True))


def linear(keys: Sequence[Term], slopes: Sequence[float], offset: float) -> Term:
    total: Term | None = None
    for key, slope in sorted(zip(keys, slopes, strict=True), key=lambda pair: pair[1] < 0):
        size = abs(slope)
        if not size:
            continue
        part = (
            key if size == 1 else apply("*", size, key) if size > 1 else apply("/", key, round(1 / size, 9))
        )
        if total is None and slope < 0:
            total, offset = literal(offset), 0
        total = part if total is None else apply("+" if slope > 0 else "-", total, part)
    return plus(total or Literal("0"), offset)


def _guide(table: Table, other: object, offset: int) -> Definition:
    """Return a column of data that has, for each row, the key of its row in another table."""
    assert isinstance(other, Table)
    key = other.keys[0]
    values = [
        key.values[row + offset] if 0 <= row + offset < other.size else None for row in range(table.size)
    ]
    for column in (*table.keys, *table.members):
        if column.values == values and column.role is not Role.TYPED:
            return column
    guide = Definition(table, f"{key.label} in {other.label}", key.kind, [], Role.GUIDE, values=values)
    table.members.insert(0, guide)
    return guide
