"""A name that has become another name for a new line.

After `risk_free = static.risk_free`, the work is done by `static.risk_free`, which the other side lacks. If its users
are read as using `risk_free`, a change to the risk-free rate is one cause, whichever side's formulas carry it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Set
from dataclasses import replace
from itertools import pairwise

from coclang.diff.graph_rewriting import with_nodes, with_references
from coclang.diff.structural_hash import replaced_names
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Formula, Ref
from coclang.graph.ids import lies_in, parent_of
from coclang.graph.model import FILING, Graph, Node, Sort
from coclang.reading import Reader


def through_aliases(graph: Graph, other: Graph, shared: Set[str]) -> Graph:
    """Rewire a graph, keeping its values, to reach each one-sided line through the shared names that repeat it."""
    aliases = _aliases(graph, other, shared)
    if not aliases:
        return graph
    nodes, entries, links = dict(graph.nodes), {}, set()
    for line, names in aliases.items():
        # Where the other side works one of them from another, that is their order here too.
        chain = sorted(names, key=lambda name: (-len(other.upstream([name]) & names), name))
        for outer, inner in pairwise([*chain, line]):
            nodes[outer] = replace(nodes[outer], formula=Ref(nodes[outer].formula.span, inner))
        entries[line] = chain[0]
        links |= names

    def entered(reference: Ref) -> Formula:
        return replace(reference, name=entries.get(reference.name, reference.name))

    for name in {user for line in entries for user in graph.users[line]} - links:
        if not nodes[name].copy_of and not lies_in(name, FILING):
            nodes[name] = replace(nodes[name], formula=with_references(nodes[name].formula, entered))
    return with_nodes(graph, nodes)


def _aliases(graph: Graph, other: Graph, shared: Set[str]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = defaultdict(set)
    reader = Reader(Evaluation(graph))
    for name in (name for name in shared if _can_be_rewired(graph.nodes[name])):
        chain = (definition.node for definition in reader.definition(name).chain)
        line = next((node for node in chain if node.name not in shared or not _can_be_rewired(node)), None)
        if line and line.name not in shared and line.sort is not Sort.COLUMN:
            found[line.name].add(name)
    replaced = replaced_names(graph) | replaced_names(other) if found else frozenset()
    return {
        line: names
        for line, names in found.items()
        if replaced.isdisjoint([line, *names]) and _is_single(graph, graph.nodes[line])
    }


def _can_be_rewired(node: Node) -> bool:
    is_plain = node.sort is Sort.LINE and isinstance(node.formula, Ref) and not (node.calls or node.copy_of)
    return is_plain and not lies_in(node.name, FILING)


def _is_single(graph: Graph, line: Node) -> bool:
    """Whether a line has one value. Inside a method that is applied by row, it has one for each row."""
    calls = [*line.calls, parent_of(line.name)]
    return not any(graph.invocations[call].marked for call in calls if call in graph.invocations)
