"""Columns of numbers, and the decimal mark that a file uses."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.formats import decimals_needed, format_showing, looks_like_years
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.data.cells import Shape
from coclang.data.numbers import Spelling, possible_marks, spelling
from coclang.data.raw import RawColumn, Typed
from coclang.data.warnings import doubts_about_numbers

_MARK_NAMES = {".": "point", ",": "comma"}
_MOST_PLACES = 9  # more than this is a calculation's noise, not a choice of digits


@frozen
class DecimalMark:
    mark: str
    is_certain: bool


def is_code_name(name: str) -> bool:
    return name.rpartition("_")[2] in ("code", "id", "zip", "cusip", "naic", "naics", "sic")


def number_shapes(column: RawColumn) -> set[Shape]:
    """The shapes that are numbers under one decimal mark or the other."""
    return {shape for shape in column.present if isinstance(shape, Spelling) or possible_marks(shape)}


def decimal_mark(columns: Sequence[RawColumn], stated: str | None) -> DecimalMark:
    """Choose the mark that most cells call for. Keys have no say, since 2.1 may be a line of a statement."""
    if stated is not None:
        if stated not in _MARK_NAMES:
            raise refuse(f'"{stated}" cannot be a decimal mark', None, 'write `decimal "."` or `decimal ","`')
        return DecimalMark(stated, True)
    votes: Counter[str] = Counter()
    for column in columns:
        if not column.is_key and column.request.type in (None, "number") and not is_code_name(column.name):
            votes += _votes(column)
    if votes[","] > votes["."]:
        # One mistyped 12,34 must not turn every 1,234 into a fraction.
        return DecimalMark(",", votes[","] > 1 or columns[0].grid.delimiter == ";")
    return DecimalMark(".", votes["."] > 0)


def _votes(column: RawColumn) -> Counter[str]:
    votes: Counter[str] = Counter()
    numbers = number_shapes(column)
    if 2 * column.count(numbers) >= column.count(column.present):
        for shape in numbers:
            if isinstance(shape, str):
                marks = possible_marks(shape)
                votes["." if marks == ".," and shape.startswith("$") else marks] += column.present[shape]
    return votes


def read_numbers(column: RawColumn, decimal: DecimalMark) -> Typed:
    if column.is_key and column.table.decimal is None:
        votes = _votes(column)
        if votes["."] or votes[","]:
            decimal = DecimalMark("," if votes[","] > votes["."] else ".", True)
    spellings = _spellings(column, decimal)
    request = column.request
    unit = None if request.unit is None else Decimal(repr(request.unit)).normalize()
    values = [
        form.read(cell, unit) if form else None
        for cell, form in zip(column.cells, map(spellings.get, column.shapes), strict=True)
    ]
    numbers = [value for value in values if value is not None]
    if not all(map(math.isfinite, numbers)):
        positions = [at for at, value in enumerate(values) if value and not math.isfinite(value)]
        raise CoclangError(
            column.error(positions, f"{column.holds(positions[0])}, which is too large a number")
        )
    percentages = {shape for shape, form in spellings.items() if form.is_percentage}
    # A zero is the same in any unit.
    others = [at for at, shape in enumerate(column.shapes) if values[at] and shape not in percentages]
    kind = _kind(column, spellings, is_percentages=bool(percentages) and not others)
    return Typed(
        kind,
        values,
        _format(column, kind, spellings, unit, numbers),
        in_percents=kind is Kind.PERCENT or all(abs(values[at] or 0) < 1 for at in others),
        warnings=tuple(doubts_about_numbers(column, kind, values, others if percentages else [])),
    )


def _spellings(column: RawColumn, decimal: DecimalMark) -> dict[Shape, Spelling]:
    found = {
        shape: shape if isinstance(shape, Spelling) else spelling(shape, decimal.mark)
        for shape in column.present
    }
    if positions := column.positions([shape for shape, form in found.items() if form is None]):
        raise _not_numbers(column, positions, decimal.mark)
    if not decimal.is_certain and (positions := column.positions(_two_way_shapes(column, decimal.mark))):
        cell = column.cells[positions[0]]
        message = f"{column.holds(positions[0])}, where the {_MARK_NAMES[',' if ',' in cell else '.']} "
        message += "could mark either thousands or decimals"
        hint = 'add `decimal "."` to the table if a half is written 0.5, or `decimal ","` if it is 0,5'
        raise CoclangError(column.error(positions[:1], message, hint))
    spellings = {shape: form for shape, form in found.items() if form}
    _check_symbols(column, spellings)
    return spellings


def _not_numbers(column: RawColumn, positions: list[int], mark: str) -> CoclangError:
    start = column.holds(positions[0])
    if other := possible_marks(str(column.shapes[positions[0]])):
        message = f"{start}, which is not a number where the decimal mark is a {_MARK_NAMES[mark]}"
        hint = f'correct it, or if the whole file is written so, add `decimal "{other}"` to the table'
    elif re.fullmatch(r"[$€£¥] *-", column.cells[positions[0]]):
        message = f"{start}, which is how Excel's Accounting format writes a zero"
        hint = "write 0, or read the workbook itself, which has the number"
    else:
        message = f"{start}, which is not a number"
        hint = f"correct it or write n/a; if the column is not numbers, {column.statement('type text')}"
    return CoclangError(column.error(positions, message, hint))


def _two_way_shapes(column: RawColumn, mark: str) -> list[str]:
    """Return the shapes, such as 9,999, that neither the file's other numbers nor its delimiter settle."""
    written = [shape for shape in column.present if isinstance(shape, str)]
    both = [shape for shape in written if possible_marks(shape) == ".," and re.search("[.,]", shape)]
    if mark == "," or column.grid.delimiter == ";":
        return both
    if column.grid.delimiter == ",":
        return []
    # Factors such as 1.077 are common; beside 950, though, 1.077 may well be a thousand and more.
    has_hundreds = any(re.fullmatch(r"-?\d{2,3}", shape) for shape in written)
    return [shape for shape in both if "," in shape or has_hundreds]


