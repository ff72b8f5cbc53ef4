"""The rows of a fitted table as HTML.

WeasyPrint spends a millisecond on a cell, which is most of the time that a PDF takes. So where the style is
our own, and we know just where each figure goes, plain figures get no cells. The cell before them, or the
one after a line's number, carries them in `data-beside`, each with its distance in ems from the cell's own text,
and `pdf/weasyprint_fixes.py` draws them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.escaping import escape
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.line_breaks import UNBROKEN_WIDTH
from coclang.layout.table_cells import PlacedCell, place_cells
from coclang.layout.table_fit import GUTTER, NUMBER_PADDING, PADDING, FittedTable, Panel
from coclang.output.html.markup import TextWriter
from coclang.output.html.traces import Region, Trace

_PLAIN_TEXT = re.compile(r"[!-~\u2212\u2013][ -~\u2212\u2013\u2019]*")
_PLAIN_FIGURE = re.compile(r"[0-9,.$%()+\u2212\u2013]+")


@frozen
class _Slot:
    """A cell, or the place of a blank one."""

    width: float
    span: int = 1
    content: str = ""
    classes: tuple[str, ...] = ()
    attributes: str = ""
    left: float | None = None  # where its text begins, if that is one line in the regular font
    trace: Trace | None = None  # which its row carries for it
    indent: float = 0  # the padding before its words
    beside: tuple[tuple[float, str], ...] = ()  # the figures that it carries, each after its distance

    @property
    def is_blank(self) -> bool:
        return not self.content and not self.attributes

    @property
    def opens_with_words(self) -> bool:
        """Whether it begins with text that is in no element of its own, and that no other cell could carry."""
        return bool(self.indent) and self.content[:1].isalnum() and not self.is_plain_figure

    @property
    def is_plain_figure(self) -> bool:
        return self.left is not None and not self.attributes and bool(_PLAIN_FIGURE.fullmatch(self.content))


@frozen
class RowWriter:
    fitted: FittedTable
    panel: Panel
    writer: TextWriter

    def html(self, side_by_side: Sequence[m.Row | None], is_tied: bool) -> str:
        """Write one line of the table, which holds a row of each block."""
        first = side_by_side[0]
        # A whole row lights up when a link leads to it, so its anchor is on the row wherever it can be.
        anchor = self.writer.id(first.anchor) if first and self.fitted.blocks == 1 else ""
        panel = self.panel
        empty = _Slot(panel.number_width + sum(panel.widths), panel.column_count)
        slots: list[_Slot] = []
        for row in side_by_side:
            slots += [*(self._slots(row) if row else [empty]), _Slot(GUTTER)]
        anchor += self.writer.trace(*(slot.trace for slot in slots if slot.trace))
        if self.writer.draws_figures:
            slots = _with_figures_beside(slots)
        return f"<tr{anchor}{' class=tied' if is_tied else ''}>{''.join(self._cells(slots))}</tr>"

    def _slots(self, row: m.Row) -> list[_Slot]:
        number = [self._number(row)] if self.panel.number_width else []
        first, *others = [self._slot(row, placed) for placed in place_cells(self.fitted, self.panel, row)]
        if number and self.writer.draws_figures and number[0].is_plain_figure and first.opens_with_words:
            return [_Slot(0, 0, trace=number[0].trace), _carrying(first, number[0]), *others]
        return [*number, first, *others]

    def _number(self, row: m.Row) -> _Slot:
        width = self.panel.number_width
        right = width - NUMBER_PADDING
        left = right - self.fitted.metrics.width(row.number) if _is_plain(row, m.Cell(row.number)) else None
        trace = Region("table line", row.number.strip("()")) if row.number else None
        return _Slot(width, 1, escape(row.number), ("line", *_styles(row)), "", left, trace)

    def _slot(self, row: m.Row, placed: PlacedCell) -> _Slot:
        cell, span, width, role, padding, figure_width = placed
        anchor = self.writer.id(cell.anchor) or self.writer.id(row.anchor)
        if not cell.text:
            return _Slot(width, span, attributes=anchor)
        if role == "figure":
            classes = [self._padded("right", padding), *class_names(ruled=row.role != "body")]
            left, is_one_line = width - padding - figure_width, True
        else:
            left = round(padding, 2)
            classes = class_names(words=True, formula=role == "formula")
            is_one_line = role == "words" and left + self.fitted.metrics.width(cell.text) + PADDING <= width
        start = left if is_one_line and _is_plain(row, cell) else None
        first, *others = m.inlines(cell.text)
        figure = first if isinstance(first, m.Figure) and not others and first.secret is None else None
        may_wrap = role != "figure" and start is None and width - left > UNBROKEN_WIDTH
        write = self.writer.paragraph if may_wrap else self.writer.text
        content = self.writer.link(write(figure.text if figure else cell.text), cell.link)
        attributes = anchor + (self.writer.mark(figure) if figure else "")
        indent = left if role == "words" else 0
        return _Slot(width, span, content, (*classes, *_styles(row)), attributes, start, figure, indent)

    def _cells(self, slots: list[_Slot]) -> Iterator[str]:
        """Write slots as cells. Blank neighbors share one, and those that end the row have none."""
        blanks = 0
        for slot in slots:
            if slot.is_blank:
                blanks += slot.span
                continue
            if blanks:
                yield f"<td{colspan(blanks)}></td>"
            classes = [*slot.classes, *([self._padded("left", slot.indent)] if slot.indent > PADDING else [])]
            beside = " ".join(f"{ems:.3f}:{figure}" for ems, figure in slot.beside)
            attributes = slot.attributes + (f' data-beside="{beside}"' if beside else "")
            yield f'<td{attributes}{colspan(slot.span)} class="{" ".join(classes)}">{slot.content}</td>'
            blanks = 0

    def _padded(self, side: str, ems: float) -> str:
        name = f"{side[0]}{round(100 * ems)}"
        self.writer.rules.add(f".{name}{{padding-{side}:{ems}em!important}}")
        return name


def _styles(row: m.Row) -> list[str]:
    return class_names(**{row.role: row.role != "body"}, strong=row.strong)


def _is_plain(row: m.Row, cell: m.Cell) -> bool:
    is_bare = row.role == "body" and not row.strong and not cell.link
    is_unstyled = [type(piece) for piece in m.inlines(cell.text)] in ([str], [m.Figure])
    is_boxed = any(isinstance(piece, m.Figure) and piece.secret is not None for piece in m.inlines(cell.text))
    return is_bare and is_unstyled and not is_boxed and bool(_PLAIN_TEXT.fullmatch(m.plain(cell.text)))


def _carrying(label: _Slot, number: _Slot) -> _Slot:
    """Widen a row's first cell over the place of its number, and have it carry that."""
    assert number.left is not None
    indent = round(number.width + label.indent, 2)
    return replace(
        label,
        width=number.width + label.width,
        span=label.span + 1,
        left=None if label.left is None else indent,
        indent=indent,
        beside=((number.left - indent, number.content),),
    )


def _with_figures_beside(slots: list[_Slot]) -> list[_Slot]:
    """Hand each run of plain figures to the plain cell that begins it."""
    gathered: list[_Slot] = []
    leader: tuple[int, float] | None = None  # its position, and where its text begins
    edge = 0.0
    for slot in slots:
        if leader and slot.left is not None and slot.is_plain_figure:
            position, start = leader
            beside = (*gathered[position].beside, (edge + slot.left - start, slot.content))
            gathered[position] = replace(gathered[position], beside=beside)
            gathered.append(_Slot(slot.width, slot.span))
        else:
            if not slot.is_blank:
                leader = None if slot.left is None else (len(gathered), edge + slot.left)
            gathered.append(slot)
        edge += slot.width
    return gathered


def class_names(**applies: bool) -> list[str]:
    return [name for name, is_on in applies.items() if is_on]


def colspan(columns: int) -> str:
    return f' colspan="{columns}"' if columns > 1 else ""
