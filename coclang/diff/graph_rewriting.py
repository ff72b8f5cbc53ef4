"""A graph with other names, or other formulas, that has the same values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from coclang.graph.cycles import find_cycles
from coclang.graph.formulas import Apply, Call, Data, Formula, Ref, Rename, With
from coclang.graph.model import Graph, Group, Invocation, Node, Tie


def is_taken(formula: Formula) -> bool:
    """Whether it is a column that the compiler copies from another table."""
    return isinstance(formula, Apply) and formula.function == "copy"


def is_typed_or_read(formula: Formula) -> bool:
    """Whether it is a column from a file, or typed between bars, with or without formulas in its cells."""
    return isinstance(formula, Data) or (isinstance(formula, Apply) and formula.function == "cells")


def with_nodes(graph: Graph, nodes: Mapping[str, Node]) -> Graph:
    """Return the graph with just these nodes and their checks. Recurrences hold formulas, so are found anew."""
    checks = tuple(name for name in graph.checks if name in nodes)
    recurrences = find_cycles(dict(nodes))[0] if graph.recurrences else {}
    return replace(graph, nodes=nodes, recurrences=recurrences, checks=checks)


def with_references(formula: Formula, change: Callable[[Ref], Formula]) -> Formula:
    """Rebuild a formula with each reference changed, other than a call's to its result."""
    if isinstance(formula, Ref):
        return change(formula)
    if isinstance(formula, Call) or not formula.inputs:
        return formula
    return formula.rebuilt(lambda part: with_references(part, change))


class Renamer:
    def __init__(self, rename: Rename) -> None:
        self.rename = rename
        self._replacements: dict[int, Mapping[str, Formula]] = {}

    def graph(self, graph: Graph) -> Graph:
        rename = self.rename
        moved = replace(
            graph,
            groups={rename(name): self._group(group) for name, group in graph.groups.items()},
            invocations={rename(name): self._call(call) for name, call in graph.invocations.items()},
            checks=tuple(map(rename, graph.checks)),
            figures={span: rename(name) for span, name in graph.figures.items()},
            ties=tuple(map(self._tie, graph.ties)),
            mentions=(),
        )
        return with_nodes(moved, {rename(name): self._node(node) for name, node in graph.nodes.items()})

    def _formula(self, formula: Formula) -> Formula:
        moved = formula.rebuilt(self._formula, self.rename)
        if isinstance(formula, With) and isinstance(moved, With) and formula.scenario:
            # A scenario's references share one mapping, and by that one frame.
            shared = self._replacements.setdefault(id(formula.replacements), moved.replacements)
            return replace(moved, replacements=shared, scenario=self.rename(formula.scenario))
        return moved

    def _optional(self, name: str | None) -> str | None:
        return name and self.rename(name)

    def _node(self, node: Node) -> Node:
        return replace(
            node,
            name=self.rename(node.name),
            formula=self._formula(node.formula),
            indicated=self._optional(node.indicated),
            table=self._optional(node.table),
            home=self._optional(node.home),
            bounds=tuple((operator, self._formula(limit)) for operator, limit in node.bounds),
            calls=tuple(map(self.rename, node.calls)),
            needs=tuple(map(self.rename, node.needs)),
            copy_of=self._optional(node.copy_of),
        )

    def _tie(self, tie: Tie) -> Tie:
        subject, published = self.rename(tie.subject), self.rename(tie.published)
        return replace(tie, subject=subject, published=published, within=self._optional(tie.within))

    def _group(self, group: Group) -> Group:
        return replace(
            group,
            name=self.rename(group.name),
            members={word: self.rename(name) for word, name in group.members.items()},
            stages=tuple(map(self.rename, group.stages)),
            base=self._optional(group.base),
            replaced=tuple(map(self.rename, group.replaced)),
        )

    def _call(self, call: Invocation) -> Invocation:
        return replace(
            call,
            name=self.rename(call.name),
            parameters={word: self.rename(name) for word, name in call.parameters.items()},
            marked=tuple(map(self.rename, call.marked)),
        )
