"""The blocks of one part as HTML."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from coclang.base.escaping import escape
from coclang.document import model as m
from coclang.layout.arrangement import (
    LARGEST_TYPE,
    arrange,
    has_notes_heading,
    narrowed,
    note_hang,
)
from coclang.layout.cache import Cache
from coclang.layout.house_style import HouseStyle
from coclang.layout.paper import Paper
from coclang.layout.table_fit import FittedTable, fit
from coclang.output.html.drawings import chart_svg, equation_svg
from coclang.output.html.markup import TextWriter, element_id
from coclang.output.html.tables import TableWriter


@dataclass
class BlockWriter:
    part: m.Part
    paper: Paper
    house: HouseStyle
    writer: TextWriter
    cache: Cache
    headings: list[tuple[m.Heading, str]] = field(default_factory=list)  # each with its element's id

    def runs(self) -> Iterator[tuple[Paper, str]]:
        """Write each run of pages that all face one way."""
        for paper, run in arrange(self.part, self.paper, self.house.metrics):
            written = (
                self._table(fitted, paper, above) if fitted else self._block(block, paper.text_width)
                for block, fitted, above in run
            )
            yield paper, "".join(written)

    def _blocks(self, blocks: Sequence[m.Block], width: float, mark: str) -> str:
        """Write blocks whose first line has a mark hanging beside it."""
        hanging = _mark(escape(mark))
        if blocks and isinstance(first := blocks[0], m.Paragraph):
            hanging, blocks = hanging + self.writer.paragraph(first.text), blocks[1:]
            opening = f'<p class="marked"{self.writer.id(first.anchor)}>{hanging}</p>\n'
        else:
            opening = f'<p class="marked lead">{hanging}</p>\n'
        return opening + "".join(self._block(block, narrowed(width)) for block in blocks)

    def _block(self, block: m.Block, width: float) -> str:
        match block:
            case m.Heading():
                return self._heading(block)
            case m.Paragraph(text, anchor):
                return f"<p{self.writer.id(anchor)}>{self.writer.paragraph(text)}</p>\n"
            case m.ItemList(items, start):
                marks = ("•" if start is None else f"{start + n}." for n in range(len(items)))
                tag = "ul" if start is None else "ol"
                listed = (self._blocks(item, width, mark) for item, mark in zip(items, marks, strict=True))
                return f"<{tag}>{''.join(f'<li>{item}</li>' for item in listed)}</{tag}>\n"
            case m.Question(text, anchor):
                return f'<div class="question">{self._blocks([m.Paragraph(text, anchor)], width, "Q.")}</div>'
            case m.Answer(blocks):
                return f'<div class="answer">{self._blocks(blocks, width, "A.")}</div>\n'
            case m.Table():
                if not block.columns:
                    return ""
                return self._table(fit(block, self.house.metrics, width), self.paper)
            case m.Equation():
                return self._equation(block, width)
            case m.Chart():
                title = f"<figcaption>{self.writer.text(block.title)}</figcaption>" if block.title else ""
                picture = chart_svg(block, self.house, self.cache)
                return (
                    f'<div class="kept"><figure{self.writer.id(block.anchor)}>{title}{picture}</figure>'
                    f"{self._notes(block)}</div>\n"
                )

    def _heading(self, heading: m.Heading) -> str:
        id = element_id(heading.anchor) or f"heading:{element_id(self.part.id)}:{len(self.headings)}"
        self.headings.append((heading, id))
        tag, text = f"h{heading.level + 1}", self.writer.text(heading.text)
        if heading.number:
            return f'<{tag} id="{id}" class=marked>{_mark(escape(heading.number))}{text}</{tag}>\n'
        return f'<{tag} id="{id}">{text}</{tag}>\n'

    def _table(self, fitted: FittedTable, paper: Paper, above: float = 0) -> str:
        tables = TableWriter(fitted, self.writer)
        return tables.html(partial(self._notes, fitted.table), paper.text_height - above, paper.text_height)

    def _notes(self, block: m.Table | m.Chart, is_kept: bool = True) -> str:
        if not block.notes:
            return ""
        hang = note_hang(block.notes, self.house.metrics)
        unmarked = "<p class=marked>" if any(note.mark for note in block.notes) else "<p>"
        notes = "".join(
            f'<p class="marked">{_mark(escape(note.mark))}{self.writer.paragraph(note.text)}</p>'
            if note.mark
            else f"{unmarked}{self.writer.paragraph(note.text)}</p>"
            for note in block.notes
        )
        heading = '<p class="lead">Notes</p>' if has_notes_heading(block) else ""
        classes = "notes kept" if is_kept else "notes"
        return f'<div class="{classes}" style="--hang:{hang:.1f}em">{heading}{notes}</div>\n'

    def _equation(self, equation: m.Equation, width: float) -> str:
        layout = self.house.equation_layout
        lines, scale = layout.lines(equation.math, width / LARGEST_TYPE)
        html = f'<div class="equation"{self.writer.id(equation.anchor)}>'
        html += "".join(f"<p>{equation_svg(line, scale)}</p>" for line in lines) + "</div>"
        if equation.where:
            meanings = (
                f'<p class="marked">{_mark(equation_svg(layout.inline(math)))}= {self.writer.text(meaning)}</p>'
                for math, meaning in equation.where
            )
            html += f'<div class="where"><p class="lead">where</p>{"".join(meanings)}</div>'
        return html + "\n"


def _mark(html: str) -> str:
    return f'<span class="mark">{html} </span>'
