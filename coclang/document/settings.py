"""The settings in the block of a part, a `show`, a `chart` or a `describe`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

from coclang.base.diagnostics import Related, refuse
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.base.words import did_you_mean, join
from coclang.document.context import DocumentContext
from coclang.graph.formulas import Formula
from coclang.graph.shows import compile_setting, items_of
from coclang.kernel.values import Value
from coclang.reading.figures import Figure, is_single
from coclang.reading.typography import smart_quotes
from coclang.syntax import tree

Choice = TypeVar("Choice", bound=str)

# These may be given more than once, and each may have a label.
_REPEATED = ("columns", "lines", "footer", "subtotal", "estimate", "selected")


def stated(context: DocumentContext, expression: tree.Expression) -> Value:
    """Return the value of a setting that is typed or named."""
    formula = compile_setting(context.graph, expression)
    if context.graph.withholds(formula):
        raise refuse("a setting cannot be confidential", expression.span, "both versions print what it says")
    return context.evaluation.evaluate(formula, "")


def texts_of(value: Value) -> tuple[str, ...]:
    items = [value.item] if is_single(value) else value.items()
    return tuple(
        smart_quotes(item if isinstance(item, str) else Figure.of_item(item, value.display).text)
        for item in items
        if item is not None
    )


def chosen(word: str, choices: Sequence[Choice], name: str, span: Span) -> Choice:
    for choice in choices:
        if choice == word.lower():
            return choice
    message = f"`{name}` is " + join([f'"{choice}"' for choice in choices], "or")
    raise refuse(message, span, did_you_mean(word, choices, quote='"'))


class Settings:
    """Faults in the names are reported at once; one in a value is raised when that is read."""

    def __init__(
        self, context: DocumentContext, block: Iterable[tree.Statement], known: Collection[str], owner: str
    ) -> None:
        self._context = context
        self._lines: dict[str, list[tree.Line]] = defaultdict(list)
        for line in block:
            if isinstance(line, tree.Line):
                with context.reporting():
                    self._take(line, known, owner)

    def _take(self, line: tree.Line, known: Collection[str], owner: str) -> None:
        name = line.path.dotted
        if name not in known:
            hint = f"its settings are {join([f'`{word}`' for word in known])}" if known else "it has none"
            hint = did_you_mean(name, known) or hint
            raise refuse(f"{owner} has no setting `{name}`", line.path.span, hint)
        if line.attributes != tree.Attributes() or line.is_selection:
            hint = 'to format a column for one table, write `column NAME as "0.0%"`'
            raise refuse("a setting takes no `round`, `as`, `source`, `because` or `select`", line.span, hint)
        if name not in _REPEATED and line.label is not None:
            raise refuse(f"`{name}` takes no label", line.span)
        if name not in _REPEATED and self._lines[name]:
            first = Related(self._lines[name][0].path.span, "first here")
            raise refuse(f"`{name}` is set twice", line.path.span, related=[first])
        self._lines[name].append(line)

    def lines(self, name: str) -> list[tree.Line]:
        return self._lines[name]

    def expression(self, name: str) -> tree.Expression | None:
        return self._lines[name][0].expression if self._lines[name] else None

    def items(self, name: str) -> tuple[tree.Expression, ...]:
        expression = self.expression(name)
        return items_of(expression) if expression else ()

    def span(self, name: str) -> Span:
        return self._lines[name][0].expression.span

    def value(self, name: str) -> Value | None:
        expression = self.expression(name)
        return stated(self._context, expression) if expression else None

    def line_named(self, name: str) -> str | None:
        expression = self.expression(name)
        return self._context.line(expression).name if expression else None

    def texts(self, name: str) -> tuple[str, ...]:
        return tuple(text for item in self.items(name) for text in texts_of(stated(self._context, item)))

    def text(self, name: str, default: str = "") -> str:
        return "\n".join(self.texts(name)) if self._lines[name] else default

    def choice(self, name: str, choices: Sequence[Choice]) -> Choice:
        """Return which of some words a setting is. The first is the default."""
        return chosen(self.text(name), choices, name, self.span(name)) if self._lines[name] else choices[0]

    def flag(self, name: str, default: bool) -> bool:
        value = self.value(name)
        if value and (value.kind is not Kind.CONDITION or not is_single(value)):
            raise refuse(f"`{name}` is `true` or `false`", self.span(name))
        return bool(value.item) if value else default

    def count(self, name: str, default: int) -> int:
        expression = self.expression(name)
        return (
            whole_number(self._context, compile_setting(self._context.graph, expression))
            if expression
            else default
        )


def whole_number(context: DocumentContext, formula: Formula) -> int:
    value = context.evaluation.evaluate(formula, "")
    number = value.item if is_single(value) else None
    if not isinstance(number, float) or not number.is_integer() or number < 1:
        raise refuse("a whole number is needed here, 1 or more", formula.span)
    return int(number)


def refuse_others(
    context: DocumentContext, block: Iterable[tree.Statement], allowed: Collection[str], owner: str
) -> None:
    """Report each statement, other than a setting, whose first word is not allowed."""
    for statement in block:
        if not isinstance(statement, tree.Line | tree.Broken) and keyword(statement) not in allowed:
            holds = join(["settings", *(f"`{word}`" for word in allowed)])
            with context.reporting():
                raise refuse(
                    f"`{keyword(statement)}` does not belong in {owner}", statement.span, f"it holds {holds}"
                )


def keyword(statement: tree.Statement) -> str:
    if isinstance(statement, tree.Passage | tree.Document):
        return statement.kind
    return type(statement).__name__.lower()
