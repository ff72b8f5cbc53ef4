"""A formula as it turned out: without branches that no row took, and split where its rows went different ways."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.base.reuse import once_for_each
from coclang.graph.formulas import Apply, Literal
from coclang.kernel.values import MISSING, Value
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition
from coclang.reading.figures import Figure, Row, is_single

_MOST_CASES = 4
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}

_Keys = frozenset[str]


@frozen
class Outcome:
    """The formula that some of a column's rows came to, or that a line did."""

    expr: e.Expr
    rows: tuple[Row, ...] = ()
    conditions: tuple[e.Expr, ...] = ()  # the fewest that are true of these rows and of no others


def outcomes_of(line: Definition, expr: e.Expr | None = None) -> list[Outcome]:
    """Return what a line's formula, or a part of it, came to. The outcome of the most rows is first."""
    expr = _cumulative(line, expr or line.expanded)
    value = line.reader.evaluation.unscreened(line.name)
    if value is None:
        return [Outcome(expr)]
    rows = (
        {value.rows.labels[place]: Row(value.rows, place) for place in value.positions} if value.rows else {}
    )
    splitter = _Splitter(line, frozenset(rows or [""]))
    cases = splitter.split(expr, _Case(splitter.keys))
    cases = [case for case in cases if not e.is_missing(case.expr)] or cases
    if len(cases) > _MOST_CASES:
        return [Outcome(splitter.folded(expr))]
    return [
        Outcome(
            case.expr or expr,
            tuple(row for key, row in rows.items() if key in case.keys),
            case.fewest(splitter.keys),
        )
        for case in sorted(cases, key=lambda case: -len(case.keys))
    ]


@once_for_each
def as_it_turned_out(line: Definition) -> e.Expr:
    """Return the one formula that a line came to or, if its rows differ, its formula with their choices left in."""
    first, *others = outcomes_of(line)
    return line.expanded if others else first.expr


def without_idle_steps(expr: e.Expr) -> e.Expr:
    """Drop every step that changes nothing, and every product that has a factor of zero."""
    expr = _tidied(e.mapped(expr, without_idle_steps))
    is_product = isinstance(expr, e.Binary) and expr.operator == "*"
    return next((part for part in expr.parts if is_product and e.is_number(part, 0)), expr)


@frozen
class _Case:
    keys: _Keys
    expr: e.Expr | None = None
    tests: tuple[tuple[e.Expr, _Keys], ...] = ()  # each condition that it met, with all the rows that meet it

    def fewest(self, every: _Keys) -> tuple[e.Expr, ...]:
        kept = list(self.tests)
        for test in self.tests if every != self.keys else ():
            others = [other for other in kept if other is not test]
            if every.intersection(*(keys for _, keys in others)) == self.keys:
                kept = others
        return tuple(condition for condition, _ in kept)


@frozen
class _Splitter:
    line: Definition
    keys: _Keys  # of all its rows; a single value has the empty key

    def split(self, expr: e.Expr, case: _Case) -> list[_Case]:
        """Divide some rows by the branches that they take."""
        choice = _as_choice(expr)
        if choice and (truths := self._truths(choice.condition)):
            ways = (
                (choice.condition, choice.then, True),
                (_negated(choice.condition), choice.otherwise, False),
            )
            found = []
            for condition, branch, truth in ways:
                meeting = frozenset(key for key, met in truths.items() if met is truth)
                if keys := case.keys & meeting:
                    found += self.split(branch, _Case(keys, None, (*case.tests, (condition, meeting))))
            return found or [replace(case, expr=expr)]
        if choice or not e.goes_row_by_row(expr):
            return [replace(case, expr=self.folded(expr))]
        partial: list[tuple[_Case, dict[e.Expr, e.Expr]]] = [(case, {})]
        for part in expr.parts:
            partial = [
                (finer, {**done, part: finer.expr or part})
                for one, done in partial
                for finer in self.split(part, one)
            ]
            if len(partial) > 2 * _MOST_CASES:
                return [replace(case, expr=self.folded(expr))]
        return [replace(one, expr=_tidied(e.mapped(expr, done.__getitem__))) for one, done in partial]

    def folded(self, expr: e.Expr) -> e.Expr:
        """Settle what is the same for every row: conditions, unused defaults, and the latest year."""
        if isinstance(expr, e.WhatIf | e.InScenario) or not expr.parts:
            return expr
        choice = _as_choice(expr)
        if (
            choice
            and (known := self._value(choice.condition))
            and is_single(known)
            and known.item is not None
        ):
            return self.folded(choice.then if known.item else choice.otherwise)
        match expr:
            case e.Aggregate("min" | "max", (e.Name(name),), options) if (
                not options and self.line.reader.is_key(name)
            ):
                if (end := self.line.reader.value_of(expr, self.line.name)) and is_single(end):
                    return e.Constant(end, formula=expr.formula)
            case e.Lookup(default=default) if default and self._never_defaults(expr):
                expr = replace(expr, default=None)
        return _tidied(e.mapped(expr, self.folded))

    def _value(self, expr: e.Expr) -> Value | None:
        """Return a part's value, unless it lies in a method, where a filter or a total is anew for each row."""
        if self.line.reader.graph.withholds(expr.formula):
            return None
        written = set(self.line.node.written.walk()) if self.line.calls else None
        for part in e.walk(expr):
            is_plain = e.goes_row_by_row(part) or not part.parts or isinstance(part, e.Lookup)
            if written and not is_plain and part.formula not in written:
                return None
        return self.line.reader.evaluation.with_faults(expr.formula, self.line.name)

    def _truths(self, condition: e.Expr) -> Mapping[str, object]:
        """Return how a condition came out for each row, or nothing if that cannot be told."""
        value = self._value(condition)
        if value is None or is_single(value):
            return dict.fromkeys(self.keys, value.item) if value else {}
        found = value.plain()
        return (
            {key: found[key] for key in self.keys}
            if isinstance(found, dict) and self.keys <= found.keys()
            else {}
        )

    def _never_defaults(self, lookup: e.Lookup) -> bool:
        if not isinstance(formula := lookup.formula, Apply):
            return False
        without = replace(
            lookup, formula=replace(formula, options={"default": Literal(formula.span, MISSING)})
        )
        one, other = map(self._value, (lookup, without))
        return one is not None and other is not None and one.plain() == other.plain()


