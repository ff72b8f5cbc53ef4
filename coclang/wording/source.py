"""A formula in the language's own notation: with its names, or with their numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import assert_never

from coclang.base.formats import MINUS
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.ids import (
    is_hidden,
    member_name,
    member_path,
    owner_of,
    parents_of,
    path_in,
    top_of,
    word_of,
)
from coclang.graph.model import Graph, Sort
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.expressions import Precedence
from coclang.reading.figures import Figure, Row, cell

_Text = tuple[str, Precedence]


def with_names(graph: Graph, expr: e.Expr, node: str = "", sign: Callable[[str], str] = str) -> str:
    """Write a formula as it could be typed in the line `node`. `sign` spells each operator."""
    return _WithNames(graph, node, sign=sign).write(expr)


def with_numbers(
    evaluation: Evaluation, expr: e.Expr, node: str, row: Row | None = None, sign: Callable[[str], str] = str
) -> str:
    """Write a formula with the value of each name, or of its cell in `row`. What has no value keeps its name."""
    return _WithNumbers(evaluation.graph, node, evaluation, row, expr, sign=sign).write(expr)


def name_of(graph: Graph, name: str, node: str = "") -> str:
    """Return the shortest name by which the line `node` could refer to a node or a group."""
    found = graph.nodes.get(name)
    if found and found.table and found.sort in (Sort.ROWS, Sort.SCREEN):
        name = found.table
    if is_hidden(name):
        return member_path(name) or word_of(name)
    scopes = list(parents_of(owner_of(node)))
    for place, scope in enumerate([*scopes, ""]):
        short = path_in(name, scope)
        if (short != name or not scope) and not _is_shadowed(graph, short, scopes[:place], node):
            return short
    return member_name("top", name)


def _is_shadowed(graph: Graph, name: str, scopes: Sequence[str], node: str) -> bool:
    """Whether a nearer scope has the name. A line's own does not count: in its formula, that means the outer one."""
    nearer = (member_name(scope, top_of(name)) for scope in scopes)
    return any(other != node and (other in graph.nodes or other in graph.groups) for other in nearer)


def _number(value: Value) -> _Text:
    text = Figure.precise(value).text
    return text, Precedence.SUM if text.startswith(MINUS) else Precedence.ATOM


