"""Columns of dates. The order of day and month is decided for a whole column, or asked about."""

import re
from collections.abc import Mapping
from datetime import date

from coclang.base.diagnostics import CoclangError, Diagnostic
from coclang.base.kinds import Kind
from coclang.data import dates
from coclang.data.dates import DAY_FIRST, MONTH_FIRST, WrittenDate
from coclang.data.raw import RawColumn, Typed

# Not `paid_to_date`, which is an amount.
_DATE_NAME = re.compile(r"((?!(to|at|on|by)_)[a-z]+_)?date|as_of(_date)?")
_SERIAL_OR_PACKED = re.compile(r"[1-6]\d{4}([.,]\d+)?|(19|20)\d{6}")
_YEAR_SPAN = re.compile(r"\d\d(\d\d)[-/](\d\d)")

Written = Mapping[str, WrittenDate | None]


def holds_dates(column: RawColumn) -> bool:
    shapes = [shape for shape in column.present if isinstance(shape, str) and dates.is_date_shape(shape)]
    if not shapes:
        return _holds_numeric_dates(column)
    if 2 * column.count(shapes) < column.count(column.present):
        return False
    sample = [(column.cells[at], str(column.shapes[at])) for at in column.positions(shapes)[:100]]
    if all(_is_year_span(cell) for cell, _ in sample):
        return False
    # Codes such as 10-20-300 have the shape of dates, but few of them are in the calendar.
    written = filter(None, (dates.written_date(cell, shape) for cell, shape in sample))
    return 2 * sum(any(map(day.on, (DAY_FIRST, MONTH_FIRST, column.table.dates))) for day in written) >= len(
        sample
    )


def _is_year_span(cell: str) -> bool:
    """Whether a cell such as 2011-12 could be a policy year, rather than a December."""
    match = _YEAR_SPAN.fullmatch(cell)
    return match is not None and (int(match[1]) + 1) % 100 == int(match[2])


def _holds_numeric_dates(column: RawColumn) -> bool:
    is_named = _DATE_NAME.fullmatch(column.name) is not None
    is_asked = column.table.dates in (dates.YEAR_MONTH, dates.EXCEL)
    if not column.present or not (is_named or (is_asked and column.is_key)):
        return False
    cells = [column.cells[at] for at in column.positions(column.present)]
    if column.table.dates == dates.YEAR_MONTH:
        return 2 * sum(map(dates.is_year_month, cells)) > len(cells)
    if is_asked and is_named:
        return True
    return all(map(_SERIAL_OR_PACKED.fullmatch, cells))


def read_dates(column: RawColumn) -> Typed:
    if all(isinstance(shape, str) and shape.replace("0", "9") == "9999-99-99" for shape in column.present):
        try:
            pairs = zip(column.cells, column.shapes, strict=True)
            return Typed(
                Kind.DATE,
                [date.fromisoformat(cell) if shape in column.present else None for cell, shape in pairs],
            )
        except ValueError:
            pass  # the slower way names the cell
    setting = column.table.dates
    written = {
        cell: (dates.written_date(cell, shape) if isinstance(shape, str) else None)
        or dates.numeric_date(cell, setting, column.grid.facts.counts_from_1904)
        for cell, shape in dict(zip(column.cells, column.shapes, strict=True)).items()
        if shape in column.present
    }
    order = setting if setting in dates.ORDERS else _order(column, written)
    days = {cell: day.on(order) if day else None for cell, day in written.items()}
    if positions := [at for at, cell in enumerate(column.cells) if cell in days and days[cell] is None]:
        day = written[column.cells[positions[0]]]
        how = f" when read {order}" if day and day.is_unordered else ""
        hint = f"correct it; if the column is not dates, {column.statement('type text')}"
        raise CoclangError(
            column.error(positions, f"{column.holds(positions[0])}, which is not a date{how}", hint)
        )
    values = [days.get(cell) for cell in column.cells]
    return Typed(Kind.DATE, values, warnings=_doubtful_centuries(column, written, days))


def _order(column: RawColumn, written: Written) -> str:
    unordered = {cell: day for cell, day in written.items() if day and day.is_unordered}
    day_first = next((cell for cell, day in unordered.items() if day.day > 12 and day.on(DAY_FIRST)), None)
    month_first = next(
        (cell for cell, day in unordered.items() if day.month > 12 and day.on(MONTH_FIRST)), None
    )
    if day_first and month_first:
        at, other = column.cells.index(day_first), column.cells.index(month_first)
        message = f"{column.holds(at)}, with the day first, but {column.mention(other)} has the month first"
        raise CoclangError(column.error([at], message, "write all the dates one way, best as 2020-04-01"))
    if day_first or month_first:
        return DAY_FIRST if day_first else MONTH_FIRST
    for cell, day in unordered.items():
        if day.day != day.month and day.on(DAY_FIRST):
            at = column.cells.index(cell)
            message = (
                f"{column.holds(at)}, and no date in the column shows whether the day or the month is first"
            )
            hint = f'add `dates "{MONTH_FIRST}"` or `dates "{DAY_FIRST}"` to the table'
            raise CoclangError(column.error([at], message, hint))
    return MONTH_FIRST


def _doubtful_centuries(
    column: RawColumn, written: Written, days: Mapping[str, date | None]
) -> tuple[Diagnostic, ...]:
    """Warn of two-digit years in doubt: a bond may mature in '45, and stock returns go back to '26."""
    for cell, day in days.items():
        parts = written[cell]
        if day and parts and parts.year < 100 and 1900 + dates.PIVOT <= day.year < 1970:
            at = column.cells.index(cell)
            message = f"{column.holds(at)}, whose year is read as {day.year}, as Excel would read it"
            return (column.warning([at], "two-digit years", message, "save the file with four-digit years"),)
    return ()
