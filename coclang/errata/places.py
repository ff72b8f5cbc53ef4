"""Where the words of a part stand on its pages."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import count, takewhile

from coclang.document import model as m
from coclang.errata.texts import MARK, footnotes, letters
from coclang.layout.alternatives import math_alternative
from coclang.layout.page_map import PrintedLine

_LONGEST_MARK = 3  # words that may hang before a paragraph: "A.", "Line 4"


def _squeezed(text: str) -> str:
    return "".join(text.split()).casefold()


class Places:
    """Finds each text of a part among its printed lines. A text is known by the object that holds it."""

    def __init__(self, part: m.Part, lines: Sequence[PrintedLine]) -> None:
        self._lines, self._next, self._marks = lines, 0, count(1)
        self._texts: dict[int, tuple[list[str], list[int], list[PrintedLine]]] = {}
        self._blocks: dict[int, list[PrintedLine]] = {}
        self._footnote_lines: set[int] = set()
        for block in m.walk(part.blocks):
            self._add_block(block)

    def at(self, holder: object, position: int = 0) -> PrintedLine:
        """Return the line that has this one of the `letters` of a paragraph, heading, note or footnote."""
        pieces, starts, lines = self._texts[id(holder)]
        return lines[bisect_right(starts, len("".join(pieces[:position]))) - 1]

    def lines(self, block: m.Block) -> list[PrintedLine]:
        """Return a block's lines, of which there is at least one. A table's notes are not among them."""
        inside = [line for one in m.walk([block]) for line in self._blocks.get(id(one), ())]
        return inside or [self._lines[0]]

    def of_row(self, table: m.Table, position: int, cell: m.Cell) -> PrintedLine:
        """Return the line that has a cell of a table's row."""
        row, lines = table.rows[position], self.lines(table)
        first = [next(iter(m.plain(one.text).split()), "") for one in (*row.cells[:1], cell)]
        figures = [piece for piece in m.inlines(cell.text) if isinstance(piece, m.Figure)]
        label = " ".join(m.plain(row.cells[0].text).split()) if row.cells else ""

        def fitness(line: PrintedLine) -> tuple[bool, ...]:
            words = line.text.split()
            return (
                row.number.strip("()") in line.table_lines,
                any(figure in line.figures for figure in figures),
                all(word in words for word in first if word),
                label in line.text,
                row.anchor in line.anchors,
            )

        return max(lines, key=fitness)

    def _add_block(self, block: m.Block) -> None:
        if isinstance(block, m.Heading | m.Paragraph | m.Question):
            self._blocks[id(block)] = self._add_text(block, block.text)
        elif isinstance(block, m.Equation):
            self._blocks[id(block)] = self._add_text(block, math_alternative(block.math))
        elif isinstance(block, m.Table | m.Chart | m.Picture):
            places = self._display(block) or [min(self._next, len(self._lines) - 1)]
            self._blocks[id(block)], self._next = [self._lines[place] for place in places], places[-1] + 1
            for note in block.notes:
                self._add_text(note, note.text)

    def _display(self, block: m.Table | m.Chart | m.Picture) -> list[int]:
        rest = range(self._next, len(self._lines))
        if not isinstance(block, m.Table):
            anchored = [place for place in rest if block.anchor in self._lines[place].anchors]
            return anchored or [place for place in rest if not self._lines[place].text][:1]
        rows = [place for place in rest if self._lines[place].table and not self._lines[place].is_note]
        if block.anchor:
            return [place for place in rows if self._lines[place].table == block.anchor]
        return list(takewhile(lambda place: self._lines[place].table == self._lines[rows[0]].table, rows))

    def _add_text(self, holder: object, text: m.Text) -> list[PrintedLine]:
        pieces = [str(next(self._marks)) if one == MARK else _squeezed(one) for one in letters(text)]
        found = self._find("".join(pieces), self._next)
        if found:
            self._next = found[-1][1] + 1
        starts, places = zip(*found or [(0, min(self._next, len(self._lines) - 1))], strict=True)
        lines = [self._lines[place] for place in places]
        self._texts[id(holder)] = (pieces, list(starts), lines)
        for note in footnotes(text) if not isinstance(holder, m.Footnote) else ():
            after, self._next = self._next, places[0]
            self._footnote_lines.update(map(id, self._add_text(note, note.text)))
            self._next = after
        return lines

    def _find(self, text: str, start: int) -> list[tuple[int, int]]:
        """Find the lines that spell a text, each with how much of the text comes before it."""
        for first in range(start, len(self._lines)) if text else ():
            words = self._lines[first].text.split()
            for skipped in range(min(_LONGEST_MARK + 1, len(words))):
                opening = _squeezed("".join(words[skipped:]))
                is_free = id(self._lines[first]) not in self._footnote_lines
                if is_free and text.startswith(opening) and (rest := self._follow(text, first, len(opening))):
                    return rest
        return []

    def _follow(self, text: str, first: int, done: int) -> list[tuple[int, int]]:
        found = [(0, first)]
        for place in range(first + 1, len(self._lines)):
            line, last = self._lines[place], self._lines[found[-1][1]]
            if done == len(text) or line.page > last.page + 1:
                break
            # What is passed over is the footnotes of one page, or the body of the next.
            if (piece := _squeezed(line.text)) and text.startswith(piece, done):
                found.append((done, place))
                done += len(piece)
        return found if done == len(text) else []
