"""Rewriting a formula so that it names just the cells that it reads, in as few kinds of function as may be.

`OFFSET`, `INDIRECT` and `INDEX` become references, the lookups become `FIND ROW`, and `SUMIFS` and its like become
aggregates of a `WHERE`. What is left of an array formula is the formula of one cell.
"""

import re
from dataclasses import replace

from coclang.data.numbers import LONGEST_FIGURE
from coclang.importing.formulas import (
    Call,
    Constant,
    Node,
    Ref,
    Untranslatable,
    call,
    element,
    with_arrays,
)
from coclang.importing.headings import Headings
from coclang.importing.parsing import Parser
from coclang.importing.workbook import Address, Range, Workbook

_MOST_CHOICES = 40
_LAST_ROW = 2**20
_CRITERION = re.compile(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)
_NUMBER = re.compile(r"\s*([-+]?)\$?((?:\d{1,3}(?:,\d{3})+|\d+)?(?:\.\d*)?(?:[eE][-+]?\d{1,2})?)(%?)\s*")
_US_DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})")
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")
_VOLATILE = {
    **dict.fromkeys(("RAND", "RANDBETWEEN", "RANDARRAY"), "it uses random numbers"),
    **dict.fromkeys(("TODAY", "NOW"), "it uses today's date"),
    "GETPIVOTDATA": "it reads a pivot table",
}


def as_number(text: str) -> float | None:
    """Return the number that Excel makes of a text in arithmetic, if any."""
    found = _NUMBER.fullmatch(text) if len(text) <= LONGEST_FIGURE else None
    if not found or not re.match(r"\.?\d", found[2]):
        return None
    return float(found[1] + found[2].replace(",", "")) / (100 if found[3] else 1)


def _area(node: Node) -> Range:
    if not isinstance(node, Ref):
        raise Untranslatable("it looks in a range that is itself calculated")
    return node.area


def _is_stated(node: Node) -> bool:
    return node != Constant(None)


