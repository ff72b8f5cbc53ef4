"""Charts as pictures. matplotlib is imported only for one that is not in the cache."""

from __future__ import annotations

from contextlib import chdir, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Literal

from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.cache import Cache, key_of
from coclang.layout.fonts import FALLBACK, REGULAR
from coclang.layout.house_style import House

Form = Literal["png", "svg", "text"]  # `svg` has its letters as outlines, and `text` is SVG with them as text

WIDTH = 432.0  # points


def chart_size(chart: m.Chart) -> tuple[float, float]:
    """The width and height of its picture, in points."""
    match chart.plot:
        case m.Ranges(estimates):
            return WIDTH, min(64.0 + 24 * len(estimates), 560)
        case m.Waterfall(steps):
            return WIDTH, min(48.0 + 26 * len(steps), 560)
        case m.Bars(categories, series) if runs_across(chart.plot):
            return WIDTH, min(64.0 + len(categories) * (6 + 9 * len(series)), 560)
    return WIDTH, 240.0


def runs_across(bars: m.Bars) -> bool:
    """Bars lie on their sides when their names are too long to stand under them."""
    words = [word for category in bars.categories for word in category.split()]
    longest = max(map(len, words), default=0)
    return longest > 4 and (longest * len(bars.categories) > 76 or sum(map(len, words)) > 200)


def chart_picture(
    chart: m.Chart, form: Literal["png", "svg"], templates: Templates | None = None, *, use_cache: bool = True
) -> bytes:
    """The plot alone, without its title or notes."""
    return _picture(chart, form, House(templates or Templates()), Cache(use_cache))


def inline_svg(chart: m.Chart, house: House, cache: Cache) -> str:
    return _picture(chart, "text", house, cache).decode()


def _picture(chart: m.Chart, form: Form, house: House, cache: Cache) -> bytes:
    chart = replace(chart, title="", notes=(), anchor="")
    fonts = [house.assets[REGULAR], house.assets[FALLBACK]]
    key = key_of("chart", form, repr(chart), *fonts)
    if picture := cache.get(key):
        return picture
    # As it loads, matplotlib reads any settings in the current folder, which may have come with the filing.
    with chdir(Path(__file__).parent) if Path("matplotlibrc").exists() else nullcontext():
        from coclang.layout.plots import draw

    picture = draw(chart, form, [house.typeface(REGULAR).content, house.typeface(FALLBACK).content])
    cache.put(key, picture)
    return picture
