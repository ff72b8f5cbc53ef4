"""Lining up labels, equals signs, the cells of inline tables and trailing comments."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from coclang.base.frozen import frozen
from coclang.syntax.spacing import TextLine
from coclang.syntax.tokens import CLOSER

_INDENT = "  "
_BEFORE_COMMENT = "   "
_WIDEST_LINE = 110
_WIDEST_GAP = 40  # the eye loses its line across more space than this
_DEFINITION = re.compile(r"(?P<override>OVERRIDE )?NAME (?:DOT NAME )*(?P<label>STRING )?EQUAL ")


@dataclass
class _LineParts:
    """A line, cut at the places where space may be added."""

    line: TextLine
    pieces: list[str]  # name, label, formula and comment; any other statement is all formula
    run: tuple[int, bool] | None = None  # what a definition shares with those that it lines up with

    def width(self, end: int | None = None) -> int:
        return _width("".join(self.pieces[:end]))


_LABEL, _FORMULA, _COMMENT = 1, 2, 3


def aligned(lines: Sequence[TextLine]) -> list[str]:
    rows = _table_rows(lines)
    parts = [_cut(line, rows.get(number)) for number, line in enumerate(lines)]
    uncommented = (part for part in parts if part.line.words or part.line.is_blank)
    for run, members in groupby(uncommented, key=lambda part: part.run):
        for group in _groups(members, _FORMULA) if run else ():
            _line_up([part for part in group if part.pieces[_LABEL]], _LABEL)
            _line_up(group, _FORMULA)
    for block, members in groupby(parts, key=_comment_block):
        for group in _groups(members, _COMMENT) if block is not None else ():
            _line_up(group, _COMMENT)
    return ["".join(part.pieces) for part in parts]


def _width(text: str) -> int:
    """Count the columns that text takes in an editor."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text if not _is_accent(char)
    )


def _is_accent(char: str) -> bool:
    return unicodedata.category(char) == "Mn"


def _cut(line: TextLine, row: str | None) -> _LineParts:
    indent = "" if line.is_blank else _INDENT * line.level
    comment = _BEFORE_COMMENT + line.comment if line.words and line.comment else line.comment
    head = _DEFINITION.match("".join(f"{word.type} " for word in line.words)) if line.is_whole else None
    if not head:
        return _LineParts(line, [indent, "", row or line.text(), comment])
    equals = head[0].count(" ") - 1
    label = equals - 1 if head["label"] else equals
    pieces = [indent + line.text(0, label), "".join(line.pieces[label:equals]), f" {line.text(equals)}"]
    return _LineParts(line, [*pieces, comment], run=(line.block, bool(head["override"])))


def _comment_block(part: _LineParts) -> int | None:
    """Return the block within which a line's trailing comment is lined up, or None if it has none."""
    is_trailing = part.line.words and part.line.comment and "\n" not in part.pieces[_FORMULA]
    return part.line.block if is_trailing else None


def _line_up(group: Sequence[_LineParts], piece: int) -> None:
    column = max((part.width(piece) for part in group), default=0)
    for part in group:
        part.pieces[piece - 1] += " " * (column - part.width(piece))


@frozen
class _Room:
    """What some lines need before the piece that is to line up, and how far they can let it go."""

    name: int
    label: int
    head: int
    limit: int

    @classmethod
    def of(cls, part: _LineParts, piece: int) -> _Room:
        head, spare = part.width(piece), _WIDEST_LINE - part.width()
        name = part.width(_LABEL) if piece == _FORMULA and part.pieces[_LABEL] else 0
        # A line that is too long already has nothing to lose.
        limit = head + (min(spare, _WIDEST_GAP) if spare >= 0 else _WIDEST_GAP)
        return cls(name, head - name if name else 0, head, limit)

    def shared_with(self, other: _Room) -> _Room:
        name, label = max(self.name, other.name), max(self.label, other.label)
        return _Room(name, label, max(self.head, other.head, name + label), min(self.limit, other.limit))


def _groups(parts: Iterable[_LineParts], piece: int) -> list[list[_LineParts]]:
    """Group neighboring lines whose `piece` can start in one column, with no line pushed too far."""
    groups: list[list[_LineParts]] = []
    room: _Room | None = None
    for part in parts:
        part_room = _Room.of(part, piece)
        room = room.shared_with(part_room) if room else None
        if not room or room.head > room.limit:
            groups.append([])
            room = part_room
        groups[-1].append(part)
    return groups


def _table_rows(lines: Sequence[TextLine]) -> dict[int, str]:
    """The text of each row of an inline table, by its place among the lines."""
    tables: dict[int, dict[int, list[str]]] = defaultdict(dict)
    for number, line in enumerate(lines):
        if line.is_whole and line.words[0] == line.words[-1] == "|":
            tables[line.block][number] = _cells(line)
    written = {}
    for rows in tables.values():
        widths: dict[int, int] = defaultdict(int)
        for cells in rows.values():
            for column, width in enumerate(map(_width, cells)):
                if width <= _WIDEST_LINE:
                    widths[column] = max(widths[column], width)
        for number, cells in rows.items():
            padded = (cell + " " * (widths[column] - _width(cell)) for column, cell in enumerate(cells))
            written[number] = f"| {' | '.join(padded)} |"
    return written


def _cells(row: TextLine) -> list[str]:
    bars, depth = [], 0
    for position, word in enumerate(row.words):
        depth += 1 if word in CLOSER else -1 if word in CLOSER.values() else 0
        if word == "|" and not depth:
            bars.append(position)
    return [row.text(left + 1, right) for left, right in pairwise(bars)]
