"""Drawing charts with matplotlib, in black, white and gray, or for a slide in colors that differ as grays too."""

from __future__ import annotations

import hashlib
import re
import tempfile
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from io import BytesIO
from itertools import pairwise
from math import ceil, inf, isnan, nan
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from coclang.base.escaping import blank_unprintable
from coclang.base.formats import decimals_needed, decimals_of, default_format, format_value
from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.layout import plot_names
from coclang.layout.chart_labels import estimate_text, row_texts
from coclang.layout.chart_sizes import WIDTH, chart_size, rows_height, runs_across
from coclang.layout.fonts import FALLBACK_FAMILY, FAMILY, Typeface, read_typeface

_STYLE = {
    "font.family": [FAMILY, FALLBACK_FAMILY],
    "font.size": 9,
    "text.parse_math": False,  # a dollar sign is a dollar sign
    "text.hinting": "no_hinting",  # or a percent sign is measured as its slash, and runs into what follows
    "hatch.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.labelpad": 6,
    "axes.axisbelow": True,
    "grid.color": "0.85",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "lines.linewidth": 1.1,
    "patch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.6,
    "figure.facecolor": "white",
}
_DASHES: tuple[Any, ...] = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)))
_MARKERS = "os^Dv"
_FILLS = ("0.25", "0.8", "1", "0.52")
_COLORED_FILLS = ("#14284b", "#e9a23b", "#d3e5f5", "#3b7ea8")
_HATCHES = ("", "////", "....", "xxxx")  # for each further round of the fills
_COLORED_LINES = ("#14284b", "#c8690a", "#3b7ea8", "#7a2e24")
_FEW_POINTS = 15
# In points: what the scale beside an upright plot may take, and the scale, its label and a key under any.
_BESIDE, _BELOW = 80.0, 62.0
_END_LABEL = 100.0  # the width at which the name of a line wraps
_BETWEEN_MARKS = 10.0
_ENDS_APART = 3.0  # lines that end closer than this cannot be told apart there
_RISE, _FALL = "0.45", "white"

_Key = tuple[Any, str]  # what was drawn, and its name


def draw(chart: m.Chart, form: Literal["png", "svg"], fonts: Sequence[bytes]) -> bytes:
    # Ids are hashed with the salt, and must differ between the charts of one page.
    salt = hashlib.sha256(repr(chart).encode(errors="replace")).hexdigest()
    svg = {"svg.fonttype": "none", "svg.hashsalt": salt}
    settings: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    picture = BytesIO()
    with matplotlib.rc_context(settings | _STYLE | svg), _only(fonts), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a letter that no font has is reported with the page
        width, height = chart_size(chart)
        figure = Figure((width / 72, height / 72), layout="constrained")
        _plot(figure.add_subplot(), chart, read_typeface(fonts[0]))
        if form == "png":
            figure.savefig(picture, format="png", dpi=240, metadata={"Software": None})
        else:
            figure.savefig(
                picture, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
            )
    return picture.getvalue()


@contextmanager
def _only(fonts: Sequence[bytes]) -> Iterator[None]:
    """Has matplotlib find the document's fonts, under the names that the style sheet gives them."""
    manager: Any = font_manager.fontManager
    known = manager.ttflist
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        manager.ttflist = list(known)
        for family, content in zip((FAMILY, FALLBACK_FAMILY), fonts, strict=True):
            path = Path(folder, f"{family}.ttf")
            path.write_bytes(content)
            manager.ttflist.append(font_manager.FontEntry(fname=str(path), name=family, size="scalable"))
        try:
            yield
        finally:
            manager.ttflist = known
            manager._findfont_cached.cache_clear()


def _plot(axes: Axes, chart: m.Chart, face: Typeface) -> None:
    plot = chart.plot
    across = runs_across(chart)
    values, others = (axes.xaxis, axes.yaxis) if across else (axes.yaxis, axes.xaxis)
    length = WIDTH - _BESIDE * (1.6 if chart.second else 1)
    match plot:
        case m.Lines():
            _overlay(axes, chart, _lines(axes, plot, chart, length, face), face)
        case m.Bars():
            _overlay(axes, chart, _bars(axes, plot, across, chart.is_on_slide), face)
            if not across:
                _name_foot(axes, plot.categories, length, face)
        case m.Scatter():
            _scatter(axes, plot, face)
            _scale(others, chart.x_format, WIDTH - _BESIDE, face)
        case m.Ranges():
            _ranges(axes, plot, chart.y_format, face)
        case m.Waterfall():
            _waterfall(axes, plot, face)
    _scale(values, chart.y_format, _name_rows(axes, chart, face) if across else inf, face)
    values.grid(True)
    values.set_label_text(_wrapped(chart.y_label, 90 if across else 45))
    others.set_label_text(_wrapped(chart.x_label, 45 if across else 90))
    if across:
        axes.invert_yaxis()
    low, high = values.get_view_interval()
    if low < 0 < high:
        (axes.axvline if across else axes.axhline)(0, color="black", linewidth=0.5)


