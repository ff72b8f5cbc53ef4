"""The words around a filing's blocks: its cover, caption, contents, title pages, margins and section numbers.

They are chosen here once. The templates and the Word writer only lay them out.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from string import ascii_uppercase
from typing import Literal

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.part_kinds import KINDS
from coclang.wording.english import plural

CONTENTS = "Contents"
CONTINUED = "(continued)"
FOLIO = "Filing page"  # a page's number in the whole file
_SHORT_TESTIMONY = 60  # lines, or under three pages
_LETTERS_IN_A_LINE, _LINES_OF_A_DISPLAY = 80, 9
_ROMAN = {100: "C", 90: "XC", 50: "L", 40: "XL", 10: "X", 9: "IX", 5: "V", 4: "IV", 1: "I"}


@frozen
class FrontMatter:
    """What is printed besides the titles and blocks. No line is empty."""

    forum: tuple[str, ...]  # the top of the caption: the jurisdiction and the authority
    proceeding: tuple[str, ...]  # the rest of it: the matter and the docket
    imprint: tuple[str, ...]  # at the foot of the cover
    subtitles: tuple[str, ...] = ()  # under the part's title, or under a letter's subject
    exhibits: tuple[m.Part, ...] = ()  # those that a testimony lists
    exhibits_heading: str = ""
    signatures: tuple[str, ...] = ()  # under each blank line of a verification
    is_short: bool = False  # the testimony begins under its caption, with no list of its headings
    contents_heading: str = CONTENTS
    folio_heading: str = FOLIO
    verification_heading: str = "Verification"
    subject_mark: str = "Re:"


def front_matter(document: m.Document, part: m.Part | None = None) -> FrontMatter:
    """Word the front matter of one part or, without one, of the cover and the contents."""
    front = FrontMatter(
        _lines(document.jurisdiction, document.authority),
        _lines(document.matter, document.docket),
        _lines(document.filer, document.date),
    )
    match part:
        case m.Testimony():
            parts = {other.id: other for other in document.parts}
            return replace(
                front,
                subtitles=_lines(part.witness, part.party and f"On behalf of {part.party}", document.date),
                exhibits=tuple(as_listed(parts[id] for id in part.exhibits if id in parts)),
                exhibits_heading=_exhibits_heading(document),
                signatures=(part.witness or "Witness", "Date"),
                is_short=_length(part) <= _SHORT_TESTIMONY,
            )
        case m.Letter():
            return front if document.docket in part.title else replace(front, subtitles=(document.docket,))
        case m.Attachment():
            notice = f"{part.file_name} is attached. The PDF of this filing has its pages here."
            return replace(front, subtitles=(notice,))
    return replace(front, subtitles=_lines(part.subtitle)) if part else front


def _length(testimony: m.Testimony) -> int:
    """Estimate the lines of a testimony, so that every format has the same front matter."""
    lines = 0
    for block in m.walk(testimony.blocks):
        if isinstance(block, m.Heading | m.Question | m.Paragraph):
            lines += len(m.plain(block.text)) // _LETTERS_IN_A_LINE + 1
        elif isinstance(block, m.Table):
            lines += (len(block.rows) + _LINES_OF_A_DISPLAY) // 2
        elif isinstance(block, m.Chart | m.Picture | m.Equation):
            lines += _LINES_OF_A_DISPLAY
    return lines


def as_listed(parts: Iterable[m.Part]) -> list[m.Part]:
    """Return the parts for a list of them, where the first sheet of an exhibit stands for all its sheets."""
    firsts: dict[str, m.Part] = {}
    for part in parts:
        firsts.setdefault(part.whole_id or part.id, replace(part, label=part.whole_label or part.label))
    return list(firsts.values())


def listed_title(part: m.Part) -> str:
    """Return a part's title for a list of parts, where testimony also names its witness."""
    if isinstance(part, m.Testimony) and part.witness not in part.title:
        return f"{part.title} ({part.witness})"
    return part.title


