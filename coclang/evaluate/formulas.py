"""The value of each sort of formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import assert_never

from coclang.base import limits
from coclang.evaluate import cases, checks, doubts, ordering, recurrences, solving
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Apply, Call, Data, Formula, Invalid, Literal, Ref, Solve, With, is_list
from coclang.kernel import FUNCTIONS, Trait
from coclang.kernel.call_context import CallContext
from coclang.kernel.faults import EvaluationError
from coclang.kernel.values import MISSING, Value


def evaluate(frame: Frame, formula: Formula, node: str) -> Value:
    match formula:
        case Literal() | Data():
            return formula.value
        case Ref():
            return _reference(frame, formula, node)
        case Apply() if frame.step and formula in frame.step.shifts:
            return recurrences.shifted(frame, frame.step, formula, node)
        case Apply():
            return _apply(frame, formula, node)
        case Call():
            return checks.checked_call(frame, formula, node)
        case With():
            return _with(frame, formula, node)
        case Solve():
            return solving.solve(frame, formula, node)
        case Invalid():
            raise (
                frame.call_at(node, formula).error(formula.message)
                if formula.message
                else EvaluationError(None)
            )
    assert_never(formula)


def _reference(frame: Frame, reference: Ref, node: str) -> Value:
    value = frame.value(reference.name)
    if reference.screen is None or (value.rows and value.rows.is_step):
        return value
    left = replace(frame.value(reference.screen), is_screened=reference.is_inside)
    return frame.call_at(node, reference).onto(left, value).depending_on([value, left])


def _apply(frame: Frame, formula: Apply, node: str) -> Value:
    if formula.function == "if":
        arguments = _branches(frame, formula, node)
    else:
        arguments = [frame.evaluate(argument, node) for argument in formula.arguments]
    options = {name: frame.evaluate(option, node) for name, option in formula.options.items()}
    call = CallContext(frame.work_log, node, formula.span, formula.function)
    if formula.has(Trait.BY_ORDER) and arguments[0].rows and not frame.step:
        ordering.refuse_two_orders(frame, call, formula, arguments[0].rows)
    if formula.has(Trait.TAKES_STEP) and isinstance(step := formula.arguments[-1], Literal):
        arguments[0] = doubts.rounding_step(frame, call, arguments[0], step.value, step.span.text)
    result = FUNCTIONS[formula.function].run(call, *arguments, **options)
    if formula.function in ("+", "-"):
        result = doubts.dollars_plus_percentage(frame, call, arguments[0], arguments[1], result)
    if result.columns and is_list(formula):
        result = replace(result, columns=tuple(zip(_names(frame, formula), arguments, strict=True)))
    return result.depending_on([*arguments, *options.values()])


def _branches(frame: Frame, formula: Apply, node: str) -> list[Value]:
    """Return the condition and its two branches, of which one that no row takes is left unworked."""
    condition = frame.evaluate(formula.arguments[0], node)
    cells = condition.visible
    return [
        condition,
        frame.evaluate(formula.arguments[1], node) if (cells == 1).any() else MISSING,
        frame.evaluate(formula.arguments[2], node) if (cells == 0).any() else MISSING,
    ]


def _names(frame: Frame, listed: Apply) -> list[str]:
    """Return what a regression calls the columns of a list: their own names, where these tell them apart."""
    names = [
        frame.graph.nodes[item.name].word if isinstance(item, Ref) else f"x{place}"
        for place, item in enumerate(listed.arguments, 1)
    ]
    return [name if names.count(name) == 1 else f"x{place}" for place, name in enumerate(names, 1)]


def _with(frame: Frame, formula: With, node: str) -> Value:
    if formula.scenario:
        return frame.scenario(formula).evaluate(formula.body, node)
    values = {name: frame.evaluate(formula.replacements[name], node) for name in sorted(formula.per_row)}
    columns = {name: value for name, value in values.items() if value.rows is not None}
    if not columns:
        return _under(frame, formula, formula.replacements, node)

    def work(inner: Frame) -> Value:
        # Each row's cell stands where the column was written, and the replacements are then as any others.
        cells = {name: Literal(formula.replacements[name].span, inner.pinned[f"={name}"]) for name in columns}
        return _under(inner, formula, {**formula.replacements, **cells}, node)

    pinned = {f"={name}": column for name, column in columns.items()}
    blamed = frame.graph.downstream(formula.replacements) | {node}
    return cases.for_each_row(frame, frame.call_at(node, formula), pinned, frozenset(), work, blamed)


def _under(frame: Frame, formula: With, replacements: Mapping[str, Formula], node: str) -> Value:
    inner = frame.replacing(replacements)
    try:
        frame.call_at(node, formula).spend(1, len(inner.affected), effort=limits.WORK // limits.REACH)
        return checks.checked_what_if(inner, formula, node)
    finally:
        inner.release()
