"""Rounding and comparison as decimal arithmetic would have them, on binary floats.

One tolerance sheds binary noise: 1.005 is held as 1.00499999999999989, and still rounds to 1.01.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

TOLERANCE = 1e-13

# For very large numbers the relative tolerance would reach a whole step.
_MOST_SLACK = 1e-3
_MOST_PLACES = 9  # of a step that does not divide 1

Floats = NDArray[np.float64]


def _slack(steps: Floats) -> Floats:
    return np.minimum(np.abs(steps) * TOLERANCE, _MOST_SLACK)


def _as_fraction(step: Floats | float) -> tuple[Floats, Floats]:
    """Write a step as a fraction: 0.001 as 1 / 1000. One that is no short fraction is put over 1."""
    per_unit = np.divide(1.0, step)
    found = close(per_unit, np.rint(per_unit))
    top, bottom = np.where(found, 1.0, step), np.where(found, np.rint(per_unit), 1.0)
    for places in range(_MOST_PLACES + 1):
        if found.all():
            break
        scaled = np.multiply(step, 10.0**places)
        is_whole = close(scaled, np.rint(scaled)) & ~found
        top, bottom = np.where(is_whole, np.rint(scaled), top), np.where(is_whole, 10.0**places, bottom)
        found = found | is_whole
    return top, bottom


_one_as_fraction = lru_cache(maxsize=64)(_as_fraction)


def round_to(values: Floats | float, step: Floats | float) -> Floats:
    """Round to the nearest multiple of `step`, with halves away from zero."""
    with np.errstate(all="ignore"):
        # 1063 / 1000 is the float nearest 1.063, which 1063 * 0.001 need not be.
        top, bottom = _one_as_fraction(step) if isinstance(step, float) else _as_fraction(step)
        steps = np.abs(values) * bottom / top
        whole = np.floor(steps)
        whole = whole + (steps - whole + _slack(steps) >= 0.5)
        return np.where(steps < 2.0**52, np.copysign(whole * top / bottom, values), values) + 0.0


def round_one(value: float, places: int) -> float:
    """Round one number to a count of decimals, as `round_to` would. Away from a tie, Python's is quicker."""
    steps = abs(value) * 10.0**places
    if steps < 1e12 and abs(steps % 1 - 0.5) > 2 * _MOST_SLACK:
        return round(float(value), places) + 0.0
    return float(round_to(value, 10.0**-places))


def floor(values: Floats) -> Floats:
    nearest = np.rint(values)
    return np.where(np.abs(values - nearest) <= _slack(values), nearest, np.floor(values)) + 0.0


def ceil(values: Floats) -> Floats:
    return 0.0 - floor(-values)


def close(left: Floats | float, right: Floats | float) -> NDArray[np.bool_]:
    """Whether numbers are equal but for binary noise."""
    scale = np.maximum(np.abs(left), np.abs(right))
    return np.asarray(np.abs(np.subtract(left, right)) <= np.minimum(scale * TOLERANCE, _MOST_SLACK))


def part_way(low: Floats, high: Floats, share: Floats | float) -> Floats:
    """Return the point that lies a share of the way from `low` to `high`."""
    return settle(low + (high - low) * share, np.fmax(np.abs(low), np.abs(high)))


def settle(total: Floats, scale: Floats) -> Floats:
    """Shed the noise that cancellation magnifies in a sum whose largest term is `scale`.

    1.0005 - 1 comes to 0.00049999999999994493, too far from the tie for the tolerance to see it. A sum
    that is within the noise of its terms from a short decimal is taken to be that decimal.
    """
    canceled = np.abs(total) < scale * 0.125
    if not canceled.any():
        return total
    sums, size = total[canceled], np.broadcast_to(scale, total.shape)[canceled]
    per_unit = 10.0 ** np.clip(11 - np.floor(np.log10(size)), 0, 22)
    short = np.rint(sums * per_unit) / per_unit
    settled = total.copy()
    settled[canceled] = np.where(np.abs(short - sums) <= 3 * np.spacing(size), short, sums) + 0.0
    return settled
