"""Warnings about a table's rows: which of them were read, and whether they should have been."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from coclang.base.diagnostics import CoclangError, Diagnostic, error, warning
from coclang.base.words import counted, join
from coclang.data import rows
from coclang.data.cells import NO_RESULT, quoted
from coclang.data.dates import is_time_of_day
from coclang.data.grid import Grid, letter
from coclang.data.headers import positional_name
from coclang.data.layout import TableArea
from coclang.data.model import DataColumn, ReadRequest
from coclang.data.warnings import total_rows


def _row_warning(grid: Grid, row: int, tag: str, request: ReadRequest, message: str, hint: str) -> Diagnostic:
    return replace(warning(message, None, hint, tag=f"{tag} in {request.table}"), related=grid.excerpt(row))


def layout_warnings(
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
        start = rows.first(grid.rows[first])
        cause = "seems to begin a heading or a remark"
        hint = "remove it from the file, or if it is data, write n/a in its empty cells"
        if is_time_of_day(start):
            cause, hint = "is a time of day, and not a date", "remove it from the file, or write its date"
        message = f"row {first + 1} of {grid.name} is left out, as {quoted(start)} {cause}"
        message += _see_also(table.skipped[1:])
        yield _row_warning(grid, first, "rows left out", request, message, hint)


def _is_doubtful_header(grid: Grid, header: int, request: ReadRequest) -> bool:
    """Whether the true header may have been taken for a title, or left outside the range."""
    is_under_names = header > 0 and (request.range is not None or rows.filled(grid.rows[header - 1]) > 1)
    cells = grid.rows[header]
    return is_under_names and rows.could_be_data(cells[cells.index(rows.first(cells)) :])


def uneven_rows(grid: Grid, table: TableArea, request: ReadRequest) -> Iterator[Diagnostic]:
    """Warn of rows with a delimiter too many or too few, which moves every later cell to the wrong column."""
    if grid.delimiter is None or not table.rows:
        return
    lengths = [len(grid.rows[index]) for index in table.rows]
    usual = Counter(lengths).most_common(1)[0][0]
    lines = [grid.rows[index] for index in table.header_rows if index >= (table.header or 0)]
    header = ["".join(cells) for cells in zip_longest(*lines, fillvalue="")] or ["unnamed"] * usual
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


def total_warnings(
    grid: Grid, table: TableArea, columns: Sequence[DataColumn], request: ReadRequest
) -> Iterator[Diagnostic]:
    key = next((column for column in columns if column.name in request.key), columns[0])
    totals = total_rows(columns, key)
    if not totals:
        return
    first = table.rows[totals[0]]
    label = quoted(rows.first(grid.rows[first]))
    message = (
        f"row {first + 1} of {grid.name}, {label}, looks like a total of the others, and is read as data"
    )
    hint = "remove it from the file, or leave it out with `where`"
    if totals[0] and totals[0] + len(totals) == len(table.rows):
        hint = f'leave it out with `range "{replace(table.area, bottom=table.rows[totals[0] - 1])}"`'
    message += _see_also([table.rows[at] for at in totals[1:]])
    yield _row_warning(grid, first, "total row", request, message, hint)


def sheet_warnings(grid: Grid, table: TableArea, request: ReadRequest) -> Iterator[Diagnostic]:
    """Warn where the data is not what someone who opens the workbook sees."""
    hidden = sorted(
        {
            index
            for run in grid.facts.hidden_rows
            for index in table.rows[bisect_left(table.rows, run.start) : bisect_left(table.rows, run.stop)]
        }
    )
    if hidden:
        label = quoted(rows.first(grid.rows[hidden[0]]))
        message = (
            f"row {hidden[0] + 1} of {grid.name}, {label}, is hidden or filtered out, and is read as data"
        )
        hint = (
            "unhide it or delete it in the workbook; to leave it out with a reason, use `exclude` in a sample"
        )
        yield _row_warning(grid, hidden[0], "hidden rows", request, message + _see_also(hidden[1:]), hint)
    read_rows, read_columns = set(table.rows if grid.facts.uncalculated else ()), set(table.columns)
    for row, column in grid.facts.uncalculated:
        if row in read_rows and column in read_columns and (text := grid.rows[row][column]) != NO_RESULT:
            message = f"cell {letter(column)}{row + 1} of {grid.name} has a formula that may never have been "
            message += f"calculated, and is read as {quoted(text)}"
            hint = "open the workbook, recalculate it and save it"
            yield _row_warning(grid, row, "uncalculated formulas", request, message, hint)
            return


def _see_also(indexes: Sequence[int]) -> str:
    return f" (see also row {join([str(index + 1) for index in indexes], most=5)})" if indexes else ""
