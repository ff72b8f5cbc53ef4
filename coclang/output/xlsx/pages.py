"""How a sheet opens on the screen, and how it prints."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from coclang.document.model import Document
from coclang.output.xlsx.sheets import Worksheet
from coclang.output.xlsx.sizes import Sizes

# Excel's code for each paper, and its sides in points.
_PAPERS = {"letter": (1, 612, 792), "legal": (5, 612, 1008), "a4": (9, 595, 842)}
_SIDE, _END = 0.6, 0.8  # margins, in inches
_UPRIGHT_WIDTH, _WIDEST_PAGE = 125, 205  # in characters
_CHARACTER = 5.6  # in points, with its share of the space between columns
_LONG_TABLE, _LOWEST_FROZEN_ROW = 25, 10
_LEAST_START = 0.25  # of a page, for a table that needs more than one


def set_up(page: Any, sheet: Worksheet, sizes: Sizes, document: Document) -> None:
    """Set up a sheet's view and pages. A table that has it to itself keeps its headings in view."""
    width = sum(sizes.widths)
    page.hide_gridlines(2)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    first, last, _ = sheet.headings[-1] if sheet.headings else (0, 0, 0)
    keys = min((count for _, _, count in sheet.headings if count), default=0)
    is_long = bool(sheet.headings) and (sheet.row - last > _LONG_TABLE or sheet.row > _LONG_TABLE > first)
    if len(sheet.headings) == 1 and last < _LOWEST_FROZEN_ROW and (is_long or width > _WIDEST_PAGE):
        page.freeze_panes(last + 1, keys if width > _UPRIGHT_WIDTH else 0)
    else:
        page.freeze_panes(sheet.frozen_rows or (2 if sheet.title else 1), 0)
    if is_long and not any(row > last for row in sheet.charts):
        page.repeat_rows(first, last)  # only the last table's, since they head every later page
    if keys and width > _WIDEST_PAGE:
        page.repeat_columns(0, keys - 1)
    code, across, down = _PAPERS[document.paper]
    page.set_paper(code)
    if width > _UPRIGHT_WIDTH:
        page.set_landscape()
        across, down = down, across
    pages_across = math.ceil(width / _WIDEST_PAGE)
    page.fit_to_pages(pages_across, 0)
    page.set_margins(left=_SIDE, right=_SIDE, top=_END, bottom=_END)
    scale = min(pages_across * (across - 144 * _SIDE) / (width * _CHARACTER), 1)
    page.set_h_pagebreaks(_breaks(sheet, sizes, (down - 144 * _END) / scale))
    if sheet.printed_rows:
        page.print_area(0, 0, sheet.printed_rows - 1, len(sizes.widths) - 1)
    marking = document.marking
    legend = f"&C&8&B {_for_margin(marking.legend)}" if marking else ""
    page.set_header(f"&L&8 {_for_margin(document.title)}{legend}&R&8 {_for_margin(sheet.label) or '&A'}")
    if marking and marking.tint:
        page.set_tab_color(marking.tint)
    page.set_footer(f"&L&8 {_for_margin(document.notice)}&R&8 Page &P of &N")


def _breaks(sheet: Worksheet, sizes: Sizes, room: float) -> list[int]:
    """Return the rows that start a page, so that a table which fits on one is not split."""
    breaks, used = [], 0.0
    for place, (start, end) in enumerate(pairwise([0, *sheet.starts, sheet.row])):
        height = sizes.height_of(range(start, end))
        needed = height if height <= room else _LEAST_START * room
        if place > 1 and used + needed > room and used > _LEAST_START * room:
            breaks.append(start)
            used = 0
        used = (used + height) % room
    return breaks


def _for_margin(text: str) -> str:
    return " ".join(text.split())[:100].replace("&", "&&")
