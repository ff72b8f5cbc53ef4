"""A filing held against the one before it, for what a careful actuary would look at again."""

from __future__ import annotations

import hashlib

from coclang.base.diagnostics import CoclangError
from coclang.base.limits import deep_recursion
from coclang.document.composing import compose
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.evaluate import Compilation
from coclang.next_year.items import Finding, ItemKind, Review, ReviewItem
from coclang.next_year.pair import Pair
from coclang.next_year.stale_data import large_moves, stale_sources, unrefreshed, unshown_rows
from coclang.next_year.stale_dates import stale_dates
from coclang.next_year.stale_words import stale_notes, stale_prose, stale_selections

_KINDS = list(ItemKind)


def review(old: Compilation, new: Compilation, document: Document | None = None) -> Review:
    """Review the new filing, whose `document` may be composed already. Raises `CoclangError` if either has errors."""
    if errors := [*old.errors, *new.errors]:
        raise CoclangError(*errors)
    document = document or compose(new, Templates(new.loader, new.path))[0]
    with deep_recursion():
        pair = Pair(old, new)
        finders = (
            stale_selections,
            stale_notes,
            stale_prose,
            stale_dates,
            stale_sources,
            unrefreshed,
            large_moves,
        )
        found = [*(finding for find in finders for finding in find(pair)), *unshown_rows(pair, document)]
    found.sort(key=lambda one: (_KINDS.index(one.kind), one.span.source.name, one.span.start))
    items = list(dict.fromkeys(ReviewItem(one.kind, one.span, one.message, _tag(pair, one)) for one in found))
    return Review(
        tuple(item for item in items if item.tag not in new.graph.accepted),
        tuple(item for item in items if item.tag in new.graph.accepted),
    )


def _tag(pair: Pair, finding: Finding) -> str:
    """Name an item by its words, its figures and the filing's date, so that a confirmation lapses if any changes."""
    digest = hashlib.sha256(ascii((finding.state, pair.dates[1])).encode()).hexdigest()
    return f"review-{finding.kind}-{digest[:6]}"
