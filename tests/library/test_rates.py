"""The development and ratemaking methods, against hand calculations and plain Python."""

import re
from fractions import Fraction
from itertools import pairwise
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compile_text

from coclang.api import Filing

# 2019 starts from a zero, 2020 has a gap, and 2021 falls to a zero.
WIDE = """year,12,24,36
2018,100,200,220
2019,0,50,60
2020,100,,180
2021,40,0,
2022,200,300,
2023,500,,
"""
READ_WIDE = 'table paid from "paid.csv"\n'
READ_LONG = 'table paid from "paid.csv" key year, months\n'


def filing(text, csv=WIDE):
    compilation = compile_text(text, {"paid.csv": csv})
    # The triangles here are ragged on purpose.
    assert [
        str(found)
        for found in compilation.diagnostics()
        if not re.fullmatch("unusual \\w+ in d.years", found.tag)
    ] == []
    return Filing(compilation)


def developed(arguments="", csv=WIDE, before=READ_WIDE):
    return filing(f"{before}d = chain_ladder(paid, {arguments})", csv)


def error(text, csv=WIDE, is_warning=False):
    [found] = compile_text(text, {"paid.csv": csv}).diagnostics()
    assert found.is_error != is_warning
    return found.render(False)


def wide_file(rows):
    ages = range(1, len(rows[0]) + 1)
    lines = [["year", *(f"report_{age}" for age in ages)]]
    lines += [[2000 + year, *("" if cell is None else cell for cell in row)] for year, row in enumerate(rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def test_a_zero_is_an_amount_and_a_gap_is_not():
    links = developed()["d.cells.link"]
    assert {key: link for key, link in links.items() if link is not None} == pytest.approx(
        {"2018, 12": 2, "2018, 24": 1.1, "2019, 24": 1.2, "2021, 12": 0, "2022, 12": 1.5}
    )


@pytest.mark.parametrize(
    ("average", "expected"),
    [
        ("simple", (2 + 0 + 1.5) / 3),
        ("volume", (200 + 50 + 0 + 300) / (100 + 0 + 40 + 200)),
        ("latest_simple", (0 + 1.5) / 2),
        ("latest_volume", (50 + 0 + 300) / (0 + 40 + 200)),
        ("without_high_low", (0 + 1.5) / 2),  # too few ratios to drop any
    ],
)
def test_the_named_average_is_followed(average, expected):
    assert developed(f'"{average}", latest = 3')["d.ages.selected[12]"] == pytest.approx(expected)


def test_dropping_the_highest_never_drops_a_missing_cell():
    csv = wide_file([[100, 110], [100, None], [100, 190], [100, 120], [100, 140], [100, None]])
    assert developed(csv=csv)["d.ages.without_high_low[1]"] == pytest.approx((1.2 + 1.4) / 2)


def test_each_year_develops_from_its_latest_amount():
    first, second = 550 / 340, 280 / 250
    result = developed("tail = 1.1")
    ultimates = [242, 66, 198, 0, 300 * second * 1.1, 500 * first * second * 1.1]
    assert list(result["d.years.ultimate"].values()) == pytest.approx(ultimates)
    assert result["d.remaining"] == pytest.approx(sum(ultimates) - (220 + 60 + 180 + 0 + 300 + 500))


def test_a_year_with_no_amounts_yet_has_no_ultimate():
    result = developed(csv=f"{WIDE}2024,,,\n")
    assert result["d.years.ultimate[2024]"] is None
    assert result["d.ultimate"] == developed()["d.ultimate"]


def test_a_long_file_in_any_order_is_the_same_triangle():
    header, *rows = (line.split(",") for line in WIDE.splitlines())
    cells = [(row[0], age, cell) for row in rows for age, cell in zip(header[1:], row[1:], strict=True)]
    shuffled = sorted((cell for cell in cells if cell[2]), key=lambda cell: cell[2])
    csv = "year,months,losses\n" + "".join(",".join(cell) + "\n" for cell in shuffled)
    long, wide = developed("latest = 2", csv, READ_LONG), developed("latest = 2")
    assert long.values("d.ages", "d.years") == wide.values("d.ages", "d.years")


def test_a_table_that_is_already_stacked_is_the_same_triangle():
    stacked = developed(before='table paid from "paid.csv" stack losses by months\n')
    assert stacked["d.years"] == developed()["d.years"]


def test_labels_that_sort_into_order_serve_as_years():
    csv = "quarter,3,6,9\n2023Q2,100,,\n2023Q1,100,120,\n2022Q4,100,150,165\n"
    result = developed('"latest_simple", latest = 1', csv)
    assert result['d.years.ultimate["2023Q2"]'] == pytest.approx(100 * 1.2 * 1.1)


def test_selections_replace_only_the_ages_that_they_name():
    picks = "table picks {\n| age | factor |\n| 12 | 1.5 |\n}\n"
    result = developed("selections = picks.factor", before=READ_WIDE + picks)
    assert result["d.ages.to_ultimate"] == pytest.approx({"12": 1.5 * 1.12, "24": 1.12, "36": 1})
    assert result["d.ages.indicated[12]"] == pytest.approx(550 / 340)


def test_rounded_factors_are_carried_forward():
    csv = wide_file([[10000, 10005, 10010.1, 10015.2]])
    assert developed("rounding = 0.001", csv)["d.ages.to_ultimate[1]"] == pytest.approx(1.003)
    assert developed(csv=csv)["d.ages.to_ultimate[1]"] == pytest.approx(1.00152)


@st.composite
def triangles(draw):
    ages = draw(st.integers(2, 13))
    cell = st.one_of(st.none(), st.just(0), st.integers(1, 999), st.integers(1, 999))
    complete = st.lists(st.integers(1, 999), min_size=ages, max_size=ages)
    ragged = st.lists(cell, min_size=ages, max_size=ages).filter(any)
    return [draw(complete), *draw(st.lists(ragged, max_size=8))]


def averages(pairs):
    links = sorted(later / earlier for earlier, later in pairs if earlier)
    if not links:
        return None, None, None
    volume = sum(later for _, later in pairs) / sum(earlier for earlier, _ in pairs)
    return mean(links), volume, mean(links[1:-1] or links)


@settings(max_examples=30)
@given(triangles(), st.integers(1, 6))
def test_averages_agree_with_plain_python(rows, latest):
    ages = developed(f"latest = {latest}", wide_file(rows))["d.ages"]
    names = ("simple", "volume", "latest_simple", "latest_volume", "without_high_low")
    for age, columns in enumerate(pairwise(zip(*rows, strict=True)), 1):
        pairs = [pair for pair in zip(*columns, strict=True) if None not in pair]
        expected = [*averages(pairs)[:2], *averages(pairs[-latest:])]
        assert [ages[name][str(age)] for name in names] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "csv", "words"),
    [
        ('chain_ladder(paid, "weighted")', WIDE, '"without_high_low"'),
        ("chain_ladder(paid, latest = 0)", WIDE, "`latest`"),
        ("chain_ladder(paid, latest = 2.5)", WIDE, "whole number"),
        ("chain_ladder(paid, tail = 0)", WIDE, "`tail`"),
        ("chain_ladder(paid, selections = [1.5, 1.1])", WIDE, "keyed by an age"),
        ("chain_ladder(paid)", "year,12,24\n2022,0,50\n2023,10,\n", "needs a factor in `selections`"),
        ("chain_ladder(paid)", "year,premium,12,24\n2022,900,40,50\n2023,950,10,\n", "holds its age"),
        ("chain_ladder(paid)", "year,2022,2023\n2022,40,50\n2023,,10\n", "and not a year"),
        ("chain_ladder(paid)", "year,1,2,3\nQ4 2022,4,5,6\nQ1 2023,4,5,\nQ2 2023,4,,\n", "this is text"),
    ],
)
def test_a_triangle_that_cannot_be_developed_says_why(call, csv, words):
    assert words in error(f"{READ_WIDE}d = {call}", csv)


