"""Random formulas over a fixed set of inputs."""

import random

from support import compile_text

HEAD = """
a = {a}
b = {b}
n = {n}
switch = {switch}
table t {{
  | id | x | y | w | group | day |
{rows}
}}
table u {{
  | id | z |
  | "E" | 0.5 |
  | "C" | {z} |
  | "A" | 2 |
  | "F" | 7.25 |
  | "B" | missing |
  | "D" | -3 |
}}
sample s from t {{
  require x > -2 because "a screen"
  share = w / sum(w)
  require w != 2 because "another"
}}
method scaled(value: number, by: number = 2) = value * by + 1
method spread(values) = max(values) - min(values)
method annuity(rate: number, term: number) = sum((1 + abs(rate) / 10) ^ -(1..term))
method halves(value: number) {{
  half = value / 2 round 0.1
  rest = value - half
}}
base = a * 2 + sum(t.w * b)
"""
_GROUPS = "pqpqrp"


def inputs(seed):
    """Values by the name of a line, or by that of a column and a row."""
    pick = random.Random(seed)
    values = {
        "a": round(pick.uniform(-3, 3), 2),
        "b": round(pick.uniform(0.5, 3), 3),
        "n": pick.choice([1, 2, 3]),
        "switch": seed % 2 == 0,
        ("u.z", 1): round(pick.uniform(-3, 3), 1),
    }
    gaps = pick.sample(range(6), 2)
    for row in range(6):
        values["t.x", row] = round(pick.uniform(-3, 5), 2)
        values["t.y", row] = None if row in gaps else round(pick.uniform(-1, 2), 1)
        values["t.w", row] = pick.choice([1, 2, 3, 4, 5])
    return values


def filing(values, lines):
    def typed(key):
        return "missing" if values[key] is None else str(values[key]).lower()

    rows = [
        f'  | "{name}" | {" | ".join(typed((f"t.{column}", row)) for column in "xyw")} '
        f'| "{_GROUPS[row]}" | 2020-0{row + 1}-{31 - 3 * row} |'
        for row, name in enumerate("ABCDEF")
    ]
    singles = {name: typed(name) for name in ("a", "b", "n", "switch")}
    return HEAD.format(rows="\n".join(rows), z=typed(("u.z", 1)), **singles) + "\n".join(lines) + "\n"


# A capital stands for a formula: S a single value, C a column, F a column that may be filtered, and P and Q
# a single condition and a column of them. `$` is the table.
_AGGREGATES = ["sum", "mean", "median", "min", "max", "midpoint", "stdev", "product", "first", "last"]
_EITHER = [
    *(
        "(X + X)",
        "(X - X)",
        "(X * X)",
        "(X / X)",
        "(X - S)",
        "(S * X)",
        "(-X)",
        "(-X ^ 2)",
        "(2 ^ -abs(X) ^ 0.5)",
    ),
    *("(X - X - X)", "(X / (X * X))", "(X - (X - X))", "round(X, 0.1)", "round(X, 0.25)", "round(X, 1)"),
    *("floor(X)", "ceil(X)", "abs(X)", "sqrt(abs(X))", "ln(1 + abs(X))", "exp(X / 100)", "coalesce(X, S, 1)"),
    *(
        "(if K then X else X)",
        "(if K then X else missing)",
        "(if P then X else X)",
        "min(X, S)",
        "max(X, X, 0)",
    ),
    *("mean([X, X, X], default = 9)", "sum([X, X], default = -1)", "count([X, X])", "median(X, X, S)"),
    *("mean([X, X, X], weights = [1, 2, b], default = 0)", "percentile([X, X, X], 30%, default = 0)"),
    *("scaled(X)", "scaled(X, S)", "halves(X).rest", "annuity(X, 3)", "blend { X: 25%, X: 75% }"),
    *("(X with { a = S })", "interpolate(max(min(X, 6), 1), position($.x), cumsum(t.x) where true)"),
    *('band(abs(X) + 1, cumsum(t.w) - t.w["A"], t.y where not is_missing(t.y) or true)',),
    "(solve r in -1_000..1_000 such that r ^ 3 + r == X)",
]
_SHAPES = {
    "S": [
        *(f"{name}(F, default = 7)" for name in _AGGREGATES),
        *(f"{name}(C)" for name in _AGGREGATES),
        *("count(F)", "mean(F, weights = t.w, default = 0)", "mean(F, trim = 1, default = 0)", "spread(C)"),
        *(
            "mean(F, trim = 1, weights = t.w, default = 0)",
            "percentile(F, 40%, default = 0)",
            "geomean(abs(C))",
        ),
        *(
            "slope(C, $.x)",
            "intercept(C, $.x)",
            'lookup(F, "C", 4)',
            'coefficients(C, [$.x], weights = t.w)["x"]',
        ),
        *("sum(mean(F, by = t.group), default = 0)", "count(max(F, by = t.group))", "(base with { b = S })"),
        *(shape.replace("X", "S").replace("K", "P") for shape in _EITHER),
    ],
    "C": [
        *("lag(C)", "lead(C, fill = S)", "cumsum(C)", "cumprod(C, reverse = true)", "position(C)"),
        *("lag(C, by = t.group, fill = 0)", "cumsum(C, by = t.group, reverse = true)", "lookup(F, $.id, 0)"),
        *(f"{name}(F, by = t.group, default = 1)[$.group]" for name in _AGGREGATES),
        *(shape.replace("X", "C").replace("K", "Q") for shape in _EITHER),
    ],
    "F": ["C", "(C where Q)", "first(C, n)", "last(C where Q, 2)", "cumsum(C where Q)", "lag(C where Q)"],
    "P": ["(S > S)", "(S <= S)", "(P and P)", "(P or P)", "(not P)", "is_missing(S)"],
    "Q": [
        "(C > S)",
        "(C >= C)",
        "(C != C)",
        "(Q and Q)",
        "(Q or Q)",
        "(Q and P)",
        "(not Q)",
        "is_missing(C)",
    ],
}
_LEAVES = {
    "S": ["a", "b", "n", "0.1", "3", "12.5%", 't.y["B"]', 't.y["E"]'],
    "C": ["$.x", "$.y", "$.w", "u.z[$.id]", "month($.day)", "years_between($.day, 2021-02-28)"],
    "F": ["$.x", "$.y", "s.share", "u.z"],
    "P": ["switch", "(a > 0)"],
    "Q": ["($.x > 1)", "($.y < 0.5)", '($.group == "p")'],
}


