"""The errata sheet: why the filing is corrected, and each correction."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from coclang.base.words import counted
from coclang.diff import Comparison, compare
from coclang.diff.results import Change, ChangeKind
from coclang.document import model as m
from coclang.errata.corrections import Correction
from coclang.errata.editions import Edition, marked
from coclang.evaluate.public_figures import public_pair
from coclang.layout.page_map import pages_named
from coclang.reading.typography import tidied
from coclang.wording.text import sentence

_MOST_CAUSES = 20
_COLUMNS = tuple(
    m.Column(heading, "text") for heading in ("Page", "Line", "Where", "As filed", "Should read")
)


def errata_sheet(
    corrections: Sequence[Correction],
    old: Edition,
    new: Edition,
    replaced: Mapping[str, Sequence[int]],
) -> m.Document:
    """Return the sheet as a document. `replaced` is the pages that have changed, by part."""
    filed = old.document
    caption = [filed.jurisdiction, filed.authority, filed.matter]
    dated = f", dated {filed.date}" if filed.date else ""
    opening = (
        f"These corrections are to “{filed.title}”{dated}. Pages and lines are those of the filing as filed."
        if corrections
        else f"No printed figure or word of “{filed.title}”{dated} has changed."
    )
    blocks: list[m.Block] = [m.Paragraph("\n".join(filter(None, caption)))] if any(caption) else []
    blocks.append(m.Paragraph(opening))
    if corrections and (cause := list(_cause(_comparison(old, new)))):
        blocks += [m.Heading("Cause of the Corrections"), *cause]
    if corrections:
        blocks += [m.Heading("Corrections"), _table(corrections, old, new)]
    if replaced:
        pages = (f"{new.part_name(id)}, {pages_named(pages)}" for id, pages in replaced.items())
        blocks += [m.Heading("Replacement Pages"), _bullets(list(pages))]
    part = m.Part("errata", "Errata", tuple(blocks))
    sheet = replace(
        new.document, title=f"Errata to {filed.title}", parts=(part,), cover=False, contents=False
    )
    return marked(sheet, old, new)


def _comparison(old: Edition, new: Edition) -> Comparison:
    sides = old.publication.compilation, new.publication.compilation
    before, after = public_pair(*sides) if new.publication.is_public else sides
    return compare(before.evaluation, after.evaluation)


def _bullets(texts: Sequence[m.Text]) -> m.ItemList:
    return m.ItemList(tuple((m.Paragraph(text),) for text in texts))


def _cause(comparison: Comparison) -> Iterator[m.Block]:
    changes = [one for one in comparison.changes if one.kind is not ChangeKind.RENAME and not one.part_of]
    causes = [_change(change) for change in changes if change.kind is not ChangeKind.TEXT]
    if len(causes) > _MOST_CAUSES:
        causes[_MOST_CAUSES:] = [f"{counted(len(causes) - _MOST_CAUSES, 'other change')} to the calculation."]
    if any(change.kind is ChangeKind.TEXT for change in changes):
        causes.append("Some of the wording is revised.")
    if causes:
        yield _bullets(causes)
    if result := comparison.attribution:
        before, after = result.level(result.old), result.level(result.new)
        effect = f"remains {after}" if before == after else f"changes from {before} to {after}"
        yield m.Paragraph(f"The result, “{tidied(result.label)}”, {effect}.")


def _change(change: Change) -> m.Text:
    reason = (" ", *sentence(tidied(change.reason))) if change.reason else ()
    return (*sentence(tidied(f"{change.label}: {change.summary}")), *reason)


def _table(corrections: Sequence[Correction], old: Edition, new: Edition) -> m.Table:
    entries = {one: _entries(one) for one in corrections}
    used = [place for place in range(len(_COLUMNS)) if any(texts[place] for texts in entries.values())]
    rows = []
    for id, run in groupby(corrections, lambda one: one.part):
        name = (old if id in old.pages.extents else new).part_name(id)
        rows.append(m.Row((m.Cell(name),), role="heading"))
        rows += [m.Row(tuple(m.Cell(entries[one][place]) for place in used)) for one in run]
    return m.Table(tuple(_COLUMNS[place] for place in used), tuple(rows))


def _entries(one: Correction) -> tuple[m.Text, ...]:
    where = ", ".join(filter(None, (one.within, one.after and f"after “{one.after}”")))
    old, new = (
        text or (m.Styled("emphasis", word),) for text, word in ((one.old, "(Insert)"), (one.new, "(Delete)"))
    )
    return str(one.page or ""), str(one.line or ""), where[:1].upper() + where[1:], old, new
