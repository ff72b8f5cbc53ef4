"""The steps of writing a table that schedules, tables, grids and regressions share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import TableRef
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.shown_items import ShownItem
from coclang.document.part_kinds import KINDS
from coclang.document.settings import Settings
from coclang.reading import expressions as e
from coclang.wording.text import Phrase

ROOM_BESIDE = 110  # letters of a formula that can stand beside its line


def explain_items(
    explainer: Explainer, slots: Sequence[ShownItem], room: int, with_sources: bool = False
) -> tuple[list[Phrase], bool]:
    """Enter the notes on some lines or columns. Return the formula of each, and whether they only repeat exhibits."""
    lines = [slot for slot in slots if not slot.is_indication] or slots
    names = [name for slot in lines for name in slot.names if name]
    if is_inset := explainer.is_repeated(names):
        explainer.cite_exhibits(names)
    elif explainer.panel.has_formulas:
        return [explainer.account_for(slot, room, with_sources=with_sources) for slot in slots], False
    else:
        for slot in slots:
            explainer.credit(slot)
    return [()] * len(slots), is_inset


def table_of_lines(
    slots: Sequence[ShownItem],
    formulas: Sequence[Phrase],
    columns: Sequence[m.Column],
    figures: Sequence[Sequence[m.Cell]],
    is_numbered: bool,
) -> m.Table:
    """Lay out a row for each item, with its label, its formula and its figures."""
    has_formulas, rows, headings = any(formulas), list[m.Row](), tuple[str, ...]()
    for slot, formula, cells in zip(slots, formulas, figures, strict=True):
        if slot.headings and slot.headings != headings:
            rows.append(m.Row((m.Cell(": ".join(slot.headings)),), role="heading"))
        headings, place = slot.headings, slot.places[0]
        words = (m.Cell(slot.label), m.Cell(formula)) if has_formulas else (m.Cell(slot.label),)
        number, indent = f"({place.number})" if place.number and is_numbered else "", 1 if headings else 0
        rows.append(m.Row((*words, *cells), number, anchor=place.anchor, strong=slot.is_bold, indent=indent))
    if has_formulas:
        columns = [m.Column("Formula or source", "formula"), *columns]
    return m.Table((m.Column("Description", "key"), *columns), tuple(rows))


def finished(table: m.Table, explainer: Explainer, selection: Sequence[str] = ()) -> m.Table:
    """Give a table its title, its notes, its anchor, and the nodes that were made for it."""
    panel, made = explainer.panel, explainer.context.show_nodes
    names = dict.fromkeys([*selection, *(cell.name for row in table.rows for cell in row.cells)])
    nodes, notes = tuple(made[name] for name in names if name in made), explainer.gathered()
    title = numbered_title(panel)
    return replace(
        table, title=title, notes=notes, anchor=panel.anchor, selection=tuple(selection), nodes=nodes
    )


def numbered_title(panel: TableRef) -> str:
    number = panel.name if KINDS[panel.sheet.kind].is_numbered else ""
    return ". ".join(filter(None, (number, panel.title)))


def link_from(context: DocumentContext, name: str, here: str) -> str:
    """Return where a figure leads: to its home or, from there, to the line that it only repeats."""
    stated = context.reader.definition(name).stated
    anchors = (
        context.index.anchor(name),
        context.index.anchor(stated.name) if isinstance(stated, e.Name) else "",
    )
    return next((anchor for anchor in anchors if anchor != here), "")


def emboldened(cell: m.Cell) -> m.Cell:
    return replace(cell, text=(m.Styled("strong", cell.text),)) if cell.text else cell


def is_triangle(rows: Sequence[Sequence[m.Cell]]) -> bool:
    """Whether each row's figures lie together, and their ends step evenly away as the rows go by."""
    spans = [[place for place, cell in enumerate(row) if cell.value is not None] for row in rows]
    spans = [places for places in spans if places]
    ends = [places[-1] for places in spans]
    is_solid = all(len(places) == places[-1] - places[0] + 1 for places in spans)
    return is_solid and len(set(ends)) > 2 and ends in (sorted(ends), sorted(ends, reverse=True))


def with_blanks(rows: list[list[m.Cell]], settings: Settings, default: bool) -> list[list[m.Cell]]:
    """Apply the setting `blanks`: a missing value prints as nothing, or as the words given, in place of a dash."""
    value = settings.value("blanks")
    words = settings.text("blanks") if value and value.kind is Kind.TEXT else None
    if words is None and not settings.flag("blanks", default):
        return rows
    return [
        [replace(cell, text=words or "") if cell.text and cell.value is None else cell for cell in row]
        for row in rows
    ]
