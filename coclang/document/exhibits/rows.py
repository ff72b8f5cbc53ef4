"""The rows of a table or a chart: what they are called, which are wanted, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from coclang.base.diagnostics import Diagnostic, Severity, refuse
from coclang.base.formats import default_format
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import did_you_mean
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.exhibits.shown_items import ShownItem, figure_cell, slots_called
from coclang.document.settings import Settings, whole_number
from coclang.graph import shows
from coclang.graph.formulas import Formula, Ref
from coclang.graph.model import Group, Node
from coclang.kernel.rows import Rows
from coclang.kernel.showing import by_key, is_called, order_of
from coclang.reading import expressions as e
from coclang.reading.figures import Figure, is_single
from coclang.syntax import tree
from coclang.wording.text import Phrase, separated


@frozen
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


@frozen
class ShownRows:
    """The rows of a table or of a column."""

    rows: Rows
    keys: tuple[Key, ...]
    headings: tuple[str, ...]  # of the parts of the key
    words: tuple[str, ...]  # what a setting calls them
    subjects: tuple[str, ...]  # the columns that have these rows between them
    table: Group | None = None
    key_names: tuple[str, ...] = ()  # of the columns that name the rows, if a table has them

    @property
    def scope(self) -> tuple[str, ...]:
        """The groups in which a setting's names are looked for first."""
        return (self.table.name,) if self.table else ()


def frame_of(context: DocumentContext, subject: Node | Group) -> ShownRows:
    if isinstance(subject, Group):
        return _table_frame(context, subject, subject.members[subject.keys[0]])
    value = context.value(subject.name)
    assert value.rows is not None
    if table := context.evaluation.table_with(value.rows, [subject.name]):
        return _table_frame(context, table, subject.name)
    return _column_frame(context, subject, value.rows, value.positions)


def _table_frame(context: DocumentContext, table: Group, subject: str) -> ShownRows:
    column = context.value(subject)
    assert column.rows is not None
    names, labels = [table.members[word] for word in table.keys], column.rows.labels
    parts = [(name, value, value.display) for name in names for value in [context.value(name)]]

    def key(row: int) -> Key:
        cells = (
            figure_cell(value.item_at(row), pattern, name, labels[row]) for name, value, pattern in parts
        )
        return Key(labels[row], tuple(cells))

    keys = tuple(map(key, column.positions))
    headings = tuple(map(context.labels.of, names))
    return ShownRows(column.rows, keys, headings, table.keys, (subject,), table, tuple(names))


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
        return ShownRows(rows, keys, (context.labels.of(by),), (context.graph.nodes[by].word,), (node.name,))
    return ShownRows(rows, keys, ("",) * len(rows.parts), ("",) * len(rows.parts), (node.name,))


def items_by_key(context: DocumentContext, column: Ref, frame: ShownRows) -> dict[str, Scalar]:
    """Return the items of a column that a setting names, by the keys of the rows shown."""
    value = context.value(column.name)
    if value.rows is None:
        raise refuse(f"`{column.name}` is not a column", column.span)
    found = by_key(value, frame.rows)
    if frame.keys and not any(key.label in found for key in frame.keys):
        raise refuse(f"`{column.name}` has none of these rows", column.span, "columns are matched by key")
    return {label: item for label, (_, item) in found.items()}


@frozen
class ChosenRows:
    """Some rows of a table, in order, and why they are those."""

    keys: Sequence[Key]
    conditions: tuple[Formula, ...] = ()  # that they meet, as far as a formula says so
    selection: tuple[str, ...] = ()  # the node whose value they are, if any setting chose them

    def in_group(self, keys: Sequence[Key], column: Ref | None, group: m.Cell) -> ChosenRows:
        """Narrow them to `keys`, which are those that have the group's value in a column."""
        more = [shows.in_group(column, group.value, m.plain(group.text))] if column else []
        return replace(self, keys=keys, conditions=(*self.conditions, *more))


