"""Changing the source of one passage, a few words at a time, so that the rest of it stays as it was typed."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from coclang.edits.prose_map import NOTE, ProseMap
from coclang.edits.results import Splice, spliced
from coclang.output.docx.reading import WordPassage
from coclang.syntax import tree
from coclang.syntax.literals import inside_quotes

_WIDTH = 108
_BREAK = "\ue013"  # where the passage ends, for other statements to stand
_LEFT_BLANK = re.compile(r"\n?\n[ \t]+(?=\n)")  # by a footnote that is removed
_ITEM = re.compile(r"[ \t>]*(?:(?:[-+*]|\d+[.)])[ \t]+)?")
_LINE_MARK = re.compile(r"^(\d*)((?<=\d)[.)](?=\s|$)|(?<!\d)[-+](?=\s|$)|(?<!\d)>)")


def indent_of(statement: tree.Syntax) -> str:
    line = statement.span.source.line(statement.span.line)
    return line[: len(line) - len(line.lstrip())]


def paragraph(markdown: str, indent: str, mark: str = "") -> str:
    """Fill a new paragraph's lines. The first is not indented, and none breaks inside braces."""
    whole = re.sub(r"\{[^{}]*\}", lambda figure: figure[0].replace(" ", "\0"), markdown)
    lines = textwrap.wrap(whole, _WIDTH - len(indent), break_long_words=False, break_on_hyphens=False)
    joined = f"\n{indent}{' ' * len(mark)}".join(_LINE_MARK.sub(r"\1\\\2", line) for line in lines)
    return mark + joined.replace("\0", " ")


def statement(keyword: str, paragraphs: Sequence[tuple[str, str]], indent: str) -> str:
    """Write a new passage, from the list mark and the Markdown of each paragraph."""
    inner = f"{indent}  "
    text = f"\n\n{inner}".join(paragraph(markdown, inner, mark) for mark, markdown in paragraphs)
    if "\n" in text or '"' in text or text.endswith("\\"):
        return f'{keyword} """\n{inner}{text}\n{inner}"""'
    return f'{keyword} "{text}"'


def _with_their_notes(pieces: list[str]) -> list[str]:
    """Move each footnote of a passage that is cut in pieces to the piece that has its mark."""
    for place, piece in enumerate(pieces):
        for note in NOTE.finditer(piece):
            marks = (
                at for at, one in enumerate(pieces) if re.search(rf"{re.escape(note[1][:-1])}(?!:)", one)
            )
            if (home := next(marks, place)) != place:
                pieces[place] = re.sub(rf"\s*\n{re.escape(note[0])}", "", pieces[place])
                pieces[home] += f"\n\n{note[0]}"
    return pieces