def _wrapped(text: str, letters: int) -> str:
    return "\n".join(textwrap.wrap(blank_unprintable(text), letters))


def _legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str], face: Typeface) -> None:
    shown = [_wrapped(label, 80) for label in labels]
    columns = plot_names.key_columns(shown, WIDTH, face)
    axes.figure.legend(handles, shown, loc="outside lower center", ncols=columns, handlelength=2.6)


def _scale(axis: Axis, pattern: str, length: float, face: Typeface) -> None:
    """Mark an axis that is `length` points long. Long figures get fewer marks, or they would run together."""
    low, high = sorted(axis.get_view_interval())
    for most in (8, 5, 4, 3, 2, 1):
        ticks, labels = _marks(axis, pattern, most)
        apart = length * (ticks[1] - ticks[0]) / (high - low) if len(ticks) > 1 else inf
        if plot_names.width_of(labels, face) + _BETWEEN_MARKS <= apart:
            break
    axis.set_ticks(ticks, labels)


def _marks(axis: Axis, pattern: str, most: int) -> tuple[list[float], list[str]]:
    """Choose and label marks, only at values that the format prints exactly, and without needless zeros."""
    low, high = sorted(axis.get_view_interval())
    ticks = ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    within = [float(f"{tick:.12g}") for tick in ticks if low <= tick <= high]
    pattern = pattern or default_format(Kind.PLAIN, within)
    exact = [tick for tick in within if decimals_needed(tick) <= max(decimals_of(pattern), 0)]
    exact = exact if len(exact) > 1 else within
    places = max(map(decimals_needed, exact), default=0) - (2 if "%" in pattern else 0)
    pattern = re.sub(r"0(\.[0#?]*)?(?![0#?,])", f"0.{'0' * places}" if places > 0 else "0", pattern)
    return exact, [format_value(tick, pattern) for tick in exact]


def _name_foot(axes: Axes, names: Sequence[str], length: float, face: Typeface) -> None:
    fitted = plot_names.along_foot(names, 0.92 * length, face)  # less the margins at its ends
    axes.set_xticks(list(fitted), list(fitted.values()))


def _name_rows(axes: Axes, chart: m.Chart, face: Typeface) -> float:
    """Put the rows' names at the left and their figures at the right, and return the width between."""
    names, figures = row_texts(chart)
    fitted, size = plot_names.beside_rows(names, rows_height(chart), face)
    axes.set_yticks(list(fitted), list(fitted.values()))
    axes.tick_params(axis="y", length=0, labelsize=size)
    axes.set_ylim(-0.6, max(len(names), 1) - 0.4)
    figures_width = plot_names.width_of(figures, face) * size / plot_names.SIZE
    for row in fitted if figures else ():
        place: Any = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        place |= {"ha": "right", "va": "center_baseline", "size": size}
        axes.annotate(figures[row], (1, row), (figures_width + 6, 0), **place)
    return WIDTH - plot_names.width_of(list(fitted.values()), face) - figures_width - 30


def _heights(series: m.Series) -> list[float]:
    return [nan if value is None else value for value in series.values]


def _places(plot: m.Plot) -> Any:
    """Return where the points or bars lie along the foot."""
    if isinstance(plot, m.Lines) and not any(isinstance(x, str) for x in plot.x):
        return plot.x
    return range(
        len(plot.x) if isinstance(plot, m.Lines) else len(plot.categories) if isinstance(plot, m.Bars) else 0
    )


def _line(axes: Axes, chart: m.Chart, series: m.Series, number: int, count: int) -> Any:
    """Draw one of `count` lines, in the dash and color that go with its number."""
    x = _places(chart.plot)
    # A value between two gaps has no line to show it.
    marked = len(x) <= _FEW_POINTS or None in series.values or count > len(_DASHES)
    (line,) = axes.plot(
        x,
        _heights(series),
        color=_COLORED_LINES[number % len(_COLORED_LINES)] if chart.is_on_slide else "black",
        linestyle=_DASHES[number % len(_DASHES)],
        marker=_MARKERS[number % len(_MARKERS)] if marked else "",
        markersize=3,
        clip_on=False,  # a mark may lie on the axis
    )
    return line


