from datetime import date

import pytest
from composed import blocks_of, document_of, fault_of, notes, transcript

from coclang.document import model as m

HISTORY = """
table history source "Annual reports" {
  | year | dcf | capm |
  | 2008 | 14% | 12%  |
  | 2006 | 10% | 10%  |
  | 2007 | 12% | 11%  |
}
low "Low" = 9%
high "High" = 15%
"""


def chart(statement, more=""):
    (only,) = blocks_of(document_of(f'{HISTORY}exhibit "A" "T" {{\n{statement}\n}}\n{more}'), m.Chart)
    return only


def test_lines_run_in_order_of_their_key():
    drawn = chart('chart lines history "Both" { y_label = "Estimate" }')
    series = (m.Series("DCF", (0.10, 0.12, 0.14)), m.Series("CAPM", (0.10, 0.11, 0.12)))
    assert drawn.plot == m.Lines((2006, 2007, 2008), series)
    assert (drawn.title, drawn.x_label, drawn.y_label, drawn.y_format) == (
        "Chart 1. Both",
        "Year",
        "Estimate",
        "0%",
    )


def test_an_empty_list_of_columns_is_as_good_as_none():
    assert chart("chart lines history { y = [] }") == chart("chart lines history")


def test_lines_against_dates_or_words():
    dated = "table t {\n| day | x |\n| 2020-02-01 | 2 |\n| 2020-01-01 | 1 |\n}"
    assert chart("chart lines t", dated).plot.x == (date(2020, 1, 1), date(2020, 2, 1))
    assert chart("chart lines t", 'table t {\n| name | x |\n| "b" | 2 |\n| "a" | 1 |\n}').plot.x == ("b", "a")


def test_bars_of_rows_or_of_lines():
    drawn = chart("chart bars history.dcf { sort = dcf; rows = last(2) }")
    assert drawn.plot == m.Bars(("2007", "2008"), (m.Series("DCF", (0.12, 0.14)),))
    assert chart("chart bars low, high").plot == m.Bars(("Low", "High"), (m.Series("", (0.09, 0.15)),))


def test_a_scatter_has_its_least_squares_line():
    fit = chart("chart scatter history { x = capm; y = dcf }").plot.fit
    assert (fit.intercept, fit.slope) == pytest.approx((-0.10, 2))
    assert chart("chart scatter history { x = capm; y = dcf; fit = false }").plot.fit is None


def test_a_range_plot_has_points_bars_and_a_selection_each_with_the_digits_of_its_exhibit():
    settings = 'rows = [2006]; estimate "All" = low..high; selected "Mine" = chosen'
    plot = chart(f"chart range history.dcf {{ {settings} }}", "chosen = 11.25%").plot
    assert plot.estimates == (
        m.Estimate("2006", 0.10, format="0%"),
        m.Estimate("All", None, 0.09, 0.15, "0%"),
    )
    assert plot.selected == (m.Estimate("Mine", 0.1125, format="0.00%"),)
    first, *_ = chart("chart range history { y = capm..dcf }").plot.estimates
    assert (first.label, first.low, first.high) == ("2008", 0.12, 0.14)


def test_a_range_plot_may_select_a_band_and_a_point():
    band, point = chart("chart range history.dcf { selected = low..high; selected = low }").plot.selected
    assert (band.low, band.high, point.value) == (0.09, 0.15, 0.09)
    text = f'{HISTORY}exhibit "A" "T" {{ chart range history.dcf {{ selected = low; selected = high }} }}'
    assert "one selected point" in fault_of(text)[0]


def test_each_part_numbers_its_charts_and_ref_cites_one_by_its_id():
    see = 'text """See {ref("late")}."""'
    document = document_of(f"""{HISTORY}
report "R" {{ {see} }}
exhibit "A" "T" {{
  {see}
  chart lines history
  chart bars history.dcf "Bars" {{ id = "late" }}
}}""")
    assert [one.title for one in blocks_of(document, m.Chart)] == ["Chart 1", "Chart 2. Bars"]
    assert transcript(document) == ["See Exhibit A, Chart 2.", "See Chart 2."]


def test_a_chart_cites_all_that_it_draws_in_the_order_of_the_document():
    assert notes(chart("chart lines history")) == ["Source: Annual reports."]
    assert notes(chart("show history\nchart lines history")) == []
    others = 'exhibit "B" "T" { show low }\nexhibit "C" "T" { show high }'
    assert notes(chart("show history\nchart range history.dcf, high, low", others)) == [
        "Source: this exhibit and Exhibits B and C."
    ]


def test_a_chart_of_what_nothing_shows_cites_what_it_is_calculated_from():
    others = """exhibit "B" "T" { show history }
    table gaps from history.year key year { gap = history.dcf - history.capm }"""
    assert notes(chart("chart bars gaps.gap", others)) == ["Calculated from Exhibit B."]
