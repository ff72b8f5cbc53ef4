"""The cost of capital methods against independent calculations, and outside their domains."""

import random
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import linregress
from support import compile_text


def values(text, **tables):
    """`tables` are CSV files, each read into a table of its name."""
    compilation = compiled(text, tables)
    assert [str(found) for found in compilation.diagnostics() if found.is_error] == []
    return lambda name: compilation.evaluation.value(name).plain()


def errors(text, **tables):
    return "\n".join(found.render() for found in compiled(text, tables).diagnostics() if found.is_error)


def compiled(text, tables):
    reading = "".join(f'table {name} from "{name}.csv"\n' for name in tables)
    return compile_text(reading + text, {f"{name}.csv": content for name, content in tables.items()})


def as_csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def percents(low, high):
    return st.integers(low * 100, high * 100).map(lambda points: points / 10_000)


# Discounted cash flow


def staged_cost(dividend, near, long, years, transition):
    growths = [near] * years + [near + (long - near) * j / (transition + 1) for j in range(1, transition + 1)]
    paid = dividend * np.cumprod(np.add(growths, 1))

    def worth(k):
        present = paid / (1 + k) ** np.arange(1, len(paid) + 1)
        return present.sum() + present[-1] * (1 + long) / (k - long)

    return brentq(lambda k: worth(k) - 1, long + 1e-9, 2, xtol=1e-15)


@settings(max_examples=10)
@given(percents(1, 9), percents(-10, 30), percents(-2, 8), st.integers(1, 10), st.integers(0, 10))
def test_staged_models(dividend, near, long, years, transition):
    arguments = f"{dividend}, {near}, {long}, {years}"
    value = values(f"two = dcf_two_stage({arguments})\nthree = dcf_three_stage({arguments}, {transition})")
    assert value("two") == pytest.approx(staged_cost(dividend, near, long, years, 0), abs=1e-12)
    assert value("three") == pytest.approx(staged_cost(dividend, near, long, years, transition), abs=1e-12)


def test_two_stage_where_the_cost_is_the_near_growth():
    # Each of the five dividends is worth the yield, and the rest 1.05 / 5% times it: 26 times in all.
    assert values("k = dcf_two_stage(1 / 26, 10%, 5%)")("k") == pytest.approx(0.10, abs=1e-14)


def test_each_row_has_its_own_stages_and_a_missing_one_stays_missing():
    value = values(
        "k = dcf_three_stage(stocks.yield, 10%, 5%, stocks.years)",
        stocks="company,yield,years\nA,2%,5\nB,3%,2\nC,,5",
    )
    expected = {"A": staged_cost(0.02, 0.1, 0.05, 5, 5), "B": staged_cost(0.03, 0.1, 0.05, 2, 5), "C": None}
    assert value("k") == pytest.approx(expected)


@settings(max_examples=10)
@given(st.integers(10, 200), st.integers(20, 200), percents(-5, 20), percents(0, 10))
def test_quarterly_models_price_their_dividends(cents, price, growth, flotation):
    """Each result discounts a year's dividends, and the like years that grow from it, back to the price."""
    paid = cents / 100
    value = values(
        f"smooth = dcf_quarterly({paid}, {price}, {growth}, {flotation})\n"
        f"level = dcf_quarterly_level({paid}, {paid}, {paid}, {2 * paid}, {price}, {growth}, {flotation})"
    )
    quarters = np.arange(1, 5) / 4
    first_years = {"smooth": paid * (1 + growth) ** quarters, "level": paid * np.array([1, 1, 1, 2])}
    for name, dividends in first_years.items():
        first_year = sum(dividends / (1 + value(name)) ** quarters)
        yearly_ratio = (1 + growth) / (1 + value(name))
        assert first_year / (1 - yearly_ratio) == pytest.approx(price * (1 - flotation))


