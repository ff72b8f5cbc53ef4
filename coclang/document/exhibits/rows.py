"""The rows of a table or a chart: what they are called, which are wanted, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from coclang.base.diagnostics import refuse
from coclang.base.formats import default_format
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import DocumentContext, path_of
from coclang.document.exhibits.shown_items import figure_cell
from coclang.document.settings import Settings, ends_of, items_of, stated, whole_number
from coclang.graph.formulas import Apply, Ref
from coclang.graph.model import Group, Node
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.wording.figures import is_single, printed


@dataclass(frozen=True)
class Key:
    """A row."""

    label: str  # as `eval --json` spells it
    cells: tuple[m.Cell, ...]  # one for each part of the key

    @property
    def text(self) -> str:
        return ", ".join(m.plain(cell.text) for cell in self.cells)


@dataclass(frozen=True)
class ShownRows:
    """The rows of a table or of a column."""

    rows: Rows
    keys: tuple[Key, ...]
    headings: tuple[str, ...]  # of the parts of the key
    words: tuple[str, ...]  # what a setting calls them
    table: Group | None = None
    key_names: tuple[str, ...] = ()  # of the columns that name the rows, if a table has them

    @property
    def scope(self) -> tuple[str, ...]:
        """Where a setting's names are looked for first."""
        return (self.table.name,) if self.table else ()


def frame_of(context: DocumentContext, subject: Node | Group) -> ShownRows:
    if isinstance(subject, Group):
        return _table_frame(context, subject, context.value(subject.members[subject.keys[0]]))
    value = context.value(subject.name)
    assert value.rows is not None
    if table := context.table_with(value.rows, [subject.name]):
        return _table_frame(context, table, value)
    return _own_frame(context, subject, value.rows, value.positions)


def _table_frame(context: DocumentContext, table: Group, column: Value) -> ShownRows:
    assert column.rows is not None
    names, labels = [table.members[word] for word in table.keys], column.rows.labels
    parts = [(name, value, value.display) for name in names for value in [context.value(name)]]
    keys = tuple(
        Key(
            labels[row],
            tuple(
                figure_cell(value.item_at(row), pattern, name, labels[row]) for name, value, pattern in parts
            ),
        )
        for row in column.positions
    )
    return ShownRows(column.rows, keys, tuple(map(context.labels.of, names)), table.keys, table, tuple(names))


def _own_frame(context: DocumentContext, node: Node, rows: Rows, positions: Sequence[int]) -> ShownRows:
    """For a column that no table has, such as a sum by group."""
    groupings = (part.options.get("by") for part in node.formula.walk() if isinstance(part, Apply))
    by = next((own.name for own in groupings if isinstance(own, Ref)), None) if len(rows.parts) == 1 else None
    patterns = [
        context.value(by).display
        if by
        else default_format(kind, cells.tolist())
        if kind is not Kind.TEXT
        else None
        for cells, kind in rows.parts
    ]
    keys = tuple(Key(rows.labels[row], tuple(map(figure_cell, rows.key(row), patterns))) for row in positions)
    if by:
        return ShownRows(rows, keys, (context.labels.of(by),), (context.graph.nodes[by].word,))
    return ShownRows(rows, keys, ("",) * len(rows.parts), ("",) * len(rows.parts))


def by_key(value: Value, rows: Rows) -> dict[str, tuple[str, Scalar]]:
    """A column's items, each with its own key, under the key of the row that it belongs on."""
    assert value.rows is not None
    own = value.rows.labels
    found = {own[row]: (own[row], item) for row, item in zip(value.positions, value.items(), strict=True)}
    if value.rows is not rows:
        # The number 5 finds the key "0005".
        for label, row in zip(rows.labels, value.rows.positions_of(rows).tolist(), strict=True):
            if row != NOWHERE and own[row] in found:
                found.setdefault(label, found[own[row]])
    return found


