"""One of the two filings in a comparison: its formulas, what they mean, and its words for them."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import replace
from itertools import takewhile

from coclang.diff.structural_hash import HashLevel, Numbering, StructuralHashes
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Formula
from coclang.graph.ids import is_hidden, parent_of
from coclang.graph.model import Graph, Sort, closure
from coclang.reading import Definition, Figure, Origin, Reader
from coclang.reading import expressions as e
from coclang.reading.figures import is_single
from coclang.wording.labels import Labels
from coclang.wording.notes import with_labels


class SideReader(Reader):
    """Reads formulas without the marks of a scenario, whose replacements are compared once, by themselves."""

    def stated(self, formula: Formula, node: str = "") -> e.Expr:
        return _outside_scenarios(super().stated(formula, node))


def _outside_scenarios(expr: e.Expr) -> e.Expr:
    if isinstance(expr, e.InScenario):
        return _outside_scenarios(expr.body)
    return e.mapped(expr, _outside_scenarios) if expr.parts else expr


class Side:
    def __init__(self, graph: Graph, shared: Set[str], priors: frozenset[str], numbering: Numbering) -> None:
        self.graph, self.evaluation, self.priors = graph, Evaluation(graph), priors
        self.shared = frozenset(shared)  # the nodes and groups that both sides have
        self.reader = SideReader(self.evaluation)
        self.labels = Labels(self.reader)
        common = {name: name for name in shared}.get
        self.stated = StructuralHashes(self.reader, common, numbering, HashLevel.STATED)
        self.expanded = StructuralHashes(self.reader, common, numbering, HashLevel.EXPANDED)
        self.wired = StructuralHashes(self.reader, common, numbering, HashLevel.WIRED)

    def expr(self, name: str) -> e.Expr:
        return self.reader.definition(name).stated

    def meaning(self, expr: e.Expr) -> int:
        """Return a number that is the same on both sides for formulas that mean the same."""
        return self.expanded.formula(expr.formula)

    def in_labels(self, expr: e.Expr) -> str:
        return with_labels(self.labels, expr)

    def full_label(self, name: str) -> str:
        """Return a label, with its table's for a column, and its schedule's where another has the same lines."""
        node, group = self.graph.nodes.get(name), self.graph.groups.get(parent_of(name))
        label = self.labels.typed(name)
        if node and node.table and label.isdigit():
            return f"{self.labels.typed(node.table)} ({label})"  # a triangle's age says nothing by itself
        has_twin = group and any(
            other is not group and not is_hidden(other.name) and other.members.keys() == group.members.keys()
            for other in self.graph.groups.values()
        )
        return self.labels.placed(name) if node and (node.table or has_twin) else label

    def figure(self, name: str) -> str:
        """Print a line's value. A column, and what has no value, give the empty text."""
        value = self.evaluation.unscreened(name)
        return Figure.brief(value, name).text if value and is_single(value) else ""

    def lines_in(self, expr: e.Expr) -> list[str]:
        """Return the lines and columns that a formula names, in order, looking through hidden ones."""
        names: dict[str, None] = {}

        def visit(inner: e.Expr) -> None:
            for name in e.names_in(inner):
                if name not in names:
                    names[name] = None
                    if is_hidden(name):
                        visit(self.expr(name))

        visit(expr)
        return [name for name in names if not is_hidden(name)]

    def basis(self, name: str) -> Definition:
        """Return a line's definition. If its formula only names a supporting line, it has that line's formula."""
        line = self.reader.definition(name)
        node = line.node
        named = self.reader.definition(line.stated.name).chain if isinstance(line.stated, e.Name) else []
        for inner in (definition.node for definition in takewhile(self._is_supporting, named)):
            role = node.role if line.origin is Origin.SELECTED else inner.role
            because, source = node.because or inner.because, node.source or inner.source
            node = replace(node, formula=inner.formula, role=role, because=because, source=source)
        return line if node is line.node else Definition(self.reader, node)

    def _is_supporting(self, line: Definition) -> bool:
        return line.name not in self.shared and not line.node.table and not line.rounding

    def support(self, names: Iterable[str]) -> frozenset[str]:
        """Return the nodes that only this side has, and that these reach by way of no other shared one."""
        nodes = self.graph.nodes

        def onward(name: str) -> frozenset[str]:
            is_shared_table = (
                nodes[name].sort in (Sort.ROWS, Sort.SCREEN) and nodes[name].table in self.shared
            )
            return frozenset() if is_shared_table else nodes[name].formula.inputs - self.shared

        return closure(
            [other for name in names for other in nodes[name].formula.inputs - self.shared], onward
        )
