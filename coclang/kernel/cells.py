"""Every cell is one 64-bit float, so that one piece of array code serves every kind of value.

Missing is NaN, a condition is 0 or 1, a date is its ordinal, and a text is its place in a table of all texts seen.
"""

import math
from collections.abc import Iterable
from datetime import date

import numpy as np
from numpy.typing import NDArray

from coclang.base.formats import full_digits
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import Floats

Mask = NDArray[np.bool_]
Positions = NDArray[np.int64]

_codes: dict[str, float] = {}
_texts: list[str] = []


def encode(item: Scalar) -> float:
    if item is None:
        return math.nan
    if isinstance(item, str):
        if item not in _codes:
            _codes[item] = float(len(_texts))
            _texts.append(item)
        return _codes[item]
    return float(item.toordinal() if isinstance(item, date) else item)


def encode_all(items: Iterable[Scalar]) -> Floats:
    return np.array([item if type(item) is float else encode(item) for item in items], dtype=np.float64)


def decode(cell: float, kind: Kind) -> Scalar:
    if math.isnan(cell):
        return None
    if kind is Kind.TEXT:
        return _texts[int(cell)]
    if kind is Kind.DATE:
        return date.fromordinal(int(cell))
    return bool(cell) if kind is Kind.CONDITION else float(cell) + 0.0


def kind_of(item: Scalar) -> Kind:
    if isinstance(item, bool):
        return Kind.CONDITION
    if isinstance(item, str):
        return Kind.TEXT
    return Kind.DATE if isinstance(item, date) else Kind.PLAIN


def as_numbers(text_cells: Floats) -> Floats:
    """Return the numbers that texts such as "0005" spell, and missing for the rest."""
    codes, inverse = np.unique(text_cells, return_inverse=True)
    texts = ["" if math.isnan(code) else _texts[int(code)] for code in codes]
    numbers = [
        float(text) if text.removeprefix("-").replace(".", "", 1).isdecimal() else math.nan for text in texts
    ]
    return np.array(numbers, dtype=np.float64)[inverse].reshape(text_cells.shape)


def spell(cell: float, kind: Kind, digits: int = 10) -> str:
    """Return a cell as it would be typed in a filing."""
    item = decode(cell, kind)
    if isinstance(item, float):
        return full_digits(item, kind, digits)
    if isinstance(item, str):
        return f'"{item}"'
    return "missing" if item is None else str(item).lower()
