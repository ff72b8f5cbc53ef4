"""The investment, capital, pro forma and IRR methods on other data than the filings', and outside their domains."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compile_text

from coclang.api import Filing

PERIODS = """time,written_share,earned_share,collected_share,dividend_share
0,0%,0%,0%,0%
0.5,50%,12.5%,30%,0%
1,100%,50%,70%,0%
2,100%,100%,100%,100%
3,100%,100%,100%,100%
4,100%,100%,100%,100%
"""
PAYOUT = "age,paid_share,irs_factor\n0,0%,1\n1,40%,0.9\n2,70%,0.92\n3,90%,0.95\n4,100%,0.98\n"
YEARS = "accident_year,paid_share,discount_factor\n2018,40%,0.9\n2017,80%,0.95\n2016,100%,1\n"
ASSETS = "asset,share,yield,tax_rate\nBonds,80%,4%,21%\nStocks,20%,9%,18%\n"
FILES = {"periods.csv": PERIODS, "payout.csv": PAYOUT, "years.csv": YEARS, "assets.csv": ASSETS}

TABLES = "".join(f'table {name.removesuffix(".csv")} from "{name}"\n' for name in FILES)
IRR = "model = irr_model(periods, payout, cost = 9%, yield = 3%, reserve_to_surplus = 2, tax_rate = 21%)"
TAX = "tax = additional_tax(years, 60%, unearned_current = 40%, premium_growth = 5%, corporate_rate = 21%)"
PORTFOLIO = "portfolio = portfolio_yield(assets.share, assets.yield, assets.tax_rate, 0.2%, 21%)"


def load(text, **files):
    return compile_text(TABLES + text, FILES | {f"{name}.csv": content for name, content in files.items()})


def values(text, **files):
    compilation = load(text, **files)
    assert compilation.diagnostics() == []
    return Filing(compilation).values()


def complaint(text, **files):
    errors = [found for found in load(text, **files).diagnostics() if found.is_error]
    assert errors
    return "\n".join(error.message for error in errors)


def reversed_rows(text):
    heading, *rows = text.splitlines()
    return "\n".join([heading, *reversed(rows)])


def with_column(text, name):
    heading, *rows = text.splitlines()
    return "\n".join([f"{heading},{name}", *(f"{row},7" for row in rows)])


def test_shares_may_be_amounts():
    amounts = ASSETS.replace("80%", "400").replace("20%", "100")
    # 80% x 4% x 0.79 + 20% x 9% x 0.82 - 0.2% x 0.79
    assert values(PORTFOLIO, assets=amounts)["portfolio.net_post_tax"] == pytest.approx(0.03846)


def test_allocated_surplus_adds_up_to_the_whole():
    found = values("table lines from 1..7 key n { part = allocated_surplus(900, n ^ 2, n, sum(n ^ 2 + n)) }")
    assert sum(found["lines.part"].values()) == pytest.approx(900)


def test_level_premium_adds_no_tax():
    found = values(TAX.replace("growth = 5%", "growth = 0%"))
    assert found["tax.additional"] == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("years", [YEARS, reversed_rows(YEARS), with_column(YEARS, "age")])
def test_additional_tax_depends_on_neither_order_nor_other_columns(years):
    discount = 0.6 * (0.6 * 0.1 + 0.2 * 0.05 / 1.05)
    expected = 0.21 * (0.2 * 0.4 + discount) * (1 - 1 / 1.05)
    assert values(TAX, years=years)["tax.additional"] == pytest.approx(expected)


def test_irr_model_gives_the_flows_of_the_cas_study_note():
    """Two claims of $500 on $1,000 of premium, both reserved at once, return 30% with no underwriting profit."""
    found = values(
        "model = irr_model(periods, payout, 30%, 10%, 2, tax_rate = 0%, timing = 0, premium = $1,000)",
        periods=PERIODS.splitlines()[0] + "\n0,1,1,1,1\n1,1,1,1,1\n2,1,1,1,1\n",
        payout="age,paid_share,irs_factor\n0,0%,1\n1,50%,1\n2,100%,1\n",
    )
    assert found["model.provision"] == pytest.approx(0, abs=1e-12)
    assert list(found["model.flows.capital_flow"].values()) == pytest.approx([-500, 400, 325])


def test_irr_model_ignores_other_columns():
    crowded = with_column(with_column(PERIODS, "span"), "premium")
    assert values(IRR, periods=crowded)["model.provision"] == values(IRR)["model.provision"]


TIMES, MATURITIES = [0, 1, 3], [0.25, 2, 5, 10]
FORECAST = """
table forecast from "forecast.csv" stack yield by maturity key time, maturity
table holdings {
  | asset   | share | maturity | term | spread | tax_rate |
  | "Cash"  | 5%    | 0.25     | 0    | 0.1%   | 21%      |
  | "Notes" | 30%   | 1.5      | 1.5  | 0.5%   | 21%      |
  | "Bonds" | 50%   | 7        | 7    | 1.2%   | 5.25%    |
  | "Stock" | 15%   | 5        | 0    | 8%     | 18%      |
}
table rates from periods {
  opens = lag(time, fill = 0)
  cost = wacc(forecast_yield(opens, 5, forecast) + 8%, forecast_yield(opens, 10, forecast) + 1.5%, 85%, 21%)
  yield = forecast_portfolio_yield(opens, holdings, forecast, 0.2%, 21%)
}
model = irr_model(periods, payout, rates.cost, rates.yield, reserve_to_surplus = 2, tax_rate = 21%)
rate = irr(model.flows.capital_flow, model.flows.time - model.flows.span / 2)
"""
HOLDINGS = [
    (0.05, 0.25, 0, 0.001, 0.21),
    (0.3, 1.5, 1.5, 0.005, 0.21),
    (0.5, 7, 7, 0.012, 0.0525),
    (0.15, 5, 0, 0.08, 0.18),
]


@settings(max_examples=8)
@given(st.lists(st.integers(10, 600), min_size=12, max_size=12))
def test_dynamic_model_follows_a_treasury_forecast(points):
    curves = np.reshape(points, (3, 4)) / 10_000
    rows = [
        ",".join([str(time), *(f"{point:.2%}" for point in curve)])
        for time, curve in zip(TIMES, curves, strict=True)
    ]
    found = values(FORECAST, forecast="\n".join(["time,0.25 years,2 years,5 years,10 years", *rows]))

    def treasury(time, maturity):
        return np.interp(time, TIMES, [np.interp(maturity, MATURITIES, curve) for curve in curves])

    def portfolio(time):
        return -0.002 * 0.79 + sum(
            share * (treasury(time - time % term if term else time, maturity) + spread) * (1 - tax)
            for share, maturity, term, spread, tax in HOLDINGS
        )

    assert list(found["rates.yield"].values()) == pytest.approx([portfolio(t) for t in (0, 0, 0.5, 1, 2, 3)])
    costs = found["rates.cost"].values()
    assert min(costs) - 1e-12 <= found["rate"] <= max(costs) + 1e-12


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("1.2%", "missing", "needs a yield"), ("| 7        |", "| 30       |", "outside")],
)
def test_holding_that_the_forecast_cannot_price(old, new, cause):
    forecast = "time,0.25 years,10 years\n0,2%,3%\n5,3%,4%\n"
    assert cause in complaint(FORECAST.replace(old, new), forecast=forecast)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("x = asset_tax_rates(21, 25%, 50%, 60%)", "corporate_rate"),
        ("x = asset_tax_rates(21%, 25, 50%, 60%)", "proration"),
        ("x = effective_tax_rate(0%, 1%)", "pre_tax"),
        ("x = embedded_yield([5, 6], [21%, 5%], 1, 0, 21%)", "invested_assets"),
        ("x = treasury_plus_spread(30, 1%, [2, 10], [3%, 4%])", "outside"),
        ("x = reserve_to_surplus(10, 2, 0)", "surplus"),
        ("x = allocated_surplus(10, 2, 3, 0)", "total_base"),
        ("x = allocated_surplus(10, 2, 3, 0)", "total_base"),
        ("x = gaap_net_worth(100, 5, 5, surplus_notes = -2)", "surplus_notes"),
        ("x = required_return(10%, 0)", "market_to_net_worth"),
        ("x = pro_forma_return(5%, 10%, 0%, 21%, 4%, 15%, 0, 1.1)", "premium_to_surplus"),
        ("x = pro_forma_return(4.5, 10%, 0%, 21%, 4%, 15%, 0.8, 1.1)", "profit"),
        ("x = income_on_reserves(0, 1, 1, 25%, 10%, 60%, 3, 4%)", "earned_premium"),
        (IRR.replace("surplus = 2", "surplus = 0"), "reserve_to_surplus"),
        (IRR.replace("9%", "9"), "cost"),
        (IRR.replace("3%", "3"), "investment return"),
        (IRR.replace("21%", "21%, timing = 2"), "timing"),
        (IRR.replace("21%", "21%, general_ratio = 60%, commission_ratio = 45%"), "no premium for losses"),
        (IRR.replace("9%", "95%").replace("surplus = 2", "surplus = 0.1"), "no root"),
    ],
)
def test_argument_outside_the_domain(text, named):
    assert named in complaint(text)


@pytest.mark.parametrize(
    ("text", "table", "old", "new", "cause"),
    [
        (PORTFOLIO, "assets", "9%", "n/a", "needs a yield"),
        (PORTFOLIO, "assets", "18%", "n/a", "needs a tax rate"),
        (PORTFOLIO, "assets", "20%", "n/a", "cannot be missing"),
        (TAX, "years", "2017,80%,0.95\n", "", "every accident year"),
        (TAX, "years", "80%", "n/a", "needs a paid share"),
        (TAX, "years", "0.95", "95", "discount factor"),
        (IRR, "periods", "3,100%,100%,100%,100%\n", "", "every year's end"),
        (IRR, "periods", "0,0%,0%,0%,0%\n", "", "start at 0"),
        (IRR, "periods", "30%", "n/a", "all four"),
        (IRR, "periods", "4,100%,100%,100%", "4,98%,100%,100%", "fully written"),
        (IRR, "payout", "70%", "n/a", "needs a paid share"),
        (IRR, "payout", "0.92", "92", "discount factor"),
        (IRR, "payout", "4,100%,0.98\n", "", "no row 4"),
    ],
)
def test_data_outside_the_domain(text, table, old, new, cause):
    assert cause in complaint(text, **{table: FILES[f"{table}.csv"].replace(old, new)})


@pytest.mark.parametrize(
    ("text", "table", "old", "new", "cause"),
    [
        (PORTFOLIO.replace("0.2%", "-0.2%"), "assets", "", "", "`expense` is usually at least 0%"),
        (PORTFOLIO, "assets", "20%", "-10%", "overdrawn"),
        (TAX, "years", "80%", "103%", "salvage"),
        (IRR, "payout", "70%", "104%", "salvage"),
        (IRR, "periods", "12.5%", "60%", "audit premium"),
        (IRR, "periods", "2,100%,100%", "2,100%,90%", "late audits"),
        (IRR, "periods", "4,100%,100%,100%", "4,100%,100%,98%", "written off"),
    ],
)
def test_unusual_data_gives_a_warning_that_can_be_accepted(text, table, old, new, cause):
    files = {table: FILES[f"{table}.csv"].replace(old, new)}
    [found] = load(text, **files).diagnostics()
    assert not found.is_error
    assert cause in found.message
    assert values(f'{text}\naccept "{found.tag}" because "It is so"', **files)
