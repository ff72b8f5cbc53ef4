"""Working something once for each row of a column. Each row is a lane, as it is in the evaluator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from coclang.base.frozen import frozen
from coclang.kernel.cells import Positions
from coclang.kernel.faults import EvaluationError, LanesDiffer
from coclang.kernel.values import Value, pick
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import UNAVAILABLE, if_given
from coclang.output.xlsx.ranges import Axis, Lanes, Term, first_column


@frozen
class CaseLanes:
    """Lanes that each stand for one row of a column, in one of the outer lanes."""

    builder: FormulaBuilder
    lanes: Lanes
    axis: Axis | None  # None where the only case is a single value
    rows: Positions

    def cells_of(self, term: Term) -> Term:
        """Return each case's own cell of a term on the same rows, as a single value."""
        if term.axis is None:
            return term
        term = term.lifted(self.lanes.outer)
        cells = pick(term.cells, self.lanes.take, self.rows)
        value = term.value.at(self.lanes.take, self.rows)
        return Term(value, cells, lanes=self.lanes, is_noisy=term.is_noisy, label=term.label)

    def per_case(self, result: Term) -> Term:
        """Return a result as one value for each case. A column of the same rows gives each case its cell."""
        if (axis := result.axis) is None or self.axis is None:
            return result
        result, each = result.lifted(self.lanes), np.arange(len(self.lanes))
        if axis is not self.axis:
            result = self.builder.gathered(result, axis.rows.positions_of(self.axis.rows), self.axis)
        cells = pick(result.cells, each, self.rows)
        return Term(result.value.at(each, self.rows), cells, lanes=self.lanes, is_noisy=result.is_noisy)

    def repeated(self, heading: str, labels: Sequence[str]) -> CaseLanes:
        """Return each case several times over."""
        take = np.repeat(np.arange(len(self.lanes)), len(labels))
        lanes = Lanes(self.lanes, take, heading, [*labels] * len(self.lanes), self.lanes.active)
        return CaseLanes(replace(self.builder, lanes=lanes), lanes, self.axis, self.rows[take])


def for_each_row(
    builder: FormulaBuilder,
    value: Value,
    columns: Sequence[Term],
    work: Callable[[CaseLanes], Term],
    skips_missing: bool = True,
) -> Term:
    """Run `work` for every row of some aligned terms, even one that is screened out, since it may yet come in.

    `value` is the result, as the evaluator has it, and `builder` has its lanes.
    """
    base = first_column(columns)
    needed = [term for term in columns if skips_missing and term.may_miss]
    count, width = 1 if builder.lanes is None else len(builder.lanes), base.cells.shape[1]
    active = _active(builder, base, needed)
    cells, is_noisy = np.full((count, width), UNAVAILABLE), False
    waiting = [np.arange(count * width)] if count * width else []
    while waiting:
        chosen, mark = waiting.pop(), builder.state.mark()
        cases = _cases(builder, base, active, *np.divmod(chosen, width))
        cases.lanes.total = count * width
        try:
            result = cases.per_case(work(cases))
        except LanesDiffer as differ:
            if differ.owner is not cases.lanes.owner:
                raise
            builder.state.abandon(mark)
            waiting += [chosen[differ.groups == group] for group in np.unique(differ.groups)[::-1]]
        except EvaluationError:
            if not np.isnan(pick(value.visible, cases.lanes.take, cases.rows)).all():
                raise  # the evaluator has a value for one of these rows
            builder.state.abandon(mark)
        else:
            cells[cases.lanes.take, cases.rows] = result.lifted(cases.lanes).cells[:, 0]
            is_noisy = is_noisy or result.is_noisy
    arguments = [term.lifted(builder.lanes).cells for term in needed]
    cells = np.asarray(np.frompyfunc(if_given, len(needed) + 1, 1)(cells, *arguments))
    return Term(value, cells, base.axis, builder.lanes, base.mask, is_noisy=is_noisy)


def _active(builder: FormulaBuilder, base: Term, needed: Sequence[Term]) -> Term | None:
    """Return 1 for each row that is present and has all its arguments. None if every row is bound to."""
    outer = None if builder.lanes is None else builder.lanes.active
    conditions = [builder.apply("not", builder.apply("is_missing", term)) for term in needed]
    if not conditions and base.axis is None:
        return outer
    conditions = [builder.apply("==", outer, builder.constant(1.0)), *conditions] if outer else conditions
    if not conditions:
        return base.mask
    every = reduce(partial(builder.apply, "and"), conditions)
    if base.axis is not None:
        return builder.narrowed(base, every, "1 for a row that is worked").mask
    marks = builder.apply("if", every, builder.constant(1.0), builder.constant(0.0))
    return builder.store(marks, "1 if it is worked")


def _cases(
    builder: FormulaBuilder, base: Term, active: Term | None, take: Positions, rows: Positions
) -> CaseLanes:
    """Return some cases. The same cases get the same lanes, so that their working stands in one table."""
    axis = base.axis
    key = (builder.lanes, axis, active and active.area, take.tobytes(), rows.tobytes())
    if key not in builder.state.lanes:
        labels = [""] * len(rows) if axis is None else [axis.rows.labels[row] for row in rows.tolist()]
        builder.state.lanes[key] = Lanes(builder.lanes, take, "" if axis is None else axis.heading, labels)
    lanes = builder.state.lanes[key]
    cases = CaseLanes(replace(builder, lanes=lanes), lanes, axis, rows)
    lanes.active, lanes.owner = active and cases.cells_of(active), lanes
    return cases
