"""The size of the pages, and what runs round their edges. Lengths are in points."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from math import ceil

from coclang.document import model as m
from coclang.layout.fonts import Typeface
from coclang.output.html.markup import css_string, element_id

MARGIN = 72.0
MARGIN_TYPE_SIZE = 9.0
FOLIO = "Filing page "

_SIZES = {"letter": (612.0, 792.0), "legal": (612.0, 1008.0), "a4": (595.28, 841.89)}
# These four are as style.css has them.
MARGIN_LEADING = 11.0
EDGE = 36.0
LEFT_SHARE = 0.6
_NOTICE_SHARE = 0.62


@dataclass(frozen=True)
class Sheet:
    width: float
    height: float
    top: float = MARGIN
    bottom: float = MARGIN

    @property
    def text_width(self) -> float:
        return self.width - 2 * MARGIN

    @property
    def text_height(self) -> float:
        return self.height - self.top - self.bottom

    @property
    def turned(self) -> Sheet:
        return replace(self, width=self.height, height=self.width)


def line_count(text: str, size: float, room: float, face: Typeface) -> int:
    """How many lines text wraps to, erring towards too many."""
    count = 0
    for line in text.split("\n"):
        used = room
        for word in line.split(" "):
            width = size * face.width(word + " ")
            if used + width > room:
                count, used = count + ceil(width / room), 0
            used += width
    return count


@dataclass(frozen=True)
class Margins:
    """What is printed round the pages of one part."""

    document: m.Document
    id: str
    header: tuple[str, ...] = ()
    corner: tuple[str, ...] = ()
    counts_pages: bool = True

    @property
    def end_id(self) -> str:
        return f"end:{element_id(self.id)}"

    def page_name(self, run: int = 0) -> str:
        """Of a run of pages that all face one way."""
        return f"p{hashlib.sha256(element_id(self.id).encode()).hexdigest()[:10]}-{run}"

    def sheet(self, face: Typeface) -> Sheet:
        """With margins deep enough for what they hold."""
        paper = Sheet(*_SIZES[self.document.paper])

        def depth(share: float, *lines: str) -> float:
            count = line_count("\n".join(lines), MARGIN_TYPE_SIZE, share * paper.text_width, face)
            return min(max(EDGE + MARGIN_LEADING * count + 20, MARGIN), paper.width / 3)

        top = max(depth(LEFT_SHARE, *self.header), depth(1 - LEFT_SHARE, *self.corner, "Page"))
        return replace(paper, top=top, bottom=depth(_NOTICE_SHARE, self.document.notice))

    def rules(self, runs: list[Sheet], *, alone: bool) -> str:
        """`alone` is for a part laid out by itself, which has no other pages to leave out of its count."""
        corner = [css_string("".join(f"{line}\n" for line in self.corner))]
        if self.counts_pages:
            total = "counter(pages)" if alone else f'target-counter("#{self.end_id}", page)'
            # A browser knows no target-counter, and takes the first.
            corner = [f'{corner[0]} "Page " counter(page){rest}' for rest in ("", f' " of " {total}')]
        boxes = {
            "top-left": [css_string("\n".join(self.header))] if self.header else [],
            "top-right": corner if self.corner or self.counts_pages else [],
            "top-left-corner": ['"DRAFT"'] if self.document.draft else [],
            "bottom-left": [css_string(self.document.notice)] if self.document.notice else [],
        }
        if self.document.contents and self.counts_pages and not alone:
            boxes["bottom-right"] = [f'"{FOLIO}" counter(folio)']
        margins = "".join(
            f"@{box}{{{''.join(f'content:{content};' for content in contents)}}}"
            for box, contents in boxes.items()
            if contents
        )
        rules = [
            f"@page {self.page_name(run)}{{size:{sheet.width}pt {sheet.height}pt;"
            f"margin:{sheet.top}pt {MARGIN}pt {sheet.bottom}pt;{margins}}}"
            for run, sheet in enumerate(runs)
        ]
        if not alone:
            rules.append(f"@page :nth(1 of {self.page_name()}){{counter-reset:page 1}}")
        return "\n".join(rules)
