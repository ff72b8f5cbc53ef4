"""What runs down the pages, and an estimate of where they will break. Lengths are in points.

Only Word knows its own pages. The estimate gives the page numbers that a field shows until it is updated.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.paper import Paper, line_count
from coclang.layout.table_fit import TextMetrics
from coclang.output.docx import styles
from coclang.output.docx.markup import run, w
from coclang.output.docx.styles import ParagraphStyle
from coclang.wording.text import footnotes_in

_SEPARATOR = 14.0  # over a page's footnotes


@frozen
class WordParagraph:
    style: ParagraphStyle
    content: str = ""
    text: m.Text = ""  # what the content says, to measure
    least_height: float = 0  # that of a picture or an equation
    bookmark: str = ""  # one that it holds, whose page is wanted
    points_to: str = ""  # a bookmark whose page it gives

    def but(self, **changes: Any) -> WordParagraph:
        return replace(self, style=self.style.but(**changes))

    def xml(self, section: str = "") -> str:
        return f"<w:p><w:pPr>{self.style.reference}{section}</w:pPr>{self.content}</w:p>"

    def lines(self, width: float, metrics: TextMetrics) -> int:
        style, text = self.style, m.plain(self.text)
        if " " not in text and "\n" not in text:
            return 1
        face = metrics.bold if style.bold else metrics.regular
        # The space that ends a line may run into the margin.
        room = max(width - style.left - style.right, style.size) + style.size * face.width(" ")
        return line_count(text.upper() if style.capitals else text, style.size, room, face)

    def leading(self, metrics: TextMetrics) -> float:
        natural = self.style.size * (metrics.regular.ascent - metrics.regular.descent)
        return (
            self.style.leading if self.style.is_exact else max(self.style.leading, natural, self.least_height)
        )

    def height(self, width: float, metrics: TextMetrics) -> float:
        return self.style.before + self.lines(width, metrics) * self.leading(metrics) + self.style.after


def words(style: ParagraphStyle, *lines: str) -> list[WordParagraph]:
    """Make one paragraph of those lines that are not empty, or none if all are."""
    text = "\n".join(filter(None, lines))
    return [WordParagraph(style, run(text), text)] if text else []


class WordRow(NamedTuple):
    xml: str
    height: float
    keeps_with_next: bool = True


@frozen
class WordTable:
    """A table. A paragraph always follows it, or Word would join it to the next."""

    grid: tuple[int, ...]  # in twips
    indent: int | None
    head: tuple[WordRow, ...]  # the rows that repeat
    rows: tuple[WordRow, ...]
    continued: WordParagraph | None = None  # its title on a later page, if it may be cut
    notes: str = ""  # their bookmark

    def xml(self) -> str:
        rows = "".join(row.xml for row in (*self.head, *self.rows))
        return table(self.grid, rows, style=styles.TABLE_STYLE, indent=self.indent)


Flow = list[WordParagraph | WordTable]


@frozen
class WordSection:
    """Pages that are set up alike."""

    paper: Paper
    flow: Flow
    line_numbers: Literal["page", "continuous", "none"] = "none"

    def closed(self) -> WordSection:
        """End it with a tiny paragraph, which holds the break and the last bookmark clear of any editing."""
        flow = list(self.flow)
        if not isinstance(flow[-1], WordParagraph) or flow[-1].style not in (styles.GAP, styles.AFTER_TABLE):
            keep_last(flow)
            flow.append(WordParagraph(styles.GAP))
        return replace(self, flow=flow)

    @property
    def has_footnotes(self) -> bool:
        return any(list(footnotes_in(one.text)) for one in self.flow if isinstance(one, WordParagraph))


def keep_last(flow: Flow) -> None:
    """Keeps what it ends with on the same page as what will follow."""
    if flow and isinstance(last := flow[-1], WordParagraph):
        flow[-1] = last.but(keeps_with_next=True)


def surround(flow: Flow, opening: str, closing: str) -> None:
    """Puts markup at the very start and end of its paragraphs."""
    positions = [position for position, one in enumerate(flow) if isinstance(one, WordParagraph)]
    for position, before, after in ((positions[0], opening, ""), (positions[-1], "", closing)):
        if isinstance(one := flow[position], WordParagraph):
            flow[position] = replace(one, content=before + one.content + after)


def table(grid: Sequence[int], rows: str, *, style: str = "", indent: int | None = None) -> str:
    """Write a table whose widths are in twips. It is centered unless it has an indent."""
    properties = (
        w("tblStyle", val=style) if style else "",
        w("tblW", w=sum(grid), type="dxa"),
        w("jc", val="center") if indent is None else w("tblInd", w=indent, type="dxa"),
        w("tblLayout", type="fixed"),
        w("tblCellMar", w("left", w=0, type="dxa"), w("right", w=0, type="dxa")),
    )
    return w("tbl", w("tblPr", *properties), w("tblGrid", *(w("gridCol", w=width) for width in grid)), rows)


@frozen
class PageLine:
    height: float
    space: float = 0  # above it, except at the top of a page
    keeps_with_next: bool = False
    starts_page: bool = False
    head: float = 0  # what repeats above it at the top of a page
    footnotes: float = 0
    bookmark: str = ""
    position: int = 0  # of its table in the flow
    row: int = 0  # of that table


@dataclass
class Pages:
    count: int = 0
    of_bookmark: dict[str, int] = field(default_factory=dict)


def paginate(sections: Sequence[WordSection], metrics: TextMetrics) -> Pages:
    pages = Pages()
    for section in sections:
        pages.count += 1
        for line, opens_page in placed_lines(section, metrics, pages.count == 1):
            pages.count += opens_page
            pages.of_bookmark[line.bookmark] = pages.count
    return pages


def placed_lines(
    section: WordSection, metrics: TextMetrics, is_first_page: bool
) -> Iterator[tuple[PageLine, bool]]:
    """Yield each line, and whether a page breaks before it. A part's first page has no running title."""
    paper = section.paper
    room, used, has_footnotes = paper.text_height if is_first_page else paper.later_text_height, 0.0, False
    for kept in _kept_together(_lines(section.closed(), metrics)):
        for position, line in enumerate(kept):
            ahead = [line] if position else kept
            needed = sum(one.space + one.height + one.footnotes for one in ahead)
            if not has_footnotes and any(one.footnotes for one in ahead):
                needed += _SEPARATOR
            if opens_page := bool(used) and (line.starts_page or used + needed > room):
                room, used, has_footnotes = paper.later_text_height, line.head - line.space, False
            used += line.space + line.height + line.footnotes
            if line.footnotes and not has_footnotes:
                used, has_footnotes = used + _SEPARATOR, True
            yield line, opens_page


