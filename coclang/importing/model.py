"""The filing that a workbook becomes: its schedules and tables, and where each cell is in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from coclang.base.kinds import Kind, Scalar
from coclang.base.terminal import printable
from coclang.importing.calculation import Calculation, Step
from coclang.importing.formats import is_day
from coclang.importing.resolving import as_number
from coclang.importing.workbook import Address, Range


class Role(Enum):
    FIGURES = auto()  # the workbook's own cells
    KEY = auto()
    TYPED = auto()  # the typed cells of a column whose others are calculated
    GUIDE = auto()  # data that we add, to say which row of another table a row reads, or which formula it has


@dataclass(eq=False)
class Definition:
    """A line or a column."""

    block: Block
    label: str
    kind: Kind
    cells: list[Address | None]  # one for each row, or one for a line
    role: Role = Role.FIGURES
    format: str | None = None
    wanted_name: str = ""  # the workbook's own name for it, if it has one
    name: str = ""
    values: list[Scalar] = field(default_factory=list)  # of a key, or of data that we add
    typed: Definition | None = None
    is_split: bool = False  # its typed cells are read from `typed`, since it would otherwise depend on itself


@dataclass(eq=False)
class Block:
    """A schedule, unless it is a table."""

    label: str
    area: Range
    members: list[Definition] = field(default_factory=list)
    name: str = ""


@dataclass(eq=False)
class Table(Block):
    keys: list[Definition] = field(default_factory=list)  # two for a triangle or other grid
    step: Step = (1, 0)  # from a row's cell to the next row's
    is_inline: bool = False  # typed in the filing, and not in a data file

    @cached_property
    def size(self) -> int:
        return len(self.keys[0].values)

    @property
    def is_grid(self) -> bool:
        return len(self.keys) > 1

    @cached_property
    def steps(self) -> list[float | None]:
        """For each key, the even step between its values, if they are numbers that have one."""
        found = []
        for key in self.keys:
            numbers = [value for value in dict.fromkeys(key.values) if isinstance(value, float)]
            steps = {after - before for before, after in pairwise(numbers)}
            found.append(steps.pop() if len(steps) == 1 else None)
        return found

    @cached_property
    def width(self) -> int:
        """How many rows of a grid have the same first key."""
        return len(set(self.keys[-1].values)) if self.is_grid else 1


class Place(NamedTuple):
    column: Definition
    row: int

    @property
    def table(self) -> Table:
        assert isinstance(self.column.block, Table)
        return self.column.block


@dataclass
class Model:
    calculation: Calculation
    wanted: set[Address]
    blocks: list[Block] = field(default_factory=list)
    lines: dict[Address, Definition] = field(default_factory=dict)
    # Every cell of every column, blank or not. One that has been singled out is among the lines too.
    places: dict[Address, Place] = field(default_factory=dict)

    def definitions(self) -> Iterator[Definition]:
        for block in self.blocks:
            yield from block.members

    def is_calculated(self, cell: Address | None) -> bool:
        """Whether a cell has a formula that is to be translated."""
        return (
            cell in self.calculation.trees
            and cell in self.wanted
            and cell not in self.calculation.untranslated
        )

    def holds_formula(self, definition: Definition, cell: Address | None) -> bool:
        """Whether a row of a line or column is worked out, and not typed or blank."""
        return self.is_calculated(cell) or (cell in self.lines and self.lines[cell] is not definition)

    def stored(self, cell: Address | None, kind: Kind) -> Scalar:
        """Return a cell's stored value as a line or column of some kind would hold it."""
        value = self.calculation.book.value(cell) if cell else None
        return as_kind(self.calculation, value, kind)

    def text_number(self, cell: Address) -> float | None:
        """Return the number that a typed text stands for in arithmetic, if any."""
        value = self.calculation.book.value(cell)
        return as_number(value) if isinstance(value, str) and not self.is_calculated(cell) else None


def one_line(text: str) -> str:
    """Return a cell's text without what source cannot hold. Spaces stay, since Excel tells texts apart by them."""
    return printable(" ".join(text.replace("\t", " ").splitlines()))


def as_kind(calculation: Calculation, value: object, kind: Kind) -> Scalar:
    if kind is Kind.TEXT:
        return (
            one_line(value) if isinstance(value, str) else f"{value:.15g}" if type(value) is float else None
        )
    if kind is Kind.CONDITION:
        return value if isinstance(value, bool) else None
    if type(value) is not float:
        return None
    if kind is Kind.DATE:
        return calculation.book.day(value) if is_day(value) else None
    return value
