"""Figures that are calculated alike, such as four dividends or two policy years, and what differs between them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import fields

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.document.testimony.what_to_describe import averaged, groundwork, original
from coclang.graph.formulas import Call, Ref
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e


@frozen
class Difference:
    parameter: str | None  # the node of the method's parameter that it is given for, if any
    first: e.Name | e.Constant | e.WholeGroup
    other: e.Name | e.Constant | e.WholeGroup


def in_families(lines: Iterable[Definition]) -> list[list[Definition]]:
    """Gather lines that are calculated alike, in the order of the first of each."""
    return list(gathered((_shape(line, 3), line) for line in dict.fromkeys(lines)).values())


def differences(first: Definition, other: Definition) -> list[Difference]:
    """Return the operands in which two lines of one family differ."""
    if (
        (columns := [averaged(first), averaged(other)])[0]
        and columns[1]
        and columns[0].node.table == columns[1].node.table
    ):
        return differences(columns[0], columns[1])
    pairs = zip(_operands(_source_of(first)), _operands(_source_of(other)), strict=True)
    found = {(_identity(one), _identity(two)): Difference(role, one, two) for (role, one), (_, two) in pairs}
    return [difference for (one, two), difference in found.items() if one != two]


def _source_of(line: Definition) -> e.Expr:
    """Return a line's formula or, for a line of a method's schedule, the call that gave the schedule."""
    if (call := line.enclosing_call) is None:
        return line.stated
    return line.reader.stated(Call(call.span, call.name, Ref(call.span, call.name)))


def _shape(line: Definition, depth: int) -> Hashable:
    """Return what siblings share: their formula less its operands, and the same of the estimates under them."""
    if line.origin is not Origin.CALCULATED or line.worded or (line.reason and not line.is_in_library):
        return line.name  # which has something of its own to be said
    below = [*filter(None, [averaged(line)]), *map(original, groundwork(line, ()))] if depth else []
    call = line.enclosing_call
    # Two calls of one method take one course only if their settings are the same.
    settings = (
        [line.reader.get(name) for name in call.parameters.values() if name in line.reader.graph.nodes]
        if call
        else []
    )
    return (
        _skeleton(_source_of(line)),
        line.rounding and line.rounding.item,
        call and (call.method, line.node.word, call.defaulted),
        tuple(value.item for value in settings if value and not value.rows and not value.kind.is_number),
        tuple(_shape(other, depth - 1) if other.origin is Origin.CALCULATED else None for other in below),
    )


def _skeleton(expr: e.Expr) -> Hashable:
    if isinstance(expr, e.Name | e.Constant | e.WholeGroup):
        return None
    if isinstance(expr, e.MethodCall):
        details: Hashable = (
            expr.invocation.method,
            *expr.arguments,
            expr.result == expr.invocation.name or expr.formula,
        )
    else:
        members = (getattr(expr, member.name) for member in fields(expr))
        details = tuple(
            tuple(member) if isinstance(member, dict) else member
            for member in members
            if isinstance(member, str | bool | dict)
        )
    return type(expr).__name__, details, tuple(map(_skeleton, expr.parts))


def _operands(
    expr: e.Expr, parameter: str | None = None
) -> Iterator[tuple[str | None, e.Name | e.Constant | e.WholeGroup]]:
    if isinstance(expr, e.Name | e.Constant | e.WholeGroup):
        yield parameter, expr
    elif isinstance(expr, e.MethodCall):
        for word, argument in expr.arguments.items():
            yield from _operands(argument, expr.invocation.parameters[word])
    else:
        for part in expr.parts:
            yield from _operands(part)


def _identity(operand: e.Name | e.Constant | e.WholeGroup) -> Hashable:
    return operand.value.item if isinstance(operand, e.Constant) else operand.name
