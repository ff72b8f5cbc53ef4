"""The rules for charts, as the PDF prints them."""

from datetime import date
from itertools import combinations

import pytest
from sample_document import exhibit, filing

from coclang.document import model as m

DAYS = (date(2020, 1, 1), date(2021, 1, 1))
PLOTS = {
    "bands": m.Bars(tuple(f"{5 * n}% to {5 * n + 5}%" for n in range(9)), (m.Series("", (0.1,) * 9),)),
    "apart": m.Lines(DAYS, (m.Series("Upper", (0.1, 0.2)), m.Series("Lower", (0.15, 0.196)))),
    "together": m.Lines(DAYS, (m.Series("Fast", (0.1, 0.0)), m.Series("Slow", (0.2, 0.0)))),
    "ranges": m.Ranges(
        (m.Estimate("Alder", 0.1), m.Estimate("Birch", None, 0.11, 0.13)),
        (m.Estimate("Zone", None, 0.11, 0.12), m.Estimate("Chosen", 0.115)),
    ),
    "steps": m.Waterfall(
        (
            m.Step("Before", 0.1, True),
            m.Step("Up", 0.0125),
            m.Step("Down", -0.005),
            m.Step("After", 0.1075, True),
        )
    ),
}


@pytest.fixture(scope="module")
def pages(pages_of):
    exhibits = (exhibit(name, name, m.Chart(plot, y_format="0.00%")) for name, plot in PLOTS.items())
    return dict(zip(PLOTS, pages_of(filing(*exhibits)), strict=True))


def word(page, text):
    return next(one for one in page.body if one.text == text)


@pytest.mark.parametrize("name", PLOTS)
def test_no_label_touches_another(pages, name):
    assert len(pages[name].body) > 8
    for first, second in combinations(pages[name].body, 2):
        is_level = abs(first.baseline - second.baseline) < first.size
        assert not (is_level and first.left < second.right + 1 and second.left < first.right + 1)


def test_lines_are_named_at_their_ends_unless_they_end_together(pages):
    upper, lower, last_year = (word(pages["apart"], text) for text in ("Upper", "Lower", "2021"))
    assert upper.baseline < lower.baseline < last_year.baseline
    assert upper.left == pytest.approx(lower.left) and upper.left > last_year.left
    assert pages["together"].body_lines[-1] == "Fast Slow"  # a key, under the scale


def test_a_range_chart_has_its_figures_beside_the_plot_and_a_key_to_its_band_and_its_point(pages):
    page = pages["ranges"]
    *_, scale, key = page.lines(page.body)
    assert {"Alder 10.00%", "Birch 11.00% to 13.00%"} <= set(page.body_lines)
    assert word(page, "to").left > scale[-1].right  # so it is on no gridline
    assert " ".join(one.text for one in key) == "Zone: 11.00% to 12.00% Chosen: 11.50%"


def test_a_waterfall_has_a_key_and_gives_its_changes_in_points(pages):
    assert {"Up +1.25 points", "After 10.75%", "Result Increase Decrease"} <= set(pages["steps"].body_lines)
