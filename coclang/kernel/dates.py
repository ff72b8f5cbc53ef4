"""Functions of dates."""

from datetime import date

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.kernel.call_context import CallContext, given
from coclang.kernel.operators import numbers
from coclang.kernel.registry import Shape, function
from coclang.kernel.values import Value

_NUMPY_EPOCH = date(1970, 1, 1).toordinal()
_LAST_YEAR = 3000


def _calendar(ordinals: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the year, month and day."""
    days = (np.nan_to_num(ordinals, nan=_NUMPY_EPOCH) - _NUMPY_EPOCH).astype(np.int64).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    count, blank = months.astype(np.int64), 0 * ordinals
    return count // 12 + 1970 + blank, count % 12 + 1 + blank, (days - months).astype(np.int64) + 1 + blank


def _first_day(months: Floats) -> Floats:
    """Return the ordinal of the first day of each month, counted from January 1970."""
    days = months.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return (days + _NUMPY_EPOCH).astype(np.float64)


def _part(name: str, position: int, summary: str) -> None:
    @function(name, Shape.ROW_WISE, "date", summary)
    def part(call: CallContext, day: Value) -> Value:
        call.expect(day, Kind.DATE)
        return call.combine(call.align([day]), _calendar(day.cells)[position], Kind.PLAIN, "0")


_part("year", 0, "The year of a date.")
_part("month", 1, "The month of a date, from 1 to 12.")
_part("day", 2, "The day of the month.")


@function("date", Shape.ROW_WISE, "year month day", "The date with that year, month and day.")
def make_date(call: CallContext, year: Value, month: Value, day: Value) -> Value:
    year, month, day = parts = numbers(call, year, month, day)
    months = (
        (np.clip(np.nan_to_num(year.cells), 1, 9999) - 1970) * 12
        + np.clip(np.nan_to_num(month.cells), 1, 12)
        - 1
    )
    cells = np.where(given(*parts), _first_day(months) + np.floor(np.clip(day.cells, 1, 31)) - 1, np.nan)
    found = _calendar(cells)
    unreal = (found[0] != year.cells) | (found[1] != month.cells) | (found[2] != day.cells)
    return call.flag(
        call.combine(parts, cells, Kind.DATE), unreal & given(*parts), "this is not a day of the calendar"
    )


@function(
    "years_between",
    Shape.ROW_WISE,
    "from to",
    "Years from one date to another, with months of 30 days: Excel's `YEARFRAC(from, to, 4)`, with a sign. "
    "Given two years, such as 2020 and 2022.5, it is their difference.",
)
def years_between(call: CallContext, start: Value, end: Value) -> Value:
    if start.kind is end.kind is Kind.PLAIN:
        start, end = call.align([start, end])
        return call.flag(
            call.combine([start, end], end.cells - start.cells, Kind.PLAIN),
            np.fmax(start.cells, end.cells) >= _LAST_YEAR,
            f"a time is a date or a year, and so must be less than {_LAST_YEAR}",
            "if these are dates or months that were read as numbers, add `type date` to their column",
        )
    call.expect(start, Kind.DATE)
    call.expect(end, Kind.DATE)
    aligned = call.align([start, end])
    first, last = (
        360 * year + 30 * month + np.minimum(day, 30)
        for year, month, day in (_calendar(value.cells) for value in aligned)
    )
    return call.combine(aligned, (last - first) / 360, Kind.PLAIN)


@function(
    "add_months",
    Shape.ROW_WISE,
    "date months",
    "The same day so many whole months later, or that month's last day if it is shorter: Excel's `EDATE`.",
)
def add_months(call: CallContext, start: Value, months: Value) -> Value:
    call.expect(start, Kind.DATE)
    call.expect(months, Kind.PLAIN)
    start, months = aligned = call.align([start, months])
    year, month, day = _calendar(start.cells)
    count = (year - 1970) * 12 + month - 1 + months.cells
    first, following = (_first_day(np.clip(np.nan_to_num(count), -30_000, 100_000) + n) for n in (0, 1))
    cells = np.where(given(*aligned), np.minimum(first + day, following) - 1, np.nan)
    result = call.combine(aligned, cells, Kind.DATE, start.format)
    result = call.flag(result, months.cells % 1 > 0, "`add_months` takes a whole number of months")
    return call.flag(
        result, (cells < 1) | (cells > date.max.toordinal()), "this is not a day of the calendar"
    )


@function(
    "months_between",
    Shape.ROW_WISE,
    "from to",
    "Whole months from one date to another, as `add_months` counts them, with a sign. "
    "January 31 to February 28 is one month. January 1 to December 31 is eleven, so add a day to get an age.",
)
def months_between(call: CallContext, start: Value, end: Value) -> Value:
    call.expect(start, Kind.DATE)
    call.expect(end, Kind.DATE)
    start, end = aligned = call.align([start, end])
    earlier, later = np.minimum(start.cells, end.cells), np.maximum(start.cells, end.cells)
    years, months, days = (b - a for a, b in zip(_calendar(earlier), _calendar(later), strict=True))
    is_short = (days < 0) & (_calendar(later + 1)[2] > 1)
    count = 12 * years + months - is_short
    return call.combine(aligned, np.where(end.cells < start.cells, 0 - count, count), Kind.PLAIN, "0")


@function(
    "year_start",
    Shape.ROW_WISE,
    "year",
    "The first day of a year. Give a calendar year by its number, and a fiscal year by its last day.",
)
def year_start(call: CallContext, year: Value) -> Value:
    call.expect(year, Kind.PLAIN, Kind.DATE)
    if year.kind is not Kind.DATE:
        return make_date(call, year, Value.single(1.0), Value.single(1.0))
    following = call.combine(call.align([year]), year.cells + 1, Kind.DATE, year.format)
    return call.flag(
        add_months(call, following, Value.single(-12.0)),
        _calendar(following.cells)[2] > 1,
        "a year is given by its number or by its last day, and this date is not the end of a month",
        "for the year from July 2024 to June 2025, write 2025-06-30",
    )
