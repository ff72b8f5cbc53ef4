"""Values that are typed over a filing's own in the preview."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import MINUS, decimals_of, format_kind, format_value, full_digits
from coclang.base.kinds import Kind
from coclang.base.source import Source, Span
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref, literal_value
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import Node, Role
from coclang.kernel.values import Value
from coclang.syntax import parse_expression, tree

TRIAL_REASON = "It is a trial value"
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?%?")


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


def as_source(typed: str) -> str:
    """Return a typed value in the language's spelling. It may have the minus sign and commas that pages print."""
    text = " ".join(typed.splitlines()).strip()
    text = text if '"' in text else text.replace(MINUS, "-")
    return text.replace(",", "") if _GROUPED.fullmatch(text) else text


def refuse_unlike(saved: Value, typed: str, is_cell: bool) -> None:
    """Refuse a value that does not parse, or that is likely to be off by a factor of 100, as 5 for 5% is."""
    new = _parsed(typed)
    if not isinstance(new, tree.Number) or not new.value or not saved.kind.is_number:
        return
    is_percentage = format_kind(saved.display or "0") is Kind.PERCENT
    if is_percentage and new.kind is not Kind.PERCENT:
        hint = f"write it with a percent sign, as in {format_value(saved.item or 0.05, saved.display)}"
        raise refuse(f"the figure is a percentage, and this is a {new.kind}", new.span, hint)
    if is_cell and new.kind is Kind.PERCENT and not is_percentage and not saved.is_blank:
        hint = f"write it as the saved one is written, {format_value(saved.item, saved.display)}"
        raise refuse(f"the figure is a {saved.kind}, and this is a percentage", new.span, hint)


def place_of_cell(nodes: Mapping[str, Node], column: str, key: str) -> str | None:
    """Return where a cell is typed or filed, or None unless it is an input or a selection."""
    row = _row(nodes, column, key)
    if row is None:
        return None
    if data := _data_of(nodes[column]):
        return data.place(row)
    cell = _cells_of(nodes[column])[row]
    return str(cell.span) if isinstance(cell, Literal) or _selection(nodes, cell) else None


def typed_cell(nodes: Mapping[str, Node], column: str, key: str) -> Span | None:
    """Return a cell as it is typed in the filing, or None if it is not."""
    row = _row(nodes, column, key)
    if row is None:
        return None
    if data := _data_of(nodes[column]):
        return data.cells[row] if data.cells else None
    return _cells_of(nodes[column])[row].span


def how_to_keep(nodes: Mapping[str, Node], column: str, typed: str, place: str) -> str:
    """Say what to write in a cell for it to be read as this value, given its column's `unit`."""
    data, new = _data_of(nodes[column]), _parsed(typed)
    if not data:  # the graph does not keep the unit of a column that has formulas
        return f"Make the cell at {place} come to {typed}"
    if data.unit != 1 and isinstance(new, tree.Number):
        typed = full_digits(new.value / data.unit, digits=14)
    return f"Put {typed} in {place}"


def try_cell(nodes: dict[str, Node], cell: TrialCell, other_filings: Sequence[str]) -> None:
    """Put a value in a cell, for all that reads it: a sort, a scenario's copy, or another table of the same file."""
    row = _row(nodes, cell.column, cell.key)
    if row is None or place_of_cell(nodes, cell.column, cell.key) is None:
        raise refuse(f"`{cell.column}` has no input or selection for {cell.key}")
    typed = _parsed(cell.typed)
    if not isinstance(typed, tree.Number | tree.Text | tree.Constant):
        hint = 'text goes in quotes, as in "Alder"'
        raise refuse("a cell takes a plain value here, and not a formula", typed.span, hint)
    value, data = literal_value(typed), _data_of(nodes[cell.column])
    ours = [node for node in nodes.values() if not any(lies_in(node.name, name) for name in other_filings)]
    if data:
        _refuse_key(ours, data, row)
        nodes |= _rewritten(ours, lambda part: _tried_data(part, data, row, Literal(typed.span, value)))
        return
    old = _cells_of(nodes[cell.column])[row]
    if selection := _selection(nodes, old):
        for node in ours:
            if node.role is Role.JUDGMENT and node.span == selection.span:
                nodes[node.name] = replace(node, formula=Literal(node.span, value), because=TRIAL_REASON)
    else:
        new = Literal(old.span, value)
        nodes |= _rewritten(
            ours, lambda part: new if isinstance(part, Literal) and part.span == old.span else part
        )


