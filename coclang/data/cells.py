"""What one cell's text can be taken for, before its column is considered."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from coclang.data.dates import is_date_shape
from coclang.data.numbers import LONGEST_FIGURE, Spelling, possible_marks

# No file can hold this text, since `tidy` removes the first character.
NO_RESULT = "\u200ba formula"

_SHAPE = str.maketrans("12345678", "99999999")
_INVISIBLE = re.compile("[\0\xad\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_MISSING = re.compile(
    r"|n/a|n\.a\.?|#n/a.*|null|nan|<na>|\.{1,3}|…|[-\u2010-\u2015\u2212]{1,3}", re.IGNORECASE
)
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|REF!|VALUE!|NUM!|NULL!|NAME\?|SPILL!|CALC!|##+)|Err:\d+")

# These may be names, too: NA is a ticker, and NM and ND are states.
MISSING_UNLESS_KEY = frozenset({"NA", "NMF"})
MISSING_AMONG_FIGURES = MISSING_UNLESS_KEY | {"NM", "N/M", "N.M.", "ND", "NONE"}


class StoredNumber(str):
    """A workbook's number. Its text is Python's, whatever decimal mark the text cells around it use."""

    spelling: Spelling


Shape = str | Spelling


def tidy(text: str) -> str:
    """Remove from text the differences that cannot be seen."""
    if text.isascii() and "\0" not in text:
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def shapes_of(cells: Sequence[str], may_be_stored: bool) -> Sequence[Shape]:
    shapes = "\0".join(cells).translate(_SHAPE).split("\0") if cells else []
    if not may_be_stored:
        return shapes
    pairs = zip(cells, shapes, strict=True)
    return [cell.spelling if isinstance(cell, StoredNumber) else shape for cell, shape in pairs]


def is_missing(text: str, words: frozenset[str] = MISSING_AMONG_FIGURES) -> bool:
    return _MISSING.fullmatch(text) is not None or text.upper() in words


def is_spreadsheet_error(text: str) -> bool:
    return _SPREADSHEET_ERROR.fullmatch(text) is not None


def is_figure(text: str) -> bool:
    """Whether text is a number or a date, however it is written."""
    if len(text) > LONGEST_FIGURE:
        return False
    shape = text.translate(_SHAPE)
    return bool(possible_marks(shape)) or is_date_shape(shape) or text == NO_RESULT


def is_label(text: str) -> bool:
    """Whether text is words, and not a figure, a mistyped one such as `98O`, or a mark in place of one."""
    if is_missing(text) or is_figure(text) or is_spreadsheet_error(text):
        return False
    return not re.fullmatch(r"[-+($]*\d[\d.,Ool]*[%)]*[^\s\d]?", text[:LONGEST_FIGURE])


def quoted(text: str) -> str:
    """Quote a cell's text, cut short enough for a message."""
    line = " ".join(text[:200].split())
    return f'"{line}"' if len(line) <= 60 else f'"{line[:57]}..."'
