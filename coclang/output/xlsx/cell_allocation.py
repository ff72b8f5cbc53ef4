"""Which nodes have cells of their own. The rest are written into the formulas that use them."""

from coclang.graph.formulas import Data
from coclang.graph.ids import is_hidden
from coclang.graph.model import Node, Sort
from coclang.output.xlsx.ranges import CellArea, Content, Term
from coclang.output.xlsx.scopes import TermScope

_ALWAYS_STORED = (Sort.LINE, Sort.COLUMN)


def needs_cells(scope: TermScope, node: Node, term: Term) -> bool:
    if term.value.columns or node.sort in (Sort.SCREEN, Sort.CHECK):
        return False
    if not is_hidden(node.name) or node.sort is Sort.COLUMN:
        return True
    return not term.is_simple and (node.sort in _ALWAYS_STORED or scope.state.uses[node.name] > 1)


def allocate(scope: TermScope, node: Node, term: Term, first: int | None = None) -> Term:
    """Give a node cells of its own. Areas from `first` on were made for it, and it may take one over."""
    if term.value.columns:
        return term
    builder, area = scope.builder(node.name, node.formula), term.area
    if area and _can_adopt(scope, node, term, area, len(scope.state.areas) if first is None else first):
        area.value, area.topic = term.value, builder.topic
    else:
        term = builder.place(term, "")
        area = term.storage
    name_area(scope, area, node)
    return term


def shown(scope: TermScope, node: Node, term: Term) -> Term:
    """Give a hidden node cells of its own, as if it were a line of the filing."""
    if not (term.area and term.area.node and term.area.node.name == node.name):
        term = allocate(scope, node, term)
    name_area(scope, term.storage, node)
    term.storage.is_named = True
    return term


def _can_adopt(scope: TermScope, node: Node, term: Term, area: CellArea, first: int) -> bool:
    """Whether the area that a formula ended in can be the node's own, to save a cell that only repeats it."""
    if area.node or not term.is_as_stored or area.lanes is not term.lanes:
        return False
    if area.content is Content.INPUTS:
        return isinstance(node.formula, Data) or area.number >= first
    is_constant = area.content is not Content.ANSWERS and any(cell.is_literal for cell in area.cells)
    return (
        area.number >= first
        and area.topic == scope.builder(node.name, node.formula).topic
        and not is_constant
    )


def name_area(scope: TermScope, area: CellArea, node: Node) -> None:
    area.node, area.label = node, node.label or node.word
    area.is_named = scope.outer is None and not is_hidden(node.name)
