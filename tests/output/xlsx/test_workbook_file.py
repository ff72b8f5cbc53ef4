"""The file itself: its sheets, styles and text, and that it is the same every time."""

import io
import os
import re
import subprocess
import sys

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator
from output.xlsx import excel
from output.xlsx.spreadsheet import Values, build
from support import PROJECT, compile_text

from coclang.base.diagnostics import CoclangError

ROWS = "\n".join(f'| "{code:04}" | {code % 7} |' for code in range(1, 41))
FILING = f"""
rate "Risk-free rate" = 3.8% source "Treasury bills"
load "Load" = select 1% because "The low end"
schedule cost "Cost" {{
  total "Total" = rate + load round 0.1%
  square "Square" = -rate ^ 2
}}
sample firms "Firms" {{
  | code | size |
  {ROWS}
  require size > 0 because "It must have a size"
  share "Share" = size / sum(size) as "0.0%"
}}
average "Average" = mean(firms.size)
weighted "Weighted" = mean(1..3, weights = [3, 2, 1])
exhibit "RB-7" "Cost of capital" {{ show cost }}
exhibit "A/B: it is far too long for the name of a sheet" "Firms" {{ show firms }}
exhibit "index" "Averages" {{ show average }}
"""
HOSTILE = [
    "=1+1",
    "+A1",
    "@SUM(A1)",
    "{=A1}",
    "http://example.com",
    "0005",
    "TRUE",
    "#N/A",
    "<r>x</r>",
    "x" * 300,
]


@pytest.fixture(scope="module")
def content():
    return build(compile_text(FILING), with_exhibits=True)


@pytest.fixture(scope="module")
def book(content):
    return openpyxl.load_workbook(io.BytesIO(content))


@pytest.fixture(scope="module")
def cell(content, book):
    values = Values(content)

    def first_of(name):
        sheet, row, column = values.cells(name)[0]
        return book[sheet].cell(row, column)

    return first_of


def test_each_exhibit_has_a_sheet_under_a_name_that_excel_allows(book):
    assert book.sheetnames[:6] == [
        "Summary",
        "RB-7 Cost of capital",
        "A B it is far too long",
        "index Averages",
        "Guide",
        "Checks",
    ]


def test_the_index_links_each_name_to_its_cells(book, cell):
    rows = {row[0].value: row for row in book["Index"].iter_rows()}
    _, cells, label, _ = rows["cost.total"]
    assert (
        cells.value == cells.hyperlink.location == f"'RB-7 Cost of capital'!{cell('cost.total').coordinate}"
    )
    assert label.value == "Total"
    assert rows["rate"][3].value == "Source: Treasury bills"
    assert "The low end" in rows["load"][3].value


def test_a_column_is_one_range_of_the_rows_that_pass(content):
    assert Values(content)["firms.code"] == [f"{code:04}" for code in range(1, 41) if code % 7]


def test_inputs_are_blue_values_and_the_rest_are_formulas(cell):
    for name in ("rate", "load", "firms.size"):
        assert (cell(name).data_type, cell(name).font.color.rgb) == ("n", "FF0000FF")
    for name in ("cost.total", "firms.share", "average"):
        assert cell(name).data_type == "f"
        assert cell(name).font.color is None or cell(name).font.color.rgb != "FF0000FF"


def test_formulas_are_those_that_a_reviewer_would_write(cell):
    assert cell("cost.total").value.startswith("=ROUND(")
    assert cell("cost.square").value.startswith("=-(")
    assert cell("average").value.startswith("=AVERAGEIF(")
    assert cell("weighted").value.startswith("=SUMPRODUCT(")


def test_formats_and_print_set_up(cell):
    assert (cell("firms.share").number_format, cell("firms.code").number_format) == ("0.0%", "@")
    sheet, first = cell("firms.share").parent, cell("firms.share").row
    assert sheet.freeze_panes == f"A{first}"
    assert sheet.print_title_rows.endswith(f"${first - 1}")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_it_keeps_to_the_schema(content, tmp_path):
    (tmp_path / "filing.xlsx").write_bytes(content)
    assert [error.description for error in OpenXmlValidator().validate(tmp_path / "filing.xlsx").errors] == []


