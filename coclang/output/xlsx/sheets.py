"""Sheets as they are planned: what stands in each cell, before any reference has an address."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from coclang.base.frozen import frozen
from coclang.base.kinds import Scalar
from coclang.document.model import Chart
from coclang.output.xlsx.ranges import CellArea

SUMMARY, INDEX, CHECKS, GUIDE = "Summary", "Index", "Checks", "Guide"

_LONGEST_NAME = 31
_LOOSE_END = re.compile(r"(\s+(a|an|and|as|at|by|for|from|in|of|on|the|to|with)|[\s,;(-])+$", re.IGNORECASE)
_FIRST_FREE_ROW = 3  # under the title, the warning and a gap


@frozen
class CellStyle:
    format: str = ""
    bold: bool = False
    italic: bool = False
    size: int = 10
    color: str = ""
    fill: str = ""
    align: str = ""
    wraps: bool = False
    indent: int = 0
    rule_above: bool = False
    rule_below: bool = False
    is_link: bool = False
    sinks: bool = False  # to the foot of a tall row


PLAIN = CellStyle()
TEXT = CellStyle(wraps=True)
SMALL = CellStyle(size=9, color="#555555", wraps=True)
CAPTION = CellStyle(bold=True, size=11)
TITLE = CellStyle(bold=True, size=13)
HEADING = CellStyle(bold=True, wraps=True, rule_below=True, sinks=True)
FIGURE_HEADING = replace(HEADING, align="right")
LINK = CellStyle(color="#1F4E79", is_link=True)
INPUT_COLOR = "#0000FF"
STORED = CellStyle(color="#7030A0", fill="#FFF2CC")


@frozen
class SheetCell:
    """A cell that is no part of an area."""

    value: Scalar  # for a formula, its stored result
    style: CellStyle = PLAIN
    formula: str = ""
    link: str = ""  # an address, which may be a token
    span: int = 1  # columns; 0 runs across the sheet
    sets_width: bool = True
    is_stored: bool = False  # a figure that no formula gives
    is_array: bool = False
    has_addresses: bool = False  # its text holds tokens
    replaces: str = ""  # the formula that it was planned with, which tells whose figure it is


@frozen
class PlannedChart:
    """A chart, and the rows that hold its figures."""

    chart: Chart
    figures: Worksheet
    row: int
    count: int


@frozen
class RangeStart:
    """Where an area starts."""

    sheet: Worksheet
    row: int
    column: int
    style: CellStyle = PLAIN


@dataclass(eq=False)
class Worksheet:
    name: str
    title: str
    comments: dict[tuple[int, int], str] = field(default_factory=dict, kw_only=True)
    entries: dict[tuple[int, int], SheetCell] = field(default_factory=dict)
    row: int = _FIRST_FREE_ROW  # the next that is free
    # The first and last row of each table's headings, and its count of key columns.
    headings: list[tuple[int, int, int]] = field(default_factory=list)
    # The first row, the first and last column, and the screen of each sample.
    dimmed: list[tuple[int, int, int, CellArea]] = field(default_factory=list)
    alarms: list[tuple[int, int]] = field(default_factory=list)  # cells that are red unless they say OK
    label: str = ""  # of the exhibit that it is, for the corner of its pages
    is_exhibit: bool = False
    frozen_rows: int = 0
    printed_rows: int = 0  # if not all of them
    starts: list[int] = field(default_factory=list)  # of the blocks that are best kept on one page
    charts: dict[int, PlannedChart] = field(default_factory=dict)  # by row
    # Cells of other sheets that it shows, by their tokens. Its formulas use these, and so stay on the sheet.
    repeated: dict[str, tuple[int, int]] = field(default_factory=dict)

    def put(self, column: int, value: Scalar, style: CellStyle = PLAIN) -> None:
        if value != "" or style.rule_above or style.rule_below:
            self.entries[self.row, column] = SheetCell(value, style)

    def add_row(self, values: Sequence[Scalar], styles: Sequence[CellStyle]) -> None:
        for column, (value, style) in enumerate(zip(values, styles, strict=True)):
            self.put(column, value, style)
        self.row += 1

    def add_caption(self, text: str, style: CellStyle = CAPTION) -> None:
        if text:
            self.entries[self.row, 0] = SheetCell(text, style, sets_width=False)
            self.row += 1

    def add_paragraph(self, text: str, style: CellStyle = TEXT) -> None:
        if text:
            self.entries[self.row, 0] = SheetCell(text, style, span=0, sets_width=False)
            self.row += 1


@dataclass
class Book:
    sheets: list[Worksheet] = field(default_factory=list)
    places: dict[int, RangeStart] = field(default_factory=dict)  # by the number of the area
    taken: set[str] = field(
        default_factory=lambda: {name.casefold() for name in (SUMMARY, INDEX, CHECKS, GUIDE, "History")}
    )

    # Cells whose formulas an exhibit has taken over, by their tokens.
    moved: dict[str, tuple[Worksheet, int, int]] = field(default_factory=dict)

    @property
    def exhibits(self) -> list[Worksheet]:
        return [sheet for sheet in self.sheets if sheet.is_exhibit]

    def add_sheet(self, name: str, title: str) -> Worksheet:
        """Add a sheet under the nearest name that Excel allows, and that no other sheet has."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\"!\x00-\x1f]|_x", " ", name).split()) or "Sheet"
        name, count = _cut(stem, _LONGEST_NAME), 1
        while name.casefold() in self.taken:
            count += 1
            name = f"{_cut(stem, _LONGEST_NAME - len(str(count)) - 3)} ({count})"
        self.taken.add(name.casefold())
        self.sheets.append(Worksheet(name, title))
        return self.sheets[-1]

    def place(
        self, area: CellArea, sheet: Worksheet, row: int, column: int, style: CellStyle = PLAIN
    ) -> None:
        self.places[area.number] = RangeStart(sheet, row, column, style)


def _cut(text: str, length: int) -> str:
    """Shorten a text to a length in UTF-16, in which Excel counts, and if possible after a whole word."""
    start = text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
    if start == text:
        return text
    words = start if text[len(start)] == " " else start.rpartition(" ")[0]
    words = _LOOSE_END.sub("", words if words.count("(") == words.count(")") else words.rpartition("(")[0])
    return words if len(words) > length // 3 else start.rstrip()
