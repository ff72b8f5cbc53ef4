"""Operators, dates, and the other functions that work on each cell by itself."""

import math
import re
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from coclang.base.kinds import Kind
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.expressions import (
    FIRST_DAY,
    Expr,
    chosen,
    filled,
    infix,
    literal,
    negated,
    perhaps_blank,
)
from coclang.output.xlsx.ranges import NO_VALUE, Term
from coclang.reading.expressions import Precedence

_TRUSTED_DIGITS = 12
_FEWEST_PLACES = 9

_COMPARISONS = {"==": "=", "!=": "<>", "<": "<", "<=": "<=", ">": ">", ">=": ">="}

# Functions that add no binary noise, those that do, and those that need their argument cleared of it.
_EXACT = {"abs": "ABS({})", "not": "NOT({})", "lower": "LOWER({})"}
_INEXACT = {
    "sqrt": "SQRT({})",
    "exp": "EXP({})",
    "ln": "LN({})",
    "normal_cdf": "NORMSDIST({})",
    "normal_quantile": "NORMSINV({})",
}
_WHOLE = {"floor": "INT({})", "ceil": "_xlfn.CEILING.MATH({})"}

# The last month is short if it ends on an earlier day than it began, unless that day ends a month.
_MONTHS_BETWEEN = (
    "(12*(YEAR({1})-YEAR({0}))+MONTH({1})-MONTH({0})"
    "-IF({1}>={0},(DAY({0})>DAY({1}))*(DAY({1}+1)>1),-(DAY({1})>DAY({0}))*(DAY({0}+1)>1)))"
)

# Each with its form for days before Excel's first. That moves them on by 2,000 years, after which the calendar repeats.
_DATES = {
    "year": ("YEAR({})", "(YEAR({}+730485)-2000)"),
    "month": ("MONTH({})", "MONTH({}+730485)"),
    "day": ("DAY({})", "DAY({}+730485)"),
    "date": ("DATE({},{},{})", "(DATE({}+2000,{},{})-730485)"),
    "add_months": ("EDATE({},{})", "(EDATE({}+730485,{})-730485)"),
    "months_between": (_MONTHS_BETWEEN, _MONTHS_BETWEEN.format("{0}+730485", "{1}+730485")),
    "year_start": ("EDATE({}+1,-12)", "(EDATE({}+730486,-12)-730485)"),
    "years_between": ("(DAYS360({},{},TRUE)/360)", "(DAYS360({}+730485,{}+730485,TRUE)/360)"),
}

# `VALUE` reads "5%", "1e3" and "1-2" as numbers, which the filing does not.
_PLAIN_CODE = re.compile(r"-?\d+(\.\d+)?|\D*")


def noise_places(*terms: Term) -> int:
    """Return the decimal places beyond which these hold only binary noise.

    2.01 / 2 - 1 is 0.00499999999999989, which the filing rounds to 1% and Excel to 0%, unless the noise is shed first.
    """
    largest = max(float(np.fmax.reduce(np.abs(term.value.cells), axis=None, initial=0.0)) for term in terms)
    size = math.floor(math.log10(largest)) if 0 < largest < math.inf else 0
    return max(_TRUSTED_DIGITS - (size if not -6 < size < 0 else 0), _FEWEST_PLACES)


@translates(*_EXACT, *_INEXACT)
def _templated(builder: FormulaBuilder, value: Value, *terms: Term) -> Term:
    name = builder.call.name
    is_noisy = name in _INEXACT or (value.kind.is_number and terms[0].is_noisy)
    return builder.filled(value, (_EXACT | _INEXACT)[name], *builder.aligned(terms), is_noisy=is_noisy)


@translates(*_DATES)
def _of_dates(builder: FormulaBuilder, value: Value, *terms: Term) -> Term:
    days = [dated.cells for dated in (value, *(term.value for term in terms)) if dated.kind is Kind.DATE]
    if not days and builder.call.name == "years_between":
        return builder.apply("-", terms[1], terms[0])
    if builder.call.name == "year_start" and terms[0].value.kind is not Kind.DATE:
        return builder.apply("date", terms[0], builder.constant(1.0), builder.constant(1.0))
    usual, early = _DATES[builder.call.name]
    is_early = any((cells < FIRST_DAY.toordinal()).any() for cells in days)
    return builder.filled(value, early if is_early else usual, *builder.aligned(terms))


