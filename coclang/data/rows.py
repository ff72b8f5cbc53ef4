"""What a row looks like on its own: figures, names, a note, or the small print under a header."""

import re
from collections.abc import Sequence
from itertools import pairwise

from coclang.base.formats import looks_like_years
from coclang.data.cells import is_figure, is_label, is_missing
from coclang.data.grid import Row
from coclang.data.numbers import possible_marks

_NOTE = re.compile(
    r"(data )?(sources?|notes?|footnotes?) ?\d* ?:|©|copyright\b|#( |$|[a-z]{3})|```|[-=_]{4}", re.IGNORECASE
)
_CAPTION = re.compile(
    r"[*†‡]|[(\[]\w{1,2}[)\]]|\d\d?[.)]? [a-z]{4}|(sources?|notes?|footnotes?)$"
    r"|(data )?(as of|(last )?updated|generated|exported|downloaded|prepared|printed|created|end of)\b",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(in )?(%|percent|pct|\$|(\$ ?)?(000s|thousands|millions|billions)|\$ ?(000|m|mm|bn))"
    r"|[(\[](%|\$|(in )?[a-z]{1,9}|\$ ?[a-z]{1,9}|\$?000s?)[)\]]",
    re.IGNORECASE,
)
_COLUMN_NUMBER = re.compile(
    r"(?:[(\[](?P<bracketed>\d\d?|[a-z])[)\]]|col\. ?\(?(?P<named>\d\d?|[a-z])\)?)(?:\s*=.*)?",
    re.IGNORECASE | re.ASCII | re.DOTALL,
)


def filled(row: Row) -> int:
    return len(row) - row.count("")


def first(row: Row) -> str:
    return next(filter(None, row))


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def has_figure(row: Row) -> bool:
    return any(map(is_figure, filter(None, row)))


def is_names(row: Row) -> bool:
    return all(map(is_label, filter(None, row)))


def is_note(row: Row) -> bool:
    """Whether a row is certainly not data: `Source: ...`, a `#` comment, or a line of dashes."""
    start = first(row)
    return _NOTE.match(start) is not None and not (start[0] in "#-=_" and has_figure(row))


def is_caption(row: Row) -> bool:
    """Whether a row begins as footnotes and datelines do, though a company's name might too."""
    return _CAPTION.match(first(row)) is not None


def is_prose(row: Row) -> bool:
    return sum(word.islower() for word in " ".join(row).split()) >= 2


def is_preamble(row: Row) -> bool:
    return is_note(row) or first(row).endswith(":") or is_small_print(row)


def is_small_print(row: Row) -> bool:
    """Whether a row holds units, or an exhibit's `(1) (2) (3)`, which would read as negative numbers."""
    cells = [text for text in row if text]
    if _are_column_numbers(cells):
        return True
    units = [text for text in cells if not is_missing(text)]
    if not units:
        return len(cells) > 1 and not row[0] and set(cells) == {"-"}  # the mark for a column with no unit
    return all(map(_UNIT.fullmatch, units))


def _are_column_numbers(cells: Row) -> bool:
    """Whether cells count up from any start, as `(3) (4)`, `[A] [B]` and `(2) (3) = (1) x (2)` do."""
    numbers = []
    for text in cells:
        if not (match := _COLUMN_NUMBER.fullmatch(text)):
            return False
        mark = match["bracketed"] or match["named"]
        numbers.append(int(mark) if mark.isdecimal() else ord(mark))
    return len(numbers) > 1 and all(later == earlier + 1 for earlier, later in pairwise(numbers))


def could_be_data(header: Row) -> bool:
    """Whether a row is a name and then figures, other than the years or ages that head a wide table."""
    cells = [text for text in header[1:] if text]
    if not cells or not all(possible_marks(text) for text in cells):
        return False
    numbers = [int(text) for text in cells if text.isdecimal()]
    if len(numbers) < len(cells):
        return len(cells) < 3
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    is_ordered = len(numbers) > 2 and (min(steps) > 0 or max(steps) < 0)
    return not (is_ordered or looks_like_years(numbers) or numbers == [12, 24])


def is_periods(cells: Sequence[str]) -> bool:
    """Whether cells are years, or ages in even steps, as across the top of a triangle."""
    numbers = [int(text) for text in cells if text.isdecimal() and len(text) < 5]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(steps) == 1 and 0 not in steps and len(numbers) == sum(map(is_figure, cells))
