"""The sheets of an exhibit: one for each of its headings, or one for each row of a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.document.context import DocumentContext
from coclang.document.exhibits.rows import ShownRows, frame_of
from coclang.document.settings import Settings, keyword
from coclang.graph.model import Group
from coclang.graph.shows import inventory_named
from coclang.reading.figures import Row
from coclang.syntax import tree

_MOST_SHEETS = 200


@frozen
class Sheet:
    """What one part holds. A part that has no sheets is one of these, with no number."""

    items: tuple[tree.Statement, ...]
    number: int = 0
    row: Row | None = None  # that it is repeated for
    subtitle: str = ""
    each: tuple[str, ...] = ()  # the key column that has all such rows


def sheets_of(context: DocumentContext, items: Sequence[tree.Statement], settings: Settings) -> list[Sheet]:
    groups = _by_heading(items) if settings.flag("sheets", False) else [tuple(items)]
    written = settings.expression("each")
    if written is None:
        is_divided = settings.flag("sheets", False)
        return [Sheet(group, number if is_divided else 0) for number, group in enumerate(groups, 1)]
    table = context.find(written)
    if not isinstance(table, Group) or not table.is_table or len(table.keys) != 1:
        raise refuse("`each` names a table that has one key", written.span)
    if not 0 < context.length(table) * len(groups) <= _MOST_SHEETS:
        message = f"this would make {context.length(table) * len(groups):,} sheets"
        raise refuse(message, written.span, f"an exhibit has from 1 to {_MOST_SHEETS}")
    frame, sheets = frame_of(context, table), list[Sheet]()
    for key in frame.keys:
        row = Row(frame.rows, frame.rows.places[key.label])
        subtitle = key.text if isinstance(key.cells[0].value, str) else f"{frame.headings[0]} {key.text}"
        for group in groups:
            narrowed = tuple(_for_row(context, item, frame, key.label) for item in group)
            sheets.append(Sheet(narrowed, len(sheets) + 1, row, subtitle, frame.subjects))
    return sheets


def _by_heading(items: Sequence[tree.Statement]) -> list[tuple[tree.Statement, ...]]:
    """Divide the items before each heading but the first."""
    starts = [0, *[place for place, item in enumerate(items) if keyword(item) == "heading"][1:]]
    return [tuple(items[start:end]) for start, end in zip(starts, [*starts[1:], len(items)], strict=True)]


def _for_row(context: DocumentContext, item: tree.Statement, each: ShownRows, key: str) -> tree.Statement:
    """Narrow a table whose first key is that of `each` to one value of it, unless it chooses its own rows."""
    if not isinstance(item, tree.Show | tree.Chart) or inventory_named(item) or "rows" in _settings_in(item):
        return item
    subject = context.find(item.subjects[0])
    has_rows = (
        subject.is_table if isinstance(subject, Group) else context.value(subject.name).rows is not None
    )
    words = frame_of(context, subject).words if has_rows else ()
    # A chart of one row would show nothing.
    if words[:1] != each.words or (isinstance(item, tree.Chart) and len(words) == 1):
        return item
    span = item.span
    rows = tree.Line(
        span, tree.Path(span, (tree.Name(span, "rows"),)), None, tree.Text(span, key), tree.Attributes()
    )
    return replace(item, block=(*item.block, rows))


def _settings_in(item: tree.Show | tree.Chart) -> Iterator[str]:
    return (line.path.dotted for line in item.block if isinstance(line, tree.Line))
