"""Reading the lines of a page that WeasyPrint has laid out. Only a typesetting process imports this."""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from weasyprint.formatting_structure import boxes

from coclang.output.pdf.worker_messages import SetLine

POINTS = 0.75  # in a CSS pixel
_SAME_LINE = 5.0  # points between baselines that count as one
_LEADER = re.compile(r"(?: ?\.){6,}")


class _Fragment(NamedTuple):
    """One line of one cell or paragraph. Its position is in pixels from the top left."""

    y: float
    x: float
    text: str
    traces: list[int]
    is_numbered: bool


def classes_of(box: Any) -> list[str]:
    return [] if box.element is None else str(box.element.get("class", "")).split()


def figures_beside(box: Any) -> list[tuple[float, str]]:
    """Return the figures that a cell carries, each after its distance in ems. See html/table_rows.py."""
    written = "" if box.element is None else box.element.get("data-beside", "")
    return [(float(ems), text) for ems, _, text in (figure.partition(":") for figure in written.split())]


def lines_of(page: Any) -> list[SetLine]:
    """Return a page's lines from the top down, without what is in its margins."""
    rows: list[list[_Fragment]] = []
    for fragment in sorted(_fragments(page._page_box, [], True)):
        if not rows or POINTS * (fragment.y - rows[-1][0].y) > _SAME_LINE:
            rows.append([])
        rows[-1].append(fragment)
    lines = []
    for row in rows:
        across = sorted(row, key=lambda fragment: fragment.x)
        text = " ".join(_LEADER.sub(" ", " ".join(fragment.text for fragment in across)).split())
        traces = sorted({trace for fragment in row for trace in fragment.traces})
        baseline = round(POINTS * (page.height - row[0].y), 2)
        lines.append(SetLine(baseline, text, traces, any(fragment.is_numbered for fragment in row)))
    return lines


def _traces(box: Any) -> list[int]:
    written = "" if box.element is None else box.element.get("data-traces", "")
    return [int(word) for word in written.split() if word.isdecimal()]


def _fragments(box: Any, traces: list[int], is_numbered: bool) -> Iterator[_Fragment]:
    if isinstance(box, boxes.MarginBox):
        return
    is_numbered = is_numbered and "unnumbered" not in classes_of(box)
    if isinstance(box, boxes.LineBox):
        inside = list(_inside(box))
        text = "".join(map(_text, inside))
        if text.strip() or any(isinstance(one, boxes.ReplacedBox) for one in inside):
            held = [trace for one in inside for trace in _traces(one)]
            yield _Fragment(box.position_y + box.baseline, box.position_x, text, traces + held, is_numbered)
        return
    traces = traces + _traces(box)
    inner = [one for child in getattr(box, "children", ()) for one in _fragments(child, traces, is_numbered)]
    yield from inner
    if inner and isinstance(box, boxes.TableCellBox):
        first, size = inner[0], box.style["font_size"]
        yield from (first._replace(x=first.x + ems * size, text=text) for ems, text in figures_beside(box))


def _inside(box: Any) -> Iterator[Any]:
    for child in getattr(box, "children", ()):
        yield child
        yield from _inside(child)


def _text(box: Any) -> str:
    if isinstance(box, boxes.ReplacedBox):
        return str(box.element.get("aria-label", ""))
    return str(box.text) if isinstance(box, boxes.TextBox) else ""
