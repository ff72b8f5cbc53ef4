"""Tables of contents. Each is a field that Word can rebuild, and that holds its entries until then."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import as_listed, contents_of, listed_title
from coclang.output.docx import styles
from coclang.output.docx.flow import Flow, WordParagraph, surround, words
from coclang.output.docx.markup import TAB, field, field_mark, field_opening, run
from coclang.output.docx.styles import ParagraphStyle
from coclang.output.docx.text import Bookmarks, hyperlink

# Levels 2 and 3 are those of a testimony's own headings.
_PART_LEVEL, _GROUP_LEVEL = 1, 4


@frozen
class PartList:
    """How the parts are listed. A part's label is not in its title, so a TC field gives Word the two."""

    parts: Sequence[m.Part]
    bookmarks: Mapping[str, str]  # by id
    groups: Mapping[str, str]  # the headings, by the id of the first part under each

    @staticmethod
    def of(parts: Sequence[m.Part], document: m.Document, bookmarks: Bookmarks) -> PartList:
        groups = {group[0].id: heading for heading, group in contents_of(parts, document) if heading}
        # Not _Toc, which Word removes as it rebuilds a table: the lists of exhibits lead to these too.
        return PartList(parts, {part.id: bookmarks.new_name("_Ref") for part in parts}, groups)

    def marks(self, part: m.Part) -> str:
        listed = next((one for one in as_listed(self.parts) if one.id == part.id), None)
        if listed is None:
            return ""
        group = _mark(_GROUP_LEVEL, self.groups[part.id]) if part.id in self.groups else ""
        return group + _mark(_PART_LEVEL, listed.label, listed_title(part))

    def entry(self, part: m.Part, style: ParagraphStyle) -> WordParagraph:
        return _entry(style, part.label, listed_title(part), self.bookmarks.get(part.id, ""))

    def table(self, style: ParagraphStyle) -> Flow:
        """Write the table of contents, without page numbers, since every part begins at page 1."""
        entries: Flow = []
        for part in as_listed(self.parts):
            entries += [*words(styles.GROUP_ENTRY, self.groups.get(part.id, "")), self.entry(part, style)]
        return _as_field(rf'TOC \f \l "{_PART_LEVEL}-{_GROUP_LEVEL}" \n \h \w', entries)


def headings_table(
    headings: Sequence[tuple[m.Heading, str]], within: str, pages: Mapping[str, int], width: float
) -> Flow:
    """Write a table of contents of the headings inside the bookmark `within`."""
    entries: Flow = []
    for heading, bookmark in headings:
        style = styles.HEADING_ENTRIES[heading.level - 1].but(page_tab=width)
        page = TAB + field(rf"PAGEREF {bookmark} \h", str(pages.get(bookmark, 1)))
        entries.append(_entry(style, heading.number, m.plain(heading.text), bookmark, page))
    return _as_field(rf'TOC \o "2-4" \u \h \b {within}', entries)


def _entry(style: ParagraphStyle, label: str, title: str, bookmark: str, page: str = "") -> WordParagraph:
    content = (run(label) + TAB if label else "") + run(title) + page
    if not label:  # so that a long title's second line begins under its first
        style = style.but(left=style.left - style.hang, hang=0)
    return WordParagraph(style, hyperlink(content, bookmark), title)


def _as_field(instruction: str, entries: Flow) -> Flow:
    flow = entries or [WordParagraph(styles.NORMAL)]
    surround(flow, field_opening(instruction) + field_mark("separate"), field_mark("end"))
    return flow


def _mark(level: int, *pieces: str) -> str:
    text = "\t".join(" ".join(piece.split()) for piece in pieces if piece)
    # A quotation mark of any kind would end the text, and let the rest be read as switches.
    quoted = re.sub(r'[\\"“”„]', r"\\\g<0>", text)
    return field_opening(rf'TC "{quoted}" \l {level}') + field_mark("end")
