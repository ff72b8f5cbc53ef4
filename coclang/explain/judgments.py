"""The judgments behind a figure, ranked by how far it moves when each is made otherwise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from coclang.base.diagnostics import CoclangError
from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.base.source import Span
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.indications import like_selection
from coclang.evaluate.subjects import subject
from coclang.evaluate.targets import one_number
from coclang.explain.results import Judgment, Ranking, Trial
from coclang.explain.steps import screen_text
from coclang.graph.formulas import Apply, Formula, Literal, Ref
from coclang.graph.ids import (
    is_hidden,
    owner_of,
    top_of,
)
from coclang.graph.model import Node, Role, Sort
from coclang.kernel.values import Value
from coclang.wording.figures import precise
from coclang.wording.labelled import with_labels
from coclang.wording.labels import Labels, label_of
from coclang.wording.notation import with_names
from coclang.wording.reading import is_blend
from coclang.wording.used import priors_of

_Revision = Callable[[Node], Node]
_Cases = list[tuple[str, _Revision]]

_SHIFT = 0.1


def judgments(evaluation: Evaluation, name: str) -> Ranking:
    """Selections, weightings and screens. Raises `CoclangError` unless `name` is one number."""
    graph, target = evaluation.graph, subject(evaluation.graph, name)
    value = one_number(evaluation, target)
    assert isinstance(value.item, float)
    ranker = _Ranker(evaluation, target.formula(graph), target.found.name, value.item)
    with deep_recursion():
        found = sorted(ranker.judgments(), key=lambda judgment: (-judgment.reach, judgment.name))
    label = label_of(graph, target.found.name)
    return Ranking(target.path, label, value.item, tuple(found), value.kind, value.display or "0")


@dataclass(frozen=True)
class _Ranker:
    evaluation: Evaluation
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
        priors = priors_of(graph)  # their judgments have been made, and cannot now be made otherwise
        for name, nodes in families.items():
            if top_of(name) not in priors:
                yield from filter(None, [self._judgment(graph.nodes[name], nodes)])
                yield from self._weightings(graph.nodes[name], nodes)

    def _judgment(self, node: Node, nodes: list[Node]) -> Judgment | None:
        graph, because = self.evaluation.graph, " ".join((node.because or "").split())
        label = label_of(graph, node.name)
        if node.sort is Sort.SCREEN and node.table and not is_hidden(node.table):
            trials = self._trials(nodes, [("without it", _unscreened)])
            return Judgment(node.table, label, "screen", screen_text(graph, node).strip("`"), because, trials)
        if node.role is Role.JUDGMENT and node.sort is not Sort.SCREEN:
            value = self.evaluation.get(node.name)
            trials = self._trials(nodes, self._selections(node, value) if value else [])
            name = owner_of(node.name)
            return Judgment(name, label, "selection", precise(value) if value else "", because, trials)
        return None

    def _weightings(self, node: Node, nodes: list[Node]) -> Iterator[Judgment]:
        """Each blend that the filing writes, be it a whole formula, a part of one, or an argument."""
        graph, name = self.evaluation.graph, owner_of(node.name)
        for blend in filter(is_blend, node.formula.walk()):
            if len(blend.parts()) > 2 and not (is_hidden(node.name) and blend.span.source.is_library):
                cases = [
                    (f"all weight on {with_labels(Labels(graph), estimate)}", _all_on(blend.span, place))
                    for place, estimate in enumerate(blend.parts()[::2])
                ]
                stated, because = with_names(graph, blend, node.name), " ".join((node.because or "").split())
                yield Judgment(
                    name, label_of(graph, name), "weighting", stated, because, self._trials(nodes, cases)
                )

    def _selections(self, node: Node, value: Value) -> _Cases:
        cases = list(_shifts(value)) if value.kind.is_number else []
        if value.kind is Kind.CONDITION:
            cases.append(("the opposite", lambda own: _worked(own, Apply(own.span, "not", (own.formula,)))))
        indicated = self.evaluation.get(node.indicated) if node.indicated else None
        if indicated:
            cases.append((f"as indicated, {precise(like_selection(indicated, value))}", _as_indicated))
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


def _all_on(blend: Span, place: int) -> _Revision:
    """A blend is known by where it is written, which its copies in scenarios share."""

    def revised(formula: Formula) -> Formula:
        is_it = is_blend(formula) and formula.span == blend
        return formula.parts()[2 * place] if is_it else formula.rebuilt(revised)

    return lambda node: replace(node, formula=revised(node.formula))


def _as_indicated(node: Node) -> Node:
    return _worked(node, Ref(node.span, node.indicated)) if node.indicated else node


def _shifts(value: Value) -> Iterator[tuple[str, _Revision]]:
    """A tenth either way. Zero has no tenth, and a count of years must stay whole."""
    number = value.item if value.rows is None else None
    is_count = isinstance(number, float) and value.kind is Kind.PLAIN and "." not in (value.display or "")
    for sign, way in ((-1, "lower"), (1, "higher")):
        if isinstance(number, float) and (number == 0 or is_count):
            step = (
                0.01 if not is_count and value.kind is not Kind.MONEY else max(round(abs(number) * _SHIFT), 1)
            )
            moved = Value.single(number + sign * step, value.kind, value.format)
            yield f"at {precise(moved)}", _set_to(moved)
        else:
            factor = 1 + sign * _SHIFT * (-1 if isinstance(number, float) and number < 0 else 1)
            moved = replace(value, cells=value.cells * factor)
            yield f"a tenth {way}" + f", at {precise(moved)}" * (number is not None), _scaled(factor)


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
