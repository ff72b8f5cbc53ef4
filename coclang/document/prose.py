"""A passage of a filing, with its figures and references filled in."""

from __future__ import annotations

from coclang.base.diagnostics import refuse, warning
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite, cite_part, cite_table
from coclang.document.markdown import Markdown, flattened, typed
from coclang.graph.documents import is_reference
from coclang.graph.model import Node
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.figures import is_single
from coclang.syntax import tree
from coclang.wording.text import Phrase, linked
from coclang.wording.word_formats import figure_in_prose


def prose_blocks(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> tuple[m.Block, ...]:
    markdown, pieces = Markdown(prose.span), []
    for part in prose.parts:
        with context.reporting():
            if isinstance(part, tree.Text):
                pieces.append(typed(part.value))
            else:
                pieces.append(markdown.hold(_filled(context, part, citing)))
    return markdown.blocks("".join(pieces))


def prose_line(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> Phrase:
    """Fill in a heading, a question or a note. One that opens with "1." is not a list."""
    first, *rest = prose.parts or (tree.Text(prose.span, ""),)
    if isinstance(first, tree.Text):
        number, dot, words = first.value.partition(". ")
        if number.isdigit():
            first = tree.Text(first.span, f"{number}\\{dot}{words}")
    return flattened(prose_blocks(context, tree.Prose(prose.span, (first, *rest)), citing))


def _filled(context: DocumentContext, figure: tree.Figure, citing: PartRef) -> Phrase:
    if is_reference(figure):
        return _reference(context, figure, citing)
    line = context.reader.definition(context.graph.figures[figure.span])
    value = context.reader.value(line.name)
    if is_single(value) and value.item is None:
        context.diagnostics.append(warning("this figure is missing, and prints as a dash", figure.span))
    context.letters.spend(1, figure.span)
    name = line.stated.name if isinstance(line.stated, e.Name) else line.name
    printed = figure_in_prose(value, name, figure.format, figure.span)
    context.letters.spend(len(printed.text), figure.span)
    return linked((printed,), _anchor(context, line))


def _anchor(context: DocumentContext, figure: Definition) -> str:
    """Return where a figure leads: to its line, or to the first thing that it is calculated from."""
    for part in e.walk(figure.stated):
        match part:
            case e.WhatIf() | e.MethodCall():
                break
            case e.Name(name):
                return context.index.anchor(name)
            case e.WholeGroup(name):
                table = context.index.panel_of(name)
                return table.anchor if table else ""
    return ""


def _reference(context: DocumentContext, figure: tree.Figure, citing: PartRef) -> Phrase:
    assert isinstance(figure.expression, tree.Call)
    if figure.format:
        raise refuse("a reference takes no format", figure.span)
    subject = figure.expression.arguments[0].value
    if isinstance(subject, tree.Text):
        return cite_part(sheet_named(context, subject.value, subject), citing)
    found = context.find(subject)
    if isinstance(found, Node) and (place := context.index.home(found.name)):
        return cite(place, citing)
    if not isinstance(found, Node) and (panel := context.index.panel_of(found.name)):
        return cite_table(panel, citing)
    if not context.index.is_whole:
        return ()
    hint = f"add `show {subject.span.text}` to an exhibit"
    raise refuse(
        f"`{subject.span.text}` is not shown anywhere, so there is nothing to refer to", figure.span, hint
    )


def sheet_named(context: DocumentContext, id: str, written: tree.Syntax) -> PartRef:
    if id not in context.index.sheets:
        near = nearest(id, context.index.sheets)
        raise refuse(f'there is no exhibit "{id}"', written.span, f'did you mean "{near}"?' if near else "")
    return context.index.sheets[id]
