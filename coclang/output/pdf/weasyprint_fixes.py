"""Where we change what WeasyPrint does. This and weasyprint_speedups.py are why its major version is pinned.

They act only in a typesetting process, so no one else's use of WeasyPrint is touched.
"""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from weasyprint import draw
from weasyprint.formatting_structure.boxes import LineBox
from weasyprint.layout import block, inline

from coclang.output.pdf.set_lines import classes_of, figures_beside

FIGURES_FONT = "Figures"


@contextmanager
def replacing(owner: object, name: str, new: object) -> Iterator[None]:
    usual = getattr(owner, name)
    setattr(owner, name, new)
    try:
        yield
    finally:
        setattr(owner, name, usual)


@contextmanager
def keeping_footnotes() -> Iterator[None]:
    """Put off a paragraph to the next page, where WeasyPrint would put off its footnotes to make room."""
    usual = block._linebox_layout

    def lay_out(context: Any, box: Any, index: int, child: Any, lines: Any, is_top: bool, *rest: Any) -> Any:
        was_behind = bool(context.reported_footnotes)
        result = usual(context, box, index, child, lines, is_top, *rest)
        if not context.reported_footnotes or was_behind or is_top or len(lines) > box.style["orphans"]:
            return result
        for footnote in list(context.reported_footnotes):
            context.unlayout_footnote(footnote)
            context.layout_footnote(footnote)
        return True, *result[1:]  # the first is whether to give up the paragraph on this page

    with replacing(block, "_linebox_layout", lay_out):
        yield


@contextmanager
def filling_lines() -> Iterator[None]:
    """Stop WeasyPrint from breaking after its first word a line that fits but for the space before a link."""
    usual = inline.split_first_line

    def split(text: str, style: Any, context: Any, width: float | None, *rest: Any, **named: Any) -> Any:
        found = usual(text, style, context, width, *rest, **named)
        resumes_at = found[2]
        if not (width and text.endswith(" ") and resumes_at == len(text.partition(" ")[0].encode()) + 1):
            return found
        narrower = usual(text, style, context, width - style["font_size"] / 2, *rest, **named)
        return narrower if (narrower[2] or 0) > resumes_at else found

    with replacing(inline, "split_first_line", split):
        yield


@contextmanager
def keeping_words_whole() -> Iterator[None]:
    """Stop WeasyPrint from cutting a word that is set off within italics or a link at the start of a line.

    It takes that word for the first of the line, which is cut because no line could hold it.
    """
    usual_box, usual_text = inline.split_inline_box, inline.split_text_box
    starts: list[float] = []  # of the line, for each box that is being split

    def split_box(context: Any, box: Any, x: float, *rest: Any) -> Any:
        starts.append(x if isinstance(box, LineBox) else starts[-1])
        try:
            return usual_box(context, box, x, *rest)
        finally:
            starts.pop()

    def split_text(context: Any, box: Any, width: float | None, skip: int, is_line_start: bool = True) -> Any:
        follows_words = width is not None and box.position_x > starts[-1]
        return usual_text(context, box, width, skip, is_line_start and not follows_words)

    with replacing(inline, "split_inline_box", split_box), replacing(inline, "split_text_box", split_text):
        yield


@contextmanager
def varying_headings() -> Iterator[None]:
    """Set a table's `opening` rows of headings only on its first page, and its `continuing` rows on the rest."""
    usual = block.table_layout

    def lay_out(context: Any, table: Any, bottom_space: float, resumes_at: Any, *rest: Any) -> Any:
        if table.children and table.children[0].is_header:
            head, *groups = table.children
            unwanted = "opening" if resumes_at else "continuing"
            rows = [row for row in head.children if unwanted not in classes_of(row)]
            table = table.copy_with_children([head.copy_with_children(rows), *groups])
        return usual(context, table, bottom_space, resumes_at, *rest)

    with replacing(block, "table_layout", lay_out):
        yield


@contextmanager
def drawing_figures(glyphs: Mapping[str, int]) -> Iterator[set[str]]:
    """Draws the figures that a cell carries beside its own (see html/table_rows.py), and gives their letters."""
    usual = draw.draw_text
    letters: set[str] = set()
    cells: set[Any] = set()  # whose figures are drawn, with the first of their own text

    def draw_figures(stream: Any, box: Any, figures: Iterable[tuple[float, str]]) -> None:
        size = box.style["font_size"]
        for ems, text in figures:
            letters.update(text)
            stream.set_color(box.style["color"])
            stream.begin_text()
            stream.set_font_size(FIGURES_FONT, size)
            stream.set_text_matrix(1, 0, 0, -1, box.position_x + ems * size, box.position_y + box.baseline)
            stream.show_text(f"<{''.join(f'{glyphs[letter]:04x}' for letter in text)}>")
            stream.end_text()

    def draw_text(stream: Any, box: Any, *rest: Any, **named: Any) -> None:
        figures = [] if box.element in cells else figures_beside(box)
        cells.add(box.element)
        draw_figures(stream, box, (figure for figure in figures if figure[0] < 0))
        usual(stream, box, *rest, **named)
        draw_figures(stream, box, (figure for figure in figures if figure[0] > 0))

    with replacing(draw, "draw_text", draw_text):
        yield letters
