"""The house style: the style sheet, fonts and pictures that a document is set with."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Mapping
from functools import cached_property
from pathlib import PurePosixPath

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.base.words import did_you_mean
from coclang.document.templates import FOLDER, Templates
from coclang.layout.cache import key_of
from coclang.layout.fonts import BOLD, ITALIC, REGULAR, Typeface, product_fonts, read_typeface
from coclang.layout.table_fit import Ruler
from coclang.output.html.equations import Compositor

MEDIA_TYPES = {
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
}
_STYLE_SHEETS = ("style.css", "house.css")
LOGOS = ("logo.svg", "logo.png", "logo.jpg", "logo.jpeg")
_REFERENCE = re.compile(r"""url\(\s*["']?([^"'()]{0,500})["']?\s*\)|@import""", re.IGNORECASE)
_PICTURE = re.compile(r'(<img\b[^<>]{0,500}?\bsrc=")([^"]*)')


def media_type(name: str) -> str:
    return MEDIA_TYPES.get(PurePosixPath(name).suffix.lower(), "")


class House:
    def __init__(self, templates: Templates) -> None:
        self.templates = templates
        self._typefaces: dict[str, Typeface] = {}

    @cached_property
    def assets(self) -> Mapping[str, bytes]:
        """Every file that a page may ask for, by name."""
        ours = {name: path.read_bytes() for name, path in product_fonts().items()}
        return ours | {name: content for name, content in self.templates.house.items() if media_type(name)}

    @cached_property
    def style_key(self) -> str:
        """Of all that shapes a page besides its own HTML."""
        return key_of(self.style_sheet, *(piece for asset in self.assets.items() for piece in asset))

    @cached_property
    def style_sheet(self) -> str:
        sources = [self.templates.source(name) for name in _STYLE_SHEETS if self.templates.exists(name)]
        for source in sources:
            for match in _REFERENCE.finditer(source.text):
                span = Span(source, *match.span())
                if match[1] is None:
                    raise refuse("a style sheet cannot import another", span, "copy its rules into this one")
                self._require(match[1].strip(), span)
        return "\n".join(source.text for source in sources)

    @property
    def is_ours(self) -> bool:
        """Whether the pages are set as the product sets them, but for any pictures."""
        return not any(name.lower().endswith((".css", ".html", ".ttf")) for name in self.templates.house)

    @property
    def logo(self) -> str:
        return next((name for name in LOGOS if name in self.assets), "")

    @property
    def ruler(self) -> Ruler:
        return Ruler(self.typeface(REGULAR), self.typeface(BOLD))

    @property
    def compositor(self) -> Compositor:
        return Compositor(self.typeface(REGULAR), self.typeface(ITALIC))

    def typeface(self, name: str) -> Typeface:
        if name not in self._typefaces:
            content = self.assets[name]
            try:
                self._typefaces[name] = read_typeface(content)
            except Exception:  # a damaged font can fail in any way
                hint = "use a static TrueType font, rather than a variable, OpenType or web one"
                raise refuse(f"{FOLDER}/{name} cannot be used as a font", None, hint) from None
        return self._typefaces[name]

    def embed_in_css(self, css: str) -> str:
        return _REFERENCE.sub(lambda match: f"url({self._data_url(match[1].strip())})", css)

    def embed_in_html(self, html: str) -> str:
        return _PICTURE.sub(lambda match: match[1] + self._data_url(match[2]), html)

    def _data_url(self, name: str) -> str:
        self._require(name)
        return f"data:{media_type(name)};base64,{b64encode(self.assets[name]).decode()}"

    def _require(self, name: str, span: Span | None = None) -> None:
        if name not in self.assets:
            hint = did_you_mean(name, self.assets) or f"put the file in {FOLDER}/, and give only its name"
            raise refuse(f'"{name}" is not a picture or font in {FOLDER}/', span, hint)
