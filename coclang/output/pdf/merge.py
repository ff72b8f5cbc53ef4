"""Merging laid-out parts into one PDF: shared fonts, line and page numbers, links, bookmarks and tags.

Whatever depends on a part's place in the file is added here, so that its pages can be used again when the
parts before it grow.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import field
from io import BytesIO

import pikepdf
from pikepdf import Array, Dictionary, Name, OutlineItem

from coclang.base.escaping import blank_unprintable
from coclang.base.frozen import frozen
from coclang.base.words import in_runs, join
from coclang.document import model as m
from coclang.document.front_matter import FOLIO, opening_notice
from coclang.layout.fonts import REGULAR
from coclang.layout.house_style import HouseStyle
from coclang.layout.page_map import PrintedLine
from coclang.layout.paper import MARGIN_TYPE_SIZE
from coclang.output.html.markup import element_id
from coclang.output.pdf.archival import declare, declare_accessible
from coclang.output.pdf.fonts import EmbeddedFont
from coclang.output.pdf.mapping import pointers
from coclang.output.pdf.structure import StructureTree
from coclang.output.pdf.worker_messages import CONTENT, LINK, LaidOutPart, Tag
from coclang.output.writer import WriteRequest
from coclang.wording.text import PageOf

_NUMBER_SIZE, _NUMBER_GAP = 9.0, 18.0
_FOLIO_BASELINE = 38.35  # level with the notice at the foot
_POINTER_SIZE, _POINTER_DROP = 8.5, 11.0  # under the text
_BAR_GAP, _BAR_DROP, _BAR_SIZE = 14.0, 4.0, "1.5 15"  # a change bar, in the right margin
_HEADROOM = 24.0  # shown above the line that a link leads to
_OVERHANG = (54.0, 14.0)  # how far an attached page, which has margins of its own, may reach into ours
_LEGEND_SIZE, _LEGEND_DROP = 10.0, 26.0  # from the top of the page
_NOTICE_BASELINE, _NOTICE_STEP, _LETTERS_IN_A_NOTICE = 17.0, 10.0, 150
_PRINTS = 4  # an annotation's flag


@frozen
class PdfSection:
    """A part's pages, or the cover's or the contents'."""

    id: str
    title: str  # of its bookmark
    laid_out: LaidOutPart
    lines: tuple[PrintedLine, ...]  # as if it began the PDF
    part: m.Part | None = None
    attached: LaidOutPart | None = None
    cited: Mapping[PageOf, str] = field(default_factory=dict)  # the pages that it gives for other parts
    changed: tuple[tuple[int, float], ...] = ()  # the page and baseline of each line that gets a change bar


