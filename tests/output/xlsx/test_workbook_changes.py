"""What a reviewer sees on changing an input: the workbook follows, or says that it cannot."""

import random
import re

import openpyxl
import pytest
from output.xlsx.spreadsheet import Trial, Values, build, edited, recalculated, red_cells, run
from support import compile_text

MODEL = """
expenses = 30%
target = 10%
provision = 5%
schedule model { margin = provision - expenses / 10; earned = 2 * margin + 4% }
needed = solve p in -50%..50% such that (model.earned with { provision = p }) == target
doubled = 2 * needed
apart = 2 * target
"""
SAMPLE = """
least = 1
sample firms {
  | name | size | beta |
  | "A"  | 1    | 0.8  |
  | "B"  | 2    | 1.0  |
  | "C"  | 0    | 1.5  |
  require size >= least because "It must be large"
}
average = mean(firms.beta)
check average < 1.05 because "Insurers are not that risky"
tie average to 0.90
"""
RETURNS = """
method yield_on(cost: number) = irr([-cost, 10, 40, 90], [0, 1, 2, 5])
table t {
  | id | price | growth |
  ROWS
  k = dcf_quarterly_level(0.5, 0.5, 0.6, 0.6, price, growth, 5%)
  r = yield_on(price)
}
"""
UNUSUAL = """
method m(x: number > -5 expect >= 0) = x * 2
a = -1
b = 1
y = m(a)
z = m(b)
expect y > 0
expect z > 0
"""
GRID = """
low = 1
table grid from combinations([low, 2], [10, 20]) key down, across { product = down * across }
total = sum(grid.product)
"""
TYPED_GRID = """
table grid key down, across {
  | down | across |
  | 1    | 10     |
  | 1    | 20     |
  | 2    | 10     |
  | 2    | 20     |
  product = down * across
}
exhibit "1" "Grid" { show grid { across = across } }
"""
KEYS = 'k = "abc"\ntable t {\n| name | v |\n| "abc" | 1 |\n| "def" | 2 |\n}\nfound = lookup(t.v, k, 0)'
CODES = 'table t {\n| code | v |\n| "0005" | 1 |\n| "5%" | 2 |\n| "1e1" | 3 |\n}\n'

# Each is a filing, and the inputs to retype in its workbook.
FOLLOWED = {
    "a key in other capitals": (KEYS, {"k": "ABC"}),
    "a key with a wildcard": (KEYS, {"k": "d?f"}),
    "a key that is worked out": (
        "k = 10\ntable t from [1, 3] key at { }\nx = lookup(t.at, (k - 9.9) * 10, 0)",
        {"k": 10.2},
    ),
    "codes": (CODES + "n = 5\nx = lookup(t.v, n, 0)\ny = lookup(t.v, n / 200, 0)", {"n": 10}),
    "an empty text": ('a = 1\nnote = ""\nx = is_missing(note)\ny = if a > 1 then note else "*"', {"a": 2}),
    "a table with no rows": (
        CODES + "a = 1\ntable e from t where v > 9 { }\nx = sum(e.v where v > a, default = a)",
        {"a": 2},
    ),
    "a missing input": ("a = missing\nx = coalesce(a * 2, 1)", {"a": 4}),
    "a tie in rounding": ("a = 1\nx = a / 2 - 1 round 1%", {"a": 2.01}),
    "a side of a grid": (GRID, {"low": 3}),
    "a scenario": ("a = 1\nb = 2\nschedule s { x = a * b }\nt = s with { a = b + 1 }", {"b": 5}),
    "a root": ("a = 2\nx = solve p in 0..10 such that p ^ 2 == a", {"a": 81}),
    "a root that was missing": (
        "a = missing\nx = solve p in -1_000..1_000 such that p ^ 3 + p == a",
        {"a": 0.7},
    ),
}
FLAGGED = {
    "a range": ("n = 3\nx = sum(1..n)", {"n": 4}),
    "a copy's rows": (CODES + "a = 1\ntable u from t where v > a { }", {"a": 2}),
    "an order": ("a = 5\ntable t from [1, 2, a] key k sort by k { }", {"a": 0}),
    "groups": (CODES + "a = 1\nx = max(sum(t.v, by = t.v > a))", {"a": 0}),
    "a branch that had no value": ("b = 0\nx = if b != 0 then sum(1..(1 / b)) else 1", {"b": 0.5}),
    "a grid's headings": (GRID + 'exhibit "1" "Grid" { show grid { across = down } }', {"low": 3}),
    "a typed grid's headings": (TYPED_GRID, {("grid.down", 0): 5}),
    "an emptied input": ("a = 1\nx = a + 1", {"a": None}),
    "text for a number": ("a = 1\nx = sum(a, 1)", {"a": "one"}),
}
OTHERS = {
    "model": (MODEL, {"target": 0.12}),
    "screened in": (SAMPLE, {"least": 0}),
    "bounds": ("method m(x: number > 0) = x * 2\na = 1\ny = m(a)", {"a": -1}),
    "unusual": (UNUSUAL, {"a": 2, "b": -1}),
    "no root": ("a = 2\nx = solve p in 0..10 such that p ^ 2 == a", {"a": 200}),
}


