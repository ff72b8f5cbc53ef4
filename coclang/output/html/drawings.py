"""Equations and charts as SVG inside a page, in the document's fonts."""

from __future__ import annotations

import re
from base64 import b64encode

from coclang.base.escaping import escape
from coclang.document import model as m
from coclang.layout.alternatives import chart_alternative
from coclang.layout.cache import Cache
from coclang.layout.charts import chart_picture
from coclang.layout.equations import EM, STROKE, Box, Letters, Shape, Stroke
from coclang.layout.fonts import FALLBACK_FAMILY, FAMILY
from coclang.layout.house_style import HouseStyle


def equation_svg(box: Box, alternative: str, scale: float = 1) -> str:
    def ems(length: float) -> str:
        return f"{length * scale / EM:.3f}em"

    if not box.shapes:
        return ""
    width, height = box.width + 0.1 * EM, box.ascent + box.depth  # an italic letter leans out
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 {-box.ascent:.1f} {width:.1f} {height:.1f}" '
        f"{_described('math', alternative)} "
        f'style="width:{ems(width)};height:{ems(height)};vertical-align:{ems(-box.depth)}" '
        f'font-family="{FAMILY}, {FALLBACK_FAMILY}">{"".join(map(_shape, box.shapes))}</svg>'
    )


def _shape(shape: Shape) -> str:
    match shape:
        case Letters(text, x, size, is_italic, y):
            style = ' font-style="italic"' if is_italic else ""
            return f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:.0f}"{style}>{escape(text)}</text>'
        case Stroke(path, x, y):
            pen = f'fill="none" stroke="#000" stroke-width="{STROKE}"'
            return f'<path d="{path}" transform="translate({x:.1f} {y:.1f})" {pen}/>'


def chart_svg(chart: m.Chart, house: HouseStyle, cache: Cache) -> str:
    """Draw a chart without what would clash in a page: a style sheet, repeated ids, and SVG's styles."""

    def attributes(tag: re.Match[str]) -> str:
        declarations = (declaration.partition(":") for declaration in tag[2].split(";"))
        return tag[1] + " ".join(
            f'{name.strip()}="{value.strip()}"' for name, _, value in declarations if value
        )

    svg = chart_picture(chart, "svg", house, cache).decode()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(r'(<[^<>]*?)style="([^"]*)"', attributes, re.sub(r'<g id="[^"]*"', "<g", svg))
    described = _described("img", chart_alternative(chart))
    return _without_idle_groups(svg).replace("<svg", f'<svg {described} stroke-linejoin="round"', 1)


def _without_idle_groups(svg: str) -> str:
    """Drop the groups that have no attributes. They are half of a chart's elements, and each takes time to draw."""
    opened: list[bool] = []

    def kept(tag: re.Match[str]) -> str:
        if tag[0] == "</g>":
            return tag[0] if opened.pop() else ""
        if tag[0].endswith("/>"):
            return ""
        opened.append(tag[0] != "<g>")
        return tag[0] if opened[-1] else ""

    return re.sub(r"</?g\b[^<>]*>", kept, svg)


def picture_img(picture: m.Picture) -> str:
    source = f"data:image/{picture.form};base64,{b64encode(picture.content).decode()}"
    return f'<img src="{source}" alt="{escape(picture.description)}" style="width:{picture.width:.1f}pt">'


def _described(role: str, alternative: str) -> str:
    return f'role="{role}" aria-label="{escape(alternative)}"' if alternative else 'aria-hidden="true"'
