"""The two filings under one set of names.

What both define has the new filing's name. Hidden nodes, whose names can shift with no change of meaning, get names
of their own side, and so count as supporting lines that only that side has.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

from coclang.diff.aliases import through_aliases
from coclang.diff.graph_rewriting import Renamer, with_nodes
from coclang.diff.priors import without_priors
from coclang.diff.renames import find_renames, renamed
from coclang.diff.structural_hash import HashLevel, Numbering, StructuralHashes
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Data, Ref
from coclang.graph.ids import (
    hangs_from,
    hidden_name,
    host_of,
    is_hidden,
    marked_name,
    owner_of,
    rebased,
    stand_in_name,
    target_of,
    top_of,
    with_targets_renamed,
)
from coclang.graph.model import Graph, Node, Role, Sort, closure
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.wording.labels import Labels
from coclang.wording.used import priors_of


@dataclass(frozen=True, eq=False)
class Side:
    graph: Graph
    shared: frozenset[str]  # the nodes and groups that both sides have
    priors: frozenset[str]
    numbering: Numbering

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.graph)

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.graph)

    @cached_property
    def stated(self) -> StructuralHashes:
        return self._hashes(HashLevel.STATED)

    @cached_property
    def expanded(self) -> StructuralHashes:
        return self._hashes(HashLevel.EXPANDED)

    @cached_property
    def wired(self) -> StructuralHashes:
        return self._hashes(HashLevel.WIRED)

    def _hashes(self, level: HashLevel) -> StructuralHashes:
        return StructuralHashes(self.graph, {name: name for name in self.shared}.get, self.numbering, level)

    def support(self, names: Iterable[str]) -> frozenset[str]:
        """Return the nodes that only this side has, and that these reach by way of no other shared one."""

        def unshared_inputs(name: str) -> frozenset[str]:
            return self.graph.nodes[name].formula.inputs - self.shared

        def onward(name: str) -> frozenset[str]:
            node = self.graph.nodes[name]
            is_shared_table = node.sort in (Sort.ROWS, Sort.SCREEN) and node.table in self.shared
            return frozenset() if is_shared_table else unshared_inputs(name)

        return closure([other for name in names for other in unshared_inputs(name)], onward)

    def unscreened_value(self, name: str) -> Value | None:
        """Return a node's value, including any rows that a screen leaves out."""
        return self.evaluation.with_faults(Ref(self.graph.nodes[name].span, name), name)


@dataclass(frozen=True, eq=False)
class Alignment:
    old: Side
    new: Side
    renames: Mapping[str, str]

    @property
    def shared(self) -> frozenset[str]:
        return self.new.shared

    @cached_property
    def lines(self) -> list[str]:
        """The nodes that both have."""
        return [name for name in self.new.graph.nodes if name in self.shared]

    @cached_property
    def tables(self) -> list[str]:
        return [
            name for name, group in self.new.graph.groups.items() if name in self.shared and group.is_table
        ]

    def nodes(self, name: str) -> tuple[Node, Node]:
        return self.old.graph.nodes[name], self.new.graph.nodes[name]


def align(old: Evaluation, new: Evaluation) -> Alignment:
    before, after = without_priors(old), without_priors(new)
    renames = find_renames(before, after)
    before, after = _named(before, renames, is_old=True), _named(after, {}, is_old=False)
    lines = {name for name in after.nodes if name in before.nodes}
    groups = {
        name
        for name, group in after.groups.items()
        if name in before.groups and group.is_table == before.groups[name].is_table
    }
    shared = frozenset(lines | groups)
    graphs = through_aliases(before, after, lines), through_aliases(after, before, lines)
    numbering: Numbering = {}
    old_side, new_side = (
        Side(_with_plain_data(graph), shared, priors_of(given.graph), numbering)
        for graph, given in zip(graphs, (old, new), strict=True)
    )
    return Alignment(old_side, new_side, renames)


def _named(graph: Graph, renames: Mapping[str, str], is_old: bool) -> Graph:
    """Give a graph the names that both sides share. Everything in a prior filing becomes hidden."""
    priors = priors_of(graph)

    @cache
    def rename(name: str) -> str:
        if (top := top_of(name)) in priors:
            new = rebased(name, top, hidden_name(top, "prior"))
        else:
            new = with_targets_renamed(renamed(name, renames), lambda target: renamed(target, renames))
            if (target := target_of(new)) and not is_hidden(host_of(new)):
                # A stand-in's name holds its place in the file. Here it holds only how often it has been copied.
                return stand_in_name(host_of(new), _generation(graph, name), target)
        return marked_name(new) if is_old else new

    return Renamer(rename).graph(graph)


def _generation(graph: Graph, name: str) -> int:
    original = graph.nodes[name].copy_of if name in graph.nodes else None
    return 1 + _generation(graph, original) if original else 0


def _with_plain_data(graph: Graph) -> Graph:
    """Turn each table that is sorted, stacked or made from a range into plain data."""
    evaluation, plain = Evaluation(graph), {}
    for table in graph.groups.values():
        if not table.is_table or is_hidden(table.name) or not _stands_alone(graph, table.stages[0]):
            continue
        copies = [name for name in table.members.values() if _is_copy(graph.nodes[name])]
        for name in (table.stages[0], *copies):
            node = graph.nodes[name]
            value = evaluation.with_faults(Ref(node.span, name), name)
            if value and value.rows:
                rows = Rows(table.name, value.rows.parts)
                data = Data(node.formula.span, replace(value, rows=rows), table.file)
                plain[name] = replace(node, formula=data, role=Role.DATA)
    return with_nodes(graph, {**graph.nodes, **plain}) if plain else graph


def _stands_alone(graph: Graph, rows: str) -> bool:
    is_worked = not isinstance(graph.nodes[rows].formula, Data)
    owner = owner_of(rows)
    return is_worked and all(hangs_from(name, owner) for name in graph.upstream([rows]))


def _is_copy(node: Node) -> bool:
    return isinstance(node.formula, Apply) and node.formula.function == "copy"
