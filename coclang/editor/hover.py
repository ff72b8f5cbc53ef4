"""What a name is worth, how it is worked and where it comes from, as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from coclang.base.diagnostics import CoclangError
from coclang.base.words import counted
from coclang.editor.project import EditedFiling
from coclang.editor.scopes import builtin
from coclang.editor.uses import NameUse
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Data, Invalid, Literal
from coclang.graph.ids import (
    is_hidden,
    owner_of,
    word_of,
)
from coclang.graph.method_text import MethodText, ParameterText, method_text
from coclang.graph.model import Group, Node, Role, Sort
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.wording.figures import Row, cell, precise, shown
from coclang.wording.notation import with_names, with_numbers

_MOST_ROWS = 10
_MOST_MEMBERS = 40


def hover_text(filing: EditedFiling, use: NameUse) -> str:
    """Return the Markdown for a name, or the empty text if nothing is known."""
    syntax = use.member and use.member.syntax
    if use.is_method:
        return method_markdown(use.span.text, syntax if isinstance(syntax, tree.Method) else None)
    evaluation = filing.compilation.evaluation
    found = filing.scopes.definition(use.member.name if use.member else None)
    if isinstance(found, Node):
        return _paragraphs(_node(evaluation, found))
    if isinstance(found, Group):
        return _paragraphs(_group(evaluation, found))
    return _code(syntax.span.text) if isinstance(syntax, tree.Line | tree.Parameter) else ""


def method_markdown(word: str, method: tree.Method | None) -> str:
    if method:
        return _paragraphs(_method(method_text(method)))
    function = builtin(word)
    return _paragraphs([_code(function.signature), _prose(function.summary)]) if function else ""


def _method(text: MethodText) -> Iterator[str]:
    yield _code(text.signature)
    yield text.label and f"**{_plain(text.label)}**"
    yield _prose(" ".join([text.summary, *text.use[:1]]))
    yield from map(_prose, text.use[1:])
    yield "\n".join(map(_parameter, text.parameters))
    yield "" if text.gives_schedule else _code(text.formula)
    yield text.reference and f"Reference: {_prose(text.reference)}"


def _parameter(text: ParameterText) -> str:
    facts = [
        text.label,
        text.kind and f"a {text.kind}",
        *text.bounds,
        text.default and f"{text.default} if left out",
    ]
    return f"- `{text.name}` {_plain(', '.join(filter(None, facts)))}"


def _node(evaluation: Evaluation, node: Node) -> Iterator[str]:
    value, problem = None, ""
    if node.sort is not Sort.UNKNOWN and not evaluation.is_a_working(node.name):
        try:
            value = evaluation.value(node.name)
        except CoclangError as fault:
            problem = f"No value: {_prose(fault.diagnostics[0].message)}"
    yield _heading(node) + (f" = **{_plain(shown(value))}**" if value and value.rows is None else "")
    yield problem
    if value and value.rows is None and precise(value) != shown(value):
        yield f"Carried forward as {_plain(precise(value))}"
    yield from _formula(evaluation, node, value)
    if value and value.rows is not None and not value.columns:
        yield _cells(value)
    if node.role is Role.JUDGMENT:
        indicated = node.indicated and evaluation.get(node.indicated)
        yield f"Selected; {_plain(shown(indicated))} is indicated" if indicated else "Selected"
    table = evaluation.graph.groups[node.table] if node.table and node.role is Role.DATA else None
    yield from _provenance(node.source or (table.source if table else None), node.because)
    if node.is_overridden:
        yield _plain(f"Replaced at {node.span}")


def _heading(found: Node | Group) -> str:
    line, name = owner_of(found.name), f"`{found.name}`"
    if is_hidden(found.name):
        name = f"`{word_of(found.name)}` in `{line}`" if line else f"`{word_of(found.name)}`"
    return f"**{_plain(found.label)}** {name}" if found.label else name


def _formula(evaluation: Evaluation, node: Node, value: Value | None) -> Iterator[str]:
    formula = node.formula
    if isinstance(formula, Data) and formula.file:
        sheet = f', sheet "{formula.sheet}"' if formula.sheet else ""
        yield _plain(f"Column {formula.letter} of {formula.file.name}{sheet}")
    is_typed = isinstance(formula, Data) or (isinstance(formula, Apply) and formula.function == "cells")
    if (
        not is_typed
        and not isinstance(formula, Invalid)
        and not (isinstance(formula, Literal) and not node.round_to)
    ):
        is_whole = not any(isinstance(part, Invalid) for part in formula.walk())
        steps = [with_names(evaluation.graph, formula, node.name) if is_whole else formula.span.text]
        if value and value.rows is None:
            steps.append(with_numbers(evaluation, formula, node.name))
        steps = [
            step for step in dict.fromkeys(steps) if step is steps[0] or not value or step != precise(value)
        ]
        yield _code("\n".join(f"= {step}" for step in steps))
    if node.round_to:
        yield _plain(f"Rounded to {node.round_to.span.text}, and carried forward so")


def _cells(value: Value) -> str:
    assert value.rows
    rows = [
        (_plain(value.rows.labels[place]), _plain(shown(cell(value, Row(value.rows, place)))))
        for place in value.positions[:_MOST_ROWS]
    ]
    return _table((counted(len(value.positions), "row"), ""), rows, len(value.positions))


def _group(evaluation: Evaluation, group: Group) -> Iterator[str]:
    graph = evaluation.graph
    keys = evaluation.get(group.stages[-1]) if group.stages else None
    size = f" of {counted(len(keys.positions), 'row')}" if keys else ""
    origin = f", from {_plain(group.file.name)}" if group.file else ""
    yield f"{_heading(group)}: a {group.sort}{size}{origin}"
    rows = []
    for word, name in list(group.members.items())[:_MOST_MEMBERS]:
        member = graph.nodes.get(name) or graph.groups.get(name)
        value = evaluation.get(name) if name in graph.nodes else None
        rows.append(
            (f"`{word}`", _plain((member and member.label) or ""), _plain(shown(value)) if value else "")
        )
    yield _table(("Name", "Label", "Value"), rows, len(group.members))
    yield from _provenance(group.source, group.because)


def _provenance(source: str | None, because: str | None) -> list[str]:
    return [f"{word}: {_plain(text)}" for word, text in (("Source", source), ("Because", because)) if text]


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> str:
    rule = [*[":--"] * (len(heads) - 1), "--:"]
    rest = [[f"… {total - len(rows):,} more", *[""] * (len(heads) - 1)]] if total > len(rows) else []
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, rule, *rows, *rest))


def _paragraphs(parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, parts))


def _code(text: str) -> str:
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}coclang\n{text}\n{fence}"


def _plain(text: str) -> str:
    return _escaped(" ".join(text.split()))


def _prose(text: str) -> str:
    """Escape text, but keep its `code`."""
    pieces = re.split("(`[^`]+`)", " ".join(text.split()))
    return "".join(piece if place % 2 else _escaped(piece) for place, piece in enumerate(pieces))


def _escaped(text: str) -> str:
    """Escape Markdown. A filing's text is never markup: an image in a label would have the editor fetch it."""
    return re.sub(r"[\\`*_\[\]<>|&~]", r"\\\g<0>", text)