def _parsed(typed: str) -> tree.Expression:
    return parse_expression(Span(Source("the value", typed), 0, len(typed)))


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


def _rewritten(nodes: Sequence[Node], change: Callable[[Formula], Formula]) -> dict[str, Node]:
    """Return the nodes in which `change` alters any literal or data. What they shared, they still share."""
    leaves = {node.name: [p for p in node.formula.walk() if isinstance(p, Literal | Data)] for node in nodes}
    changes = {leaf: new for some in leaves.values() for leaf in some if (new := change(leaf)) is not leaf}

    def rewritten(formula: Formula) -> Formula:
        return changes[formula] if formula in changes else formula.rebuilt(rewritten)

    return {
        node.name: replace(node, formula=rewritten(node.formula))
        for node in nodes
        if not changes.keys().isdisjoint(leaves[node.name])
    }


def _same_row(other: Data, data: Data, row: int) -> int | None:
    """Return where `other` has the cell that `data` has in this row, if it reads that cell."""
    if data.file is None:
        return row if other.cells[row : row + 1] == data.cells[row : row + 1] else None
    is_same_column = (other.file, other.sheet, other.letter) == (data.file, data.sheet, data.letter)
    number = data.row_numbers[row]
    return other.row_numbers.index(number) if is_same_column and number in other.row_numbers else None


def _refuse_key(nodes: Sequence[Node], data: Data, row: int) -> None:
    for node in nodes:
        other = _data_of(node)
        rows = other.value.rows if other else None
        if other and rows and node.word in rows.words and _same_row(other, data, row) is not None:
            raise refuse(f"this cell names a row of `{node.table}`, so it cannot be tried")


def _tried_data(other: Formula, data: Data, row: int, literal: Literal) -> Formula:
    """Return a column with the tried cell as that column would read it. Any other formula stays as it is."""
    if not isinstance(other, Data) or (place := _same_row(other, data, row)) is None:
        return other
    new, kind = literal.value, other.value.kind
    if not new.is_blank:
        _refuse_misfit(data.value, literal)
        if kind is not data.value.kind and not (kind.is_number and data.value.kind.is_number):
            raise refuse("another table reads this cell as a different type, so it cannot be tried")
    cells, pattern = other.value.cells.copy(), other.value.format
    cells[0, place] = new.cells[0, 0]
    are_percentages = kind is Kind.PERCENT and data.value.kind is Kind.PERCENT
    if other.unit != data.unit and not are_percentages:
        cells[0, place] *= other.unit / data.unit
    elif new.kind is kind and new.format and pattern and decimals_of(new.format) > decimals_of(pattern):
        pattern = new.format
    return replace(other, value=replace(other.value, cells=cells, format=pattern))


def _refuse_misfit(column: Value, literal: Literal) -> None:
    """Refuse a value of another kind than its column's. A column of numbers may be shown as percentages."""
    kinds = {column.kind, literal.value.kind}
    if len(kinds) > 1 and not (Kind.PLAIN in kinds and all(kind.is_number for kind in kinds)):
        example = next((item for item in column.items() if item is not None), None)
        hint = f"write it as the others are written, such as {format_value(example, column.display)}"
        message = f"this column holds a {column.kind}, and this is a {literal.value.kind}"
        raise refuse(message, literal.span, hint)
