"""A workbook as it is stored: its cells, their formulas as text, and what is hidden or named."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from coclang.base import limits
from coclang.base.frozen import frozen
from coclang.data.grid import letter, too_large


class Address(NamedTuple):
    """A cell, counted from 0."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}!{self.local}"

    @property
    def local(self) -> str:
        return f"{letter(self.column)}{self.row + 1}"

    def moved(self, rows: int, columns: int) -> Address:
        return Address(self.sheet, self.row + rows, self.column + columns)


class Range(NamedTuple):
    """A block of cells, with its ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, *cells: Address) -> Range:
        rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
        return cls(cells[0].sheet, min(rows), min(columns), max(rows), max(columns))

    def __str__(self) -> str:
        return f"{self.sheet}!{self.local}"

    @property
    def local(self) -> str:
        return self.first.local if self.size == 1 else f"{self.first.local}:{self.last.local}"

    @property
    def first(self) -> Address:
        return Address(self.sheet, self.top, self.left)

    @property
    def last(self) -> Address:
        return Address(self.sheet, self.bottom, self.right)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def is_strip(self) -> bool:
        """Whether it lies in one row or one column."""
        return self.top == self.bottom or self.left == self.right

    def at(self, position: int) -> Address:
        """Return the cell at a position, counted from 0 and row by row."""
        return self.first.moved(*divmod(position, self.width))

    def cells(self) -> Iterator[Address]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield Address(self.sheet, row, column)

    def row(self, index: int) -> Range:
        return self._replace(top=self.top + index, bottom=self.top + index)

    def column(self, index: int) -> Range:
        return self._replace(left=self.left + index, right=self.left + index)

    def holds(self, cell: Address) -> bool:
        return (
            cell.sheet == self.sheet
            and self.top <= cell.row <= self.bottom
            and self.left <= cell.column <= self.right
        )


@frozen(slots=True)
class ErrorValue:
    """One of Excel's errors, such as `#N/A`."""

    text: str


Stored = float | str | bool | ErrorValue | None  # a date is its serial number


@frozen(slots=True)
class Formula:
    text: str  # without its `=`
    origin: Address  # the cell that the text is written for, which others may share it with
    is_array: bool = False


@dataclass(slots=True)
class Cell:
    value: Stored
    formula: Formula | None = None
    format: str = "General"
    is_bold: bool = False
    made_by: str = ""  # "a pivot table" or "a data table", whose results Excel stores without formulas


@dataclass
class Sheet:
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Range] = field(default_factory=list)
    last_row: int = 0
    last_column: int = 0


@frozen
class ExcelTable:
    """What Excel calls a table: a named range whose columns formulas may name."""

    name: str
    whole: Range
    body: Range
    columns: tuple[str, ...]


@dataclass
class Workbook:
    file: str
    sheets: dict[str, Sheet] = field(default_factory=dict)
    cells: dict[Address, Cell] = field(default_factory=dict)  # in the order of sheets, rows and columns
    # The formula of each defined name, by its sheet (empty for the whole workbook) and the name in lower case.
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    tables: dict[str, ExcelTable] = field(default_factory=dict)  # by name, in lower case
    day_zero: date = date(1899, 12, 30)
    _within: dict[Range, list[Address]] = field(default_factory=dict)
    _visited: int = 0

    def value(self, address: Address) -> Stored:
        cell = self.cells.get(address)
        return cell.value if cell else None

    def day(self, serial: float) -> date:
        return self.day_zero + timedelta(serial)

    def order(self, address: Address) -> tuple[int, int, int]:
        return self._sheet_numbers[address.sheet], address.row, address.column

    def sheet_named(self, written: str) -> str | None:
        return self._sheets_in_lower_case.get(written.lower())

    def within(self, area: Range) -> list[Address]:
        """Return the cells of a range that hold something, row by row."""
        if area not in self._within:
            found = []
            for column, rows in self._rows_by_column[area.sheet].items():
                if area.left <= column <= area.right:
                    found += rows[bisect_left(rows, (area.sheet, area.top)) : bisect_right(rows, area.last)]
            self._visited += len(found)
            if self._visited > limits.IMPORT_RANGE_CELLS:
                raise too_large(
                    self.file, f"{limits.IMPORT_RANGE_CELLS:,} cells in the ranges of its formulas"
                )
            self._within[area] = sorted(found)
        return self._within[area]

    @cached_property
    def _sheet_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.sheets)}

    @cached_property
    def _sheets_in_lower_case(self) -> dict[str, str]:
        return {name.lower(): name for name in self.sheets}

    @cached_property
    def _rows_by_column(self) -> dict[str, dict[int, list[Address]]]:
        found: dict[str, dict[int, list[Address]]] = {name: defaultdict(list) for name in self.sheets}
        for address in sorted(self.cells):
            found[address.sheet][address.column].append(address)
        return found
