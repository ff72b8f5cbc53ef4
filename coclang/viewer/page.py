"""The HTML of a filing with its figures marked, and the script that makes them open a panel."""

from __future__ import annotations

import hashlib
import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from coclang.explain.panels import Address
from coclang.output.html.writer import HtmlPages
from coclang.output.writer import Rendered, Writer, WriteRequest
from coclang.viewer.figures import PrintedFigures


@cache
def resource(package: str, *names: str) -> str:
    """Return the text of some of a package's scripts or style sheets, one after another."""
    return "\n".join(files(package).joinpath(name).read_text(encoding="utf-8") for name in names)


def page(pages: HtmlPages, state: Mapping[str, object], script: str, connects: bool = False) -> str:
    """Write the file. `script` follows the viewer's own and starts it, and finds `state` in the page."""
    script = resource(__package__, "elements.js", "panel.js", "contents.js", "viewer.js") + script
    script = f'"use strict";{{\n{script}}}'
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    data = json.dumps(state, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return pages.file(
        f"script-src 'sha256-{digest}'" + ("; connect-src 'self'" if connects else ""),
        f"<style>{resource(__package__, 'pages.css')}</style>"
        f'<template id="viewer:style"><style>{resource(__package__, "viewer.css")}</style></template>'
        f'<script type="application/json" id="viewer:state">{data}</script><script>{script}</script>',
    )


class ReviewerWriter(Writer):
    """Writes one file that holds the panel of every figure that can be reached from its pages."""

    def __init__(self, figures: PrintedFigures) -> None:
        self._figures = figures

    def write(self, request: WriteRequest) -> Rendered:
        figures, pages = self._figures, HtmlPages.of(replace(request, marks_figures=True))
        headlines = figures.headlines() if request.only is None else []
        marks = {(figure.node, figure.key) for section in pages.sections for figure in section.figures}
        meant = {mark: found for mark in sorted(marks, key=_id) if (found := figures.address(*mark))}
        panels = figures.panels.reached_from([*meant.values(), *((one["node"], None) for one in headlines)])
        texts: dict[str, int] = {}
        state = {
            "headlines": headlines,
            "marks": {_id(mark): _id(found) for mark, found in meant.items() if mark != found},
            "panels": {_id(address): _numbered(panel, texts) for address, panel in panels.items()},
            "texts": list(texts),
        }
        return Rendered(page(pages, state, resource(__package__, "reviewer.js")).encode())


def _id(address: Address) -> str:
    node, key = address
    return node if key is None else f"{node}\t{key}"


def _numbered(item: Any, texts: dict[str, int]) -> Any:
    """Put the number of each text in its place, since the cells of a column repeat one another's words."""
    match item:
        case dict():
            return {word: _numbered(inner, texts) for word, inner in item.items()}
        case list() | tuple():
            return [_numbered(inner, texts) for inner in item]
        case bool():
            return item
    return texts.setdefault(str(item), len(texts))
