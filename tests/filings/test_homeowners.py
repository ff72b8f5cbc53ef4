"""The homeowners example, against a calculation from its data files that uses nothing of coclang."""

import csv
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

import numpy as np
import pytest
from support import PROJECT

import coclang

FOLDER = PROJECT / "filings"
WINDOWS = (20, 16, 12, 8)
# Each rate change, at its time in years.
RATE_CHANGES = {2020.75: 0.04, 2022.0: 0.055, 2023.5: 0.07, 2024.5: 0.045}
ROOFS = {"New": (0.30, 0.86 / 0.90), "Middle": (0.48, 1.0), "Old": (0.22, 1.16 / 1.10)}


def read(name):
    with (FOLDER / "homeowners" / "data" / f"{name}.csv").open(newline="") as file:
        columns = list(zip(*list(csv.reader(file))[1:], strict=True))
    return [np.array(cells, float) if cells[0].replace(".", "").isdigit() else cells for cells in columns]


@np.vectorize
def rounded(value, places):
    return float(Decimal(f"{value:.12g}").quantize(Decimal(10) ** -places, ROUND_HALF_UP))


def trend_figures():
    _, premium, frequency, severity = read("trend")
    pure_premium = rounded(frequency * severity / 100, 2)
    times, found = np.arange(20) / 4, {}
    for name, series in zip(
        ("premium", "frequency", "severity", "pure_premium"),
        (premium, frequency, severity, pure_premium),
        strict=True,
    ):
        points = [(times[-n:], np.log(series[-n:])) for n in WINDOWS]
        found[f"{name}_fits.fits.trend"] = [np.expm1(np.polyfit(x, y, 1)[0]) for x, y in points]
        found[f"{name}_fits.fits.r_squared"] = [np.corrcoef(x, y)[0, 1] ** 2 for x, y in points]
    found["pure_premium_fit.curve.fitted"] = np.exp(
        np.polyval(np.polyfit(times, np.log(pure_premium), 1), times)
    )
    return found


def on_level_factor(year):
    """Write a policy in each of many small steps, and add up what each earns in the year ending that June."""
    written = year - 1.5 + (np.arange(9_600) + 0.5) / 4_800
    earned = 1 - abs(written - (year - 0.5))
    level = np.prod(
        [np.where(written >= time, 1 + change, 1) for time, change in RATE_CHANGES.items()], axis=0
    )
    return np.prod([1 + change for change in RATE_CHANGES.values()]) / np.average(level, weights=earned)


def developed():
    """Return the latest losses of the five years, and their factors to ultimate."""
    triangle = np.full((7, 5), np.nan)
    for year, evaluated, amount in zip(*read("losses"), strict=True):
        first, last = date.fromisoformat(year).year, date.fromisoformat(evaluated).year
        triangle[first - 2019, last - first] = amount
    links = [rounded(triangle[: 6 - k, k + 1].sum() / triangle[: 6 - k, k].sum(), 3) for k in range(4)]
    factors = [1.0]
    for link in reversed([1.125, *links[1:]]):
        factors.append(float(rounded(factors[-1] * link, 3)))
    return np.array([triangle[2 + k, 4 - k] for k in range(5)]), np.array(factors)


def indication_figures():
    _, house_years, earned, claims = read("experience")
    on_level = np.array([on_level_factor(year) for year in range(2021, 2026)])
    current = rounded(earned * on_level, 0)
    to_latest = read("trend")[1][-1] / rounded(current / house_years, 2)
    premium = rounded(current * rounded(to_latest * 1.03**1.75, 3), 0)
    reported, to_ultimate = developed()
    losses = rounded(reported * to_ultimate * rounded(1.05 ** np.arange(4, -1, -1) * 1.04**2.25, 3), 0)
    _, insured, catastrophes = read("catastrophes")
    load = rounded(rounded(np.mean(catastrophes / insured), 3) * insured[-1] * 1.04**2.25 / premium[-1], 3)
    lae = rounded((366 + 371 + 378) / (3214 + 3018 + 3127), 3)
    loss_ratio = rounded((rounded(losses.sum() / premium.sum(), 3) + load) * (1 + lae), 3)
    fixed = 0.75 * (0.052 + 0.064) + 0.25 * 0.028
    change = rounded((loss_ratio + fixed) / (1 - (0.274 - fixed) - 0.05) - 1, 3)
    credibility = rounded(np.sqrt(claims.sum() / 1082), 3)
    complement = rounded((1 + rounded(1.04 / 1.03 - 1, 3)) ** 1.75 - 1, 3)
    return {
        "experience.on_level": on_level,
        "experience.premium": premium,
        "experience.to_ultimate": to_ultimate,
        "experience.projected": losses,
        "catastrophe.load": load,
        "indication.loss_ratio": loss_ratio,
        "indication.change": change,
        "weighting.change": rounded(credibility * change + (1 - credibility) * complement, 3),
    }


def territory_figures():
    names, current, in_force, premium, losses, claims = read("territories")
    relative = rounded(losses / premium / (losses.sum() / premium.sum()), 3)
    weighted = rounded(1 + rounded(np.sqrt(claims / 1082), 3) * (relative - 1), 3)
    indicated = rounded(current * weighted / weighted[names.index("Metro")], 3)
    # Move the base rate until the capped premium is what is needed.
    base = 1.0
    for _ in range(200):
        factors = np.clip(base * indicated / current, 1, 1.15)
        base *= 1.08 / np.average(factors, weights=in_force)

    _, territories, roofs, before = read("policies")
    off_balance = 1 / sum(share * ratio for share, ratio in ROOFS.values())
    by_policy = [factors[names.index(t)] * ROOFS[roof][1] for t, roof in zip(territories, roofs, strict=True)]
    after = rounded(before * by_policy * off_balance, 0)
    bands = (after - before) * 20 // before
    return {
        "territories.indicated": indicated,
        "rates.classes.change": factors - 1,
        "rates.classes.proposed": current * factors / base,
        "base_change": base * off_balance - 1,
        "policies.proposed": after,
        "spread.bands.number": [np.count_nonzero(bands == band) for band in range(-2, 6)],
    }


@cache
def filing():
    return coclang.load(FOLDER / "homeowners.coc")


@pytest.mark.parametrize("figures", [trend_figures, indication_figures, territory_figures])
def test_its_figures_agree_with_an_independent_calculation(figures):
    for name, expected in figures().items():
        found = filing()[name]
        found = list(found.values()) if isinstance(found, dict) else found
        assert found == pytest.approx(np.asarray(expected).tolist(), rel=1e-9), name
