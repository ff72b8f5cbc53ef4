"""Merging laid-out parts into one PDF: shared fonts, line and page numbers, links and bookmarks.

Whatever depends on a part's place in the file is added here, so that its pages can be used again when the
parts before it grow.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from io import BytesIO

import pikepdf
from pikepdf import Array, Dictionary, Name, OutlineItem

from coclang.base.escaping import blank_unprintable
from coclang.document import model as m
from coclang.document.front_matter import FOLIO
from coclang.layout.fonts import REGULAR
from coclang.layout.house_style import HouseStyle
from coclang.layout.paper import MARGIN_TYPE_SIZE
from coclang.output.pdf.archival import declare
from coclang.output.pdf.fonts import EmbeddedFont
from coclang.output.pdf.worker_messages import LaidOutPart
from coclang.output.writer import WriteRequest

_NUMBER_SIZE, _NUMBER_GAP = 9.0, 18.0
_FOLIO_BASELINE = 38.35  # level with the notice at the foot
_HEADROOM = 24.0  # shown above the line that a link leads to
_OVERHANG = (54.0, 14.0)  # how far an attached page, which has margins of its own, may reach into ours
_PRINTS = 4  # an annotation's flag


@dataclass(frozen=True)
class PdfSection:
    """A part's pages, or the cover's or the contents'."""

    title: str  # of its bookmark
    laid_out: LaidOutPart
    part: m.Part | None = None
    attached: LaidOutPart | None = None


def merge(request: WriteRequest, title: str, sections: Sequence[PdfSection]) -> bytes:
    document = request.document
    with ExitStack() as stack:
        merger = _Merger(stack.enter_context(pikepdf.new()), request.house, stack)
        starts = [merger.add(section, request.has_contents) for section in sections]
        merger.link(sections, starts)
        merger.outline(sections, starts)
        for font in merger.fonts.values():
            font.finish(merger.pdf)
        laid_out_parts = [
            laid_out for section in sections for laid_out in (section.laid_out, section.attached) if laid_out
        ]
        is_archival = all(laid_out.is_archival for laid_out in laid_out_parts)
        declare(merger.pdf, title, document.filer, document.language_tag, is_archival=is_archival)
        content = BytesIO()
        merger.pdf.save(
            content,
            min_version="1.7",
            deterministic_id=True,
            object_stream_mode=pikepdf.ObjectStreamMode.generate,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
        )
    return content.getvalue()


class _Merger:
    def __init__(self, pdf: pikepdf.Pdf, house: HouseStyle, stack: ExitStack) -> None:
        self.pdf = pdf
        self.fonts: dict[str, EmbeddedFont] = {}
        self._house = house
        self._stack = stack
        self._pages: list[pikepdf.Page] = []

    def add(self, section: PdfSection, folios: bool) -> int:
        """Append a section's pages, with line and page numbers, and return the position of the first."""
        start, laid_out = len(self._pages), section.laid_out
        self.pdf.pages.extend(self._open(laid_out).pages)
        self._pages += self.pdf.pages[start:]
        resources = self._pages[start].obj.Resources  # which all of a part's pages share
        _prune(resources)
        for name, (file, glyphs) in laid_out.fonts.items():
            self._font(file).use(glyphs)
            resources.Font[f"/{name}"] = self._font(file).font
        resources.Font.Stamp = self._font(REGULAR).font
        attached = self._open(section.attached).pages if section.attached else None
        running_on = getattr(section.part, "line_numbers", "") == "continuous"
        lines = 0
        for number, page in enumerate(self._pages[start:]):
            left, bottom, right, top = laid_out.text_areas[number]
            marks = [
                self._stamp(str(line), _NUMBER_SIZE, left - _NUMBER_GAP, y)
                for line, y in enumerate(laid_out.baselines[number], lines + 1)
            ]
            if running_on:
                lines += len(marks)
            if folios and section.part:
                marks.append(
                    self._stamp(f"{FOLIO} {start + number + 1}", MARGIN_TYPE_SIZE, right, _FOLIO_BASELINE)
                )
            if attached:
                form = self.pdf.copy_foreign(attached[number].obj.Resources.XObject.Page)
                held = page.add_resource(form, Name.XObject, Name(f"/Attached{number}"))
                across, down = _OVERHANG
                frame = pikepdf.Rectangle(left - across, bottom - down, right + across, top + down)
                placing = page.calc_form_xobject_placement(form, held, frame, allow_expand=False)
                marks.append(placing.decode())
            if marks:
                page.contents_add(b"q\n", prepend=True)
                page.contents_add("\n".join(["\nQ", *marks]).encode())
        return start

    def link(self, sections: Sequence[PdfSection], starts: Sequence[int]) -> None:
        places: dict[str, tuple[int, float]] = {}
        for section, start in zip(sections, starts, strict=True):
            for name, (page, y) in section.laid_out.anchors.items():
                places.setdefault(name, (start + page, y))
        for section, start in zip(sections, starts, strict=True):
            for page, target, rectangle in section.laid_out.links:
                if target in places:  # else it leads to a part that this file leaves out
                    link = Dictionary(Type=Name.Annot, Subtype=Name.Link, Rect=rectangle, F=_PRINTS)
                    link.Border, link.Dest = [0, 0, 0], self._view(*places[target])
                    holder = self._pages[start + page].obj
                    if "/Annots" not in holder:
                        holder.Annots = Array()
                    holder.Annots.append(self.pdf.make_indirect(link))

    def outline(self, sections: Sequence[PdfSection], starts: Sequence[int]) -> None:
        with self.pdf.open_outline() as outline:
            for section, start in zip(sections, starts, strict=True):
                top = section.laid_out.sizes[0][1]
                parents = [OutlineItem(blank_unprintable(section.title), self._view(start, top))]
                parents[0].is_closed = len(sections) > 1
                outline.root.append(parents[0])
                for level, title, page, y in section.laid_out.bookmarks:
                    del parents[level:]
                    parents.append(OutlineItem(title, self._view(start + page, y)))
                    parents[-2].children.append(parents[-1])
        self.pdf.Root.PageMode = Name.UseOutlines

    def _open(self, laid_out: LaidOutPart) -> pikepdf.Pdf:
        return self._stack.enter_context(pikepdf.open(BytesIO(laid_out.pdf)))

    def _font(self, file: str) -> EmbeddedFont:
        if file not in self.fonts:
            self.fonts[file] = EmbeddedFont(self._house.typeface(file), self.pdf.make_indirect(Dictionary()))
        return self.fonts[file]

    def _stamp(self, text: str, size: float, right: float, baseline: float) -> str:
        font = self._font(REGULAR)
        left = right - size * font.face.width(text)
        return f"BT /Stamp {size:g} Tf {left:.2f} {baseline:.2f} Td {font.encode(text)} Tj ET"

    def _view(self, page: int, y: float) -> Array:
        return Array([self._pages[page].obj, Name.XYZ, None, round(y + _HEADROOM), None])


def _prune(resources: pikepdf.Object) -> None:
    """Drops the resources that WeasyPrint lists in any case, since validators look askance at them."""
    for kind in ("/Pattern", "/Shading"):
        if kind in resources and not resources[kind].keys():
            del resources[kind]
    for _, form in resources.XObject.items():
        if "/Resources" in form:
            _prune(form.Resources)
