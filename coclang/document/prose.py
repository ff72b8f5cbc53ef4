"""A passage of a filing, with its figures and references filled in."""

from __future__ import annotations

import re
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.words import did_you_mean
from coclang.document import model as m
from coclang.document.cited_passages import cite_passage
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Form, PartRef, cite, cite_chart, cite_part, cite_table
from coclang.document.list_marks import with_stray_marks_escaped
from coclang.document.markdown import Markdown, typed
from coclang.document.outside_references import cited_outside
from coclang.document.works_cited import cite_work
from coclang.graph.documents import is_reference
from coclang.graph.model import Node
from coclang.kernel.values import Value
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.figures import Row, cell
from coclang.syntax import tree
from coclang.wording.text import Phrase, linked, phrase
from coclang.wording.word_formats import doubts_of, figure_in_prose

_JOINING = re.compile(r"\s*(?:,|,?\s*(?:and|or|to|through))\s*")
_NUMBER = re.compile(r"\d\w*")


def prose_blocks(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> tuple[m.Block, ...]:
    markdown = Markdown(prose.span)
    return markdown.blocks(with_stray_marks_escaped(_with_tokens(context, prose, citing, markdown)))


def prose_line(context: DocumentContext, prose: tree.Prose, citing: PartRef) -> Phrase:
    """Fill in a heading, a question or a note."""
    markdown = Markdown(prose.span)
    return markdown.line(_with_tokens(context, prose, citing, markdown))


def _with_tokens(context: DocumentContext, prose: tree.Prose, citing: PartRef, markdown: Markdown) -> str:
    pieces = []
    cited: PartRef | None = None  # by the last reference, if only "and" or the like has followed it
    said = joint = ""
    for part in prose.parts:
        with context.reporting():
            if isinstance(part, tree.Text):
                pieces.append(typed(part.value))
                cited, joint = cited if _JOINING.fullmatch(part.value) else None, part.value.strip()
            elif is_reference(part):
                sheet, citation = _reference(context, part, citing, "ref")
                before, said = said, m.plain(citation)
                # After a bare comma, "column 3, line 4" would read as one cell.
                is_clear = joint != "," or _NUMBER.sub("", before) == _NUMBER.sub("", said)
                if sheet and sheet is cited and before == said == sheet.name:  # two tables of one exhibit
                    pieces[-2:], citation = [], cite_part(sheet)
                elif sheet and sheet is cited and said != sheet.name and is_clear:
                    citation = _reference(context, part, citing, "following")[1]
                pieces.append(markdown.hold(citation))
                cited = sheet
            else:
                cited = None
                pieces.append(markdown.hold(filled(context, part, prose, citing.row)))
    return "".join(pieces)


def filled(context: DocumentContext, figure: tree.Figure, passage: tree.Prose, row: Row | None) -> Phrase:
    """Print one figure of a passage. `row` is that of a sheet that is repeated for each."""
    line = context.reader.definition(context.graph.figures[figure.span])
    if line.name in context.graph.withheld:
        return (line.figure(),)
    others = [part for part in passage.parts if isinstance(part, tree.Figure)]
    value = context.reader.value(line.name)
    if row and (not _is_keyed_like(value, row) or (figure.format or "").lower().startswith("list")):
        row = None
    value = cell(value, row)
    context.diagnostics += doubts_of(value, figure, others)
    context.letters.spend(1, figure.span)
    name = line.stated.name if isinstance(line.stated, e.Name) else line.name
    printed = figure_in_prose(value, name, figure, others)
    printed = replace(printed, key=row.key) if row else printed
    context.letters.spend(len(printed.text), figure.span)
    return linked((printed,), _anchor(context, line))


def _is_keyed_like(value: Value, row: Row) -> bool:
    return value.rows is not None and len(value.rows.parts) == 1 and row.place_in(value) is not None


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


def _reference(
    context: DocumentContext, figure: tree.Figure, citing: PartRef, form: Form
) -> tuple[PartRef | None, Phrase]:
    """Return the part that a `ref` leads to, and its words."""
    assert isinstance(figure.expression, tree.Call)
    if figure.format:
        raise refuse("a reference takes no format", figure.span)
    subject = figure.expression.arguments[0].value
    if (outside := cited_outside(context, figure.expression)) is not None:
        return None, phrase(outside)
    if isinstance(subject, tree.Text):
        if subject.value not in context.index.sheets and (chart := context.index.charts.get(subject.value)):
            return chart.sheet, cite_chart(chart, citing, form)
        if subject.value not in context.index.sheets and (
            found_in := context.index.passages.get(subject.value)
        ):
            return None, cite_passage(subject.value, found_in[0])
        is_part = subject.value in context.index.sheets | context.index.exhibits
        if not is_part and (work := cite_work(context.index.work_lists, subject.value, citing)):
            return None, work
        if not is_part and not context.index.is_whole:  # the `show` that failed may have had it
            return None, ()
        sheet = sheet_named(context, subject.value, subject)
        return sheet, cite_part(sheet)
    found = context.find(subject)
    if isinstance(found, Node) and (place := context.index.home(found.name)):
        return place.panel.sheet, cite(place, citing, form)
    if not isinstance(found, Node) and (panel := context.index.panel_of(found.name)):
        return panel.sheet, cite_table(panel, citing, form)
    if not context.index.is_whole:
        return None, ()
    hint = f"add `show {subject.span.text}` to an exhibit"
    raise refuse(
        f"`{subject.span.text}` is not shown anywhere, so there is nothing to refer to", figure.span, hint
    )


def sheet_named(context: DocumentContext, id: str, written: tree.Syntax) -> PartRef:
    index = context.index
    parts = index.sheets | index.exhibits
    if id not in parts:
        works = [name for listed in index.work_lists for name in listed.entries]
        message = f'there is no {"exhibit or work" if works else "exhibit"} "{id}"'
        raise refuse(
            message,
            written.span,
            did_you_mean(id, [*parts, *index.charts, *index.passages, *works], quote='"'),
        )
    return parts[id]
