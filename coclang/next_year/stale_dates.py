"""Typed years and dates that did not advance with the filing."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.base.words import join
from coclang.evaluate import Compilation
from coclang.next_year.items import Finding, ItemKind
from coclang.next_year.pair import Pair
from coclang.next_year.statements import statements_in_force
from coclang.syntax import tokens, tree

# A year further back than this, such as the first of a long history, is taken to be meant to stay.
_RECENT_YEARS = 5
_YEAR = re.compile(r"(?<![\w$.,])(?:[A-Z]{1,2})?((?:19|20)\d\d)(?![\d%]|[.,]\d)")
_FIGURES = re.compile(r"\{[^{}]*\}")
_AROUND = 30  # letters quoted on either side of a year

_UNDATED = (tree.Tie, tree.Accept, tree.Use, tree.Extends, tree.Attach, tree.Remove)


@frozen
class _Typed:
    span: Span
    years: tuple[int, ...]
    quoted: str
    key: tuple[str, ...]  # the same in both filings if it stayed


def stale_dates(pair: Pair) -> Iterator[Finding]:
    """Find each recent year that stands just as it did. One text that is typed in many places is one item."""
    if not (year := pair.year_left):
        return
    earlier = {typed.key for typed in _typed_in(pair.old)}
    places: dict[tuple[str, ...], list[_Typed]] = {}
    for typed in _typed_in(pair.new):
        if typed.key in earlier and year - _RECENT_YEARS <= max(typed.years) <= year + _RECENT_YEARS:
            places.setdefault(typed.key, []).append(typed)
    for key, (first, *others) in places.items():
        lines = [f"{one.span.source.name}:{one.span.line}" for one in others]
        also = f" (also at {join(lines, most=3)})" if others else ""
        message = f"{first.quoted} did not advance{also}"
        yield Finding(ItemKind.DATE, first.span, message, key)


def _typed_in(compilation: Compilation) -> Iterator[_Typed]:
    """Yield the years and dates in the texts and formulas of a filing. The rows of a typed table are data."""
    for statement, skipped in statements_in_force(compilation):
        if isinstance(statement, _UNDATED):
            continue
        parts = list(statement.walk())
        skipped = [*skipped, *(part.span for part in parts if isinstance(part, (*_UNDATED, tree.Row)))]
        skipped += [
            part.origin.span
            for part in parts
            if isinstance(part, tree.Table) and isinstance(part.origin, tree.Text)
        ]
        found = [*_in_texts(statement.span), *_in_formulas(statement)]
        for typed in sorted(found, key=lambda typed: typed.span.start):
            if not any(span.start <= typed.span.start < span.end for span in skipped):
                yield typed


def _in_texts(span: Span) -> Iterator[_Typed]:
    for word in tokens.tokenize(span) if _YEAR.search(span.text) else ():
        if word.type != "STRING":
            continue
        # Blanks of the same length keep each year's place.
        text = _FIGURES.sub(lambda figure: "_" * len(figure[0]), str(word))
        for clause in re.finditer(r"(?:[^.?!]|[.?!](?!\s+[A-Z]))+", text):
            if years := list(_YEAR.finditer(clause[0])):
                start = word.span.start + clause.start()
                whole = " ".join(word[clause.start() : clause.end()].strip('"').split())
                place = Span(span.source, start + years[0].start(), start + years[-1].end())
                typed = tuple(int(year[1]) for year in years)
                yield _Typed(place, typed, f"“{_excerpt(whole, years[-1][0])}”", ("text", whole))


def _excerpt(text: str, year: str) -> str:
    """Return the whole words of a text that lie near a year."""
    at = text.rindex(year)
    start = text.rfind(" ", 0, max(at - 2 * _AROUND, 0)) + 1
    end = text.find(" ", at + _AROUND)
    return ("…" if start else "") + (text[start:] if end < 0 else f"{text[start:end]}…")


def _in_formulas(part: tree.Syntax, line: str = "") -> Iterator[_Typed]:
    """Yield each date, and each whole number that reads as a year, with the name of the line that holds it."""
    if isinstance(part, tree.Line | tree.Table):
        line = f"{line}.{part.path.dotted}"
    is_range = isinstance(part, tree.Operation) and part.operator == ".."
    items = part.operands if isinstance(part, tree.Operation) and is_range else (part,)
    if year := _year_of(items[-1]):
        yield _Typed(
            part.span, (year,), f"`{part.span.text}`", ("formula", line, "".join(part.span.text.split()))
        )
    else:
        for child in part.children():
            # A range that ends in a formula grows with the data, wherever it starts.
            if not (is_range and child is items[0] and _year_of(child)):
                yield from _in_formulas(child, line)


def _year_of(part: tree.Syntax) -> int | None:
    if isinstance(part, tree.Constant) and isinstance(part.value, date):
        return part.value.year
    is_year = isinstance(part, tree.Number) and part.kind is Kind.PLAIN and _YEAR.fullmatch(part.span.text)
    return int(part.span.text) if is_year else None
