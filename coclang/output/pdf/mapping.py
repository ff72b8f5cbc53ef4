"""A laid-out part's lines as the page map has them, and what is said from them about pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from coclang.document import model as m
from coclang.layout.page_map import PageMap, PrintedLine
from coclang.output.html.markup import element_id
from coclang.output.html.traces import Region, Trace
from coclang.output.pdf.worker_messages import LaidOutPart
from coclang.wording.text import PageOf


def printed_lines(
    id: str, laid_out: LaidOutPart, part: m.Part | None = None, traces: Sequence[Trace] = ()
) -> Iterator[PrintedLine]:
    """Yield a part's lines, as if it began the PDF."""
    numbering = part.line_numbers if isinstance(part, m.Testimony) else "none"
    anchors, numbers = _anchors(laid_out, part), count(1)
    for page, lines in enumerate(laid_out.lines, 1):
        if numbering == "page":
            numbers = count(1)
        above: set[int] = set()
        for row, (baseline, text, positions, is_numbered) in enumerate(lines, 1):
            held = {position: traces[position] for position in positions if position < len(traces)}
            regions = [trace for trace in held.values() if isinstance(trace, Region)]
            names = dict(regions)
            question = names.get("question") or names.get("answer")
            yield PrintedLine(
                id,
                page,
                page,
                row,
                next(numbers) if is_numbered and numbering != "none" else None,
                baseline,
                text,
                tuple(anchors.get((page, row), ())),
                tuple(one for at, one in held.items() if isinstance(one, m.Figure) and at not in above),
                int(question) if question else None,
                "answer" in names,
                names.get("table") or names.get("notes", ""),
                "notes" in names,
                tuple(name for kind, name in regions if kind == "table line"),
            )
            above.update(positions)


def _anchors(laid_out: LaidOutPart, part: m.Part | None) -> dict[tuple[int, int], list[str]]:
    """Return the anchors by page and row. Each is at the first line under the top of its element."""
    found = defaultdict(list)
    for anchor in dict.fromkeys(m.anchors_in([part] if part else [])):
        if place := laid_out.anchors.get(element_id(anchor)):
            page, top = place
            lines = laid_out.lines[page]
            row = next((row for row, line in enumerate(lines, 1) if line.baseline <= top), len(lines))
            found[page + 1, row].append(anchor)
    return found


def citations_in(part: m.Part) -> Iterator[PageOf]:
    """Yield the places whose pages a part's prose, notes and inset tables ask for."""

    def within(text: m.Text) -> Iterator[PageOf]:
        for piece in m.inlines(text):
            if isinstance(piece, PageOf):
                yield piece
            elif not isinstance(piece, str):
                yield from within(piece.text)

    for block in m.walk(part.blocks):
        if isinstance(block, m.Paragraph | m.Question):
            yield from within(block.text)
        elif isinstance(block, m.Table | m.Chart | m.Picture):
            for note in block.notes:
                yield from within(note.text)
        if isinstance(block, m.Table) and part.kind != "exhibit":
            for cell in (cell for row in block.rows for cell in row.cells):
                yield from within(cell.text)


def pages_cited(part: PageMap, anchor: str) -> str:
    """Say where in a part an anchor is, as "page 4" or "pages 2–3". That is nothing if it takes every page."""
    pages = [line.page for line in part.of_anchor(anchor)]
    if not pages or (pages[0], pages[-1]) == (1, part.lines[-1].page):
        return ""
    return f"page {pages[0]}" if pages[0] == pages[-1] else f"pages {pages[0]}–{pages[-1]}"


def pointers(lines: Sequence[PrintedLine], noun: str) -> dict[int, str]:
    """Return, for each page or slide that ends before its table does, where the rest and the notes are."""
    last_rows = {line.table: line.page for line in lines if not line.is_note}
    notes = {line.table: line.page for line in reversed(lines) if line.is_note}
    last_notes = {line.table: line.page for line in lines if line.is_note}
    said = {}
    for page, table in {line.page: line.table for line in lines if line.table}.items():
        sentences = [f"The table continues on the next {noun}."] if last_rows.get(table, 0) > page else []
        if notes.get(table, 0) > page:
            sentences.append(f"{'Its' if sentences else 'The table’s'} notes are on {noun} {notes[table]}.")
        elif last_notes.get(table, 0) > page:
            sentences.append(f"The notes continue on the next {noun}.")
        if sentences:
            said[page] = " ".join(sentences)
    return said
