"""From a compiled filing to a workbook: translate it, lay out the sheets, and write them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.limits import deep_recursion
from coclang.document.model import Document, Table, walk
from coclang.evaluate import Compilation
from coclang.evaluate.fault_reports import diagnose
from coclang.graph.model import closure
from coclang.kernel.faults import EvaluationError, Exhausted
from coclang.output.xlsx import checks, index
from coclang.output.xlsx.exhibits import add_exhibits
from coclang.output.xlsx.expressions import whole_token
from coclang.output.xlsx.marks import mark_secrets
from coclang.output.xlsx.other_sheets import add_listings
from coclang.output.xlsx.ranges import Flag
from coclang.output.xlsx.sheets import Book, CellStyle, SheetCell, Worksheet
from coclang.output.xlsx.translation import Translation
from coclang.output.xlsx.writing import Alarms, write
from coclang.reading.definitions import Reader, reader_of


def render_workbook(compilation: Compilation, document: Document) -> bytes:
    """Return the .xlsx file of a filing that has no errors."""
    _check_size(compilation)
    tables = (block for part in document.parts for block in walk(part.blocks) if isinstance(block, Table))
    graph = compilation.graph.replacing(node for table in tables for node in table.nodes)
    try:
        with deep_recursion(), np.errstate(all="ignore"):
            translation = Translation(replace(compilation, graph=graph))
            book, alarms = _planned(translation, reader_of(compilation), document, compilation.path.name)
    except (EvaluationError, Exhausted) as stop:
        if stop.fault is None:
            raise refuse("there can be no workbook until the errors are mended") from None
        raise CoclangError(diagnose(graph, stop.fault)) from None
    mark_secrets(book, translation.state.areas, compilation, document.marking)
    return write(book, translation.state.areas, alarms, document)


def _check_size(compilation: Compilation) -> None:
    values = (compilation.evaluation.get(node.name) for _, node in compilation.graph.listing())
    figures = sum(value.cells.size for value in values if value)
    if figures > limits.WORKBOOK_FIGURES:
        raise refuse(
            f"this filing has {figures:,} figures, and the limit for a workbook is {limits.WORKBOOK_FIGURES:,}",
            None,
            "`coclang eval --csv` writes a table of any size",
        )


def _planned(translation: Translation, reader: Reader, document: Document, file: str) -> tuple[Book, Alarms]:
    book, state = Book(), translation.state
    add_exhibits(book, translation, document)
    listed, tests = index.listed(translation), checks.Tests.of(translation)
    # A listing repeats its table's keys, and nothing else may have asked for those of a prior filing.
    for area in state.areas:
        if area.axis is not None and area.axis.find_keys and area.axis.key_headings:
            area.axis.find_keys()
    translation.state_inputs_once()

    formulas = [
        *(entry.formula for sheet in book.sheets for entry in sheet.entries.values()),
        *(entry.address for entry in listed),
        *tests.formulas,
    ]
    roots = [
        *translation.used_by("".join(formulas)),
        *(area.number for area in state.areas if area.is_named or area.number in book.places),
        *(flag.area.number for flag in state.flags),
        *(screen.number for _, node in translation.listing for screen in translation.screens(node.name)),
    ]
    precedents = translation.precedents(roots)
    needed = [state.areas[number] for number in sorted(precedents)]
    first_watcher = len(state.areas)
    changed = checks.watch_inputs(translation, needed)
    unplaced = [area for area in (*needed, *state.areas[first_watcher:]) if area.number not in book.places]
    add_listings(book, reader, unplaced)

    verdicts = checks.checks_sheet(tests, state.flags, changed)
    book.sheets[:0] = [index.index_sheet(reader, listed), verdicts]
    book.sheets.insert(0, index.guide_sheet(document, file, book.sheets))
    _add_warnings(book.sheets, verdicts)
    return book, _alarms(translation, precedents, checks.count_of(checks.CHANGED, verdicts))


def _add_warnings(sheets: Sequence[Worksheet], verdicts: Worksheet) -> None:
    """Repeat under each sheet's title the gravest thing that the Checks sheet has to say."""
    formula = '""'
    for outcome, words in reversed(checks.WARNINGS.items()):
        formula = f'IF({checks.count_of(outcome, verdicts)}>0,"{words}",{formula})'
    style = CellStyle(bold=True, colour="#C00000")
    for sheet in sheets:
        if sheet.title:
            warning = formula if sheet is verdicts else f"{verdicts.name}!$A$2"
            sheet.entries[1, 0] = SheetCell("", style, warning, sets_width=False)


def _alarms(translation: Translation, precedents: Mapping[int, set[int]], count_of_changes: str) -> Alarms:
    """Return the rules by which a stale answer turns red, with all that follows from it."""
    dependents: dict[int, list[int]] = defaultdict(list)
    for number, used in precedents.items():
        for other in used:
            dependents[other].append(number)
    flags: list[Flag] = [flag for flag in translation.state.flags if flag.answer]
    names = {"inputs_changed": f"{count_of_changes}>0"}
    of_area: dict[int, list[str]] = defaultdict(list)
    for place, flag in enumerate(flags, 1):
        assert flag.answer
        names[f"stale_{place}"] = f"SUM({whole_token(flag.area.number)})>0"
        for area in sorted(
            closure([str(flag.answer.stored.number)], lambda area: map(str, dependents[int(area)]))
        ):
            of_area[int(area)].append(f"stale_{place}")
    return Alarms(names, dict(of_area), "inputs_changed")
