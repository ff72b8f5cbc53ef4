"""Giving every cell that is imported a place: in a column of a table, or as a line of a schedule."""

from collections import Counter
from collections.abc import Iterable, Sequence

from coclang.base.formats import looks_like_years
from coclang.base.kinds import Kind, Scalar
from coclang.data.cells import is_missing
from coclang.importing.calculation import DOWN, Calculation
from coclang.importing.formats import written_format
from coclang.importing.formulas import single_cell
from coclang.importing.kinds import shared_kind
from coclang.importing.labels import Labels, tidy
from coclang.importing.model import Block, Definition, Model, Place, Role, Table, as_kind
from coclang.importing.regions import Region, RegionFinder
from coclang.importing.workbook import Address, Range


class Layout:
    def __init__(self, calculation: Calculation, result: Address | None) -> None:
        self.model = Model(calculation, calculation.wanted(result))
        self._calculation, self._book, self._labels = calculation, calculation.book, Labels(calculation)
        self._schedules: dict[Address | str, Block] = {}
        self._keeps_all = result is None
        wanted = self.model.wanted
        self._named = {
            cell for user in wanted for ref in calculation.refs.get(user, ()) if (cell := single_cell(ref))
        }
        figures = wanted | (set(self._marks()) if self._keeps_all else set())
        # What the first pass leaves out, such as a row of totals, may be a table too.
        for _ in range(2):
            for region in RegionFinder(calculation, figures).regions():
                self._add_table(region)
            figures -= self.model.places.keys()
        for cell in sorted(figures & wanted, key=self._book.order):
            if self._needs_line(cell) or cell == result:
                self.single_out(cell)

    def _marks(self) -> Iterable[Address]:
        """Yield the cells that say "n/a" or the like in place of a figure."""
        return (
            at
            for at, cell in self._book.cells.items()
            if isinstance(cell.value, str) and is_missing(cell.value.strip())
        )

    def _needs_line(self, cell: Address) -> bool:
        found = self._book.cells[cell]
        if found.formula or cell in self._named:
            return True
        if isinstance(found.value, str):
            return False
        is_heading = self._calculation.headings.is_in_series(cell)
        return not is_heading or any(area.holds(cell) for area in self._calculation.ranges)

    def single_out(self, cell: Address) -> None:
        """Give a cell a line of its own."""
        heading = self._labels.heading(cell)
        group = heading or cell.sheet
        if group not in self._schedules:
            label = self._labels.text(heading) if heading else tidy(cell.sheet)
            self._schedules[group] = Block(label, Range.around(cell))
            self.model.blocks.append(self._schedules[group])
        schedule = self._schedules[group]
        schedule.area = Range.around(schedule.area.first, schedule.area.last, cell)
        place = self.model.places.get(cell)
        kind = place.column.kind if place else self._calculation.kind(cell) or Kind.PLAIN
        line = Definition(
            schedule, self._labels.of_line(cell), kind, [cell], format=self._format([cell], kind)
        )
        line.wanted_name = self._labels.names.get(Range.around(cell), "")
        schedule.members.append(line)
        self.model.lines[cell] = line

    def break_up(self, column: Definition) -> None:
        """Make a line of each cell of a column, and drop the column."""
        column.block.members.remove(column)
        for cell in filter(None, column.cells):
            del self.model.places[cell]
            if cell in self.model.wanted and cell not in self.model.lines and self._needs_line(cell):
                self.single_out(cell)

    def _format(self, cells: Sequence[Address | None], kind: Kind) -> str | None:
        found = Counter(self._book.cells[cell].format for cell in cells if cell in self._book.cells)
        return written_format(found.most_common(1)[0][0], kind) if found else None

    def _add_table(self, region: Region) -> None:
        table = Table(self._title(region), region.area, step=region.step)
        fields = list(region.fields)
        if region.key is not None and region.header is not None:
            places = [(record, field) for record in region.records for field in fields]
            rows = self._key(
                table, self._field_label(region, region.key), [region.at(at, region.key) for at, _ in places]
            )
            columns = self._key(table, "", [region.at(region.header, at) for _, at in places])
            table.keys = [rows, columns]
            self._add_column(table, table.label, [region.at(*place) for place in places], "value")
        else:
            if region.key is not None and self._is_fixed(region, region.key):
                table.keys = [
                    self._key(table, self._field_label(region, region.key), region.strip(region.key))
                ]
            else:
                numbers: list[Scalar] = [float(number + 1) for number in range(len(region.records))]
                label = "Row" if region.step == DOWN else "Period"
                table.keys = [
                    Definition(table, label, Kind.PLAIN, [None] * len(numbers), Role.KEY, values=numbers)
                ]
                fields += [] if region.key is None else [region.key]
            for field in sorted({*fields, *self._descriptions(region)}):
                self._add_column(table, self._field_label(region, field), region.strip(field))
        for key in table.keys:
            for row, cell in enumerate(key.cells):
                if cell and cell not in self.model.places:
                    self.model.places[cell] = Place(key, row)
        self.model.blocks.append(table)

    def _is_fixed(self, region: Region, field: int) -> bool:
        calculation = self._calculation
        return all(
            calculation.headings.is_fixed(cell) or not self.model.is_calculated(cell)
            for cell in region.strip(field)
        )

    def _descriptions(self, region: Region) -> list[int]:
        """Return the columns of text in a table or at its left, which no formula needs but a reader does."""
        if region.step != DOWN or not self._keeps_all or not region.fields:
            return []

        def is_typed_text(field: int) -> bool:
            cells = [self._book.cells.get(cell) for cell in region.strip(field)]
            texts = sum(bool(cell and isinstance(cell.value, str) and not cell.formula) for cell in cells)
            return texts >= 0.8 * len(cells) and self.model.wanted.isdisjoint(region.strip(field))

        area = region.area
        return [
            field
            for field in range(area.left - (region.key is None), area.right + 1)
            if field != region.key and is_typed_text(field)
        ]

    def _key(self, table: Table, label: str, cells: list[Address]) -> Definition:
        kind = self._calculation.kind(cells[0]) or Kind.PLAIN
        values = [as_kind(self._calculation, self._calculation.headings.value(cell), kind) for cell in cells]
        numbers = [value for value in values if isinstance(value, float)]
        usual = "Date" if kind is Kind.DATE else "Item" if not numbers else "Number"
        if numbers and looks_like_years(numbers):
            usual = "Year"
        elif numbers and all(number % 3 == 0 for number in numbers):
            usual = "Age"
        is_title = table.step != DOWN and not any(word in label.lower() for word in _PERIODS)
        if is_title and label:
            table.label = label if table.label == tidy(table.area.sheet) else table.label
        key = Definition(
            table, usual if is_title else label or usual, kind, list(cells), Role.KEY, values=values
        )
        key.format = self._format(cells, kind)
        return key

    def _add_column(self, table: Table, label: str, cells: list[Address], name: str = "") -> None:
        mine = [None if cell in self.model.places else cell for cell in cells]
        if not any(cell in self._book.cells for cell in mine):
            return
        kind = shared_kind(self._calculation.kind(cell) for cell in mine if cell) or Kind.PLAIN
        if kind is not Kind.TEXT:
            mine = [None if cell and self._is_switch(cell) else cell for cell in mine]
        column = Definition(table, label, kind, mine, format=self._format(mine, kind))
        column.wanted_name = name or self._labels.names.get(Range.around(cells[0], cells[-1]), "")
        table.members.append(column)
        for row, cell in enumerate(mine):
            if cell:
                self.model.places[cell] = Place(column, row)
                is_number = type(self._book.value(cell)) is float
                if is_number and kind is Kind.TEXT and self.model.is_calculated(cell):
                    self._calculation.untranslated[cell] = "it gives a number in a column of text"
                elif is_number and kind is Kind.CONDITION:
                    column.cells[row] = None
                    del self.model.places[cell]

    def _is_switch(self, cell: Address) -> bool:
        """Whether a cell is a word that is typed for a formula to read, which a column of numbers cannot hold."""
        is_word = self._calculation.kind(cell) is Kind.TEXT and self.model.text_number(cell) is None
        return is_word and cell in self._named and not self._book.cells[cell].formula

    def _field_label(self, region: Region, field: int) -> str:
        first = region.at(region.records[0], field)
        if region.step == DOWN:
            area = region.area
            return self._labels.header(first, range(area.left, area.right + 1))
        return self._labels.row_label(first)

    def _title(self, region: Region) -> str:
        area = region.area
        for table in self._book.tables.values():
            if table.whole.holds(area.last):
                return tidy(table.name)
        if region.step != DOWN and region.fields:
            left = self._labels.left_of(region.at(region.records[0], region.fields[0]))
            area = area._replace(left=left.column) if left else area
        return self._labels.title(area) or tidy(area.sheet)


_PERIODS = ("year", "date", "month", "quarter", "period", "age", "time")
