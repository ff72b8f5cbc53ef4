"""A value: one cell or a column of them, in one lane or many.

Lanes are how a formula is worked for many cases at once: the rows of a sensitivity table, or the trial points of a
`solve`. Every array here has the shape (lanes, rows), where either may be 1 to mean "the same for all". A value that
a user sees has one lane.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coclang.base.formats import decimals_of, default_format, format_showing
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import Floats
from coclang.kernel.cells import Mask, Positions, decode, encode, encode_all, kind_of
from coclang.kernel.rows import Rows


@frozen(eq=False, slots=True)
class Value:
    cells: Floats
    kind: Kind = Kind.PLAIN
    rows: Rows | None = None  # None for a single value
    present: Mask | None = None  # the rows that a filter or screen kept; None for all
    faults: Positions | None = None  # 0 where all is well, else an entry in the FaultLog; such a cell is NaN
    format: str | None = None
    in_percents: bool = False  # written wholly in percents, so that 150% is meant
    unknowns: int = 0  # a bit for each enclosing `solve` whose unknown this depends on
    is_screened: bool = False  # seen from inside its own sample, where rows left out concern nobody
    columns: tuple[tuple[str, Value], ...] = ()  # for a list of columns, which has no cells of its own

    @classmethod
    def single(cls, item: Scalar, kind: Kind | None = None, format: str | None = None) -> Value:
        kind = kind or kind_of(item)
        in_percents = kind is Kind.PERCENT or item is None
        return cls(np.array([[encode(item)]]), kind, format=format, in_percents=in_percents)

    @classmethod
    def column(cls, items: Iterable[Scalar], kind: Kind, rows: Rows) -> Value:
        return cls(encode_all(items)[np.newaxis], kind, rows)

    @property
    def lanes(self) -> int:
        if self.present is None and self.faults is None:
            return len(self.cells)
        return max(len(array) for array in (self.cells, self.present, self.faults) if array is not None)

    @property
    def is_blank(self) -> bool:
        """Whether it holds nothing but missing, which goes with any kind."""
        if self.kind is not Kind.PLAIN or (self.cells.size and not math.isnan(self.cells[0, 0])):
            return False
        return bool(np.isnan(self.cells).all())

    @property
    def kept(self) -> Mask:
        return np.ones((1, self.cells.shape[1]), dtype=bool) if self.present is None else self.present

    @property
    def visible(self) -> Floats:
        """The cells, with missing for the rows that are not present."""
        return self.cells if self.present is None else np.where(self.present, self.cells, np.nan)

    @property
    def visible_faults(self) -> Positions | None:
        return self.faults if self.faults is None or self.present is None else self.faults * self.present

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]], rows: Rows | None) -> Value:
        """Return the value with one move made on its cells and on all that goes with each."""
        present = None if self.present is None else move(self.present)
        faults = None if self.faults is None else move(self.faults)
        return replace(self, cells=move(self.cells), rows=rows, present=present, faults=faults)

    def depending_on(self, inputs: Iterable[Value]) -> Value:
        """Return the value marked with every unknown that any of its inputs depends on."""
        unknowns = self.unknowns
        for value in inputs:
            unknowns |= value.unknowns
        return self if unknowns == self.unknowns else replace(self, unknowns=unknowns)

    def in_lanes(self, lanes: Positions) -> Value:
        if self.columns:
            return replace(self, columns=tuple((name, item.in_lanes(lanes)) for name, item in self.columns))
        if self.lanes == 1:
            return self
        return self.rearranged(lambda array: array if len(array) == 1 else array[lanes], self.rows)

    def at(self, lanes: Positions, rows: Positions) -> Value:
        """Return one cell for each of a new set of lanes, as a single value."""
        faults = None if self.faults is None else pick(self.faults, lanes, rows)
        cells = pick(self.cells, lanes, rows)
        return replace(self, cells=cells, faults=faults, rows=None, present=None, is_screened=False)

    # What follows reads the first lane, for the stages that print.

    @property
    def item(self) -> Scalar:
        return self.item_at(0)

    def item_at(self, row: int) -> Scalar:
        return decode(self.cells[0, row], self.kind)

    @property
    def positions(self) -> list[int]:
        """The rows that are present."""
        return np.flatnonzero(self.kept[0]).tolist()  # type: ignore[no-any-return,unused-ignore]

    def items(self) -> list[Scalar]:
        return [decode(cell, self.kind) for cell in self.cells[0, self.kept[0]].tolist()]

    def plain(self) -> Scalar | list[Any] | dict[str, Scalar]:
        """Return it as plain Python: a column is a dict by key, in row order."""
        if self.columns:
            return [item.plain() for _, item in self.columns]
        if self.rows is None:
            return self.item
        if self.rows.is_list:
            return self.items()
        return dict(zip((self.rows.labels[row] for row in self.positions), self.items(), strict=True))

    @property
    def display(self) -> str | None:
        """The format that it prints in; None for text and conditions."""
        if self.format or not (self.kind.is_number or self.kind is Kind.DATE):
            return self.format
        cells = self.visible[0]
        return default_format(self.kind, cells[~np.isnan(cells)].tolist())


MISSING = Value.single(None)


def pick(array: NDArray[Any], lanes: Positions, rows: Positions) -> NDArray[Any]:
    """Return `array[lanes, rows]` as a column of lanes, where an axis of length 1 stands for all."""
    picked = array[lanes if array.shape[0] != 1 else 0, rows if array.shape[1] != 1 else 0]
    return np.reshape(picked, (-1, 1))


def first_faults(candidates: Iterable[Positions | None]) -> Positions | None:
    """Return the first fault there is in each cell."""
    merged = None
    for faults in candidates:
        if faults is not None:
            merged = faults if merged is None else np.where(merged != 0, merged, faults)
    return merged


def shared_format(values: Sequence[Value], kind: Kind) -> str | None:
    """Return a format for the sum of some values, or a choice among them: the one that shows all their digits."""
    formats = [(value.kind, value.format) for value in values if value.format or not value.is_blank]
    known = [(value_kind, pattern) for value_kind, pattern in formats if pattern]
    if not known or len(known) < len(formats) or not kind.is_number:
        return next((pattern for value_kind, pattern in known if value_kind is kind is Kind.DATE), None)
    decimals = max(decimals_of(pattern) for _, pattern in known)
    fitting = (
        pattern for value_kind, pattern in known if value_kind is kind and decimals_of(pattern) == decimals
    )
    return next(fitting, format_showing(kind, decimals))
