"""The two versions of a filing that has secrets.

Both are composed from its public copy, and so have the same pages and lines. Only what is in the boxes differs.
"""

from __future__ import annotations

from dataclasses import replace

from coclang.base.diagnostics import Diagnostic
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.document import model as m
from coclang.document.composing import compose_in
from coclang.document.context import DocumentContext
from coclang.document.filing_fields import Fields, marking_of
from coclang.evaluate.public_copy import PublicCopy
from coclang.redaction.boxes import Boxes
from coclang.redaction.disclosure import Disclosure
from coclang.syntax import tree


@frozen
class Version:
    document: m.Document
    warnings: list[Diagnostic]
    pictures: dict[str, tree.Chart | tree.Attach]  # what each withheld picture stands for, by its anchor
    spans: dict[str, Span]  # the statement of each part, by its ID


def compose_version(copy: PublicCopy, context: DocumentContext, is_public: bool) -> Version:
    """Compose one of the two, in a context of the copy. Raises `CoclangError` with every fault."""
    marking, markers = marking_of(context, is_public), Fields(context).pair("confidential_markers")
    document, warnings = compose_in(context)
    disclosure = None if is_public else Disclosure(copy, context)
    boxes = {part.id: Boxes(copy, context, part.id, markers, disclosure) for part in document.parts}
    parts = tuple(boxes[part.id].applied(part) for part in document.parts)
    return Version(
        replace(document, parts=parts, marking=marking),
        warnings + disclosure.warnings() if disclosure else warnings,
        {anchor: statement for one in boxes.values() for anchor, statement in one.pictures.items()},
        {id: sheet.span for id, sheet in context.index.sheets.items()},
    )
