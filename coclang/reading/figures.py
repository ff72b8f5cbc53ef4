"""`Figure`, the one place where a value becomes text."""

from __future__ import annotations

from dataclasses import field, replace

from coclang.base.formats import (
    MINUS,
    decimals_needed,
    decimals_of,
    format_kind,
    format_showing,
    format_value,
    number_format,
)
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import close, round_to
from coclang.graph.formulas import literal_value
from coclang.graph.model import Node
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import MISSING, Value
from coclang.reading.typography import readable

COEFFICIENT = "0.0000"  # the format of a regression's coefficients
_DIGITS = 6
_MOST_CELLS = 4
_MOST_CHARACTERS = 60
_LONGEST_LIST = 12  # that can stand as one figure


@frozen(eq=False)
class Row:
    """One row of a table, which is found in any other column by its key."""

    rows: Rows
    place: int

    @property
    def key(self) -> str:
        """Its key as JSON spells it."""
        return self.rows.labels[self.place]

    @property
    def spelled(self) -> str:
        """Its key as a filing would type it."""
        return self.rows.spelled(self.place)

    @property
    def name(self) -> str:
        """Its key for a sentence."""
        return self.spelled.replace('"', "")

    def place_in(self, value: Value) -> int | None:
        if value.rows is None:
            return None
        place = int(value.rows.positions_of(self.rows.step(self.place))[0])
        return None if place == NOWHERE else place


@frozen(slots=True)
class Figure:
    """A value as it is printed. It keeps the node and row that it came from, so that a later pass can trace it."""

    text: str
    node: str = ""  # none for a number typed inside a formula, or a part of one
    key: str | None = None  # its row's, as JSON spells it
    # Left out of `repr`, on which laid-out pages are cached, since digits that do not print change no page.
    item: Scalar = field(default=None, repr=False, compare=False)
    format: str | None = field(default=None, repr=False, compare=False)
    # Of a confidential figure, whose `text` is only a stand-in: what its box holds, or "" in the public version.
    secret: str | None = None

    def __str__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        return bool(self.text)

    @classmethod
    def of_item(
        cls, item: Scalar, pattern: str | None = None, node: str = "", key: str | None = None
    ) -> Figure:
        """Print one number, date, condition or text as a page does."""
        text = readable(item) if isinstance(item, str) else format_value(item, pattern)
        return cls(text, node, key, item, pattern)

    @classmethod
    def of(cls, value: Value, node: str = "", pattern: str | None = None) -> Figure:
        """Print a single value or a short list as a page does. A column gives the empty figure."""
        if is_single(value):
            return cls.of_item(value.item, pattern or value.display, node)
        return cls.of_all(value, node, pattern) if is_figure(value) else cls("", node)

    @classmethod
    def of_row(cls, column: Value, place: int, node: str = "", pattern: str | None = None) -> Figure:
        """Print one cell of a column. Pass the `pattern` when printing many, since finding it reads every cell."""
        key = column.rows.labels[place] if column.rows else None
        return cls.of_item(column.item_at(place), pattern or column.display, node, key)

    @classmethod
    def of_all(cls, value: Value, node: str = "", pattern: str | None = None) -> Figure:
        """Print every cell that has a value, as a list in a sentence."""
        pattern = pattern or value.display
        texts = [cls.of_item(item, pattern).text for item in value.items() if item is not None]
        mark = ";" if len(texts) > 2 and any(", " in text for text in texts) else ","
        last = f"{mark} and " if any(", " in text for text in texts) else " and "
        return cls(last.join(filter(None, (f"{mark} ".join(texts[:-1]), *texts[-1:]))), node, format=pattern)

    @classmethod
    def brief(cls, value: Value, node: str = "") -> Figure:
        """Print a value in a filing's notation, with a long column cut to a few cells."""
        return cls(_in_notation(value, is_precise=False), node)

    @classmethod
    def precise(cls, value: Value, node: str = "") -> Figure:
        """Print as `brief` does, with the digits that are carried forward, so that a reader can redo the arithmetic."""
        return cls(_in_notation(value, is_precise=True), node)

    @classmethod
    def of_change(
        cls, amount: float, kind: Kind, decimals: int, node: str = "", is_signed: bool = True
    ) -> Figure:
        """Print a signed change to `decimals` places in base units. A percentage's is in points, without the word."""
        size = abs(amount)
        if kind is Kind.PERCENT:
            size, kind, decimals = size * 100, Kind.PLAIN, decimals - 2
        text = format_value(size, number_format(kind, decimals))
        return cls(
            f"{MINUS if amount < 0 else '+'}{text}" if is_signed and text.strip("$0.") else text,
            node,
            item=amount,
        )

    def worded(self, text: str) -> Figure:
        """Return the same figure in other words, such as "an increase of 2%"."""
        return replace(self, text=text)


