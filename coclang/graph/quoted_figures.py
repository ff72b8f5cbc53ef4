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
from coclang.syntax.quoting import Quote, with_fields_quoted, with_quotes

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
