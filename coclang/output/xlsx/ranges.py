"""What a formula becomes: an expression for each of its cells, and the areas of cells that hold them.

As in the kernel, everything has the shape (lanes, rows). Lanes are the cases of something that is worked many
times over: the rows that a method is applied to, those of a sensitivity table, or the trials of a `solve`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import Floats
from coclang.graph.formulas import Formula
from coclang.graph.model import Node
from coclang.kernel.cells import Positions, decode
from coclang.kernel.rows import Rows
from coclang.kernel.values import MISSING, Value
from coclang.output.xlsx.expressions import UNAVAILABLE, Expr, cell_token, range_token

Grid = NDArray[Any]  # of Expr


@dataclass(eq=False)
class Axis:
    """Rows that areas share, so that their ranges line up."""

    rows: Rows
    find_keys: Callable[[], Sequence[Term]] | None = None  # without it, the keys are constants
    key_headings: tuple[str, ...] = ()  # once a table has it
    has_typed_keys: bool = False  # its constant keys are inputs, and do not follow from other cells
    origin: tuple[Axis, Positions] | None = None  # where a table's rows were taken from
    # On a sheet, the rows that a sample leaves out go below the rest. No formula may rely on a range's order.
    left_out: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def heading(self) -> str:
        return ", ".join(self.key_headings) or ("Item" if self.rows.is_list else "Key")

    @property
    def order(self) -> list[int]:
        last = set(self.left_out)
        return [*(row for row in range(len(self)) if row not in last), *self.left_out]


@dataclass(eq=False)
class Lanes:
    outer: Lanes | None
    take: Positions  # the outer lane that each follows
    heading: str
    labels: Sequence[str]
    active: Term | None = None  # 0 for a case that is screened out or lacks an argument
    owner: object = None  # the evaluator's frame, by which it tells whose lanes differ
    total: int = 0  # of the cases, where these are one batch of them

    def __len__(self) -> int:
        return len(self.take)

    @property
    def chain(self) -> list[Lanes]:
        """These lanes and all around them, outermost first."""
        return [*(self.outer.chain if self.outer else ()), self]

    def among(self, outer: Lanes) -> Positions:
        """Return which of an enclosing set of lanes each of these follows."""
        if outer is self:
            return np.arange(len(self))
        assert self.outer is not None
        return self.outer.among(outer)[self.take]


@frozen
class Topic:
    """Where working belongs: the line that needs it, and the circumstances in which it is worked."""

    name: str
    circumstances: str = ""


class Content(Enum):
    FORMULAS = auto()
    ARRAYS = auto()  # array formulas
    INPUTS = auto()
    ANSWERS = auto()  # stored, because no formula can give them


@dataclass(eq=False)
class CellArea:
    """Adjacent cells in one column of a sheet, lane after lane. The word is Excel's."""

    number: int
    topic: Topic
    label: str
    value: Value
    axis: Axis | None
    lanes: Lanes | None
    mask: Term | None = None  # its cells are empty where this is 0
    content: Content = Content.FORMULAS
    cells: list[Expr] = field(default_factory=list)
    node: Node | None = None
    is_named: bool = False  # the one home of a line or column of the filing
    counts: Axis | None = None
    stored_because: str = ""  # why it has values, where the filing has a formula

    @cached_property
    def shape(self) -> tuple[int, int]:
        return 1 if self.lanes is None else len(self.lanes), 1 if self.axis is None else len(self.axis)

    def is_input(self, index: int) -> bool:
        if self.content in (Content.FORMULAS, Content.ARRAYS):
            return self.node is not None and self.cells[index].is_literal
        return self.content is Content.INPUTS

    def result(self, index: int) -> Scalar:
        """Return what a cell comes to. None if it is empty, or if the kernel has no value for it."""
        lane, row = divmod(index, self.shape[1])
        for switch in self._switches if self.content is not Content.ANSWERS else ():
            if _at(switch, lane, row) != 1:
                return None
        cell = _at(self.value.cells, lane, row)
        return decode(cell, self.value.kind) if math.isfinite(cell) else None

    @cached_property
    def _switches(self) -> list[Floats]:
        return [switch.value.cells for switch in self.switches]

    @property
    def switches(self) -> list[Term]:
        """The terms that empty a cell where they are 0."""
        active = None if self.lanes is None else self.lanes.active
        return [switch.lifted(self.lanes) for switch in (self.mask, active) if switch]

    def references(self, may_miss: bool, may_be_empty: bool = False) -> Grid:
        """Return a reference to each cell. One to an empty cell gives 0, where one to a formula passes its "" on."""
        tokens = [cell_token(self.number, index) for index in range(self.shape[0] * self.shape[1])]
        if not may_miss:
            return grid([Expr(token) for token in tokens], self.shape)
        cells = [Expr(token, gaps=(f'{token}=""',), gives_blank=not may_be_empty) for token in tokens]
        return grid(cells, self.shape)