@translates("+", "-", "*", "/", "^")
def _arithmetic(builder: FormulaBuilder, value: Value, left: Term, right: Term) -> Term:
    operator = builder.call.name
    if operator == "^" and all((term.value.cells == 0).any() for term in (left, right)):
        left, right = builder.aligned([left, builder.simple(right)])
        return builder.mapped(value, _power_of_zero, left, right, is_noisy=True)
    is_noisy = operator in "+-^" or left.is_noisy or right.is_noisy
    return builder.joined(value, operator, *builder.aligned([left, right]), is_noisy=is_noisy)


def _power_of_zero(base: Expr, exponent: Expr) -> Expr:
    """Write a power so that 0^0 is 1, which Excel refuses."""
    return filled("IF({0}=0,1,{1})", exponent, infix(base, "^", exponent))


@translates("negate")
def _negate(builder: FormulaBuilder, value: Value, term: Term) -> Term:
    return builder.mapped(value, negated, term, is_noisy=term.is_noisy)


@translates(*_COMPARISONS)
def _compare(builder: FormulaBuilder, value: Value, left: Term, right: Term) -> Term:
    operator, sides = _COMPARISONS[builder.call.name], builder.aligned([left, right])
    if all(side.value.kind is Kind.TEXT for side in sides):
        # Excel's `=` takes no notice of case.
        return builder.filled(value, "EXACT({},{})" if operator == "=" else "NOT(EXACT({},{}))", *sides)
    sides = [
        builder.filled(side.value, as_number(side, "{}"), side) if side.value.kind is Kind.TEXT else side
        for side in sides
    ]
    if any(side.is_noisy for side in sides) and not all(map(_is_count, sides)):
        places = noise_places(*sides)

        def write(first: Expr, second: Expr) -> Expr:
            gap = first if second.text in ("0", "0%") else infix(first, "-", second)
            return filled(f"ROUND({{}},{places}){operator}0", gap, rank=Precedence.COMPARISON)

        return builder.mapped(value, write, *sides)
    return builder.joined(value, operator, *sides)


def _is_count(term: Term) -> bool:
    """Whether it holds years, dates or the like. A zero or a one may be a sum that happens to come out even."""
    return term.is_whole and bool((np.abs(term.value.cells) > 1).any())


def as_number(codes: Term, field: str) -> str:
    """Return a template for the number that a code such as "0005" equals. Only plain digits take an exponent."""
    exponent = "" if all(map(_PLAIN_CODE.fullmatch, codes.texts)) else '&"E0"'
    return f'IFERROR(VALUE({field}{exponent}),"text")'


@translates("and", "or")
def _connective(builder: FormulaBuilder, value: Value, left: Term, right: Term) -> Term:
    name = builder.call.name.upper()
    decisive, other = literal(name == "OR"), literal(name != "OR")
    left, right = builder.aligned([left, right])
    if left.may_miss:
        left = builder.simple(left)
    can_fail = right.value.faults is not None

    def write(first: Expr, second: Expr) -> Expr:
        if not first.gaps and not second.gaps and not can_fail and not set("/(^") & set(second.text):
            return filled(f"{name}({{}},{{}})", first, second)
        # `AND` and `OR` would work the second part even where the first settles it.
        branches = (decisive, second) if name == "OR" else (second, decisive)
        known = chosen(Expr(first.text), *branches)
        if not first.gaps:
            return known
        unsettled = perhaps_blank(f'IF({second.closed}={decisive.text},{decisive.text},"")')
        if second.rank is Precedence.COMPARISON and not second.gaps:
            unsettled = perhaps_blank(f'IF(({second.text})={other.text},"",{decisive.text})')
        return chosen(Expr(first.is_missing), unsettled, known)

    return builder.mapped(value, write, left, right)


@translates("if", passes_on=True)
def _choose(builder: FormulaBuilder, value: Value, *terms: Term) -> Term:
    return builder.mapped(
        value, chosen, *builder.aligned(terms), is_noisy=any(term.is_noisy for term in terms)
    )