def _overlay(axes: Axes, chart: m.Chart, keys: list[_Key], face: Typeface) -> None:
    """Add any second axis and any forecast to lines or bars, and then a key to all that is not named."""
    if second := chart.second:
        right: Any = axes.twinx()
        first = len(keys) if isinstance(chart.plot, m.Lines) else 0
        for number, series in enumerate(second.series, first):
            line = _line(right, chart, series, number, first + len(second.series))
            line.set(markerfacecolor="white", markersize=4.5)
            right.plot(*line.get_data(), color="white", linewidth=2.6, zorder=1)  # to show against dark bars
            keys.append((line, f"{series.label} (right scale)"))
        right.spines.right.set_visible(True)
        right.set_ylabel(_wrapped(second.label, 45))
        _scale(right.yaxis, second.format, inf, face)
    if chart.forecast is not None:
        foot: Any = axes.xaxis
        _forecast(axes, chart.forecast, foot.convert_units(list(_places(chart.plot))))
    if len(keys) > 1:
        _legend(axes, [handle for handle, _ in keys], [label for _, label in keys], face)


def _forecast(axes: Axes, first: int, places: Any) -> None:
    """Shade the forecast, from midway between it and the last actual figure, and name both sides."""
    low, high = axes.get_xlim()
    start = (places[first - 1] + places[first]) / 2 if first else low
    axes.axvspan(start, high, color="0.93", zorder=0)
    axes.set_xlim(low, high)
    above: Any = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points", "va": "bottom"}
    axes.annotate("Forecast", (start, 1), (3, 2), **above)
    if first:
        axes.annotate("Actual", (start, 1), (-3, 2), ha="right", **above)


def _lines(axes: Axes, plot: m.Lines, chart: m.Chart, length: float, face: Typeface) -> list[_Key]:
    """Draw the lines, and return those that still need a key."""
    first, x, pattern = plot.x[0] if plot.x else "", _places(plot), chart.x_format
    lines = [
        _line(axes, chart, series, number, len(plot.series)) for number, series in enumerate(plot.series)
    ]
    if axes.dataLim.y0 == 0 < axes.dataLim.y1:
        axes.set_ylim(bottom=0)  # or the line at zero would run just above the axis
    if not chart.second:
        length -= _name_lines(axes, plot, lines, chart_size(chart)[1], face)
    if isinstance(first, str):
        _name_foot(axes, [str(name) for name in plot.x], length, face)
    elif isinstance(first, date):
        _calendar(axes, x, pattern, length, face)
    else:
        _scale(axes.xaxis, pattern or default_format(Kind.PLAIN, x), length, face)
    return (
        [(line, series.label) for line, series in zip(lines, plot.series, strict=True)]
        if chart.second
        else []
    )


def _name_lines(axes: Axes, plot: m.Lines, lines: Sequence[Any], height: float, face: Typeface) -> float:
    """Name each line at its right end, or in a key if they are many or end together. Return the width taken."""
    if len(lines) < 2:
        return 0
    ends = sorted(
        (
            *[(y, x) for x, y in line.get_xydata() if not isnan(y)][-1],
            plot_names.wrapped(series.label, _END_LABEL, face),
        )
        for line, series in zip(lines, plot.series, strict=True)
        if any(value is not None for value in series.values)
    )
    names, length = [name for *_, name in ends], height - _BELOW
    heights = [plot_names.line_count(name) * plot_names.LEADING * plot_names.SIZE + 2 for name in names]
    low, high = axes.get_ylim()
    levels = [length * (y - low) / (high - low) for y, *_ in ends]
    if sum(heights) > length or any(upper - lower < _ENDS_APART for lower, upper in pairwise(levels)):
        _legend(axes, lines, [series.label for series in plot.series], face)
        return 0
    centers = plot_names.spread(levels, heights, length)
    leader = {"arrowstyle": "-", "color": "0.55", "linewidth": 0.4, "relpos": (0, 0.5), "shrinkB": 3}
    for (y, x, name), center in zip(ends, centers, strict=True):
        axes.annotate(
            name, (x, y), (1.02, center / length), textcoords="axes fraction", va="center", arrowprops=leader
        )
    return plot_names.width_of(names, face) + 10


def _calendar(axes: Axes, days: Sequence[date], pattern: str, length: float, face: Typeface) -> None:
    calendar: Any = dates
    ticks = calendar.AutoDateLocator(minticks=3, maxticks=7)
    axes.xaxis.set_major_locator(ticks)
    low, high = axes.get_xlim()
    marked = sorted({calendar.num2date(tick).date() for tick in ticks() if low <= tick <= high}) or days
    if not pattern or "mmmm" in pattern:
        months = all(day.day == 1 for day in marked)
        pattern = (
            "mmm d, yyyy" if not months else "mmm yyyy" if any(day.month > 1 for day in marked) else "yyyy"
        )
    names = [format_value(day, pattern) for day in marked]
    every = ceil((len(names) + 1) * (plot_names.width_of(names, face) + _BETWEEN_MARKS) / length)
    axes.set_xticks(calendar.date2num(marked[::every]), names[::every])


