"""The forms that people write. `Expr` is their closed union, so that mypy holds every printer to all of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import field, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, cast

from coclang.base.collecting import preorder
from coclang.base.frozen import frozen
from coclang.graph.formulas import Data, Formula, With
from coclang.graph.model import Invocation
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.values import Value


class Precedence(IntEnum):
    """How tightly a form holds together, from the loosest."""

    CLAUSE = 0  # `if` and `solve`; on a page, anything that is put in words
    MODIFIED = 1  # `where` and `with`
    OR = 2
    AND = 3
    NOT = 4
    COMPARISON = 5
    RANGE = 6
    SUM = 7
    PRODUCT = 8
    SIGN = 9
    POWER = 10
    ATOM = 11


COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
OPERATORS: Mapping[str, Precedence] = {
    "or": Precedence.OR,
    "and": Precedence.AND,
    **dict.fromkeys(COMPARISONS, Precedence.COMPARISON),
    **dict.fromkeys("+-", Precedence.SUM),
    **dict.fromkeys("*/", Precedence.PRODUCT),
    "^": Precedence.POWER,
}


@frozen(eq=False)
class Form:
    """What every form has: the graph's formula that it was read from, which gives its value and its span."""

    formula: Formula = field(repr=False, kw_only=True)

    @cached_property
    def parts(self) -> tuple[Expr, ...]:
        """The forms directly inside it, in the order written."""
        return tuple(_forms_in(self.members.values()))

    @property
    def members(self) -> dict[str, Any]:
        """Its fields by name, other than the formula."""
        return {member.name: getattr(self, member.name) for member in fields(self) if not member.kw_only}


@frozen(eq=False)
class Constant(Form):
    """A single typed value."""

    value: Value
    is_default: bool = False  # an argument that its call left out


@frozen(eq=False)
class GivenColumn(Form):
    """A column that is read from a file, or typed between bars."""

    data: Data

    @property
    def value(self) -> Value:
        return self.data.value


@frozen(eq=False)
class Name(Form):
    """A line or a column."""

    name: str


@frozen(eq=False)
class WholeGroup(Form):
    """A table that stands for its rows, or a table or schedule that is passed to a method."""

    name: str


@frozen(eq=False)
class Unknown(Form):
    """What the `solve` around it looks for."""

    name: str
    word: str


@frozen(eq=False)
class Negation(Form):
    operand: Expr


@frozen(eq=False)
class Not(Form):
    operand: Expr


@frozen(eq=False)
class Binary(Form):
    """Arithmetic, a comparison, `and` or `or`."""

    operator: str
    left: Expr
    right: Expr

    @property
    def precedence(self) -> Precedence:
        return OPERATORS[self.operator]

    def least_precedence(self, regroups: bool = False) -> tuple[int, int]:
        """Return how tightly the left and right operands must hold together to need no brackets.

        A page `regroups`: it may print `a + (b + c)` as `a + b + c`, which has the same value.
        """
        if self.operator == "^":
            return Precedence.ATOM, Precedence.SIGN
        if self.operator in COMPARISONS:
            return self.precedence + 1, self.precedence + 1
        is_free = regroups and self.operator not in ("-", "/")
        return self.precedence, self.precedence if is_free else self.precedence + 1


@frozen(eq=False)
class Range(Form):
    low: Expr
    high: Expr


@frozen(eq=False)
class Items(Form):
    """A list in square brackets."""

    items: tuple[Expr, ...]


@frozen(eq=False)
class TypedCells(Form):
    """A column typed between bars in which some cells are formulas."""

    rows: str  # the node that has its keys
    cells: tuple[Expr, ...]


@frozen(eq=False)
class Stacked(Form):
    """Several columns, one under another."""

    columns: tuple[Expr, ...]


@frozen(eq=False)
class Blend(Form):
    entries: tuple[tuple[Expr, Expr], ...]  # each estimate with its weight

    @property
    def products(self) -> list[Binary]:
        """The terms that it adds up, each with its weight first."""
        return [Binary("*", weight, estimate, formula=self.formula) for estimate, weight in self.entries]


@frozen(eq=False)
class If(Form):
    condition: Expr
    then: Expr
    otherwise: Expr


@frozen(eq=False)
class Where(Form):
    """A filter, or a sample's `require`."""

    subject: Expr
    condition: Expr


@frozen(eq=False)
class Exclude(Form):
    """A sample's `exclude`."""

    subject: Expr
    keys: tuple[Expr, ...]


@frozen(eq=False)
class Lookup(Form):
    column: Expr
    keys: tuple[Expr, ...]
    default: Expr | None = None


@frozen(eq=False)
class Pick(Form):
    """The line of a schedule that some text names."""

    schedule: str
    choice: Expr
    lines: Mapping[str, Expr]  # by their words


@frozen(eq=False)
class Applied(Form):
    """What the forms of kernel functions share. An option is in `options`, however it was written."""

    function: str
    arguments: tuple[Expr, ...]
    options: Mapping[str, Expr] = field(default_factory=dict)

    @property
    def subject(self) -> Expr:
        return self.arguments[0]

    @property
    def by(self) -> Expr | None:
        return self.options.get("by")


