"""A passage of a filing, with its figures and references filled in."""

from __future__ import annotations

from collections.abc import Sequence

from coclang.base.diagnostics import refuse
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite, cite_part, cite_table
from coclang.document.list_marks import with_stray_marks_escaped
from coclang.document.markdown import Markdown, typed
from coclang.graph.documents import is_reference
from coclang.graph.model import Node
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.syntax import tree
from coclang.wording.text import Phrase, linked
from coclang.wording.word_formats import doubts_of, figure_in_prose


def prose_blocks(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> tuple[m.Block, ...]:
    markdown = Markdown(prose.span)
    return markdown.blocks(with_stray_marks_escaped(_with_tokens(context, prose, citing, markdown)))


def prose_line(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> Phrase:
    """Fill in a heading, a question or a note."""
    markdown = Markdown(prose.span)
    return markdown.line(_with_tokens(context, prose, citing, markdown))


def _with_tokens(context: DocumentContext, prose: tree.Prose, citing: PartRef, markdown: Markdown) -> str:
    figures, pieces = [part for part in prose.parts if isinstance(part, tree.Figure)], []
    for part in prose.parts:
        with context.reporting():
            if isinstance(part, tree.Text):
                pieces.append(typed(part.value))
            elif is_reference(part):
                pieces.append(markdown.hold(_reference(context, part, citing)))
            else:
                pieces.append(markdown.hold(_filled(context, part, figures)))
    return "".join(pieces)


def _filled(context: DocumentContext, figure: tree.Figure, others: Sequence[tree.Figure]) -> Phrase:
    line = context.reader.definition(context.graph.figures[figure.span])
    value = context.reader.value(line.name)
    context.diagnostics += doubts_of(value, figure, others)
    context.letters.spend(1, figure.span)
    name = line.stated.name if isinstance(line.stated, e.Name) else line.name
    printed = figure_in_prose(value, name, figure, others)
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
