"""Where terms are made: by the kernel's functions, and into working cells when they need a range or grow long."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from coclang.base import limits
from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import TOLERANCE
from coclang.kernel import FUNCTIONS, Trait
from coclang.kernel.call_context import CallContext, gather
from coclang.kernel.cells import Mask, Positions, decode
from coclang.kernel.faults import LanesDiffer
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.output.xlsx.expressions import (
    MISSING,
    UNAVAILABLE,
    Expr,
    chosen,
    filled,
    infix,
    is_quotable,
    literal,
    perhaps_blank,
)
from coclang.output.xlsx.ranges import (
    Axis,
    CellArea,
    Content,
    Flag,
    Lanes,
    StoredAnswer,
    Term,
    Topic,
    first_column,
    grid,
    implies,
    innermost,
)
from coclang.output.xlsx.state import WorkbookState

# A longer operand gets a cell of its own. That is for the reader, and keeps far inside Excel's limits of 8,192
# characters and 64 levels.
_LONGEST_OPERAND = 220
_MOST_BRACKETS = 16

# A batch of cases with this many cells was set apart for its size, so the other batches are like it.
_LARGE_BATCH = 100_000

# Takes the builder, the kernel's result, and then the function's arguments as terms.
Rule = Callable[..., Term]
TRANSLATIONS: dict[str, Rule] = {}
_PASSING_ON: set[str] = set()


def translates(*names: str, passes_on: bool = False) -> Callable[[Rule], Rule]:
    """Declare how some kernel functions are translated. One that `passes_on` never asks if a text is missing."""

    def declare(translation: Rule) -> Rule:
        TRANSLATIONS.update(dict.fromkeys(names, translation))
        if passes_on:
            _PASSING_ON.update(names)
        return translation

    return declare


@frozen
class FormulaBuilder:
    state: WorkbookState
    call: CallContext
    topic: Topic
    lanes: Lanes | None = None  # of the values at hand

    def apply(self, name: str, *arguments: Term, **options: Term) -> Term:
        """Apply a kernel function. The kernel gives its value, and its translation gives the formulas."""
        lanes = innermost([*arguments, *options.values()])
        builder = replace(self, call=replace(self.call, name=name), lanes=lanes)
        self._check_size(lanes, [*arguments, *options.values()])
        terms = [self.operand(term).lifted(lanes) for term in arguments]
        named = {word: self.operand(term).lifted(lanes) for word, term in options.items()}
        values = {word: term.value for word, term in named.items()}
        if name not in _PASSING_ON and any("" in term.texts and term.may_miss for term in terms):
            message = "a workbook cannot tell an empty text from a missing value, and this may be either"
            raise refuse(message, self.call.span, 'write "-" in place of the empty text')
        try:
            value = FUNCTIONS[name].run(builder.call, *[term.value for term in terms], **values)
            value = value.depending_on([term.value for term in (*terms, *named.values())])
            made = TRANSLATIONS[name](builder, value, *terms, **named)
        except LanesDiffer as differ:
            differ.owner = differ.owner or (lanes and lanes.owner)
            raise
        return replace(made.lifted(lanes), value=value, lanes=lanes)

    def _check_size(self, lanes: Lanes | None, terms: Sequence[Term]) -> None:
        """Refuse a column that is worked for too many cases, before any of its formulas is made."""
        cases, rows = len(lanes or ()), max((len(term.axis or ()) for term in terms), default=0)
        if lanes and cases * rows > _LARGE_BATCH:
            cases = max(cases, lanes.total)
        if cases * rows > limits.WORKING_CELLS:
            raise refuse(
                f"`{self.topic.name}` goes through {rows:,} rows for each of {cases:,} cases, which takes "
                f"{cases * rows:,} cells of working, and the limit for a workbook is {limits.WORKING_CELLS:,}",
                self.call.span,
                "for a running total use `cumsum`, and for a total of each group use `sum(..., by = ...)`",
            )

    @property
    def subject(self) -> str:
        """The label of the line that is being translated."""
        return self.state.label(self.topic.name)

    @property
    def is_backward(self) -> bool:
        """Whether the function being translated goes from the last row to the first."""
        return Trait.BACKWARD in FUNCTIONS[self.call.name].traits

    def words(self, term: Term) -> str:
        return self.state.words(term.formula) if term.formula else term.label

    def for_terms(self, *terms: Term) -> FormulaBuilder:
        """Return a builder for values that have just the lanes of these."""
        return replace(self, lanes=innermost(terms))

    def operand(self, term: Term) -> Term:
        if term.area or term.items or not term.cells.size:
            return term
        cell = max([term.cells.flat[0], term.cells.flat[-1]], key=lambda cell: len(cell.text))
        is_long = len(cell.closed) > _LONGEST_OPERAND or cell.text.count("(") > _MOST_BRACKETS
        would_repeat = any(cell.text in gap for gap in cell.gaps) and not term.is_simple
        return self.set_aside(term) if is_long or would_repeat else term

    # Making terms

    def constant(self, value: Value | Scalar, axis: Axis | None = None) -> Term:
        value = value if isinstance(value, Value) else Value.single(value)
        items = [decode(cell, value.kind) for cell in value.cells.ravel().tolist()]
        cells = grid([literal(item, value.kind) for item in items], (len(value.cells), value.cells.shape[1]))
        term = Term(value, cells, axis, self.lanes if len(cells) > 1 else None)
        if all(is_quotable(item) for item in items if isinstance(item, str)):
            return term
        return self.store(term, "Text", Content.INPUTS)

    def numbered(self, axis: Axis, numbers: Positions | None = None) -> Term:
        """Return a constant for each row: by default, its place from 1."""
        cells = np.arange(1.0, len(axis) + 1) if numbers is None else numbers.astype(np.float64)
        return self.constant(Value(cells[np.newaxis], rows=axis.rows, format="0"), axis)

    def mapped(self, value: Value, write: Callable[..., Expr], *terms: Term, is_noisy: bool = False) -> Term:
        """Return a term made cell by cell from others, which are single or on the same rows."""
        lanes = self.lanes if value.lanes > 1 and self.lanes else innermost(terms)
        lifted = [term.lifted(lanes) for term in terms]
        base = first_column(lifted)
        cells = np.frompyfunc(write, len(terms), 1)(*[term.cells for term in lifted])
        return Term(value, cells, base.axis, lanes, base.mask, is_noisy=is_noisy)

    def filled(self, value: Value, template: str, *terms: Term, is_noisy: bool = False) -> Term:
        return self.mapped(value, lambda *cells: filled(template, *cells), *terms, is_noisy=is_noisy)

    def joined(self, value: Value, operator: str, *sides: Term, is_noisy: bool = False) -> Term:
        return self.mapped(value, lambda left, right: infix(left, operator, right), *sides, is_noisy=is_noisy)

    # Working cells

    def new_area(self, term: Term, label: str, content: Content = Content.FORMULAS) -> CellArea:
        """Return an area with the shape of a term, and no cells as yet."""
        lanes = innermost([term])
        term = term.lifted(lanes)
        area = CellArea(
            len(self.state.areas), self.topic, label, term.value, term.axis, lanes, term.mask, content
        )
        area.counts = term.counts
        self.state.areas.append(area)
        return area

    def fill(self, area: CellArea, term: Term) -> None:
        cells = np.broadcast_to(term.lifted(area.lanes).cells, area.shape)
        if area.content in (Content.FORMULAS, Content.ARRAYS):
            for switch in area.switches:
                cells = np.frompyfunc(_switched, 2, 1)(switch.cells, cells)
        area.cells = cells.ravel().tolist()

    def references_to(self, area: CellArea, term: Term) -> Term:
        """Return the term as references to the area that it has been written in."""
        may_be_empty = any(cell.is_literal and cell.gaps for cell in area.cells)
        cells = area.references(term.may_miss, may_be_empty)
        return replace(term.lifted(area.lanes), cells=cells, lanes=area.lanes, area=area, items=())

    def place(self, term: Term, label: str, content: Content = Content.FORMULAS) -> Term:
        """Write the term in a new area."""
        area = self.new_area(term, label, content)
        self.fill(area, term)
        return self.references_to(area, term)

    def store(self, term: Term, label: str = "", content: Content = Content.FORMULAS) -> Term:
        """Write the term in working cells. The same formulas are never written twice."""
        if term.is_as_stored:
            return term
        area = self.new_area(term, label or term.label, content)
        self.fill(area, term)
        key = (area.axis, area.lanes, content, *[cell.closed for cell in area.cells])
        return self.references_to(self.state.shared.setdefault(key, area), term)

    def set_aside(self, term: Term, label: str = "") -> Term:
        """Write a part of a formula in working cells.

        A part may be an error in rows that an `if` never takes it for. Its cells say "n/a" there, so that no
        error shows in a sound workbook, and whatever does take one gets the error back.
        """
        faults = term.value.visible_faults
        if term.area or faults is None or not faults.any():
            return self.store(term, label or term.label)
        mapped = self.for_terms(term).mapped
        excused = mapped(term.value, _wrap_iferror, term, is_noisy=term.is_noisy)
        stored = self.store(replace(excused, counts=term.counts), label or term.label)
        return replace(mapped(term.value, _unexcused, stored, is_noisy=term.is_noisy), label=term.label)

    def labeled(
        self, labels: list[str], heading: str, cells: list[Expr], label: str, value: Value | None = None
    ) -> CellArea:
        """Return an area with a cell for each of some labels. Without a value, each comes to 0."""
        lanes = Lanes(None, np.zeros(len(labels), dtype=np.int64), heading, labels)
        lanes = self.state.lanes.setdefault((heading, *labels), lanes)
        term = Term(value or Value(np.zeros((1, 1)), format="0"), grid(cells, (len(cells), 1)), lanes=lanes)
        area = self.new_area(term, label)
        self.fill(area, term)
        return area

    def simple(self, term: Term) -> Term:
        """Return the term in a form that is cheap to repeat in a formula."""
        return term if term.is_simple else self.set_aside(term)

    def range(self, term: Term) -> Term:
        """Return a range in which the rows that are not present may hold anything."""
        return (term if term.area else self.store(term)).range()

    # Rows

    def keys(self, axis: Axis) -> Sequence[Term]:
        if axis.find_keys:
            return axis.find_keys()
        parts = [Value(cells[np.newaxis], kind, axis.rows) for cells, kind in axis.rows.parts]
        return [replace(self.constant(part, axis), label="Key") for part in parts]

    def narrowed(self, term: Term, condition: Term, label: str) -> Term:
        """Return the term on the rows where a condition holds. A missing condition fails."""
        condition = self.onto(term, condition)
        column, condition = [side.lifted(innermost([term, condition])) for side in (term, condition)]
        kept = column.value.kept & (condition.value.cells == 1)
        everywhere = self.numbered(term.column_axis, np.ones(len(term.column_axis), dtype=np.int64))
        before = column.mask or everywhere
        builder = self.for_terms(column, condition)
        marks = builder.mapped(ones(kept, term.column_axis.rows), _passing, before, condition.unmasked)
        mask = replace(self.store(marks, label), within=column.mask)
        return replace(column, value=replace(column.value, present=kept), lanes=mask.lanes, mask=mask)

    def given(self, term: Term) -> Term:
        """Return the term on the rows where it is not missing."""
        if not term.may_miss:
            return term
        condition = self.apply("not", self.apply("is_missing", term))
        return self.narrowed(term, condition, f"Has a value: {term.label}")

    def gathered(self, term: Term, positions: Positions, axis: Axis) -> Term:
        """Return a column's cells at some positions, as a column on other rows."""
        spare = grid([UNAVAILABLE] * len(term.cells), (len(term.cells), 1))
        cells = np.concatenate([term.cells, spare], axis=1)[:, positions]
        value = gather(term.value, positions, axis.rows)
        mask = term.mask and self.gathered(term.mask, positions, axis)
        return replace(term, value=value, cells=cells, axis=axis, mask=mask, area=None, items=(), within=None)

    def onto(self, base: Term, term: Term) -> Term:
        """Return a term on the rows of `base`. A row that it lacks is an error, as it is in the filing."""
        if term.axis is None or base.axis is None:
            return term
        is_covered = term.mask is None or (term.axis is base.axis and implies(base.mask, term.mask))
        if term.axis is not base.axis:
            positions = term.axis.rows.positions_of(base.axis.rows)
            for axis in (term.axis, base.axis):
                self.flag_if_keys_change(axis)
            term = self.gathered(term, positions, base.axis)
        lanes = innermost([base, term])
        base, term = base.lifted(lanes), term.lifted(lanes)
        if not is_covered and term.mask:
            guarded = self.for_terms(term).mapped(
                term.value, _if_present, term, term.mask, is_noisy=term.is_noisy
            )
            term = replace(guarded, label=term.label)
        value = replace(term.value, rows=base.value.rows, present=base.value.present)
        value = replace(value, is_screened=base.value.is_screened)
        return replace(term, value=value, mask=base.mask, lanes=innermost([term, *filter(None, [base.mask])]))

    def spread(self, base: Term, term: Term) -> Term:
        """Put a term on the rows of `base`, repeating a single value on every row."""
        if term.axis is None and base.axis is not None:
            width = len(base.axis)
            value = term.value.rearranged(lambda array: np.repeat(array, width, axis=1), base.value.rows)
            cells = np.repeat(term.cells, width, axis=1)
            term = replace(term, value=value, cells=cells, axis=base.axis, area=None)
        return self.onto(base, term)

    def aligned(self, terms: Sequence[Term]) -> list[Term]:
        """Put the terms on the rows that the kernel chooses."""
        columns = [term for term in terms if term.axis is not None]
        if len(columns) < 2:
            return list(terms)
        base = max(columns, key=lambda term: term.value.is_screened)
        return [term if term is base else self.onto(base, term) for term in terms]

    # What the workbook holds fixed

    def flag(self, holds: Term, message: str, answer: StoredAnswer | None = None) -> None:
        """Mark the workbook stale wherever a condition stops holding."""
        is_true = replace(holds.value, cells=np.ones(holds.value.cells.shape), faults=None)
        area = self.failures(replace(holds, value=is_true), f"1 if stale: {message}").storage
        self.state.flags.append(Flag(area, message, answer))

    def failures(self, holds: Term, label: str) -> Term:
        """Return an area with 1 where a condition is false, missing or an error."""
        value = replace(holds.value, cells=1.0 * (holds.value.cells != 1), kind=Kind.PLAIN, faults=None)
        return self.store(self.for_terms(holds).mapped(replace(value, format="0"), _failing, holds), label)

    def flag_if_changed(self, term: Term, message: str) -> None:
        """Mark the workbook stale if a term, whose value has shaped it, takes another."""
        if term.is_constant or (term.area and term.area.node is None and _is_constant(term.area)):
            return
        term = self.simple(term)
        before = replace(self, lanes=term.lanes).constant(term.value, term.axis)
        if before.area:
            before = self.place(before, f"As built: {term.label}", Content.INPUTS)
        is_exact = term.is_whole or not term.value.kind.is_number

        def same(now: Expr, then: Expr) -> Expr:
            if then.gaps:
                return Expr(f'{now.text}=""' if now.is_reference else now.is_missing)
            if term.value.kind is Kind.TEXT:
                return filled("EXACT({},{})", now, then)
            if is_exact:
                return infix(now, "=", then)
            return filled(f"ABS({{0}}-({{1}}))<={TOLERANCE:G}*ABS({{1}})", now, then)

        self.flag(self.for_terms(term).mapped(term.value, same, term, before), message)

    def flag_if_keys_change(self, axis: Axis) -> None:
        if axis.find_keys and not axis.rows.is_list:
            for key in self.keys(axis):
                self.flag_if_changed(
                    key.unmasked, f"The keys of “{self.state.label(axis.rows.name)}” have changed."
                )


