"""The text of Excel formulas.

A missing value is an empty cell, or the text "". Excel would take the first for zero and trip over the second,
so an expression carries its `gaps`: the tests that say it is missing. They become one `IF` around the whole cell.

No cell has an address until the sheets are laid out. Until then a reference is a token that names an area.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.reading.expressions import OPERATORS, Precedence

_DAY_ZERO = date(1899, 12, 30).toordinal()
# The first that Excel counts rightly: it has no earlier year, and its 1900 has a February 29.
FIRST_DAY = date(1900, 3, 1)

# An area's number, then which of its cells: see the functions that make tokens, below.
TOKEN = re.compile(r"\x01(?P<area>\d+)(?P<form>[cr*]|w(?P<width>\d+):|s(?P<length>\d+):)(?P<place>\d*)\x02")

# Excel limits a formula's texts to 255 characters, and XlsxWriter rewrites any that look like formulas.
_QUOTABLE = re.compile(r"(?!.*_x)[^\x00-\x1f(:{}]{0,120}")


@frozen(slots=True)
class Expr:
    text: str
    rank: Precedence = Precedence.ATOM
    gaps: tuple[str, ...] = ()
    gives_blank: bool = False  # the text itself comes to "" where it is missing
    is_literal: bool = False

    @property
    def closed(self) -> str:
        """Text that comes to "" where the value is missing."""
        if not self.gaps or self.gives_blank:
            return self.text
        return f'IF({self.is_missing},"",{self.text})'

    @property
    def is_missing(self) -> str:
        return self.gaps[0] if len(self.gaps) == 1 else f"OR({','.join(self.gaps)})" if self.gaps else "FALSE"

    @property
    def is_reference(self) -> bool:
        return TOKEN.fullmatch(self.text) is not None

    def within(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"

    def lacking(self, gaps: Iterable[str]) -> Expr:
        """Return it made missing under these tests as well."""
        first = Expr("", gaps=tuple([gap for gap in dict.fromkeys(gaps) if gap not in self.gaps]))
        if not first.gaps:
            return self
        if any("(" in gap for gap in self.gaps):
            # Its own test does some work, which might fail for want of the same values.
            return perhaps_blank(f'IF({first.is_missing},"",{self.closed})')
        return Expr(self.text, self.rank, (*first.gaps, *self.gaps))


MISSING = Expr('""', gaps=("TRUE",), gives_blank=True)
UNAVAILABLE = Expr("NA()")


def gaps_of(parts: Iterable[Expr]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(gap for part in parts for gap in part.gaps))


def if_given(cell: Expr, *arguments: Expr) -> Expr:
    """Return `cell`, made missing wherever one of the arguments is."""
    return cell.lacking(gaps_of(arguments))


def _built(text: str, rank: Precedence, parts: Iterable[Expr]) -> Expr:
    gaps = gaps_of(parts)
    return MISSING if "TRUE" in gaps else Expr(text, rank, gaps)


def filled(template: str, *parts: Expr, rank: Precedence = Precedence.ATOM) -> Expr:
    """Fill a template such as `ROUND({},2)`. It is missing where any part is. Parts get no brackets."""
    return _built(template.format(*[part.text for part in parts]), rank, parts)


def infix(left: Expr, operator: str, right: Expr) -> Expr:
    """Join two operands. Excel works `^` from the left, and a sign before it, so its operands are bracketed."""
    rank = OPERATORS.get(operator, Precedence.COMPARISON)
    on_left = rank if rank in (Precedence.SUM, Precedence.PRODUCT) else rank + 1
    second = f"({right.text})" if rank is Precedence.SUM and right.text[0] == "-" else right.within(rank + 1)
    return _built(f"{left.within(on_left)}{operator}{second}", rank, (left, right))


def negated(part: Expr) -> Expr:
    text = f"-{part.within(Precedence.ATOM)}"
    return Expr(text, Precedence.PRODUCT, part.gaps, is_literal=part.is_literal and not part.gaps)


def bracketed(part: Expr) -> Expr:
    return Expr(part.within(Precedence.ATOM), gaps=part.gaps)


def perhaps_blank(text: str, is_possible: bool = True) -> Expr:
    """Return text that comes to "" by itself, where it is missing."""
    return Expr(text, gaps=(f'{text}=""',), gives_blank=True) if is_possible else Expr(text)


def chosen(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if condition.text in ("TRUE", "FALSE") and not condition.gaps:
        return then if condition.text == "TRUE" else otherwise
    text = f"IF({condition.text},{then.closed},{otherwise.closed})"
    return perhaps_blank(text, bool(then.gaps or otherwise.gaps)).lacking(condition.gaps)


def serial(day: date) -> int:
    return day.toordinal() - _DAY_ZERO


def is_quotable(text: str) -> bool:
    return _QUOTABLE.fullmatch(text) is not None


def literal(item: Scalar, kind: Kind = Kind.PLAIN) -> Expr:
    if item is None:
        return replace(MISSING, is_literal=True)
    if isinstance(item, bool):
        text = str(item).upper()
    elif isinstance(item, str):
        text = '"{}"'.format(item.replace('"', '""'))
    elif isinstance(item, date):
        text = str(serial(item)) if item < FIRST_DAY else f"DATE({item.year},{item.month},{item.day})"
    else:
        text = _number(float(item), kind)
    return Expr(text, Precedence.PRODUCT if text[0] == "-" else Precedence.ATOM, is_literal=True)


def _number(number: float, kind: Kind) -> str:
    if number and not 1e-9 <= abs(number) < 1e15:
        return repr(number).upper()
    digits = Decimal(repr(number + 0.0))
    if kind is Kind.PERCENT:
        return f"{digits.scaleb(2).normalize():f}%"
    return f"{digits.normalize():f}"


def cell_token(area: int, index: int) -> str:
    return f"\x01{area}c{index}\x02"


def range_token(area: int, lane: int, width: int = 1) -> str:
    return f"\x01{area}r{lane}\x02" if width == 1 else f"\x01{area}w{width}:{lane}\x02"


def span_token(area: int, index: int, length: int) -> str:
    return f"\x01{area}s{length}:{index}\x02"


def whole_token(area: int) -> str:
    return f"\x01{area}*\x02"