@settings(max_examples=10)
@given(percents(0, 15), percents(0, 9), st.integers(1, 20), st.sampled_from([1, 2, 4]))
def test_a_bond_yields_the_rate_that_priced_it(rate, coupon, years, payments):
    price = 100.0
    for _ in range(years * payments):
        price = (price + 100 * coupon / payments) / (1 + rate / payments)
    found = values(f"y = yield_to_maturity({price}, {coupon}, {years}, {payments})")("y")
    assert found == pytest.approx(rate, abs=1e-12)


@settings(max_examples=15)
@given(percents(0, 15), percents(0, 9), st.integers(1, 40), st.integers(1, 179))
def test_a_bond_bought_between_coupons_yields_the_rate_that_priced_it(rate, coupon, coupons, days_to_next):
    """Priced backward from maturity, on a year of 360 days, with simple interest in the last period."""
    paid, part = 100 * coupon / 2, days_to_next / 180
    at_next_coupon = 100 + paid
    for _ in range(coupons - 1):
        at_next_coupon = at_next_coupon / (1 + rate / 2) + paid
    growth = 1 + part * rate / 2 if coupons == 1 else (1 + rate / 2) ** part
    clean = at_next_coupon / growth - paid * (1 - part)
    found = values(f"y = yield_to_maturity({clean}, {coupon}, {(coupons - 1 + part) / 2})")("y")
    assert found == pytest.approx(rate, abs=1e-10)


# Betas

DAYS = [date(2020, 1, 1) + timedelta(days) for days in range(90)]


@pytest.fixture(scope="module")
def history():
    """A stock and a market that each lack some days, and scipy's regression on the days that they share."""
    chance = random.Random(1)
    stock, market, price, level = {}, {}, 50.0, 1000.0
    for day in DAYS:
        move = chance.gauss(0, 0.01)
        price, level = price * (1 + 1.2 * move + chance.gauss(0, 0.01)), level * (1 + move)
        stock |= {day: round(price, 2)} if chance.random() < 0.85 else {}
        market |= {day: round(level, 2)} if chance.random() < 0.85 else {}
    spans = list(pairwise(sorted(stock.keys() & market.keys())))
    returns = [[prices[end] / prices[start] - 1 for start, end in spans] for prices in (market, stock)]
    return stock, market, linregress(*returns), len(spans)


@pytest.mark.parametrize("order", [list, reversed, lambda rows: random.Random(2).sample(rows, len(rows))])
def test_beta_from_prices_on_different_dates_in_any_order(history, order):
    stock, market, fit, count = history
    value = values(
        "one = price_beta(stock.alder, market.level)\nmany = price_betas(stock, market.level)",
        stock=as_csv("date,alder", order([(day, stock.get(day, "")) for day in DAYS])),
        market=as_csv("date,level", order(list(market.items()))),
    )
    expected = {
        "beta": fit.slope,
        "standard_error": fit.stderr,
        "r_squared": fit.rvalue**2,
        "observations": count,
    }
    assert {line: value(f"one.{line}") for line in expected} == pytest.approx(expected)
    assert {line: value(f"many.stocks.{line}")["alder"] for line in expected} == pytest.approx(expected)


def test_betas_from_a_long_table(history):
    stock, market, fit, _ = history
    rows = [
        (day, name, prices[day]) for name, prices in [("Alder", stock), ("Twin", market)] for day in prices
    ]
    compilation = compile_text(
        'table prices from "p.csv" key date, company\ntable market from "m.csv"\n'
        "all = price_betas(prices, market.level)",
        {"p.csv": as_csv("date,company,close", rows[::-1]), "m.csv": as_csv("date,level", market.items())},
    )
    assert compilation.evaluation.value("all.stocks.beta").plain() == pytest.approx(
        {"Alder": fit.slope, "Twin": 1}
    )


