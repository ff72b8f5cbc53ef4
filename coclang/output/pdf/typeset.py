"""One part's HTML through WeasyPrint. Only a typesetting process imports this."""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

import logging
import re
from base64 import b64decode
from contextlib import nullcontext
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from coclang.layout.assets import media_type
from coclang.layout.fonts import REGULAR, read_typeface
from coclang.output.pdf.set_lines import POINTS, lines_of
from coclang.output.pdf.tagging import Tagger
from coclang.output.pdf.tightening import may_gain, waste
from coclang.output.pdf.weasyprint_fixes import (
    FIGURES_FONT,
    drawing_figures,
    filling_lines,
    keeping_footnotes,
    keeping_words_whole,
    varying_headings,
)
from coclang.output.pdf.weasyprint_speedups import with_speedups
from coclang.output.pdf.worker_messages import LaidOutPart, PageStyle, TypesetJob

_BASE = "https://assets.invalid/"  # only a prefix for names to resolve against; nothing is ever contacted


class _Assets(URLFetcher):  # type: ignore[misc]
    """Serves the style's own files from memory and the pictures that a page holds, and nothing else."""

    def __init__(self, style: PageStyle) -> None:
        super().__init__(allowed_protocols=())
        self._assets = style.assets

    def fetch(self, url: str, headers: Any = None) -> Any:
        if held := re.fullmatch(r"data:(image/(?:png|jpeg));base64,(.*)", url):
            return URLFetcherResponse(url, b64decode(held[2]), {"Content-Type": held[1]})
        name = unquote(url.removeprefix(_BASE))
        if not url.startswith(_BASE) or name not in self._assets:
            raise ValueError("it is not a picture or font in report_templates/")
        return URLFetcherResponse(url, self._assets[name], {"Content-Type": media_type(name)})


class _Messages(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._heard: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self._heard[record.getMessage().replace(_BASE, "")[:300]] = None

    def take(self) -> list[str]:
        heard, self._heard = list(self._heard), {}
        return heard


class _Unembedded(dict[int, Any]):
    """Gathers the fonts that are drawn with, but shows none to be embedded: the merge does that once."""

    def values(self) -> Any:
        return ()


_MESSAGES = _Messages()
logging.getLogger("weasyprint").addHandler(_MESSAGES)


class Typesetter:
    def __init__(self, style: PageStyle) -> None:
        self.style = style
        self._fetcher = _Assets(style)
        self._fonts = FontConfiguration()
        self._css = weasyprint.CSS(
            string=style.css, base_url=_BASE, url_fetcher=self._fetcher, font_config=self._fonts
        )
        self._css_messages = _MESSAGES.take()

    def lay_out(self, job: TypesetJob) -> LaidOutPart:
        document = self._render(job.html)
        if may_gain(document.pages):
            tight = self._render(job.html.replace("<body>", '<body class="tight">', 1))
            if waste(tight.pages) < waste(document.pages):
                document = tight
        laid_out = LaidOutPart(b"", [(POINTS * page.width, POINTS * page.height) for page in document.pages])
        links = [
            box for number, page in enumerate(document.pages) for box in _take_places(page, number, laid_out)
        ]
        tagger = Tagger(document.pages, links) if job.is_tagged else None
        laid_out.tags.extend(tagger.tags if tagger else ())
        document.fonts, document.metadata.attachments = _Unembedded(), []
        glyphs = read_typeface(self.style.assets[REGULAR]).glyphs
        with drawing_figures(glyphs) as letters, tagger.marking() if tagger else nullcontext():
            pdf = document.write_pdf()
        laid_out.fonts[FIGURES_FONT] = (REGULAR, [(glyphs[letter], letter) for letter in sorted(letters)])
        for _, font in document.fonts.items():
            files = [name for name, content in self.style.assets.items() if content == font.file_content]
            if not files:
                raise ValueError(f'the font "{font.family}" is not a .ttf file in report_templates/')
            # A letter that no font has is drawn as glyph 0, under a number past the last.
            laid_out.fonts[font.hash] = (files[0], sorted(font.to_unicode.items()))
        has_every_letter = not any(font.missing for _, font in document.fonts.items())
        messages = self._css_messages + _MESSAGES.take()
        return replace(laid_out, pdf=pdf, messages=messages, is_archival=has_every_letter)

    def _render(self, text: str) -> Any:
        html = weasyprint.HTML(string=text, base_url=_BASE, url_fetcher=self._fetcher)
        speedups = with_speedups() if self.style.is_default else nullcontext()
        with keeping_footnotes(), filling_lines(), keeping_words_whole(), varying_headings(), speedups:
            return html.render(font_config=self._fonts, stylesheets=[self._css])


def _take_places(page: Any, number: int, laid_out: LaidOutPart) -> list[Any]:
    """Move a page's links, anchors and bookmarks to `laid_out`, and return the boxes of the links."""

    def height(y: float) -> float:
        return round(POINTS * (float(page.height) - y), 2)

    def rectangle(left: float, top: float, right: float, bottom: float) -> list[float]:
        return [round(POINTS * left, 2), height(bottom), round(POINTS * right, 2), height(top)]

    for name, (_, y, *_) in page.anchors.items():
        laid_out.anchors.setdefault(name, (number, height(y)))
    links = [link for link in page.links if link[0] == "internal" and link[3].element_tag == "a"]
    laid_out.links.extend((number, target, rectangle(*corners)) for _, target, corners, _ in links)
    for level, title, (_, y), _ in page.bookmarks:
        laid_out.bookmarks.append((level, " ".join(title.split()), number, height(y)))
    page.anchors, page.links, page.bookmarks, page.forms = {}, [], [], {None: []}
    box = page._page_box
    left, top = box.content_box_x(), box.content_box_y()
    laid_out.text_areas.append(rectangle(left, top, left + box.width, top + box.height))
    laid_out.lines.append(lines_of(page))
    return [link[3] for link in links]