def _check_symbols(column: RawColumn, spellings: dict[Shape, Spelling]) -> None:
    def first(symbols: Sequence[str]) -> list[int]:
        return column.positions([shape for shape, form in spellings.items() if form.symbol in symbols])[:1]

    currencies = sorted(
        {form.symbol for form in spellings.values() if form.symbol and not form.is_percentage}
    )
    if len(currencies) > 1:
        one, other = first(currencies[:1]), first(currencies[1:])
        message = f"{column.holds(other[0])}, in another currency than {column.mention(one[0])}"
        raise CoclangError(column.error(other, message, "convert the column to one currency"))
    unit = column.request.unit_kind
    if at_odds := first({Kind.PERCENT: currencies, Kind.MONEY: ["%", "bp"]}.get(unit, [])):
        message = f"{column.holds(at_odds[0])}, but the column's `unit` is a {unit}"
        raise CoclangError(column.error(at_odds, message))


def _kind(column: RawColumn, spellings: dict[Shape, Spelling], is_percentages: bool) -> Kind:
    if column.request.unit_kind is not Kind.PLAIN:
        return column.request.unit_kind
    if is_percentages:
        return Kind.PERCENT
    return Kind.MONEY if {form.symbol for form in spellings.values()} - {""} == {"$"} else Kind.PLAIN


def _format(
    column: RawColumn,
    kind: Kind,
    spellings: dict[Shape, Spelling],
    unit: Decimal | None,
    numbers: list[float],
) -> str | None:
    if not numbers:
        return None
    scaling = -int(unit.as_tuple().exponent) if unit else 0
    shown = [
        form.places + (0 if form.is_percentage else scaling)
        for form in spellings.values()
        if form.places is not None
    ]
    if len(shown) < len(spellings):
        shown += map(decimals_needed, set(numbers))
    if max(shown) > _MOST_PLACES:
        return None
    is_label = column.is_key or is_code_name(column.name) or looks_like_years(numbers)
    return format_showing(kind, max(shown), grouped=not is_label)