def merge(request: WriteRequest, title: str, sections: Sequence[PdfSection]) -> bytes:
    document = request.document
    with ExitStack() as stack:
        merger = _Merger(stack.enter_context(pikepdf.new()), request.house, stack)
        starts = [merger.add(section, request.has_contents) for section in sections]
        if document.marking:
            merger.mark(document.marking, sections, starts)
        links = merger.link(sections, starts)
        if document.accessible:
            merger.tag(sections, starts, links)
        merger.outline(sections, starts)
        for font in merger.fonts.values():
            font.finish(merger.pdf)
        laid_out_parts = [
            laid_out for section in sections for laid_out in (section.laid_out, section.attached) if laid_out
        ]
        is_archival = all(laid_out.is_archival for laid_out in laid_out_parts)
        declare(merger.pdf, title, document.filer, document.language_tag, is_archival=is_archival)
        if document.accessible and is_archival and not any(section.attached for section in sections):
            declare_accessible(merger.pdf)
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
        continued = pointers(
            section.lines, "slide" if section.part and section.part.kind == "slides" else "page"
        )
        for number, page in enumerate(self._pages[start:]):
            left, bottom, right, top = laid_out.text_areas[number]
            marks = [
                self._stamp(str(line.number), _NUMBER_SIZE, left - _NUMBER_GAP, line.baseline)
                for line in section.lines
                if line.number and line.page == number + 1
            ]
            marks += [
                f"{right + _BAR_GAP:.2f} {baseline - _BAR_DROP:.2f} {_BAR_SIZE} re f"
                for changed, baseline in section.changed
                if changed == number
            ]
            if pointer := continued.get(number + 1):
                marks.append(self._stamp(pointer, _POINTER_SIZE, right, bottom - _POINTER_DROP))
            if folios and section.part:
                marks.append(
                    self._stamp(f"{FOLIO} {start + number + 1}", MARGIN_TYPE_SIZE, right, _FOLIO_BASELINE)
                )
            if marks and laid_out.tags:
                marks = ["/Artifact BMC", *marks, "EMC"]
            if attached:
                form = self.pdf.copy_foreign(attached[number].obj.Resources.XObject.Page)
                held = page.add_resource(form, Name.XObject, Name(f"/Attached{number}"))
                across, down = _OVERHANG
                frame = pikepdf.Rectangle(left - across, bottom - down, right + across, top + down)
                placing = page.calc_form_xobject_placement(form, held, frame, allow_expand=False)
                figure = f"/Figure <</MCID {_content_count(laid_out, number)}>> BDC"
                marks += [figure, placing.decode(), "EMC"] if laid_out.tags else [placing.decode()]
            if marks:
                page.contents_add(b"q\n", prepend=True)
                page.contents_add("\n".join(["\nQ", *marks]).encode())
        return start

    def mark(self, marking: m.Marking, sections: Sequence[PdfSection], starts: Sequence[int]) -> None:
        """Put the legend and the tint on each page that has a secret, and on the first a notice that lists them."""
        secret = {
            start + page
            for section, start in zip(sections, starts, strict=True)
            for page in _secret_pages(section)
        }
        numbers = in_runs(page + 1 for page in secret)
        places = f"{'pages' if len(secret) > 1 else 'page'} {join(numbers)} of this file" if secret else ""
        sizes = [size for section in sections for size in section.laid_out.sizes]
        for number in range(len(sizes)) if marking.is_throughout else sorted({0, *secret}):
            (width, height), page = sizes[number], self._pages[number]
            legend, *notice = opening_notice(marking, places) if number == 0 else (marking.legend,)
            lines = textwrap.wrap(" ".join(notice), _LETTERS_IN_A_NOTICE)[::-1]
            marks = [self._centered(legend, _LEGEND_SIZE, width, height - _LEGEND_DROP)]
            marks += [
                self._centered(line, _POINTER_SIZE, width, _NOTICE_BASELINE + _NOTICE_STEP * row)
                for row, line in enumerate(lines)
            ]
            tint = " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(marking.tint[1:]))
            ground = f"/Artifact BMC q {tint} rg 0 0 {width} {height} re f Q EMC\n" if tint else ""
            page.contents_add(f"{ground}q\n".encode(), prepend=True)
            page.contents_add("\n".join(["\nQ /Artifact BMC", *marks, "EMC"]).encode())

    def _centered(self, text: str, size: float, width: float, baseline: float) -> str:
        ems = self._font(REGULAR).face.width(text)
        size = round(min(size, (width - 2 * _LEGEND_DROP) / ems), 2)
        return self._stamp(text, size, (width + size * ems) / 2, baseline)

    def link(self, sections: Sequence[PdfSection], starts: Sequence[int]) -> list[dict[int, pikepdf.Object]]:
        """Make the links, and return each section's by their place in its list."""
        made: list[dict[int, pikepdf.Object]] = []
        places: dict[str, tuple[int, float]] = {}
        for section, start in zip(sections, starts, strict=True):
            for name, (page, y) in section.laid_out.anchors.items():
                places.setdefault(name, (start + page, y))
        for section, start in zip(sections, starts, strict=True):
            made.append({})
            tagged = {tag.number for tag in section.laid_out.tags if tag.role == LINK}
            for position, (page, target, rectangle) in enumerate(section.laid_out.links):
                # A link may lead to a part that this file leaves out, or stand in a repeated heading, untagged.
                if target in places and (position in tagged or not section.laid_out.tags):
                    link = Dictionary(Type=Name.Annot, Subtype=Name.Link, Rect=rectangle, F=_PRINTS)
                    link.Border, link.Dest = [0, 0, 0], self._view(*places[target])
                    holder = self._pages[start + page].obj
                    if "/Annots" not in holder:
                        holder.Annots = Array()
                    made[-1][position] = self.pdf.make_indirect(link)
                    holder.Annots.append(made[-1][position])
        return made

    def tag(
        self,
        sections: Sequence[PdfSection],
        starts: Sequence[int],
        links: Sequence[dict[int, pikepdf.Object]],
    ) -> None:
        tree = StructureTree(self.pdf, self._pages)
        for section, start, made in zip(sections, starts, links, strict=True):
            tags = list(section.laid_out.tags)
            for page in range(len(section.attached.sizes) if section.attached else 0):
                tags.append(Tag(0, "Figure", page, text=f"Page {page + 1} of {section.title}"))
                tags.append(Tag(len(tags) - 1, CONTENT, page, _content_count(section.laid_out, page)))
            tree.add(tags, start, made)
        tree.finish()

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


def _secret_pages(section: PdfSection) -> Iterator[int]:
    """Yield the pages of a section, from 0, that have a box or are a confidential attachment's."""
    part, laid_out = section.part, section.laid_out
    if isinstance(part, m.Attachment) and part.has_secrets:
        yield from range(len(laid_out.sizes))
    yield from (
        line.page - 1 for line in section.lines if any(one.secret is not None for one in line.figures)
    )
    for block in m.walk(part.blocks if part else ()):
        if isinstance(block, m.Picture) and block.is_secret:
            yield laid_out.anchors[element_id(block.anchor)][0]


def _content_count(laid_out: LaidOutPart, page: int) -> int:
    return sum(tag.role == CONTENT and tag.page == page for tag in laid_out.tags)


def _prune(resources: pikepdf.Object) -> None:
    """Drops the resources that WeasyPrint lists in any case, since validators look askance at them."""
    for kind in ("/Pattern", "/Shading"):
        if kind in resources and not resources[kind].keys():
            del resources[kind]
    for _, form in resources.XObject.items():
        for picture in (form, form.get("/SMask")):
            if picture is not None and "/Interpolate" in picture:
                del picture.Interpolate  # which PDF/A forbids
        if "/Resources" in form:
            _prune(form.Resources)
