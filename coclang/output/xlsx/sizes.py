"""The widths of a sheet's columns, and the heights of the rows whose text wraps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nlargest
from textwrap import wrap

from coclang.base.formats import format_value
from coclang.output.xlsx.sheets import SheetCell

# In characters
_NARROWEST, _WIDEST = 5.0, 52.0
_WIDEST_AMONG_FIGURES = 28.0  # for words that wrap, where another table has figures in the same column
_HEADING = 10  # a figure's heading wraps beyond this
_ROOM = 2.5
_NARROWEST_PARAGRAPH = 60
_SAMPLE = 200  # of the figures in a column; the largest is measured too

# In points
_ROW = 15
_LINE_SPACING = 1.28
_TALLEST = 409


class Sizes:
    def __init__(self, entries: Mapping[tuple[int, int], SheetCell]) -> None:
        by_column: dict[int, list[SheetCell]] = defaultdict(list)
        for (_, column), entry in entries.items():
            by_column[column] += [entry] if entry.sets_width else []
        self.widths = [_width(by_column[column]) for column in range(max(by_column, default=0) + 1)]
        starts = [column for (_, column), entry in entries.items() if not entry.span]
        if starts and (lacking := _NARROWEST_PARAGRAPH - sum(self.widths[max(starts) :])) > 0:
            self.widths.append(max(lacking, _NARROWEST))
        self.heights: dict[int, float] = {}
        for (row, column), entry in entries.items():
            if isinstance(entry.value, str) and (height := self._height(column, entry, entry.value)) > _ROW:
                self.heights[row] = max(self.heights.get(row, 0), height)

    def height_of(self, rows: Iterable[int]) -> float:
        return sum(self.heights.get(row, _ROW) for row in rows)

    def last_column(self, column: int, entry: SheetCell) -> int:
        """Return the last column that a cell spans. A paragraph runs on until it has room enough."""
        if entry.span:
            return column + entry.span - 1
        last, room = column, self.widths[column]
        while last + 1 < len(self.widths) and room < 1.6 * _NARROWEST_PARAGRAPH:
            last += 1
            room += self.widths[last]
        return last

    def _height(self, column: int, entry: SheetCell, text: str) -> float:
        style, lines = entry.style, 1
        if style.wraps:
            room = sum(self.widths[column : self.last_column(column, entry) + 1]) - style.indent
            letters = max(int(room * 10 / style.size / (1.05 if style.bold else 0.95)), 1)
            lines = sum(1 if len(line) <= letters else len(wrap(line, letters)) for line in text.split("\n"))
        return min(lines * style.size * _LINE_SPACING + 2, _TALLEST)


def _width(entries: list[SheetCell]) -> float:
    figures = [entry for entry in entries if isinstance(entry.value, float)]
    largest = nlargest(
        1, figures, key=lambda entry: abs(entry.value) if isinstance(entry.value, float) else 0
    )
    others = [entry for entry in entries if not isinstance(entry.value, float | None)]
    needed = max(map(_length, (*figures[:_SAMPLE], *largest, *others)), default=0)
    is_shared = any(entry.style.align == "right" for entry in figures)
    return round(min(max(needed + _ROOM, _NARROWEST), _WIDEST_AMONG_FIGURES if is_shared else _WIDEST), 1)


def _length(entry: SheetCell) -> float:
    style, value = entry.style, entry.value
    if isinstance(value, str):
        length = max(map(len, value.split("\n")))
        if style.align == "right" and style.wraps:
            length = max(min(length, _HEADING), length // 4, *map(len, value.split()), 0)
        return (length * (1.08 if style.bold else 0.95) * style.size / 10) + style.indent
    try:
        # A changed input may make it a digit longer.
        return len(format_value(value, style.format or None)) * (1.08 if style.bold else 1) + 1
    except ValueError:
        return len(style.format) + 1  # one of Excel's formats that a filing cannot have
