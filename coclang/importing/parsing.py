"""A formula's text as a tree, with its names and table columns turned into ranges."""

import math
import re
from decimal import Decimal

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils.cell import column_index_from_string

from coclang.importing.formulas import (
    COMPARISONS,
    Call,
    Constant,
    Node,
    Ref,
    Untranslatable,
    call,
    depth,
    shifted,
)
from coclang.importing.workbook import Address, ExcelTable, Range, Workbook

# Excel's order, in which a leading minus comes before all of these: -2^2 is 4.
_PRECEDENCE = {**dict.fromkeys(COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_SYNONYMS = {
    "STDEV.S": "STDEV",
    "STDEV.P": "STDEVP",
    "VAR.S": "VAR",
    "VAR.P": "VARP",
    "COVARIANCE.P": "COVAR",
    "PERCENTILE.INC": "PERCENTILE",
    "QUARTILE.INC": "QUARTILE",
    "RANK.EQ": "RANK",
    "PEARSON": "CORREL",
    "FORECAST.LINEAR": "FORECAST",
    "NORM.S.INV": "NORMSINV",
    "NORM.DIST": "NORMDIST",
    "NORM.INV": "NORMINV",
    "CONCATENATE": "&",
    "CONCAT": "&",
    "POWER": "^",
    "ISERR": "ISERROR",
}
_LONGEST = 8_192  # Excel's own limit
_MOST_TOKENS = 10_000  # counting those of the names that it uses
_DEEPEST, _DEEPEST_NAMES = 140, 20

_SHEET = re.compile(r"(?:'((?:[^']|'')*)'|([^'!:\[\]]+|\[\d+\][^'!]*))!")
_CORNER = re.compile(r"(?:(\$?)([A-Z]{1,3}))?(?:(\$?)([1-9]\d{0,6}))?", re.IGNORECASE)
_TABLE = re.compile(r"([^\[\]]*)\[(.*)\]", re.DOTALL)
_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)
_OTHER_FILE = re.compile(r"^'?[^!\[]*\[(\d+|[^\]]*\.xl\w+)\][^!]*!", re.IGNORECASE)
_UNREADABLE = "its formula cannot be read"


class Parser:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._shared: dict[Address, Node] = {}

    def formula_of(self, cell: Address) -> Node:
        formula = self._book.cells[cell].formula
        assert formula
        if "[" in formula.text:  # a table's `[@Column]` depends on the row that asks
            tree = self.parse(formula.text, cell)
            if formula.is_array or formula.origin == cell or "#this row" in formula.text.lower():
                return tree
        if formula.origin not in self._shared:
            self._shared[formula.origin] = self.parse(formula.text, formula.origin)
        tree, origin = self._shared[formula.origin], formula.origin
        if formula.is_array or origin == cell:
            return tree
        return shifted(tree, cell.row - origin.row, cell.column - origin.column)

    def parse(self, text: str, cell: Address) -> Node:
        return _Parse(self._book, cell).whole(text)


class _Parse:
    """The reading of one formula, by precedence climbing over openpyxl's tokens."""

    def __init__(self, book: Workbook, cell: Address) -> None:
        self._book, self._cell = book, cell
        self._tokens: list[Token] = []  # the next is last
        self._taken = self._depth = 0

    def whole(self, text: str) -> Node:
        if len(text) > _LONGEST or self._depth > _DEEPEST_NAMES:
            raise Untranslatable("its formula is too long")
        try:
            tokens = Tokenizer(f"={text}").items
        except (TokenizerError, IndexError):
            raise Untranslatable(_UNREADABLE) from None
        outer, self._tokens = (
            self._tokens,
            [token for token in reversed(tokens) if token.type != Token.WSPACE],
        )
        self._depth += 1
        tree = self._expression()
        if self._tokens:
            raise Untranslatable(_UNREADABLE)
        if self._taken > _DEEPEST and depth(tree) > _DEEPEST:
            raise Untranslatable("its formula is too long")
        self._tokens, self._depth = outer, self._depth - 1
        return tree

    def _take(self) -> Token:
        self._taken += 1
        if self._taken > _MOST_TOKENS:
            raise Untranslatable("its formula is too long")
        if not self._tokens:
            raise Untranslatable(_UNREADABLE)
        return self._tokens.pop()

    def _next_is(self, kind: str) -> bool:
        return bool(self._tokens) and self._tokens[-1].type == kind

    def _expression(self, loosest: int = 1) -> Node:
        left = self._signed()
        while self._next_is(Token.OP_IN) and _PRECEDENCE.get(self._tokens[-1].value, 0) >= loosest:
            operator = self._take().value
            left = call(operator, left, self._expression(_PRECEDENCE[operator] + 1))
        return left

    def _signed(self) -> Node:
        if self._next_is(Token.OP_PRE):
            is_minus, operand = self._take().value == "-", self._signed()
            if is_minus and isinstance(operand, Constant) and isinstance(operand.value, float):
                return Constant(-operand.value, operand.is_percent)
            return call("NEGATE", operand) if is_minus else operand
        node = self._primary()
        while self._next_is(Token.OP_POST):
            self._take()
            if isinstance(node, Constant) and isinstance(node.value, float):
                node = Constant(float(Decimal(repr(node.value)).scaleb(-2)), is_percent=True)
            else:
                node = call("/", node, 100)
        return node

    def _primary(self) -> Node:
        token = self._take()
        if token.type == Token.OPERAND:
            return self._operand(token)
        if token.subtype != Token.OPEN:
            raise Untranslatable(_UNREADABLE)
        arguments = self._arguments()
        if token.type == Token.PAREN:
            if len(arguments) != 1:
                raise Untranslatable(_UNREADABLE)
            return arguments[0]
        if token.type == Token.ARRAY:
            return Call("ARRAY", arguments)
        start, _, name = token.value[:-1].rpartition(":")
        name = re.sub(r"^(_XL(FN|WS)\.)+", "", name.upper())
        function = Call(_SYNONYMS.get(name, name), arguments)
        return call(":", self._reference(start), function) if start else function

    def _arguments(self) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while True:
            is_empty = self._next_is(Token.SEP) or (self._tokens and self._tokens[-1].subtype == Token.CLOSE)
            argument = Constant(None) if is_empty else self._expression()
            ending = self._take()
            if ending.subtype == Token.CLOSE:
                return () if is_empty and not arguments else (*arguments, argument)
            if ending.type != Token.SEP:
                raise Untranslatable(_UNREADABLE)
            arguments.append(argument)

    def _operand(self, token: Token) -> Node:
        if token.subtype == Token.NUMBER and math.isfinite(float(token.value)):
            return Constant(float(token.value))
        if token.subtype == Token.TEXT:
            return Constant(token.value[1:-1].replace('""', '"'))
        if token.value.upper() in ("TRUE", "FALSE"):
            return Constant(token.value.upper() == "TRUE")
        if token.value == "#N/A":
            return call("NA")
        if token.subtype == Token.ERROR or "#REF!" in token.value:
            raise Untranslatable("it refers to a cell that was deleted")
        return self._reference(token.value)

    def _reference(self, text: str) -> Node:
        if _OTHER_FILE.match(text):
            raise Untranslatable("it refers to another file")
        sheet: str | None = self._cell.sheet
        if stated := _SHEET.match(text):
            sheet = self._book.sheet_named(stated[2] or stated[1].replace("''", "'"))
            text = text[stated.end() :].replace(f":{stated[0]}", ":")
        if sheet is None or "!" in text:
            raise Untranslatable("it refers to several sheets at once, or to one that is not there")
        if found := self._cells(sheet, text):
            return found
        for scope in (sheet, ""):
            if (scope, text.lower()) in self._book.names:
                # The relative references of a name are stored as seen from A1.
                named = self.whole(self._book.names[scope, text.lower()])
                return shifted(named, self._cell.row, self._cell.column)
        return self._table_part(text)

    def _cells(self, sheet: str, text: str) -> Ref | None:
        corners = [found for part in text.split(":") if (found := _CORNER.fullmatch(part)) and part]
        if len(corners) != text.count(":") + 1 or len(corners) > 2:
            return None
        start, end = corners[0], corners[-1]
        has_columns, has_rows = bool(start[2] and end[2]), bool(start[4] and end[4])
        if not (has_columns and has_rows) and (len(corners) == 1 or not (has_columns or has_rows)):
            return None
        extent = self._book.sheets[sheet]
        rows, columns = [(0, True), (extent.last_row + 1, True)], [(0, True), (extent.last_column + 1, True)]
        if has_rows:
            rows = [(int(one[4]) - 1, bool(one[3] or (one[1] and not one[2]))) for one in (start, end)]
        if has_columns:
            columns = [(column_index_from_string(one[2]) - 1, bool(one[1])) for one in (start, end)]
        for ends in (rows, columns):
            ends.sort(key=lambda end: end[0])
        edges, anchors = zip(rows[0], columns[0], rows[1], columns[1], strict=True)
        return Ref(Range(sheet, *edges), tuple(map(bool, anchors)))

    def _table_part(self, text: str) -> Ref:
        """Return the cells of a reference such as `Claims[Paid]` or `Claims[[#This Row],[Paid]]`."""
        found = _TABLE.fullmatch(text)
        name, inside = (found[1], found[2]) if found else (text, "")
        table = self._book.tables.get(name.lower()) if name else self._table_here()
        if table is None:
            raise Untranslatable(f"it uses the name {text}, which the workbook does not define")
        items = _TABLE_ITEM.findall(inside) or [inside.removeprefix("@")]
        items = [re.sub("'(.)", r"\1", item).lower() for item in items if item]
        area = table.body
        is_by_row = inside.startswith("@") or "#this row" in items
        if is_by_row:
            area = area._replace(top=self._cell.row, bottom=self._cell.row)
        elif "#all" in items:
            area = table.whole
        elif "#headers" in items:
            area = table.whole.row(0)._replace(bottom=area.bottom if "#data" in items else table.whole.top)
        elif "#totals" in items:
            area = table.whole.row(table.whole.height - 1)
        columns = [
            item for item in items if item not in ("#this row", "#all", "#headers", "#totals", "#data")
        ]
        if not set(columns) <= set(table.columns):
            raise Untranslatable(f"it uses {text}, which is no column of that table")
        if places := [area.left + table.columns.index(column) for column in columns]:
            area = area._replace(left=min(places), right=max(places))
        return Ref(area, (not is_by_row, True, not is_by_row, True))

    def _table_here(self) -> ExcelTable | None:
        return next((table for table in self._book.tables.values() if table.whole.holds(self._cell)), None)