@frozen(eq=False)
class Term:
    value: Value
    cells: Grid
    axis: Axis | None = None
    lanes: Lanes | None = None
    mask: Term | None = None  # a stored column: 1 for the rows that are present, 0 for the rest
    area: CellArea | None = None  # if its cells are just those of an area
    is_noisy: bool = False  # it may be further from its decimal value than Excel forgives
    label: str = ""  # to head its working
    formula: Formula | None = None  # the one that it was translated from
    items: tuple[Term, ...] = ()  # of a list
    within: Term | None = None  # for a mask, the one that it narrows
    counts: Axis | None = None  # if its values are places in that axis's ranges

    @property
    def column_axis(self) -> Axis:
        """The axis of a term that is known to be a column."""
        assert self.axis is not None
        return self.axis

    @property
    def storage(self) -> CellArea:
        """The area of a term that is known to have one."""
        assert self.area is not None
        return self.area

    @property
    def may_miss(self) -> bool:
        return any(cell.gaps for cell in self.cells.flat)

    @property
    def is_constant(self) -> bool:
        return all(cell.is_literal for cell in self.cells.flat)

    @property
    def is_simple(self) -> bool:
        """Whether it can be repeated in a formula at no cost."""
        return all(cell.is_literal or cell.is_reference for cell in self.cells.flat)

    @property
    def is_typed(self) -> bool:
        """Whether its numbers are just as someone typed them, with no arithmetic to blur them."""
        area = self.area
        return self.is_constant or (area is not None and all(map(area.is_input, range(len(area.cells)))))

    @property
    def texts(self) -> list[str]:
        """The different texts that it holds."""
        codes = np.unique(self.value.cells) if self.value.kind is Kind.TEXT else np.empty(0)
        return [str(decode(code, Kind.TEXT)) for code in codes[~np.isnan(codes)]]

    @property
    def is_whole(self) -> bool:
        return not (self.value.cells % 1 > 0).any()

    @property
    def is_as_stored(self) -> bool:
        """Whether its area's range has the rows that are present, and nothing in the rest."""
        return self.area is not None and is_same_mask(self.area.mask, self.mask)

    @property
    def unmasked(self) -> Term:
        """The term on every row. Those that were left out must not be used."""
        return replace(self, value=replace(self.value, present=None, is_screened=False), mask=None)

    @property
    def gapless(self) -> Term:
        """The term without its tests for missing, for use only where it is known to have a value."""
        cells = [Expr(cell.text, cell.rank) if cell.gaps else cell for cell in self.cells.flat]
        return replace(self, cells=grid(cells, self.cells.shape))

    @property
    def plain(self) -> Term:
        """The term made fit to add to any other number, since the kernel has checked its kind already."""
        return replace(self, value=replace(self.value, in_percents=False))

    def expr(self, row: int = 0) -> Expr:
        """Return one cell of a term that has no lanes."""
        cell: Expr = self.cells[0, row]
        return cell

    def cell(self, row: int) -> Term:
        """Return one row of a column, as a single value."""
        value = self.value.rearranged(lambda array: array[:, [row]], None)
        value = replace(value, present=None, is_screened=False)
        return Term(value, self.cells[:, [row]], lanes=self.lanes, is_noisy=self.is_noisy)

    def lifted(self, lanes: Lanes | None) -> Term:
        """Return the term in some lanes inside its own. One that has none is the same in all, and stays as it is."""
        if lanes is None or self.lanes is None or self.lanes is lanes:
            return self
        take = lanes.among(self.lanes)
        return replace(
            self,
            value=self.value.in_lanes(take),
            cells=self.cells if len(self.cells) == 1 else self.cells[take],
            lanes=lanes,
            mask=self.mask and self.mask.lifted(lanes),
            items=tuple([item.lifted(lanes) for item in self.items]),
        )

    def range(self, width: int = 1) -> Term:
        """Return its area as one argument of a function, with the next areas if `width` is more than 1."""
        area = self.storage
        cells = [Expr(range_token(area.number, lane, width)) for lane in range(area.shape[0])]
        return Term(Value.single(None), grid(cells, (len(cells), 1)), lanes=area.lanes)


# What cannot be worked, such as a branch that is not taken and would be an error if it were.
NO_VALUE = Term(MISSING, np.array([[UNAVAILABLE]]))


@frozen
class StoredAnswer:
    """The stored answer of a `solve`. Goal Seek refreshes it by bringing `target` to zero."""

    stored: CellArea
    residual: CellArea
    target: CellArea


@frozen
class Flag:
    """Something that the workbook holds fixed, and the cells that are 1 once it should have changed."""

    area: CellArea
    message: str
    answer: StoredAnswer | None = None


def _at(array: Floats, lane: int, row: int) -> float:
    return float(array[lane if array.shape[0] > 1 else 0, row if array.shape[1] > 1 else 0])


def grid(cells: Sequence[Expr], shape: tuple[int, int]) -> Grid:
    made = np.empty(len(cells), dtype=object)
    made[:] = cells
    return made.reshape(shape)


def innermost(terms: Iterable[Term]) -> Lanes | None:
    found = [part.lanes for term in terms for part in (term, term.mask) if part and part.lanes is not None]
    return max(found, key=lambda lanes: len(lanes.chain), default=None)


def first_column(terms: Sequence[Term]) -> Term:
    """Return the first of these that has rows, or else the first."""
    return next((term for term in terms if term.axis is not None), terms[0])


def is_same_mask(left: Term | None, right: Term | None) -> bool:
    return (left and left.area) is (right and right.area)


def implies(mask: Term | None, other: Term | None) -> bool:
    """Whether every row of one mask is bound to be in the other."""
    while not is_same_mask(mask, other):
        if mask is None:
            return False
        mask = mask.within
    return True


def broadcast(term: Term, lanes: Lanes | None) -> Grid:
    """Return its cells, with a row of the grid for every lane."""
    cells = term.lifted(lanes).cells
    return np.broadcast_to(cells, (1 if lanes is None else len(lanes), cells.shape[1]))
