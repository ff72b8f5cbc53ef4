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
from coclang.graph.ids import is_hidden, owner_of, word_of
from coclang.graph.method_text import MethodText, ParameterText, method_text
from coclang.graph.model import Group, Node, Sort
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Origin, reader_of
from coclang.reading import expressions as e
from coclang.reading.figures import Row, cell
from coclang.syntax import tree
from coclang.wording.source import with_names, with_numbers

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
        return _paragraphs(_line(reader_of(filing.compilation).definition(found.name)))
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


def _line(line: Definition) -> Iterator[str]:
    evaluation, node = line.reader.evaluation, line.node
    value, problem = None, ""
    if node.sort is not Sort.UNKNOWN and not evaluation.is_a_working(node.name):
        try:
            value = evaluation.value(node.name)
        except CoclangError as fault:
            problem = f"No value: {_prose(fault.diagnostics[0].message)}"
    yield _heading(node) + (
        f" = **{_plain(Figure.brief(value).text)}**" if value and value.rows is None else ""
    )
    yield problem
    if value and value.rows is None and Figure.precise(value).text != Figure.brief(value).text:
        yield f"Carried forward as {_plain(Figure.precise(value).text)}"
    yield from _formula(line, value)
    if value and value.rows is not None and not value.columns:
        yield _cells(value)
    if line.origin is Origin.SELECTED:
        indicated = node.indicated and evaluation.get(node.indicated)
        yield f"Selected; {_plain(Figure.brief(indicated).text)} is indicated" if indicated else "Selected"
    yield from _provenance(line.source, line.reason)
    if node.is_overridden:
        yield _plain(f"Replaced at {node.span}")


def _heading(found: Node | Group) -> str:
    line, name = owner_of(found.name), f"`{found.name}`"
    if is_hidden(found.name):
        name = f"`{word_of(found.name)}` in `{line}`" if line else f"`{word_of(found.name)}`"
    return f"**{_plain(found.label)}** {name}" if found.label else name


def _formula(line: Definition, value: Value | None) -> Iterator[str]:
    expr, evaluation, round_to = line.stated, line.reader.evaluation, line.node.round_to
    if isinstance(expr, e.GivenColumn) and expr.data.file:
        sheet = f', sheet "{expr.data.sheet}"' if expr.data.sheet else ""
        yield _plain(f"Column {expr.data.letter} of {expr.data.file.name}{sheet}")
    if not (
        isinstance(expr, e.GivenColumn | e.TypedCells | e.Faulty)
        or (isinstance(expr, e.Constant) and not round_to)
    ):
        is_whole = not any(isinstance(part, e.Faulty) for part in e.walk(expr))
        steps = [with_names(evaluation.graph, expr, line.name) if is_whole else expr.formula.span.text]
        numbers = with_numbers(evaluation, expr, line.name) if value and value.rows is None else None
        if value and numbers and numbers not in (steps[0], Figure.precise(value).text):
            steps.append(numbers)
        yield _code("\n".join(f"= {step}" for step in steps))
    if round_to:
        yield _plain(f"Rounded to {round_to.span.text}, and carried forward so")


def _cells(value: Value) -> str:
    assert value.rows
    rows = [
        (_plain(value.rows.labels[place]), _plain(Figure.brief(cell(value, Row(value.rows, place))).text))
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
            (
                f"`{word}`",
                _plain((member and member.label) or ""),
                _plain(Figure.brief(value).text) if value else "",
            )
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
