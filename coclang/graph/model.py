"""The graph of a filing. `ids` says how its nodes are named."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from coclang.base.collecting import gathered
from coclang.base.diagnostics import Diagnostic
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.graph.formulas import Apply, Formula, Ref, Solve, With
from coclang.graph.ids import host_of, lies_in, member_name, owner_of, parent_of, word_of, words_of
from coclang.syntax import tree

T = TypeVar("T")

# The group that holds the fields of the `filing` block.
FILING = "filing"


class SettingSource(Source):
    """The text of one `--set`."""


class Role(StrEnum):
    DATA = "data"
    JUDGMENT = "judgment"
    FORMULA = "formula"


class Sort(StrEnum):
    LINE = "line"
    COLUMN = "column"
    PARAMETER = "parameter"  # its formula is the argument
    ROWS = "rows"  # a table's keys
    SCREEN = "screen"  # the keys left after a screen
    RESULT = "result"  # of a method that gives one value
    UNKNOWN = "unknown"  # of a `solve`; it has a value only there
    CHECK = "check"
    PART = "part"  # any other formula without a name: an indication, a figure in prose, a side of a tie


@frozen(eq=False)
class Node:
    name: str
    sort: Sort
    formula: Formula
    span: Span  # the whole statement
    role: Role = Role.FORMULA
    label: str | None = None
    round_to: tree.Number | None = None  # `round`: the rounded value is carried forward
    format: str | None = None  # `as`
    source: str | None = None
    because: str | None = None
    indicated: str | None = None  # the node of a selection's indication, which is no input of it
    table: str | None = None  # the group of a column, of rows or of a screen
    home: str | None = None  # the node that has a column's rows: the table's, or the last screen above it
    marker: str | None = None  # a parameter's `rate` or `number`
    bounds: tuple[tuple[str, Formula], ...] = ()  # a parameter's limits, as (operator, limit)
    expected_bounds: int = 0  # how many of the last bounds follow `expect`
    is_expected: bool = False  # a check that only warns
    texts: tuple[str, ...] = ()  # those in the value of a `filing` field that quote figures
    calls: tuple[str, ...] = ()  # the invocations whose method's body holds it, outermost first
    needs: tuple[str, ...] = ()  # a result's marked parameters, even those that its formula leaves out
    copy_of: str | None = None  # in a scenario, the node that it follows
    is_overridden: bool = False  # by `override`, `--set` or a scenario's replacement
    is_edited: bool = False  # by an `override` at the top level that names this very line
    worded: str | None = None  # the author's words for its formula
    stated: Formula | None = None  # in a public copy, the formula for readers of a node whose value is stored

    @cached_property
    def inputs(self) -> frozenset[str]:
        others = [*filter(None, [self.home]), *self.needs]
        return self.formula.inputs.union(others, *(limit.inputs for _, limit in self.bounds))

    def inputs_unless_replaced(self, name: str) -> frozenset[str]:
        """Return its inputs, without those that it reaches only under a `with` that replaces `name`."""
        found, waiting = {*filter(None, [self.home]), *self.needs}, [self.formula]
        while waiting:
            formula = waiting.pop()
            found.update(formula.names())
            if isinstance(formula, With) and name in formula.replacements:
                waiting += formula.replacements.values()
            else:
                waiting += formula.parts()
        return frozenset(found)

    def bounds_of(self, is_expected: bool) -> tuple[tuple[str, Formula], ...]:
        """Return the bounds that only warn, or those that must hold."""
        split = len(self.bounds) - self.expected_bounds
        return self.bounds[split:] if is_expected else self.bounds[:split]

    @property
    def written(self) -> Formula:
        """The formula that a reader is told."""
        return self.stated or self.formula

    @property
    def word(self) -> str:
        """The last word of its name. For the unknown of a `solve`, that is the name that the filing gave it."""
        return word_of(self.name)

    @property
    def is_set(self) -> bool:
        """Whether it was written on the command line, with `--set`."""
        return isinstance(self.span.source, SettingSource)


class GroupSort(StrEnum):
    FILING = "filing"  # the top level, or a filing used under another name
    SCHEDULE = "schedule"
    TABLE = "table"
    SAMPLE = "sample"


@frozen(eq=False)
class Group:
    """Something with named members. The top level's name is empty."""

    name: str
    sort: GroupSort
    span: Span
    members: Mapping[str, str]  # in order, each word to its node or group, which may lie elsewhere
    label: str | None = None
    source: str | None = None
    because: str | None = None
    file: Path | None = None  # a table's data, or a used filing
    keys: tuple[str, ...] = ()  # the words of a table's key columns
    stages: tuple[str, ...] = ()  # a table's ROWS node, then each SCREEN node
    base: str | None = None  # the group that a scenario was made from
    replaced: tuple[str, ...] = ()  # the nodes that hold a scenario's replacements
    definitions: Mapping[str, Span] = field(default_factory=dict)  # where each member's word is defined
    worded: str | None = None  # the author's words for the method that gave it
    other_names: Mapping[str, str] = field(default_factory=dict)  # second names of columns, each to its word
    unreadable: Mapping[str, tuple[Diagnostic, ...]] = field(
        default_factory=dict
    )  # columns that are left out

    @property
    def is_table(self) -> bool:
        return self.sort in (GroupSort.TABLE, GroupSort.SAMPLE)


