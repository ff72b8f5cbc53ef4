"""The blocks of one part as HTML."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import count

from coclang.base.escaping import escape
from coclang.document import model as m
from coclang.layout.alternatives import math_alternative
from coclang.layout.arrangement import (
    arrange,
    equation_room,
    has_notes_heading,
    is_wide_mark,
    leads_to_table,
    mark_hangs,
    narrowed,
    note_hang,
)
from coclang.layout.cache import Cache
from coclang.layout.house_style import HouseStyle
from coclang.layout.paper import Paper
from coclang.layout.table_fit import FittedTable, fit
from coclang.output.html.drawings import chart_svg, equation_svg, picture_img
from coclang.output.html.markup import TextWriter, element_id
from coclang.output.html.table_rows import class_names
from coclang.output.html.tables import TableWriter
from coclang.output.html.traces import Region

_USUAL_HANG, _USUAL_HANG_IN_TESTIMONY = 2.3, 3.2  # the ems of marks that fit, as style.css has them


@dataclass
class BlockWriter:
    part: m.Part
    paper: Paper
    house: HouseStyle
    writer: TextWriter
    cache: Cache
    headings: list[tuple[m.Heading, str]] = field(default_factory=list)  # each with its element's id
    _questions: int = 0
    _tables: Iterator[int] = field(default_factory=count)

    def runs(self) -> Iterator[tuple[Paper, str]]:
        """Write each run of pages that all face one way."""
        for paper, run in arrange(self.part, self.paper, self.house.metrics):
            leads = leads_to_table([placed.block for placed in run])
            written = (
                self._table(fitted, paper, above) if fitted else self._block(block, paper.text_width, is_lead)
                for (block, fitted, above), is_lead in zip(run, leads, strict=True)
            )
            yield paper, "".join(written)

    @cached_property
    def _hangs(self) -> dict[int, str]:
        """For questions (0) and each level of heading, the attribute that makes room for unusually wide marks."""
        usual = _USUAL_HANG_IN_TESTIMONY if self.part.kind == "testimony" else _USUAL_HANG
        hangs = mark_hangs(self.part, self.house.metrics)
        return {
            level: f' style="--hang:{hang:.1f}em"' if hang > usual else "" for level, hang in hangs.items()
        }

    def _blocks(self, blocks: Sequence[m.Block], width: float, mark: str) -> str:
        """Write blocks whose first line has a mark hanging beside it."""
        hanging, rest = _mark(escape(mark)), list(zip(blocks, leads_to_table(blocks), strict=True))
        if blocks and isinstance(first := blocks[0], m.Paragraph):
            classes = "marked lead" if rest.pop(0)[1] else "marked"
            hanging += self.writer.paragraph(first.text)
            opening = f'<p class="{classes}"{self.writer.id(first.anchor)}>{hanging}</p>\n'
        else:
            opening = f'<p class="marked lead">{hanging}</p>\n' if mark else ""
        return opening + "".join(self._block(block, narrowed(width), is_lead) for block, is_lead in rest)

    def _block(self, block: m.Block, width: float, is_lead: bool = False) -> str:
        match block:
            case m.Heading():
                return self._heading(block)
            case m.Paragraph(text, anchor, style):
                classes = " ".join(class_names(lead=is_lead, **{style: style != "plain"}))
                attributes = self.writer.id(anchor) + (f' class="{classes}"' if classes else "")
                return f"<p{attributes}>{self.writer.paragraph(text)}</p>\n"
            case m.ItemList(items, start):
                marks = ("•" if start is None else f"{start + n}." for n in range(len(items)))
                tag = "ul" if start is None else "ol"
                listed = (self._blocks(item, width, mark) for item, mark in zip(items, marks, strict=True))
                return f"<{tag}>{''.join(f'<li>{item}</li>' for item in listed)}</{tag}>\n"
            case m.Quotation(blocks):
                quoted = "".join(self._block(inner, narrowed(narrowed(width))) for inner in blocks)
                return f"<blockquote>{quoted}</blockquote>\n"
            case m.Question(text, anchor):
                self._questions += 1
                trace = self.writer.trace(Region("question", str(self._questions)))
                asked = self._blocks([m.Paragraph(text, anchor)], width, block.mark)
                return f'<div class="question"{trace}{self._hangs[0]}>{asked}</div>'
            case m.Answer(blocks):
                trace = self.writer.trace(Region("answer", str(self._questions)))
                return f'<div class="answer"{trace}{self._hangs[0]}>{self._blocks(blocks, width, block.mark)}</div>\n'
            case m.Table():
                if not block.columns:
                    return ""
                return self._table(fit(block, self.house.metrics, width), self.paper)
            case m.Equation():
                return self._equation(block, width)
            case m.Chart() | m.Picture():
                title = f"<figcaption>{self.writer.text(block.title)}</figcaption>" if block.title else ""
                picture = (
                    chart_svg(block, self.house, self.cache)
                    if isinstance(block, m.Chart)
                    else picture_img(block)
                )
                mark = self.writer.mark_chart(block) if isinstance(block, m.Chart) else ""
                return (
                    f'<div class="kept"><figure{self.writer.id(block.anchor)}{mark}>{title}{picture}</figure>'
                    f"{self._notes(block)}</div>\n"
                )

    def _heading(self, heading: m.Heading) -> str:
        id = element_id(heading.anchor) or f"heading:{element_id(self.part.id)}:{len(self.headings)}"
        self.headings.append((heading, id))
        tag, text = f"h{heading.level + 1}", self.writer.text(heading.text)
        if heading.number:
            hang, mark = self._hangs[heading.level], _mark(escape(heading.number))
            return f'<{tag} id="{id}" class=marked{hang}>{mark}{text}</{tag}>\n'
        return f'<{tag} id="{id}">{text}</{tag}>\n'

    def _table(self, fitted: FittedTable, paper: Paper, above: float = 0) -> str:
        name = fitted.table.anchor or f"table:{self.part.id}:unnamed-{next(self._tables)}"
        may_tighten = "style.css" not in self.house.templates.house  # a firm's own has no tight rows
        tables = TableWriter(fitted, self.writer, name, may_tighten)
        notes = partial(self._notes, fitted.table, trace=self.writer.trace(Region("notes", name)))
        return tables.html(notes, paper.text_height - above, paper.later_text_height)

    def _notes(self, block: m.Table | m.Chart | m.Picture, is_kept: bool = True, trace: str = "") -> str:
        if not block.notes:
            return ""
        hang, notes = note_hang(block.notes, self.house.metrics), "".join(map(self._note, block.notes))
        heading = '<p class="lead">Notes</p>' if has_notes_heading(block) else ""
        classes = "notes kept" if is_kept else "notes"
        return f'<div class="{classes}" style="--hang:{hang:.1f}em"{trace}>{heading}{notes}</div>\n'

    def _note(self, note: m.Note) -> str:
        """Write a note. A mark that is too wide to hang beside its text pushes the first line along."""
        text = self.writer.paragraph(note.text)
        if not note.mark:
            return f"<p>{text}</p>"
        if is_wide_mark(note, self.house.metrics):
            return f'<p class="marked">{escape(note.mark)}\N{EM SPACE}{text}</p>'
        return f'<p class="marked">{_mark(escape(note.mark))}{text}</p>'

    def _equation(self, equation: m.Equation, width: float) -> str:
        layout = self.house.equation_layout
        lines, scale = layout.lines(equation.math, equation_room(equation, width))
        html = f'<div class="equation"{self.writer.id(equation.anchor)}>'
        spoken = [math_alternative(equation.math), *[""] * len(lines)]  # the first line speaks for them all
        pictures = [equation_svg(line, words, scale) for line, words in zip(lines, spoken, strict=False)]
        if equation.number:
            number = f'<span class="equation-number">{equation.number}</span>'
            pictures[-1] = f'<span class="equation-body">{pictures[-1]}</span>{number}'
        html += "".join(f"<p>{picture}</p>" for picture in pictures) + "</div>"
        if equation.where:
            symbols = (
                equation_svg(layout.inline(math), math_alternative(math)) for math, _ in equation.where
            )
            meanings = (
                f'<p class="marked">{_mark(symbol)}= {self.writer.text(meaning)}</p>'
                for symbol, (_, meaning) in zip(symbols, equation.where, strict=True)
            )
            html += f'<div class="where"><p class="lead">where</p>{"".join(meanings)}</div>'
        return html + "\n"


def _mark(html: str) -> str:
    return f'<span class="mark">{html} </span>'
