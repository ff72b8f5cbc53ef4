"""The formula of a line or a column. Cells that are filled alike share one, and `if` tells the others apart.

Importing `aggregates` and its like declares their functions.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from coclang.base.collecting import gathered
from coclang.base.kinds import Kind, Scalar
from coclang.importing import aggregates, functions, lookups, operators, pairs  # noqa: F401
from coclang.importing.filling import Filler, Method
from coclang.importing.formats import literal_kind
from coclang.importing.formulas import Untranslatable
from coclang.importing.holes import Viewpoint, Ways, alone
from coclang.importing.model import Definition, Model, Role, Table
from coclang.importing.ranges import Ranges
from coclang.importing.row_sets import bounds, by_position, measures
from coclang.importing.terms import MISSING, Apply, Name, Term, apply, joined, literal, parts_of, walk
from coclang.importing.translator import Translator
from coclang.importing.workbook import Address

_DEEPEST, _LARGEST = 150, 20_000  # terms, within what a filing may hold
_MOST_TYPED_IN_FORMULA = 2
_MOST_KEYS_LISTED = 5
_MOST_FORMULAS = 100
_RECENT = 8  # groups that a cell is tried against


@dataclass
class Group:
    """Rows that share a formula."""

    template: Term
    holes: list[Ways]
    rows: list[int]

    def takes(self, other: Group) -> bool:
        """Add another group's rows, if one formula will do for both."""
        shared = []
        for mine, theirs in zip(self.holes, other.holes, strict=True):
            if (ways := mine.shared_with(theirs)) is None:
                return False
            shared.append(ways)
        self.holes = shared
        self.rows += other.rows
        return True


@dataclass
class Translation:
    term: Term | None = None  # None for a column that is all data, or is too irregular to be one
    methods: list[Method] = field(default_factory=list)
    is_irregular: bool = False
    fixed_cells: set[Address] = field(default_factory=set)  # the cells of columns that it names one by one

    def names(self) -> list[Name]:
        terms = [*filter(None, [self.term]), *(method.body for method in self.methods)]
        return [part for term in terms for part in walk(term) if isinstance(part, Name)]


def translate(model: Model, ranges: Ranges, definition: Definition) -> Translation:
    table = definition.block if isinstance(definition.block, Table) else None
    groups = _groups(model, ranges, definition, table)
    formulas = sum(len(group.rows) for group in groups)
    if len(groups) > _MOST_FORMULAS:
        return Translation(is_irregular=True)
    translation = Translation(is_irregular=len(groups) >= 3 and len(groups) > 0.6 * formulas)
    cases = []
    for group in groups:
        cases.append(
            (Filler(definition, group.holes, translation.methods).filled(group.template), group.rows)
        )
        translation.fixed_cells.update(
            hole.cell for hole in group.holes if hole.cell and _is_fixed(model, hole)
        )
    if table is None:
        typed = literal(model.stored(definition.cells[0], definition.kind), literal_kind(definition.format))
        translation.term = cases[0][0] if cases else typed
    elif cases:
        translation.term = _by_row(model, definition, table, cases)
    return translation


def _is_fixed(model: Model, hole: Ways) -> bool:
    assert hole.cell
    return (
        hole.cell in model.places and hole.cell not in model.lines and hole.ways[0] == alone(model, hole.cell)
    )


def _groups(model: Model, ranges: Ranges, definition: Definition, table: Table | None) -> list[Group]:
    groups: dict[tuple[Term, int], list[Group]] = {}
    for row, cell in enumerate(definition.cells):
        if cell is None or not model.holds_formula(definition, cell):
            continue
        if table and cell in model.lines:
            group = Group(Name(model.lines[cell]), [], [row])
        else:
            translator = Translator(model, ranges, cell, Viewpoint(model, table, row))
            try:
                group = Group(
                    translator.value(model.calculation.trees[cell], definition.kind), translator.holes, [row]
                )
                _refuse_too_large(group.template)
            except Untranslatable as reason:
                model.calculation.untranslated[cell] = str(reason)
                continue
        alike = groups.setdefault((group.template, len(group.holes)), [])
        if not any(other.takes(group) for other in alike[: -_RECENT - 1 : -1]):
            alike.append(group)
    return sorted((group for alike in groups.values() for group in alike), key=lambda group: group.rows[0])


def _refuse_too_large(term: Term) -> None:
    level, size = [term], 0
    for _ in range(_DEEPEST):
        level = [part for item in level for part in parts_of(item)]
        size += len(level)
        if not level:
            return
        if size > _LARGEST:
            break
    raise Untranslatable("its formula is too long")


