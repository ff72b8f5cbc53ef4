"""Which changes to a paragraph may be made. One that retypes a live figure may not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from coclang.base.frozen import frozen
from coclang.base.matching import Difference, differences
from coclang.edits.typed_text import TypedText, has_number
from coclang.output.docx.reading import OTHER, WordPassage

_LEAST_REWORDED = 3  # other words that must go with a figure, for it to count as cut rather than retyped


@frozen
class Rewording:
    where: Difference
    typed: TypedText
    lost: list[str]  # the live figures that it removes, as they print


def rewordings(
    old: WordPassage, new: WordPassage, live: list[slice], figures: Mapping[str, str]
) -> Iterator[Rewording]:
    """Compare two paragraphs. `live` is where the old one's figures are, and `figures` the source of each."""
    for one in differences(old.text, new.text, [old.text[where] for where in live]):
        beside = old.lettering[one.old] or old.lettering[max(one.old.start - 2, 0) : one.old.start + 2]
        around = min(letter for letter in beside[:1] + beside[-1:] or b"\0")
        touched = [where for where in live if where.start < one.old.stop and one.old.start < where.stop]
        yield Rewording(one, TypedText.of(new, one.new, figures, around), [old.text[at] for at in touched])


def retypes(one: Rewording, old: WordPassage, gone: set[str]) -> bool:
    """Whether a change puts something else in the place of a figure. `gone` is those that are quoted no more."""
    lost = [figure for figure in one.lost if figure in gone]
    if not lost or not one.typed.markdown.strip():
        return False
    others = len(old.text[one.where.old].split()) - sum(len(figure.split()) for figure in one.lost)
    return has_number(one.typed.markdown) or others < _LEAST_REWORDED


def restyled(old: WordPassage, new: WordPassage) -> str:
    """Return the words whose italics, bold or other lettering has changed in a way that is not brought back."""
    found, start, new_start = "", 0, 0
    ends = Difference(slice(len(old.text), None), slice(len(new.text), None))
    for one in [*differences(old.text, new.text), ends]:
        kept = zip(range(start, one.old.start), range(new_start, one.new.start), strict=True)
        found += "".join(new.text[at] if old.lettering[was] != new.lettering[at] else " " for was, at in kept)
        added = range(len(new.text))[one.new]
        found += "".join(new.text[at] if new.lettering[at] & OTHER else " " for at in added)
        start, new_start = one.old.stop, one.new.stop
    return " ".join(found.split())
