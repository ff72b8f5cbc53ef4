"""Words typed in Word as the prose of a filing, in which the figures that they repeat stay live."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from coclang.base.matching import words_in
from coclang.document.prose_source import escaped
from coclang.graph.documents import typed_figures
from coclang.output.docx.reading import BOLD, ITALIC, NOTE_CLOSES, NOTE_OPENS, WordPassage

_MARKS = {ITALIC: "*", BOLD: "**", ITALIC | BOLD: "***"}
_NUMBER = re.compile(
    r"\d|\b(zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|twenty|thirty|forty"
    r"|fifty|sixty|seventy|eighty|ninety|hundred|half|percent)\b",
    re.IGNORECASE,
)


def has_number(text: str) -> bool:
    return bool(_NUMBER.search(text))


@dataclass
class TypedText:
    """Some of a passage as Markdown."""

    markdown: str = ""
    rest: str = ""  # its words without those that stay live
    live: list[str] = field(default_factory=list)  # as they print

    @classmethod
    def of(cls, passage: WordPassage, where: slice, figures: Mapping[str, str], around: int = 0) -> TypedText:
        """`figures` is the source of each printed figure, and `around` the lettering of the words beside these."""
        text, lettering = passage.text[where], passage.lettering[where] or bytes(len(passage.text[where]))
        typed, position = cls(), 0
        pieces: list[tuple[int, str, str]] = []  # the lettering, the space before and the source of each word
        for word in words_in(text, figures):
            if word[0] in figures:
                typed.live.append(word[0])
            else:
                typed.rest += text[position : word.end()]
            source = (
                figures.get(word[0]) or {NOTE_OPENS: "^[", NOTE_CLOSES: "]"}.get(word[0]) or escaped(word[0])
            )
            flags = lettering[word.start()] & (ITALIC | BOLD) & ~around
            pieces.append((flags, text[position : word.start()], source))
            position = word.end()
        for flags, run in groupby(pieces, lambda piece: piece[0]):
            (_, space, first), *others = run
            mark = _MARKS.get(flags, "")
            typed.markdown += f"{space}{mark}{first}{''.join(gap + word for _, gap, word in others)}{mark}"
        typed.markdown += text[position:]
        return typed

    @property
    def fixed(self) -> list[str]:
        """The figures in it that will not follow the filing."""
        return [found[0].rstrip(",") for found in typed_figures(self.rest)]