def contents_of(parts: Sequence[m.Part], document: m.Document) -> list[tuple[str, list[m.Part]]]:
    """Group parts under their headings. Where testimony and exhibits take turns, they share one."""

    def heading_of(part: m.Part) -> str:
        return _exhibits_heading(document) if KINDS[part.kind].is_exhibit else KINDS[part.kind].listed_under

    parts = as_listed(parts)
    headings = [heading for heading, _ in groupby(parts, heading_of) if heading]
    shared = join(list(dict.fromkeys(headings))) if len(set(headings)) < len(headings) else ""
    groups = groupby(parts, lambda part: (heading_of(part) and shared) or heading_of(part))
    return [(heading, list(group)) for heading, group in groups]


@frozen
class Margins:
    """What is printed around the pages of one part, or of the cover or the contents."""

    id: str
    header: tuple[str, ...]  # at the top left
    corner: tuple[str, ...]  # at the top right
    draft_mark: str
    notice: str  # at the foot
    page_label: tuple[str, ...] = ()  # the words before the page's number and before the count of pages
    running_title: str = ""  # over each page but the first
    is_slide: bool = False
    # For the formats that cannot know their pages. The PDF has its legends stamped on.
    legend: tuple[str, ...] = ()


def margins_of(document: m.Document, part: m.Part | Literal["cover", "contents"]) -> Margins:
    marking, margins = document.marking, _margins(document, part)
    if marking and (marking.is_throughout or (isinstance(part, m.Part) and part.has_secrets)):
        return replace(margins, legend=(marking.legend,))
    return margins


def opening_notice(marking: m.Marking, places: str) -> tuple[str, ...]:
    """Word the legend and the notice of a file's first page. `places` are the pages or parts that have secrets."""
    if marking.is_throughout:
        return (marking.legend,)
    if not places:
        return marking.legend, "Nothing in this file is confidential."
    if marking.is_public:
        return marking.legend, f"Notice: confidential information has been withheld from {places}."
    return marking.legend, f"Notice: confidential information is shaded in {places}."


def notice_by_parts(document: m.Document, parts: Iterable[m.Part]) -> tuple[str, ...]:
    names = dict.fromkeys(
        part.whole_label or part.label or f"“{part.title}”" for part in parts if part.has_secrets
    )
    return opening_notice(document.marking, join(list(names))) if document.marking else ()


def _margins(document: m.Document, part: m.Part | Literal["cover", "contents"]) -> Margins:
    marks = ("DRAFT" if document.draft else "REVISED" if document.is_revised else "", document.notice)
    if isinstance(part, str):
        return Margins(f":{part}", () if part == "cover" else document.header, (), *marks)
    header, corner = document.header, _lines(document.docket, part.label, part.witness)
    if not KINDS[part.kind].has_header:
        header, corner = (), ()
    if part.kind == "slides":
        notice = document.notice or " · ".join(document.header)
        return Margins(part.id, (), _lines(part.label), marks[0], notice, ("Slide ", " of "), is_slide=True)
    running_title = f"{part.title} {CONTINUED}" if part.kind == "exhibit" and part.title else ""
    return Margins(part.id, header, corner, *marks, ("Page ", " of "), running_title)


def heading_number(section: int, subsection: int = 0) -> str:
    """Number a section "II.", or a subsection "A." and, after "Z.", "AA."."""
    rounds, letter = divmod(subsection - 1, 26)
    return f"{ascii_uppercase[letter] * (rounds + 1) if subsection else _roman(section)}."


def _roman(number: int) -> str:
    size = next((size for size in _ROMAN if size <= number), 0)
    return _ROMAN[size] + _roman(number - size) if size else ""


def _exhibits_heading(document: m.Document) -> str:
    return plural(document.exhibit_prefix.strip() or "Exhibit")


def _lines(*lines: str) -> tuple[str, ...]:
    return tuple(filter(None, lines))
