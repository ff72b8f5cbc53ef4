"""A sample's screens as a page tells them: methods written out, and keys as their columns print them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from coclang.document.context import DocumentContext
from coclang.document.phrasing.expansion import expanded
from coclang.graph.formulas import Formula
from coclang.graph.model import Group, Node
from coclang.wording.figures import printed
from coclang.wording.screens import condition_of, screening_of


@dataclass(frozen=True)
class Screen:
    node: Node
    condition: Formula | None  # None for an `exclude`
    left_out: tuple[str, ...]


def screens_of(context: DocumentContext, sample: Group) -> Iterator[Screen]:
    keys = [context.evaluation.own_value(sample.members[word]) for word in sample.keys]
    patterns = [key.display for key in keys]
    for node, rows in screening_of(context.evaluation, sample.name).left_out.items():
        names = (", ".join(map(printed, (key.item_at(row.place) for key in keys), patterns)) for row in rows)
        yield Screen(node, condition_of(expanded(context, node)), tuple(names))
