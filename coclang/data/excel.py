"""Excel's workbooks, old and new. Both readers give number formats and error values as well as numbers."""

import io
import re
from collections.abc import Iterator
from datetime import time
from typing import Any

from coclang.base import limits
from coclang.data.cells import NO_RESULT
from coclang.data.grid import Area, Row, SheetFacts, check_size
from coclang.data.sheets import stored_cell
from coclang.data.xlsx_parts import Place, XlsxParts

_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # `_x000D_` is a carriage return


class Xlsx:
    def __init__(self, content: bytes, file: str) -> None:
        self._content, self._file = content, file
        self._book = self._open(results=False)
        self._parts = XlsxParts(content)
        self._uncalculated: dict[str, list[Place]] = {}
        self.sheets = {sheet.title: sheet.sheet_state == "visible" for sheet in self._book.worksheets}

    def _open(self, results: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._content), read_only=True, data_only=results, keep_links=False)

    def _cells(self, book: Any, name: str) -> Iterator[tuple[Any, ...]]:
        sheet = book[name]
        sheet.reset_dimensions()  # some programs record the wrong extent
        count = 0
        for number, row in enumerate(sheet.iter_rows()):
            count += len(row)
            # Formatting alone can reach the last row of a sheet, a little past our limit.
            check_size(self._file, min(number, limits.ROWS) if number < 2**20 else number, count)
            yield row

    def rows(self, sheet: str) -> list[Row]:
        rows: list[Row] = []
        formulas: list[Place] = []
        for number, cells in enumerate(self._cells(self._book, sheet)):
            rows.append([_text(cell) for cell in cells])
            formulas += [(number, column) for column, cell in enumerate(cells) if cell.data_type == "f"]
        if formulas:
            self._fill_in_results(sheet, rows, formulas)
        while rows and not any(rows[-1]):
            rows.pop()
        return rows

    def facts(self, sheet: str) -> SheetFacts:
        return SheetFacts(
            self._parts.merged(sheet),
            self._parts.hidden_rows(sheet),
            self._uncalculated.get(sheet, ()),
            self._book.epoch.year == 1904,
        )

    def _fill_in_results(self, sheet: str, rows: list[Row], formulas: list[Place]) -> None:
        stored = list(self._cells(self._open(results=True), sheet))
        without_value = self._parts.formulas_without_value(sheet)
        for row, column in formulas:
            cell = stored[row][column]
            is_absent = cell.value is None and (cell.data_type != "str" or (row, column) in without_value)
            rows[row][column] = NO_RESULT if is_absent else _text(cell)
        if self._parts.is_saved_uncalculated:
            self._uncalculated[sheet] = formulas
        elif self._parts.asks_for_calculation:
            # A program that cannot calculate may store 0 for a formula, and ask Excel to do so on opening.
            with_results = {
                column
                for row, column in formulas
                if rows[row][column] != NO_RESULT and not _is_zero(stored[row][column].value)
            }
            zeros = [(row, column) for row, column in formulas if column not in with_results]
            self._uncalculated[sheet] = zeros
            for row, column in () if with_results else zeros:
                rows[row][column] = NO_RESULT


def _is_zero(value: object) -> bool:
    """Whether a stored value is 0, as which a cell with a date's format reads as midnight."""
    return value in (0, time()) and value is not False


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str) and "_x00" in value:
        value = _ESCAPED_CONTROL.sub(lambda found: chr(int(found[1], 16)), value).replace("\r\n", "\n")
    return "" if value is None else stored_cell(value, cell.number_format)


class Xls:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def rows(self, sheet: str) -> Iterator[Row]:
        for cells in self._book.sheet_by_name(sheet).get_rows():
            yield [self._text(cell) for cell in cells]

    def facts(self, sheet: str) -> SheetFacts:
        found = self._book.sheet_by_name(sheet)
        return SheetFacts(
            [Area(top, left, below - 1, beyond - 1) for top, below, left, beyond in found.merged_cells],
            [range(row, row + 1) for row, info in sorted(found.rowinfo_map.items()) if info.hidden],
            counts_from_1904=bool(self._book.datemode),
        )

    def _text(self, cell: Any) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            return stored_cell(cell.value, (style and style.format_str) or "General")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return stored_cell(moment if cell.value >= 1 else moment.time())
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return stored_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
