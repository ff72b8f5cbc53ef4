"""The change in a result, shared out among its causes. Causes that cannot be evaluated apart are made one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, combinations, islice
from math import isclose

from coclang.base.frozen import frozen
from coclang.base.rounding import TOLERANCE
from coclang.diff.alignment import Alignment
from coclang.diff.causes import Cause, Causes
from coclang.diff.mixed_graphs import TARGET, Failure, MixedGraphs, Names
from coclang.diff.results import Effect
from coclang.diff.shapley import Progress, Shares, shares

# The two ends are worked again from mixed graphs, where a sum may run in another order.
_AGREEMENT = 1e-10
_MOST_REMEDIES = 300


@frozen
class _CauseGroup:
    causes: tuple[Cause, ...]
    nodes: Names

    @property
    def key(self) -> str:
        """A key to sort by, which is the same whichever side is the old."""
        return min(cause.key for cause in self.causes)


class _Unworkable(Exception):
    def __init__(self, applied: list[_CauseGroup], failure: Failure) -> None:
        self.applied, self.failure = applied, failure


def effects(
    sides: Alignment, causes: Causes, old: float, new: float, progress: Progress | None
) -> tuple[list[Effect], int]:
    """Return the effect of each cause that reaches the target, and how many orders were sampled."""
    # Always working upward makes every choice below the same when the sides are swapped.
    is_reversed = old > new
    mixtures = MixedGraphs(sides, causes.switches, causes.wiring, is_reversed)
    groups = [
        _CauseGroup((cause,), nodes)
        for cause in causes.found
        if (nodes := frozenset(filter(cause.switches, mixtures.switchable)))
    ]
    groups, found = _Attributor(mixtures, min(old, new), max(old, new), progress).attribute(groups)
    noise = TOLERANCE * max(abs(old), abs(new))
    return [
        Effect(
            tuple(change for cause in group.causes for change in cause.changes),
            0.0 if abs(value) <= noise else -value if is_reversed else value,
            0.0 if error <= noise else error,
            draws=tuple(draw[place] for draw in found.draws),
            nodes=group.nodes,
        )
        for place, (group, value, error) in enumerate(
            zip(groups, found.values, found.standard_errors, strict=True)
        )
    ], found.orders


@frozen
class _Attributor:
    mixtures: MixedGraphs
    first: float
    second: float
    progress: Progress | None

    def attribute(self, groups: list[_CauseGroup]) -> tuple[list[_CauseGroup], Shares]:
        """Share the change among groups of causes, merging any groups that cannot be evaluated apart."""
        if len(groups) > 1 and not (self._gives([], self.first) and self._gives(groups, self.second)):
            groups = [_merged(groups)]
        while True:
            # The first groups are switched most often, so they are those that cost least to work again.
            groups = sorted(groups, key=lambda group: (self.mixtures.dependents(group.nodes), group.key))
            try:
                return groups, self._shares(groups)
            except _Unworkable as stop:
                bound = self._bound_together(groups, stop.applied)
                groups = [_merged(bound), *(group for group in groups if group not in bound)]

    def _result(self, applied: Iterable[_CauseGroup]) -> float | Failure:
        return self.mixtures.result(_nodes_of(applied))

    def _gives(self, applied: Sequence[_CauseGroup], expected: float) -> bool:
        found, size = self._result(applied), max(abs(self.first), abs(self.second))
        return isinstance(found, float) and isclose(found, expected, abs_tol=_AGREEMENT * size, rel_tol=0)

    def _shares(self, groups: list[_CauseGroup]) -> Shares:
        def among(members: int) -> list[_CauseGroup]:
            return [group for place, group in enumerate(groups) if members >> place & 1]

        def prepare(sets: Sequence[int]) -> None:
            self.mixtures.expect(_nodes_of(among(members)) for members in sets)

        def worth(members: int) -> float:
            applied = among(members)
            if len(applied) in (0, len(groups)):
                return self.second if applied else self.first
            found = self._result(applied)
            if isinstance(found, Failure):
                raise _Unworkable(applied, found)
            return found

        return shares(len(groups), worth, self.progress, prepare)

    def _bound_together(self, groups: list[_CauseGroup], applied: list[_CauseGroup]) -> list[_CauseGroup]:
        """Find the fewest applied groups that still fail, with the fewest others that fix that failure."""
        for group in list(applied):
            if isinstance(self._result(rest := [other for other in applied if other is not group]), Failure):
                applied = rest
        failure = self._result(applied)
        assert isinstance(failure, Failure)
        others = [group for group in groups if group not in applied]
        remedy = self._remedy(applied, others, failure.node) or self._remedy(applied, others, TARGET)
        return [*applied, *(remedy or self._needed(applied, others))]

    def _remedy(
        self, applied: list[_CauseGroup], others: list[_CauseGroup], node: str
    ) -> Sequence[_CauseGroup]:
        """Find groups that bear on a node, and with which the filing can be evaluated as far as that node."""
        before = self.mixtures.upstream(node)
        near = [group for group in others if not before.isdisjoint(group.nodes)]
        choices = chain.from_iterable(combinations(near, size) for size in range(1, len(near) + 1))
        for choice in islice(choices, _MOST_REMEDIES):
            found = self._result([*applied, *choice])
            if isinstance(found, float) or found.node not in before:
                return choice
        return ()

    def _needed(self, applied: list[_CauseGroup], others: list[_CauseGroup]) -> list[_CauseGroup]:
        for group in list(others):
            rest = [other for other in others if other is not group]
            if isinstance(self._result([*applied, *rest]), float):
                others = rest
        return others


def _merged(groups: Sequence[_CauseGroup]) -> _CauseGroup:
    causes = tuple(cause for group in groups for cause in group.causes)
    return _CauseGroup(causes, _nodes_of(groups))


def _nodes_of(groups: Iterable[_CauseGroup]) -> Names:
    return frozenset().union(*(group.nodes for group in groups))
