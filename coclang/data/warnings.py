"""Warnings about data that can be read, but may not mean what it says."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

from coclang.base.diagnostics import Diagnostic
from coclang.base.formats import decimals_of
from coclang.base.kinds import Kind
from coclang.data.dates import YEAR_MONTH, is_year_month
from coclang.data.model import DataColumn
from coclang.data.raw import RawColumn

Numbers = Sequence[float | None]

_MISSING_CODES = (-99.99, -999.0, -9999.0)
_SUMMARY = re.compile(
    r"((grand|sub)[- ]?)?totals?|sum|(weighted |simple )?(average|avg\.?|mean)|median|overall", re.IGNORECASE
)
_TOTAL_OF = re.compile(
    r"(sub-?)?totals?\b.*|.*\b(sub-?)?(totals?|average)|all( (lines|years|companies))?", re.I
)
_SELECTION = re.compile("select|indicat", re.IGNORECASE)
_MOST_SUBTOTALS = 50  # rows that are tried as one
_LONGEST_GROUP = 5_000


def doubts_about_numbers(
    column: RawColumn, kind: Kind, values: Numbers, unmarked: list[int]
) -> Iterator[Diagnostic]:
    """Warn of numbers that may mislead. `unmarked` are the cells that lack the % sign that others have."""
    if column.is_key or column.name == "date":
        yield from _year_and_month(column)
    elif unmarked and column.request.unit is None:
        yield column.warning(
            unmarked,
            "mixed percentages",
            f"{column.holds(unmarked[0])}, with no % sign, among percentages",
            f"{column.statement('unit 1%')} if a bare 4.5 means 4.5%, or `unit 100%` if 0.045 does",
        )
    elif kind is not Kind.MONEY:
        unit = column.request.unit
        written = [value and value / unit for value in values] if unit else values
        # Where every cell has its % sign, only one of 100% or more can be a slip.
        yield from _mixed_scales(column, written, 1 if kind is Kind.PERCENT and not unit else 0.5)
        yield from _missing_codes(column, written)


def _year_and_month(column: RawColumn) -> Iterator[Diagnostic]:
    if column.request.type is None and all(map(is_year_month, filter(None, column.cells))):
        octobers = [at for at, cell in enumerate(column.cells) if len(cell) == len("2008.1")]
        if 0 < len(octobers) < column.count(column.present):
            yield column.warning(
                octobers[:1],
                "year and month",
                f"{column.holds(octobers[0])}, which is read as a number but seems to mean an October",
                f'add `dates "{YEAR_MONTH}"` to the table, or {column.statement("type number")}',
            )


def _mixed_scales(column: RawColumn, values: Numbers, least: float) -> Iterator[Diagnostic]:
    """Warn of two clusters with nothing between, one of fractions and one about a hundred times as large."""
    sizes = sorted(abs(value) for value in values if value)
    for split in range(max(1, bisect_left(sizes, least)), min(bisect_left(sizes, 1) + 1, len(sizes))):
        if sizes[split] < 10 * sizes[split - 1] or sizes[-1] > 150:
            continue
        fractions, percents = sizes[:split], sizes[split:]
        typical = percents[len(percents) // 2]
        # Dollar amounts from two eras form such clusters too, but rates are seldom so high for so long.
        is_two_eras = typical > 15 and min(len(fractions), len(percents)) > 12
        if 25 <= typical / fractions[len(fractions) // 2] <= 400 and not is_two_eras:
            small = [at for at, value in enumerate(values) if value and abs(value) < sizes[split]]
            large = [at for at, value in enumerate(values) if value and abs(value) >= sizes[split]]
            odd, usual = sorted((small, large), key=len)
            message = f"{column.holds(odd[0])}, but {column.mention(usual[0])} is on another scale: "
            message += "the column seems to mix percentages with fractions"
            yield column.warning(odd, "mixed scales", message, "write the whole column one way")
            return


def _missing_codes(column: RawColumn, values: Numbers) -> Iterator[Diagnostic]:
    lowest = min(filter(None, values), default=0.0)
    if round(lowest, 6) in _MISSING_CODES and not any(
        value and lowest < value < lowest * 0.8 for value in values
    ):
        positions = [at for at, value in enumerate(values) if value == lowest]
        message = (
            f"{column.holds(positions[0])}, which is read as a number but often stands for a missing one"
        )
        yield column.warning(positions, "missing code", message, "if there is no value, write n/a")


def total_rows(columns: Sequence[DataColumn], key: DataColumn) -> list[int]:
    """The rows that seem to sum up the others, by their labels or by their figures."""
    count = len(key.values)
    amounts = [
        column for column in columns if column.kind.is_number and column is not key and not column.is_broken
    ]
    if count < 3 or not amounts:
        return []
    found: set[int] = set()
    for column in [
        column for column in columns if column.kind is Kind.TEXT and (column is key or column is columns[0])
    ]:
        labels = {label for label in set(column.values) if isinstance(label, str) and _is_summary(label)}
        if labels:
            found.update(at for at, label in enumerate(column.values) if label in labels)
        # Elsewhere, Total may be the name of a company.
        named = [at for at, label in enumerate(column.values) if _may_be_a_total(label)]
        found.update(at for at in named[:_MOST_SUBTOTALS] if _sums_rows_above(amounts, at))
        found.update(at for at in named[-2:] if at >= count - 2)
        found.update(_selections_under_years(column))
    for at in (0, count - 1):
        if key.kind is Kind.TEXT or key.values[at] is None:
            evidence = sum(_evidence_of_sum(column, at) for column in amounts)
            is_unnamed = key.values[at] is None or _TOTAL_OF.fullmatch(str(key.values[at])[:80])
            if evidence >= (1 if is_unnamed else 2 if at else 3):
                found.add(at)
    return sorted(found)


def _may_be_a_total(label: object) -> bool:
    return isinstance(label, str) and _TOTAL_OF.fullmatch(label[:80]) is not None


def _sums_rows_above(amounts: Sequence[DataColumn], at: int) -> bool:
    for column in amounts:
        above = [
            value for value in column.values[max(at - _LONGEST_GROUP, 0) : at] if isinstance(value, float)
        ]
        total = column.values[at]
        sums = list(accumulate(reversed(above)))[1:]
        if isinstance(total, float) and total and any(math.isclose(total, one, rel_tol=1e-3) for one in sums):
            return True
    return False


def _selections_under_years(column: DataColumn) -> list[int]:
    last = range(len(column.values))[-3:]
    is_years = all(str(label).isdecimal() for label in column.values[:2])
    return [at for at in last if is_years and _SELECTION.match(str(column.values[at]))]


def _is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(label.rstrip(":*")) is not None


def _evidence_of_sum(column: DataColumn, at: int) -> int:
    """Return 2 if a cell is the sum of the others, 1 if it may be so by chance, and 0 if it is not."""
    total = column.values[at]
    numbers = [value for value in column.values if isinstance(value, float) and value]
    if not isinstance(total, float) or not total or len(numbers) < 3 or abs(total) < max(map(abs, numbers)):
        return 0
    step = 10.0 ** -decimals_of(column.format) if column.format else 0.0
    slack = min(step * math.sqrt(len(numbers)), abs(total) * 0.002) + abs(total) * 1e-9
    if not abs(sum(numbers) - 2 * total) <= slack:
        return 0
    return 2 if len(numbers) > 3 and abs(total) >= 100 * step else 1
