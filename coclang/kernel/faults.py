"""What can go wrong in a calculation.

A fault in a cell travels with that cell, as an error value does in Excel, and counts only if it reaches a line of
the filing. That is how a branch not taken, a row left out and a bad trial point of a `solve` do no harm.
"""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.kernel.cells import Mask, Positions


@frozen
class Fault:
    message: str
    span: Span
    node: str  # whose formula it arose in
    hints: tuple[str, ...] = ()
    row: str = ""  # the key of the row, as it would be typed
    cases: tuple[tuple[str, str], ...] = ()  # the table and key of each row that was being worked on its own


class EvaluationError(Exception):
    """A formula that makes no sense for any row, such as text plus a number."""

    def __init__(self, fault: Fault | None) -> None:
        self.fault = fault  # None when the cause has been reported by an earlier stage


class Exhausted(Exception):
    """The limit on work is spent, so that evaluation must stop altogether."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class LanesDiffer(Exception):
    """The lanes cannot be worked together: those with the same number in `groups` can."""

    def __init__(self, groups: Positions) -> None:
        self.groups = groups
        self.owner: object = None  # whose lanes they are, which the kernel cannot know


class FaultLog:
    """Numbers the faults in an array. Few are ever read, so each is put into words only when it is."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._entries: list[tuple[int, Callable[[int, int], Fault]]] = []
        self._next = 1

    def record(self, where: Mask, describe: Callable[[int, int], Fault]) -> Positions:
        """Number the faults in some cells, and return the numbers. `describe` takes the lane and the row."""
        self._starts.append(self._next)
        self._entries.append((where.shape[1], describe))
        numbers = np.arange(self._next, self._next + where.size).reshape(where.shape)
        self._next += where.size
        return numbers * where

    def __getitem__(self, number: int) -> Fault:
        entry = bisect_right(self._starts, number) - 1
        width, describe = self._entries[entry]
        return describe(*divmod(int(number) - self._starts[entry], width))
