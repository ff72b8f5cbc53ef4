"""Formulas as the graph holds them: every name resolved to a node, and every operator a kernel function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from coclang.base.source import Span
from coclang.kernel.values import Value

Change = Callable[["Formula"], "Formula"]
Rename = Callable[[str], str]


@dataclass(frozen=True, eq=False)
class Formula:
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
        """The same formula with each part changed and each node that it names renamed."""
        return self

    def walk(self) -> Iterator[Formula]:
        waiting: list[Formula] = [self]
        while waiting:
            formula = waiting.pop()
            yield formula
            waiting += reversed(formula.parts())


@dataclass(frozen=True, eq=False)
class Literal(Formula):
    """A single value typed in the filing."""

    value: Value
    stands_for: str | None = None  # the node whose value it is, if a later stage put it in that one's place


@dataclass(frozen=True, eq=False)
class Data(Formula):
    """A column read from a file, or typed in the filing (then `cells` has the span of each)."""

    value: Value
    file: Path | None = None
    sheet: str | None = None
    letter: str = ""
    row_numbers: Sequence[int] = ()
    cells: Sequence[Span] = ()

    def place(self, row: int) -> str:
        if self.file is None:
            return str(self.cells[row])
        sheet = f', sheet "{self.sheet}"' if self.sheet else ""
        return f"{self.file.name}{sheet}, cell {self.letter}{self.row_numbers[row]}"


@dataclass(frozen=True, eq=False)
class Ref(Formula):
    """Another node. A sample's column is seen through `screen`, the node that has the rows left at that point."""

    name: str
    screen: str | None = None
    is_inside: bool = False  # written inside that same sample

    def names(self) -> Sequence[str]:
        return (self.name, self.screen) if self.screen else (self.name,)

    def rebuilt(self, change: Change, rename: Rename = str) -> Ref:
        return replace(self, name=rename(self.name), screen=self.screen and rename(self.screen))


@dataclass(frozen=True, eq=False)
class Apply(Formula):
    """A kernel function or operator. Optional arguments are in `options`, however they were written."""

    function: str
    arguments: tuple[Formula, ...]
    options: Mapping[str, Formula] = field(default_factory=dict)

    def parts(self) -> Sequence[Formula]:
        return (*self.arguments, *self.options.values())

    def rebuilt(self, change: Change, rename: Rename = str) -> Formula:
        options = {name: change(option) for name, option in self.options.items()}
        return replace(
            self, arguments=tuple([change(argument) for argument in self.arguments]), options=options
        )


@dataclass(frozen=True, eq=False)
class Call(Formula):
    """A method called inside a formula. Its arguments and lines are nodes, listed by the invocation."""

    invocation: str
    result: Ref
    checks: tuple[str, ...] = ()  # the method's own, which must hold for the result to count

    def names(self) -> Sequence[str]:
        return (*self.result.names(), *self.checks)

    def rebuilt(self, change: Change, rename: Rename = str) -> Formula:
        result = self.result.rebuilt(change, rename)
        return Call(self.span, rename(self.invocation), result, tuple(map(rename, self.checks)))


@dataclass(frozen=True, eq=False)
class With(Formula):
    """`body` with some nodes replaced. Each replacement is evaluated outside, and only if it is reached."""

    body: Formula
    replacements: Mapping[str, Formula]
    per_row: frozenset[str] = frozenset()  # single values, for which a column means "once for each row"
    scenario: str | None = None  # set where a scenario's line looks outside its schedule
    relayed: frozenset[str] = (
        frozenset()
    )  # there, those that count only if an outer `with` replaces their stand-ins

    def in_force(self, is_replaced: Callable[[str], bool]) -> dict[str, Formula]:
        """Its replacements, given which nodes are replaced already."""
        return {
            name: new
            for name, new in self.replacements.items()
            if name not in self.relayed or any(map(is_replaced, new.inputs))
        }

    def parts(self) -> Sequence[Formula]:
        return (self.body, *self.replacements.values())

    def rebuilt(self, change: Change, rename: Rename = str) -> Formula:
        return replace(
            self,
            body=change(self.body),
            replacements={rename(name): change(formula) for name, formula in self.replacements.items()},
            per_row=frozenset(map(rename, self.per_row)),
            relayed=frozenset(map(rename, self.relayed)),
        )


@dataclass(frozen=True, eq=False)
class Solve(Formula):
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

    def rebuilt(self, change: Change, rename: Rename = str) -> Formula:
        low, high, left, right = [change(part) for part in self.parts()]
        return Solve(
            self.span, rename(self.unknown), low, high, left, right, tuple(map(rename, self.operands))
        )


@dataclass(frozen=True, eq=False)
class Invalid(Formula):
    """What could not be compiled. It has been reported, unless it carries a `message` to give if it is reached."""

    message: str = ""
