"""How many rows an average counted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from coclang.graph.formulas import Formula
from coclang.kernel.values import Value
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.wording.labels import Count, Labels


def counts_in(labels: Labels, line: Definition) -> dict[Formula, Count]:
    """Count the rows of each aggregate that a line's own formula calculates just once."""
    found = {part.formula: _count(labels, part, line.name) for part in _aggregates(line.stated)}
    return {formula: count for formula, count in found.items() if count}


def keys_present(column: Value) -> set[str]:
    """Return the keys of the rows that have a value."""
    labels = column.rows.labels if column.rows else []
    return {labels[row] for row in np.flatnonzero(~np.isnan(column.visible[0])).tolist()}


def _aggregates(expr: e.Expr) -> Iterator[e.Aggregate]:
    if isinstance(expr, e.Aggregate):
        yield expr
    if not isinstance(expr, e.WhatIf | e.InScenario | e.Solve):
        for part in expr.parts:
            yield from _aggregates(part)


def _count(labels: Labels, aggregate: e.Aggregate, node: str) -> Count | None:
    reader = labels.reader
    column = reader.value_of(aggregate.column, node) if aggregate.column and not aggregate.by else None
    if column is None or column.rows is None or column.rows.is_list:
        return None
    keys = keys_present(column)
    if aggregate.weights:
        weights = reader.value_of(aggregate.weights, node)
        if weights is None:
            return None
        keys &= keys_present(weights) if weights.rows else keys
    table = reader.evaluation.table_with(column.rows, aggregate.subject.formula.inputs)
    return labels.count(len(keys), table.name if table else None)
