"""A workbook of some exhibits alone. What they show stays live, and what they take from elsewhere is stored."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coclang.document import model as m
from coclang.graph.model import Sort
from coclang.output.xlsx.exhibit_formulas import pointed_at
from coclang.output.xlsx.expressions import MISSING, literal
from coclang.output.xlsx.ranges import CellArea, Content, Flag
from coclang.output.xlsx.sheets import SMALL, STORED, Book, CellStyle, SheetCell
from coclang.output.xlsx.translation import Translation

# A column from elsewhere is brought along only if it is this short, or no longer than one that is shown.
_SHORT_COLUMN = 50

_TAKEN = "Taken from the rest of the filing, and so stored without its formula"
_NOTE = "The figures in yellow come from parts of the filing that this workbook leaves out, and are stored."


def names_shown(parts: Sequence[m.Part]) -> Iterator[str]:
    """Yield the nodes that the tables and charts of these parts need."""
    for block in (block for part in parts for block in m.walk(part.blocks)):
        if isinstance(block, m.Table):
            yield from (*block.selection, *(cell.name for row in block.rows for cell in row.cells))
        elif isinstance(block, m.Chart):
            yield from (*(node.name for node in block.nodes), *(name for name, _ in m.sources_in(block)))


class Excerpt:
    """Cuts a workbook, once its exhibits are planned, down to what they need."""

    def __init__(self, book: Book, translation: Translation, exhibit_flags: Sequence[Flag]) -> None:
        self._book, self._translation, self._areas = book, translation, translation.state.areas
        entries = [entry for sheet in book.exhibits for entry in sheet.entries.values()]
        repeated = Counter(
            area for area, _ in set(filter(None, (pointed_at(one.formula) for one in entries)))
        )
        self._axes = {self._areas[number].axis for number in book.places}
        for number, count in repeated.items():  # a table is shown if half of its rows are
            if 2 * count >= len(self._areas[number].axis or ()):
                self._axes.add(self._areas[number].axis)
        self._longest = max([_SHORT_COLUMN, *repeated.values(), *(len(axis or ()) for axis in self._axes)])
        _, choosing = self._reach(flag.area.number for flag in exhibit_flags)
        shown = [number for number in (*book.places, *repeated, *choosing) if not self._is_long(number)]
        self._live = {number for number in shown if self._can_be_live(number)}
        self.kept = set(shown)  # the lines and columns that the workbook has
        for number in sorted(self._live):
            working, ends = self._reach(self._used_by(number))
            self._live |= working
            self.kept |= ends
        self._cut_entries()
        flags = translation.state.flags
        flags[:] = [flag for flag in flags if self._keeps(flag)]
        self.following = self._store()

    def _used_by(self, number: int) -> set[int]:
        return set(self._translation.used_by("".join(cell.closed for cell in self._areas[number].cells)))

    def _is_working(self, number: int) -> bool:
        area = self._areas[number]
        is_screen = area.node is not None and area.node.sort is Sort.SCREEN and not area.topic.circumstances
        return not (area.is_named or is_screen) and area.content in (Content.FORMULAS, Content.ARRAYS)

    def _reach(self, numbers: Iterable[int]) -> tuple[set[int], set[int]]:
        """Return the working that some areas are or use, and the lines, columns and data at which it ends."""
        working, ends, waiting = set[int](), set[int](), list(numbers)
        while waiting:
            if not self._is_working(number := waiting.pop()):
                ends.add(number)
            elif number not in working:
                working.add(number)
                waiting += self._used_by(number)
        return working, ends

    def _is_long(self, number: int) -> bool:
        area = self._areas[number]
        return area.axis not in self._axes and len(area.axis or ()) > self._longest

    def _can_be_live(self, number: int) -> bool:
        is_answer = self._areas[number].content is Content.ANSWERS
        return not is_answer and not any(map(self._is_long, self._reach(self._used_by(number))[1]))

    def _cut_entries(self) -> None:
        """Store each total or other single cell of a sheet that would bring a long column with it."""
        for sheet in self._book.sheets:
            for place, entry in sheet.entries.items():
                _, ends = self._reach(self._translation.used_by(entry.formula))
                if any(map(self._is_long, ends)):
                    sheet.entries[place] = replace(
                        entry, style=_in_yellow(entry), formula="", is_stored=True, replaces=entry.formula
                    )
                else:
                    self.kept |= ends

    def _keeps(self, flag: Flag) -> bool:
        """Whether a flag watches something that is here. What else it needs is then brought along."""
        working, ends = self._reach([flag.area.number])
        if flag.answer or not ends or any(map(self._is_long, ends)):
            return False
        if self._live.isdisjoint(working | ends) and not ends <= self.kept:
            return False
        self.kept |= ends
        return True

    def _store(self) -> set[int]:
        """Put values in place of what is not live. Return those of them that rest on something that is here."""
        taken = [self._areas[number] for number in sorted(self.kept - self._live)]
        taken = [area for area in taken if area.node or area.content is Content.ANSWERS]
        following = {
            area.number
            for area in taken
            if area.content is Content.ANSWERS
            or not self.kept.isdisjoint(self._translation.precedents(self._used_by(area.number)))
        }
        for area in taken:
            _store_values(area)
        stored = {area.number for area in taken}
        for sheet in self._book.exhibits:
            for place, entry in sheet.entries.items():
                if (target := pointed_at(entry.formula)) and target[0] in stored:
                    sheet.entries[place] = replace(entry, style=_in_yellow(entry), replaces=entry.formula)
            homes = (number for number, place in self._book.places.items() if place.sheet is sheet)
            if not stored.isdisjoint(homes) or any(entry.replaces for entry in sheet.entries.values()):
                sheet.add_paragraph(_NOTE, SMALL)
        return following

    def has_all_of(self, formulas: Iterable[str]) -> bool:
        """Whether some formulas rest on what is here, and on nothing else."""
        _, ends = self._reach(self._translation.used_by("".join(formulas)))
        return bool(ends) and ends <= self.kept


def _in_yellow(entry: SheetCell) -> CellStyle:
    return replace(entry.style, color=STORED.color, fill=STORED.fill)


def _store_values(area: CellArea) -> None:
    area.stored_because = area.stored_because or _TAKEN
    if area.content in (Content.FORMULAS, Content.ARRAYS):
        # What uses a missing result expects an empty text from it, which an empty cell would not give.
        results = map(area.result, range(len(area.cells)))
        area.cells = [MISSING if item is None else literal(item) for item in results]
        area.content = Content.FORMULAS
