"""The Checks sheet: what has gone stale, the filing's checks and ties, and the warning that every sheet repeats."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.graph import ids
from coclang.graph.formulas import Ref
from coclang.graph.model import Tie
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import Expr, cell_token, literal, serial, whole_token
from coclang.output.xlsx.nodes import holds_throughout
from coclang.output.xlsx.ranges import CellArea, Flag, StoredAnswer, Term
from coclang.output.xlsx.sheets import (
    CHECKS,
    FIGURE_HEADING,
    HEADING,
    SMALL,
    TEXT,
    CellStyle,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation
from coclang.wording.english import capitalized

OK, STALE, FAILS, DIFFERS, CHANGED = "OK", "STALE", "FAILS", "DIFFERS", "CHANGED"
UNUSUAL = "UNUSUAL"

# What each outcome makes every sheet say, the gravest first.
WARNINGS = {
    STALE: "STALE: some figures no longer follow from the inputs. The Checks sheet says what to do.",
    FAILS: "A check FAILS with these inputs. See the Checks sheet.",
    CHANGED: "Inputs have been changed. Figures follow them, unless they are red. Words are as they were built.",
}

_REBUILD = "Undo the change, or make it in the filing and build the workbook again."
_STATUS = CellStyle(bold=True)
_HEADINGS = [HEADING, HEADING, FIGURE_HEADING, FIGURE_HEADING, replace(HEADING, indent=1)]


@frozen
class _StatusLine:
    holds: str  # a formula
    words: str
    figures: tuple[SheetCell | None, SheetCell | None] = (None, None)
    note: str = ""
    is_ok: bool = True

    @property
    def formulas(self) -> list[str]:
        return [self.holds, *(entry.formula for entry in self.figures if entry)]


@frozen
class Tests:
    """The filing's checks and ties as formulas. Making them may raise flags, so they come first."""

    checks: Sequence[_StatusLine]
    ties: Sequence[_StatusLine]
    conditions: Sequence[_StatusLine]
    expectations: Sequence[_StatusLine]

    @classmethod
    def of(cls, translation: Translation) -> Tests:
        graph = translation.graph

        def is_wanted(name: str) -> bool:
            wanted = translation.wanted
            return wanted is None or all(
                used in wanted or ids.is_hidden(used) for used in graph.upstream([name])
            )

        names = list(filter(is_wanted, graph.checks))
        checks = [_check(translation, name) for name in names if not graph.nodes[name].is_expected]
        expected = [_check(translation, name) for name in names if graph.nodes[name].is_expected]
        ties = [_tie(translation, tie) for tie in graph.ties if is_wanted(tie.subject)]
        return cls(checks, ties, list(_conditions(translation)), [*expected, *_expectations(translation)])

    @property
    def formulas(self) -> Iterator[str]:
        for line in (*self.checks, *self.ties, *self.conditions, *self.expectations):
            yield from line.formulas

    def those(self, is_kept: Callable[[list[str]], bool]) -> Tests:
        """Return the tests whose formulas pass a test."""
        sections = (self.checks, self.ties, self.conditions, self.expectations)
        return Tests(*([line for line in lines if is_kept(line.formulas)] for lines in sections))


def _verdict(builder: FormulaBuilder, holds: Term, words: str, note: str = "") -> _StatusLine:
    whole = holds_throughout(builder, holds)
    return _StatusLine(whole.cells[0, 0].closed, words, note=note, is_ok=whole.value.item is True)


def _excusing_gaps(builder: FormulaBuilder, holds: Term) -> Term:
    """Make a missing condition true, since a method is not checked for a row that lacks an argument."""
    return builder.apply("coalesce", holds, builder.constant(True)) if holds.may_miss else holds


def _check(translation: Translation, name: str) -> _StatusLine:
    node, builder = translation.graph.nodes[name], translation.builder(name, CHECKS)
    holds = translation.scope.node(name)
    holds = _excusing_gaps(builder, holds)
    if node.because and node.span.source.is_library:  # its reason says what it tests, and more plainly
        return _verdict(builder, holds, f"{translation.label(name)}: {node.because}")
    words = ": ".join(filter(None, [translation.label(name), _in_labels(translation, name)]))
    return _verdict(builder, holds, words, node.because or "")


def _in_labels(translation: Translation, name: str) -> str:
    return capitalized(translation.state.words(translation.graph.nodes[name].written))