@translates("coalesce")
def _coalesce(builder: FormulaBuilder, value: Value, *terms: Term) -> Term:
    if len(terms) > 2:
        return builder.apply("coalesce", terms[0], builder.apply("coalesce", *terms[1:]))

    def write(first: Expr, second: Expr | None = None) -> Expr:
        if second is None:
            return first
        return chosen(Expr(_is_empty(first, value.kind)), second, Expr(first.text, first.rank))

    return builder.mapped(
        value, write, *builder.aligned(terms), is_noisy=any(term.is_noisy for term in terms)
    )


def _is_empty(cell: Expr, kind: Kind) -> str:
    """Return the test for missing. A test of the cell says more than FALSE, but an empty text is not missing."""
    is_tested = cell.is_reference and not cell.gaps and kind is not Kind.TEXT
    return f'{cell.text}=""' if is_tested else cell.is_missing


@translates("is_missing")
def _is_missing(builder: FormulaBuilder, value: Value, term: Term) -> Term:
    return builder.mapped(
        value, lambda cell: Expr(_is_empty(cell, term.value.kind), Precedence.COMPARISON), term
    )


@translates("blend")
def _blend(builder: FormulaBuilder, value: Value, *entries: Term) -> Term:
    weights = entries[1::2]
    add = partial(builder.apply, "+")
    if not all(weight.is_constant for weight in weights):
        total = reduce(add, [weight.plain for weight in weights])
        holds = builder.apply(
            "coalesce", builder.apply("==", total, builder.constant(1.0)), builder.constant(True)
        )
        builder.state.conditions.append(
            (f"The weights in “{builder.subject}” add up to 100%", builder.store(holds))
        )
    pairs = zip(weights, entries[::2], strict=True)
    return reduce(add, [builder.apply("*", weight.plain, term.plain) for weight, term in pairs])


@translates("round")
def _round(builder: FormulaBuilder, value: Value, term: Term, step: Term) -> Term:
    if term.value.unknowns:
        return builder.aligned([term, step])[0]  # rounding is suspended inside `solve`
    size = float(step.value.cells.flat[0]) if step.is_constant and step.cells.size == 1 else math.nan
    if size > 0 and float(f"1e{(power := round(math.log10(size)))}") == size:
        places = max(noise_places(term), 3 - power) if power < 0 else _spare_places(term, -power)
        inner = f"ROUND({{}},{places})" if term.is_noisy else "{}"
        return builder.filled(value, f"ROUND({inner},{-power})", term)

    def write(cell: Expr, unit: Expr) -> Expr:
        return infix(filled(f"ROUND(ROUND({{}},{places}),0)", infix(cell, "/", unit)), "*", unit)

    places = _spare_places(builder.apply("/", term, step), 0)
    return builder.mapped(value, write, *builder.aligned([term, builder.simple(step)]))


def _spare_places(term: Term, places: int) -> int:
    """Return the places that shed noise, even from figures so large that it nears the last place kept."""
    largest = float(np.fmax.reduce(np.abs(term.value.cells), axis=None, initial=1.0))
    return max(
        min(_TRUSTED_DIGITS + 1 - math.floor(math.log10(largest)), places + _FEWEST_PLACES), places + 3
    )


@translates(*_WHOLE)
def _whole(builder: FormulaBuilder, value: Value, term: Term) -> Term:
    inner = f"ROUND({{}},{noise_places(term)})"
    return builder.filled(value, _WHOLE[builder.call.name].format(inner), term)


@translates("pick", passes_on=True)
def _pick(builder: FormulaBuilder, value: Value, name: Term, *lines: Term) -> Term:
    """Translate `schedule[name]`. A line of another kind, or one that has no value, is an error if it is picked."""
    result = NO_VALUE
    for word, line in reversed(list(zip(lines[::2], lines[1::2], strict=True))):
        is_alike = line.value.kind is value.kind or (line.value.kind.is_number and value.kind.is_number)
        if is_alike or line.value.is_blank:
            result = builder.apply("if", builder.apply("==", name, word), line, result)
    return result


@translates("where", passes_on=True)
def _where(builder: FormulaBuilder, value: Value, term: Term, condition: Term) -> Term:
    # A list's items would still stand for all of it.
    return replace(builder.narrowed(term, condition, f"1 where {condition.label}"), items=())
