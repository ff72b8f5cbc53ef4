"""Rows typed between bars in a filing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from coclang.base.diagnostics import Related, refuse
from coclang.base.formats import decimals_needed, format_showing, looks_like_years
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.base.words import counted
from coclang.data import column_name
from coclang.graph.formulas import Data
from coclang.kernel.cells import encode_all, kind_of
from coclang.kernel.values import Value
from coclang.syntax import tree


def headers(rows: Sequence[tree.Row]) -> list[tree.Name]:
    first, words = rows[0], {}
    for cell in first.cells:
        if not isinstance(cell, tree.Name | tree.Text | tree.Number):
            raise refuse("the first row of a table names its columns", cell.span)
        word = cell.word if isinstance(cell, tree.Name) else column_name(cell.span.text.strip('"'))
        if word in words:
            raise refuse(f"two columns are named `{word}`", cell.span)
        words[word] = tree.Name(cell.span, word)
    if not any(isinstance(cell, tree.Name) for cell in first.cells):
        raise refuse(
            "the first row of a table names its columns", first.span, "add a row such as `| company | beta |`"
        )
    for row in rows[1:]:
        if len(row.cells) != len(words):
            message = f"this row has {counted(len(row.cells), 'cell')}, and the first has {len(words)}"
            raise refuse(message, row.span, related=[Related(first.span, "its columns")])
    return list(words.values())


def as_meant(cell: tree.Expression, unit: tree.Number | None) -> tree.Expression:
    """Return a typed cell as it is meant: `0005` is a code, and a bare number is in the column's unit."""
    if isinstance(cell, tree.Selected):
        indicated = (
            as_meant(cell.indicated, unit) if isinstance(cell.indicated, tree.Number) else cell.indicated
        )
        return replace(cell, value=as_meant(cell.value, unit), indicated=indicated)
    if re.fullmatch(r"0\d+", cell.span.text):
        return tree.Text(cell.span, cell.span.text)
    if unit and isinstance(cell, tree.Number) and cell.kind is not Kind.PERCENT:
        value = float(Decimal(repr(cell.value)) * Decimal(repr(unit.value)))
        kind = cell.kind if unit.kind is Kind.PLAIN else unit.kind
        return replace(
            cell, value=value, kind=kind, decimals=max(cell.decimals + unit.decimals, decimals_needed(value))
        )
    if unit and not isinstance(cell, tree.Number | tree.Text | tree.Constant):
        raise refuse(
            "it is not clear whether `unit` applies to this formula",
            cell.span,
            f"remove `unit {unit.span.text}`, and write every cell of the column in full",
        )
    return cell


def as_data(span: Span, cells: Sequence[tree.Expression], is_key: bool) -> Data | None:
    """Return typed cells as data, or None unless every cell is a plain value and all are of one kind."""
    if not all(isinstance(cell, tree.Number | tree.Text | tree.Constant) for cell in cells):
        return None
    texts = [cell for cell in cells if isinstance(cell, tree.Text)]
    if texts and (is_key or any(text.span.text.isdigit() for text in texts)):
        cells = [
            tree.Text(cell.span, cell.span.text) if isinstance(cell, tree.Number) else cell for cell in cells
        ]
    items = [cell.value for cell in cells if isinstance(cell, tree.Number | tree.Text | tree.Constant)]
    kinds = {kind_of(item) for item in items if item is not None}
    if len(kinds) > 1:
        return None
    value = Value(encode_all(items)[np.newaxis], kinds.pop() if kinds else Kind.PLAIN)
    if numbers := [cell for cell in cells if isinstance(cell, tree.Number)]:
        kind = next(
            (kind for kind in (Kind.MONEY, Kind.PERCENT) if any(cell.kind is kind for cell in numbers)),
            Kind.PLAIN,
        )
        decimals = max(cell.decimals for cell in numbers)
        pattern = format_showing(kind, decimals, grouped=not looks_like_years(cell.value for cell in numbers))
        in_percents = kind is Kind.PERCENT and all(
            cell.kind is kind or abs(cell.value) < 1 for cell in numbers
        )
        value = replace(value, kind=kind, format=pattern, in_percents=in_percents)
    return Data(span, value, cells=[cell.span for cell in cells])
