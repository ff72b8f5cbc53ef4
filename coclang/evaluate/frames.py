"""A frame holds the values of a graph under one set of circumstances.

The first frame is the filing as written. A `with`, a trial of a `solve`, a method applied to each row and a step of
a recurrence are each a frame inside another, which works only what they affect and asks the outer one for the rest.

Working a node recurses through this module. That path calls only from Python to Python (no generators, properties or
starred arguments), so that a long chain of lines takes no C stack.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from coclang.base import limits
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.graph.formulas import Apply, Formula, Literal, Ref, With
from coclang.graph.ids import owner_of
from coclang.graph.model import Graph, Node
from coclang.kernel.call_context import CallContext, WorkLog
from coclang.kernel.cells import Positions
from coclang.kernel.faults import EvaluationError, Exhausted, LanesDiffer
from coclang.kernel.values import Value


@frozen(eq=False)
class RowStep:
    """The row of a recurrence that a frame is working on."""

    row: int
    keys: Value  # the table's, for this row alone
    columns: tuple[str, ...]
    shifts: dict[Apply, Positions]  # each `lag` or `lead`, and the row that it gives each row
    frames: dict[int, Frame]  # of the rows so far


@dataclass(eq=False)
class Frame(ABC):
    """Keeps values and decides which frame works each. `Evaluator` supplies the working."""

    graph: Graph
    work_log: WorkLog
    outer: Frame | None = None
    affected: frozenset[str] = frozenset()  # the nodes that may differ from the outer frame's
    replaced: Mapping[str, Formula] = field(default_factory=dict)  # each is worked in the outer frame
    pinned: Mapping[str, Value] = field(default_factory=dict)
    take: Positions | None = None  # the outer lane that each lane follows, if it has lanes of its own
    is_solving: bool = False
    step: RowStep | None = None

    def __post_init__(self) -> None:
        outer = self.outer
        self.depth: int = outer.depth + 1 if outer else 0
        self.solves: int = (outer.solves if outer else 0) + self.is_solving
        self.lanes: int = len(self.take) if self.take is not None else outer.lanes if outer else 1
        self.lane_owner: Frame = outer.lane_owner if outer and self.take is None else self
        self._values: dict[str, Value | EvaluationError | None] = dict(self.pinned)  # None while being worked
        self._shared: dict[Formula, Value] = {}
        self._scenarios: dict[int, Frame] = {}
        self._cells = 0

    @abstractmethod
    def work_node(self, node: Node) -> Value: ...

    @abstractmethod
    def work_formula(self, formula: Formula, node: str) -> Value: ...

    @abstractmethod
    def stand_in(self, node: Node, value: Value, formula: Formula) -> Value: ...

    def call_at(self, name: str, formula: Formula | None = None) -> CallContext:
        return CallContext(self.work_log, name, (formula or self.graph.nodes[name].formula).span)

    def value(self, name: str) -> Value:
        """Return a node's value. Raises `EvaluationError` if it has none."""
        if name not in self._values:
            self._values[name] = None
            try:
                self._values[name] = self._find(name)
            except EvaluationError as error:
                self._values[name] = error.with_traceback(None)
            except BaseException as stop:
                del self._values[name]
                if isinstance(stop, LanesDiffer):
                    stop.owner = stop.owner or self.lane_owner
                raise
        found = self._values[name]
        if found is None:
            raise self.call_at(name).error(f"`{owner_of(name)}` depends on itself")
        if isinstance(found, EvaluationError):
            raise found.with_traceback(None)
        return found

    def _find(self, name: str) -> Value:
        node, outer = self.graph.nodes[name], self.outer
        if outer and name in self.replaced:
            formula = self.replaced[name]
            return self.stand_in(node, self._lifted(outer.evaluate(formula, name)), formula)
        if outer and (name not in self.affected or outer.replaces(name)):
            return self._lifted(outer.value(name))
        if self.depth > limits.CIRCUMSTANCES:
            limit = f"the limit of {limits.CIRCUMSTANCES} levels"
            raise self.call_at(name).error(f"`with`, `solve` and methods are nested deeper here than {limit}")
        return self._counted(name, self.work_node(node))

    def replaces(self, name: str) -> bool:
        """Whether this frame or an outer one has put something in the place of a node's formula."""
        frame: Frame | None = self
        while frame and name not in frame.replaced and name not in frame.pinned:
            frame = frame.outer
        return frame is not None

    def trial(self, cells: Floats, kind: Kind) -> Value:
        """Return values to try for the unknown of a `solve` that stands in this frame."""
        return Value(cells, kind, in_percents=kind is Kind.PERCENT, unknowns=1 << self.solves)

    def worked(self) -> list[str]:
        """Return the nodes that it has had to work for itself, so far."""
        return [name for name in self._values if name in self.affected]

    def keep(self, name: str, value: Value) -> None:
        """Remember a value that came with another's."""
        self._values[name] = self._counted(name, value)

    def evaluate(self, formula: Formula, node: str) -> Value:
        """Return the value of a formula that stands in `node`."""
        try:
            outer = self.outer
            if outer is None or isinstance(formula, Literal) or not formula.inputs.isdisjoint(self.affected):
                return self.work_formula(formula, node)
            # Nothing here bears on it, so every row and every trial can share one working of it.
            if isinstance(formula, Ref) and formula.screen is None:
                return self.value(formula.name)
            if formula not in outer._shared:
                outer._shared[formula] = outer._counted(node, outer.evaluate(formula, node))
            return self._lifted(outer._shared[formula])
        except LanesDiffer as differ:
            differ.owner = differ.owner or self.lane_owner
            raise

    def _lifted(self, value: Value) -> Value:
        if self.take is None or (value.lanes == 1 and not value.columns):
            return value
        width = max(item.cells.shape[1] for _, item in (("", value), *value.columns))
        self.work_log.fit(self.lanes, width)
        return value.in_lanes(self.take)

    def _counted(self, name: str, value: Value) -> Value:
        self._cells += value.cells.size
        self.work_log.held += value.cells.size
        if self.work_log.held > limits.HELD_CELLS:
            message = f"this filing holds more figures at once than the limit of {limits.HELD_CELLS:,}"
            raise Exhausted(self.call_at(name).fault(message))
        return value

    def replacing(self, replacements: Mapping[str, Formula]) -> Frame:
        return type(self)(self.graph, self.work_log, self, self.graph.downstream(replacements), replacements)

    def scenario(self, formula: With) -> Frame:
        """Return the one frame for all of a scenario's references out of its schedule."""
        key = id(formula.replacements)
        if key not in self._scenarios:
            self._scenarios[key] = self.replacing(formula.in_force(self.replaces))
        return self._scenarios[key]

    def inner(
        self,
        affected: frozenset[str],
        pinned: Mapping[str, Value],
        take: Positions | None = None,
        is_solving: bool = False,
        step: RowStep | None = None,
    ) -> Frame:
        return type(self)(self.graph, self.work_log, self, affected, {}, pinned, take, is_solving, step)

    def release(self) -> None:
        """Free its values, once nothing more will be asked of it."""
        for scenario in self._scenarios.values():
            scenario.release()
        self.work_log.held -= self._cells
        self._cells = 0
        for store in (self._values, self._shared, self._scenarios):
            store.clear()
