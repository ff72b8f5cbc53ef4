"""Where the tables are in a grid, among titles, blank rows and footnotes.

In doubt a row is kept as data, where a wrong cell is reported, or is left out with a warning.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.data.cells import is_figure, is_label, is_missing
from coclang.data.dates import is_time_of_day
from coclang.data.grid import Area, Grid, Row
from coclang.data.header_rows import rows_above, rows_below
from coclang.data.rows import (
    cell,
    filled,
    first,
    has_figure,
    is_caption,
    is_names,
    is_note,
    is_periods,
    is_preamble,
    is_prose,
    is_small_print,
)

_SAMPLE = 60  # rows looked at to learn what a table's columns hold
_MOST_TABLES = 200
_AMOUNT = re.compile(r"[$(].*|-?[\d,]*[.,]\d+")


@frozen
class TableArea:
    """Rows and columns are indexes into the grid."""

    header: int | None
    rows: Sequence[int]
    columns: tuple[int, ...]
    has_figures: bool
    skipped: Sequence[int] = ()  # rows of words among the data
    header_rows: Sequence[int] = ()  # `header`, with the rows that continue it above and below

    @property
    def area(self) -> Area:
        top = self.rows[0] if self.header is None else self.header
        return Area(top, self.columns[0], self.rows[-1] if self.rows else top, self.columns[-1])


def find_tables(grid: Grid) -> list[TableArea]:
    sections = _sections(grid.rows)
    if len(sections) > _MOST_TABLES:
        raise refuse(f"{grid.name} holds more than {_MOST_TABLES} tables", None, "pick one with `range`")
    return [_TableRows(grid.rows, indexes).table() for indexes in sections]


def whole_table(grid: Grid) -> list[TableArea]:
    """Take a grid that has been cut to a range as one table, with its first row as the header."""
    used = [index for index, row in enumerate(grid.rows) if any(row)]
    if not used:
        return []
    rows = grid.rows
    if len(used) > 2 and is_small_print(rows[used[0]]) and is_names(rows[used[1]]):
        used = used[1:]  # an exhibit may number its columns above their names
    figures, columns = _figure_columns(rows, used[1:]), _used_columns(rows, used)
    header, *body = used
    if not _can_head(rows[header], figures):
        return [TableArea(None, used, columns, bool(figures))]
    below, body = _under_header(rows, header, body, figures)
    skipped = _stamped_with_time(rows, body, columns[0])
    return [TableArea(header, body[len(skipped) :], columns, bool(figures), skipped, [header, *below])]


def main_table(tables: Sequence[TableArea]) -> tuple[TableArea, list[TableArea]]:
    """Return the largest table, and any others that a reader might have meant instead."""

    def weight(table: TableArea) -> int:
        return len(table.rows) * len(table.columns) * (4 if table.has_figures else 1)

    def is_rival(table: TableArea) -> bool:
        if table.area.top > main.area.top:
            return bool(table.rows)
        return table.has_figures and (len(table.rows) > 1 or len(table.columns) >= len(main.columns))

    main = max(tables, key=weight)
    return main, [table for table in tables if table is not main and is_rival(table)]


def _sections(rows: list[Row]) -> list[list[int]]:
    """Divide the rows that are not blank wherever a new header follows figures."""
    used = [index for index, row in enumerate(rows) if any(row)]
    sections: list[list[int]] = [[]]
    widest, after_figures, after_gap = 0, False, False
    for at, index in enumerate(used):
        row = rows[index]
        width = filled(row)
        after_gap = after_gap or index != used[at - 1] + 1
        # Over two columns, a header that leaves the first unnamed is a lone cell.
        may_head = width > 1 or (widest == 2 and not row[0])
        if after_figures and may_head and (after_gap or width > widest):
            below = [rows[later] for later in used[at + 1 : at + 4]]
            if _starts_table(row, below, [rows[earlier] for earlier in sections[-1][:5]]):
                sections.append([])
                widest, after_figures = 0, False
        sections[-1].append(index)
        after_gap = width == 1 and is_label(first(row))  # a title sets a table apart, as a blank row does
        after_figures = after_figures or (width > 1 and has_figure(row))
        widest = max(widest, width)
    return sections if used else []


def _starts_table(row: Row, below: list[Row], section: list[Row]) -> bool:
    """Whether a row names figures that lie under it. `section` is the top of the table so far."""
    if is_note(row) or not below:
        return False
    if is_periods(row[1:]) and not is_figure(row[0]):
        return row in section or is_figure(below[0][0])
    names = [column for column, text in enumerate(row) if is_label(text)]
    return is_names(row) and any(is_figure(cell(later, column)) for later in below for column in names)


@frozen
class _TableRows:
    """One table, with the titles above it and the notes below."""

    rows: list[Row]
    indexes: list[int]

    def row(self, at: int) -> Row:
        return self.rows[self.indexes[at]]

    @cached_property
    def is_wide(self) -> bool:
        """Whether the table has several columns. If not, a lone cell is no sign of a title."""
        return any(filled(self.rows[index]) > 1 and not is_note(self.rows[index]) for index in self.indexes)

    @cached_property
    def start(self) -> int:
        """The first row of figures, which may yet be a header of years."""
        rows = enumerate(self.rows[index] for index in self.indexes)
        found = (
            at
            for at, row in rows
            if filled(row) > (1 if self.is_wide else 0) and has_figure(row) and not is_preamble(row)
        )
        return next(found, len(self.indexes))

    @cached_property
    def figures(self) -> set[int]:
        below = _figure_columns(self.rows, self.indexes[self.start + 1 :])
        return below or _figure_columns(self.rows, self.indexes[self.start :])

    def table(self) -> TableArea:
        at = self._header_over_figures() if self.figures else self._header_over_text()
        if at is None:
            header, header_rows, body = None, [], self.indexes[self.start :]
        else:
            header = self.indexes[at]
            below, body = _under_header(self.rows, header, self.indexes[at + 1 :], self.figures)
            header_rows = [*rows_above(self.rows, header), header, *below]
        key = _used_columns(self.rows, body[:_SAMPLE] or self.indexes)[0]
        while len(body) > (header is None) and self._is_footnote(body[-1], key):
            body.pop()
        remarks = self._remarks(body, key) if header is not None else set()
        body = [index for index in body if index not in remarks]
        columns = _used_columns(self.rows, body if header is None else [header, *body])
        skipped = sorted(index for index in remarks if not is_note(self.rows[index]))
        # A block of settings above a table has the odd date in it, but no column of them.
        has_figures = bool(_figure_columns(self.rows, body, odds=3))
        return TableArea(header, body, columns, has_figures, skipped, header_rows)

    def _header_over_figures(self) -> int | None:
        """The row that names most of the columns of figures, among those above the first figure."""
        top = self.row(self.start)
        left = top.index(first(top))
        above = [
            at
            for at in range(max(0, self.start - _SAMPLE), self.start)
            if not is_preamble(self.row(at))
            and not (self.is_wide and filled(self.row(at)) == 1 and cell(self.row(at), left))
        ]
        best = max(above, key=lambda at: self._fitness(at, left), default=None)
        if best is not None and 2 * self._named(best) > len(self.figures):
            return best
        # Under `co,rate,rate`, the row `A,1,2` is data, though its figures rise evenly.
        is_headed = best is not None and filled(self.row(best)) >= filled(top) and left not in self.figures
        if is_periods(top[left + 1 :]) and not is_figure(top[left]) and not is_headed:
            return self.start
        if best is not None and filled(self.row(best)) > 1:
            return best
        if _can_head(top, self.figures):
            return self.start
        # Where every row above looks like a title, the last may yet be a header such as `Year:,Rate:`.
        return self.start - 1 if self.start and filled(self.row(self.start - 1)) >= filled(top) else best

    def _named(self, at: int) -> int:
        return len({text for column in self.figures if is_label(text := cell(self.row(at), column))})

    def _fitness(self, at: int, key: int) -> tuple[int, int]:
        """Rank a row as the header. Of two that name as many columns the lower wins, unless it could be data."""
        below = self.rows[self.indexes[at] + 1]
        is_title = key in self.figures or not any(below) or is_note(below)
        return self._named(at), at - self.start if is_title else self.start - at

    def _header_over_text(self) -> int:
        """The first row that reaches as far to the right as most rows do."""

        def reach(at: int) -> int:
            return max(column for column, text in enumerate(self.row(at)) if text)

        sample = [at for at in range(min(len(self.indexes), _SAMPLE)) if not is_preamble(self.row(at))] or [0]
        reaches = sorted(reach(at) for at in sample if filled(self.row(at)) > 1)
        if reaches:
            return next(at for at in sample if reach(at) >= reaches[(len(reaches) - 1) // 2])
        top = [self.indexes[at] for at in sample[:3]]
        is_under_title = len(top) == 3 and top[1] > top[0] + 1 and top[2] == top[1] + 1
        return sample[1] if is_under_title else sample[0]

    def _is_footnote(self, index: int, key: int) -> bool:
        row = self.rows[index]
        if is_note(row):
            return True
        if not is_label(first(row)):
            return False
        after_gap = self._is_under_gap(index)
        is_sentence = is_prose(row) and any(is_label(cell(row, column)) for column in self.figures)
        if after_gap and is_sentence and sum(map(is_figure, row)) < 2:
            return True
        if has_figure(row):
            return after_gap and is_caption(row) and filled(row) == 2 and first(row)[0].isalpha()
        if not self.is_wide:
            return (after_gap and (is_caption(row) or key in self.figures)) or (
                is_prose(row) and key in self.figures
            )
        if key in self.figures or (self.figures and not cell(row, key)):
            return True
        return filled(row) == 1 and (is_caption(row) or (is_prose(row) and (after_gap or len(row) == 1)))

    def _is_under_gap(self, index: int) -> bool:
        """Whether only lone cells lie between a row and a blank row or a note above it."""
        for row in reversed(self.rows[max(0, index - _SAMPLE) : index]):
            if not any(row) or is_note(row):
                return True
            if filled(row) > 1 or has_figure(row) or not self.is_wide:
                break
        return False

    def _remarks(self, body: list[int], key: int) -> set[int]:
        """Find the headings and remarks among the rows of data, and a second row of headers."""

        def is_remark(index: int) -> bool:
            row = self.rows[index]
            if not (self.is_wide and is_label(first(row))):
                return False
            is_closing = index == body[-1] and is_prose(row) and len(first(row).split()) > 4
            return key in self.figures or not any(self.rows[index - 1]) or is_closing

        def is_second_header(row: Row) -> bool:
            has_no_key = key in self.figures or (bool(self.figures) and not cell(row, key))
            return filled(row) > 1 and is_names(row) and has_no_key

        lone = (index for index in body if filled(self.rows[index]) == 1)
        remarks = {index for index in lone if is_note(self.rows[index]) or is_remark(index)}
        remarks.update(index for index in (*body[:1], *body[-3:]) if is_note(self.rows[index]))
        remarks.update(index for index in body[:1] if is_second_header(self.rows[index]))
        remarks.update(_stamped_with_time(self.rows, body, key))
        return remarks


def _figure_columns(rows: list[Row], body: Sequence[int], odds: int = 1) -> set[int]:
    """The columns with at least `odds` figures for each label."""
    sample = [rows[index] for index in body[:_SAMPLE]]
    figures: Counter[int] = Counter()
    labels: Counter[int] = Counter()
    for row in [row for row in sample if filled(row) > 1] or sample:
        for column, text in enumerate(row):
            if text and not is_missing(text):
                (labels if is_label(text) else figures)[column] += 1
    return {column for column, count in figures.items() if count >= odds * labels[column]}


def _can_head(row: Row, figures: set[int]) -> bool:
    """Whether a row may be a header, even if it has numbers in it."""
    if not has_figure(row) or any(is_label(cell(row, column)) for column in figures):
        return True
    if is_figure(first(row)):
        left = row.index(first(row))
        return min(figures, default=left) < left or (left > 0 and is_periods(row))
    return not any(is_figure(text) and _AMOUNT.fullmatch(text) for text in row)


def _under_header(
    rows: list[Row], header: int, indexes: list[int], figures: set[int]
) -> tuple[list[int], list[int]]:
    """Divide the rows under a header into those that continue it and those of the body."""
    indexes = _below_small_print(rows, indexes)
    below = rows_below(rows, header, indexes, figures)
    body = _below_small_print(rows, indexes[len(below) :]) if below else indexes
    repeated = [rows[index] for index in (header, *below)]  # on each page
    return below, [index for index in body if rows[index] not in repeated]


def _stamped_with_time(rows: list[Row], body: list[int], key: int) -> list[int]:
    """Return the first row, if it has a time of day where the next has a date, as the day's quote so far has."""
    keys = [cell(rows[index], key) for index in body[:2]]
    return body[:1] if len(keys) == 2 and is_time_of_day(keys[0]) and is_figure(keys[1]) else []


def _below_small_print(rows: list[Row], body: list[int]) -> list[int]:
    start = next((at for at, index in enumerate(body[:2]) if not is_small_print(rows[index])), 2)
    return body[start:]


def _used_columns(rows: list[Row], indexes: Sequence[int]) -> tuple[int, ...]:
    used: set[int] = set()
    for index in indexes:
        row = rows[index]
        if not used.issuperset(range(len(row))):
            used.update(column for column, text in enumerate(row) if text)
    return tuple(sorted(used))
