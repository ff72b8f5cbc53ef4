"""The first sheet: the headline, over the selections and single inputs that it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.document.model import Document
from coclang.evaluate.headline import headlines
from coclang.graph import ids
from coclang.graph.model import closure
from coclang.output.xlsx.expressions import cell_token, whole_token
from coclang.output.xlsx.ranges import CellArea, Term
from coclang.output.xlsx.sheets import (
    FIGURE_HEADING,
    HEADING,
    LINK,
    SMALL,
    SUMMARY,
    TEXT,
    Book,
    CellStyle,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation
from coclang.reading.judgments import JudgmentMade, judgments_behind

_MOST_RESULTS = 6  # they stay in view, so they must leave room
_FIGURE = CellStyle(align="right")
_HEADINGS = [HEADING, FIGURE_HEADING, FIGURE_HEADING, replace(HEADING, indent=1)]
_HOW = "Type over a blue cell, and the figures here and on the exhibits follow. The Guide sheet explains the rest."
_INDIRECT = "What follows moves only an indication. The result stays as it is until a selection is changed."


def add_summary(book: Book, translation: Translation, document: Document, file: str) -> None:
    """Add the sheet. It comes before the exhibits, so the inputs on it have their one cell here."""
    sheet = Worksheet(SUMMARY, document.title or file)
    book.sheets.append(sheet)
    _Summary(book, translation, sheet).add()


@dataclass
class _Summary:
    book: Book
    translation: Translation
    sheet: Worksheet
    selected: set[str] = field(default_factory=set)

    def add(self) -> None:
        translation, sheet = self.translation, self.sheet
        listed = {node.name for _, node in translation.listing}
        names = [name for name in headlines(translation.reader.evaluation) if name in listed]
        results = [term for term in map(translation.term, names) if term.axis is None and term.area]
        self._add_results(results[-_MOST_RESULTS:])
        sheet.add_paragraph(_HOW, SMALL)
        self._add_drivers(names, "")
        graph = translation.reader.graph
        behind = closure(
            names, lambda name: [*graph.nodes[name].inputs, *filter(None, [graph.nodes[name].indicated])]
        )
        indications = (graph.nodes[name].indicated for name in sorted(behind))
        self._add_drivers([name for name in indications if name], _INDIRECT)

    def _add_drivers(self, names: Sequence[str], caption: str) -> None:
        """Add the selections and the single inputs that some nodes rest on, other than those already here."""
        translation, sheet = self.translation, self.sheet
        made = judgments_behind(translation.reader, names)
        selections = [one for one in made if one.kind == "selection" and one.name not in self.selected]
        self.selected.update(one.name for one in selections)
        # An indication inside a method that is applied to each row has no cells out here.
        terms = [translation.scope.terms[name] for name in names if name in translation.scope.terms]
        formulas = "".join(cell.closed for term in terms for cell in term.cells.flat)
        behind = [
            translation.state.areas[at]
            for at in sorted(translation.precedents(translation.used_by(formulas)))
        ]
        if selections or any(self._inputs(behind)):
            sheet.row += 1
            sheet.add_paragraph(caption, replace(TEXT, italic=True))
        if selections:
            sheet.add_row(["Selection", "Selected", "Indicated", "Reason"], _HEADINGS)
            for selection in selections:
                self._add_selection(selection)
        if inputs := list(self._inputs(behind)):
            sheet.row += 1 if selections else 0
            sheet.add_row(["Input", "Value", "", "Source"], _HEADINGS)
            for area in inputs:
                self._add_input(area)

    def _add_results(self, results: Sequence[Term]) -> None:
        sheet = self.sheet
        if results:
            sheet.add_row(["Result", "Now", "As built", ""], _HEADINGS)
        for term in results:
            style = replace(_FIGURE, bold=True, size=11)
            sheet.put(0, self.translation.label(term.label), replace(TEXT, bold=True, size=11))
            self._repeat(1, term, 0, style)
            sheet.put(2, self.translation.reader.definition(term.label).figure().text, _FIGURE)
            sheet.row += 1
        sheet.frozen_rows = sheet.row

    def _repeat(self, column: int, term: Term, row: int, style: CellStyle = _FIGURE) -> None:
        item, style = term.value.item_at(row), replace(style, format=term.value.display or "")
        cell = SheetCell("" if item is None else item, style, term.expr(row).closed)
        self.sheet.entries[self.sheet.row, column] = cell

    def _add_selection(self, selection: JudgmentMade) -> None:
        translation, sheet, node, key = self.translation, self.sheet, selection.line.node, selection.key
        name = ids.owner_of(node.name)
        if name not in translation.graph.nodes or not (term := translation.term(name)).area:
            return
        label = translation.label(name)
        sheet.put(0, label if key is None else f"{label}, {key}", TEXT)
        if term.axis is not None and key is None:
            whole = whole_token(term.storage.number)
            sheet.entries[sheet.row, 1] = SheetCell("A column", replace(LINK, align="right"), link=whole)
        elif term.axis is not None and key is not None:
            row = term.axis.rows.places[key]
            self._repeat(1, term, row)
            cell = sheet.entries[sheet.row, 1]
            sheet.entries[sheet.row, 1] = replace(
                cell, style=replace(cell.style, is_link=True), link=cell_token(term.storage.number, row)
            )
        elif self._is_free_input(term.storage):
            self.book.place(term.storage, sheet, sheet.row, 1, _FIGURE)
        else:
            self._repeat(1, term, 0)
        if node.indicated and name == node.name and term.axis is None:
            indicated = translation.term(node.indicated)
            if indicated.axis is None and indicated.cells.size:
                self._repeat(2, indicated, 0)
        sheet.put(3, selection.line.reason, replace(SMALL, indent=1))
        sheet.row += 1

    def _is_free_input(self, area: CellArea) -> bool:
        is_single = area.axis is None and area.lanes is None and not area.topic.circumstances
        return is_single and area.is_input(0) and area.number not in self.book.places

    def _inputs(self, areas: Sequence[CellArea]) -> Iterator[CellArea]:
        """Yield the single inputs among some areas, in the order that the filing has them."""
        order = {node.name: place for place, (_, node) in enumerate(self.translation.listing)}
        free = (area for area in areas if area.node and self._is_free_input(area))
        yield from sorted(free, key=lambda area: order.get(area.topic.name, len(order)))

    def _add_input(self, area: CellArea) -> None:
        translation, sheet = self.translation, self.sheet
        assert area.node
        sheet.put(0, translation.label(area.node.name) if area.is_named else area.label, TEXT)
        self.book.place(area, sheet, sheet.row, 1, _FIGURE)
        if (name := ids.owner_of(area.node.name)) in translation.reader.graph.nodes:
            line = translation.reader.definition(name)
            sheet.put(3, line.source or line.reason, replace(SMALL, indent=1))
        sheet.row += 1
