"""One part's HTML through WeasyPrint. Only a typesetting process imports this."""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import weasyprint
from weasyprint.formatting_structure import boxes
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from coclang.layout.fonts import REGULAR, read_typeface
from coclang.layout.house_style import media_type
from coclang.output.pdf.weasyprint_fixes import (
    drawing_figures,
    filling_lines,
    keeping_footnotes,
    keeping_words_whole,
)
from coclang.output.pdf.weasyprint_speedups import with_speedups
from coclang.output.pdf.worker_messages import LaidOutPart, PageStyle, TypesetJob

_BASE = "https://assets.invalid/"  # only a prefix for names to resolve against; nothing is ever contacted
_POINTS = 0.75  # in a CSS pixel
_SAME_LINE = 5.0  # points between baselines that count as one


class _Assets(URLFetcher):  # type: ignore[misc]
    """Serves the style's own files from memory, and nothing else."""

    def __init__(self, style: PageStyle) -> None:
        super().__init__(allowed_protocols=())
        self._assets = style.assets

    def fetch(self, url: str, headers: Any = None) -> Any:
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
        html = weasyprint.HTML(string=job.html, base_url=_BASE, url_fetcher=self._fetcher)
        speedups = with_speedups() if self.style.is_default else nullcontext()
        with keeping_footnotes(), filling_lines(), keeping_words_whole(), speedups:
            document = html.render(font_config=self._fonts, stylesheets=[self._css])
        laid_out = LaidOutPart(
            b"", [(_POINTS * page.width, _POINTS * page.height) for page in document.pages]
        )
        for number, page in enumerate(document.pages):
            _take_places(page, number, laid_out, job.find_lines)
        document.fonts, document.metadata.attachments = _Unembedded(), []
        glyphs = read_typeface(self.style.assets[REGULAR]).glyphs
        with drawing_figures(glyphs) as letters:
            pdf = document.write_pdf()
        laid_out.fonts["Figures"] = (REGULAR, [(glyphs[letter], letter) for letter in sorted(letters)])
        for _, font in document.fonts.items():
            files = [name for name, content in self.style.assets.items() if content == font.file_content]
            if not files:
                raise ValueError(f'the font "{font.family}" is not a .ttf file in report_templates/')
            # A letter that no font has is drawn as glyph 0, under a number past the last.
            laid_out.fonts[font.hash] = (files[0], sorted(font.to_unicode.items()))
        has_every_letter = not any(font.missing for _, font in document.fonts.items())
        messages = self._css_messages + _MESSAGES.take()
        return replace(laid_out, pdf=pdf, messages=messages, is_archival=has_every_letter)


def _take_places(page: Any, number: int, laid_out: LaidOutPart, find_lines: bool) -> None:
    """Move a page's links, anchors and bookmarks to `laid_out`, since many of them lead to other parts."""

    def height(y: float) -> float:
        return round(_POINTS * (float(page.height) - y), 2)

    def rectangle(left: float, top: float, right: float, bottom: float) -> list[float]:
        return [round(_POINTS * left, 2), height(bottom), round(_POINTS * right, 2), height(top)]

    for name, (_, y, *_) in page.anchors.items():
        laid_out.anchors.setdefault(name, (number, height(y)))
    for kind, target, corners, box in page.links:
        if kind == "internal" and box.element_tag == "a":
            laid_out.links.append((number, target, rectangle(*corners)))
    for level, title, (_, y), _ in page.bookmarks:
        laid_out.bookmarks.append((level, " ".join(title.split()), number, height(y)))
    page.anchors, page.links, page.bookmarks, page.forms = {}, [], [], {None: []}
    box = page._page_box
    left, top = box.content_box_x(), box.content_box_y()
    laid_out.text_areas.append(rectangle(left, top, left + box.width, top + box.height))
    lines: list[float] = []
    for y in sorted(map(height, _baselines(box)), reverse=True) if find_lines else ():
        if not lines or lines[-1] - y > _SAME_LINE:
            lines.append(y)
    laid_out.baselines.append(lines)


def _baselines(box: Any) -> Iterator[float]:
    if isinstance(box, boxes.MarginBox):
        return
    if box.element is not None and "unnumbered" in box.element.get("class", "").split():
        return
    if isinstance(box, boxes.LineBox):
        texts = [
            child for child in box.descendants() if isinstance(child, boxes.TextBox) and child.text.strip()
        ]
        if texts or any(isinstance(child, boxes.ReplacedBox) for child in box.descendants()):
            yield box.position_y + box.baseline
        return
    for child in getattr(box, "children", ()):
        yield from _baselines(child)
