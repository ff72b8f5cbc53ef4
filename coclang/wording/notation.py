"""A formula in the language's own notation: with its names, or with their numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from coclang.base.formats import MINUS
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Call, Data, Formula, Literal, Ref, Solve, With
from coclang.graph.ids import is_hidden, word_of
from coclang.graph.model import Graph, Sort
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.operators import COMPARISONS
from coclang.wording.figures import Row, cell, precise
from coclang.wording.reading import arguments_of, goes_row_by_row, stated_replacements, strip_generated

# How tightly each form binds, from the loosest.
_CHOICE, _MODIFIED, _NOT, _SIGNED, _ATOM = 0, 1, 4, 9, 11
_OPERATORS = {
    "where": _MODIFIED,
    "or": 2,
    "and": 3,
    **dict.fromkeys(COMPARISONS, 5),
    "..": 6,
    **dict.fromkeys("+-", 7),
    **dict.fromkeys("*/", 8),
    "^": 10,
}


_Text = tuple[str, int]  # with how tightly it binds


def with_names(graph: Graph, formula: Formula, node: str = "") -> str:
    """As it could be typed in the line `node`."""
    return _Names(graph, node).write(formula)


def with_numbers(evaluation: Evaluation, formula: Formula, node: str, row: Row | None = None) -> str:
    """With the value of each name, or of its cell in `row`. What has no value keeps its name."""
    return _Numbers(
        evaluation.graph, node, evaluation, row, strip_generated(evaluation.graph, formula)
    ).write(formula)


def name_of(graph: Graph, name: str, node: str = "") -> str:
    """A node as the line `node` would name it."""
    found = graph.nodes[name]
    if found.table and found.sort in (Sort.ROWS, Sort.SCREEN):
        name = found.table
    if is_hidden(name):
        return name.rpartition("/")[2].partition("#")[0].partition(".")[2].strip("~") or word_of(name)
    scopes, scope = [], node.partition("/")[0]
    while scope := scope.rpartition(".")[0]:
        scopes.append(scope)
    for place, scope in enumerate([*scopes, ""]):
        short = name.removeprefix(f"{scope}.")
        if (short != name or not scope) and not _is_shadowed(graph, short, scopes[:place], node):
            return short
    return f"top.{name}"


def _is_shadowed(graph: Graph, name: str, scopes: Sequence[str], node: str) -> bool:
    """A line's own name does not count: on its right side, that means the outer one."""
    nearer = (f"{scope}.{name.partition('.')[0]}" for scope in scopes)
    return any(other != node and (other in graph.nodes or other in graph.groups) for other in nearer)


