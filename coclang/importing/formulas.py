"""An Excel formula as a tree, and what can be told from the tree alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import field, replace

from coclang.base.collecting import preorder
from coclang.base.frozen import frozen
from coclang.importing.workbook import Address, Range

ARITHMETIC = ("+", "-", "*", "/", "^")
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")

# The functions that take all their arguments whole, and those that take only some, with the places of those.
AGGREGATES = frozenset(
    {
        *(
            "SUM",
            "AVERAGE",
            "MIN",
            "MAX",
            "MEDIAN",
            "PRODUCT",
            "COUNT",
            "COUNTA",
            "COUNTBLANK",
            "GEOMEAN",
            "SUMSQ",
        ),
        *("STDEV", "STDEVP", "VAR", "VARP", "SUMPRODUCT", "AND", "OR"),
        *("SLOPE", "INTERCEPT", "RSQ", "CORREL", "COVAR", "COVARIANCE.S", "STEYX"),
    }
)
_WHOLE_ARGUMENTS = {
    **dict.fromkeys(("IRR", "PERCENTILE", "QUARTILE", "TRIMMEAN", "LARGE", "SMALL", "INDEX", "FILTER"), (0,)),
    **dict.fromkeys(("FIND ROW", "FORECAST", "XNPV"), (1, 2)),
    **dict.fromkeys(("MATCH", "RANK"), (1,)),
    "XIRR": (0, 1),
}


class Untranslatable(Exception):
    """A formula cannot be said in coclang. The message completes "It is not translated because"."""


@frozen(slots=True)
class Constant:
    value: float | str | bool | None  # None for an argument that is left out
    is_percent: bool = field(default=False, compare=False)


@frozen(slots=True)
class Ref:
    area: Range
    # Whether a `$` holds the top, left, bottom and right.
    anchors: tuple[bool, ...] = field(default=(False,) * 4, compare=False)

    @classmethod
    def to(cls, cell: Address) -> Ref:
        return cls(Range(cell.sheet, cell.row, cell.column, cell.row, cell.column))


@frozen(slots=True)
class Call:
    """A function, an operator, `NEGATE`, or `ARRAY` for constants in braces.

    Two more stand for whole families: `FIND ROW` (sought, keys, results, is_exact) for the lookups, and
    `WHERE` (values, conditions...) for the argument of `SUMIFS` and its like.
    """

    name: str
    arguments: tuple[Node, ...]


Node = Constant | Ref | Call


def call(name: str, *arguments: Node | float | str) -> Call:
    return Call(name, tuple(part if isinstance(part, Node) else _constant(part) for part in arguments))


def _constant(value: float | str) -> Constant:
    return Constant(value if isinstance(value, str | bool) else float(value))


def walk(node: Node) -> Iterator[Node]:
    return preorder(node, lambda part: part.arguments if isinstance(part, Call) else ())


def depth(node: Node) -> int:
    return 1 + max([depth(part) for part in node.arguments], default=0) if isinstance(node, Call) else 0


def refs(node: Node) -> list[Ref]:
    return [part for part in walk(node) if isinstance(part, Ref)]


def single_cell(node: Node) -> Address | None:
    return node.area.first if isinstance(node, Ref) and node.area.size == 1 else None


def takes_whole(name: str, place: int) -> bool:
    """Whether a function takes a range whole at this place among its arguments, and not a cell at a time."""
    return name in AGGREGATES or place in _WHOLE_ARGUMENTS.get(name, ()) or (name == "NPV" and place > 0)


def with_arrays(node: Node, change: Callable[[Ref | Call], Node]) -> Node:
    """Return a formula with each range or array that it works on a cell at a time changed."""
    if isinstance(node, Ref):
        return change(node) if node.area.size > 1 else node
    if isinstance(node, Constant):
        return node
    if node.name == "ARRAY":
        return change(node)
    parts = enumerate(node.arguments)
    return Call(
        node.name,
        tuple(part if takes_whole(node.name, at) else with_arrays(part, change) for at, part in parts),
    )


def arrays_in(node: Node) -> list[Ref | Call]:
    found: list[Ref | Call] = []

    def note(array: Ref | Call) -> Node:
        found.append(array)
        return array

    with_arrays(node, note)
    return found


def element(node: Node, row: int, column: int) -> Node:
    """Return the formula of one cell of an array's result. A single row or column is repeated, as in Excel."""

    def pick(array: Ref | Call) -> Node:
        if isinstance(array, Call):
            if max(row, column) >= len(array.arguments):
                raise Untranslatable("its arrays differ in size")
            return array.arguments[max(row, column)]
        area = array.area
        cell = area.first.moved(row if area.height > 1 else 0, column if area.width > 1 else 0)
        if not area.holds(cell):
            raise Untranslatable("its ranges differ in size")
        return Ref.to(cell)

    return with_arrays(node, pick)


def shifted(node: Node, rows: int, columns: int) -> Node:
    """Return a formula as it would be if it were filled so far down and across."""
    if isinstance(node, Call):
        return Call(node.name, tuple(shifted(part, rows, columns) for part in node.arguments))
    if isinstance(node, Constant):
        return node
    steps = zip(node.area[1:], node.anchors, (rows, columns, rows, columns), strict=True)
    top, left, bottom, right = (edge if is_held else edge + step for edge, is_held, step in steps)
    area = Range(node.area.sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))
    return replace(node, area=area)


def are_alike(first: Node, second: Node, rows: int, columns: int, exactly: bool = False) -> bool:
    """Whether the second is the first, filled so far down and across.

    A reference may stay put without a `$`, as in a workbook that a program wrote. Unless `exactly`, numbers may differ.
    """
    if isinstance(first, Call):
        return (
            isinstance(second, Call)
            and first.name == second.name
            and len(first.arguments) == len(second.arguments)
            and all(
                are_alike(one, other, rows, columns, exactly)
                for one, other in zip(first.arguments, second.arguments, strict=True)
            )
        )
    if isinstance(first, Ref):
        if not isinstance(second, Ref):
            return False
        one, other = first.area, second.area
        return (
            one.sheet == other.sheet
            and other.top - one.top in (0, rows)
            and other.bottom - one.bottom in (0, rows)
            and other.left - one.left in (0, columns)
            and other.right - one.right in (0, columns)
        )
    return first == second or (
        not exactly and isinstance(second, Constant) and type(first.value) is type(second.value) is float
    )
