"""A passage of a filing, with its figures and references filled in."""

from __future__ import annotations

from coclang.base.diagnostics import refuse, warning
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite, cite_part, cite_table
from coclang.document.markdown import Markdown, flattened, typed
from coclang.graph.documents import is_reference
from coclang.graph.formulas import Ref, With
from coclang.graph.ids import is_hidden
from coclang.graph.model import Node
from coclang.syntax import tree
from coclang.wording.figures import is_single
from coclang.wording.text import Phrase, linked, plain
from coclang.wording.word_formats import worded


def prose_blocks(context: DocumentContext, prose: tree.Prose, reader: PartRef) -> tuple[m.Block, ...]:
    markdown, pieces = Markdown(prose.span), []
    for part in prose.parts:
        with context.reporting():
            if isinstance(part, tree.Text):
                pieces.append(typed(part.value))
            else:
                pieces.append(markdown.hold(_filled(context, part, reader)))
    return markdown.blocks("".join(pieces))


def prose_line(context: DocumentContext, prose: tree.Prose, reader: PartRef) -> Phrase:
    """For a heading, a question or a note. One that opens with "1." is not a list."""
    first, *rest = prose.parts or (tree.Text(prose.span, ""),)
    if isinstance(first, tree.Text):
        number, dot, words = first.value.partition(". ")
        if number.isdigit():
            first = tree.Text(first.span, f"{number}\\{dot}{words}")
    return flattened(prose_blocks(context, tree.Prose(prose.span, (first, *rest)), reader))


def _filled(context: DocumentContext, figure: tree.Figure, reader: PartRef) -> Phrase:
    if is_reference(figure):
        return _reference(context, figure, reader)
    node = context.graph.nodes[context.graph.figures[figure.span]]
    value = context.value(node.name)
    if is_single(value) and value.item is None:
        context.diagnostics.append(warning("this figure is missing, and prints as a dash", figure.span))
    context.letters.spend(1, figure.span)
    words = worded(value, figure.format, figure.span)
    context.letters.spend(len(plain(words)), figure.span)
    return linked(words, _anchor(context, node))


def _anchor(context: DocumentContext, node: Node) -> str:
    """A figure leads to its line; one worked in the sentence, to the first thing it is worked from."""
    for part in node.formula.walk():
        if isinstance(part, With):
            break
        if isinstance(part, Ref) and not is_hidden(part.name):
            return context.index.anchor(part.name)
        if isinstance(part, Ref) and (table := context.graph.nodes[part.name].table):
            panel = context.index.panel_of(table)
            return panel.anchor if panel else ""
    return ""


def _reference(context: DocumentContext, figure: tree.Figure, reader: PartRef) -> Phrase:
    assert isinstance(figure.expression, tree.Call)
    if figure.format:
        raise refuse("a reference takes no format", figure.span)
    subject = figure.expression.arguments[0].value
    if isinstance(subject, tree.Text):
        return cite_part(sheet_named(context, subject.value, subject), reader)
    found = context.find(subject)
    if isinstance(found, Node) and (place := context.index.home(found.name)):
        return cite(place, reader)
    if not isinstance(found, Node) and (panel := context.index.panel_of(found.name)):
        return cite_table(panel, reader)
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
