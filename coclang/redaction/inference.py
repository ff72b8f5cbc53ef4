"""The secrets that a reader could work out from the released figures and the public ones.

Each secret number is moved a little, and the released figures are watched. A secret is given away if some combination
of them moves with it and with no other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coclang.base.diagnostics import Diagnostic, warning
from coclang.base.frozen import frozen
from coclang.base.rounding import Floats
from coclang.base.words import join
from coclang.evaluate import Compilation, Evaluation
from coclang.graph import ids
from coclang.graph.model import Sort
from coclang.kernel.values import Value

_STEP = 1e-6  # of a secret's size
_NOISE = 1e-4
_VAGUE = 0.1  # an error of this share of a secret's size tells little
_MOST_CELLS = 60  # of one column that are moved singly; the others move together


@frozen
class _Unknown:
    name: str
    value: Value
    places: list[int]


def giveaways(compilation: Compilation) -> Iterator[Diagnostic]:
    """Warn of each confidential line or column of which a figure can be worked out."""
    graph, secrets = compilation.graph, compilation.secrets
    reached = graph.upstream(secrets.released)
    rounded = (graph.nodes[name] for name in reached if graph.nodes[name].round_to)
    exact = compilation.evaluation.revised(replace(node, round_to=None) for node in rounded)
    released = [name for name in secrets.released if (value := exact.get(name)) and value.kind.is_number]
    released = [name for name in released if graph.nodes[name].sort not in (Sort.ROWS, Sort.SCREEN)]
    inputs = [
        name
        for name in secrets.marked
        if name in reached and secrets.nodes.isdisjoint(_operands(exact, name))
    ]
    unknowns = [unknown for name in inputs for unknown in _unknowns(exact, name)]
    if not (released and unknowns):
        return
    before = _figures(exact, released)
    owners = np.repeat(released, [len(cells) for cells in before])
    moves = np.column_stack([_moves(exact, unknown, released, before) for unknown in unknowns])
    is_moved = np.abs(moves).max(axis=1) > 0
    moves, owners = moves[is_moved], owners[is_moved]
    scales = np.abs(moves).max(axis=1)
    moves = moves / scales[:, np.newaxis]
    steps = np.array([step.value if (step := graph.nodes[name].round_to) else 0 for name in owners])
    told: set[str] = set()
    for place, unknown in enumerate(unknowns):
        weights = (
            _combination(moves, place) if len(unknown.places) == 1 and unknown.name not in told else None
        )
        # The weights magnify each figure's rounding, which may leave the secret as good as unknown.
        if weights is not None and _STEP * np.abs(weights) @ (steps / scales) / 2 < _VAGUE:
            told.add(unknown.name)
            yield _warning(
                compilation, unknown, list(dict.fromkeys(owners[np.abs(weights) > _NOISE].tolist()))
            )


def _operands(evaluation: Evaluation, name: str) -> set[str]:
    nodes = evaluation.graph.nodes
    return {one for one in nodes[name].formula.inputs if nodes[one].sort not in (Sort.ROWS, Sort.SCREEN)}


def _unknowns(evaluation: Evaluation, name: str) -> Iterator[_Unknown]:
    node = evaluation.graph.nodes[name]
    value = evaluation.unscreened(name)
    if value and value.kind.is_number and not value.columns and node.sort not in (Sort.ROWS, Sort.SCREEN):
        places = np.flatnonzero(~np.isnan(value.cells[0])).tolist()
        yield from (_Unknown(name, value, [place]) for place in places[:_MOST_CELLS])
        if rest := places[_MOST_CELLS:]:
            yield _Unknown(name, value, rest)


def _figures(evaluation: Evaluation, released: list[str]) -> list[Floats]:
    return [value.visible[0] if (value := evaluation.get(name)) else np.empty(0) for name in released]


def _moves(evaluation: Evaluation, unknown: _Unknown, released: list[str], before: list[Floats]) -> Floats:
    """Return how far each released figure moves with one secret."""
    cells = unknown.value.cells.copy()
    cells[0, unknown.places] += _STEP * (np.nanmax(np.abs(cells)) or 1)
    after = _figures(evaluation.pinning({unknown.name: replace(unknown.value, cells=cells)}), released)
    moves = [new - old if len(new) == len(old) else 0 * old for new, old in zip(after, before, strict=True)]
    return np.nan_to_num(np.concatenate(moves))


def _combination(moves: Floats, place: int) -> Floats | None:
    """Return the weights on the released figures that leave one secret alone, if there are any."""
    alone = np.eye(moves.shape[1])[place]
    weights: Floats = np.linalg.lstsq(moves.T, alone, rcond=_NOISE)[0]
    return weights if np.abs(moves.T @ weights - alone).max() < _NOISE else None


def _warning(compilation: Compilation, unknown: _Unknown, released: list[str]) -> Diagnostic:
    name, rows = ids.owner_of(unknown.name), unknown.value.rows
    what = f"`{name}[{rows.spelled(unknown.places[0])}]`" if rows else f"`{name}`"
    return warning(
        f"{join([f'`{one}`' for one in released], most=4)} and the public figures give away {what}",
        compilation.secrets.released[released[0]].span,
        "release a figure that several secrets go into, or withhold one of its other inputs",
        tag=f"gives away {name}",
    )
