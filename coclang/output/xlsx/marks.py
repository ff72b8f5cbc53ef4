"""The legend on each sheet of a filing that has secrets, and the marks on confidential and released cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from coclang.document.model import Marking
from coclang.evaluate import Compilation
from coclang.evaluate.public_figures import RELEASED
from coclang.output.xlsx.expressions import TOKEN
from coclang.output.xlsx.ranges import CellArea
from coclang.output.xlsx.sheets import GUIDE, SUMMARY, Book, CellStyle, SheetCell

_SHADE = "#D9D9D9"
_UNDER_THE_TITLE = 2, 0


def mark_secrets(
    book: Book, areas: Sequence[CellArea], compilation: Compilation, marking: Marking | None
) -> None:
    if marking is None:
        return
    secret = compilation.secrets.nodes
    shaded = {area.number for area in areas if (area.node or area.topic).name in secret}
    for number, place in book.places.items():
        if number in shaded:
            book.places[number] = replace(place, style=replace(place.style, fill=_SHADE))
        elif areas[number].stored_because == RELEASED:
            place.sheet.comments[place.row, place.column] = f"{RELEASED}."
    legend = marking.legend if marking.is_public else f"{marking.legend}. Gray cells are confidential."
    for sheet in book.sheets:
        for cell, entry in sheet.entries.items():
            if any(int(token["area"]) in shaded for token in TOKEN.finditer(entry.replaces or entry.formula)):
                sheet.entries[cell] = replace(entry, style=replace(entry.style, fill=_SHADE))
        if sheet.title:
            has_boxes = marking.is_public and sheet.name in (SUMMARY, GUIDE)
            words = (
                f"{legend}. Confidential figures are left out, or read “[Redacted]”." if has_boxes else legend
            )
            sheet.entries[_UNDER_THE_TITLE] = SheetCell(words, CellStyle(bold=True), sets_width=False)
