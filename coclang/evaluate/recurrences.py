"""Columns that use themselves through `lag` or `lead`, worked a row at a time."""

from dataclasses import replace

import numpy as np

from coclang.evaluate.frames import Frame, Step
from coclang.graph.formulas import Apply
from coclang.graph.model import Recurrence
from coclang.kernel import Trait
from coclang.kernel.call_context import CallContext
from coclang.kernel.cells import Positions
from coclang.kernel.reshaping import side_by_side
from coclang.kernel.rows import NOWHERE
from coclang.kernel.sequences import neighbours
from coclang.kernel.values import MISSING, Value


def shifted(frame: Frame, step: Step, shift: Apply, node: str) -> Value:
    """Return the value of a `lag` or `lead` in the row being worked."""
    site, row = frame.site(node, shift), step.shifts[shift][step.row]
    if row == NOWHERE:
        fill = shift.options.get("fill")
        value = site.onto(step.keys, frame.evaluate(fill, node)) if fill else MISSING
    else:
        other = step.frames[row]
        assert other.step
        value = site.onto(other.step.keys, other.evaluate(shift.arguments[0], node))
    return replace(value, rows=step.keys.rows, present=None)


def roll(frame: Frame, recurrence: Recurrence, wanted: str) -> Value:
    """The column `wanted`. The frame keeps the others."""
    node = frame.graph.nodes[wanted]
    assert node.home
    site, home = frame.site(wanted), frame.value(node.home)
    rows, is_upward = site.rows_of(home), recurrence.shifts[0].has(Trait.BACKWARD)
    home = replace(
        home, present=None if home.present is None else site.uniform(home.present)[np.newaxis] == 1
    )
    shifts = {shift: _neighbours(frame, shift, home, wanted) for shift in recurrence.shifts}
    columns = tuple([name for name in recurrence.columns if not frame.holds(name)])
    cells = {name: [MISSING] * len(rows) for name in columns}
    frames: dict[int, Frame] = {}
    try:
        for row in home.positions[:: -1 if is_upward else 1]:
            own = Value(home.cells[:1, row : row + 1], home.kind, rows.step(row))
            frames[row] = frame.inner(recurrence.members, {}, step=Step(row, own, columns, shifts, frames))
            for name in columns:
                cells[name][row] = frames[row].value(name)
    finally:
        for inner in frames.values():
            inner.release()
    present = frame.value(node.home).present
    whole = {
        name: replace(side_by_side(site, items, rows), present=present).depending_on(items)
        for name, items in cells.items()
    }
    for name in columns:
        if name != wanted:
            frame.keep(name, whole[name])
    return whole[wanted]


def _neighbours(frame: Frame, shift: Apply, home: Value, node: str) -> Positions:
    site = CallContext(frame.ledger, node, shift.span, shift.function)
    by = frame.evaluate(shift.options["by"], node) if "by" in shift.options else None
    return np.asarray(neighbours(site, home, by, reverse=shift.has(Trait.BACKWARD))[0])