@dataclass
class _Names:
    graph: Graph
    node: str

    def write(self, formula: Formula, least: int = _CHOICE) -> str:
        text, binding = self.form(strip_generated(self.graph, formula))
        return text if binding >= least else f"({text})"

    def name(self, name: str) -> str:
        return name_of(self.graph, name, self.node) if name in self.graph.nodes else name

    def form(self, formula: Formula) -> _Text:
        match formula:
            case Literal() | Data():
                return _number(precise(formula.value))
            case Ref():
                return self.name(formula.name), _ATOM
            case Apply():
                return self.applied(formula)
            case Call():
                return self.called(formula), _ATOM
            case With():
                pairs = stated_replacements(self.graph, formula).items()
                changes = [f"{self.name(name)} = {self.write(new)}" for name, new in pairs]
                return f"{self.write(formula.body, _MODIFIED)} with {{ {'; '.join(changes)} }}", _MODIFIED
            case Solve():
                ends = f"{self.write(formula.low, 7)}..{self.write(formula.high, 7)}"
                equation = self.applied(Apply(formula.span, "==", (formula.left, formula.right)))[0]
                return f"solve {self.name(formula.unknown)} in {ends} such that {equation}", _CHOICE
        return "?", _ATOM

    def applied(self, formula: Apply) -> _Text:
        function, parts = formula.function, formula.arguments
        if binding := _OPERATORS.get(function):
            left, right = (_ATOM, _SIGNED) if function == "^" else (binding, binding + 1)
            sign = function if function == ".." else f" {function} "
            return f"{self.write(parts[0], left)}{sign}{self.write(parts[1], right)}", binding
        match function:
            case "negate":
                return f"-{self.write(parts[0], _SIGNED + 1)}", _SIGNED
            case "not":
                return f"not {self.write(parts[0], _NOT)}", _NOT
            case "if":
                return "if {} then {} else {}".format(*[self.write(part) for part in parts]), _CHOICE
            case "list" | "cells":
                return f"[{self.listed(parts[function == 'cells' :])}]", _ATOM
            case "blend":
                return self.blended(parts)
            case "lookup" if not formula.options:
                return f"{self.write(parts[0], _ATOM)}[{self.listed(parts[1:])}]", _ATOM
            case "pick":
                schedule = next(iter(parts[-1].names()), "").rpartition(".")[0]
                return f"{self.name(schedule)}[{self.write(parts[0])}]", _ATOM
            case "rows" | "own_key":
                return self.form(strip_generated(self.graph, parts[function == "rows"]))
        options = [f", {word} = {self.write(part)}" for word, part in formula.options.items()]
        return f"{function}({self.listed(parts)}{''.join(options)})", _ATOM

    def listed(self, parts: Sequence[Formula]) -> str:
        return ", ".join([self.write(part) for part in parts])

    def blended(self, parts: Sequence[Formula]) -> _Text:
        pairs = zip(parts[::2], parts[1::2], strict=True)
        entries = [f"{self.write(value)}: {self.write(weight)}" for value, weight in pairs]
        return f"blend {{ {', '.join(entries)} }}", _ATOM

    def called(self, call: Call) -> str:
        invocation = self.graph.invocations[call.invocation]
        words, texts = list(invocation.parameters), []
        for place, (word, argument) in enumerate(arguments_of(self.graph, call.invocation).items()):
            is_named = words[place] != word or invocation.method.parameters[place].default is not None
            texts.append(f"{f'{word} = ' * is_named}{self.argument(call, word, argument)}")
        line = call.result.name.removeprefix(call.invocation)
        return f"{invocation.method.name.word}({', '.join(texts)}){line}"

    def argument(self, call: Call, word: str, argument: Formula | str) -> str:
        return self.name(argument) if isinstance(argument, str) else self.write(argument)


def _number(text: str) -> _Text:
    return text, _OPERATORS["+"] if text.startswith(MINUS) else _ATOM


@dataclass
class _Numbers(_Names):
    evaluation: Evaluation
    row: Row | None
    whole: Formula

    def form(self, formula: Formula) -> _Text:
        is_open = isinstance(formula, Apply) and goes_row_by_row(formula) and formula.function != "pick"
        if is_open or isinstance(formula, Literal):
            return super().form(formula)
        if formula is self.whole and isinstance(formula, Call):
            return super().form(formula)
        if formula is self.whole and isinstance(formula, Apply) and self._reduces(formula):
            return _Numbers(self.graph, self.node, self.evaluation, None, formula).applied(formula)
        value = self.evaluation.with_faults(formula, self.node)
        if value is None:
            return _Names(self.graph, self.node).form(formula)
        return _number(precise(cell(value, self.row)))

    def _reduces(self, formula: Apply) -> bool:
        return FUNCTIONS[formula.function].shape in (Shape.AGGREGATE, Shape.OTHER)

    def blended(self, parts: Sequence[Formula]) -> _Text:
        """As the arithmetic that it stands for."""
        pairs = zip(parts[::2], parts[1::2], strict=True)
        terms = [f"{self.write(weight, 8)} * {self.write(value, 9)}" for value, weight in pairs]
        return " + ".join(terms), _OPERATORS["+"]

    def argument(self, call: Call, word: str, argument: Formula | str) -> str:
        if isinstance(argument, str):
            return argument
        parameter = self.graph.invocations[call.invocation].parameters[word]
        row = self.row if self.graph.nodes[parameter].marker else None
        return _Numbers(self.graph, self.node, self.evaluation, row, call).write(argument)