def returns(seed):
    """Companies whose cost of equity is a root, with prices and growth far from those of another seed."""
    pick = random.Random(seed)
    inputs = {("t.price", row): round(pick.uniform(8, 300), 2) for row in range(40)}
    inputs |= {("t.growth", row): round(pick.uniform(-0.05, 0.3), 4) for row in range(40)}
    rows = "\n".join(f"| {row} | {inputs['t.price', row]} | {inputs['t.growth', row]} |" for row in range(40))
    return RETURNS.replace("ROWS", rows), inputs


def setting(name, item):
    return f'{name}="{item}"' if isinstance(item, str) else f"{name}={item}"


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    found = {}
    for name, (text, changes) in (FOLLOWED | FLAGGED | OTHERS).items():
        settings = [setting(*change) for change in changes.items() if name not in FLAGGED]
        changed = compile_text(text, settings=settings)
        found[name] = Trial(build(compile_text(text), with_exhibits="exhibit" in text), changed, changes)
    (before, _), (after, changes) = returns(1), returns(2)
    found["returns"] = Trial(build(compile_text(before)), compile_text(after), changes)
    return run(found, tmp_path_factory.mktemp("changes"))


@pytest.mark.parametrize("name", [*FOLLOWED, "returns"])
def test_the_workbook_follows(trials, name):
    assert trials[name].differences == {}
    assert trials[name].statuses("STALE", "FAILS") == set()


@pytest.mark.parametrize("name", FLAGGED)
def test_what_a_sheet_cannot_follow_is_stale_on_every_sheet(trials, name):
    sheets = trials[name].values.sheets
    assert {cells[2, 1][:5] for sheet, cells in sheets.items() if sheet != "Index"} == {"STALE"}


def test_a_row_that_passes_a_screen_joins_the_average_and_the_checks_follow(trials):
    values = trials["screened in"].values
    assert values["average"] == [pytest.approx(1.1)]
    assert values.statuses == {
        "Average < 1.05": "FAILS",
        "Average": "DIFFERS",
        "They are as built": "CHANGED",
    }


def test_an_argument_out_of_bounds_fails_a_check(trials):
    assert trials["bounds"].statuses("FAILS") == {"Y: X > 0"}


def test_the_unusual_is_marked_and_fails_no_check(trials):
    trial = trials["unusual"]
    assert Values(trial.content).statuses == {"Y: X ≥ 0": "UNUSUAL", "Y > 0": "UNUSUAL"}
    assert trial.statuses("UNUSUAL") == {"Z: X ≥ 0", "Z > 0"}
    assert trial.statuses("FAILS") == set()


def test_a_search_with_no_root_gives_no_number(trials):
    assert trials["no root"].values["x"] == ["#N/A"]


def test_a_stale_answer_is_red_with_all_that_follows_from_it(trials):
    trial = trials["model"]
    red, cells = red_cells(trial.content, trial.values), trial.values.cells
    assert set(trial.differences) == {"needed", "doubled"}
    assert [name for name in ("needed", "doubled", "apart") if red.issuperset(cells(name))] == [
        "needed",
        "doubled",
    ]
    assert trial.statuses("STALE") == {"Needed"}


def test_goal_seek_refreshes_a_stored_answer(trials, tmp_path):
    trial = trials["model"]
    step = next(item for item in trial.values.sheets["Checks"].values() if "Goal Seek:" in str(item))
    target, answer = re.search(r"set (.*) to 0 by changing (.*)\.", step).groups()
    assert answer == trial.values.addresses["needed"]
    # By hand: 2 * (p - 3%) + 4% is 12% where p is 7%.
    values = recalculated({"solved": edited(trial.content, {"target": 0.12, "needed": 0.07})}, tmp_path)[
        "solved"
    ]
    sheet, (column, row, _, _) = openpyxl.utils.range_to_tuple(target)
    assert abs(values.sheets[sheet][row, column]) < 0.001 < abs(trial.values.sheets[sheet][row, column])
    assert values["doubled"] == [pytest.approx(0.14)]
    assert "STALE" not in values.statuses.values()
    assert red_cells(trial.content, values) == set()
