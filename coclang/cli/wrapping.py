"""Styled text wrapped to a terminal."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TextIO

from coclang.base.frozen import frozen
from coclang.base.terminal import paint, printable, wants_color

Piece = tuple[str, str]  # text, and its style or none

_WIDEST = 120
_LEAST_ROOM = 40  # however deep the indent


@frozen
class Layout:
    width: int = 100
    color: bool = False

    @classmethod
    def of(cls, stream: TextIO) -> Layout:
        """Return the layout for a stream. Output that is piped is the same on every terminal."""
        width = min(shutil.get_terminal_size().columns, _WIDEST) if stream.isatty() else cls.width
        return cls(width, wants_color(stream))

    def wrapped(
        self, pieces: Sequence[Piece], lead: Piece = ("", ""), hang: str | None = None
    ) -> Iterator[str]:
        """Wrap pieces, with a space between them. `lead` begins the first line, and `hang` (else blanks) the others."""
        room = max(self.width - len(lead[0]), _LEAST_ROOM)
        lines: list[list[Piece]] = [[]]
        used = 0
        for word, style in ((word, style) for text, style in pieces for word in printable(text).split()):
            if lines[-1] and used + len(word) > room:
                lines.append([])
                used = 0
            lines[-1].append((word, style))
            used += len(word) + 1
        for line in lines:
            runs = groupby(line, lambda piece: piece[1])
            text = " ".join(self._painted(" ".join(word for word, _ in run), style) for style, run in runs)
            yield (self._painted(*lead) + text).rstrip()
            lead = (" " * len(lead[0]) if hang is None else hang, lead[1])

    def _painted(self, text: str, style: str) -> str:
        return paint(text, style, self.color) if style and text.strip() else text


PLAIN = Layout()
