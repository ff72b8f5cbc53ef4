"""A table's rows in order, with their headings and totals, and the numbers that they and its columns take."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from coclang.base.diagnostics import refuse
from coclang.base.words import did_you_mean
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, DefinitionPriority, Place, TableRef
from coclang.document.exhibits.columns import Contents
from coclang.document.exhibits.footers import Footer, FooterReader, aggregate_of
from coclang.document.exhibits.rows import (
    ChosenRows,
    Key,
    ShownRows,
    cells_called,
    chosen_rows,
    items_by_key,
    keys_called,
)
from coclang.document.exhibits.shown_items import Request, ShownItem, figure_cell, slots_called
from coclang.document.part_kinds import KINDS
from coclang.document.settings import Settings
from coclang.graph import ids, shows
from coclang.graph.formulas import Formula, Ref
from coclang.graph.shows import path_of
from coclang.reading import expressions as e
from coclang.syntax import tree
from coclang.wording.english import capitalized

SETTINGS = (
    *("columns", "hide", "rows", "sort", "group", "footer", "subtotal", "across", "blocks", "bold", "blanks"),
    *("noun", "numbers", "formulas", "equation", "id"),
)


@dataclass
class PlannedRow:
    """A row as it is printed."""

    role: Literal["body", "heading", "subtotal", "footer"]
    label: str = ""
    key: Key | None = None
    variant: int = 0
    footer: Footer | None = None
    number: str = ""
    is_grouped: bool = False


@dataclass
class TablePlan:
    context: DocumentContext
    panel: TableRef
    contents: Contents
    settings: Settings
    entries: list[PlannedRow]
    axis: Axis  # that the columns of the filing lie along on the page
    selection: Sequence[str]  # the nodes whose values chose its rows, their order and their groups
    # Each is a column's name, or "" for every column, and a row's key.
    bold: set[tuple[str, str]] = field(default_factory=set)
    # The formulas that are typed in cells.
    quoted: list[tuple[PlannedRow, ShownItem, Formula, Place]] = field(default_factory=list)


def across_of(contents: Contents, settings: Settings) -> int | None:
    """Return which part of the key runs across the page."""
    written = settings.expression("across")
    if written is None:
        return None
    written = shows.ends_of(written)[0]
    word, keys = path_of(written) or written.span.text, contents.frames[0].words
    if word not in keys or len(contents.frames) > 1:
        hint = did_you_mean(word, keys) or f"here the key is {', '.join(f'`{key}`' for key in keys)}"
        raise refuse("`across` names a key of the one table shown", written.span, hint)
    return keys.index(word)


def plan_table(request: Request, contents: Contents, settings: Settings) -> TablePlan:
    context, is_turned = request.context, across_of(contents, settings) is not None
    entries, selection = _entries(request, contents, settings)
    titles = [context.labels.of(table.name) for table in contents.tables]
    panel = request.panel(titles[0] if len(set(titles)) == 1 else "", settings)
    plan = TablePlan(
        context, panel, contents, settings, entries, "line" if is_turned else "column", selection
    )
    for written in settings.items("bold"):
        _embolden(plan, written)
    enter_keys(context, panel, contents)
    for variant, frame in enumerate(contents.frames):
        if frame.table:
            shown = (entry.key.label for entry in entries if entry.key and entry.variant == variant)
            panel.keys[frame.table.name] = frozenset(shown)
    for slot in contents.slots:
        number = panel.sheet.next_number(plan.axis)
        slot.enter(context, panel, plan.axis, number, contents.variants, contents.scope)
    has_numbers = not settings.lines("blocks") and KINDS[panel.sheet.kind].numbers_rows
    is_numbered = settings.flag("numbers", has_numbers) and not is_turned
    for entry in entries:
        if is_numbered and entry.role != "heading":
            entry.number = panel.sheet.next_number("line", is_mark=False)
        if entry.footer:
            _enter_footer(plan, entry, entry.footer)
    _enter_typed_cells(plan)
    return plan


def enter_keys(context: DocumentContext, panel: TableRef, contents: Contents) -> None:
    for frame in contents.frames:
        for name, heading in zip(frame.key_names, frame.headings, strict=False):
            is_named = frame.table in contents.tables
            standing = DefinitionPriority.AT_HOME if is_named else DefinitionPriority.VISITING
            context.index.add(name, Place(panel, "column", "", heading, panel.anchor, standing))
    for table in contents.tables:
        context.index.add_group(table.name, panel)


def footer_reader(context: DocumentContext, contents: Contents) -> FooterReader:
    """Return the reader of a table's footers, whose lines are looked for beside the table and not in it."""
    around = (ids.parent_of(name) for name in contents.scope)
    scope = tuple(name for name in around if name and name in context.graph.groups)
    return FooterReader(context, contents.slots, contents.frames[0].rows, scope)


