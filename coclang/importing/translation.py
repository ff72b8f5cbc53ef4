"""Translating every line and column, and changing the layout until the filing has no circle in it.

A column is one definition, so it may depend on itself where none of its cells does.
"""

from collections.abc import Iterable

from coclang.base.kinds import Kind
from coclang.graph.cycles import circular_components
from coclang.importing.definitions import Translation, translate, typed_column
from coclang.importing.layout import Layout
from coclang.importing.model import Definition, Role, Table
from coclang.importing.ranges import Ranges
from coclang.importing.terms import Apply, Name, Term, parts_of

_PATIENT_ROUNDS = 12  # after which every column in a circle is broken up at once
_MOST_SINGLED_OUT = 12


class Translations:
    def __init__(self, layout: Layout) -> None:
        self._layout, self.model = layout, layout.model
        self._ranges = Ranges(self.model)
        self.of: dict[Definition, Translation] = {}
        self.uses: dict[Definition, set[Definition]] = {}

    def complete(self) -> None:
        """Translate what has not been, until every column is regular and none is in a circle."""
        rounds = 0
        while True:
            self._ranges.forget()
            for definition in list(self.model.definitions()):
                if definition.role is Role.FIGURES and definition not in self.of:
                    self.of[definition] = translate(self.model, self._ranges, definition)
                    self.uses[definition] = {name.definition for name in self.of[definition].names()}
            if irregular := [column for column in self.of if self._is_better_as_lines(column)]:
                self.break_up(irregular)
            elif not self._cut_circles(rounds := rounds + 1):
                return

    def _is_better_as_lines(self, column: Definition) -> bool:
        """Whether most cells of a column have formulas of their own, and nothing is gained by keeping it whole."""
        translation, table = self.of[column], column.block
        if not translation.is_irregular or not isinstance(table, Table):
            return False
        readers = [user for user in table.members if column in self.uses.get(user, ()) and user is not column]
        is_by_period = table.keys[0].kind is not Kind.TEXT and any(table.keys[0].cells)
        return translation.term is None or not (
            is_by_period or any(not self.of[user].is_irregular for user in readers)
        )

    def redo(self, changed: Iterable[Definition]) -> None:
        """Forget the translations of some definitions, and of those that use them."""
        found = set(changed)
        found |= {column.typed for column in found if column.typed}
        for definition in [
            user for user, used in self.uses.items() if user in found or not used.isdisjoint(found)
        ]:
            del self.of[definition], self.uses[definition]

    def break_up(self, columns: list[Definition]) -> None:
        for column in columns:
            self._layout.break_up(column)
        self.redo(columns)

    def _cut_circles(self, rounds: int) -> bool:
        """Take one step toward undoing each circle, and return whether there were any."""
        circles = [
            circle
            for circle in circular_components(list(self.uses), lambda user: self.uses[user])
            if not self._is_roll_forward(circle)
        ]
        for circle in circles:
            columns = [definition for definition in circle if isinstance(definition.block, Table)]
            if not columns:
                for line in circle:
                    self.model.calculation.untranslated |= {
                        cell: "it is part of a circular reference" for cell in line.cells if cell
                    }
                self.redo(circle)
            elif rounds > _PATIENT_ROUNDS:
                self.break_up(columns)
            elif not self._single_out(circle) and not self._split(columns):
                self.break_up([min(columns, key=lambda column: self._merit(column, circle))])
        return bool(circles)

    def _merit(self, column: Definition, circle: list[Definition]) -> tuple[bool, int]:
        """Return how much it is worth keeping a column whole. One that is read from outside its table is in the way."""
        readers = [user for user in circle if column in self.uses.get(user, ())]
        return all(user.block is column.block for user in readers) and column not in readers, len(
            column.cells
        )

    def _single_out(self, circle: list[Definition]) -> bool:
        """Give a line to each cell of a circle's columns that the circle names by itself."""
        model = self.model
        named = (cell for user in circle if user in self.of for cell in self.of[user].fixed_cells)
        cells = {cell for cell in named if cell in model.places and model.places[cell].column in circle}
        cells -= model.lines.keys()
        if len(cells) > _MOST_SINGLED_OUT:
            return False
        for cell in sorted(cells):
            self._layout.single_out(cell)
        self.redo(model.places[cell].column for cell in cells)
        return bool(cells)

    def _split(self, columns: list[Definition]) -> bool:
        """Have formulas read the typed cells of some columns from the data, and not through the column."""
        found = [column for column in columns if column.typed and not column.is_split]
        for column in found:
            assert column.typed
            typed_column(column, column.typed.values)
            column.is_split = True
        self.redo(found)
        return bool(found)

    def _is_roll_forward(self, circle: list[Definition]) -> bool:
        """Whether columns of one table depend on themselves only through the row before, or only the row after."""
        if len({definition.block for definition in circle}) > 1 or not isinstance(circle[0].block, Table):
            return False
        members = set(circle)
        shifts: set[object] = set()
        same_row: dict[Definition, set[Definition]] = {column: set() for column in circle}

        def is_by_row(term: Term, user: Definition, shift: Apply | None) -> bool:
            if isinstance(term, Name) and term.definition in members:
                if shift:
                    shifts.add((shift.name, dict(shift.options).get("by")))
                else:
                    same_row[user].add(term.definition)
                return term.is_own_row
            if not isinstance(term, Apply):
                return True
            if term.name in ("cumsum", "cumprod") and term.arguments[0] in [
                Name(column, True) for column in circle
            ]:
                return False
            is_shift = term.name in ("lag", "lead")
            parts = enumerate(parts_of(term))
            return all(is_by_row(part, user, term if is_shift and at == 0 else shift) for at, part in parts)

        for column in circle:
            translation = self.of[column]
            bodies = [method.body for method in translation.methods]
            if not all(
                is_by_row(term, column, None) for term in (*filter(None, [translation.term]), *bodies)
            ):
                return False
        return len(shifts) == 1 and not any(circular_components(circle, same_row.__getitem__))
