"""What a method's parameter asks of its argument: to be a rate, and to lie within bounds."""

from dataclasses import replace

import numpy as np

from coclang.base.formats import format_value
from coclang.base.kinds import Kind
from coclang.evaluate import doubts
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref
from coclang.graph.method_text import BOUND_WORDS
from coclang.graph.model import Graph, Node
from coclang.kernel import FUNCTIONS, Trait
from coclang.kernel.call_context import CallContext, spelled
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value


def admitted(frame: Frame, node: Node, value: Value, argument: Formula) -> Value:
    """Return the value, with a fault in each cell that the parameter refuses."""
    if not node.marker and not node.bounds:
        return value
    call = CallContext(frame.work_log, node.name, argument.span, node.word)
    call.align([value])
    if node.marker == "rate":
        value = _as_rate(frame.graph, call, value, argument)
    for operator, formula in node.bounds_of(is_expected=False):
        value = _bounded(call, value, "must be", operator, frame.evaluate(formula, node.name))
    for operator, formula in () if frame.solves else node.bounds_of(is_expected=True):
        flagged = _bounded(call, value, "is usually", operator, frame.evaluate(formula, node.name))
        if flagged is not value and doubts.is_enforced(frame, node.name, f"unusual {node.word}"):
            value = flagged
    return value


def _bounded(call: CallContext, value: Value, verb: str, operator: str, limit: Value) -> Value:
    checked, limit = call.align([value, limit])
    fails = FUNCTIONS[operator].run(call, checked, limit).cells == 0
    if not fails.any():
        return value
    return call.flag(
        call.combine([checked, limit], checked.cells + 0 * fails, value.kind, value.format),
        fails,
        lambda lane, row: (
            f"`{call.name}` {verb} {BOUND_WORDS[operator]} {spelled(limit, lane, row)}, "
            f"and it is {spelled(checked, lane, row)}"
        ),
    ).depending_on([value])


def _as_rate(graph: Graph, call: CallContext, value: Value, argument: Formula) -> Value:
    call.expect(value, Kind.PLAIN)
    if value.in_percents:
        return value
    plain = replace(value, kind=Kind.PLAIN)

    def message(lane: int, row: int) -> str:
        percent = format_value(float(value.cells[min(lane, len(value.cells) - 1), row]), "#,##0.##%")
        return f"`{call.name}` is a rate, and {spelled(plain, lane, row)} would be {percent}"

    def hint(lane: int, row: int) -> str:
        word, origin = _origin(graph, argument)
        if isinstance(origin, Literal):
            return f"if it is in percent, write `{spelled(plain, lane, row)}%`"
        if not isinstance(origin, Data):
            return "if a figure behind it is in percent, write that with its `%` sign"
        # The row with the same key is the likeliest, but a lookup or a shift takes the cell of another.
        places = np.flatnonzero(
            origin.value.cells[0] == value.cells[min(lane, len(value.cells) - 1), row]
        ).tolist()
        same = (
            origin.value.rows.positions_of(value.rows)[row] if origin.value.rows and value.rows else NOWHERE
        )
        places = [same] if same in places else places
        found = f"it comes from {origin.place(places[0])}; " if len(places) == 1 else ""
        return f"{found}if that column is in percent, add `column {word} unit 1%`"

    flagged = call.flag(value, (value.cells >= 1) | (value.cells < -1), message, hint)
    return replace(flagged, kind=Kind.PERCENT, format=None) if value.kind is not Kind.PERCENT else flagged


def _origin(graph: Graph, formula: Formula) -> tuple[str, Formula]:
    """Return the formula that a value is no more than a copy of, and the word for that."""
    word, seen = "", set()
    while formula not in seen:
        seen.add(formula)
        if isinstance(formula, Ref):
            word, formula = graph.nodes[formula.name].word, graph.nodes[formula.name].formula
        elif isinstance(formula, Apply) and formula.has(Trait.COPIES):
            formula = formula.arguments[FUNCTIONS[formula.function].copied]
    return word, formula
