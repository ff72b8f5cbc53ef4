"""What differs in the calculation, as causes: each a set of nodes that one statement changed."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.diff.alignment import Alignment, generation
from coclang.diff.graph_rewriting import is_taken, is_typed_or_read
from coclang.diff.line_changes import column_change, line_change, only_follows_figures
from coclang.diff.method_changes import Methods
from coclang.diff.renames import renamed
from coclang.diff.results import Change, ChangeKind
from coclang.diff.row_changes import Membership
from coclang.diff.row_membership import row_set_prefix
from coclang.diff.structural_hash import outer_targets
from coclang.graph.formulas import Ref
from coclang.graph.ids import lies_in, member_name, owner_of, rebased, series_of, target_of
from coclang.wording.labels import method_label


@frozen(eq=False)
class Cause:
    """Nodes that are switched together. It has several changes if they meet in one node."""

    changes: tuple[Change, ...]
    nodes: frozenset[str]  # a table's row sets go by their prefix
    key: str  # to sort by, the same whichever side is the old

    def switches(self, name: str) -> bool:
        return name in self.nodes or series_of(name) in self.nodes


@frozen
class Causes:
    found: list[Cause]
    wiring: frozenset[str]  # nodes that differ only in what the compiler added
    others: list[Change]  # changes to the calculation that switch no node of their own

    def switches(self, name: str) -> bool:
        return any(cause.switches(name) for cause in self.found)


@dataclass
class _Draft:
    changes: list[Change]
    nodes: set[str] = field(default_factory=set)


def find_causes(sides: Alignment) -> Causes:
    return _CauseFinder(sides).find()


class _CauseFinder:
    def __init__(self, sides: Alignment) -> None:
        self.sides, self.methods = sides, Methods(sides)
        self.drafts: dict[Hashable, _Draft] = {}
        self.unstated: list[Membership] = []  # tables whose members can have changed only with their inputs

    def find(self) -> Causes:
        old, new = self.sides.old, self.sides.new
        lines = self.sides.lines
        read = {
            name for name in lines if all(is_typed_or_read(node.formula) for node in self.sides.nodes(name))
        }
        worked = [name for name in lines if name not in read]
        changed = [name for name in worked if old.expanded.definition(name) != new.expanded.definition(name)]
        changed = [name for name in changed if not only_follows_figures(self.sides, name)]
        rewired = {name for name in worked if old.wired.definition(name) != new.wired.definition(name)}
        for table in self.sides.tables:
            self._add_table(table, changed, read)
        self._add_scenarios(rewired)
        for name in sorted(changed, key=lambda name: generation(new.graph, name)):
            self._add_line(name)
        causes = [self._cause(draft) for draft in _joined(self.drafts.values())]
        made = [(change, cause.nodes) for cause in causes for change in cause.changes[:1]]
        others = [*filter(None, (table.change(made) for table in self.unstated)), *self.methods.unattached()]
        return Causes(causes, frozenset(rewired), others)

    def _add(self, key: Hashable, change: Change | None, *nodes: str) -> None:
        self.drafts.setdefault(key, _Draft([change] if change else [])).nodes.update(nodes)

    def _has_cause(self, name: str) -> bool:
        return any(name in draft.nodes for draft in self.drafts.values())

    def _is_taken(self, name: str) -> bool:
        return any(is_taken(node.formula) for node in self.sides.nodes(name))

    def _add_table(self, table: str, changed: list[str], read: set[str]) -> None:
        membership, groups = Membership(self.sides, table), self.sides.new.graph.groups
        columns = [name for name in groups[table].members.values() if name in self.sides.shared]
        base = groups[table].base if groups[table].base == self.sides.old.graph.groups[table].base else None
        # What is taken from another table, or typed by position, cannot part from its rows.
        taken = [name for name in columns if name in changed and self._is_taken(name)]
        typed = [
            name for name in columns if name in read and any(n.formula.inputs for n in self.sides.nodes(name))
        ]
        for name in (name for name in columns if name in read):
            if change := column_change(self.sides, name):
                original = self._original(name)
                self._add(name, None if original else change, name, *filter(None, [original]))
                typed = [other for other in typed if other != name]
        if base in self.sides.shared and base:
            if membership.is_restated:
                self._add(table, None, row_set_prefix(table), row_set_prefix(base), *taken, *typed)
        elif membership.is_restated:
            self._add(table, membership.change(), row_set_prefix(table), *taken, *typed)
        else:
            self.unstated.append(membership)

    def _add_scenarios(self, rewired: set[str]) -> None:
        """Add each scenario that now replaces other lines outside its schedule, and so is wired differently."""
        old, new = self.sides.both
        for name in (name for name in new.graph.groups if name in self.sides.shared):
            was, now = (outer_targets(side.graph.groups[name].replaced) for side in (old, new))
            summary = "; ".join(
                f"{when} replaces {join([side.labels.typed(line) for line in sorted(lines)])}"
                for side, lines, when in ((old, was - now, "no longer"), (new, now - was, "now"))
                if lines
            )
            if summary:
                change = Change(
                    ChangeKind.METHOD, name, new.labels.typed(name), summary, sorted(was), sorted(now)
                )
                self._add(("scenario", name), change, *(line for line in rewired if lies_in(line, name)))

    def _original(self, name: str) -> str | None:
        """The line that this is a scenario's copy of, on both sides."""
        old, new = self.sides.nodes(name)
        return new.copy_of if old.copy_of == new.copy_of and new.copy_of in self.sides.shared else None

    def _add_line(self, name: str) -> None:
        old, new = self.sides.nodes(name)
        for node in (old, new):
            # A copy holds its original's formula, so the two change together.
            is_restated = not (isinstance(node.formula, Ref) and node.formula.name == node.copy_of)
            if node.copy_of and is_restated and self._has_cause(node.copy_of):
                self._add(("copy", name), None, name, node.copy_of)
        if self._has_cause(name) and (self._original(name) or self._is_taken(name)):
            return
        if (original := self._original(name)) and self._has_cause(original):
            self._add(("copy", name), None, name, original)
            return
        methods = self.methods.behind(name)
        for word, calls in methods.items():
            self._add(("method", word), self.methods.change(word, calls), name)
        if not methods or self.sides.old.stated.definition(name) != self.sides.new.stated.definition(name):
            # Lines that one statement gives, through a method or `like`, are one change.
            key = (old.span, new.span, new.word)
            self._add(key, None if key in self.drafts else self._as_stated(name), name)

    def _as_stated(self, name: str) -> Change:
        """Describe the change to a line. A line of a changed method's block goes by the method's name."""
        change, graph = line_change(self.sides, name), self.sides.new.graph
        if target := target_of(name):
            return replace(change, name=member_name(owner_of(name), target))
        old, new = self.sides.nodes(name)
        if not new.calls or old.calls != new.calls or old.is_overridden or new.is_overridden:
            return change
        method = graph.invocations[new.calls[-1]].method
        if method.name.word not in self.methods.changed:
            return change
        label = f"{self.sides.new.labels.typed(name)} ({method_label(method)})"
        return replace(change, name=rebased(name, new.calls[-1], method.name.word), label=label)

    def _cause(self, draft: _Draft) -> Cause:
        earlier = {new: old for old, new in self.sides.renames.items()}
        key = min(min(name, renamed(name, earlier)) for name in draft.nodes)
        return Cause(tuple(draft.changes), frozenset(draft.nodes), key)


def _joined(drafts: Iterable[_Draft]) -> list[_Draft]:
    """Merge the drafts that have a node in common."""
    joined: list[_Draft] = []
    for draft in (draft for draft in drafts if draft.nodes):
        touching = [other for other in joined if not other.nodes.isdisjoint(draft.nodes)]
        joined = [other for other in joined if other.nodes.isdisjoint(draft.nodes)]
        changes = [change for one in (*touching, draft) for change in one.changes]
        joined.append(_Draft(changes, draft.nodes.union(*(other.nodes for other in touching))))
    return joined
