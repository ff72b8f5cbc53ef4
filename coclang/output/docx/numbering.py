"""Word's own lists, which supply each "Q.", "A.", bullet and number, and go on doing so as it is edited."""

from __future__ import annotations

from dataclasses import dataclass

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import heading_number
from coclang.output.docx.markup import file, twips, w


@frozen
class Marker:
    list: int
    level: int = 0


NO_MARKER = Marker(0)
QUESTION, ANSWER, HEADING, SUBHEADING = Marker(1), Marker(2), Marker(3), Marker(3, 1)


def _level(form: str, text: str, *, level: int = 0, start: int = 1, style: str = "", layout: str = "") -> str:
    linked = w("pStyle", val=style) if style else ""
    mark = w("start", val=start) + w("numFmt", val=form) + linked + w("lvlText", val=text)
    return w("lvl", mark, w("lvlJc", val="left"), layout, ilvl=level)


class Lists:
    def __init__(self) -> None:
        self._definitions: list[str] = []
        self._lists: list[str] = []
        self._define(_level("none", "Q.", style="Question"))
        self._define(_level("none", "A.", style="Answer"))
        self._define(
            _level("upperRoman", "%1.", style="TestimonyHeading"),
            _level("upperLetter", "%2.", level=1, style="TestimonySubheading"),
        )

    def items(self, start: int | None, left: float, hang: float) -> Marker:
        """Start a new list, of bullets if it has no `start`."""
        layout = w("pPr", w("ind", left=twips(left), hanging=twips(hang)))
        form, text = ("bullet", "•") if start is None else ("decimal", "%1.")
        return self._define(_level(form, text, start=1 if start is None else start, layout=layout))

    def typed(self, mark: str) -> Marker:
        """Start a list whose one item has this mark, such as "Q3." or "2(a)."."""
        return self._define(_level("none", mark.replace("%", "\N{SMALL PERCENT SIGN}") + " "))

    def outline(self) -> Outline:
        """Start the headings of one more testimony, which count from I again."""
        return Outline(self._use(HEADING.list, w("lvlOverride", w("startOverride", val=1), ilvl=0)).list)

    def file(self) -> bytes:
        return file("numbering", *self._definitions, *self._lists)

    def _define(self, *levels: str) -> Marker:
        id = len(self._definitions) + 1
        kind = w("multiLevelType", val="multilevel" if len(levels) > 1 else "singleLevel")
        self._definitions.append(
            w("abstractNum", w("nsid", val=f"{id:08X}"), kind, *levels, abstractNumId=id)
        )
        return self._use(id)

    def _use(self, definition: int, override: str = "") -> Marker:
        self._lists.append(w("num", w("abstractNumId", val=definition), override, numId=len(self._lists) + 1))
        return Marker(len(self._lists))


@dataclass
class Outline:
    """Counts headings as Word will."""

    list: int
    sections: int = 0
    subsections: int = 0

    def marker(self, heading: m.Heading) -> Marker:
        """Return the marker with which Word would print just the heading's number, or else `NO_MARKER`."""
        if heading.level == 1 and heading.number == heading_number(self.sections + 1):
            self.sections, self.subsections = self.sections + 1, 0
            return Marker(self.list)
        if heading.level == 2 and self.sections and heading.number == heading_number(1, self.subsections + 1):
            self.subsections += 1
            return Marker(self.list, 1)
        return NO_MARKER
