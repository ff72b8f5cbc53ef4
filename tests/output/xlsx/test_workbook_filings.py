"""The example filings, recalculated from nothing, as they are and with inputs changed."""

import io
import re

import openpyxl
import pytest
from output.xlsx import excel
from output.xlsx.spreadsheet import Trial, Values, build, errors, misstored, red_cells, run
from support import PROJECT

from coclang.base.files import Loader
from coclang.evaluate import compile_filing

FOLDER = PROJECT / "filings"
# These two have only the formulas of nc2020.
FILINGS = sorted(
    path.stem for path in FOLDER.glob("*.coc") if path.stem not in ("nc2020-alternative", "nc2021")
)
CHANGES = {
    "nc2020": {"profit_provision": 0.045, "cost_of_equity.flotation": 0.02},
    "fl2023": {"risk_free": 0.03, "corporate_tax": 0.28},
    "irr": {"static_cost": 0.07},
}


def compiled(name, changes):
    settings = [f"{line}={100 * rate:.2f}%" for line, rate in changes.items()]
    return compile_filing(Loader(FOLDER), FOLDER / f"{name}.coc", settings)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    found = {}
    for name in FILINGS:
        compilation = compiled(name, {})
        found[name] = Trial(build(compilation, with_exhibits=True), compilation, {})
    for name, changes in CHANGES.items():
        found[name, "changed"] = Trial(found[name].content, compiled(name, changes), changes)
    return run(found, tmp_path_factory.mktemp("filings"))


@pytest.mark.parametrize("name", FILINGS)
def test_recalculation_gives_every_figure(trials, name):
    trial = trials[name]
    assert trial.differences == {}
    assert errors(trial.values) == []
    assert (trial.values.statuses, trial.values.warning) == ({}, "")


@pytest.mark.parametrize("name", FILINGS)
def test_the_stored_results_are_those_of_recalculation(trials, name):
    assert misstored(Values(trials[name].content), trials[name].values) == {}


@pytest.mark.parametrize("name", FILINGS)
def test_excel_2016_can_read_every_formula(trials, name):
    assert excel.objections(trials[name].content) == set()


@pytest.mark.parametrize("name", ["nc2020", "fl2023"])
def test_changed_inputs_give_the_figures_of_set(trials, name):
    trial = trials[name, "changed"]
    assert trial.differences == {}
    assert trial.statuses("STALE") == set()
    assert trial.values.warning.startswith("Inputs have been changed")


def test_a_change_reaches_the_multiplier_and_the_solved_returns(trials):
    before, after = trials["nc2020"].values, trials["nc2020", "changed"].values
    assert after["lcm.formula"] == [2.684]  # 1.804 / ((1 - 42.5%) * 1.169), by hand
    assert all(new < old for old, new in zip(before["insurers.k"], after["insurers.k"], strict=True))


def test_what_follows_from_a_stale_answer_is_red_and_the_rest_is_right(trials):
    trial = trials["irr", "changed"]
    red = red_cells(trial.content, trial.values)
    assert "static.provision" in trial.differences
    assert [name for name in trial.differences if not red.issuperset(trial.values.cells(name))] == []
    assert red.isdisjoint(trial.values.cells("static_cost"))
    assert trial.values.warning.startswith("STALE")


def test_no_figure_is_pasted_in_unmarked(trials):
    """Every number outside the working is a formula, a blue input or in a yellow cell."""
    book = openpyxl.load_workbook(io.BytesIO(trials["nc2020"].content), read_only=True)
    sheets = [sheet for sheet in book if not sheet.title.startswith("Working")]
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row if cell.value is not None]
    pasted = [
        cell for cell in cells if cell.data_type == "n" or re.fullmatch(r"[+−]\d\.\d+", str(cell.value))
    ]
    assert {cell.font.color and cell.font.color.rgb for cell in pasted} == {"FF0000FF", "FF7030A0"}
    book.close()
