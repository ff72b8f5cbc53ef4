"""The words that a sheet gives to a cell, a column or a block: the texts beside it and above it."""

import re
from functools import lru_cache

from coclang.base.formats import format_value
from coclang.base.kinds import Kind
from coclang.data.cells import is_figure, is_missing
from coclang.importing.calculation import Calculation
from coclang.importing.formats import is_date, written_format
from coclang.importing.formulas import Ref, Untranslatable
from coclang.importing.model import one_line
from coclang.importing.workbook import Address, Range

_LONGEST = 100
_FARTHEST_UP, _FARTHEST_LEFT = 300, 40
_MOST_HEADER_ROWS = 3
_LARGEST_MERGE = 200


def tidy(text: str) -> str:
    """Return a text as a label. Braces go, since a filing would read a figure between them."""
    words = " ".join(one_line(text).translate(str.maketrans("{}", "()")).split()).rstrip(":= ")
    return words if len(words) <= _LONGEST else f"{words[:_LONGEST].rsplit(' ', 1)[0]}..."


@lru_cache(maxsize=10_000)
def _words(text: str) -> str:
    """Return a text as a label, or nothing if it is a figure, a column's number or formula, or a switch."""
    text = text.strip()
    is_mark = re.fullmatch(r"\(\w{1,2}\)(\s*=.*)?|=.*|(?i:yes|no)", text)
    return (
        ""
        if is_mark or is_missing(text) or is_figure(text) or not any(map(str.isalnum, text))
        else tidy(text)
    )


