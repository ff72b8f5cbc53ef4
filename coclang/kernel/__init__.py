"""The numeric kernel: values as arrays, and every function and operator on them.

Importing a module below declares its functions in `FUNCTIONS`.
"""

from coclang.kernel import (
    aggregates,
    dates,
    distributions,
    lookups,
    operators,
    regression,
    reshaping,
    sequences,
    showing,
    texts,
)
from coclang.kernel.registry import FUNCTIONS, Function, Shape, Trait

__all__ = [
    "FUNCTIONS",
    "Function",
    "Shape",
    "Trait",
    "aggregates",
    "dates",
    "distributions",
    "lookups",
    "operators",
    "regression",
    "reshaping",
    "sequences",
    "showing",
    "texts",
]
