"""The result that a filing is about."""

from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Ref
from coclang.graph.ids import host_of, is_hidden, lies_in
from coclang.graph.model import FILING, Graph, Node, Sort, closure


def headlines(evaluation: Evaluation) -> list[str]:
    """Return the lines that the `filing` block names; else each top-level number that nothing else uses."""
    graph = evaluation.graph
    stated = graph.find(f"{FILING}.headline")
    if isinstance(stated, Node):
        written = stated.written
        items = written.arguments if isinstance(written, Apply) and written.function == "list" else (written,)
        named = [item.name for item in items if isinstance(item, Ref)]
        return named if len(named) == len(items) else [stated.name]
    names = [name for word, name in graph.groups[""].members.items() if name == word and name in graph.nodes]
    values = {name: evaluation.get(name) for name in names if not _is_used(graph, name)}
    return [
        name
        for name, value in values.items()
        if value and value.kind.is_number and value.rows is None and not value.columns
    ]


def _is_used(graph: Graph, name: str) -> bool:
    """Whether another line, a table or an indication uses it. A check, tie or figure in prose does not count."""
    reached = closure(
        graph.users.get(name, ()), lambda user: graph.users.get(user, ()) if is_hidden(user) else ()
    )
    return any(
        not lies_in(user, name)
        and not lies_in(user, FILING)
        and (not is_hidden(user) or graph.nodes[user].sort is Sort.SCREEN or _is_indication(graph, user))
        for user in reached
    )


def _is_indication(graph: Graph, name: str) -> bool:
    selection = graph.nodes.get(host_of(name))
    return selection is not None and selection.indicated == name
