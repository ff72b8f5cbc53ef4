"""`override answer` and `remove answer`, for the questions that `describe` asks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.prose import prose_blocks, prose_line
from coclang.graph.documents import require_asked_once
from coclang.reading.typography import tidied
from coclang.syntax import tree


def with_answers_edited(
    context: DocumentContext, blocks: Iterable[m.Block], sheet: PartRef
) -> Iterator[m.Block]:
    """Give generated questions the author's answers. An inset table, chart or equation stays with a new answer."""
    edits = {_question(context, edit, sheet): edit for edit in context.graph.answers}
    edit = None
    for block in blocks:
        if isinstance(block, m.Question):
            context.asked.append(_words(block.text))
            edit = edits.get(context.asked[-1])
            if not isinstance(edit, tree.Remove):
                yield block
        elif isinstance(block, m.Answer) and edit:
            if isinstance(edit, tree.Answer):
                insets = (one for one in block.blocks if isinstance(one, m.Table | m.Chart | m.Equation))
                yield m.Answer((*prose_blocks(context, edit.prose, sheet), *insets))
            edit = None
        else:
            yield block


def report_idle_edits(context: DocumentContext, parts: Sequence[m.Part]) -> None:
    """Report each change to an answer whose question was not asked just once."""
    if not parts or any(found.is_error for found in context.diagnostics):
        return  # a `describe` that failed may have been meant to ask it
    asked, sheet = list(context.asked), context.index.sheets[parts[0].id]
    blocks = (block for part in parts for block in part.blocks)
    typed = {_words(block.text) for block in blocks if isinstance(block, m.Question)} - set(asked)
    for edit in context.graph.answers:
        with context.reporting():
            question = _question(context, edit, sheet)
            require_asked_once(question, [*asked, *sorted(typed - {question})], edit.span)
            if isinstance(edit, tree.Remove):
                asked.remove(question)


def _question(context: DocumentContext, edit: tree.Answer | tree.Remove, sheet: PartRef) -> str:
    return _words(
        prose_line(context, edit.question, sheet) if isinstance(edit, tree.Answer) else edit.text or ""
    )


def _words(text: m.Text) -> str:
    return tidied(m.plain(text))