def test_text_stays_text():
    data = "\n".join(["id,words", *(f"{number},{text}" for number, text in enumerate(HOSTILE))])
    lines = [f'x{number} "{text}" = "{text}" source "{text}"' for number, text in enumerate(HOSTILE)]
    content = build(compile_text("\n".join(['table t from "t.csv" { }', *lines]), {"t.csv": data}))
    values = Values(content)
    assert [values[f"x{number}"][0] for number in range(len(HOSTILE))] == HOSTILE
    assert values["t.words"][:7] == HOSTILE[:7]
    assert [
        text for text, _ in excel.formulas(content) if text.strip("{=}") in ("1+1", "+A1", "A1", "@SUM(A1)")
    ] == []


def test_long_formulas_are_split_to_fit_excel():
    nested = "a"
    for number in range(70):
        nested = f"(if a > {number} then {number} else {nested})"
    terms, arguments = " + ".join(["a * 1.00000000001 * 1.00000000002"] * 300), ", ".join(["a"] * 300)
    text = f"a = 1\nx = {nested}\ny = {terms}\nz = sum({arguments})"
    assert excel.objections(build(compile_text(text))) == set()


def test_an_empty_text_that_may_also_be_missing_is_refused():
    text = "table t from [1, 2] key n { x = lag(n) }"
    with pytest.raises(CoclangError, match="cannot tell an empty text from a missing value"):
        build(compile_text(text + '\ny = count(if t.x > 0 then "" else "*")'))


def test_the_same_bytes_in_another_process_without_pango(tmp_path):
    script = "import sys; sys.modules['weasyprint'] = None; from coclang.cli import main; sys.exit(main(sys.argv[1:]))"
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed, "COCLANG_CACHE_DIR": str(tmp_path / seed)}
        command = ["build", PROJECT / "filings" / "fl2023.coc", "-o", tmp_path / f"{seed}.xlsx"]
        subprocess.run(
            [sys.executable, "-c", script, *command], env=environment, check=True, capture_output=True
        )
    assert (tmp_path / "1.xlsx").read_bytes() == (tmp_path / "2.xlsx").read_bytes()


@pytest.mark.parametrize("formula", ["=XLOOKUP(1,A1:A2,B1:B2)", "=SUM(IF(A1:A2=1,B1:B2))", "=-A1^2"])
def test_a_formula_that_excel_would_misread_is_noticed(formula):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["C1"] = formula
    book.save(file)
    assert excel.objections(file.getvalue())


def test_each_value_on_a_side_of_a_grid_is_one_input():
    content = build(compile_text("table grid from combinations([1, 2], [10, 20, 30]) key down, across { }"))
    book, values = openpyxl.load_workbook(io.BytesIO(content)), Values(content)
    cells = [
        book[sheet].cell(*place)
        for name in ("grid.down", "grid.across")
        for sheet, *place in values.cells(name)
    ]
    assert [cell.value for cell in cells if cell.data_type == "n"] == [1, 2, 10, 20, 30]


def test_conditions_are_counted_as_numbers_since_excel_passes_over_them_in_cells():
    text = "table t from 1..1 key k { p = k > 0; q = k > 2; n = count([p, q]) }"
    book = openpyxl.load_workbook(io.BytesIO(build(compile_text(text))))
    formulas = [cell for sheet in book for row in sheet.values for cell in row if str(cell).startswith("=")]
    assert any(re.fullmatch(r"=COUNT\(IF\(\S+,1,0\),IF\(\S+,1,0\)\)", formula) for formula in formulas)


def test_a_filing_reads_its_own_workbook_with_empty_and_missing_results():
    text = """
    table t from 1..3 key k {
      mark = if k > 2 then "#3" else ""
      some = if k > 1 then k * 10 else missing
    }
    exhibit "1" "Marks" { show t }
    """
    files = {"own.xlsx": build(compile_text(text), with_exhibits=True)}
    again = compile_text(
        'table t from "own.xlsx" sheet "1 Marks"\ntotal = sum(t.some); marks = count(t.mark)', files
    )
    assert [again.evaluation.value(name).item for name in ("total", "marks")] == [50, 1]


def test_working_of_more_rows_than_a_sheet_is_refused_before_it_is_made():
    text = """
    table paid from 1..1500 key year { amount = year * 2 }
    method paid_by(y: number) = sum(paid.amount * 1.01 ^ (y - paid.year))
    table years from 1..1500 key through { to_date = paid_by(through) }
    """
    with pytest.raises(CoclangError, match=r"(?s)2,250,000 cells of working.*1,048,000.*cumsum"):
        build(compile_text(text))
