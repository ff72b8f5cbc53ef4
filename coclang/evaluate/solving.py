"""`solve`: one search for all rows together, in which every trial value is a lane."""

from dataclasses import dataclass, field, replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.base.words import join
from coclang.evaluate.cases import Cases, NestedRows
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Solve
from coclang.kernel.call_context import BATCH, CallContext, given, spelled
from coclang.kernel.cells import Positions, spell
from coclang.kernel.roots import COARSE_STEPS, STEPS, Roots, find_roots, trial_points
from coclang.kernel.values import Value, first_faults

_MOST_LISTED = 5
_EFFORT = 20  # of the search itself, for each trial


def solve(frame: Frame, formula: Solve, node: str) -> Value:
    call = CallContext(frame.work_log, node, formula.span, "solve")
    low, high = frame.evaluate(formula.low, node), frame.evaluate(formula.high, node)
    for end in (low, high):
        call.expect(end, Kind.PLAIN)
    low, high, *operands = call.align([low, high, *[frame.value(name) for name in formula.operands]])
    ends = call.flag(
        call.combine([low, high, *operands], low.cells + 0 * high.cells, call.common_kind([low, high])),
        low.cells >= high.cells,
        "this range is empty: write its lower end first",
    )
    search = _RootSearch(frame, call, formula, ends, high, operands)
    try:
        return search.answer()
    except NestedRows:
        column = None if ends.rows is not None else search.column_of_equations()
        if column is None:
            raise
    ends = ends.rearranged(lambda array: np.repeat(array, column.cells.shape[1], axis=1), column.rows)
    ends = replace(ends, present=column.present, is_screened=column.is_screened)
    return _RootSearch(frame, call, formula, ends, high, operands).answer()


@dataclass
class _RootSearch:
    frame: Frame
    call: CallContext
    formula: Solve
    low: Value  # on the rows that are solved for
    high: Value
    operands: list[Value]
    unknowns: int = field(default=0, init=False)  # of outer solves, on which the equation proved to depend

    def __post_init__(self) -> None:
        self.word = self.frame.graph.nodes[self.formula.unknown].word
        self.affected = self.frame.graph.reworked_by(self.formula)
        self.cases = Cases.where(self.frame, self.call, self.low, given(self.low))

    def _both_sides(self, inner: Frame) -> list[Value]:
        sides = [inner.evaluate(side, self.call.node) for side in (self.formula.left, self.formula.right)]
        for side in sides:
            self.call.expect(side, Kind.PLAIN)
        return sides

    def sides(self, trials: Floats, equations: Positions) -> list[Value]:
        self.call.spend(1, len(trials), effort=_EFFORT)
        cases = self.cases.some(equations)
        pinned = {
            name: cases.cells_of(v) for name, v in zip(self.formula.operands, self.operands, strict=True)
        }
        pinned[self.formula.unknown] = self.frame.trial(trials[:, np.newaxis], self.low.kind)
        sides = cases.work(pinned, self.affected, self._both_sides, 2, is_solving=True)
        self.unknowns |= (sides[0].unknowns | sides[1].unknowns) & ~(1 << self.frame.solves)
        return sides

    def _side_cells(self, trials: Floats, equations: Positions) -> tuple[Floats, Floats]:
        left, right = self.sides(trials, equations)
        return left.cells[:, 0], right.cells[:, 0]

    def column_of_equations(self) -> Value | None:
        """Return the rows of an equation that is a column only through what it calls or replaces."""
        middle = self.frame.trial((self.low.cells + self.high.cells) / 2, self.low.kind)
        inner = self.frame.inner(self.affected, {self.formula.unknown: middle}, is_solving=True)
        try:
            return next((side for side in self.call.align(self._both_sides(inner)) if side.rows), None)
        finally:
            inner.release()

    def answer(self) -> Value:
        count = len(self.cases.lanes)
        low, high = (
            np.broadcast_to(self.cases.cells_of(end).cells, (count, 1)) for end in (self.low, self.high)
        )
        cells, faults = np.full((count, 1), np.nan), np.zeros((count, 1), dtype=np.int64)
        for steps in (COARSE_STEPS, STEPS) if self.frame.work_log.scans_coarsely else (STEPS,):
            waiting, size = np.flatnonzero(np.isnan(cells[:, 0])), BATCH // len(trial_points(steps))
            for start in range(0, len(waiting), size):
                equations = waiting[start : start + size]
                roots = find_roots(self._side_cells, low[equations, 0], high[equations, 0], equations, steps)
                cells[roots.equations, 0] = roots.values
                unsolved = np.bincount(roots.equations, minlength=count)[equations] != 1
                lacking = equations[unsolved]
                cells[lacking] = np.nan
                if len(lacking) and steps == STEPS:
                    faults[lacking] = self._faults(
                        lacking, low[lacking], high[lacking], roots, roots.workable[unsolved]
                    )
        result = self.frame.trial(cells, self.low.kind)
        result = replace(result, faults=faults if faults.any() else None, unknowns=self.unknowns)
        blamed = self.affected | {self.call.node}
        return self.cases.column(result, [self.low, self.high], blamed).depending_on(self.operands)

    def _faults(
        self, equations: Positions, low: Floats, high: Floats, roots: Roots, workable: Positions
    ) -> Positions:
        """Return the fault of each equation that has no one root. One that is missing wherever it is tried has none."""
        at_low, at_high, between = (self.sides(end[:, 0], equations) for end in (low, high, (low + high) / 2))
        kind, is_library = self.low.kind, self.formula.span.source.is_library
        # The caller has not seen a library's unknown, so the library spells it out: `rate_of_return`.
        subject = f"the equation for the {self.word.replace('_', ' ')}" if is_library else "this equation"

        def found(lane: int) -> list[str]:
            return [
                spell(root, kind, 6) for root in roots.values[roots.equations == equations[lane]].tolist()
            ]

        def message(lane: int, _: int) -> str:
            within = f"from {spell(low[lane, 0], kind)} to {spell(high[lane, 0], kind)}"
            if several := found(lane):
                return f"{subject} has several roots {within}: {join(several, most=_MOST_LISTED)}"
            ends = [
                f"at {spell(end[lane, 0], kind)} its sides are {_side(left, lane)} and {_side(right, lane)}"
                for end, (left, right) in ((low, at_low), (high, at_high))
            ]
            return f"{subject} has no root {within}: {', and '.join(ends)}"

        def hint(lane: int, _: int) -> str:
            if is_library:
                return ""  # the caller cannot change the range
            return (
                "narrow the range to the one that is meant"
                if found(lane)
                else "check the inputs, or widen the range"
            )

        blank = Value(np.full((len(equations), 1), np.nan))
        is_worked = workable[:, np.newaxis] > 0
        rootless = self.call.flag(blank, is_worked, message, hint).faults
        faults = first_faults([rootless, *(side.faults for side in (*between, *at_low, *at_high))])
        return np.zeros(blank.cells.shape, dtype=np.int64) if faults is None else faults


def _side(value: Value, lane: int) -> str:
    return "undefined" if np.isnan(value.cells[lane, 0]) else spelled(value, lane, 0, 6)
