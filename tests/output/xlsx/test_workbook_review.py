"""What a reviewer is handed: the first sheet, exhibits with their formulas and charts, and some exhibits alone."""

import io
import re
import zipfile

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator
from output.xlsx.spreadsheet import Trial, Values, errors, misstored, red_cells, run

import coclang
from coclang.base.diagnostics import CoclangError

POLICIES = "policy,premium\n" + "\n".join(f"P{number:04},{number}" for number in range(1, 201))
FILING = """
filing "Rates" { headline = rate }
table policies "Policies" from "policies.csv" { }
trend "Loss trend" = 10% source "A study"
load "Expense load" = select 20% indicated trend * 2 because "It is twice the trend"
unused "Unused" = 7
fee "Vendor's fee" = 3 confidential "It is licensed"
net "Net fee" = fee * 2 + trend * 10 public "It is blended"
table years "Years" {
  | year | loss |
  | 2018 | 100  |
  | 2019 | 300  |
  | 2020 | 200  |
  trended "Trended loss" = loss * (1 + trend)
  charged "Charged" = loss * fee
}
schedule costs "Costs" {
  premium "Premium" = sum(policies.premium)
  share "Share" = 50%
  kept "Kept" = premium * share * (1 + load)
  doubled "Doubled fee" = 2 * net
}
rate "Rate" = costs.kept + sum(years.trended)
cost "Cost of equity" = dcf_quarterly_level(1, 1, 1, 1, 80, trend)
check costs.share < 100% because "Some is ceded"

exhibit "1" "Trended Losses" {
  show years { columns = [loss, trended]; sort = descending(loss) }
  chart bars years.trended "Trended losses"
  chart lines years.charged "Charges"
}
exhibit "2" "Costs" { show costs }
exhibit "3" "Cost of Equity" { show cost { equation = true }; show cost }
exhibit "4" "Charts" {
  chart scatter years { x = loss; y = trended }
  chart range trend, load { estimate "Both" = trend..load; selected = costs.share }
  chart bars years.loss { y2 = trended; forecast = 2020 }
}
testimony "Testimony" { q "What is the rate?"; a "It is {rate}." }
"""
BUILDS = {
    "whole": {},
    "public": {"public": True},
    "only": {"only": ["2"]},
    "only, public": {"only": ["1"], "public": True},
}


@pytest.fixture(scope="module")
def filing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    (folder / "policies.csv").write_text(POLICIES)
    (folder / "rates.coc").write_text(FILING)
    return coclang.load(folder / "rates.coc")


@pytest.fixture(scope="module")
def files(filing):
    folder = filing.path.parent
    return {name: filing.build(folder / f"{name}.xlsx", **how).read_bytes() for name, how in BUILDS.items()}


@pytest.fixture(scope="module")
def trials(files, tmp_path_factory):
    changes = {
        "public": {"trend": 0.2},
        "only": {"costs.share": 0.25},
        "only, public": {("years.loss", 0): 150},
    }
    found = {name: Trial(content, None, changes.get(name, {})) for name, content in files.items()}
    return run(found, tmp_path_factory.mktemp("recalculated"))


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def rows_of(sheet):
    return {row[0]: row[1:] for row in sheet.values if row[0]}


def parts(content, word):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [archive.read(path).decode() for path in archive.namelist() if word in path]


def test_the_first_sheet_has_the_headline_and_what_drives_it(files):
    book = opened(files["whole"])
    assert book.sheetnames[:3] == ["Summary", "1 Trended Losses", "2 Costs"]
    rows = rows_of(book["Summary"])
    assert rows["Rate"][0].startswith("=")
    assert (rows["Expense load"][0], rows["Expense load"][2]) == (0.2, "It is twice the trend")
    assert (rows["Loss trend"][0], rows["Loss trend"][2]) == (0.1, "A study")
    assert "Unused" not in rows


def test_the_checks_use_labels(files):
    assert any(re.match(r"Share < 100%", str(row[1])) for row in opened(files["whole"])["Checks"].values)


def test_a_sorted_exhibit_holds_its_own_formulas(files, trials):
    sheet = opened(files["whole"])["1 Trended Losses"]
    cells = [cell for row in sheet.iter_rows() for cell in row if "*(1+" in str(cell.value)]
    assert [cell.value.partition("*")[0] for cell in cells] == [f"=C{cell.row}" for cell in cells]
    values = trials["whole"].values
    assert [values.sheets[sheet.title][cell.row, cell.column] for cell in cells] == pytest.approx(
        [330, 220, 110]
    )
    assert misstored(Values(files["whole"]), values) == {}
    assert errors(values) == []


def test_charts_are_excel_s_and_follow_the_inputs(files, trials, filing):
    assert len(parts(files["whole"], "charts/chart")) == 5
    assert OpenXmlValidator().validate(filing.path.parent / "whole.xlsx").errors == []
    drawn = trials["public"].values.sheets["Working for charts"]
    assert [item for (_, column), item in drawn.items() if column == 2][1:4] == pytest.approx([120, 360, 240])


def test_a_withheld_chart_is_not_drawn(files):
    assert len(parts(files["public"], "charts/chart")) == 4
    assert "[Redacted]" in rows_of(opened(files["public"])["1 Trended Losses"])


def test_an_equation_is_written_out(files):
    lines = list(rows_of(opened(files["whole"])["3 Cost of Equity"]))
    assert any(re.search(r" = .*\(1 \+ k\)\^0\.75", str(line)) for line in lines)


def test_a_released_figure_and_what_follows_from_it_turn_red(trials):
    trial = trials["public"]
    red = red_cells(trial.content, trial.values)
    names = ("net", "costs.doubled", "rate")
    assert [name for name in names if red.issuperset(trial.values.cells(name))] == ["net", "costs.doubled"]
    assert red_cells(trial.content, Values(trial.content)) == set()


def test_one_exhibit_is_live_and_brings_no_records(files, trials):
    book, trial = opened(files["only"]), trials["only"]
    assert book.sheetnames[0] == "2 Costs"
    assert "P0001" not in "".join(parts(files["only"], ".xml"))
    assert "years.loss" not in trial.values.addresses
    assert trial.values["costs.kept"] == [pytest.approx(20_100 * 0.25 * 1.2)]
    for name in ("costs.premium", "load"):
        ((sheet, *place),) = trial.values.cells(name)
        cell = book[sheet].cell(*place)
        assert (cell.data_type, cell.fill.fgColor.rgb) == ("n", "FFFFF2CC")
    assert red_cells(trial.content, trial.values) == set()  # nothing that was taken rests on the share


def test_one_exhibit_of_the_public_version(files, trials):
    assert trials["only, public"].values["years.trended"] == pytest.approx([165, 330, 220])
    assert all("PUBLIC VERSION" in sheet.oddHeader.center.text for sheet in opened(files["only, public"]))


def test_testimony_has_no_sheet(filing, tmp_path):
    with pytest.raises(CoclangError, match="a workbook has no sheet for"):
        filing.build(tmp_path / "out.xlsx", only=["Testimony"])
