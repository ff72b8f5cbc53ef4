"""Operators, and the functions that work on each cell by itself."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from coclang.base import rounding
from coclang.base.formats import decimals_needed, format_showing, full_digits
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.kernel.call_context import CallContext, given, spelled
from coclang.kernel.cells import Mask, as_numbers
from coclang.kernel.faults import EvaluationError
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.values import Value, first_faults, pick, shared_format


def numbers(call: CallContext, *values: Value) -> list[Value]:
    for value in values:
        call.expect(value, Kind.PLAIN)
    return call.align(values)


def _refuse_clash(call: CallContext, left: Value, right: Value) -> None:
    for money, other in ((left, right), (right, left)):
        if money.kind is Kind.MONEY and other.kind is Kind.PERCENT and other.in_percents:
            hint = "to raise an amount by a percentage, write `amount * (1 + 3%)`"
            raise call.error(f"`{call.name}` cannot combine a dollar amount with a percentage", hint)


def _sum(call: CallContext, left: Value, right: Value, sign: float) -> Value:
    if Kind.DATE in (left.kind, right.kind):
        return _date_sum(call, left, right, sign)
    left, right = numbers(call, left, right)
    _refuse_clash(call, left, right)
    kind = call.common_kind([left, right])
    if sign > 0 and kind is Kind.PERCENT and (_is_one(left) or _is_one(right)):
        kind = Kind.PLAIN  # 1 + 19% is a factor
    scale = np.maximum(np.abs(left.cells), np.abs(right.cells))
    cells = rounding.settle(left.cells + sign * right.cells, scale)
    return call.finite(
        call.combine([left, right], cells, kind, shared_format([left, right], kind)), given(left, right)
    )


def _is_one(value: Value) -> bool:
    return value.kind is Kind.PLAIN and value.cells.size == 1 and value.cells[0, 0] == 1


def _date_sum(call: CallContext, left: Value, right: Value, sign: float) -> Value:
    left, right = call.align([left, right])
    cells = left.cells + sign * right.cells
    if left.kind is right.kind and sign < 0:
        return call.combine([left, right], cells, Kind.PLAIN)
    days = right if left.kind is Kind.DATE else left
    if days.kind is not Kind.PLAIN or (days is left and sign < 0 and not left.is_blank):
        raise call.error("a date takes only a number of days added or taken away, or another date taken away")
    unreal = (cells < 1) | (cells > date.max.toordinal()) | (cells % 1 > 0)
    return call.flag(
        call.combine([left, right], cells, Kind.DATE), unreal, "this is not a day of the calendar"
    )


@function("+", Shape.ROW_WISE)
def add(call: CallContext, left: Value, right: Value) -> Value:
    return _sum(call, left, right, 1.0)


@function("-", Shape.ROW_WISE)
def subtract(call: CallContext, left: Value, right: Value) -> Value:
    return _sum(call, left, right, -1.0)


@function("negate", Shape.ROW_WISE)
def negate(call: CallContext, value: Value) -> Value:
    return call.combine(numbers(replace(call, name="-"), value), 0.0 - value.cells, value.kind, value.format)


@function("*", Shape.ROW_WISE)
def multiply(call: CallContext, left: Value, right: Value) -> Value:
    left, right = numbers(call, left, right)
    kind = Kind.PLAIN if left.kind is right.kind is Kind.MONEY else call.common_kind([left, right])
    return call.finite(call.combine([left, right], left.cells * right.cells, kind), given(left, right))


@function("/", Shape.ROW_WISE)
def divide(call: CallContext, left: Value, right: Value) -> Value:
    left, right = numbers(call, left, right)
    kind = Kind.PLAIN if right.kind is Kind.MONEY else left.kind
    result = call.combine([left, right], left.cells / right.cells, kind)
    result = call.flag(result, (right.cells == 0) & given(left), "division by zero")
    return call.finite(result, given(left, right) & (right.cells != 0))


@function("^", Shape.ROW_WISE)
def power(call: CallContext, base: Value, exponent: Value) -> Value:
    base, exponent = numbers(call, base, exponent)
    known = given(base, exponent)
    # numpy makes 1 of a missing value to the power 0.
    result = call.combine([base, exponent], np.where(known, base.cells**exponent.cells, np.nan), Kind.PLAIN)
    result = call.flag(
        result,
        known & np.isnan(result.cells),
        lambda lane, row: (
            f"{spelled(base, lane, row)} is negative, so it has no power {spelled(exponent, lane, row)}"
        ),
    )
    result = call.flag(
        result, (base.cells == 0) & (exponent.cells < 0), "division by zero: a negative power of zero"
    )
    return call.flag(result, np.isinf(result.cells), "the result is too large to be a number")


def _comparison(operator: str, holds: Callable[[Mask, Mask], Mask]) -> None:
    """Declare a comparison. `holds` takes where the left side is the smaller and where the two are equal."""

    @function(operator, Shape.ROW_WISE, traits=Trait.COMPARES)
    def compare(call: CallContext, left: Value, right: Value) -> Value:
        left, right = call.align([left, right])
        _refuse_clash(call, left, right)
        sides = [left.cells, right.cells]
        if operator not in ("==", "!="):
            call.expect(left, Kind.PLAIN, Kind.DATE)
            call.expect(right, Kind.PLAIN, Kind.DATE)
        if (codes := _codes_as_numbers(left, right)) is not None:
            sides = codes
        else:
            call.common_kind([left, right])
        equal = rounding.close(sides[0], sides[1])
        cells = np.where(given(left, right), holds((sides[0] < sides[1]) & ~equal, equal), np.nan)
        return call.combine([left, right], cells, Kind.CONDITION)


def _codes_as_numbers(left: Value, right: Value) -> list[Floats] | None:
    """Return both sides as numbers if one holds codes: "0005" equals the number 5, as it does in a lookup."""
    for text, number in ((left, right), (right, left)):
        if text.kind is Kind.TEXT and number.kind.is_number:
            codes = as_numbers(text.cells)
            return None if np.isnan(codes).all() else [codes, number.cells]
    return None


_comparison("==", lambda less, equal: equal)
_comparison("!=", lambda less, equal: ~equal)
_comparison("<", lambda less, equal: less)
_comparison("<=", lambda less, equal: less | equal)
_comparison(">", lambda less, equal: ~(less | equal))
_comparison(">=", lambda less, equal: ~less)


def _connective(name: str, decisive: float) -> None:
    @function(name, Shape.ROW_WISE)
    def connect(call: CallContext, left: Value, right: Value) -> Value:
        call.expect(left, Kind.CONDITION)
        call.expect(right, Kind.CONDITION)
        left, right = call.align([left, right])
        right = _only(right, left.cells != decisive)
        settled = (left.cells == decisive) | (right.cells == decisive)
        cells = np.where(settled, decisive, np.where(given(left, right), 1 - decisive, np.nan))
        return call.combine([left, right], cells, Kind.CONDITION)


_connective("and", decisive=0.0)
_connective("or", decisive=1.0)


def _only(value: Value, wanted: Mask) -> Value:
    """Return the value without the faults of cells that were never wanted."""
    return value if value.faults is None else replace(value, faults=value.faults * wanted)


@function("not", Shape.ROW_WISE)
def negation(call: CallContext, condition: Value) -> Value:
    call.expect(condition, Kind.CONDITION)
    return call.combine(call.align([condition]), 1 - condition.cells, Kind.CONDITION)


@function("if", Shape.ROW_WISE)
def choose(call: CallContext, condition: Value, then: Value, otherwise: Value) -> Value:
    call.expect(condition, Kind.CONDITION)
    condition, then, otherwise = call.align([condition, then, otherwise])
    yes, no = condition.cells == 1, condition.cells == 0
    cells = np.where(yes, then.cells, np.where(no, otherwise.cells, np.nan))
    kind = call.common_kind([then, otherwise])
    values = [replace(condition, in_percents=True), _only(then, yes), _only(otherwise, no)]
    return call.combine(values, cells, kind, shared_format([then, otherwise], kind))


@function("coalesce", Shape.ROW_WISE, "value ...", "The first of its arguments that is not missing.")
def coalesce(call: CallContext, *values: Value) -> Value:
    aligned = call.align(values)
    cells, used = aligned[0].cells, [aligned[0]]
    for value in aligned[1:]:
        used.append(_only(value, np.isnan(cells)))
        cells = np.where(np.isnan(cells), value.cells, cells)
    kind = call.common_kind(values)
    return call.combine(used, cells, kind, shared_format(values, kind))


@function("is_missing", Shape.ROW_WISE, "value", "Whether a value is missing.")
def is_missing(call: CallContext, value: Value) -> Value:
    return call.combine(call.align([value]), np.isnan(value.cells).astype(np.float64), Kind.CONDITION)


@function("blend", Shape.ROW_WISE)
def blend(call: CallContext, *entries: Value) -> Value:
    """Return a weighted sum. The arguments are each value followed by its weight."""
    aligned = numbers(call, *entries)
    values, weights = aligned[::2], aligned[1::2]
    terms = np.array(
        np.broadcast_arrays(
            *(value.cells * weight.cells for value, weight in zip(values, weights, strict=True))
        )
    )
    result = call.combine(
        aligned, rounding.settle(terms.sum(axis=0), np.abs(terms).max(axis=0)), call.common_kind(values)
    )
    total = np.sum(np.broadcast_arrays(*(weight.cells for weight in weights)), axis=0)

    def message(lane: int, row: int) -> str:
        found = pick(total, np.array([lane]), np.array([row])).item()
        return f"the weights of this blend add up to {full_digits(found, Kind.PERCENT, 15)}, not 100%"

    off = ~rounding.close(total, 1.0) & ~np.isnan(total)
    return call.finite(call.flag(result, off, message, "for thirds, write `1 / 3`"), given(*aligned) & ~off)


@function("where", Shape.SEQUENCE, "column condition", traits=Trait.COPIES)
def where(call: CallContext, value: Value, condition: Value) -> Value:
    call.rows_of(value)
    call.expect(condition, Kind.CONDITION)
    try:
        condition = call.onto(value, condition)
    except EvaluationError as error:
        hint = (
            "to filter by a value that differs for each row, as SUMIF does, pass it to a method: `y: number`"
        )
        raise EvaluationError(
            error.fault and replace(error.fault, hints=(*error.fault.hints, hint))
        ) from None
    call.spend(max(value.lanes, condition.lanes), value.cells.shape[1])
    return replace(keep(value, condition), is_screened=False)


def keep(value: Value, condition: Value) -> Value:
    """Keep the rows where an aligned condition holds. A row whose condition has a fault stays, to carry it on."""
    holds = condition.cells == 1
    if condition.faults is None:
        return replace(value, present=value.kept & holds)
    faulty = condition.faults != 0
    cells = np.where(faulty, np.nan, value.cells)
    faults = np.broadcast_arrays(first_faults([condition.faults, value.faults]), cells)[0]  # type: ignore[arg-type]
    return replace(value, cells=cells, present=value.kept & (holds | faulty), faults=faults)


@function("round", Shape.ROW_WISE, "value step", "To the nearest multiple of `step`, halves away from zero.")
def round_to(call: CallContext, value: Value, step: Value) -> Value:
    value, step = numbers(call, value, step)
    if value.unknowns:
        return call.combine([value, step], value.cells + 0 * step.cells, value.kind)
    # The step says how a figure is read: `round 0.001` makes a factor even of what came from percentages.
    kind = Kind.MONEY if value.kind is Kind.MONEY and step.kind is Kind.PLAIN else step.kind
    size = float(step.cells[0, 0]) if step.cells.size == 1 else np.nan
    pattern = step_format(size, kind) if size > 0 else None
    cells = np.where(given(step), rounding.round_to(value.cells, step.cells), np.nan)
    result = call.combine([value, replace(step, in_percents=True)], cells, kind, pattern)
    return call.flag(
        result, step.cells <= 0, "a rounding step must be more than zero", "for two decimals, write 0.01"
    )


def step_format(step: float, kind: Kind) -> str:
    return format_showing(kind, decimals_needed(step))


@function("abs", Shape.ROW_WISE, "value", "The value without its sign.")
def absolute(call: CallContext, value: Value) -> Value:
    return call.combine(numbers(call, value), np.abs(value.cells), value.kind, value.format)


def _whole(name: str, summary: str, run: Callable[[Floats], Floats]) -> None:
    @function(name, Shape.ROW_WISE, "value", summary)
    def whole(call: CallContext, value: Value) -> Value:
        kind = Kind.MONEY if value.kind is Kind.MONEY else Kind.PLAIN
        return call.combine(numbers(call, value), run(value.cells), kind)


_whole("floor", "The greatest whole number that is not above the value.", rounding.floor)
_whole("ceil", "The least whole number that is not below the value.", rounding.ceil)


@function("sqrt", Shape.ROW_WISE, "value", "The square root.")
def sqrt(call: CallContext, value: Value) -> Value:
    result = call.combine(numbers(call, value), np.sqrt(value.cells), Kind.PLAIN)
    return call.flag(
        result, value.cells < 0, lambda lane, row: f"{spelled(value, lane, row)} has no square root"
    )


@function("exp", Shape.ROW_WISE, "value", "e to the power of the value.")
def exp(call: CallContext, value: Value) -> Value:
    return call.finite(call.combine(numbers(call, value), np.exp(value.cells), Kind.PLAIN), given(value))


@function("ln", Shape.ROW_WISE, "value", "The natural logarithm.")
def ln(call: CallContext, value: Value) -> Value:
    result = call.combine(numbers(call, value), np.log(value.cells), Kind.PLAIN)
    return call.flag(
        result, value.cells <= 0, lambda lane, row: f"{spelled(value, lane, row)} has no logarithm"
    )