def test_factor_betas_skip_periods_that_lack_a_figure():
    data = np.random.default_rng(3).normal(0, 0.03, (30, 5)).round(4)
    rows = [(period, *(f"{cell:.4f}" for cell in row)) for period, row in enumerate(data, 1)]
    value = values(
        "fit = factor_betas(stock.earned, factors.market, factors.smb, factors.hml, factors.bills)",
        stock=as_csv("period,earned", [row[:2] for row in rows[:25]]),
        factors=as_csv("period,market,smb,hml,bills", [(row[0], *row[2:]) for row in rows[3:]]),
    )
    shared = data[3:25]
    expected = np.linalg.lstsq(np.c_[np.ones(22), shared[:, 1:4]], shared[:, 0] - shared[:, 4])[0]
    assert [value(f"fit.{line}") for line in ("beta", "size_beta", "value_beta")] == pytest.approx(
        expected[1:]
    )
    assert value("fit.observations") == 22


def test_full_information_betas_are_weighted_least_squares():
    chance = np.random.default_rng(4)
    betas, casualty, caps = (chance.uniform(*span, 12).round(2) for span in [(0.5, 1.6), (0, 1), (1, 90)])
    value = values(
        "lines = full_information_betas(t.beta, [t.casualty, t.life], t.cap)",
        t=as_csv(
            "n,beta,casualty,life,cap", zip(range(12), betas, casualty, 1 - casualty, caps, strict=True)
        ),
    )
    shares = np.c_[casualty, 1 - casualty]
    expected = np.linalg.solve(shares.T * caps @ shares, shares.T * caps @ betas)
    assert list(value("lines.fit").values()) == pytest.approx(expected)


def test_a_month_with_no_prices_is_missing_and_no_return_spans_it():
    value = values(
        "monthly = by_month(daily.price)\nearned = price_returns(monthly.months.closing)",
        daily="date,price\n2024-03-28,132\n2024-02-29,\n2024-02-28,120\n2023-12-29,110\n2023-12-01,90",
    )
    assert list(value("monthly.months.average").values()) == [100, None, 120, 132]
    assert list(value("monthly.months.observations").values()) == [2, 0, 1, 1]
    assert list(value("earned.periods.return").values()) == pytest.approx([None, None, None, 0.1])


# Premiums


def test_ex_post_returns_never_span_a_missing_year():
    value = values(
        "past = ex_post_premium(january.stock, january.yield, january.bond, 4)",
        january="year,stock,yield,bond\n2005,240,,90\n2004,200,3%,100\n2002,110,2%,101\n2001,100,2%,100",
    )
    assert value("past.years.premium") == pytest.approx(
        {"2001": 0.07, "2002": None, "2004": 0.29, "2005": None}
    )
    assert value("past.premium") == pytest.approx(0.18)


def test_the_historical_premium_uses_only_shared_years():
    value = values(
        "past = historical_premium(stocks.earned, bonds.earned)",
        stocks="year,earned\n2001,90%\n2002,10%\n2003,20%",
        bonds="year,earned\n2004,50%\n2003,6%\n2002,4%",
    )
    assert (value("past.observations"), value("past.arithmetic")) == pytest.approx((2, 0.10))


def test_the_ends_of_the_horizon():
    value = values("short = indro_lee(12%, 10%, 89, 1)\nlong = indro_lee(12%, 10%, 89, 89)")
    assert (value("short"), value("long")) == pytest.approx((0.12, 0.10))


# Outside their domains

