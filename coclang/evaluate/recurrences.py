"""Columns that use themselves through `lag` or `lead`, worked a row at a time."""

from dataclasses import replace

import numpy as np

from coclang.evaluate.frames import Frame, RowStep
from coclang.graph.formulas import Apply
from coclang.graph.model import Recurrence
from coclang.kernel import Trait
from coclang.kernel.call_context import CallContext
from coclang.kernel.cells import Positions
from coclang.kernel.reshaping import side_by_side
from coclang.kernel.rows import NOWHERE
from coclang.kernel.sequences import neighbors
from coclang.kernel.values import MISSING, Value


def shifted(frame: Frame, step: RowStep, shift: Apply, node: str) -> Value:
    """Return the value of a `lag` or `lead` in the row being worked."""
    call, row = frame.call_at(node, shift), step.shifts[shift][step.row]
    if row == NOWHERE:
        fill = shift.options.get("fill")
        value = call.onto(step.keys, frame.evaluate(fill, node)) if fill else MISSING
    else:
        other = step.frames[row]
        assert other.step
        value = call.onto(other.step.keys, other.evaluate(shift.arguments[0], node))
    return replace(value, rows=step.keys.rows, present=None)


def roll(frame: Frame, recurrence: Recurrence, wanted: str) -> Value:
    """Work a recurrence and return the column `wanted`. The frame keeps the others."""
    node = frame.graph.nodes[wanted]
    assert node.home
    call, keys = frame.call_at(wanted), frame.value(node.home)
    rows, is_upward = call.rows_of(keys), recurrence.shifts[0].has(Trait.BACKWARD)
    keys = replace(
        keys, present=None if keys.present is None else call.uniform(keys.present)[np.newaxis] == 1
    )
    shifts = {shift: _neighbors(frame, shift, keys, wanted) for shift in recurrence.shifts}
    columns = tuple([name for name in recurrence.columns if not frame.replaces(name)])
    cells = {name: [MISSING] * len(rows) for name in columns}
    frames: dict[int, Frame] = {}
    try:
        for row in keys.positions[:: -1 if is_upward else 1]:
            row_keys = Value(keys.cells[:1, row : row + 1], keys.kind, rows.step(row))
            frames[row] = frame.inner(
                recurrence.members, {}, step=RowStep(row, row_keys, columns, shifts, frames)
            )
            for name in columns:
                cells[name][row] = frames[row].value(name)
    finally:
        for inner in frames.values():
            inner.release()
    present = frame.value(node.home).present
    whole = {
        name: replace(side_by_side(call, items, rows), present=present).depending_on(items)
        for name, items in cells.items()
    }
    for name in columns:
        if name != wanted:
            frame.keep(name, whole[name])
    return whole[wanted]


def _neighbors(frame: Frame, shift: Apply, keys: Value, node: str) -> Positions:
    call = CallContext(frame.work_log, node, shift.span, shift.function)
    by = frame.evaluate(shift.options["by"], node) if "by" in shift.options else None
    return np.asarray(neighbors(call, keys, by, reverse=shift.has(Trait.BACKWARD))[0])
