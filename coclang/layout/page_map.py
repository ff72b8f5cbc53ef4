"""The page map: what each line of a PDF says, and where each figure, question and line of a table is printed.

`Publication.page_map` gives a filing's, and a PDF's `Rendered` carries its own. Every lookup returns lines in
the order of the PDF, and none if there is no such thing.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from itertools import groupby

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.document import model as m
from coclang.wording.text import PageOf


@frozen(slots=True)
class PrintedLine:
    """All that stands on one baseline between the margins. The cells of a row are parted by a space."""

    part: str  # its ID, or ":cover" or ":contents"
    page: int  # from 1 in the part, as the corner label has it
    pdf_page: int  # from 1 in the whole PDF
    row: int  # from 1 at the top of the page
    number: int | None  # in the margin of testimony
    baseline: float  # in points from the foot of the page
    text: str  # an equation's is its text alternative
    anchors: tuple[str, ...] = ()  # those that begin here
    figures: tuple[m.Figure, ...] = ()  # likewise
    question: int | None = None  # from 1 in the part, on each line of a question and of its answer
    is_answer: bool = False
    table: str = ""  # the anchor of the table whose title, headings, rows or notes it is among
    is_note: bool = False  # of that table
    table_lines: tuple[str, ...] = ()  # its row's number, as "13"; blocks side by side give several


@frozen
class PageMap:
    lines: tuple[PrintedLine, ...] = ()
    extents: Mapping[str, range] = field(default_factory=dict)  # each part's pages in the whole PDF
    citations: Mapping[str, Mapping[PageOf, str]] = field(default_factory=dict)  # the pages that each cites

    def of_part(self, part: str) -> list[PrintedLine]:
        return [line for line in self.lines if line.part == part]

    def on_page(self, part: str, page: int) -> list[PrintedLine]:
        return [line for line in self.lines if (line.part, line.page) == (part, page)]

    def at(self, part: str, page: int, number: int) -> list[PrintedLine]:
        """Find "page 7, line 12" of testimony."""
        return [line for line in self.on_page(part, page) if line.number == number]

    def of_table_line(self, part: str, number: str) -> list[PrintedLine]:
        """Find "Exhibit I-A, line 8". Outside exhibits each table counts its own lines, so see `table` too."""
        return [line for line in self.lines if line.part == part and number in line.table_lines]

    def of_anchor(self, anchor: str) -> list[PrintedLine]:
        """Find the line at which an anchor begins, or for a table's anchor all the lines before its notes."""
        if not anchor:
            return []
        return [
            line
            for line in self.lines
            if anchor in line.anchors or (line.table == anchor and not line.is_note)
        ]

    def of_figure(self, node: str, key: str | None = None) -> list[PrintedLine]:
        """Find where a line's value is printed, or the cell of a column that has this key, or else any cell."""
        return [
            line
            for line in self.lines
            if any(figure.node == node and key in (None, figure.key) for figure in line.figures)
        ]

    def of_question(self, part: str, question: int) -> list[PrintedLine]:
        return [line for line in self._exchange(part, question) if not line.is_answer]

    def of_answer(self, part: str, question: int) -> list[PrintedLine]:
        """Find an answer with its tables and lists, but not its footnotes."""
        return [line for line in self._exchange(part, question) if line.is_answer]

    def _exchange(self, part: str, question: int) -> list[PrintedLine]:
        return [line for line in self.lines if (line.part, line.question) == (part, question)]


def pages_named(pages: Iterable[int]) -> str:
    """Name some pages: "page 4", or "pages 2–4 and 7"."""
    ordered = sorted(set(pages))
    runs = ([page for _, page in run] for _, run in groupby(enumerate(ordered), lambda one: one[1] - one[0]))
    named = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"{'page' if len(ordered) == 1 else 'pages'} {join(named)}"


def lines_named(lines: Sequence[PrintedLine]) -> str:
    """Cite lines that follow one another: "page 3, lines 4–9", or "page 3, line 20, to page 4, line 2"."""
    numbered = [line for line in lines if line.number]
    if not numbered:
        return pages_named(line.page for line in lines)
    first, last = numbered[0], numbered[-1]
    if first.page != last.page:
        return f"page {first.page}, line {first.number}, to page {last.page}, line {last.number}"
    span = f"line {first.number}" if first is last else f"lines {first.number}–{last.number}"
    return f"page {first.page}, {span}"