def items_by_key(context: DocumentContext, written: tree.Expression, frame: ShownRows) -> dict[str, Scalar]:
    node = context.column(written, *frame.scope)
    found = by_key(context.value(node.name), frame.rows)
    if frame.keys and not any(key.label in found for key in frame.keys):
        raise refuse(f"`{node.name}` has none of these rows", written.span, "columns are matched by key")
    return {label: item for label, (_, item) in found.items()}


def wanted_rows(context: DocumentContext, frame: ShownRows, settings: Settings) -> list[Key]:
    """After `rows` and `sort`."""
    keys, rule = list(frame.keys), settings.expression("rows")
    is_cut = isinstance(rule, tree.Call) and rule.name.word in ("first", "last") and len(rule.arguments) == 1
    if rule and not is_cut:
        keys = _chosen(context, frame, rule)
    for written in reversed(settings.items("sort")):
        keys = _sorted(context, frame, keys, written)
    if is_cut and isinstance(rule, tree.Call):
        count = whole_number(context, rule.arguments[0].value)
        keys = keys[:count] if rule.name.word == "first" else keys[-count:]
    return keys


def _chosen(context: DocumentContext, frame: ShownRows, rule: tree.Expression) -> list[Key]:
    if path_of(rule) and context.value(context.node(rule, *frame.scope).name).kind is Kind.CONDITION:
        holds = items_by_key(context, rule, frame)
        return [key for key in frame.keys if holds.get(key.label)]
    if len(ends := ends_of(rule)) == 2:
        low, high = (order_of(stated(context, end).item) for end in ends)
        return [key for key in frame.keys if low <= order_of(key.cells[0].value) <= high]
    if isinstance(rule, tree.Operation) and len(rule.operands) == 2:
        hint = f"add a column to the table, `is_shown = {rule.span.text}`, and write `rows = is_shown`"
        raise refuse(
            "`rows` takes keys, a range of them, or the name of a column of conditions", rule.span, hint
        )
    found = (key for written in items_of(rule) for key in keys_called(context, frame.keys, written))
    return list({key.label: key for key in found}.values())


def keys_called(
    context: DocumentContext, keys: Sequence[Key], written: tree.Expression, part: int = 0
) -> list[Key]:
    """The rows that have this key, or this for one part of their key."""
    value = stated(context, written)
    found = []
    for item in [value.item] if is_single(value) else value.items():
        own = [
            key
            for key in keys
            if key.label == item
            or order_of(item) in [order_of(cell.value) for cell in key.cells[part : part + 1]]
        ]
        if not own:
            near = nearest(printed(item, value.display), (key.label for key in keys))
            hint = f'did you mean "{near}"?' if near else ""
            raise refuse(f"there is no row {printed(item, value.display)} here", written.span, hint)
        found += own
    return found


def _sorted(
    context: DocumentContext, frame: ShownRows, keys: list[Key], written: tree.Expression
) -> list[Key]:
    """Missing values come last either way."""
    is_descending = (
        isinstance(written, tree.Call) and written.name.word == "descending" and len(written.arguments) == 1
    )
    column = written.arguments[0].value if is_descending and isinstance(written, tree.Call) else written
    items = items_by_key(context, column, frame)
    known = [key for key in keys if items.get(key.label) is not None]
    known.sort(key=lambda key: order_of(items[key.label]), reverse=is_descending)
    return [*known, *(key for key in keys if items.get(key.label) is None)]


def order_of(item: Scalar) -> tuple[float, str]:
    """Text that is a number goes with the numbers."""
    if isinstance(item, str):
        return (float(item), "") if item.isdecimal() else (float("inf"), item.casefold())
    return float(f"{item.toordinal() if isinstance(item, date) else item or 0:.13g}"), ""


def in_order(cells: Sequence[m.Cell]) -> list[m.Cell]:
    """Each value once: numbers and dates rising, text as it comes."""
    distinct = list({cell.value: cell for cell in cells}.values())
    is_text = any(isinstance(cell.value, str) for cell in distinct)
    return distinct if is_text else sorted(distinct, key=lambda cell: order_of(cell.value))
