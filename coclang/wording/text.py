"""Running text with styles and links, and how it is put together from pieces."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from coclang.base.frozen import frozen
from coclang.reading.figures import Figure
from coclang.wording.english import capitalized


@frozen(slots=True)
class Styled:
    """Text in another style. `inserted` and `deleted` are the two sides of a redline.

    What is `unbroken` stays on one line.
    """

    style: Literal["emphasis", "strong", "subscript", "superscript", "inserted", "deleted", "unbroken"]
    text: Text


@frozen(slots=True)
class Link:
    """A figure ("9.84%") or a reference ("Exhibit RB-7, line 13") that leads to the anchor `target`."""

    text: Text
    target: str
    cites: str = ""  # for a reference, the ID of the part that it leads to


@frozen(slots=True)
class Footnote:
    """Stands where its mark goes, in a paragraph, list or question. The writers count from 1 in each part."""

    text: Text


@frozen(slots=True)
class PageOf:
    """Stands in a citation where the PDF says ", page 4". The other formats cannot know, and say nothing."""

    part: str  # its ID
    target: str  # an anchor in that part
    pattern: str = ", {}"
    text: str = ""


Inline = str | Figure | Styled | Link | Footnote | PageOf
Text = str | tuple[Inline, ...]  # a "\n" in it breaks the line
Phrase = tuple[Inline, ...]
_BRACKETED = re.compile(r"\([^()]*\)")


def inlines(text: Text) -> tuple[Inline, ...]:
    return (text,) if isinstance(text, str) else text


def plain(text: Text) -> str:
    """Return the words alone, without styles, links or footnotes."""
    if isinstance(text, str):
        return text
    pieces = (piece for piece in text if not isinstance(piece, Footnote))
    return "".join(piece if isinstance(piece, str) else plain(piece.text) for piece in pieces)


def footnotes_in(text: Text) -> Iterator[Text]:
    for piece in inlines(text):
        if isinstance(piece, Footnote):
            yield piece.text
        elif not isinstance(piece, str):
            yield from footnotes_in(piece.text)


def phrase(*pieces: Inline | Phrase) -> Phrase:
    """Join pieces in a row, with neighboring strings as one."""
    made: list[Inline] = []
    for piece in pieces:
        for inline in piece if isinstance(piece, tuple) else (piece,):
            if isinstance(inline, str) and made and isinstance(made[-1], str):
                made[-1] += inline
            elif inline:
                made.append(inline)
    return tuple(made)


def separated(items: Iterable[Text], separator: str) -> Phrase:
    return phrase(*[piece for item in items if item for piece in (separator, item)][1:])


def listed(items: Sequence[Text], conjunction: str = "and") -> Phrase:
    """List items as `a, b and c`, with semicolons where the items have commas of their own."""
    if len(items) < 2:
        return phrase(*items)
    if any(", " in _BRACKETED.sub("", plain(item)) for item in items):
        mark = ";" if len(items) > 2 else ","
        return phrase(separated(items[:-1], "; "), f"{mark} {conjunction} ", items[-1])
    return phrase(separated(items[:-1], ", "), f" {conjunction} ", items[-1])


def linked(text: Text, anchor: str, cites: str = "") -> Phrase:
    return (Link(text, anchor, cites),) if anchor else phrase(text)


def as_opening(text: Text) -> Phrase:
    """Give text a capital. A symbol in italics keeps its case."""
    pieces = phrase(text)
    match pieces[:1]:
        case (str(first),):
            return (capitalized(first), *pieces[1:])
        case (Figure() as figure,):
            return (figure.worded(capitalized(figure.text)), *pieces[1:])
        case (Link() as link,):
            return (replace(link, text=as_opening(link.text)), *pieces[1:])
    return pieces


def sentence(*pieces: Inline | Phrase) -> Phrase:
    whole = as_opening(phrase(*pieces))
    return whole if not whole or plain(whole).rstrip("”’").endswith((".", "?", "!")) else phrase(whole, ".")