class Labels:
    def __init__(self, calculation: Calculation) -> None:
        self._calculation, self._book = calculation, calculation.book
        self._merged = {
            cell: area.first
            for sheet in self._book.sheets.values()
            for area in sheet.merged
            if area.size <= _LARGEST_MERGE
            for cell in area.cells()
        }
        self.names = self._defined_names()

    def _defined_names(self) -> dict[Range, str]:
        names = {}
        for (scope, name), text in self._book.names.items():
            try:
                named = self._calculation.parser.parse(
                    text, Address(scope or next(iter(self._book.sheets)), 0, 0)
                )
            except Untranslatable:
                continue
            if isinstance(named, Ref) and not name.startswith(("_", "solver_")):
                names[named.area] = name
        return names

    def text(self, cell: Address) -> str:
        """Return the words in a cell, or in the merged range that it is part of."""
        value = self._calculation.headings.value(self._merged.get(cell, cell))
        return _words(value) if isinstance(value, str) else ""

    def _series_text(self, cell: Address) -> str:
        """Return a year, an age or a date that is a heading, as the sheet shows it."""
        headings = self._calculation.headings
        value = headings.value(cell)
        if not isinstance(value, float) or value < 0 or not headings.is_in_series(cell):
            return ""
        if is_date(found := self._book.cells[cell]):
            return format_value(self._book.day(value), written_format(found.format, Kind.DATE))
        return f"{value:.0f}"

    def _is_figure(self, cell: Address) -> bool:
        return cell in self._book.cells and not self.text(cell)

    def left_of(self, cell: Address) -> Address | None:
        """Return the nearest cell to the left that has words, passing over units such as "$000"."""
        for column in range(cell.column - 1, max(cell.column - _FARTHEST_LEFT, 0) - 1, -1):
            if self.text(found := cell._replace(column=column)):
                is_unit = len(self.text(found)) <= 8 and len(self.text(found.moved(0, -1))) > 8
                return found.moved(0, -1) if is_unit else found
        return None

    def row_label(self, cell: Address) -> str:
        found = self.left_of(cell)
        return self.text(found) if found else ""

    def header(self, cell: Address, span: range) -> str:
        """Return the header above a cell, of a table that has the columns `span`. Its rows are joined."""
        words: list[str] = []
        for row in range(cell.row - 1, max(cell.row - _FARTHEST_UP, 0) - 1, -1):
            above = cell._replace(row=row)
            text = self.text(above)
            if words and (not text or len(words) == _MOST_HEADER_ROWS or self._is_title(above, span)):
                break
            if not words and (series := self._series_header(above)):
                return series
            if text and text not in words:
                words.insert(0, text)
            elif above not in self._book.cells and cell.row - row > 3 and self._is_header_row(above, span):
                break
        return tidy(" ".join(words))

    def _series_header(self, cell: Address) -> str:
        """Return a year, an age or a date if it is one of a row of them."""
        beside = (self._series_text(cell.moved(0, step)) for step in (-1, 1))
        return self._series_text(cell) if self._series_text(cell) and any(beside) else ""

    def _texts_across(self, cell: Address, span: range) -> set[str]:
        return {self.text(cell._replace(column=column)) for column in span[:_FARTHEST_LEFT]} - {""}

    def _is_title(self, cell: Address, span: range) -> bool:
        is_first = cell.column <= span[0] + 1 or self._merged.get(cell, cell).column <= span[0] + 1
        return is_first and len(self._texts_across(cell, span)) <= 1

    def _is_header_row(self, cell: Address, span: range) -> bool:
        return len(self._texts_across(cell, span)) > max(len(span) / 2, 1)

    def title(self, area: Range) -> str:
        """Return the title over a table whose header is in its top rows, if it has one."""
        span = range(max(area.left - 1, 0), area.right + 1)
        for row in range(area.top, max(area.top - 7, 0) - 1, -1):
            cells = [Address(area.sheet, row, column) for column in span[:_FARTHEST_LEFT]]
            inside = cells[1:] if area.left else cells
            if row < area.top and any(
                self._is_figure(cell) and not self._series_text(cell) for cell in inside
            ):
                break
            texts = self._texts_across(cells[0], span)
            if row < area.top and len(texts) == 1 and not self._is_stacked(cells[0], area):
                over = self._texts_across(cells[0].moved(-1, 0), span)
                return tidy(", ".join([*(over - texts if len(over) == 1 else ()), *texts]))
        return ""

    def _is_stacked(self, cell: Address, area: Range) -> bool:
        """Whether the one text in a row only heads the keys, as "Year" does, or "Accident" over it."""
        key = cell._replace(column=area.left)
        is_beside_figures = any(self._is_figure(key.moved(down, 1)) for down in (-1, 0, 1))
        return len(self.text(key).split()) == 1 and (is_beside_figures or bool(self.text(key.moved(1, 1))))

    def of_line(self, cell: Address) -> str:
        """Return the label of a cell that is in no table."""
        left = self.left_of(cell)
        if self.text(cell.moved(-1, 0)) and (left is None or cell.column - left.column > 3):
            return self.text(cell.moved(-1, 0))
        row = self.text(left) if left else self._series_text(cell.moved(0, -1))
        between = range(left.column + 1 if left else cell.column - 1, cell.column)
        neighbors = [cell.moved(0, 1), *(cell._replace(column=column) for column in between)]
        if row and not any(map(self._is_figure, neighbors)):
            return row
        column = self._column_label(cell)
        return ", ".join(filter(None, [row, column])) or self.text(cell.moved(0, 1))

    def _column_label(self, cell: Address) -> str:
        return self.header(cell, range(max(cell.column - 3, 0), cell.column + 3))

    def heading(self, cell: Address) -> Address | None:
        """Return the heading of the list of lines that a cell is in."""
        left = self.left_of(cell)
        for row in range(cell.row - 1, max(cell.row - _FARTHEST_UP, 0) - 1, -1) if left else ():
            assert left
            for column in (left.column, left.column - 1):
                above = Address(cell.sheet, row, column)
                if self.text(above) and self._stands_alone(above, left.column + 2):
                    return self._merged.get(above, above)
        return None

    def _stands_alone(self, cell: Address, last_column: int) -> bool:
        cells = self._book.cells
        if any(cell._replace(column=column) in cells for column in range(cell.column + 1, last_column + 2)):
            return False
        return cell in cells and (cells[cell].is_bold or cell.moved(-1, 0) not in cells)
