"""Effects, against hand calculations and against filings that are written out for every mixture."""

from itertools import permutations
from math import fsum, prod

import pytest
from comparisons import compared, effects_of
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compile_text

from coclang.diff.shapley import shares


def shapley_by_hand(statements, fixed, target, files=None):
    """`statements` gives each cause's old and new text. Every mixture is compiled as a filing of its own."""
    names = [name for name, (old, new) in statements.items() if old != new]
    worths = {}

    def worth(applied):
        if applied not in worths:
            text = "\n".join([fixed, *(pair[name in applied] for name, pair in statements.items())])
            worths[applied] = compile_text(text, files).evaluation.value(target).item
        return worths[applied]

    orders = list(permutations(names))
    return {
        name: fsum(
            worth(frozenset(order[: order.index(name) + 1])) - worth(frozenset(order[: order.index(name)]))
            for order in orders
        )
        / len(orders)
        for name in names
    }


def sides(statements, fixed):
    return ["\n".join([fixed, *(pair[side] for pair in statements.values())]) for side in (0, 1)]


def assert_as_by_hand(statements, fixed, target="r"):
    old, new = sides(statements, fixed)
    expected = shapley_by_hand(statements, fixed, target)
    forward, backward = effects_of(compared(old, new, target)), effects_of(compared(new, old, target))
    assert set(forward) <= set(expected)
    assert {name: forward.get(name, 0) for name in expected} == pytest.approx(expected, abs=1e-9)
    assert backward == pytest.approx({name: -effect for name, effect in forward.items()}, abs=1e-12)


def test_a_product_of_three():
    found = compared("x = 2; y = 5; z = 1; r = x * y * z", "x = 3; y = 7; z = 2; r = x * y * z")
    assert effects_of(found) == pytest.approx({"x": 55 / 6, "y": 23 / 3, "z": 91 / 6})
    assert (found.attribution.old, found.attribution.new, found.attribution.orders) == (10, 42, 0)


