"""Where a table may break between pages. Heights are in ems of its type, and err towards too tall."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, zip_longest
from math import ceil
from typing import NamedTuple

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.dollar_signs import with_dollar_signs
from coclang.layout.paper import line_count
from coclang.layout.table_fit import PADDING, SMALL, FittedTable, Panel, TextMetrics

# As style.css has them.
LEADING = 1.25
_ROW = LEADING + 0.2
_TALL_ROW = _ROW + 0.5
_TIGHTER = 0.18  # what each row gives up in a table that is set tight
_NOTE_SIZE, _NOTE_LEADING, _AROUND_NOTES = 8.5, 11.0, 22.0  # points

_LONGEST_RUN = 20  # of rows that are kept on one page
_FIRST_LINES, _LAST_LINES = 3, 5  # whose rows stay together
_LETTERS_IN_A_LINE = 40  # of a cell, roughly
_TAIL = 0.4  # of a page of blocks: to save a last page with fewer rows than this, the table is set tight
_LEAST_DEPTH = 5  # rows in each block of a last page
_SHORT = 0.4  # of a page: a table shorter than this is not broken
_FEW_ROWS, _MOST_OF_A_PAGE = 15, 0.7  # nor is one of few rows under deep headings


Blocks = Sequence[Sequence[m.Row]]


class Piece(NamedTuple):
    """One of the tables that a panel prints as."""

    blocks: Blocks  # side by side
    is_whole: bool  # it stays on one page
    is_tight: bool = False
    is_filled: bool = False  # it was cut to fill its page, so to tighten it further would only leave a gap


@frozen
class TableBreaker:
    fitted: FittedTable
    panel: Panel
    may_tighten: bool = False  # it is set by our own style sheet, whose heights are known closely

    def pieces(self, room: float, page_room: float) -> list[Piece]:
        """Cut the panel into pieces. `room` is the points left on its first page, and `page_room` on the others."""
        table = self.fitted.table
        if self.fitted.blocks == 1:
            ems = (_SHORT if len(table.rows) > _FEW_ROWS else _MOST_OF_A_PAGE) * page_room / self.fitted.size
            is_whole = len(table.rows) * _ROW < ems and self.height() < ems
            return [Piece(with_dollar_signs(table, [table.rows]), is_whole)]
        pages, is_tight = list(self._pages_of_blocks(room, page_room)), False
        if self.may_tighten and len(pages[-1][0]) * _ROW * self.fitted.size < _TAIL * page_room:
            tight = list(self._pages_of_blocks(room, page_room, _TIGHTER))
            if len(tight) < len(pages):
                pages, is_tight = tight, True
        return [
            Piece(with_dollar_signs(table, blocks), True, is_tight, blocks is not pages[-1])
            for blocks in pages
        ]

    def height(self) -> float:
        """The height of the panel in one block."""
        return self._head() + sum(map(self._row, self.fitted.table.rows))

    def _pages_of_blocks(self, room: float, page_room: float, tighter: float = 0) -> Iterator[Blocks]:
        """Cut the rows into pages, and each page into the blocks that stand side by side on it."""
        table, count, size = self.fitted.table, self.fitted.blocks, self.fitted.size
        rows, start = table.rows, 0
        heights = [self._row(row) - tighter for row in rows]
        width = sum(self.fitted.grid(self.panel)) * size
        notes = (
            notes_height(table.notes, width, self.fitted.metrics) / size if fit_one_page(table.notes) else 0
        )
        while start < len(rows):
            ems = room / size - self._head()
            deepest = max(int(ems / (_ROW - tighter)), 1)
            even = min(ceil((len(rows) - start) / count), deepest)
            # The shallowest blocks that hold all the rest, or else those that hold the most.
            depths = (*range(even, deepest + 1), *range(even - 1, 0, -1))
            tries = [_cuts(rows, start, depth, count) for depth in depths]
            fitting = [cuts for cuts in tries if _depth(heights, cuts) <= ems] or tries[-1:]
            cuts = max(fitting, key=lambda cuts: cuts[-1])
            # Neither a few rows nor the notes are left for the last page by themselves.
            left, depth = len(rows) - cuts[-1], (len(rows) - start) // count - _LEAST_DEPTH
            is_over = left > 0 or _depth(heights, cuts) + notes > ems
            if is_over and left < _LEAST_DEPTH * count and depth >= _LEAST_DEPTH:
                cuts = _cuts(rows, start, depth, count)
            yield [rows[begin:end] for begin, end in pairwise(cuts)]
            start, room = cuts[-1], page_room

    def _row(self, row: m.Row) -> float:
        metrics = self.fitted.metrics
        face = metrics.bold if row.strong or row.role == "heading" else metrics.regular
        cells = [(row.cells[index], width) for index, width, _ in self.panel.places(row)]
        cells[0] = (cells[0][0], cells[0][1] - row.indent)
        texts = ((m.plain(cell.text), max(width - PADDING, 1)) for cell, width in cells)
        lines = max(line_count(text, 1, width, face) if " " in text else 1 for text, width in texts)
        return (_ROW if row.role == "body" else _TALL_ROW) + (lines - 1) * LEADING

    def _head(self) -> float:
        table, bold = self.fitted.table, self.fitted.metrics.bold

        def lines(text: m.Text, width: float, size: float = 1) -> int:
            return line_count(m.plain(text), size, max(width - PADDING, 1), bold) if text else 0

        shown = (table.columns[index] for index in self.panel.columns)
        columns = list(zip(shown, self.panel.widths, strict=True))
        count = (
            1.2 * lines(table.title, sum(self.panel.widths) * self.fitted.blocks, 1.2)
            + 1.3 * max(sum(lines(span, width) for span in column.spans) for column, width in columns)
            + (1 if any(column.number for column, _ in columns) else 0)
            + max(lines(column.heading, width) for column, width in columns)
            + max(lines(column.formula, width, SMALL) for column, width in columns)
        )
        return 2.5 + LEADING * count if self.may_tighten else 3.5 + _ROW * count


def notes_height(notes: Sequence[m.Note], width: float, metrics: TextMetrics) -> float:
    """Estimate the points that notes take, in a room `width` points wide."""
    room = max(width - 4 * _NOTE_SIZE, _NOTE_SIZE)
    lines = (line_count(m.plain(note.text), _NOTE_SIZE, room, metrics.regular) for note in notes)
    return sum(count * _NOTE_LEADING + 2 for count in lines) + _AROUND_NOTES if notes else 0


def has_short_notes(table: m.Table) -> bool:
    """Whether a table's notes are few enough to keep on the page with a short table."""
    return _letters(table.notes) < 1500