def _conditions(translation: Translation) -> Iterable[_StatusLine]:
    """List what methods ask of their arguments. One that fails already lies in a branch that is not taken."""
    lines: dict[str, _StatusLine] = {}
    for words, holds in list(translation.state.conditions):
        builder = translation.builder(next(iter(translation.graph.nodes)), CHECKS)
        holds = _excusing_gaps(builder, holds)
        if not (holds.value.kept & (holds.value.cells != 1)).any():
            marks = builder.failures(holds, f"1 unless {words}").area if holds.cells.size > 1 else None
            formula = (
                f"SUM({whole_token(marks.number)})=0"
                if marks
                else "".join(cell.closed for cell in holds.cells.flat)
            )
            if "\x01" in formula:
                lines.setdefault(formula, _StatusLine(formula, words))
    return lines.values()


def _expectations(translation: Translation) -> Iterable[_StatusLine]:
    """List what methods expect of their arguments. One may be unusual as built, with its warning accepted."""
    lines: dict[str, _StatusLine] = {}
    for words, holds in list(translation.state.expectations):
        builder = translation.builder(next(iter(translation.graph.nodes)), CHECKS)
        line = _verdict(builder, _excusing_gaps(builder, holds), words)
        if "\x01" in line.holds or not line.is_ok:
            lines.setdefault(words + line.holds, line)
    return lines.values()


def _tie(translation: Translation, tie: Tie) -> _StatusLine:
    builder = translation.builder(tie.subject, CHECKS)
    subject, published = [translation.scope.node(name) for name in (tie.subject, tie.published)]
    subject = builder.simple(subject)
    if tie.within:
        gap = builder.apply("abs", builder.apply("-", subject.plain, published.plain))
        holds = builder.apply("<=", gap, translation.scope.node(tie.within).plain)
    else:
        holds = builder.apply(
            "==", builder.apply("round", subject, builder.constant(tie.step)).plain, published.plain
        )
    stated = translation.graph.nodes[tie.subject].formula
    words = (
        translation.label(stated.name) if isinstance(stated, Ref) else _in_labels(translation, tie.subject)
    )
    line = _verdict(builder, holds, words, tie.source or "")
    if subject.axis is not None or published.axis is not None:
        return line
    style = CellStyle(published.value.display or "")
    shown = [SheetCell(term.value.item, style, term.cells[0, 0].closed) for term in (subject, published)]
    return replace(line, figures=(shown[0], shown[1]))


def _answer_lines(flag: Flag, answer: StoredAnswer, label: str) -> Iterator[_StatusLine]:
    lanes = answer.stored.lanes
    for index in range(len(answer.stored.cells)):
        stored, residual, target, mark = [
            cell_token(area.number, index)
            for area in (answer.stored, answer.residual, answer.target, flag.area)
        ]
        case = [level.labels[lanes.among(level)[index]] for level in lanes.chain] if lanes is not None else []
        figures = [
            SheetCell(area.result(index), CellStyle(area.value.display or ""), token, link=token)
            for area, token in ((answer.stored, stored), (answer.residual, residual))
        ]
        step = f"Data > What-If Analysis > Goal Seek: set {target} to 0 by changing {stored}."
        words = ", ".join(filter(None, [label, *case]))
        yield _StatusLine(f"N({mark})=0", words, (figures[0], figures[1]), step)


def watch_inputs(translation: Translation, areas: Iterable[CellArea]) -> CellArea | None:
    """Flag an input that is emptied, which Excel would take for zero. The area tells whether any has changed."""
    changes: list[Expr] = []
    labels: list[str] = []
    unusable: list[Expr] = []
    for area in areas:
        indexes = [index for index in range(len(area.cells)) if area.is_input(index)]
        is_all = len(indexes) == len(area.cells) > 1
        for run in [indexes] if is_all else [[index] for index in indexes]:
            token = whole_token(area.number) if is_all else cell_token(area.number, run[0])
            changes.append(Expr(f"IFERROR(IF({_is_as_built(area, run, token)},0,1),1)"))
            unusable.append(Expr(f"IF({_is_usable(area, run, token)},0,1)"))
            labels.append(translation.label(area.node.name) if area.node else area.label)
    if not labels:
        return None
    builder = translation.builder(next(iter(translation.graph.nodes)), "inputs")
    changed, emptied = [
        builder.labeled(labels, "Input", cells, label)
        for cells, label in ((changes, "1 if changed"), (unusable, "1 if emptied, or not a number"))
    ]
    translation.state.flags.append(Flag(emptied, "An input has been emptied, or is no longer a number."))
    return changed


