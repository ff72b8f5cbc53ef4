"""The cover and each kind of part as Word's sections, laid out as the templates lay them out for the PDF."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import FrontMatter, front_matter
from coclang.layout.arrangement import arrange
from coclang.layout.paper import Paper, label_room
from coclang.output.docx import styles
from coclang.output.docx.blocks import BlockWriter, WordContext
from coclang.output.docx.contents import PartList, headings_table
from coclang.output.docx.flow import Flow, WordParagraph, WordSection, keep_last, paginate, surround, words
from coclang.output.docx.long_tables import with_pointers_filled, with_tables_cut
from coclang.output.docx.markup import TAB, run
from coclang.output.docx.styles import ParagraphStyle
from coclang.output.docx.text import run_properties

_ABOVE_IMPRINT, _BELOW_TITLE_PAGE = 110.0, 24.0  # points, as style.css has them


def cover(context: WordContext) -> Flow:
    document, front = context.document, front_matter(context.document)
    imprint = words(styles.FRONT, *front.imprint)
    imprint += [line for remark in document.cover_lines for line in words(styles.REMARK, remark)]
    return [
        *context.pictures.logo(),
        *_caption(front),
        context.text.paragraph(styles.TITLE, document.title),
        *words(styles.SUBTITLE, document.subtitle),
        *(line.but(before=_ABOVE_IMPRINT) for line in imprint[:1]),
        *imprint[1:],
    ]


def _caption(front: FrontMatter) -> list[WordParagraph]:
    return words(styles.FORUM, *front.forum) + words(styles.PROCEEDING, *front.proceeding)


@frozen
class PartWriter:
    context: WordContext
    part_list: PartList
    part: m.Part
    paper: Paper

    @cached_property
    def front(self) -> FrontMatter:
        return front_matter(self.context.document, self.part)

    def sections(self) -> list[WordSection]:
        self.context.text.begin_part()
        match part := self.part:
            case m.Testimony():
                return self._testimony(part)
            case m.Letter():
                return self._letter(part)
            case m.Attachment():
                notice = words(styles.FRONT, *self.front.subtitles)
                return [WordSection(self.paper, [self._title(styles.PART_TITLE), *notice])]
            case m.Exhibit():
                title = self._title(styles.PART_TITLE)
                subtitle = words(styles.PART_SUBTITLE, *self.front.subtitles)
                opening = [title.but(after=3) if subtitle else title, *subtitle]
                return self._body(BlockWriter(self.context, part, styles.EXHIBIT_STYLES), opening)
        opening = [self._title(styles.REPORT_TITLE), *words(styles.PART_SUBTITLE, part.subtitle)]
        return self._body(BlockWriter(self.context, part, styles.REPORT_STYLES), opening)

    def _title(self, style: ParagraphStyle, before: str = "", after: str = "") -> WordParagraph:
        """The paragraph that links to the part lead to."""
        part, bookmarks = self.part, self.context.text.bookmarks
        opening, closing = bookmarks.ends(self.part_list.bookmarks[part.id])
        title = bookmarks.place(part.anchor) + opening + run(part.title) + closing
        return WordParagraph(
            style, before + title + run(after) + self.part_list.marks(part), part.title + after
        )

    def _body(self, writer: BlockWriter, opening: Sequence[WordParagraph] = ()) -> list[WordSection]:
        return self._cut(self._uncut(writer, opening))

    def _uncut(self, writer: BlockWriter, opening: Sequence[WordParagraph] = ()) -> list[WordSection]:
        sections = []
        for paper, blocks in arrange(self.part, self.paper, self.context.house.metrics):
            self.context.text.begin_section()
            sections.append(WordSection(paper, [*opening, *writer.flow(blocks, paper)]))
            opening = ()
        return sections

    def _cut(self, sections: Sequence[WordSection]) -> list[WordSection]:
        """Cut the long tables of a whole part, since all that stands before one decides where it breaks."""
        metrics = self.context.house.metrics
        cut = [with_tables_cut(one, metrics, begins_part=not place) for place, one in enumerate(sections)]
        return with_pointers_filled(cut, metrics)

    def _signature(self, *lines: str) -> WordParagraph:
        [line] = words(styles.SIGNATURE, *lines) or [WordParagraph(styles.SIGNATURE)]
        return line.but(left=self.paper.text_width - styles.SIGNATURE_WIDTH)

    def _letter(self, letter: m.Letter) -> list[WordSection]:
        opening, below = self.context.pictures.logo(), "".join(f"\n{line}" for line in self.front.subtitles)
        if letter.sender:
            name, address = letter.sender[0], "".join(f"\n{line}" for line in letter.sender[1:])
            content = run(name, run_properties("strong", "letterhead")) + run(address)
            opening.append(WordParagraph(styles.LETTERHEAD, content, name + address))
        opening += [
            *words(styles.LETTER_TEXT, letter.date),
            *words(styles.ADDRESS, *letter.recipient),
            self._title(styles.SUBJECT, run(self.front.subject_mark) + TAB, below),
            *words(styles.LETTER_TEXT, letter.salutation),
        ]
        sections = self._body(BlockWriter(self.context, letter, styles.LETTER_STYLES), opening)
        flow, signature = sections[-1].flow, self._signature(*letter.signer)
        keep_last(flow)
        flow += [*words(styles.CLOSING.but(left=signature.style.left), letter.closing), signature]
        return sections

    def _testimony(self, testimony: m.Testimony) -> list[WordSection]:
        front, bookmarks = self.front, self.context.text.bookmarks
        caption: Flow = [*_caption(front), self._title(styles.TESTIMONY_TITLE)]
        caption += words(styles.FRONT.but(after=_BELOW_TITLE_PAGE), *front.subtitles)
        writer = BlockWriter(self.context, testimony, styles.TESTIMONY_STYLES, self.context.lists.outline())
        [body] = self._uncut(writer)
        transcript = body.flow or [WordParagraph(styles.TESTIMONY_TEXT)]
        within = bookmarks.new_name("Testimony")
        surround(transcript, *bookmarks.ends(within))
        exhibits, verification = self._exhibits(), self._verification(testimony)
        if front.is_short or not (writer.headings or exhibits):
            exhibits = [one.but(counts_lines=False) for one in exhibits]
            caption += [*exhibits[:-1], *(one.but(after=_BELOW_TITLE_PAGE) for one in exhibits[-1:])]
            return self._cut(
                [WordSection(self.paper, caption + transcript, testimony.line_numbers), *verification]
            )

        def sections(pages: Mapping[str, int]) -> list[WordSection]:
            contents = headings_table(writer.headings, within, pages, self.paper.text_width)
            heading = words(styles.LIST_HEADING, front.contents_heading)
            listed = [*heading, *contents] if writer.headings else []
            opening = WordSection(self.paper, [*caption, *listed, *exhibits])
            return self._cut(
                [opening, WordSection(self.paper, transcript, testimony.line_numbers), *verification]
            )

        return sections(paginate(sections({}), self.context.house.metrics).of_bookmark)

    def _exhibits(self) -> list[WordParagraph]:
        exhibits = self.front.exhibits
        hang = label_room(exhibits, self.context.house.metrics.regular) * styles.EXHIBIT_ENTRY.size
        entries = [
            self.part_list.entry(one, styles.EXHIBIT_ENTRY.but(left=hang, hang=hang)) for one in exhibits
        ]
        return [*words(styles.LIST_HEADING, self.front.exhibits_heading), *entries] if exhibits else []

    def _verification(self, testimony: m.Testimony) -> list[WordSection]:
        if not testimony.verification:
            return []
        self.context.text.begin_section()
        flow: Flow = [
            *_caption(self.front),
            *words(styles.VERIFICATION, self.front.verification_heading),
            *(self.context.text.paragraph(styles.OATH, oath.text) for oath in testimony.verification),
        ]
        # Without a gap, Word would draw one rule over them all.
        for line in self.front.signatures:
            flow += [self._signature(line), WordParagraph(styles.GAP)]
        return [WordSection(self.paper, flow[:-1])]
