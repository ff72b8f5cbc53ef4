"""The state of a graph while it is being built.

Nodes and scopes are made when they are first asked for, so that definitions may come in any order. The modules that
make each kind of thing recurse through the abstract methods here, which `compiler` fills in.
"""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Protocol

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.source import Source, Span
from coclang.graph import ids
from coclang.graph.call_trace import blamed
from coclang.graph.edits import Edit, Edits
from coclang.graph.formulas import Formula, Ref
from coclang.graph.model import GroupSort, Invocation, Mark, Mention, Node, Role, Sort, Tie
from coclang.graph.modules import ModuleReader, Statements
from coclang.graph.scopes import Context, Declaration, Reported, Scope
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, with_quotes

_NO_NOTES = tree.Attributes()


class TooLarge(Exception):
    """Building must stop. Unlike a CoclangError, nothing on the way catches this to go on."""

    def __init__(self, fault: CoclangError) -> None:
        self.fault = fault


class Copier(Protocol):
    """What makes the members of a scenario from those of its base."""

    def member_node(self, member: Declaration) -> Node: ...
    def member_scope(self, original: Declaration) -> Scope | None: ...
    def overridden(self, original: str, edit: Edit) -> Node | None: ...


class Builder(ABC):
    def __init__(self, reader: ModuleReader, source: Source) -> None:
        self.reader = reader
        self.diagnostics = reader.diagnostics
        self.edits = Edits()
        self.library = Scope("", GroupSort.FILING, Span(source, 0, 0))
        self.nodes: dict[str, Node] = {}
        self.scopes: dict[str, Scope] = {}
        self.statements: dict[Scope, Statements] = {}  # of each top level
        self.invocations: dict[str, Invocation] = {}
        self.arguments: dict[str, Scope] = {}  # the scope of each invocation
        self.scenarios: dict[str, Copier] = {}  # by the name of each group that they copy
        self.ties: list[Tie] = []
        self.confidential: dict[str, Mark] = {}
        self.public: dict[str, Mark] = {}
        self.mentions: dict[tuple[Span, Span], Mention] = {}
        self.expanded: dict[tuple[Span, str], Scope | None] = {}  # by an expression and its owner
        self.tables_of: dict[str, Scope | None] = {}
        self._opened: dict[Declaration, Scope | None] = {}
        self._planned: dict[str, Callable[[], Node]] = {}
        self._queue: deque[str] = deque()
        self._known: set[str] = set()
        self._tags: Counter[tuple[str, str]] = Counter()

    @abstractmethod
    def formula(self, expression: tree.Expression, context: Context) -> Formula:
        """Compile an expression. A fault in it is reported, and gives `Invalid`."""

    @abstractmethod
    def namespace(
        self, expression: tree.Expression, context: Context, line: Declaration | None = None
    ) -> Scope | None:
        """Return the schedule or table that an expression is, or None for a value. A new one is named for `line`."""

    @abstractmethod
    def line_node(self, member: Declaration) -> Node:
        """Compile a line, column or argument."""

    @abstractmethod
    def open(self, member: Declaration) -> Scope | None:
        """Make the scope of a declaration. `scope_of` calls this once for each."""

    # Diagnostics

    def report(self, fault: CoclangError, context: Context | None = None) -> None:
        calls = context.calls if context else ()
        self.diagnostics += [blamed(diagnostic, calls, self.invocations) for diagnostic in fault.diagnostics]

    @contextmanager
    def reporting(self, context: Context | None = None) -> Iterator[None]:
        """Report a fault in what follows, and go on after it."""
        try:
            yield
        except CoclangError as fault:
            self.report(fault, context)
        except Reported:
            pass

    def mention(self, span: Span, definition: Span, name: str, is_method: bool = False) -> None:
        if not span.source.is_library:
            self.mentions.setdefault((span, definition), Mention(span, definition, name, is_method))

    def mark(self, name: str, attributes: tree.Attributes, span: Span) -> None:
        """Record a `confidential` or `public`. The first holds for the name, whatever overrides its definition."""
        if attributes.confidential:
            self.confidential[name] = Mark(attributes.confidential, span)
            self.public.pop(name, None)
        elif attributes.public:
            self.public[name] = Mark(attributes.public, span)

    # Nodes

    def plan(self, name: str, span: Span, make: Callable[[], Node]) -> None:
        """Have a node made, by the time it is asked for or the graph is finished."""
        if name not in self._known:
            self._known.add(name)
            self._check_size(span)
            self._planned[name] = make
            self._queue.append(name)

    def _check_size(self, span: Span) -> None:
        if len(self._known) + len(self.scopes) > limits.NODES:
            hint = "every call of a method counts all of that method's lines again"
            raise TooLarge(
                refuse(f"this filing expands to more than the limit of {limits.NODES:,} lines", span, hint)
            )

    def node(self, name: str) -> Node | None:
        """Return a node, making it if need be. None while that node is itself being made."""
        if make := self._planned.pop(name, None):
            self.nodes[name] = make()
        return self.nodes.get(name)

    def finish_nodes(self) -> None:
        expanded: set[str] = set()
        while self._queue or len(expanded) < len(self.scopes):
            while self._queue:
                self.node(self._queue.popleft())
            # A group is whole, even one without a name, of which a formula uses only a line.
            for name in [name for name in self.scopes if name not in expanded]:
                expanded.add(name)
                self.expand(self.scopes[name])

    def hidden_name(self, owner: str, tag: str) -> str:
        self._tags[owner, tag] += 1
        return ids.hidden_name(owner, tag, self._tags[owner, tag])

    def part(self, expression: tree.Expression, context: Context, tag: str, sort: Sort = Sort.PART) -> str:
        """Plan a hidden node for an expression, and return its name."""
        inner = replace(context, owner=self.hidden_name(context.owner, tag))
        return self.plan_hidden(inner, sort, expression.span, lambda: self.formula(expression, inner))

    def quoter(self, context: Context) -> Callable[[Quote], Quote]:
        """Return what plans the node of each figure that a text written here quotes."""

        def planned(quote: Quote) -> Quote:
            if quote.node:
                return quote
            inner = Context(context.scopes, context.calls, self.hidden_name(context.owner, ids.QUOTE))

            def make() -> Formula:
                # Like prose, it sees a sample as all of its screens leave it.
                stage = inner.table.last_stage if inner.table else 0
                return self.formula(quote.figure.expression, replace(inner, stage=stage))

            return replace(quote, node=self.plan_hidden(inner, Sort.PART, quote.figure.span, make))

        return planned

    def quote_notes(self, scope: Scope, context: Context) -> None:
        """Plan the figures that a scope's label and attributes quote."""
        quoter = self.quoter(replace(context, owner=scope.name))
        scope.label, scope.attributes = with_quotes((scope.label, scope.attributes), quoter)

    def plan_hidden(
        self,
        context: Context,
        sort: Sort,
        span: Span,
        make: Callable[[], Formula],
        notes: tree.Attributes = _NO_NOTES,
        table: str | None = None,
        is_expected: bool = False,
    ) -> str:
        """Plan the hidden node that is `context.owner`, and return its name."""
        notes = with_quotes(notes, self.quoter(context))
        self.mark(context.owner, notes, span)
        role = Role.JUDGMENT if sort is Sort.SCREEN else Role.FORMULA
        node = partial(Node, source=notes.source, because=notes.because, table=table, calls=context.calls)
        self.plan(
            context.owner,
            span,
            lambda: node(context.owner, sort, make(), span, role, is_expected=is_expected),
        )
        return context.owner

    def reference(self, member: Declaration, span: Span, context: Context | None = None) -> Ref:
        """Plan a line or column, and return a reference to it as seen from `context`, or from outside its table."""
        make = self.scenarios[member.scope.name].member_node if member.original else self.line_node
        self.plan(member.name, span, lambda: make(member))
        return member.seen_from(span, context)

    # Scopes

    def add_scope(self, scope: Scope) -> Scope:
        self.scopes[scope.name] = scope
        self._check_size(scope.span)
        return scope

    def scope_of(self, member: Declaration) -> Scope | None:
        """Return the schedule or table that a declaration is, or None if it is a value."""
        if member not in self._opened:
            self._opened[member] = None  # so that `a = b` with `b = a` ends, to be found as a cycle
            found: Scope | None = Scope(member.name, GroupSort.SCHEDULE, member.span, is_incomplete=True)
            with self.reporting(member.context):
                found = self.open(member)
            self._opened[member] = found
        return self._opened[member]

    def expand(self, scope: Scope) -> list[str]:
        """Plan every line under a scope, and give the checks among them."""
        checks = list(scope.checks)
        for member in scope.members.values():
            inner = self.scope_of(member)
            if inner is None:
                self.reference(member, member.span)
            elif inner.name == member.name:
                checks += self.expand(inner)
        return checks