def _kept_together(lines: Iterator[PageLine]) -> Iterator[list[PageLine]]:
    kept: list[PageLine] = []
    for line in lines:
        if kept and (line.starts_page or not kept[-1].keeps_with_next):
            yield kept
            kept = []
        kept.append(line)
    yield kept


def _lines(section: WordSection, metrics: TextMetrics) -> Iterator[PageLine]:
    width, after = section.paper.text_width, 0.0
    for position, one in enumerate(section.flow):
        if isinstance(one, WordTable):
            head = sum(row.height for row in one.head)
            yield PageLine(head, after, keeps_with_next=True)
            for number, (_, height, keeps) in enumerate(one.rows):
                yield PageLine(height, 0, keeps, head=head, position=position, row=number)
            after = 0
            continue
        style, count = one.style, one.lines(width, metrics)
        height = one.leading(metrics)
        notes = sum(
            WordParagraph(styles.FOOTNOTE, text=note).height(width, metrics)
            for note in footnotes_in(one.text)
        )
        for number in range(1, count + 1):
            # Neither the first line nor the last is left alone on a page.
            is_tied = style.keeps_together or number in (1, count - 1)
            line = PageLine(height, keeps_with_next=style.keeps_with_next if number == count else is_tied)
            if number == 1:
                space = max(after, style.before) + style.rule_space * len(style.rules)
                line = PageLine(
                    height, space, line.keeps_with_next, style.starts_page, 0, notes, one.bookmark
                )
            yield line
        after = style.after
