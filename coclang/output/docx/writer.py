"""The writer of Word files."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from coclang.document import model as m
from coclang.document.front_matter import CONTENTS, Margins, margins_of, notice_by_parts
from coclang.layout.paper import label_room, paper_of
from coclang.output.docx import styles
from coclang.output.docx.blocks import WordContext
from coclang.output.docx.body import WordBody
from coclang.output.docx.contents import PartList
from coclang.output.docx.flow import Flow, WordSection, words
from coclang.output.docx.fonts import embed_fonts
from coclang.output.docx.numbering import Lists
from coclang.output.docx.package import Package
from coclang.output.docx.parts import PartWriter, cover
from coclang.output.docx.pictures import Pictures
from coclang.output.docx.text import Bookmarks, TextWriter
from coclang.output.writer import Rendered, Writer, WriteRequest


class WordWriter(Writer):
    def write(self, request: WriteRequest) -> Rendered:
        document, parts, house = request.document, request.parts, request.house
        package, face = Package(), house.metrics.regular
        bookmarks = Bookmarks(m.anchors_in(parts))
        context = WordContext(
            document, house, TextWriter(bookmarks, house.metrics), Lists(), Pictures(package, request)
        )
        body, part_list = WordBody(context, package), PartList.of(parts, document, bookmarks)
        entry = styles.part_entry(label_room(parts, face))
        notices = [notice_by_parts(document, parts)] if document.marking else []

        def margins_for(part: m.Part | Literal["cover", "contents"]) -> Margins:
            margins = margins_of(document, part)
            return replace(margins, legend=notices.pop()) if notices else margins

        if request.has_cover:
            margins = margins_for("cover")
            body.add(margins, [WordSection(paper_of(document, margins, face), cover(context))])
        if request.has_contents:
            margins = margins_for("contents")
            contents: Flow = [*words(styles.CONTENTS_TITLE, CONTENTS), *part_list.table(entry)]
            body.add(margins, [WordSection(paper_of(document, margins, face), contents)])
        for part in parts:
            # Word has no slides, so it sets them as a report.
            margins = margins_for(replace(part, kind="report") if part.kind == "slides" else part)
            writer = PartWriter(context, part_list, part, paper_of(document, margins, face))
            body.add(margins, writer.sections())

        language = document.language_tag
        package.describe(
            title=request.title, subject=document.subtitle, author=document.filer, language=language
        )
        package.add("styles", styles.styles_file(embed_fonts(house, package), language, entry))
        package.add("numbering", context.lists.file())
        package.add("footnotes", context.text.footnotes_file())
        return Rendered(package.save(body.file()))
