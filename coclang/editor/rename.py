"""Renaming, which is first tried on a copy: it must change no meaning, no figure and no diagnostic."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.source import Span
from coclang.editor.project import Cursor, EditedFiling
from coclang.editor.references import references
from coclang.editor.uses import NameUse
from coclang.graph.ids import lies_in
from coclang.graph.library import FOLDER as LIBRARY
from coclang.graph.model import FILING
from coclang.graph.names import TOP
from coclang.syntax import tokens, tree

Edits = Mapping[Path, Sequence[Span]]  # in order


def refuse_fixed(uses: Sequence[NameUse]) -> None:
    """Raise `CoclangError` if the filing is not free to choose this name."""
    if not uses:
        raise refuse("there is no name here")
    for use in uses:
        word, member = use.span.text, use.member
        if member is None:
            raise refuse(f"`{word}` is not defined in this filing")
        source = member.definition.source
        if source.is_library or (source.path and source.path.is_relative_to(LIBRARY)):
            raise refuse(f"`{word}` belongs to the library")
        if member.name and lies_in(member.name, FILING):
            raise refuse(f"`{word}` belongs to the `filing` block, where a name says what is printed")
        if member.definition.text != word:
            raise refuse(
                f"`{word}` takes its name from its data, {member.definition.text}",
                None,
                'to call it something else, write `column new_name from "Its Header"` in its table',
            )


def renamed(cursor: Cursor, new: str) -> Edits:
    """The spans in which to write the new name. Raises `CoclangError` if that would change the meaning."""
    refuse_fixed(cursor.uses)
    if not re.fullmatch(r"[^\W\d]\w*", new):
        raise refuse(
            f"`{new}` cannot be a name", None, "use letters, digits and `_`, and begin with a letter"
        )
    if new in tokens.RESERVED or new == TOP:
        raise refuse(f"`{new}` is a word of the language")
    found, old = references(cursor), cursor.uses[0].span.text
    refuse_fixed(found.uses)
    edits = _by_file(found.uses)
    texts = {**cursor.project.unsaved, **{path: _rewritten(spans, new) for path, spans in edits.items()}}
    for path, before in found.filings.items():
        _refuse_doubt(before, cursor.uses[0])
        if edits.keys() & before.compilation.loader.inputs:
            _confirm(before, EditedFiling(path, texts), edits, old, new)
    return edits


def _by_file(uses: Sequence[NameUse]) -> Edits:
    spans: dict[Path, dict[int, Span]] = defaultdict(dict)
    for use in uses:
        assert use.span.source.path
        spans[use.span.source.path][use.span.start] = use.span
    return {path: [by_start[start] for start in sorted(by_start)] for path, by_start in spans.items()}


def _rewritten(spans: Sequence[Span], new: str) -> str:
    text = spans[0].source.text
    starts, ends = [0, *(span.end for span in spans)], [*(span.start for span in spans), len(text)]
    return new.join(text[start:end] for start, end in zip(starts, ends, strict=True))


def _refuse_doubt(filing: EditedFiling, use: NameUse) -> None:
    """Refuse if the old name stands where its meaning is not known, since renaming might leave it behind."""
    old = use.span.text
    for module in filing.modules.values():
        for part in (part for statement in module.statements for part in statement.walk()):
            if isinstance(part, tree.Broken) and re.search(rf"\b{old}\b", part.span.text):
                raise refuse(f"{part.span} has `{old}` in it and cannot be read", None, "fix that line first")
    for other in filing.all_uses():
        if other.member is None and other.span.text == old and not other.is_method:
            raise refuse(f"it is not known what `{old}` means at {other.span}")
    if use.is_method and (passage := f"describe/{old}.md") in filing.publication.templates.house:
        raise refuse(f"the template {passage} is named for this method")


def _confirm(before: EditedFiling, after: EditedFiling, edits: Edits, old: str, new: str) -> None:
    known = Counter(map(_line_of, before.diagnostics))
    for diagnostic in after.diagnostics:
        known[_line_of(diagnostic)] -= 1
        if known[_line_of(diagnostic)] < 0:
            place = f" at {diagnostic.span}" if diagnostic.span else ""
            raise refuse(f"`{old}` cannot become `{new}`: then {diagnostic.message}{place}")
    meant, now = _meanings(before, edits, len(new) - len(old)), _meanings(after, {}, 0)
    for start, (span, definitions) in meant.items():
        if start not in now or now[start][1] != definitions:
            raise refuse(
                f"`{old}` cannot become `{new}`: then `{span.text}` at {span} would mean something else"
            )
    for (name, was), (_, value) in zip(_values(before), _values(after), strict=False):
        if was != value:
            raise refuse(f"`{old}` cannot become `{new}`: then the value of `{name}` would change")


def _line_of(diagnostic: Diagnostic) -> object:
    return diagnostic.severity, diagnostic.span and (diagnostic.span.source.path, diagnostic.span.line)


def _meanings(filing: EditedFiling, edits: Edits, growth: int) -> dict[object, tuple[Span, set[object]]]:
    """Each name with its definitions, by where they will be once the edits are made."""

    def moved(span: Span) -> object:
        earlier = edits.get(span.source.path, ()) if span.source.path else ()
        return span.source.path, span.start + growth * bisect_left(
            earlier, span.start, key=lambda one: one.start
        )

    meanings: dict[object, tuple[Span, set[object]]] = {}
    for use in filing.all_uses():
        meanings.setdefault(moved(use.span), (use.span, set()))[1].add(
            use.member and moved(use.member.definition)
        )
    return meanings


def _values(filing: EditedFiling) -> Iterator[tuple[str, object]]:
    """List every value, to see that none changes: data can name a line, and under `stack` a heading is data."""
    for path, node in filing.compilation.graph.listing():
        value = filing.compilation.evaluation.get(node.name)
        yield path, value and value.plain()
