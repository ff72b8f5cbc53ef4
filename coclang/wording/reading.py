"""A formula read as the filing states it, without what the compiler adds."""

from __future__ import annotations

from coclang.base.formats import format_value
from coclang.graph.formulas import Apply, Formula, Literal, Ref, With
from coclang.graph.model import FILING, Graph, Node, Sort
from coclang.graph.scenarios import Held
from coclang.kernel import FUNCTIONS, Shape


def strip_generated(graph: Graph, formula: Formula) -> Formula:
    """Without the steps that the compiler adds and the filing does not state."""
    while True:
        match formula:
            case With(scenario=str()):
                formula = formula.body
            case Apply(function="copy"):
                formula = formula.arguments[1]
            case Ref() if _is_a_step(graph.nodes[formula.name]):
                formula = graph.nodes[formula.name].formula
            case _:
                return formula


def _is_a_step(node: Node) -> bool:
    return node.sort is Sort.PART and not node.is_overridden


def arguments_of(graph: Graph, call: str) -> dict[str, Formula | str]:
    """What a call states, by parameter: a formula, or the name of a table or schedule."""
    invocation = graph.invocations[call]
    return {
        word: graph.nodes[name].formula if name in graph.nodes else name
        for word, name in invocation.parameters.items()
        if word not in invocation.defaulted
    }


def stated_replacements(graph: Graph, formula: With) -> dict[str, Formula]:
    """One for each that is written: a scenario's copies of a line, and a table's columns, go with it."""
    stated: dict[str, Formula] = {}
    tables: set[str | None] = set()
    for target, new in formula.replacements.items():
        node = graph.nodes[target]
        if not (isinstance(new, Held) or node.table in tables or node.copy_of in formula.replacements):
            stated[target] = new
            if node.sort is Sort.ROWS:
                tables.add(node.table)
    return stated


def goes_row_by_row(formula: Apply) -> bool:
    """Whether each row of the result needs only that row of the arguments."""
    shape, first = FUNCTIONS[formula.function].shape, next(iter(formula.arguments), None)
    if shape is Shape.AGGREGATE and FUNCTIONS[formula.function].takes_more:
        return len(formula.arguments) > 1 or (isinstance(first, Apply) and first.function == "list")
    return shape is Shape.ROW_WISE or formula.function in ("list", "..")


def is_blend(formula: Formula) -> bool:
    return isinstance(formula, Apply) and formula.function == "blend"


def is_key(graph: Graph, name: str) -> bool:
    node = graph.nodes[name]
    return node.table is not None and node.word in graph.groups[node.table].keys


def names_rows(graph: Graph, name: str) -> bool:
    """Whether it is a table's key, or stands for the table's rows."""
    return is_key(graph, name) or graph.nodes[name].sort in (Sort.ROWS, Sort.SCREEN)


def typed_field(graph: Graph, word: str, filing: str = "") -> list[str]:
    """What is typed for a field of the `filing` block: this filing's, or that of one that it uses."""
    node = graph.find(f"{FILING}.{word}", filing)
    parts = (
        (
            node.formula.parts()
            if isinstance(node.formula, Apply) and node.formula.function == "list"
            else [node.formula]
        )
        if isinstance(node, Node)
        else ()
    )
    return [
        format_value(part.value.item)
        for part in parts
        if isinstance(part, Literal) and part.value.item is not None
    ]
