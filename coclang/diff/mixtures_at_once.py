"""Mixtures that differ only in their typed figures and data, calculated together: each is a lane."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.diff.graph_rewriting import is_taken
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref
from coclang.graph.ids import hidden_name
from coclang.graph.model import Node, Sort
from coclang.kernel.values import Value
from coclang.reading.figures import is_single


def differ_only_in_figures(first: Node, second: Node) -> bool:
    """Whether two versions of a node are the same in all but their numbers, so that one node can hold both."""
    is_alike = (first.sort, first.home, first.round_to, first.format, first.inputs) == (
        second.sort,
        second.home,
        second.round_to,
        second.format,
        second.inputs,
    )
    return is_alike and all(
        node.sort is not Sort.ROWS and _is_figures(node, node.formula) for node in (first, second)
    )


def _is_figures(node: Node, formula: Formula) -> bool:
    if is_taken(formula):
        return _is_figures(node, formula.parts()[1])
    if not isinstance(formula, Literal | Data):
        return False
    return formula.value.kind.is_number and (node.home is not None or is_single(formula.value))


def results_at_once(
    evaluation: Evaluation, target: str, others: Mapping[str, Node], mixtures: Sequence[frozenset[str]]
) -> Floats:
    """Return the target in each mixture, which names the nodes that take their `others`. NaN marks a failure."""
    nodes, switches = [], {}
    for name, other in others.items():
        node, switch = evaluation.graph.nodes[name], hidden_name(name, "switch")
        switches[switch] = Value(np.array([[float(name in one)] for one in mixtures]), Kind.CONDITION)
        either = Apply(node.span, "if", (Ref(node.span, switch), other.formula, node.formula))
        nodes += [
            replace(node, formula=either),
            Node(switch, Sort.PART, Literal(node.span, Value.single(False)), node.span),
        ]
    return evaluation.revised(nodes).in_cases(target, switches, len(mixtures))
