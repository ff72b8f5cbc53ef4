"""Binding proofs into one PDF: shared fonts, line and page numbers, links and bookmarks.

Whatever depends on a part's place in the file is added here, so that its proof can be used again when the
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
from coclang.layout.house_style import House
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
class Gathering:
    """A part's pages, or the cover's or the contents'."""

    title: str  # of its bookmark
    proof: LaidOutPart
    part: m.Part | None = None
    attached: LaidOutPart | None = None


def merge(request: WriteRequest, title: str, gatherings: Sequence[Gathering]) -> bytes:
    document = request.document
    with ExitStack() as stack:
        binder = _Binder(stack.enter_context(pikepdf.new()), request.house, stack)
        starts = [binder.add(gathering, request.has_contents) for gathering in gatherings]
        binder.link(gatherings, starts)
        binder.outline(gatherings, starts)
        for font in binder.fonts.values():
            font.finish(binder.pdf)
        proofs = [proof for one in gatherings for proof in (one.proof, one.attached) if proof]
        is_archival = all(proof.is_archival for proof in proofs)
        declare(binder.pdf, title, document.filer, document.language_tag, is_archival=is_archival)
        content = BytesIO()
        binder.pdf.save(
            content,
            min_version="1.7",
            deterministic_id=True,
            object_stream_mode=pikepdf.ObjectStreamMode.generate,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
        )
    return content.getvalue()


class _Binder:
    def __init__(self, pdf: pikepdf.Pdf, house: House, stack: ExitStack) -> None:
        self.pdf = pdf
        self.fonts: dict[str, EmbeddedFont] = {}
        self._house = house
        self._stack = stack
        self._pages: list[pikepdf.Page] = []

    def add(self, gathering: Gathering, folios: bool) -> int:
        """Gives the position of its first page."""
        start, proof = len(self._pages), gathering.proof
        self.pdf.pages.extend(self._open(proof).pages)
        self._pages += self.pdf.pages[start:]
        resources = self._pages[start].obj.Resources  # which all of a part's pages share
        _prune(resources)
        for name, (file, glyphs) in proof.fonts.items():
            self._font(file).use(glyphs)
            resources.Font[f"/{name}"] = self._font(file).font
        resources.Font.Stamp = self._font(REGULAR).font
        attached = self._open(gathering.attached).pages if gathering.attached else None
        running_on = getattr(gathering.part, "line_numbers", "") == "continuous"
        lines = 0
        for number, page in enumerate(self._pages[start:]):
            left, bottom, right, top = proof.text_areas[number]
            marks = [
                self._stamp(str(line), _NUMBER_SIZE, left - _NUMBER_GAP, y)
                for line, y in enumerate(proof.baselines[number], lines + 1)
            ]
            if running_on:
                lines += len(marks)
            if folios and gathering.part:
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

    def link(self, gatherings: Sequence[Gathering], starts: Sequence[int]) -> None:
        places: dict[str, tuple[int, float]] = {}
        for gathering, start in zip(gatherings, starts, strict=True):
            for name, (page, y) in gathering.proof.anchors.items():
                places.setdefault(name, (start + page, y))
        for gathering, start in zip(gatherings, starts, strict=True):
            for page, target, rectangle in gathering.proof.links:
                if target in places:  # else it leads to a part that this file leaves out
                    link = Dictionary(Type=Name.Annot, Subtype=Name.Link, Rect=rectangle, F=_PRINTS)
                    link.Border, link.Dest = [0, 0, 0], self._view(*places[target])
                    holder = self._pages[start + page].obj
                    if "/Annots" not in holder:
                        holder.Annots = Array()
                    holder.Annots.append(self.pdf.make_indirect(link))

    def outline(self, gatherings: Sequence[Gathering], starts: Sequence[int]) -> None:
        with self.pdf.open_outline() as outline:
            for gathering, start in zip(gatherings, starts, strict=True):
                top = gathering.proof.sizes[0][1]
                parents = [OutlineItem(blank_unprintable(gathering.title), self._view(start, top))]
                parents[0].is_closed = len(gatherings) > 1
                outline.root.append(parents[0])
                for level, title, page, y in gathering.proof.bookmarks:
                    del parents[level:]
                    parents.append(OutlineItem(title, self._view(start + page, y)))
                    parents[-2].children.append(parents[-1])
        self.pdf.Root.PageMode = Name.UseOutlines

    def _open(self, proof: LaidOutPart) -> pikepdf.Pdf:
        return self._stack.enter_context(pikepdf.open(BytesIO(proof.pdf)))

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
