"""Fitting names into a chart so that no two touch. Lengths are in points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil

from coclang.base.escaping import blank_unprintable
from coclang.layout.fonts import Typeface

SIZE = 9.0
LEADING = 1.2
_SMALLEST = 6.0
_GAP = 8.0  # between names along the foot
_NAME_WIDTHS = (175.0, 230.0)  # beside rows
_SAMPLE = 46.0  # what each column of a key takes besides its names


def wrapped(text: str, room: float, face: Typeface, size: float = SIZE) -> str:
    lines: list[str] = []
    for word in blank_unprintable(text).split():
        if lines and size * face.width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def width_of(names: Sequence[str], face: Typeface) -> float:
    return SIZE * max((face.width(line) for name in names for line in name.split("\n")), default=0)


def line_count(name: str) -> int:
    return name.count("\n") + 1


def along_foot(names: Sequence[str], length: float, face: Typeface) -> dict[int, str]:
    """Return names by position, wrapped. If a word is wider than its room, only every so many are named."""
    room = length / max(len(names), 1)
    every = ceil((width_of(" ".join(names).split(), face) + _GAP) / room)
    return {at: wrapped(names[at], every * room - _GAP, face) for at in range(0, len(names), every)}


def beside_rows(names: Sequence[str], length: float, face: Typeface) -> tuple[dict[int, str], float]:
    """Return names by position, and their size. Crowded ones are set smaller, and as a last resort thinned."""
    room = length / (len(names) + 1)
    tries = [(size, width) for size in (SIZE, 8.0, 7.0, _SMALLEST) for width in _NAME_WIDTHS]
    for size, width in tries:
        fitted = [wrapped(name, width, face, size) for name in names]
        every = ceil(max(map(line_count, fitted), default=1) * LEADING * size / room)
        if every == 1:
            break
    return dict(list(enumerate(fitted))[::every]), size


def key_columns(names: Sequence[str], length: float, face: Typeface) -> int:
    """Return the most columns of a key that fit, evened out over its rows. Each is filled from the top down."""
    for rows in range(1, len(names)):
        count = ceil(len(names) / rows)
        depth, deeper = divmod(len(names), count)
        ends = accumulate((depth + (column < deeper) for column in range(count)), initial=0)
        if sum(width_of(names[start:end], face) + _SAMPLE for start, end in pairwise(ends)) <= length:
            return count
    return 1


def spread(centers: Sequence[float], heights: Sequence[float], length: float) -> list[float]:
    """Move labels, given from the lowest up, until they are clear of one another and between 0 and `length`."""
    below = [0.0, *accumulate(heights)]
    # Once the heights below each are taken away, the positions need only be in order: pool those that are not.
    pools: list[list[float]] = []
    for center, height, under in zip(centers, heights, below, strict=False):
        pools.append([center - height / 2 - under])
        while len(pools) > 1 and sum(pools[-2]) / len(pools[-2]) > sum(pools[-1]) / len(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [min(max(sum(pool) / len(pool), 0), length - below[-1]) for pool in pools for _ in pool]
    return [start + under + height / 2 for start, under, height in zip(starts, below, heights, strict=False)]
