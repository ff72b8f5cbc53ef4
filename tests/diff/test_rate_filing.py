"""A triangle and a trend selection, as `diff` tells of them."""

import pytest
from comparisons import RATE_FILING, compared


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
    changes = compared(RATE_FILING, RATE_FILING.replace(old, new), "r").changes
    assert [str(change.kind) for change in changes] == [kind]


def test_an_indication_is_printed_like_its_selection():
    # 1.10 x 0.98 - 1 is 7.8%, and 1.20 x 0.98 - 1 is 17.6%.
    (said,) = compared(RATE_FILING, RATE_FILING.replace("10%", "20%"), "r").attribution.indications
    assert said.endswith("went from 7.8% to 17.6%.")


def test_a_selection_that_gives_way_to_its_indication_stays_a_percentage():
    (change,) = compared(
        RATE_FILING, RATE_FILING.replace("select 5.0% indicated", "").replace("Tempered", "Fitted"), "r"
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
