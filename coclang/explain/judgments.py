"""The judgments behind a figure, ranked by how far it moves when each is made otherwise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from coclang.base.diagnostics import CoclangError
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.indications import like_selection
from coclang.evaluate.subjects import subject
from coclang.evaluate.targets import one_number
from coclang.explain.results import Judgment, Ranking, Trial
from coclang.explain.steps import screen_text
from coclang.graph.formulas import Apply, Formula, Literal, Ref
from coclang.graph.ids import owner_of
from coclang.graph.model import Node
from coclang.kernel.values import Value
from coclang.reading import Figure, Reader
from coclang.reading import expressions as e
from coclang.reading.judgments import judgments_behind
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
        found = sorted(ranker.judgments(), key=lambda one: (one.is_zero, -one.reach, one.name))
    peers = [judgment.peers for judgment in found]
    found.sort(key=lambda judgment: peers.index(judgment.peers))
    label = labels.typed(target.found.name)
    return Ranking(target.path, label, value.item, tuple(found), value.kind, value.display or "0")


@frozen
class _Ranker:
    evaluation: Evaluation
    labels: Labels
    formula: Formula
    node: str
    value: float

    def judgments(self) -> Iterator[Judgment]:
        graph, labels = self.evaluation.graph, self.labels
        for made in judgments_behind(labels.reader, self.formula.inputs):
            line, nodes = made.line, [graph.nodes[name] for name in made.copies]
            name = owner_of(line.name) if made.key is None else made.name
            label, is_zero = labels.typed(line.name), False
            cases: _Cases
            if made.blend:
                estimates = enumerate(estimate for estimate, _ in made.blend.entries)
                cases = [
                    (f"all weight on {with_labels(labels, one)}", _all_on(made.blend, place))
                    for place, one in estimates
                    if len(made.blend.entries) > 1
                ]
                label, stated = labels.typed(name), with_names(graph, made.blend, line.name)
            elif made.kind == "screen":
                name, stated, cases = (
                    line.node.table or name,
                    screen_text(line),
                    [("without it", _unscreened)],
                )
            else:
                value = self.evaluation.get(line.name)
                is_zero = bool(value and value.rows is None and value.kind.is_number and value.item == 0)
                stated, cases = (
                    (Figure.precise(value).text, self._selections(line.node, value)) if value else ("", [])
                )
            yield Judgment(
                name,
                label,
                made.kind,
                stated,
                " ".join(line.reason.split()),
                self._trials(nodes, cases),
                is_zero,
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
            value, effect = (item, item - self.value) if isinstance(item, float) else (None, None)
            trials.append(Trial(case, value, effect, revise is _as_indicated))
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
        if number == 0 and sign < 0:
            continue  # a tax or a loading of less than nothing is no choice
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
