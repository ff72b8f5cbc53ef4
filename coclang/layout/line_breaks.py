"""Where a line of words is broken, and where it never is."""

from __future__ import annotations

import re
from collections.abc import Iterator

from coclang.base.formats import MONTHS
from coclang.document import model as m
from coclang.layout.fonts import Typeface

# An exhibit's name straight after a tag is a citation's, which is kept whole already.
_EXHIBIT = r"(?<!>)(?:Exhibits?|Schedules?) [A-Z\d]{1,3}(?:-[A-Z\d]{1,3})?"
_PLACE = rf"(?:[Ll]ine|[Cc]olumn|Table|Chart) \d{{1,5}}[A-Z]?|{_EXHIBIT}"
# A rule of typesetting, for the author's prose as much as ours: "line 28", "Exhibit II-C" and "April 1" are not broken.
UNBROKEN = re.compile(rf"\b(?:{_PLACE}|(?:{'|'.join(MONTHS)}) \d{{1,2}})\b")
UNBROKEN_WIDTH = 8.0  # ems that a cell needs, to be sure of holding one


def balanced(text: m.Text, width: float, face: Typeface) -> m.Text:
    """Break a heading that takes two lines of `width` ems into lines of like length, outside brackets if it can."""
    words = m.plain(text)
    if "\n" in words or not width < face.width(words) < 2 * width + 1:
        return text

    def longer_line(place: int) -> float:
        return max(face.width(words[:place]), face.width(words[place + 1 :]))

    def depth(place: int) -> int:
        return sum(words.count(pair[0], 0, place) - words.count(pair[1], 0, place) for pair in ("()", "[]"))

    spaces = {place: found for place, *found in _spaces(text) if longer_line(place) <= width}
    if not spaces:
        return text
    position, offset = spaces[min(spaces, key=lambda place: (depth(place), longer_line(place)))]
    pieces = m.inlines(text)
    piece = m.plain(pieces[position : position + 1])
    return (*pieces[:position], f"{piece[: offset + 1]}\n{piece[offset + 1 :]}", *pieces[position + 1 :])


def _spaces(text: m.Text) -> Iterator[tuple[int, int, int]]:
    """Yield each space that may end a line: its place in the whole text, its piece, and its place in that."""
    kept, start = [match.span() for match in UNBROKEN.finditer(m.plain(text))], 0
    for position, piece in enumerate(m.inlines(text)):
        for space in re.finditer(" ", piece if isinstance(piece, str) else ""):
            if not any(begin < start + space.start() < end for begin, end in kept):
                yield start + space.start(), position, space.start()
        start += len(m.plain((piece,)))
