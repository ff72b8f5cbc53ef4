"""The ways that a number is written: `1,250.50`, `$(1.250,50)`, `−2.0%`, `25bp`.

A column is read by shape, a cell's text with 1 to 9 all written as 9. Two hundred thousand cells have a
handful of shapes, so each is parsed once.
"""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache

from coclang.base.frozen import frozen

LONGEST_FIGURE = 64

_MINUS = r"\-\u2212\u2010-\u2013"
_NUMBER = re.compile(
    rf"(?P<before>(?:[(+$€£¥ {_MINUS}]|US\$|USD)*)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?\.?)(?P<exponent>[eE][-+]?\d{1,3})?"
    rf"(?P<after>(?:[)%$€£¥ {_MINUS}]|bps?|USD)*)",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}'’ ])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        rf"(?:[{mark}](?P<fraction>\d*))?"
    )
    for mark, group in ((".", ","), (",", r"\."))
}
_TO_PYTHON = {".": str.maketrans("", "", ",'’ "), ",": str.maketrans(",", ".", ".'’ ")}
_SIGNS = re.compile(r"(?P<minus>-\||\|-|\(\|\))|\+?\|")
_SYMBOL = re.compile(r"US\$|USD|bps?|[%$€£¥]")
_SYMBOLS = {"US$": "$", "USD": "$", "bps": "bp"}
_SHIFTS = {"%": -2, "bp": -4}


@frozen(slots=True)
class Spelling:
    """How to get a number out of any cell of one shape."""

    symbol: str = ""  # %, bp or a currency
    places: int | None = None  # decimals shown, in base units; None where the file does not say
    shift: int = 0  # the power of ten that the symbol stands for
    sign: str = ""
    start: int = 0
    end: int | None = None
    mark: str = ""  # the decimal mark, where the digits are not as Python writes them

    @property
    def is_percentage(self) -> bool:
        return self.symbol in _SHIFTS

    def read(self, cell: str, unit: Decimal | None = None) -> float:
        digits = cell[self.start : self.end]
        text = self.sign + (digits.translate(_TO_PYTHON[self.mark]) if self.mark else digits)
        # Scaled in decimal, so that 11.2% is the very float that 0.112 is.
        if self.shift:
            return float(Decimal(text).scaleb(self.shift)) + 0.0
        if unit is None or self.is_percentage:
            return float(text) + 0.0
        return float(Decimal(text) * unit) + 0.0


@lru_cache(maxsize=2**14)
def spelling(shape: str, mark: str) -> Spelling | None:
    """How cells of a shape are read when `mark` is the decimal mark; None if they are not numbers."""
    parts = _NUMBER.fullmatch(shape) if len(shape) <= LONGEST_FIGURE else None
    digits = parts and _DIGITS[mark].fullmatch(parts["digits"])
    if not parts or not digits:
        return None
    around = re.sub(f"[{_MINUS}]", "-", f"{parts['before']}|{parts['after']}").replace(" ", "")
    symbols = [_SYMBOLS.get(symbol, symbol) for symbol in _SYMBOL.findall(around)]
    signs = _SIGNS.fullmatch(_SYMBOL.sub("", around))
    if not signs or len(symbols) > 1:
        return None
    symbol = "".join(symbols)
    shift = _SHIFTS.get(symbol, 0)
    return Spelling(
        symbol=symbol,
        places=None if parts["exponent"] else len(digits["fraction"] or "") - shift,
        shift=shift,
        sign="-" if signs["minus"] else "",
        start=parts.start("digits"),
        end=parts.start("after"),
        mark="" if parts["digits"].translate(_TO_PYTHON[mark]) == parts["digits"] else mark,
    )


def possible_marks(shape: str) -> str:
    """The decimal marks under which a shape is a number: both for `9,999`, and only `,` for `9,9`."""
    return "".join(mark for mark in ".," if spelling(shape, mark))
