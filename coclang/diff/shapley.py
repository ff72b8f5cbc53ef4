"""Shapley values: what each cause adds to a total, averaged over the orders in which the causes might be applied."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from itertools import accumulate, count
from math import comb, fsum

import numpy as np

from coclang.base.frozen import frozen

MOST_EXACT = 12

_SEED = 0
_PAIRS_AT_ONCE = 16  # fewer would give a poor estimate of the error
_MOST_TRIALS = 3_000
_PRECISION = 0.0025  # the standard error that is aimed for, as a share of the sum of the values' sizes

Worth = Callable[[int], float]  # of a set of causes, as bits
Prepare = Callable[[Sequence[int]], None]  # is told which sets will be asked for next
Progress = Callable[[int, int], None]  # how many sets have been tried, and the most that may be


@frozen
class Shares:
    values: list[float]
    standard_errors: list[float]
    orders: int = 0  # how many were sampled; 0 if the values are exact
    draws: Sequence[Sequence[float]] = ()  # then, the estimates of the values from each pair of orders


def shares(
    causes: int, worth: Worth, progress: Progress | None = None, prepare: Prepare = lambda sets: None
) -> Shares:
    is_exact, tried = causes <= MOST_EXACT, count(1)
    most = 2**causes if is_exact else _MOST_TRIALS

    def counted_worth(members: int) -> float:
        if progress:
            progress(min(next(tried), most), most)
        return worth(members)

    return (_exact if is_exact else _sampled)(causes, counted_worth, prepare)


def _exact(causes: int, worth: Worth, prepare: Prepare) -> Shares:
    prepare(range(2**causes))
    sets = np.arange(2**causes)
    worths = np.array([worth(members) for members in range(len(sets))])
    weights = np.array([1 / (causes * comb(causes - 1, size)) for size in range(causes)])
    values = []
    for cause in range(causes):
        without = sets[sets & (1 << cause) == 0]
        gains = worths[without | (1 << cause)] - worths[without]
        values.append(fsum(gains * weights[np.bitwise_count(without)]))
    return Shares(values, [0.0] * causes)


def _sampled(causes: int, worth: Worth, prepare: Prepare) -> Shares:
    """Estimate the values from random orders, whose gains each sum to the whole. Each order is paired with its
    reverse, which makes the mean exact where causes interact only in pairs."""
    chance, order = random.Random(_SEED), list(range(causes))
    pairs: list[list[float]] = []
    while True:
        orders = []
        for _ in range(_PAIRS_AT_ONCE):
            chance.shuffle(order)
            orders.append(order[:])
        ways = [*orders, *(drawn[::-1] for drawn in orders)]
        prepare([members for way in ways for members in accumulate(1 << cause for cause in way)])
        for drawn in orders:
            forward, backward = _gains(drawn, worth), _gains(drawn[::-1], worth)
            pairs.append([(one + other) / 2 for one, other in zip(forward, backward, strict=True)])
        values, errors = np.mean(pairs, axis=0), np.std(pairs, axis=0, ddof=1) / len(pairs) ** 0.5
        if errors.max() <= _PRECISION * np.abs(values).sum() or 2 * len(pairs) * causes >= _MOST_TRIALS:
            return Shares(values.tolist(), errors.tolist(), 2 * len(pairs), pairs)


def _gains(order: list[int], worth: Worth) -> list[float]:
    gains, members, before = [0.0] * len(order), 0, worth(0)
    for cause in order:
        members |= 1 << cause
        after = worth(members)
        gains[cause], before = after - before, after
    return gains
