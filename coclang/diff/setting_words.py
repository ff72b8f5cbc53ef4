"""A setting of a document, a table or a chart, in words."""

from __future__ import annotations

from collections.abc import Callable

from coclang.base.words import join
from coclang.graph.formulas import literal_value
from coclang.graph.shows import path_of
from coclang.reading import Figure
from coclang.syntax import tree
from coclang.wording.english import capitalized

Naming = Callable[[str], str]  # gives the words for a dotted name


def setting_words(statement: tree.Statement, naming: Naming) -> str:
    """Return a sentence such as "Sort: descending share."."""
    match statement:
        case tree.Line(path=path, label=label, expression=expression):
            name = " ".join(filter(None, (path.dotted.replace("_", " "), label and f"“{label}”")))
            return f"{capitalized(name)}: {_value(expression, naming)}."
        case tree.Column(path=path, label=label, attributes=tree.Attributes(format=pattern)):
            said = [f"headed “{label}”"] if label else []
            said += [f"shown as {pattern.value}"] if pattern else []
            return f"{capitalized(naming(path.dotted))}: {join(said)}."
    return ""


def _value(expression: tree.Expression, naming: Naming) -> str:
    if path := path_of(expression):
        return naming(path)
    match expression:
        case tree.Text(value=text):
            return f"“{text}”"
        case tree.Number() | tree.Constant():
            return Figure.of(literal_value(expression)).text
        case tree.Operation(operator="..", operands=(low, high)):
            return f"{_value(low, naming)} to {_value(high, naming)}"
        case tree.Operation(operator=sign, operands=(operand,)):
            return f"{sign}{_value(operand, naming)}"
        case tree.Index(owner=owner, keys=keys):
            return f"{_value(owner, naming)} for {join([_value(key, naming) for key in keys])}"
        case tree.Call(name=name, arguments=arguments):
            return f"{name.word} ({join([_argument(argument, naming) for argument in arguments])})"
    items = (part for part in expression.children() if isinstance(part, tree.Expression))
    return join([_value(item, naming) for item in items]) or "none"


def _argument(argument: tree.Argument, naming: Naming) -> str:
    value = _value(argument.value, naming)
    return f"{naming(argument.name.word)}: {value}" if argument.name else value
