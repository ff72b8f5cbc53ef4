"""Tables, samples, triangles and grids, and each setting of their `show`."""

import pytest
from composed import INSURERS, headings, notes, rows, said, shown, tables_of

from coclang.document import model as m

ASSETS = """
table assets "Invested assets" source "Annual statements" {
  | asset       | category | share | yield |
  | "Treasury"  | "Bonds"  | 30%   | 2.0%  |
  | "Municipal" | "Bonds"  | 45%   | 4.0%  |
  | "Common"    | "Stocks" | 20%   | 9.0%  |
  | "Preferred" | "Stocks" | 5%    | n/a   |
  income = share * yield as "0.00%"
  is_large = share > 25%
}
"""
PAID = """
table paid "Paid losses" key year, age {
  | year | age | amount |
  | 2016 | 1   | $400   |
  | 2016 | 2   | $700   |
  | 2016 | 3   | $800   |
  | 2017 | 1   | $420   |
  | 2017 | 2   | $760   |
  | 2018 | 1   | $440   |
}
"""


def assets(settings, more=""):
    return shown(ASSETS + more, f"show assets {{ {settings} }}")


def keys(table):
    return [said(row.cells[0].text) for row in table.rows]


def test_a_sample_has_numbered_columns_a_counted_mean_and_who_was_left_out():
    table = shown(INSURERS, "show insurers")
    assert headings(table) == ["Company", "(1) Yield", "(2) Growth", "(3) DCF result"]
    assert said(table.columns[3].formula) == "(1) + (2)"
    assert rows(table) == [
        "1 | Alder | 2.0% | 10.0% | 12.0%",
        "2 | Birch | 3.0% | 5.0% | 8.0%",
        "3 | DCF estimate (mean of 2 companies) |  |  | 10.0%",
    ]
    assert notes(table) == [
        "(1), (2) Source: Value Line.",
        "Required: (1) > 0. A company must pay a dividend. Left out: Cypress.",
        "Left out: Dogwood. It writes mortgage insurance.",
    ]


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        ("mean(assets.yield)", "Mean of column (2) for 3 assets"),
        (
            "mean(assets.yield, weights = assets.share)",
            "Mean of column (2) for 3 assets, weighted by column (1)",
        ),
        ("mean(assets.yield where share > 25%)", "Mean of column (2) where column (1) > 25% (2 assets)"),
        ("mean(first(assets.yield, n = 2))", "Mean of column (2) for the first 2 assets"),
        ("count(assets.asset where share > 25%)", "Number of assets where column (1) > 25%"),
    ],
)
def test_an_average_counts_only_the_rows_that_have_a_value(formula, written):
    table = shown(f"{ASSETS}x = {formula}", "show assets { columns = [share, yield]; footer = [] }\nshow x")
    assert said(table.rows[0].cells[1].text) == written


def test_columns_are_chosen_ordered_and_spanned():
    table = assets(
        'columns = [yield]; columns "Outer / Inner" = [share, income]; column yield "Rate" as "0%"'
    )
    assert headings(table) == ["Asset", "(1) Rate", "(2) Share", "(3) Income"]
    assert [column.spans for column in table.columns[1:]] == [(), ("Outer", "Inner"), ("Outer", "Inner")]
    assert said(table.columns[3].formula) == "(2) × (1)"
    assert rows(table)[::3] == ["1 | Treasury | 2% | 30% | 0.60%", "4 | Preferred | – | 5% | –"]
    assert headings(assets("hide = [category, income, is_large]")) == ["Asset", "(1) Share", "(2) Yield"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("sort = share", ["Preferred", "Common", "Treasury", "Municipal"]),
        ("sort = descending(yield)", ["Common", "Municipal", "Treasury", "Preferred"]),
        ("sort = [descending(category), share]", ["Preferred", "Common", "Treasury", "Municipal"]),
        ('rows = ["Common", "Treasury"]', ["Common", "Treasury"]),
        ("rows = is_large", ["Treasury", "Municipal"]),
        ("rows = last(1)", ["Preferred"]),
        ("rows = first(1); sort = descending(share)", ["Municipal"]),
    ],
)
def test_rows_are_chosen_and_sorted(settings, expected):
    table = assets(settings)
    assert keys(table) == expected
    assert any(f"{len(expected)} of the 4 assets" in note for note in notes(table)) == (len(expected) < 4)


def test_groups_have_subtotals_and_the_table_a_footer():
    settings = 'columns = [share]; group = category; subtotal = sum(share); footer "All" = sum(share)'
    assert rows(assets(settings + "; numbers = false")) == [
        "Bonds",
        "Treasury | 30%",
        "Municipal | 45%",
        "Total | 75%",
        "Stocks",
        "Common | 20%",
        "Preferred | 5%",
        "Total | 25%",
        "All | 100%",
    ]


def test_a_footer_puts_each_line_under_its_column():
    lines = 'gross = sum(assets.income) / 95% as "0.0%"\nwhole = 100%'
    table = assets('columns = [share, income]; footer "Portfolio" = [gross, under(share = whole)]', lines)
    assert rows(table)[-1] == "5 | Portfolio | 100% | 4.4%"


def test_a_worked_footer_covers_the_rows_shown_and_says_how_many():
    table = assets('columns = [yield]; rows = is_large; footer = mean(yield); noun = "bonds"')
    assert rows(table)[-1] == "3 | Mean of 2 bonds | 3.0%"


