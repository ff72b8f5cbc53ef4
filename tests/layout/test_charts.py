import re
from datetime import date
from io import BytesIO
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image, ImageChops
from sample_document import charts

from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.cache import Cache
from coclang.layout.chart_sizes import chart_size
from coclang.layout.charts import chart_picture
from coclang.layout.house_style import HouseStyle
from coclang.output.html.drawings import chart_svg


def labels(chart):
    return re.findall(r"<text[^>]*>([^<]*)</text>", chart_svg(chart, HouseStyle(Templates()), Cache()))


def test_a_picture_is_gray_of_the_stated_shape_and_the_same_each_time():
    chart = charts()[2]
    content = chart_picture(chart, "png", HouseStyle(Templates()), Cache(False))
    red, green, blue = Image.open(BytesIO(content)).convert("RGB").split()
    assert ImageChops.difference(red, green).getbbox() is ImageChops.difference(red, blue).getbbox() is None
    assert red.width / red.height == pytest.approx(chart_size(chart)[0] / chart_size(chart)[1], rel=0.01)
    assert content == chart_picture(chart, "png", HouseStyle(Templates()), Cache(False))


def test_an_axis_is_never_labeled_with_a_rounded_value():
    line = m.Lines((2018.0, 2019.0, 2020.0), (m.Series("Yield", (0.0412, 0.0438, 0.0421)),))
    shown = labels(m.Chart(line, y_format="0%"))
    assert shown == ["2018", "2019", "2020", "4.15%", "4.20%", "4.25%", "4.30%", "4.35%"]


def test_labels_stay_text():
    bars = m.Bars(
        ("$5 to $10", '<b style="x">'), (m.Series("_low", (1.0, 2.0)), m.Series("high", (2.0, 3.0)))
    )
    assert {"$5 to $10", '&lt;b style="x"&gt;', "_low"} <= set(labels(m.Chart(bars)))


@pytest.mark.parametrize(
    "plot",
    [
        m.Lines((), ()),
        m.Lines((date(2020, 4, 1),), (m.Series("One", (None,)),)),
        m.Lines(("a", "b"), (m.Series("Flat", (0.0, 0.0)),)),
        m.Bars((), ()),
        m.Scatter((), (), m.Fit(0, 1)),
        m.Scatter((1e300, -1e300), (1e-300, 2e-300)),
        m.Ranges((m.Estimate("Nothing"),), (m.Estimate("Selected"),)),
        m.Waterfall(()),
    ],
    ids=repr,
)
def test_a_chart_of_next_to_nothing_still_draws(plot):
    assert b"<svg" in chart_picture(m.Chart(plot), "svg", HouseStyle(Templates()), Cache())


def test_long_figures_along_the_foot_do_not_run_together():
    steps = (
        m.Step("Before", 43_785_000, True),
        m.Step("Income", -54_091_000),
        m.Step("After", -10_306_000, True),
    )
    marks = [
        text
        for text in labels(m.Chart(m.Waterfall(steps), y_format="$#,##0"))
        if text.endswith(("0,000,000", "$0"))
    ]
    assert 2 <= len(marks) <= 4


BANDS = tuple(f"{5 * n}% to {5 * n + 5}%" for n in range(9))
CLOSE = tuple(
    m.Series(f"Estimate by the method of {name}", (0.1, 0.2 + n / 300)) for n, name in enumerate("ABC")
)
MANY = tuple(m.Estimate(f"Company {n} of the property and casualty group", 0.1 + n / 999) for n in range(45))
STEPS = (
    m.Step("Before", 0.1, True),
    m.Step("Up", 0.0125),
    m.Step("Down", -0.005),
    m.Step("After", 0.1075, True),
)


@pytest.mark.parametrize(
    "plot",
    [
        m.Bars(BANDS, (m.Series("", (0.1,) * 9),)),
        m.Lines((date(2020, 1, 1), date(2020, 1, 20)), CLOSE),
        m.Ranges(MANY, (m.Estimate("Range", None, 0.11, 0.12), m.Estimate("Point", 0.115))),
        m.Waterfall(STEPS),
    ],
    ids=lambda plot: type(plot).__name__,
)
def test_no_label_touches_another_or_lies_on_the_plot(plot, monkeypatch):
    boxes, frames, save = [], [], Figure.savefig

    def measure(figure, *given, **named):
        save(figure, *given, **named)
        figure.draw_without_rendering()
        (axes,) = figure.axes
        texts = [*axes.get_xticklabels(), *axes.get_yticklabels(), *axes.texts]
        boxes.extend(Text.get_window_extent(text) for text in texts)
        frames.append(axes.get_window_extent())

    monkeypatch.setattr(Figure, "savefig", measure)
    chart_picture(m.Chart(plot, y_format="0.00%"), "png", HouseStyle(Templates()), Cache(False))
    assert len(boxes) > 8
    assert not any(first.overlaps(second) for first, second in combinations(boxes + frames, 2))


def test_in_a_picture_a_percent_sign_stands_clear_of_the_axis():
    chart = m.Chart(m.Bars(("a",), (m.Series("", (0.2,)),)), y_format="0%")
    content = chart_picture(chart, "png", HouseStyle(Templates()), Cache(False))
    ink = np.asarray(Image.open(BytesIO(content)).convert("L")) < 128
    axis, point = ink.sum(axis=0).argmax(), ink.shape[1] / 432
    # The marks of the scale are 3.5 points long, and the figures stand as far again from them.
    assert not ink[:, round(axis - 6 * point) : round(axis - 4.5 * point)].any()
