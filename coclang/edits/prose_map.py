"""Which characters of a passage's source print each character of its text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.edits.results import Splice
from coclang.output.docx.reading import NOTE_CLOSES, NOTE_OPENS
from coclang.syntax import tree
from coclang.syntax.literals import inside_quotes

_STRAIGHT = str.maketrans("“”‘’", "\"\"''")
_FIGURE = "\ue012"
NOTE = re.compile(r"^[ \t]*(\[\^([^\]\s]+)\]:)(.*(?:\n(?![ \t]*(?:\[\^[^\]\s]+\]:|$)).*)*)", re.MULTILINE)
_TOKEN = re.compile(
    r"(?P<figure>\ue012+)|(?P<reference>\[\^[^\]\s]+\])|(?P<opens>\^\[)|(?P<escaped>\\[^\w\s]|\\_|\{\{|\}\})"
    r"|(?P<space>\\?\s+)|(?P<mark>[*_>])|.",
)
_LIST_MARK = re.compile(r"(?:[-+]|\d+[.)])[ \t]+")
_EMPHASIS = re.compile(r"[*_]+")
_BETWEEN = re.compile(r"[\s*_>]*")


class Token(NamedTuple):
    """Some source. A `mark` may be Markdown's, and then prints nothing."""

    start: int
    end: int
    text: str
    kind: Literal["letter", "mark", "figure"] = "letter"


@frozen
class ProseMap:
    literal: Span
    text: str  # its paragraphs, with a space between them
    tokens: Sequence[Token]  # the one that prints each character

    @classmethod
    def of(cls, prose: tree.Prose, text: str) -> ProseMap | None:
        """Match a passage with what it prints. Returns None if they cannot be matched."""
        tokens = _matched(list(_Lexer(prose).tokens()), text.translate(_STRAIGHT))
        return None if tokens is None else cls(prose.span, text, tokens)

    @cached_property
    def figures(self) -> list[tuple[slice, str]]:
        """Where each live figure or reference is printed, and its source."""
        places = gathered((token, place) for place, token in enumerate(self.tokens) if token.kind == "figure")
        source = self.literal.source.text
        return [(slice(at[0], at[-1] + 1), source[token.start : token.end]) for token, at in places.items()]

    def replacing(self, where: slice, markdown: str) -> Iterator[Splice]:
        """Yield the changes that put Markdown in the place of some of the text, or at a point in it."""
        is_cut = not markdown and 0 < where.start < where.stop
        is_spaced = is_cut and self.text[where.start - 1] == self.text[where.stop - 1] == " "
        if is_spaced and self.tokens[where.stop - 1].start - 1 in self._marks:
            where = slice(where.start - 1, where.stop - 1)  # an emphasis cannot end in a space
        tokens, source = self.tokens[where], self.literal.source.text
        if not tokens:
            point = self.end_of(where.start) if markdown[:1] != " " or not markdown.endswith(" ") else None
            is_opening = not where.start or self.text[where.start - 1] in (" ", NOTE_OPENS)
            if point is None or (is_opening and where.start < len(self.text)):
                point = self.start_of(where.start)
            yield Splice(point, point, markdown)
            return
        runs = [[tokens[0].start, tokens[0].end]]
        for token in tokens[1:]:
            if runs[-1][0] <= token.start and _BETWEEN.fullmatch(source[runs[-1][1] : token.start]):
                runs[-1][1] = token.end
            else:
                runs.append([token.start, token.end])  # a footnote's words may be typed further on
        for place, (start, end) in enumerate(runs):
            yield self._balanced(Splice(start, end, "" if place else markdown))

    def start_of(self, position: int) -> int:
        """Return where the source of a character begins, with any emphasis that opens there."""
        start = self.tokens[position].start
        while start - 1 in self._marks:
            start -= 1
        return start

    def end_of(self, position: int) -> int:
        """Return where the source of all before a character ends, with any emphasis that closes there."""
        if not position:
            return self.start_of(0)
        last = self.tokens[position - 1]
        opens = self.tokens[max(self.text.rfind(NOTE_OPENS, 0, position), 0)]
        # A footnote that is typed further on ends, in the text, where its mark does.
        is_far = self.text[position - 1] == NOTE_CLOSES and opens.end - opens.start > 2
        end = opens.end if is_far else last.end
        while end in self._marks:
            end += 1
        return end

    @cached_property
    def _marks(self) -> set[int]:
        """The positions of the stars and underscores that make emphasis."""
        start, source = self.literal.start, self.literal.text
        printed = {place for token in set(self.tokens) for place in range(token.start, token.end)}
        return {start + at for at, letter in enumerate(source) if letter in "*_"} - printed

    def _balanced(self, splice: Splice) -> Splice:
        """Remove both ends of an emphasis, or neither."""
        start, end, text = splice
        source = self.literal.source.text
        found = _EMPHASIS.finditer(source, start, end)
        inside = [run[0] for run in found if run.start() in self._marks]
        left, right = start, end
        while left - 1 in self._marks:
            left -= 1
        while right in self._marks:
            right += 1
        if len(inside) % 2 == 0:
            return Splice(left, right) if left < start and right > end and not text else splice
        if left < start or right > end:
            return Splice(left, end, text) if left < start else Splice(start, right, text)
        earlier = (run for run in _EMPHASIS.finditer(source, self.literal.start, start))
        is_open = sum(run.start() in self._marks for run in earlier) % 2
        return Splice(start, end, text + inside[0] if is_open else inside[-1] + text)


