"""The document's body: its sections in order, each with its page set-up and what runs round its edges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.document.front_matter import Margins
from coclang.layout.paper import EDGE, LEFT_SHARE, MARGIN, Paper
from coclang.output.docx import styles
from coclang.output.docx.blocks import WordContext
from coclang.output.docx.flow import WordParagraph, WordSection, paginate, surround, table, words
from coclang.output.docx.markup import field, file, run, twips, w
from coclang.output.docx.package import Package
from coclang.output.docx.text import run_properties

_DRAFT_WIDTH = 54.0  # points, in the left margin
_LINE_NUMBER_DISTANCE = 18.0
_RESTARTS = {"page": "newPage", "continuous": "newSection"}


@frozen
class _BodySection:
    section: WordSection
    edges: str  # its references to a header and a footer
    begins_part: bool
    restarts_footnotes: bool
    has_first_page: bool  # with a header of its own

    def xml(self, *, is_last: bool, beside_numbered: bool) -> str:
        """Write the section. Its last paragraph holds its set-up, except that the last section's follows it."""
        flow = self.section.flow
        if beside_numbered and self.section.line_numbers == "none":
            # LibreOffice numbers the lines of every section or of none, so each paragraph must opt out.
            flow = [one.but(counts_lines=False) if isinstance(one, WordParagraph) else one for one in flow]
        *others, last = flow
        assert isinstance(last, WordParagraph)
        ending = last.xml() + self._set_up() if is_last else last.xml(self._set_up())
        return "".join(one.xml() for one in others) + ending

    def _set_up(self) -> str:
        paper, restart = self.section.paper, _RESTARTS.get(self.section.line_numbers)
        facing = "landscape" if paper.is_turned else "portrait"
        margins = {"top": paper.top, "right": MARGIN, "bottom": paper.bottom, "left": MARGIN}
        margins |= {"header": EDGE, "footer": EDGE, "gutter": 0}
        lines = w("lnNumType", countBy=1, distance=twips(_LINE_NUMBER_DISTANCE), restart=restart)
        return w(
            "sectPr",
            self.edges,
            w("footnotePr", w("numRestart", val="eachSect" if self.restarts_footnotes else "continuous")),
            w("type", val="nextPage"),
            w("pgSz", w=twips(paper.width), h=twips(paper.height), orient=facing),
            w("pgMar", **{side: twips(points) for side, points in margins.items()}),
            lines if restart else "",
            w("pgNumType", start=1) if self.begins_part else "",
            w("titlePg") if self.has_first_page else "",
        )


class WordBody:
    def __init__(self, context: WordContext, package: Package) -> None:
        self._context = context
        self._package = package
        self._added: list[_BodySection] = []
        self._in_force: dict[tuple[str, str], bytes] = {}  # the edges that the next section would inherit
        self._has_footnotes = False

    def add(self, margins: Margins, sections: Sequence[WordSection]) -> None:
        """Add the sections of one part, whose pages and footnotes count from 1."""
        sections = [section.closed() for section in sections]
        page = self._page_label(sections, *margins.page_label) if margins.page_label else ""
        for position, section in enumerate(sections):
            if has_first_page := bool(margins.running_title) and not position:
                self._in_force.clear()  # LibreOffice does not inherit a first page's edges
            edges = self._refer("header", _header(margins, section.paper, page, margins.running_title))
            edges += self._refer("footer", _footer(margins))
            if has_first_page:
                edges += self._refer("header", _header(margins, section.paper, page), "first")
                edges += self._refer("footer", _footer(margins), "first")
            restarts_footnotes = self._has_footnotes and section.has_footnotes
            self._added.append(_BodySection(section, edges, not position, restarts_footnotes, has_first_page))
        self._has_footnotes |= any(section.has_footnotes for section in sections)

    def file(self) -> bytes:
        *others, last = self._added
        # LibreOffice has one way of counting footnotes. It takes the last section's, and counts them again
        # only if that is a change, so no section restarts them without need but this one.
        last = replace(last, restarts_footnotes=any(one.restarts_footnotes for one in self._added))
        numbered = any(one.section.line_numbers != "none" for one in self._added)
        sections = (one.xml(is_last=one is last, beside_numbered=numbered) for one in (*others, last))
        return file("document", w("body", *sections))

    def _page_label(self, sections: Sequence[WordSection], page: str, of: str) -> str:
        """Write "Page 1 of 3". A part may have several sections, so the count is its last page's number."""
        bookmarks = self._context.text.bookmarks
        end = bookmarks.new_name("_End")
        # Without the space, LibreOffice would drop the paragraph and move the bookmark to the next part.
        surround(sections[-1].flow, "", run("\N{NO-BREAK SPACE}").join(bookmarks.ends(end)))
        total = paginate(sections, self._context.house.metrics).count
        return run(page) + field("PAGE", "1") + run(of) + field(f"PAGEREF {end}", str(total))

    def _refer(self, edge: str, content: bytes, pages: str = "default") -> str:
        if self._in_force.get((edge, pages)) == content:
            return ""
        self._in_force[edge, pages] = content
        return f'<w:{edge}Reference w:type="{pages}" r:id="{self._package.add_edge(edge, content)}"/>'


def _header(margins: Margins, paper: Paper, page: str, title: str = "") -> bytes:
    """Write the header as a table with no rules, so that each side wraps by itself."""
    left = words(styles.HEADER, *margins.header) or [WordParagraph(styles.HEADER)]
    right = [line for label in margins.corner for line in words(styles.CORNER, label)]
    cells = [
        (LEFT_SHARE * paper.text_width, left),
        ((1 - LEFT_SHARE) * paper.text_width, [*right, WordParagraph(styles.CORNER, page)]),
    ]
    if margins.draft_mark:
        cells.insert(0, (_DRAFT_WIDTH, words(styles.DRAFT, margins.draft_mark)))
    row = (
        w("tc", w("tcPr", w("tcW", w=twips(width), type="dxa")), *(line.xml() for line in lines))
        for width, lines in cells
    )
    grid = [twips(width) for width, _ in cells]
    return file(
        "hdr",
        table(grid, w("tr", *row), indent=-twips(_DRAFT_WIDTH) if margins.draft_mark else 0),
        (_running_title(title) if title else WordParagraph(styles.GAP)).xml(),
    )


def _running_title(title: str) -> WordParagraph:
    style = styles.HEADER.but(align="center", before=6, after=8)
    return WordParagraph(style, run(title, run_properties("strong")))


def _footer(margins: Margins) -> bytes:
    style, strong = styles.FOOTER.but(align="center"), run_properties("strong")
    legend = [WordParagraph(style, run(line, strong)) for line in margins.legend]
    notice = [WordParagraph(styles.FOOTER, run(margins.notice))] if margins.notice or not legend else []
    return file("ftr", *(line.xml() for line in (*notice, *legend)))
