"""A reader who works one of `explain`'s formulas by hand, with its names or its numbers, gets the figure."""

import ast
import operator
import re

import pytest
from comparisons import sound
from hypothesis import assume, given
from hypothesis import strategies as st

from coclang.explain import derivation

LINES = {"a": 1.25, "b": 3.5, "c": -0.75}
DEFINITIONS = "".join(f"{name} = {value}\n" for name, value in LINES.items())
SIGNS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.And: all,
    ast.Or: any,
}
FUNCTIONS = {"min": min, "max": max, "abs": abs, "choose": lambda test, yes, no: yes if test else no}


def by_hand(printed):
    """Work a formula by the usual rules of precedence, which are Python's."""
    text = re.sub(r"([\d.]+)%", r"(\1/100)", printed.replace("−", "-").replace("^", "**"))
    text = text.replace("blend {", "{").replace(" then ", ", ").replace(" else ", ", ")
    while (start := text.rfind("if ")) >= 0:
        # An `if` has three parts, and its last runs on as far as it can.
        end, depth, commas = start, 0, 0
        for end in range(start, len(text) + 1):
            sign = text[end : end + 1]
            depth += (sign in ("(", "{")) - (sign in (")", "}"))
            commas += sign in (",", ":") and depth == 0
            if depth < 0 or commas == 3:
                break
        text = f"{text[:start]}choose({text[start + 3 : end]}){text[end:]}"
    return worked(ast.parse(text.strip(), mode="eval").body)


def worked(part):
    match part:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return LINES[name]
        case ast.UnaryOp(sign, operand):
            return SIGNS[type(sign)](worked(operand))
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return SIGNS[type(sign)](worked(left), worked(right))
        case ast.BoolOp(sign, operands):
            return SIGNS[type(sign)]([worked(operand) for operand in operands])
        case ast.Call(ast.Name(name), arguments):
            return FUNCTIONS[name](*map(worked, arguments))
        case ast.Dict(estimates, weights):
            return sum(worked(one) * worked(weight) for one, weight in zip(estimates, weights, strict=True))
    raise AssertionError(f"a reader could not work {ast.unparse(part)}")


def joined(parts):
    forms = ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "(-{} * {})", "({} - -{})", "({} ^ 2 + {})"]
    forms += ["({} * {} ^ -1)", "min({}, {})", "max({}, {})", "blend {{ {}: 25%, {}: 75% }}"]
    signs = st.sampled_from(["<", "<=", ">", ">=", "==", "!="])
    test = st.builds("({} {} {})".format, parts, signs, parts)
    logic = ["{}", "(not {})", "(not ({} and {}))", "(({} or {}) and {})", "({} or ({} and {}))"]
    condition = st.builds(str.format, st.sampled_from(logic), test, test, test)
    arithmetic = st.builds(str.format, st.sampled_from(forms), parts, parts)
    return arithmetic | st.builds("(if {} then {} else {})".format, condition, parts, parts)


def assert_works_by_hand(formula):
    try:
        expected = by_hand(formula)
    except ZeroDivisionError:
        assume(False)
    step = derivation(sound(f"{DEFINITIONS}result = {formula}").evaluation, "result", depth=0)
    assert step.value == pytest.approx(expected)
    assert by_hand(step.formula) == pytest.approx(expected), step.formula
    assert by_hand(step.numbers) == pytest.approx(expected), step.numbers


@given(st.recursive(st.sampled_from([*LINES, "2.5"]), joined, max_leaves=10))
def test_any_formula(formula):
    assert_works_by_hand(f"a * {formula}")


@pytest.mark.parametrize("outer", "+-*/^")
@pytest.mark.parametrize("inner", "+-*/^")
def test_every_pair_of_operators_on_either_side(outer, inner):
    assert_works_by_hand(f"a {outer} (b {inner} 2)")
    assert_works_by_hand(f"(b {inner} a) {outer} 2 - c ^ 2")


def test_a_scenario_s_numbers_are_those_of_the_scenario():
    text = "rate = 2; twice = 2 * rate; schedule base { r = twice + 1 }; high = base with { rate = 5 }"
    step = derivation(sound(text).evaluation, "high.r")
    assert (step.value, step.numbers) == (11, "10 + 1")
