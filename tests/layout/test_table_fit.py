"""The type size and widths of tables, and where their figures stand."""

import pytest
from sample_document import exhibit, grid

from coclang.document import model as m
from coclang.layout.arrangement import arrange
from coclang.layout.fonts import BOLD, REGULAR, product_fonts, read_typeface
from coclang.layout.line_breaks import UNBROKEN
from coclang.layout.paper import Paper
from coclang.layout.table_cells import place_cells
from coclang.layout.table_fit import PADDING, TextMetrics, fit

ROOM = 468.0
METRICS = TextMetrics(*(read_typeface(product_fonts()[name].read_bytes()) for name in (REGULAR, BOLD)))


def table_of(columns, *rows):
    return m.Table(tuple(columns), tuple(m.Row(tuple(map(m.Cell, row))) for row in rows))


def placed_figures(*texts):
    table = table_of([m.Column("Item", "key"), m.Column("Value")], *(("Item", text) for text in texts))
    fitted = fit(table, METRICS, ROOM)
    return [list(place_cells(fitted, fitted.panels[0], row))[1] for row in table.rows]


def test_the_tables_of_an_exhibit_share_the_smallest_type_that_one_needs():
    tables = grid(3, 1), grid(3, 8)

    def sizes(part):
        return [one.fitted.size for _, run in arrange(part, Paper(612, 792), METRICS) for one in run]

    assert sizes(m.Part("R", "Report", tables)) == [9, 8]
    assert sizes(exhibit("A", "Title", *tables)) == [8, 8]


def test_the_column_with_more_words_to_wrap_gets_more_room():
    words = "a reason that takes a good many words to give, and so more than one line of any column"
    columns = [m.Column("Item", "key"), m.Column("Before", "text"), m.Column("After", "text")]
    table = table_of(columns, ("Item", words, words), *[("Item", "None", words)] * 12)
    _, before, after = widths = fit(table, METRICS, ROOM).panels[0].widths
    assert after > 1.25 * before
    assert 9 * sum(widths) == pytest.approx(ROOM)


def test_a_heading_has_room_for_a_count_in_brackets():
    fitted = fit(table_of([m.Column("Mean (5 years)")], ["1.14"]), METRICS, ROOM)
    assert fitted.measures[0].least >= METRICS.width("(5 years)", True) + 2 * PADDING


def test_a_year_among_rates_begins_where_two_whole_digits_do():
    rate, year = placed_figures("60.90%", "2006")
    assert year.padding + year.figure_width == pytest.approx(rate.padding + rate.figure_width, abs=0.02)


def test_a_figure_is_centered_under_confidential_boxes():
    box, total = placed_figures((m.Figure("[REDACTED]", secret=""),), "8.39%")
    middles = [one.padding + one.figure_width / 2 for one in (box, total)]
    assert middles[0] == pytest.approx(middles[1], abs=0.02)


@pytest.mark.parametrize("text", ["Exhibit II-C, column 2", "(Exhibit II-C)", "See Schedule II-C"])
def test_the_name_of_an_exhibit_is_kept_whole_wherever_it_stands(text):
    assert UNBROKEN.search(text)[0].endswith(" II-C")
