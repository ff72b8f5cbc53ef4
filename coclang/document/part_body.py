"""The body of a part: its headings, questions, answers, tables and charts, in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.document import model as m
from coclang.document import pictures
from coclang.document.answer_edits import with_answers_edited
from coclang.document.cited_passages import enter_passage, passage_anchor
from coclang.document.context import Description, DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.exhibits import marks
from coclang.document.exhibits.charts import chart_of
from coclang.document.exhibits.displayed_formulas import with_equations_set
from coclang.document.exhibits.shown_items import Plan, Request
from coclang.document.exhibits.shows import plan_show
from coclang.document.numbering import DEEPEST, Numbering
from coclang.document.part_kinds import KINDS
from coclang.document.prose import prose_blocks, prose_line
from coclang.document.settings import Settings, keyword, refuse_others
from coclang.document.testimony.describing import Witness
from coclang.syntax import tree
from coclang.wording.text import separated

_SETTINGS = {
    "heading": ("id",),
    "subheading": ("id", "level"),
    "q": ("id", "number"),
    "text": ("id", "style"),
    "note": marks.SETTINGS,
    "attach": pictures.SETTINGS,
}


@dataclass
class BodyBuilder:
    context: DocumentContext
    document: tree.Document
    sheet: PartRef
    numbering: Numbering
    _settings: dict[Span, Settings] = field(default_factory=dict)  # of its passages and pictures
    _plans: dict[int, Plan] = field(default_factory=dict)  # by the position of their `show`
    _blocks: list[m.Block] = field(default_factory=list)
    _answer: list[m.Block] | None = None  # the one being given
    _question: tree.Passage | None = None  # one that has no answer yet

    def plan(self) -> None:
        """Number its tables, and enter the IDs that prose can refer to."""
        items = self.document.block
        for item in self.document.walk():
            if isinstance(item, tree.Passage | tree.Attach):
                self._read_settings(item)
        shows = {place: item for place, item in enumerate(items) if isinstance(item, tree.Show)}
        for place, show in shows.items():
            above = items[place - 1] if place else None
            is_headed = isinstance(above, tree.Passage) and above.kind in ("heading", "subheading")
            with self.context.reporting():
                self._plans[place] = plan_show(
                    Request(self.context, show, self.sheet, len(shows) == 1, is_headed)
                )
            self.context.index.is_whole &= place in self._plans

    def _read_settings(self, item: tree.Passage | tree.Attach) -> None:
        context, owner = self.context, f"`{keyword(item)}`"
        refuse_others(context, item.block, (), owner)
        self._settings[item.span] = settings = Settings(
            context, item.block, _SETTINGS.get(keyword(item), ()), owner
        )
        with context.reporting():
            enter_passage(context, settings, self.sheet)

    def _anchor(self, item: tree.Passage | tree.Attach) -> str:
        id = self._settings[item.span].text("id")
        return passage_anchor(id) if id else ""

    def write(self) -> tuple[m.Block, ...]:
        witness = Witness(self.context, self.sheet)
        for place, item in enumerate(self.document.block):
            with self.context.reporting():
                if isinstance(item, tree.Passage):
                    self._passage(item)
                elif isinstance(item, tree.Describe):
                    self._close_answer()
                    edited = with_answers_edited(self.context, witness.describe(item), self.sheet)
                    said = tuple(self._as_spoken(edited))
                    self.context.descriptions.append(Description(item, self.sheet, said))
                    self._blocks += said
                elif isinstance(item, tree.Show | tree.Chart):
                    self._display(place, item)
                elif isinstance(item, tree.Attach):
                    self._picture(item)
        self._close_answer()
        return with_equations_set(self._blocks)

    @property
    def _open(self) -> list[m.Block]:
        return self._blocks if self._answer is None else self._answer

    def _display(self, place: int, item: tree.Show | tree.Chart) -> None:
        self._begin_inset()
        if isinstance(item, tree.Chart):
            self._open.append(chart_of(self.context, item, self.sheet))
        elif place in self._plans:
            self._open.extend(self._plans[place]())
        for note in item.block:
            if isinstance(note, tree.Passage) and note.kind == "note":
                self._note(note)

    def _picture(self, item: tree.Attach) -> None:
        if not pictures.is_picture(item):
            hint = "give a PDF an exhibit of its own"
            raise refuse("only a PNG or JPEG picture can be attached here", item.file.span, hint)
        self._begin_inset()
        picture = pictures.picture_of(
            self.context, item, self._settings[item.span], self.sheet.kind == "slides"
        )
        self._open.append(replace(picture, anchor=self._anchor(item)))

    def _begin_inset(self) -> None:
        """A table, a chart or a picture may be the whole response to an item, but a witness answers in words."""
        if self._question and self.sheet.is_exhibit:
            self._question, self._answer = None, []
        self._refuse_unanswered()

    def _passage(self, passage: tree.Passage) -> None:
        match passage.kind:
            case "heading" | "subheading":
                self._close_answer()
                self._blocks.append(self._heading(passage))
            case "q":
                self._close_answer()
                self._question = passage
                question = m.Question(
                    prose_line(self.context, passage.prose, self.sheet), self._anchor(passage)
                )
                number = self._settings[passage.span].text("number").rstrip(".")
                self._blocks.append(replace(question, mark=number) if number else question)
            case "a" if self._question is None and self._answer is None:
                raise refuse(
                    "this answer has no question", passage.span, 'put `q "..."` before it, or make it `text`'
                )
            case "a" | "text":
                if self._question:
                    self._question, self._answer = None, []
                elif self._style(passage) == "signature":
                    self._close_answer()
                self._open.extend(self._text(passage))
            case "note":
                self._note(passage)

    def _style(self, passage: tree.Passage) -> m.ParagraphStyle:
        return self._settings[passage.span].choice("style", m.PARAGRAPH_STYLES)

    def _text(self, passage: tree.Passage) -> Iterator[m.Block]:
        blocks, anchor = prose_blocks(self.context, passage.prose, self.sheet), self._anchor(passage)
        style = self._style(passage)
        if style == "signature":
            lines = (block.text for block in m.walk(blocks) if isinstance(block, m.Paragraph))
            blocks = (m.Paragraph(separated(lines, "\n")),)
        for block in blocks:
            if isinstance(block, m.Paragraph):
                block, anchor = replace(block, anchor=anchor, style=style), ""
            yield block

    def _heading(self, passage: tree.Passage) -> m.Heading:
        settings = self._settings[passage.span]
        level = 1 if passage.kind == "heading" else settings.count("level", 2)
        if passage.kind != "heading" and not 2 <= level <= DEEPEST:
            raise refuse(f"a subheading's `level` is 2 or {DEEPEST}", settings.span("level"))
        text = prose_line(self.context, passage.prose, self.sheet)
        anchor = self._anchor(passage)
        if not anchor and self.sheet.kind == "slides":  # so that the page map says where each slide begins
            anchor = f"slide:{self.sheet.id}:{len(self._blocks)}"
        return m.Heading(text, level, self.numbering.next_heading(level), anchor)

    def _note(self, passage: tree.Passage) -> None:
        """Add a note to the table or chart above it or, if there is none, as a paragraph."""
        text, blocks = prose_line(self.context, passage.prose, self.sheet), self._open
        settings, last = self._settings[passage.span], blocks[-1] if blocks else None
        if settings.lines("on") and not isinstance(last, m.Table):
            if any(found.is_error for found in self.context.diagnostics):
                return  # its table may have failed
            raise refuse("only a note under a table can be `on` something", settings.span("on"))
        if isinstance(last, m.Table | m.Chart | m.Picture):
            if any(isinstance(piece, m.Footnote) for piece in text):
                raise refuse("a note cannot have a footnote", passage.span)
            if isinstance(last, m.Table):
                blocks[-1] = marks.with_note(self.context, last, text, settings)
            else:
                blocks[-1] = replace(last, notes=(*last.notes, m.Note(text, settings.text("mark"))))
        else:
            blocks.append(m.Paragraph(text))

    def _refuse_unanswered(self) -> None:
        question, self._question = self._question, None
        with self.context.reporting():
            if question:
                raise refuse("this question has no answer", question.span, 'follow it with `a "..."`')

    def _close_answer(self) -> None:
        self._refuse_unanswered()
        if self._answer is not None:
            self._blocks.append(m.Answer(tuple(self._answer)))
        self._answer = None

    def _as_spoken(self, blocks: Iterable[m.Block]) -> Iterator[m.Block]:
        """Keep questions and answers in testimony, and elsewhere make each question a subheading."""
        for block in blocks:
            if KINDS[self.document.kind].is_spoken or not isinstance(block, m.Question | m.Answer):
                yield block
            elif isinstance(block, m.Question):
                yield m.Heading(block.text, 2)
            else:
                yield from block.blocks
