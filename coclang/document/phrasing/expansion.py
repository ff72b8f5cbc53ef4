"""A formula with the methods that it calls written out, where that leaves it short enough to read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from coclang.document.context import DocumentContext
from coclang.graph.expressions import literal_value
from coclang.graph.formulas import Apply, Call, Data, Formula, Literal, Ref, Solve, With
from coclang.graph.ids import is_hidden
from coclang.graph.model import Invocation, Node, Sort
from coclang.graph.scenarios import Held
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.wording.figures import is_single
from coclang.wording.formulas import FormulaWriter
from coclang.wording.labels import Count
from coclang.wording.reading import arguments_of, stated_replacements
from coclang.wording.text import Phrase

_MOST_TERMS = 64
_MOST_TERMS_APART = (
    16  # of the filing's own method, where it can be defined apart from a formula that is hard enough
)
_MOST_STEPS = 2_000
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True, eq=False)
class _Default(Literal):
    """An argument that the call left out. Where it changes nothing, it is not written."""


class _Unreadable(Exception):
    """A method is too long, or works through a table of its own."""


def expanded(
    context: DocumentContext, node: Node, keeps: Collection[str] = (), is_set: bool = False
) -> Formula:
    """A node's formula, naming only what the filing names and the hidden nodes that it `keeps`.

    More is written out in one that `is_set` as an equation.
    """
    expansion = _Expansion(context, node.name, keeps, is_set)
    try:
        return expansion.of(node.formula)
    except _Unreadable:
        return node.formula


def written(
    context: DocumentContext,
    formula: Formula,
    name_of: Callable[[str], Phrase],
    counts: Mapping[Formula, Count] | None = None,
) -> Phrase:
    """An expanded formula as a line of text. The arguments of any call that is left in it are expanded too."""

    def argument(parameter: Node) -> Formula:
        return expanded(context, parameter)

    return FormulaWriter(context.labels, name_of, counts or {}, argument).write(formula)


def operands_of(context: DocumentContext, formula: Formula) -> list[str]:
    """The lines and columns that an expanded formula names, in order."""
    found: list[str] = []
    for part in formula.walk():
        if (
            isinstance(part, Ref)
            and not isinstance(part, Held)
            and context.graph.nodes[part.name].sort not in _UNNAMED
        ):
            found.append(part.name)
        elif isinstance(part, Call):
            parameters = context.graph.invocations[part.invocation].parameters
            for word, given in arguments_of(context.graph, part.invocation).items():
                if isinstance(given, Formula):
                    found += operands_of(context, expanded(context, context.graph.nodes[parameters[word]]))
    return list(dict.fromkeys(found))


_UNNAMED = (Sort.UNKNOWN, Sort.ROWS, Sort.SCREEN)


def own_methods(context: DocumentContext, formula: Formula) -> dict[tree.Method, Formula]:
    """The filing's own methods that an expanded formula only names, each with its formula in its parameters."""
    found: dict[tree.Method, Formula] = {}
    for part in formula.walk():
        if isinstance(part, Call) and _is_own(call := context.graph.invocations[part.invocation], part):
            expansion = _Expansion(
                context, call.name, call.parameters.values(), is_set=False, names_methods=True
            )
            with suppress(_Unreadable):
                found[call.method] = body = expansion.of(part.result)
                found |= own_methods(context, body)
    return found


def _is_own(invocation: Invocation, call: Call) -> bool:
    """Whether it is a method of the filing's that gives one value."""
    return not invocation.method.span.source.is_library and call.result.name == invocation.name


def calls_of(context: DocumentContext, node: Node) -> list[Invocation]:
    """The calls written in a node's own formula, outermost first."""
    calls: list[Invocation] = []
    for part in node.formula.walk():
        if isinstance(part, Call):
            calls.append(call := context.graph.invocations[part.invocation])
            given = (name for word, name in call.parameters.items() if word not in call.defaulted)
            calls += [
                own
                for name in given
                if name in context.graph.nodes
                for own in calls_of(context, context.graph.nodes[name])
            ]
    return calls


