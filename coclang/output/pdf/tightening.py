"""Whether to set a part tight, judged from its laid-out pages. Only a typesetting process imports this.

Amounts are in pages. A stretch is a run of pages that the text flows through, with no break that was asked for.
"""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from weasyprint.formatting_structure import boxes

from coclang.output.pdf.set_lines import classes_of

_GAP = 0.65  # a page less full than this, with more to follow, has a gap
_STRANDED = 0.25  # and a last page less full than this has a stranded tail
_TAIL = 0.65  # the most that is worth pulling back
_GAIN, _GAIN_IN_TESTIMONY = 0.13, 0.05  # the share of their height that pages lose when set tight
_MOST_PAGES = 20  # that are laid out twice


class _Page(NamedTuple):
    full: float
    opening: float  # the height of the block that begins it, if that may not be broken


def may_gain(pages: Sequence[Any]) -> bool:
    """Whether the pages have a gap, or a tail that the pages before it might take in."""
    if not 1 < len(pages) <= _MOST_PAGES:
        return False
    is_testimony = any("testimony" in classes_of(box) for box in _edge(pages[0], 0))
    gain, most = (_GAIN_IN_TESTIMONY, _STRANDED) if is_testimony else (_GAIN, _TAIL)
    return any(
        min(page.full for page in earlier) < _GAP or (last.full < most and _may_take_in(earlier, last, gain))
        for *earlier, last in _stretches(pages)
        if earlier
    )


def _may_take_in(earlier: Sequence[_Page], last: _Page, gain: float) -> bool:
    """Whether tighter pages have room for the last. Room is lost if the next page's first block is too tall for it."""
    room = 0.0
    for page in earlier:
        if room < (1 - gain) * page.opening:
            room = 0.0
        room += 1 - (1 - gain) * page.full
    return room > (1 - gain) * last.full


def waste(pages: Sequence[Any]) -> int:
    """Count the pages, and count again each that has a gap or a stranded tail."""
    faults = (
        sum(page.full < _GAP for page in earlier) + (last.full < _STRANDED)
        for *earlier, last in _stretches(pages)
        if earlier
    )
    return len(pages) + sum(faults)


def _stretches(pages: Sequence[Any]) -> list[list[_Page]]:
    """Measure each page, stretch by stretch."""
    stretches: list[list[_Page]] = []
    for before, page in zip([None, *pages], pages, strict=False):
        if before is None or _is_break_forced(before, page):
            stretches.append([])
        stretches[-1].append(_Page(_fullness(page), _opening(page)))
    return stretches


def _is_break_forced(before: Any, page: Any) -> bool:
    running_on = [box.element for box in _edge(before, -1)]
    opening = (box for box in _edge(page, 0) if box.element not in running_on)
    return before.width != page.width or any(box.style["break_before"] == "page" for box in opening)


def _edge(page: Any, end: int) -> Iterator[Any]:
    """Yield the blocks with which a page begins (0) or ends (-1), from the outermost in."""
    box = page._page_box.children[0]
    while isinstance(box, boxes.BlockBox):
        yield box
        box = box.children[end] if box.children else None


def _opening(page: Any) -> float:
    whole = (box for box in _edge(page, 0) if box.style["break_inside"] == "avoid")
    return float(next((box.height for box in whole), 0)) / max(float(page._page_box.height), 1)


def _fullness(page: Any) -> float:
    """Return the share of a page's height that its text, pictures and footnotes take."""
    box = page._page_box
    bottoms = (
        one.position_y + one.height
        for one in box.children[0].descendants()
        if isinstance(one, boxes.LineBox | boxes.ReplacedBox)
    )
    used = max(bottoms, default=box.content_box_y()) - box.content_box_y()
    areas = (one for one in box.children if isinstance(one, boxes.FootnoteAreaBox) and one.children)
    return float(used + sum(area.margin_height() for area in areas)) / max(float(box.height), 1)
