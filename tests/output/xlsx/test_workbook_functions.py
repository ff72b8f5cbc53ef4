"""Every kernel function, recalculated under the inputs that it was built with and under two other sets."""

import pytest
from output.xlsx import excel, generated
from output.xlsx.spreadsheet import Trial, Values, build, errors, misstored, run
from support import compile_text

from coclang.graph.formulas import Apply
from coclang.kernel import FUNCTIONS
from coclang.output.xlsx.builder import TRANSLATIONS

TAIL = """
table wide {
  | year | age_12 | age_24 |
  | 2018 | 100    | 150    |
  | 2019 | 120    | missing |
}
schedule classes { p = a; q = b; r = a * b }
"""


def aggregate(name, column="t.y"):
    return [
        f"{name}({column})",
        f"{name}({column} where t.x > 2, default = -7)",
        f"{name}({column}, by = t.group, default = -7)",
        f"{name}(t.x / 10, {column})",
        f"{name}([t.x / 10, {column}, t.w / 10])",
        f"{name}([a / 10, b / 10, 0.3])",
    ]


def regression(name):
    return [
        f"{name}(t.y, t.x)",
        f"{name}(t.x, [t.w, u.z[t.id]], weights = t.w)",
        f"{name}(t.x, t.w, intercept = false)",
    ]


def comparison(sign):
    return [f"t.y {sign} 0.5", f"t.w {sign} n", f"a + 0.1 + 0.2 - a {sign} 0.3", f"t.day {sign} 2020-03-25"]


