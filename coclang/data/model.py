"""A data file as typed columns that remember their cells."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from coclang.base.diagnostics import Diagnostic
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.source import Span


@frozen
class ColumnRequest:
    """What a `column` statement says about reading one column."""

    name: str
    span: Span | None = None
    header: str | None = None  # `from "5-Yr EPS Growth (%)"`
    unit: float | None = None  # `unit 1%` is 0.01
    unit_kind: Kind = Kind.PLAIN
    type: str | None = None  # `type text`, `type number` or `type date`


@frozen
class ReadRequest:
    """What a `table` statement says about reading its file."""

    table: str
    span: Span | None = None
    sheet: str | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dates: str | None = None
    key: tuple[str, ...] = ()  # the first column when empty
    columns: tuple[ColumnRequest, ...] = ()


@frozen
class DataColumn:
    name: str
    header: str  # as the file has it
    letter: str  # the spreadsheet column
    kind: Kind
    values: Sequence[Scalar]  # None where missing; numbers in base units
    format: str | None  # shows the numbers to the digits that the file gives
    in_percents: bool  # every value of 100% or more was written as a percentage
    faults: tuple[Diagnostic, ...] = ()  # why it cannot be read; they are among its table's diagnostics
    other_names: tuple[str, ...] = ()  # from a header of several rows

    @property
    def is_broken(self) -> bool:
        return bool(self.faults)


@frozen
class DataTable:
    path: Path
    sheet: str | None
    columns: tuple[DataColumn, ...]
    row_numbers: Sequence[int]  # the spreadsheet row of each row of data
    diagnostics: tuple[Diagnostic, ...] = ()

    def cell(self, column: DataColumn, row: int) -> str:
        return f"{column.letter}{self.row_numbers[row]}"
