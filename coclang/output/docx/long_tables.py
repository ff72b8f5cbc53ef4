"""An exhibit's long tables, cut into one for each page.

Word repeats a table's headings just as they are, so only a table of its own can say that it is continued.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from coclang.layout.table_fit import TextMetrics
from coclang.output.docx import styles
from coclang.output.docx.flow import Flow, WordParagraph, WordSection, WordTable, paginate, placed_lines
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
    while cut := _first_cut(replace(section, flow=rest), metrics, is_first_page=begins_part and not done):
        position, row = cut
        table = rest[position]
        assert isinstance(table, WordTable) and table.continued
        head = tuple(one._replace(xml=_BOOKMARK.sub("", one.xml)) for one in table.head)
        done += [*rest[:position], replace(table, rows=table.rows[:row]), pointer(table.notes)]
        rest = [table.continued, replace(table, head=head, rows=table.rows[row:]), *rest[position + 1 :]]
    return replace(section, flow=[*done, *rest])


def _first_cut(section: WordSection, metrics: TextMetrics, is_first_page: bool) -> tuple[int, int] | None:
    """Return the place in the flow of the first table that a page would end in, and the row to begin the next."""
    if not any(isinstance(one, WordTable) and one.continued for one in section.flow):
        return None
    for line, opens_page in placed_lines(section, metrics, is_first_page):
        table = section.flow[line.position] if opens_page and line.row else None
        if isinstance(table, WordTable) and table.continued:
            breaks = [row for row in range(line.row, 0, -1) if not table.rows[row - 1].keeps_with_next]
            roomy = (
                row for row in breaks if sum(one.height for one in table.rows[row : line.row]) >= _SPARE_ROOM
            )
            return line.position, next(roomy, line.row)
    return None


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
