"""The ways that a date is written."""

from __future__ import annotations

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from coclang.base.formats import MONTHS

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
YEAR_MONTH, EXCEL = "year.month", "excel"
ORDERS = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
SETTINGS = (*ORDERS, YEAR_MONTH, EXCEL)

# Excel's rule: 29 is 2029, and 30 is 1930.
PIVOT = 30

_MONTHS = {name.lower(): at for at, month in enumerate(MONTHS, 1) for name in (month, month[:3])} | {
    "sept": 9
}
_NAME = rf"(?P<month>{'|'.join(_MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_CLOCK = (
    r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:Z|UTC|GMT|[ECMP][SD]?T|[-+]\d\d(?::?\d\d)?))?"
)
_TIME = rf"(?:(?:T|,? +){_CLOCK})?"
_FORMS = (
    r"(?P<year>\d{4})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)",
    rf"(?P<day>\d\d?)(?P<unordered>[-/.])(?P<month>\d\d?)(?P=unordered){_YEAR}",
    rf"{_DAY}[-/ ]?{_NAME}[-/, ]*{_YEAR}",
    rf"{_NAME}[-/ ]+{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
    rf"{_NAME}(?:[-/, ]+(?=\d{{4}})|-){_YEAR}",
    r"(?P<year>\d{4})[-/M](?P<month>\d\d)",
    r"(?P<month>\d\d?)/(?P<year>\d{4})",
)
_YEAR_MONTH = re.compile(r"(\d{4})[.,](0[1-9]|1[012]?)")
_PACKED = re.compile(r"([12]\d{3})(\d\d)(\d\d)?")
_SERIAL = re.compile(r"(\d{1,5})(?:[.,]\d+)?")


class WrittenDate(NamedTuple):
    """A date's parts. If `is_unordered`, they are taken as day first until the column says otherwise."""

    year: int
    month: int
    day: int
    is_unordered: bool = False

    def on(self, order: str | None) -> date | None:
        year, month, day = self[:3]
        if self.is_unordered and order == MONTH_FIRST:
            month, day = day, month
        elif self.is_unordered and order == YEAR_FIRST:
            year, day = day, year
        if year < 100:
            year += 2000 if year < PIVOT else 1900
        try:
            return date(year, month, day)
        except ValueError:
            return None


@lru_cache(maxsize=2**12)
def _form(shape: str) -> re.Pattern[str] | None:
    if "9" not in shape or not 6 <= len(shape) <= 64:
        return None
    patterns = (re.compile(_WEEKDAY + form + _TIME, re.IGNORECASE | re.ASCII) for form in _FORMS)
    return next((pattern for pattern in patterns if pattern.fullmatch(shape)), None)


def is_date_shape(shape: str) -> bool:
    return _form(shape) is not None


def is_time_of_day(cell: str) -> bool:
    return re.fullmatch(_CLOCK, cell, re.IGNORECASE) is not None


def written_date(cell: str, shape: str) -> WrittenDate | None:
    form = _form(shape)
    match = form and form.fullmatch(cell)
    if not match:
        return None
    parts = match.groupdict()
    month = _MONTHS.get(parts["month"].lower()) or int(parts["month"])
    return WrittenDate(int(parts["year"]), month, int(parts.get("day") or 1), "unordered" in parts)


def numeric_date(cell: str, setting: str | None, counts_from_1904: bool = False) -> WrittenDate | None:
    """Read a date that is written as a number: 20200401, 202004, 2020.04, or Excel's 43922."""
    if setting != EXCEL and (match := _YEAR_MONTH.fullmatch(cell)):
        return WrittenDate(int(match[1]), int(match[2].ljust(2, "0")), 1)
    if match := _PACKED.fullmatch(cell):
        return WrittenDate(int(match[1]), int(match[2]), int(match[3] or 1))
    match = _SERIAL.fullmatch(cell)
    # Four digits are more likely a year. Before day 61, Excel's calendar has a leap day that never was.
    if match and int(match[1]) >= (61 if setting == EXCEL else 10_000):
        day = (date(1904, 1, 1) if counts_from_1904 else date(1899, 12, 30)) + timedelta(int(match[1]))
        return WrittenDate(day.year, day.month, day.day)
    return None


def is_year_month(cell: str) -> bool:
    return _YEAR_MONTH.fullmatch(cell) is not None
