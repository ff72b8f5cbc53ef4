"""The example filings and a small rate filing, explained."""

import json
from datetime import date

import pytest
from comparisons import FILINGS, RATE_FILING, filing, sound, steps_of

from coclang.cli.explain_report import ranking_text, tree_text
from coclang.evaluate import headlines
from coclang.explain import dependents, derivation, judgments


@pytest.mark.parametrize("name", [name for name in FILINGS if name != "nc2020-alternative"])
def test_every_line_column_and_table_can_be_explained(name):
    evaluation = filing(name)
    graph = evaluation.graph
    paths = [group for group in graph.groups if group and "/" not in group and "." not in group]
    for path, node in graph.listing():
        value = evaluation.get(node.name)
        paths.append(path)
        if value and value.rows and value.positions:
            paths.append(f"{path}[{value.rows.spelled(value.positions[-1])}]")
    for path in paths:
        root = derivation(evaluation, path, depth=1)
        assert root.shown or path in graph.groups, path
        assert not any(set("~@#") & set(step.name + step.formula) for step in steps_of(root)), path


@pytest.mark.parametrize("name", FILINGS)
def test_a_headline_is_explained_to_the_end(name):
    evaluation = filing(name)
    headline = headlines(evaluation)[0]
    root = derivation(evaluation, headline)
    assert (
        json.loads(json.dumps(root.data(), default=date.isoformat))["value"]
        == evaluation.value(headline).item
    )
    assert not any(step.folded == "depth" for step in steps_of(root))
    assert tree_text(root).startswith(headline)
    for judgment in judgments(evaluation, headline).judgments:
        assert headline in {step.name for step in steps_of(dependents(evaluation, judgment.name))}


def test_an_indication_is_printed_like_its_selection():
    # 1.10 x 0.98 - 1 is 7.8%.
    evaluation = sound(RATE_FILING).evaluation
    assert "indicated: 7.8% by" in tree_text(derivation(evaluation, "trend"))
    assert "as indicated, 7.8%" in ranking_text(judgments(evaluation, "r"))


def test_a_year_of_a_triangle_is_traced_to_its_own_cell():
    steps = list(steps_of(derivation(sound(RATE_FILING).evaluation, "development.years.amount[2022]")))
    (amount,) = [step for step in steps if step.name == "development.cells.amount[2022, 24]"]
    assert [(step.name, step.value) for step in amount.steps] == [("paid.age_24[2022]", 390)]
    (year,) = [step for step in steps if step.name == "development.years.origin[2022]"]
    assert (year.value, year.numbers, year.steps) == (2022, "", ())


def test_a_key_that_the_filing_works_out_is_followed():
    text = "low = 3; table t from distinct([low, 5]) key k { v = 2 * k }"
    steps = {step.name: step for step in steps_of(derivation(sound(text).evaluation, "t.v[3]"))}
    assert steps["t.k[3]"].numbers == ""
    assert steps["low"].value == 3
