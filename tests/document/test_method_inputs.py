"""What notes and testimony say of the columns that a method is given, and of those that it builds."""

from composed import document_of, notes, shown, transcript

SEVERITY = """
table claims {
  | year | severity |
  | 2021 | $1,000   |
  | 2022 | $1,100   |
  | 2023 | $1,210   |
  | 2024 | $1,331   |
}
"""


def test_a_number_that_names_a_row_has_its_noun():
    said = " ".join(
        transcript(
            document_of(SEVERITY + 'fits = trend_fits(claims.severity, [3, 4])\nreport "R" { describe fits }')
        )
    )
    assert "10.0% for the latest 3 points and 10.0% for the latest 4 points" in said


def test_a_column_that_a_method_shows_is_cited_there():
    text = """
    table bonds {
      | issue | principal | coupon | cost | term |
      | "A"   | $1,000    | 5%     | $10  | 10   |
    }
    debt = embedded_cost_of_debt(bonds.principal, bonds.coupon, bonds.cost, bonds.term)
    exhibit "1" { show debt.issues }
    report "R" { describe debt }
    """
    assert "and the terms in years from Exhibit 1." in " ".join(transcript(document_of(text)))


def test_the_source_of_a_line_that_builds_a_triangle_is_under_its_grid():
    text = """
    table payments {
      | year | age_12 | age_24  |
      | 2021 | 100    | 15      |
      | 2022 | 300    | missing |
    }
    paid = triangle_from_increments(payments) source "The claim system"
    """
    assert "Source: The claim system." in notes(shown(text, "show paid.cells { across = age }"))


def test_a_selected_cell_gives_its_indication_once():
    text = """
    table averages { | age | link |
      | 12 | 1.147 |
    }
    table picks { | age | factor |
      | 12 | select 1.125 indicated averages.link because "One claim distorts it" |
    }
    """
    said = " ".join(notes(shown(text, "show averages\nshow picks")))
    assert said.count("1.147") == 1 and "for age 12" in said
