"""A triangle and a trend selection, as `explain` and `diff` tell of them."""

import pytest
from comparisons import compared, sound, steps_of

from coclang.explain import derivation, judgments, ranking_text, tree_text

FILING = """
table paid {
  | year | age_12 | age_24  | age_36  |
  | 2021 | 100    | 150     | 165     |
  | 2022 | 300    | 390     | missing |
  | 2023 | 200    | missing | missing |
}
table picks {
  | age | factor |
  | 24  | 1.12   |
}
basis = "volume"
development = chain_ladder(paid, average = basis, latest = 2, selections = picks.factor, tail = 1.02)
severity = 10%; frequency = -2%
trend = select 5.0% indicated (1 + severity) * (1 + frequency) - 1 because "Tempered"
r = development.ultimate * (1 + trend)
"""


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ('"volume"', '"simple"', "method"),
        ("average = basis", 'average = "simple"', "method"),
        ("latest = 2", "latest = 1", "method"),
        ("tail = 1.02", "tail = 1.02, rounding = 0.01", "method"),
        ("1.12 ", "1.15 ", "selection"),
        ("| 24  | 1.12   |", "| 12  | 1.4    |", "selection"),
        ("tail = 1.02", "tail = 1.03", "data"),
        ("390", "400", "data"),
    ],
)
def test_the_options_and_selections_of_a_method_are_not_data(old, new, kind):
    changes = compared(FILING, FILING.replace(old, new), "r").changes
    assert [str(change.kind) for change in changes] == [kind]


def test_an_indication_is_printed_like_its_selection():
    # 1.10 x 0.98 - 1 is 7.8%, and 1.20 x 0.98 - 1 is 17.6%.
    evaluation = sound(FILING).evaluation
    assert "indicated: 7.8% by" in tree_text(derivation(evaluation, "trend"))
    assert "as indicated, 7.8%" in ranking_text(judgments(evaluation, "r"))
    (said,) = compared(FILING, FILING.replace("10%", "20%"), "r").attribution.indications
    assert said.endswith("went from 7.8% to 17.6%.")


def test_a_selection_that_gives_way_to_its_indication_stays_a_percentage():
    (change,) = compared(
        FILING, FILING.replace("select 5.0% indicated", "").replace("Tempered", "Fitted"), "r"
    ).changes
    assert change.summary.startswith("rose from 5.0% to 7.8%")


def test_an_age_of_a_triangle_is_named_with_its_table():
    text = 'table paid "Paid losses" from "{}.csv"\nr = chain_ladder(paid).ultimate'
    files = {
        "old.csv": "year,12,24\n2022,100,150\n2023,200,\n",
        "new.csv": "year,12,24\n2022,100,150\n2023,200,280\n",
    }
    (effect,) = compared(text.format("old"), text.format("new"), "r", files).attribution.effects
    assert [change.label for change in effect.changes] == ["Paid losses (24)"]
    assert effect.effect == pytest.approx(280 - 200 * 1.5)


def test_a_year_of_a_triangle_is_traced_to_its_own_cell():
    steps = list(steps_of(derivation(sound(FILING).evaluation, "development.years.amount[2022]")))
    (amount,) = [step for step in steps if step.name == "development.cells.amount[2022, 24]"]
    assert [(step.name, step.value) for step in amount.steps] == [("paid.age_24[2022]", 390)]
    (year,) = [step for step in steps if step.name == "development.years.origin[2022]"]
    assert (year.value, year.numbers, year.steps) == (2022, "", ())


def test_a_key_that_the_filing_works_out_is_followed():
    text = "low = 3; table t from distinct([low, 5]) key k { v = 2 * k }"
    steps = {step.name: step for step in steps_of(derivation(sound(text).evaluation, "t.v[3]"))}
    assert steps["t.k[3]"].numbers == ""
    assert steps["low"].value == 3
