"""The notes that only a table has: on its totals, its typed cells, and the rows that are not in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.words import join
from coclang.document import model as m
from coclang.document.cross_references import Place, cite_table
from coclang.document.exhibits.columns import Contents
from coclang.document.exhibits.footers import Footer, Total
from coclang.document.exhibits.formula_notes import Explanation
from coclang.document.exhibits.line_notes import Explainer, sentences_of
from coclang.document.exhibits.notes import Mark
from coclang.document.exhibits.shown_items import ShownItem
from coclang.document.exhibits.table_plans import Entry, TablePlan
from coclang.document.phrasing.expansion import expanded
from coclang.document.phrasing.screens import screens_of
from coclang.graph.formulas import Apply, Formula, Ref
from coclang.graph.model import Group
from coclang.wording.english import capitalized, tidied
from coclang.wording.formulas import AGGREGATES, AVERAGES
from coclang.wording.text import Phrase, phrase, sentence, separated

_MOST_LEFT_OUT = 200  # names in one note


def note_on_cells(plan: TablePlan, explainer: Explainer) -> None:
    for entry in plan.entries:
        quoted = [(slot, formula, place) for own, slot, formula, place in plan.quoted if own is entry]
        found = [(slot, _typed(explainer, slot, formula, place)) for slot, formula, place in quoted]
        for position, total in sorted(entry.footer.totals.items()) if entry.footer else ():
            assert entry.footer
            found.append((plan.contents.slots[position], _explained(total, entry.footer, explainer)))
        if found:
            is_one_of_many = len(found if entry.footer else plan.contents.slots) > 1
            _note_on_row(explainer, _mark(entry), found, is_one_of_many)


def _typed(explainer: Explainer, slot: ShownItem, formula: Formula, place: Place) -> Explanation:
    if isinstance(formula, Ref):
        return explainer.explain(formula.name, place)
    return explainer.operands.of_node(
        replace(explainer.context.graph.nodes[slot.name], formula=formula, because=None), place
    )


def _note_on_row(
    explainer: Explainer, mark: Mark, found: Sequence[tuple[ShownItem, Explanation]], is_one_of_many: bool
) -> None:
    """Each thing is said once, with the columns that it is true of."""
    said: dict[str, tuple[Phrase, list[Place]]] = {}
    for slot, explanation in found:
        for note in filter(None, (sentence(explanation.formula), *sentences_of(explanation))):
            said.setdefault(m.plain(note), (note, []))[1].append(slot.places[0])
    columns = [slot.places[0] for slot, _ in found]
    alike: dict[tuple[Place, ...], list[Phrase]] = {}
    for note, places in said.values():
        alike.setdefault(tuple(places), []).append(note)
    for own, notes in sorted(alike.items(), key=lambda pair: columns.index(pair[0][-1])):
        where = f"{capitalized(own[0].axis)}{'s' * (len(own) > 1)} {_numbers(own)}:"
        explainer.notes.add(
            mark,
            [phrase(m.Styled("emphasis", where), " ", separated(notes, " "))] if is_one_of_many else notes,
        )


def _numbers(places: Sequence[Place]) -> str:
    numbers = [place.number for place in places]
    is_run = len(numbers) > 2 and all(map(str.isdecimal, numbers))
    is_run = is_run and int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1
    return f"{numbers[0]} to {numbers[-1]}" if is_run else join(numbers)


def _mark(entry: Entry) -> Mark:
    return (
        Mark(entry.number, prefix="Line")
        if entry.number
        else Mark(entry.key.text if entry.key else entry.label, False)
    )


def _explained(total: Total, footer: Footer, explainer: Explainer) -> Explanation:
    """What its label says already is not said again."""
    explanation = explainer.explain(total.cell.name, total.place) if total.place else Explanation()
    word = {"sum": "total"}.get(total.function) or AGGREGATES.get(total.function, "")
    if footer.is_labelled or (word and total.function not in AVERAGES and word in footer.label.lower()):
        return replace(explanation, formula=())
    if total.count and total.function != "count":
        link = "over" if total.function == "sum" else "of"
        return replace(explanation, formula=(f"{AGGREGATES[total.function]} {link} {total.count}",))
    return explanation


def note_on_rows(contents: Contents, shown: int, explainer: Explainer, is_inset: bool) -> None:
    context, frames = explainer.context, contents.frames
    if shown < (count := sum(len(frame.keys) for frame in frames)):
        noun = context.labels.noun(frames[0].table.name if frames[0].table else None)
        explainer.notes.close_with(
            sentence(f"{shown:,} of the {count:,} {noun} {'is' if shown == 1 else 'are'} shown")
        )
    if is_inset:
        return
    tables = dict.fromkeys([*contents.tables, *(frame.table for frame in frames if frame.table)])
    for table in tables:
        opening = f"{context.labels.of(table.name)}: " * (len(tables) > 1)
        for note in (*_taken_from(table, explainer), *_screens(table, explainer)):
            explainer.notes.close_with(phrase(opening, note))
    explainer.remark_on([table.name for table in contents.tables])


def _nowhere(explainer: Explainer) -> Place:
    return Place(explainer.panel, explainer.axis, "", "", "")


def _taken_from(table: Group, explainer: Explainer) -> Iterator[Phrase]:
    """For a table that is some rows of another."""
    source = explainer.context.graph.nodes.get(f"{table.name}/source")
    formula = source and expanded(explainer.context, source)
    if source and isinstance(formula, Apply) and formula.function == "where":
        found = explainer.operands.of_formula(formula, source, _nowhere(explainer))
        yield separated((sentence("the rows are those of ", found.formula), *found.notes), " ")


def _screens(sample: Group, explainer: Explainer) -> Iterator[Phrase]:
    """In full under the first exhibit's table of the sample. The others refer to that."""
    panel, told = explainer.panel, explainer.context.index.screens
    if len(sample.stages) > 1 and sample.name in told:
        noun = explainer.context.labels.noun(sample.name)
        yield sentence(
            f"for the screens, and the {noun} that they leave out, see ",
            cite_table(told[sample.name], panel.sheet),
        )
        return
    if panel.sheet.is_exhibit:
        told[sample.name] = panel
    for screen in screens_of(explainer.context, sample):
        pieces: list[m.Text] = [sentence(tidied(screen.node.because or ""))]
        if screen.condition:
            found = explainer.operands.of_formula(screen.condition, screen.node, _nowhere(explainer))
            pieces = [sentence("required: ", found.formula), *pieces, *found.notes]
        if screen.node.source:
            pieces.append(sentence("source: ", tidied(screen.node.source)))
        left_out = sentence("left out: ", join(screen.left_out, most=_MOST_LEFT_OUT) or "none")
        yield separated([*pieces, left_out] if screen.condition else [left_out, *pieces], " ")
