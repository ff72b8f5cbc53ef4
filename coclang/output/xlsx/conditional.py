"""Aggregates that Excel's SUMIFS and its kin can give, with no column of working for each result.

They are a filter by a value that differs for each case, and the first or last rows of each group.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.graph.formulas import Apply, Formula
from coclang.kernel import FUNCTIONS
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import Expr, chosen, filled, infix
from coclang.output.xlsx.grouping import are_plain_criteria, grouping
from coclang.output.xlsx.operators import noise_places
from coclang.output.xlsx.ranges import NO_VALUE, Content, Term
from coclang.output.xlsx.scopes import TermScope
from coclang.output.xlsx.sequences import position
from coclang.reading.expressions import Precedence

_FUNCTIONS = {
    "sum": "SUM",
    "mean": "AVERAGE",
    "count": "COUNT",
    "min": "MIN",
    "max": "MAX",
    "median": "MEDIAN",
}
_WITH_IFS = ("sum", "mean", "count")  # MINIFS and MAXIFS came after Excel 2016
# Each comparison as Excel writes it, and as it does with the sides exchanged.
_OPERATORS = {
    "==": ("=", "="),
    "!=": ("<>", "<>"),
    "<": ("<", ">"),
    "<=": ("<=", ">="),
    ">": (">", "<"),
    ">=": (">=", "<="),
}
_CRITERION_DIGITS = 13  # a criterion is a text, so it must spell its number in full


@frozen
class _Criterion:
    """A column that is compared with one value for each result."""

    column: Term
    operator: str
    sought: Term

    @property
    def suits_ifs(self) -> bool:
        """Whether SUMIFS, which ignores case and forgives no noise, picks the rows that the filing does."""
        sides = (self.column, self.sought)
        if self.column.value.kind is Kind.TEXT:
            return are_plain_criteria([*self.column.texts, *self.sought.texts])
        return all(side.is_whole or (not side.is_noisy and _is_short(side.value)) for side in sides)

    def as_arguments(self, cells: Expr, sought: Expr) -> str:
        if self.operator == "=":
            return f"{cells.text},{sought.text}"
        return f'{cells.text},"{self.operator}"&{sought.within(Precedence.ATOM)}'

    def as_test(self, cells: Expr, sought: Expr, places: int | None) -> str:
        if self.column.value.kind is Kind.TEXT:
            same = filled("EXACT({},{})", cells, sought).text
            return same if self.operator == "=" else f"{same}=FALSE"
        if places is None:
            return infix(cells, self.operator, sought).text
        return f"ROUND({infix(cells, '-', sought).text},{places}){self.operator}0"


def _is_short(value: Value) -> bool:
    numbers = np.unique(value.cells[~np.isnan(value.cells)]).tolist()
    return all(float(f"{number:.{_CRITERION_DIGITS}g}") == number for number in numbers)


def aggregate(scope: TermScope, formula: Apply, node: str) -> Term | None:
    """Return an aggregate as a formula or two for each result, or None if it has neither form."""
    subject = formula.arguments[0] if len(formula.arguments) == 1 else None
    if formula.function not in _FUNCTIONS or not isinstance(subject, Apply):
        return None
    if subject.function == "where" and scope.lanes and formula.options.keys() <= {"default", "weights"}:
        return _filtered(scope, formula, node)
    if subject.function in ("first", "last") and formula.options.keys() == {"by"}:
        return _ends_of_groups(scope, formula, subject, node)
    return None


def _filtered(scope: TermScope, formula: Apply, node: str) -> Term | None:
    builder = replace(scope.builder(node, formula), lanes=None)
    subject, conditions = formula.arguments[0], list[Formula]()
    while isinstance(subject, Apply) and subject.function == "where":
        conditions[:0] = _conjuncts(subject.arguments[1])
        subject = subject.arguments[0]
    column = scope.translate(subject, node)
    if not _is_shared_column(column):
        return None
    criteria = []
    for condition in conditions:
        if criterion := _criterion(scope, condition, node):
            criteria.append(criterion)
        elif _is_shared_column(holds := scope.translate(condition, node)):
            column = builder.narrowed(column, holds, f"1 where {holds.label}")
        else:
            return None
    options = {word: scope.translate(option, node) for word, option in formula.options.items()}
    weights, default = options.get("weights"), options.get("default")
    if not criteria or (weights and not _is_shared_column(weights)) or (default and default.axis is not None):
        return None
    needed = [column, *(criterion.column for criterion in criteria), *filter(None, [weights])]
    if any(_has_faults(builder.onto(column, term)) for term in needed):
        return None
    for term in needed:
        column = builder.onto(builder.given(builder.onto(column, term)), column)
    criteria = [replace(one, column=builder.onto(column, one.column)) for one in criteria]
    rows = _Rows(scope.builder(node, formula), scope.frame.evaluate(formula, node), column, criteria)
    if weights:
        weights = builder.onto(column, weights).gapless
        products = builder.apply("*", column.gapless, weights)
        products = replace(products, label=f"{column.label} × {weights.label}")
        result = rows.builder.joined(rows.value, "/", *(rows.reduced("sum", t) for t in (products, weights)))
    else:
        result = rows.reduced(formula.function, column)
    result = rows.or_default(replace(result, is_noisy=formula.function != "count"), formula.function, default)
    return scope.valued(result, rows.value)


def _conjuncts(condition: Formula) -> Iterator[Formula]:
    if isinstance(condition, Apply) and condition.function == "and":
        for part in condition.arguments:
            yield from _conjuncts(part)
    else:
        yield condition


def _is_shared_column(term: Term) -> bool:
    """Whether it is a column that is the same in every case."""
    return term.axis is not None and len(term.axis) > 0 and not term.lanes and not term.value.columns


def _has_faults(term: Term) -> bool:
    faults = term.value.visible_faults
    return faults is not None and bool(faults.any())


def _criterion(scope: TermScope, condition: Formula, node: str) -> _Criterion | None:
    if not isinstance(condition, Apply) or condition.function not in _OPERATORS:
        return None
    sides = [scope.translate(side, node) for side in condition.arguments]
    for (column, sought), operator in zip((sides, sides[::-1]), _OPERATORS[condition.function], strict=True):
        kinds = {column.value.kind, sought.value.kind}
        is_alike = kinds in ({Kind.TEXT}, {Kind.DATE}) or all(kind.is_number for kind in kinds)
        is_single = sought.axis is None and not sought.may_miss and not _has_faults(sought)
        if is_alike and is_single and _is_shared_column(column):
            return _Criterion(column, operator, sought)
    return None


def _ends_of_groups(scope: TermScope, formula: Apply, end: Apply, node: str) -> Term | None:
    """Translate `mean(last(x, n, by = g), by = g)`. One column of places serves for every `n`."""
    if end.options.keys() != {"n", "by"}:
        return None
    parts = (end.arguments[0], end.options["n"], end.options["by"], formula.options["by"])
    column, count, by, outer_by = [scope.translate(part, node) for part in parts]
    is_whole = all(_is_shared_column(term) and not (term.mask or term.may_miss) for term in (column, by))
    is_one_grouping = by.area is not None and by.area is outer_by.area and by.axis is column.axis
    if not (is_whole and is_one_grouping) or outer_by.mask or count.lanes or count.may_miss:
        return None
    value = scope.frame.evaluate(formula, node)
    if _has_faults(column) or value.present is not None:
        return None
    builder = replace(scope.builder(node, formula), lanes=None)
    places = position(builder, column, by, reverse=end.function == "last")
    groups = grouping(builder, by)
    criteria = [_Criterion(groups.codes, "=", groups.group_codes), _Criterion(places, "<=", count)]
    rows = _Rows(builder, value.in_lanes(np.zeros(1, dtype=np.int64)), column, criteria)
    return scope.valued(replace(rows.reduced(formula.function, column), is_noisy=True), value)


@frozen
class _Rows:
    """The rows of a column that meet some criteria."""

    builder: FormulaBuilder
    value: Value  # of the aggregate
    column: Term
    criteria: Sequence[_Criterion]

    def reduced(self, function: str, values: Term) -> Term:
        builder, name, mask = self.builder, _FUNCTIONS[function], self.column.mask
        criteria = [*([_Criterion(mask, "=", builder.constant(1.0))] if mask else []), *self.criteria]
        shared = replace(builder, lanes=None)
        terms = [term for one in criteria for term in (shared.range(one.column), one.sought)]
        counted = builder.constant(1.0) if function == "count" else shared.range(values)
        suit = [one.suits_ifs for one in criteria]
        places = [
            None if suits or one.column.value.kind is Kind.TEXT else noise_places(one.column, one.sought)
            for one, suits in zip(criteria, suit, strict=True)
        ]

        def with_ifs(cells: Expr, *parts: Expr) -> Expr:
            pairs = map(_Criterion.as_arguments, criteria, parts[::2], parts[1::2])
            return Expr(f"{name}IFS({','.join(pairs if function == 'count' else [cells.text, *pairs])})")

        def as_array(cells: Expr, *parts: Expr) -> Expr:
            tests = list(map(_Criterion.as_test, criteria, parts[::2], parts[1::2], places))
            return Expr(f"{name}({''.join(f'IF({test},' for test in tests)}{cells.text}{')' * len(tests)})")

        if function in _WITH_IFS and all(suit):
            return builder.mapped(self.value, with_ifs, counted, *terms)
        result = builder.mapped(self._worked(function, values), as_array, counted, *terms)
        if function in ("mean", "median"):  # of no rows they are errors, which a default may excuse
            result = builder.filled(result.value, 'IFERROR({},"n/a")', result)
        stored = builder.store(result, f"{function} of {values.label}", Content.ARRAYS)
        if function in ("mean", "median"):
            return builder.filled(stored.value, 'IF({0}="n/a",NA(),{0})', stored)
        return stored

    def _worked(self, function: str, values: Term) -> Value:
        """Return what the cells of an array formula hold: the aggregate itself, without its default."""
        if self.value.rows is not None:
            return self.value  # of groups, which have neither a default nor weights
        builder = replace(self.builder, call=replace(self.builder.call, name=function))
        kept = values.value.kept & self.column.value.kept
        for one in self.criteria:
            operator = next(word for word, (written, _) in _OPERATORS.items() if written == one.operator)
            sought = one.sought.lifted(builder.lanes).value
            kept = kept & (FUNCTIONS[operator].run(builder.call, one.column.value, sought).cells == 1)
        return FUNCTIONS[function].run(builder.call, replace(values.value, present=kept))

    def or_default(self, result: Term, function: str, default: Term | None) -> Term:
        """Put `default` where no row meets the criteria. The 0 that MIN and MAX give there is no result."""
        if default is None and function in ("min", "max"):
            default = NO_VALUE
        is_zero = default is not None and default.is_constant and not default.value.cells.any()
        if default is None or function == "count" or (is_zero and function == "sum"):
            return result

        def write(count: Expr, other: Expr, cell: Expr) -> Expr:
            return chosen(Expr(f"{count.text}=0"), other, cell)

        count = self.reduced("count", self.column)
        return self.builder.mapped(self.value, write, count, default, result, is_noisy=True)
