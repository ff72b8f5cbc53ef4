"""What a diff says in words agrees with its figures, and with the pages of the two filings."""

import pytest
from comparisons import compared

from coclang.cli.diff_report import as_text

SAMPLE = """
sample group {{
  | company | merger     | analysts     | k   |
  | "Alder" | "No"       | 2            | 10% |
  | "Birch" | "{merger}" | 2            | 10% |
  | "Cedar" | "No"       | {analysts}   | 16% |
  require merger == "No" because "No merger"
  require analysts >= 2 because "Two analysts"
}}
r = mean(group.k)
"""


def moved_by(comparison):
    """For each cause, the rows that it is said to have moved."""
    changes = (change for effect in comparison.attribution.effects for change in effect.changes)
    return {change.name: [part.summary for part in comparison.parts_of(change)] for change in changes}


def test_a_company_joins_under_the_change_that_let_it_in():
    found = compared(SAMPLE.format(merger="Yes", analysts=1), SAMPLE.format(merger="No", analysts=2), "r")
    assert moved_by(found) == {"group.analysts": ["Cedar joined"], "group.merger": ["Birch joined"]}


def test_of_two_columns_in_one_screen_each_has_its_own_rows():
    text = """
    sample group {{
      | company | a   | b   | k   |
      | "Alder" | 1   | 1   | 10% |
      | "Birch" | {0} | 1   | 12% |
      | "Cedar" | 1   | {0} | 16% |
      require a + b >= 2 because "Two forecasts"
    }}
    r = mean(group.k)
    """
    found = compared(text.format(1), text.format(0), "r")
    assert moved_by(found) == {"group.a": ["Birch left"], "group.b": ["Cedar left"]}


def test_a_row_that_a_moving_average_leaves_out_goes_with_the_data_that_moved_it():
    text = """
    sample s {{
      | i | k  |
      | 1 | 1  |
      | 2 | 5  |
      | 3 | {} |
      require k > mean(k) because "High"
    }}
    r = sum(s.k)
    """
    assert moved_by(compared(text.format(6), text.format(60), "r")) == {"s.k": ["2 left"]}


def test_the_redline_quotes_figures_in_the_words_that_print():
    answer = 'x = -2%\ntestimony "T" {{ q "Why?"; a "{}" }}'
    found = compared(answer.format("No."), answer.format("Rates {x:rise|fall} by {x:size}, {x:change}."))
    assert [change.new for change in found.changes] == ["Q. Why? A. Rates fall by 2%, a decrease of 2%."]


@pytest.mark.parametrize(
    ("witness", "summaries"), [("First witness", ["title revised"]), ("Second witness", ["added", "removed"])]
)
def test_one_witness_s_testimony_is_no_revision_of_another_s(witness, summaries):
    text = 'x = 1\ntestimony "{}" {{ witness "{}"; q "Why?"; a "So." }}'
    found = compared(
        text.format("Direct testimony", "First witness"), text.format("Reply testimony", witness)
    )
    assert [change.summary for change in found.changes] == summaries


@pytest.mark.parametrize(
    ("new", "kind", "summary"),
    [
        ("blend { x: 60%, y: 40% } + f", "weighting", "weight on X 50% to 60%; weight on Y 50% to 40%"),
        ("f + blend { x: 100% }", "weighting", "Y dropped (it had 50%); weight on X 50% to 100%"),
        (
            "blend { x: 60%, y: 40% } - f",
            "weighting",
            "weight on X 50% to 60%; weight on Y 50% to 40%; no longer adds F (1%); now subtracts F (1%)",
        ),
        ("blend { x: 50%, y: 50% }", "method", "no longer adds F (1%)"),
    ],
)
def test_weights_are_told_though_something_is_added_to_the_blend(new, kind, summary):
    lines = "x = 9%; y = 11%; f = 1%; r = "
    (change,) = compared(f"{lines}blend {{ x: 50%, y: 50% }} + f", lines + new, "r").changes
    assert (change.kind, change.summary) == (kind, summary)


def test_a_change_that_stops_at_a_selection_is_said_to_move_its_indication():
    text = 'model = {}; cost "Cost" = select 10% indicated model because "Judgment"; r = cost * 2'
    printed = as_text(compared(text.format("10.2%"), text.format("9.1%"), "r"))
    assert "The indication behind the cost, which is a selection, went from 10.2% to 9.1%." in printed


@pytest.mark.parametrize(
    ("old", "new", "summary"),
    [
        ("5", "2 + 3", "stays at 5"),
        ("2 + 3", 'select 4 because "So"', "fell from 5 to 4, and is selected instead of calculated"),
        ("5", "other", "rose from 5 to 7, and is taken from other instead of stated directly"),
    ],
)
def test_a_change_of_basis_says_which_way_the_figure_went(old, new, summary):
    (change,) = compared(f"other = 7; x = {old}", f"other = 7; x = {new}", "x").changes
    assert change.summary == summary
