"""The note under a chart that says where its figures are."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite_tables
from coclang.graph.model import closure
from coclang.reading.typography import tidied
from coclang.wording.text import Text, listed, sentence


def source_notes(context: DocumentContext, drawn: Sequence[str], part: PartRef) -> tuple[m.Note, ...]:
    """Return the note on sources, or none if the tables of the same part account for all that is drawn.

    A figure that is neither shown nor has a source is traced to those that it is calculated from.
    """
    nodes = context.graph.nodes

    def is_traced(name: str) -> bool:
        return bool(context.index.home(name) or context.reader.definition(name).source)

    calculated = [name for name in drawn if not is_traced(name)]
    behind = closure(calculated, lambda name: () if is_traced(name) else nodes[name].inputs)
    bases = sorted(name for name in behind if is_traced(name) and not _only_names_rows(context, name))
    origins = _origins(context, [*filter(is_traced, drawn), *bases], part)
    return (
        (m.Note(sentence("calculated from " if bases else "source: ", listed(origins))),) if origins else ()
    )


def _only_names_rows(context: DocumentContext, name: str) -> bool:
    value = context.get(name)
    return value is None or not value.kind.is_number


def _origins(context: DocumentContext, names: Collection[str], part: PartRef) -> list[Text]:
    homes = {name: context.index.home(name) for name in names}
    tables = context.index.one_to_a_sheet(home.panel for home in homes.values() if home)
    unshown = (tidied(context.reader.definition(name).source) for name, home in homes.items() if not home)
    sources = list(dict.fromkeys(unshown))
    if not sources and all(table.sheet is part for table in tables):
        return []
    others = [table for table in tables if table.sheet is not part or not part.is_exhibit]
    cited = cite_tables(others, part)
    if len(others) < len(tables) or sources:  # "Exhibits 2 and 3" is one item of a longer list
        cited = [listed(cited)] if cited else []
    return [*(["this exhibit"] if len(others) < len(tables) else []), *cited, *sources]
