"""Finding the parts of a sheet that may be tables: which way each runs, where it ends, and what its keys are.

Any answer gives a correct filing. A good one gives a short filing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.importing.calculation import ACROSS, DOWN, Calculation, Step
from coclang.importing.formats import is_date, shows_amount
from coclang.importing.formulas import AGGREGATES, refs
from coclang.importing.headings import is_series
from coclang.importing.model import one_line
from coclang.importing.workbook import Address, Range

_FARTHEST_KEY = 250
_WIDEST_GAP = 3  # of blank cells inside a range, which leave its table in one piece


@frozen
class Region:
    """A table on its sheet. Its records are rows and its fields are columns, unless it runs across."""

    sheet: str
    step: Step
    records: tuple[int, ...]
    fields: tuple[int, ...]
    key: int | None = None  # the field that tells the records apart
    header: int | None = None  # of a grid, the record that tells its fields apart

    def at(self, record: int, field: int) -> Address:
        return Address(self.sheet, *((record, field) if self.step == DOWN else (field, record)))

    def strip(self, field: int) -> list[Address]:
        return [self.at(record, field) for record in self.records]

    def record(self, record: int) -> list[Address]:
        return [self.at(record, field) for field in self.fields]

    def cells(self) -> Iterator[Address]:
        for record in self.records:
            yield from self.record(record)

    def turned(self) -> Region:
        return Region(self.sheet, ACROSS if self.step == DOWN else DOWN, self.fields, self.records)

    @property
    def area(self) -> Range:
        fields = (*self.fields, *([] if self.key is None else [self.key]))
        return Range.around(self.at(self.records[0], min(fields)), self.at(self.records[-1], max(fields)))


class RegionFinder:
    def __init__(self, calculation: Calculation, figures: set[Address]) -> None:
        self._calculation, self._book, self._figures = calculation, calculation.book, figures
        self._searched: dict[tuple[str, Step, int], list[Range]] = defaultdict(list)
        for area in calculation.searched:
            self._searched[_strip_of(area)].append(area)
        self._spanned: dict[tuple[str, Step, int], list[Range]] = defaultdict(list)
        for area in calculation.ranges:
            if area.is_strip:
                self._spanned[_strip_of(area)].append(area)

    def regions(self) -> list[Region]:
        """Return the tables among the figures, the largest first."""
        found = [region for cluster in self._clusters() for region in self._regions_of(cluster)]
        tables = [region for region in self._merged(found) if self._is_table(region)]
        return sorted(tables, key=lambda region: -len(region.records) * len(region.fields))

    def _clusters(self) -> Iterator[list[Address]]:
        """Yield each group of figures that touch."""
        waiting = self._figures | set(self._gaps())
        for start in sorted(self._figures):
            if start not in waiting:
                continue
            waiting.remove(start)
            cluster = [start]
            for cell in cluster:
                for near in (cell.moved(0, 1), cell.moved(1, 0), cell.moved(0, -1), cell.moved(-1, 0)):
                    if near in waiting:
                        waiting.remove(near)
                        cluster.append(near)
            yield [cell for cell in cluster if cell in self._figures]

    def _gaps(self) -> Iterator[Address]:
        for areas in self._spanned.values():
            cells = [
                cell
                for cell in self._book.within(max(areas, key=lambda area: area.size))
                if cell in self._figures
            ]
            for before, after in pairwise(cells):
                if 2 < (between := Range.around(before, after)).size <= _WIDEST_GAP + 2:
                    yield from between.cells()

    def _regions_of(self, cluster: list[Address]) -> Iterator[Region]:
        rows, columns = (tuple(sorted({cell[axis] for cell in cluster})) for axis in (1, 2))
        whole = Region(cluster[0].sheet, DOWN, tuple(map(int, rows)), tuple(map(int, columns)))
        if max(len(rows), len(columns)) < 2:
            return
        cells = set(cluster)
        if (column := self._repeated_key(whole)) is not None:
            yield from self._regions_of([cell for cell in cluster if cell.column < column])
            yield from self._regions_of([cell for cell in cluster if cell.column >= column])
            return
        if grid := self._as_grid(whole, cells):
            yield grid
            return
        for side in self._side_by_side(whole if self._runs_down(whole, cells) else whole.turned(), cells):
            for part in self._between_totals(side, cells):
                yield self._keyed(part, cells)

    def _repeated_key(self, region: Region) -> int | None:
        """Return a column that has the same years as the first, and so begins a second triangle or table."""
        value = self._calculation.headings.value
        first = region.strip(region.fields[0])[1:]
        if (
            len(first) < 3
            or not all(cell in self._book.cells for cell in first)
            or not self._is_series(first)
        ):
            return None
        years = list(map(value, first))
        return next(
            (field for field in region.fields[2:-1] if list(map(value, region.strip(field)[1:])) == years),
            None,
        )

    def _filled(self, cells: set[Address], step: Step) -> int:
        return sum(self._calculation.are_alike(cell, step) and cell.moved(*step) in cells for cell in cells)

    def _runs_down(self, region: Region, cells: set[Address]) -> bool:
        down, across = self._filled(cells, DOWN), self._filled(cells, ACROSS)
        has_left, has_top = (self._series_key(one) is not None for one in (region, region.turned()))
        if has_left != has_top:
            return (
                has_left
                if min(down, across) * 4 >= max(down, across) or not max(down, across) > 8
                else down > across
            )
        if min(len(region.records), len(region.fields)) == 1:
            return len(region.fields) == 1
        # One row of totals does not make a table run across.
        if max(down, across) >= min(len(region.records), len(region.fields)):
            return down >= across
        searched = [
            any(self._is_searched(one, field) for field in one.fields) for one in (region, region.turned())
        ]
        return searched[0] or (not searched[1] and (down > 0 or len(region.records) >= 3))

    def _series_key(self, region: Region) -> int | None:
        """Return the field of years, ages or dates that heads a region, whose first record may be a header."""
        for records in (region.records, region.records[1:], region.records[:-1], region.records[1:-1]):
            if len(records) >= 3 and (key := self._key(part := replace(region, records=records))) is not None:
                return (
                    key
                    if self._calculation.kind(part.at(records[len(records) // 2], key)) is not Kind.TEXT
                    else None
                )
        return None

    def _as_grid(self, region: Region, cells: set[Address]) -> Region | None:
        """Return a triangle, or another block with one kind of figure and numbers along both its edges."""
        key, header = self._series_key(region), self._series_key(region.turned())
        if key is None or header is None:
            return None
        inner = Region(
            region.sheet,
            DOWN,
            tuple(row for row in region.records if row != header),
            tuple(column for column in region.fields if column != key),
        )
        records, fields = self._keyed_records(inner, key), self._keyed_records(inner.turned(), header)
        grid = Region(region.sheet, DOWN, records, fields, key, header)
        edges = [*grid.strip(key), *grid.record(header)]
        if min(len(records), len(fields)) < 3 or not all(map(self._calculation.headings.is_fixed, edges)):
            return None
        if any(self._calculation.kind(cell) is not Kind.PLAIN for cell in grid.record(header)):
            return None
        formulas = {cell for cell in grid.cells() if cell in cells and cell in self._calculation.written}
        pairs = sum(cell.moved(*ACROSS) in formulas for cell in formulas)
        return grid if 2 * self._filled(formulas, ACROSS) >= pairs else None

    def _side_by_side(self, region: Region, cells: set[Address]) -> Iterator[Region]:
        """Part tables that touch, where a column of names has another length than the columns before it."""
        parts: list[tuple[set[int], list[int]]] = []
        for field in region.fields:
            records = [record for record in region.records if region.at(record, field) in cells]
            texts = sum(self._calculation.kind(region.at(record, field)) is Kind.TEXT for record in records)
            is_new = not parts or (
                region.step == DOWN
                and texts > max(len(records) * 0.8, 4)
                and abs(records[0] - min(parts[-1][0])) + abs(records[-1] - max(parts[-1][0])) > 4
            )
            if is_new:
                parts.append((set(), []))
            parts[-1][0].update(records)
            parts[-1][1].append(field)
        for found, fields in parts:
            yield replace(region, records=tuple(sorted(found)), fields=tuple(fields))

    def _between_totals(self, region: Region, cells: set[Address]) -> Iterator[Region]:
        def is_break(record: int) -> bool:
            present = [cell for cell in region.record(record) if cell in cells]
            formulas = [cell for cell in present if cell in self._calculation.trees]
            totals = sum(self._is_total(cell, region.step) for cell in formulas)
            return 2 * totals >= len(formulas) > 0 or (
                record == region.records[0] and self._is_header(region, present)
            )

        for is_left_out, records in groupby(region.records, is_break):
            if not is_left_out:
                yield replace(region, records=tuple(records))

    def _is_total(self, cell: Address, step: Step) -> bool:
        """Whether a cell adds up or averages the records just before it, as the cells beside it do not."""
        calculation, back = self._calculation, (-step[0], -step[1])
        if calculation.are_alike(cell, step) or calculation.are_alike(cell, back):
            return False
        for part in calculation.calls(cell):
            for area in (ref.area for ref in refs(part)) if part.name in AGGREGATES else ():
                length, gap = (
                    (area.height, cell.row - area.bottom)
                    if step == DOWN
                    else (area.width, cell.column - area.right)
                )
                is_in_line = area.holds(cell.moved(back[0] * gap, back[1] * gap))
                if (
                    area.sheet == cell.sheet
                    and length > 1
                    and gap > 0
                    and (is_in_line or gap <= _WIDEST_GAP + 1)
                ):
                    return True
        return False

    def _is_header(self, region: Region, present: list[Address]) -> bool:
        kind = self._calculation.kind
        first = region.at(region.records[0], region.fields[0])
        searched = self._searched.get((region.sheet, region.step, region.fields[0]), ())
        if first.moved(*region.step) in {area.first for area in searched} and not any(
            area.holds(first) for area in searched
        ):
            return True
        if all(kind(cell) is Kind.TEXT for cell in present):
            below = [cell.moved(*region.step) for cell in present]
            is_bold = all(self._book.cells[cell].is_bold for cell in present) and not any(
                self._book.cells[cell].is_bold for cell in below if cell in self._book.cells
            )
            return is_bold or any(kind(cell) in (Kind.PLAIN, Kind.DATE) for cell in below)
        return len(present) >= 3 and self._is_series(present)

    def _keyed(self, region: Region, cells: set[Address]) -> Region:
        """Give a region its key, and leave out the records that have none and the fields that are nearly empty."""
        key = self._key(region)
        records = region.records if key is None else self._keyed_records(region, key)
        region = replace(region, records=records, key=key)
        fewest = 1 if key is not None and region.step == ACROSS else min(3, len(records) / 2)
        fields = [
            field
            for field in region.fields
            if field != key and sum(cell in cells for cell in region.strip(field)) >= fewest
        ]
        return replace(region, fields=tuple(fields))

    def _key(self, region: Region) -> int | None:
        """Return the field that heads a region: its first, or one before it."""
        found: list[int] = []
        blanks = 0
        first = region.fields[0]
        for field in range(first, max(first - _FARTHEST_KEY, 0) - 1, -1):
            probes = (region.records[0], region.records[len(region.records) // 2], region.records[-1])
            is_blank = sum(region.at(record, field) in self._book.cells for record in probes) < 2
            blanks = blanks + 1 if is_blank else 0
            if (found and (is_blank or (region.step == ACROSS and field < found[0] - 2))) or (
                region.step == DOWN and blanks > 2
            ):
                break
            if not is_blank and self._keyed_records(region, field):
                found.append(field)
            if region.step == DOWN and field == first and self._is_searched(region, field):
                break
        if region.step == DOWN and (
            searched := [field for field in found if self._is_searched(region, field)]
        ):
            return searched[0]

        def merit(field: int) -> tuple[int, bool, int]:
            is_text = self._calculation.kind(region.at(probes[1], field)) is Kind.TEXT
            cell = self._book.cells.get(region.at(probes[1], field))
            is_counter = bool(cell and isinstance(cell.value, float) and cell.value < 0)
            return (
                len(self._keyed_records(region, field)) - is_counter,
                is_text == (region.step == DOWN),
                -field,
            )

        return max(found, key=merit, default=None)

    def _keyed_records(self, region: Region, field: int) -> tuple[int, ...]:
        """Return the records that a field tells apart, if they are all but a few at the ends. Otherwise none."""
        kind, value = self._calculation.kind, self._calculation.headings.value
        usual = kind(region.at(region.records[len(region.records) // 2], field))
        places = [
            at
            for at, cell in enumerate(region.strip(field))
            if kind(cell) is usual and value(cell) is not None
        ]
        if usual is None or len(places) < max(len(region.records) * 0.7, 2):
            return ()
        if places[-1] - places[0] >= len(places):
            return ()
        records = tuple(region.records[at] for at in places)
        cells = [region.at(record, field) for record in records]
        values = [one_line(item).lower() if isinstance(item, str) else item for item in map(value, cells)]
        if len(set(values)) < len(values):
            return ()
        if usual is Kind.TEXT:
            return records if all(map(self._calculation.is_label, cells)) else ()
        is_code = self._is_searched(region, field) and all(
            isinstance(item, float) and item % 1 == 0 for item in values
        )
        return records if is_code or self._is_series(cells) else ()

    def _is_series(self, cells: Sequence[Address]) -> bool:
        first = self._book.cells[cells[0]]
        values = [self._calculation.headings.value(cell) for cell in cells]
        return not shows_amount(first.format) and is_series(values, is_date(first))

    def _is_searched(self, region: Region, field: int) -> bool:
        middle = region.at(region.records[len(region.records) // 2], field)
        return any(area.holds(middle) for area in self._searched.get((region.sheet, region.step, field), ()))

    def _merged(self, regions: list[Region]) -> list[Region]:
        """Join the regions that share their keys, such as the sections of a financial statement."""
        merged: dict[object, list[Region]] = defaultdict(list)
        for region in sorted(regions, key=lambda region: -len(region.records)):
            is_joinable = region.key is not None and region.header is None
            others = merged[(region.sheet, region.step, region.key) if is_joinable else region]
            for at, other in enumerate(others):
                records = tuple(sorted({*other.records, *region.records}))
                joined = replace(
                    other, records=records, fields=tuple(sorted({*other.fields, *region.fields}))
                )
                overlaps = 2 * (len(other.records) + len(region.records) - len(records)) >= len(
                    region.records
                )
                if overlaps and region.key is not None and self._keyed_records(joined, region.key) == records:
                    others[at] = joined
                    break
            else:
                others.append(region)
        return [region for others in merged.values() for region in others]

    def _is_table(self, region: Region) -> bool:
        """Whether a region is more than a list of unrelated figures, which is better as lines."""
        size, calculation = len(region.records), self._calculation
        fields = (*region.fields, *([] if region.key is None else [region.key]))
        if size >= 2 and any(self._is_searched(region, field) for field in fields):
            return True
        if size < 3 or not fields:
            return False
        if (
            region.key is not None
            and calculation.kind(region.at(region.records[0], region.key)) is not Kind.TEXT
        ):
            return True
        even = 0
        for field in region.fields:
            cells = [cell for cell in region.strip(field) if cell in self._figures]
            spans = self._spanned.get((region.sheet, region.step, field), ())
            if 2 * self._filled(set(cells), region.step) >= max(size, 4) or any(
                area.holds(cells[len(cells) // 5]) and area.holds(cells[-1 - len(cells) // 5])
                for area in spans
            ):
                return True
            is_typed = not any(cell in calculation.written for cell in cells)
            even += is_typed and len({self._book.cells[cell].format for cell in cells}) == 1
        return even >= 2 or size > 40


def _strip_of(area: Range) -> tuple[str, Step, int]:
    return (area.sheet, DOWN, area.left) if area.width == 1 else (area.sheet, ACROSS, area.top)
