"""How a data file is read, for `coclang inspect`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from coclang.base.files import Loader
from coclang.base.formats import format_value
from coclang.base.kinds import Kind, Scalar
from coclang.base.terminal import printable
from coclang.base.words import counted, in_runs, join
from coclang.data.grid import letter
from coclang.data.headers import column_name
from coclang.data.model import DataColumn, ReadRequest
from coclang.data.reading import FileReading, read
from coclang.data.statement import offered_statement
from coclang.data.workbooks import SeveralSheets

_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_WIDEST = 28


def inspect_data(request: ReadRequest, reading: FileReading) -> dict[str, Any]:
    """Return what `inspect_text` says, as plain data for JSON."""
    grid, table, data = reading.grid, reading.table, reading.data
    return {
        "file": grid.file,
        "encoding": grid.encoding,
        "delimiter": grid.delimiter,
        "decimal": reading.decimal,
        "sheet": grid.sheet,
        "sheets": list(reading.sheets),
        "range": str(table.area),
        "header_row": None if table.header is None else table.header + 1,
        "rows": len(table.rows),
        "other_tables": [str(other.area) for other in reading.other_tables],
        "columns": [_column_data(column) for column in data.columns],
        "diagnostics": [diagnostic.data() for diagnostic in data.diagnostics],
        "statement": offered_statement(reading, request),
    }


def inspect_text(request: ReadRequest, reading: FileReading, color: bool = False) -> str:
    """Describe the file's layout, its columns and any diagnostics, with a `table` statement to paste."""
    heading = ("", "name", "header", "type", "missing", "first", "last")
    headers = {letter(index): header for index, header in reading.joined_headers.items()}
    columns = [replace(column, header=headers.get(column.letter, "")) for column in reading.data.columns]
    paragraphs = [
        _aligned(list(_facts(reading))),
        _aligned([heading, *map(_column_line, columns)]),
        *(diagnostic.render(color) for diagnostic in reading.data.diagnostics),
        printable(offered_statement(reading, request)),
    ]
    return "\n\n".join(paragraphs) + "\n"


def inspect(loader: Loader, path: Path, request: ReadRequest) -> tuple[ReadRequest, FileReading]:
    """Read a file, or the first of its sheets, and return the request under a usable name for the table."""
    request = replace(request, table=column_name(request.table or path.stem) or "data")
    try:
        return request, read(loader, path, request)
    except SeveralSheets as problem:
        return request, read(loader, path, replace(request, sheet=problem.first))


def _facts(reading: FileReading) -> Iterator[tuple[str, str]]:
    grid, table = reading.grid, reading.table
    yield "file", grid.file
    if grid.encoding and grid.delimiter:
        yield "encoding", grid.encoding
        yield "delimiter", _DELIMITERS.get(grid.delimiter, grid.delimiter)
        yield "decimal mark", "comma" if reading.decimal == "," else "point"
    if grid.sheet is not None:
        yield "sheet", grid.sheet
    if others := [f'"{name}"' for name in reading.sheets if name != grid.sheet]:
        yield "other sheets", join(others)
    header = join(in_runs([index + 1 for index in table.header_rows], "-"))
    yield "header", f"{'rows' if len(table.header_rows) > 1 else 'row'} {header}" if header else "none"
    yield "data", f"{counted(len(table.rows), 'row')}, in {table.area}"
    read_rows = {*table.header_rows, *table.rows}
    if left_out := [index + 1 for index, row in enumerate(grid.rows) if index not in read_rows and any(row)]:
        yield "rows not read", join(in_runs(left_out, "-"), most=10)
    if reading.other_tables:
        yield "other tables", join([str(other.area) for other in reading.other_tables], most=10)


def _ends(column: DataColumn) -> list[Scalar]:
    values = [value for value in column.values if value is not None]
    return [values[0], values[-1]] if values else [None, None]


def _column_line(column: DataColumn) -> tuple[str, ...]:
    if column.is_broken:
        return column.letter, column.name, _short(column.header), "error", "", "", ""
    pattern = "yyyy-mm-dd" if column.kind is Kind.DATE else column.format
    ends = (_short(format_value(value, pattern)) for value in _ends(column))
    return (
        column.letter,
        column.name,
        _short(column.header),
        column.kind,
        f"{column.values.count(None):,}",
        *ends,
    )


def _short(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _WIDEST else f"{line[: _WIDEST - 3]}..."


def _aligned(lines: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join(printable("  ".join(map(str.ljust, line, widths)).rstrip()) for line in lines)


def _column_data(column: DataColumn) -> dict[str, Any]:
    first, last = (value.isoformat() if isinstance(value, date) else value for value in _ends(column))
    return {
        "name": column.name,
        "header": column.header,
        "letter": column.letter,
        "type": None if column.is_broken else str(column.kind),
        "missing": None if column.is_broken else column.values.count(None),
        "first": first,
        "last": last,
    }
