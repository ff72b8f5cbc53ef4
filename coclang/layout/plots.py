"""Drawing charts with matplotlib, in black, white and grey."""

from __future__ import annotations

import hashlib
import re
import tempfile
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from io import BytesIO
from math import ceil, nan
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure

from coclang.base.escaping import blank_unprintable
from coclang.base.formats import decimals_needed, decimals_of, default_format, format_value
from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.layout.chart_sizes import WIDTH, chart_size, runs_across
from coclang.layout.fonts import FALLBACK_FAMILY, FAMILY

_STYLE = {
    "font.family": [FAMILY, FALLBACK_FAMILY],
    "font.size": 9,
    "text.parse_math": False,  # a dollar sign is a dollar sign
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.axisbelow": True,
    "grid.color": "0.85",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "lines.linewidth": 1.1,
    "patch.linewidth": 0.5,
    "legend.frameon": False,
    "figure.facecolor": "white",
}
_DASHES: tuple[Any, ...] = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)))
_MARKERS = "os^Dv"
_FILLS = ("0.25", "0.8", "1", "0.52")
_FEW_POINTS = 15
_LETTERS_ACROSS = 60  # that fit along an axis beside a column of names
_LONGEST_NAME = 44  # letters on a line of that column
_LETTER = 4.6  # points, on average
_WHITE = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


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
        _plot(figure.add_subplot(), chart)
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


def _plot(axes: Axes, chart: m.Chart) -> None:
    plot = chart.plot
    across = isinstance(plot, m.Ranges | m.Waterfall) or (isinstance(plot, m.Bars) and runs_across(plot))
    values, others = (axes.xaxis, axes.yaxis) if across else (axes.yaxis, axes.xaxis)
    match plot:
        case m.Lines():
            _lines(axes, plot, chart.x_format)
        case m.Bars():
            _bars(axes, plot, across)
        case m.Scatter():
            _scatter(axes, plot, chart.x_format)
        case m.Ranges():
            _ranges(axes, plot, chart.y_format)
        case m.Waterfall():
            _waterfall(axes, plot, chart.y_format)
    _scale(values, chart.y_format)
    values.grid(True)
    values.set_label_text(_wrapped(chart.y_label, 90 if across else 45))
    others.set_label_text(_wrapped(chart.x_label, 45 if across else 90))
    if across:
        axes.invert_yaxis()
        axes.tick_params(axis="y", length=0)
    low, high = values.get_view_interval()
    if low < 0 < high:
        (axes.axvline if across else axes.axhline)(0, color="black", linewidth=0.5)


def _wrapped(text: str, letters: int) -> str:
    return "\n".join(textwrap.wrap(blank_unprintable(text), letters))


