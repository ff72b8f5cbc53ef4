"""Where a column of dollar amounts shows its sign: at the top, under a heading or a rule, and on results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.document import model as m


def dollar_columns(table: m.Table) -> set[int]:
    """Return the positions of the columns in which every number is in dollars."""
    found = set()
    for index, column in enumerate(table.columns):
        cells = [row.cells[index] for row in table.rows if row.role == "body"]
        numbers = [cell for cell in cells if isinstance(cell.value, float)]
        if column.role == "figure" and numbers and all("$" in m.plain(cell.text) for cell in numbers):
            found.add(index)
    return found


def with_dollar_signs(table: m.Table, blocks: Sequence[Sequence[m.Row]]) -> Sequence[Sequence[m.Row]]:
    """Return blocks of a table's rows with only the signs that are printed."""
    columns = dollar_columns(table)
    return [list(_signed(rows, columns)) for rows in blocks] if columns else blocks


def _signed(rows: Sequence[m.Row], columns: set[int]) -> Iterator[m.Row]:
    signed: set[int] = set()
    for row in rows:
        if row.role != "body":
            signed.clear()
        if row.role != "body" or row.strong:
            yield row
            continue
        cells = list(row.cells)
        for index in columns:
            match cells[index].text:
                case (m.Figure(text) as figure,) if "$" in text:
                    if index in signed:
                        cells[index] = replace(cells[index], text=(figure.worded(text.replace("$", "", 1)),))
                    signed.add(index)
        yield replace(row, cells=tuple(cells))
