"""Charts as pictures. matplotlib is imported only for one that is not in the cache."""

from __future__ import annotations

from contextlib import chdir, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Literal

from coclang.document import model as m
from coclang.layout.cache import Cache, key_of
from coclang.layout.fonts import FALLBACK, REGULAR
from coclang.layout.house_style import HouseStyle


def chart_picture(chart: m.Chart, form: Literal["png", "svg"], house: HouseStyle, cache: Cache) -> bytes:
    """Draw the plot alone, without its title or notes."""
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