RATE_CHANGES = "effective,change\n2022-04-01,-8%\n2020-10-01,12%\n2022-01-01,5%\n"


def level_by_policy(year, months, policy_years):
    """The average level, from a policy written in the middle of every month."""
    starts = {12 * 2020 + 9: 1.12, 12 * 2022: 1.12 * 1.05, 12 * 2022 + 3: 1.12 * 1.05 * 0.92}
    total = 0
    for month in range(12 * (year - 3), 12 * (year + 1)):
        level = [1, *(level for start, level in starts.items() if start <= month)][-1]
        written = month + Fraction(1, 2)
        earned = max(min(written + months, 12 * year + 12) - max(written, 12 * year), 0) / Fraction(months)
        total += level * (month // 12 == year if policy_years else earned)
    return total / 12


@pytest.mark.parametrize("policy_years", [False, True])
@pytest.mark.parametrize("months", [6, 12, 24])
def test_the_parallelogram_agrees_with_policies_earned_one_by_one(months, policy_years):
    call = f"parallelogram(paid.change, 2019..2025, {months}, {str(policy_years).lower()})"
    factors = filing(f"{READ_WIDE}p = {call}", RATE_CHANGES)["p.factors.factor"]
    levels = [level_by_policy(year, months, policy_years) for year in range(2019, 2026)]
    assert list(factors.values()) == pytest.approx([1.12 * 1.05 * 0.92 / level for level in levels])


@pytest.mark.parametrize("change", ["3", "1.05", "-100%", ""])
def test_a_doubtful_rate_change_is_reported_by_its_date(change):
    csv = f"effective,change\n2020-10-01,0\n2021-10-01,{change}\n"
    message = error(f"{READ_WIDE}p = parallelogram(paid.change, [2021])", csv, change in ("3", "1.05"))
    assert "percentage" in message
    assert "2021-10-01" in message


def test_bornhuetter_ferguson_works_on_the_years_of_a_triangle():
    method = "u = bornhuetter_ferguson(d.years.amount, 1000, 60%, d.years.to_ultimate)\n"
    ultimates = developed(before=READ_WIDE + method)["u"]
    assert ultimates["2018"] == 220
    assert ultimates["2021"] == pytest.approx(0 + 600 * (1 - 250 / 280))


def test_cape_cod_leaves_out_a_year_that_lacks_a_figure():
    text = "r = cape_cod_loss_ratio([500, 340, 900, missing], [1000, 1000, missing, 1000], [1.25, 2.5, 2, 2])"
    assert filing(text)["r"] == pytest.approx((500 + 340) / (800 + 400))


def test_trend_skips_a_missing_year():
    csv = "year,severity\n2020,1000\n2021,\n2022,1210\n2023,1331\n"
    assert filing(f"{READ_WIDE}t = exponential_trend(paid.severity, paid.year)", csv)["t"] == pytest.approx(
        0.1
    )


def test_trend_names_the_year_that_has_no_logarithm():
    csv = "year,severity\n2020,1000\n2021,0\n2022,1210\n"
    assert "row 2021" in error(f"{READ_WIDE}t = exponential_trend(paid.severity, paid.year)", csv)


def test_credibility_stops_at_full():
    assert filing("z = square_root_credibility([0, 270.5, 5000], 1082)")["z"] == pytest.approx([0, 0.5, 1])


def test_a_multiplier_uses_every_line_of_the_form():
    text = "lcm = loss_cost_multiplier(10%, 8%, 3%, 2%, 1%, 1.2, 1.05, 0.94, 2%)"
    assert filing(text)["lcm.formula"] == pytest.approx(1.600)  # 1.2 x 0.98 / (0.70 x 1.05)


def test_a_selected_multiplier_can_depart_from_the_formula():
    text = """lcm = loss_cost_multiplier(10%, 12%, 3%, 5%)
override lcm.selected = select 1.45 indicated formula because "Competition"
"""
    assert filing(text).values("lcm.formula", "lcm.selected") == {"lcm.formula": 1.429, "lcm.selected": 1.45}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("bornhuetter_ferguson(400, 1000, 65, 2.5)", "`loss_ratio`"),
        ("bornhuetter_ferguson(400, 1000, 65%, 0)", "`to_ultimate`"),
        ("trend_factor(4, 2)", "`trend`"),
        ("cape_cod_loss_ratio([500, 340], [1000, 1000], [1.25, 0])", "`to_ultimate`"),
        ("trend_factor(-100%, 2)", "`trend`"),
        ("trend_factor(4%, 2020-01-01 - 2018-01-01)", "`years`"),
        ("full_credibility_standard(90%, 5%)", "`z`"),
        ("square_root_credibility(-1, 1082)", "`volume`"),
        ("buhlmann_credibility(10, 0)", "`k`"),
        ("credibility_weighted(12%, 4%, 25)", "`credibility`"),
        ("indicated_rate_change(70%, 60%, 40%)", "`profit`"),
        ("loss_cost_multiplier(10, 12%, 3%, 5%)", "`commission`"),
        ("loss_cost_multiplier(10%, 12%, 3%, 5%, constants_factor = 2.3%)", "`constants_factor`"),
        ("loss_cost_multiplier(10%, 12%, 3%, 5%, size_discount_factor = 94)", "`size_discount_factor`"),
        ("loss_cost_multiplier(50%, 40%, 10%, 5%)", "leave some premium"),
    ],
)
def test_outside_its_domain_a_method_names_the_cause(call, words):
    assert words in error(f"x = {call}")


@pytest.mark.parametrize(
    ("call", "csv", "words"),
    [
        ("chain_ladder(paid)", "year,1,2,3\n2021,4,5,6\n2022,4,5,0\n2023,4,0,0\n", "not yet reached empty"),
        ("chain_ladder(paid, selections = [-1.5])", "year,1,2\n2022,40,50\n2023,10,\n", "below 0"),
        ("chain_ladder(paid)", "year,1,2,3,4\n2019,4,5,6,7\n2020,4,,,\n2021,4,5,,\n2022,4,,,\n", "row 2020"),
        ("chain_ladder(paid)", "year,1,2,3,4\n2019,4,5,6,7\n2020,4,5,,\n2021,4,5,,\n2022,4,,,\n", "row 2020"),
        ("cape_cod_loss_ratio([500, 340], [1000, -100], [1.25, 2])", WIDE, "`premium`"),
    ],
)
def test_the_unusual_is_a_warning(call, csv, words):
    assert words in error(f"{READ_WIDE}d = {call}", csv, is_warning=True)
