"""A filing as its Word file reads, with the source of each passage."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from coclang.base.files import Loader
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.prose import prose_blocks, prose_line
from coclang.output.docx.reading import NOTE_CLOSES, NOTE_OPENS, WordPassage, read_passages
from coclang.publishing import BuildOptions, Publication, render
from coclang.syntax import parse, tree
from coclang.wording.quotations import load_filing


@frozen(eq=False)
class Written:
    """Prose that is typed in the filing."""

    statement: tree.Passage | tree.Answer

    @property
    def keyword(self) -> str:
        return self.statement.kind if isinstance(self.statement, tree.Passage) else "override"


@frozen(eq=False)
class Exchange:
    """A question and its answer, as they print."""

    question: m.Question
    answer: m.Answer
    sheet: PartRef


@frozen
class Origin:
    """Where a paragraph comes from. If it is not `written`, it is generated or inherited."""

    sheet: PartRef
    holder: m.Heading | m.Paragraph | m.Question | m.Note
    written: Written | None
    exchange: Exchange | None
    statement: tree.Statement | None  # the one in its part's block that prints it
    inherited: tree.Prose | None  # its source, if that is in a filing that this one extends

    @property
    def span(self) -> Span:
        found = self.written.statement if self.written else self.statement
        return found.span if found else self.sheet.span


def as_read(text: m.Text) -> str:
    """Return a text as it is read from a Word file."""

    def piece(one: m.Inline) -> str:
        if isinstance(one, m.Footnote):
            return f"{NOTE_OPENS}{as_read(one.text)}{NOTE_CLOSES}"
        if isinstance(one, m.Figure) and one.secret:
            return one.secret
        return one if isinstance(one, str) else "".join(map(piece, m.inlines(one.text)))

    return " ".join("".join(map(piece, m.inlines(text))).split())


def secrets_in(text: m.Text) -> Iterator[str]:
    for piece in m.inlines(text):
        if isinstance(piece, m.Figure):
            yield from [piece.secret] if piece.secret else ()
        elif not isinstance(piece, str):
            yield from secrets_in(piece.text)


class Draft:
    """Raises `CoclangError` if the filing does not build."""

    def __init__(self, publication: Publication) -> None:
        self.publication, self.document = publication, publication.document
        options = BuildOptions(Path("draft.docx"))
        (content,) = render(publication, self.document, options).files.values()
        self.passages: list[WordPassage] = read_passages(content, "the filing")

    @cached_property
    def context(self) -> DocumentContext:
        """One in which prose is as it is typed, secrets and all, and cites the lines as they are printed."""
        composed = self.publication.context
        context = DocumentContext(self.publication.compilation, self.publication.templates)
        context.index, context.cite_filing = composed.index, composed.cite_filing
        return context

    @cached_property
    def secrets(self) -> set[str]:
        """The confidential figures and words of the prose, and the confidential cells, as they print."""
        blocks = [block for part in self.document.parts for block in m.walk(part.blocks)]
        cells = (cell for one in blocks if isinstance(one, m.Table) for row in one.rows for cell in row.cells)
        holders = [*(holder for block in blocks for holder in _holders(block)), *cells]
        return {secret for holder in holders for secret in secrets_in(holder.text)}

    @cached_property
    def origins(self) -> dict[int, Origin]:
        """The origin of each passage that is prose, by its place."""
        places: dict[str, deque[int]] = defaultdict(deque)
        for place, passage in enumerate(self.passages):
            if not passage.style.startswith("toc") and "title" not in passage.style:
                places[passage.text].append(place)
        found, last = {}, -1
        for origin in (origin for part in self.document.parts for origin in self._origins_in(part)):
            waiting = places[as_read(origin.holder.text)]
            while waiting and waiting[0] <= last:
                waiting.popleft()
            # A note that is set with its mark is not found, and must not be taken for a later one.
            if waiting and (origin.written or origin.inherited or not isinstance(origin.holder, m.Note)):
                last = waiting.popleft()
                found[last] = origin
        return found

    def span_near(self, place: int) -> Span | None:
        """Return the source of a passage or, if it is not prose, of its part."""
        if place in self.origins:
            return self.origins[place].span
        return self._parts.get(place)

    @cached_property
    def _parts(self) -> dict[int, Span]:
        """The part that holds each passage, which is found by the title before it."""
        spans, span = {}, None
        titles = {part.title: self.context.index.sheets.get(part.id) for part in self.document.parts}
        for place, passage in enumerate(self.passages[:-1]):
            if not passage.style.startswith("toc") and (sheet := titles.get(passage.text)):
                span = sheet.span
            if span:
                spans[place] = span
        return spans

    def _origins_in(self, part: m.Part) -> Iterator[Origin]:
        sheet = self.context.index.sheets.get(part.id)
        if sheet is None:
            return
        typed = self._typed_in(sheet)
        described = {
            m.plain(holder.text): one.statement
            for one in self.publication.context.descriptions
            if one.sheet is sheet
            for block in m.walk(one.blocks)
            for holder in _holders(block)
        }
        exchanges = {
            id(block): exchange
            for question, answer in zip(part.blocks, part.blocks[1:], strict=False)
            if isinstance(question, m.Question) and isinstance(answer, m.Answer)
            for exchange in [Exchange(question, answer, sheet)]
            for block in m.walk([question, answer])
        }
        overrides = self._overrides(sheet)
        for block in m.walk(part.blocks):
            exchange = exchanges.get(id(block))
            question = as_read(exchange.question.text) if exchange else ""
            for holder in _holders(block):
                words = as_read(holder.text)
                describe = described.get(m.plain((exchange.question if exchange else holder).text))
                waiting = overrides.get(question, {}).get(words) if isinstance(holder, m.Paragraph) else None
                waiting = waiting or (None if describe else typed.get(words))
                written = waiting.popleft() if waiting else None
                is_statement = written and written.keyword != "override"
                statement = written.statement if written and is_statement else describe
                if written and not self.is_editable(written.statement.span):
                    yield Origin(sheet, holder, None, exchange, statement, written.statement.prose)
                else:
                    yield Origin(sheet, holder, written, exchange, statement, None)

    def _typed_in(self, sheet: PartRef) -> dict[str, deque[Written]]:
        """Return a part's passages by the text of each of their paragraphs."""
        found: dict[str, deque[Written]] = defaultdict(deque)
        document = next((one for one in self.context.graph.documents if one.span == sheet.span), None)
        for item in document.walk() if document else ():
            if isinstance(item, tree.Passage) and item.kind != "witness":
                # `override answer` on a typed question has become its `a`.
                is_override = not item.span.text.startswith(item.kind) or item.span.text.startswith("answer")
                statement = tree.Answer(item.span, item.prose, item.prose) if is_override else item
                self._enter(found, Written(statement), sheet)
        return found

    def _overrides(self, sheet: PartRef) -> dict[str, dict[str, deque[Written]]]:
        found: dict[str, dict[str, deque[Written]]] = {}
        for answer in self.context.graph.answers:
            if isinstance(answer, tree.Answer):
                question = as_read(prose_line(self.context, answer.question, sheet))
                found[question] = defaultdict(deque)
                self._enter(found[question], Written(answer), sheet)
        return found

    def _enter(self, found: dict[str, deque[Written]], written: Written, sheet: PartRef) -> None:
        prose = written.statement.prose
        if written.keyword in ("a", "text", "override"):
            blocks = m.walk(prose_blocks(self.context, prose, sheet))
            texts = [block.text for block in blocks if isinstance(block, m.Paragraph)]
        else:
            texts = [prose_line(self.context, prose, sheet)]
        for text in texts:
            found[as_read(text)].append(written)

    def is_editable(self, span: Span) -> bool:
        """Whether some source is this filing's to change. A filing that it extends has been filed already."""
        path = span.source.path
        return path is not None and not span.source.is_library and path not in self._inherited

    @cached_property
    def _inherited(self) -> set[Path]:
        compilation, inherited = self.publication.compilation, set[Path]()
        for statement in parse(compilation.graph.source).statements:
            if isinstance(statement, tree.Extends):
                loader = Loader(compilation.loader.root, compilation.loader.store)
                load_filing(loader, loader.resolve(statement.file.value, compilation.path.parent))
                inherited.update(loader.inputs)
        return inherited


def _holders(block: m.Block) -> tuple[m.Heading | m.Paragraph | m.Question | m.Note, ...]:
    if isinstance(block, m.Heading | m.Paragraph | m.Question):
        return (block,)
    return block.notes if isinstance(block, m.Table | m.Chart) else ()
