"""The notes that only a table has: on its totals, its typed cells, and the rows that are not in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.collecting import gathered
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.cross_references import Place, cite_table
from coclang.document.exhibits.columns import Contents
from coclang.document.exhibits.footers import Footer, Total
from coclang.document.exhibits.formula_notes import Explanation
from coclang.document.exhibits.line_notes import Explainer, sentences_of
from coclang.document.exhibits.notes import Mark
from coclang.document.exhibits.shown_items import ShownItem
from coclang.document.exhibits.table_plans import PlannedRow, TablePlan
from coclang.graph.formulas import Formula
from coclang.graph.ids import hidden_name, parent_of
from coclang.graph.model import Group
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.screens import screens_of
from coclang.reading.typography import tidied
from coclang.wording.builtins import WORDS
from coclang.wording.english import capitalized, singular
from coclang.wording.text import Phrase, phrase, sentence, separated

_MOST_LEFT_OUT = 200  # names in one note


def note_on_cells(plan: TablePlan, explainer: Explainer) -> None:
    for entry in plan.entries:
        quoted = [(slot, formula, place) for row, slot, formula, place in plan.quoted if row is entry]
        found = [(slot, _typed(explainer, slot, formula, place)) for slot, formula, place in quoted]
        for position, total in sorted(entry.footer.totals.items()) if entry.footer else ():
            assert entry.footer
            found.append((plan.contents.slots[position], _explained(total, entry.footer, explainer)))
        if found:
            is_one_of_many = len(found if entry.footer else plan.contents.slots) > 1
            _note_on_row(explainer, _mark(entry), found, is_one_of_many)


def _typed(explainer: Explainer, item: ShownItem, formula: Formula, place: Place) -> Explanation:
    """Explain a formula that is typed in one cell."""
    reader = explainer.context.reader
    cell = Definition(reader, replace(reader.graph.nodes[item.name], formula=formula, because=None))
    if isinstance(cell.stated, e.Name):
        line, explanation = reader.definition(cell.stated.name), explainer.explain(cell.stated.name, place)
        if line.origin is not Origin.SELECTED or not line.is_input:
            return explanation
        # Its reason, which follows in the same note, says that it is selected.
        if explanation.gives_indication:
            return replace(explanation, formula=())
        pattern = explainer.context.indication_format(line.name) if line.indication else None
        figure = line.indication.figure(pattern) if line.indication else None
        return replace(explanation, formula=("Indicated: ", figure) if figure and figure.text else ())
    return explainer.formulas.of_line(cell, place)


def _note_on_row(
    explainer: Explainer, mark: Mark, found: Sequence[tuple[ShownItem, Explanation]], is_one_of_many: bool
) -> None:
    """Enter each thing once, with the columns that it is true of."""
    said: dict[str, tuple[Phrase, list[Place]]] = {}
    for slot, explanation in found:
        for note in filter(None, (sentence(explanation.formula), *sentences_of(explanation))):
            said.setdefault(m.plain(note), (note, []))[1].append(slot.places[0])
    columns = [slot.places[0] for slot, _ in found]
    alike = gathered((tuple(places), note) for note, places in said.values())
    for shared, notes in sorted(alike.items(), key=lambda pair: columns.index(pair[0][-1])):
        where = f"{capitalized(shared[0].axis)}{'s' if len(shared) > 1 else ''} {_numbers(shared)}:"
        explainer.notes.add(
            mark,
            [phrase(m.Styled("emphasis", where), " ", separated(notes, " "))] if is_one_of_many else notes,
        )


def _numbers(places: Sequence[Place]) -> str:
    numbers = [place.number for place in places]
    is_run = len(numbers) > 2 and all(map(str.isdecimal, numbers))
    is_run = is_run and int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1
    return f"{numbers[0]} to {numbers[-1]}" if is_run else join(numbers)


def _mark(entry: PlannedRow) -> Mark:
    return (
        Mark(entry.number, prefix="Line")
        if entry.number
        else Mark(entry.key.text if entry.key else entry.label, False)
    )


def _explained(total: Total, footer: Footer, explainer: Explainer) -> Explanation:
    """Explain a total, without what its label says already."""
    explanation = explainer.explain(total.cell.name, total.place) if total.place else Explanation()
    words = WORDS.get(total.function)
    word = "total" if total.function == "sum" else words.pattern if words and not words.is_average else ""
    if footer.is_labeled or (word and word in footer.label.lower()):
        return replace(explanation, formula=())
    if total.count and total.function != "count":
        link = "over" if total.function == "sum" else "of"
        return replace(explanation, formula=(f"{WORDS[total.function].pattern} {link} {total.count}",))
    return explanation


def note_on_rows(contents: Contents, shown: int, explainer: Explainer, is_inset: bool) -> None:
    context, frames = explainer.context, contents.frames
    count = sum(len(frame.keys) for frame in frames)
    if shown < count and explainer.panel.sheet.row is None:  # a repeated sheet's subtitle names its row
        noun = context.labels.noun(frames[0].table.name if frames[0].table else None)
        explainer.notes.close_with(
            sentence(f"{shown:,} of the {count:,} {noun} {'is' if shown == 1 else 'are'} shown")
        )
    if is_inset:
        return
    tables = dict.fromkeys([*contents.tables, *(frame.table for frame in frames if frame.table)])
    for table in tables:
        opening = f"{context.labels.of(table.name)}: " if len(tables) > 1 else ""
        for note in (*_taken_from(table, explainer), *_screens(table, explainer), *_credit(table, explainer)):
            explainer.notes.close_with(phrase(opening, note))
    explainer.remark_on([table.name for table in contents.tables])


def _credit(table: Group, explainer: Explainer) -> Iterator[Phrase]:
    """Give the source that is stated on the line whose method built a table."""
    graph, call = explainer.context.graph, parent_of(table.name)
    if call in graph.invocations and call in graph.groups and (source := graph.groups[call].source):
        yield sentence("source: ", tidied(source))


def _nowhere(explainer: Explainer) -> Place:
    return Place(explainer.panel, explainer.axis, "", "", "")


def _taken_from(table: Group, explainer: Explainer) -> Iterator[Phrase]:
    """Say which rows of another table a table has."""
    reader, name = explainer.context.reader, hidden_name(table.name, "source")
    if name in reader.graph.nodes and isinstance((source := reader.definition(name)).expanded, e.Where):
        found = explainer.formulas.of_formula(source.expanded, source, _nowhere(explainer))
        yield separated((sentence("the rows are those of ", found.formula), *found.notes), " ")


def _screens(sample: Group, explainer: Explainer) -> Iterator[Phrase]:
    """List a sample's screens under the first exhibit's table of it. The others refer to that."""
    context, first = explainer.context, explainer.context.index.first_exhibit_of(sample.name)
    if len(sample.stages) > 1 and first and first is not explainer.panel:
        there = cite_table(first, explainer.panel.sheet)
        yield sentence(
            f"for the screens, and the {context.labels.noun(sample.name)} that they leave out, see ", there
        )
        return
    is_hidden = sample.stages[0] in context.graph.withheld
    if is_hidden and len(sample.stages) > 1:
        noun = context.labels.noun(sample.name)
        yield sentence(
            f"the number of {noun} that pass is confidential, so there is a line for each that was screened"
        )
    for screen in screens_of(context.reader, sample):
        pieces: list[m.Text] = [sentence(tidied(screen.line.reason))]
        if screen.condition:
            found = explainer.formulas.of_formula(screen.condition, screen.line, _nowhere(explainer))
            each = singular(context.labels.noun(sample.name))
            opening = (
                "required: " if screen.left_out or is_hidden else f"every {each} meets the requirement that "
            )
            pieces = [sentence(opening, found.formula), *pieces, *found.notes]
        if screen.line.node.source:
            pieces.append(sentence("source: ", tidied(screen.line.node.source)))
        left_out = (
            sentence("left out: ", join(screen.left_out, most=_MOST_LEFT_OUT)) if screen.left_out else ()
        )
        if screen.condition or left_out:
            yield separated([*pieces, left_out] if screen.condition else [left_out, *pieces], " ")
