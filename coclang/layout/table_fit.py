"""Fitting a table to the page: its type size and column widths, and where it must be split.

The widths are worked out here, from the font, because WeasyPrint's own way takes several times as long and
lets a wide table run off the paper. Lengths are in ems of the table's type unless they say points.
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby, product
from math import ceil

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.fonts import Typeface
from coclang.layout.line_breaks import UNBROKEN

PADDING = 0.45  # on each side of a cell, as style.css has it
NUMBER_PADDING = 0.9  # to the right of a line's number, likewise
SMALL = 0.92  # the type of a formula, likewise
INDENT = 1.0
GUTTER = 2.0  # between blocks side by side

SIZES = (9.0, 8.0)  # points
_SPARE = 0.15  # for kerning that widens
_LONGEST_FIGURE = 13.0  # anything longer in a column of figures is words, and wraps
_SNUG_TEXT, _EASY_TEXT = 13.0, 34.0
_LONGEST_WORD = 11.0
_AIR = 2.4  # the most that a column gains from a page with room to spare
_MANY_ROWS = 60
_ROWS_WRAPPED = 5  # beyond which a column has a greater claim to room
_CLEARANCE = 0.9
_FEW_DIGITS = 1.5
# A factor may have its change after it: "0.897 (−10.3%)".
_WHOLE_PART = re.compile(r"[^\d.]{0,4}\d[\d,]*(?=(?:\.\d+)?(?:\D{0,4}| \(\S+%\))$)")
_COUNT = re.compile(r"\(\d+ \w+\)")  # "(5 years)" in a heading is not broken
_YEAR = re.compile(r"(?:19|20)\d\d")
_NUMBER = re.compile(r"[$\u2212]{0,2}\d[\d,]*(\.\d+)?%?")


@frozen
class ColumnMeasure:
    """What one column needs."""

    least: float
    easy: float  # with nothing wrapped but headings and long prose
    whole: float = 0  # of its figures, left of the decimal point
    fraction: float = 0
    is_mixed: bool = (
        False  # of large whole amounts and of ratios: the amounts are flush with the ratios' ends
    )
    clearance: float = 0  # on its right, where figures are followed by words
    overflow: float = 0  # the length of all its words that `least` would wrap

    def padding(self, width: float, fraction: float) -> float | None:
        """Return the padding on a figure's right that lines up its point. None if the column is too narrow."""
        margin = (width - self.whole - self.fraction - self.clearance) / 2
        short = 0 if self.is_mixed and not fraction else self.fraction - fraction
        return round(margin + short + self.clearance, 2) if margin >= 0 else None

    def centering(self, width: float, needed: float) -> float | None:
        """Return the padding on the right of something that is centered among the figures."""
        margin = (width - needed - self.clearance) / 2
        return round(margin + self.clearance, 2) if margin >= 0 else None


@frozen
class Panel:
    """The columns that are printed together."""

    columns: tuple[int, ...]  # positions in the table
    widths: tuple[float, ...]
    number_width: float

    @property
    def column_count(self) -> int:
        """How many columns are printed, counting that of the rows' numbers."""
        return len(self.columns) + 1 if self.number_width else len(self.columns)

    def places(self, row: m.Row) -> list[tuple[int, float, int]]:
        """For each cell that a row prints here, give its position in the table, its width and its span."""
        span = label_span(row, self.columns)
        first = (0 if row.role == "heading" else self.columns[0], sum(self.widths[:span]), span)
        return [first, *((self.columns[n], self.widths[n], 1) for n in range(span, len(self.columns)))]


@frozen
class FittedTable:
    table: m.Table
    metrics: TextMetrics
    size: float  # points
    measures: tuple[ColumnMeasure, ...]
    panels: tuple[Panel, ...]
    blocks: int = 1
    turned: bool = False

    def grid(self, panel: Panel) -> list[float]:
        """The widths from left to right, through every block and the gutters between them."""
        block = [width for width in (panel.number_width, *panel.widths) if width]
        return ([*block, GUTTER] * self.blocks)[:-1]


@frozen
class TextMetrics:
    regular: Typeface
    bold: Typeface

    def width(self, text: m.Text, strong: bool = False) -> float:
        face = self.bold if strong or _has_bold(text) else self.regular
        return max(map(face.width, m.plain(text).split("\n")))

    def longest_word(self, text: m.Text, strong: bool = False) -> float:
        words = m.plain(text).replace("\n", " ").split(" ")
        return min(max(self.width(word, strong) for word in words), _LONGEST_WORD)

    def figure(self, text: m.Text, strong: bool) -> tuple[float, float] | None:
        """Its widths left and right of the point (all left for a dash or a date); None if it wraps."""
        face = self.bold if strong or _has_bold(text) else self.regular
        figure = text if isinstance(text, str) else m.plain(text[:1] if _is_marked(text) else text)
        width = face.width(m.plain(text))
        match = _WHOLE_PART.match(figure)
        if not match:
            return (width, 0) if width <= _LONGEST_FIGURE or " " not in figure else None
        whole = face.width(match[0])
        return whole, width - whole - (1 - SMALL * 0.75) * (width - face.width(figure))