def _as_choice(expr: e.Expr) -> e.If | None:
    """Return an `if`, or a `coalesce` as the `if` that it stands for."""
    if not (isinstance(expr, e.Builtin) and expr.function == "coalesce" and len(expr.arguments) > 1):
        return expr if isinstance(expr, e.If) else None
    first, *rest = expr.arguments
    test = e.Builtin(
        "is_missing", (first,), formula=Apply(first.formula.span, "is_missing", (first.formula,))
    )
    others = rest[0] if len(rest) == 1 else replace(expr, arguments=tuple(rest))
    return e.If(test, others, first, formula=expr.formula)


def _negated(condition: e.Expr) -> e.Expr:
    """Return the opposite of a condition, to be printed and not evaluated."""
    if isinstance(condition, e.Binary) and condition.operator in _OPPOSITES:
        return replace(condition, operator=_OPPOSITES[condition.operator])
    return condition.operand if isinstance(condition, e.Not) else e.Not(condition, formula=condition.formula)


def _tidied(expr: e.Expr) -> e.Expr:
    """Drop a step that changes nothing, such as a weight of 100%."""
    match expr:
        case e.Binary("+" | "-" | "*" | "/" as sign, left, right):
            neutral = 0 if sign in "+-" else 1
            if _is_just(right, neutral):
                return left
            return right if sign in "+*" and _is_just(left, neutral) else expr
        case e.Binary("^", base, e.Constant() as power) if _is_just(base, 0) and _is_just(power, 2):
            return base
        case e.Blend(entries):
            counted = [(estimate, weight) for estimate, weight in entries if not e.is_number(weight, 0)]
            return counted[0][0] if len(counted) == 1 and e.is_number(counted[0][1], 1) else expr
    return expr


def _is_just(expr: e.Expr, number: int) -> bool:
    """Whether it is that number with no decimals. A factor typed as 1.000 is one that might have been otherwise."""
    return (
        isinstance(expr, e.Constant) and e.is_number(expr, number) and "." not in Figure.of(expr.value).text
    )


def _cumulative(line: Definition, expr: e.Expr) -> e.Expr:
    """Read a column that multiplies or adds its own neighbor as the cumulative product or sum that it is."""
    if isinstance(expr, e.Round):
        return replace(expr, arguments=(_cumulative(line, expr.subject), expr.step))
    if not isinstance(expr, e.Binary) or expr.operator not in "*+":
        return expr
    for shift, other in (expr.parts, expr.parts[::-1]):
        is_itself = (
            isinstance(shift, e.Shift)
            and e.names_in(shift.subject) == [line.name]
            and not shift.subject.parts
        )
        if (
            isinstance(shift, e.Shift)
            and is_itself
            and "fill" in shift.options
            and line.name not in e.names_in(other)
        ):
            function = "cumprod" if expr.operator == "*" else "cumsum"
            by = {"by": shift.by} if shift.by else {}
            running = e.Running(function, (other,), by, shift.function == "lead", formula=expr.formula)
            return _tidied(replace(expr, left=running, right=shift.options["fill"]))
    return expr