BAD = """company,zero,whole,negative,in_points
Alder,1,25%,10%,0.05
Birch,0,100%,-150%,11.19"""


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("dcf_quarterly(1, bad.zero, 5%)", "`price` must be more than 0"),
        ("dcf_quarterly(1, 40, 5%, bad.whole)", "`flotation` must be less than 100%"),
        ("dcf_quarterly_level(1, 1, 1, 1, bad.zero, 5%)", "`price` must be more than 0"),
        ("dcf_quarterly_level(1, 1, 1, 1, 0.1 + 40 * bad.zero, 5%)", "no root"),
        ("dcf_constant_growth(2%, bad.in_points)", "`growth` is a rate"),
        ("dcf_constant_growth(2%, bad.negative)", "`growth` must be more than"),
        ("dcf_two_stage(bad.zero * 2%, 8%, 5%)", "`yield` must be more than 0%"),
        ("dcf_three_stage(2%, 8%, 5%, bad.zero)", "`years` must be at least 1"),
        ("private_company_cost(8%, bad.whole)", "`discount` must be less than 100%"),
        ("wacc(10%, 4%, bad.in_points)", "`equity_share` must be at most 200%"),
        ("unlever_beta(1, bad.negative)", "`debt_to_equity` must be more than -1"),
        ("vasicek(1, 0.2, 1, bad.zero)", "`prior_deviation` must be more than 0"),
        ("indro_lee(12%, 10%, 10, 1 + bad.in_points)", "`horizon` must be at most 10"),
        ("compound_growth(bad.zero, 2, 5)", "`start` must be more than 0"),
        ("yield_to_maturity(100 * bad.zero, 5%, 10)", "`price` must be more than 0"),
        ("yield_to_maturity(970 - 873 * bad.zero, 5%, 30)", "`price` must be less than 300"),
        ("full_information_betas(bad.zero, [bad.whole, 0 * bad.whole + 75%])", "`shares` add to 100%"),
    ],
)
def test_an_error_names_the_argument_and_the_row(call, message):
    found = errors(f"result = {call}", bad=BAD)
    assert message in found
    assert "Birch" in found


PRICES = """year,good,zero,points
2001,100,100,12.5
2002,110,90,-8.2
2003,99,0,21.0
2004,120,95,4.4"""


@pytest.mark.parametrize(
    ("call", "message", "row"),
    [
        ("price_beta(t.zero, t.good)", "`prices` is more than 0", "2003"),
        ("price_beta(t.good, t.zero)", "`market` is more than 0", "2003"),
        ("price_betas(t, t.good)", "`prices` is more than 0", "2002"),
        ("price_returns(t.zero)", "`prices` is more than 0", "2003"),
        ("ex_post_premium(t.zero, t.good / 5000, t.good, 4)", "`stock_prices` is more than 0", "2003"),
        ("ex_post_premium(t.good, t.good / 5000, t.good, 4%)", "`coupon` is in the units", "2001"),
        ("historical_premium(t.points, t.good / 5000)", "unit 1%", "2001"),
        ("regressed_premium(t.good / 5000, t.points, 4%)", "unit 1%", "2001"),
        ("return_beta(t.points, t.good / 5000)", "unit 1%", "2002"),
    ],
)
def test_a_history_with_a_bad_figure(call, message, row):
    found = errors(f"result = {call}", t=PRICES)
    assert message in found
    assert row in found


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("irr([-100, 372, -456.2, 184.8], [0, 1, 2, 3])", "10%, 12% and 50%"),
        ("irr([100, 50], [0, 1])", "no r"),
        ("npv(5%, [-100, missing, 120], [0, 1, 2])", "Each of the `flows`"),
        ("npv(5%, [-100, 120], [2020, 2021])", "not calendar years"),
        ("irr([-100, 120], [2020, 2021])", "not calendar years"),
        ("npv(-100%, [-100, 120], [0, 1])", "`rate` must be more than"),
        ("dcf_three_stage(2%, 8%, 5%, 2.5, 2.5)", "whole numbers"),
        ("dividend_stream(2, 8%, 5%, cost = 4%)", "`cost` must be more than 5%"),
        ("price_beta([100, 110, 99], [100, 105, 98])", "at least four dates"),
    ],
)
def test_no_answer(call, message):
    assert message in errors(f"result = {call}")


def test_months_that_are_only_text_are_not_put_in_alphabetical_order():
    assert "this is text" in errors("earned = price_returns(t.price)", t="month,price\nJan,1\nFeb,2\nMar,3")


def test_histories_with_no_date_in_common():
    found = errors(
        "measured = price_beta(stock.price, market.level)",
        stock=as_csv("date,price", [(day, 10 + day.day) for day in DAYS[:5]]),
        market=as_csv("date,level", [(day, 10 + day.day) for day in DAYS[5:10]]),
    )
    assert "share at least four dates" in found
