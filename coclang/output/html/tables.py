"""A fitted table as HTML: one `<table>` for each panel, or for each page of blocks side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, repeat, zip_longest

from coclang.base.frozen import frozen
from coclang.layout.line_breaks import balanced
from coclang.layout.table_breaks import Piece, TableBreaker, fit_one_page, has_short_notes, ties
from coclang.layout.table_cells import ColumnHead, TierKind, tiers, title_of
from coclang.layout.table_fit import PADDING, SMALL, FittedTable, Panel
from coclang.output.html.markup import TextWriter
from coclang.output.html.table_rows import RowWriter, class_names, colspan
from coclang.output.html.traces import Region


@frozen
class TableWriter:
    fitted: FittedTable
    writer: TextWriter
    name: str  # by which the page map knows it
    may_tighten: bool

    def html(self, notes: Callable[[bool], str], room: float, page_room: float) -> str:
        """Write the table. `room` is the points left on its first page, and `page_room` those on a fresh one.

        `notes` is told whether they are to be kept on one page.
        """
        tables: list[tuple[str, bool]] = []
        for panel in self.fitted.panels:
            rows = RowWriter(self.fitted, panel, self.writer)
            for piece in TableBreaker(self.fitted, panel, self.may_tighten).pieces(room, page_room):
                tied = ties(piece.blocks[0]) if self.fitted.blocks == 1 else repeat(False)
                lines = map(rows.html, zip_longest(*piece.blocks), tied)
                tables.append((self._table(panel, piece, bool(tables), lines), piece.is_whole))
        last, is_short = tables.pop()
        if is_short and has_short_notes(self.fitted.table) and self.fitted.blocks == 1:
            tables.append((last + notes(True), True))
        else:
            # Notes that were kept whole would take rows of a short table with them.
            is_whole = fit_one_page(self.fitted.table.notes) and not (is_short and self.fitted.blocks == 1)
            tables += [(last, is_short), (notes(is_whole), False)]
        return "".join(f'<div class="kept">{html}</div>' if kept else html for html, kept in tables)

    def _table(self, panel: Panel, piece: Piece, continued: bool, rows: Iterable[str]) -> str:
        widths = self.fitted.grid(panel)
        total = sum(widths)
        columns = "".join(f'<col style="width:{100 * width / total:.3f}%">' for width in widths)
        if self.writer.is_paged and not piece.is_whole:
            # See `varying_headings` in pdf/weasyprint_fixes.py.
            head = self._head(panel, continued, "opening") + self._head(panel, True, "continuing")
        else:
            head = self._head(panel, continued)
        head = f"<thead>{head}</thead>" if head else ""
        classes = class_names(
            headless=not tiers(self.fitted.table, panel), tight=piece.is_tight, filled=piece.is_filled
        )
        attributes = self.writer.id(self.fitted.table.anchor) + _class(classes)
        attributes += self.writer.trace(Region("table", self.name))
        style = f"font-size:{self.fitted.size}pt;width:{total:.3f}em"
        # The table's own border would stay behind when its last rows go over the page with the notes.
        rule = f'<tr class="tied"><td class="closing-rule"{colspan(len(widths))}></td></tr>'
        content = f"<colgroup>{columns}</colgroup>{head}<tbody>{''.join(rows)}{rule}</tbody>"
        return f'<table{attributes} style="{style}">{content}</table>\n'

    def _head(self, panel: Panel, continued: bool, *variant: str) -> str:
        """Write the rows of the title and the headings, each with the class of its variant."""
        title = self.writer.text(title_of(self.fitted, continued))
        span = colspan(len(self.fitted.grid(panel)))
        html = f'<tr{_class(variant)}><th class="title"{span}>{title}</th></tr>' if title else ""
        rows = tiers(self.fitted.table, panel, with_dollars="continuing" in variant)
        for position, (kind, tier) in enumerate(rows, 1):
            classes = [kind, *class_names(first=position == 1, last=position == len(rows)), *variant]
            heads = self._balanced(panel, tier, kind) if self.writer.is_paged and kind != "span" else tier
            blocks = (
                "".join(self._heading(head, kind) for head in _blanks_joined(heads))
                for _ in range(self.fitted.blocks)
            )
            html += f"<tr{_class(classes)}>{'<th class=gutter></th>'.join(blocks)}</tr>"
        return html

    def _balanced(self, panel: Panel, tier: Sequence[ColumnHead], kind: TierKind) -> list[ColumnHead]:
        metrics = self.fitted.metrics
        face, size = (metrics.bold, 1.0) if kind == "name" else (metrics.regular, SMALL)
        return [
            head._replace(text=balanced(head.text, width / size - 2 * PADDING, face))
            for head, width in zip(tier, self.fitted.grid(panel), strict=False)
        ]

    def _heading(self, head: ColumnHead, kind: TierKind) -> str:
        attributes = (
            self.writer.id(head.anchor) + colspan(head.span) + (" class=words" if head.is_words else "")
        )
        html = self.writer.paragraph(head.text) if kind == "formula" else self.writer.text(head.text)
        return f"<th{attributes}>{f'<div>{html}</div>' if html and kind == 'span' else html}</th>"


def _blanks_joined(heads: Iterable[ColumnHead]) -> Iterator[ColumnHead]:
    """Give neighboring blank headings one cell."""
    for is_blank, run in groupby(heads, lambda head: not head.text and not head.anchor):
        if is_blank:
            yield ColumnHead("", sum(head.span for head in run))
        else:
            yield from run


def _class(names: Sequence[str]) -> str:
    return f' class="{" ".join(names)}"' if names else ""
