"""The rows of a table or a chart: what they are called, which are wanted, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import assert_never

from coclang.base.diagnostics import Diagnostic, Severity, refuse
from coclang.base.formats import default_format
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.exhibits.shown_items import ShownItem, figure_cell, slots_called
from coclang.document.settings import Settings, whole_number
from coclang.graph import shows
from coclang.graph.formulas import Formula, Ref
from coclang.graph.model import Group, Node
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.figures import Figure, is_single
from coclang.syntax import tree
from coclang.wording.text import Phrase, separated


@dataclass(frozen=True)
class Key:
    """A row."""

    label: str  # as `eval --json` spells it
    cells: tuple[m.Cell, ...]  # one for each part of the key

    @property
    def figures(self) -> Phrase:
        return separated((cell.text for cell in self.cells), ", ")

    @property
    def text(self) -> str:
        return m.plain(self.figures)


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
        """The groups in which a setting's names are looked for first."""
        return (self.table.name,) if self.table else ()


def frame_of(context: DocumentContext, subject: Node | Group) -> ShownRows:
    if isinstance(subject, Group):
        return _table_frame(context, subject, context.value(subject.members[subject.keys[0]]))
    value = context.value(subject.name)
    assert value.rows is not None
    if table := context.reader.table_with(value.rows, [subject.name]):
        return _table_frame(context, table, value)
    return _column_frame(context, subject, value.rows, value.positions)


def _table_frame(context: DocumentContext, table: Group, column: Value) -> ShownRows:
    assert column.rows is not None
    names, labels = [table.members[word] for word in table.keys], column.rows.labels
    parts = [(name, value, value.display) for name in names for value in [context.value(name)]]

    def key(row: int) -> Key:
        cells = (
            figure_cell(value.item_at(row), pattern, name, labels[row]) for name, value, pattern in parts
        )
        return Key(labels[row], tuple(cells))

    keys = tuple(map(key, column.positions))
    return ShownRows(column.rows, keys, tuple(map(context.labels.of, names)), table.keys, table, tuple(names))


def _column_frame(context: DocumentContext, node: Node, rows: Rows, positions: Sequence[int]) -> ShownRows:
    """Return the rows of a column that no table has, such as a sum by group."""
    parts = e.walk(context.reader.definition(node.name).stated) if len(rows.parts) == 1 else ()
    by = next(
        (part.by.name for part in parts if isinstance(part, e.Applied) and isinstance(part.by, e.Name)), None
    )
    patterns = [
        None if kind is Kind.TEXT else default_format(kind, cells.tolist()) for cells, kind in rows.parts
    ]
    patterns = [context.value(by).display] if by else patterns
    keys = tuple(Key(rows.labels[row], tuple(map(figure_cell, rows.key(row), patterns))) for row in positions)
    if by:
        return ShownRows(rows, keys, (context.labels.of(by),), (context.graph.nodes[by].word,))
    return ShownRows(rows, keys, ("",) * len(rows.parts), ("",) * len(rows.parts))


def by_key(value: Value, rows: Rows) -> dict[str, tuple[str, Scalar]]:
    """Return a column's items, each with its own key, under the key of the row that it belongs on."""
    assert value.rows is not None
    keys = value.rows.labels
    found = {keys[row]: (keys[row], item) for row, item in zip(value.positions, value.items(), strict=True)}
    if value.rows is not rows:
        # The number 5 finds the key "0005".
        for label, row in zip(rows.labels, value.rows.positions_of(rows).tolist(), strict=True):
            if row != NOWHERE and keys[row] in found:
                found.setdefault(label, found[keys[row]])
    return found


def items_by_key(context: DocumentContext, column: Ref, frame: ShownRows) -> dict[str, Scalar]:
    """Return the items of a column that a setting names, by the keys of the rows shown."""
    value = context.value(column.name)
    if value.rows is None:
        raise refuse(f"`{column.name}` is not a column", column.span)
    found = by_key(value, frame.rows)
    if frame.keys and not any(key.label in found for key in frame.keys):
        raise refuse(f"`{column.name}` has none of these rows", column.span, "columns are matched by key")
    return {label: item for label, (_, item) in found.items()}


@dataclass(frozen=True)
class ChosenRows:
    """Some rows of a table, in order, and why they are those."""

    keys: Sequence[Key]
    conditions: tuple[Formula, ...] = ()  # that they meet, as far as a formula says so
    selection: tuple[str, ...] = ()  # the nodes whose values chose them and their order

    def in_group(self, keys: Sequence[Key], column: Ref | None, group: m.Cell) -> ChosenRows:
        """Narrow them to `keys`, which are those that have the group's value in a column."""
        more = [shows.in_group(column, group.value, m.plain(group.text))] if column else []
        return replace(self, keys=keys, conditions=(*self.conditions, *more))


