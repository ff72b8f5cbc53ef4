"""The writer of HTML: one file that needs no other."""

from __future__ import annotations

import re
from collections.abc import Sequence

from coclang.base.escaping import escape
from coclang.base.frozen import frozen
from coclang.document.front_matter import notice_by_parts
from coclang.layout.fonts import FALLBACK, ITALIC
from coclang.output.html.pages import HtmlSection, SectionWriter
from coclang.output.html.style_sheet import embed_in_css, embed_in_html, style_sheet
from coclang.output.writer import Rendered, Writer, WriteRequest

# Whatever a firm's templates put in the file, a browser runs nothing and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'"


@frozen
class HtmlPages:
    writer: SectionWriter
    sections: Sequence[HtmlSection]
    body: str
    css: str

    @classmethod
    def of(cls, request: WriteRequest) -> HtmlPages:
        writer, house = SectionWriter(request, alone=False), request.house
        sections = [
            *([writer.cover()] if request.has_cover else []),
            *([writer.contents({})] if request.has_contents else []),
            *map(writer.part, request.parts),
        ]
        notice = writer.legend(notice_by_parts(request.document, request.parts))
        body = notice + embed_in_html("".join(section.html for section in sections), house)
        rules = "\n".join(section.rules for section in sections)
        css = style_sheet(house)
        letters = set(notice).union(*(section.letters for section in sections))
        if letters - {"\n"} <= house.typeface(ITALIC).glyphs.keys():
            css = re.sub(rf"@font-face\s*{{[^{{}}]*{re.escape(FALLBACK)}[^{{}}]*}}", "", css)
        return cls(writer, sections, body, embed_in_css(css, house).replace("</", r"<\/") + rules)

    def file(self, allowed: str = "", ending: str = "") -> str:
        """Write the file. `ending` follows the pages, and `allowed` is what the browser must permit for it."""
        head = (
            f'<meta http-equiv="Content-Security-Policy" content="{"; ".join(filter(None, [_POLICY, allowed]))}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self.writer.document.title)}</title>"
        )
        return self.writer.file(self.body + ending, self.css, head)


class HtmlWriter(Writer):
    def write(self, request: WriteRequest) -> Rendered:
        return Rendered(HtmlPages.of(request).file().encode())
