"""The body of a part: its headings, questions, answers, tables and charts, in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.answer_edits import with_answers_edited
from coclang.document.context import Description, DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.exhibits.charts import chart_of
from coclang.document.exhibits.displayed_formulas import with_equations_set
from coclang.document.exhibits.shown_items import Plan, Request
from coclang.document.exhibits.shows import plan_show
from coclang.document.front_matter import heading_number
from coclang.document.part_kinds import KINDS
from coclang.document.prose import prose_blocks, prose_line
from coclang.document.testimony.describing import Witness
from coclang.syntax import tree


@dataclass
class BodyBuilder:
    context: DocumentContext
    document: tree.Document
    sheet: PartRef
    _plans: dict[int, Plan] = field(default_factory=dict)  # by the position of their `show`
    _blocks: list[m.Block] = field(default_factory=list)
    _answer: list[m.Block] | None = None  # the one being given
    _question: tree.Passage | None = None  # one that has no answer yet
    _sections: tuple[int, int] = (0, 0)

    def plan(self) -> None:
        """Number its tables."""
        items = self.document.block
        shows = {place: item for place, item in enumerate(items) if isinstance(item, tree.Show)}
        for place, show in shows.items():
            above = items[place - 1] if place else None
            is_headed = isinstance(above, tree.Passage) and above.kind in ("heading", "subheading")
            with self.context.reporting():
                self._plans[place] = plan_show(
                    Request(self.context, show, self.sheet, len(shows) == 1, is_headed)
                )
            self.context.index.is_whole &= place in self._plans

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
        self._close_answer()
        return with_equations_set(self._blocks)

    @property
    def _open(self) -> list[m.Block]:
        return self._blocks if self._answer is None else self._answer

    def _display(self, place: int, item: tree.Show | tree.Chart) -> None:
        self._refuse_unanswered()
        if isinstance(item, tree.Chart):
            self._open.append(chart_of(self.context, item, self.sheet))
        elif place in self._plans:
            self._open.extend(self._plans[place].write())
        for note in item.block:
            if isinstance(note, tree.Passage) and note.kind == "note":
                self._note(note)

    def _passage(self, passage: tree.Passage) -> None:
        match passage.kind:
            case "heading" | "subheading":
                self._close_answer()
                self._blocks.append(self._heading(passage))
            case "q":
                self._close_answer()
                self._question = passage
                self._blocks.append(m.Question(prose_line(self.context, passage.prose, self.sheet)))
            case "a" if self._question is None and self._answer is None:
                raise refuse(
                    "this answer has no question", passage.span, 'put `q "..."` before it, or make it `text`'
                )
            case "a" | "text":
                if self._question:
                    self._question, self._answer = None, []
                self._open.extend(prose_blocks(self.context, passage.prose, self.sheet))
            case "note":
                self._note(passage)

    def _heading(self, passage: tree.Passage) -> m.Heading:
        text, (sections, subsections) = prose_line(self.context, passage.prose, self.sheet), self._sections
        self._sections = (sections + 1, 0) if passage.kind == "heading" else (sections, subsections + 1)
        number = heading_number(*self._sections) if KINDS[self.document.kind].is_numbered else ""
        return m.Heading(text, 1 if passage.kind == "heading" else 2, number)

    def _note(self, passage: tree.Passage) -> None:
        """Add a note to the table or chart above it or, if there is none, as a paragraph."""
        text, blocks = prose_line(self.context, passage.prose, self.sheet), self._open
        if blocks and isinstance(last := blocks[-1], m.Table | m.Chart):
            if any(isinstance(piece, m.Footnote) for piece in text):
                raise refuse("a note cannot have a footnote", passage.span)
            blocks[-1] = replace(last, notes=(*last.notes, m.Note(text)))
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