def chosen_rows(context: DocumentContext, frame: ShownRows, settings: Settings) -> ChosenRows:
    """Apply the settings `rows` and `sort`."""
    graph, written, rule = context.graph, settings.expression("rows"), None
    if written:
        rule = shows.compile_rows(
            graph, written, frame.scope, lambda name: context.value(name).kind is Kind.CONDITION
        )
    sort = [shows.compile_sort(graph, item, frame.scope) for item in settings.items("sort")]
    sort = _without_secrets(context, frame, settings, sort)
    keys, deciding, part = list(frame.keys), list[Formula](), slice(None)
    key_columns = [graph.reference(name) for name in frame.key_names]
    match rule:
        case None:
            pass
        case shows.RowsWhere(condition):
            holds = items_by_key(context, condition, frame)
            keys, deciding = [key for key in keys if holds.get(key.label)], [condition]
        case shows.RowsBetween(ends):
            low, high = (order_of(context.evaluation.evaluate(end, "").item) for end in ends)
            keys = [key for key in keys if low <= order_of(key.cells[0].value) <= high]
            deciding = [*ends, *key_columns]
        case shows.RowsCalled(called):
            found = {key.label: key for item in called for key in keys_called(context, keys, item)}
            keys, deciding = list(found.values()), [*called, *key_columns]
        case shows.RowsAtEnd(count, is_first):
            number, deciding = whole_number(context, count), [count]
            part = slice(number) if is_first else slice(-number, None)
        case _:
            assert_never(rule)
    keys = _sorted(context, frame, keys, sort)[part]
    if sort:
        order = shows.order_formula(sort, "an exhibit")
        # The order of texts, and of columns with different rows, is watched through the columns themselves.
        has_text = any(context.value(by.column.name).kind is Kind.TEXT for by in sort)
        is_ordered = not has_text and context.worked(order, sort[0].column.name)
        deciding += [order] if is_ordered else [by.column for by in sort]
    selection = (
        context.add_node(min(formula.inputs), "rows", formula) for formula in deciding if formula.inputs
    )
    return ChosenRows(keys, (rule.condition,) if isinstance(rule, shows.RowsWhere) else (), tuple(selection))


def _without_secrets(
    context: DocumentContext, frame: ShownRows, settings: Settings, sort: list[shows.SortColumn]
) -> list[shows.SortColumn]:
    """Refuse rows or groups that a secret chooses, and return the order unless a secret decides it."""
    graph = context.graph
    is_hidden = frame.table is not None and frame.table.stages[0] in graph.withheld
    for word in ("rows", "group"):
        for line in settings.lines(word):
            if is_hidden or not graph.withheld.isdisjoint(
                shows.named_by(graph, line.expression, frame.scope)
            ):
                hint = 'release the column that decides them with `public "reason"`, or show every row'
                what = "which rows are shown" if word == "rows" else "how the rows are grouped"
                raise refuse(f"a confidential figure decides {what}", line.span, hint)
    if not any(by.column.name in graph.withheld for by in sort):
        return sort
    message = "the order would give confidential figures away, so both versions keep the table’s own"
    context.diagnostics.append(Diagnostic(Severity.NOTE, message, settings.span("sort")))
    return []


def keys_called(context: DocumentContext, keys: Sequence[Key], called: Formula, part: int = 0) -> list[Key]:
    """Return the rows that have this key, or this for one part of their key."""
    value = context.evaluation.evaluate(called, "")
    found = []
    for item in [value.item] if is_single(value) else value.items():
        matching = [
            key
            for key in keys
            if key.label == item
            or order_of(item) in [order_of(cell.value) for cell in key.cells[part : part + 1]]
        ]
        if not matching:
            text = Figure.of_item(item, value.display).text
            near = nearest(text, (key.label for key in keys))
            hint = f'did you mean "{near}"?' if near else ""
            raise refuse(f"there is no row {text} here", called.span, hint)
        found += matching
    return found


def cells_called(
    context: DocumentContext, keys: Sequence[Key], slots: Sequence[ShownItem], written: tree.Index
) -> set[tuple[str, str]]:
    """Return the column's name and the row's key of each cell that `column[key]` names."""
    for part, item in enumerate(written.keys):
        keys = keys_called(context, keys, shows.compile_setting(context.graph, item), part)
    return {(slots_called(slots, written.owner)[0].name, key.label) for key in keys}


def _sorted(
    context: DocumentContext, frame: ShownRows, keys: list[Key], sort: Sequence[shows.SortColumn]
) -> list[Key]:
    """Sort rows by some columns. Missing values come last either way."""
    for by in reversed(sort):
        items = items_by_key(context, by.column, frame)
        ranks = {label: order_of(item) for label, item in items.items() if item is not None}
        known = [(ranks[key.label], key) for key in keys if key.label in ranks]
        known.sort(key=lambda pair: pair[0], reverse=by.is_descending)
        keys = [*(key for _, key in known), *(key for key in keys if key.label not in ranks)]
    return keys


def order_of(item: Scalar) -> tuple[float, str]:
    """Return what an item sorts by. Text that is a number goes with the numbers."""
    if isinstance(item, str):
        return (float(item), "") if item.isdecimal() else (float("inf"), item.casefold())
    return float(f"{item.toordinal() if isinstance(item, date) else item or 0:.13g}"), ""


def in_order(cells: Sequence[m.Cell]) -> list[m.Cell]:
    """Return each value once: numbers and dates rising, text as it comes."""
    distinct = list({cell.value: cell for cell in cells}.values())
    is_text = any(isinstance(cell.value, str) for cell in distinct)
    return distinct if is_text else sorted(distinct, key=lambda cell: order_of(cell.value))