def _formula(pick, sort, depth, table):
    shape = pick.choice(_LEAVES[sort] if depth <= 0 or pick.random() < 0.12 else _SHAPES[sort])
    return _filled(pick, shape, depth - 1, table)


def _filled(pick, shape, depth, table):
    pieces = shape.replace("$", table).split('"')
    # Capitals inside quotes are keys.
    pieces[::2] = [
        "".join(_formula(pick, letter, depth, table) if letter in _SHAPES else letter for letter in piece)
        for piece in pieces[::2]
    ]
    return '"'.join(pieces)


# Where a formula may stand. `@` is a number that keeps its names apart from the rest.
_PLACES = [
    *["f@ = S", "f@ = P", "f@ = C"] * 2,
    "f@ = F",
    # Applied to each row, with its parameter in the place of an input
    "method m@(a: number) = S\nf@ = m@($.y)",
    "method m@(b: number) = S\nf@ = sum(m@(abs($.x) + 0.5), default = 0)",
    # A sensitivity table, and a scenario
    "g@ = S\ntable f@ from [0.5, 2, b + 2] key trial { z = g@ with { a = trial } }",
    "g@ = S\ntable f@ from [1, 2] key trial { z = g@ with { t.w = t.w + trial } }",
    "schedule g@ { z = S }\nf@ = g@ with { a = b; switch = not switch }",
    # A column that rolls forward
    "table f@ from t { z = lag(z, fill = S) / 2 + coalesce(T, 1) round 0.001 }",
    'sample f@ from t { require x > a - 2 because "a screen"; z = lead(z, fill = 1, by = group) / 2 + T }',
]


def statements(seed, count, cases):
    """Those that have values under each set of inputs."""
    pick, found = random.Random(seed), {}
    for number in range(count):
        place, depth = pick.choice(_PLACES), pick.choice([1, 2, 2, 3])
        table = "t" if "T" in place else pick.choice("ts")
        found[f"f{number}"] = _filled(pick, place.replace("T", "C").replace("@", str(number)), depth, table)
    for values in cases:
        evaluation = compile_text(filing(values, found.values())).evaluation
        found = {name: text for name, text in found.items() if _is_tame(evaluation, name)}
    return list(found.values())


def _is_tame(evaluation, name):
    names = [
        own for own in (name, f"{name}.z", f"g{name[1:]}", f"g{name[1:]}.z") if own in evaluation.graph.nodes
    ]
    values = [evaluation.get(own) for own in names]
    return values and all(value is not None and not (abs(value.cells) > 1e9).any() for value in values)