@frozen(eq=False)
class Invocation:
    """One call of a method. Its name is that of its RESULT node or, for a method with a block, of its group."""

    name: str
    method: tree.Method
    span: Span
    parameters: Mapping[str, str]  # each word to its PARAMETER node, or to the group that was passed
    marked: tuple[str, ...]  # the nodes of those marked `rate` or `number`
    defaulted: frozenset[str]  # the words of those that the call left out


@frozen
class Tie:
    subject: str
    published: str
    within: str | None  # without it, `step` is the last digit of the figure as written
    step: float
    span: Span
    source: str | None


@frozen
class StatedCause:
    """A heading under which a comparison reports the changes to some lines, tables and schedules."""

    label: str
    members: tuple[str, ...]
    is_method: bool | None  # as the filing classes it, if it does
    because: str | None
    span: Span


@frozen(eq=False)
class Recurrence:
    """Columns that use themselves through `lag` or `lead`, and so are worked a row at a time."""

    members: frozenset[str]  # the columns, and the nodes that lie between them
    columns: tuple[str, ...]
    shifts: tuple[Apply, ...]


@frozen
class Mark:
    """The reason given after `confidential` or `public`."""

    reason: str
    span: Span


@frozen
class Mention:
    """A name in the text, and where it is defined. A definition mentions itself."""

    span: Span
    definition: Span
    name: str  # of the node or group, or of the method
    is_method: bool = False


