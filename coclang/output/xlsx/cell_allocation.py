"""Which nodes have cells of their own. The rest are written into the formulas that use them."""

from coclang.graph.formulas import Data
from coclang.graph.ids import is_hidden
from coclang.graph.model import Node, Sort
from coclang.output.xlsx.ranges import CellRange, Content, Term
from coclang.output.xlsx.scopes import TermScope

_ALWAYS_STORED = (Sort.LINE, Sort.COLUMN)


def needs_cells(scope: TermScope, node: Node, term: Term) -> bool:
    if term.value.columns or node.sort in (Sort.SCREEN, Sort.CHECK):
        return False
    if not is_hidden(node.name) or node.sort is Sort.COLUMN:
        return True
    return not term.is_simple and (node.sort in _ALWAYS_STORED or scope.state.uses[node.name] > 1)


def allocate(scope: TermScope, node: Node, term: Term, first: int | None = None) -> Term:
    """Give a node cells of its own. Strips from `first` on were made for it, and it may take one over."""
    if term.value.columns:
        return term
    builder, strip = scope.builder(node.name, node.formula), term.strip
    if strip and _can_adopt(scope, node, term, strip, len(scope.state.strips) if first is None else first):
        strip.value, strip.topic = term.value, builder.topic
    else:
        term = builder.place(term, "")
        strip = term.storage
    name_strip(scope, strip, node)
    return term


def shown(scope: TermScope, node: Node, term: Term) -> Term:
    """Give a hidden node cells of its own, as if it were a line of the filing."""
    if not (term.strip and term.strip.node and term.strip.node.name == node.name):
        term = allocate(scope, node, term)
    name_strip(scope, term.storage, node)
    term.storage.is_named = True
    return term


def _can_adopt(scope: TermScope, node: Node, term: Term, strip: CellRange, first: int) -> bool:
    """Whether the strip that a formula ended in can be the node's own, to save a cell that only repeats it."""
    if strip.node or not term.is_as_stored or strip.lanes is not term.lanes:
        return False
    if strip.content is Content.INPUTS:
        return isinstance(node.formula, Data) or strip.number >= first
    is_constant = strip.content is not Content.ANSWERS and any(cell.is_literal for cell in strip.cells)
    return (
        strip.number >= first
        and strip.topic == scope.builder(node.name, node.formula).topic
        and not is_constant
    )


def name_strip(scope: TermScope, strip: CellRange, node: Node) -> None:
    strip.node, strip.label = node, node.label or node.word
    strip.is_named = scope.outer is None and not is_hidden(node.name)
