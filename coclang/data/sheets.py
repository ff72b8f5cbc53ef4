"""What the workbook readers share: stored values as cells, and bounds on what a workbook may unpack to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import Protocol

from coclang.data.cells import StoredNumber, tidy
from coclang.data.grid import Row, SheetFacts, check_size
from coclang.data.numbers import Spelling


class Workbook(Protocol):
    @property
    def sheets(self) -> dict[str, bool]:
        """Whether each sheet is visible, by name and in order."""

    def rows(self, sheet: str) -> Iterable[Row]:
        """Every row from the first, the empty ones too."""

    def facts(self, sheet: str) -> SheetFacts:
        """What else is known of a sheet whose rows have been read."""


def bounded_rows(rows: Iterable[Row], file: str) -> list[Row]:
    kept: list[Row] = []
    cells = 0
    for row in rows:
        cells += len(row)
        check_size(file, len(kept), cells, len(row))
        kept.append(row)
    return kept


def stored_cell(value: object, number_format: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _stored_number(value, number_format)
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return tidy(str(value)).strip()


def _stored_number(value: float, number_format: str) -> str:
    text = repr(value).removesuffix(".0")
    if text.isdigit() and not number_format.strip("0"):
        return text.zfill(len(number_format))  # the format 0000 shows a code with its zeros
    cell = StoredNumber(text)
    cell.spelling = _spelling(number_format)
    return cell


@lru_cache(maxsize=256)
def _spelling(number_format: str) -> Spelling:
    positive = re.sub(r"\[\$([^-\]]*)[^\]]*\]", r"\1", number_format[:256].split(";")[0])
    # A quoted or escaped % is only a caption: it does not scale the number.
    active = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", positive)
    symbol = "%" if "%" in active else "$" if "$" in positive else ""
    digits = re.search(r"[0#?][0#?,]*(?:\.([0#?]*))?", active)
    if not digits or re.search("[eE/]", active):
        return Spelling(symbol)
    return Spelling(symbol, len(digits[1] or "") + (2 if symbol == "%" else 0))
