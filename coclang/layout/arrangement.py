"""Which way each page of a part faces, and how its tables fit there. Lengths are in points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from coclang.base.diagnostics import Diagnostic, Severity
from coclang.document import model as m
from coclang.document.front_matter import margins_of
from coclang.document.part_kinds import KINDS
from coclang.layout.chart_sizes import chart_size
from coclang.layout.paper import Paper, line_count, paper_of
from coclang.layout.table_breaks import TableBreaker, notes_height
from coclang.layout.table_fit import FittedTable, TextMetrics, fit

# As style.css has them.
HANG = 36.0
LARGEST_TYPE = 12.0
_LEADING = 15.0
_BETWEEN_BLOCKS = 14.0

_FEW_ROWS = 8
_WIDEST_MARK = 7.0  # ems


class PlacedBlock(NamedTuple):
    block: m.Block
    fitted: FittedTable | None  # of a table that has columns
    above: float  # what a table of blocks side by side must leave for the words before it on its page


def arrange(part: m.Part, paper: Paper, metrics: TextMetrics) -> Iterator[tuple[Paper, list[PlacedBlock]]]:
    """Divide a part's blocks into runs of pages that all face one way, and fit its tables."""
    blocks, may_turn = part.blocks, KINDS[part.kind].may_turn
    if not blocks:
        yield paper, []
    fits = _fitted_tables(part, paper, metrics)
    turned = _turned(blocks, {position for position, fitted in fits.items() if fitted.turned})
    titles = (m.Heading(title) for title in (part.title, part.subtitle) if title)
    used = sum(_height(title, paper, metrics) for title in titles) if may_turn else paper.text_height
    for is_turned, positions in groupby(range(len(blocks)), turned.__contains__):
        page = paper.turned if is_turned else paper
        run, leading = [], 0.0
        for position in positions:
            block = blocks[position]
            # Far down a page, a long table of blocks starts the next, and takes its headings along.
            above = used if used < page.text_height / 2 else page.running_title + leading
            run.append(PlacedBlock(block, fits.get(position), above))
            height = _height(block, paper, metrics, fits.get(position))
            used += height
            leading = leading + height if isinstance(block, m.Heading) else 0
        yield page, run
        used = page.running_title


def _fitted_tables(part: m.Part, paper: Paper, metrics: TextMetrics) -> dict[int, FittedTable]:
    """Fit each table, by its position. Those of an exhibit all take the smallest type that any of them needs.

    A table in blocks keeps its size, since it has pages to itself.
    """
    rooms = paper.text_width, paper.turned.text_width if KINDS[part.kind].may_turn else None
    fits = {
        position: fit(block, metrics, *rooms)
        for position, block in enumerate(part.blocks)
        if isinstance(block, m.Table) and block.columns
    }
    if not isinstance(part, m.Exhibit):
        return fits
    plain = {position: one for position, one in fits.items() if one.blocks == 1}
    size = min((one.size for one in plain.values()), default=0)
    return fits | {
        position: fit(one.table, metrics, *rooms, sizes=(size,))
        for position, one in plain.items()
        if one.size > size
    }