def _legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    shown = [_wrapped(label, 80) for label in labels]
    rows = ceil(len(shown) / max(1, 80 // (max(map(len, shown)) + 6)))
    columns = ceil(len(shown) / rows)
    axes.figure.legend(handles, shown, loc="outside lower center", ncols=columns, handlelength=2.6)


def _scale(axis: Axis, pattern: str) -> None:
    """Mark an axis. Along the foot, long figures get fewer marks, or they would run together."""
    for most in (8, 5, 4, 3, 2):
        ticks, labels = _marks(axis, pattern, most)
        if not isinstance(axis, XAxis) or sum(len(label) + 2 for label in labels) <= _LETTERS_ACROSS:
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


def _names(axis: Axis, names: Sequence[str], *, across: bool) -> None:
    longest = max(map(len, " ".join(names).split()), default=0)
    every = 1 if across or len(names) * longest <= 76 else ceil(len(names) * (longest + 3) / 76)
    letters = _LONGEST_NAME if across else max(4, 80 * every // max(len(names), 1))
    axis.set_ticks(range(0, len(names), every), [_wrapped(name, letters) for name in names[::every]])


def _heights(series: m.Series) -> list[float]:
    return [nan if value is None else value for value in series.values]


def _lines(axes: Axes, plot: m.Lines, pattern: str) -> None:
    first = plot.x[0] if plot.x else ""
    x: Any = range(len(plot.x)) if isinstance(first, str) else plot.x
    handles = []
    for number, series in enumerate(plot.series):
        # A value between two gaps has no line to show it.
        marked = len(plot.x) <= _FEW_POINTS or None in series.values or len(plot.series) > len(_DASHES)
        marker = _MARKERS[number % len(_MARKERS)] if marked else ""
        dash = _DASHES[number % len(_DASHES)]
        handles += axes.plot(x, _heights(series), color="black", linestyle=dash, marker=marker, markersize=3)
    if isinstance(first, str):
        _names(axes.xaxis, [str(name) for name in plot.x], across=False)
    elif isinstance(first, date):
        _calendar(axes, x, pattern)
    else:
        _scale(axes.xaxis, pattern or default_format(Kind.PLAIN, x))
    if len(handles) > 1:
        _legend(axes, handles, [series.label for series in plot.series])


def _calendar(axes: Axes, days: Sequence[date], pattern: str) -> None:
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
    axes.set_xticks(calendar.date2num(marked), [format_value(day, pattern) for day in marked])


def _bars(axes: Axes, plot: m.Bars, across: bool) -> None:
    thickness = 0.72 / max(len(plot.series), 1)
    handles = []
    for number, series in enumerate(plot.series):
        shift = thickness * (number - (len(plot.series) - 1) / 2)
        places = [position + shift for position in range(len(plot.categories))]
        fill = _FILLS[number % len(_FILLS)] if len(plot.series) > 1 else "0.6"
        edge = (0.5, 1.4)[number // len(_FILLS) % 2]
        bar: Any = axes.barh if across else axes.bar
        handles.append(
            bar(places, _heights(series), thickness, color=fill, edgecolor="black", linewidth=edge)
        )
    _names(axes.yaxis if across else axes.xaxis, plot.categories, across=across)
    if len(handles) > 1:
        _legend(axes, handles, [series.label for series in plot.series])


def _scatter(axes: Axes, plot: m.Scatter, pattern: str) -> None:
    axes.plot(
        plot.x, plot.y, "o", markersize=3.5, color="black", markerfacecolor="white", markeredgewidth=0.7
    )
    if plot.fit and plot.x:
        ends = [min(plot.x), max(plot.x)]
        line = axes.plot(ends, [plot.fit.intercept + plot.fit.slope * x for x in ends], color="black")
        _legend(axes, line, [plot.fit.label])
    _scale(axes.xaxis, pattern)


def _label(axes: Axes, text: str, x: float, y: float, side: int, is_backed: bool = True) -> None:
    """Print a label beside a point, or above it if `side` is 0. If it `is_backed` it hides the lines behind."""
    align = ("center", "left", "right")[side]
    offset, box = (5 * side, -0.5 if side else 7), _WHITE if is_backed else None
    axes.annotate(text, (x, y), offset, textcoords="offset points", ha=align, va="center", size=8.5, bbox=box)


def _ranges(axes: Axes, plot: m.Ranges, pattern: str) -> None:
    selected = plot.selected
    has_band = selected is not None and selected.low is not None
    line = selected.value if selected else None
    longest = 0
    for row, estimate in enumerate(plot.estimates):
        low, value, high = estimate.low, estimate.value, estimate.high
        ends = [end for end in (low, high) if end is not None]
        axes.plot(ends, [row] * len(ends), color="black", marker="|", markersize=7)
        if value is not None:
            axes.plot(value, row, "o", color="black", markersize=5)
        # A lone point's label is on the side away from the selected line, which would run through it.
        away = -1 if value is not None and line is not None and value < line else 1
        for x, side in ((low, -1), (value, 0 if ends else away), (high, 1)):
            if x is not None:
                text = format_value(x, estimate.format or pattern or None)
                _label(axes, text, x, row, side, not has_band)
                longest = max(longest, len(text))
    if selected:
        handles: list[Any] = []
        labels, pattern = [], selected.format or pattern
        if selected.low is not None and selected.high is not None:
            handles.append(axes.axvspan(selected.low, selected.high, color="0.9", zorder=0))
            span = " to ".join(format_value(end, pattern or None) for end in (selected.low, selected.high))
            labels.append(f"{selected.label}: {span}")
        if selected.value is not None:
            handles.append(axes.axvline(selected.value, color="black", linestyle=_DASHES[1], linewidth=0.8))
            labels.append(f"{selected.label}: {format_value(selected.value, pattern or None)}")
        if handles:
            _legend(axes, handles, labels)
    names = [estimate.label for estimate in plot.estimates]
    axes.margins(x=_margin(longest, names))
    _names(axes.yaxis, names, across=True)
    axes.set_ylim(-0.85, len(plot.estimates) - 0.5)


def _margin(letters: int, names: Sequence[str]) -> float:
    """Room at each end of a scale for a label of that many letters, as a share of the range of its points."""
    scale = WIDTH - _LETTER * min(max(map(len, names), default=0), _LONGEST_NAME) - 12
    share = min((_LETTER * letters + 8) / scale, 0.4)
    return max(share / (1 - 2 * share), 0.15)


def _waterfall(axes: Axes, plot: m.Waterfall, pattern: str) -> None:
    """Draw a waterfall. A level is a mark, since the scale does not start at zero and a bar would mislead."""
    level = 0.0
    for row, step in enumerate(plot.steps):
        start, text = level, format_value(step.value, pattern or None)
        level = step.value if step.is_level else level + step.value
        if step.is_level:
            axes.plot([level, level], [row - 0.3, row + 0.3], color="black", linewidth=2.5)
            _label(axes, text, level, row, 1)
        else:
            fill = "0.45" if step.value > 0 else "white"
            axes.barh(row, step.value, 0.6, start, color=fill, edgecolor="black", linewidth=0.5)
            sign = "+" if step.value > 0 and not text.startswith("+") else ""
            _label(axes, sign + text, max(start, level), row, 1)
        if row + 1 < len(plot.steps):
            axes.plot([level, level], [row + 0.3, row + 0.7], color="black", linewidth=0.5)
    axes.use_sticky_edges = False
    axes.margins(x=0.18)
    _names(axes.yaxis, [step.label for step in plot.steps], across=True)
    axes.set_ylim(-0.6, len(plot.steps) - 0.4)
