"""A method's passage: which template it is, what it is given, and what it declares."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from coclang.base.diagnostics import CoclangError
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.markdown import CAPITAL
from coclang.graph.method_text import method_text
from coclang.graph.model import Invocation
from coclang.kernel.values import Value
from coclang.reading import Figure
from coclang.reading.figures import COEFFICIENT, is_single
from coclang.reading.typography import tidied
from coclang.wording.equations import method_equation
from coclang.wording.labels import method_label

Facts = dict[str, object]
Hold = Callable[[m.Text | m.Equation | None], str]  # gives the token that stands for a piece in a template

_FIRST_YEAR = 1000
_LONGEST_MEANING = 200  # letters


@dataclass
class Declarations:
    """What a passage says of its method by calling `result(...)` and `equation(...)`."""

    result: str = ""  # the line or column to describe, of a method that gives a schedule
    letters: dict[str, str] = field(default_factory=dict)


def passage_of(context: DocumentContext, call: Invocation) -> str:
    """Return the name of a call's passage, if it has one. A filing's own method gets none of the library's."""
    templates, word = context.templates, call.method.name.word
    is_ours = call.method.span.source.is_library and templates.exists(f"describe/{word}.md")
    if not (is_ours or f"describe/{word}.md" in templates.house):
        return ""
    # Words that turn on a confidential argument would give it away or, in the public copy, be false.
    withheld = {word for word, name in call.parameters.items() if name in context.graph.withheld}
    return "" if withheld and withheld & _arguments_tested(context, call) else word


class _WatchedValues(dict[str, object]):
    """A passage's `value`, which notes each argument that is read from it."""

    def __init__(self, values: Mapping[str, object]) -> None:
        super().__init__(values)
        self.words_read: set[str] = set()

    def __getitem__(self, word: str) -> object:
        self.words_read.add(word)
        return super().__getitem__(word)


def _arguments_tested(context: DocumentContext, call: Invocation) -> set[str]:
    """Render a call's passage, as for its first mention and for a later one, to learn whose values it reads."""
    values = _WatchedValues(_argument_values(context, call))
    facts = method_facts(context, call, "", _without_tokens) | {"value": values}
    for is_first in (bool, operator.not_):
        with suppress(CoclangError):  # a test of a missing value may fail, and any other fault is met again
            render_passage(context, call.method.name.word, facts | {"is_first": is_first})
    return values.words_read


def _argument_values(context: DocumentContext, call: Invocation) -> Facts:
    values = {word: _argument(context, name) for word, name in call.parameters.items()}
    return {word: value.item if value and is_single(value) else None for word, value in values.items()}


def _argument(context: DocumentContext, name: str) -> Value | None:
    return context.reader.get(name) if name in context.graph.nodes else None


def render_passage(context: DocumentContext, passage: str, facts: Facts) -> str:
    context.templates.add_filters({"sentence": lambda text: f"{CAPITAL}{text}"})
    return context.templates.render(f"describe/{passage}.md", facts)


def declarations_of(context: DocumentContext, call: Invocation) -> Declarations:
    """Render a call's passage only to learn what it declares."""
    found = Declarations()
    if passage := passage_of(context, call):
        recording: Facts = {
            "is_first": bool,
            "result": lambda word: setattr(found, "result", str(word)),
            "equation": lambda **letters: found.letters.update(_as_letters(letters)),
        }
        render_passage(context, passage, method_facts(context, call, "", _without_tokens) | recording)
    return found


def method_facts(context: DocumentContext, call: Invocation, subject: str, hold: Hold) -> Facts:
    """Return what a method's passage is given. docs/templates.md lists it."""
    labels, text = context.labels, method_text(call.method)
    return {
        "subject": hold(subject),
        "method": hold(labels.lowered(method_label(call.method))),
        "about": hold(labels.continued(text.summary.replace("`", "").replace("_", " "))),
        "reference": hold(tidied(text.reference.rstrip("."))),
        "given": {
            word: hold(context.figure(name)) if _argument(context, name) else ""
            for word, name in call.parameters.items()
        },
        "value": _argument_values(context, call),
        "found": _results(context, call, hold),
        "stated": {word: word not in call.defaulted for word in call.parameters},
        "result": lambda word: "",
        "equation": lambda **letters: hold(method_equation(labels, call, _as_letters(letters))),
    }


def _without_tokens(piece: m.Text | m.Equation | None) -> str:
    return "" if piece is None or isinstance(piece, m.Equation) else m.plain(piece)


def _as_letters(given: Mapping[str, object]) -> dict[str, str]:
    return {word: str(letter)[:_LONGEST_MEANING] for word, letter in given.items()}


def _results(context: DocumentContext, call: Invocation, hold: Hold) -> Facts:
    """Return each line's figure, each regression's coefficients, and the years or dates that each table spans."""
    schedule, get = context.graph.groups.get(call.name), context.reader.get
    found: Facts = {}
    for word, name in schedule.members.items() if schedule else ():
        if name in context.graph.nodes:
            found[word] = (
                _coefficients(context, name, hold)
                if context.reader.definition(name).is_regression
                else hold(context.figure(name))
            )
        elif (table := context.graph.groups[name]).keys:
            found[word] = _period(get(table.members[table.keys[0]]))
    return found


def _coefficients(context: DocumentContext, name: str, hold: Hold) -> dict[str, str]:
    fit = context.reader.get(name)
    if fit is None or fit.rows is None:
        return {}
    if name in context.graph.withheld:
        return {key: hold((Figure.of_item(None, COEFFICIENT, name, key),)) for key in fit.rows.labels}
    figures = (Figure.of_item(item, fit.format or COEFFICIENT).text for item in fit.items())
    return dict(zip(fit.rows.labels, figures, strict=True))


def _period(keys: Value | None) -> dict[str, str]:
    items = keys.items() if keys else []
    is_time = all(isinstance(key, date) or (isinstance(key, float) and key >= _FIRST_YEAR) for key in items)
    if keys is None or not items or not is_time:
        return {"first": "", "last": ""}
    return {
        "first": Figure.of_item(items[0], keys.display).text,
        "last": Figure.of_item(items[-1], keys.display).text,
    }
