"""The warnings that a data file gets, for rows typed in a filing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, Diagnostic, warning
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.words import counted
from coclang.data.columns import read_column
from coclang.data.grid import Grid
from coclang.data.model import ColumnRequest, DataColumn, ReadRequest
from coclang.data.number_columns import DecimalMark
from coclang.data.raw import RawColumn
from coclang.data.warnings import total_rows
from coclang.syntax import tree


@frozen
class _TypedColumn(RawColumn):
    """A column whose messages point at the cells as they are typed."""

    typed: Sequence[tree.Expression] = ()

    def mention(self, at: int) -> str:
        return f"{self.typed[at].span.text} on line {self.typed[at].span.line}"

    def holds(self, at: int) -> str:
        return f"this cell holds {self.typed[at].span.text}"

    def warning(self, positions: Sequence[int], tag: str, message: str, *hints: str) -> Diagnostic:
        if tag == "year and month":
            hints = (f"write each month as a date, such as 2008-10-01, or {self.statement('type number')}",)
        found = super().warning(positions[:1], tag, message, *hints)
        more = f" and {counted(len(positions) - 1, 'more', 'more')}" if len(positions) > 1 else ""
        return replace(found, span=self.typed[positions[0]].span, context=found.context + more)


def doubts(
    request: ReadRequest, words: Sequence[tree.Name], rows: Sequence[tree.Row]
) -> Iterator[Diagnostic]:
    """Read the typed cells as a file's would be, and yield the warnings. A formula counts as an empty cell."""
    stated, grid = {column.name: column for column in request.columns}, Grid(request.table, [], delimiter=",")
    columns = []
    for place, word in enumerate(name.word for name in words):
        typed = [row.cells[place] for row in rows]
        wanted = stated.get(word, ColumnRequest(word))
        texts = [_as_in_a_file(cell) for cell in typed]
        column = _TypedColumn(grid, request, wanted, "", range(len(rows)), texts, word in request.key, typed)
        if wanted.unit_kind is Kind.PERCENT:
            yield from _dollars_in_percent(column)
        # What a file would be refused for, the language has its own rules for.
        with suppress(CoclangError):
            read = read_column(column, DecimalMark(".", is_certain=True))
            columns.append(DataColumn(word, word, "", read.kind, read.values, read.format, read.in_percents))
            yield from () if _are_shares(typed) else read.warnings
    key = next((column for column in columns if column.name in request.key), None)
    for at in total_rows(columns, key)[:1] if key else ():
        yield warning(
            "this row looks like a total of the others, and is read as data",
            rows[at].span,
            "remove it, and calculate the total with `sum`",
            tag=f"total row in {request.table}",
        )


def _are_shares(cells: Sequence[tree.Expression]) -> bool:
    """Whether each is typed as a percentage of at most 100%, so that 80% beside 2% is no mix of scales."""
    return all(
        cell.kind is Kind.PERCENT and abs(cell.value) <= 1
        if isinstance(cell, tree.Number)
        else not _as_in_a_file(cell)
        for cell in cells
    )


def _as_in_a_file(cell: tree.Expression) -> str:
    if isinstance(cell, tree.Number):
        return cell.span.text.replace("_", "")
    if isinstance(cell, tree.Text | tree.Constant) and cell.value is not None:
        return str(cell.value).strip()
    return ""


def _dollars_in_percent(column: _TypedColumn) -> Iterator[Diagnostic]:
    if found := [at for at, cell in enumerate(column.cells) if "$" in cell]:
        message = f"{column.holds(found[0])}, but the column's `unit` is a percentage"
        yield column.warning(found, "mixed percentages", message)