# Each is a formula, or else statements in which `@` is the name to compare.
CASES = {
    "+": ["a + b", "t.y + u.z", "t.day + n"],
    "-": ["a - (b - n)", "t.y - -a", "t.day - 2019-12-31"],
    "*": ["(a + b) * t.y"],
    "/": ["a / (b * n)", "t.y / b / n"],
    "^": ["-2 ^ 2 * n", "-b ^ 2", "2 ^ b ^ 2", "(-b) ^ n", "b ^ -n", "(0 * a) ^ (n - n)", "t.y ^ 0"],
    "negate": ["-(a + b)", "-t.y"],
    "==": [*comparison("=="), 't.group == "P"', '"0002" == n', "switch == (a > 0)"],
    "!=": [*comparison("!="), 't.group != "p"'],
    **{sign: comparison(sign) for sign in ("<", "<=", ">", ">=")},
    "and": ["t.y > 0 and t.x > 0", "t.x > 0 and t.y > 0", "t.w != 3 and 1 / (t.w - 3) > 0"],
    "or": ["t.y > 0 or t.x > 0", "t.x > 0 or t.y > 0", "t.w == 3 or 1 / (t.w - 3) > 0"],
    "not": ["not switch", "not t.y > 0"],
    "if": [
        "if switch then a else missing",
        "if t.y > 0 then t.id else t.group",
        "if t.w == 3 then 0 else 1 / (t.w - 3)",
    ],
    "coalesce": ["coalesce(t.y, u.z, a)"],
    "is_missing": ["is_missing(t.y)", "is_missing(t.y + u.z)", "is_missing(t.id)"],
    "blend": ["blend { a: 25%, t.y: 75% }", "blend { a: 1 / n, b: 1 - 1 / n }"],
    "where": [
        "sum(t.x where t.y > 0, default = 0)",
        "count(s.share where s.w > n)",
        "sum([1, 2, a] where [1, 2, 3] >= 2)",
        "last([1, 2, a] where [1, 2, 3] <= 2)",
    ],
    "round": [
        *("round(t.x, 0.1)", "round(t.x * 1_000, 100)", "round(t.y, 0.25)", "round(a, b)"),
        *("round(n + 1.005 - n, 0.01)", "round(-2.01 * n / (2 * n) + 1, 1%)"),
    ],
    "abs": ["abs(t.y)"],
    "floor": ["floor(t.y)", "floor(n * 0.29 * 100)", "floor(-t.x)"],
    "ceil": ["ceil(t.y)", "ceil(n * 0.07 * 100)", "ceil(-t.x)"],
    "sqrt": ["sqrt(t.w * b)"],
    "exp": ["exp(t.y)"],
    "ln": ["ln(t.w * b)"],
    **{name: aggregate(name) for name in ("sum", "product", "median", "min", "max", "midpoint", "stdev")},
    "geomean": aggregate("geomean", "t.y / 10"),
    "mean": [
        *aggregate("mean"),
        *(
            "mean(t.x, weights = t.w)",
            "mean(t.y, weights = t.w, by = t.group, default = 0)",
            "mean(t.x, trim = 2)",
        ),
        *("mean(t.w, trim = 1, weights = abs(t.x) + 1)", "mean([t.x, t.y], weights = [1, b])"),
    ],
    "count": [
        "count(t)",
        "count(s)",
        "count(t.y)",
        "count(t.id where t.x > 0)",
        "count(t.y, by = t.group)",
        "count(t.y where t.x > 2, by = t.group, default = -7)",
        "table l@ from 0..3 key k { v = count(t.y, by = 1 + floor(position(t.x) / 4), default = 0) }\n@ = l@.v",
        "count([t.y > 0, t.x > 0])",
    ],
    "percentile": [
        "percentile(t.y, 30%)",
        "percentile(t.x, b / 3, by = t.group)",
        "percentile([t.x, t.y], 10%)",
    ],
    "normal_cdf": ["normal_cdf(t.y)"],
    "normal_quantile": ["normal_quantile(1 / (1 + n))"],
    "lower": ["lower(t.id)"],
    "add_months": ["add_months(t.day, n)", "add_months(2020-01-31, -n) - add_months(1871-01-31, n)"],
    "months_between": [
        "months_between(t.day + n, 2020-02-29)",
        "months_between(2020-01-28 + n, 2020-02-28) + 100 * months_between(2021-02-28, 2020-01-28 + n)",
        "months_between(1871-01-29 + n, t.day)",
    ],
    "year_start": ["year_start(2020 + n)", "year_start(date(2021, n, 1) - 1)"],
    "year": ["year(t.day + 200 * n)", "year(1871-01-01 - n)"],
    "month": ["month(t.day + 20 * n)", "month(1900-02-27 + n)"],
    "day": ["day(t.day + n)", "day(1900-02-27 + n)"],
    "date": ["date(2020, n, t.w)", "2000-01-01 - date(1871, n, 28)"],
    "years_between": ["years_between(t.day + n, 2020-02-29)", "years_between(1871-01-29 + n, t.day)"],
    "lookup": [
        *("u.z[t.id]", 'lookup(s.share, "C", a)', 'lookup(t.x, "a", 0)', 'lookup(t.x, "*", 0)'),
        "lookup(wide.age_24, 2017 + n, -1)",
        "table l@ from [7, 14, 21] key k { v = k * a }\n@ = l@.v[n * 7% * 100]",
        "table l@ from wide stack paid by age { }\n@ = lookup(l@.paid, [2019, 12 * n], -1)",
    ],
    "one_of": [
        *(
            'one_of(t.group, ["P", "q", "*"])',
            "one_of(t.w, [1, n, missing])",
            "one_of(t.y, t.y where t.x > 0)",
        ),
        *("one_of(n * 7% * 100, [7, 14])", "one_of(0, t.y)", "one_of(switch, [a > 0, missing])"),
    ],
    "combinations": ["table l@ from combinations([1, 2], [10, 20, 30]) key p, q { v = p * q * a }\n@ = l@.v"],
    "pick": ["classes[t.group]"],
    "band": ["band(t.x + 10, cumsum(t.w), t.x)", "band(t.w, position(t.x), t.x)"],
    "interpolate": ["interpolate(t.w + 0.25, 7 - position(t.x), t.x)", "interpolate(n, position(t.x), t.x)"],
    **{name: regression(name) for name in ("coefficients", "standard_errors", "r_squared")},
    **{name: [f"{name}(t.y, t.x)"] for name in ("slope", "intercept")},
    "list": ["[a, 2, missing]"],
    "cells": ["table l@ {\n| k | v |\n| 1 | a * 2 |\n| 2 | 5 |\n}\n@ = l@.v"],
    "..": ["1..4", "n..n + 2"],
    "distinct": ["distinct(t.group)"],
    "key_of": ["key_of(u.z)"],
    "stack": ["table l@ from wide stack paid by age { }\n@ = l@.paid * a"],
    "rows": ["table l@ from u sort by id descending { }\n@ = cumsum(coalesce(l@.z, 0))"],
    "copy": ['table l@ from t where group == "p" { }\n@ = l@.y'],
    "own_key": ["table l@ from sum(t.x, by = t.group) key part { }\n@ = l@.part"],
    "exclude": ['sample l@ from t { exclude "B" because "It differs" }\n@ = sum(l@.x)'],
    **{
        name: [f"{name}(t.y)", f"{name}(t.x, fill = a, by = t.group)", f"sum({name}(s.x) * s.w, default = 0)"]
        for name in ("lag", "lead")
    },
    **{
        name: [f"{name}(t.y)", f"{name}(t.x, reverse = true, by = t.group)", f"sum({name}(s.x), default = 0)"]
        for name in ("cumsum", "cumprod")
    },
    **{
        name: [
            f"{name}(t.y)",
            f"sum({name}(t.y, n))",
            f"{name}(t.y, default = 0)",
            f"{name}(t.y where t.x > 100, default = a)",
            f"{name}(t.y, by = t.group, default = -7)",
            f"{name}(t.y > 0, default = false)",
            f"{name}(t.day where t.x > 2, default = 2020-01-01)",
            f'{name}(t.id where t.x > 2, by = t.group, default = "-")',
        ]
        for name in ("first", "last")
    },
    "position": ["position(t.y, by = t.group)", "sum(position(s.x) * s.x, default = 0)"],
}
NAMES = {
    function: {f"f{number}_{place}": case for place, case in enumerate(cases)}
    for number, (function, cases) in enumerate(CASES.items())
}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    lines = [
        case.replace("@", name) if "@" in case else f"{name} = {case}"
        for cases in NAMES.values()
        for name, case in cases.items()
    ]
    inputs = [generated.inputs(seed) for seed in (1, 2, 3)]
    compilations = [compile_text(generated.filing(own, [TAIL, *lines])) for own in inputs]
    content = build(compilations[0])
    found = {
        place: Trial(content, compilations[place], own if place else {}) for place, own in enumerate(inputs)
    }
    return run(found, tmp_path_factory.mktemp("functions"))


def test_every_kernel_function_has_a_translation_and_a_case():
    # Only an exhibit calls `shown`, so its cases are among those of exhibits.
    assert sorted(TRANSLATIONS) == sorted([*CASES, "shown"]) == sorted(FUNCTIONS)


@pytest.mark.parametrize("function", CASES)
def test_function(trials, function):
    nodes = trials[0].compilation.graph.nodes
    own = [node for name, node in nodes.items() if any(case in name for case in NAMES[function])]
    assert any(
        isinstance(part, Apply) and part.function == function for node in own for part in node.formula.walk()
    )
    for trial in trials.values():
        assert {
            case: trial.differences[name]
            for name, case in NAMES[function].items()
            if name in trial.differences
        } == {}


def test_nothing_is_stale_or_in_error(trials):
    assert errors(trials[0].values) == []
    assert [trial.statuses("STALE", "FAILS") for trial in trials.values()] == [set()] * 3


def test_the_stored_results_are_those_of_recalculation(trials):
    assert misstored(Values(trials[0].content), trials[0].values) == {}


def test_excel_2016_can_read_every_formula(trials):
    assert excel.objections(trials[0].content) == set()
