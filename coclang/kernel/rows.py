"""The rows of a column: their keys, and how to find one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from functools import cached_property

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import Floats, close
from coclang.kernel.cells import Positions, as_numbers, decode, spell

NOWHERE = -1

# One column of a key: its cells, and their kind.
KeyPart = tuple[Floats, Kind]


@frozen(eq=False)
class Rows:
    name: str  # the table's, for messages
    parts: tuple[KeyPart, ...]
    is_list: bool = False  # its keys are only the positions 1, 2, 3
    is_step: bool = False  # the one row that a recurrence is working on
    taken_from: tuple[Rows, Positions] | None = None
    words: tuple[str, ...] = ()  # the names of the key's columns, where they are known
    _finders: dict[tuple[bool, ...], _Finder] = field(default_factory=dict, repr=False)

    @classmethod
    def for_list(cls, length: int) -> Rows:
        return cls("the list", ((np.arange(1.0, length + 1), Kind.PLAIN),), is_list=True)

    def __len__(self) -> int:
        return len(self.parts[0][0])

    def __bool__(self) -> bool:
        return True  # even with no rows, so that `if value.rows` asks only whether it is a column

    def step(self, row: int) -> Rows:
        parts = tuple((cells[row : row + 1], kind) for cells, kind in self.parts)
        return Rows(self.name, parts, self.is_list, True, (self, np.array([row])), self.words)

    def key(self, row: int) -> tuple[Scalar, ...]:
        return tuple(decode(cells[row], kind) for cells, kind in self.parts)

    def spelled(self, row: int) -> str:
        """Return a key as it would be typed between square brackets."""
        return ", ".join(spell(cells[row], kind, 15) for cells, kind in self.parts)

    def is_crossed_with(self, other: Rows) -> bool:
        """Whether a key column of both has another place in each, as in `key year, age` and `key age, year`."""
        return len(self.words) == len(other.words) and any(
            mine != theirs and mine in other.words
            for mine, theirs in zip(self.words, other.words, strict=True)
        )

    @cached_property
    def labels(self) -> list[str]:
        """The keys as text, in base units: what JSON and the workbook call the rows."""
        columns = [[_label(cell, kind) for cell in cells.tolist()] for cells, kind in self.parts]
        return [", ".join(key) for key in zip(*columns, strict=True)]

    @cached_property
    def places(self) -> dict[str, int]:
        """The row that has each label."""
        return {label: place for place, label in enumerate(self.labels)}

    def find(self, keys: Sequence[KeyPart]) -> Positions:
        """Return the row of each key, or NOWHERE. A number finds the text key that it equals, and the reverse."""
        mine = [kind for _, kind in self.parts]
        theirs = [kind for _, kind in keys]
        convert = tuple(
            key_kind is Kind.TEXT and other.is_number for key_kind, other in zip(mine, theirs, strict=True)
        )
        if convert not in self._finders:
            key_cells = [
                as_numbers(cells) if flag else cells
                for (cells, _), flag in zip(self.parts, convert, strict=True)
            ]
            self._finders[convert] = _Finder(key_cells)
        sought = [
            _comparable(cells, kind, key_kind) for (cells, kind), key_kind in zip(keys, mine, strict=True)
        ]
        return self._finders[convert].find(sought)

    def positions_of(self, other: Rows) -> Positions:
        """Return where each of another table's rows is among these."""
        if other is self:
            return np.arange(len(self))
        if other.is_step and other.taken_from and other.taken_from[0] is self:
            return other.taken_from[1]
        if len(other.parts) != len(self.parts):
            return np.full(len(other), NOWHERE)
        return self.find(other.parts)

    def repeated(self) -> Positions:
        """Return the rows whose key is missing, or is also another row's."""
        return np.flatnonzero(self.find(self.parts) == NOWHERE)


def _label(cell: float, kind: Kind) -> str:
    if kind is Kind.TEXT:
        return str(decode(cell, kind))
    if kind.is_number and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return spell(cell, Kind.PLAIN if kind.is_number else kind, 15)


def _comparable(cells: Floats, kind: Kind, wanted: Kind) -> Floats:
    if kind is Kind.TEXT and wanted.is_number:
        return as_numbers(cells)
    if kind is wanted or (kind.is_number and (wanted.is_number or wanted is Kind.TEXT)):
        return cells
    return np.full_like(cells, np.nan)


class _Finder:
    """Each key as one whole number, sorted, so that finding many is a binary search."""

    def __init__(self, parts: list[Floats]) -> None:
        self.distinct = [distinct(cells) for cells in parts]
        # Numbering the pairs after each part keeps the numbers small, however many parts there are.
        self.pairs: list[Positions] = []
        numbers = np.zeros(len(parts[0]), dtype=np.int64)
        for known, cells in zip(self.distinct, parts, strict=True):
            paired = _pair(numbers, known, cells)
            self.pairs.append(np.unique(paired[paired != NOWHERE]))
            numbers = _place(self.pairs[-1], paired)
        found = np.flatnonzero(numbers != NOWHERE)
        self.row = np.full(len(self.pairs[-1]) + 1, NOWHERE)
        self.row[numbers[found]] = found
        # A key that two rows answer to finds neither.
        self.row[np.flatnonzero(np.bincount(numbers[found]) > 1)] = NOWHERE

    def find(self, parts: list[Floats]) -> Positions:
        numbers = np.zeros(1, dtype=np.int64)
        for known, pairs, cells in zip(self.distinct, self.pairs, parts, strict=True):
            numbers = _place(pairs, _pair(numbers, known, cells))
        return self.row[numbers]


def distinct(cells: Floats) -> Floats:
    """Return the values present, sorted, with those that differ only by binary noise as one."""
    known = np.unique(cells[~np.isnan(cells)])
    return known[np.concatenate([[True], ~close(known[1:], known[:-1])])] if len(known) else known


def nearest_place(known: Floats, cells: Floats) -> Positions:
    """Return where each cell stands in sorted `known`, within the tolerance, or NOWHERE."""
    if not len(known):
        return np.full(cells.shape, NOWHERE)
    above = np.minimum(np.searchsorted(known, cells), len(known) - 1)
    below = np.maximum(above - 1, 0)
    return np.where(close(known[above], cells), above, np.where(close(known[below], cells), below, NOWHERE))


def _pair(numbers: Positions, known: Floats, cells: Floats) -> Positions:
    place = nearest_place(known, cells)
    return np.where((numbers == NOWHERE) | (place == NOWHERE), NOWHERE, numbers * len(known) + place)


def _place(known: Positions, numbers: Positions) -> Positions:
    if not len(known):
        return np.full(numbers.shape, NOWHERE)
    place = np.minimum(np.searchsorted(known, numbers), len(known) - 1)
    return np.where(known[place] == numbers, place, NOWHERE)
