"""What a cell's number format says of it, and the format as a filing would write it."""

import re
from functools import cache

from openpyxl.styles.numbers import is_date_format

from coclang.base.formats import format_fault, number_format
from coclang.base.kinds import Kind
from coclang.importing.workbook import Cell

_FIRST_DAY, _LAST_DAY = 61, 2_950_000  # Excel counts a February 29, 1900, so it is a day out before that
_DECORATION = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_PLAIN = re.compile(r"[#0,.%$();E+-]+")


@cache
def _shows_date(pattern: str) -> bool:
    return bool(is_date_format(pattern) and re.search("[dy]|mmm", _DECORATION.sub("", pattern).lower()))


def is_day(serial: object) -> bool:
    return type(serial) is float and serial.is_integer() and _FIRST_DAY <= serial <= _LAST_DAY


def is_date(cell: Cell) -> bool:
    return _shows_date(cell.format) and (cell.value is None or is_day(cell.value))


@cache
def number_kind(pattern: str) -> Kind:
    positive = pattern.split(";")[0]
    if "%" in _DECORATION.sub("", positive):
        return Kind.PERCENT
    return Kind.MONEY if "$" in re.sub(r"\[\$(?!\$)[^\]]*\]", "", positive) else Kind.PLAIN


def shows_amount(pattern: str) -> bool:
    return number_kind(pattern) is not Kind.PLAIN


@cache
def written_format(pattern: str, kind: Kind) -> str | None:
    """Return a format without Excel's padding, colors and locales, or None if it says nothing of this kind."""
    if kind is Kind.DATE:
        plain = re.sub(r'\[[^\]]*\]|[\\"]', "", pattern.split(";")[0])
        return plain if _shows_date(pattern) and not format_fault(plain, kind) else None
    digits = _DECORATION.sub("", pattern.split(";")[0])
    if not kind.is_number or not re.search("[#0]", digits) or is_date_format(pattern):
        return None
    if _PLAIN.fullmatch(pattern) and not format_fault(pattern, kind):
        return pattern
    decimals = re.search(r"\.([0#]*)", digits)
    return number_format(number_kind(pattern), len(decimals[1]) if decimals else 0, grouped="," in digits)


def literal_kind(pattern: str | None) -> Kind:
    """Return how to write a number that is shown in some format: as a percentage, in dollars or plain."""
    return number_kind(pattern) if pattern else Kind.PLAIN
