"""An exhibit's sheet after an input changes: its totals follow, and it is STALE if it should have other rows."""

import pytest
from output.xlsx.spreadsheet import Trial, build, errors, run
from support import compile_text

FILING = """
least = 15
start = 2017
table t {
  | year | kind | amount | x |
  | 2016 | "a"  | 10     | 1 |
  | 2017 | "a"  | 20     | 2 |
  | 2018 | "b"  | 30     | 3 |
  | 2019 | "b"  | 50     | 4 |
  is_large = amount > least
  mark = if x == 1 then missing else if x == 2 then "" else "*"
}
sample s from t { require amount > least because "It must be large" }
wanted = 2017
large = t.year where t.amount > least
fit = coefficients(t.amount, t.x)
"""
LARGE = "t { columns = [amount]; rows = is_large; footer = sum(amount) }"
TOP = "t { columns = [amount]; rows = first(2); sort = descending(amount); footer = sum(amount) }"
SINCE = "t { columns = [amount]; rows = start..2019; footer = sum(amount) }"
MARKED = "t { columns = [amount]; group = mark; sort = mark; subtotal = sum(amount) }"
GROUPED = "t { columns = [amount]; group = kind; subtotal = sum(amount) }"
CALLED = "t { columns = [amount]; rows = [wanted, 2019]; footer = sum(amount) }"
LISTED = "t { columns = [amount]; rows = large; footer = sum(amount) }"
BY_KIND = "t { columns = [amount]; sort = kind; footer = sum(amount) }"
BY_SAMPLE = "t { columns = [amount]; sort = s.x; footer = sum(amount) }"
CHART = "start; chart bars t.amount { rows = is_large; sort = descending(amount) }"

# Each is a `show`, the inputs to retype, the figures of its footers and subtotals, and whether it is stale.
CASES = {
    "a row shown changes": (LARGE, {("t.amount", 1): 25}, [105], False),
    "a row comes to pass": (LARGE, {("t.amount", 0): 40}, [140], True),
    "a row comes to fail": (LARGE, {"least": 25}, [80], True),
    "the order holds": (TOP, {("t.amount", 3): 60}, [90], False),
    "the order changes": (TOP, {("t.amount", 0): 40}, [80], True),
    "within a range": (SINCE, {("t.amount", 3): 60}, [110], False),
    "a range moves": (SINCE, {"start": 2018}, [100], True),
    "within a group": (GROUPED, {("t.amount", 0): 11}, [31, 80], False),
    "a row changes groups": (GROUPED, {("t.kind", 1): "b"}, [10, 100], True),
    "empty and missing texts": (MARKED, {("t.amount", 3): 60}, [20, 90, 10], False),
    "a screen": ("s { columns = [amount]; rows = last(2); footer = sum(amount) }", {"least": 40}, [50], True),
    "a key holds": (CALLED, {("t.amount", 1): 25}, [75], False),
    "a key is another": (CALLED, {"wanted": 2018}, [70], True),
    "a list of keys grows": (LISTED, {("t.amount", 0): 40}, [100], True),
    "a text in the order changes": (BY_KIND, {("t.kind", 0): "c"}, [110], True),
    "a row joins the order": (BY_SAMPLE, {"least": 5}, [110], True),
    "a chart's order holds": (CHART, {("t.amount", 3): 60}, [], False),
    "a chart's rows change": (CHART, {"least": 5}, [], True),
    "a charted sample grows": ("start; chart bars s.amount", {"least": 5}, [], True),
    "there should be another sheet": ("t { footer = sum(amount) }; each = s", {"least": 5}, [], True),
    # The points then lie on one line.
    "a regression": ("fit", {("t.amount", 3): 40}, [1, 4], False),
}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    found = {}
    for name, (show, changes, _, _) in CASES.items():
        compilation = compile_text(f'{FILING}exhibit "A" "Amounts" {{ show {show} }}')
        found[name] = Trial(build(compilation, with_exhibits=True), compilation, changes)
    return run(found, tmp_path_factory.mktemp("exhibits"))


@pytest.mark.parametrize("name", CASES)
def test_after_a_change(trials, name):
    _, _, totals, is_stale = CASES[name]
    values = trials[name].values
    sheet = values.sheets.get("A Amounts", {})
    feet = sorted(row for (row, _), item in sheet.items() if item in ("Total", "R2", "Observations"))
    assert [sheet[row, 3] for row in feet] == pytest.approx(totals)
    stale = [words for words in trials[name].statuses("STALE") if "Exhibit A" in words]
    assert values.warning.startswith("STALE") == is_stale
    assert bool(stale) == is_stale
    assert errors(values) == []