def test_bold_blanks_and_blocks():
    table = assets('columns = [yield]; bold = ["Common", yield["Treasury"]]; blanks = true; blocks = 2')
    assert [row.strong for row in table.rows] == [False, False, True, False]
    assert table.rows[0].cells[1].text == (
        m.Styled("strong", (m.Figure("2.0%", "assets.yield", "Treasury"),)),
    )
    assert (rows(table)[-1], table.blocks) == ("Preferred", 2)


def test_without_formulas_each_column_keeps_its_own_source():
    _, table = tables_of(f"""{ASSETS}
        table taxes from assets.share {{ rate = 21% }}
        exhibit "A" "Taxes" {{ show taxes.rate }}
        exhibit "B" "Assets" {{ show assets {{ columns = [share, income, taxes.rate]; formulas = false }} }}""")
    assert [column.formula for column in table.columns[1:]] == [()] * 3
    assert notes(table) == ["(1) Source: Annual statements.", "(3) Source: Exhibit A, column 1."]


def test_a_shared_note_follows_the_formulas_that_it_explains():
    more = "rate = 2\ntable t from 1..2 key n { a = n * rate + 1000 * rate - 2000; b = a * rate + 1000 * rate - 2000 }"
    assert [note.mark for note in shown(more, "show t").notes] == ["(1)", "(2)", "(1), (2)"]


def test_a_lookup_names_its_key():
    text = """table factors from 1..2 key report { factor = report * 1.5 }
        table years from 2016..2017 key year { age = 2018 - year; factor = factors.factor[age] }"""
    assert notes(shown(text, "show factors\nshow years")) == ["(3) (1) for the report in (2)."]


def test_a_column_worked_before_a_screen_says_over_how_many_rows():
    text = """sample s from 1..4 key year {
          share = year / sum(year)
          double = year * 2
          require year > 1 because "It is too early"
        }"""
    assert (
        notes(shown(text, "show s"))[0] == "(1) Calculated before the later screens, when there were 4 years."
    )
    assert not any(note.startswith("(2)") for note in notes(shown(text, "show s")))


def test_this_row_s_key_is_told_from_another_table_s():
    text = """table paid from 1..3 key year { amount = year * 10 }
        method to_date(y: number) = sum(paid.amount where year <= y)
        table totals from 1..3 key year { total = to_date(year) }"""
    assert notes(shown(text, "show paid\nshow totals")) == ["(2) Sum of (1) where year ≤ this row’s year."]


def test_years_run_across_the_page():
    table = shown(
        "table t from 2017..2018 key year { surplus = year - 2000; gaap = surplus * 2 }",
        "show t { across = year }",
    )
    assert headings(table)[2:] == ["2017", "2018"]
    assert rows(table)[-1] == "(2) | GAAP | (1) × 2 | 34 | 36"


def test_a_triangle_has_blanks_beyond_its_diagonal_and_a_footer_by_age():
    table = shown(
        f'{PAID}means "Mean" = mean(paid.amount, by = paid.age)', "show paid { across = age; footer = means }"
    )
    assert headings(table) == ["Year", "1", "2", "3"]
    assert rows(table) == [
        "2016 | $400 | $700 | $800",
        "2017 | $420 | $760",
        "2018 | $440",
        "Mean | $420 | $730 | $800",
    ]


def test_a_sensitivity_grid():
    text = """a = 1
        b = 1
        total = a * b
        table grid key x, y {
          | x | y  |
          | 2 | 10 |
          | 2 | 20 |
          | 3 | 10 |
          | 3 | 20 |
          result = total with { a = x; b = y }
        }"""
    assert rows(shown(text, "show grid { across = y }")) == ["2 | 20 | 40", "3 | 30 | 60"]


def test_tables_stand_side_by_side_by_key_or_else_one_under_another():
    text = """table a "Paid" from [2016, 2017] key year { x = year - 2000 }
        table b "Incurred" from [2017, 2016] key year { x = year - 1900 }
        table c "Later" from [2020] key year { x = 7 }"""
    beside = shown(text, "show a, b")
    assert rows(beside) == ["1 | 2016 | 16 | 116", "2 | 2017 | 17 | 117"]
    assert [column.spans for column in beside.columns[1:]] == [("Paid",), ("Incurred",)]
    assert keys(shown(text, "show a, c")) == ["Paid", "2016", "2017", "Later", "2020"]


def test_a_regression_has_its_statistics():
    # By hand: slope 7/5, intercept 0.5, residuals 0.1, -0.3, 0.3, -0.1, so s² = 0.1 and R² = 0.98.
    text = (
        "table t {\n| x | y |\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 5 |\n| 4 | 6 |\n}\nfit = coefficients(t.y, [t.x])"
    )
    printed = "\n".join(rows(shown(text, "show fit")))
    assert all(figure in printed for figure in ("0.5000", "1.4000", "0.1414", "9.90", "0.98"))


def test_a_column_is_not_cited_to_an_exhibit_that_lacks_the_rows():
    def later_table(rows):
        shows = f'exhibit "1" {{ show assets.share, assets.yield, assets.income {{ {rows} }} }}\n'
        return tables_of(ASSETS + shows + 'exhibit "2" { show assets.income { rows = ["Common"] } }')[1]

    def words(table):
        return " ".join(
            [
                *(m.plain(column.formula) for column in table.columns),
                *map(m.plain, (note.text for note in table.notes)),
            ]
        )

    assert "Exhibit 1" in words(later_table(""))
    assert "Exhibit 1" not in words(later_table("rows = is_large"))
