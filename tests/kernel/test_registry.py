"""A function's declared traits are true of its code, so that none can be left out in silence."""

import pytest
from support import compile_text

from coclang.kernel import FUNCTIONS, Shape, Trait

OF_COLUMNS = [
    function
    for function in FUNCTIONS.values()
    if function.summary and function.shape in (Shape.AGGREGATE, Shape.SEQUENCE)
]
ROWS = ["| 1 | 3% |", "| 2 | 7% |", "| 3 | 2% |"]


def result(function, rows):
    arguments = ", ".join(["t.x", *("25%" for _ in function.required[1:])])
    table = "\n".join(["table t {", "| k | x |", *rows, "}"])
    return compile_text(f"{table}\nr = {function.name}({arguments})").evaluation.value("r").plain()


@pytest.mark.parametrize("function", OF_COLUMNS, ids=lambda function: function.name)
def test_a_function_goes_by_order_just_if_it_says_so(function):
    is_the_same = result(function, ROWS) == pytest.approx(result(function, ROWS[::-1]))
    assert is_the_same != (Trait.BY_ORDER in function.traits)


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_the_traits_of_a_function_fit_its_arguments(function):
    assert (function.required[-1:] == ("step",)) == (Trait.TAKES_STEP in function.traits)
    if function.shape is Shape.LOOKUP:
        assert (function.required[0] == "column") == (Trait.KEYS_LAST in function.traits)
    if function.traits & (Trait.SHIFTS | Trait.BACKWARD):
        assert Trait.BY_ORDER in function.traits
