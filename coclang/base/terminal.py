"""Text that is safe to print, and color where it is wanted."""

import os
import sys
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
_VIRTUAL_TERMINAL = 0x4  # Windows's ENABLE_VIRTUAL_TERMINAL_PROCESSING


def printable(text: str) -> str:
    """Replace the characters that would let a filing repaint or reorder what a reviewer sees."""
    return UNPRINTABLE.sub("\ufffd", text)


def paint(text: str, style: str, color: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if color else text


def wants_color(stream: TextIO) -> bool:
    is_wanted = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return is_wanted and _turn_on_color(stream)


def _turn_on_color(stream: TextIO) -> bool:
    """Ask Windows's console to act on color codes, which the classic one prints, and return whether it will."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        console, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        is_console = console.GetConsoleMode(handle, ctypes.byref(mode))
        return bool(is_console and console.SetConsoleMode(handle, mode.value | _VIRTUAL_TERMINAL))
    return True
