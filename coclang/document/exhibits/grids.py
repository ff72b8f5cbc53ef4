"""A table of two keys spread out, with one down the page and one across: a triangle, or a sensitivity grid."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import DefinitionPriority, Place, TableRef
from coclang.document.exhibits.columns import Contents
from coclang.document.exhibits.footers import WORKED_HERE, aggregate_noun
from coclang.document.exhibits.intervals import across_heading, interval_ends
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.notes import Mark
from coclang.document.exhibits.rows import ChosenRows, cells_called, chosen_rows, in_order
from coclang.document.exhibits.shown_items import Request, ShownItem, figure_cell, slots_called
from coclang.document.exhibits.table_notes import note_on_rows
from coclang.document.exhibits.table_parts import (
    emboldened,
    explain_items,
    finished,
    is_triangle,
    with_blanks,
)
from coclang.document.exhibits.table_plans import enter_keys, footer_reader
from coclang.document.settings import Settings
from coclang.graph import shows
from coclang.graph.shows import items_of
from coclang.kernel.showing import by_key
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.english import capitalized


@frozen
class _Footer:
    label: str
    cells: tuple[m.Cell, ...]
    name: str = ""  # of the column that it shows, if the filing names it
    place: Place | None = None


@dataclass
class Grids:
    """One for each column shown. The footers go under the last."""

    context: DocumentContext
    contents: Contents
    settings: Settings
    across: int
    rows: ChosenRows
    panels: list[TableRef] = field(default_factory=list)
    footers: list[_Footer] = field(default_factory=list)
    bold: set[tuple[str, str]] = field(default_factory=set)

    @property
    def heads(self) -> list[m.Cell]:
        return in_order([key.cells[self.across] for key in self.rows.keys])

    def write(self) -> tuple[m.Block, ...]:
        return tuple(map(self._grid, self.contents.slots, self.panels))

    def _grid(self, slot: ShownItem, panel: TableRef) -> m.Table:
        frame, value = self.contents.frames[0], self.context.value(slot.name)
        items, pattern, heads = by_key(value, frame.rows), slot.format or value.display, self.heads
        sides: dict[tuple[object, ...], tuple[m.Cell, ...]] = {}
        cells: dict[tuple[object, ...], m.Cell] = {}
        for key in self.rows.keys:
            side = key.cells[: self.across] + key.cells[self.across + 1 :]
            sides.setdefault(down := tuple(cell.value for cell in side), side)
            if key.label in items:
                cell = slot.worded(figure_cell(items[key.label][1], pattern, slot.name, items[key.label][0]))
                cells[down, key.cells[self.across].value] = (
                    emboldened(cell) if (slot.name, key.label) in self.bold else cell
                )
        body = [[cells.get((down, head.value), m.Cell()) for head in heads] for down in sides]
        body = with_blanks(body, self.settings, is_triangle(body))
        rows = [
            m.Row((*side, *row))
            for side, row in zip(sides.values(), body, strict=True)
            if any(cell.text for cell in row)
        ]
        headings = frame.headings[: self.across] + frame.headings[self.across + 1 :]
        footers = self.footers if panel is self.panels[-1] else []
        for footer in footers:
            labels = (m.Cell(footer.label), *[m.Cell()] * (len(headings) - 1))
            rows.append(
                m.Row(
                    (*labels, *footer.cells),
                    role="footer",
                    anchor=footer.place.anchor if footer.place else "",
                )
            )
        spans = (frame.headings[self.across],)
        ends = interval_ends(self.context, self.contents, self.settings, [slot])
        columns = [
            *(m.Column(heading, "key") for heading in headings),
            *(m.Column(across_heading(head, ends), spans=spans) for head in heads),
        ]
        columns[0] = replace(columns[0], anchor=slot.places[0].anchor)
        table = _without_empty_columns(m.Table(tuple(columns), tuple(rows)))
        return finished(table, self._explained(slot, panel, footers), self.rows.selection)

    def under(self, head: m.Cell) -> ChosenRows:
        """Return the rows that stand under one heading."""
        names = self.contents.frames[0].key_names
        column = self.context.graph.reference(names[self.across]) if names else None
        keys = [key for key in self.rows.keys if key.cells[self.across].value == head.value]
        return self.rows.in_group(keys, column, head)

    def _explained(self, slot: ShownItem, panel: TableRef, footers: Sequence[_Footer]) -> Explainer:
        explainer = Explainer(self.context, panel, "grid")
        _, is_inset = explain_items(explainer, [slot], 0)
        for footer in footers:
            if footer.place and panel.has_formulas and not is_inset:
                explainer.note_on(Mark(footer.label, False), explainer.explain(footer.name, footer.place))
        if panel is self.panels[0]:
            note_on_rows(self.contents, len(self.rows.keys), explainer, is_inset)
        return explainer


def _without_empty_columns(table: m.Table) -> m.Table:
    kept = [
        place
        for place in range(len(table.columns))
        if not place or any(row.cells[place].text for row in table.rows)
    ]
    rows = (replace(row, cells=tuple(row.cells[place] for place in kept)) for row in table.rows)
    return replace(table, columns=tuple(table.columns[place] for place in kept), rows=tuple(rows))


def plan_grids(request: Request, contents: Contents, settings: Settings, across: int) -> Grids:
    context = request.context
    for name in ("group", "subtotal", "blocks"):
        if settings.lines(name):
            raise refuse(f"`{name}` does not go with a key spread across the page", settings.span(name))
    if not contents.slots:
        raise refuse("there is no column to spread across the page", settings.span("across"))
    rows = chosen_rows(context, contents.frames[0], settings, request.sheet)
    grids = Grids(context, contents, settings, across, rows)
    for slot in contents.slots:
        if len(contents.slots) == 1:
            panel = request.panel(
                context.labels.of(contents.tables[0].name) if contents.tables else slot.label
            )
        else:
            caption = tidied(request.show.caption or "")
            panel = request.sheet.add_panel(f"{caption}: {slot.label}" if caption else slot.label)
        panel.has_formulas = settings.flag("formulas", True)
        grids.panels.append(panel)
        enter_keys(context, panel, contents)
        slot.enter(context, panel, "grid", "", ("",), contents.scope)
    grids.footers = [footer for line in settings.lines("footer") for footer in _footers(grids, line)]
    for written in settings.items("bold"):
        if not isinstance(written, tree.Index):
            raise refuse(
                "in a grid, `bold` takes cells", written.span, "name one by its keys, as in `amount[2017, 2]`"
            )
        grids.bold |= cells_called(context, grids.rows.keys, contents.slots, written)
    return grids


def _footers(grids: Grids, line: tree.Line) -> Iterator[_Footer]:
    context, slot = grids.context, grids.contents.slots[-1]
    reader, items = footer_reader(context, grids.contents), items_of(line.expression)
    label = tidied(line.label or "") if len(items) == 1 else ""
    for written in items:
        match written:
            case tree.Call(name=tree.Name(word=function), arguments=(argument,)) if function in WORKED_HERE:
                (column,) = slots_called([slot], argument.value)
                worked = (reader.worked(function, column, grids.under(head), written) for head in grids.heads)
                yield _Footer(
                    label or capitalized(aggregate_noun(function)), tuple(total.cell for total in worked)
                )
                continue
        nodes = shows.nodes_of(context.graph, context.find(written, *reader.scope))
        for node in nodes:
            totals = [next(reader.keyed(node, head, slot), None) for head in grids.heads]
            if not any(totals):
                raise refuse(f"`{node.name}` is not a column keyed by what runs across", written.span)
            heading = label if label and len(nodes) == 1 else context.labels.of(node.name)
            anchor = context.index.new_anchor(node.name)
            place = Place(grids.panels[-1], "grid", "", heading, anchor, DefinitionPriority.VISITING)
            context.index.add(node.name, place)
            yield _Footer(
                heading, tuple(total.cell if total else m.Cell() for total in totals), node.name, place
            )
