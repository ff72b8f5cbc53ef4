"""A file and a `table` statement in, typed columns out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from coclang.base.diagnostics import CoclangError, Diagnostic, error, refuse, warning
from coclang.base.files import Loader, shown_path
from coclang.base.kinds import Kind
from coclang.base.words import counted, join
from coclang.data import dates, rows
from coclang.data.cells import quoted
from coclang.data.columns import read_column
from coclang.data.delimited import read_delimited
from coclang.data.grid import Grid, check_size, letter, parse_area
from coclang.data.headers import name_columns, positional_name
from coclang.data.layout import TableArea, find_tables, main_table, whole_table
from coclang.data.model import DataColumn, DataTable, ReadRequest
from coclang.data.number_columns import DecimalMark, decimal_mark
from coclang.data.raw import RawColumn
from coclang.data.warnings import total_rows

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class FileReading:
    """A table, with how it was found."""

    data: DataTable
    grid: Grid
    table: TableArea
    other_tables: Sequence[TableArea]
    sheets: Sequence[str]
    decimal: str


def read_table(loader: Loader, path: Path, request: ReadRequest) -> DataTable:
    """Read a file as typed columns and diagnostics. Raises `CoclangError` if it cannot be read at all."""
    return read(loader, path, request).data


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
    grid, sheets, diagnostics = _grid(content, shown_path(path), request)
    grid, table, others = _located(grid, request)
    diagnostics += _layout_warnings(grid, table, others, request)
    diagnostics += _uneven_rows(grid, table, request)
    columns, decimal, faults = _columns(grid, table, request)
    diagnostics += [*faults, *_total_warnings(grid, table, columns, request)]
    row_numbers = [index + 1 for index in table.rows]
    data = DataTable(path, grid.sheet, tuple(columns), row_numbers, _placed(diagnostics, request))
    return FileReading(data, grid, table, others, sheets, decimal.mark)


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


def _row_warning(grid: Grid, row: int, tag: str, request: ReadRequest, message: str, hint: str) -> Diagnostic:
    return replace(warning(message, None, hint, tag=f"{tag} in {request.table}"), related=grid.excerpt(row))


def _layout_warnings(
    grid: Grid, table: TableArea, others: Sequence[TableArea], request: ReadRequest
) -> Iterator[Diagnostic]:
    if others:
        listing = join([str(other.area) for other in others], most=5)
        message = f"{grid.name} holds more than one table: {table.area} is read, and not {listing}"
        hint = f'say which is meant, such as `range "{table.area}"`'
        yield _row_warning(grid, others[0].area.top, "several tables", request, message, hint)
    if table.header is None:
        name = positional_name(table.columns[0])
        message = f"{grid.name} seems to have no header, so row {table.rows[0] + 1} is read as data"
        hint = f"add a row of names above it, or use the columns as `{name}` and so on"
        yield _row_warning(grid, table.rows[0], "no header", request, message, hint)
    elif not table.rows:
        message = f"{grid.name} has a header in row {table.header + 1}, and no data under it"
        yield _row_warning(grid, table.header, "no rows", request, message, "")
    elif _is_doubtful_header(grid, table.header, request):
        message = f"row {table.header + 1} of {grid.name} is read as the header, but has figures for names"
        hint = "if it is data, give the header above it a name for every column, and begin any `range` there"
        yield _row_warning(grid, table.header, "header of figures", request, message, hint)
    if table.skipped:
        first = table.skipped[0]
        more = join([str(index + 1) for index in table.skipped[1:]], most=5)
        message = f"row {first + 1} of {grid.name} is left out, as {quoted(rows.first(grid.rows[first]))} "
        message += "seems to begin a heading or a remark" + (f" (see also row {more})" if more else "")
        hint = "remove it from the file, or if it is data, write n/a in its empty cells"
        yield _row_warning(grid, first, "rows left out", request, message, hint)


def _is_doubtful_header(grid: Grid, header: int, request: ReadRequest) -> bool:
    """Whether the true header may have been taken for a title, or left outside the range."""
    is_under_names = header > 0 and (request.range is not None or rows.filled(grid.rows[header - 1]) > 1)
    cells = grid.rows[header]
    return is_under_names and rows.could_be_data(cells[cells.index(rows.first(cells)) :])


def _uneven_rows(grid: Grid, table: TableArea, request: ReadRequest) -> Iterator[Diagnostic]:
    """Warn of rows with a delimiter too many or too few, which moves every later cell to the wrong column."""
    if grid.delimiter is None or not table.rows:
        return
    lengths = [len(grid.rows[index]) for index in table.rows]
    usual = Counter(lengths).most_common(1)[0][0]
    header = grid.rows[table.header] if table.header is not None else ["unnamed"] * usual
    named = max(column for column, cell in enumerate(header) if cell) + 1
    for index, length in zip(table.rows, lengths, strict=True):
        if length > len(header) and any(grid.rows[index][named:]):
            message = f"row {index + 1} of {grid.name} has {length} cells, but the header has {len(header)}"
            hint = f'put quotes around a cell that holds the delimiter: "1{grid.delimiter}250"'
            raise CoclangError(error(message, None, hint, related=grid.excerpt(index)))
    is_triangle = len(set(lengths)) > 2 and all(above >= below for above, below in pairwise(lengths))
    spilt = [at for at, index in enumerate(table.rows) if any(grid.rows[index][named:])]
    if spilt and 2 * len(spilt) < len(lengths):
        message = f"row {table.rows[spilt[0]] + 1} of {grid.name} has a value beyond the last named column, "
        message += "so its values may be in the wrong columns"
        hint = (
            f'name that column, or put quotes around a cell that holds the delimiter: "1{grid.delimiter}250"'
        )
        yield _row_warning(grid, table.rows[spilt[0]], "uneven rows", request, message, hint)
    uneven = (at for at, length in enumerate(lengths) if length < named or length > max(usual, len(header)))
    if not is_triangle and (at := next(uneven, None)) is not None:
        message = f"row {table.rows[at] + 1} of {grid.name} has {counted(lengths[at], 'cell')}, "
        message += f"but the header has {named}, so its values may be in the wrong columns"
        hint = "give every row one cell for each column, even if it is empty"
        yield _row_warning(grid, table.rows[at], "uneven rows", request, message, hint)


def _columns(
    grid: Grid, table: TableArea, request: ReadRequest
) -> tuple[list[DataColumn], DecimalMark, list[Diagnostic]]:
    header_row = [] if table.header is None else grid.rows[table.header]
    headers = {index: " ".join("".join(header_row[index : index + 1]).split()) for index in table.columns}
    named, diagnostics = name_columns(headers, request, grid.name)
    keys = request.key or (named[0].request.name,)
    body = [grid.rows[index] for index in table.rows]
    raw = {
        column.request.name: RawColumn(
            grid,
            request,
            column.request,
            letter(index),
            table.rows,
            [row[index] if index < len(row) else "" for row in body],
            is_key=column.request.name in keys,
        )
        for column in named
        if (index := column.index) is not None
    }
    decimal = decimal_mark(list(raw.values()), request.decimal)
    columns = []
    for column in named:
        name = column.request.name
        place = ("", "") if column.index is None else (headers[column.index], letter(column.index))
        try:
            typed = read_column(raw[name], decimal) if name in raw else None
        except CoclangError as problem:
            typed = None
            diagnostics += problem.diagnostics
        if typed is None:
            columns.append(
                DataColumn(name, *place, Kind.PLAIN, [None] * len(body), None, True, is_broken=True)
            )
        else:
            columns.append(
                DataColumn(name, *place, typed.kind, typed.values, typed.format, typed.in_percents)
            )
            diagnostics += typed.warnings
    return columns, decimal, diagnostics


def _total_warnings(
    grid: Grid, table: TableArea, columns: Sequence[DataColumn], request: ReadRequest
) -> Iterator[Diagnostic]:
    key = next((column for column in columns if column.name in request.key), columns[0])
    totals = total_rows(columns, key)
    if not totals:
        return
    first = table.rows[totals[0]]
    label = quoted(rows.first(grid.rows[first]))
    more = join([str(table.rows[at] + 1) for at in totals[1:]], most=5)
    message = (
        f"row {first + 1} of {grid.name}, {label}, looks like a total of the others, and is read as data"
    )
    hint = "remove it from the file, or leave it out with `where`"
    if totals[0] and totals[0] + len(totals) == len(table.rows):
        hint = f'leave it out with `range "{replace(table.area, bottom=table.rows[totals[0] - 1])}"`'
    yield _row_warning(
        grid, first, "total row", request, message + (f" (see also row {more})" if more else ""), hint
    )
