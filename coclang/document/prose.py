"""A passage of a filing, with its figures and references filled in."""

from __future__ import annotations

from coclang.base.diagnostics import refuse, warning
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import Desk
from coclang.document.cross_references import Sheet, cite, cite_panel, cite_sheet
from coclang.document.markdown import Markdown, flattened, typed
from coclang.graph.documents import is_reference
from coclang.graph.formulas import Ref, With
from coclang.graph.model import Node, is_hidden
from coclang.syntax import tree
from coclang.wording.figures import is_single
from coclang.wording.text import Phrase, linked, plain
from coclang.wording.word_formats import worded


def prose_blocks(desk: Desk, prose: tree.Prose, reader: Sheet) -> tuple[m.Block, ...]:
    markdown, pieces = Markdown(prose.span), []
    for part in prose.parts:
        with desk.reporting():
            if isinstance(part, tree.Text):
                pieces.append(typed(part.value))
            else:
                pieces.append(markdown.hold(_filled(desk, part, reader)))
    return markdown.blocks("".join(pieces))


def prose_line(desk: Desk, prose: tree.Prose, reader: Sheet) -> Phrase:
    """For a heading, a question or a note. One that opens with "1." is not a list."""
    first, *rest = prose.parts or (tree.Text(prose.span, ""),)
    if isinstance(first, tree.Text):
        number, dot, words = first.value.partition(". ")
        if number.isdigit():
            first = tree.Text(first.span, f"{number}\\{dot}{words}")
    return flattened(prose_blocks(desk, tree.Prose(prose.span, (first, *rest)), reader))


def _filled(desk: Desk, figure: tree.Figure, reader: Sheet) -> Phrase:
    if is_reference(figure):
        return _reference(desk, figure, reader)
    node = desk.graph.nodes[desk.graph.figures[figure.span]]
    value = desk.value(node.name)
    if is_single(value) and value.item is None:
        desk.diagnostics.append(warning("this figure is missing, and prints as a dash", figure.span))
    desk.letters.spend(1, figure.span)
    words = worded(value, figure.format, figure.span)
    desk.letters.spend(len(plain(words)), figure.span)
    return linked(words, _anchor(desk, node))


def _anchor(desk: Desk, node: Node) -> str:
    """A figure leads to its line; one worked in the sentence, to the first thing it is worked from."""
    for part in node.formula.walk():
        if isinstance(part, With):
            break
        if isinstance(part, Ref) and not is_hidden(part.name):
            return desk.index.anchor(part.name)
        if isinstance(part, Ref) and (table := desk.graph.nodes[part.name].table):
            panel = desk.index.panel_of(table)
            return panel.anchor if panel else ""
    return ""


def _reference(desk: Desk, figure: tree.Figure, reader: Sheet) -> Phrase:
    assert isinstance(figure.expression, tree.Call)
    if figure.format:
        raise refuse("a reference takes no format", figure.span)
    subject = figure.expression.arguments[0].value
    if isinstance(subject, tree.Text):
        return cite_sheet(sheet_named(desk, subject.value, subject), reader)
    found = desk.find(subject)
    if isinstance(found, Node) and (place := desk.index.home(found.name)):
        return cite(place, reader)
    if not isinstance(found, Node) and (panel := desk.index.panel_of(found.name)):
        return cite_panel(panel, reader)
    if not desk.index.is_whole:
        return ()
    hint = f"add `show {subject.span.text}` to an exhibit"
    raise refuse(
        f"`{subject.span.text}` is not shown anywhere, so there is nothing to refer to", figure.span, hint
    )


def sheet_named(desk: Desk, id: str, written: tree.Syntax) -> Sheet:
    if id not in desk.index.sheets:
        near = nearest(id, desk.index.sheets)
        raise refuse(f'there is no exhibit "{id}"', written.span, f'did you mean "{near}"?' if near else "")
    return desk.index.sheets[id]
