"""What a review finds."""

from __future__ import annotations

import re
from enum import StrEnum

from coclang.base.diagnostics import Diagnostic, warning
from coclang.base.frozen import frozen
from coclang.base.source import Span

CONFIRMATION = re.compile(r"review-\w+-[0-9a-f]{6}")  # the tag by which an `accept` confirms an item


class ItemKind(StrEnum):
    """The most serious first."""

    SELECTION = "selection"
    WORDS = "words"
    DATE = "date"
    SOURCE = "source"
    UNSHOWN = "unshown"
    UNREFRESHED = "unrefreshed"
    MOVE = "move"


@frozen
class Finding:
    kind: ItemKind
    span: Span
    message: str
    state: (
        object  # what a confirmation vouches for. Its `repr` is the same wherever and whenever it is found.
    )


@frozen
class ReviewItem:
    kind: ItemKind
    span: Span
    message: str
    tag: str

    @property
    def confirmation(self) -> str:
        """The statement that confirms it."""
        return f'accept "{self.tag}" because "..."'

    def diagnostic(self) -> Diagnostic:
        hint = f"fix it, or confirm it with `{self.confirmation}`"
        return warning(f"to review: {self.message}", self.span, hint, tag=self.tag)

    def data(self) -> dict[str, object]:
        place = {"file": self.span.source.name, "line": self.span.line}
        return {"kind": str(self.kind), **place, "message": self.message, "tag": self.tag}


@frozen
class Review:
    items: tuple[ReviewItem, ...]  # those that are open, the most serious first
    confirmed: tuple[ReviewItem, ...]

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        return {"items": [item.data() for item in self.items]}
