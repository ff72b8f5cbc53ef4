"""The two methods side by side: the lines that lead to a result, as each filing has them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.diff.alignment import Alignment, Side
from coclang.diff.causes import Causes
from coclang.diff.formula_changes import definition, is_input, uses
from coclang.diff.line_changes import full_label
from coclang.diff.results import ComparedLine, LineVersion
from coclang.diff.row_membership import row_set_prefix
from coclang.graph.formulas import Apply, Literal, Ref, literal_value
from coclang.graph.model import Graph, Node, Role
from coclang.wording.figures import precise, shown
from coclang.wording.labelled import with_labels
from coclang.wording.labels import label_of, placed_label
from coclang.wording.reading import strip_generated
from coclang.wording.screens import screening_of


def side_by_side(sides: Alignment, causes: Causes, results: Sequence[str]) -> tuple[ComparedLine, ...]:
    """Each line after those that it uses. A line that only one side has is listed, but not followed further."""
    order: dict[str, None] = {}
    seen: set[str] = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for used in _inputs(sides, name) if name in sides.shared else ():
                visit(used)
            order[name] = None

    for result in results:
        visit(result)
    lines = {name: _line(sides, causes, name) for name in order}
    kept = {
        name: line
        for name, line in lines.items()
        if (line.old or line.new) and (line.is_changed or name in results or not _only_repeats(sides, name))
    }
    times = Counter(line.label for line in kept.values())
    return tuple(
        replace(line, label=placed_label(_graph_with(sides, name), name)) if times[line.label] > 1 else line
        for name, line in kept.items()
    )


def _graph_with(sides: Alignment, name: str) -> Graph:
    return sides.new.graph if name in sides.new.graph.nodes or name in sides.shared else sides.old.graph


def _only_repeats(sides: Alignment, name: str) -> bool:
    """As an argument repeats the line that was passed. Under another label it would be missed."""
    graph = sides.new.graph
    node = graph.nodes.get(name)
    formula = strip_generated(graph, node.formula) if node and not node.round_to else None
    return isinstance(formula, Ref) and label_of(graph, formula.name) == label_of(graph, name)


def _basis(side: Side, name: str) -> tuple[Node, list[str]]:
    """A line's working, and each step that it is rounded to. Rounding a supporting line is no working of its own."""
    node = definition(side, name)
    steps = [precise(literal_value(node.round_to))] if node.round_to else []
    match node.formula:
        case Apply(function="round", arguments=(Ref(name=inner), Literal(value=step))) if (
            name in side.shared and inner not in side.shared
        ):
            working, earlier = _basis(side, inner)
            return working, [*earlier, precise(step), *steps]
    return node, steps


def _inputs(sides: Alignment, name: str) -> Iterator[str]:
    for side in (sides.old, sides.new):
        if node := side.graph.nodes.get(name):
            yield from filter(None, [node.table])
            yield from uses(side, _basis(side, name)[0].formula)


def _line(sides: Alignment, causes: Causes, name: str) -> ComparedLine:
    graph = _graph_with(sides, name)
    is_changed = name not in sides.shared or causes.switches(name) or causes.switches(row_set_prefix(name))
    return ComparedLine(
        full_label(graph, name), _version(sides.old, name), _version(sides.new, name), is_changed
    )


def _version(side: Side, name: str) -> LineVersion | None:
    graph = side.graph
    if name in side.shared and name in graph.groups:
        screening = screening_of(side.evaluation, name)
        count = str(side.labels.count(len(screening.members), name))
        return LineVersion(
            count + f", after leaving out {len(screening.screens):,}" * bool(screening.screens), ""
        )
    if name not in graph.nodes:
        return None
    (node, steps), value = _basis(side, name), side.unscreened_value(name)
    if node.table and is_input(node.formula):
        return None
    if is_input(node.formula):
        text = "Selected" if node.role is Role.JUDGMENT else " ".join((node.source or "Given").split())
    else:
        text = with_labels(side.labels, node.formula)
    text += f", rounded to {', then to '.join(dict.fromkeys(steps))}" * bool(steps)
    return LineVersion(text, shown(value) if value and value.rows is None and not value.columns else "")
