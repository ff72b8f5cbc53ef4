"""Working something once for each row of a column. Each row is a lane, so that numpy works them all at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.evaluate.frames import Frame
from coclang.kernel.call_context import CallContext, given
from coclang.kernel.cells import Mask, Positions
from coclang.kernel.faults import EvaluationError, Fault, LanesDiffer
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value, first_faults, pick, shared_format

Work = Callable[["Frame"], Sequence[Value]]


class NestedRows(EvaluationError):
    """Each row would have a whole column for its result."""

    def __init__(self, call: CallContext) -> None:
        message = "this is worked once for each row of a column, and would give a whole column for each"
        super().__init__(call.fault(message, "take one value from it, such as a total or a single cell"))
        self.node = call.node


@frozen
class Cases:
    """Some cells of `base`, each by its lane in the frame and its row."""

    frame: Frame
    call: CallContext
    base: Value
    lanes: Positions
    rows: Positions

    @classmethod
    def where(cls, frame: Frame, call: CallContext, base: Value, wanted: Mask) -> Cases:
        width = base.cells.shape[1]
        call.spend(frame.lanes, width)
        return cls(frame, call, base, *np.nonzero(np.broadcast_to(wanted & base.kept, (frame.lanes, width))))

    def some(self, chosen: Positions) -> Cases:
        return replace(self, lanes=self.lanes[chosen], rows=self.rows[chosen])

    def cells_of(self, value: Value) -> Value:
        """Return each case's own cell of a value that is aligned with the base."""
        return value.at(self.lanes, self.rows)

    def work(
        self, pinned: Mapping[str, Value], affected: frozenset[str], work: Work, count: int, is_solving: bool
    ) -> list[Value]:
        """Return the `count` results of `work`, each with a lane for each case."""
        waiting, done = [np.arange(len(self.lanes))] if len(self.lanes) else [], []
        while waiting:
            chosen = waiting.pop()
            in_lanes = {name: value.in_lanes(chosen) for name, value in pinned.items()}
            inner = self.frame.inner(affected, in_lanes, self.lanes[chosen], is_solving)
            try:
                done.append((chosen, [self._per_case(result, chosen) for result in work(inner)]))
            except LanesDiffer as differ:
                if differ.owner not in (None, inner):
                    raise
                order = np.argsort(differ.groups, kind="stable")
                waiting += np.split(chosen[order], np.flatnonzero(np.diff(differ.groups[order])) + 1)
            except EvaluationError as error:
                if error.fault is None or isinstance(error, NestedRows):
                    raise
                done.append((chosen, [self.call.faulted(error.fault)] * count))
            finally:
                inner.release()
        return [
            self._joined([(chosen, results[place]) for chosen, results in done]) for place in range(count)
        ]

    def _per_case(self, result: Value, chosen: Positions) -> Value:
        """Return a result as one value for each case. A column of the same rows gives each case its cell."""
        if result.rows is None and not result.columns:
            return result
        if result.rows is None or self.base.rows is None or result.rows.is_list or self.base.rows.is_list:
            raise NestedRows(self.call)
        lanes, rows = np.arange(len(chosen)), result.rows.positions_of(self.base.rows)[self.rows[chosen]]
        if (rows == NOWHERE).any() or not pick(result.kept, lanes, rows).all():
            raise NestedRows(self.call)
        return result.at(lanes, rows)

    def _joined(self, parts: list[tuple[Positions, Value]]) -> Value:
        cells, faults = np.empty((len(self.lanes), 1)), np.zeros((len(self.lanes), 1), dtype=np.int64)
        for chosen, value in parts:
            cells[chosen] = value.cells
            faults[chosen] = 0 if value.faults is None else value.faults
        values = [value for _, value in parts]
        kind = self.call.common_kind(values)
        in_percents = all(value.in_percents for value in values)
        joined = Value(cells, kind, None, None, faults if faults.any() else None, None, in_percents)
        return replace(joined, format=shared_format(values, kind)).depending_on(values)

    def column(self, result: Value, inputs: Sequence[Value], blamed: frozenset[str]) -> Value:
        """Return the cases' results on the rows of the base. Other rows are missing, or have the fault of an input.

        A fault that arose in one of the `blamed` nodes is told which row was being worked.
        """
        shape, rows, log = (
            (self.frame.lanes, self.base.cells.shape[1]),
            self.base.rows,
            self.call.work_log.log,
        )
        cells, arisen = np.full(shape, np.nan), np.zeros(shape, dtype=np.int64)
        cells[self.lanes, self.rows] = result.cells[:, 0]
        if result.faults is not None:
            arisen[self.lanes, self.rows] = result.faults[:, 0]

        def describe(lane: int, row: int) -> Fault:
            fault = log[arisen[lane, row]]
            if rows is None or fault.node not in blamed:
                return fault
            return replace(fault, cases=((rows.name, rows.spelled(row)), *fault.cases))

        told = log.record(arisen != 0, describe) if arisen.any() else None
        faults = first_faults([*(value.faults for value in inputs), told])
        return replace(
            result,
            cells=cells,
            rows=rows,
            present=self.base.present,
            faults=None if faults is None else np.broadcast_to(faults, shape),
            is_screened=self.base.is_screened,
        ).depending_on([result, *inputs])


def for_each_row(
    frame: Frame,
    call: CallContext,
    columns: Mapping[str, Value],
    affected: frozenset[str],
    work: Callable[[Frame], Value],
    blamed: frozenset[str],
) -> Value:
    """Run `work` with each of these names standing for one cell of its column. A missing cell gives missing."""
    aligned = call.align(list(columns.values()))
    cases = Cases.where(frame, call, aligned[0], given(*aligned))
    pinned = {name: cases.cells_of(column) for name, column in zip(columns, aligned, strict=True)}
    results = cases.work(pinned, affected, lambda inner: [work(inner)], 1, is_solving=False)
    return cases.column(results[0], aligned, blamed)
