"""A `select` in a table's cell is a judgment like any other, and judgments are ranked with their like."""

import pytest
from comparisons import compared, filing, sound
from support import compile_text

from coclang.explain import judgments

LINKS = """table links {
  | age | average | factor |
  | 12  | 1.6     | select 1.5 indicated average because "One year is distorted" |
  | 24  | 1.2     | 1.2 |
}
r = 1000 * product(links.factor)
"""


def test_a_selected_cell_is_tried_a_tenth_either_way_and_at_its_row_s_indication():
    (found,) = judgments(sound(LINKS).evaluation, "r").judgments
    assert (found.name, found.because) == ("links.factor[12]", "One year is distorted")
    assert [trial.value for trial in found.trials] == pytest.approx([1620, 1980, 1920])


def test_a_selected_cell_needs_its_reason():
    found, *_ = compile_text(LINKS.replace(' because "One year is distorted"', "")).errors
    assert found.message == "a selection needs its reason"


def test_a_changed_cell_is_a_change_of_selection():
    (change,) = compared(LINKS, LINKS.replace("1.5 ", "1.4 ").replace("One year is", "Two are"), "r").changes
    assert (str(change.kind), change.summary) == ("selection", "for 12, 1.5 became 1.4")
    assert change.reason == "Two are distorted"


def test_a_selection_of_zero_is_not_ranked_with_the_others_nor_tried_below_zero():
    text = 'tax = select 0% because "None"\nprofit = select 5% because "Fair"\nr = tax + profit'
    profit, tax = judgments(sound(text).evaluation, "r").judgments
    assert (profit.name, [trial.case for trial in tax.trials]) == ("profit", ["at 1%"])


def test_all_the_weight_on_one_estimate_is_a_judgment():
    (found,) = judgments(filing("fl2023"), "cost_of_capital").judgments
    assert (found.name, found.kind) == ("cost_of_equity", "weighting")
