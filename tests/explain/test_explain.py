"""Derivations, dependents and judgments, against hand calculations."""

import pytest
from comparisons import sound, steps_of

from coclang.base.diagnostics import CoclangError
from coclang.cli.explain_report import ranking_text, tree_text
from coclang.explain import dependents, derivation, judgments

FILING = """
sample insurers "Insurers" from "insurers.csv" source "Value Line" {
  require yield > 0 because "A company must pay a dividend"
  k "DCF result" = yield + growth + flotation as "0.0%"
}
flotation "Flotation" = select 0.5% because "Issuance costs"
dcf "DCF estimate" = mean(insurers.k)
capm "CAPM estimate" = 10% source "A study"
cost "Cost of equity" = blend { dcf: 75%, capm: 25% } round 0.1%
check cost > flotation because "It must be"
testimony "Direct" { q "What is it?"; a "It is {cost}." }
"""
FILES = {"insurers.csv": "company,yield,growth\nAlder,2%,10%\nBirch,0%,20%\nChubb,3%,5%\n"}


@pytest.fixture(scope="module")
def filing():
    return sound(FILING, FILES).evaluation


def explained(text, name):
    return derivation(sound(text).evaluation, name)


def named(root, name):
    return [step for step in steps_of(root) if step.name == name]


def test_a_line_has_names_then_numbers_then_its_result_before_and_after_rounding(filing):
    # The two results are 12.5% and 8.5%, so the blend is 75% x 10.5% + 25% x 10%.
    assert tree_text(derivation(filing, "cost")).splitlines()[:4] == [
        "cost = 10.4% · Cost of equity",
        "│  = blend { dcf: 75%, capm: 25% }",
        "│  = 75% * 10.50% + 25% * 10%",
        "│  = 10.375%, rounded to 0.1%",
    ]
    found = derivation(filing, "cost").data()
    assert (found["value"], found["unrounded"]) == pytest.approx((0.104, 0.10375))


def test_it_ends_at_sources_selections_and_cells(filing):
    root = derivation(filing, "cost")
    (capm,), (flotation,), (growth,) = (
        named(root, name) for name in ("capm", "flotation", "insurers.growth")
    )
    assert (capm.role, capm.source, capm.steps) == ("data", "A study", ())
    assert (flotation.role, flotation.because) == ("judgment", "Issuance costs")
    assert growth.source == "Value Line"
    assert growth.place.endswith("insurers.csv, cells C2:C4")


def test_a_sample_says_whom_each_screen_left_out(filing):
    (sample,) = named(derivation(filing, "dcf"), "insurers")
    assert sample.shown == "2 of 3 companies"
    assert sample.notes == ("`require yield > 0` leaves out Birch: A company must pay a dividend",)


@pytest.mark.parametrize("name", ['insurers.k["Chubb"]', "insurers.k[Chubb]"])
def test_a_cell_is_worked_from_its_own_row(filing, name):
    root = derivation(filing, name)
    assert (root.value, root.numbers) == (pytest.approx(0.085), "3% + 5% + 0.5%")
    assert root.steps[1].place.endswith("insurers.csv, cell C4")


def test_depth_cuts_the_tree_and_says_where(filing):
    dcf, capm = derivation(filing, "cost", depth=1).steps
    assert (dcf.folded, dcf.steps, capm.folded) == ("depth", (), None)


def test_a_long_column_is_folded():
    (column,) = explained("table t from 1..100 key n { v = n * 2 }\nr = sum(t.v)", "r").steps
    assert column.shown == "[2, 4, … 200] (100 values)"
    assert len(column.value) == 100


def test_a_repeated_branch_is_told_once():
    first, second = named(explained("a = 1; b = a + 1; c = b * 2; d = b * 3; r = c + d", "r"), "b")
    assert (len(first.steps), first.folded, second.steps, second.folded) == (1, None, (), "repeat")


def test_only_the_branch_taken_is_followed():
    root = explained("a = 1; b = 2; c = 3; r = if a > 0 then b else c", "r")
    assert [step.name for step in root.steps] == ["a", "b"]


def test_a_library_method_shows_its_own_formula():
    (method,) = explained("r = capm(4%, 1.5, 6%)", "r").steps
    assert (method.role, method.numbers) == ("method", "4% + 1.5 * 6% + 0%")
    assert method.value == pytest.approx(0.13)


def test_a_solve_is_shown_at_its_root():
    root = explained("target = 9; r = solve x in 0..5 such that x * x == target", "r")
    assert (root.value, root.numbers) == (pytest.approx(3), "3 * 3 == 9")


