"""A filing used `as prior` is no part of the filing that uses it. What is taken from it is only a figure."""

from __future__ import annotations

from dataclasses import replace

from coclang.diff.graph_rewriting import with_nodes, with_references
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Formula, Literal, Ref, With
from coclang.graph.ids import path_in, top_of
from coclang.graph.model import Graph, Node
from coclang.kernel.values import Value


def without_priors(evaluation: Evaluation, priors: frozenset[str]) -> Graph:
    """Put the figures of prior filings in place of their names. Their lines stay where the filing reworks them."""
    graph = evaluation.graph
    if not priors:
        return graph
    nodes = {name: node for name, node in graph.nodes.items() if top_of(name) not in priors}
    reworked = {top_of(name) for node in nodes.values() for name in _reworked(node)}

    def figure(reference: Ref) -> Formula:
        is_fixed = top_of(reference.name) in priors - reworked
        value = evaluation.with_faults(reference, reference.name) if is_fixed else None
        return reference if value is None else Literal(reference.span, value, reference.name)

    for name, node in nodes.items():
        if not priors.isdisjoint(map(top_of, node.formula.inputs)):
            nodes[name] = replace(node, formula=with_references(node.formula, figure))
    whole = graph.replacing(nodes.values())
    needed = whole.upstream(nodes)
    return with_nodes(graph, {name: node for name, node in whole.nodes.items() if name in needed})


def with_prior_names(formula: Formula) -> Formula:
    """Put each prior figure's name in its place, so that a formula is the same whatever last year's figures were."""
    if isinstance(formula, Literal) and (name := formula.stands_for):
        return Literal(formula.span, Value.single(path_in(name, top_of(name))))
    return formula.rebuilt(with_prior_names)


def _reworked(node: Node) -> list[str]:
    replaced = [name for part in node.formula.walk() if isinstance(part, With) for name in part.replacements]
    return [*replaced, *filter(None, [node.copy_of])]
