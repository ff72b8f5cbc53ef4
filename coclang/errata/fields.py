"""The words of a document or a part that are in no block: its titles, caption, witness and oath."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from coclang.document import model as m
from coclang.errata.texts import quoted

_UNPRINTED = {"id", "anchor", "kind", "blocks", "parts", "language", "paper", "line_numbers", "file_name"}
_UNPRINTED |= {"whole_id", "whole_label"}


def changed_fields(old: m.Document | m.Part, new: m.Document | m.Part) -> Iterator[tuple[str, str, str]]:
    """Yield the name of each field that prints other words, with the old and the new."""
    for name in (field.name for field in fields(old) if field.name not in _UNPRINTED):
        separator = ", " if name == "exhibits" else " "
        before, after = (_words(getattr(side, name, ""), separator) for side in (old, new))
        if before != after:
            yield name.replace("_", " "), before, after


def _words(value: object, separator: str) -> str:
    if isinstance(value, tuple):
        return separator.join(_words(item, separator) for item in value)
    if isinstance(value, m.Paragraph):
        return quoted(value.text)
    return " ".join(value.split()) if isinstance(value, str) else ""
