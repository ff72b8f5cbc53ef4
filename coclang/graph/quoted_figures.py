"""The nodes of the figures that labels, titles, sources and reasons quote. `wording/quotations.py` fills them in."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from coclang.base.diagnostics import Diagnostic
from coclang.base.source import Span
from coclang.graph import ids
from coclang.graph.model import Graph, Group, Invocation, Node
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, QuotingText, with_fields_quoted, with_quotes

Holder = TypeVar("Holder", Node, Group)
Change = Callable[[Quote], Quote]

_NOTES = ("label", "source", "because", "worded")


def requoted(holder: Holder, change: Change) -> Holder:
    """Return a node or group with each quote in its texts changed."""
    changed: Holder = with_fields_quoted(
        holder, change, (*_NOTES, "texts") if isinstance(holder, Node) else _NOTES
    )
    return changed


def requoted_call(call: Invocation, change: Change) -> Invocation:
    method = with_fields_quoted(call.method, change, ["label"])
    return call if method is call.method else replace(call, method=method)


def requoted_document(document: tree.Document, change: Change) -> tree.Document:
    """Return a document with each quote changed. An exhibit's ID is a name, and stays as typed."""
    changed = with_quotes(document, change)
    return replace(changed, id=str(document.id)) if document.kind == "exhibit" else changed


def requoted_graph(graph: Graph, change: Change) -> Graph:
    """Return a graph with each quote changed, wherever it stands."""
    nodes = {name: requoted(node, change) for name, node in graph.nodes.items()}
    return replace(
        graph,
        nodes=nodes,
        groups={name: requoted(group, change) for name, group in graph.groups.items()},
        invocations={
            name: _with_labels(requoted_call(call, change), nodes) for name, call in graph.invocations.items()
        },
        ties=tuple(replace(tie, source=with_quotes(tie.source, change)) for tie in graph.ties),
        documents=tuple(requoted_document(document, change) for document in graph.documents),
        answers=with_quotes(graph.answers, change),
        causes=tuple(with_fields_quoted(one, change, ["label", "because"]) for one in graph.causes),
    )


def _with_labels(call: Invocation, nodes: dict[str, Node]) -> Invocation:
    """Return a call whose method has the finished labels of this call's parameters."""

    def finished(parameter: tree.Parameter) -> tree.Parameter:
        node = nodes.get(call.parameters[parameter.name.word])
        return replace(parameter, label=node.label) if node else parameter

    if not any(isinstance(parameter.label, QuotingText) for parameter in call.method.parameters):
        return call
    return replace(call, method=replace(call.method, parameters=tuple(map(finished, call.method.parameters))))


def outside_quotes(diagnostics: Iterable[Diagnostic], nodes: Iterable[Node]) -> list[Diagnostic]:
    """Drop the faults between the braces of such texts, since braces that name nothing are only text."""
    spans = {node.span for node in nodes if ids.is_quote(node.name)}
    return [found for found in diagnostics if not any(lies_within(found.span, span) for span in spans)]


def lies_within(inner: Span | None, outer: Span) -> bool:
    return inner is not None and inner.source is outer.source and outer.start <= inner.start < outer.end


def without_quote_nodes(graph: Graph) -> Graph:
    """Return a graph without the nodes of quoted figures, which are no part of the calculation."""
    return replace(
        graph,
        nodes={name: node for name, node in graph.nodes.items() if not ids.lies_in_quote(name)},
        groups={name: group for name, group in graph.groups.items() if not ids.lies_in_quote(name)},
        invocations={name: call for name, call in graph.invocations.items() if not ids.lies_in_quote(name)},
        recurrences={name: one for name, one in graph.recurrences.items() if not ids.lies_in_quote(name)},
    )