def chosen_rows(
    context: DocumentContext, frame: ShownRows, settings: Settings, part: PartRef, group: Ref | None = None
) -> ChosenRows:
    """Make a node of the settings `rows` and `sort`, and of any `group`, and return the rows that it gives."""
    graph, called, options = context.graph, list[Formula](), dict[str, Formula]()
    if written := settings.expression("rows"):
        called, options = shows.compile_rows(
            graph, written, frame.scope, lambda name: context.value(name).kind is Kind.CONDITION
        )
    sort = [shows.compile_sort(graph, item, frame.scope) for item in settings.items("sort")]
    sort = _without_secrets(context, frame, settings, sort, is_cut=not {"first", "last"}.isdisjoint(options))
    if not (written or sort or group):
        return ChosenRows(frame.keys)
    options |= {"group": group} if group else {}
    _refuse_misfits(context, frame, called, [*options.items(), *(("order", column) for column, _ in sort)])
    if frame.table and frame.key_names[0] != frame.table.members[frame.table.keys[0]]:
        options["names"] = graph.reference(frame.key_names[0])
    subjects = [graph.reference(_public_subject(context, name)) for name in frame.subjects]
    formula = shows.shown_rows(part.label or part.id, subjects, called, sort, options)
    places = context.evaluation.evaluate(formula, frame.subjects[0]).cells[0]
    conditions = (options["where"],) if "where" in options else ()
    node = context.add_node(frame.subjects[0], "rows", formula)
    return ChosenRows([frame.keys[int(place)] for place in places], conditions, (node,))


def _public_subject(context: DocumentContext, name: str) -> str:
    """Return a column with the same rows that a public workbook has: the table's key, if this one is withheld."""
    table = context.graph.nodes[name].table
    if name not in context.graph.withheld or not table:
        return name
    group = context.graph.groups[table]
    return group.members[group.keys[0]]


def _refuse_misfits(
    context: DocumentContext,
    frame: ShownRows,
    called: Sequence[Formula],
    options: Sequence[tuple[str, Formula]],
) -> None:
    """Refuse a key that no row has, a count that is not whole, and a column that has none of the rows."""
    for key in called:
        keys_called(context, frame.keys, key)
    for word, option in options:
        if word in ("first", "last"):
            whole_number(context, option)
        elif word not in ("low", "high") and isinstance(option, Ref):
            items_by_key(context, option, frame)


def _without_secrets(
    context: DocumentContext, frame: ShownRows, settings: Settings, sort: list[tuple[Ref, bool]], is_cut: bool
) -> list[tuple[Ref, bool]]:
    """Refuse rows or groups that a secret chooses, and return the order unless a secret decides it.

    `is_cut` is whether only the first or last few are shown, so that the order chooses them.
    """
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
    is_secret_order = any(column.name in graph.withheld for column, _ in sort)
    if is_cut and is_secret_order:
        hint = 'release the column of the `sort` with `public "reason"`, or show every row'
        raise refuse("a confidential figure decides which rows are shown", settings.span("rows"), hint)
    if is_cut and any(name in graph.withheld and not graph.nodes[name].table for name in frame.subjects):
        # A `where` may have left some out, and the public version must not tell.
        message = "a confidential figure may decide which rows come first and last"
        raise refuse(message, settings.span("rows"), "name the rows, or make this a column of a table")
    if not is_secret_order:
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
            if any(is_called(key.label, cell.value, item) for cell in key.cells[part : part + 1])
        ]
        if not matching:
            text = Figure.of_item(item, value.display).text
            hint = did_you_mean(text, (key.label for key in keys), quote='"')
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


def in_order(cells: Sequence[m.Cell]) -> list[m.Cell]:
    """Return each value once: numbers and dates rising, text as it comes."""
    distinct = list({cell.value: cell for cell in cells}.values())
    is_text = any(isinstance(cell.value, str) for cell in distinct)
    return distinct if is_text else sorted(distinct, key=lambda cell: order_of(cell.value))
