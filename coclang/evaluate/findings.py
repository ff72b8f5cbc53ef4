"""Working a whole filing, to find each fault once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from coclang.base.collecting import gathered
from coclang.base.diagnostics import Diagnostic, Severity
from coclang.base.source import Span
from coclang.base.words import counted
from coclang.evaluate import ties
from coclang.evaluate.evaluation import Evaluation, Evaluator
from coclang.evaluate.fault_reports import diagnose
from coclang.evaluate.frames import Frame
from coclang.graph.ids import lies_in
from coclang.graph.model import FILING, Graph, GroupSort, Sort
from coclang.kernel.call_context import WorkLog
from coclang.kernel.faults import EvaluationError, Exhausted, Fault
from coclang.kernel.values import Value

# How many of a column's faulty cells are looked at for different causes.
_MOST_CELLS = 200


@dataclass
class Findings:
    errors: list[Diagnostic] = field(default_factory=list)
    # Of checks and ties, which leave every value good.
    failures: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)


def examine(evaluation: Evaluation) -> Findings:
    examiner = _examined(evaluation)
    if not examiner.findings.errors:
        tags = {node: tag for node, tag in evaluation.doubts.items() if node not in examiner.by_node}
        examiner.findings.warnings += _warnings(evaluation.graph, tags)
    return examiner.findings


def _warnings(graph: Graph, tags: dict[str, str]) -> Iterator[Diagnostic]:
    """Yield the doubts that reach a line as faults. One may hide another, so it goes on until none is new."""
    used = [name for name, group in graph.groups.items() if name and group.sort is GroupSort.FILING]
    waiting = frozenset(
        node
        for node, tag in tags.items()
        if tag not in graph.accepted and not any(lies_in(node, prior) for prior in used)
    )
    while waiting:
        found = _examined(Evaluation(graph, Evaluator(graph, WorkLog(enforced=waiting)))).by_node
        reached = [node for node in found if node in waiting]
        yield from (replace(found[node], severity=Severity.WARNING, tag=tags[node]) for node in reached)
        waiting = waiting.difference(reached) if reached else frozenset()


def _examined(evaluation: Evaluation) -> "_Examiner":
    examiner, graph = _Examiner(evaluation), evaluation.graph
    try:
        # Outside a method's domain, its other faults only follow.
        for name in graph.domain_checks:
            if not examiner.work(name, partial(Frame.value, name=name)):
                examiner.refused.add(graph.nodes[name].calls[-1])
        for name in dict.fromkeys(_lines(graph)):
            examiner.work(name, partial(Frame.value, name=name))
        for name in graph.checks:
            examiner.work(name, partial(Frame.value, name=name), is_test=True)
        for tie in graph.ties:
            examiner.work(tie.subject, partial(ties.compare, tie=tie), is_test=True)
    except Exhausted as stop:
        examiner.findings.errors.append(diagnose(graph, stop.fault))
    return examiner


def _lines(graph: Graph) -> Iterator[str]:
    """Yield all that a filing states, and that its documents may print."""
    for _, node in (*graph.listing(FILING), *graph.listing()):
        if node.table:
            yield from graph.groups[node.table].stages
        yield node.name
        if node.indicated:
            yield node.indicated
    yield from graph.figures.values()
    yield from (name for tie in graph.ties for name in (tie.subject, tie.published, tie.within) if name)


class _Examiner:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.graph = evaluation, evaluation.graph
        self.findings = Findings()
        self.refused: set[str] = set()  # the invocations whose own checks fail
        self.by_node: dict[str, Diagnostic] = {}  # the first that arose in each
        self._origins: set[tuple[Span, Span | None]] = set()

    def work(self, name: str, work: Callable[[Frame], Value], is_test: bool = False) -> bool:
        """Report the faults in a value, and say whether it has none."""
        try:
            faults = self.evaluation.faults(self.evaluation.run(work), _MOST_CELLS)
        except EvaluationError as error:
            if error.fault and not self.evaluation.is_a_working(name):
                self._report([error.fault], self.findings.errors)
            return False
        by_origin = gathered(((fault.span, fault.node), fault) for fault in faults)
        node = self.graph.nodes[name]
        for (span, origin), alike in by_origin.items():
            is_failure = is_test and origin == name and span in (node.formula.span, node.span)
            self._report(alike, self.findings.failures if is_failure else self.findings.errors)
        return not faults

    def _report(self, faults: list[Fault], found: list[Diagnostic]) -> None:
        diagnostic, origin = diagnose(self.graph, faults[0]), self.graph.nodes[faults[0].node]
        is_follow_on = origin.sort is not Sort.CHECK and not self.refused.isdisjoint(origin.calls)
        if is_follow_on or (faults[0].span, diagnostic.span) in self._origins:
            return
        self._origins.add((faults[0].span, diagnostic.span))
        others = len({(fault.cases, fault.row) for fault in faults}) - 1
        if others:
            more = "many more" if len(faults) == _MOST_CELLS else counted(others, "more", "more")
            diagnostic = replace(diagnostic, context=f"{diagnostic.context} and {more}")
        found.append(diagnostic)
        self.by_node.setdefault(origin.name, diagnostic)
