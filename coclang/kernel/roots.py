"""The roots of many equations at once, each in its own range."""

from collections.abc import Callable

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.rounding import Floats, close
from coclang.kernel.cells import Positions

# Two roots are told apart if they are more than one of this many steps apart.
STEPS = 1000
COARSE_STEPS = 8  # enough to bracket a root that is known to be alone

# The extra points beside the ends catch a root next to an end where the equation cannot be worked.
_EDGE = 1e-9

# At a root the two sides draw together; at a pole or a jump they do not.
_SHRINKAGE = 1e-6

_PRECISION = 4 * float(np.finfo(np.float64).eps)
_MOST_REFINEMENTS = 200

# Takes trial values and which equation each is for, and gives the two sides: NaN where they cannot be worked.
Sides = Callable[[Floats, Positions], tuple[Floats, Floats]]


@frozen
class Roots:
    equations: Positions  # the equation of each root, in order
    values: Floats
    workable: Positions  # for each equation, how many trial points could be worked


def trial_points(steps: int) -> Floats:
    """Return the points of a scan in so many steps, as shares of the range."""
    return np.concatenate([[0.0, _EDGE], np.arange(1, steps) / steps, [1 - _EDGE, 1.0]])


def find_roots(sides: Sides, low: Floats, high: Floats, equations: Positions, steps: int = STEPS) -> Roots:
    """Sample each range in even steps, then close in on every change of sign."""
    shares = trial_points(steps)
    trials = low[:, np.newaxis] + (high - low)[:, np.newaxis] * shares
    trials[:, -1] = high
    left, right = (
        side.reshape(trials.shape) for side in sides(trials.ravel(), np.repeat(equations, len(shares)))
    )
    gap = left - right
    # Noise must not hide a root at the very end of a range, where no change of sign can show it.
    gap[:, [0, -1]] *= ~close(left[:, [0, -1]], right[:, [0, -1]])

    row, column = np.nonzero(~np.isnan(gap))
    points, gaps = trials[row, column], gap[row, column]
    crossing = np.flatnonzero((row[1:] == row[:-1]) & (np.sign(gaps[1:]) * np.sign(gaps[:-1]) < 0))
    refined = _refine(sides, points[crossing], points[crossing + 1], equations[row[crossing]])
    noise = 1e-12 * np.maximum(np.abs(left), np.abs(right))[row[crossing], column[crossing]]
    ends = np.maximum(np.abs(gaps[crossing]), np.abs(gaps[crossing + 1]))
    nearer = np.minimum(np.abs(gaps[crossing]), np.abs(gaps[crossing + 1]))
    is_root = (np.abs(refined[1]) <= np.maximum(_SHRINKAGE * ends, noise)) & (
        np.abs(refined[1]) <= np.maximum(nearer, noise)
    )

    owners = np.concatenate([row[gaps == 0], row[crossing[is_root]]])
    values = np.concatenate([points[gaps == 0], refined[0][is_root]])
    order = np.lexsort([values, owners])
    owners, values = owners[order], values[order]
    is_new = np.ones(len(values), dtype=bool)
    is_new[1:] = (owners[1:] != owners[:-1]) | (np.diff(values) > 10 * _EDGE * (high - low)[owners[1:]])
    return Roots(equations[owners[is_new]], values[is_new], np.bincount(row, minlength=len(low)))


def _refine(sides: Sides, low: Floats, high: Floats, equations: Positions) -> tuple[Floats, Floats]:
    """Return the point in each bracket where the sign changes, to machine precision, and the gap that is left there.

    This is Chandrupatla's method. scipy has it too, but takes longer to load than most filings take to calculate.
    """
    if not len(low):
        return low, low

    def tried(trials: Floats, brackets: Positions) -> Floats:
        """Return two rows: the trials, and their gaps."""
        left, right = sides(trials, equations[brackets])
        return np.stack([trials, left - right])

    # A root at zero has no relative precision to reach, so the bracket's own size sets a floor.
    floor = float(np.min(high - low)) * 1e-16
    found, unsettled = np.empty((2, len(low))), np.arange(len(low))
    newest, opposite, share = tried(low, unsettled), tried(high, unsettled), np.full(len(low), 0.5)
    for _ in range(_MOST_REFINEMENTS):
        trial = tried(newest[0] + share * (opposite[0] - newest[0]), unsettled)
        is_same_side = np.sign(trial[1]) == np.sign(newest[1])
        dropped, opposite = np.where(is_same_side, newest, opposite), np.where(is_same_side, opposite, newest)
        newest = trial
        found[:, unsettled] = best = np.where(np.abs(newest[1]) < np.abs(opposite[1]), newest, opposite)
        width, tolerance = np.abs(opposite[0] - newest[0]), _PRECISION * np.abs(best[0]) + floor
        is_lost = np.isnan(newest[1]) & np.isnan(opposite[1])
        goes_on = (best[1] != 0) & (width >= tolerance) & ~is_lost
        if not goes_on.any():
            break
        least = 0.5 * tolerance[goes_on] / width[goes_on]
        unsettled, newest, opposite = unsettled[goes_on], newest[:, goes_on], opposite[:, goes_on]
        share = np.clip(_next_share(newest, opposite, dropped[:, goes_on]), least, 1 - least)
    return found[0], found[1]


def _next_share(newest: Floats, opposite: Floats, dropped: Floats) -> Floats:
    """Return how far across each bracket to try: by an inverse parabola where that is monotonic, else halfway."""
    (x1, f1), (x2, f2), (x3, f3) = newest, opposite, dropped
    with np.errstate(all="ignore"):
        along, rise = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2)
        share = f1 / (f1 - f2) * f3 / (f3 - f2) - (x3 - x1) / (x2 - x1) * f1 / (f3 - f1) * f2 / (f2 - f3)
        return np.where((1 - np.sqrt(1 - along) < rise) & (rise < np.sqrt(along)), share, 0.5)
