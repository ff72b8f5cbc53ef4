"""The way to write a document for Word."""

from __future__ import annotations

from collections.abc import Collection

from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.house_style import House
from coclang.output.pdf.renderer import select


def render_word(
    document: m.Document,
    templates: Templates | None = None,
    *,
    only: Collection[str] | None = None,
    use_cache: bool = True,
) -> bytes:
    """A .docx file of the whole document, or of the parts in `only` with no cover or contents.

    Of a firm's templates it takes the fonts and the logo. The cache is for charts.
    """
    from coclang.output.docx.assembly import assemble

    parts, house = select(document, only), House(templates or Templates())
    return assemble(document, parts, house, with_front=only is None, use_cache=use_cache)
