"""Cells that are headings and not inputs: years, ages and counters, typed or counted up.

A heading becomes a key, and a position that is worked out from headings alone is settled at once.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from coclang.base.formats import looks_like_years
from coclang.importing.formats import is_date, shows_amount
from coclang.importing.formulas import Call, Constant, Node, Ref, refs, single_cell, walk
from coclang.importing.workbook import Address, Stored, Workbook

Fixed = float | str

_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_COUNTING = frozenset({"+", "-", "IFERROR", "EDATE", "EOMONTH", "DATE", "YEAR", "MONTH", "DAY", "&", "TEXT"})
_USUAL_STEPS = (1, 3, 6, 12)
_OLDEST = 1_200  # months


def is_series(values: Sequence[Stored], are_dates: bool) -> bool:
    """Whether values run as headings do: dates or years in order, or a count of periods."""
    numbers = [value for value in values if type(value) is float and value.is_integer()]
    if len(numbers) != len(values) or len(numbers) < 2:
        return False
    steps = {after - before for before, after in pairwise(numbers)}
    if min(steps) <= 0 <= max(steps):
        return False
    if are_dates or (looks_like_years(numbers) and max(map(abs, steps)) <= 10):
        return True
    step = abs(min(steps))
    if len(numbers) < 3 or len(steps) > 1 or step not in _USUAL_STEPS:
        return False
    return all(number % step == 0 and abs(number) <= max(_OLDEST, len(numbers)) for number in numbers)


class Headings:
    def __init__(self, book: Workbook, trees: Mapping[Address, Node]) -> None:
        self._book, self._trees = book, trees
        self._values: dict[Address, Stored] = {}
        self._is_fixed: dict[Address, bool] = {}

    def value(self, cell: Address) -> Stored:
        """Return a cell's stored value or, if it has none, what a link or a counter in it comes to."""
        value = self._book.value(cell)
        if value is not None or cell not in self._trees:
            return value
        if cell not in self._values:
            self._values[cell] = None  # in case it is circular
            self._values[cell] = self._counted(self._trees[cell])
        return self._values[cell]

    def _counted(self, node: Node) -> Stored:
        match node:
            case Ref() if cell := single_cell(node):
                return self.value(cell)
            case Call("IFERROR", (tried, _)):
                return self._counted(tried)
            case Call("+" | "-" as name, (left, Constant(float(step)))):
                start = self._counted(left)
                return _OPERATORS[name](start, step) if type(start) is float else None
        return None

    def is_fixed(self, cell: Address) -> bool:
        """Whether no input of the workbook can change a cell."""
        if cell not in self._is_fixed:
            self._is_fixed[cell] = False  # in case it is circular
            self._is_fixed[cell] = self._rests_on_headings(cell)
        return self._is_fixed[cell]

    def _rests_on_headings(self, cell: Address) -> bool:
        if self.value(cell) is None:
            return False
        if not self._book.cells[cell].formula:
            return isinstance(self.value(cell), str) or self.is_in_series(cell)
        tree = self._trees.get(cell)
        if tree is None or any(isinstance(part, Call) and part.name not in _COUNTING for part in walk(tree)):
            return False
        return all(ref.area.size == 1 and self.is_fixed(ref.area.first) for ref in refs(tree))

    def is_in_series(self, cell: Address) -> bool:
        found = self._book.cells[cell]
        if shows_amount(found.format):
            return False
        for rows, columns in ((0, 1), (1, 0)):
            values = [self.value(cell.moved(rows * step, columns * step)) for step in range(-2, 3)]
            if any(is_series(values[start : start + 3], is_date(found)) for start in range(3)):
                return True
        return False

    def fixed(self, node: Node, cell: Address) -> Fixed | None:
        """Return the value of a part of a cell's formula, if it rests only on headings and on the layout."""
        match node:
            case Constant(value):
                return value if isinstance(value, str) else float(value or 0)
            case Ref():
                return self._fixed_cell(node)
            case Call("ROW" | "COLUMN" as name, () | (Ref(),) as arguments):
                at = arguments[0].area.first if arguments and isinstance(arguments[0], Ref) else cell
                return float(at.row + 1 if name == "ROW" else at.column + 1)
            case Call("ROWS" | "COLUMNS" as name, (Ref(area),)):
                return float(area.height if name == "ROWS" else area.width)
            case Call("COUNT" | "COUNTA" as name, (Ref(area),)):
                cells = [self._book.cells[address] for address in self._book.within(area)]
                if name == "COUNTA":
                    return float(len(cells))
                if all(found.value is not None for found in cells):
                    return float(sum(type(found.value) is float for found in cells))
            case Call("MATCH", (sought, Ref(area), *_)) if area.is_strip:
                wanted = self.fixed(sought, cell)
                for address in self._book.within(area) if wanted is not None else ():
                    if not self.is_fixed(address):
                        break
                    if str(self.value(address)).lower() == str(wanted).lower():
                        return float(address.row - area.top + address.column - area.left + 1)
            case Call(name, arguments) if name in (*_OPERATORS, "&", "NEGATE", "MIN", "MAX"):
                return _combined(name, [self.fixed(argument, cell) for argument in arguments])
        return None

    def _fixed_cell(self, ref: Ref) -> Fixed | None:
        cell = single_cell(ref)
        if cell is None or not self.is_fixed(cell):
            return None
        value = self.value(cell)
        # Text may be a choice that the user types. It is a heading where a filled formula follows it along.
        if isinstance(value, str):
            return value if ref.anchors[0] != ref.anchors[1] else None
        return value if isinstance(value, float) else None


def _combined(name: str, values: Sequence[Fixed | None]) -> Fixed | None:
    if None in values or not values:
        return None
    if name == "&":
        return "".join(f"{value:.15g}" if isinstance(value, float) else str(value) for value in values)
    numbers = [value for value in values if isinstance(value, float)]
    if len(numbers) != len(values) or (name == "/" and not numbers[1]):
        return None
    if name in _OPERATORS:
        return _OPERATORS[name](*numbers)
    return -numbers[0] if name == "NEGATE" else min(numbers) if name == "MIN" else max(numbers)
