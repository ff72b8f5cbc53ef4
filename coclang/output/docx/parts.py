"""Each kind of part as sections, worded as its template words it for the PDF."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from coclang.document import model as m
from coclang.layout.arrangement import arrange
from coclang.layout.paper import Sheet
from coclang.layout.part_names import exhibits_of, label_room
from coclang.output.docx import styles
from coclang.output.docx.blocks import BlockWriter, Shop
from coclang.output.docx.contents import Listing, headings_table
from coclang.output.docx.flow import Flow, Paragraph, Section, keep_last, paginate, surround, words
from coclang.output.docx.markup import TAB, run
from coclang.output.docx.styles import Style
from coclang.output.docx.text import run_properties

_ABOVE_IMPRINT, _BELOW_TITLE_PAGE = 110.0, 24.0  # points, as style.css has them


def cover(shop: Shop) -> Flow:
    document = shop.document
    imprint = words(styles.FRONT, document.filer, document.date)
    imprint += [line for remark in document.cover_lines for line in words(styles.REMARK, remark)]
    return [
        *shop.pictures.logo(),
        *_caption(document),
        shop.text.paragraph(styles.TITLE, document.title),
        *words(styles.SUBTITLE, document.subtitle),
        *(line.but(before=_ABOVE_IMPRINT) for line in imprint[:1]),
        *imprint[1:],
    ]


def _caption(document: m.Document) -> list[Paragraph]:
    forum = words(styles.FORUM, document.jurisdiction, document.authority)
    return forum + words(styles.PROCEEDING, document.matter, document.docket)


@dataclass(frozen=True)
class PartWriter:
    shop: Shop
    listing: Listing
    part: m.Part
    sheet: Sheet

    def sections(self) -> list[Section]:
        self.shop.text.begin_part()
        match part := self.part:
            case m.Testimony():
                return self._testimony(part)
            case m.Letter():
                return self._letter(part)
            case m.Attachment():
                notice = f"{part.file_name} is attached. The PDF of this filing has its pages here."
                return [Section(self.sheet, [self._title(styles.PART_TITLE), *words(styles.FRONT, notice)])]
            case m.Exhibit():
                title, subtitle = self._title(styles.PART_TITLE), words(styles.PART_SUBTITLE, part.subtitle)
                opening = [title.but(after=3) if subtitle else title, *subtitle]
                return self._body(BlockWriter(self.shop, styles.EXHIBIT_VOICE), opening)
        return self._body(BlockWriter(self.shop, styles.REPORT_VOICE), [self._title(styles.REPORT_TITLE)])

    def _title(self, style: Style, before: str = "", after: str = "") -> Paragraph:
        """The paragraph that links to the part lead to."""
        part, bookmarks = self.part, self.shop.text.bookmarks
        opening, closing = bookmarks.ends(self.listing.bookmarks[part.id])
        title = bookmarks.place(part.anchor) + opening + run(part.title) + closing
        return Paragraph(style, before + title + run(after) + self.listing.marks(part), part.title + after)

    def _body(self, writer: BlockWriter, opening: Sequence[Paragraph] = ()) -> list[Section]:
        sections = []
        for sheet, blocks in arrange(self.part, self.sheet, self.shop.house.ruler):
            self.shop.text.begin_section()
            sections.append(Section(sheet, [*opening, *writer.flow(blocks, sheet)]))
            opening = ()
        return sections

    def _signature(self, *lines: str) -> Paragraph:
        [line] = words(styles.SIGNATURE, *lines) or [Paragraph(styles.SIGNATURE)]
        return line.but(left=self.sheet.text_width - styles.SIGNATURE_WIDTH)

    def _letter(self, letter: m.Letter) -> list[Section]:
        opening, docket = self.shop.pictures.logo(), self.shop.document.docket
        if letter.sender:
            name, address = letter.sender[0], "".join(f"\n{line}" for line in letter.sender[1:])
            content = run(name, run_properties("strong", "letterhead")) + run(address)
            opening.append(Paragraph(styles.LETTERHEAD, content, name + address))
        opening += [
            *words(styles.LETTER_TEXT, letter.date),
            *words(styles.ADDRESS, *letter.recipient),
            self._title(styles.SUBJECT, run("Re:") + TAB, f"\n{docket}" * (docket not in letter.title)),
            *words(styles.LETTER_TEXT, letter.salutation),
        ]
        sections = self._body(BlockWriter(self.shop, styles.LETTER_VOICE), opening)
        flow, signature = sections[-1].flow, self._signature(*letter.signer)
        keep_last(flow)
        flow += [*words(styles.CLOSING.but(left=signature.style.left), letter.closing), signature]
        return sections

    def _testimony(self, testimony: m.Testimony) -> list[Section]:
        document, bookmarks = self.shop.document, self.shop.text.bookmarks
        party = f"On behalf of {testimony.party}" * bool(testimony.party)
        caption: Flow = [*_caption(document), self._title(styles.TESTIMONY_TITLE)]
        caption += words(styles.FRONT.but(after=_BELOW_TITLE_PAGE), testimony.witness, party, document.date)
        writer = BlockWriter(self.shop, styles.TESTIMONY_VOICE, self.shop.lists.outline())
        [body] = self._body(writer)
        transcript = body.flow or [Paragraph(styles.TESTIMONY_TEXT)]
        within = bookmarks.new_name("Testimony")
        surround(transcript, *bookmarks.ends(within))
        exhibits, verification = self._exhibits(testimony), self._verification(testimony)
        if not writer.headings and not exhibits:
            return [Section(self.sheet, caption + transcript, testimony.line_numbers), *verification]

        def sections(pages: Mapping[str, int]) -> list[Section]:
            contents = headings_table(writer.headings, within, pages, self.sheet.text_width)
            listed = [*words(styles.LIST_HEADING, "Contents"), *contents] if writer.headings else []
            front = Section(self.sheet, [*caption, *listed, *exhibits])
            return [front, Section(self.sheet, transcript, testimony.line_numbers), *verification]

        return sections(paginate(sections({}), self.shop.house.ruler).of_bookmark)

    def _exhibits(self, testimony: m.Testimony) -> list[Paragraph]:
        exhibits = exhibits_of(testimony, self.shop.document)
        hang = label_room(exhibits, self.shop.house.ruler.regular) * styles.EXHIBIT_ENTRY.size
        entries = [
            self.listing.entry(one, styles.EXHIBIT_ENTRY.but(left=hang, hang=hang)) for one in exhibits
        ]
        return [*words(styles.LIST_HEADING, "Exhibits"), *entries] if exhibits else []

    def _verification(self, testimony: m.Testimony) -> list[Section]:
        if not testimony.verification:
            return []
        self.shop.text.begin_section()
        flow: Flow = [
            *_caption(self.shop.document),
            *words(styles.VERIFICATION, "Verification"),
            *(self.shop.text.paragraph(styles.OATH, oath.text) for oath in testimony.verification),
            self._signature(testimony.witness or "Witness"),
            Paragraph(styles.GAP),  # or Word would draw one rule over the two
            self._signature("Date"),
        ]
        return [Section(self.sheet, flow)]
