"""The cover and each kind of part as Word's sections, laid out as the templates lay them out for the PDF."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from coclang.document import model as m
from coclang.document.front_matter import FrontMatter, front_matter
from coclang.layout.arrangement import arrange
from coclang.layout.paper import Sheet, label_room
from coclang.output.docx import styles
from coclang.output.docx.blocks import BlockWriter, Shop
from coclang.output.docx.contents import Listing, headings_table
from coclang.output.docx.flow import Flow, Paragraph, Section, keep_last, paginate, surround, words
from coclang.output.docx.markup import TAB, run
from coclang.output.docx.styles import Style
from coclang.output.docx.text import run_properties

_ABOVE_IMPRINT, _BELOW_TITLE_PAGE = 110.0, 24.0  # points, as style.css has them


def cover(shop: Shop) -> Flow:
    document, front = shop.document, front_matter(shop.document)
    imprint = words(styles.FRONT, *front.imprint)
    imprint += [line for remark in document.cover_lines for line in words(styles.REMARK, remark)]
    return [
        *shop.pictures.logo(),
        *_caption(front),
        shop.text.paragraph(styles.TITLE, document.title),
        *words(styles.SUBTITLE, document.subtitle),
        *(line.but(before=_ABOVE_IMPRINT) for line in imprint[:1]),
        *imprint[1:],
    ]


def _caption(front: FrontMatter) -> list[Paragraph]:
    return words(styles.FORUM, *front.forum) + words(styles.PROCEEDING, *front.proceeding)


@dataclass(frozen=True)
class PartWriter:
    shop: Shop
    listing: Listing
    part: m.Part
    sheet: Sheet

    @cached_property
    def front(self) -> FrontMatter:
        return front_matter(self.shop.document, self.part)

    def sections(self) -> list[Section]:
        self.shop.text.begin_part()
        match part := self.part:
            case m.Testimony():
                return self._testimony(part)
            case m.Letter():
                return self._letter(part)
            case m.Attachment():
                notice = words(styles.FRONT, *self.front.subtitles)
                return [Section(self.sheet, [self._title(styles.PART_TITLE), *notice])]
            case m.Exhibit():
                title, subtitle = (
                    self._title(styles.PART_TITLE),
                    words(styles.PART_SUBTITLE, *self.front.subtitles),
                )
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
        opening, below = self.shop.pictures.logo(), "".join(f"\n{line}" for line in self.front.subtitles)
        if letter.sender:
            name, address = letter.sender[0], "".join(f"\n{line}" for line in letter.sender[1:])
            content = run(name, run_properties("strong", "letterhead")) + run(address)
            opening.append(Paragraph(styles.LETTERHEAD, content, name + address))
        opening += [
            *words(styles.LETTER_TEXT, letter.date),
            *words(styles.ADDRESS, *letter.recipient),
            self._title(styles.SUBJECT, run(self.front.subject_mark) + TAB, below),
            *words(styles.LETTER_TEXT, letter.salutation),
        ]
        sections = self._body(BlockWriter(self.shop, styles.LETTER_VOICE), opening)
        flow, signature = sections[-1].flow, self._signature(*letter.signer)
        keep_last(flow)
        flow += [*words(styles.CLOSING.but(left=signature.style.left), letter.closing), signature]
        return sections

    def _testimony(self, testimony: m.Testimony) -> list[Section]:
        front, bookmarks = self.front, self.shop.text.bookmarks
        caption: Flow = [*_caption(front), self._title(styles.TESTIMONY_TITLE)]
        caption += words(styles.FRONT.but(after=_BELOW_TITLE_PAGE), *front.subtitles)
        writer = BlockWriter(self.shop, styles.TESTIMONY_VOICE, self.shop.lists.outline())
        [body] = self._body(writer)
        transcript = body.flow or [Paragraph(styles.TESTIMONY_TEXT)]
        within = bookmarks.new_name("Testimony")
        surround(transcript, *bookmarks.ends(within))
        exhibits, verification = self._exhibits(), self._verification(testimony)
        if not writer.headings and not exhibits:
            return [Section(self.sheet, caption + transcript, testimony.line_numbers), *verification]

        def sections(pages: Mapping[str, int]) -> list[Section]:
            contents = headings_table(writer.headings, within, pages, self.sheet.text_width)
            listed = (
                [*words(styles.LIST_HEADING, front.contents_heading), *contents] if writer.headings else []
            )
            opening = Section(self.sheet, [*caption, *listed, *exhibits])
            return [opening, Section(self.sheet, transcript, testimony.line_numbers), *verification]

        return sections(paginate(sections({}), self.shop.house.ruler).of_bookmark)

    def _exhibits(self) -> list[Paragraph]:
        exhibits = self.front.exhibits
        hang = label_room(exhibits, self.shop.house.ruler.regular) * styles.EXHIBIT_ENTRY.size
        entries = [
            self.listing.entry(one, styles.EXHIBIT_ENTRY.but(left=hang, hang=hang)) for one in exhibits
        ]
        return [*words(styles.LIST_HEADING, self.front.exhibits_heading), *entries] if exhibits else []

    def _verification(self, testimony: m.Testimony) -> list[Section]:
        if not testimony.verification:
            return []
        self.shop.text.begin_section()
        flow: Flow = [
            *_caption(self.front),
            *words(styles.VERIFICATION, self.front.verification_heading),
            *(self.shop.text.paragraph(styles.OATH, oath.text) for oath in testimony.verification),
        ]
        for line in self.front.signatures:
            flow += [
                self._signature(line),
                Paragraph(styles.GAP),
            ]  # or Word would draw one rule over them all
        return [Section(self.sheet, flow[:-1])]
