"""Trend fits, capping, bands and triangles, against published figures, hand calculations and plain Python."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compile_text

from coclang.api import Filing

# Reinsurance Association of America, Historical Loss Development (1991), as the chainladder package has it.
RAA = {
    1981: [5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834],
    1982: [106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704],
    1983: [3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466],
    1984: [5655, 11555, 15766, 21266, 23425, 26083, 27067],
    1985: [1092, 9565, 15836, 22169, 25955, 26180],
    1986: [1513, 6445, 11702, 12935, 15852],
    1987: [557, 4020, 10946, 12314],
    1988: [1351, 6947, 13112],
    1989: [3133, 5395],
    1990: [2063],
}
CELLS = [
    (year, lag, amount, amount - ([0, *row])[lag])
    for year, row in RAA.items()
    for lag, amount in enumerate(row)
]
READ = 'table t from "t.csv"'


def compiled(text, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return compile_text(text, {"t.csv": "\n".join(lines)})


def filing(text, header="", rows=()):
    compilation = compiled(text, header, rows)
    assert [str(found) for found in compilation.diagnostics()] == []
    return Filing(compilation)


def column(found, name):
    return list(found[name].values())


def test_mack_gives_the_published_figures():
    """They are Mack's of 1994 as the chainladder package quotes them. The total is quoted from R's ChainLadder."""
    rows = [(year, 12 * lag + 12, amount) for year, lag, amount, _ in CELLS]
    found = filing(f"{READ} key year, age\nm = mack(t)", "year,age,amount", rows)
    variances = column(found, "m.ages.variance")
    assert [round(v, 0 if v > 100 else 1 if v > 10 else 2) for v in variances[:8]] == [
        *(27883, 1109, 691, 61.2, 119, 40.8, 1.34, 7.88)
    ]
    assert list(map(round, column(found, "m.years.standard_error"))) == [
        *(0, 206, 623, 747, 1469, 2002, 2209, 5358, 6333, 24566)
    ]
    assert found["m.reserve"] == pytest.approx(52135.228261, abs=5e-7)
    assert found["m.standard_error"] == pytest.approx(26909.01, abs=0.005)


@pytest.mark.parametrize(
    ("text", "header", "rows"),
    [
        (
            " key year, evaluated\nbuilt = triangle_from_evaluations(t.amount)",
            "year,evaluated,amount",
            [(year, f"{year + lag}-12-31", amount) for year, lag, amount, _ in CELLS],
        ),
        (
            " key year, age\nbuilt = triangle_from_increments(t)",
            "year,age,amount",
            [(year, 12 * lag + 12, step) for year, lag, _, step in CELLS],
        ),
        (
            "\nbuilt = triangle_from_claims(t.accident, t.paid, t.amount, 1990-12-31)",
            "entry,accident,paid,amount",
            [
                (entry, f"{year}-01-01", f"{year + lag}-{'12-31' if entry % 2 else '01-01'}", step)
                for entry, (year, lag, _, step) in enumerate(CELLS)
            ],
        ),
    ],
    ids=["evaluations", "increments", "claims"],
)
def test_each_form_of_the_data_gives_the_triangle(text, header, rows):
    found = filing(f"{READ}{text}\nm = mack(built.cells)", header, rows[::-1])
    assert column(found, "built.cells.amount") == [
        cell for row in RAA.values() for cell in [*row, *[None] * (10 - len(row))]
    ]
    assert found["m.standard_error"] == pytest.approx(26909.01, abs=0.005)


def test_a_listing_valued_in_midyear_has_ages_to_match():
    rows = [
        (1, "2021-02-01", "2021-06-30", 10),
        (2, "2021-09-01", "2021-09-02", 5),
        (3, "2023-01-05", "2023-07-01", 9),
    ]
    text = f"{READ}\nb = triangle_from_claims(t.accident, t.paid, t.amount, 2023-06-30)"
    found = filing(text, "entry,accident,paid,amount", rows)
    assert column(found, "b.cells.age")[:3] == [6, 18, 30]
    assert column(found, "b.cells.amount") == [10, 15, 15, 0, 0, None, 0, None, None]


def test_fiscal_years_are_given_by_their_last_days():
    text = f"{READ}\np = parallelogram(t.change, [2021-06-30, 2022-06-30])"
    found = filing(text, "effective,change", [("2021-01-01", "10%")])
    assert column(found, "p.factors.average_level") == pytest.approx([1 + 0.1 / 8, 1 + 0.1 * 7 / 8])


def test_a_fit_takes_the_latest_points_that_have_values_in_any_order():
    rows = [(2024, ""), (2023, 1331), (2022, ""), (2021, 1100), (2020, 1000), (2019, 5)]
    found = filing(f"{READ}\nf = exponential_fit(t.x, 3)", "year,x", rows)
    assert found["f.trend"] == pytest.approx(0.1)
    assert column(found, "f.curve.fitted") == pytest.approx([None, 1000, 1100, None, 1331, None])


CAPPED = READ + "\nr = capped_relativities(t.premium, t.current, t.indicated, {}%, {}%, {}%)"
CLASSES = "class,premium,current,indicated"


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(1, 99), st.integers(50, 200)), min_size=2, max_size=6), st.integers(-5, 10)
)
def test_capping_meets_the_total_within_the_limits(classes, overall):
    premium, indicated = np.array(classes).T
    rows = [(f"c{place}", amount, 100, relativity) for place, (amount, relativity) in enumerate(classes)]
    found = filing(CAPPED.format(overall, 10, -5), CLASSES, rows)
    low, high = 0.0, 1.0
    for _ in range(60):
        factors = np.clip((low + high) / 2 * indicated, 0.95, 1.1)
        is_short = np.average(factors, weights=premium) < 1 + overall / 100
        low, high = ((low + high) / 2, high) if is_short else (low, (low + high) / 2)
    assert column(found, "r.classes.change") == pytest.approx(factors - 1, abs=1e-9)
    assert np.array(column(found, "r.classes.proposed")) * (1 + found["r.base_change"]) == pytest.approx(
        100 * factors
    )


def test_capping_may_hold_every_class():
    found = filing(CAPPED.format(0, 10, -10), CLASSES, [("a", 50, 1, 0.5), ("b", 50, 1, 1.5)])
    assert column(found, "r.classes.change") == pytest.approx([-0.1, 0.1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("b = band_counts(t.x, [2, 5])", "first band must start"),
        ("f = trend_fits(t.x, [3, 4])", "no more than the series has"),
        ("r = capped_relativities(t.x, t.x, t.x, 10%, 5%)", "cap"),
        ("b = triangle_from_claims(t.day, t.day - 1, t.x, 2023-12-31)", "before its accident"),
        ("b = triangle_from_claims(t.day, t.day, t.x, 2023-12-30)", "last day of a month"),
        ("table u from t key year, day { }\nb = triangle_from_evaluations(u.x)", "last day of a month"),
        ("table u from t key year, x { }\nm = mack(u.x)", "link ratio"),
    ],
)
def test_what_cannot_be_calculated_is_refused(text, words):
    rows = [(2020 + n, n, f"{2020 + n}-06-15") for n in (1, 2, 3)]
    assert words in "\n".join(map(str, compiled(f"{READ}\n{text}", "year,x,day", rows).diagnostics()))
