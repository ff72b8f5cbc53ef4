"""The style sheet, and the fonts and pictures that it and the templates name."""

from __future__ import annotations

import re
from base64 import b64encode

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.base.words import did_you_mean
from coclang.document.templates import FOLDER
from coclang.layout.assets import media_type
from coclang.layout.house_style import HouseStyle

_REFERENCE = re.compile(r"""url\(\s*["']?([^"'()]{0,500})["']?\s*\)|@import""", re.IGNORECASE)
_PICTURE = re.compile(r'(<img\b[^<>]{0,500}?\bsrc=")(?!data:image/(?:png|jpeg);base64,)([^"]*)')


def style_sheet(house: HouseStyle) -> str:
    """Return our rules followed by the firm's. Every file that they name must be in the house style."""
    templates = house.templates
    sources = [templates.source(name) for name in ("style.css", "house.css") if templates.exists(name)]
    for source in sources:
        for match in _REFERENCE.finditer(source.text):
            span = Span(source, *match.span())
            if match[1] is None:
                raise refuse("a style sheet cannot import another", span, "copy its rules into this one")
            _asset(match[1].strip(), house, span)
    return "\n".join(source.text for source in sources)


def embed_in_css(css: str, house: HouseStyle) -> str:
    return _REFERENCE.sub(lambda match: f"url({_data_url(match[1].strip(), house)})", css)


def embed_in_html(html: str, house: HouseStyle) -> str:
    return _PICTURE.sub(lambda match: match[1] + _data_url(match[2], house), html)


def _data_url(name: str, house: HouseStyle) -> str:
    return f"data:{media_type(name)};base64,{b64encode(_asset(name, house)).decode()}"


def _asset(name: str, house: HouseStyle, span: Span | None = None) -> bytes:
    if name not in house.assets:
        hint = did_you_mean(name, house.assets) or f"put the file in {FOLDER}/, and give only its name"
        raise refuse(f'"{name}" is not a picture or font in {FOLDER}/', span, hint)
    return house.assets[name]
