"""A stamp of all that a filing's figures, tables and numbering rest on: everything but the words of its passages."""

from __future__ import annotations

from collections import defaultdict

from coclang.base.reuse import once_for_each
from coclang.base.source import Source
from coclang.evaluate import Compilation
from coclang.syntax import tree
from coclang.wording.casing import evidence_in

_WORDS_ONLY = ("q", "a", "text")  # no other part reads these while it is written


@once_for_each
def stamp_of(compilation: Compilation) -> object:
    """Return what stays equal when questions and answers are only reworded.

    Their figures in braces count, and so does what they show about which words are names.
    """
    graph, loader = compilation.graph, compilation.loader
    passages: dict[Source, list[tree.Prose]] = defaultdict(list)
    for item in (item for document in graph.documents for item in document.block):
        if isinstance(item, tree.Passage) and item.kind in _WORDS_ONLY:
            passages[item.prose.span.source].append(item.prose)
    outlines = {source.path: _outline(source, held) for source, held in passages.items()}
    parts = (part for held in passages.values() for prose in held for part in prose.parts)
    sources = {node.span.source for node in graph.nodes.values()}
    others = [
        *(piece for outline in outlines.values() for piece in outline),
        *(source.text for source in sources if source not in passages),
        *(node.label or node.word.capitalize() for node in graph.nodes.values()),
    ]
    return (
        {path: outlines.get(path, digest) for path, digest in loader.inputs.items()},
        dict(loader.footprint.links),
        [(type(setting), setting) for setting in graph.settings],
        graph.withheld,
        evidence_in((part.value for part in parts if isinstance(part, tree.Text)), others),
    )


def _outline(source: Source, passages: list[tree.Prose]) -> list[str]:
    """Return a file's text in pieces, with only its figures in the place of each passage."""
    pieces: list[str] = []
    start = 0
    for prose in sorted(passages, key=lambda prose: prose.span.start):
        figures = [part.span.text for part in prose.parts if isinstance(part, tree.Figure)]
        pieces += [source.text[start : prose.span.start], repr(figures)]
        start = prose.span.end
    return [*pieces, source.text[start:]]
