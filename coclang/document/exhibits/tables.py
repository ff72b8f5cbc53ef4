"""A planned table written out: down the page, or turned so that its rows run across."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.document.exhibits import table_parts as parts
from coclang.document.exhibits.footers import Total
from coclang.document.exhibits.intervals import across_heading, interval_ends, with_open_band
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.shown_items import ShownItem, figure_cell
from coclang.document.exhibits.table_notes import note_on_cells, note_on_rows
from coclang.document.exhibits.table_plans import PlannedRow, TablePlan
from coclang.graph.formulas import Ref
from coclang.kernel.showing import by_key
from coclang.wording.text import Phrase

_ROOM_UNDER_A_HEADING = 22  # letters of a formula
_FEW_ACROSS = 5


@frozen
class PlannedTable:
    plan: TablePlan

    def write(self) -> tuple[m.Block, ...]:
        plan, slots = self.plan, self.plan.contents.slots
        explainer = Explainer(plan.context, plan.panel, plan.axis)
        formulas, is_inset = parts.explain_items(explainer, slots, self._room())
        if plan.panel.has_formulas and not is_inset:
            note_on_cells(plan, explainer)
        note_on_rows(plan.contents, sum(entry.role == "body" for entry in plan.entries), explainer, is_inset)
        lay_out = self._turned if plan.axis == "line" else self._upright
        table = replace(
            lay_out(self._figures(), formulas, not is_inset), blocks=plan.settings.count("blocks", 1)
        )
        return (parts.finished(table, explainer, plan.selection),)

    def _room(self) -> int:
        """Return the room for a formula. Beside many years a long one would make the type small, so it is a note."""
        if self.plan.axis != "line":
            return _ROOM_UNDER_A_HEADING
        return parts.ROOM_BESIDE if len(self.plan.entries) <= _FEW_ACROSS else parts.ROOM_BESIDE // 2

    def _figures(self) -> list[list[m.Cell]]:
        """Return a cell for each entry and each slot."""
        plan = self.plan
        columns = [list(self._column(position, slot)) for position, slot in enumerate(plan.contents.slots)]
        rows = [[column[row] for column in columns] for row in range(len(plan.entries))]
        body = [row for row, entry in zip(rows, plan.entries, strict=True) if entry.key]
        return parts.with_blanks(rows, plan.settings, parts.is_triangle(body))

    def _column(self, position: int, slot: ShownItem) -> Iterator[m.Cell]:
        plan, context = self.plan, self.plan.context
        values = [context.value(name) if name else None for name in slot.names]
        items = [
            by_key(value, frame.rows) if value else {}
            for value, frame in zip(values, plan.contents.frames, strict=True)
        ]
        for name, found in zip(slot.names, items, strict=True):
            if name:
                texts = (item for _, item in found.values() if isinstance(item, str))
                context.letters.spend(sum(map(len, texts)), context.graph.nodes[name].span)
        patterns = [slot.format or (value.display if value else None) for value in values]
        quoted = {
            id(entry): (formula, place) for entry, shown, formula, place in plan.quoted if shown is slot
        }
        for entry in plan.entries:
            if entry.footer and position in entry.footer.totals:
                yield self._total(entry.footer.totals[position])
            elif entry.key and entry.key.label in items[entry.variant]:
                key, item = items[entry.variant][entry.key.label]
                cell = slot.worded(figure_cell(item, patterns[entry.variant], slot.names[entry.variant], key))
                if id(entry) in quoted:
                    formula, place = quoted[id(entry)]
                    link = (
                        parts.link_from(context, formula.name, place.anchor)
                        if isinstance(formula, Ref)
                        else ""
                    )
                    cell = replace(cell, link=link, anchor=place.anchor)
                yield (
                    parts.emboldened(cell)
                    if slot.is_bold or (slot.name, entry.key.label) in plan.bold
                    else cell
                )
            else:
                yield m.Cell()

    def _total(self, total: Total) -> m.Cell:
        if total.place is None:
            return total.cell
        link = parts.link_from(self.plan.context, total.cell.name, total.place.anchor)
        return replace(total.cell, anchor=total.place.anchor, link=link)

    def _is_bold(self, entry: PlannedRow) -> bool:
        return entry.key is not None and ("", entry.key.label) in self.plan.bold

    def _upright(
        self, figures: Sequence[Sequence[m.Cell]], formulas: Sequence[Phrase], is_numbered: bool
    ) -> m.Table:
        frame = self.plan.contents.frames[0]
        names = frame.key_names or ("",) * len(frame.headings)
        columns = [
            m.Column(heading, "key", name=name) for heading, name in zip(frame.headings, names, strict=True)
        ]
        for slot, formula in zip(self.plan.contents.slots, formulas, strict=True):
            place, kind = slot.places[0], self.plan.context.value(slot.name).kind
            number = f"({place.number})" if place.number and is_numbered else ""
            role: Literal["figure", "text"] = "figure" if kind.is_number or kind is Kind.CONDITION else "text"
            name = slot.name if len(slot.names) == 1 else ""
            columns.append(m.Column(slot.label, role, number, formula, slot.headings, place.anchor, name))
        rows = []
        for entry, values in zip(self.plan.entries, figures, strict=True):
            labels = entry.key.cells if entry.key else (m.Cell(entry.label), *[m.Cell()] * (len(names) - 1))
            cells = labels[:1] if entry.role == "heading" else (*labels, *values)
            number = entry.number if is_numbered else ""
            rows.append(
                m.Row(cells, number, entry.role, strong=self._is_bold(entry), indent=int(entry.is_grouped))
            )
        table = m.Table(tuple(columns), tuple(rows))
        return table if self.plan.settings.lines("blanks") else with_open_band(table)

    def _turned(
        self, figures: Sequence[Sequence[m.Cell]], formulas: Sequence[Phrase], is_numbered: bool
    ) -> m.Table:
        slots = self.plan.contents.slots
        spans, columns, across = self.plan.contents.frames[0].headings, [], []
        ends = interval_ends(self.plan.context, self.plan.contents, self.plan.settings, slots)
        for entry, values in zip(self.plan.entries, figures, strict=True):
            if entry.role == "heading":
                spans = (entry.label,)
            else:
                heading = entry.label if entry.key is None else across_heading(entry.key.cells[0], ends)
                columns.append(m.Column(heading, spans=spans if entry.role != "footer" else ()))
                across.append([parts.emboldened(cell) for cell in values] if self._is_bold(entry) else values)
        lines = [[cells[position] for cells in across] for position in range(len(slots))]
        return parts.table_of_lines(slots, formulas, columns, lines, is_numbered)
