"""What one build of a filing leaves in memory for the next, so that an edit costs only what it touched."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

_Made = TypeVar("_Made")
_Subject = TypeVar("_Subject")

_VERSIONS = 2  # of each thing: the saved filing's and a trial's, or those before and after an undo


class Reuse:
    """Results by slot, each with the stamp of all that it was made from.

    A slot says what a result is, such as "the table read from this file". A new version takes the place of an old
    one, so memory does not grow with the number of edits. With no slots, nothing is kept.
    """

    def __init__(self, slots: int = 2_000) -> None:
        self._slots = slots
        self._kept: dict[Hashable, list[tuple[object, Any]]] = {}

    @property
    def is_on(self) -> bool:
        return self._slots > 0

    def get(self, slot: Hashable, stamp: object, make: Callable[[], _Made]) -> _Made:
        """Return the result that has an equal stamp, or else make and keep one."""
        found: _Made | None = self.find(slot, stamp)
        if found is None:
            found = make()
            self.keep(slot, stamp, found)
        return found

    def find(self, slot: Hashable, stamp: object) -> Any:
        """Return the result that has an equal stamp, or None."""
        versions = self._kept.get(slot, [])
        for version in versions:
            if version[0] == stamp:
                self._store(slot, [version, *(other for other in versions if other is not version)])
                return version[1]
        return None

    def keep(self, slot: Hashable, stamp: object, result: object) -> None:
        others = (version for version in self._kept.get(slot, []) if version[0] != stamp)
        self._store(slot, [(stamp, result), *others])

    def _store(self, slot: Hashable, versions: list[tuple[object, Any]]) -> None:
        self._kept.pop(slot, None)  # the last to be used is the last to go
        self._kept[slot] = versions[:_VERSIONS]
        if len(self._kept) > self._slots:
            self._kept.pop(next(iter(self._kept)), None)


NO_REUSE = Reuse(0)


def once_for_each(work: Callable[[_Subject], _Made]) -> Callable[[_Subject], _Made]:
    """Keep a function's result for as long as its argument lives. The result must not refer to the argument."""
    results: WeakKeyDictionary[_Subject, _Made] = WeakKeyDictionary()

    @wraps(work)
    def kept(subject: _Subject) -> _Made:
        if subject not in results:
            results[subject] = work(subject)
        return results[subject]

    return kept
