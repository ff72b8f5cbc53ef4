"""Which signs and numbers at the start of a typed line open a list or a quotation, and which are only text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from coclang.base.frozen import frozen

_MARK = re.compile(r"\s*(?:(?P<number>\d{1,9})(?=[.)]))?(?P<sign>(?:[-+*]|(?<=\d)[.)])(?=\s|$)|>)\s*")
_FIGURE = re.compile(r"[\d$=\ue000]|\.\d|$")  # \ue000 begins the token of a figure in braces
_FIRST_YEAR = 1000


@frozen
class _Mark:
    sign: str
    number: int | None
    position: int  # of the sign in its line
    precedes_figure: bool

    @property
    def is_year(self) -> bool:
        return (self.number or 0) >= _FIRST_YEAR

    def is_like(self, other: _Mark | None) -> bool:
        return other is not None and (self.sign, self.is_year) == (other.sign, other.is_year)


def with_stray_marks_escaped(text: str) -> str:
    """Escape each mark that Markdown would take for the start of a list or quotation, and a reader would not."""
    lines = text.split("\n")
    marks = [_mark_of(line) for line in lines]
    return "\n".join(
        f"{line[: mark.position]}\\{line[mark.position :]}"
        if mark and not _is_meant(mark, place, lines, marks)
        else line
        for place, (line, mark) in enumerate(zip(lines, marks, strict=True))
    )


def _mark_of(line: str) -> _Mark | None:
    found = _MARK.match(line)
    if found is None:
        return None
    number = int(found["number"]) if found["number"] else None
    return _Mark(found["sign"], number, found.start("sign"), bool(_FIGURE.match(line, found.end())))


def _is_meant(mark: _Mark, place: int, lines: Sequence[str], marks: Sequence[_Mark | None]) -> bool:
    def has_another(places: range) -> bool:
        return any(other != place and mark.is_like(marks[other]) for other in places)

    start = next((at + 1 for at in reversed(range(place)) if not lines[at].strip()), 0)
    end = next((at for at in range(place, len(lines)) if not lines[at].strip()), len(lines))
    if has_another(range(start, end)):
        return True
    above = next((line.rstrip() for line in reversed(lines[:place]) if line.strip()), "")
    if place > start and not above.endswith((":", ".", "?", "!")):
        return False  # a sentence has wrapped here
    if has_another(range(len(lines))):
        return True
    if above.endswith(":") and mark.number is None:
        return True
    # What is left stands alone. Only the usual marks make a list of one, and not where they could be a sign.
    return not mark.is_year if mark.sign == "." else mark.sign in "->" and not mark.precedes_figure
