"""SUMIFS, AVERAGEIFS and IRR: that they are used, and that they give the filing's figures after a change."""

import pytest
from output.xlsx import excel
from output.xlsx.spreadsheet import Trial, Values, build, errors, misstored, run
from support import compile_text

CLAIMS = """
table paid {
  | claim | year | firm    | code   | amount  | share |
  | 1     | 2018 | "Alder" | "0005" | AMOUNT  | 0.1   |
  | 2     | YEAR | "Birch" | "5"    | 250     | 0.2   |
  | 3     | 2019 | "Alder" | "a*"   | 50      | 0.3   |
  | 4     | 2020 | "Birch" | "A*"   | missing | 0.4   |
  | 5     | 2020 | "Alder" | "ab"   | 70      | missing |
}
method total(y: number) = sum(paid.amount where year <= y)
method later(y: number) = count(paid.amount where y < year and claim != 3)
method same(y: number) = mean(paid.amount where year == y + 1, default = 0)
method weighted(y: number) = mean(paid.amount where year <= y, weights = paid.claim)
method largest(y: number) = max(paid.amount where year > y, default = missing)
method noisy(y: number) = sum(paid.claim where share >= (y - 2017) * 0.1)
table years from 2018..2020 key at {
  a = total(at); b = later(at); c = same(at); d = weighted(at); e = largest(at); f = noisy(at)
}
method of_firm(name: number) = mean(paid.amount where firm == name)
table firms from ["Alder", "Birch"] key named { average = of_firm(named) }
method of_code(name: number) = mean(paid.amount where code == name, default = 0)
table codes from ["0005", "5", "a*", "A*"] key named { average = of_code(named) }
"""
PRICES = """
days = DAYS
table prices key firm, day {
  | firm    | day | close |
  | "Alder" | 1   | 10    |
  | "Birch" | 1   | 20    |
  | "Alder" | 2   | 12    |
  | "Birch" | 2   | 26    |
  | "Alder" | 3   | 17    |
  | "Birch" | 3   | 29    |
}
latest = latest_average(prices.close, days, prices.firm, prices.day)
earliest = max(first(prices.close, days, by = prices.firm), by = prices.firm)
"""
RETURNS = """
growth = GROWTH
cost = COST
table firms {
  | name | yield | years |
  | "A"  | 3%    | 5     |
  | "B"  | 6%    | 2     |
  two = dcf_two_stage(yield, growth, 4%, years)
  three = dcf_three_stage(yield, growth, 4%, years, 3)
  quarterly = dcf_quarterly_level(0.5, 0.5, 0.6, 0.6, 2 / yield, growth, 5%)
}
yearly = irr([-cost, 10, 40, 90], [0, 1, 2, 5])
halves = irr([-cost, 10, 40, 90], [-0.5, 1, 1, 2])
uneven = irr([-cost, 10, 140], [0, 0.37, 2])
"""
SELECTED = """
table t {
  | age | average | factor |
  | 1   | AVERAGE | select average round 0.01 because "The average" |
  | 2   | 1.104   | select FACTOR indicated average because "It is steadier" |
}
total = product(t.factor)
exhibit "1" "Factors" { show t }
""".replace(" round 0.01", "")
ROWS = "\n".join(f'| {row} | "{("Alder", "Birch", "Cedar")[row % 3]}" | {row} |' for row in range(4, 250))
GROUPS = f"""
table prices {{
  | row | firm | close |
  | 0 | "Alder" | 0 |
  | 1 | "Birch" | 1 |
  | 2 | "Cedar" | 2 |
  | 3 | "FIRM" | 3 |
  {ROWS}
}}
method of_firm(name: number) = mean(prices.close where firm == name)
table firms from distinct(prices.firm) key named {{ average = of_firm(named) }}
middle = median(prices.close where close > 2, by = prices.firm)
"""
# Each is a filing, and for each word in capitals the input that it is, with its value before and after.
CASES = {
    "groups": (GROUPS, {"FIRM": (("prices.firm", 3), "Alder", "Cedar")}),
    "claims": (CLAIMS, {"AMOUNT": (("paid.amount", 0), 100, 130), "YEAR": (("paid.year", 1), 2019, 2018)}),
    "prices": (PRICES, {"DAYS": ("days", 2, 1)}),
    "returns": (RETURNS, {"GROWTH": ("growth", 0.09, 0.01), "COST": ("cost", 100, 150)}),
    "selected": (SELECTED, {"AVERAGE": (("t.average", 0), 1.5, 1.6), "FACTOR": (("t.factor", 1), 1.1, 1.2)}),
}


def compiled(text, inputs, which):
    for word, values in inputs.items():
        text = text.replace(word, str(values[which]))
    return compile_text(text)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    found = {}
    for name, (text, inputs) in CASES.items():
        before = compiled(text, inputs, 1)
        content, changes = build(before, with_exhibits=True), {one[0]: one[2] for one in inputs.values()}
        found[name, "as built"] = Trial(content, before, {})
        found[name, "changed"] = Trial(content, compiled(text, inputs, 2), changes)
    found["regrouped"] = Trial(found["prices", "changed"].content, None, {("prices.firm", 0): "Birch"})
    for name, row, firm in (("a new group", 9, "Elm"), ("another order", 0, "Cedar")):
        found[name] = Trial(found["groups", "changed"].content, None, {("prices.firm", row): firm})
    return run(found, tmp_path_factory.mktemp("short"))


def formulas(content, *words):
    return [text for text, _ in excel.formulas(content) if any(word in text for word in words)]


@pytest.mark.parametrize("name", CASES)
def test_the_workbook_follows(trials, name):
    for trial in (trials[name, "as built"], trials[name, "changed"]):
        assert trial.differences == {}
        assert errors(trial.values) == []
        assert trial.statuses("STALE", "FAILS") == set()
    built = trials[name, "as built"]
    assert misstored(Values(built.content), built.values) == {}
    assert excel.objections(built.content) == set()


def test_a_filter_by_an_argument_is_one_formula(trials):
    trial = trials["claims", "as built"]
    assert trial.values["years.a"] == [100, 400, 470]
    assert trial.values["codes.average"] == [100, 250, 50, 0]
    assert all(formulas(trial.content, word) for word in ("SUMIFS(", "AVERAGEIFS(", "COUNTIFS("))


def test_the_latest_days_of_each_group_are_one_formula(trials):
    trial = trials["prices", "as built"]
    assert trial.values["latest.mean"] == [14.5, 27.5]
    assert len(formulas(trial.content, "AVERAGEIFS(")) == 2
    assert trials["regrouped"].values.warning.startswith("STALE")


@pytest.mark.parametrize("name", ["a new group", "another order"])
def test_the_groups_of_a_long_column_are_watched_group_by_group(trials, name):
    assert trials[name].values.warning.startswith("STALE")
    assert len(formulas(trials[name].content, "MATCH(")) == 3


def test_only_flows_at_uneven_times_need_a_search(trials):
    assert len(formulas(trials["returns", "as built"].content, "MEDIAN(ABS(")) == 1


def test_the_formulas_grow_with_the_results_and_not_with_the_rows_for_each():
    text = """
    table paid from 1..1023 key year { amount = year * 2 }
    method paid_by(y: number) = sum(paid.amount where year <= y)
    table years from 1..1023 key through { to_date = paid_by(through) }
    """
    content = build(compile_text(text))
    assert len(formulas(content, "SUMIFS(")) == 1023
    assert len(excel.formulas(content)) < 3 * 1023
