"""The blocks of one part as paragraphs and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.arrangement import (
    PlacedBlock,
    equation_room,
    has_notes_heading,
    is_wide_mark,
    leads_to_table,
    mark_hangs,
    narrowed,
    note_hang,
)
from coclang.layout.house_style import HouseStyle
from coclang.layout.paper import Paper
from coclang.layout.table_fit import FittedTable, fit
from coclang.output.docx import equations, styles
from coclang.output.docx.flow import Flow, WordParagraph, keep_last, words
from coclang.output.docx.markup import TAB, run
from coclang.output.docx.numbering import NO_MARKER, Lists, Outline
from coclang.output.docx.pictures import Pictures
from coclang.output.docx.styles import LIST_HANG, ParagraphStyle, TextStyles
from coclang.output.docx.tables import TableWriter
from coclang.output.docx.text import TextWriter

# In points, as style.css has them.
_SYMBOL_INDENT, _SYMBOL_HANG = 18.0, 30.0
_BELOW_NOTES = 14.0

_KEPT_WITH_LAST = 7  # notes or symbols


@frozen
class WordContext:
    """What the parts of one document share."""

    document: m.Document
    house: HouseStyle
    text: TextWriter
    lists: Lists
    pictures: Pictures


@frozen
class _Place:
    """Where blocks are set."""

    paper: Paper
    style: ParagraphStyle  # of a paragraph there

    @property
    def left(self) -> float:
        return self.style.left

    @property
    def width(self) -> float:
        return self.paper.text_width - self.left

    def set_in(self) -> _Place:
        """Return the place of a quotation here. However deep they go, there is still room to write."""
        indent = LIST_HANG if self.width > narrowed(0) + 2 * LIST_HANG else 0
        return replace(self, style=self.style.but(left=self.left + indent, right=LIST_HANG))


@dataclass
class BlockWriter:
    context: WordContext
    part: m.Part
    text_styles: TextStyles
    outline: Outline | None = None  # where Word numbers the headings
    headings: list[tuple[m.Heading, str]] = field(default_factory=list)  # each with its bookmark

    def flow(self, run: Sequence[PlacedBlock], paper: Paper) -> Flow:
        flow: Flow = []
        place = _Place(paper, self.text_styles.text)
        for placed, is_lead in zip(run, leads_to_table([placed.block for placed in run]), strict=True):
            if placed.fitted:
                flow += self._table(placed.fitted, place, placed.above)
            else:
                self._add(flow, placed.block, place)
            if is_lead:
                keep_last(flow)
        return flow

    def _add(self, flow: Flow, block: m.Block, place: _Place) -> None:
        text, text_styles = self.context.text, self.text_styles
        match block:
            case m.Heading():
                flow.append(self._heading(block))
            case m.Paragraph():
                if block.style == "signature":
                    keep_last(flow)
                flow.append(text.paragraph(_style_of(block, place), block.text, block.anchor))
            case m.Question():
                flow.append(
                    text.paragraph(self._marked(text_styles.question, block), block.text, block.anchor)
                )
            case m.Answer(blocks):
                marked, continued = self._marked(text_styles.answer, block), text_styles.continued
                continued = continued if marked.left == continued.left else continued.but(left=marked.left)
                self._add_marked(flow, blocks, marked, replace(place, style=continued))
            case m.ItemList():
                self._add_list(flow, block, place)
            case m.Quotation(blocks):
                for inner in blocks:
                    self._add(flow, inner, place.set_in())
            case m.Table() if block.columns:
                flow += self._table(fit(block, self.context.house.metrics, place.width), place)
            case m.Table():
                flow.append(text.paragraph(styles.GAP, "", block.anchor))
            case m.Equation():
                keep_last(flow)
                flow += self._equation(block, place)
            case m.Chart() | m.Picture():
                flow += self._chart(block, place)

    def _marked(self, style: ParagraphStyle, block: m.Question | m.Answer) -> ParagraphStyle:
        if block.mark in ("Q.", "A."):
            return style
        marker = self.context.lists.typed(block.mark) if block.mark else NO_MARKER
        hang = max(style.hang, self._mark_ems[0] * self.text_styles.question.size)
        return style.but(marker=marker, left=hang, hang=hang if block.mark else 0)

    @cached_property
    def _mark_ems(self) -> dict[int, float]:
        """For questions (0) and each level of heading, the room that the widest mark needs."""
        return mark_hangs(self.part, self.context.house.metrics)

    def _add_marked(
        self, flow: Flow, blocks: Sequence[m.Block], marked: ParagraphStyle, place: _Place
    ) -> None:
        """Add blocks whose first line has a mark hanging beside it."""
        if marked.marker != NO_MARKER and not (blocks and isinstance(blocks[0], m.Paragraph)):
            flow.append(WordParagraph(marked.but(keeps_with_next=bool(blocks))))
        for position, (block, is_lead) in enumerate(zip(blocks, leads_to_table(blocks), strict=True)):
            is_marked = not position and isinstance(block, m.Paragraph)
            self._add(flow, block, replace(place, style=marked) if is_marked else place)
            if is_lead:
                keep_last(flow)

    def _add_list(self, flow: Flow, items: m.ItemList, place: _Place) -> None:
        # However deep the lists go, there is still room to write.
        left = min(place.left + LIST_HANG, place.paper.text_width - narrowed(0))
        inside = self.text_styles.listed.but(left=left, right=place.style.right)
        marked = inside.but(hang=LIST_HANG, marker=self.context.lists.items(items.start, left, LIST_HANG))
        for item in items.items:
            self._add_marked(flow, item, marked, replace(place, style=inside))

    def _heading(self, heading: m.Heading) -> WordParagraph:
        text, style = self.context.text, self.text_styles.headings[heading.level - 1]
        marker = self.outline.marker(heading) if self.outline else None
        is_typed = marker in (None, NO_MARKER)
        hang = (
            max(style.hang or LIST_HANG, self._mark_ems[heading.level] * style.size) if heading.number else 0
        )
        number = run(heading.number) + TAB if heading.number and is_typed else ""
        bookmark = text.bookmarks.new_name("_Toc")
        self.headings.append((heading, bookmark))
        opening, closing = text.bookmarks.ends(bookmark)
        content = text.bookmarks.place(heading.anchor) + opening + number + text.runs(heading.text) + closing
        return WordParagraph(
            style.but(left=hang, hang=hang, marker=marker), content, heading.text, 0, bookmark
        )

    def _table(self, fitted: FittedTable, place: _Place, above: float = 0) -> Flow:
        table, text = fitted.table, self.context.text
        bookmark = text.bookmarks.new_name("_Notes") if table.notes else ""
        writer = TableWriter(fitted, text, place.left, place.width, bookmark)
        flow = writer.flow(place.paper.text_height - above, place.paper.later_text_height)
        if not table.notes:
            return [*flow, WordParagraph(styles.AFTER_TABLE)]
        heading = (
            words(styles.NOTES_HEADING.but(left=place.left), "Notes") if has_notes_heading(table) else []
        )
        first, *others = (*heading, *self._notes(table.notes, place))
        first = replace(
            first, content="".join(text.bookmarks.ends(bookmark)) + first.content, bookmark=bookmark
        )
        return [*flow, first.but(before=styles.NOTES_HEADING.before), *others]

    def _notes(self, notes: Sequence[m.Note], place: _Place) -> list[WordParagraph]:
        style = self.text_styles.note.but(left=place.left)
        hang = note_hang(notes, self.context.house.metrics) * style.size
        marked = style.but(left=place.left + hang, hang=hang)
        text = self.context.text
        paragraphs = []
        for note in notes:
            if not note.mark:
                paragraphs.append(text.paragraph(style, note.text))
            elif is_wide_mark(note, self.context.house.metrics):
                run_on = (f"{note.mark}\N{EM SPACE}", *m.inlines(note.text))
                paragraphs.append(text.paragraph(marked, run_on))
            else:
                paragraphs.append(
                    WordParagraph(marked, run(note.mark) + TAB + text.runs(note.text), note.text)
                )
        *others, last = paragraphs
        return [*_ending_together(others), last.but(after=_BELOW_NOTES)]

    def _chart(self, chart: m.Chart | m.Picture, place: _Place) -> list[WordParagraph]:
        text = self.context.text
        title = [text.paragraph(styles.CAPTION.but(left=place.left), chart.title)] if chart.title else []
        pictures = self.context.pictures
        picture = (
            pictures.chart(chart, place.width)
            if isinstance(chart, m.Chart)
            else pictures.picture(chart, place.width)
        )
        picture = picture.but(left=place.left)
        picture = replace(picture, content=text.bookmarks.place(chart.anchor) + picture.content)
        if not chart.notes:
            return [*title, picture]
        return [*title, picture.but(after=4, keeps_with_next=True), *self._notes(chart.notes, place)]

    def _equation(self, equation: m.Equation, place: _Place) -> list[WordParagraph]:
        """Write each line as an equation, since Word cannot break a wide fraction, nor LibreOffice anything."""
        layout, text = self.context.house.equation_layout, self.context.text
        style = styles.EQUATION.but(left=place.left, before=0, after=2, keeps_with_next=True)
        broken = list(layout.broken(equation.math, equation_room(equation, place.width)))
        if equation.number:
            broken[-1] = (*broken[-1], m.Symbol(2 * "\N{EM SPACE}" + equation.number, "word"))
        lines = [
            WordParagraph(
                style, equations.display(line) if line else "", "", layout.height(line) * style.size
            )
            for line in broken
        ]
        lines[0] = replace(lines[0], content=text.bookmarks.place(equation.anchor) + lines[0].content)
        lines[0] = lines[0].but(before=styles.EQUATION.before)
        lines[-1] = lines[-1].but(after=styles.EQUATION.after, keeps_with_next=bool(equation.where))
        if not equation.where:
            return lines
        close = place.style.but(before=0, after=0)
        listed = close.but(left=place.left + _SYMBOL_INDENT + _SYMBOL_HANG, hang=_SYMBOL_HANG)
        *others, last = (
            WordParagraph(listed, equations.inline(math) + TAB + run("= ") + text.runs(meaning), meaning)
            for math, meaning in equation.where
        )
        where = words(close.but(keeps_with_next=True), "where")
        return [*lines, *where, *_ending_together(others), last.but(after=7)]


def _style_of(paragraph: m.Paragraph, place: _Place) -> ParagraphStyle:
    if paragraph.style == "signature":
        return styles.SIGNATURE.but(left=place.paper.text_width - styles.SIGNATURE_WIDTH, after=14)
    if paragraph.style == "reference" and not place.style.hang:
        return place.style.but(left=place.left + LIST_HANG, hang=LIST_HANG)
    return place.style


def _ending_together(others: Sequence[WordParagraph]) -> list[WordParagraph]:
    """Keep the closing paragraphs of a list with its last, which must not stand alone on a page."""
    return [*others[:-_KEPT_WITH_LAST], *(one.but(keeps_with_next=True) for one in others[-_KEPT_WITH_LAST:])]
