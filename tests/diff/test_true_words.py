"""What is said of a change claims no more than the two filings show."""

import pytest
from comparisons import compared
from composed import document_of, transcript

INPUTS = "a = 1; b = 2; c = 3; table t { | k | x |\n| 1 | 4 |\n| 2 | 6 | }\nr = "
SAMPLES = """
sample proxy {{
  | co  | k  | merger |
  | "A" | 3% | false  |
  | "B" | {} | false  |
  | "C" | 5% | {}     |
  require not merger because "No merger"
}}
sample narrow from proxy where k > 2% {{ require k < 9% because "No outlier" }}
roe = mean(narrow.k)
rate = {}
"""


def spoken(old, new, target="r", templates=None):
    text = f'{new}\nuse "p.coc" as prior\ntestimony "T" {{ describe prior {{ target = {target} }} }}'
    return " ".join(transcript(document_of(text, {"p.coc": old, **(templates or {})})))


@pytest.mark.parametrize(
    ("old", "new", "summary"),
    [
        ("a * b", "min(a * b, 5)", "now capped at 5"),
        ("a * b", "min(a, 5) * b", "now caps a at 5"),
        ("a * b", "(a + c) * b", "now adds c (3) to a"),
        ("max(a, 0) * b", "a * b", "no longer holds a to at least 0"),
        ("mean(t.x)", "mean(last(t.x, 5))", "now uses only the last 5 values of x"),
    ],
)
def test_a_change_to_part_of_a_formula_names_the_part(old, new, summary):
    (change,) = compared(INPUTS + old, INPUTS + new, "r").changes
    assert change.summary.lower() == summary


def test_a_figure_that_one_filing_only_states_is_no_change_of_method():
    old, new = "x = 2; r = x * 3", "a = 1; x = a + 4; r = x * 3"
    assert compared(old, new, "r").changes[0].kind == "data"
    assert "Not in any step that both filings show. The prior filing gives “X” only as" in spoken(old, new)


def test_a_figure_is_quoted_as_its_filing_prints_it():
    (change,) = compared('r = 7.51923% as "0.00%"', 'r = 8% as "0.00%"', "r").changes
    assert change.summary == "7.52% became 8.00%"


def test_a_rebuttal_does_not_say_that_the_witness_changed():
    said = spoken("x = 2; r = x * 3", 'filing "R" { original = "the staff case" }; x = 5; r = x * 3')
    assert "I use 5, against 2 in the staff case" in said
    assert "changed" not in said


def test_a_row_leaves_for_what_removed_it():
    found = compared(SAMPLES.format("4%", "false", 1), SAMPLES.format("1%", "true", 1), "roe")
    (narrow,) = (change for change in found.samples if change.name == "narrow")
    reasons = {move.key: move.reason for move in narrow.left}
    assert reasons["C"] == "No merger"
    assert reasons["B"].startswith("Fails the test that")


def test_a_witness_answers_only_for_what_moves_the_result():
    old, new = SAMPLES.format("4%", "false", 1), SAMPLES.format("4%", "true", "2 + 0 * 1")
    assert "membership" not in spoken(old, new, "rate")
    assert "membership" in spoken(old, new, "roe")
    said = spoken("z = 0; a = 1; r = a", "z = 0; a = 1; r = a + z")
    assert said.endswith("It is unchanged at 1. No single change moves it by enough to show.")


@pytest.mark.parametrize(
    ("new", "summaries"),
    [
        ("", ["removed"]),
        ("tie r to 5 within 1", ["loosened from the nearest 0.1 to within 1"]),
        ("tie r to 5", ["loosened from the nearest 0.1 to the nearest 1"]),
        ("tie r to 5.00", []),
    ],
)
def test_a_tie_that_is_removed_or_loosened(new, summaries):
    found = compared("r = 2 + 3; tie r to 5.0", f"r = 2 + 3; {new}", "r")
    assert [change.summary for change in found.changes] == summaries


def test_a_chart_of_another_kind():
    old, new = (f'{INPUTS}1\nexhibit "1" {{ chart {kind} t.x }}' for kind in ("lines", "bars"))
    (change,) = compared(old, new, "r").changes
    assert change.summary == "the chart “X” is drawn as bars instead of lines"


def test_a_house_copy_may_mark_only_its_questions():
    house = {
        "report_templates/describe/changes.md": "Q. What moved?\n\nIt is {{ result.new }}.\n\nQ. Why?\n\n- Data"
    }
    assert spoken("r = 1", "r = 2", templates=house) == "What moved? It is 2. Why? Data"
