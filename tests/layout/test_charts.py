import re
from datetime import date
from io import BytesIO

import pytest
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


def test_a_picture_is_grey_of_the_stated_shape_and_the_same_each_time():
    chart = charts()[2]
    content = chart_picture(chart, "png", HouseStyle(Templates()), Cache(False))
    red, green, blue = Image.open(BytesIO(content)).convert("RGB").split()
    assert ImageChops.difference(red, green).getbbox() is ImageChops.difference(red, blue).getbbox() is None
    assert red.width / red.height == pytest.approx(chart_size(chart)[0] / chart_size(chart)[1], rel=0.01)
    assert content == chart_picture(chart, "png", HouseStyle(Templates()), Cache(False))


def test_an_axis_is_never_labelled_with_a_rounded_value():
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
        m.Ranges((m.Estimate("Nothing"),), m.Estimate("Selected")),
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


@pytest.mark.parametrize("name", ["DCF", "DCF estimate, weighted by market value"])
@pytest.mark.parametrize("pattern", ["0.00%", "0.0000%"])
def test_the_label_of_the_lowest_point_stays_clear_of_the_names(name, pattern):
    estimates = (m.Estimate(name, value=0.1027), m.Estimate("CAPM", value=0.1213))
    chart = m.Chart(m.Ranges(estimates, m.Estimate("Selected", value=0.1082)), y_format=pattern)
    svg = chart_svg(chart, HouseStyle(Templates()), Cache())
    ends = {text: float(x) for x, text in re.findall(r'<text[^>]* x="([\d.]+)"[^>]*>([^<]*)</text>', svg)}
    label = next(text for text in ends if text.startswith("10.27"))
    assert (
        ends[label] - 4.4 * len(label) > ends[name] + 4
    )  # both are set flush right, a figure 4.4 points wide