class _Expansion:
    def __init__(
        self,
        context: DocumentContext,
        name: str,
        keeps: Collection[str],
        is_set: bool,
        names_methods: bool = False,
    ) -> None:
        self.context, self.name, self.keeps, self.is_set = context, name, keeps, is_set
        self.names_methods = names_methods  # the filing's own, unless they are short
        self.steps = 0
        self.is_supposed = False  # inside a `with` or a `solve`, where values are not the filing's own

    def of(self, formula: Formula) -> Formula:
        self.steps += 1
        match formula:
            case Ref():
                return self._reference(formula)
            case Call():
                return self._call(formula)
            case Apply(function="copy", arguments=(_, column)):
                return self.of(column)
            case Apply(function="stack", arguments=(_, *columns)):
                own = [self.of(column) for column in columns]
                return (
                    own[0]
                    if all(isinstance(one, Data) for one in own)
                    else replace(formula, arguments=tuple(own))
                )
            case Apply():
                return self._simplified(self._rebuilt(formula))
            case With() | Solve():
                if (
                    isinstance(formula, With)
                    and not formula.scenario
                    and any(map(is_hidden, stated_replacements(self.context.graph, formula)))
                ):
                    raise _Unreadable
                outside = self.is_supposed, self.names_methods
                self.is_supposed = True
                self.names_methods |= isinstance(formula, Solve) and not self.is_set
                try:
                    if isinstance(formula, With) and formula.scenario:
                        return replace(formula, body=self.of(formula.body), replacements={})
                    return formula.rebuilt(lambda part: part if isinstance(part, Held) else self.of(part))
                finally:
                    self.is_supposed, self.names_methods = outside
        return formula

    def _rebuilt(self, formula: Apply) -> Formula:
        """The very same formula if nothing in it changes, so that it can still be worked for a count."""
        made = formula.rebuilt(self.of)
        pairs = zip(made.parts(), formula.parts(), strict=True)
        return formula if all(new is old for new, old in pairs) else made

    def _call(self, call: Call) -> Formula:
        try:
            body = self._reference(call.result)
        except _Unreadable:
            return call
        parts = list(islice(body.walk(), _MOST_TERMS + 1))
        # A sum over a range of years needs a sigma, and cannot be followed in a line of text.
        has_series = any(isinstance(part, Apply) and part.function == ".." for part in parts)
        # One of the library's methods is better named than told in terms of another.
        if not self.is_set and any(isinstance(part, Call) and part.span.source.is_library for part in parts):
            return call
        is_apart = self.names_methods and _is_own(self.context.graph.invocations[call.invocation], call)
        if is_apart and (len(parts) > _MOST_TERMS_APART or any(isinstance(part, Call) for part in parts)):
            return call
        return call if len(parts) > _MOST_TERMS or (has_series and not self.is_set) else body

    def _reference(self, reference: Ref) -> Formula:
        node = self.context.graph.nodes[reference.name]
        if (
            not is_hidden(node.name)
            or node.name in self.keeps
            or node.sort is Sort.UNKNOWN
            or node.is_overridden
        ):
            return reference
        if node.sort in (Sort.COLUMN, Sort.ROWS, Sort.SCREEN):
            if is_hidden(node.table or ""):
                raise _Unreadable
            return reference
        if self.steps > _MOST_STEPS:
            raise _Unreadable
        formula = self.of(node.formula)
        call = self.context.graph.invocations.get(node.name.rpartition(".")[0])
        if (
            isinstance(formula, Literal)
            and call
            and (node.word in call.defaulted or formula.span.text == "0")
        ):
            return _Default(formula.span, formula.value)
        if node.round_to:
            return Apply(node.span, "round", (formula, Literal(node.span, literal_value(node.round_to))))
        return formula

    def _simplified(self, formula: Formula) -> Formula:
        match formula:
            case Apply(function="if", arguments=(condition, then, otherwise)) if (
                formula.span.source.is_library
            ):
                # The library's tests of its own settings are no part of the method that was used.
                value = None if self.is_supposed else self.context.worked(condition, self.name)
                if value and is_single(value) and isinstance(value.item, bool) and not _aggregates(condition):
                    return then if value.item else otherwise
            case Apply(function="round", arguments=(value, Ref() as step)) if formula.span.source.is_library:
                known = self.context.get(step.name)
                if known and is_single(known) and not self.is_supposed:
                    return replace(formula, arguments=(value, Literal(step.span, known)))
            case Apply(
                function="+" | "-" as sign, arguments=(left, Apply(function="negate", arguments=(right,)))
            ):
                return replace(formula, function="-" if sign == "+" else "+", arguments=(left, right))
            case Apply(function="-", arguments=(left, Literal() as one)) if (
                one.span.source.is_library and one.span.text == "100%"
            ):
                # The library writes it so only to make the result a percentage.
                return replace(formula, arguments=(left, Literal(one.span, Value.single(1.0))))
            case Apply(function=sign, arguments=(Literal() as left, Ref() as right)) if sign in _MIRRORED:
                return replace(formula, function=_MIRRORED[sign], arguments=(right, left))
            case Apply(function="+" | "-" | "*" | "/" as sign, arguments=(left, right)):
                return _without_defaults(sign, left, right) or formula
        return formula


def _aggregates(condition: Formula) -> bool:
    """If so, it may come out otherwise for each row that the method is worked for."""
    return any(isinstance(part, Apply) and part.function == "where" for part in condition.walk())


def _without_defaults(sign: str, left: Formula, right: Formula) -> Formula | None:
    def is_default(formula: Formula, number: float) -> bool:
        return isinstance(formula, _Default) and formula.value.item == number

    if is_default(right, 0 if sign in "+-" else 1):
        return _Default(left.span, left.value) if isinstance(left, Literal) else left
    if sign in "+*" and is_default(left, 0 if sign == "+" else 1):
        return right
    if sign == "*":
        return next((side for side in (left, right) if is_default(side, 0)), None)
    if (
        sign == "-"
        and isinstance(left, Literal)
        and isinstance(right, _Default)
        and left.value.item == right.value.item
    ):
        return _Default(left.span, replace(left.value, cells=left.value.cells * 0))
    return None
