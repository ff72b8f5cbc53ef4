"""Parts as HTML, through the templates: each by itself for the PDF, or all in one file for a browser."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.templates import FOLDER
from coclang.layout.cache import Cache
from coclang.layout.fonts import FALLBACK, ITALIC, REGULAR
from coclang.layout.house_style import House
from coclang.layout.paper import Margins, Sheet
from coclang.layout.part_names import (
    contents_margins,
    cover_margins,
    exhibits_of,
    group_of,
    grouped,
    label_room,
    listed_title,
    margins_of,
)
from coclang.output.html.blocks import BlockWriter
from coclang.output.html.markup import Writer, anchors_in, escape, language_of, part_id, printable

_KINDS = {m.Exhibit: "exhibit", m.Attachment: "attachment", m.Testimony: "testimony", m.Letter: "letter"}
# Whatever a firm's templates put in the file, a browser runs nothing and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'"
_ACTIVE = re.compile(r"<(script|meta|link|base|iframe|frame|object|embed|form)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A line of a table of contents."""

    label: str
    title: str
    target: str
    page: str = ""  # empty where the style sheet counts the pages
    level: int = 1


@dataclass(frozen=True)
class Section:
    html: str
    rules: str  # the CSS that is its alone


@dataclass
class Composer:
    document: m.Document
    house: House
    cache: Cache
    alone: bool  # whether each section is to be laid out by itself

    def __post_init__(self) -> None:
        anchors = (anchor for part in self.document.parts for anchor in anchors_in(part))
        self._targets = frozenset(anchors) - {""}

    def cover(self) -> Section:
        return self._front("cover", cover_margins(self.document))

    def contents(self, parts: Sequence[m.Part], first_pages: Mapping[str, int]) -> Section:
        groups = [
            (heading, [_entry(part, str(first_pages.get(part.id, ""))) for part in group])
            for heading, group in grouped(parts)
        ]
        margins = contents_margins(self.document)
        return self._front("contents", margins, groups=groups, hang=self._hang(parts))

    def part(self, part: m.Part) -> Section:
        margins = margins_of(part, self.document)
        writer = Writer(self._targets, {part.anchor}, draws_figures=self.alone and self.house.is_ours)
        blocks = BlockWriter(part, self._sheet(margins), self.house, writer, self.cache)
        runs = blocks.runs()
        if not self.alone and len(runs) > 1:
            runs[-1] = replace(runs[-1], html=runs[-1].html + _end(margins))
        later = (_run(margins, number, run.sheet, run.html) for number, run in enumerate(runs) if number)
        context: dict[str, object] = {"part": part, "body": Markup(runs[0].html + "".join(later))}
        if isinstance(part, m.Testimony):
            exhibits = exhibits_of(part, self.document)
            context["exhibits"], context["hang"] = list(map(_entry, exhibits)), self._hang(exhibits)
            context["exhibits_heading"] = next(filter(None, map(group_of, exhibits)), "Exhibits")
            context["headings"] = [
                Entry(heading.number, m.plain(heading.text), target, level=heading.level)
                for heading, target in blocks.headings
            ]
            context["oath"] = [Markup(writer.text(paragraph.text)) for paragraph in part.verification]
        kind = _KINDS.get(type(part), "report")
        html = self._render(kind, context) + _end(margins) * (not self.alone and len(runs) == 1)
        rules = margins.rules([run.sheet for run in runs], alone=self.alone) + "".join(sorted(writer.rules))
        return Section(self._section(kind, part_id(part), margins, runs[0].sheet, html), rules)

    def frames(self, part: m.Attachment, turned: Sequence[bool]) -> Section:
        """Labelled pages with nothing on them, for those of an outside PDF to be set on."""
        margins = margins_of(part, self.document)
        sheet = self._sheet(margins)
        sheets = [sheet.turned if is_turned else sheet for is_turned in turned]
        html = "".join(_run(margins, number, one, "&nbsp;") for number, one in enumerate(sheets))
        section = self._section("attachment", part_id(part), margins, sheets[0], html)
        return Section(section, margins.rules(sheets, alone=True))

    def page(self, section: Section) -> str:
        return self._file("", section.rules, section.html)

    def whole(self, parts: Sequence[m.Part], *, with_front: bool) -> str:
        sections = [
            *([self.cover()] if with_front and self.document.cover else []),
            *([self.contents(parts, {})] if with_front and self.document.contents else []),
            *map(self.part, parts),
        ]
        body = self.house.embed_in_html("".join(section.html for section in sections))
        rules = "\n".join(section.rules for section in sections)
        css = self.house.style_sheet
        if set(body + rules) - {"\n"} <= self.house.typeface(ITALIC).glyphs.keys():
            css = re.sub(rf"@font-face\s*{{[^{{}}]*{re.escape(FALLBACK)}[^{{}}]*}}", "", css)
        head = (
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self.document.title)}</title>"
        )
        return self._file(head, self.house.embed_in_css(css).replace("</", r"<\/") + rules, body)

    def _hang(self, parts: Sequence[m.Part]) -> str:
        return f"{label_room(parts, self.house.typeface(REGULAR)):.1f}em"

    def _sheet(self, margins: Margins) -> Sheet:
        return margins.sheet(self.house.typeface(REGULAR))

    def _front(self, kind: str, margins: Margins, **context: object) -> Section:
        sheet = self._sheet(margins)
        html = self._section(kind, f"front:{kind}", margins, sheet, self._render(kind, context))
        return Section(html, margins.rules([sheet], alone=self.alone))

    def _render(self, kind: str, context: Mapping[str, object]) -> str:
        shared = {"document": self.document, "logo": self.house.logo}
        html = self.house.templates.render(f"{kind}.html", {**shared, **context})
        if active := _ACTIVE.search(html):
            raise refuse(f"{FOLDER}/{kind}.html writes a <{active[1]}> element, which a document cannot have")
        return printable(html)

    def _section(self, kind: str, id: str, margins: Margins, sheet: Sheet, html: str) -> str:
        attributes = f'class="{kind}{" turned" * (sheet.width > sheet.height)}" id="{id}"'
        if not self.alone:
            # A screen has no margins to print these in.
            marks = [*margins.corner, self.document.notice, "DRAFT" * self.document.draft]
            lines = "".join(f"<span>{escape(mark)}</span>" for mark in marks if mark)
            html = f'<header class="corner">{lines}</header>{html}'
        return f'<section {attributes} style="page:{margins.page_name()}">{html}</section>\n'

    def _file(self, head: str, css: str, body: str) -> str:
        return (
            f'<!DOCTYPE html>\n<html lang="{language_of(self.document)}">'
            f'<head><meta charset="utf-8">{head}<style>{css}</style></head>\n<body>{body}</body></html>\n'
        )


def _entry(part: m.Part, page: str = "") -> Entry:
    return Entry(part.label, listed_title(part), part_id(part), page)


def _run(margins: Margins, number: int, sheet: Sheet, html: str) -> str:
    turned = " turned" * (sheet.width > sheet.height)
    return f'<div class="run{turned}" style="page:{margins.page_name(number)}">{html}</div>'


def _end(margins: Margins) -> str:
    """What a corner label looks for, to know how many pages its part has."""
    return f'<div class="end" id="{margins.end_id}"></div>'
