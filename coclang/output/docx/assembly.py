"""Putting a document's parts together as one Word file."""

from __future__ import annotations

from collections.abc import Sequence

from coclang.document import model as m
from coclang.layout.house_style import House
from coclang.layout.part_names import contents_margins, cover_margins, label_room, margins_of, name_of
from coclang.output.docx import styles
from coclang.output.docx.blocks import Shop
from coclang.output.docx.body import Body
from coclang.output.docx.contents import Listing
from coclang.output.docx.flow import Flow, Section, words
from coclang.output.docx.fonts import embed_fonts
from coclang.output.docx.numbering import Lists
from coclang.output.docx.package import Package
from coclang.output.docx.parts import PartWriter, cover
from coclang.output.docx.pictures import Pictures
from coclang.output.docx.text import Bookmarks, TextWriter
from coclang.output.html.markup import anchors_in, language_of


def assemble(
    document: m.Document, parts: Sequence[m.Part], house: House, *, with_front: bool, use_cache: bool
) -> bytes:
    package, face = Package(), house.ruler.regular
    bookmarks = Bookmarks(anchor for part in parts for anchor in anchors_in(part))
    shop = Shop(document, house, TextWriter(bookmarks), Lists(), Pictures(package, house, use_cache))
    body, listing = Body(shop, package), Listing.of(parts, bookmarks)
    entry = styles.part_entry(label_room(parts, face))
    if with_front and document.cover:
        margins = cover_margins(document)
        body.add(margins, [Section(margins.sheet(face), cover(shop))])
    if with_front and document.contents:
        margins = contents_margins(document)
        contents: Flow = [*words(styles.CONTENTS_TITLE, "Contents"), *listing.table(entry)]
        body.add(margins, [Section(margins.sheet(face), contents)])
    for part in parts:
        margins = margins_of(part, document)
        body.add(margins, PartWriter(shop, listing, part, margins.sheet(face)).sections())

    language = language_of(document)
    title = document.title if with_front or len(parts) > 1 else name_of(parts[0])
    package.describe(title=title, subject=document.subtitle, author=document.filer, language=language)
    package.add("styles", styles.styles_file(embed_fonts(house, package), language, entry))
    package.add("numbering", shop.lists.file())
    package.add("footnotes", shop.text.footnotes_file())
    return package.save(body.file())
