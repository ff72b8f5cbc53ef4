"""Headers as coclang names, and the columns that `column` statements mean."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace

from coclang.base.diagnostics import Diagnostic, error
from coclang.base.frozen import frozen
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


@frozen
class NamedColumn:
    request: ColumnRequest
    index: int | None  # None for a column that cannot be told from the file
    header: str = ""
    other_names: tuple[str, ...] = ()
    fault: Diagnostic | None = None  # why it cannot be told


def name_columns(
    headers: dict[int, str], joined: dict[int, str], request: ReadRequest, file: str
) -> list[NamedColumn]:
    """Name the file's columns in order, each as a `column` statement does or else by its header.

    `headers` are the cells of the header's main row, and `joined` are those of all its rows. A column is named by
    the first unless that fails to tell it from the others, and answers to both.
    """
    short, full = _names(headers), _names(joined)

    def meant(wanted: ColumnRequest) -> list[int]:
        found, by_all_rows = _meant(wanted, headers, short), _meant(wanted, joined, full)
        return by_all_rows if not found or (len(found) > 1 and len(by_all_rows) == 1) else found

    columns: list[NamedColumn] = []
    renamed = {index for wanted in request.columns if wanted.header for index in meant(wanted)}
    for wanted in request.columns:
        found = meant(wanted)
        if wanted.header is None:
            found = [index for index in found if index not in renamed] or found
        if len(found) == 1:
            is_joined = column_name(wanted.header or wanted.name) == full[found[0]]
            columns.append(NamedColumn(wanted, found[0], (joined if is_joined else headers)[found[0]]))
        else:
            fault = _clash(found, joined, wanted, file) if found else _absent(wanted, joined, full, file)
            columns.append(NamedColumn(wanted, None, fault=fault))

    taken = {wanted.name for wanted in request.columns}
    claimed = {column.index for column in columns}
    unclaimed = [index for index in headers if index not in claimed]
    uses = Counter(short[index] for index in unclaimed)
    by_name: dict[str, list[int]] = defaultdict(list)
    for index in unclaimed:
        heads_several = headers.get(index + 1) == "" and bool(joined[index + 1])
        is_enough = (
            headers[index] and uses[short[index]] == 1 and short[index] not in taken and not heads_several
        )
        is_another_columns = full[index] != short[index] and uses[full[index]] == 1
        name = short[index] if is_enough or is_another_columns else full[index]
        by_name[positional_name(index) if name in taken else name].append(index)
    for name, found in by_name.items():
        unstated, index = ColumnRequest(name, request.span), found[0]
        if len(found) > 1:
            columns.append(NamedColumn(unstated, None, fault=_clash(found, joined, unstated, file)))
        else:
            columns.append(NamedColumn(unstated, index, (joined if name == full[index] else headers)[index]))
    first = {name: found[0] for name, found in by_name.items()}
    last = max(headers) + 1
    columns.sort(
        key=lambda column: first.get(column.request.name, last) if column.index is None else column.index
    )
    return _with_other_names(columns, unclaimed, short, full)


def _names(headers: dict[int, str]) -> dict[int, str]:
    return {index: column_name(header) or positional_name(index) for index, header in headers.items()}


def _with_other_names(
    columns: list[NamedColumn], unclaimed: list[int], short: dict[int, str], full: dict[int, str]
) -> list[NamedColumn]:
    """Let a column under several rows of header answer to each of its names that means no other column."""
    others = {
        index: {short[index], full[index], positional_name(index)}
        for index in unclaimed
        if short[index] != full[index]
    }
    uses = Counter(name for names in others.values() for name in names)
    uses.update(column.request.name for column in columns)
    return [
        replace(column, other_names=tuple(sorted(name for name in others[column.index] if uses[name] == 1)))
        if column.index in others
        else column
        for column in columns
    ]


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
