"""What a part is called: in the corner of its pages, in a list of parts, and in messages."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from coclang.document import model as m
from coclang.layout.fonts import Typeface
from coclang.layout.paper import Margins
from coclang.wording.english import plural


def name_of(part: m.Part) -> str:
    return ": ".join(filter(None, (part.label, part.title)))


def listed_title(part: m.Part) -> str:
    witness = f" ({part.witness})" if isinstance(part, m.Testimony) and part.witness not in part.title else ""
    return part.title + witness


def group_of(part: m.Part) -> str:
    """The heading that it comes under in the contents, if any."""
    if isinstance(part, m.Exhibit | m.Attachment):
        return plural(part.label.removesuffix(part.id).strip() or "Exhibit")
    return "Testimony" if isinstance(part, m.Testimony) else ""


def grouped(parts: Sequence[m.Part]) -> list[tuple[str, list[m.Part]]]:
    """Under their headings. Where testimony and exhibits take turns, they share one."""
    headings = [heading for heading, _ in groupby(parts, group_of) if heading]
    shared = " and ".join(dict.fromkeys(headings)) if len(set(headings)) < len(headings) else ""
    groups = groupby(parts, lambda part: (group_of(part) and shared) or group_of(part))
    return [(heading, list(group)) for heading, group in groups]


def label_room(parts: Sequence[m.Part], face: Typeface) -> float:
    """The ems that these parts' labels need in a list of them."""
    return max((face.width(part.label) for part in parts), default=0) + 1.5


def exhibits_of(testimony: m.Testimony, document: m.Document) -> list[m.Part]:
    parts = {part.id: part for part in document.parts}
    return [parts[id] for id in testimony.exhibits if id in parts]


def margins_of(part: m.Part, document: m.Document) -> Margins:
    if isinstance(part, m.Letter):
        return Margins(document, part.id)
    corner = (document.docket, part.label, getattr(part, "witness", ""))
    return Margins(document, part.id, document.header, tuple(filter(None, corner)))


def cover_margins(document: m.Document) -> Margins:
    return Margins(document, ":cover", counts_pages=False)


def contents_margins(document: m.Document) -> Margins:
    return Margins(document, ":contents", document.header, counts_pages=False)