def cell(value: Value, row: Row | None) -> Value:
    """Return a column's cell as a single value. Without a row or a column, return the value as it was."""
    if row is None or value.rows is None:
        return value
    place = row.place_in(value)
    if place is None or not value.kept[0, place]:
        return MISSING
    cells = value.cells[:1, place : place + 1]
    return Value(cells, value.kind, None, None, None, value.format, value.in_percents, value.unknowns)


def is_single(value: Value) -> bool:
    return value.rows is None and not value.columns


def is_figure(value: Value) -> bool:
    """Whether it is a single value or a short list, which can stand on one line."""
    rows = value.rows
    return is_single(value) or (rows is not None and rows.is_list and 0 < len(rows) <= _LONGEST_LIST)


def is_cut_short(value: Value) -> bool:
    """Whether `Figure.brief` leaves out some of its cells."""
    return len(value.positions) > _MOST_CELLS


def is_shown_whole(number: float, pattern: str) -> bool:
    """Whether a format hides none of a number's digits."""
    return bool(close(round_to(number, 10.0 ** -decimals_of(pattern, number)), number))


def rounding_step(node: Node) -> Value | None:
    """Return the step that a line is rounded to, if it is."""
    return literal_value(node.round_to) if node.round_to else None


def _in_notation(value: Value, is_precise: bool) -> str:
    if value.columns:
        return f"[{', '.join(_in_notation(column, is_precise) for _, column in value.columns)}]"
    pattern = "yyyy-mm-dd" if value.kind is Kind.DATE else value.display
    places = value.positions
    is_long = is_cut_short(value)
    texts = [
        _item_in_notation(value.item_at(place), pattern, is_precise)
        for place in ([*places[:2], places[-1]] if is_long else places)
    ]
    if value.rows is None:
        return texts[0]
    return f"[{texts[0]}, {texts[1]}, … {texts[2]}]" if is_long else f"[{', '.join(texts)}]"


def _item_in_notation(item: Scalar, pattern: str | None, is_precise: bool) -> str:
    if isinstance(item, str):
        text = " ".join(item.split())
        return f'"{text}"' if len(text) <= _MOST_CHARACTERS else f'"{text[:_MOST_CHARACTERS]}…"'
    if item is None or isinstance(item, bool):
        return "missing" if item is None else str(item).lower()
    if is_precise and pattern and isinstance(item, float):
        pattern = _precise_format(item, pattern)
    return format_value(item, pattern)


def _precise_format(number: float, pattern: str) -> str:
    """Return a plain format with the decimals of `pattern`, or with more if those would hide some of the number."""
    kind, decimals = format_kind(pattern), max(decimals_of(pattern, number), 0)
    if not is_shown_whole(number, pattern):
        exponent = int(f"{number:e}".partition("e")[2])
        decimals = max(decimals, decimals_needed(number, max(_DIGITS - 1 - exponent, decimals + 2)))
        decimals = max(decimals, 2) if kind is Kind.MONEY else decimals  # $4,915.90, and not $4,915.9
    return format_showing(kind, decimals, grouped="," in pattern)
