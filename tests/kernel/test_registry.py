"""Each function is called in every way that it accepts, and its declaration is held to what it does."""

from contextlib import suppress
from datetime import date
from functools import cache
from inspect import Parameter, signature
from itertools import product

import numpy as np
import pytest
from support import compile_text

from coclang.base.kinds import Kind
from coclang.base.source import Source, Span
from coclang.graph.formulas import Apply, Literal
from coclang.kernel import FUNCTIONS, Shape, Trait
from coclang.kernel.call_context import CallContext, WorkLog
from coclang.kernel.cells import kind_of
from coclang.kernel.faults import EvaluationError
from coclang.kernel.registry import function as declare
from coclang.kernel.rows import Rows
from coclang.kernel.values import MISSING, Value

SPAN = Span(Source("probe", ""), 0, 0)
KEYS = (1.0, 2.0, 3.0, 4.0, 5.0)
SHUFFLED = (3, 0, 4, 2, 1)
COLUMNS = {
    "shares": (0.31, 0.73, 0.17, 0.59, 0.43),
    "counts": (3.0, 5.0, 2.0, 5.0, 1.0),
    "dates": tuple(date(2000 + 3 * place, 7 - place, 9) for place in (2, 0, 3, 1, 4)),
    "texts": ("B", "A", "C", "A", "D"),
    "conditions": (True, False, True, True, False),
}
OTHER_SHARES = (0.67, 0.41, 0.53, 0.19, 0.71)  # in another order of size
SINGLES = (0.25, 1.0, 2.0)
# Only the compiler calls these, with as many arguments as a piece of syntax has.
SYNTAX = {"blend", "cells", "exclude", "list", "pick", "rows", "shown", "stack"}
PROBED = [name for name in FUNCTIONS if name not in SYNTAX]


@cache
def table(order=range(5)):
    return Rows("t", ((np.array([KEYS[row] for row in order]), Kind.PLAIN),))


def value(argument, order=range(5)):
    if not isinstance(argument, tuple):
        return Value.single(argument)
    return Value.column([argument[row] for row in order], kind_of(argument[0]), table(order))


def run(name, arguments, order=range(5), **options):
    """Return a function's result, or None if it refuses the arguments or any of their cells."""
    with suppress(EvaluationError), np.errstate(all="ignore"):
        call = CallContext(WorkLog(), "", SPAN, name)
        result = FUNCTIONS[name].run(call, *(value(one, order) for one in arguments), **options)
        return result if result.faults is None or not result.faults.any() else None


@cache
def calls(name):
    """Return each set of arguments that a function accepts, with its result."""
    function = FUNCTIONS[name]
    parameters = list(signature(function.run).parameters.values())[1:]
    count = len(function.required) or sum(one.default is Parameter.empty for one in parameters)
    counts = (count, count + 1) if function.takes_more else (count,)
    tried = (given for count in counts for given in product((*COLUMNS.values(), *SINGLES), repeat=count))
    found = {given: result for given in tried if (result := run(name, given))}
    assert found, "add to COLUMNS or SINGLES something that it accepts"
    return found


def differs(one, other):
    is_number = one.kind.is_number
    return other is not None and other.plain() != (pytest.approx(one.plain()) if is_number else one.plain())


def at(arguments, place, new):
    return (*arguments[:place], new, *arguments[place + 1 :])


def rows_moved_by(name, arguments, place, row):
    """Return the rows of the result, other than its own, that one cell of an argument has a bearing on."""
    column, result = arguments[place], calls(name)[arguments]
    others = filter(None, (run(name, at(arguments, place, at(column, row, cell))) for cell in column))
    changes = (~np.isclose(other.cells, result.cells, equal_nan=True) for other in others)
    moved = {cell for changed in changes for cell in np.flatnonzero(changed).tolist()}
    return moved - {row} if result.rows else moved


