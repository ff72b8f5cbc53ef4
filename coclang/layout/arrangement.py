"""Which way each page of a part faces, and how its tables fit there. Lengths are in points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from coclang.document import model as m
from coclang.document.part_kinds import KINDS
from coclang.layout.paper import Paper, line_count
from coclang.layout.table_fit import FittedTable, TextMetrics, fit

# As style.css has them.
HANG = 36.0
LARGEST_TYPE = 12.0
_LEADING = 15.0
_BETWEEN_BLOCKS = 14.0

_FEW_ROWS = 8


class PlacedBlock(NamedTuple):
    block: m.Block
    fitted: FittedTable | None  # of a table that has columns
    above: float  # what a table of blocks side by side must leave for the words before it on its page


def arrange(part: m.Part, paper: Paper, metrics: TextMetrics) -> Iterator[tuple[Paper, list[PlacedBlock]]]:
    """Divide a part's blocks into runs of pages that all face one way, and fit its tables."""
    blocks, may_turn = part.blocks, KINDS[part.kind].may_turn
    if not blocks:
        yield paper, []
    fits = {
        position: fit(block, metrics, paper.text_width, paper.turned.text_width if may_turn else None)
        for position, block in enumerate(blocks)
        if isinstance(block, m.Table) and block.columns
    }
    turned = _turned(blocks, {position for position, fitted in fits.items() if fitted.turned})
    titles = (m.Heading(title) for title in (part.title, part.subtitle) if title)
    used = sum(_height(title, paper, metrics) for title in titles) if may_turn else paper.text_height
    for is_turned, positions in groupby(range(len(blocks)), turned.__contains__):
        page = paper.turned if is_turned else paper
        run, leading = [], 0.0
        for position in positions:
            block = blocks[position]
            # Far down a page, a long table of blocks starts the next, and takes its headings along.
            run.append(
                PlacedBlock(block, fits.get(position), used if used < page.text_height / 2 else leading)
            )
            height = _height(block, paper, metrics)
            used += height
            leading = leading + height if isinstance(block, m.Heading) else 0
        yield page, run
        used = 0


def narrowed(width: float) -> float:
    """The room inside an answer or an item of a list."""
    return max(width - HANG, 4 * HANG)


def note_hang(notes: Sequence[m.Note], metrics: TextMetrics) -> float:
    """The room for the notes' marks, in ems."""
    return min(max(metrics.width(note.mark) for note in notes), 9) + 1


def _height(block: m.Block, paper: Paper, metrics: TextMetrics) -> float:
    """Return at least the height of a block, which is a whole page where it is not simple to tell."""
    if not isinstance(block, m.Heading | m.Paragraph):
        return paper.text_height
    lines = line_count(m.plain(block.text), LARGEST_TYPE, paper.text_width, metrics.bold)
    return lines * _LEADING + _BETWEEN_BLOCKS


def _turned(blocks: Sequence[m.Block], wide: set[int]) -> set[int]:
    """The positions of wide tables, of the words that lead up to them, and of the little that may end the part."""
    turned = set(wide)
    words = [isinstance(block, m.Heading | m.Paragraph) for block in blocks]
    for position in reversed(range(len(blocks))):
        if words[position] and position + 1 in turned:
            turned.add(position)
    rest = [
        block
        for block in blocks[max(wide, default=0) + 1 :]
        if not isinstance(block, m.Heading | m.Paragraph)
    ]
    if wide and sum(len(block.rows) if isinstance(block, m.Table) else inf for block in rest) <= _FEW_ROWS:
        turned.update(range(max(wide), len(blocks)))
    return turned


def has_notes_heading(block: m.Table | m.Chart) -> bool:
    """Whether the notes go under a heading. A chart's do not, nor does a lone note of a source."""
    first, *others = block.notes
    return isinstance(block, m.Table) and bool(
        others or first.mark or not m.plain(first.text).startswith("Source")
    )
