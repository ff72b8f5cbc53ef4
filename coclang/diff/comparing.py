"""From two compiled filings to their comparison."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.base.source import Span
from coclang.diff.added_and_removed import definition_changes
from coclang.diff.alignment import Alignment, align
from coclang.diff.annotation_changes import note_changes
from coclang.diff.attribution import effects
from coclang.diff.causes import Causes, find_causes
from coclang.diff.document_changes import document_changes
from coclang.diff.grouping import grouped
from coclang.diff.mixed_graphs import TARGET
from coclang.diff.other_results import moved_results
from coclang.diff.renamed_keys import key_changes
from coclang.diff.renames import renamed
from coclang.diff.results import Attribution, Change, ChangeKind, Comparison, in_order
from coclang.diff.shapley import Progress
from coclang.diff.side import Side
from coclang.diff.side_by_side import side_by_side
from coclang.diff.tie_changes import tie_changes
from coclang.evaluate import Evaluation, headlines
from coclang.evaluate.indications import like_selection
from coclang.evaluate.subjects import Subject, subject
from coclang.evaluate.targets import one_number
from coclang.graph.model import Graph, Node, Sort
from coclang.kernel.values import Value
from coclang.reading import Figure
from coclang.reading.figures import is_single

_KINDS = list(ChangeKind)


@frozen
class _Target:
    subject: Subject  # in the new filing
    old: Value
    new: Value


def compare(
    old: Evaluation, new: Evaluation, target: str | None = None, progress: Progress | None = None
) -> Comparison:
    """Compare two filings that have no errors. Raises `CoclangError` if `target` is not one number in each."""
    with deep_recursion():
        return _compared(old, new, align(old, new), target, progress)


def _compared(
    old: Evaluation, new: Evaluation, sides: Alignment, target: str | None, progress: Progress | None
) -> Comparison:
    causes = find_causes(sides)
    changes = [*(change for cause in causes.found for change in cause.changes), *causes.others]
    substantive = {name for cause in causes.found for name in cause.nodes}
    changes += [
        *definition_changes(sides, causes),
        *key_changes(sides.renamed_keys),
        *note_changes(sides, substantive),
        *tie_changes(sides),
        *document_changes(sides),
    ]
    ordered = tuple(sorted(changes, key=_rank))
    targets = [_target(old, new, sides, target)] if target else _headlines(old, new, sides)
    names = [one.subject.found.name for one in targets]
    lines = side_by_side(sides, causes, names)
    if len(targets) != 1:
        return Comparison(ordered, None, tuple(names), lines, moved_results(old, new, sides, ()))
    attribution = _attribution(sides, causes, targets[0], new, progress)
    results = moved_results(old, new, sides, names)
    return Comparison(ordered, attribution, (), lines, results, bool(new.graph.causes))


@frozen
class KeptComparison:
    """A comparison that can be brought up to date after only the words of the new filing's passages have changed."""

    comparison: Comparison
    sides: Alignment
    spans: tuple[Span, ...]  # of the figures in the new filing's prose, in order

    @classmethod
    def of(cls, old: Evaluation, new: Evaluation, target: str | None) -> KeptComparison:
        with deep_recursion():
            sides = align(old, new)
            return cls(_compared(old, new, sides, target, None), sides, tuple(new.graph.figures))

    def reworded(self, graph: Graph) -> Comparison:
        side, moved = copy(self.sides.new), dict(zip(self.spans, graph.figures, strict=True))
        figures = {moved[span]: name for span, name in side.graph.figures.items()}
        side.graph = replace(side.graph, documents=graph.documents, answers=graph.answers, figures=figures)
        others = [change for change in self.comparison.changes if not change.is_in_a_document]
        with deep_recursion():
            changes = sorted([*others, *document_changes(replace(self.sides, new=side))], key=_rank)
        return replace(self.comparison, changes=tuple(changes))


def _rank(change: Change) -> int:
    return _KINDS.index(change.kind)


def _target(old: Evaluation, new: Evaluation, sides: Alignment, text: str) -> _Target:
    """Find the target in both filings. It may be named as either of them names it."""
    path, bracket, key = text.partition("[")
    earlier = None if new.graph.find(path.strip()) else old.graph.find(path.strip())
    name = renamed(earlier.name, sides.renames) if earlier else path
    hint = "name a line that both filings have"
    if earlier and name not in sides.shared:
        raise refuse(f"only {old.graph.source.name} defines `{path}`", None, hint)
    after = subject(new.graph, name + bracket + key)
    if after.found.name not in sides.shared:
        raise refuse(f"only {new.graph.source.name} defines `{path}`", None, hint)
    value = one_number(new, after)
    was = renamed(after.found.name, {now: was for was, now in sides.renames.items()})
    earlier_keys = {one.new: one.old for one in sides.renamed_keys}
    keys = tuple(
        replace(key, value=Value.single(earlier_keys[item]))
        if isinstance(item := key.value.item, str) and item in earlier_keys
        else key
        for key in after.keys
    )
    return _Target(after, one_number(old, replace(after, found=old.graph.nodes[was], keys=keys)), value)


def _headlines(old: Evaluation, new: Evaluation, sides: Alignment) -> list[_Target]:
    """Return the new filing's headlines that the old one has too, or failing that the reverse."""
    for evaluation in (new, old):
        found = []
        for name in headlines(evaluation):
            try:
                found.append(_target(old, new, sides, name))
            except CoclangError:
                continue
        if found:
            return found
    return []


def _attribution(
    sides: Alignment, causes: Causes, target: _Target, evaluation: Evaluation, progress: Progress | None
) -> Attribution:
    old, new, name = target.old.item, target.new.item, target.subject.found.name
    assert isinstance(old, float) and isinstance(new, float)
    formula = target.subject.formula(evaluation.graph)
    graph = sides.new.graph.replacing([Node(TARGET, Sort.PART, formula, formula.span)])
    with_target = Side(graph, sides.shared, sides.new.priors, sides.new.expanded.numbering)
    found, orders = effects(replace(sides, new=with_target), causes, old, new, progress)
    label = sides.new.labels.typed(name)
    keys = ", ".join(
        str(key.value.item) if key.value.kind is Kind.TEXT else Figure.precise(key.value).text
        for key in target.subject.keys
    )
    ordered = in_order(replace(effect, changes=tuple(sorted(effect.changes, key=_rank))) for effect in found)
    path = target.subject.path if keys else name
    return Attribution(
        path,
        f"{label} ({keys})" if keys else label,
        old,
        new,
        ordered,
        orders,
        target.new.kind,
        target.new.display or "0",
        tuple(_indications(sides, name)),
        frozenset(table for side in sides.both for table in _tables_behind(side.graph, name)),
        grouped(sides, ordered),
    )


def _tables_behind(graph: Graph, target: str) -> Iterator[str]:
    return filter(None, (graph.nodes[name].table for name in graph.upstream([target])))


def _indications(sides: Alignment, target: str) -> Iterator[str]:
    """Find the selections whose indications moved. These do not move the target, but may be the whole dispute."""
    for name in sorted(sides.new.graph.upstream([target]) & sides.shared):
        pairs = zip(sides.both, sides.nodes(name), strict=True)
        values = [
            like_selection(value, side.evaluation.unscreened(name))
            for side, node in pairs
            if node.indicated and (value := side.evaluation.unscreened(node.indicated))
        ]
        figures = list(dict.fromkeys(Figure.brief(value).text for value in values if is_single(value)))
        if len(figures) == 2:
            label = sides.new.labels.spoken(name)
            yield f"The indication behind the {label}, which is a selection, went from {figures[0]} to {figures[1]}."