@dataclass
class _WithNames:
    graph: Graph
    node: str
    sign: Callable[[str], str] = field(default=str, kw_only=True)

    def write(self, expr: e.Expr, least: int = Precedence.CLAUSE) -> str:
        text, precedence = self.form(expr)
        return text if precedence >= least else f"({text})"

    def form(self, expr: e.Expr) -> _Text:
        write = self.write
        match expr:
            case e.Constant(value) | e.GivenColumn(value=value):
                return _number(value)
            case e.Name(name) | e.WholeGroup(name) | e.Unknown(name):
                return self.name(name), Precedence.ATOM
            case e.Negation(operand):
                return f"-{write(operand, Precedence.POWER)}", Precedence.SIGN
            case e.Not(operand):
                return f"not {write(operand, Precedence.NOT)}", Precedence.NOT
            case e.Binary(sign, left, right):
                before, after = expr.least_precedence()
                return f"{write(left, before)} {self.sign(sign)} {write(right, after)}", expr.precedence
            case e.Range(low, high):
                return self.range(low, high), Precedence.RANGE
            case e.Blend():
                return self.blend(expr)
            case e.If(condition, then, otherwise):
                return f"if {write(condition)} then {write(then)} else {write(otherwise)}", Precedence.CLAUSE
            case e.Stacked(columns):
                return f"stack({self.listed(columns)})", Precedence.ATOM
            case e.Items() | e.TypedCells():
                return f"[{self.listed(expr.parts)}]", Precedence.ATOM
            case e.Where(subject, condition):
                text = f"{write(subject, Precedence.MODIFIED)} where {write(condition, Precedence.OR)}"
                return text, Precedence.MODIFIED
            case e.Exclude():
                return f"exclude({self.listed(expr.parts)})", Precedence.ATOM
            case e.Lookup(column, keys, None):
                return f"{write(column, Precedence.ATOM)}[{self.listed(keys)}]", Precedence.ATOM
            case e.Lookup(column, keys, default):
                assert default
                return f"lookup({self.listed((column, *keys))}, default = {write(default)})", Precedence.ATOM
            case e.Pick(schedule, choice):
                return f"{self.name(schedule)}[{write(choice)}]", Precedence.ATOM
            case e.Applied(function, arguments, options):
                named = "".join(f", {word} = {write(option)}" for word, option in options.items())
                return f"{function}({self.listed(arguments)}{named})", Precedence.ATOM
            case e.MethodCall():
                return self.call(expr), Precedence.ATOM
            case e.WhatIf(body, changes):
                lines = "; ".join(f"{self.name(name)} = {write(new)}" for name, new in changes.items())
                return f"{write(body, Precedence.MODIFIED)} with {{ {lines} }}", Precedence.MODIFIED
            case e.InScenario(body):
                return self.form(body)
            case e.Solve(unknown, low, high, left, right):
                equation = write(e.Binary("==", left, right, formula=expr.formula))
                return (
                    f"solve {unknown.word} in {self.range(low, high)} such that {equation}",
                    Precedence.CLAUSE,
                )
            case e.Faulty():
                return "?", Precedence.ATOM
            case _:
                assert_never(expr)

    def name(self, name: str) -> str:
        return name_of(self.graph, name, self.node)

    def listed(self, parts: Iterable[e.Expr]) -> str:
        return ", ".join([self.write(part) for part in parts])

    def range(self, low: e.Expr, high: e.Expr) -> str:
        return f"{self.write(low, Precedence.SUM)}..{self.write(high, Precedence.SUM)}"

    def blend(self, blend: e.Blend) -> _Text:
        entries = ", ".join(f"{self.write(value)}: {self.write(weight)}" for value, weight in blend.entries)
        return f"blend {{ {entries} }}", Precedence.ATOM

    def call(self, call: e.MethodCall) -> str:
        method, texts = call.invocation.method, []
        for parameter, word in zip(method.parameters, call.arguments, strict=False):
            is_named = parameter.name.word != word or parameter.default is not None
            texts.append(f"{word} = {self.argument(call, word)}" if is_named else self.argument(call, word))
        line = "" if call.result == call.invocation.name else f".{path_in(call.result, call.invocation.name)}"
        return f"{method.name.word}({', '.join(texts)}){line}"

    def argument(self, call: e.MethodCall, word: str) -> str:
        return self.write(call.arguments[word])


@dataclass
class _WithNumbers(_WithNames):
    evaluation: Evaluation
    row: Row | None
    whole: e.Expr

    def form(self, expr: e.Expr) -> _Text:
        if expr is self.whole and isinstance(expr, e.InScenario):
            return replace(self, evaluation=self.evaluation.under(expr.formula), whole=expr.body).form(
                expr.body
            )
        if isinstance(expr, e.Constant) or e.goes_row_by_row(expr):
            return super().form(expr)
        if expr is self.whole and isinstance(expr, e.MethodCall):
            return super().form(expr)
        if expr is self.whole and e.draws_on_all_rows(expr):
            return _WithNames.form(replace(self, row=None), expr)
        value = self.evaluation.with_faults(expr.formula, self.node)
        return (
            _number(cell(value, self.row))
            if value
            else _WithNames(self.graph, self.node, sign=self.sign).form(expr)
        )

    def blend(self, blend: e.Blend) -> _Text:
        """Write it as the arithmetic that it stands for."""
        return " + ".join(map(self.write, blend.products)), Precedence.SUM

    def argument(self, call: e.MethodCall, word: str) -> str:
        argument, parameter = call.arguments[word], self.graph.nodes.get(call.invocation.parameters[word])
        if parameter is None:
            return self.name(call.invocation.parameters[word])
        row = self.row if parameter.marker else None
        return replace(self, row=row, whole=call).write(argument)
