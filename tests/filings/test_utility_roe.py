"""The utility's figures, calculated again from its data files without coclang."""

import csv
from statistics import linear_regression, mean, median

import pytest
from scipy.optimize import brentq
from support import PROJECT, compile_text

import coclang

DATA = PROJECT / "filings" / "utility-roe" / "data"
RISK_FREE, ECONOMY = 0.046, 0.042


def number(text):
    try:
        return float(text.strip("$%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return text


def rows_of(name):
    with (DATA / name).open(newline="") as file:
        return [{word: number(text) for word, text in row.items()} for row in csv.DictReader(file)]


PEERS = [row for row in rows_of("companies.csv") if row["company"] not in ("Larch", "Poplar", "Willow")]
PRICES = rows_of("prices.csv")


def dividend_yield(peer, days):
    closes = sorted((row["date"], row["close"]) for row in PRICES if row["company"] == peer["company"])
    return peer["dividend"] / mean(close for _, close in closes[-days:])


def forecasts(peer):
    return peer["consensus"], peer["survey"], peer["vendor"]


def constant_growth(current, growth):
    return current * (1 + growth / 2) + growth


def three_stage(current, growth):
    """Discount each of 1,500 dividends, with no formula for the tail."""
    rates = [growth] * 5 + [growth + (ECONOMY - growth) * step / 6 for step in range(1, 6)] + [ECONOMY] * 1490

    def value(cost):
        total, worth = 0, current
        for rate in rates:
            worth *= (1 + rate) / (1 + cost)
            total += worth
        return total

    return brentq(lambda cost: value(cost) - 1, 0.06, 0.2)


def zone_of(results, premium):
    kept = [one for one in results if 0.059 + 0.2 * premium <= one <= 2 * median(results)]
    return min(kept), max(kept)


@pytest.fixture(scope="module")
def filing():
    return coclang.load(PROJECT / "filings" / "utility-roe.coc")


@pytest.mark.parametrize("days", [30, 90, 180])
@pytest.mark.parametrize(("column", "choose"), [("low", min), ("mean", mean), ("high", max)])
def test_the_constant_growth_model(filing, days, column, choose):
    results = (constant_growth(dividend_yield(peer, days), choose(forecasts(peer))) for peer in PEERS)
    assert filing[f"constant.{column}[{days}]"] == pytest.approx(round(mean(results), 4))


def test_the_other_models(filing):
    stocks = [row for row in rows_of("index.csv") if row["yield"] > 0 and 0 < row["growth"] <= 0.2]
    market = sum(row["cap"] * constant_growth(row["yield"], row["growth"]) for row in stocks)
    premium = round(market / sum(row["cap"] for row in stocks), 4) - RISK_FREE
    beta, history = mean(peer["beta"] for peer in PEERS), rows_of("authorized.csv")
    fit = linear_regression([row["treasury"] for row in history], [row["authorized"] for row in history])
    on_average = (peer["book_return"] / mean([1, 1 / (1 + peer["equity_growth"])]) for peer in PEERS)
    rounded = {
        "multi_stage": mean(three_stage(dividend_yield(peer, 90), mean(forecasts(peer))) for peer in PEERS),
        "capm": RISK_FREE + beta * premium,
        "ecapm": RISK_FREE + (0.25 + 0.75 * beta) * premium,
        "earnings": mean(on_average),
        "flotation": mean(dividend_yield(peer, 90) for peer in PEERS) * 3 / 97,
    }
    assert filing.values(*rounded) == pytest.approx(
        {name: round(value, 4) for name, value in rounded.items()}
    )
    point = fit.intercept + fit.slope * RISK_FREE
    assert filing["risk_premium"] == pytest.approx(point)

    two_step = [
        dividend_yield(peer, 180) * (1 + peer["consensus"] / 2) + 0.8 * peer["consensus"] + 0.2 * ECONOMY
        for peer in PEERS
    ]
    sizes = [0.009 if peer["cap"] < 10_000 else 0.005 if peer["cap"] < 30_000 else -0.001 for peer in PEERS]
    capm = [RISK_FREE + peer["beta"] * premium + size for peer, size in zip(PEERS, sizes, strict=True)]
    zones = [zone_of(two_step, premium), zone_of(capm, premium)]
    half = mean(high - low for low, high in zones) / 2
    low, high = map(mean, zip(*zones, (point - half, point + half), strict=True))
    assert filing["zone.low"] == pytest.approx(low)
    assert filing["zone.upper_third"] == pytest.approx(low + (high - low) * 2 / 3)
    assert filing['dcf_zone.companies.test["Elm"]'] == "Low"


def test_the_overall_return(filing):
    debt = (9_750 + 240 + 19_800 + 170 + 22_600 + 4_700 / 30) / (1_150_000 - 12_200)
    assert filing["overall"] == pytest.approx(round(0.52 * 0.1025 + 0.48 * debt, 4))


@pytest.mark.parametrize(
    ("second", "days", "message"),
    [("2025-01-01", 2, "run oldest first"), ("2025-01-03", 3, "at least `days`")],
)
def test_an_average_of_the_wrong_days_is_refused(second, days, message):
    text = f"""
    table p key name, date {{
      | name | date | close |
      | "A" | 2025-01-02 | 1 |
      | "A" | {second} | 2 |
    }}
    x = latest_average(p.close, {days}, p.name, p.date).mean["A"]
    """
    assert any(message in found.message for found in compile_text(text).diagnostics() if found.is_error)
