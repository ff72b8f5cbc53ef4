"""The evaluator as later stages use it: values by name, under the circumstances of their choice."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping

import numpy as np

from coclang.base.diagnostics import CoclangError, error
from coclang.base.limits import deep_recursion
from coclang.base.rounding import Floats
from coclang.evaluate import formulas, nodes
from coclang.evaluate.cases import Cases, NestedRows
from coclang.evaluate.fault_reports import diagnose
from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Formula, Ref, With
from coclang.graph.ids import lies_in
from coclang.graph.model import Graph, Group, Node
from coclang.kernel.call_context import WorkLog
from coclang.kernel.faults import EvaluationError, Exhausted, Fault
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value


class Evaluator(Frame):
    """A frame with the rules for working each node and formula."""

    work_node = nodes.work
    work_formula = formulas.evaluate
    stand_in = nodes.stand_in


class Evaluation:
    """The values of a graph. Each is worked when it is first asked for, and then kept.

    Asking for one that cannot be worked raises `CoclangError`.
    """

    def __init__(self, graph: Graph, frame: Frame | None = None) -> None:
        self.graph = graph
        self._frame = frame or Evaluator(graph, WorkLog())

    @classmethod
    def of_variant(cls, graph: Graph) -> Evaluation:
        """Evaluate a graph that lies between filings whose equations are known to have one root each."""
        return cls(graph, Evaluator(graph, WorkLog(scans_coarsely=True)))

    @property
    def doubts(self) -> Mapping[str, str]:
        """The nodes that have met something unusual so far, each with the tag of its warning."""
        return self._frame.work_log.doubts

    def value(self, name: str) -> Value:
        """Return a node's value as the filing sees it: a sample's column has only the rows that passed."""
        return self.evaluate(self.graph.reference(name), name)

    def own_value(self, name: str) -> Value:
        """Return a node's value on all the rows that it was worked for, even those that a later screen left out."""
        return self._sound(lambda: self._frame.value(name), name)

    def evaluate(self, formula: Formula, node: str) -> Value:
        """Return the value of any formula, such as a part of the formula of `node`."""
        return self._sound(lambda: self._frame.evaluate(formula, node), node)

    def get(self, name: str) -> Value | None:
        """Return a node's value, or None if it cannot be worked."""
        try:
            return self.value(name)
        except CoclangError:
            return None

    def with_faults(self, formula: Formula, node: str) -> Value | None:
        """Evaluate a formula, leaving a faulty cell missing. That suits a branch that some rows do not take."""
        try:
            return self.run(lambda frame: frame.evaluate(formula, node))
        except (EvaluationError, Exhausted):
            return None

    def unscreened(self, name: str) -> Value | None:
        """Return a node's value with any rows that a screen leaves out, and with each faulty cell missing."""
        return self.with_faults(Ref(self.graph.nodes[name].span, name), name)

    def table_with(self, rows: Rows, names: Collection[str]) -> Group | None:
        """Return the table that has these very rows, among those that the named nodes lie in or come from."""
        for reach in (list, self.graph.upstream):
            for table in filter(None, (self.graph.nodes[name].table for name in sorted(reach(names)))):
                keys = self.get(self.graph.groups[table].stages[0])
                if keys and keys.rows is rows:
                    return self.graph.groups[table]
        return None

    def is_a_working(self, name: str) -> bool:
        """Whether it is part of a table that a method works for each row of a column, and so has no one value."""
        calls = self.graph.nodes[name].calls
        try:
            if calls:
                self.run(lambda frame: frame.value(name))
        except (EvaluationError, Exhausted) as stop:
            return isinstance(stop, NestedRows) and lies_in(stop.node, calls[0])
        return False

    # Other circumstances. Each reworks only what depends on the change.

    def under(self, formula: With) -> Evaluation:
        """Return the evaluation inside a `with`. A replacement applied by row must first be pinned to one row."""
        if formula.scenario:
            return Evaluation(self.graph, self._frame.scenario(formula))
        return self.replacing(formula.replacements)

    def replacing(self, replacements: Mapping[str, Formula]) -> Evaluation:
        """Return an evaluation with nodes replaced as by a `with`: each formula is worked here, and not rounded."""
        return Evaluation(self.graph, self._frame.replacing(replacements))

    def pinning(self, values: Mapping[str, Value], inside: str = "") -> Evaluation:
        """Return an evaluation with these values fixed: an unknown, or one row's arguments `inside` an invocation."""
        return Evaluation(self.graph, self._frame.inner(self.graph.downstream(values, inside), values))

    def revised(self, nodes: Iterable[Node]) -> Evaluation:
        """Return the evaluation of a graph with these nodes added or changed."""
        changed = list(nodes)
        return self.moved_to(self.graph.replacing(changed), [node.name for node in changed])

    def moved_to(self, graph: Graph, changed: Iterable[str]) -> Evaluation:
        """Return the evaluation of a graph that differs only in these nodes. It has its own limit on work."""
        work_log = WorkLog(self._frame.work_log.log, scans_coarsely=self._frame.work_log.scans_coarsely)
        return Evaluation(graph, Evaluator(graph, work_log, self._frame, graph.downstream(changed)))

    def in_cases(self, name: str, pinned: Mapping[str, Value], count: int) -> Floats:
        """Return a node's one number in each of `count` cases, the lanes of the pinned values. NaN marks a failure."""

        def work(frame: Frame) -> Value:
            first = np.zeros(count, dtype=np.int64)
            cases = Cases(frame, frame.call_at(name), Value.single(0.0), first, first)
            affected = self.graph.downstream(pinned)
            return cases.work(pinned, affected, lambda inner: [inner.value(name)], 1, is_solving=False)[0]

        try:
            value = self.run(work)
        except (EvaluationError, Exhausted):
            return np.full(count, np.nan)
        is_sound = value.kind.is_number and (value.faults is None or value.faults[:, 0] == 0)
        return np.where(is_sound, value.cells[:, 0], np.nan)

    def run(self, work: Callable[[Frame], Value]) -> Value:
        with deep_recursion(), np.errstate(all="ignore"):
            return work(self._frame)

    def faults(self, value: Value, most: int) -> list[Fault]:
        """Return the first few faults among the rows that are present."""
        numbers = [item.visible_faults for _, item in (("", value), *value.columns)]
        found = [
            number for array in numbers if array is not None for number in array[array != 0][:most].tolist()
        ]
        return [self._frame.work_log.log[number] for number in found]

    def _sound(self, work: Callable[[], Value], name: str) -> Value:
        try:
            value = self.run(lambda _: work())
            fault = next(iter(self.faults(value, 1)), None)
        except (EvaluationError, Exhausted) as stop:
            if stop.fault is None:
                raise CoclangError(error(f"`{name}` has no value until the errors are fixed")) from None
            fault = stop.fault
        if fault:
            raise CoclangError(diagnose(self.graph, fault))
        return value