@frozen(eq=False)
class Aggregate(Applied):
    """A sum, an average, a count, or the lowest or highest."""

    @property
    def items(self) -> tuple[Expr, ...]:
        """What it is of: one column, or several values however they were listed."""
        return (
            self.subject.items
            if len(self.arguments) == 1 and isinstance(self.subject, Items)
            else self.arguments
        )

    @property
    def column(self) -> Expr | None:
        """The one column that it reduces, or None if it is of several values."""
        return self.subject if len(self.arguments) == 1 and not isinstance(self.subject, Items) else None

    @property
    def weights(self) -> Expr | None:
        return self.options.get("weights")

    @property
    def trim(self) -> Expr | None:
        return self.options.get("trim")


@frozen(eq=False)
class Running(Applied):
    """A function that can run in `reverse`, such as `cumsum`."""

    is_reversed: bool = False


@frozen(eq=False)
class Shift(Applied):
    """`lag` or `lead`."""


@frozen(eq=False)
class End(Applied):
    """`first` or `last`."""

    @property
    def length(self) -> Expr | None:
        """How many rows it takes, or None if it takes one value."""
        return self.options.get("n")


@frozen(eq=False)
class Round(Applied):
    @property
    def step(self) -> Expr:
        return self.arguments[1]


@frozen(eq=False)
class Builtin(Applied):
    """Any other kernel function, which its row in `wording.builtins` puts in words."""


@frozen(eq=False)
class MethodCall(Form):
    invocation: Invocation
    result: str  # the node that it gives: the invocation's own, or one line of it
    arguments: Mapping[str, Expr]  # those that the call states, by parameter


@frozen(eq=False)
class WhatIf(Form):
    """A `with`. It has one change for each that is written, by the node that is replaced."""

    formula: With = field(repr=False, kw_only=True)
    body: Expr
    changes: Mapping[str, Expr]


@frozen(eq=False)
class InScenario(Form):
    """Something outside a scenario's schedule, calculated again under the scenario's replacements."""

    formula: With = field(repr=False, kw_only=True)
    body: Expr


@frozen(eq=False)
class Solve(Form):
    unknown: Unknown
    low: Expr
    high: Expr
    left: Expr
    right: Expr


@frozen(eq=False)
class Faulty(Form):
    """What could not be compiled."""


Operand = Constant | GivenColumn | Name | WholeGroup | Unknown | Faulty
Operation = Negation | Not | Binary | Range | Blend | If
Listing = Items | TypedCells | Stacked
Selection = Where | Exclude | Lookup | Pick
Function = Aggregate | Running | Shift | End | Round | Builtin
Expr = Operand | Operation | Listing | Selection | Function | MethodCall | WhatIf | InScenario | Solve


def walk(expr: Expr) -> Iterator[Expr]:
    """Yield an expression and every form inside it, outermost first."""
    return preorder(expr, lambda form: form.parts)


def mapped(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Return the same form with each of its parts changed."""

    def changed(member: Any) -> Any:
        if isinstance(member, Form):
            return change(cast(Expr, member))
        if isinstance(member, dict):
            return {key: changed(item) for key, item in member.items()}
        return tuple(map(changed, member)) if isinstance(member, tuple) else member

    return replace(expr, **changed(expr.members))


def names_in(expr: Expr) -> list[str]:
    """Return the lines and columns that an expression names, in order and once each."""
    return list(dict.fromkeys(part.name for part in walk(expr) if isinstance(part, Name)))


def is_typed(expr: Expr) -> bool:
    """Whether it is a figure, or some figures, with nothing to calculate."""
    if isinstance(expr, Items | Stacked | Range | Negation) or (
        isinstance(expr, Builtin) and expr.function == "key_of"
    ):
        return all(map(is_typed, expr.parts))
    return isinstance(expr, Constant | GivenColumn)


def is_arithmetic(expr: Expr) -> bool:
    """Whether it is lines and numbers, with at least one sign between them."""
    steps = [part for part in walk(expr) if not isinstance(part, Name | WholeGroup | Constant)]
    return bool(steps) and all(isinstance(step, Binary | Negation | Round) for step in steps)


def is_number(expr: Expr | None, number: float) -> bool:
    """Whether it is that number, typed."""
    return isinstance(expr, Constant) and expr.value.kind.is_number and expr.value.item == number


def is_missing(expr: Expr | None) -> bool:
    """Whether it is `missing`, typed."""
    return isinstance(expr, Constant) and expr.value.item is None


def is_false(expr: Expr | None) -> bool:
    """Whether it is `false`, typed."""
    return isinstance(expr, Constant) and expr.value.item is False


def goes_row_by_row(expr: Expr) -> bool:
    """Whether each row of its result needs only that row of its parts."""
    if isinstance(expr, Aggregate):
        return expr.column is None
    if isinstance(expr, Applied):
        return FUNCTIONS[expr.function].shape is Shape.ROW_WISE
    return isinstance(expr, Operation | Items)


def draws_on_all_rows(expr: Expr) -> bool:
    """Whether it makes one result, or new rows, from whole columns."""
    is_whole = isinstance(expr, Applied) and FUNCTIONS[expr.function].shape in (Shape.AGGREGATE, Shape.OTHER)
    return is_whole and not goes_row_by_row(expr)


def _forms_in(members: Iterable[object]) -> Iterator[Expr]:
    for member in members:
        if isinstance(member, Form):
            yield cast(Expr, member)
        elif isinstance(member, (tuple, dict)):
            yield from _forms_in(member.values() if isinstance(member, dict) else member)
