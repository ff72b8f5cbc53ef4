"""Deciding what a column holds: numbers, dates, conditions or text."""

import re

from coclang.base.diagnostics import CoclangError
from coclang.base.kinds import Kind
from coclang.data.cells import MISSING_UNLESS_KEY, NO_RESULT, is_missing, is_spreadsheet_error
from coclang.data.date_columns import holds_dates, read_dates
from coclang.data.number_columns import DecimalMark, is_code_name, number_shapes, read_numbers
from coclang.data.raw import RawColumn, Typed

_CONDITIONS = {"true": True, "false": False}
_CODE = re.compile(r"0\d+|\d{17,}")  # a number would lose its zeros, or its last digits
_LIST_OF_CODES = re.compile(r"\d[\d.]{0,9}(, (?!\d{3}\b)\d[\d.]{0,9})+")
_MISTYPED_DIGITS = re.compile(r"(?=.*\d.*\d)[\dOolI]{3,8}")


def read_column(column: RawColumn, decimal: DecimalMark) -> Typed:
    """Decide a column's type and convert its cells. Raises `CoclangError` if it cannot be trusted."""
    _refuse_failed_formulas(column)
    stated = column.request.type or ("number" if column.request.unit is not None else None)
    if stated == "text":
        return _read_text(column)
    if stated == "date" or (stated is None and holds_dates(column)):
        return read_dates(column)
    if stated == "number" or _holds_numbers(column):
        return read_numbers(column, decimal)
    if (
        not column.is_key
        and column.present
        and all(str(shape).lower() in _CONDITIONS for shape in column.present)
    ):
        return Typed(Kind.CONDITION, [_CONDITIONS.get(cell.lower()) for cell in column.cells])
    return _read_text(column)


def _refuse_failed_formulas(column: RawColumn) -> None:
    if NO_RESULT in column.present:
        positions = column.positions([NO_RESULT])
        message = (
            f"cell {column.address(positions[0])} of {column.grid.name} has a formula with no stored result"
        )
        raise CoclangError(column.error(positions, message, "open the workbook, recalculate it and save it"))
    failed = [shape for shape in column.present if isinstance(shape, str) and is_spreadsheet_error(shape)]
    if positions := column.positions(failed):
        message = f"{column.holds(positions[0])}, a spreadsheet's error"
        raise CoclangError(
            column.error(positions, message, "fix the formula, or write n/a if there is no value")
        )


def _holds_numbers(column: RawColumn) -> bool:
    if not column.present:
        return all(is_missing(cell, MISSING_UNLESS_KEY | {"N/M"}) for cell in set(column.cells))
    numbers = number_shapes(column)
    others = [str(shape) for shape in column.present if shape not in numbers]
    written = [shape for shape in numbers if isinstance(shape, str)]
    if any(map(_CODE.fullmatch, written)) and (column.is_key or all(map(str.isalnum, written))):
        return False
    if column.is_key or is_code_name(column.name):
        return not others
    return column.count(numbers) >= column.count(others) and not any(map(_LIST_OF_CODES.fullmatch, others))


def _read_text(column: RawColumn) -> Typed:
    is_literal = column.is_key or column.request.type == "text"
    words = frozenset() if is_literal else MISSING_UNLESS_KEY
    absent = {shape for shape in set(column.shapes) if isinstance(shape, str) and is_missing(shape, words)}
    values = [
        None if shape in absent else str(cell)
        for cell, shape in zip(column.cells, column.shapes, strict=True)
    ]
    if column.request.type is None and (positions := _mistyped_keys(column)):
        message = f"{column.holds(positions[0])}, which has a letter where the other keys have digits"
        hint = f"correct it, or if the keys are codes, {column.statement('type text')}"
        return Typed(Kind.TEXT, values, warnings=(column.warning(positions, "mistyped key", message, hint),))
    return Typed(Kind.TEXT, values)


def _mistyped_keys(column: RawColumn) -> list[int]:
    numbers = number_shapes(column) if column.is_key else set()
    if not numbers:
        return []
    others = [str(shape) for shape in column.present if shape not in numbers]
    return column.positions(others) if all(map(_MISTYPED_DIGITS.fullmatch, others)) else []
