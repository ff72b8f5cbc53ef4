"""The `table` statement that `coclang inspect` offers, which builds as it stands."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from coclang.base.files import shown_path
from coclang.base.kinds import Kind
from coclang.data.grid import letter
from coclang.data.headers import column_name, positional_name
from coclang.data.model import ColumnRequest, DataColumn, ReadRequest
from coclang.data.reading import FileReading

_PERCENT_HEADER = re.compile(r"%|\b(percent|pct)\b", re.IGNORECASE)
_KEY_CANDIDATES, _LONGEST_KEY = 8, 3


def offered_statement(reading: FileReading, request: ReadRequest) -> str:
    """Write a statement for a file, having tried on the file each setting that it adds."""
    request = replace(request, sheet=reading.grid.sheet if len(reading.sheets) > 1 else None)
    if reading.other_tables:
        request = replace(request, range=_range(reading))
        reading = reading.again(request)
    if any(found.tag.startswith("year and month") for found in reading.data.diagnostics):
        request = replace(request, dates="year.month")
    request = replace(request, columns=_column_requests(reading))
    reading = reading.again(request)
    if reading.data.columns[0].is_broken:
        first, *rest = request.columns
        request = replace(request, columns=(replace(first, type="text"), *rest))
        reading = reading.again(request)
    key = _key(reading.data.columns)
    if key and key != (request.columns[0].name,):
        request = replace(request, key=key)
        reading = reading.again(request)
    lines = list(map(_column_statement, reading.data.columns, request.columns))
    if not key:
        lines.insert(0, "# No columns tell the rows apart. Give each row a name or a number in the file.")
    return "\n".join([f"{_heading(reading, request)} {{", *(f"  {line}" for line in lines), "}"])


def _range(reading: FileReading) -> str:
    """Return the table's range, with the rows above its header only if the names need them."""
    table, headers, joined = reading.table, reading.headers, reading.joined_headers
    is_enough = len(set(headers.values())) == len(headers) or headers == joined
    return str(table.area if is_enough else replace(table.area, top=table.header_rows[0]))


def _column_requests(reading: FileReading) -> tuple[ColumnRequest, ...]:
    """Give each column a name of its own, from all the rows of its header."""
    joined = reading.joined_headers
    names = {index: column_name(header) or positional_name(index) for index, header in joined.items()}
    uses, headers = Counter(names.values()), Counter(joined.values())
    short = Counter(map(column_name, reading.headers.values()))
    requests, seen = [], set()
    for index, name in names.items():
        header = None
        if uses[name] > 1 or (short[name] and column_name(reading.headers[index]) != name):
            is_distinct = headers[joined[index]] == 1 and joined == reading.headers
            header = joined[index] if is_distinct else f"column {letter(index)}"
        while name in seen or (name != names[index] and name in uses):
            name = f"{name.rstrip('_')}_{letter(index).lower()}"
        seen.add(name)
        requests.append(ColumnRequest(name, header=header))
    return tuple(requests)


def _key(columns: Sequence[DataColumn]) -> tuple[str, ...]:
    """Return the fewest columns that tell the rows apart, preferring labels to amounts, or none."""
    whole = [column for column in columns if not column.is_broken and None not in column.values]
    labels = [column for column in whole if column is columns[0] or not column.kind.is_number]
    for candidates in (labels, whole):
        for size in range(1, _LONGEST_KEY + 1):
            for chosen in combinations(candidates[:_KEY_CANDIDATES], size):
                is_first_kept = chosen[0] is candidates[0] or candidates is labels
                keys = set(zip(*(column.values for column in chosen), strict=True)) if is_first_kept else None
                if keys is not None and len(keys) == len(chosen[0].values):
                    return tuple(column.name for column in chosen)
    return ()


def _literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _heading(reading: FileReading, request: ReadRequest) -> str:
    path = Path(shown_path(reading.data.path))
    settings = {
        "from": path.name if path.is_absolute() else path.as_posix(),
        "sheet": request.sheet,
        "range": request.range,
        "encoding": request.encoding,
        "delimiter": "tab" if request.delimiter == "\t" else request.delimiter,
        "decimal": "," if reading.decimal == "," else request.decimal,
        "dates": request.dates,
    }
    words = [f"{word} {_literal(value)}" for word, value in settings.items() if value is not None]
    if request.key:
        words.append(f"key {', '.join(request.key)}")
    return " ".join(["table", request.table, *words])


def _column_statement(column: DataColumn, request: ColumnRequest) -> str:
    words = ["column", column.name]
    if column.header and column.header != column.name:
        words.append(_literal(column.header))
    if request.header:
        words.append(f"from {_literal(request.header)}")
    if request.type:
        words.append(f"type {request.type}")
    if column.is_broken:
        return f"# {' '.join(words)}  (once its error is fixed)"
    if column.kind is Kind.PLAIN and not column.in_percents and _PERCENT_HEADER.search(column.header):
        words.append("unit 1%")
    return " ".join(words)
