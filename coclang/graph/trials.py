"""Values that are typed over a filing's own in the preview."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import decimals_of, format_value
from coclang.base.kinds import Kind
from coclang.base.source import Source, Span
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref, literal_value
from coclang.graph.ids import is_hidden
from coclang.graph.model import Node, Role
from coclang.kernel.values import Value
from coclang.syntax import parse_expression, tree

TRIAL_REASON = "It is a trial value"


class TrialSetting(str):
    """A `NAME=VALUE` that was typed in the preview, so that no page says it came from the command line."""


class TrialCell(str):
    """A setting for one cell of a column. No `override` can say this, so it is applied to the finished nodes."""

    column: str
    key: str
    typed: str

    @classmethod
    def of(cls, column: str, key: str, typed: str) -> TrialCell:
        cell = cls(f"{column} = {typed} for {key}")
        cell.column, cell.key, cell.typed = column, key, typed
        return cell


def place_of_cell(nodes: Mapping[str, Node], column: str, key: str) -> str | None:
    """Return where a cell is typed or filed, or None unless it is an input or a selection."""
    row = _row(nodes, column, key)
    if row is None:
        return None
    if data := _data_of(nodes[column]):
        return data.place(row)
    cell = _cells_of(nodes[column])[row]
    return str(cell.span) if isinstance(cell, Literal) or _selection(nodes, cell) else None


def try_cell(nodes: dict[str, Node], cell: TrialCell) -> None:
    """Put a value in a cell, and in each scenario's copy of that cell."""
    if place_of_cell(nodes, cell.column, cell.key) is None:
        raise refuse(f"`{cell.column}` has no input or selection for {cell.key}")
    span = Span(Source("the trial", cell.typed), 0, len(cell.typed))
    typed = parse_expression(span)
    if not isinstance(typed, tree.Number | tree.Text | tree.Constant):
        raise refuse("a cell takes a plain value here, and not a formula", span)
    literal, row = Literal(span, literal_value(typed)), _row(nodes, cell.column, cell.key)
    assert row is not None
    for node in [node for node in nodes.values() if _original(nodes, node).name == cell.column]:
        if data := _data_of(node):
            nodes[node.name] = _replacing(
                node, data, replace(data, value=_with_cell(data.value, row, literal))
            )
        elif cells := _cells_of(node):
            if selection := _selection(nodes, cells[row]):
                nodes[selection.name] = replace(selection, formula=literal, because=TRIAL_REASON)
            else:
                nodes[node.name] = _replacing(node, cells[row], literal)


def _original(nodes: Mapping[str, Node], node: Node) -> Node:
    return _original(nodes, nodes[node.copy_of]) if node.copy_of else node


def _data_of(node: Node) -> Data | None:
    """Return a column's data, which a table that is sorted copies onto its rows."""
    formula = node.formula
    data = formula.arguments[-1] if isinstance(formula, Apply) and formula.function == "copy" else formula
    return data if isinstance(data, Data) else None


def _cells_of(node: Node) -> Sequence[Formula]:
    """Return the cells of a typed column in which some are formulas."""
    formula = node.formula
    return formula.arguments[1:] if isinstance(formula, Apply) and formula.function == "cells" else ()


def _row(nodes: Mapping[str, Node], column: str, key: str) -> int | None:
    """Return a key's position among the rows as they are typed or filed."""
    node = nodes.get(column)
    data = node and _data_of(nodes[node.home] if node.home and _cells_of(node) else node)
    rows = data.value.rows if data else None
    return rows.places.get(key) if rows else None


def _selection(nodes: Mapping[str, Node], cell: Formula) -> Node | None:
    """Return the hidden line of a cell that is a `select`."""
    node = nodes[cell.name] if isinstance(cell, Ref) and is_hidden(cell.name) else None
    return node if node and node.role is Role.JUDGMENT else None


def _replacing(node: Node, old: Formula, new: Formula) -> Node:
    formula = new if node.formula is old else node.formula.rebuilt(lambda part: new if part is old else part)
    return replace(node, formula=formula)


def _with_cell(column: Value, row: int, literal: Literal) -> Value:
    """Return a column with one cell changed, and with the decimals to show it."""
    new = literal.value
    is_alike = new.kind is column.kind or (
        column.kind.is_number and new.kind is Kind.PLAIN and column.kind is not Kind.PERCENT
    )
    if not is_alike and not new.is_blank:
        example = next((item for item in column.items() if item is not None), None)
        hint = f"write it as the others are written, such as {format_value(example, column.display)}"
        raise refuse(f"this column holds a {column.kind}, and this is a {new.kind}", literal.span, hint)
    cells = column.cells.copy()
    cells[0, row] = new.cells[0, 0]
    is_finer = new.format and column.format and decimals_of(new.format) > decimals_of(column.format)
    return replace(
        column, cells=cells, format=new.format if is_finer and new.kind is column.kind else column.format
    )
