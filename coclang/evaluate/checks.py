"""A `check` as a value, which has a fault where it fails."""

from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.words import join
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Apply, Call, Formula, Ref, With
from coclang.graph.model import Node
from coclang.kernel import Trait
from coclang.kernel.aggregates import earliest
from coclang.kernel.call_context import CallContext, spelled
from coclang.kernel.faults import EvaluationError
from coclang.kernel.values import Value, first_faults

_MOST_QUOTED = 5


def verdict(frame: Frame, node: Node, condition: Value) -> Value:
    """Return one value for the whole condition: true, or the fault of its first row that fails."""
    call = CallContext(frame.work_log, node.name, node.formula.span, "check")
    call.expect(condition, Kind.CONDITION)
    call.align([condition])
    fails = (condition.cells != 1) & condition.kept
    if fails.any():
        quoted = _quoted(frame, node, condition)

        def message(lane: int, row: int) -> str:
            is_missing = spelled(condition, lane, row) == "missing"
            outcome = "this check has a missing value" if is_missing else "this check fails"
            return f"{outcome}: {node.because}" if node.because else outcome

        def hint(lane: int, row: int) -> str:
            return join([f"`{text}` is {spelled(value, lane, row)}" for text, value in quoted.items()])

        return _as_one(call.flag(condition, fails, message, hint))
    return _as_one(condition)


def _as_one(condition: Value) -> Value:
    faults = condition.visible_faults
    if faults is None or not faults.any():
        return Value.single(True)
    first = earliest(faults)[:, np.newaxis]
    return Value(np.where(first != 0, np.nan, 1.0), Kind.CONDITION, faults=first)


def _quoted(frame: Frame, node: Node, condition: Value) -> dict[str, Value]:
    """Return the sides of its comparisons and the lines that it names, with their values, by how they are written."""
    found: dict[str, Value] = {}
    waiting: list[tuple[Formula, bool]] = [(node.formula, False)]
    while waiting and len(found) < _MOST_QUOTED:
        formula, is_side = waiting.pop(0)
        if isinstance(formula, Apply):
            waiting += [(part, formula.has(Trait.COMPARES)) for part in formula.arguments]
        if isinstance(formula, Ref) or (is_side and formula.inputs):
            try:
                value = frame.evaluate(formula, node.name)
            except EvaluationError:
                continue  # in a branch that was not taken
            if not value.columns and (value.rows is None or value.rows is condition.rows):
                found[" ".join(formula.span.text.split())] = value
    return found


def checked_call(frame: Frame, formula: Call, node: str) -> Value:
    """Return a method's result, with a fault wherever one of the method's checks fails."""
    verdicts = [frame.value(name) for name in formula.checks]
    try:
        result = frame.evaluate(formula.result, node)
    except EvaluationError:
        for value in verdicts:
            frame.call_at(node, formula).sound(value)
        raise
    return _subject_to(verdicts, result)


def checked_what_if(frame: Frame, what_if: With, node: str) -> Value:
    """Return the value of a `with`, with a fault where it takes a library method outside its domain."""
    graph, result = frame.graph, frame.evaluate(what_if.body, node)
    touched = [name for name in graph.domain_checks if name in frame.affected]
    if frame.solves or not touched:
        return result
    calls = {formula for name in frame.worked() for formula in graph.nodes[name].calls}
    waiting = graph.downstream([node])  # on this very result
    names = [name for name in touched if graph.nodes[name].calls[-1] in calls and name not in waiting]
    return _subject_to([frame.value(name) for name in names], result)


def _subject_to(verdicts: list[Value], result: Value) -> Value:
    failed = [value for value in verdicts if value.faults is not None]
    if not failed or result.columns:
        return result
    by_row = [value if value.rows in (None, result.rows) else _as_one(value) for value in failed]
    faults = first_faults([*(value.faults for value in by_row), result.faults])
    if faults is None:
        return result
    cells = np.where(faults != 0, np.nan, result.cells)
    return replace(result, cells=cells, faults=np.broadcast_to(faults, cells.shape))
