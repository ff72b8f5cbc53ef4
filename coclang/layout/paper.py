"""The size of the pages, and what runs round their edges. Lengths are in points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import Margins, as_listed
from coclang.layout.fonts import Typeface

MARGIN = 72.0
MARGIN_TYPE_SIZE = 9.0
RUNNING_TITLE_SIZE, RUNNING_TITLE_GAP = 10.0, 9.0
SLIDE_HEADING = 35.0  # the height of its first line, which stands in the top margin

_SIZES = {"letter": (612.0, 792.0), "legal": (612.0, 1008.0), "a4": (595.28, 841.89)}
# These four are as style.css has them.
MARGIN_LEADING = 11.0
EDGE = 36.0
LEFT_SHARE = 0.6
_NOTICE_SHARE = 0.62
_BOLDER = 1.08  # how much wider bold type is, at most


@frozen
class Paper:
    width: float
    height: float
    top: float = MARGIN
    bottom: float = MARGIN
    running_title: float = 0  # the height that it takes from each page but the first

    @property
    def text_width(self) -> float:
        return self.width - 2 * MARGIN

    @property
    def text_height(self) -> float:
        return self.height - self.top - self.bottom

    @property
    def later_text_height(self) -> float:
        return self.text_height - self.running_title

    @property
    def is_turned(self) -> bool:
        return self.width > self.height

    @property
    def turned(self) -> Paper:
        return replace(self, width=self.height, height=self.width)


_SLIDE = Paper(640.0, 360.0, top=30.0 + SLIDE_HEADING, bottom=61.0)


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


def paper_of(document: m.Document, margins: Margins, face: Typeface) -> Paper:
    """Return the document's paper, with margins deep enough for what they hold."""
    if margins.is_slide:
        return _SLIDE
    paper = Paper(*_SIZES[document.paper])

    def depth(share: float, *lines: str) -> float:
        count = line_count("\n".join(lines), MARGIN_TYPE_SIZE, share * paper.text_width, face)
        return min(max(EDGE + MARGIN_LEADING * count + 20, MARGIN), paper.width / 3)

    top = max(depth(LEFT_SHARE, *margins.header), depth(1 - LEFT_SHARE, *margins.corner, "Page"))
    paper = replace(paper, top=top, bottom=depth(_NOTICE_SHARE, margins.notice))
    if not margins.running_title:
        return paper
    lines = line_count(margins.running_title, _BOLDER * RUNNING_TITLE_SIZE, paper.text_width, face)
    return replace(paper, running_title=min(lines * MARGIN_LEADING + 3, paper.width / 6))


def label_room(parts: Sequence[m.Part], face: Typeface) -> float:
    """Return the ems that these parts' labels need in a list of them."""
    return max((face.width(part.label) for part in as_listed(parts)), default=0) + 1.5
