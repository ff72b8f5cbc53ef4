"""Text that is safe to print, and colour where it is wanted."""

import os
from typing import TextIO

from coclang.base.escaping import UNPRINTABLE

_STYLES = {
    "bold": "1",
    "dim": "2",
    "red": "1;31",
    "green": "32",
    "yellow": "1;33",
    "blue": "34",
    "cyan": "36",
}


def printable(text: str) -> str:
    """Replace the characters that would let a filing repaint or reorder what a reviewer sees."""
    return UNPRINTABLE.sub("\ufffd", text)


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text


def wants_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
