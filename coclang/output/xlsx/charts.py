"""An exhibit's chart, as a block of live cells for Excel to draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import zip_longest
from typing import assert_never

from coclang.base.kinds import Scalar
from coclang.document import model as m
from coclang.output.xlsx.sheets import (
    FIGURE_HEADING,
    HEADING,
    SMALL,
    STORED,
    Book,
    CellStyle,
    PlannedChart,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation

_NAME, _TITLE = "Working for charts", "The figures that the charts draw"
_NOTE = "The figures follow the inputs. Which of them a chart draws, and in what order, is as it was built."

_Column = tuple[str, Sequence[SheetCell | None]]


class Charts:
    """Plans the charts of one workbook. Their figures share a sheet."""

    def __init__(self, book: Book, translation: Translation) -> None:
        self._book, self._translation = book, translation
        self.figures: Worksheet | None = None

    def add(self, sheet: Worksheet, chart: m.Chart) -> None:
        if self.figures is None:
            self.figures = self._book.add_sheet(_NAME, _TITLE)
            self.figures.add_paragraph(_NOTE, SMALL)
        drawn = dict.fromkeys(name for name, _ in m.sources_in(chart))
        self._translation.watch_rows([*(node.name for node in chart.nodes), *drawn], sheet.label)
        data, columns = self.figures, self._columns(chart)
        data.row += 1
        data.add_caption(": ".join(filter(None, [sheet.name, m.plain(chart.title)])))
        data.add_row([heading for heading, _ in columns], [HEADING, *[FIGURE_HEADING] * (len(columns) - 1)])
        for column, (_, cells) in enumerate(columns):
            data.entries.update({(row, column): cell for row, cell in enumerate(cells, data.row) if cell})
        count = len(columns[0][1])
        sheet.add_caption(m.plain(chart.title))
        sheet.charts[sheet.row] = PlannedChart(chart, data, data.row, count)
        sheet.row += 1
        data.row += count

    def _columns(self, chart: m.Chart) -> list[_Column]:
        """Return the places along the x axis, and then each series in the order that `chart_writing` draws them."""
        plot, pattern = chart.plot, chart.y_format
        match plot:
            case m.Lines() | m.Bars():
                places: Sequence[Scalar] = plot.x if isinstance(plot, m.Lines) else plot.categories
                columns = [(chart.x_label, [_label(place, chart.x_format) for place in places])]
                second = chart.second or m.SecondAxis(())
                return [
                    *columns,
                    *(self._series(series, pattern) for series in plot.series),
                    *(self._series(series, second.format) for series in second.series),
                ]
            case m.Scatter():
                xs, ys = [tuple(pair[side] for pair in plot.sources) for side in (0, 1)]
                return [
                    self._series(m.Series(chart.x_label, plot.x, xs), chart.x_format),
                    self._series(m.Series(chart.y_label, plot.y, ys), pattern),
                ]
            case m.Ranges():
                return self._ranges(plot, pattern)
            case m.Waterfall():
                return _waterfall(plot, pattern)
        assert_never(plot)

    def _series(self, series: m.Series, pattern: str) -> _Column:
        pairs = zip_longest(series.values, series.sources)
        return series.label, [self._cell(value, source, pattern) for value, source in pairs]

    def _cell(self, value: float | None, source: m.Source | None, pattern: str) -> SheetCell | None:
        """Return a figure's cell. One that comes to be missing is #N/A, which Excel draws as a gap."""
        if value is None:
            return None
        if source is None or source[0] not in self._translation.graph.nodes:
            return _stored(value, pattern)
        term, key = self._translation.term(source[0]), source[1]
        row = 0 if key is None else self._translation.row_of(term, key)
        cell = term.expr(row)
        gaps = [*([f"{term.mask.expr(row).text}=0"] if term.mask else []), *cell.gaps]
        formula = f"IF({replace(cell, gaps=tuple(gaps)).is_missing},NA(),{cell.text})" if gaps else cell.text
        return SheetCell(value, CellStyle(pattern), formula)

    def _ranges(self, plot: m.Ranges, pattern: str) -> list[_Column]:
        def ends(one: m.Estimate) -> list[SheetCell | None]:
            """Return its point, its low end, its high end, and the distance between the ends."""
            first, second = (*one.sources, None, None)[:2]
            if one.low is None or one.high is None:
                return [self._cell(one.value, first, pattern), None, None, None]
            low, high = self._cell(one.low, first, pattern), self._cell(one.high, second, pattern)
            assert low and high
            length = f"({high.formula})-({low.formula})" if low.formula and high.formula else ""
            return [
                self._cell(one.value, None, pattern),
                low,
                high,
                replace(low, value=one.high - one.low, formula=length),
            ]

        rows = [ends(one) for one in plot.estimates]
        columns: list[_Column] = [("", [_label(one.label) for one in plot.estimates])]
        columns += [
            (heading, [row[place] for row in rows])
            for place, heading in enumerate(("Estimate", "Low", "High", "High less low"))
        ]
        for one in plot.selected:
            drawn = zip(("", ", low", ", high"), ends(one), strict=False)
            columns += [(f"{one.label}{end}", [cell] * len(rows)) for end, cell in drawn if cell]
        return columns


def _label(place: Scalar, pattern: str = "") -> SheetCell:
    return SheetCell(place, CellStyle("m/d/yyyy" if isinstance(place, date) else pattern, align="left"))


def _stored(value: float, pattern: str) -> SheetCell:
    return SheetCell(value, replace(STORED, format=pattern), is_stored=True)


def _waterfall(plot: m.Waterfall, pattern: str) -> list[_Column]:
    """Return columns to stack: the gap under each bar, the levels, and the changes above and below zero."""
    level, rows = 0.0, []
    for step in plot.steps:
        start, level = (0.0, step.value) if step.is_level else (level, level + step.value)
        low, high = sorted((start, level))
        change = [max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)]
        is_rise = step.value >= 0
        rises, falls = (change, [0, 0]) if is_rise else ([0, 0], change)
        bars = [level, 0, 0, 0, 0] if step.is_level else [0, *rises, *falls]
        rows.append([max(low, 0) + min(high, 0), *bars])
    headings = ("Gap", "Level", "Increase", "Increase, below zero", "Decrease", "Decrease, below zero")
    return [
        ("", [_label(step.label) for step in plot.steps]),
        *(
            (heading, [_stored(row[place], pattern) if row[place] else None for row in rows])
            for place, heading in enumerate(headings)
        ),
    ]
