"""A `check` as a value, which has a fault where it fails."""

from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.words import join
from coclang.evaluate import doubts
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Apply, Call, Formula, Ref, With
from coclang.graph.ids import word_of
from coclang.graph.model import Node
from coclang.kernel import Trait
from coclang.kernel.aggregates import earliest
from coclang.kernel.call_context import CallContext, spelled
from coclang.kernel.faults import EvaluationError
from coclang.kernel.values import Value, first_faults

_MOST_QUOTED = 5


def verdict(frame: Frame, node: Node, condition: Value) -> Value:
    """Return one value for the whole condition: true, or the fault of its first row that fails.

    An `expect` that fails is only false, and one with a missing value holds.
    """
    call = CallContext(frame.work_log, node.name, node.formula.span, "check")
    call.expect(condition, Kind.CONDITION)
    call.align([condition])
    fails = (condition.cells != 1) & condition.kept
    if node.is_expected:
        fails = (condition.cells == 0) & condition.kept
        if not (fails.any() and _is_enforced(frame, node)):
            return Value(1.0 - fails.any(axis=1, keepdims=True), Kind.CONDITION)
        condition = replace(condition, faults=None)
    if fails.any():
        quoted = _quoted(frame, node, condition)

        def message(lane: int, row: int) -> str:
            is_missing = spelled(condition, lane, row) == "missing"
            outcome = "this check has a missing value" if is_missing else "this check fails"
            if _is_written_as_expect(frame, node):
                outcome = (
                    f"row {condition.rows.spelled(row)} is unusual" if condition.rows else "this is unusual"
                )
            return f"{outcome}: {node.because}" if node.because else outcome

        def hint(lane: int, row: int) -> str:
            return join([f"`{text}` is {spelled(value, lane, row)}" for text, value in quoted.items()])

        return _as_one(call.flag(condition, fails, message, hint, _circumstance(frame)))
    return _as_one(condition)


def _is_written_as_expect(frame: Frame, node: Node) -> bool:
    """Whether it is an `expect`, and not a scenario's copy of a `check`, which also only warns."""
    while node.copy_of:
        node = frame.graph.nodes[node.copy_of]
    return node.is_expected


def _is_enforced(frame: Frame, node: Node) -> bool:
    word = next((word_of(part.name) for part in node.formula.walk() if isinstance(part, Ref)), "value")
    subject = f"unusual {word}" if _is_written_as_expect(frame, node) else f"check of {word}"
    return doubts.is_enforced(frame, node.name, subject)


def _circumstance(frame: Frame | None) -> str:
    while frame and not frame.replaced:
        frame = frame.outer
    span = next(iter(frame.replaced.values())).span if frame else None
    return f"this is under the `with` at {span}" if span and not span.source.is_library else ""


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
    """Return the value of a `with`, with a fault where it takes a method outside its domain."""
    graph, result = frame.graph, frame.evaluate(what_if.body, node)
    touched = [name for name in graph.method_checks if name in frame.affected]
    if frame.solves or not touched:
        return result
    calls = {formula for name in frame.worked() for formula in graph.nodes[name].calls}
    waiting = graph.downstream([node])  # on this very result
    names = [name for name in touched if graph.nodes[name].calls[-1] in calls and name not in waiting]
    return _subject_to([_verdict_under(frame, graph.nodes[name]) for name in names], result)


def _verdict_under(frame: Frame, check: Node) -> Value:
    """Return a method's check under a `with`, where that of a filing's own method only warns."""
    if check.span.source.is_library:
        return frame.value(check.name)
    try:
        found = frame.value(check.name)
    except EvaluationError:
        return Value.single(True)
    return found if found.faults is not None and _is_enforced(frame, check) else Value.single(True)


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
