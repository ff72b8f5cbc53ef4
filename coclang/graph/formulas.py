"""Formulas as the graph holds them: every name resolved to a node, and every operator a kernel function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from pathlib import Path
from typing import Self, TypeGuard, cast

from coclang.base.collecting import preorder
from coclang.base.formats import format_showing, looks_like_years
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.kernel import FUNCTIONS, Shape, Trait
from coclang.kernel.values import Value
from coclang.syntax import tree

Change = Callable[["Formula"], "Formula"]
Rename = Callable[[str], str]


@frozen(eq=False)
class _Formula:
    span: Span = field(repr=False)
    inputs: frozenset[str] = field(init=False, repr=False)  # the nodes that it names, at any depth

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "inputs", frozenset(self.names()).union(*[part.inputs for part in self.parts()])
        )

    def names(self) -> Sequence[str]:
        return ()

    def parts(self) -> Sequence[Formula]:
        return ()

    def rebuilt(self, change: Change, rename: Rename = str) -> Formula:
        """Return the same formula with each part changed and each node that it names renamed."""
        return cast(Formula, self)

    def walk(self) -> Iterator[Formula]:
        return preorder(cast(Formula, self), lambda formula: formula.parts())


@frozen(eq=False)
class Literal(_Formula):
    """A single value typed in the filing."""

    value: Value
    stands_for: str | None = None  # the node whose value it is, if a later stage put it in that one's place


@frozen(eq=False)
class Data(_Formula):
    """A column read from a file, or typed in the filing (then `cells` has the span of each)."""

    value: Value
    file: Path | None = None
    sheet: str | None = None
    letter: str = ""
    row_numbers: Sequence[int] = ()
    cells: Sequence[Span] = ()
    unit: float = 1.0  # what a bare 1 there stands for

    def place(self, row: int) -> str:
        if self.file is None:
            return str(self.cells[row])
        sheet = f', sheet "{self.sheet}"' if self.sheet else ""
        return f"{self.file.name}{sheet}, cell {self.letter}{self.row_numbers[row]}"


@frozen(eq=False)
class Ref(_Formula):
    """Another node. A sample's column is seen through `screen`, the node that has the rows left at that point."""

    name: str
    screen: str | None = None
    is_inside: bool = False  # written inside that same sample

    def names(self) -> Sequence[str]:
        return (self.name, self.screen) if self.screen else (self.name,)

    def rebuilt(self, change: Change, rename: Rename = str) -> Ref:
        return replace(self, name=rename(self.name), screen=self.screen and rename(self.screen))


@frozen(eq=False)
class Apply(_Formula):
    """A kernel function or operator. Optional arguments are in `options`, however they were written."""

    function: str
    arguments: tuple[Formula, ...]
    options: Mapping[str, Formula] = field(default_factory=dict)

    def has(self, trait: Trait) -> bool:
        return trait in FUNCTIONS[self.function].traits

    def row_arguments(self) -> Sequence[Formula]:
        """Return the arguments whose rows the result has."""
        arguments, function = self.arguments, FUNCTIONS[self.function]
        if places := function.row_by_row(len(arguments)):
            return arguments[places.start : places.stop]
        if function.shape is Shape.SEQUENCE or (function.shape is Shape.AGGREGATE and "n" in self.options):
            return arguments[:1]
        if function.shape is Shape.AGGREGATE and is_list(arguments[0]):
            return arguments[0].arguments
        return ()

    def parts(self) -> Sequence[Formula]:
        return (*self.arguments, *self.options.values())

    def rebuilt(self, change: Change, rename: Rename = str) -> Self:
        options = {name: change(option) for name, option in self.options.items()}
        return replace(
            self, arguments=tuple([change(argument) for argument in self.arguments]), options=options
        )


@frozen(eq=False)
class Call(_Formula):
    """A method called inside a formula. Its arguments and lines are nodes, listed by the invocation."""

    invocation: str
    result: Ref
    checks: tuple[str, ...] = ()  # the method's own, which must hold for the result to count

    def names(self) -> Sequence[str]:
        return (*self.result.names(), *self.checks)

    def rebuilt(self, change: Change, rename: Rename = str) -> Call:
        result = self.result.rebuilt(change, rename)
        return Call(self.span, rename(self.invocation), result, tuple(map(rename, self.checks)))


@frozen(eq=False)
class With(_Formula):
    """`body` with some nodes replaced. Each replacement is evaluated outside, and only if it is reached."""

    body: Formula
    replacements: Mapping[str, Formula]
    per_row: frozenset[str] = frozenset()  # single values, for which a column means "once for each row"
    scenario: str | None = None  # set where a scenario's line looks outside its schedule
    # There, those that count only if an outer `with` replaces their stand-ins.
    relayed: frozenset[str] = frozenset()

    def in_force(self, is_replaced: Callable[[str], bool]) -> dict[str, Formula]:
        """Return its replacements, given which nodes are replaced already."""
        return {
            name: new
            for name, new in self.replacements.items()
            if name not in self.relayed or any(map(is_replaced, new.inputs))
        }

    def parts(self) -> Sequence[Formula]:
        return (self.body, *self.replacements.values())

    def rebuilt(self, change: Change, rename: Rename = str) -> Self:
        return replace(
            self,
            body=change(self.body),
            replacements={rename(name): change(formula) for name, formula in self.replacements.items()},
            per_row=frozenset(map(rename, self.per_row)),
            relayed=frozenset(map(rename, self.relayed)),
        )


@frozen(eq=False)
class Solve(_Formula):
    """The value of the node `unknown`, from `low` to `high`, at which `left` equals `right`."""

    unknown: str
    low: Formula
    high: Formula
    left: Formula
    right: Formula
    operands: tuple[str, ...] = ()  # the equation's columns: it is solved for each of their rows

    def parts(self) -> Sequence[Formula]:
        return (self.low, self.high, self.left, self.right)

    def names(self) -> Sequence[str]:
        return (self.unknown,)

    def rebuilt(self, change: Change, rename: Rename = str) -> Solve:
        low, high, left, right = [change(part) for part in self.parts()]
        return Solve(
            self.span, rename(self.unknown), low, high, left, right, tuple(map(rename, self.operands))
        )


@frozen(eq=False)
class Invalid(_Formula):
    """What could not be compiled. It has been reported, unless it carries a `message` to give if it is reached."""

    message: str = ""


# A `match` over these ends in `assert_never`, so that mypy lists the places that a new one needs.
Formula = Literal | Data | Ref | Apply | Call | With | Solve | Invalid


def is_list(formula: Formula) -> TypeGuard[Apply]:
    return isinstance(formula, Apply) and formula.function == "list"


def default_for_groups(formula: Formula) -> Formula | None:
    """Return what an aggregate with `by` gives a group that has no values, if it says."""
    return formula.options.get("default") if isinstance(formula, Apply) and "by" in formula.options else None


def literal_value(literal: tree.Number | tree.Text | tree.Constant) -> Value:
    if not isinstance(literal, tree.Number):
        return Value.single(literal.value)
    grouped = "_" in literal.span.text or not looks_like_years([literal.value])
    return Value.single(literal.value, literal.kind, format_showing(literal.kind, literal.decimals, grouped))
