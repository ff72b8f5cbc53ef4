"""The change in a result, shared out among its causes. Causes that cannot be evaluated apart are made one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice
from math import isclose

from coclang.base.rounding import TOLERANCE
from coclang.diff.alignment import Alignment
from coclang.diff.causes import Cause, Causes
from coclang.diff.mixed_graphs import TARGET, Failure, MixedGraphs, Names
from coclang.diff.results import Effect
from coclang.diff.shapley import Progress, Shares, shares

# The two ends are worked again from mixed graphs, where a sum may run in another order.
_AGREEMENT = 1e-10
_MOST_REMEDIES = 300


@dataclass(frozen=True)
class _CauseGroup:
    causes: tuple[Cause, ...]
    nodes: Names

    @property
    def key(self) -> str:
        """The same whichever side is the old."""
        return min(cause.key for cause in self.causes)


class _Unworkable(Exception):
    def __init__(self, applied: list[_CauseGroup], failure: Failure) -> None:
        self.applied, self.failure = applied, failure


def effects(
    sides: Alignment, causes: Causes, old: float, new: float, progress: Progress | None
) -> tuple[list[Effect], int]:
    """The effect of each cause that reaches the target, and how many orders were sampled."""
    # Always working upward makes every choice below the same when the sides are swapped.
    is_reversed = old > new
    hybrids = MixedGraphs(sides, causes.switches, causes.wiring, is_reversed)
    players = [
        _CauseGroup((cause,), nodes)
        for cause in causes.found
        if (nodes := frozenset(filter(cause.switches, hybrids.switchable)))
    ]
    players, found = _Attributor(hybrids, min(old, new), max(old, new), progress).play(players)
    noise = TOLERANCE * max(abs(old), abs(new))
    return [
        Effect(
            tuple(change for cause in player.causes for change in cause.changes),
            0.0 if abs(value) <= noise else -value if is_reversed else value,
            0.0 if error <= noise else error,
        )
        for player, value, error in zip(players, found.values, found.standard_errors, strict=True)
    ], found.orders


@dataclass(frozen=True)
class _Attributor:
    hybrids: MixedGraphs
    first: float
    second: float
    progress: Progress | None

    def play(self, players: list[_CauseGroup]) -> tuple[list[_CauseGroup], Shares]:
        if len(players) > 1 and not (self._gives([], self.first) and self._gives(players, self.second)):
            players = [_merged(players)]
        while True:
            # The first players are switched most often, so they are those that cost least to work again.
            players = sorted(players, key=lambda player: (self.hybrids.dependents(player.nodes), player.key))
            try:
                return players, self._shares(players)
            except _Unworkable as stop:
                bound = self._bound_together(players, stop.applied)
                players = [_merged(bound), *(player for player in players if player not in bound)]

    def _result(self, applied: Iterable[_CauseGroup]) -> float | Failure:
        return self.hybrids.result(frozenset().union(*(player.nodes for player in applied)))

    def _gives(self, applied: Sequence[_CauseGroup], expected: float) -> bool:
        found, size = self._result(applied), max(abs(self.first), abs(self.second))
        return isinstance(found, float) and isclose(found, expected, abs_tol=_AGREEMENT * size, rel_tol=0)

    def _shares(self, players: list[_CauseGroup]) -> Shares:
        def worth(members: int) -> float:
            applied = [player for place, player in enumerate(players) if members >> place & 1]
            if len(applied) in (0, len(players)):
                return self.second if applied else self.first
            found = self._result(applied)
            if isinstance(found, Failure):
                raise _Unworkable(applied, found)
            return found

        return shares(len(players), worth, self.progress)

    def _bound_together(self, players: list[_CauseGroup], applied: list[_CauseGroup]) -> list[_CauseGroup]:
        """The fewest of some players that still fail, with the fewest others that mend that failure."""
        for player in list(applied):
            if isinstance(self._result(rest := [other for other in applied if other is not player]), Failure):
                applied = rest
        failure = self._result(applied)
        assert isinstance(failure, Failure)
        others = [player for player in players if player not in applied]
        remedy = self._remedy(applied, others, failure.node) or self._remedy(applied, others, TARGET)
        return [*applied, *(remedy or self._needed(applied, others))]

    def _remedy(
        self, applied: list[_CauseGroup], others: list[_CauseGroup], node: str
    ) -> Sequence[_CauseGroup]:
        """Players that bear on a node, and with which all is well up to it."""
        before = self.hybrids.upstream(node)
        near = [player for player in others if not before.isdisjoint(player.nodes)]
        choices = chain.from_iterable(combinations(near, size) for size in range(1, len(near) + 1))
        for choice in islice(choices, _MOST_REMEDIES):
            found = self._result([*applied, *choice])
            if isinstance(found, float) or found.node not in before:
                return choice
        return ()

    def _needed(self, applied: list[_CauseGroup], others: list[_CauseGroup]) -> list[_CauseGroup]:
        for player in list(others):
            rest = [other for other in others if other is not player]
            if isinstance(self._result([*applied, *rest]), float):
                others = rest
        return others


def _merged(players: Sequence[_CauseGroup]) -> _CauseGroup:
    causes = tuple(cause for player in players for cause in player.causes)
    return _CauseGroup(causes, frozenset().union(*(player.nodes for player in players)))
