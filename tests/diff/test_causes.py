"""Causes as people name them, renamed companies, the other results, and mixtures calculated together."""

import pytest
from comparisons import compared, effects_of, sound
from support import compile_text

from coclang.diff import mixed_graphs

RATIO = "table t 'Experience' { | year | premium | losses |\n| 2019 | {} | {} | }\n".replace("'", '"')


def ratio(premium, losses, load=1, rest=""):
    table = RATIO.replace("{}", str(premium), 1).replace("{}", str(losses), 1)
    return f"{table}load = {load}\nr = sum(t.losses) / sum(t.premium) * load\n{rest}"


def groups_of(comparison):
    return {group["label"]: group["effect"] for group in comparison.data()["attribution"]["groups"]}


def test_a_table_s_new_data_are_one_cause_and_its_columns_stay_in_the_effects():
    found = compared(ratio(100, 50), ratio(200, 110, load=2), "r")
    assert set(effects_of(found)) == {"t.premium", "t.losses", "load"}
    assert list(groups_of(found)) == ["Load", "Experience"]
    assert sum(groups_of(found).values()) == pytest.approx(1.1 - 0.5)


def test_a_new_diagonal_is_one_cause():
    text = "table paid {{ | year | age_1 | age_2 | age_3 |\n{} }}\nd = chain_ladder(paid)\nr = d.ultimate"
    old = "| 2020 | 90 | 140 | 150 |\n| 2021 | 100 | 150 | n/a |\n| 2022 | 110 | n/a | n/a |"
    new = old.replace("150 | n/a", "150 | 165").replace("110 | n/a", "110 | 170")
    new += "\n| 2023 | 120 | n/a | n/a |"
    (group,) = compared(text.format(old), text.format(new), "r").attribution.groups
    assert group.summary == "a new diagonal, with 2023 added"


def test_a_filing_heads_classes_and_explains_its_causes():
    stated = 'cause "All of it" = [t, load] as "method" because "The load is now {load}"'
    found = compared(ratio(100, 50), ratio(200, 110, 2, stated), "r")
    (group,) = found.attribution.groups
    assert (group.label, group.is_method, group.summary) == ("All of it", True, "The load is now 2")
    assert group.effect == pytest.approx(0.6)
    assert {change.name for change in found.changes} == {"t.premium", "t.losses", "load"}


def test_the_narrower_listing_takes_a_change():
    stated = 'cause "Experience" = [t]\ncause "Premium" = [t.premium]'
    # Premium: the mean of 50/200 - 50/100 and 110/200 - 110/100. Losses: the mean of 60/100 and 60/200.
    found = compared(ratio(100, 50), ratio(200, 110, rest=stated), "r")
    assert groups_of(found) == pytest.approx({"Premium": -0.4, "Experience": 0.45})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('cause "A" = [y]', "`y`"),
        ('cause "A" = [x]\ncause "B" = [x]', "listed under a cause twice"),
        ('cause "A" = [x] as "weather"', 'classed `as "method"`'),
    ],
)
def test_a_faulty_cause_is_an_error(text, message):
    (found,) = compile_text(f"x = 1\n{text}").errors
    assert message in found.message


def test_cause_and_renamed_are_still_names():
    filing = sound('a = 1; b = 2\ncause "Causes" = [a, b]\nrenamed = sum(cause)')
    assert filing.evaluation.value("renamed").item == 3


@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_renamed_company_neither_leaves_nor_joins(is_swapped):
    text = 'sample s {{ | company | beta |\n| "{}" | {} |\n| "Birch" | 1.0 | }}\nr = mean(s.beta)\n'
    sides = text.format("ACE", 0.8), text.format("Chubb", 1.0) + 'renamed "ACE" to "Chubb"'
    found = compared(*(sides[::-1] if is_swapped else sides), "r")
    assert effects_of(found) == pytest.approx({"s.beta": -0.1 if is_swapped else 0.1})
    assert [str(change.kind) for change in found.changes] == ["data", "rename"]


def test_the_other_printed_results_that_moved_are_reported():
    text = 'x = {}\nr = 2 * x\nstep = x + 1\nother = 10 * step\noff = 3 * x\nreport "A" {{ show r, step, other }}'
    found = compared(text.format(1), text.format(2), "r").data()
    assert found["results"] == [{"name": "other", "label": "Other", "old": 20, "new": 30}]


def test_mixtures_calculated_together_give_the_effects_of_those_calculated_alone(monkeypatch):
    text = (
        "table t {{ | k | flow |\n| 1 | {} |\n| 2 | 60 | }}\nprice = {}\nfee = {}\nyears = {}\n"
        "r = solve i in 0%..90% such that sum(t.flow / (1 + i) ^ t.k) + sum(1..years) == price + fee"
    )
    sides = text.format(60, 100, 1, 2), text.format(70, 95, 3, 3)
    together = effects_of(compared(*sides, "r"))
    monkeypatch.setattr(mixed_graphs, "_FEWEST_AT_ONCE", 10**6)
    assert len(together) == 4
    assert together == pytest.approx(effects_of(compared(*sides, "r")), abs=1e-12)