def _has_bold(text: m.Text) -> bool:
    return not isinstance(text, str) and any(getattr(piece, "style", "") == "strong" for piece in text)


def is_boxed(text: m.Text) -> bool:
    """Whether it is the box of a confidential figure, which has no point to line up."""
    first = next(iter(m.inlines(text)), None)
    return isinstance(first, m.Figure) and first.secret is not None


def is_year(text: m.Text) -> bool:
    return bool(_YEAR.fullmatch(m.plain(text)))


def _is_marked(text: tuple[m.Inline, ...]) -> bool:
    """Whether it is a figure followed by a note's mark."""
    return len(text) == 2 and isinstance(text[1], m.Styled) and text[1].style == "superscript"


def label_span(row: m.Row, columns: tuple[int, ...]) -> int:
    """How many of these columns a row's first cell covers."""
    if row.role == "heading":
        return len(columns)
    if row.role == "body":
        return 1
    return next((n for n, column in enumerate(columns) if n and row.cells[column].text), len(columns))


def fit(
    table: m.Table,
    metrics: TextMetrics,
    room: float,
    turned_room: float | None = None,
    sizes: tuple[float, ...] = SIZES,
) -> FittedTable:
    """Fit a table in `room` points at the largest type that will do, or else on the turned page, or in panels."""
    measures = _measures(table, metrics)
    numbers = [metrics.width(row.number, row.strong) for row in table.rows if row.number]
    number_width = (
        max(*numbers, metrics.width(table.number_heading, True)) + 2 * PADDING + _SPARE if numbers else 0
    )
    least, easy = (number_width + sum(getattr(one, need) for one in measures) for need in ("least", "easy"))
    every = tuple(range(len(measures)))

    def fitted(size: float, points: float, groups: list[tuple[int, ...]], blocks: int = 1) -> FittedTable:
        ems = (points / size - GUTTER * (blocks - 1)) / blocks - number_width
        fill = blocks > 1 or any(column.role == "formula" for column in table.columns)
        panels = tuple(
            Panel(group, _widths(table, measures, group, ems, fill), number_width) for group in groups
        )
        return FittedTable(table, metrics, size, measures, panels, blocks, points != room)

    most_blocks = table.blocks or (4 if len(table.rows) > _MANY_ROWS else 1)
    is_asked = table.blocks > 1  # and so worth some wrapping
    if most_blocks > 1 and (
        is_asked or all(metrics.width(cell.text) < _EASY_TEXT for row in table.rows for cell in row.cells[:1])
    ):
        for blocks in range(min(most_blocks, len(table.rows) // 2, 12), 1, -1):
            for need, size in product((easy, least) if is_asked else (easy,), sizes):
                if (blocks * (need + GUTTER) - GUTTER) * size <= room:
                    return fitted(size, room, [every], blocks)
    rooms = [room, turned_room] if turned_room else [room]
    for points in rooms:
        # Smaller type is worth it only to keep most of the text from wrapping.
        for size in sizes:
            if min(least + (easy - least) / 2, least + _SNUG_TEXT) * size <= points:
                return fitted(size, points, [every])
        if least * sizes[-1] <= points:
            return fitted(sizes[-1], points, [every])
    size = sizes[-1]
    return fitted(size, rooms[-1], _split(table, measures, rooms[-1] / size - number_width))


def _measures(table: m.Table, metrics: TextMetrics) -> tuple[ColumnMeasure, ...]:
    every = tuple(range(len(table.columns)))
    measures = []
    for index, column in enumerate(table.columns):
        rows = [row for row in table.rows if row.role != "heading" and row.cells[index].text]
        if not index:
            rows = [row for row in rows if label_span(row, every) == 1]
        body = _figures(rows, index, metrics) if column.role == "figure" else _words(rows, index, metrics)
        scale = SMALL if column.role == "formula" else 1
        counts = (metrics.width(count, True) for count in _COUNT.findall(m.plain(column.heading)))
        word = max(metrics.longest_word(column.heading, True), metrics.width(column.number), *counts)
        heading, formula = metrics.width(column.heading, True), SMALL * metrics.width(column.formula)
        place = SMALL * max(map(metrics.width, UNBROKEN.findall(m.plain(column.formula))), default=0)
        following = table.columns[index + 1 : index + 2]
        if column.role == "figure" and following and following[0].role != "figure":
            room = body.least + _CLEARANCE
            body = replace(body, least=room, easy=room, clearance=_CLEARANCE)
        least = max(scale * body.least, word, place, min(heading, 40) / 4, min(formula, 24) / 3)
        easy = max(scale * body.easy, least, min(0.6 * heading, 9), min(formula, 9))
        edges = 2 * PADDING + _SPARE
        measures.append(replace(body, least=least + edges, easy=easy + edges))
    for level in range(max((len(column.spans) for column in table.columns), default=0)):
        for spans, members in groupby(every, lambda index: table.columns[index].spans[: level + 1]):  # noqa: B023
            group = list(members)
            word = (
                metrics.longest_word(spans[level], True) + 2 * PADDING + _SPARE if len(spans) > level else 0
            )
            short = max(word - sum(measures[index].least for index in group), 0) / len(group)
            for index in group:
                one = measures[index]
                measures[index] = replace(one, least=one.least + short, easy=one.easy + short)
    return tuple(measures)


def _figures(rows: list[m.Row], index: int, metrics: TextMetrics) -> ColumnMeasure:
    boxes = [metrics.width(row.cells[index].text) for row in rows if is_boxed(row.cells[index].text)]
    sizes = [
        metrics.figure(row.cells[index].text, row.strong)
        for row in rows
        if not is_boxed(row.cells[index].text)
    ]
    whole = max((size[0] for size in sizes if size), default=0)
    fraction = max((size[1] for size in sizes if size), default=0)
    of_ratios = max((size[0] for size in sizes if size and size[1]), default=whole)
    if is_mixed := whole > of_ratios + _FEW_DIGITS:
        whole = max(of_ratios, whole - fraction)
    width = max(whole + fraction, _LONGEST_FIGURE if None in sizes else 0, *boxes)
    return ColumnMeasure(width, width, whole, fraction, is_mixed)


def _words(rows: list[m.Row], index: int, metrics: TextMetrics) -> ColumnMeasure:
    widths = [
        metrics.width(row.cells[index].text, row.strong) + (0 if index else INDENT * row.indent)
        for row in rows
    ]
    widest = max(widths, default=0)
    texts = [m.plain(row.cells[index].text) for row in rows if row.role == "body"]
    if texts and all(map(_NUMBER.fullmatch, texts)):
        sizes = list(filter(None, (metrics.figure(text, False) for text in texts)))
        whole, fraction = max(size[0] for size in sizes), max(size[1] for size in sizes)
        widest = max(widest, whole + fraction + (0 if index else INDENT * max(row.indent for row in rows)))
        return ColumnMeasure(
            min(widest, _EASY_TEXT), min(widest, _EASY_TEXT), whole if widest < _SNUG_TEXT else 0
        )
    # Long prose needs a wider column, or its row would be taller than a page.
    least = min(widest, max(_SNUG_TEXT, min(widest / 20, _EASY_TEXT)))
    return ColumnMeasure(least, min(widest, _EASY_TEXT), overflow=sum(max(one - least, 0) for one in widths))


def _widths(
    table: m.Table, measures: tuple[ColumnMeasure, ...], columns: tuple[int, ...], room: float, fill: bool
) -> tuple[float, ...]:
    needs = [measures[column] for column in columns]
    least, easy = sum(need.least for need in needs), sum(need.easy for need in needs)
    if least >= room:
        return tuple(need.least * room / least for need in needs)
    if easy >= room:
        return _shared(needs, room - least)
    air = min((room - easy) / len(needs), _AIR)
    widths = [need.easy + air for need in needs]
    spare = room - sum(widths)
    if fill or spare < 0.12 * room:
        words = [n for n, column in enumerate(columns) if table.columns[column].role != "figure"]
        takers = words if words and table.blocks == 1 and fill else range(len(widths))
    else:
        # A table of short entries is still wide enough for its title and the labels of its totals.
        spare, takers = max(0.5 * room - sum(widths), 0), range(len(widths))
    return tuple(width + spare / len(takers) if n in takers else width for n, width in enumerate(widths))


def _shared(needs: list[ColumnMeasure], spare: float) -> tuple[float, ...]:
    """Share room that is too little for all. Each column asks for what it lacks, and more if much of it wraps."""
    lacks = {n: need.easy - need.least for n, need in enumerate(needs) if need.easy > need.least}
    claims = {n: max(lack, needs[n].overflow / _ROWS_WRAPPED) for n, lack in lacks.items()}
    widths = [need.least for need in needs]
    for n in sorted(lacks, key=lambda n: lacks[n] / claims[n]):  # those that may be met in full come first
        given = min(lacks[n], spare * claims[n] / sum(claims.values()))
        widths[n] += given
        spare -= given
        del claims[n]
    return tuple(widths)


def _split(table: m.Table, measures: tuple[ColumnMeasure, ...], room: float) -> list[tuple[int, ...]]:
    """Split the columns into panels of about equal width, each beginning with the keys."""
    keys: list[int] = []
    for index, column in enumerate(table.columns):
        if (column.role == "key" or not index) and sum(
            measures[n].least for n in [*keys, index]
        ) < 0.6 * room:
            keys.append(index)
    others = [index for index in range(len(measures)) if index not in keys]
    room -= sum(measures[key].least for key in keys)

    def pack(limit: float) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for index in others:
            if groups[-1] and sum(measures[n].least for n in [*groups[-1], index]) > limit:
                groups.append([])
            groups[-1].append(index)
        return groups

    fewest = len(pack(room))
    even = ceil(sum(measures[index].least for index in others) / fewest)
    limit = next((limit for limit in range(even, int(room)) if len(pack(limit)) == fewest), room)
    return [(*keys, *group) for group in pack(limit)]
