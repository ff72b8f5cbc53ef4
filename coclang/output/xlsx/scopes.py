"""The graph as terms, under one set of circumstances. A scope is to the workbook what a frame is to the evaluator.

The first scope is the filing as written. A `with`, the trials of a `solve` and a method applied to each row are each
a scope inside another, which has cells for only the nodes that it affects. Every value comes from the scope's frame.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Formula
from coclang.graph.ids import owner_of
from coclang.graph.model import Node
from coclang.kernel.cells import Positions
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.cases import CaseLanes
from coclang.output.xlsx.ranges import Lanes, Term, Topic, innermost
from coclang.output.xlsx.state import WorkbookState


@dataclass(eq=False)
class TermScope(ABC):
    state: WorkbookState
    frame: Frame
    outer: TermScope | None = None
    topic: Topic | None = None
    lanes: Lanes | None = None
    terms: dict[str, Term] = field(default_factory=dict)  # of nodes, starting with those that are pinned
    known: dict[Formula, Term] = field(default_factory=dict)
    inner: dict[object, TermScope] = field(default_factory=dict)
    by_row: tuple[str, CaseLanes] | None = None  # the call whose rows its lanes are

    @abstractmethod
    def work_node(self, node: Node) -> Term: ...

    @abstractmethod
    def work_formula(self, formula: Formula, node: str) -> Term: ...

    def builder(self, name: str, formula: Formula | None = None) -> FormulaBuilder:
        topic = self.topic or Topic(owner_of(name))
        return FormulaBuilder(self.state, self.frame.call_at(name, formula), topic, self.lanes)

    def within(self, frame: Frame, name: str, circumstances: str, lanes: Lanes | None = None) -> TermScope:
        """Return a scope for an inner frame. The frame owns any new lanes."""
        topic = self.builder(name).topic
        topic = Topic(topic.name, "; ".join(filter(None, [topic.circumstances, circumstances])))
        if lanes is not None:
            lanes.owner = frame
        return type(self)(self.state, frame, self, topic, self.lanes if lanes is None else lanes)

    def pinning(
        self,
        terms: Mapping[str, Term],
        affected: frozenset[str],
        name: str,
        circumstances: str,
        lanes: Lanes | None = None,
        is_solving: bool = False,
    ) -> TermScope:
        values = {pinned: term.lifted(lanes or self.lanes).value for pinned, term in terms.items()}
        frame = self.frame.inner(affected, values, self._take(lanes), is_solving)
        scope = self.within(frame, name, circumstances, lanes)
        scope.terms.update(terms)
        return scope

    def _take(self, lanes: Lanes | None) -> Positions | None:
        if lanes is None:
            return None
        return np.zeros(len(lanes), dtype=np.int64) if self.lanes is None else lanes.among(self.lanes)

    def valued(self, term: Term, value: Value) -> Term:
        """Return a term with the value that this scope's frame has for it."""
        lanes = self.lanes if value.lanes > 1 or innermost([term]) else None
        return replace(term.lifted(lanes), value=value, lanes=lanes)

    def node(self, name: str) -> Term:
        if name not in self.terms:
            self.terms.setdefault(name, self.work_node(self.frame.graph.nodes[name]))
        return self.terms[name]

    def translate(self, formula: Formula, node: str) -> Term:
        """Return a formula's term. Raises `EvaluationError` for a formula that has no value."""
        if formula not in self.known:
            if self.outer and formula.inputs.isdisjoint(self.frame.affected):
                return self.outer.translate(formula, node)
            self.known[formula] = self.work_formula(formula, node)
        return self.known[formula]
