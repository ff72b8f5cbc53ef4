"""Long tables, cut into one for each page.

Word repeats a table's headings just as they are, so only a table of its own can say that it is continued.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from coclang.layout.table_fit import TextMetrics
from coclang.output.docx import styles
from coclang.output.docx.flow import (
    Flow,
    PageLine,
    WordParagraph,
    WordSection,
    WordTable,
    paginate,
    placed_lines,
)
from coclang.output.docx.markup import field, run

# In points: what is left free at the foot of a page, for the pointer and for any error in the estimate.
_SPARE_ROOM = 26.0
_BOOKMARK = re.compile("<w:bookmark(?:Start|End) [^>]*/>")  # each may be in the file only once


def pointer(notes: str, page: int = 0) -> WordParagraph:
    """Say that a table goes on, and give the page of the bookmark of its notes, if it has any."""
    content = run("The table continues on the next page.")
    if notes:
        content += run(" Its notes are on page ") + field(f"PAGEREF {notes}", str(page)) + run(".")
    return WordParagraph(styles.POINTER, content, points_to=notes)


def with_tables_cut(section: WordSection, metrics: TextMetrics, begins_part: bool) -> WordSection:
    done: Flow = []
    rest = section.flow
    while line := _first_line_over(replace(section, flow=rest), metrics, begins_part and not done):
        before, table, after = rest[: line.position], rest[line.position], rest[line.position + 1 :]
        assert isinstance(table, WordTable) and table.continued
        row, lead = _roomy_break(table, line.row), _lead_in(before)
        if not row and len(lead) < len(before):  # too little of it fits, so all of it goes over
            done += before[: -len(lead)]
            rest = [lead[0].but(starts_page=True), *lead[1:], table, *after]
            continue
        done += [
            *before,
            replace(table, rows=table.rows[: row or line.row]),
            *([pointer(table.notes)] if row else []),
        ]
        head = tuple(one._replace(xml=_BOOKMARK.sub("", one.xml)) for one in table.head)
        rest = [table.continued, replace(table, head=head, rows=table.rows[row or line.row :]), *after]
    return replace(section, flow=[*done, *rest])


def _first_line_over(section: WordSection, metrics: TextMetrics, is_first_page: bool) -> PageLine | None:
    """Return the first row that would begin a page in the middle of a table that may be cut."""
    tables = {place for place, one in enumerate(section.flow) if isinstance(one, WordTable) and one.continued}
    lines = placed_lines(section, metrics, is_first_page) if tables else ()
    return next(
        (line for line, opens_page in lines if opens_page and line.row and line.position in tables), None
    )


def _roomy_break(table: WordTable, last: int) -> int:
    """Return the last row that may begin a page and leave room for a pointer, or 0 if none does."""
    breaks = (row for row in range(last, 0, -1) if not table.rows[row - 1].keeps_with_next)
    return next((row for row in breaks if sum(one.height for one in table.rows[row:last]) >= _SPARE_ROOM), 0)


def _lead_in(before: Flow) -> list[WordParagraph]:
    """Return a table's title, with the headings and words that keep to its page."""
    lead: list[WordParagraph] = []
    for one in reversed(before):
        if not (isinstance(one, WordParagraph) and one.style.keeps_with_next):
            break
        lead.insert(0, one)
    return lead


def with_pointers_filled(sections: Sequence[WordSection], metrics: TextMetrics) -> list[WordSection]:
    """Give each pointer the page that it shows until Word updates its field."""
    if not any(
        isinstance(one, WordParagraph) and one.points_to for section in sections for one in section.flow
    ):
        return list(sections)
    pages = paginate(sections, metrics).of_bookmark

    def filled(one: WordParagraph | WordTable) -> WordParagraph | WordTable:
        return (
            pointer(one.points_to, pages[one.points_to])
            if isinstance(one, WordParagraph) and one.points_to
            else one
        )

    return [replace(section, flow=list(map(filled, section.flow))) for section in sections]
