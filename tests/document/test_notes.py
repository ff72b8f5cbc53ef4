"""Notes say what happened, in the trade's words."""

import pytest
from composed import blocks_of, document_of, notes, said, shown, tables_of

from coclang.document import model as m

YEARS = """
table t "Years" source "A vendor" {{
  | year | x   | other   | kind |
  | 2016 | 100 | missing | "a"  |
  | 2017 | 110 | 5       | "b"  |
  | 2018 | 121 | missing | "a"  |
  y = {}
}}
limit "Limit" = 115 source "The plan"
is_reversed = false
"""


def words_on(formula):
    table = shown(YEARS.format(formula), "show t.x, t.other, t.y { numbers = false }")
    return said(table.columns[-1].formula) or next(
        note[4:] for note in notes(table) if note.startswith("(3) ")
    )


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("if limit > 200 then x else x * 2", "(1) × 2"),
        ("if x > 0 then x / 2 else 0", "(1) ÷ 2"),
        ('if kind == "a" then x * 2 else x + 1', "(1) × 2; for year 2017, (1) + 1."),
        ("x + coalesce(other, 0)", "(1); for year 2017, (1) + (2)."),
        ("x * lead(y, fill = 1)", "Cumulative product of (1), from this row to the last."),
        ("lag(y, fill = 0) + x", "Cumulative sum of (1)"),
        ("cumsum(x, reverse = is_reversed)", "Cumulative sum of (1)"),
        ("x - lag(x)", "Change in (1) from the prior row."),
        ("x / lag(x) - 1", "Percentage change in (1) from the prior row."),
        ("lag(x, fill = 0) + 1", "Prior row’s (1) + 1"),
        ("min(x, limit)", "(1), at most 115"),
        ("max(105, x)", "(1), at least 105"),
        ("100% * x", "(1)"),
        ("max(year) - year", "2018 − year"),
        ('x * 2 worded "Twice the amount"', "Twice the amount"),
    ],
)
def test_a_column_s_formula(formula, words):
    assert words_on(formula) == words


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (
            "mean(t.x where year >= 2016 and year <= 2017)",
            "Mean of column (1) for years 2016 to 2017 (2 years)",
        ),
        ("sum(t.x where year >= 2017)", "Sum of column (1) for years 2017 and later"),
        ("t.x[max(t.year)]", "Column (1) for 2018"),
        (
            "exponential_trend(last(t.x, 2), last(t.year, 2))",
            "Annual change of an exponential curve fitted to the last 2 points of column (1)",
        ),
    ],
)
def test_a_line_s_formula(formula, words):
    table = shown(f"{YEARS.format('x')}r = {formula}", "show t.x { numbers = false }; show r")
    assert said(table.rows[0].cells[1].text) == words


def test_many_rows_are_named_by_the_condition_that_they_meet():
    table = shown("table t from 1..20 key age { v = if age > 8 then age * 2 else age + 1 }", "show t")
    assert notes(table) == ["(1) Age × 2; where age ≤ 8, age + 1."]


def test_a_single_figure_is_written_in_and_named_once():
    table = shown(YEARS.format("x * limit; z = x + limit"), "show t.x, t.y, t.z")
    assert [said(column.formula) for column in table.columns[-2:]] == ["(1) × 115", "(1) + 115"]
    assert "(2), (3) 115 is the limit (source: The plan)." in notes(table)


def test_a_figure_that_the_author_typed_is_not_cited_to_the_table_s_source():
    assert notes(shown(YEARS.format("9"), "show t.x, t.y")) == ["(1) Source: A vendor."]


def test_an_exhibit_says_once_why_its_figures_do_not_multiply_out():
    text = 'a = 12.03%; s = 1.481; b = 1 / s as "0.00"; c = a * b as "0.00%"; d = a / b as "0.00%"'
    first, second = tables_of(f'{text}\nexhibit "A" "T" {{ show a, s, b, c; show d }}')
    assert [sum("unrounded" in note for note in notes(table)) for table in (first, second)] == [1, 0]
    assert notes(shown("a = 2; b = a * 3", "show a, b")) == []


@pytest.mark.parametrize(
    ("formula", "meanings"),
    [
        ("a * (1 + b * (1 + a * (1 + b)))", ["the cost, line 3", "the yield, line 1", "the growth, line 2"]),
        ("dcf_two_stage(a, b, 4%)", ["the cost, line 3", "the current dividend yield, line 1"]),
    ],
)
def test_a_deep_formula_is_displayed_with_where_each_figure_is(formula, meanings):
    text = f'a "Yield" = 3%; b "Growth" = 5%; k "Cost" = {formula}\nexhibit "A" "T" {{ show a, b, k; note "Mine." }}'
    table, equation = document_of(text).parts[0].blocks
    assert said(table.rows[-1].cells[1].text).endswith("in the equation below")
    assert "Mine." in notes(table)
    assert [said(meaning) for _, meaning in equation.where][: len(meanings)] == meanings


def test_a_mark_means_one_thing_in_an_exhibit():
    document = document_of(
        f'{YEARS.format("x")}a = 1; b = 2\nexhibit "A" "T" {{ show a; show t.x, t.y; show b }}'
    )
    marks = [
        numbered.number
        for table in blocks_of(document, m.Table)
        for numbered in (*table.columns, *table.rows)
        if numbered.number.startswith("(")
    ]
    assert len(marks) == len(set(marks)) == 4


def test_unshown_columns_with_one_source_share_a_sentence():
    rows = "".join(f"| {n} | {n} | 2 |\n" for n in range(1, 9))
    text = f'table t source "A vendor" {{\n| n | price | units |\n{rows}sales = price * units\n}}'
    table = shown(text + "\nx = 1\nratio = sum(t.sales) / sum(t.price)", "show x, ratio")
    assert notes(table) == ["(2) Sales are price × units. Source of price and units: A vendor."]
