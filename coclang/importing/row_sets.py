"""Saying which rows of a table are meant, by bounds on their keys."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.importing.holes import linear
from coclang.importing.model import Table
from coclang.importing.terms import Name, Term, apply

Level = float | date


@frozen
class Measure:
    """Something by which the rows of a table are in order: a key, a diagonal of a grid, or position."""

    term: Term
    levels: Sequence[Level]
    step: float | None = None
    is_position: bool = False


@frozen
class Bound:
    measure: Measure
    operator: str
    level: Level


def measures(table: Table, is_own_row: bool) -> Iterator[Measure]:
    names = [Name(key, is_own_row) for key in table.keys]
    for key, name, step in zip(table.keys, names, table.steps, strict=True):
        if key.kind is not Kind.TEXT:
            yield Measure(name, [value for value in key.values if isinstance(value, Level)], step)
    if table.is_grid and (down := table.steps[0]) and (across := table.steps[1]):
        pairs = zip(table.keys[0].values, table.keys[1].values, strict=True)
        levels = [a + b * down / across for a, b in pairs if isinstance(a, float) and isinstance(b, float)]
        yield Measure(linear(names, (1, down / across), 0), [round(level, 11) for level in levels], down)


def by_position(table: Table, is_own_row: bool) -> Measure:
    term = apply("position", Name(table.keys[0], is_own_row))
    return Measure(term, [row + 1.0 for row in range(table.size)], is_position=True)


def bounds(
    found: Sequence[Measure], rows: Collection[int], among: Collection[int], keeps_both_ends: bool = False
) -> list[Bound] | None:
    """Return the fewest bounds that pick some rows out of others, or None if no bounds do.

    Both ends are kept so that a window that slides down a triangle has the same formula where it meets the edge.
    """
    others = set(among).difference(rows)
    limits: list[tuple[Bound, set[int]]] = []  # each with the rows that it keeps out
    for measure in found:
        levels: Sequence[float] = measure.levels  # type: ignore[assignment]  # dates are in order too
        low, high = min(levels[row] for row in rows), max(levels[row] for row in rows)
        below, above = (
            {row for row in others if levels[row] < low},
            {row for row in others if levels[row] > high},
        )
        if low == high:
            limits.append((Bound(measure, "==", low), below | above))
        else:
            limits += [(Bound(measure, ">=", low), below), (Bound(measure, "<=", high), above)]
    if others.difference(*(kept_out for _, kept_out in limits)):
        return None
    for limit in reversed(limits[:]):
        is_needed_end = any(kept_out for bound, kept_out in limits if bound.measure is limit[0].measure)
        if keeps_both_ends and is_needed_end and limit[0].measure is found[0]:
            continue
        if not others.difference(*(other[1] for other in limits if other is not limit)):
            limits = [other for other in limits if other is not limit]
    return [bound for bound, _ in limits]
