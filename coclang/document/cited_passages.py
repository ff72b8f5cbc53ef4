"""References to the headings, questions, equations, paragraphs and pictures that have an `id`.

Their numbers are known only when every part is written, since `describe` adds questions and equations. So such a
reference is first a link that reads as its ID, and gets its words here.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coclang.base.diagnostics import Related, refuse
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import CrossReferences, PartRef
from coclang.document.settings import Settings
from coclang.wording.text import Phrase, separated

_PREFIX = "passage:"


def passage_anchor(id: str) -> str:
    return _PREFIX + id


def enter_passage(context: DocumentContext, settings: Settings, part: PartRef) -> str:
    """Record the `id` among some settings, if there is one, and return its anchor."""
    id, index = settings.text("id"), context.index
    if not id:
        return ""
    if id in index.passages:
        first = Related(index.passages[id][1], "the first")
        raise refuse(f'two passages have the ID "{id}"', settings.span("id"), related=[first])
    if id in index.sheets | index.exhibits | index.charts:
        raise refuse(f'an exhibit or a chart has the ID "{id}" too', settings.span("id"))
    index.passages[id] = (part, settings.span("id"))
    return passage_anchor(id)


def cite_passage(id: str, part: PartRef) -> Phrase:
    return (m.Link(id, passage_anchor(id), part.id),)


def with_passages_cited(parts: Sequence[m.Part], index: CrossReferences) -> list[m.Part]:
    names = {anchor: (name, index.sheets[part.id]) for part in parts for anchor, name in _names_in(part)}
    return [_reworded(part, names, index.sheets[part.id]) if names else part for part in parts]


def _names_in(part: m.Part) -> Iterator[tuple[str, str]]:
    """Yield each anchor with what it is called. A paragraph, such as a work cited, keeps its ID for a name."""
    path: list[str] = []
    for block in m.walk(part.blocks):
        name = ""
        match block:
            case m.Heading(text, level, number):
                path[level - 1 :] = [number.rstrip(".")]
                whole = ".".join(filter(None, path)) if number.endswith(".") else number
                name = f"Section {whole}" if number else f"“{m.plain(text)}”"
            case m.Question(text, mark=mark) if isinstance(part, m.Exhibit):
                name = f"Item {mark[:-1]}"
            case m.Question(text, mark=mark):
                name = f"Question {mark[1:-1]}" if mark[1:-1] else f"“{m.plain(text)}”"
            case m.Equation(number=number):
                name = f"Equation {number.strip('()')}" if number else "the equation"
            case m.Picture():
                name = f"“{m.plain(block.title) or block.description}”"
        if name and (anchor := getattr(block, "anchor", "")).startswith(_PREFIX):
            yield anchor, name


def _reworded(piece: Any, names: Mapping[str, tuple[str, PartRef]], citing: PartRef) -> Any:
    """Copy any piece of the model, with the words of its links to passages."""

    def reworded(link: object) -> object:
        if isinstance(link, m.Row):
            return link  # no cell has prose, and a long table has many
        if not (isinstance(link, m.Link) and link.target in names):
            return None
        name, part = names[link.target]
        return replace(link, text=separated([() if part is citing else (part.cited,), name], ", "))

    return m.rewritten(piece, reworded)
