"""The judgments behind a figure, ranked by how far it moves when each is made otherwise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from coclang.base.diagnostics import CoclangError
from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.indications import like_selection
from coclang.evaluate.subjects import subject
from coclang.evaluate.targets import one_number
from coclang.explain.results import Judgment, Ranking, Trial
from coclang.explain.steps import screen_text
from coclang.graph.formulas import Apply, Formula, Literal, Ref
from coclang.graph.ids import is_hidden, owner_of
from coclang.graph.model import Node, Sort
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Origin, Reader
from coclang.reading import expressions as e
from coclang.wording.labels import Labels
from coclang.wording.notes import with_labels
from coclang.wording.source import with_names

_Revision = Callable[[Node], Node]
_Cases = list[tuple[str, _Revision]]

_SHIFT = 0.1


def judgments(evaluation: Evaluation, name: str) -> Ranking:
    """Rank the selections, weightings and screens behind a figure. Raises `CoclangError` unless it is one number."""
    labels, target = Labels(Reader(evaluation)), subject(evaluation.graph, name)
    value = one_number(evaluation, target)
    assert isinstance(value.item, float)
    ranker = _Ranker(evaluation, labels, target.formula(evaluation.graph), target.found.name, value.item)
    with deep_recursion():
        found = sorted(ranker.judgments(), key=lambda judgment: (-judgment.reach, judgment.name))
    label = labels.typed(target.found.name)
    return Ranking(target.path, label, value.item, tuple(found), value.kind, value.display or "0")


@dataclass(frozen=True)
class _Ranker:
    evaluation: Evaluation
    labels: Labels
    formula: Formula
    node: str
    value: float

    def judgments(self) -> Iterator[Judgment]:
        graph = self.evaluation.graph
        # A scenario repeats the judgments of its schedule, and a trial changes them in both.
        families: dict[str, list[Node]] = {}
        for node in (graph.nodes[name] for name in sorted(graph.upstream(self.formula.inputs))):
            original = node
            while original.copy_of:
                original = graph.nodes[original.copy_of]
            if not (isinstance(node.formula, Ref) and node.formula.name == node.copy_of):
                families.setdefault(original.name, []).append(node)
        for line in self.labels.reader.definitions(families):
            if not line.filing:  # another filing's judgments have been made, and cannot now be made otherwise
                yield from self._screen_or_selection(line, families[line.name])
                yield from self._weightings(line, families[line.name])

    def _screen_or_selection(self, line: Definition, nodes: list[Node]) -> Iterator[Judgment]:
        node, label, because = line.node, self.labels.typed(line.name), " ".join(line.reason.split())
        if node.sort is Sort.SCREEN and node.table and not is_hidden(node.table):
            trials = self._trials(nodes, [("without it", _unscreened)])
            yield Judgment(node.table, label, "screen", screen_text(line), because, trials)
        elif line.origin is Origin.SELECTED and node.sort is not Sort.SCREEN:
            value = self.evaluation.get(node.name)
            trials = self._trials(nodes, self._selections(node, value) if value else [])
            stated = Figure.precise(value).text if value else ""
            yield Judgment(owner_of(node.name), label, "selection", stated, because, trials)

    def _weightings(self, line: Definition, nodes: list[Node]) -> Iterator[Judgment]:
        """Find each blend that the filing writes, be it a whole formula, a part of one, or an argument."""
        name, because = owner_of(line.name), " ".join(line.reason.split())
        written = set(line.node.formula.walk())  # an argument is a node of its own, and has its turn
        for blend in e.walk(line.stated):
            is_in_a_library_call = is_hidden(line.name) and blend.formula.span.source.is_library
            if (
                isinstance(blend, e.Blend)
                and len(blend.entries) > 1
                and blend.formula in written
                and not is_in_a_library_call
            ):
                cases = [
                    (f"all weight on {with_labels(self.labels, estimate)}", _all_on(blend, place))
                    for place, (estimate, _) in enumerate(blend.entries)
                ]
                stated = with_names(self.evaluation.graph, blend, line.name)
                yield Judgment(
                    name, self.labels.typed(name), "weighting", stated, because, self._trials(nodes, cases)
                )

    def _selections(self, node: Node, value: Value) -> _Cases:
        cases = list(_shifts(value)) if value.kind.is_number else []
        if value.kind is Kind.CONDITION:
            cases.append(
                ("the opposite", lambda line: _worked(line, Apply(line.span, "not", (line.formula,))))
            )
        indicated = self.evaluation.get(node.indicated) if node.indicated else None
        if indicated:
            cases.append((f"as indicated, {Figure.precise(like_selection(indicated, value))}", _as_indicated))
        return cases

    def _trials(self, nodes: list[Node], cases: _Cases) -> tuple[Trial, ...]:
        trials = []
        for case, revise in cases:
            try:
                item = self.evaluation.revised(map(revise, nodes)).evaluate(self.formula, self.node).item
            except CoclangError:
                item = None
            trials.append(
                Trial(case, item, item - self.value) if isinstance(item, float) else Trial(case, None, None)
            )
        return tuple(trials)


def _worked(node: Node, formula: Formula) -> Node:
    return replace(node, formula=formula, round_to=None)


def _unscreened(screen: Node) -> Node:
    return replace(screen, formula=screen.formula.parts()[0])


def _all_on(blend: e.Blend, place: int) -> _Revision:
    """Put all the weight on one estimate. A blend is known by where it is written, which its copies share."""

    def revised(formula: Formula) -> Formula:
        is_it = (
            formula.span == blend.formula.span and isinstance(formula, Apply) and formula.function == "blend"
        )
        return formula.parts()[2 * place] if is_it else formula.rebuilt(revised)

    return lambda node: replace(node, formula=revised(node.formula))


def _as_indicated(node: Node) -> Node:
    return _worked(node, Ref(node.span, node.indicated)) if node.indicated else node


def _shifts(value: Value) -> Iterator[tuple[str, _Revision]]:
    """Make the trials of a number: a tenth either way. Zero has no tenth, and a count of years must stay whole."""
    number = value.item if value.rows is None else None
    is_count = isinstance(number, float) and value.kind is Kind.PLAIN and "." not in (value.display or "")
    for sign, way in ((-1, "lower"), (1, "higher")):
        if isinstance(number, float) and (number == 0 or is_count):
            step = (
                0.01 if not is_count and value.kind is not Kind.MONEY else max(round(abs(number) * _SHIFT), 1)
            )
            moved = Value.single(number + sign * step, value.kind, value.format)
            yield f"at {Figure.precise(moved)}", _set_to(moved)
        else:
            factor = 1 + sign * _SHIFT * (-1 if isinstance(number, float) and number < 0 else 1)
            moved = replace(value, cells=value.cells * factor)
            case = f"a tenth {way}" if number is None else f"a tenth {way}, at {Figure.precise(moved)}"
            yield case, _scaled(factor)


def _set_to(value: Value) -> _Revision:
    return lambda node: _worked(node, Literal(node.span, value))


def _scaled(factor: float) -> _Revision:
    def revise(node: Node) -> Node:
        formula = node.formula
        if node.round_to:
            step = Literal(node.span, Value.single(node.round_to.value, node.round_to.kind))
            formula = Apply(node.span, "round", (formula, step))
        return _worked(node, Apply(node.span, "*", (formula, Literal(node.span, Value.single(factor)))))

    return revise
