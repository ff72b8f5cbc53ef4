"""A planned chart as one of Excel's."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from itertools import cycle
from typing import Any, assert_never

from coclang.document import model as m
from coclang.layout.alternatives import chart_alternative
from coclang.output.xlsx.sheets import PlannedChart

_WIDTH = 660  # in pixels
_COLORS = ("#1F4E79", "#C55A11", "#7F7F7F", "#548235", "#7030A0", "#BF9000")
_DASHES = ("solid", "dash", "round_dot", "dash_dot", "long_dash")  # for a page in black and white
_FONT = {"name": "Arial", "size": 9, "bold": False}
_MOST_LEVEL_LABELS = 9
_NOTHING = {"none": True}

Settings = dict[str, Any]


def height_of(planned: PlannedChart) -> int:
    """Return the height of a chart's row, in points. The names of estimates need room under the plot."""
    return 375 if isinstance(planned.chart.plot, m.Ranges) else 255


def draw(workbook: Any, page: Any, row: int, planned: PlannedChart) -> None:
    chart = _Drawing(workbook, planned).chart()
    page.insert_chart(row, 0, chart, {"y_offset": 4, "description": chart_alternative(planned.chart)[:250]})


@dataclass
class _Drawing:
    workbook: Any
    planned: PlannedChart

    def chart(self) -> Any:
        source, plot = self.planned.chart, self.planned.chart.plot
        x_axis, y_axis = _axis(source.x_label, source.x_format), _axis(source.y_label, source.y_format)
        legend: Settings = {"position": "bottom", "font": _FONT}
        match plot:
            case m.Lines() | m.Bars():
                made = self._along_x(plot, x_axis)
                legend["none"] = len(plot.series) == 1 and not source.second
            case m.Scatter():
                made, legend = self._scatter(plot), _NOTHING
            case m.Ranges():
                made = self._ranges(plot)
                if len(plot.estimates) <= _MOST_LEVEL_LABELS:
                    x_axis["num_font"] = _FONT | {"rotation": 360}  # level, so that they wrap
                legend |= {"delete_series": [0, 1, 2], "none": not plot.selected}
            case m.Waterfall():
                made = self._waterfall()
                legend["delete_series"] = [0, 3, 5]
            case _:
                assert_never(plot)
        if source.forecast is not None:
            x_axis["name"] = f"{source.x_label} (hollow from where the forecast begins)".strip()
        made.set_x_axis(x_axis | {"label_position": "low", "major_gridlines": {"visible": False}})
        rules = {"visible": True, "line": {"color": "#D9D9D9"}}
        made.set_y_axis(y_axis | {"label_position": "low", "major_gridlines": rules})
        made.set_title(_NOTHING)  # the cell above has it
        made.set_legend(legend)
        made.set_size({"width": _WIDTH, "height": height_of(self.planned) * 4 // 3 - 10})
        return made

    def _cells(self, column: int) -> list[str | int]:
        first = self.planned.row
        return [self.planned.figures.name, first, column, first + self.planned.count - 1, column]

    def _series(self, column: int, **settings: Any) -> Settings:
        name = [self.planned.figures.name, self.planned.row - 1, column]
        return {"name": name, "categories": self._cells(0), "values": self._cells(column), **settings}

    def _along_x(self, plot: m.Lines | m.Bars, x_axis: Settings) -> Any:
        source = self.planned.chart
        if isinstance(plot, m.Bars):
            kind = {"type": "column", **({"subtype": "stacked"} if plot.is_stacked else {})}
        elif isinstance(plot.x[0], str):
            kind = {"type": "line"}
        elif isinstance(plot.x[0], date):
            kind, x_axis["date_axis"], x_axis["num_format"] = {"type": "line"}, True, "m/d/yyyy"
        else:
            kind = {"type": "scatter", "subtype": "straight"}
            x_axis |= {"min": min(plot.x), "max": max(plot.x)} if len(set(plot.x)) > 1 else {}
        made, styles = self.workbook.add_chart(kind), zip(cycle(_COLORS), cycle(_DASHES), strict=False)
        for column in range(1, len(plot.series) + 1):
            color, dash = next(styles)
            look = (
                {"fill": {"color": color}, "gap": 60} if isinstance(plot, m.Bars) else self._line(color, dash)
            )
            made.add_series(self._series(column, **look, points=self._forecast(color)))
        if source.second:
            over = self.workbook.add_chart({"type": "line"}) if isinstance(plot, m.Bars) else made
            for column, _ in enumerate(source.second.series, len(plot.series) + 1):
                color, dash = next(styles)
                look = self._line(color, dash)
                over.add_series(self._series(column, **look, points=self._forecast(color), y2_axis=True))
            over.set_y2_axis(_axis(source.second.label, source.second.format))
            if over is not made:
                made.combine(over)
        return made

    def _line(self, color: str, dash: str) -> Settings:
        marker = {"type": "none"} if self.planned.chart.forecast is None else _marker("circle", color, 5)
        return {"line": {"color": color, "width": 1.5, "dash_type": dash}, "marker": marker}

    def _forecast(self, color: str) -> list[Settings | None]:
        """Return the look of each point, so that those of a forecast are hollow."""
        first, hollow = (
            self.planned.chart.forecast,
            {"fill": {"color": "#FFFFFF"}, "border": {"color": color}},
        )
        return [] if first is None else [None if at < first else hollow for at in range(self.planned.count)]

    def _scatter(self, plot: m.Scatter) -> Any:
        made = self.workbook.add_chart({"type": "scatter"})
        fit = {"trendline": {"type": "linear", "line": {"color": _COLORS[1]}}} if plot.fit else {}
        made.add_series(self._series(1, marker=_marker("circle", _COLORS[0], 5), **fit))
        return made

    def _ranges(self, plot: m.Ranges) -> Any:
        """Draw each estimate upright, since Excel cannot put points on bars that lie across."""
        made, color = self.workbook.add_chart({"type": "line"}), _COLORS[0]
        name, first, _, last, _ = self._cells(4)
        lengths = f"='{name}'!$E${int(first) + 1}:$E${int(last) + 1}"
        bars = {"type": "custom", "direction": "plus", "plus_values": lengths, "minus_values": [0]}
        bars_look = {"end_style": 0, "line": {"color": color, "width": 2}}
        made.add_series(self._series(1, line=_NOTHING, marker=_marker("circle", color, 7)))
        ends = {"line": _NOTHING, "marker": _marker("long_dash", color, 9)}
        made.add_series(self._series(2, **ends, y_error_bars=bars | bars_look))
        made.add_series(self._series(3, **ends))
        dashes = [dash for one in plot.selected for dash in (["solid"] if one.low is None else ["dash"] * 2)]
        for column, dash in enumerate(dashes, 5):
            made.add_series(self._series(column, **self._line(_COLORS[1], dash)))
        return made

    def _waterfall(self) -> Any:
        made = self.workbook.add_chart({"type": "column", "subtype": "stacked"})
        made.add_series(self._series(1, fill=_NOTHING, border=_NOTHING, gap=60))
        for column, color in enumerate((2, 0, 0, 1, 1), 2):
            made.add_series(self._series(column, fill={"color": _COLORS[color]}))
        return made


def _axis(label: str, pattern: str) -> Settings:
    # XlsxWriter takes a name such as `=A!B1` for a formula.
    name = label.replace("!", "!\N{ZERO WIDTH SPACE}")
    return {"name": name or None, "name_font": _FONT, "num_font": _FONT, "num_format": pattern or None}


def _marker(shape: str, color: str, size: int) -> Settings:
    return {"type": shape, "size": size, "fill": {"color": color}, "border": {"color": color}}
