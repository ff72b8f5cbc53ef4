"""Where a name is defined, and all its uses in every filing that can see it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.editor.includes import included_files
from coclang.editor.project import Cursor, EditedFiling
from coclang.editor.uses import NameUse, Place
from coclang.graph.modules import ModuleReader


@frozen
class References:
    uses: list[NameUse]
    filings: dict[Path, EditedFiling]  # all that were searched


def definitions(cursor: Cursor) -> list[Span]:
    """Find the definitions of the name at the cursor, or in a `use` or `extends` the top of that file."""
    if module := cursor.filing.modules.get(cursor.path):
        for use, file in included_files(ModuleReader(cursor.filing.compilation.loader, []), module):
            if use.file.span.start <= cursor.offset < use.file.span.end:
                return [Span(Source(file.name, "", file), 0, 0)]
    return [use.member.definition for use in cursor.uses if use.member]


def references(cursor: Cursor) -> References:
    """Find every use of the name at the cursor. Two definitions count as one name if one use can mean either."""
    project, found = cursor.project, [use for use in cursor.uses if use.member]
    filings: dict[Path, EditedFiling] = {}
    searched: set[Path] = set()
    while files := _files(found) - searched:
        searched |= files
        for file in sorted(files):
            for path in project.includes.filings_reading(file):
                filings[path] = filings.get(path) or project.filing(path)
        found = _tied(found, [use for filing in filings.values() for use in filing.all_uses()])
    return References(found, filings)


def _files(uses: Iterable[NameUse]) -> set[Path]:
    spans = [span for use in uses if use.member for span in (use.span, use.member.definition)]
    return {span.source.path for span in spans if span.source.path and not span.source.is_library}


def _tied(found: list[NameUse], everything: Iterable[NameUse]) -> list[NameUse]:
    alike = [use for use in everything if use.member and use.span.text == found[0].span.text]
    places: set[Place | None] = set()
    while new := {place for use in found for place in (use.place, use.symbol)} - places:
        places |= new
        found = [use for use in alike if use.place in places or use.symbol in places] or found
    return found
