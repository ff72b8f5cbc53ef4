"""Numbered lines, their formulas, and what they cite."""

import pytest
from composed import INSURERS, headings, notes, rows, shown, tables_of

CAPM = """
schedule static "Static" {
  risk_free "Risk-free rate" = 2.0% source "Treasury note"
  beta      "Beta"           = 1.50
  premium   "Market premium" = 8.0%
  cost      "Cost of equity" = risk_free + beta * premium as "0.0%"
}
dynamic "Dynamic" = static with { risk_free = 3.0% }
"""


def test_each_line_has_a_number_and_its_formula_or_source():
    table = shown(CAPM, "show static")
    assert rows(table) == [
        "(1) | Risk-free rate | Treasury note | 2.0%",
        "(2) | Beta |  | 1.50",
        "(3) | Market premium |  | 8.0%",
        "(4) | Cost of equity | (1) + (2) × (3) | 14.0%",
    ]
    assert [row.strong for row in table.rows] == [False, False, False, True]


def test_formulas_follow_the_order_and_the_numbers_given():
    table = shown(
        CAPM, 'show static { lines = [premium, beta, risk_free, cost]; numbers = ["1A", "1B", "2", "3"] }'
    )
    assert rows(table)[-1] == "(3) | Cost of equity | (2) + (1B) × (1A) | 14.0%"
    assert rows(shown(CAPM, "show static { numbers = 16..19 }"))[-1].startswith(
        "(19) | Cost of equity | (16) +"
    )


def test_lines_under_headings_with_a_label_and_format_for_this_page():
    settings = """lines "Inputs" = [beta]; lines "Result" = [cost]; bold = [beta]
        column cost "Required return" as "0.00%"; formulas = false"""
    table = shown(CAPM, f"show static {{ {settings} }}")
    assert rows(table) == ["Inputs", "(1) | Beta | 1.50", "Result", "(2) | Required return | 14.00%"]
    assert [row.strong for row in table.rows] == [False, True, False, False]


def test_a_hidden_input_is_spelled_out_in_a_note():
    table = shown(CAPM, "show static { hide = [risk_free] }")
    assert rows(table)[-1] == "(3) | Cost of equity | 2.0% + (1) × (2) | 14.0%"
    assert notes(table) == ["(3) 2.0% is the risk-free rate (source: Treasury note)."]


def test_an_input_from_a_later_exhibit_cites_its_line():
    first, second = tables_of(f"""{CAPM}
        copy "Cost" = static.cost
        loaded "Loaded cost" = static.beta * 2
        exhibit "A" "First" {{ show copy, loaded }}
        exhibit "B" "Second" {{ show static }}""")
    assert rows(first)[0] == "(1) | Cost | Exhibit B, line 4 | 14.0%"
    assert notes(first) == ["(2) 1.50 is the beta, from Exhibit B, line 2."]
    assert first.rows[0].cells[-1].link == second.rows[3].anchor


def test_numbers_run_on_through_an_exhibit_and_tell_lines_from_columns():
    table = shown(
        f'{INSURERS}\ntop_k "Highest" = max(insurers.k) + dcf as "0.0%"', "show insurers\nshow top_k"
    )
    assert rows(table) == ["(4) | Highest | [highest of column (3)] + line (3) | 22.0%"]


def test_a_selection_stands_under_its_indication():
    table = shown(
        'a = 10.4%\nb = 1.0%\nk "Cost" = select 11.0% indicated a + b because "It is a round figure"',
        "show a, b, k",
    )
    assert rows(table)[2:] == ["Cost, indicated | (1) + (2) | 11.4%", "(3) | Cost | Selected | 11.0%"]
    assert notes(table) == ["(3) Selected: it is a round figure."]


def test_an_indication_that_is_a_plain_number_prints_as_its_selection_does():
    lines = (
        'a = 4.0%\nb = 2.0%\nk "Trend" = select 5.5% indicated (1 + a) * (1 + b) - 1 because "It is round"'
    )
    assert rows(shown(lines, "show a, b, k"))[2].endswith("| 6.1%")  # 1.04 * 1.02 = 1.0608


def test_a_blend_shows_its_weights():
    table = shown('a = 10.0%\nb = 20.0%\nk "Cost" = blend { a: 75%, b: 25% } as "0.0%"', "show a, b, k")
    assert rows(table)[-1] == "(3) | Cost | 75% × (1) + 25% × (2) | 12.5%"


def test_rounding_is_a_note_that_lines_share():
    table = shown("a = $10.40 round $1\nb = a * 1.26 round $1\nc = b / 3 round $0.01", "show a, b, c")
    assert notes(table) == [
        "(1), (2) Rounded to the nearest dollar.",
        "(3) Rounded to the nearest cent.",
        "A figure that is said to be rounded is carried forward as rounded.",
    ]


def test_what_is_said_of_a_line_comes_before_what_is_said_of_its_operands():
    table = shown('tail = select 1.05 because "It is usual"\nfactor = tail * 1.2 round 0.1', "show factor")
    assert rows(table)[0].endswith(
        "Rounded to the nearest 0.1. 1.05 is the tail. Selected: it is usual. | 1.3"
    )


