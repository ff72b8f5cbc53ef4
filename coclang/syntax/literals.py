"""Numbers, dates and text as they are typed."""

import math
import re
from datetime import date
from decimal import Decimal

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.syntax import tree

_SUFFIXES = {"%": 2, "bp": 4}
_LONGEST_NUMBER = 400
_QUOTE = re.compile(r'\\"|""')


def number(span: Span) -> tree.Number:
    digits = re.sub("[$,_]", "", span.text)
    kind, shift = Kind.MONEY if span.text.startswith("$") else Kind.PLAIN, 0
    for suffix, places in _SUFFIXES.items():
        if digits.endswith(suffix):
            digits, kind, shift = digits.removesuffix(suffix), Kind.PERCENT, places
    if len(digits) > _LONGEST_NUMBER or re.search(r"[eE][+-]?\d{4}", digits):
        raise _out_of_range(span)
    # Scaling in decimal makes 4.5% the same float as 0.045.
    exact = Decimal(digits).scaleb(-shift)
    if math.isinf(exact) or (exact and not float(exact)):
        raise _out_of_range(span)
    return tree.Number(span, float(exact), kind, max(-int(exact.as_tuple().exponent), 0))


def _out_of_range(span: Span) -> CoclangError:
    return refuse("this number is too large or too small to calculate with", span)


def refuse_bracketed_amount(cell: tree.Expression) -> None:
    """Refuse a cell such as (5%), which is negative to an accountant and positive in a formula."""
    if isinstance(cell, tree.Number) and (match := re.fullmatch(r"\( *([$.\d]\S*) *\)", cell.span.text)):
        hint = f"write -{match[1]}, or {match[1]} if it is positive"
        raise refuse("brackets do not make a number negative", cell.span, hint)


def day(span: Span) -> tree.Constant:
    try:
        return tree.Constant(span, date.fromisoformat(span.text))
    except ValueError:
        hint = "write a date as year-month-day; to subtract, put spaces around the minus signs"
        raise refuse(f"there is no date {span.text}", span, hint) from None


def inside_quotes(span: Span) -> Span:
    quotes = 3 if span.text.startswith('"""') else 1
    return Span(span.source, span.start + quotes, span.end - quotes)


def unquote(piece: str, literal: Span) -> str:
    """Unescape a piece of a text literal. Outside triple quotes, a quote is doubled or follows a backslash."""
    return piece if literal.source.text.startswith('"""', literal.start) else _QUOTE.sub('"', piece)


def text(span: Span) -> tree.Text:
    return tree.Text(span, unquote(inside_quotes(span).text, span))
