"""Running text as a string of characters, so that it can be compared and cut without losing its styles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from coclang.base.matching import Difference, differences
from coclang.document import model as m
from coclang.wording.text import Phrase, phrase

MARK = "\ufffc"  # stands for a footnote


def letters(text: m.Text) -> str:
    """Return a text's characters, with `MARK` for each footnote."""
    return "".join(map(_letters, m.inlines(text)))


def _letters(piece: m.Inline) -> str:
    match piece:
        case str():
            return piece.replace(MARK, " ")
        case m.Footnote():
            return MARK
        case m.Figure(secret=str(secret)) if secret:
            return _letters(secret)
    return letters(piece.text)


def without_boxes(text: m.Text) -> Phrase:
    """Leave out the boxes that stand for secrets in a public version."""
    return phrase(
        *(
            replace(piece, text=without_boxes(piece.text)) if isinstance(piece, m.Styled | m.Link) else piece
            for piece in m.inlines(text)
            if not (isinstance(piece, m.Figure) and piece.secret == "")
        )
    )


def _boxes(text: m.Text) -> Iterator[str]:
    for piece in m.inlines(text):
        if isinstance(piece, m.Figure) and piece.secret == "":
            yield piece.text
        elif isinstance(piece, m.Styled | m.Link):
            yield from _boxes(piece.text)


def is_newly_withheld(old: m.Text, new: m.Text) -> bool:
    """Whether words of a public version have given way to a box."""
    return any(_boxes(new)) and not any(_boxes(old)) and bool(letters(old).strip())


def footnotes(text: m.Text) -> Iterator[m.Footnote]:
    for piece in m.inlines(text):
        if isinstance(piece, m.Footnote):
            yield piece
        elif not isinstance(piece, str):
            yield from footnotes(piece.text)


def quoted(text: m.Text) -> str:
    """Return a text's words on one line, with each footnote in brackets."""
    first, *rest = letters(text).split(MARK)
    notes = (f" [footnote: {quoted(note.text)}]" for note in footnotes(text))
    return " ".join((first + "".join(note + after for note, after in zip(notes, rest, strict=True))).split())


def cut(text: m.Text, where: slice) -> Phrase:
    """Return some of a text, by the positions of its `letters`."""
    pieces: list[m.Inline] = []
    start = 0
    for piece in m.inlines(text):
        size = len(letters((piece,)))
        inside = slice(max(where.start - start, 0), min(where.stop - start, size))
        start += size
        if inside.start >= inside.stop:
            continue
        if isinstance(piece, str):
            pieces.append(piece[inside])
        elif inside == slice(0, size):
            pieces.append(piece)
        elif isinstance(piece, m.Styled | m.Link | m.Footnote):
            pieces.append(replace(piece, text=cut(piece.text, inside)))
        else:
            pieces.append(_letters(piece)[inside])
    return phrase(*pieces)


def changes(old: m.Text, new: m.Text) -> list[Difference]:
    """Compare two texts. Changes of wording that one word parts are joined, and each figure stands alone."""
    before, after = letters(old), letters(new)
    found: list[Difference] = []
    for one in differences(before, after, [*_boxes(old), *_boxes(new)]):
        sides = phrase(cut(old, one.old), cut(new, one.new))
        if any(_boxes(sides)) and not letters(without_boxes(sides)).strip():
            continue  # that a secret now takes more room, or less, is not for the public to be told
        if found:
            joined = Difference(
                slice(found[-1].old.start, one.old.stop), slice(found[-1].new.start, one.new.stop)
            )
            is_near = len(before[found[-1].old.stop : one.old.start].split()) <= 1
            has_figure = any(
                letter.isdigit() or letter == MARK for letter in before[joined.old] + after[joined.new]
            )
            if is_near and not has_figure:
                found[-1] = joined
                continue
        found.append(one)
    return found


def kept_footnotes(old: m.Text, new: m.Text) -> Iterator[tuple[m.Footnote, m.Footnote]]:
    """Pair the footnotes whose marks are in both texts."""
    start = new_start = 0
    ends = Difference(slice(len(letters(old)), None), slice(len(letters(new)), None))
    for one in [*changes(old, new), ends]:
        before, after = cut(old, slice(start, one.old.start)), cut(new, slice(new_start, one.new.start))
        yield from zip(footnotes(before), footnotes(after), strict=True)
        start, new_start = one.old.stop, one.new.stop
