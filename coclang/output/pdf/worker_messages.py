"""What goes to a typesetting process, and what comes back. Lengths are in points from the bottom left."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field, fields
from typing import NamedTuple

from coclang.base.frozen import frozen
from coclang.layout.cache import pack, unpack


@frozen
class PageStyle:
    key: str
    css: str
    assets: Mapping[str, bytes]
    is_default: bool = False  # no firm has changed how pages are set


@frozen
class TypesetJob:
    """A job: lay out this HTML."""

    name: str  # as messages call it
    html: str
    is_tagged: bool
    seconds: float  # of processor time, at most


@frozen
class ExtractJob:
    """A job: take the pages of an outside PDF, and nothing else that it holds."""

    name: str
    content: bytes
    seconds: float


Job = TypesetJob | ExtractJob


class SetLine(NamedTuple):
    baseline: float
    text: str
    traces: list[int]  # see html/traces.py
    is_numbered: bool  # if its part has line numbers


CONTENT, LINK = "content", "link"


class Tag(NamedTuple):
    """An element of a part's structure. With the role `CONTENT` or `LINK`, it is something that one holds."""

    parent: int  # a position among the part's tags, or -1
    role: str  # as PDF names it: "P", "TD"
    page: int = 0  # on which it begins
    number: int = 0  # the columns that a cell spans, content's number on its page, or a position in `links`
    text: str = ""  # what a screen reader says for a picture or a link


@frozen
class LaidOutPart:
    """The pages of one part, without their fonts, and what is needed to merge them with the rest."""

    pdf: bytes
    sizes: list[tuple[float, float]]  # of each page
    # By the name that the pages use: the font's file, and the text of each glyph used.
    fonts: dict[str, tuple[str, list[tuple[int, str]]]] = field(default_factory=dict)
    anchors: dict[str, tuple[int, float]] = field(default_factory=dict)  # page and height
    links: list[tuple[int, str, list[float]]] = field(default_factory=list)  # page, anchor, rectangle
    bookmarks: list[tuple[int, str, int, float]] = field(default_factory=list)  # level, title, page, height
    lines: list[list[SetLine]] = field(default_factory=list)  # of each page
    tags: list[Tag] = field(default_factory=list)  # in reading order, if the job asked for them
    text_areas: list[list[float]] = field(default_factory=list)  # each page's rectangle inside its margins
    messages: list[str] = field(default_factory=list)
    is_archival: bool = True  # whether it keeps to PDF/A

    def to_bytes(self) -> bytes:
        facts = {one.name: getattr(self, one.name) for one in fields(self) if one.name != "pdf"}
        return pack(facts, self.pdf)

    @staticmethod
    def from_bytes(packed: bytes) -> LaidOutPart:
        facts, pdf = unpack(packed)
        facts["lines"] = [[SetLine(*line) for line in page] for page in facts["lines"]]
        facts["tags"] = [Tag(*tag) for tag in facts["tags"]]
        return LaidOutPart(pdf, **facts)
