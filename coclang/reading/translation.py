"""The graph's formulas as the forms that were written. No later stage looks inside a `Formula` to speak of it."""

from __future__ import annotations

from dataclasses import replace
from math import floor
from typing import assert_never

from coclang.base.formats import looks_like_years
from coclang.base.kinds import Kind
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Call, Data, Formula, Invalid, Literal, Ref, Solve, With
from coclang.graph.ids import parent_of, word_of
from coclang.graph.model import Node, Sort
from coclang.graph.replacements import Held
from coclang.kernel import FUNCTIONS
from coclang.reading import expressions as e

_FORMS: dict[str, type[e.Shift | e.End | e.Round]] = {
    **dict.fromkeys(("lag", "lead"), e.Shift),
    **dict.fromkeys(("first", "last"), e.End),
    "round": e.Round,
}
# Steps that the compiler adds, each with the place of the argument that the filing wrote.
_ADDED = {"copy": 1, "rows": 1}


class Translator:
    """Reads formulas as the filing states them, without the steps that the compiler adds."""

    def __init__(self, evaluation: Evaluation, node: str = "") -> None:
        self.evaluation, self.graph = evaluation, evaluation.graph
        self.node = node  # the one whose formula is read

    def read(self, formula: Formula) -> e.Expr:
        match formula:
            case Literal():
                return e.Constant(formula.value, formula=formula)
            case Data():
                return e.GivenColumn(formula, formula=formula)
            case Ref():
                return self.reference(formula, self.graph.nodes[formula.name])
            case Apply():
                return self.application(formula)
            case Call():
                return self.call(formula)
            case With():
                return self.what_if(formula)
            case Solve():
                return self.solve(formula)
            case Invalid():
                return e.Faulty(formula=formula)
            case _:
                assert_never(formula)

    def _beside(self, term: e.Expr, other: e.Expr) -> e.Expr:
        """Return a term of a difference. A time that is set against years, such as 2026.5, loses its comma."""
        if not isinstance(term, e.Constant) or not isinstance(number := term.value.item, float):
            return term
        if number.is_integer() or not looks_like_years([floor(number)]):
            return term
        years = (self.evaluation.get(name) for name in other.formula.inputs)
        if any(one and one.kind is Kind.PLAIN and one.display == "0" for one in years):
            return replace(
                term, value=replace(term.value, format=(term.value.format or "").removeprefix("#,##"))
            )
        return term

    def reference(self, reference: Ref, node: Node) -> e.Expr:
        if node.sort is Sort.UNKNOWN:
            return e.Unknown(node.name, word_of(node.name), formula=reference)
        if node.table and node.sort in (Sort.ROWS, Sort.SCREEN):
            return e.WholeGroup(node.table, formula=reference)
        if node.sort is Sort.PART and not node.is_overridden:
            return self.read(node.written)
        return e.Name(node.name, formula=reference)

    def application(self, formula: Apply) -> e.Expr:
        function = formula.function
        if function in _ADDED:
            return self.read(formula.arguments[_ADDED[function]])
        parts = tuple([self.read(argument) for argument in formula.arguments])
        options = {word: self.read(option) for word, option in formula.options.items()}
        match function, parts:
            case "+", (operand,):
                return operand
            case "-", (left, right):
                return e.Binary("-", self._beside(left, right), self._beside(right, left), formula=formula)
            case _, (left, right) if function in e.OPERATORS:
                return e.Binary(function, left, right, formula=formula)
            case "negate", (operand,):
                return e.Negation(operand, formula=formula)
            case "not", (operand,):
                return e.Not(operand, formula=formula)
            case "..", (low, high):
                return e.Range(low, high, formula=formula)
            case "if", (condition, then, otherwise):
                return e.If(condition, then, otherwise, formula=formula)
            case "blend", _:
                return e.Blend(tuple(zip(parts[::2], parts[1::2], strict=True)), formula=formula)
            case "list", _:
                return e.Items(parts, formula=formula)
            case "cells", _:
                return e.TypedCells(formula.arguments[0].names()[0], parts[1:], formula=formula)
            case "own_key", (source,):
                value = self.evaluation.with_faults(formula.arguments[0], self.node)
                if value is None or value.rows is None or value.rows.is_list:
                    return source  # a list's items are its keys
                return e.Builtin(
                    "key_of", parts, options if len(value.rows.parts) > 1 else {}, formula=formula
                )
            case "stack", (_, *columns):
                return e.Stacked(tuple(columns), formula=formula)
            case "where", (subject, condition):
                return e.Where(subject, condition, formula=formula)
            case "exclude", (subject, *keys):
                return e.Exclude(subject, tuple(keys), formula=formula)
            case "lookup", (column, *keys):
                return e.Lookup(column, tuple(keys), options.get("default"), formula=formula)
            case "pick", (choice, *_):
                schedule = parent_of(next(iter(formula.arguments[-1].names()), ""))
                lines = {word_of(line.names()[0]): self.read(line) for line in formula.arguments[2::2]}
                return e.Pick(schedule, choice, lines, formula=formula)
            case _ if FUNCTIONS[function].reduces:
                return e.Aggregate(function, parts, options, formula=formula)
            case _ if "reverse" in FUNCTIONS[function].named:
                return e.Running(function, parts, options, self._is_on(formula, "reverse"), formula=formula)
        return _FORMS.get(function, e.Builtin)(function, parts, options, formula=formula)

    def call(self, call: Call) -> e.Expr:
        invocation = self.graph.invocations[call.invocation]
        arguments = {
            word: self.argument(self.graph.nodes[name])
            if name in self.graph.nodes
            else e.WholeGroup(name, formula=call)
            for word, name in invocation.parameters.items()
            if word not in invocation.defaulted
        }
        return e.MethodCall(invocation, call.result.name, arguments, formula=call)

    def argument(self, parameter: Node) -> e.Expr:
        return self.read(parameter.written)

    def what_if(self, formula: With) -> e.Expr:
        if formula.scenario:
            return e.InScenario(self.read(formula.body), formula=formula)
        changes = {target: self.read(new) for target, new in self.stated_replacements(formula).items()}
        return e.WhatIf(self.read(formula.body), changes, formula=formula)

    def stated_replacements(self, formula: With) -> dict[str, Formula]:
        """Return one replacement for each that is written: a scenario's copies and a table's columns go with it."""
        stated: dict[str, Formula] = {}
        tables: set[str | None] = set()
        for target, new in formula.replacements.items():
            node = self.graph.nodes[target]
            if not (isinstance(new, Held) or node.table in tables or node.copy_of in formula.replacements):
                stated[target] = new
                if node.sort is Sort.ROWS:
                    tables.add(node.table)
        return stated

    def solve(self, formula: Solve) -> e.Expr:
        unknown = e.Unknown(
            formula.unknown, word_of(formula.unknown), formula=Ref(formula.span, formula.unknown)
        )
        low, high, left, right = map(self.read, formula.parts())
        return e.Solve(unknown, low, high, left, right, formula=formula)

    def _is_on(self, formula: Apply, option: str) -> bool:
        given = formula.options.get(option)
        value = given and self.evaluation.with_faults(given, self.node)
        return bool(value and value.item)
