"""Merged cells, hidden rows, headers of several rows, and other things that people leave in their files."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from data.test_workbooks import ods
from openpyxl.utils.datetime import CALENDAR_MAC_1904


def workbook(rows, merged=(), hidden=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save(saved := io.BytesIO())
    # openpyxl would make an object for every merged cell.
    ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    return edited(saved.getvalue(), "</sheetData>", f"</sheetData><mergeCells>{ranges}</mergeCells>")


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old.encode(), new.encode()))
    return saved.getvalue()


def with_results(*columns):
    """A workbook that asks to be calculated on opening, with columns of formulas that have these results."""
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["co", "A", "B"])
        for column, results in enumerate(columns, 1):
            sheet.write(0, column, f"v{column}")
            for row, result in enumerate(results, 1):
                sheet.write_formula(row, column, "=ROW()", None, result)
    return saved.getvalue()


SECTORS = [
    ["Proxy group"],
    ["co", "sector", "beta"],
    ["A", "Electric", 0.8],
    ["B", None, 0.9],
    ["C", "Gas", 1],
]


def test_merged_cells_fill_their_range_and_a_merged_title_stays_a_title(read):
    values = read(workbook(SECTORS, ["A1:C1", "B3:B4"])).clean
    assert values == {"co": list("ABC"), "sector": ["Electric", "Electric", "Gas"], "beta": [0.8, 0.9, 1]}


def test_a_merge_of_the_rest_of_the_sheet_fills_only_the_table(read):
    rows = [["co", "v"], ["A", 1], ["B"], ["C"]]
    assert read(workbook(rows, ["B2:XFD1048576"])).clean == {"co": list("ABC"), "v": [1, 1, 1]}


def test_a_merged_heading_among_the_rows_is_no_value(read):
    rows = [["co", "v"], ["A", 1], ["Gas"], ["B", 2]]
    assert read(workbook(rows, ["A3:B3"])).values["v"] == [1, None, 2]


def test_a_header_merged_over_two_columns_names_the_first(read):
    rows = [["co", "range"], ["A", 1.5, 2.5], ["B", 3.5, 4.5]]
    assert list(read(workbook(rows, ["B1:C1"])).values) == ["co", "range", "column_c"]


def test_merged_and_hidden_rows_of_an_ods(read):
    def row(*cells, attributes=""):
        return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"

    def text(words, attributes=""):
        return f'<table:table-cell office:string-value="{words}" {attributes}/>'

    rows = [
        row(text("co"), text("sector")),
        row(text("A"), text("Gas", 'table:number-rows-spanned="2"')),
        row(text("B"), "<table:covered-table-cell/>", attributes='table:visibility="filter"'),
    ]
    result = read(ods("".join(rows)))
    assert (result.values["sector"], result.tags) == (["Gas", "Gas"], ["hidden rows in t"])


def test_a_hidden_row_is_read_with_a_warning_and_a_hidden_title_needs_none(read):
    result = read(workbook(SECTORS, hidden=[4]))
    assert (result.values["co"], result.tags) == (list("ABC"), ["hidden rows in t"])
    assert "row 4 " in result.table.diagnostics[0].message
    assert read(workbook(SECTORS, hidden=[1])).tags == []


PAID_AND_INCURRED = {
    "year": [2024, 2025],
    "paid_losses": [500, 300],
    "paid_claims": [10, 8],
    "incurred_losses": [700, 650],
    "incurred_claims": [12, 11],
}
FIGURES = "2024,500,10,700,12\n2025,300,8,650,11\n"


@pytest.mark.parametrize("settings", [{}, {"range": "A1:E4"}])
@pytest.mark.parametrize(
    "header",
    [
        ",Paid,,Incurred,\nYear,Losses,Claims,Losses,Claims\n",
        "Year,Paid,,Incurred,\n,Losses,Claims,Losses,Claims\n",
        ",Paid,Paid,Incurred,Incurred\nYear,Losses,Claims,Losses,Claims\n",
    ],
)
def test_two_rows_of_header_join(read, header, settings):
    assert read(header + FIGURES, **settings).clean == PAID_AND_INCURRED


def test_merged_headers_join(read):
    rows = [["Year", "Paid", None, "Incurred"], [None, "Losses", "Claims", "Losses", "Claims"]]
    rows += zip(*PAID_AND_INCURRED.values(), strict=True)
    assert read(workbook(rows, ["A1:A2", "B1:C1", "D1:E1"])).clean == PAID_AND_INCURRED


def test_years_under_headings_are_not_data(read):
    values = read("Company,Paid,,Incurred,\n,2019,2020,2019,2020\nA,1,2,3,4\nB,5,6,7,9\n").clean
    assert (values["paid_2020"], values["incurred_2019"]) == ([2, 6], [3, 7])


def test_headings_centered_over_their_columns_are_not_guessed_at(read):
    text = ",,Paid,,,Incurred,\nYear,Low,Mid,High,Low,Mid,High\n2024,1,2,3,4,5,6\n2025,2,3,4,5,6,7\n"
    result = read(text)
    assert "paid_low" not in result.values
    assert "would have the same name, `low`" in result.errors[0]


def test_a_last_row_that_tells_the_columns_apart_gives_the_names_and_the_whole_header_is_another(read):
    text = "Stock prices,,\n,S&P,Real\nYear,Comp,Price\n2019,3,4\n2020,5,6\n"
    columns = read(text).columns
    assert list(columns) == ["year", "comp", "price"]
    assert "real_price" in columns["price"].other_names
    assert read(text, {"real": {"header": "Real Price"}}).clean["real"] == [4, 6]


def test_a_first_row_of_words_under_a_whole_header_is_not_taken_into_it(read):
    assert "pending" in read("co,a,b\nA,pending,pending\nB,1,2\nC,3,4\n").errors[0]


@pytest.mark.parametrize("settings", [{}, {"range": "A1:C4"}])
@pytest.mark.parametrize("numbers", ["[1],[2],[3]", "(4),(5),(6)", "[A],[B],[C]", "(1),(2),(3) = (2) x 2"])
def test_a_row_of_column_numbers_is_passed_over(read, numbers, settings):
    for top in (f"co,x,y\n{numbers}\n", f"{numbers}\nco,x,y\n"):
        assert read(top + "A,1,2\nB,3,6\n", **settings).clean == {"co": ["A", "B"], "x": [1, 3], "y": [2, 6]}


@pytest.mark.parametrize("settings", [{}, {"range": "A1:B4"}])
@pytest.mark.parametrize("time", ["16:00", "4:00 PM ET"])
def test_a_first_row_stamped_with_a_time_is_left_out_with_a_warning(read, time, settings):
    result = read(f"date,close\n{time},45.1\n2018/08/23,45.2\n2018/08/22,45.6\n", **settings)
    assert result.values == {"date": [date(2018, 8, 23), date(2018, 8, 22)], "close": [45.2, 45.6]}
    assert result.tags == ["rows left out in t"]


def test_escaped_line_breaks(read):
    rows = [["co", "Net_x000D_\nTotal"], ["Alder_x000D_\n", 1], ["Birch", 2]]
    assert read(workbook(rows)).clean == {"co": ["Alder", "Birch"], "net_total": [1, 2]}


def test_day_numbers_in_a_1904_workbook(read):
    rows = [["date", "v"], [43922 - 1462, 1]]  # the two systems are 1,462 days apart
    assert read(workbook(rows, epoch=CALENDAR_MAC_1904)).clean["date"] == [date(2020, 4, 1)]


def test_a_column_of_zeros_that_waits_to_be_calculated_gets_a_warning(read):
    assert read(with_results([2, 3], [0, 0])).tags == ["uncalculated formulas in t"]
    assert read(with_results([2, 3], [0, 3])).tags == []


def test_zeros_for_every_formula_are_refused_however_calculation_is_asked_for(read):
    content = edited(with_results([0, 0]), 'fullCalcOnLoad="1"', 'fullCalcOnLoad="true"')
    assert "no stored result" in read(content).error


def test_a_text_formula_without_a_result_is_not_an_empty_text(read):
    content = with_results(["x", "y"])
    assert "cell B3" in read(edited(content, "<v>y</v>", "")).error
    assert read(edited(content, "<v>y</v>", "<v></v>")).clean["v1"] == ["x", None]


def test_a_workbook_saved_without_calculating_gets_a_warning(read):
    content = edited(with_results([2, 3]), 'fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')
    assert read(content).tags == ["uncalculated formulas in t"]


def test_a_row_of_units_that_are_all_dashes_is_passed_over(read):
    assert read("co,x,y\n,-,-\nA,1.5,2.5\n").clean == {"co": ["A"], "x": [1.5], "y": [2.5]}
