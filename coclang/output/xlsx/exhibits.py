"""A sheet for each exhibit. A line or column has its home where it is first shown whole; other cells refer to it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from coclang.document import model as m
from coclang.output.xlsx.charts import Charts
from coclang.output.xlsx.equations import lines_of
from coclang.output.xlsx.figures import Figures
from coclang.output.xlsx.ranges import Axis, CellArea
from coclang.output.xlsx.sheets import (
    CAPTION,
    FIGURE_HEADING,
    HEADING,
    PLAIN,
    SMALL,
    STORED,
    TEXT,
    Book,
    CellStyle,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation

_FIGURE = re.compile(r"\W*\d")
_LEFT_OUT_NOTE = "The faint rows fail a screen, and count in no total or average."
_STORED_NOTE = "The figures in yellow are as they were built. They turn red if any input is changed."
_PICTURE_NOTE = "The exhibit has a picture here, which the workbook leaves out."
_TEXT_STYLES = {"key": TEXT, "text": TEXT, "formula": SMALL, "figure": CellStyle(align="right")}


def has_a_sheet(part: m.Part) -> bool:
    is_drawn = any(isinstance(block, m.Table | m.Chart) for block in m.walk(part.blocks))
    return isinstance(part, m.Exhibit) and is_drawn


def add_exhibits(book: Book, translation: Translation, parts: Iterable[m.Part]) -> Worksheet | None:
    """Add the sheets, and return the one that holds the figures of their charts, if they have any."""
    charts = Charts(book, translation)
    for part in filter(has_a_sheet, parts):
        name = f"{part.id} {part.title}" if part.title != part.id else part.id
        sheet = book.add_sheet(name, part.name)
        sheet.is_exhibit, sheet.label = True, part.label or part.id
        sheet.add_caption(part.subtitle, CellStyle(italic=True))
        translation.watch_rows(part.each if isinstance(part, m.Exhibit) else (), part.whole_label)
        previous: m.Block | None = None
        for block in m.walk(part.blocks):
            if not isinstance(previous, m.Heading | m.Question) and not isinstance(block, m.Equation):
                sheet.starts.append(sheet.row)
            if isinstance(block, m.Table):
                _ExhibitTable(book, Figures(translation, block, sheet.label), sheet, block).add()
            else:
                _add_block(sheet, block, charts)
            previous = block
    return charts.figures


def _add_block(sheet: Worksheet, block: m.Block, charts: Charts) -> None:
    match block:
        case m.Heading():
            sheet.add_caption(f"{block.number} {m.plain(block.text)}".strip())
        case m.Question():
            sheet.add_caption(f"{block.mark} {m.plain(block.text)}")
        case m.Paragraph():
            sheet.add_paragraph(m.plain(block.text))
        case m.Equation():
            for line, style in zip(lines_of(block), (TEXT, SMALL), strict=False):
                sheet.add_paragraph(line, style)
        case m.Chart():
            charts.add(sheet, block)
            for note in block.notes:
                sheet.add_paragraph(m.plain(note.text), SMALL)
        case m.Picture():
            sheet.add_caption(m.plain(block.title))
            sheet.add_paragraph("[Redacted]" if block.is_secret else _PICTURE_NOTE, SMALL)
    if isinstance(block, m.Paragraph | m.Equation | m.Chart | m.Picture):
        sheet.row += 1


@dataclass
class _ExhibitTable:
    book: Book
    figures: Figures
    sheet: Worksheet
    table: m.Table

    def __post_init__(self) -> None:
        self.body = [place for place, row in enumerate(self.table.rows) if row.role == "body"]
        self.homes = dict(self._homes())
        self.has_stored = False
        # A sample whose columns live here brings the rows that it left out, and the results of its screens.
        self.axis = next((area.axis for area in self.homes.values()), None)
        self.left_out = self.axis.left_out if self.axis is not None else ()
        names = [area.node.name for area in self.homes.values() if area.node]
        every = dict.fromkeys(screen for name in names for screen in self.figures.translation.screens(name))
        self.screens = [
            screen for screen in every if screen.axis is self.axis and screen.number not in self.book.places
        ]
        self.last_screen = next(reversed(every), None)

    def _homes(self) -> Iterator[tuple[int, CellArea]]:
        """Yield the columns that stand here with their rows in one run, and in order."""
        if not self.body or self.body != list(range(self.body[0], self.body[-1] + 1)):
            return
        axis: Axis | None = None
        placed = set(self.book.places)
        for column in range(len(self.table.columns)):
            cells = [self.table.rows[row].cells[column] for row in self.body]
            name = next((cell.name for cell in cells if cell.name), "")
            area = self.figures.area(name)
            if area is None or area.axis is None or area.number in placed or axis not in (None, area.axis):
                continue
            shown = area.axis.order[: len(area.axis) - len(area.axis.left_out)]
            keys = [area.axis.rows.labels[row] for row in shown]
            if len(keys) == len(cells) and all(
                (cell.name, cell.key) == (name, key) or (not cell.name and self.figures.is_missing(name, key))
                for cell, key in zip(cells, keys, strict=True)
            ):
                axis = area.axis
                placed.add(area.number)
                yield column, area

    def add(self) -> None:
        sheet = self.sheet
        sheet.add_caption(m.plain(self.table.title))
        self.figures.watch_selection()
        self._add_headings()
        for place, row in enumerate(self.table.rows):
            if self.homes and place == self.body[0]:
                self._place_columns()
            self._add_row(place, row)
            if self.homes and place == self.body[-1]:
                self._add_left_out()
        sheet.row += 1
        notes = [
            *([_LEFT_OUT_NOTE] if self.left_out else []),
            *([_STORED_NOTE] if self.has_stored else []),
            *(f"{note.mark}  {m.plain(note.text)}".strip() for note in self.table.notes),
        ]
        for note in notes:
            sheet.add_paragraph(note, SMALL)
        sheet.row += 1 if notes else 0

    def _add_headings(self) -> None:
        sheet, columns, first = self.sheet, self.table.columns, self.sheet.row
        for level in range(max(len(column.spans) for column in columns)):
            self._add_spans(
                [column.spans[: level + 1] if len(column.spans) > level else () for column in columns]
            )
        if any(column.number for column in columns):
            sheet.add_row(
                ["", *(column.number for column in columns)],
                [PLAIN, *self._styles(replace(SMALL, wraps=False))],
            )
        has_formulas = any(column.formula for column in columns)
        heading = replace(HEADING, rule_below=not has_formulas)
        number = self.table.number_heading if any(row.number for row in self.table.rows) else ""
        labels = [
            number,
            *(m.plain(column.heading) for column in columns),
            *(screen.label for screen in self.screens),
        ]
        more = [replace(FIGURE_HEADING, rule_below=not has_formulas, size=9)] * len(self.screens)
        sheet.add_row(labels, [heading, *self._styles(heading), *more])
        if has_formulas:
            ruled = replace(SMALL, rule_below=True)
            formulas = ["", *(m.plain(column.formula) for column in columns), *[""] * len(self.screens)]
            sheet.add_row(formulas, [ruled, *self._styles(ruled), *[ruled] * len(self.screens)])
        keys = sum(column.role == "key" for column in columns)
        sheet.headings.append((first, sheet.row - 1, 1 + keys))

    def _styles(self, style: CellStyle) -> list[CellStyle]:
        return [
            replace(style, align="right")
            if column.role == "figure"
            else replace(style, indent=self._follows_a_figure(place))
            for place, column in enumerate(self.table.columns)
        ]

    def _follows_a_figure(self, column: int) -> int:
        """Return the indent of a column: 1 for words that would otherwise touch the figure on their left."""
        columns = self.table.columns
        return int(column > 0 and columns[column - 1].role == "figure" != columns[column].role)

    def _add_spans(self, spans: Iterable[Sequence[str]]) -> None:
        column = 1
        for span, run in groupby(spans):
            width = len(list(run))
            if span:
                style = replace(HEADING, align="center")
                self.sheet.entries[self.sheet.row, column] = SheetCell(
                    span[-1], style, span=width, sets_width=width == 1
                )
            column += width
        self.sheet.row += 1

    def _place_columns(self) -> None:
        sheet, width = self.sheet, len(self.table.columns)
        for column, area in self.homes.items():
            pattern = next(
                (stated for row in self.body if (stated := self.table.rows[row].cells[column].format)), ""
            )
            style = replace(_TEXT_STYLES[self.table.columns[column].role], format=pattern)
            style = replace(style, indent=self._follows_a_figure(column))
            self.book.place(area, sheet, sheet.row, column + 1, _aligned(style, self.table.columns[column]))
        for column, screen in enumerate(self.screens, width + 1):
            self.book.place(screen, sheet, sheet.row, column)
        if self.last_screen and self.last_screen.axis is self.axis:
            sheet.dimmed.append((sheet.row, 0, width + len(self.screens), self.last_screen))

    def _add_row(self, place: int, row: m.Row) -> None:
        sheet = self.sheet
        if row.role == "heading":
            sheet.entries[sheet.row, 1] = SheetCell(
                m.plain(row.cells[0].text), replace(CAPTION, size=10), sets_width=False
            )
            sheet.row += 1
            return
        is_ruled = row.role != "body" and (not place or self.table.rows[place - 1].role != row.role)
        sheet.put(0, row.number, CellStyle(color=SMALL.color, rule_above=is_ruled))
        for column, (cell, head) in enumerate(zip(row.cells, self.table.columns, strict=True)):
            if row.role != "body" or column not in self.homes:
                is_bold = head.role != "formula" and (row.strong or _is_strong(cell.text))
                style = replace(
                    _TEXT_STYLES[head.role], bold=is_bold, rule_above=is_ruled, format=cell.format
                )
                indent = self._follows_a_figure(column) if column else row.indent
                style = replace(_aligned(style, head), indent=indent)
                self._add_cell(column, cell, style)
        sheet.row += 1

    def _add_cell(self, column: int, cell: m.Cell, style: CellStyle) -> None:
        sheet, area = self.sheet, self.figures.area(cell.name)
        if area and area.axis is None and area.number not in self.book.places:
            self.book.place(area, sheet, sheet.row, column + 1, style)
        elif formula := self.figures.formula(cell, is_in_full=bool(self.homes)):
            sheet.entries[sheet.row, column + 1] = SheetCell(
                "" if cell.value is None else cell.value, style, formula
            )
        elif isinstance(cell.value, float) or self._is_printed_figure(column, cell):
            marked = replace(style, color=STORED.color, fill=STORED.fill)
            figure = cell.value if isinstance(cell.value, float) else m.plain(cell.text)
            sheet.entries[sheet.row, column + 1] = SheetCell(figure, marked, is_stored=True)
            self.has_stored = True
        else:
            sheet.put(column + 1, m.plain(cell.text), replace(style, format=""))

    def _is_printed_figure(self, column: int, cell: m.Cell) -> bool:
        """Whether it is a figure that no node holds, such as what a change since last year was worth."""
        return self.table.columns[column].role == "figure" and _FIGURE.match(m.plain(cell.text)) is not None

    def _add_left_out(self) -> None:
        sheet = self.sheet
        for row in self.left_out:
            for column, cell in enumerate(self.table.rows[self.body[0]].cells):
                area = self.figures.area(cell.name)
                if column not in self.homes and area and area.axis is self.axis:
                    style = replace(_TEXT_STYLES[self.table.columns[column].role], format=cell.format)
                    sheet.entries[sheet.row, column + 1] = self.figures.repeated(area, row, style)
            sheet.row += 1


def _aligned(style: CellStyle, column: m.Column) -> CellStyle:
    return style if column.role == "figure" else replace(style, align="left")


def _is_strong(text: m.Text) -> bool:
    return any(isinstance(piece, m.Styled) and piece.style == "strong" for piece in m.inlines(text))
