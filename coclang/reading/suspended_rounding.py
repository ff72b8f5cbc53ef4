"""Which rounding a `solve` suspends. A search cannot land on a root if its equation moves in steps."""

from __future__ import annotations

from coclang.graph.ids import is_hidden
from coclang.graph.model import closure
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition


def suspended_rounding(line: Definition) -> list[str]:
    """Return the nodes whose rounding depends on the unknown of a `solve` in this line's formula."""
    reader, graph = line.reader, line.reader.graph
    inner = closure([line.name], lambda name: filter(is_hidden, graph.nodes[name].inputs))
    parts = [part for definition in reader.definitions(inner) for part in e.walk(definition.stated)]
    solves = [part for part in parts if isinstance(part, e.Solve)]
    if not solves:
        return []
    moved = graph.downstream(solve.unknown.name for solve in solves)
    supposed = (part.formula.replacements for part in parts if isinstance(part, e.WhatIf | e.InScenario))
    targets = {target for changes in supposed for target, new in changes.items() if moved & new.inputs}
    varying = (graph.downstream(targets) | (moved & inner)) - {*targets, line.name}
    sides = [side for solve in solves for side in (solve.left, solve.right)]
    named = (name for side in sides for name in side.formula.inputs)
    needed = closure(named, lambda name: () if name in targets else graph.nodes[name].inputs)
    rounded = [
        definition.node
        for definition in reader.definitions(varying & needed)
        if definition.rounding or _rounds(definition.stated, varying | targets)
    ]
    if not rounded and any(_rounds(side, moved) for side in sides):
        return [line.name]
    return [node.name for node in sorted(rounded, key=lambda node: (node.span.start, node.name))]


def _rounds(expr: e.Expr, varying: frozenset[str]) -> bool:
    return any(isinstance(part, e.Round) and varying & part.formula.inputs for part in e.walk(expr))