class _Lexer:
    def __init__(self, prose: tree.Prose) -> None:
        inside = inside_quotes(prose.span)
        self._start, self._is_short = inside.start, inside.start == prose.span.start + 1
        letters = list(inside.text)
        self._ends = {}
        for part in (part for part in prose.parts if isinstance(part, tree.Figure)):
            start, end = part.span.start - inside.start, part.span.end - inside.start
            letters[start:end], self._ends[start] = _FIGURE * (end - start), end
        self._text = "".join(letters)
        self._notes = {found[2]: found for found in NOTE.finditer(self._text)}

    def tokens(self) -> Iterator[Token]:
        position = 0
        for note in list(self._notes.values()):
            yield from self._between(position, note.start())
            position = note.end()
        yield from self._between(position, len(self._text))

    def _token(self, start: int, end: int, text: str, kind: Literal["letter", "mark", "figure"]) -> Token:
        return Token(self._start + start, self._start + end, text.translate(_STRAIGHT), kind)

    def _between(self, start: int, stop: int) -> Iterator[Token]:
        text, closers = self._text, []
        while found := _TOKEN.match(text, start, stop):
            end, word = found.end(), found[0]
            opens_line = not text[text.rfind("\n", 0, start) + 1 : start].strip(" \t>")
            if opens_line and (item := _LIST_MARK.match(text, start, stop)):
                end = item.end()
                yield self._token(start, end, f"{item[0].strip()} ", "mark")
            elif self._is_short and text[start : start + 2] in ('""', '\\"'):
                end = start + 2
                yield self._token(start, end, '"', "letter")
            elif found.lastgroup == "figure":
                end = self._ends.get(start, end)
                yield self._token(start, end, "", "figure")
            elif found.lastgroup == "reference" and (note := self._notes.pop(word[2:-1], None)):
                yield self._token(start, end, NOTE_OPENS, "letter")
                yield from self._between(*note.span(3))
                yield self._token(*note.span(1), NOTE_CLOSES, "letter")
            elif word in ("^[", "["):
                closers.append(NOTE_CLOSES if word == "^[" else "]")
                yield self._token(start, end, NOTE_OPENS if word == "^[" else word, "letter")
            elif word == "]" and closers:
                yield self._token(start, end, closers.pop(), "letter")
            else:
                printed = " " if found.lastgroup == "space" else word[-1] if len(word) == 2 else word
                yield self._token(start, end, printed, "mark" if found.lastgroup == "mark" else "letter")
            start = end


def _matched(tokens: Sequence[Token], text: str) -> list[Token] | None:
    """Give each character its token. A figure takes as few characters as let the rest match, as `*` does."""
    found: list[Token] = []
    place, figure = 0, None  # the last figure's place among the tokens, and where its text ends
    while place < len(tokens) or len(found) < len(text):
        token, done = tokens[place] if place < len(tokens) else None, len(found)
        is_edge = done in (0, len(text)) or text[done - 1] in (" ", NOTE_OPENS) or text[done] == NOTE_CLOSES
        if token and token.kind == "figure" and done < len(text):
            found.append(token)
            figure = place, done + 1
        elif token and token.text and text.startswith(token.text, done):
            found += [token] * len(token.text)
        elif not (token and (token.kind == "mark" or (token.text == " " and is_edge))):
            if figure is None or figure[1] >= len(text):
                return None
            place, figure = figure[0], (figure[0], figure[1] + 1)
            found[figure[1] - 1 :] = [tokens[place]]
        place += 1
    return found