SHAPES = {
    "an input becomes a calculation": (
        {"x": ("x = 2", "x = a * b round 0.1; a = 1.5; b = y / 2"), "y": ("y = 3", "y = 5")},
        "r = x * y",
    ),
    "a method changes under two callers": (
        {
            "f": ("method f(v: number) = v * 2", "method f(v: number) = v ^ 2"),
            "x": ("x = 3", "x = 4"),
        },
        "a = f(x); b = f(x + 2); r = a * b",
    ),
    "a line of a method's block changes": (
        {
            "m.v": ("method m(p) {\nv = p * 2\nw = v + k\n}", "method m(p) {\nv = p * 3\nw = v + k\n}"),
            "one.p": ("one = m(1)", "one = m(2)"),
            "k": ("k = 1", "k = 7"),
        },
        "two = m(5); r = one.w * two.w",
    ),
    "hidden names shift": (
        {
            "a": ("a = capm(1%, x, 5%)", "a = capm(2%, 1, 3%) + capm(1%, x, 5%)"),
            "x": ("x = 1", "x = 2"),
        },
        "r = a * x",
    ),
    "a schedule changes under its scenario": (
        {
            "s.c": ("schedule s {\nb = 2\nc = b * x\n}", "schedule s {\nb = 2\nc = b * x + b\n}"),
            "d.b": ("d = s with { b = 3 }", "d = s with { b = 5 }"),
            "x": ("x = 1", "x = 4"),
        },
        "r = s.c * d.c",
    ),
    "a scenario replaces a line outside": (
        {
            "d.x": ("d = s with { x = 3 }", "\n\nd = s with { x = 5 }"),
            "x": ("x = 1", "x = 4"),
            "y": ("y = x + 1", "y = x * 3"),
        },
        "schedule s { c = x * y }\nr = s.c + d.c",
    ),
    "a line begins to depend on what a scenario replaces": (
        {"y": ("y = 5", "y = x + 1"), "k": ("k = 1", "k = 2"), "x": ("x = 1", "x = 2")},
        "schedule s { c = k * x * y }\nd = s with { x = 10 }\nr = s.c + d.c",
    ),
    "a scenario replaces one more line": (
        {"d": ("d = s with { x = 3 }", "d = s with { x = 3; y = 9 }"), "y": ("y = 2", "y = 4")},
        "x = 1; z = y + 1\nschedule s { c = x * y * z }\nr = s.c + d.c",
    ),
    "a line is solved for by replacing itself": (
        {"cost": ("cost = 8%", "cost = 11%"), "loss": ("loss = 70", "loss = 72 + p")},
        "npv = 100 * p + 80 - loss * (1 + cost) round 1\nr = p\n"
        "p = solve u in -1..1 such that (npv with { p = u }) == 0",
    ),
    "a column becomes a recurrence": (
        {
            "t.v": (
                "table t from 1..4 key n { v = n * g }",
                "table t from 1..4 key n { v = lag(v, fill = 1) * g }",
            ),
            "g": ("g = 2", "g = 3"),
        },
        "r = sum(t.v)",
    ),
    "a recurrence changes": (
        {
            "t.v": (
                "table t from 1..4 key n { v = lag(v, fill = 1) + g }",
                "table t from 1..4 key n { v = lag(v, fill = 1) * g }",
            ),
            "g": ("g = 2", "g = 3"),
        },
        "r = sum(t.v)",
    ),
    "a screen is added above a share": (
        {
            "s": (
                "sample s from t {\nw = v / sum(v)\n}",
                'sample s from t {\nrequire v > least because "a"\nw = v / sum(v)\n}',
            ),
            "least": ("least = 1", "least = 2"),
            "k": ("k = 1", "k = 2"),
        },
        "table t from 1..4 key v\nr = sum(s.w * s.v) * k + count(s)",
    ),
    "a schedule that is picked from gains a line": (
        {
            "rates.a": ("schedule rates { a = 1; b = 2 }", "schedule rates { a = 4; b = 2; c = 3 }"),
            "k": ("k = 1", "k = 2"),
        },
        'table t {\n| id | class |\n| 1 | "a" |\n| 2 | "b" |\nv = rates[class]\n}\nr = sum(t.v) * k',
    ),
    "a sensitivity table's line changes": (
        {
            "y": ("y = x * 2", "y = x * x + k"),
            "k": ("k = 1", "k = 3"),
            "t": (
                "table t from 1..2 key n { v = y with { x = n } }",
                "table t from 1..3 key n { v = y with { x = n } }",
            ),
        },
        "x = 1; r = sum(t.v) * k",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_effects_are_those_of_filings_written_out(shape):
    assert_as_by_hand(*SHAPES[shape])


@st.composite
def two_filings(draw):
    """Each line has two formulas over the lines above it. Some are seen through a scenario or a `with`."""
    statements = {}
    for place in range(4):
        operands = st.sampled_from(["2", "3", "0.5", *statements, *statements])
        formulas = st.one_of(
            operands,
            st.builds("{} {} {}".format, operands, st.sampled_from("+*-"), operands),
            st.builds("f({}, {})".format, operands, operands),
            st.builds("max({}, {}) / 3 round 0.1".format, operands, operands),
        )
        statements[f"v{place}"] = tuple(f"v{place} = {draw(formulas)}" for _ in "on")
    result = draw(st.sampled_from(["v3 * v2 + v1 + v0", "s.c + d.c", "v3 + (s.c with { v1 = 7 })"]))
    fixed = "method f(a: number, b) = a * 2 + b\nschedule s { c = v3 * v2 + v1 + v0 }\nd = s with { v0 = 9 }"
    return statements, f"{fixed}\nr = {result}"


@settings(max_examples=40)
@given(two_filings())
def test_effects_sum_and_negate_and_are_exact(filings):
    old, new = sides(*filings)
    forward, backward = compared(old, new, "r").attribution, compared(new, old, "r").attribution
    assert fsum(effect.effect for effect in forward.effects) == pytest.approx(
        forward.new - forward.old, abs=1e-9
    )
    by_causes = [
        {frozenset(change.name for change in effect.changes): effect.effect for effect in side.effects}
        for side in (forward, backward)
    ]
    assert by_causes[0] == pytest.approx({names: -effect for names, effect in by_causes[1].items()}, abs=1e-9)
    assert not compared(new, new, "r").changes
    if all(len(names) == 1 for names in by_causes[0]):
        expected = shapley_by_hand(*filings, "r")
        found = {name: by_causes[0].get(frozenset([name]), 0) for name in expected}
        assert found == pytest.approx(expected, abs=1e-9)


def test_weights_that_must_sum_are_one_cause_and_other_pairs_stay_apart():
    text = "w = {}; x = {}; u = {}; v = {}; a = {}\nr = blend {{ a: w, 10: x }} + blend {{ 1: u, 2: v }}"
    found = compared(text.format("50%", "50%", "50%", "50%", 2), text.format("25%", "75%", "100%", "0%", 6))
    # The first blend is 6, or 8 with the new weights, 8 with the new `a`, and 9 with both.
    assert effects_of(found) == pytest.approx({"w + x": 1.5, "a": 1.5, "u + v": -0.5})


def test_three_weights_are_one_cause():
    text = "a = {}%; b = {}%; c = {}%; k = {}\nr = blend {{ 1: a, 2: b, 3: c }} + k"
    found = compared(text.format(20, 30, 50, 0), text.format(40, 25, 35, 1))
    assert effects_of(found) == pytest.approx({"a + b + c": -0.35, "k": 1})


def test_lines_that_swap_their_dependence_are_one_cause():
    found = compared("a = 2; b = a * 3; k = 1; r = a + b + k", "a = b / 2; b = 10; k = 3; r = a + b + k")
    assert effects_of(found) == pytest.approx({"a + b": 7, "k": 2})


def test_a_mixture_that_divides_by_zero_joins_its_causes():
    found = compared("a = 1; b = 2; r = 6 / (a - b)", "a = 2; b = 4; r = 6 / (a - b)")
    assert effects_of(found) == pytest.approx({"a + b": 3})


def test_a_name_that_becomes_an_alias_keeps_its_whole_effect():
    old = "rf = 4; r = rf + 5"
    new = "schedule s {\nrf = 2\ncost = rf + 6\n}\nrf = s.rf; r = s.cost"
    assert effects_of(compared(old, new, "r")) == pytest.approx({"rf": -2, "r": 1})


SAMPLE = """
sample s from "{}.csv" {{ require b > 0 because "It must be positive" }}
r = {}
"""


def test_membership_is_apart_from_the_data_of_those_who_stay():
    files = {"old.csv": "company,b\nA,1\nB,2\nC,9\n", "new.csv": "company,b\nB,4\nA,1\nD,5\nE,6\n"}
    found = compared(SAMPLE.format("old", "mean(s.b)"), SAMPLE.format("new", "mean(s.b)"), files=files)
    # Old 12/3; new data 14/3; new members 14/4; both 16/4.
    assert effects_of(found) == pytest.approx({"s.b": (2 / 3 + 1 / 2) / 2, "s": (-1 / 2 - 2 / 3) / 2})


def test_a_column_that_one_side_lacks_keeps_its_own_rows():
    files = {"old.csv": "company,b,y\nA,1,10\nC,3,20\n", "new.csv": "company,b\nA,1\nD,7\n"}
    found = compared(
        SAMPLE.format("old", "mean(s.b) + sum(s.y)"), SAMPLE.format("new", "mean(s.b)"), files=files
    )
    assert effects_of(found) == pytest.approx({"r": -30, "s": 2})


def test_a_new_weight_that_those_who_left_lack_goes_with_the_sample():
    files = {"old.csv": "company,b\nA,1\nC,3\n", "new.csv": "company,b,w\nA,1,1\nD,5,3\n"}
    old, new = SAMPLE.format("old", "mean(s.b)"), SAMPLE.format("new", "sum(s.b * s.w) / 4")
    assert effects_of(compared(old, new, files=files)) == pytest.approx({"r + s": 2})


def test_tables_that_roll_forward_together_are_one_cause():
    text = "table a from {0} key y {{ v = y }}\ntable b from {0} key y {{ v = 2 }}\nk = {1}\nr = sum(a.v * b.v) + k"
    assert effects_of(compared(text.format("1..3", 0), text.format("2..4", 5))) == pytest.approx(
        {"a + b": 6, "k": 5}
    )


def test_sorted_and_stacked_data_is_data():
    text = 'table t from "{}.csv" stack amount by age sort by year descending\nr = sum(t.amount)'
    files = {
        "old.csv": "year,a1,a2\n2017,1,2\n2018,3,\n",
        "new.csv": "year,a1,a2\n2017,1,2\n2018,3,4\n2019,5,\n",
    }
    found = compared(text.format("old"), text.format("new"), files=files)
    assert effects_of(found) == pytest.approx({"t.amount": 4, "t": 5})


def test_typed_formulas_follow_their_keys_when_rows_are_reordered():
    old = 'table t {\n| id | v |\n| "a" | k |\n| "b" | 2 |\n}\nk = 1; r = t.v["a"] * t.v["b"]'
    new = 'table t {\n| id | v |\n| "b" | 3 |\n| "a" | k |\n}\nk = 5; r = t.v["a"] * t.v["b"]'
    assert effects_of(compared(old, new)) == pytest.approx({"k": 10, "t.v": 3})


def test_a_cell_may_be_the_target():
    text = "table t from 1..2 key n {{ v = n * a + b }}\na = {}; b = {}"
    found = compared(text.format(1, 1), text.format(3, 2), "t.v[2]")
    assert effects_of(found) == pytest.approx({"a": 4, "b": 1})


def many(start, count):
    lines = [f"x{place} = {start + place / 100}" for place in range(count)]
    return "\n".join([*lines, "r = " + " * ".join(f"x{place}" for place in range(count))])


def test_more_than_twelve_causes_are_sampled_and_still_sum_and_negate():
    forward, backward = compared(many(1, 13), many(1.02, 13)), compared(many(1.02, 13), many(1, 13))
    attribution = forward.attribution
    assert attribution.orders and str(attribution.orders) in attribution.precision
    assert fsum(effects_of(forward).values()) == pytest.approx(attribution.new - attribution.old, abs=1e-12)
    assert effects_of(forward) == {name: -effect for name, effect in effects_of(backward).items()}
    # For a product, a factor's share is its change times the integral of the others along the straight path.
    path = [0.02 * (step + 0.5) / 100 for step in range(100)]
    others = fsum(prod(1 + place / 100 + moved for place in range(1, 13)) for moved in path) / len(path)
    assert effects_of(forward)["x0"] == pytest.approx(0.02 * others, abs=2 * attribution.margin)


def test_twelve_players_are_exact():
    # Only the first three matter, and only together.
    found = shares(12, lambda members: float(members & 7 == 7))
    assert (found.values, found.orders) == (pytest.approx([1 / 3] * 3 + [0] * 9), 0)


def test_sampled_values_lie_near_the_true_ones():
    factors = [1 + (-1) ** place * place / 50 for place in range(1, 15)]

    def true_value(player):
        """For a product, Owen's integral along the diagonal, by the midpoint rule."""
        others = factors[:player] + factors[player + 1 :]
        heights = [prod(1 + (step + 0.5) / 1000 * (own - 1) for own in others) for step in range(1000)]
        return (factors[player] - 1) * fsum(heights) / 1000

    found = shares(14, lambda members: prod(own for place, own in enumerate(factors) if members >> place & 1))
    margin = 2 * max(found.standard_errors)
    assert 0 < margin < 0.02
    assert found.values == pytest.approx([true_value(player) for player in range(14)], abs=margin)


def test_progress_counts_every_subset():
    told = []
    shares(2, float, lambda done, most: told.append((done, most)))
    assert told == [(1, 4), (2, 4), (3, 4), (4, 4)]


CHECKED = """
onlevel = parallelogram(history.change, 2021..2022)
table history {
  | effective  | change |
  | 2021-07-01 | 10%    |
}
"""


def test_a_what_if_is_attributed_beside_a_library_method_with_checks():
    assert_as_by_hand(
        {"a": ("a = 2", "a = 3"), "b": ("b = 5", "b = 7")},
        CHECKED + "c = 1; y = a * c; r = (y with { c = b }) * onlevel.factors.factor[2022]",
    )


def test_a_prior_filing_may_have_checks():
    text = 'use "last.coc" as prior\na = {}; c = 1; y = a * c; r = (y with {{ c = 2 }}) + prior.x'
    found = compared(text.format(2), text.format(3), "r", {"last.coc": CHECKED + "x = 1; check x > 0"})
    assert effects_of(found) == {"a": 2}
