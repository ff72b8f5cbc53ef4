"""A filing with only its public figures, for what goes by formulas and names: a workbook, and a comparison."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from coclang.evaluate.compilation import Compilation
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.public_copy import PublicCopy
from coclang.graph.model import Group, Invocation, Mark, Node, Role

RELEASED = "Released from confidential figures, and so stored without its formula"


def public_pair(old: Compilation, new: Compilation) -> tuple[Compilation, Compilation]:
    """Return two filings as a public comparison sees them. What the later one withholds, the earlier one does too."""
    new = PublicCopy(new).compilation if new.secrets else new
    graph, mark = old.graph, Mark("As in the later filing", old.graph.groups[""].span)
    released = (
        node.name for node in new.graph.nodes.values() if node.stated and node.name not in new.graph.withheld
    )
    marked = replace(
        graph,
        confidential={name: mark for name in new.graph.withheld if name in graph.nodes}
        | dict(graph.confidential),
        public={name: mark for name in released if name not in old.secrets.nodes} | dict(graph.public),
    )
    old = replace(old, graph=marked)
    return without_withheld(PublicCopy(old).compilation if old.secrets else old), without_withheld(new)


def without_withheld(copy: Compilation) -> Compilation:
    """Return a public copy that does not even list its secrets, and whose released figures are plain data."""
    graph = copy.graph
    if not graph.withheld:
        return copy
    gone = graph.withheld | {
        name for name, group in graph.groups.items() if not graph.withheld.isdisjoint(group.stages[:1])
    }

    def kept(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in gone)

    def plain(node: Node) -> Node:
        node = replace(node, indicated=None) if node.indicated in gone else node
        if node.stated is None:
            return node
        return replace(
            node,
            stated=None,
            needs=(),
            role=Role.DATA,
            indicated=None,
            source=RELEASED,
            round_to=None,
            worded=None,
        )

    def listed(group: Group) -> Group:
        members = {word: name for word, name in group.members.items() if name not in gone}
        return replace(group, members=members, replaced=kept(group.replaced))

    def called(call: Invocation) -> Invocation:
        parameters = {word: name for word, name in call.parameters.items() if name not in gone}
        return replace(call, parameters=parameters, marked=kept(call.marked))

    graph = replace(
        graph,
        nodes={name: plain(graph.nodes[name]) for name in kept(graph.nodes)},
        groups={name: listed(graph.groups[name]) for name in kept(graph.groups)},
        invocations={name: called(graph.invocations[name]) for name in kept(graph.invocations)},
        figures={span: name for span, name in graph.figures.items() if name not in gone},
        withheld=frozenset(),
    )
    return replace(copy, graph=graph, evaluation=Evaluation(graph))