@dataclass
class PassageEditor:
    """Gathers changes to one passage, and then gives its new text, quotes and all."""

    map: ProseMap
    paragraphs: dict[int, slice]  # where each is in the text, by its place among the filing's passages
    indent: str  # of its statement
    deleted: set[int] = field(default_factory=set)
    _splices: list[Splice] = field(default_factory=list)
    _statements: list[str] = field(default_factory=list)  # one for each `_BREAK`

    @classmethod
    def of(cls, prose: tree.Prose, printed: dict[int, WordPassage], indent: str) -> PassageEditor | None:
        paragraphs, start = {}, 0
        for place, passage in printed.items():
            paragraphs[place] = slice(start, start + len(passage.text))
            start += len(passage.text) + 1
        found = ProseMap.of(prose, " ".join(passage.text for passage in printed.values()))
        return cls(found, paragraphs, indent) if found else None

    def figures(self, place: int) -> Iterator[tuple[slice, str]]:
        """Yield where each live figure is in a paragraph, and its source."""
        within = self.paragraphs[place]
        for where, source in self.map.figures:
            if within.start <= where.start < within.stop:
                plain = source if self._is_long else source.replace('\\"', '"').replace('""', '"')
                yield slice(where.start - within.start, where.stop - within.start), plain

    @property
    def is_emptied(self) -> bool:
        return self.deleted == self.paragraphs.keys() and not any(splice.text for splice in self._splices)

    def reword(self, place: int, where: slice, markdown: str) -> None:
        start = self.paragraphs[place].start
        self._splices += self.map.replacing(slice(start + where.start, start + where.stop), markdown)

    def delete(self, place: int) -> None:
        self.deleted.add(place)
        self._splices += self.map.replacing(self.paragraphs[place], "")

    def add_after(self, place: int, markdown: str, is_item: bool) -> None:
        mark = self._mark(place) or "- " if is_item else ""
        gap = "\n" if is_item and self._mark(place) else "\n\n"
        self._insert(self._end(place), f"{gap}{self._inner}{paragraph(markdown, self._inner, mark)}")

    def add_before(self, place: int, markdown: str) -> None:
        self._insert(self._start(place), f"{paragraph(markdown, self._inner)}\n\n{self._inner}")

    def break_after(self, place: int, statements: str) -> None:
        """End the passage after a paragraph. `statements` ends with the keyword under which the rest goes on."""
        self._statements.append(statements)
        self._insert(self._end(place), _BREAK)

    def literal(self) -> str:
        """Return the passage as it now is, with its quotes."""
        inside = inside_quotes(self.map.literal)
        splices = [*self._splices, *self._gaps_closed()]
        shifted = [Splice(start - inside.start, end - inside.start, text) for start, end, text in splices]
        if not self._is_long and not any(re.search(f'["\n{_BREAK}]', splice.text) for splice in splices):
            return f'"{spliced(inside.text, shifted)}"'
        if self._is_long:
            text = spliced(inside.text, shifted)
            if not _LEFT_BLANK.search(inside.text):
                text = _LEFT_BLANK.sub("", text)
        else:
            quotes = (Splice(*found.span(), '"') for found in re.finditer(r'\\"|""', inside.text))
            kept = [one for one in quotes if not any(cut.start <= one.start < cut.end for cut in shifted)]
            text = f"\n{self._inner}{spliced(inside.text, [*shifted, *kept])}\n{self._inner}"
        first, *others = _with_their_notes(text.split(_BREAK))
        for statements, rest in zip(self._statements, others, strict=True):
            first += f'\n{self._inner}"""\n{self.indent}{statements} """\n{self._inner}{rest.lstrip()}'
        return f'"""{first}{" " if first.endswith(chr(34)) else ""}"""'

    def _gaps_closed(self) -> Iterable[Splice]:
        """Remove the list mark of each deleted paragraph, and the blank lines on one side of it."""
        places = list(self.paragraphs)
        last_kept = max((at for at, place in enumerate(places) if place not in self.deleted), default=-1)
        for at, place in enumerate(places):
            if place in self.deleted and at < last_kept:
                yield Splice(self._start(place), self._start(places[at + 1]))
            elif place in self.deleted:
                yield Splice(self._end(places[at - 1]) if at else self._start(place), self._end(place))

    def _insert(self, point: int, text: str) -> None:
        self._splices.append(Splice(point, point, text))

    @property
    def _is_long(self) -> bool:
        return self.map.literal.text.startswith('"""')

    @property
    def _inner(self) -> str:
        """The indent of the passage's lines."""
        lines = [line for line in inside_quotes(self.map.literal).text.split("\n")[1:] if line.strip()]
        indents = (line[: len(line) - len(line.lstrip())] for line in lines)
        return min(indents, key=len, default=f"{self.indent}  ")

    def _end(self, place: int) -> int:
        return self.map.end_of(self.paragraphs[place].stop)

    def _start(self, place: int) -> int:
        return self.map.start_of(self.paragraphs[place].start) - len(self._mark(place))

    def _mark(self, place: int) -> str:
        """Return what opens a paragraph's first line, if it is an item of a list or is quoted."""
        source, start = self.map.literal.source.text, self.map.start_of(self.paragraphs[place].start)
        before = source[max(source.rfind("\n", 0, start) + 1, inside_quotes(self.map.literal).start) : start]
        return before.lstrip() if _ITEM.fullmatch(before) else ""
