"""A fitted table as Word's tables: one for each panel, or for each page of blocks side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, zip_longest
from typing import Any

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.table_breaks import TableBreaker, has_short_notes, ties
from coclang.layout.table_cells import ColumnHead, TierKind, place_cells, tiers, title_of
from coclang.layout.table_fit import FittedTable, Panel
from coclang.output.docx import styles
from coclang.output.docx.flow import Flow, WordParagraph, WordRow, WordTable
from coclang.output.docx.long_tables import pointer
from coclang.output.docx.markup import rule, twips, w
from coclang.output.docx.styles import ParagraphStyle
from coclang.output.docx.text import TextWriter

_MOST_COLUMNS = 63  # in one of Word's tables
_RULE_ABOVE, _RULE_BELOW = (w("tcBorders", rule(side)) for side in ("top", "bottom"))
_AT_FOOT = w("vAlign", val="bottom")
# In ems, as style.css has them.
_ABOVE_HEADINGS, _BELOW_HEADINGS, _ABOVE_HEADING_ROW, _BELOW_SUBTOTAL = 0.35, 0.3, 0.6, 0.35


@frozen
class _Cell:
    paragraph: WordParagraph
    span: int = 1
    properties: str = ""


@lru_cache(maxsize=4096)
def _varied(style: ParagraphStyle, **changes: Any) -> ParagraphStyle:
    """Vary a style, with one object for the thousands of cells that are set alike."""
    return style.but(**changes)


@frozen
class TableWriter:
    fitted: FittedTable
    text: TextWriter
    left: float  # in points, of the room that it is centered in
    width: float
    notes: str  # their bookmark, if it has any

    def flow(self, room: float, page_room: float) -> Flow:
        """Write the table. `room` is the points left on its first page, and `page_room` those on a fresh one."""
        flow: Flow = []
        has_notes_kept = self.fitted.blocks == 1 and has_short_notes(self.fitted.table)
        panels = [piece for panel in self.fitted.panels for piece in _narrow_enough(panel)]
        spare = styles.POINTER.before + styles.POINTER.leading if self.fitted.blocks > 1 else 0
        for panel in panels:
            for blocks, is_whole, *_ in TableBreaker(self.fitted, panel).pieces(
                room - spare, page_room - spare
            ):
                is_continued, starts_page = bool(flow), bool(flow) and self.fitted.blocks > 1
                tied = [is_whole or is_tied for is_tied in ties(max(blocks, key=len))]
                # What follows is its notes, or an empty paragraph that must not have a page to itself.
                keeps = [*tied[1:], has_notes_kept and panel is panels[-1]]
                title = self._title(is_continued, starts_page)
                grid = self._grid(panel, blocks, keeps, is_whole)
                if not is_whole:
                    grid = replace(grid, continued=self._title(True, True))
                flow += [pointer(self.notes)] if starts_page else []
                flow += [title, grid]
        return flow

    def _title(self, is_continued: bool, starts_page: bool) -> WordParagraph:
        title = title_of(self.fitted, is_continued)
        style = styles.CAPTION if title else styles.GAP.but(keeps_with_next=True)
        if self.left:
            style = style.but(left=self.left)
        if starts_page:
            style = style.but(starts_page=True)
        return self.text.paragraph(style, title, self.fitted.table.anchor)

    def _grid(
        self, panel: Panel, blocks: Sequence[Sequence[m.Row]], keeps: Sequence[bool], is_whole: bool
    ) -> WordTable:
        grid = tuple(twips(width * self.fitted.size) for width in self.fitted.grid(panel))
        edges = [0, *accumulate(grid)]
        head = [self._row(cells, edges, True, w("tblHeader")) for cells in self._headings(panel, is_whole)]
        body = [
            self._row(self._side_by_side(rows, panel, keep), edges, keep)
            for rows, keep in zip(zip_longest(*blocks), keeps, strict=False)
        ]
        indent = twips(self.left + self.width / 2) - sum(grid) // 2 if self.left else None
        body = body or [self._row([self._blank(len(grid))], edges, keeps[-1])]
        return WordTable(grid, indent, tuple(head), tuple(body), notes=self.notes)

    def _row(self, cells: Sequence[_Cell], edges: Sequence[int], keep: bool, properties: str = "") -> WordRow:
        xml, height, column = f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>", 0.0, 0
        for cell in cells:
            width = edges[column + cell.span] - edges[column]
            span = w("gridSpan", val=cell.span) if cell.span > 1 else ""
            xml += f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{span}{cell.properties}</w:tcPr>'
            xml += f"{cell.paragraph.xml()}</w:tc>"
            height = max(height, cell.paragraph.height(width / 20, self.fitted.metrics))
            column += cell.span
        return WordRow(xml + "</w:tr>", height, keep)

    @property
    def _styles(self) -> styles.CellStyles:
        return styles.CELLS[self.fitted.size]

    def _blank(self, span: int = 1, keep: bool = False) -> _Cell:
        return _Cell(WordParagraph(_varied(self._styles.words, keeps_with_next=keep)), span)

    def _headings(self, panel: Panel, is_whole: bool) -> Iterator[list[_Cell]]:
        rows = tiers(self.fitted.table, panel, with_dollars=not is_whole)  # they are the same on every page
        for position, (kind, tier) in enumerate(rows, 1):
            cells: list[_Cell] = []
            for _ in range(self.fitted.blocks):
                cells += [self._heading(head, kind, position == 1, position == len(rows)) for head in tier]
                cells.append(self._blank(keep=True))
            yield cells[:-1]

    def _heading(self, head: ColumnHead, kind: TierKind, is_first: bool, is_last: bool) -> _Cell:
        style = self._styles.span if kind == "span" and head.text else self._styles.heading
        if kind == "formula":
            style = self._styles.formula
        is_name = kind in ("span", "name")
        style = _varied(
            style,
            align="left" if head.is_words else "center",
            before=_ABOVE_HEADINGS * self.fitted.size if is_first else 0,
            after=_BELOW_HEADINGS * self.fitted.size if is_last else style.after,
            keeps_with_next=True,
            bold=is_name,  # which only measures it: direct formatting of a paragraph is not of its letters
        )
        runs = self.text.runs(head.text, "strong") if is_name else self.text.runs(head.text)
        content = self.text.bookmarks.place(head.anchor) + runs
        properties = (_RULE_BELOW if is_last else "") + (_AT_FOOT if is_name else "")
        return _Cell(WordParagraph(style, content, head.text), head.span, properties)

    def _side_by_side(self, rows: Sequence[m.Row | None], panel: Panel, keep: bool) -> list[_Cell]:
        cells: list[_Cell] = []
        for row in rows:
            cells += self._cells(row, panel, keep) if row else [self._blank(panel.column_count, keep)]
            cells.append(self._blank(keep=keep))
        return cells[:-1]

    def _cells(self, row: m.Row, panel: Panel, keep: bool) -> Iterator[_Cell]:
        size = self.fitted.size
        layout: dict[str, Any] = {"keeps_with_next": keep}
        if row.role == "heading":
            layout["before"] = _ABOVE_HEADING_ROW * size
        elif row.role == "subtotal":
            layout["after"] = _BELOW_SUBTOTAL * size
        lettering = ["emphasis", "strong"] if row.role == "heading" else ["strong"] if row.strong else []
        if panel.number_width:
            number = self.text.runs(row.number, *lettering)
            yield _Cell(WordParagraph(_varied(self._styles.number, **layout), number))
        cells = list(place_cells(self.fitted, panel, row))
        covered = () if row.role == "heading" else panel.columns[: cells[0].span]
        anchors = self.text.bookmarks.place(row.anchor, *(row.cells[index].anchor for index in covered))
        for cell, span, _, role, padding, _ in cells:
            # A decimal tab would look for the decimal sign of the reader's computer, and misplace dates and dashes.
            indent = {"right" if role == "figure" else "left": padding * size}
            style = _varied(getattr(self._styles, role), **layout, **indent)
            text = (m.Link(cell.text, cell.link),) if cell.link else cell.text
            runs = self.text.runs(text, *([] if role == "formula" else lettering))
            content, anchors = anchors + self.text.bookmarks.place(cell.anchor) + runs, ""
            is_ruled = role == "figure" and row.role != "body" and cell.text
            yield _Cell(WordParagraph(style, content, cell.text), span, _RULE_ABOVE if is_ruled else "")


def _narrow_enough(panel: Panel) -> Iterator[Panel]:
    """The panel, in pieces that each begin with its first column if it has more than Word allows."""
    step = _MOST_COLUMNS - 2  # besides that one and the rows' numbers
    for start in range(1, max(len(panel.columns), 2), step):
        yield replace(
            panel,
            columns=(panel.columns[0], *panel.columns[start : start + step]),
            widths=(panel.widths[0], *panel.widths[start : start + step]),
        )
