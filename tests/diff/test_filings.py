"""The example filings, compared. The ends of each comparison are published figures."""

from functools import cache
from itertools import permutations
from math import fsum

import pytest
from comparisons import FILINGS, effects_of, filing

from coclang.cli.diff_report import as_text
from coclang.diff import compare
from coclang.evaluate import headlines

YEARS = [
    ("nc2019", "nc2020", "lcm.formula"),
    ("ncci2007", "fl2023", "cost_of_capital"),
    ("nc2020", "nc2020-alternative", "rate_level_change"),
]


@cache
def compared(old, new, target):
    return compare(filing(old), filing(new), target)


def multiplier(differential, lae, acquisition, uncollectible, constants):
    """The Rate Bureau's form, with its roundings. No figure here falls on a tie."""
    expenses = round(0.05 + acquisition + 0.0266 + 0.055 + uncollectible, 3)
    return round(differential * round(1 / (1 + lae), 3) / ((1 - expenses) * constants), 3)


def test_north_carolina_from_2019_to_2020():
    years = {
        "modification.differential": (2.021, 2.148),
        "lae_provision": (0.18, 0.19),
        "lcm.other_acquisition": (0.245, 0.241),
        "lcm.uncollectible": (0.058, 0.062),
        "lcm.constants_factor": (1.142, 1.169),
    }

    def gain(order, name):
        before, after = (order[: order.index(name) + more] for more in (0, 1))
        worths = [
            multiplier(*(new if line in made else old for line, (old, new) in years.items()))
            for made in (before, after)
        ]
        return worths[1] - worths[0]

    orders = list(permutations(years))
    expected = {name: fsum(gain(order, name) for order in orders) / len(orders) for name in years}
    found = compared(*YEARS[0])
    effects = {name: effect for name, effect in effects_of(found).items() if effect}
    assert (found.attribution.old, found.attribution.new) == pytest.approx((2.653, 2.732))
    assert effects == pytest.approx(expected)
    assert (
        effects["modification.differential"] > 0 > effects["lae_provision"] > effects["lcm.constants_factor"]
    )
    assert effects["lcm.other_acquisition"] == pytest.approx(-effects["lcm.uncollectible"], abs=0.001)


def test_ncci_from_2007_to_2023():
    found = compared(*YEARS[1])
    assert found.attribution.old == pytest.approx(0.1082, abs=0.00005)
    # NCCI prints 9.32%, from yields that it does not print in full. These are the figures that it does print.
    assert found.attribution.new == pytest.approx(0.85 * (0.0183 + 0.0866) + 0.15 * 0.0335 * 0.79)
    text = " ".join(as_text(found).split())
    for words in (
        "Cost of equity: DCF estimate dropped",
        "became weighted average cost of capital; brings in cost of debt before tax (3.35%)",
        "Risk-free rate: 3.80% became 1.83%",
        "Market risk premium: now uses mean Treasury yield (3.45%)",
        "Property/casualty insurers: 5 companies joined, 13 left",
    ):
        assert words in text


def test_the_alternative_has_one_cause():
    found = compared("nc2020", "nc2020-alternative", None)
    assert [(str(change.kind), change.name) for change in found.changes if change.kind != "text"] == [
        ("selection", "profit_provision")
    ]
    assert (found.attribution.old, found.attribution.new) == pytest.approx((-0.076, -0.092))
    assert effects_of(found) == pytest.approx({"profit_provision": -0.016})


@pytest.mark.parametrize(("old", "new", "target"), YEARS)
def test_effects_sum_and_swapping_the_sides_negates_them(old, new, target):
    forward, backward = compared(old, new, target), compared(new, old, target)
    effects = effects_of(forward)
    assert fsum(effects.values()) == pytest.approx(
        forward.attribution.new - forward.attribution.old, abs=1e-12
    )
    assert effects_of(backward) == pytest.approx(
        {name: -effect for name, effect in effects.items()}, abs=1e-12
    )


@pytest.mark.parametrize("year", YEARS)
def test_a_year_fits_a_screen(year):
    lines = as_text(compared(*year)).splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize("name", FILINGS)
def test_a_filing_against_itself_is_empty(name):
    found = compare(filing.__wrapped__(name), filing(name), headlines(filing(name))[0])
    assert (found.changes, found.attribution.effects) == ((), ())
