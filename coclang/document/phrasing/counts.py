"""How many rows an average counted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from coclang.document.context import DocumentContext
from coclang.document.phrasing.expansion import calls_of
from coclang.graph.formulas import Apply, Formula, Ref, Solve, With
from coclang.graph.model import Node
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.values import Value
from coclang.wording.formulas import AGGREGATES
from coclang.wording.labels import Count


def column_reduced(formula: Formula) -> Ref | None:
    """The column, if the formula is just an aggregate of the whole of it."""
    match formula:
        case Apply(function=function, arguments=(Ref() as column,), options=options):
            return column if function in AGGREGATES and "by" not in options else None
    return None


def counts_in(context: DocumentContext, node: Node) -> dict[Formula, Count]:
    """For each aggregate of a column that the node's own formula works just once."""
    arguments = (name for call in calls_of(context, node) for name in call.parameters.values())
    nodes = [node, *(context.graph.nodes[name] for name in arguments if name in context.graph.nodes)]
    found = {part: _count(context, part, own.name) for own in nodes for part in _aggregates(own.formula)}
    return {part: count for part, count in found.items() if count}


def _aggregates(formula: Formula) -> Iterator[Apply]:
    if isinstance(formula, Apply) and FUNCTIONS[formula.function].shape is Shape.AGGREGATE:
        yield formula
    if not isinstance(formula, With | Solve):
        for part in formula.parts():
            yield from _aggregates(part)


def _count(context: DocumentContext, aggregate: Apply, name: str) -> Count | None:
    if "by" in aggregate.options or (len(aggregate.arguments) > 1 and aggregate.function != "percentile"):
        return None
    column = context.worked(aggregate.arguments[0], name)
    if column is None or column.rows is None or column.rows.is_list:
        return None
    keys = keys_present(column)
    if "weights" in aggregate.options:
        weights = context.worked(aggregate.options["weights"], name)
        if weights is None:
            return None
        keys &= keys_present(weights) if weights.rows else keys
    table = context.table_with(column.rows, aggregate.arguments[0].inputs)
    return context.labels.count(len(keys), table.name if table else None)


def keys_present(column: Value) -> set[str]:
    """Those of the rows that have a value."""
    labels = column.rows.labels if column.rows else []
    return {labels[row] for row in np.flatnonzero(~np.isnan(column.visible[0])).tolist()}
