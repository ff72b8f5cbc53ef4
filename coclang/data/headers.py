"""Headers as coclang names, and the columns that `column` statements mean."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from coclang.base.diagnostics import Diagnostic, error
from coclang.base.words import did_you_mean, join, nearest
from coclang.data.cells import quoted
from coclang.data.grid import letter
from coclang.data.model import ColumnRequest, ReadRequest
from coclang.syntax.tokens import RESERVED

_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "'": "", "’": ""})


def column_name(header: str) -> str:
    """Make a name, which may be empty, of a header: `Adj Close` is `adj_close`, and `30 Yr` is `_30_yr`."""
    letters = "".join(
        char for char in unicodedata.normalize("NFKD", header) if not unicodedata.combining(char)
    )
    words = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", letters).casefold().translate(_UNACCENTED)
    name = re.sub("[^a-z0-9]+", "_", words).strip("_")
    if name in RESERVED:
        return f"{name}_"
    return f"_{name}" if name[:1].isdigit() else name


def positional_name(column: int) -> str:
    return f"column_{letter(column).lower()}"


@dataclass(frozen=True)
class NamedColumn:
    request: ColumnRequest
    index: int | None  # None for a column that cannot be told from the file


def name_columns(
    headers: dict[int, str], request: ReadRequest, file: str
) -> tuple[list[NamedColumn], list[Diagnostic]]:
    """Name the file's columns in order, each by its header or as a `column` statement does."""
    names = {index: column_name(header) or positional_name(index) for index, header in headers.items()}
    columns: list[NamedColumn] = []
    errors: list[Diagnostic] = []
    renamed = {
        index for wanted in request.columns if wanted.header for index in _meant(wanted, headers, names)
    }
    for wanted in request.columns:
        found = _meant(wanted, headers, names)
        if wanted.header is None:
            found = [index for index in found if index not in renamed] or found
        columns.append(NamedColumn(wanted, found[0] if len(found) == 1 else None))
        if len(found) != 1:
            errors.append(
                _clash(found, headers, wanted, file) if found else _absent(wanted, headers, names, file)
            )

    claimed = {column.index for column in columns}
    taken = {wanted.name for wanted in request.columns}
    by_name: dict[str, list[int]] = defaultdict(list)
    for index, name in names.items():
        if index not in claimed:
            by_name[positional_name(index) if name in taken else name].append(index)
    for name, found in by_name.items():
        unstated = ColumnRequest(name, request.span)
        columns.append(NamedColumn(unstated, found[0] if len(found) == 1 else None))
        if len(found) > 1:
            errors.append(_clash(found, headers, unstated, file))
    first = {name: found[0] for name, found in by_name.items()}
    last = max(headers) + 1
    columns.sort(
        key=lambda column: first.get(column.request.name, last) if column.index is None else column.index
    )
    return columns, errors


def _meant(wanted: ColumnRequest, headers: dict[int, str], names: dict[int, str]) -> list[int]:
    written = " ".join((wanted.name if wanted.header is None else wanted.header).split())
    name = column_name(written)
    exact = [index for index, header in headers.items() if header == written and wanted.header is not None]
    return (
        exact
        or [index for index in headers if names[index] == name]
        or [index for index in headers if positional_name(index) == name]
    )


def _absent(wanted: ColumnRequest, headers: dict[int, str], names: dict[int, str], file: str) -> Diagnostic:
    if wanted.header is None:
        missing, hint = f"`{wanted.name}`", did_you_mean(wanted.name, names.values())
    else:
        near = nearest(wanted.header, headers.values())
        missing, hint = f"headed {quoted(wanted.header)}", f'did you mean `from "{near}"`?' if near else ""
    listing = join([f"`{name}`" for name in names.values()], most=15)
    return error(f"{file} has no column {missing}", wanted.span, hint or f"its columns are {listing}")


def _clash(found: list[int], headers: dict[int, str], wanted: ColumnRequest, file: str) -> Diagnostic:
    listing = join([f"{letter(index)} ({quoted(headers[index])})" for index in found], most=4)
    header = headers[found[1]]
    is_distinct = '"' not in header and sum(headers[index] == header for index in found) == 1
    source = header if is_distinct else f"column {letter(found[1])}"
    return error(
        f"columns {listing} of {file} would have the same name, `{wanted.name}`",
        wanted.span,
        f'name them apart: `column {wanted.name}_2 from "{source}"`',
    )
