"""From a compiled filing to a workbook: translate it, lay out the sheets, and write them."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np

from coclang.base import limits
from coclang.base.collecting import gathered
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.limits import deep_recursion
from coclang.base.words import join
from coclang.document.model import Chart, Document, Part, Table, walk
from coclang.evaluate import Compilation
from coclang.evaluate.fault_reports import diagnose
from coclang.evaluate.public_figures import RELEASED
from coclang.graph.model import Graph, closure
from coclang.kernel.faults import EvaluationError, Exhausted
from coclang.output.xlsx import checks, index
from coclang.output.xlsx.excerpts import Excerpt, names_shown
from coclang.output.xlsx.exhibit_formulas import move_to_exhibits, take_in_working
from coclang.output.xlsx.exhibits import add_exhibits, has_a_sheet
from coclang.output.xlsx.expressions import whole_token
from coclang.output.xlsx.marks import mark_secrets
from coclang.output.xlsx.other_sheets import add_listings
from coclang.output.xlsx.sheets import SUMMARY, Book, CellStyle, SheetCell, Worksheet
from coclang.output.xlsx.summary import add_summary
from coclang.output.xlsx.translation import Translation
from coclang.output.xlsx.writing import Alarms, write
from coclang.reading.definitions import reader_of

_CHANGED = "inputs_changed"


def render_workbook(
    compilation: Compilation, document: Document, only: Sequence[Part] | None = None
) -> bytes:
    """Return the .xlsx file of a filing that has no errors: all of it, or `only` some of its exhibits."""
    blocks = (
        block for part in document.parts for block in walk(part.blocks) if isinstance(block, Table | Chart)
    )
    # A public workbook has no secrets, even to put their rows in order.
    known = compilation.graph.nodes.keys()
    graph = compilation.graph.replacing(
        node for block in blocks for node in block.nodes if node.inputs <= known
    )
    wanted = None if only is None else _needed_by(only, graph)
    _check_size(compilation, wanted)
    try:
        with deep_recursion(), np.errstate(all="ignore"):
            translation = Translation(replace(compilation, graph=graph), reader_of(compilation), wanted)
            book, alarms = _planned(translation, document, only, compilation.path.name)
    except (EvaluationError, Exhausted) as stop:
        if stop.fault is None:
            raise refuse("there can be no workbook until the errors are fixed") from None
        raise CoclangError(diagnose(graph, stop.fault)) from None
    mark_secrets(book, translation.state.areas, compilation, document.marking)
    return write(book, translation.state.areas, alarms, document)


def _needed_by(parts: Sequence[Part], graph: Graph) -> frozenset[str]:
    if not any(map(has_a_sheet, parts)):
        named = join([f'"{part.id}"' for part in parts], "or")
        hint = "name an exhibit that has a table or a chart, or leave out `--only`"
        raise refuse(f"a workbook has no sheet for {named}", None, hint)
    return graph.upstream(graph.nodes.keys() & set(names_shown(list(filter(has_a_sheet, parts)))))


def _check_size(compilation: Compilation, wanted: Container[str] | None) -> None:
    names = (node.name for _, node in compilation.graph.listing() if wanted is None or node.name in wanted)
    figures = sum(value.cells.size for value in map(compilation.evaluation.get, names) if value)
    if figures > limits.WORKBOOK_FIGURES:
        subject = "this filing has" if wanted is None else "these exhibits rest on"
        raise refuse(
            f"{subject} {figures:,} figures, and the limit for a workbook is {limits.WORKBOOK_FIGURES:,}",
            None,
            "`coclang eval --csv` writes a table of any size",
        )


def _planned(
    translation: Translation, document: Document, only: Sequence[Part] | None, file: str
) -> tuple[Book, Alarms]:
    book, state = Book(), translation.state
    if only is None:
        translation.state_inputs_once()
        add_summary(book, translation, document, file)
    first_flag = len(state.flags)
    chart_figures = add_exhibits(book, translation, only or document.parts)
    exhibit_flags, tests = state.flags[first_flag:], checks.Tests.of(translation)
    # A listing repeats its table's keys, and nothing else may have asked for those of a prior filing.
    for area in state.areas:
        if area.axis is not None and area.axis.find_keys and area.axis.key_headings:
            area.axis.find_keys()
    listed = index.listed(translation)
    translation.state_inputs_once()
    released = [area for area in state.areas if area.node and area.node.source == RELEASED]
    for area in released:
        area.stored_because = RELEASED
    stored = {area.number for area in released}
    if only is None:
        roots = [area.number for area in state.areas if area.is_named]
        roots += (
            screen.number for _, node in translation.listing for screen in translation.screens(node.name)
        )
    else:
        excerpt = Excerpt(book, translation, exhibit_flags)
        listed = [entry for entry in listed if excerpt.has_all_of([entry.address])]
        roots, tests = sorted(excerpt.kept), tests.those(excerpt.has_all_of)
        stored |= excerpt.following
    take_in_working(book, state.areas)

    formulas = [
        *(entry.formula for sheet in book.sheets for entry in sheet.entries.values()),
        *(entry.address for entry in listed),
        *tests.formulas,
    ]
    roots += [
        *translation.used_by("".join(formulas)),
        *book.places,
        *(flag.area.number for flag in state.flags),
    ]
    precedents = translation.precedents(roots)
    needed = [state.areas[number] for number in sorted(precedents)]
    first_watcher = len(state.areas)
    changed = checks.watch_inputs(translation, needed)
    unplaced = [area for area in (*needed, *state.areas[first_watcher:]) if area.number not in book.places]
    add_listings(book, translation, unplaced)
    move_to_exhibits(book, state.areas)

    verdicts = checks.checks_sheet(translation, tests, changed)
    leading = [sheet for sheet in book.sheets if sheet.is_exhibit or sheet.name == SUMMARY]
    rest = [sheet for sheet in book.sheets if sheet not in leading and sheet is not chart_figures]
    rest = [verdicts, index.index_sheet(translation, listed), *rest, *filter(None, [chart_figures])]
    book.sheets = [*leading, index.guide_sheet(document, file, [*leading, *rest], only is None), *rest]
    _add_warnings(book.sheets, verdicts)
    return book, _alarms(translation, precedents, stored, checks.count_of(checks.CHANGED, verdicts))


def _add_warnings(sheets: Sequence[Worksheet], verdicts: Worksheet) -> None:
    """Repeat under each sheet's title the gravest thing that the Checks sheet has to say."""
    formula = '""'
    for outcome, words in reversed(checks.WARNINGS.items()):
        formula = f'IF({checks.count_of(outcome, verdicts)}>0,"{words}",{formula})'
    style = CellStyle(bold=True, color="#C00000")
    for sheet in sheets:
        if sheet.title:
            warning = formula if sheet is verdicts else f"{verdicts.name}!$A$2"
            sheet.entries[1, 0] = SheetCell("", style, warning, sets_width=False)


def _alarms(
    translation: Translation, precedents: Mapping[int, set[int]], stored: set[int], count_of_changes: str
) -> Alarms:
    """Return the rules by which a figure turns red, with all that follows from it.

    The answer of a `solve` does so when it is stale, and a `stored` figure when any input is changed.
    """
    dependents = gathered((other, number) for number, used in precedents.items() for other in used)
    names, causes = {_CHANGED: f"{count_of_changes}>0"}, {_CHANGED: stored}
    answers = [(flag.area, flag.answer) for flag in translation.state.flags if flag.answer]
    for place, (marks, answer) in enumerate(answers, 1):
        names[f"stale_{place}"] = f"SUM({whole_token(marks.number)})>0"
        causes[f"stale_{place}"] = {answer.stored.number}
    reached = {name: closure(areas, lambda area: dependents.get(area, ())) for name, areas in causes.items()}
    return Alarms(
        names, gathered((area, name) for name in reached for area in sorted(reached[name])), _CHANGED
    )