@frozen(eq=False)
class Graph:
    source: Source
    nodes: Mapping[str, Node]
    groups: Mapping[str, Group]
    invocations: Mapping[str, Invocation]
    recurrences: Mapping[str, Recurrence]  # by each of their columns
    methods: Mapping[str, tree.Method]  # the filing's own
    checks: tuple[str, ...]
    ties: tuple[Tie, ...]
    documents: tuple[tree.Document, ...]  # with overrides applied
    figures: Mapping[Span, str]  # the node of each `{figure}` in them, other than `{ref(...)}`
    accepted: Mapping[str, tree.Accept]  # by the tag of the warning
    settings: tuple[str, ...]  # each `--set`, as given
    amending: frozenset[Source]  # the files that lie above an extended filing
    mentions: tuple[Mention, ...]
    diagnostics: tuple[Diagnostic, ...]
    answers: tuple[tree.Answer | tree.Remove, ...] = ()  # changes to answers that only `describe` can give
    confidential: Mapping[str, Mark] = field(default_factory=dict)  # by node or group
    public: Mapping[str, Mark] = field(default_factory=dict)
    # With the name of its filing: those of used filings too, and those that were overridden or removed.
    every_document: tuple[tuple[str, tree.Document], ...] = ()
    withheld: frozenset[str] = frozenset()  # in a public copy, the nodes whose values were taken out
    causes: tuple[StatedCause, ...] = ()
    renamed_keys: tuple[tree.Renamed, ...] = ()
    _reach: dict[tuple[frozenset[str], str], frozenset[str]] = field(
        default_factory=dict, init=False, repr=False
    )

    _needing: dict[str, frozenset[str]] = field(default_factory=dict, init=False, repr=False)

    def find(self, path: str, within: str = "") -> Node | Group | None:
        """Return what a dotted name means, among the members of a group."""
        found: Node | Group | None = self.groups.get(within)
        for word in words_of(path):
            if not isinstance(found, Group):
                return None
            name = found.members.get(word) or found.members.get(found.other_names.get(word, word))
            found = None if name is None else self.groups.get(name) or self.nodes.get(name)
        return found

    def faults_of(self, path: str, within: str = "") -> tuple[Diagnostic, ...]:
        """Return why a column of data that `find` does not find was left out, if it was."""
        *owners, word = words_of(path)
        table = self.find(".".join(owners), within) if owners else self.groups.get(within)
        return table.unreadable.get(table.other_names.get(word, word), ()) if isinstance(table, Group) else ()

    def withholds(self, formula: Formula) -> bool:
        """Whether this is a public copy, in which the formula has no true value."""
        return not self.withheld.isdisjoint(formula.inputs)

    def reference(self, name: str) -> Ref:
        """Return a node as the rest of the filing sees it: a sample's column has only the rows that passed."""
        node = self.nodes[name]
        stages = self.groups[node.table].stages if node.table and node.sort is Sort.COLUMN else ()
        return Ref(node.span, name, stages[-1] if len(stages) > 1 else None)

    def listing(self, group: str = "", path: str | None = None) -> Iterator[tuple[str, Node]]:
        """Yield the lines and columns under a group, in order, by the path that reaches each.

        A listing leaves out the `filing` block, used filings and tables passed as arguments, unless it starts there.
        """
        if group not in self.groups:
            return  # a `filing` block that did not parse
        path = group if path is None else path
        passed = self.invocations[group].parameters if group in self.invocations else {}
        for word, name in self.groups[group].members.items():
            here = member_name(path, word)
            if name in self.nodes:
                yield here, self.nodes[name]
            elif name in self.groups and name != FILING and self.groups[name].sort is not GroupSort.FILING:
                is_elsewhere = name != member_name(group, word)
                if not is_elsewhere or (word not in passed and path == group and not lies_in(group, name)):
                    yield from self.listing(name, here)

    def is_amended(self, node: Node) -> bool:
        """Whether a filing that extends another changed this line, other than as part of a new definition."""
        group, source = self.groups.get(parent_of(owner_of(node.name))), node.span.source
        is_in_new_group = group is not None and bool(group.name) and group.span.source is source
        return node.is_overridden and source in self.amending and (node.is_edited or not is_in_new_group)

    @cached_property
    def domain_checks(self) -> list[str]:
        """The library's checks, which say where a method applies."""
        return [name for name in self.checks if self.nodes[name].span.source.is_library]

    @cached_property
    def method_checks(self) -> list[str]:
        """The checks that stand in a method, the library's or the filing's."""
        return [name for name in self.checks if self.nodes[name].calls]

    @cached_property
    def users(self) -> Mapping[str, list[str]]:
        return users_of(self.nodes.values())

    def downstream(self, names: Iterable[str], inside: str = "") -> frozenset[str]:
        """Return these nodes and all that may depend on them. `inside` keeps to one node or invocation."""
        key = (frozenset(names), inside)
        if key not in self._reach:
            arguments = (
                set(self.invocations[inside].parameters.values()) if inside in self.invocations else set()
            )

            def is_wanted(name: str) -> bool:
                return not inside or (lies_in(name, inside) and name not in arguments)

            self._reach[key] = closure(key[0], lambda name: filter(is_wanted, self.users.get(name, ())))
        return self._reach[key]

    def reworked_by(self, solve: Solve) -> frozenset[str]:
        """Return the nodes that each trial of a `solve` works again."""
        return self.downstream([solve.unknown, *solve.operands], host_of(solve.unknown))

    def marked_reaching(self, name: str, call: str) -> list[str]:
        """Return the `rate` and `number` parameters of an invocation that one of its nodes needs."""
        marked = self.invocations[call].marked if call in self.invocations else ()
        for parameter in marked:
            if parameter not in self._needing and parameter in self.nodes:
                self._needing[parameter] = self._nodes_needing(parameter, call)
        return [parameter for parameter in marked if name in self._needing.get(parameter, ())]

    def _nodes_needing(self, parameter: str, call: str) -> frozenset[str]:
        """Return the nodes of a call that need a parameter, other than only under a `with` that replaces it."""
        inside = self.downstream([parameter], call)
        inputs = {name: self.nodes[name].inputs_unless_replaced(parameter) for name in inside}
        return closure(
            [parameter],
            lambda name: (user for user in self.users.get(name, ()) if name in inputs.get(user, ())),
        )

    def upstream(self, names: Iterable[str]) -> frozenset[str]:
        """Return these nodes and all that they may depend on."""
        return closure(names, lambda name: self.nodes[name].inputs)

    def replacing(self, nodes: Iterable[Node]) -> Graph:
        """Return a graph with these nodes added, or put in the place of their namesakes."""
        return replace(self, nodes={**self.nodes, **{node.name: node for node in nodes}})


def users_of(nodes: Iterable[Node]) -> dict[str, list[str]]:
    return gathered((name, node.name) for node in nodes for name in node.inputs)


def closure(start: Iterable[T], following: Callable[[T], Iterable[T]]) -> frozenset[T]:
    """Return some items, and all that can be reached from them."""
    found = set(start)
    waiting = list(found)
    while waiting:
        for name in following(waiting.pop()):
            if name not in found:
                found.add(name)
                waiting.append(name)
    return frozenset(found)