def _is_as_built(area: CellArea, indexes: list[int], token: str) -> str:
    """Return a test that inputs are unchanged. It is by a total, so it misses two changes that cancel."""
    items = [item for index in indexes if (item := area.result(index)) is not None]
    if area.value.kind is Kind.TEXT:
        return f"SUMPRODUCT(LEN({token}))={sum(len(str(item).encode('utf-16-le')) // 2 for item in items)}"
    if area.value.kind is Kind.CONDITION:
        return f"COUNTIF({token},TRUE)={sum(item is True for item in items)}"
    numbers = [serial(item) if isinstance(item, date) else float(item) for item in items]
    total, size = (
        literal(float(number)).text
        for number in (np.nansum(numbers), float(f"{np.nansum(np.abs(numbers)) * 1e-13:.0e}"))
    )
    return f"ABS(SUM({token})-({total}))<={size}" if len(indexes) > 1 or items else f'{token}=""'


def _is_usable(area: CellArea, indexes: list[int], token: str) -> str:
    count = "COUNTA" if area.value.kind in (Kind.TEXT, Kind.CONDITION) or area.value.is_blank else "COUNT"
    has_gaps = any(cell.gaps for cell in area.cells)
    return f"{count}({token})={f'COUNTA({token})' if has_gaps else len(indexes)}"


def checks_sheet(translation: Translation, tests: Tests, changed: CellArea | None) -> Worksheet:
    sheet, flags = Worksheet(CHECKS, "Checks"), translation.state.flags
    answers = [
        line
        for flag in flags
        if flag.answer
        for line in _answer_lines(flag, flag.answer, translation.label(flag.answer.stored.topic.name))
    ]
    fixed = gathered((flag.message, whole_token(flag.area.number)) for flag in flags if not flag.answer)
    held = [
        _StatusLine(
            f"{'+'.join(f'SUM({token})' for token in chunk)}=0", f"Stale if: {message}", note=_REBUILD
        )
        for message, tokens in fixed.items()
        for chunk in _chunks(list(dict.fromkeys(tokens)), 50)
    ]
    inputs = [_StatusLine(f"SUM({whole_token(changed.number)})=0", "They are as built")] if changed else []
    ties = ["Ties, which speak of the inputs as built", "Here", "Published", "Source"]
    _add_section(sheet, ["Stored answers", "Answer", "Residual", "To refresh it"], answers, STALE)
    _add_section(sheet, ["What the workbook holds fixed", "", "", "If it is stale"], held, STALE)
    _add_section(sheet, ["Checks", "", "", "Reason"], tests.checks, FAILS)
    _add_section(sheet, ties, tests.ties, DIFFERS)
    _add_section(sheet, ["What methods ask of their arguments", "", "", ""], tests.conditions, FAILS)
    _add_section(
        sheet, ["What is usual, and may be otherwise", "", "", "Reason"], tests.expectations, UNUSUAL
    )
    _add_section(sheet, ["Inputs", "", "", ""], inputs, CHANGED)
    return sheet


def _chunks(tokens: list[str], size: int) -> Iterator[list[str]]:
    return (tokens[start : start + size] for start in range(0, len(tokens), size))


def _add_section(
    sheet: Worksheet, headings: Sequence[str], lines: Sequence[_StatusLine], otherwise: str
) -> None:
    if not lines:
        return
    sheet.add_row(["Status", *headings], _HEADINGS)
    for line in lines:
        status = f'IFERROR(IF({line.holds},"{OK}","{otherwise}"),"{otherwise}")'
        sheet.entries[sheet.row, 0] = SheetCell(OK if line.is_ok else otherwise, _STATUS, status)
        sheet.alarms.append((sheet.row, 0))
        sheet.put(1, line.words, TEXT)
        sheet.entries.update(
            {(sheet.row, column): entry for column, entry in enumerate(line.figures, 2) if entry}
        )
        sheet.entries[sheet.row, 4] = SheetCell(
            line.note, replace(SMALL, indent=1), has_addresses=otherwise == STALE
        )
        sheet.row += 1
    sheet.row += 1


def count_of(outcome: str, sheet: Worksheet) -> str:
    """Return a formula for how many of the statuses are this one."""
    return f'COUNTIF({CHECKS}!$A$4:$A${sheet.row + 1},"{outcome}")'
