"""A note of the author's under a table, with its mark on the headings, rows or cells that it speaks of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.exhibits.rows import frame_of, keys_called
from coclang.document.settings import Settings, stated
from coclang.graph import ids, shows
from coclang.kernel.showing import order_of
from coclang.syntax import tree
from coclang.wording.text import phrase

SETTINGS = ("on", "mark")
_SIGNS = "*†‡§¶"  # and then each doubled

_Spot = tuple[int | None, int]  # a row, or None for the headings, and a column


def with_note(context: DocumentContext, table: m.Table, text: m.Text, settings: Settings) -> m.Table:
    """Add a note. One that is `on` something takes the next sign, unless it has a `mark` of its own."""
    spots = {spot for written in settings.items("on") for spot in _spots(context, table, written)}
    mark = settings.text("mark", _next_sign(table) if spots else "")

    def marked(text: m.Text, spot: _Spot) -> m.Text:
        if spot not in spots:
            return text
        return phrase(text, mark if mark.startswith("*") else m.Styled("superscript", mark))

    columns = (
        replace(column, heading=marked(column.heading, (None, across)))
        for across, column in enumerate(table.columns)
    )
    marked_rows = {down for down, _ in spots}
    rows = (
        row
        if down not in marked_rows
        else replace(
            row,
            cells=tuple(
                replace(cell, text=marked(cell.text, (down, across))) for across, cell in enumerate(row.cells)
            ),
        )
        for down, row in enumerate(table.rows)
    )
    return replace(table, columns=tuple(columns), rows=tuple(rows), notes=(*table.notes, m.Note(text, mark)))


def _next_sign(table: m.Table) -> str:
    taken = {note.mark for note in table.notes}
    signs = (sign * times for times in range(1, len(taken) + 2) for sign in _SIGNS)
    return next(sign for sign in signs if sign not in taken)


def _cells(table: m.Table) -> Iterator[tuple[int, int, m.Cell]]:
    for down, row in enumerate(table.rows):
        for across, cell in enumerate(row.cells):
            yield down, across, cell


def _spots(context: DocumentContext, table: m.Table, written: tree.Expression) -> list[_Spot]:
    """Find a column's heading or a line's label by name, a cell by `column[key]`, or a row by its key."""
    scope = dict.fromkeys(ids.parent_of(cell.name) for _, _, cell in _cells(table) if cell.name)
    groups = [name for name in scope if name in context.graph.groups]
    found: list[_Spot]
    if isinstance(written, tree.Index):
        node = context.column(written.owner, *groups)
        keys = frame_of(context, node).keys
        for part, item in enumerate(written.keys):
            keys = tuple(keys_called(context, keys, shows.compile_setting(context.graph, item), part))
        called = {(node.name, key.label) for key in keys}
        found = [(down, across) for down, across, cell in _cells(table) if (cell.name, cell.key) in called]
    elif shows.path_of(written):
        name = context.node(written, *groups).name
        found = [(None, across) for across, column in enumerate(table.columns) if column.name == name]
        found = found or [(down, 0) for down, _, cell in _cells(table) if cell.name == name]
    else:
        key = order_of(stated(context, written).item)
        found = [
            (down, 0)
            for down, across, cell in _cells(table)
            if not across and key == order_of(m.plain(cell.text) if cell.value is None else cell.value)
        ]
    if not found:
        raise refuse(f"`{written.span.text}` is not in the table above this note", written.span)
    return found
