"""A document in the format that an order asks for. Each writer is imported only when it is wanted."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import refuse
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.output.pdf import Progress, Renderer, render_html
from coclang.output.pdf.renderer import select
from coclang.publishing.options import BuildOptions, Published

if TYPE_CHECKING:
    from coclang.evaluate import Compilation


def in_format(
    order: BuildOptions,
    document: Document,
    compilation: Compilation,
    templates: Templates,
    renderer: Renderer | None = None,
    progress: Progress | None = None,
) -> Published:
    """Not yet written."""
    document = replace(document, draft=order.draft or document.draft)
    parts = _files_of_parts(order, document) if order.split else {}
    if order.format == ".pdf":
        with nullcontext(renderer) if renderer else Renderer() as press:
            write = press.split if order.split else press.pdf
            made = write(document, templates, only=order.only, use_cache=order.use_cache, progress=progress)
        pdfs = (
            {path: made[id] for path, id in parts.items()} if isinstance(made, dict) else {order.output: made}
        )
        return Published(
            {path: pdf.content for path, pdf in pdfs.items()},
            [warning for pdf in pdfs.values() for warning in pdf.warnings],
        )

    def content(only: Collection[str] | None) -> bytes:
        if order.format == ".docx":
            from coclang.output.docx import render_word

            return render_word(document, templates, only=only, use_cache=order.use_cache)
        if order.format == ".xlsx":
            from coclang.output.xlsx import render_workbook

            return render_workbook(compilation, document)
        return render_html(document, templates, only=only, use_cache=order.use_cache)

    if order.split:
        return Published({path: content([id]) for path, id in parts.items()}, [])
    return Published({order.output: content(order.only)}, [])


def _files_of_parts(order: BuildOptions, document: Document) -> dict[Path, str]:
    ids = [part.id for part in select(document, order.only)]
    files = {order.file_of(id): id for id in ids}
    if len({str(path).casefold() for path in files}) < len(ids):
        raise refuse("two parts have IDs so alike that `--split` would give them one file")
    return files