def _bars(axes: Axes, plot: m.Bars, across: bool, in_color: bool) -> list[_Key]:
    abreast = 1 if plot.is_stacked else max(len(plot.series), 1)
    thickness, fills = 0.72 / abreast, _COLORED_FILLS if in_color else _FILLS
    lone = "#8fb8da" if in_color else "0.6"
    ends = {sign: [0.0] * len(plot.categories) for sign in (True, False)}  # gains and losses stack apart
    keys: list[_Key] = []
    for number, series in enumerate(plot.series):
        shift = thickness * (number % abreast - (abreast - 1) / 2)
        places = [position + shift for position in range(len(plot.categories))]
        starts = [ends[(value or 0) >= 0][position] for position, value in enumerate(series.values)]
        for position, value in enumerate(series.values if plot.is_stacked else ()):
            ends[(value or 0) >= 0][position] += value or 0
        fill = fills[number % len(fills)] if len(plot.series) > 1 else lone
        hatch = _HATCHES[number // len(fills) % len(_HATCHES)]
        if hatch:  # which shows only on a light fill
            fill, hatch = fills[1 + number % 2], hatch if number % len(fills) < 2 else hatch[:2]
        bar: Any = axes.barh if across else axes.bar
        drawn = bar(places, _heights(series), thickness, starts, color=fill, edgecolor="black", hatch=hatch)
        keys.append((drawn, series.label))
    return keys


def _scatter(axes: Axes, plot: m.Scatter, face: Typeface) -> None:
    axes.plot(
        plot.x, plot.y, "o", markersize=3.5, color="black", markerfacecolor="white", markeredgewidth=0.7
    )
    if plot.fit and plot.x:
        ends = [min(plot.x), max(plot.x)]
        line = axes.plot(ends, [plot.fit.intercept + plot.fit.slope * x for x in ends], color="black")
        _legend(axes, line, [plot.fit.label], face)


def _ranges(axes: Axes, plot: m.Ranges, pattern: str, face: Typeface) -> None:
    for row, estimate in enumerate(plot.estimates):
        ends = [end for end in (estimate.low, estimate.high) if end is not None]
        axes.plot(ends, [row] * len(ends), color="black", marker="|", markersize=7)
        if estimate.value is not None:
            axes.plot(estimate.value, row, "o", color="black", markersize=5)
    keys: list[tuple[Any, m.Estimate]] = []
    for selected in plot.selected:
        if selected.low is not None and selected.high is not None:
            band = axes.axvspan(selected.low, selected.high, color="0.9", zorder=0)
            keys.append((band, replace(selected, value=None)))
        if selected.value is not None:
            rule = axes.axvline(selected.value, color="black", linestyle=_DASHES[1], linewidth=0.8)
            keys.append((rule, replace(selected, low=None, high=None)))
    if keys:
        labels = [f"{selected.label}: {estimate_text(selected, pattern)}" for _, selected in keys]
        _legend(axes, [handle for handle, _ in keys], labels, face)
    axes.use_sticky_edges = False
    axes.margins(x=0.08)


def _waterfall(axes: Axes, plot: m.Waterfall, face: Typeface) -> None:
    """Draw a waterfall. A level is a mark, since the scale does not start at zero and a bar would mislead."""
    level = 0.0
    keys: dict[str, Any] = {}
    for row, step in enumerate(plot.steps):
        start, level = level, step.value if step.is_level else level + step.value
        if step.is_level:
            axes.plot([level, level], [row - 0.3, row + 0.3], color="black", linewidth=2.5)
            keys["Result"] = Line2D([], [], color="black", linestyle="", marker="|", markersize=9, mew=2.5)
        else:
            name, fill = ("Increase", _RISE) if step.value > 0 else ("Decrease", _FALL)
            axes.barh(row, step.value, 0.6, start, color=fill, edgecolor="black", linewidth=0.5)
            keys[name] = Patch(facecolor=fill, edgecolor="black")
        if row + 1 < len(plot.steps):
            axes.plot([level, level], [row + 0.3, row + 0.7], color="black", linewidth=0.5)
    if keys:
        _legend(axes, list(keys.values()), list(keys), face)
    axes.use_sticky_edges = False
    axes.margins(x=0.08)
