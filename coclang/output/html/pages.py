"""Parts as HTML, through the templates: each by itself for the PDF, or all in one file for a browser."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

from markupsafe import Markup

from coclang.base.diagnostics import refuse
from coclang.base.escaping import blank_unprintable, escape
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import Margins, contents_of, front_matter, listed_title, margins_of
from coclang.document.templates import FOLDER
from coclang.layout.fonts import REGULAR
from coclang.layout.line_breaks import balanced
from coclang.layout.paper import Paper, label_room, paper_of
from coclang.output.html.blocks import BlockWriter
from coclang.output.html.markup import TextWriter, part_id
from coclang.output.html.page_rules import end_id, page_name, page_rules
from coclang.output.html.traces import Trace
from coclang.output.writer import WriteRequest
from coclang.wording.text import PageOf

_COVER_TITLE_WIDTH = 432 / 22  # ems, as style.css has it
_ACTIVE = re.compile(r"<(script|meta|link|base|iframe|frame|object|embed|form)\b", re.IGNORECASE)
# The lines of a list that a page holds, and that it holds when they are crowded. A title page has room for fewer.
_LIST_LINES, _CROWDED_LINES, _TITLE_LINES = 36, 44, 10


@frozen
class ContentsEntry:
    """A line of a table of contents."""

    label: str
    title: str
    target: str
    page: str = ""  # empty where the style sheet counts the pages
    level: int = 1


@frozen
class HtmlSection:
    html: str
    rules: str  # the CSS that is its alone
    traces: Sequence[Trace] = ()
    figures: Sequence[m.Figure] = ()  # those that are marked for a script

    @cached_property
    def letters(self) -> frozenset[str]:
        return frozenset(self.html + self.rules)


class SectionWriter:
    def __init__(self, request: WriteRequest, *, alone: bool, links_everywhere: bool = False) -> None:
        """`alone` is whether each section is laid out by itself; `links_everywhere`, even to parts yet to come."""
        self.request, self.document, self.house, self.alone = request, request.document, request.house, alone
        self._targets = None if links_everywhere else frozenset(m.anchors_in(self.document.parts))

    def cover(self) -> HtmlSection:
        title = balanced(self.document.title, _COVER_TITLE_WIDTH, self.house.metrics.bold)
        return self._front("cover", title_lines=m.plain(title).split("\n"))

    def contents(self, first_pages: Mapping[str, int]) -> HtmlSection:
        groups = [
            (heading, [_entry(part, str(first_pages.get(part.id, ""))) for part in group])
            for heading, group in contents_of(self.request.parts, self.document)
        ]
        is_crowded = sum(len(entries) + 2 for _, entries in groups) > _LIST_LINES
        return self._front(
            "contents", groups=groups, hang=self._hang(self.request.parts), is_crowded=is_crowded
        )

    def part(self, part: m.Part, pages: Mapping[PageOf, str] | None = None) -> HtmlSection:
        request = self.request
        if not request.reuse.is_on:
            return self._part(part, pages)
        is_public = bool(self.document.marking and self.document.marking.is_public)
        slot = ("html", self._positions.get(part.id), self.alone, request.marks_figures, is_public)
        stamp = (part, dict(pages or {}), self._surroundings)
        return request.reuse.get(slot, stamp, lambda: self._part(part, pages))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {part.id: position for position, part in enumerate(self.document.parts)}

    @cached_property
    def _surroundings(self) -> object:
        """All that a part's HTML depends on, but for the part. A firm's templates may read any other part."""
        house, document = self.house.templates.house, self.document
        if not any(name.lower().endswith(".html") for name in house):
            document = replace(document, parts=tuple(replace(part, blocks=()) for part in document.parts))
        return document, self._targets, house

    def _part(self, part: m.Part, pages: Mapping[PageOf, str] | None) -> HtmlSection:
        margins = margins_of(self.document, part)
        # A tagged figure needs a cell of its own.
        draws_figures = self.alone and self.house.is_default and not self.document.accessible
        writer = TextWriter(
            self._targets,
            self.house.metrics,
            {part.anchor},
            draws_figures,
            is_paged=self.alone,
            pages=pages or {},
            marks_figures=self.request.marks_figures,
        )
        blocks = BlockWriter(part, self._paper(margins), self.house, writer, self.request.cache)
        papers, runs = map(list, zip(*blocks.runs(), strict=True))
        end = "" if self.alone else _end(margins)
        if len(runs) > 1:  # the end must be on the last run's pages
            runs[-1], end = runs[-1] + end, ""
        later = (_run(margins, number, papers[number], runs[number]) for number in range(1, len(runs)))
        front, body = front_matter(self.document, part), Markup(runs[0] + "".join(later))
        if "testimony.html" in self.house.templates.house:  # a firm's title page stays a page
            front = replace(front, is_short=False)
        context: dict[str, object] = {"part": part, "front_matter": front, "body": body}
        if isinstance(part, m.Testimony):
            context["exhibits"] = list(map(_entry, front.exhibits))
            context["hang"] = self._hang(front.exhibits)
            context["exhibits_heading"] = front.exhibits_heading
            context["headings"] = [
                ContentsEntry(heading.number, m.plain(heading.text), target, level=heading.level)
                for heading, target in blocks.headings
            ]
            # Lists that run over their page have the testimony follow them, where it would begin a new one.
            listed = (
                *blocks.headings,
                *front.exhibits,
                *front.forum,
                *front.proceeding * 2,
                *front.subtitles,
            )
            context["is_crowded"] = _TITLE_LINES + len(listed) > _LIST_LINES
            context["is_overflowing"] = _TITLE_LINES + len(listed) > _CROWDED_LINES
            context["oath"] = [Markup(writer.text(paragraph.text)) for paragraph in part.verification]
        html, folios = self._render(part.kind, context) + end, self.document.contents and not self.alone
        rules = page_rules(margins, papers, alone=self.alone, folios=folios) + "".join(sorted(writer.rules))
        names = f' data-label="{escape(part.label)}" data-title="{escape(listed_title(part))}"'
        section = self._section(
            part.kind, part_id(part), margins, papers[0], html, names if writer.marks_figures else ""
        )
        return HtmlSection(section, rules, writer.traces, writer.figures)

    def frames(self, part: m.Attachment, turned: Sequence[bool]) -> HtmlSection:
        """Make labeled pages with nothing on them, for those of an outside PDF to be set on."""
        margins = margins_of(self.document, part)
        paper = self._paper(margins)
        papers = [paper.turned if is_turned else paper for is_turned in turned]
        html = "".join(_run(margins, number, one, "&nbsp;") for number, one in enumerate(papers))
        section = self._section(part.kind, part_id(part), margins, papers[0], html)
        return HtmlSection(section, page_rules(margins, papers, alone=True))

    def _hang(self, parts: Sequence[m.Part]) -> str:
        return f"{label_room(parts, self.house.typeface(REGULAR)):.1f}em"

    def _paper(self, margins: Margins) -> Paper:
        return paper_of(self.document, margins, self.house.typeface(REGULAR))

    def _front(self, kind: Literal["cover", "contents"], **context: object) -> HtmlSection:
        margins = margins_of(self.document, kind)
        paper = self._paper(margins)
        html = self._section(kind, f"front:{kind}", margins, paper, self._render(kind, context))
        return HtmlSection(html, page_rules(margins, [paper], alone=self.alone))

    def _render(self, kind: str, context: Mapping[str, object]) -> str:
        shared = {
            "document": self.document,
            "logo": self.house.logo,
            "front_matter": front_matter(self.document),
        }
        html = self.house.templates.render(f"{kind}.html", {**shared, **context})
        if active := _ACTIVE.search(html):
            raise refuse(f"{FOLDER}/{kind}.html writes a <{active[1]}> element, which a document cannot have")
        return blank_unprintable(html)

    def _section(self, kind: str, id: str, margins: Margins, paper: Paper, html: str, names: str = "") -> str:
        attributes = f'class="{_classes(kind, paper)}" id="{id}"{names}'
        if not self.alone:
            # A screen has no margins to print these in.
            marks = [*margins.corner, margins.notice, margins.draft_mark]
            html = self.legend(margins.legend) + html
            lines = "".join(f"<span>{escape(mark)}</span>" for mark in marks if mark)
            html = f'<header class="corner">{lines}</header>{html}'
        tint = (
            self.document.marking.tint if self.document.marking and margins.legend and not self.alone else ""
        )
        style = f"page:{page_name(margins)}{f';background:{tint}' if tint else ''}"
        return f'<section {attributes} style="{style}">{html}</section>\n'

    @staticmethod
    def legend(lines: Sequence[str]) -> str:
        """Write a legend. Its style is its own, so that no house style can leave it out."""
        style = "display:block;margin:6pt 0;text-align:center;font-size:10pt;font-weight:bold"
        return "".join(f'<p class="legend" style="{style}">{escape(line)}</p>' for line in lines)

    def file(self, body: str, css: str, head: str = "") -> str:
        return (
            f'<!DOCTYPE html>\n<html lang="{self.document.language_tag}">'
            f'<head><meta charset="utf-8">{head}<style>{css}</style></head>\n<body>{body}</body></html>\n'
        )


def _entry(part: m.Part, page: str = "") -> ContentsEntry:
    return ContentsEntry(part.label, listed_title(part), part_id(part), page)


def _classes(kind: str, paper: Paper) -> str:
    return f"{kind} turned" if paper.is_turned else kind


def _run(margins: Margins, number: int, paper: Paper, html: str) -> str:
    return f'<div class="{_classes("run", paper)}" style="page:{page_name(margins, number)}">{html}</div>'


def _end(margins: Margins) -> str:
    """Make the element that a corner label looks for, to know how many pages its part has."""
    return f'<div class="end" id="{end_id(margins)}"></div>'
