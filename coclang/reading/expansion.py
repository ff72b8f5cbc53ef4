"""A formula with the methods that it calls written out, where that leaves it short enough to read."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice

from coclang.base.kinds import Kind
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Call, Formula, Literal, Ref, Solve, With
from coclang.graph.ids import is_hidden, parent_of
from coclang.graph.model import Invocation, Node, Sort
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.figures import is_single, rounding_step
from coclang.reading.translation import Translator
from coclang.syntax import tree

_MOST_TERMS = 64
_MOST_TERMS_APART = 16  # of the filing's own method inside an equation, beyond which it is defined apart
_MOST_STEPS = 2_000
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _Unreadable(Exception):
    """A method is too long, or works through a table of its own."""


def expand(
    evaluation: Evaluation, node: Node, keeps: Collection[str] = (), is_displayed: bool = False
) -> e.Expr:
    """Read a node's formula so that it names only what the filing names, and the hidden nodes that it `keeps`.

    More is written out in a formula that `is_displayed` as an equation.
    """
    try:
        return _Expander(evaluation, node.name, keeps, is_displayed).read(node.written)
    except _Unreadable:
        return Translator(evaluation, node.name).read(node.written)


def methods_defined_apart(
    evaluation: Evaluation, expr: e.Expr
) -> dict[tree.Method, tuple[Invocation, e.Expr]]:
    """Return the filing's own methods that an expanded formula only names, each with a call and its formula."""
    found: dict[tree.Method, tuple[Invocation, e.Expr]] = {}
    for call in e.walk(expr):
        if (
            isinstance(call, e.MethodCall)
            and _is_own(call)
            and not evaluation.graph.nodes[call.result].worded
        ):
            parameters = call.invocation.parameters.values()
            expander = _Expander(evaluation, call.result, parameters, is_displayed=False, names_methods=True)
            with suppress(_Unreadable):
                body = expander.read(Ref(call.formula.span, call.result))
                found[call.invocation.method] = call.invocation, body
                found |= methods_defined_apart(evaluation, body)
    return found


def _is_own(call: e.MethodCall) -> bool:
    """Whether it calls a method of the filing's that gives one value."""
    return not call.invocation.method.span.source.is_library and call.result == call.invocation.name


def _in_library(expr: e.Expr) -> bool:
    return expr.formula.span.source.is_library


