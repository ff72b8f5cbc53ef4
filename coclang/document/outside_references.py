"""A `ref` to something that another filing prints."""

from __future__ import annotations

from coclang.base.diagnostics import refuse
from coclang.document.context import DocumentContext
from coclang.graph.ids import path_in
from coclang.graph.model import Node
from coclang.syntax import tree


def cited_outside(context: DocumentContext, call: tree.Call) -> str | None:
    """Return the words of a reference into a filing that this one uses, or None if it leads within this one.

    That is `ref(direct, "A-1")`, or `ref(direct.cost)` where no exhibit of this filing shows the line.
    """
    subject, *rest = (argument.value for argument in call.arguments)
    if isinstance(subject, tree.Text):
        return None
    found, index = context.find(subject), context.index
    filing = context.reader.used_filing(found.name)
    if rest and isinstance(rest[0], tree.Text):
        if filing != found.name:
            hint = 'name one that is brought in by `use "direct.coc" as direct`'
            raise refuse(f"`{subject.span.text}` is not a filing", subject.span, hint)
        wanted = rest[0].value
    else:
        is_shown = index.home(found.name) if isinstance(found, Node) else index.panel_of(found.name)
        if filing in ("", found.name) or is_shown or not index.is_whole:
            return None
        wanted = path_in(found.name, filing)
    return context.cite_filing(context.graph.groups[filing], wanted, call.span) if context.cite_filing else ""