def ones(kept: Mask, rows: Rows | None) -> Value:
    return Value(kept.astype(np.float64), rows=rows, format="0")


def _is_constant(area: CellArea) -> bool:
    return area.content is Content.FORMULAS and all(cell.is_literal for cell in area.cells)


def _switched(switch: Expr, cell: Expr) -> Expr:
    return cell if cell is MISSING else Expr(f'IF({switch.text}=1,{cell.closed},"")')


def _passing(before: Expr, condition: Expr) -> Expr:
    text = f"IF({condition.text},1,0)"
    text = f"IF({condition.is_missing},0,{text})" if condition.gaps else text
    return Expr(text if before.is_literal else f"IF({before.text}=1,{text},0)")


def _wrap_iferror(cell: Expr) -> Expr:
    return perhaps_blank(f'IFERROR({cell.closed},"n/a")', bool(cell.gaps))


def _unexcused(cell: Expr) -> Expr:
    return Expr(f'IF({cell.text}="n/a",NA(),{cell.text})', gaps=cell.gaps, gives_blank=cell.gives_blank)


def _if_present(cell: Expr, mark: Expr) -> Expr:
    return chosen(Expr(f"{mark.text}=1"), cell, UNAVAILABLE)


def _failing(holds: Expr) -> Expr:
    text = f"IF({holds.text},0,1)"
    return Expr(f"IFERROR(IF({holds.is_missing},1,{text}),1)" if holds.gaps else f"IFERROR({text},1)")
