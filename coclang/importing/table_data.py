"""The data of a table, as rows typed in the filing or as a CSV file."""

import csv
import io
from collections.abc import Sequence

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.data.cells import is_figure, is_missing
from coclang.importing.model import Table
from coclang.importing.terms import spelled

_MOST_INLINE_ROWS, _WIDEST_INLINE = 15, 110


@frozen
class DataColumn:
    header: str
    values: Sequence[Scalar]
    kind: Kind = Kind.PLAIN  # a percentage or a dollar amount is written as one

    @property
    def could_be_misread(self) -> bool:
        """Whether a file's reader could take some of its texts for numbers, or for missing."""
        return any(
            isinstance(value, str) and (is_figure(value) or is_missing(value)) for value in self.values
        )


def widened(table: Table, column: DataColumn) -> list[DataColumn]:
    """Return a grid's data as the sheet has it, with a column for each value of its second key."""
    down, across = table.keys
    columns = [DataColumn(down.name, down.values[:: table.width])]
    for at, heading in enumerate(across.values[: table.width]):
        columns.append(
            DataColumn(spelled(heading, is_grouped=False), column.values[at :: table.width], column.kind)
        )
    return columns


def typed_rows(columns: Sequence[DataColumn]) -> list[str]:
    cells = [[column.header, *(spelled(value, column.kind) for value in column.values)] for column in columns]
    widths = [max(map(len, column)) for column in cells]
    rows = zip(*cells, strict=True)
    return [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows]


def belongs_inline(columns: Sequence[DataColumn]) -> bool:
    """Whether data is short enough to type, or has text that Excel would run as a formula on opening the file."""
    texts = (value for column in columns for value in column.values if isinstance(value, str))
    if any(text.lstrip().startswith(("=", "+", "-", "@")) and any(map(str.isalnum, text)) for text in texts):
        return True
    return len(columns[0].values) <= _MOST_INLINE_ROWS and len(typed_rows(columns)[0]) <= _WIDEST_INLINE


def as_csv(columns: Sequence[DataColumn]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.header for column in columns)
    writer.writerows(
        zip(*([_field(value, column.kind) for value in column.values] for column in columns), strict=True)
    )
    return text.getvalue()


def _field(value: Scalar, kind: Kind) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return str(value).upper() if isinstance(value, bool) else spelled(value, kind, is_grouped=False)
