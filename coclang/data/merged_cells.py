"""A merged range has its value in every cell."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from coclang.data.grid import Grid, Row, check_size
from coclang.data.layout import TableArea
from coclang.data.rows import cell


def with_merges_filled(grid: Grid, table: TableArea, whole: Grid) -> Grid:
    """Fill the merged ranges within a table. `whole` is the sheet before it was cut to any range.

    The table is found first, since a title that is merged across it would otherwise look like a row.
    """
    changed: dict[int, Row] = {}
    cells = 0
    for area in grid.facts.merged:
        text = cell(whole.rows[area.top], area.left) if area.top < len(whole.rows) else ""
        columns = _between(table.columns, area.left, area.right)
        is_header = bool(table.header_rows) and area.top <= table.header_rows[-1]
        if area.left <= table.columns[0]:
            columns = columns[
                :1
            ]  # a title, or a heading among the rows, is no value of the columns that it covers
        rows = _between(table.header_rows if is_header else table.rows, area.top, area.bottom or 0)
        cells += len(rows) * len(columns)
        check_size(grid.file, 0, cells)  # only ranges that overlap could come to so many
        for index in rows if text and columns else ():
            if index not in changed:
                changed[index] = grid.rows[index] + [""] * (table.columns[-1] + 1 - len(grid.rows[index]))
            for column in columns:
                changed[index][column] = text
    if not changed:
        return grid
    return replace(grid, rows=[changed.get(index, row) for index, row in enumerate(grid.rows)])


def _between(indexes: Sequence[int], first: int, last: int) -> Sequence[int]:
    return indexes[bisect_left(indexes, first) : bisect_right(indexes, last)]
