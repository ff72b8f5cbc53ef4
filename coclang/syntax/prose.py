"""Prose as text and the figures between its braces."""

import re
from collections.abc import Callable
from contextlib import suppress

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.source import Span
from coclang.syntax import literals, tree
from coclang.syntax.quoting import Quote, QuotingText

_BRACE = re.compile(r"\{\{|\}\}|\{")
_MARK = re.compile(r'\sconfidential\s*"')
_IN_FIGURE = re.compile(r'"[^"\n]*"|[{}:]')


def prose(literal: Span, parse_figure: Callable[[Span], tree.Expression]) -> tree.Prose:
    inside = literals.inside_quotes(literal)
    source, position = inside.source, inside.start
    parts: list[tree.Text | tree.Figure] = []

    def add_text(end: int) -> None:
        if end > position:
            span = Span(source, position, end)
            parts.append(tree.Text(span, literals.unquote(span.text, literal)))

    while brace := _BRACE.search(source.text, position, inside.end):
        if brace[0] != "{":
            add_text(brace.start() + 1)
            position = brace.end()
            continue
        add_text(brace.start())
        colon, end = _extent(Span(source, brace.start(), inside.end))
        parts.append(_figure(Span(source, brace.start(), end + 1), colon, literal, parse_figure))
        position = end + 1
    add_text(inside.end)
    return tree.Prose(literal, tuple(parts))


def quoting_text(literal: Span, parse_figure: Callable[[Span], tree.Expression]) -> tree.Text:
    """Read any other text. Braces are a figure only if they hold a formula with a name in it; all else is text."""
    inside = literals.inside_quotes(literal)
    source, taken, position = inside.source, inside.start, inside.start
    pieces: list[str | Quote] = []
    while brace := _BRACE.search(source.text, position, inside.end):
        position = brace.end()
        if brace[0] != "{":
            continue
        try:
            colon, end = _extent(Span(source, brace.start(), inside.end))
        except CoclangError:
            break
        position = end + 1
        if _MARK.search(source.text, brace.start(), end):
            hint = "a label, title, source or reason is public in both versions"
            raise refuse("only the words of prose can be marked", Span(source, brace.start(), position), hint)
        with suppress(CoclangError):
            figure = _figure(Span(source, brace.start(), position), colon, literal, parse_figure)
            if any(isinstance(part, tree.Name) for part in figure.walk()):
                pieces.append(literals.unquote(source.text[taken : brace.start()], literal))
                pieces.append(Quote(figure, literals.unquote(figure.span.text, literal)))
                taken = position
    rest = literals.unquote(source.text[taken : inside.end], literal)
    return tree.Text(literal, QuotingText([*pieces, rest]) if pieces else rest)


def _figure(
    braces: Span, colon: int | None, literal: Span, parse: Callable[[Span], tree.Expression]
) -> tree.Figure:
    source, end = braces.source, braces.end - 1
    pattern = literals.unquote(source.text[colon + 1 : end], literal).strip() if colon else None
    return tree.Figure(braces, parse(Span(source, braces.start + 1, colon or end)), pattern)


def _extent(rest: Span) -> tuple[int | None, int]:
    """Find the colon, if any, and the closing brace of the figure that opens `rest`."""
    depth, colon = 0, None
    for mark in _IN_FIGURE.finditer(rest.source.text, rest.start, rest.end):
        depth += {"{": 1, "}": -1}.get(mark[0], 0)
        if depth == 0:
            return colon, mark.start()
        if mark[0] == ":" and depth == 1 and colon is None:
            colon = mark.start()
    raise refuse(
        "this figure has no closing `}`",
        Span(rest.source, rest.start, rest.start + 1),
        "to print a brace, write `{{`; if the figure holds text in quotes, "
        'put the whole passage in """triple quotes"""',
    )