def fit_one_page(notes: Sequence[m.Note]) -> bool:
    """Whether notes are few enough to keep together, and with the last rows of a long table."""
    return _letters(notes) < 3500


def _letters(notes: Sequence[m.Note]) -> int:
    """Count the letters of notes, allowing each the rest of its last line."""
    return sum(len(m.plain(note.text)) + 100 for note in notes)


def ties(rows: Sequence[m.Row]) -> Iterator[bool]:
    """For each row, whether it must be on the same page as the one above."""
    run, first, last = 0, _rows_to_fill(rows, _FIRST_LINES), _rows_to_fill(rows[::-1], _LAST_LINES)
    for position in range(len(rows)):
        is_near_end = position < first or position > len(rows) - last
        is_tied = position > 0 and (is_near_end or not _may_break(rows, position))
        run = (run + 1) % _LONGEST_RUN if is_tied else 0
        yield run > 0


def _rows_to_fill(rows: Sequence[m.Row], lines: int) -> int:
    """Count the first rows that take so many lines, but at least two. More of tall ones would leave a gap."""
    letters = (max((len(m.plain(cell.text)) for cell in row.cells), default=0) for row in rows[:lines])
    taken = accumulate(count // _LETTERS_IN_A_LINE + 1 for count in letters)
    return max(next((count for count, total in enumerate(taken, 1) if total >= lines), lines), 2)


def _may_break(rows: Sequence[m.Row], before: int) -> bool:
    """Whether a page may end before this row. A heading stays with the next, and a total with two above."""
    if not 0 < before < len(rows):
        return True
    above, below, *next_below = (row.role for row in rows[before - 1 : before + 2])
    totals = {"subtotal", "footer"}
    return above != "heading" and below not in totals and not (below == "body" and totals & {*next_below})


def _cuts(rows: Sequence[m.Row], start: int, depth: int, count: int) -> list[int]:
    cuts = [start]
    for _ in range(count):
        end = min(cuts[-1] + depth, len(rows))
        near = (*range(end, cuts[-1], -1), *range(end, min(end + _LONGEST_RUN, len(rows)) + 1))
        cuts.append(next((n for n in near if _may_break(rows, n)), end))
    return cuts


def _depth(heights: list[float], cuts: list[int]) -> float:
    blocks = (heights[begin:end] for begin, end in pairwise(cuts))
    return sum(map(max, zip_longest(*blocks, fillvalue=0.0)))