def unmet_blocks(document: m.Document, parts: Sequence[m.Part], metrics: TextMetrics) -> Iterator[Diagnostic]:
    """Yield a note on each table that is too wide for as many blocks side by side as it asks for."""
    for part in parts:
        width = paper_of(document, margins_of(document, part), metrics.regular).text_width
        for table in m.walk(part.blocks):
            if not isinstance(table, m.Table) or table.blocks < 2 or not table.columns:
                continue
            is_inset = not any(table is block for block in part.blocks)
            count = fit(table, metrics, narrowed(width) if is_inset else width).blocks
            if count < min(table.blocks, len(table.rows) // 2):
                name = f"“{m.plain(table.title)}”" if table.title else "a table"
                message = f"{name} is too wide for `blocks = {table.blocks}`, so it is set in {count}"
                hint = "show fewer columns, or shorten their headings"
                yield Diagnostic(Severity.NOTE, message, context=f"in {part.name}", hints=(hint,))


def narrowed(width: float) -> float:
    """The room inside an answer or an item of a list."""
    return max(width - HANG, 4 * HANG)


def equation_room(equation: m.Equation, width: float) -> float:
    """Return the ems that an equation may fill beside its number."""
    return (width - 2 * HANG if equation.number else width) / LARGEST_TYPE


def leads_to_table(blocks: Sequence[m.Block]) -> list[bool]:
    """For each block, whether it is a paragraph whose end stays on a page with the table under it."""
    return [
        isinstance(block, m.Paragraph) and isinstance(below, m.Table)
        for block, below in zip(blocks, [*blocks[1:], None], strict=False)
    ]


def mark_hangs(part: m.Part, metrics: TextMetrics) -> dict[int, float]:
    """For questions (0) and each level of heading, return the ems that the widest mark needs."""
    marks: dict[int, list[str]] = {0: []}
    for block in m.walk(part.blocks):
        if isinstance(block, m.Question):
            marks[0].append(block.mark)
        elif isinstance(block, m.Heading):
            marks.setdefault(block.level, []).append(block.number)
    return {
        level: max((metrics.width(mark, True) + 0.5 for mark in found), default=0)
        for level, found in marks.items()
    }


def is_wide_mark(note: m.Note, metrics: TextMetrics) -> bool:
    """Whether a note's mark is too wide to hang, so that its text runs on after it."""
    return metrics.width(note.mark) > _WIDEST_MARK


def note_hang(notes: Sequence[m.Note], metrics: TextMetrics) -> float:
    """The room for the notes' marks, in ems. The text of every marked note begins there."""
    widths = (1 if is_wide_mark(note, metrics) else metrics.width(note.mark) for note in notes if note.mark)
    return max((width + 1 for width in widths), default=0)


def _height(block: m.Block, paper: Paper, metrics: TextMetrics, fitted: FittedTable | None = None) -> float:
    """Return at least the height of a block, which is a whole page where it is not simple to tell."""
    if fitted and len(fitted.panels) == fitted.blocks == 1:
        notes = notes_height(fitted.table.notes, paper.text_width, metrics)
        return TableBreaker(fitted, fitted.panels[0]).height() * fitted.size + notes
    if isinstance(block, m.Chart):
        notes = notes_height(block.notes, paper.text_width, metrics)
        return (
            _height(m.Heading(block.title), paper, metrics) + chart_size(block)[1] + _BETWEEN_BLOCKS + notes
        )
    if not isinstance(block, m.Heading | m.Paragraph):
        return paper.text_height
    lines = line_count(m.plain(block.text), LARGEST_TYPE, paper.text_width, metrics.bold)
    return lines * _LEADING + _BETWEEN_BLOCKS


def _turned(blocks: Sequence[m.Block], wide: set[int]) -> set[int]:
    """The positions of wide tables, of the words that lead to them, and of the little that opens or ends the part."""
    turned = set(wide)
    words = [isinstance(block, m.Heading | m.Paragraph) for block in blocks]
    for position in reversed(range(len(blocks))):
        if words[position] and position + 1 in turned:
            turned.add(position)
    if wide:
        for end in (range(min(wide)), range(max(wide) + 1, len(blocks))):
            shown = [blocks[position] for position in end if not words[position]]
            if sum(len(block.rows) if isinstance(block, m.Table) else inf for block in shown) <= _FEW_ROWS:
                turned.update(end)
    return turned


def has_notes_heading(block: m.Table | m.Chart | m.Picture) -> bool:
    """Whether the notes go under a heading. A chart's do not, nor does a lone note of a source."""
    first, *others = block.notes
    return isinstance(block, m.Table) and bool(
        others or first.mark or not m.plain(first.text).startswith("Source")
    )
