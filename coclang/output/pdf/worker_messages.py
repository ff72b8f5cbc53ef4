"""What goes to a typesetting process, and what comes back. Lengths are in points from the bottom left."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from coclang.layout.cache import pack, unpack


@dataclass(frozen=True)
class PageStyle:
    key: str
    css: str
    assets: Mapping[str, bytes]
    is_default: bool = False  # no firm has changed how pages are set


@dataclass(frozen=True)
class TypesetJob:
    """A job: lay out this HTML."""

    name: str  # as messages call it
    html: str
    find_lines: bool
    seconds: float  # of processor time, at most


@dataclass(frozen=True)
class ExtractJob:
    """A job: take the pages of an outside PDF, and nothing else that it holds."""

    name: str
    content: bytes
    seconds: float


Job = TypesetJob | ExtractJob


@dataclass(frozen=True)
class LaidOutPart:
    """The pages of one part, without their fonts, and what is needed to merge them with the rest."""

    pdf: bytes
    sizes: list[tuple[float, float]]  # of each page
    # By the name that the pages use: the font's file, and the text of each glyph used.
    fonts: dict[str, tuple[str, list[tuple[int, str]]]] = field(default_factory=dict)
    anchors: dict[str, tuple[int, float]] = field(default_factory=dict)  # page and height
    links: list[tuple[int, str, list[float]]] = field(default_factory=list)  # page, anchor, rectangle
    bookmarks: list[tuple[int, str, int, float]] = field(default_factory=list)  # level, title, page, height
    baselines: list[list[float]] = field(default_factory=list)  # of each page's lines, to be numbered
    text_areas: list[list[float]] = field(default_factory=list)  # each page's rectangle inside its margins
    messages: list[str] = field(default_factory=list)
    is_archival: bool = True  # whether it keeps to PDF/A

    def to_bytes(self) -> bytes:
        facts = {one.name: getattr(self, one.name) for one in fields(self) if one.name != "pdf"}
        return pack(facts, self.pdf)

    @staticmethod
    def from_bytes(packed: bytes) -> LaidOutPart:
        facts, pdf = unpack(packed)
        return LaidOutPart(pdf, **facts)
