"""A file's words as the lines that its author made of them, with their indents and the spaces within."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from coclang.syntax import tree
from coclang.syntax.matches import Word
from coclang.syntax.tokens import CLOSER

_VALUE_ENDS = frozenset({"NAME", "NUMBER", "STRING", "DATE", "TRUE", "FALSE", "MISSING"})
_CLOSERS = frozenset(CLOSER.values())


@dataclass
class TextLine:
    words: list[Word] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)  # each word, after the space that goes before it
    comment: str = ""
    level: int = 0
    block: int = -1  # where the bracket that holds the line opens
    is_whole: bool = False  # one whole statement or argument, and nothing else

    @property
    def is_blank(self) -> bool:
        return not self.words and not self.comment

    def text(self, start: int = 0, end: int | None = None) -> str:
        """Join its words from `start` to `end`, with their spaces."""
        return "".join(self.pieces[start:end]).lstrip(" ")


@dataclass
class _Bracket:
    """A bracket that is open, or the file itself."""

    start: int
    level: int  # of its closing bracket
    holds_statements: bool = False
    is_grouping: bool = False  # as in `(a + b)`, whose lines stay level with each other
    item_level: int | None = None  # of the line that began the statement or item in hand


def spaced_lines(module: tree.Module, words: Sequence[Word]) -> list[TextLine]:
    """Lay out as indented, spaced lines the `words` that the parser made a module from."""
    comments = {span.end: span.text.rstrip() for span in module.comments}
    spaces = _spaces(module, words)
    indenter = _Indenter()
    lines = []
    for line_words, newline in _split(words):
        line = indenter.place(line_words, newline)
        line.pieces = [spaces.get(word.span.start, "") + word for word in line_words]
        line.comment = comments.get(newline.span.start, "")
        lines.append(line)
    _indent_comments(lines)
    return _without_spare_blanks(lines)


def _is_line_end(word: Word) -> bool:
    return word.type == "NEWLINE" and word != ";"


def _split(words: Sequence[Word]) -> Iterator[tuple[list[Word], Word]]:
    line: list[Word] = []
    for word in words:
        if _is_line_end(word):
            yield line, word
            line = []
        else:
            line.append(word)


def _ends_value(word: Word | None) -> bool:
    return word is not None and (word.type in _VALUE_ENDS or word in _CLOSERS)


def _spaces(module: tree.Module, words: Sequence[Word]) -> dict[int, str]:
    """Return the space that goes before each word, by where the word starts."""
    # A space in `max(1,500, x)` would silence the warning about it.
    spans = [doubt.span for doubt in module.diagnostics if doubt.span]
    doubted = {offset for span in spans for offset in range(span.start, span.end)}
    spaces: dict[int, str] = {}
    after_value = False
    for left, right in pairwise(word for word in words if word != "\n" or word.ends_statement):
        is_sign = left in ("-", "+") and not after_value
        is_tight = is_sign or _is_tight(left, right) or (left == "," and left.span.start in doubted)
        spaces[right.span.start] = "" if is_tight else " "
        after_value = _ends_value(left)
    return spaces


def _is_tight(left: Word, right: Word) -> bool:
    if left in ("(", "[", ".", "..") or right in (")", "]", ".", "..", ",", ";", ":"):
        return True
    if right == "(":
        return left.type == "NAME"
    return _ends_value(left) if right == "[" else left == "{" and right == "}"


class _Indenter:
    """Follows the brackets from line to line."""

    def __init__(self) -> None:
        self.opened = [_Bracket(-1, -1, holds_statements=True)]
        self.last: Word | None = None

    def place(self, words: list[Word], newline: Word) -> TextLine:
        outer = self.opened[-1]
        line = TextLine(words, level=self._level(words[0]) if words else outer.level + 1, block=outer.start)
        begins, items = outer.item_level is None, 0
        for word in words:
            items += self.opened[-1] is outer and outer.item_level is None
            self._follow(word, line.level)
        if begins and items == 1 and self.opened[-1] is outer and not any("\n" in word for word in words):
            is_ended = outer.item_level is None or newline.ends_statement
            line.is_whole = is_ended or (not outer.holds_statements and _ends_value(words[-1]))
        if newline.ends_statement:
            self._follow(newline, line.level)
        return line

    def _level(self, first: Word) -> int:
        inner = self.opened[-1]
        if first in _CLOSERS:
            return inner.level
        if inner.item_level is None or inner.is_grouping:
            return inner.level + 1
        return inner.item_level if first == "{" else inner.item_level + 1

    def _follow(self, word: Word, level: int) -> None:
        inner = self.opened[-1]
        if word in _CLOSERS:
            self.opened.pop()
        elif word.ends_statement or (word == "," and not inner.holds_statements):
            inner.item_level = None
        else:
            if inner.item_level is None:
                inner.item_level = level
            if word in CLOSER:
                self.opened.append(self._bracket(word, level, inner.item_level))
        self.last = word

    def _bracket(self, word: Word, level: int, item_level: int) -> _Bracket:
        start, last = word.span.start, self.last.type if self.last else ""
        if word != "{" or last == "BLEND":
            return _Bracket(start, level, is_grouping=word == "(" and last != "NAME")
        # A statement's own block closes under its first word, however many lines its heading takes.
        return _Bracket(start, level if last == "WITH" else item_level, holds_statements=True)


def _indent_comments(lines: list[TextLine]) -> None:
    """Indent each comment on a line of its own as the line below, unless that only closes a bracket."""
    for below, line in pairwise(reversed(lines)):
        if not line.words and not (below.words and below.words[0] in _CLOSERS):
            line.level = below.level


def _without_spare_blanks(lines: list[TextLine]) -> list[TextLine]:
    """Drop repeated blank lines, and those at either end of the file or of a bracket."""
    kept: list[TextLine] = []
    for above, line in pairwise([TextLine(), *lines]):
        if line.is_blank:
            continue
        is_first = not kept or (kept[-1].words and kept[-1].words[-1] in CLOSER)
        if above.is_blank and not is_first and not (line.words and line.words[0] in _CLOSERS):
            kept.append(above)
        kept.append(line)
    return kept
