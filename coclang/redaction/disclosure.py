"""What goes in each box of the confidential version. A public build never makes one of these."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from coclang.base.diagnostics import Diagnostic, stop_on_errors
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.exhibits.charts import chart_of
from coclang.document.pictures import attached_picture
from coclang.document.prose import filled, prose_blocks
from coclang.evaluate.public_copy import NO_FORMAT, PublicCopy
from coclang.kernel.values import MISSING, Value
from coclang.layout.alternatives import chart_alternative
from coclang.layout.cache import Cache
from coclang.layout.charts import chart_picture
from coclang.layout.house_style import HouseStyle
from coclang.reading.figures import Row
from coclang.syntax import tree


class Disclosure:
    def __init__(self, copy: PublicCopy, public: DocumentContext) -> None:
        self._copy, self._public = copy, public
        self._real = DocumentContext(copy.original, public.templates)
        self._real.index = public.index  # so that a confidential answer cites the lines as they are printed
        self._real.cite_filing = public.cite_filing
        self._value = cache(self._find_value)

    def warnings(self) -> list[Diagnostic]:
        """Return the warnings of what was disclosed, or raise its errors."""
        stop_on_errors(self._real.diagnostics)
        return list(dict.fromkeys(self._real.diagnostics))

    def text(self, figure: m.Figure, part: str) -> str:
        """Return a withheld figure as it would print, or withheld words without their styles."""
        with self._real.reporting():
            if words := self._copy.words.get(figure.node):
                sheet = self._real.index.sheets[part]
                if words.figure:
                    return _run_on(filled(self._real, words.figure, words.prose, sheet.row))
                with self._real.index.seen_from(sheet):
                    blocks = prose_blocks(self._real, words.prose, sheet)
                return " ".join(" ".join(_paragraphs(blocks)).split())
            return self._figure(figure)
        return ""

    def _figure(self, figure: m.Figure) -> str:
        value, display = self._value(figure.node)
        pattern = display if figure.format in (None, "", NO_FORMAT) else figure.format
        if figure.key is None and value.rows and not value.rows.is_list:
            # Its very rows are confidential, so one box holds them all.
            cells = (
                (m.Figure.of_row(value, row, pattern=pattern), Row(value.rows, row))
                for row in value.positions
            )
            return "; ".join(f"{row.name}: {cell}" for cell, row in cells)
        if figure.key is None or value.rows is None:
            return (m.Figure.of(value, pattern=pattern) or m.Figure.of_all(value, pattern=pattern)).text
        blank = self._public.get(figure.node) if figure.node in self._public.graph.nodes else None
        if blank and blank.rows in self._copy.places and blank.rows:
            places, row = self._copy.places[blank.rows], blank.rows.places[figure.key]
            return m.Figure.of_item(value.item_at(places[row]), pattern).text if row < len(places) else ""
        place = value.rows.places.get(figure.key)
        is_there = place is not None and value.kept[0, place]
        return m.Figure.of_item(
            value.item_at(place) if is_there and place is not None else None, pattern
        ).text

    def _find_value(self, name: str) -> tuple[Value, str | None]:
        if total := self._public.show_nodes.get(name):
            value = self._real.worked(total.formula, min(total.inputs)) or MISSING
        else:
            value = self._copy.numbers.get(name) or self._real.get(name) or MISSING
        return value, value.display

    def picture(self, picture: m.Picture, part: str) -> tuple[bytes, str]:
        """Return a withheld chart or picture, and its description."""
        if isinstance(picture.withheld, tree.Attach):
            return attached_picture(self._real, picture.withheld)[0], picture.description
        assert picture.withheld
        chart = chart_of(self._real, picture.withheld, self._real.index.sheets[part])
        assert isinstance(chart, m.Chart)
        return chart_picture(chart, "png", self._house, Cache(False)), chart_alternative(chart)

    @cached_property
    def _house(self) -> HouseStyle:
        return HouseStyle(self._real.templates)


def _paragraphs(blocks: Iterable[m.Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case m.Paragraph(text):
                yield _run_on(text)
            case m.Quotation(inner):
                yield f"“{' '.join(_paragraphs(inner))}”"
            case m.ItemList(items, start):
                for number, item in enumerate(items, start or 0):
                    yield " ".join(["•" if start is None else f"({number})", *_paragraphs(item)])


def _run_on(text: m.Text) -> str:
    """Return the words alone, with each footnote in brackets where its mark stood."""
    return "".join(
        piece
        if isinstance(piece, str)
        else f" [{_run_on(piece.text)}]"
        if isinstance(piece, m.Footnote)
        else _run_on(piece.text)
        for piece in m.inlines(text)
    )
