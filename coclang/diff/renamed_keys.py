"""`renamed "ACE" to "Chubb"`: a row that is the same in both filings, though its key is not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.diff.graph_rewriting import with_nodes
from coclang.diff.results import Change, ChangeKind
from coclang.graph.formulas import Data, Formula, Literal
from coclang.graph.model import Graph
from coclang.kernel.cells import encode
from coclang.kernel.rows import Rows
from coclang.syntax import tree


def renamings(old: Graph, new: Graph) -> list[tree.Renamed]:
    """Return the renamings that lie between two filings, each from the old filing's name to the new one's."""
    backward = [replace(one, old=one.new, new=one.old) for one in old.renamed_keys]
    stated = {one.old: one for one in (*backward, *new.renamed_keys)}
    if not stated:
        return []
    was, now = _keys_in(old), _keys_in(new)
    # Where either filing has both names, they are two rows.
    return [one for one in stated.values() if encode(one.old) in was - now and encode(one.new) in now - was]


def _keys_in(graph: Graph) -> set[float]:
    nodes = graph.nodes.values()
    values = (part.value for node in nodes for part in node.formula.walk() if isinstance(part, Data))
    return {cell for value in values if value.kind is Kind.TEXT for cell in value.cells[0].tolist()}


def with_new_keys(graph: Graph, renamed: Sequence[tree.Renamed]) -> Graph:
    """Return the old filing's graph with the new names in its data and its formulas."""
    rows: dict[int, Rows] = {}  # columns of one table share their rows, and must go on doing so

    def respelled(cells: Floats, kind: Kind) -> Floats:
        for one in renamed if kind is Kind.TEXT else ():
            cells = np.where(cells == encode(one.old), encode(one.new), cells)
        return cells

    def rekeyed(formula: Formula) -> Formula:
        if not isinstance(formula, Data | Literal):
            return formula.rebuilt(rekeyed)
        value, keys = formula.value, formula.value.rows
        if keys and id(keys) not in rows:
            parts = tuple((respelled(cells, kind), kind) for cells, kind in keys.parts)
            rows[id(keys)] = Rows(keys.name, parts, keys.is_list, words=keys.words)
        changed = replace(value, cells=respelled(value.cells, value.kind), rows=keys and rows[id(keys)])
        return replace(formula, value=changed)

    if not renamed:
        return graph
    return with_nodes(
        graph, {name: replace(node, formula=rekeyed(node.formula)) for name, node in graph.nodes.items()}
    )


def key_changes(renamed: Sequence[tree.Renamed]) -> Iterator[Change]:
    for one in renamed:
        reason = one.attributes.because or ""
        yield Change(
            ChangeKind.RENAME,
            one.new,
            one.new,
            f"was called {one.old}",
            one.old,
            one.new,
            reason=reason,
            noun="row",
        )