class Resolver:
    def __init__(self, book: Workbook, parser: Parser, headings: Headings, cell: Address) -> None:
        self._book, self._parser, self._headings, self._cell = book, parser, headings, cell

    def resolve(self, tree: Node) -> Node:
        formula, cell = self._book.cells[self._cell].formula, self._cell
        tree = self._rewritten(tree)
        if formula and formula.is_array:
            row, column = cell.row - formula.origin.row, cell.column - formula.origin.column
            if isinstance(tree, Call) and tree.name == "TRANSPOSE" and tree.arguments:
                return element(tree.arguments[0], column, row)
            return element(tree, row, column)
        return with_arrays(tree, self._intersected)

    def _intersected(self, array: Ref | Call) -> Node:
        """Return the cell of a range that is in line with the formula, which Excel takes where one is wanted."""
        if isinstance(array, Call):
            return element(array, 0, 0)
        area = array.area
        row = self._cell.row if area.height > 1 else area.top
        cell = Address(area.sheet, row, self._cell.column if area.width > 1 else area.left)
        if not area.holds(cell):
            raise Untranslatable("it has a range where one value is wanted")
        return Ref.to(cell)

    def _whole_number(self, node: Node) -> int | None:
        value = self._headings.fixed(node, self._cell)
        return int(value) if isinstance(value, float) and abs(value) <= _LAST_ROW else None

    def _rewritten(self, node: Node) -> Node:
        if not isinstance(node, Call):
            return node
        if node.name in _VOLATILE:
            raise Untranslatable(_VOLATILE[node.name])
        return self._simplest(Call(node.name, tuple(map(self._rewritten, node.arguments))))

    def _simplest(self, node: Call) -> Node:
        match node.name, node.arguments:
            case "TRUE" | "FALSE", ():
                return Constant(node.name == "TRUE")
            case "ROW" | "COLUMN" | "ROWS" | "COLUMNS", _ if (number := self._whole_number(node)) is not None:
                return Constant(float(number))
            case ":", (Ref(start), Ref(end)):
                return Ref(Range.around(start.first, start.last, end.first, end.last))
            case "SINGLE", (Ref() as ref,):
                return self._intersected(ref)
            case "ANCHORARRAY", (Ref(area),):
                return self._spill(area.first)
            case "INDIRECT", (text,):
                return self._indirect(text)
            case "OFFSET", (Ref(area), rows, columns, *size):
                return self._offset(area, rows, columns, size)
            case "INDEX", (Ref(area), first, *second):
                return self._index(area, first, second[0] if second else Constant(None))
            case "INDEX", (Call("ARRAY", items), position):
                return call("CHOOSE", position, *items)
            case "VLOOKUP" | "HLOOKUP", (sought, table, position, *mode):
                return self._table_lookup(node.name, sought, _area(table), position, mode)
            case "LOOKUP", (sought, keys, results):
                return call("FIND ROW", sought, keys, results, False)
            case "LOOKUP", (sought, Ref(area)):
                name = "HLOOKUP" if area.width > area.height else "VLOOKUP"
                return self._table_lookup(
                    name, sought, area, Constant(float(min(area.width, area.height))), []
                )
            case "XLOOKUP", (sought, keys, results, *options):
                return self._xlookup(sought, keys, results, [*options, *[Constant(None)] * 3])
            case "SUMIF" | "AVERAGEIF", (tested, criterion, *values):
                return _filtered(
                    node.name[:-2], _same_size(values[0], tested) if values else tested, [tested, criterion]
                )
            case "SUMIFS" | "AVERAGEIFS" | "MINIFS" | "MAXIFS", (values, *tests):
                return _filtered(node.name[:-3], values, tests)
            case "COUNTIF" | "COUNTIFS", tests:
                return _filtered("SUM", Constant(1.0), list(tests))
            case "FILTER", (values, condition):
                return call("WHERE", values, condition)
            case "SUBTOTAL", (Constant(float(code)), *ranges) if 1 <= code % 100 <= len(_SUBTOTALS):
                parts = [part for ref in ranges for part in self._counted_by_subtotal(_area(ref), code > 100)]
                return call(_SUBTOTALS[int(code % 100) - 1], *parts)
            case "IFS", (condition, value, *others):
                return call(
                    "IF", condition, value, self._simplest(call("IFS", *others)) if others else call("NA")
                )
            case "SWITCH", (subject, wanted, value, *others):
                rest = self._simplest(call("SWITCH", subject, *others)) if len(others) > 1 else None
                return call(
                    "IF", call("=", subject, wanted), value, rest or (others[0] if others else call("NA"))
                )
        return node

    def _spill(self, anchor: Address) -> Ref:
        formula = self._book.cells[anchor].formula if anchor in self._book.cells else None

        def extent(rows: int, columns: int) -> int:
            steps = 0
            while formula and (
                cell := self._book.cells.get(anchor.moved(rows * (steps + 1), columns * (steps + 1)))
            ):
                if cell.formula is not formula:
                    break
                steps += 1
            return steps

        return Ref(Range.around(anchor, anchor.moved(extent(1, 0), extent(0, 1))))

    def _indirect(self, text: Node) -> Node:
        written = self._headings.fixed(text, self._cell)
        found = self._parser.parse(written, self._cell) if isinstance(written, str) else None
        if not isinstance(found, Ref):
            raise Untranslatable("an input decides which cell its INDIRECT reads")
        return found

    def _offset(self, area: Range, rows: Node, columns: Node, size: list[Node]) -> Node:
        down, across = self._whole_number(rows), self._whole_number(columns)
        stated = zip([*size, Constant(None), Constant(None)], (area.height, area.width), strict=False)
        height, width = (self._whole_number(node) if _is_stated(node) else usual for node, usual in stated)
        if down is not None and across is not None and height and width:
            corner = area.first.moved(down, across)
            far = corner.moved(height - (1 if height > 0 else -1), width - (1 if width > 0 else -1))
            found = Range.around(corner, far)
            if min(found.top, found.left) >= 0:
                return Ref(found)
        if height == width == 1 and (down is None) != (across is None):
            # An input picks one of the cells that run on from the start, as a choice of scenario does.
            start, step = area.first.moved(down or 0, across or 0), (1, 0) if down is None else (0, 1)
            cells = [start.moved(*step)]
            while cells[-1].moved(*step) in self._book.cells and cells[-1].moved(*step) != self._cell:
                cells.append(cells[-1].moved(*step))
            position = rows if down is None else columns
            if type(self._book.value(start)) is float and start != self._cell:
                return call("INDEX", Ref(Range.around(start, *cells)), call("+", position, 1))
            return call("INDEX", Ref(Range.around(*cells)), position)
        raise Untranslatable("an input decides which cells its OFFSET reads")

    def _index(self, area: Range, row: Node, column: Node) -> Node:
        if area.height == 1 and not _is_stated(column):
            row, column = column, row
        if area.width > 1 and area.height > 1:
            across, down = self._whole_number(column), self._whole_number(row)
            if across and 0 < across <= area.width:
                return self._index(area.column(across - 1), row, Constant(None))
            if down and 0 < down <= area.height:
                return self._index(area.row(down - 1), Constant(None), column)
            if down == 0 or across == 0:
                raise Untranslatable("an input decides which cells its INDEX reads")
            return _choice(
                column, [self._index(area.column(at), row, Constant(None)) for at in range(area.width)]
            )
        position = row if area.width == 1 else column
        match position:
            case Call("MATCH", (sought, Ref() as keys, *mode)) if mode != [Constant(-1.0)]:
                return call("FIND ROW", sought, keys, Ref(area), _is_exact(mode))
        number = self._whole_number(position)
        if number is not None and 0 <= number <= area.size:
            return Ref.to(area.at(number - 1)) if number else Ref(area)
        return call("INDEX", Ref(area), position)

    def _table_lookup(self, name: str, sought: Node, table: Range, position: Node, mode: list[Node]) -> Node:
        strip, count = (table.column, table.width) if name == "VLOOKUP" else (table.row, table.height)

        def lookup(at: int) -> Node:
            return call("FIND ROW", sought, Ref(strip(0)), Ref(strip(at)), _is_exact(mode))

        number = self._whole_number(position)
        if number is None:
            return _choice(position, [lookup(at) for at in range(min(count, _MOST_CHOICES + 1))])
        if not 1 <= number <= count:
            raise Untranslatable(f"its {name} asks for a column or row outside its range")
        return lookup(number - 1)

    def _xlookup(self, sought: Node, keys: Node, results: Node, options: list[Node]) -> Node:
        default, mode, order = options[0], self._whole_number(options[1]), self._whole_number(options[2])
        if mode not in (0, -1) or order not in (0, 1, 2) or not _area(results).is_strip:
            raise Untranslatable("its XLOOKUP searches in a way that coclang does not")
        found = call("FIND ROW", sought, keys, results, mode == 0)
        return call("IFNA", found, default) if _is_stated(default) else found

    def _counted_by_subtotal(self, area: Range, skips_hidden: bool) -> list[Ref]:
        """Return a range without the other subtotals in it and, if asked, without its hidden rows."""
        book = self._book
        skipped = [
            cell.row
            for cell in book.within(area)
            if ((formula := book.cells[cell].formula) and "SUBTOTAL(" in formula.text.upper())
            or (skips_hidden and cell.row in book.sheets[cell.sheet].hidden_rows)
        ]
        tops, bottoms = (
            [area.top, *(row + 1 for row in skipped)],
            [*(row - 1 for row in skipped), area.bottom],
        )
        spans = zip(tops, bottoms, strict=True)
        return [Ref(area._replace(top=top, bottom=bottom)) for top, bottom in spans if top <= bottom]


