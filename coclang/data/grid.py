"""A sheet or a text file as rows of cells, addressed as a spreadsheet addresses them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Related, refuse
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span

MOST_COLUMNS = 16_384  # Excel's own limit

Row = list[str]

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,8}):([A-Z]{1,3})([1-9]\d{0,8})?", re.ASCII)


@frozen
class Area:
    """A block of cells, counted from 0 and with its ends included. With no `bottom` it is open below."""

    top: int
    left: int
    bottom: int | None
    right: int

    def __str__(self) -> str:
        bottom = "" if self.bottom is None else self.bottom + 1
        return f"{letter(self.left)}{self.top + 1}:{letter(self.right)}{bottom}"


@frozen
class SheetFacts:
    """What a workbook says of a sheet, beside the values of its cells."""

    merged: Sequence[Area] = ()
    hidden_rows: Sequence[range] = ()
    uncalculated: Sequence[tuple[int, int]] = ()  # the row and column of each result that may be out of date
    counts_from_1904: bool = False


@frozen
class Grid:
    """Rows may differ in length. An empty cell is `""`, and no cell has spaces around it."""

    file: str
    rows: list[Row]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    source: Source | None = None  # the text, if each of its lines is one row
    facts: SheetFacts = SheetFacts()

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f'{self.file} (sheet "{self.sheet}")'

    def excerpt(self, row: int) -> tuple[Related, ...]:
        if self.source is None:
            return ()
        start = self.source.offset(row + 1)
        return (Related(Span(self.source, start, start + len(self.source.line(row + 1))), ""),)

    def within(self, area: Area) -> Grid:
        """The same grid, with everything outside an area left empty."""
        inside = self.rows[area.top : None if area.bottom is None else area.bottom + 1]
        above: list[Row] = [[]] * min(area.top, len(self.rows))
        kept = [[""] * min(area.left, len(row)) + row[area.left : area.right + 1] for row in inside]
        return replace(self, rows=above + kept)


def letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def _column(letters: str) -> int:
    return sum((ord(char) - ord("A") + 1) * 26**power for power, char in enumerate(reversed(letters))) - 1


def parse_area(written: str) -> Area:
    if match := _RANGE.fullmatch(re.sub(r"[\s$]", "", written).upper()):
        bottom = int(match[4]) - 1 if match[4] else None
        area = Area(int(match[2]) - 1, _column(match[1]), bottom, _column(match[3]))
        if area.left <= area.right and (bottom is None or area.top <= bottom):
            return area
    raise refuse(
        f'"{written}" is not a range of cells',
        None,
        'give two corners, as in `range "A4:E20"`, or leave the last row open, as in `range "A4:E"`',
    )


def check_size(file: str, rows: int, cells: int, columns: int = 0) -> None:
    for count, most, what in (
        (rows, limits.ROWS, "rows"),
        (cells, limits.DATA_CELLS, "cells"),
        (columns, MOST_COLUMNS, "columns"),
    ):
        if count > most:
            raise too_large(file, f"{most:,} {what}")


def too_large(file: str, limit: str) -> CoclangError:
    return refuse(f"{file} is over the limit of {limit}", None, "save only the data that the filing needs")
