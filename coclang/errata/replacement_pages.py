"""The pages to put in the place of those that were filed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from coclang.base.collecting import gathered
from coclang.document import model as m
from coclang.document.front_matter import Margins, margins_of
from coclang.errata.editions import Edition, marked
from coclang.errata.places import Places
from coclang.publishing import BuildOptions, render


def changed_pages(old: Edition, new: Edition) -> dict[str, list[int]]:
    """Return the new pages that differ from those filed, by part. Text that moved changes a page too."""
    filed, revised = _page_texts(old), _page_texts(new)
    before, after = ({part.id: part for part in side.document.parts} for side in (old, new))
    found = {}
    for id, extent in new.pages.extents.items():
        was, now, pages = before.get(id), after.get(id), range(1, len(extent) + 1)
        changed = {page for page in pages if filed.get((id, page)) != revised.get((id, page))}
        if now and was and _frame(old, was) == _frame(new, now):
            changed |= _pages_of_new_charts(was, now, new)
        elif now:
            changed.update(pages)
        if len(extent) < len(old.pages.extents.get(id, ())):
            changed.add(pages[-1])  # which now says that it is the last
        if changed:
            found[id] = sorted(changed)
    return found


def _frame(edition: Edition, part: m.Part) -> tuple[Margins, bytes]:
    """Return what bears on every page of a part, and is not among its lines."""
    margins = replace(margins_of(edition.document, part), legend=())
    return margins, part.content if isinstance(part, m.Attachment) else b""


def _page_texts(edition: Edition) -> dict[tuple[str, int], list[tuple[int | None, str]]]:
    return gathered(((line.part, line.page), (line.number, line.text)) for line in edition.pages.lines)


def _pages_of_new_charts(old: m.Part, new: m.Part, edition: Edition) -> set[int]:
    """The page map does not have a chart's every point."""
    filed = [block for block in m.walk(old.blocks) if isinstance(block, m.Chart | m.Picture)]
    charts = [
        block for block in m.walk(new.blocks) if isinstance(block, m.Chart | m.Picture) and block not in filed
    ]
    if not charts:
        return set()
    places = Places(new, edition.pages.of_part(new.id))
    return {line.page for chart in charts for line in places.lines(chart)}


def replacement_pages(old: Edition, new: Edition, changed: Mapping[str, Sequence[int]]) -> bytes:
    """Return a PDF of the changed pages alone, each marked as revised."""
    from coclang.output.pdf.excerpt import excerpt

    publication = new.publication
    # Tags describe a whole document, so an excerpt has none.
    document = marked(replace(publication.document, is_revised=True, accessible=False), old, new)
    (whole,) = render(publication, document, BuildOptions(Path("revised.pdf"))).files.values()
    return excerpt(
        whole, [new.pages.extents[id][page - 1] for id, pages in changed.items() for page in pages]
    )
