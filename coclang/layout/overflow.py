"""Notes on what has too little room: a slide that runs on, and a chart that cannot name all of its rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from coclang.base.diagnostics import Diagnostic, Severity
from coclang.document import model as m
from coclang.layout.chart_labels import row_texts
from coclang.layout.chart_sizes import rows_height, runs_across
from coclang.layout.fonts import Typeface
from coclang.layout.page_map import PageMap
from coclang.layout.plot_names import beside_rows


def overfull_slides(parts: Sequence[m.Part], page_map: PageMap) -> Iterator[Diagnostic]:
    """Yield a note on each slide that takes more than one page."""
    for part in parts:
        if part.kind != "slides" or part.id not in page_map.extents:
            continue
        headings = [block for block in part.blocks if isinstance(block, m.Heading) and block.level == 1]
        titles = [part.title, *(m.plain(heading.text) for heading in headings)]
        found = [page_map.of_anchor(heading.anchor) for heading in headings]
        if not all(found):  # a firm's template has left the body out
            continue
        starts = [1, *(lines[0].page for lines in found), len(page_map.extents[part.id]) + 1]
        for title, start, following in zip(titles, starts, starts[1:], strict=False):
            if following > start + 1:
                message = (
                    f"“{title}” is too full for one slide, so it takes slides {start} to {following - 1}"
                )
                yield _note(message, part, "show less, or divide it with another `heading`")


def crowded_charts(parts: Sequence[m.Part], face: Typeface) -> Iterator[Diagnostic]:
    """Yield a note on each chart that has room to name only some of its rows."""
    for part in parts:
        for chart in m.walk(part.blocks):
            if isinstance(chart, m.Chart) and runs_across(chart):
                names, _ = row_texts(chart)
                named, _ = beside_rows(names, rows_height(chart), face)
                if len(named) < len(names):
                    title = f"“{m.plain(chart.title)}”" if chart.title else "a chart"
                    message = f"{title} has room to name only {len(named)} of its {len(names)} rows"
                    yield _note(message, part, "draw fewer with `rows = ...`, or shorten their names")


def _note(message: str, part: m.Part, hint: str) -> Diagnostic:
    return Diagnostic(Severity.NOTE, message, context=f"in {part.name}", hints=(hint,))
