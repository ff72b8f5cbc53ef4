"""What the import proves, what it cannot translate, and what it finds in the workbook."""

import json
import zipfile
from pathlib import Path

import pytest
from made_workbooks import findings, imported, source, values, workbook

import coclang
from coclang.base import limits
from coclang.cli import main


def policies(count=8):
    rows = [[f"P{row}", 10 * row, 3, (f"=B{row}*C{row}", 30 * row)] for row in range(2, count + 2)]
    total = (f"=SUM(D2:D{count + 1})", sum(row[3][1] for row in rows))
    return [["Policy", "Exposure", "Rate", "Premium"], *rows, ["Total", None, None, total]]


def test_a_sound_workbook_has_no_findings():
    result = imported({"Book": policies()})
    assert (result.findings, len(result.agreeing)) == ([], 9)


def test_slips_are_found():
    rows = policies(35)
    rows[4][3] = 150
    rows[9][3] = ("=B10+C10", 103)
    rows[19][2] = "3"
    rows[36][3] = ("=SUM(D2:D14)", 2923)
    rows += [[], ["Loaded", ("=D37*1.07", 3127.61)]]
    result = imported({"Book": rows}, lambda book: book.worksheets()[0].set_row(11, options={"hidden": True}))
    assert findings(result) == {
        *[("typed_over_formula", "D5"), ("unlike_neighbors", "D10"), ("number_as_text", "C20")],
        *[("short_range", "D37"), ("buried_number", "B39"), ("hidden_cell", "B12")],
    }
    assert any("adds 13 of 35 rows" in finding.message for finding in result.findings)


def test_a_formula_that_disagrees_is_kept():
    result = imported({"Sheet": [["Base", 2], ["Twice", ("=B1*2", 5)]]})
    assert findings(result) == {("disagrees", "B2")}
    assert values(result)["Sheet!B2"] == 4


def test_what_cannot_be_translated_keeps_its_stored_value():
    formulas = [
        ("=RAND()", 0.25),
        ("=[1]Other!A1", 7),
        ("=B7+1", 2),
        ("=B5/2", 1),
        ("=BESSELJ(1,1)", 0.44),
        ("=B1+B3", 7.25),
    ]
    result = imported(
        {"Sheet": [row for at, cell in enumerate(formulas) for row in ([f"Line {at}", cell], [])]}
    )
    assert {cell.local: reason for cell, reason in result.untranslated.items()} == {
        "B1": "it uses random numbers",
        "B3": "it refers to another file",
        "B5": "it is part of a circular reference",
        "B7": "it is part of a circular reference",
        "B9": "coclang has nothing like BESSELJ",
    }
    assert source(result).count("NOT TRANSLATED") == 5
    assert values(result)["Sheet!B11"] == 7.25


def test_a_division_by_zero_with_no_stored_result_does_not_stop_the_build():
    rows = [["Name", "Count", "Share"], *([name, at, f"=6/B{at + 2}"] for at, name in enumerate("abcd"))]
    result = imported({"Sheet": rows})
    assert [cell.local for cell in result.untranslated] == ["C2"]
    assert values(result)["Sheet!C5"] == 2


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.xlsx").write_bytes(workbook({"My Book": policies(20)}))


def test_the_json_names_cells_as_eval_does_and_the_ties_hold_the_filing(book, capsys):
    assert main(["import", "book.xlsx", "-o", "out", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    filing = coclang.load(report["filing"])
    assert not filing.diagnostics
    cell, total = report["cells"]["My Book!D3"], report["cells"]["My Book!D22"]
    assert (filing[cell["name"]][cell["key"]], filing[total["name"]], "key" in total) == (90, 6900, False)
    data = next(Path("out/data").iterdir())
    data.write_text(data.read_text().replace("P3,30", "P3,31"))
    assert not coclang.load(report["filing"]).ok


def test_nothing_is_overwritten(book, capsys):
    Path("out").mkdir()
    Path("out/report.txt").write_text("mine")
    assert main(["import", "book.xlsx", "-o", "out"]) == 2
    assert [path.read_text() for path in Path("out").iterdir()] == ["mine"]
    assert "is there already" in capsys.readouterr().err


def test_refusals(book, capsys, monkeypatch):
    Path("text.xlsx").write_text("a,b")
    zipfile.ZipFile("empty.xlsx", "w").close()
    assert main(["import", "text.xlsx"]) == main(["import", "empty.xlsx"]) == 1
    assert main(["import", "book.xlsx", "--only", "My Bok!D3"]) == 2
    monkeypatch.setattr(limits, "IMPORT_FORMULAS", 20)
    assert main(["import", "book.xlsx"]) == 1
    printed = capsys.readouterr().err
    assert all(words in printed for words in ("not an .xlsx", "damaged", "`My Book`", "limit of 20 formulas"))
