"""The results other than the target that both filings print, and that have moved."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from coclang.diff.alignment import Alignment
from coclang.diff.renames import renamed
from coclang.diff.results import MovedResult
from coclang.evaluate import Evaluation
from coclang.graph.ids import is_hidden
from coclang.graph.model import Graph, Group, Node, Sort
from coclang.reading import Figure
from coclang.reading.figures import is_single
from coclang.syntax import tree


def moved_results(
    old: Evaluation, new: Evaluation, sides: Alignment, targets: Collection[str]
) -> tuple[MovedResult, ...]:
    """Find the printed, calculated lines that moved, other than the steps on the way to a target or to one another."""
    earlier = {now: was for was, now in sides.renames.items()}
    graph, moved = new.graph, {}
    steps = graph.upstream(targets)
    for name in dict.fromkeys(_printed(graph)):
        node, was = graph.nodes[name], renamed(name, earlier)
        if name in steps or name not in sides.shared or node.sort is not Sort.LINE or not node.formula.inputs:
            continue
        before, after = old.get(was) if was in old.graph.nodes else None, new.get(name)
        if not (before and after and is_single(before) and is_single(after)):
            continue
        figures = Figure.of(before).text, Figure.of(after).text
        original = sides.new.reader.definition(name).chain[-1].name
        if figures[0] != figures[1] and before.item != after.item and original not in steps:
            moved[name] = MovedResult(name, sides.new.full_label(name), before.item, after.item, figures)
    steps = graph.upstream(used for name in moved for used in graph.nodes[name].inputs)
    return tuple(result for name, result in moved.items() if name not in steps)


def _printed(graph: Graph) -> Iterator[str]:
    """Yield the lines that the documents show, describe or quote. The standard documents print every line."""
    if all(document.kind == "letter" for document in graph.documents):
        yield from (node.name for _, node in graph.listing())
    for part in (part for document in graph.documents for part in document.walk()):
        if isinstance(part, tree.Figure) and part.span in graph.figures:
            named = graph.nodes[graph.figures[part.span]].formula.inputs
            yield from sorted(name for name in named if not is_hidden(name))
        elif isinstance(part, tree.Show | tree.Describe):
            for path in part.subjects if isinstance(part, tree.Show) else (part.subject,):
                match graph.find(path.dotted):
                    case Node(name=name):
                        yield name
                    case Group(name=name) if not graph.groups[name].file:
                        yield from (node.name for _, node in graph.listing(name))