class _Expander(Translator):
    def __init__(
        self,
        evaluation: Evaluation,
        node: str,
        keeps: Collection[str],
        is_displayed: bool,
        names_methods: bool = False,
    ) -> None:
        super().__init__(evaluation, node)
        self.keeps, self.is_displayed = keeps, is_displayed
        self.names_methods = names_methods  # the filing's own, unless they are short
        self.steps = 0
        self.is_supposed = False  # inside a `with` or a `solve`, where values are not the filing's own

    def read(self, formula: Formula) -> e.Expr:
        self.steps += 1
        return super().read(formula)

    def reference(self, reference: Ref, node: Node) -> e.Expr:
        if (
            node.sort is Sort.UNKNOWN
            or not is_hidden(node.name)
            or node.name in self.keeps
            or node.is_overridden
        ):
            return super().reference(reference, node)
        if node.sort in (Sort.COLUMN, Sort.ROWS, Sort.SCREEN):
            if is_hidden(node.table or ""):
                raise _Unreadable
            return super().reference(reference, node)
        if self.steps > _MOST_STEPS:
            raise _Unreadable
        body, call = self.read(node.written), self.graph.invocations.get(parent_of(node.name))
        if (
            isinstance(body, e.Constant)
            and call
            and (node.word in call.defaulted or _is_bare_zero(body.value))
        ):
            return replace(body, is_default=True)
        if step := rounding_step(node):
            return e.Round(
                "round", (body, e.Constant(step, formula=Literal(node.span, step))), formula=reference
            )
        return body

    def application(self, formula: Apply) -> e.Expr:
        return self._simplified(super().application(formula))

    def call(self, call: Call) -> e.Expr:
        named = super().call(call)
        assert isinstance(named, e.MethodCall)
        if self.graph.nodes[named.result].worded and not self.is_displayed:
            return named
        try:
            body = self.read(call.result)
        except _Unreadable:
            return named
        parts = list(islice(e.walk(body), _MOST_TERMS + 1))
        calls = [part for part in parts if isinstance(part, e.MethodCall)]
        # A sum over a range of years needs a sigma, and a library method is better named than told by another.
        needs_display = any(isinstance(part, e.Range) for part in parts) or any(map(_in_library, calls))
        is_apart = self.names_methods and _is_own(named) and (len(parts) > _MOST_TERMS_APART or bool(calls))
        is_too_long = len(parts) > _MOST_TERMS or (needs_display and not self.is_displayed)
        return named if is_too_long or is_apart else body

    def argument(self, parameter: Node) -> e.Expr:
        try:
            return self.read(parameter.written)
        except _Unreadable:
            return Translator(self.evaluation, self.node).read(parameter.written)

    def what_if(self, formula: With) -> e.Expr:
        if not formula.scenario and any(map(is_hidden, self.stated_replacements(formula))):
            raise _Unreadable
        with self._supposing(self.names_methods):
            return super().what_if(formula)

    def solve(self, formula: Solve) -> e.Expr:
        with self._supposing(self.names_methods or not self.is_displayed):
            return super().solve(formula)

    @contextmanager
    def _supposing(self, names_methods: bool) -> Iterator[None]:
        outside = self.is_supposed, self.names_methods
        self.is_supposed, self.names_methods = True, names_methods
        try:
            yield
        finally:
            self.is_supposed, self.names_methods = outside

    def _known(self, expr: e.Expr) -> Value | None:
        """Return the one value that a part has for every row, if it has one."""
        # A filter inside a method may come out otherwise for each row that the method is applied to.
        if self.graph.withholds(expr.formula):
            return None
        if self.is_supposed or any(isinstance(part, e.Where) for part in e.walk(expr)):
            return None
        value = self.evaluation.with_faults(expr.formula, self.node)
        return value if value and is_single(value) and value.item is not None else None

    def _simplified(self, expr: e.Expr) -> e.Expr:
        match expr:
            case e.If() if _in_library(expr) and (known := self._known(expr.condition)):
                # The library's tests of its own settings are no part of the method that was used.
                return expr.then if known.item else expr.otherwise
            case e.Round(step=e.Name() as step) if _in_library(expr) and (known := self._known(step)):
                return replace(expr, arguments=(expr.subject, e.Constant(known, formula=step.formula)))
            case e.Binary("+" | "-" as sign, _, e.Negation(operand)):
                return replace(expr, operator="-" if sign == "+" else "+", right=operand)
            case e.Binary("-", _, e.Constant() as one) if _in_library(one) and e.is_number(one, 1):
                # The library writes 100% only to make the result a percentage.
                return replace(expr, right=replace(one, value=Value.single(1.0)))
            case e.Binary(sign, e.Constant() as left, e.Name() as right) if sign in _MIRRORED:
                return replace(expr, operator=_MIRRORED[sign], left=right, right=left)
            case e.Binary("+" | "-" | "*" | "/"):
                return _without_defaults(expr)
        return expr


def _is_bare_zero(value: Value) -> bool:
    return value.kind is Kind.PLAIN and value.item == 0


def _without_defaults(expr: e.Binary) -> e.Expr:
    """Drop an argument that the call left out, where it changes nothing."""
    sign, left, right = expr.operator, expr.left, expr.right

    def is_default(side: e.Expr, number: float) -> bool:
        return isinstance(side, e.Constant) and side.is_default and side.value.item == number

    neutral = 0 if sign in "+-" else 1
    if is_default(right, neutral):
        return replace(left, is_default=True) if isinstance(left, e.Constant) else left
    if sign in "+*" and is_default(left, neutral):
        return right
    if sign == "*":
        return next((side for side in (left, right) if is_default(side, 0)), expr)
    if sign == "-" and isinstance(left, e.Constant) and isinstance(number := left.value.item, float):
        zero = e.Constant(
            replace(left.value, cells=left.value.cells * 0), is_default=True, formula=expr.formula
        )
        return zero if is_default(right, number) else expr
    return expr