def test_a_library_method_is_written_out_in_line_numbers():
    table = shown('r = 2.0%\nb = 1.5\np = 8.0%\nk "Cost" = capm(r, b, p) as "0.0%"', "show r, b, p, k")
    assert rows(table)[-1] == "(4) | Cost | (1) + (2) × (3) | 14.0%"
    assert notes(table)[0].startswith("(4) Method: capital asset pricing model")


def test_a_solve_says_what_it_satisfies_and_which_rounding_is_suspended():
    text = """p "Provision" = 5%
        load "Load" = 1 + p round 0.01
        need = solve x in 0%..50% such that (load with { p = x }) == 1.2"""
    table = shown(text, "show p, load, need")
    assert "The value of x at which [(2), with provision set to x] = 1.2" in rows(table)[-1]
    assert "(3) While this is solved for, the rounding of load is suspended." in notes(table)


def test_scenarios_stand_side_by_side():
    table = shown(CAPM, "show static, dynamic")
    assert headings(table)[2:] == ["Static", "Dynamic"]
    assert rows(table)[-1] == "(4) | Cost of equity | (1) + (2) × (3) | 14.0% | 15.0%"
    assert notes(table)[-1] == "“Dynamic” is “Static” with risk-free rate at 3.0%."
    assert headings(shown(CAPM, 'show static, dynamic { headings = ["Now", "Then"] }'))[2:] == ["Now", "Then"]


def test_a_scenario_that_takes_a_line_from_elsewhere_cites_its_own_source():
    *_, table = tables_of("""
        low = 1.0%
        high = 2.0%
        schedule base "Base" { yield "Yield" = low; gain = yield * 2 }
        other "Other" = base with { low = high }
        exhibit "A" "Yields" { show low, high }
        exhibit "B" "Gains" { show base, other }""")
    assert rows(table)[0] == "(1) | Yield | Base: Exhibit A, line 1\nOther: Exhibit A, line 2 | 1.0% | 2.0%"


def test_one_scenario_s_figure_is_cited_by_line_and_heading():
    table = shown(f"{CAPM}gap = dynamic.cost - static.cost", "show static, dynamic\nshow gap")
    assert "| (line 4, Dynamic) − (line 4, Static) |" in rows(table)[0]


def test_a_column_that_only_repeats_another_is_cited_as_that_other():
    *_, table = tables_of(
        """
        table levels { | year | factor |
                       | 2017 | 1.006  | }
        table experience from [2017] key year { onlevel = levels.factor[year] }
        latest "On-level factor" = experience.onlevel[2017]
        exhibit "A" "Levels" { show levels }
        exhibit "B" "Indication" { show latest }""".replace("{ |", "{\n|").replace("| }", "|\n}")
    )
    assert rows(table) == ["(1) | On-level factor | Exhibit A, column 1, for 2017 | 1.006"]


def test_a_line_of_last_year_s_filing_says_so():
    files = {"old.coc": 'filing "Old" { effective = 2019-04-01 }\nlcm "Multiplier" = 2.653'}
    (table,) = tables_of(
        'use "old.coc" as prior\ncurrent = prior.lcm\nexhibit "A" "T" { show current }', files
    )
    assert "Multiplier in the filing effective April 1, 2019" in rows(table)[0]


def test_an_override_is_disclosed():
    files = {"base.coc": 'a = 1.0\nb = a * 2\nexhibit "A" "T" { show a, b }'}
    (table,) = tables_of('extends "base.coc"\noverride a = 1.5 because "There are new bids"', files)
    assert notes(table) == ["(1) Changed from the original filing: there are new bids."]


def test_an_inset_cites_the_exhibit_in_place_of_formulas():
    inset, _ = tables_of(f"""{CAPM}
        testimony "T" {{ q "Why?"; a "So."; show static.cost "Result" }}
        exhibit "A" "Title" {{ show static }}""")
    assert (inset.title, rows(inset), notes(inset)) == (
        "Table 1. Result",
        ["Cost of equity | 14.0%"],
        ["Source: Exhibit A."],
    )


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        ("min(a, b)", "Lesser of (1) and (2)"),
        ("if a > b then a else 0", "0, since (1) ≤ (2)"),
        ("round(a, 0.5) * b", "[(1), rounded to the nearest 0.5] × (2)"),
        ("a * -b", "(1) × [−(2)]"),
        ("a ^ (b - 1)", "(1)^{(2) − 1}"),
        ("a ^ length_of_the_period * b", "(1)^{1} × (2)"),
        (
            "a ^ years_between(2020-01-01, 2021-01-01)",
            "(1) to the power of (years from January 1, 2020 to January 1, 2021)",
        ),
    ],
)
def test_functions_are_put_in_words(formula, written):
    table = shown(f"a = 2\nb = 3\nlength_of_the_period = 1\nc = {formula}", "show a, b, c")
    assert rows(table)[-1].split(" | ")[2] == written


def test_a_selection_taken_from_another_exhibit_comes_without_its_indication():
    text = """base = 4%; chosen = select 5% indicated base + 0.5% because "Why"; result = chosen * 2
    exhibit "A" "T" { show base, chosen }
    exhibit "B" "T" { show chosen, result }"""
    assert [len(table.rows) for table in tables_of(text)] == [3, 2]