def _entries(request: Request, contents: Contents, settings: Settings) -> tuple[list[PlannedRow], list[str]]:
    """Return a table's rows as they are printed, and the nodes whose values decided them."""
    context, written = request.context, settings.expression("group")
    reader, entries, selection = footer_reader(context, contents), list[PlannedRow](), list[str]()
    if settings.lines("subtotal") and not settings.lines("group"):
        raise refuse("a subtotal needs groups", settings.span("subtotal"), "add `group = COLUMN`")
    for variant, (frame, heading) in enumerate(zip(contents.frames, contents.variants, strict=True)):
        column = shows.reference(context.graph, written, *frame.scope) if written else None
        rows = chosen_rows(context, frame, settings, request.sheet, column)
        selection += rows.selection
        if heading:
            entries.append(PlannedRow("heading", heading))
        if column:
            entries += _grouped(reader, _groups(context, frame, rows, column), variant, settings)
        else:
            entries += [
                PlannedRow("body", key=key, variant=variant, is_grouped=bool(heading)) for key in rows.keys
            ]
    shown = ChosenRows([entry.key for entry in entries if entry.key], rows.conditions)
    footers = [reader.footer(line, shown) for line in settings.lines("footer")]
    is_whole = len(contents.frames) == 1 and len(shown.keys) == len(contents.frames[0].keys)
    if not settings.lines("footer") and is_whole:
        footers = reader.unasked()
    entries += [PlannedRow("footer", footer.label, footer=footer) for footer in footers if footer.totals]
    return entries, selection


def _groups(
    context: DocumentContext, frame: ShownRows, rows: ChosenRows, column: Ref
) -> dict[m.Cell, ChosenRows]:
    items, pattern = items_by_key(context, column, frame), context.value(column.name).display
    # A workbook cannot tell an empty text from a missing one.
    tested = None if "" in items.values() else column
    runs = groupby(rows.keys, lambda key: figure_cell(items.get(key.label), pattern))
    return {group: rows.in_group(list(keys), tested, group) for group, keys in runs}


def _grouped(
    reader: FooterReader, groups: dict[m.Cell, ChosenRows], variant: int, settings: Settings
) -> Iterator[PlannedRow]:
    unplaced = list(settings.lines("subtotal"))
    for group, rows in groups.items():
        yield PlannedRow("heading", "Other" if group.value is None else capitalized(m.plain(group.text)))
        yield from (PlannedRow("body", key=key, variant=variant, is_grouped=True) for key in rows.keys)
        for line in settings.lines("subtotal"):
            if (footer := reader.footer(line, rows, group)).totals:
                unplaced = [other for other in unplaced if other is not line]
                yield PlannedRow("subtotal", footer.label, footer=footer, is_grouped=True)
    if unplaced and groups:
        hint = f'label it with the name of one: `subtotal "{m.plain(next(iter(groups)).text)}" = ...`'
        raise refuse("it is not clear which group this belongs to", unplaced[0].expression.span, hint)


def _embolden(plan: TablePlan, written: tree.Expression) -> None:
    keys, slots = [entry.key for entry in plan.entries if entry.key], plan.contents.slots
    if path_of(written):
        for slot in slots_called(slots, written):
            slot.is_bold = True
    elif isinstance(written, tree.Index):
        plan.bold |= cells_called(plan.context, keys, slots, written)
    else:
        called = shows.compile_setting(plan.context.graph, written)
        plan.bold |= {("", key.label) for key in keys_called(plan.context, keys, called)}


def _place_in(
    plan: TablePlan, entry: PlannedRow, slot: ShownItem, standing: DefinitionPriority, is_one_of_many: bool
) -> Place:
    """Return the place of one cell. It is cited by its row if that has a number, and otherwise by its column."""
    index, column = plan.context.index, slot.places[0]
    label = entry.key.text if entry.key else entry.label
    anchor = index.new_anchor(f"{column.anchor}:{label}")
    if not entry.number:
        return Place(plan.panel, column.axis, column.number, column.label, anchor, standing, f"“{label}”")
    number = column.number if is_one_of_many else ""
    return Place(
        plan.panel, "line", entry.number, label, anchor, standing, number and f"column {number}", number
    )


def _enter_footer(plan: TablePlan, entry: PlannedRow, footer: Footer) -> None:
    for position, total in footer.totals.items():
        if name := total.line:
            slot = plan.contents.slots[position]
            is_under = aggregate_of(plan.context, name, slot.names)
            standing = DefinitionPriority.UNDER_ITS_COLUMN if is_under else DefinitionPriority.VISITING
            total.place = _place_in(plan, entry, slot, standing, len(footer.totals) > 1)
            plan.context.index.add(name, total.place)


def _enter_typed_cells(plan: TablePlan) -> None:
    """Record that each line that is typed into a cell is shown there."""
    for slot in plan.contents.slots:
        for variant, name in enumerate(slot.names):
            formula = plan.context.reader.definition(name).stated if name else None
            rows = plan.context.value(name).rows if name else None
            if rows and isinstance(formula, e.TypedCells):
                typed = dict(zip(rows.labels, formula.cells, strict=True))
                for entry in plan.entries:
                    if entry.key and entry.variant == variant and (cell := typed.get(entry.key.label)):
                        _enter_typed_cell(plan, entry, slot, cell.formula)


def _enter_typed_cell(plan: TablePlan, entry: PlannedRow, slot: ShownItem, cell: Formula) -> None:
    if cell.parts() or cell.inputs:
        place = _place_in(plan, entry, slot, DefinitionPriority.VISITING, len(plan.contents.slots) > 1)
        plan.quoted.append((entry, slot, cell, place))
        if isinstance(cell, Ref):
            plan.context.index.add(cell.name, place)
