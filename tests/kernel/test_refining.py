"""The search for roots, against scipy's."""

import numpy as np
import pytest
from scipy.optimize import brentq

from coclang.kernel.roots import find_roots


@pytest.mark.parametrize("side", [np.exp, np.cbrt, lambda x: x**9, lambda x: (1 + x) ** -30, np.arctan])
def test_many_roots_at_once_are_those_that_scipy_finds_one_by_one(side):
    wanted = side(np.random.default_rng(1).uniform(0.01, 1.9, 50))
    count = len(wanted)
    roots = find_roots(
        lambda trials, which: (side(trials), wanted[which]),
        np.zeros(count),
        np.full(count, 2.0),
        np.arange(count),
        8,
    )
    expected = [brentq(lambda x, one=one: side(x) - one, 0, 2, xtol=1e-300, maxiter=500) for one in wanted]
    assert roots.values == pytest.approx(expected, rel=1e-13)