@pytest.mark.parametrize(
    "what_if", ["r = s.b with { x = 5 }", "other = s with { x = 5 }\nr = other.b"], ids=["value", "scenario"]
)
def test_what_lies_under_a_replacement_has_the_replaced_figures(what_if):
    root = explained(f"x = 1; y = x + 1\nschedule s {{ b = y * 2 }}\n{what_if}", "r")
    assert root.value == 12
    assert [(step.value, step.numbers) for step in named(root, "y")] == [(6, "5 + 1")]


def test_a_scenario_is_followed_to_the_source_of_its_figure():
    text = (
        'x = 1; forecast = 4 source "A bank"\nschedule s { b = x * 2 }\nother = s with { x = forecast + 1 }'
    )
    (x,) = explained(text, "other.b").steps
    assert (x.name, x.value, x.formula, x.steps[0].source) == ("x", 5, "forecast + 1", "A bank")


def test_a_roll_forward_names_the_neighboring_row():
    text = "table t from 1..3 key n { total = n + lag(total, fill = 0) }"
    (previous,) = named(explained(text, "t.total[3]"), "t.total[2]")
    assert previous.value == 3


@pytest.mark.parametrize(
    ("name", "message"),
    [("costs", "does not define"), ('insurers.k["Elm"]', "Elm"), ('insurers.k["Birch"]', "Birch")],
)
def test_an_unknown_name_or_key_is_an_error(filing, name, message):
    with pytest.raises(CoclangError, match=message):
        derivation(filing, name)


def test_dependents_reach_lines_checks_and_testimony(filing):
    root = dependents(filing, "flotation")
    names = {step.name for step in steps_of(root)}
    assert names == {"flotation", "insurers.k", "dcf", "cost", "check cost > flotation"}
    assert named(root, "cost")[0].notes == ('quoted in testimony "Direct"',)


def test_a_line_that_is_replaced_has_no_dependent_there():
    assert dependents(sound("x = 1; r = (x * 2) with { x = 3 }").evaluation, "x").steps == ()


def test_judgments_are_ranked_by_how_far_they_move_the_result(filing):
    ranking = judgments(filing, "cost")
    assert [(one.name, [trial.value for trial in one.trials]) for one in ranking.judgments] == [
        ("insurers", [pytest.approx(0.129)]),  # 75% x (12.5% + 20.5% + 8.5%) / 3 + 2.5% = 12.875%
        ("cost", pytest.approx([0.105, 0.1])),
        ("flotation", pytest.approx([0.103, 0.104])),  # 10.375% less and plus 75% x 0.05%
    ]
    assert "+2.5  without it: 12.9%" in ranking_text(ranking)


def test_the_judgments_of_a_prior_filing_are_not_ranked():
    text = 'use "prior.coc" as prior\nprofit = select 4% because "Now"; r = profit - prior.profit'
    evaluation = sound(text, {"prior.coc": 'profit = select 5% because "Then"'}).evaluation
    assert [judgment.name for judgment in judgments(evaluation, "r").judgments] == ["profit"]


def test_a_selection_is_tried_at_its_indication():
    text = 'needed = 3.5%; profit = select 5% indicated needed because "a"; r = profit * 2'
    (judgment,) = judgments(sound(text).evaluation, "r").judgments
    assert [trial.effect for trial in judgment.trials] == pytest.approx([-0.01, 0.01, -0.03])


@pytest.mark.parametrize(
    "formula",
    ["{} + 1%", "1% + ({} * 2) / 2", "capm({}, 1, 1%)", "padded({})", "(if x > 0 then {} else 0) + 1%"],
)
def test_a_blend_is_a_judgment_wherever_it_stands_in_a_formula(formula):
    text = "method padded(k: number) = k + 1%\nx = 9%; y = 11%; r = " + formula.format(
        "blend { x: 50%, y: 50% }"
    )
    (judgment,) = judgments(sound(text).evaluation, "r").judgments
    assert judgment.name == "r"
    assert [trial.value for trial in judgment.trials] == pytest.approx([0.10, 0.12])


def test_a_stacked_table_is_not_cited_as_its_first_column():
    files = {"wide.csv": "year,a,b\n2021,1,2\n2022,3,4\n"}
    evaluation = sound('table t from "wide.csv" stack amount by heading key year, heading', files).evaluation
    step = derivation(evaluation, 't.amount[2022, "b"]')
    assert step.value == 4
    assert step.place.endswith("main.coc:1")
