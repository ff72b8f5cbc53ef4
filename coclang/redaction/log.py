"""The log of what a public version withholds and what it releases, with the reasons and the pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.base.words import in_runs, join
from coclang.document import model as m
from coclang.evaluate.public_copy import PublicCopy
from coclang.graph import ids, shows
from coclang.graph.model import Graph, Mark, closure
from coclang.graph.quoted_figures import lies_within
from coclang.graph.secrets import marked_statements
from coclang.layout.page_map import PageMap
from coclang.reading.definitions import reader_of
from coclang.redaction.versions import Version
from coclang.syntax import tree
from coclang.wording.english import capitalized
from coclang.wording.labels import Labels

_PASSAGES = {"a": "An answer", "q": "A question", "note": "A note"}


@frozen
class Entry:
    name: str | None  # of a line, column, table or schedule
    what: str
    reason: str
    pages: tuple[int, ...]  # of the whole PDF
    file: str
    line: int


@frozen
class Log:
    withheld: tuple[Entry, ...]
    released: tuple[Entry, ...]

    def data(self) -> dict[str, Any]:
        return asdict(self)

    def document(self, filing: m.Document) -> m.Document:
        columns = (m.Column("Item", "key"), m.Column("Reason", "text"), m.Column("Pages", "text"))
        tables = [
            m.Table(
                columns,
                tuple(_row(number, entry) for number, entry in enumerate(entries, 1)),
                title,
                (),
                "No.",
            )
            for title, entries in (("Withheld", self.withheld), ("Released", self.released))
            if entries
        ]
        note = m.Paragraph("Pages are counted from the first of the PDF, and are the same in both versions.")
        part = m.Exhibit("log", "Log of Confidential Information", (*tables, note))
        return m.Document(
            part.title, (part,), header=filing.header, docket=filing.docket, cover=False, contents=False
        )


def _row(number: int, entry: Entry) -> m.Row:
    cells = entry.what, entry.reason, join(in_runs(entry.pages)) or "Not printed"
    return m.Row(tuple(map(m.Cell, cells)), str(number))


def log_of(copy: PublicCopy, version: Version, page_map: PageMap) -> Log:
    """List the marks in the filing's order, and then each printed line or column that is calculated from them."""
    graph, secrets = copy.original.graph, copy.secrets
    labels, pages = Labels(reader_of(copy.compilation)), _Pages(copy, version, page_map)

    def entry(name: str | None, what: str, mark: Mark, found: Iterable[int]) -> Entry:
        place = mark.span.source.name, mark.span.line
        return Entry(name, what, mark.reason, tuple(sorted(set(found))), *place)

    def called(name: str) -> str:
        if (node := graph.nodes.get(name)) and node.table and ids.is_hidden(name):
            return f"{labels.of(node.table)}: which rows pass a screen"
        owner, label = labels.owner(name) if node else "", labels.of(name)
        return f"{owner}: {labels.lowered(label)}" if owner and owner != label else label

    def named(name: str, mark: Mark) -> Entry:
        if ids.is_hidden(name) and not graph.nodes[name].table:
            return entry(None, "Some words of a passage", mark, pages.of_words(mark.span))
        return entry(ids.owner_of(name), called(name), mark, pages.of_name(name))

    def following(name: str) -> Iterable[str]:
        return () if name in secrets.marked else graph.nodes[name].inputs & secrets.nodes

    def calculated(name: str) -> Entry:
        roots = (one for one in closure([name], following) if one in secrets.marked)
        sources = sorted({labels.running(ids.owner_of(one)) for one in roots})
        reason = (
            f"Calculated from confidential figures: {join(sources, most=4)}"
            if sources
            else "Its rows are confidential"
        )
        return named(name, Mark(reason, graph.nodes[name].span))

    def exists(name: str) -> bool:
        return name in graph.nodes or name in graph.groups

    marks = [named(name, mark) for name, mark in graph.confidential.items() if exists(name)]
    for mark, items in marked_statements(graph):
        marks.append(entry(None, _statement(copy, mark, items), mark, pages.of_statements(items)))
    derived = [name for name in pages.printed if name in secrets.nodes and name not in secrets.marked]
    return Log(
        (*sorted(marks, key=lambda one: (one.file, one.line)), *map(calculated, derived)),
        tuple(named(name, mark) for name, mark in graph.public.items() if exists(name)),
    )


def _statement(copy: PublicCopy, mark: Mark, items: tuple[tree.Statement, ...]) -> str:
    for document in copy.compilation.graph.documents:
        if document.span == mark.span:
            name = f"Exhibit {document.id}" if document.kind == "exhibit" else capitalized(document.kind)
            return ": ".join(filter(None, (name, document.title)))
    if isinstance(items[0], tree.Passage):
        return _PASSAGES.get(items[0].kind, "A passage")
    return "An attachment" if isinstance(items[0], tree.Attach) else _PASSAGES["a"]


class _Pages:
    """Where each name and each stretch of source is printed, or boxed."""

    def __init__(self, copy: PublicCopy, version: Version, page_map: PageMap) -> None:
        self._graph = graph = copy.original.graph
        self.printed: dict[str, set[int]] = defaultdict(set)
        self._spans: list[tuple[Span, int]] = []
        for line in page_map.lines:
            for figure in line.figures:
                name = figure.node
                if words := copy.words.get(name):
                    self._spans.append(((words.figure or words.prose).span, line.pdf_page))
                    name = graph.figures[words.figure.span] if words.figure else ""
                for one in self._named(name):
                    self.printed[one].add(line.pdf_page)
        for part in version.document.parts:
            if isinstance(part, m.Attachment) and part.has_secrets:
                self._spans += [
                    (span, page)
                    for span in _attached(graph, version.spans[part.id])
                    for page in page_map.extents[part.id]
                ]
        for anchor, statement in version.pictures.items():
            for line in page_map.of_anchor(anchor)[:1]:
                self._spans.append((statement.span, line.pdf_page))
                for name in shows.named_in(graph, statement) if isinstance(statement, tree.Chart) else ():
                    self.printed[name].add(line.pdf_page)

    def _named(self, name: str) -> Iterator[str]:
        """Yield the line that a figure belongs to or, for a formula in prose, the lines that it names."""
        if owner := ids.owner_of(name):
            yield owner
        elif name in self._graph.nodes:
            for one in sorted(self._graph.nodes[name].inputs):
                yield from self._named(one)

    def of_name(self, name: str) -> Iterator[int]:
        owner = ids.owner_of(name)
        return (page for one, pages in self.printed.items() if ids.lies_in(one, owner) for page in pages)

    def of_words(self, marked: Span) -> Iterator[int]:
        return (page for span, page in self._spans if lies_within(span, marked))

    def of_statements(self, items: Iterable[tree.Statement]) -> Iterator[int]:
        for item in items:
            yield from self.of_words(item.span)
            for name in shows.named_in(self._graph, item) if isinstance(item, tree.Show) else ():
                yield from self.of_name(name)


def _attached(graph: Graph, exhibit: Span) -> Iterator[Span]:
    items = (item for document in graph.documents if document.span == exhibit for item in document.block)
    return (item.span for item in items if isinstance(item, tree.Attach))
