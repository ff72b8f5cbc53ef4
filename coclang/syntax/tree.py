"""The syntax tree. Two trees are equal when they say the same, wherever and however they are laid out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import field
from datetime import date

from coclang.base import limits
from coclang.base.collecting import preorder
from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.source import Source, Span


@frozen
class Syntax:
    span: Span = field(compare=False, repr=False)
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        # No deeper tree can be made, so later stages may walk one by recursion.
        object.__setattr__(self, "depth", 1 + max([child.depth for child in self.children()], default=0))
        if self.depth > limits.NESTING:
            raise too_deep(self.span)

    def children(self) -> list[Syntax]:
        found: list[Syntax] = []
        for value in vars(self).values():
            if isinstance(value, tuple):
                found += value
            elif isinstance(value, Syntax):
                found.append(value)
        return found

    def walk(self) -> Iterator[Syntax]:
        return preorder(self, Syntax.children)


def too_deep(span: Span) -> CoclangError:
    hint = "split it into several lines, or add up a list with `sum([...])`"
    return refuse(f"this formula is nested deeper than the limit of {limits.NESTING} levels", span, hint)


class Expression(Syntax):
    pass


class Statement(Syntax):
    pass


# Expressions


@frozen
class Number(Expression):
    value: float
    kind: Kind
    decimals: int  # as typed, in base units: 3 for 4.5%


@frozen
class Text(Expression):
    value: str


@frozen
class Constant(Expression):
    value: bool | date | None


@frozen
class Name(Expression):
    word: str
    bracketed: Span | None = field(default=None, compare=False, repr=False)  # its span with any brackets


@frozen
class Member(Expression):
    owner: Expression
    name: Name


@frozen
class Index(Expression):
    owner: Expression
    keys: tuple[Expression, ...]


@frozen
class Operation(Expression):
    """An operator with one operand or two. A range is the operator `..`."""

    operator: str
    operands: tuple[Expression, ...]


@frozen
class Argument(Syntax):
    name: Name | None
    value: Expression


@frozen
class Call(Expression):
    name: Name
    arguments: tuple[Argument, ...]


@frozen
class Items(Expression):
    items: tuple[Expression, ...]


@frozen
class Weighted(Syntax):
    value: Expression
    weight: Expression


@frozen
class Blend(Expression):
    entries: tuple[Weighted, ...]


@frozen
class Conditional(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression


@frozen
class Where(Expression):
    subject: Expression
    condition: Expression


@frozen
class With(Expression):
    subject: Expression
    replacements: tuple[Statement, ...]


@frozen
class Solve(Expression):
    unknown: Name
    range: Expression
    equation: Expression


@frozen
class Marked(Expression):
    """`{"some words" confidential "reason"}`, which stands only in prose."""

    subject: Expression
    confidential: str


@frozen
class Selected(Expression):
    """A cell of a table that is a `select`."""

    value: Expression
    indicated: Expression | None
    attributes: Attributes


# Parts of statements


@frozen
class Path(Syntax):
    names: tuple[Name, ...]

    @property
    def dotted(self) -> str:
        return ".".join(name.word for name in self.names)


@frozen
class Attributes:
    round: Number | None = None
    format: Text | None = None
    source: str | None = None
    because: str | None = None
    worded: str | None = None
    confidential: str | None = None
    public: str | None = None


@frozen
class Bound(Syntax):
    """A limit on a parameter: `> 0`. A range is written as two of them."""

    operator: str
    limit: Expression
    is_expected: bool = False  # it follows `expect`, so that to pass it is only unusual


@frozen
class Parameter(Syntax):
    name: Name
    label: str | None
    marker: Name | None  # `rate` or `number`
    bounds: tuple[Bound, ...]
    default: Expression | None
    attributes: Attributes


@frozen
class SortKey(Syntax):
    name: Name
    descending: bool


@frozen
class Stack(Syntax):
    """`stack amount by age [of a, b]`"""

    value: Name
    heading: Name
    columns: tuple[Name, ...]


@frozen
class Reading(Syntax):
    """A setting for reading a data file: `sheet "2020"`."""

    setting: str
    value: str


@frozen
class Figure(Syntax):
    """`{expression}` or `{expression:format}` in prose."""

    expression: Expression
    format: str | None


@frozen
class Prose(Syntax):
    parts: tuple[Text | Figure, ...]


# Statements


@frozen
class Version(Statement):
    number: Number


@frozen
class Filing(Statement):
    title: str
    block: tuple[Statement, ...]


@frozen
class Use(Statement):
    file: Text
    alias: Name | None


@frozen
class Extends(Statement):
    file: Text


@frozen
class Accept(Statement):
    tag: str
    attributes: Attributes


@frozen
class Renamed(Statement):
    """A company, or any other key of a row, that had another name in the prior filing."""

    old: str
    new: str
    attributes: Attributes


@frozen
class Line(Statement):
    """Also a replacement in `with`, and a setting in a document."""

    path: Path
    label: str | None
    expression: Expression
    attributes: Attributes
    is_selection: bool = False
    indicated: Expression | None = None


@frozen
class Schedule(Statement):
    name: Name
    label: str | None
    attributes: Attributes
    block: tuple[Statement, ...]


@frozen
class Method(Statement):
    """It has an `expression` and gives a value, or a `block` and gives a schedule."""

    name: Name
    parameters: tuple[Parameter, ...]
    label: str | None
    expression: Expression | None
    attributes: Attributes
    block: tuple[Statement, ...]
    doc: str = ""  # the `##` comment above it


@frozen
class Table(Statement):
    path: Path
    is_sample: bool
    label: str | None = None
    attributes: Attributes = Attributes()
    origin: Expression | None = None
    like: Path | None = None
    key: tuple[Name, ...] = ()
    sort: tuple[SortKey, ...] = ()
    stack: Stack | None = None
    readings: tuple[Reading, ...] = ()
    block: tuple[Statement, ...] = ()


@frozen
class Row(Statement):
    cells: tuple[Expression, ...]


@frozen
class Column(Statement):
    path: Path
    label: str | None
    attributes: Attributes
    header: str | None
    unit: Number | None
    type: Name | None


@frozen
class Require(Statement):
    condition: Expression
    attributes: Attributes


@frozen
class Exclude(Statement):
    keys: tuple[Expression, ...]
    attributes: Attributes


@frozen
class Check(Statement):
    condition: Expression
    attributes: Attributes
    is_expected: bool = False  # written `expect`, so that it only warns


@frozen
class Tie(Statement):
    subject: Expression
    published: Expression
    within: Expression | None
    attributes: Attributes


@frozen
class Answer(Statement):
    """What `override answer` puts under a question."""

    question: Prose
    prose: Prose
    confidential: str | None = None


@frozen
class Override(Statement):
    statement: Statement


def without_override(statement: Statement) -> Statement:
    """Return a statement as it reads without any `override` before it."""
    return statement.statement if isinstance(statement, Override) else statement


@frozen
class Remove(Statement):
    what: str  # "definition", "screens", "answer", "check", or a kind of document
    path: Path | None
    text: str | None
    attributes: Attributes


@frozen
class Document(Statement):
    kind: str  # "exhibit", "testimony", "report", "letter" or "slides"
    id: str  # an exhibit's first text; the title of the others
    title: str
    block: tuple[Statement, ...]
    confidential: str | None = None


@frozen
class Show(Statement):
    subjects: tuple[Path, ...]
    caption: str | None
    block: tuple[Statement, ...]


@frozen
class Chart(Statement):
    kind: Name
    subjects: tuple[Path, ...]
    caption: str | None
    block: tuple[Statement, ...]


@frozen
class Describe(Statement):
    subject: Path
    block: tuple[Statement, ...]


@frozen
class Passage(Statement):
    kind: str  # "heading", "subheading", "text", "note", "witness", "q" or "a"
    prose: Prose
    block: tuple[Statement, ...] = ()  # its settings
    confidential: str | None = None


@frozen
class Attach(Statement):
    file: Text
    caption: str | None = None
    block: tuple[Statement, ...] = ()
    confidential: str | None = None


def end_of_answer(block: Sequence[Statement], start: int) -> int:
    """Return the place after the answer that begins at `start`, with its further paragraphs and insets."""
    for place in range(start, len(block)):
        item = block[place]
        is_prose = isinstance(item, Passage) and item.kind in ("a", "text")
        if not (is_prose or isinstance(item, Show | Chart | Attach)):
            return place
    return len(block)


@frozen
class Broken(Statement):
    """Text that did not parse. Knowing what it meant to define spares later stages the errors that follow."""

    keyword: str | None
    name: str | None


@frozen
class Module:
    source: Source = field(compare=False)
    statements: tuple[Statement, ...]
    comments: tuple[Span, ...] = field(compare=False)
    diagnostics: tuple[Diagnostic, ...] = field(compare=False)
