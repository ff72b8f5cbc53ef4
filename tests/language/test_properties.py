import re
from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from language_cases import CASES
from support import compile_text

from coclang.base.diagnostics import CoclangError
from coclang.evaluate.subjects import named_values
from coclang.syntax import parse

SOUND = [case for case in CASES if case.values and not case.diagnostics and "# set:" not in case.text]
WORD = re.compile(r'"[^"\n]*"|\w+|\S')


def values_of(text, files):
    return {name: value.plain() for name, _, value in named_values(compile_text(text, files).evaluation)}


@settings(max_examples=150)
@given(st.sampled_from(SOUND), st.randoms(use_true_random=False))
def test_the_order_of_definitions_changes_nothing(case, random):
    statements = [statement.span.text for statement in parse(case.compile().graph.source).statements]
    random.shuffle(statements)
    assert values_of("\n".join(statements), case.files) == values_of(case.text, case.files)


@settings(max_examples=600)
@given(st.sampled_from(CASES), st.randoms(use_true_random=False))
def test_a_damaged_filing_gives_values_or_errors(case, random):
    text = re.sub(r"#.*", "", case.text)
    for _ in range(random.randint(1, 3)):
        words = list(WORD.finditer(text))
        old = random.choice(words)
        alike = [word[0] for word in words if word[0][0].isalnum() == old[0][0].isalnum()]
        text = text[: old.start()] + random.choice([*alike, "missing", "[]", '"x"', "0"]) + text[old.end() :]
    try:
        compilation = compile_text(text, case.files)
    except CoclangError:
        return
    if not any(found.is_error for found in compilation.diagnostics(tests_are_errors=False)):
        assert (
            "nan" not in repr([value.plain() for _, _, value in named_values(compilation.evaluation)]).split()
        )


amounts = st.decimals(-1000, 1000, places=3)


@given(amounts, amounts, st.sampled_from("+-*"), st.sampled_from(["1", "0.1", "0.01", "0.001"]))
def test_carried_rounding_agrees_with_decimal(left, right, operator, step):
    exact = {"+": left + right, "-": left - right, "*": left * right}[operator]
    found = compile_text(f"x = {left} {operator} {right} round {step}").evaluation.value("x").item
    assert found == float(exact.quantize(Decimal(step), ROUND_HALF_UP))


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(1, 6), st.integers(2, 30)), min_size=1, max_size=6))
def test_a_method_gives_each_row_what_it_gives_that_row_alone(rows):
    method = """
    method rate_of(years: number, price: number) {
      table flows from 1..years key year { total = lag(total, fill = 0) + 10 }
      rate = solve r in -90%..1000% such that sum(flows.total / (1 + r) ^ flows.year) == price
    }
    """
    typed = "".join(f"| {key} | {years} | {price} |\n" for key, (years, price) in enumerate(rows))
    lines = "".join(f"r{key} = rate_of({years}, {price}).rate\n" for key, (years, price) in enumerate(rows))
    found = values_of(f"{method}{lines}table t {{\n| k | y | p |\n{typed}r = rate_of(y, p).rate }}", {})
    assert list(found["t.r"].values()) == pytest.approx(
        [found[f"r{key}"] for key in range(len(rows))], abs=1e-14
    )
