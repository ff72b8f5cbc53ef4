"""The value of a node: its formula, applied by row if its method asks for that, then fitted, rounded and checked."""

from dataclasses import replace

import numpy as np

from coclang.base.formats import format_fault, format_kind
from coclang.base.kinds import Kind
from coclang.evaluate import arguments, cases, checks, doubts, recurrences
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Formula, default_for_groups
from coclang.graph.ids import lies_in
from coclang.graph.model import Node, Sort
from coclang.kernel.call_context import CallContext, given
from coclang.kernel.faults import EvaluationError
from coclang.kernel.lookups import with_every_key
from coclang.kernel.operators import round_to, step_format
from coclang.kernel.values import MISSING, Value, first_faults


def work(frame: Frame, node: Node) -> Value:
    singles: list[Value] = []
    for invocation in node.calls:
        marked = {name: frame.value(name) for name in frame.graph.marked_reaching(node.name, invocation)}
        columns = {name: value for name, value in marked.items() if value.rows is not None}
        if columns:
            return _by_row(frame, node, invocation, columns)
        singles += marked.values()
    recurrence = frame.graph.recurrences.get(node.name)
    if recurrence and frame.step is None:
        return recurrences.roll(frame, recurrence, node.name)
    if not singles or node.sort in (Sort.ROWS, Sort.SCREEN) or given(*singles).all():
        return _finished(frame, node, frame.evaluate(node.formula, node.name))
    return _where_given(frame, node, singles)


def _by_row(frame: Frame, node: Node, invocation: str, columns: dict[str, Value]) -> Value:
    call = CallContext(frame.work_log, node.name, frame.graph.invocations[invocation].span)
    if node.table and lies_in(node.table, invocation):
        raise cases.NestedRows(call)
    affected = frame.graph.downstream(columns, inside=invocation)
    return cases.for_each_row(frame, call, columns, affected, lambda inner: inner.value(node.name), affected)


def _where_given(frame: Frame, node: Node, singles: list[Value]) -> Value:
    """Work a node of a method, making it missing or faulty wherever an argument is."""
    call, known = frame.call_at(node.name), given(*singles)
    faults = first_faults([value.faults for value in singles])
    try:
        value = _finished(frame, node, frame.evaluate(node.formula, node.name))
    except EvaluationError as error:
        if error.fault is None or call.uniform(known).all():
            raise
        value = MISSING
    if value.columns:
        return value
    cells = np.where(known, value.cells, np.nan)
    faults = first_faults([faults, None if value.faults is None else value.faults * known])
    return replace(
        value, cells=cells, faults=None if faults is None else np.broadcast_to(faults, cells.shape)
    )


def _finished(frame: Frame, node: Node, value: Value) -> Value:
    if node.sort is Sort.CHECK:
        return checks.verdict(frame, node, value)
    call = frame.call_at(node.name)
    if node.home and value.rows and (default := default_for_groups(node.formula)):
        value = with_every_key(call, value, frame.value(node.home), frame.evaluate(default, node.name))
    value = _fitted(frame, node, value, call)
    if node.round_to:
        step = Value.single(node.round_to.value, node.round_to.kind)
        value = doubts.rounding_step(
            frame, replace(call, span=node.round_to.span), value, step, node.round_to.span.text
        )
        value = round_to(replace(call, name="round"), value, step).depending_on([value])
    return _formatted(arguments.admitted(frame, node, value, node.formula), node.format, call)


def stand_in(frame: Frame, node: Node, value: Value, formula: Formula) -> Value:
    """Return a value that a `with` puts in a node's place. It is not rounded."""
    call = frame.call_at(node.name, formula)
    value = arguments.admitted(frame, node, _fitted(frame, node, value, call), formula)
    if node.round_to and not value.format and value.kind.is_number:
        value = replace(value, format=step_format(node.round_to.value, value.kind))
    return _formatted(value, node.format, call)


def _fitted(frame: Frame, node: Node, value: Value, call: CallContext) -> Value:
    """Put a column's value on the rows of its table, in their order."""
    table = frame.graph.groups.get(node.table) if node.table and node.sort is Sort.ROWS else None
    if table and value.rows and not value.rows.words:
        return replace(value, rows=replace(value.rows, words=table.keys))
    if node.home is None:
        return replace(value, is_screened=False) if node.sort is Sort.SCREEN else value
    is_step = frame.step is not None and node.name in frame.step.columns
    keys = replace(frame.step.keys if frame.step and is_step else frame.value(node.home), is_screened=True)
    fitted = call.align([keys, value])[1]
    if fitted.rows is None:
        width = keys.cells.shape[1]
        fitted = fitted.rearranged(lambda array: np.broadcast_to(array, (len(array), width)), keys.rows)
    return replace(fitted, present=keys.present, is_screened=False).depending_on([value, keys])


def _formatted(value: Value, pattern: str | None, call: CallContext) -> Value:
    if pattern is None:
        return value
    if not value.is_blank and (problem := format_fault(pattern, value.kind)):
        raise call.error(problem)
    # What is worked out from a figure shown as a percentage is shown as one too.
    kind = format_kind(pattern)
    takes_kind = value.kind is Kind.PLAIN or (value.kind is Kind.MONEY and kind is Kind.PERCENT)
    return replace(value, format=pattern, kind=kind if takes_kind else value.kind)
