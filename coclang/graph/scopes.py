"""Names before they are nodes: definitions, the blocks that hold them, and who sees what."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from coclang.base.diagnostics import CoclangError, Diagnostic, Related, refuse
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.graph.formulas import Formula, Ref
from coclang.graph.ids import member_name
from coclang.graph.model import GroupSort
from coclang.syntax import tree


class Reported(Exception):
    """A name cannot be resolved, for a cause that already has its diagnostic."""


@dataclass(eq=False)
class Scope:
    name: str
    sort: GroupSort
    span: Span
    parent: Scope | None = None
    label: str | None = None
    attributes: tree.Attributes = field(default_factory=tree.Attributes)
    members: dict[str, Declaration] = field(default_factory=dict)
    methods: dict[str, tree.Method | None] = field(default_factory=dict)  # None for one that did not parse
    checks: list[str] = field(default_factory=list)
    file: Path | None = None
    keys: tuple[str, ...] = ()
    stages: list[str] = field(default_factory=list)
    base: str | None = None
    replaced: tuple[str, ...] = ()
    is_incomplete: bool = False  # an error may have cost it members
    # Of a table's data: the second names of columns, and the faults of those that cannot be read.
    other_names: dict[str, str] = field(default_factory=dict)
    unreadable: dict[str, tuple[Diagnostic, ...]] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return self.sort in (GroupSort.TABLE, GroupSort.SAMPLE)

    @property
    def last_stage(self) -> int:
        """How many screens it has so far."""
        return max(len(self.stages) - 1, 0)

    def member(self, word: str) -> Declaration | None:
        """Return the member with this name. A column that cannot be read is an error once it is asked for."""
        if word in self.unreadable and word not in self.members:
            raise CoclangError(*self.unreadable[word])
        return self.members.get(word)

    def member_by_any_name(self, word: str) -> Declaration | None:
        return self.member(word) or self.member(self.other_names.get(word, word))

    def full_name(self, word: str) -> str:
        return member_name(self.name, word)

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent


@frozen
class Context:
    """Where an expression is written."""

    scopes: tuple[Scope, ...]  # innermost first; the last is a top level
    calls: tuple[str, ...] = ()
    owner: str = ""  # the node being compiled, from which hidden nodes hang
    defining: Declaration | None = None
    stage: int = 0  # in a sample, how many screens stand above
    nearer: tuple[Scope | Unknown, ...] = ()  # tables being filtered, and unknowns; innermost first
    in_shift: bool = False  # inside `lag` or `lead`
    operands: list[str] | None = None  # collects the columns that a `solve` goes through row by row

    @property
    def top(self) -> Scope:
        return self.scopes[-1]

    @property
    def table(self) -> Scope | None:
        return self.scopes[0] if self.scopes[0].is_table else None

    @property
    def whole(self) -> Context:
        """This context for an argument that is taken whole, and not row by row."""
        return self if self.operands is None else replace(self, operands=None)

    def inside(self, scope: Scope) -> Context:
        return Context((scope, *self.scopes), self.calls)


@frozen
class Unknown:
    name: tree.Name
    node: str


Written = tuple[tree.Statement, Context]


@dataclass(eq=False)
class Declaration:
    """A member of a scope. Unless broken, it has an `expression`, a ready `formula`, `blocks` or a `used` file."""

    word: tree.Name
    scope: Scope
    span: Span
    context: Context
    label: str | None = None
    attributes: tree.Attributes = field(default_factory=tree.Attributes)
    expression: tree.Expression | None = None
    formula: Formula | None = None
    cells: tuple[tree.Expression, ...] = ()  # of a typed column that holds formulas
    # A table's or schedule's own statement, and then each that overrides it.
    blocks: list[tuple[tree.Table | tree.Schedule, Context]] = field(default_factory=list)
    used: tree.Text | None = None
    is_selection: bool = False
    indicated: tree.Expression | None = None
    parameter: tuple[tree.Parameter, Context] | None = None  # with the context of the method's body
    header: str | None = None  # of a column of data
    stage: int = 0
    is_overridden: bool = False
    is_edited: bool = False  # by an `override` at the top level
    original: Declaration | None = None  # what a scenario's member is a copy of

    @property
    def name(self) -> str:
        return self.scope.full_name(self.word.word)

    @property
    def is_broken(self) -> bool:
        return not (self.expression or self.formula or self.blocks or self.used or self.original)

    def seen_from(self, span: Span, context: Context | None) -> Ref:
        """Return a reference to it. A sample's column has the rows that passed the screens above `context`."""
        table = self.scope
        if len(table.stages) < 2:
            return Ref(span, self.name)
        if context is None or context.table is not table:
            return Ref(span, self.name, table.stages[-1])
        if self.stage > context.stage:
            raise refuse(
                f"`{self.word.word}` is defined below a screen, so it has no values for the rows that this sees",
                span,
                "move its line up, above this one",
                related=[Related(self.word.span, "defined here")],
            )
        return Ref(span, self.name, table.stages[context.stage] if context.stage else None, is_inside=True)

    def revised(self, line: tree.Line, context: Context) -> Declaration:
        """Return it as overridden by a line, which keeps the label, rounding and format that it does not restate."""
        old, new = self.attributes, line.attributes
        is_typed = isinstance(line.expression, tree.Number | tree.Text | tree.Constant)
        still_selected = is_typed and not line.is_selection and (self.is_selection or bool(new.because))
        return replace(
            self,
            span=line.span,
            context=context,
            label=line.label or self.label,
            attributes=replace(new, round=new.round or old.round, format=new.format or old.format),
            expression=line.expression,
            formula=None,
            blocks=[],
            used=None,
            is_selection=line.is_selection or still_selected,
            indicated=self.indicated if still_selected else line.indicated,
            is_overridden=True,
        )

    def labeled(self, column: tree.Column) -> Declaration:
        """Return it with what a `column` statement says of it."""
        stated = {name: value for name, value in vars(column.attributes).items() if value is not None}
        return replace(self, label=column.label or self.label, attributes=replace(self.attributes, **stated))