def traits_found(name):
    function, results, shares = FUNCTIONS[name], calls(name), COLUMNS["shares"]
    of_shares = {given: result for given, result in results.items() if given[0] is shares}
    of_numbers = [result for given, result in results.items() if set(given) <= {shares, *SINGLES}]
    of_one_column = [result for given, result in results.items() if len(given) == 1 and result.rows is None]
    steps = [(given[-1], result) for given, result in of_shares.items() if given[1:] and given[-1] in SINGLES]
    lists = [(given[0], result) for given, result in results.items() if result.rows and result.rows.is_list]
    by_order = any(differs(result, run(name, given, SHUFFLED)) for given, result in results.items())
    groups = by_order and any(result.items() == list(dict.fromkeys(column)) for column, result in lists)

    def is_backward(given):
        return rows_moved_by(name, given, 0, 4) and not rows_moved_by(name, given, 0, 0)

    def is_shifted(result):
        return result.items() in ([None, *shares[:-1]], [*shares[1:], None])

    def is_rounded(step, result):
        return (
            np.allclose(result.cells / step, np.rint(result.cells / step))
            and (np.abs(result.cells - shares) < step).all()
        )

    def copies(place):
        """Whether other figures in that argument come out in just the places of those that they replace."""
        swap = {**dict(zip(shares, OTHER_SHARES, strict=True)), None: None}
        swapped = [
            ([swap.get(item, "new") for item in result.items()], run(name, at(given, place, OTHER_SHARES)))
            for given, result in results.items()
            if given[place] is shares and len(given) == len(next(iter(results)))
        ]
        return swapped and all(other and other.items() == items for items, other in swapped)

    places = range(0 if function.shape is Shape.ROW_WISE else len(function.required))
    copied = [place for place in places if copies(place)]
    assert copied in ([], [function.copied]), "call the argument that it copies `column` or `values`"
    found = {
        Trait.BY_ORDER: by_order and not groups,
        Trait.GROUPS: groups,
        Trait.BACKWARD: by_order and not groups and any(map(is_backward, of_shares)),
        Trait.SHIFTS: any(map(is_shifted, of_shares.values())),
        Trait.COMPARES: function.shape is Shape.ROW_WISE
        and len(next(iter(results))) == 2
        and any(result.kind is Kind.CONDITION for result in of_numbers),
        Trait.COUNTS_ROWS: any(len(given) == 1 and given[0] is shares for given in results)
        and {result.item for result in of_one_column} - {1.0} == {5.0},
        Trait.COPIES: copied,
        Trait.TAKES_STEP: steps and all(result.rows and is_rounded(step, result) for step, result in steps),
    }
    return {trait for trait, holds in found.items() if holds}


@pytest.mark.parametrize("name", PROBED)
def test_a_function_has_just_the_traits_that_it_declares(name):
    # The next test holds it to KEYS_LAST, which says whose rows the result has.
    assert set(FUNCTIONS[name].traits) - {Trait.KEYS_LAST} == traits_found(name)


@pytest.mark.parametrize("name", PROBED)
def test_a_result_has_the_rows_that_its_shape_says(name):
    for given, result in calls(name).items():
        formula = Apply(SPAN, name, tuple(Literal(SPAN, value(one)) for one in given))
        has_rows = any(argument.value.rows for argument in formula.row_arguments())
        assert (result.rows is table(range(5))) == has_rows, given


@pytest.mark.parametrize("name", PROBED)
def test_an_argument_that_goes_row_by_row_has_no_bearing_on_other_rows(name):
    for given in list(calls(name))[:12]:
        for place in FUNCTIONS[name].row_by_row(len(given)):
            assert not isinstance(given[place], tuple) or not rows_moved_by(name, given, place, 2), given


@pytest.mark.parametrize("name", [name for name in PROBED if FUNCTIONS[name].reduces])
def test_the_groups_of_a_total_do_not_depend_on_its_figures(name):
    """A public copy keeps the groups of a confidential total, so they must tell nothing."""
    by = value(COLUMNS["texts"])
    for cells in (COLUMNS["shares"], (0.0, None, -0.5, None, 0.4)):
        assert list(run(name, [cells], by=by, default=MISSING).plain()) == ["B", "A", "C", "D"]


def test_a_function_of_whole_columns_cannot_be_declared_without_its_traits():
    with pytest.raises(TypeError, match="must state its traits"):
        declare("cummax", Shape.SEQUENCE, "column", "The highest so far.")


@pytest.mark.parametrize(("argument", "line"), [("t.x[2]", 4), ("last(t.x)", 4), ("first(t.x)", 3)])
def test_a_rate_that_is_only_copied_is_traced_to_its_cell(argument, line):
    text = f"table t {{\n| k | x |\n| 1 | 3 |\n| 2 | 7 |\n}}\nr = capm({argument}, 1, 5%)"
    (error,) = compile_text(text).errors
    assert f"main.coc:{line}:7" in error.hints[0]