def _by_row(model: Model, column: Definition, table: Table, found: list[tuple[Term, list[int]]]) -> Term:
    """Return one formula for a column whose rows have several, or are typed, or are blank."""
    cases: dict[Term, list[int]] = {}
    for term, rows in found:
        cases.setdefault(term, []).extend(rows)
    calculated = {row for rows in cases.values() for row in rows}
    values = [
        None if row in calculated else model.stored(cell, column.kind)
        for row, cell in enumerate(column.cells)
    ]
    typed = [row for row, value in enumerate(values) if value is not None]
    blank = [row for row, value in enumerate(values) if value is None and row not in calculated]
    if len(typed) <= _MOST_TYPED_IN_FORMULA and not column.is_split:
        for row in typed:
            cases.setdefault(literal(values[row], literal_kind(column.format)), []).append(row)
        typed = []
    ordered = sorted(cases.items(), key=lambda case: (len(case[1]), case[1][0]))
    if blank and not _is_missing_anyway(ordered[-1][0], blank, table):
        is_clearer_first = (
            len(blank) <= _MOST_KEYS_LISTED < len(ordered[-1][1]) and table.keys[0].kind is Kind.TEXT
        )
        ordered.insert(len(ordered) - 1 if is_clearer_first else len(ordered), (MISSING, blank))
    term = ordered[-1][0]
    tests = _tests(table, column, [rows for _, rows in ordered])
    for (branch, _), test in zip(ordered[-2::-1], reversed(tests), strict=True):
        term = apply("if", test, branch, term)
    return apply("coalesce", Name(typed_column(column, values), is_own_row=True), term) if typed else term


def typed_column(column: Definition, values: list[Scalar]) -> Definition:
    if column.typed is None:
        label = f"{column.label}, as typed" if column.label else "As typed"
        column.typed = replace(column, label=label, cells=[], role=Role.TYPED, name="", is_split=False)
        column.block.members.insert(column.block.members.index(column), column.typed)
    column.typed.values = values
    return column.typed


def _is_missing_anyway(term: Term, blank: list[int], table: Table) -> bool:
    """Whether the only blank row is the first, and the formula is arithmetic on the row before."""
    applied = [part for part in walk(term) if isinstance(part, Apply)]
    names = {part.name for part in applied}
    if not names <= {"+", "-", "*", "/", "^", "ln", "negate", "lag", "lead"} or any(
        part.options for part in applied
    ):
        return False
    return (blank == [0] and "lag" in names) or (blank == [table.size - 1] and "lead" in names)


def _tests(table: Table, column: Definition, cases: list[list[int]]) -> list[Term]:
    """Return, for each set of rows but the last, a condition that picks it from those that are left."""
    among = {row for rows in cases for row in rows}
    tests = []
    for number, rows in enumerate(cases[:-1]):
        tests.append(
            _test(table, rows, among)
            or apply("==", Name(_rule_column(column, table, cases), True), number + 1)
        )
        among.difference_update(rows)
    return tests


def _test(table: Table, rows: list[int], among: set[int]) -> Term | None:
    key = Name(table.keys[-1], is_own_row=True)
    limits = bounds(list(measures(table, True)), rows, among)
    if limits is None and not table.is_grid:
        if len(rows) <= _MOST_KEYS_LISTED:
            keys = [literal(key.definition.values[row]) for row in sorted(rows)]
            return apply("==", key, keys[0]) if len(keys) == 1 else apply("one_of", key, apply("list", *keys))
        limits = bounds([by_position(table, True)], rows, among)
    if limits is not None:
        return joined(
            "and", [apply(bound.operator, bound.measure.term, literal(bound.level)) for bound in limits]
        )
    if not table.is_grid:
        return None
    by_column = gathered((row % table.width, row) for row in rows)
    parts = by_column.values() if len(by_column) > 1 else [[row] for row in rows]
    return joined("or", [test for part in parts if (test := _test(table, part, among))])


def _rule_column(column: Definition, table: Table, cases: list[list[int]]) -> Definition:
    """Return a column of data that says which of its formulas each row of another column has."""
    numbers = {row: number + 1.0 for number, rows in enumerate(cases) for row in rows}
    values: list[Scalar] = [numbers.get(row) for row in range(table.size)]
    for other in table.members:
        if other.role is Role.GUIDE and other.values == values:
            return other
    guide = Definition(table, f"Rule for {column.label}".strip(), Kind.PLAIN, [], Role.GUIDE, values=values)
    table.members.insert(table.members.index(column), guide)
    return guide