def _is_exact(mode: list[Node]) -> bool:
    if mode and not isinstance(mode[0], Constant):
        raise Untranslatable("a formula decides whether its lookup is exact")
    return bool(mode) and isinstance(mode[0], Constant) and not mode[0].value


def _choice(position: Node, choices: list[Node]) -> Node:
    if len(choices) > _MOST_CHOICES:
        raise Untranslatable(f"an input picks among more than {_MOST_CHOICES} columns")
    return call("CHOOSE", position, *choices)


def _same_size(values: Node, tested: Node) -> Node:
    """Return the range that SUMIF adds, of which only the first cell counts."""
    area, other = _area(values), _area(tested)
    assert isinstance(values, Ref)
    return replace(
        values, area=area._replace(bottom=area.top + other.height - 1, right=area.left + other.width - 1)
    )


def _filtered(aggregate: str, values: Node, tests: list[Node]) -> Node:
    if not tests or len(tests) % 2:
        raise Untranslatable("one of its criteria has no range")
    conditions = [_condition(*pair) for pair in zip(tests[::2], tests[1::2], strict=True)]
    return call(aggregate, call("WHERE", values, *conditions))


def _condition(tested: Node, criterion: Node) -> Node:
    """Return a criterion such as `">=5"` or `"<" & B2` as `MEETS` (tested, operator, value)."""
    match criterion:
        case Call("&", (Constant("<" | "<=" | ">" | ">=" | "<>" | "=" as sign), value)):
            return call("MEETS", tested, sign, value)
        case Constant(str(text)):
            parts = _CRITERION.fullmatch(text)
            assert parts
            return call("MEETS", tested, parts[1] or "=", _criterion_value(parts[2]))
    return call("MEETS", tested, "=", criterion)


def _criterion_value(text: str) -> Node:
    if (number := as_number(text)) is not None:
        return Constant(number, text.endswith("%"))
    if day := _US_DATE.fullmatch(text):
        return call("DATE", int(day[3]), int(day[1]), int(day[2]))
    if day := _ISO_DATE.fullmatch(text):
        return call("DATE", *map(int, day.groups()))
    return Constant(text.upper() == "TRUE" if text.upper() in ("TRUE", "FALSE") else text)
