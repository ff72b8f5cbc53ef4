"""A file and a `table` statement in, typed columns out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.files import Loader, shown_path
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.words import join
from coclang.data import dates
from coclang.data.columns import read_column
from coclang.data.delimited import read_delimited
from coclang.data.grid import Grid, check_size, letter, parse_area
from coclang.data.header_rows import joined_headers
from coclang.data.headers import NamedColumn, name_columns
from coclang.data.layout import TableArea, find_tables, main_table, whole_table
from coclang.data.merged_cells import with_merges_filled
from coclang.data.model import DataColumn, DataTable, ReadRequest
from coclang.data.number_columns import DecimalMark, decimal_mark
from coclang.data.raw import RawColumn, Typed
from coclang.data.row_warnings import layout_warnings, sheet_warnings, total_warnings, uneven_rows

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@frozen
class FileReading:
    """A table, with how it was found."""

    data: DataTable
    grid: Grid
    table: TableArea
    other_tables: Sequence[TableArea]
    sheets: Sequence[str]
    decimal: str
    whole: Grid  # before any range or merged cells
    headers: dict[int, str]  # each column's cell in the header's main row
    joined_headers: dict[int, str]  # its cells in all the header's rows

    def again(self, request: ReadRequest) -> FileReading:
        """Read the same sheet or text under other settings."""
        return _from_grid(self.whole, self.sheets, [], self.data.path, request)


def read_table(loader: Loader, path: Path, request: ReadRequest) -> DataTable:
    """Read a file as typed columns and diagnostics. Raises `CoclangError` if it cannot be read at all."""
    if not loader.reuse.is_on:
        return read(loader, path, request).data
    stamp = (loader.read(path, request.span), request)
    return loader.reuse.get(("data", path, request.table), stamp, lambda: read(loader, path, request).data)


def read(loader: Loader, path: Path, request: ReadRequest) -> FileReading:
    try:
        return _read(loader.read(path, request.span), path, request)
    except CoclangError as problem:
        problem.diagnostics = _placed(problem.diagnostics, request)
        raise


def _placed(diagnostics: Iterable[Diagnostic], request: ReadRequest) -> tuple[Diagnostic, ...]:
    return tuple(replace(diagnostic, span=diagnostic.span or request.span) for diagnostic in diagnostics)


def _read(content: bytes, path: Path, request: ReadRequest) -> FileReading:
    if request.dates not in (None, *dates.SETTINGS):
        choices = join([f'"{setting}"' for setting in dates.SETTINGS], "or")
        raise refuse(f'"{request.dates}" is not a way of writing dates', None, f"`dates` may be {choices}")
    return _from_grid(*_grid(content, shown_path(path), request), path, request)


def _from_grid(
    whole: Grid, sheets: Sequence[str], diagnostics: list[Diagnostic], path: Path, request: ReadRequest
) -> FileReading:
    grid, table, others = _located(whole, request)
    diagnostics += layout_warnings(grid, table, others, request)
    diagnostics += [*uneven_rows(grid, table, request), *sheet_warnings(grid, table, request)]
    headers = joined_headers([] if table.header is None else [grid.rows[table.header]], table.columns)
    grid = with_merges_filled(grid, table, whole)
    joined = joined_headers([grid.rows[index] for index in table.header_rows], table.columns)
    named = name_columns(headers, joined, request, grid.name)
    columns, decimal, faults = _columns(grid, table, named, request)
    diagnostics += [*faults, *total_warnings(grid, table, columns, request)]
    row_numbers = [index + 1 for index in table.rows]
    data = DataTable(path, grid.sheet, tuple(columns), row_numbers, _placed(diagnostics, request))
    return FileReading(data, grid, table, others, sheets, decimal.mark, whole, headers, joined)


def _grid(content: bytes, file: str, request: ReadRequest) -> tuple[Grid, Sequence[str], list[Diagnostic]]:
    """Read a file as a grid, choosing the reader by what it holds and not by its name."""
    if content.startswith(_WORKBOOK_STARTS):
        from coclang.data.workbooks import read_workbook

        return *read_workbook(content, file, request.sheet), []
    if content.startswith(b"%PDF"):
        raise refuse(f"{file} is a PDF, not a data file", None, "copy its table into a .csv or .xlsx file")
    if request.sheet is not None:
        raise refuse(f"{file} is a text file, so it has no sheets", None, f'remove `sheet "{request.sheet}"`')
    grid, warnings = read_delimited(content, file, request)
    return grid, (), warnings


def _located(grid: Grid, request: ReadRequest) -> tuple[Grid, TableArea, list[TableArea]]:
    area = None if request.range is None else parse_area(request.range)
    if area:
        grid = grid.within(area)
    tables = whole_table(grid) if area and area.bottom is not None else find_tables(grid)
    if not tables:
        raise refuse(f"{grid.name} has nothing in {area}" if area else f"{grid.name} is empty")
    table, others = main_table(tables)
    check_size(grid.file, len(table.rows), len(table.rows) * len(table.columns))
    return grid, table, others


def _columns(
    grid: Grid, table: TableArea, named: Sequence[NamedColumn], request: ReadRequest
) -> tuple[list[DataColumn], DecimalMark, list[Diagnostic]]:
    keys = set(request.key or (named[0].request.name,))
    body = [grid.rows[index] for index in table.rows]
    raw = {
        column.request.name: RawColumn(
            grid,
            request,
            column.request,
            letter(index),
            table.rows,
            [row[index] if index < len(row) else "" for row in body],
            is_key=not keys.isdisjoint((column.request.name, *column.other_names)),
        )
        for column in named
        if (index := column.index) is not None
    }
    decimal = decimal_mark(list(raw.values()), request.decimal)
    columns, diagnostics = [], []
    for column in named:
        name = column.request.name
        typed = Typed(Kind.PLAIN, [None] * len(body), in_percents=True)
        faults = _placed(filter(None, [column.fault]), request)
        try:
            typed = typed if faults else read_column(raw[name], decimal)
        except CoclangError as problem:
            faults = _placed(problem.diagnostics, request)
        place = (column.header, "" if column.index is None else letter(column.index))
        columns.append(
            DataColumn(
                name,
                *place,
                typed.kind,
                typed.values,
                typed.format,
                typed.in_percents,
                faults,
                column.other_names,
            )
        )
        diagnostics += [*faults, *typed.warnings]
    return columns, decimal, diagnostics
