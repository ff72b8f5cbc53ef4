"""Ranges as the columns that they cover, with ranges that go together lined up row by row."""

from collections import defaultdict

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.importing.formulas import Constant, Node, Ref, Untranslatable
from coclang.importing.holes import Viewpoint, Ways, written
from coclang.importing.model import Definition, Model, Place, Role, Table
from coclang.importing.row_sets import Bound, bounds, by_position, measures
from coclang.importing.terms import MISSING, Apply, Name, Term, parts_of, with_parts
from coclang.importing.workbook import Address, ErrorValue, Range

_MOST_CELLS_LISTED = 400
_FEW = 3  # cells, which are clearer by name than by position


@frozen
class Stretch:
    """Some rows of a table, and for each range the column that has its cells on those rows."""

    table: Table
    rows: tuple[int, ...]
    bounds: tuple[Bound, ...]
    columns: tuple[Term, ...]
    start: int  # the position in the ranges of its first cell
    has_blanks: tuple[bool, ...]
    is_empty: tuple[bool, ...]
    kinds: tuple[Kind, ...]


Piece = Stretch | int  # or the position of one cell in each range


class Ranges:
    def __init__(self, model: Model) -> None:
        self._model, self._book = model, model.calculation.book
        self._pieces: dict[tuple[Range, ...], list[Piece]] = {}
        self._texts: dict[Definition | Range, dict[str, set[str]]] = {}
        self._missing: dict[Definition, bool] = {}
        self._gaps: dict[Range, bool] = {}

    def forget(self) -> None:
        """Drop what was worked out, since the model has changed."""
        self._pieces.clear()

    def pieces(self, areas: tuple[Range, ...]) -> list[Piece]:
        """Return the pieces of some ranges, in order, without the places where the first has nothing."""
        if areas not in self._pieces:
            self._pieces[areas] = self._divided(areas)
        pieces = self._pieces[areas]
        if len(pieces) > _MOST_CELLS_LISTED:
            raise Untranslatable(f"the cells of {areas[0]} do not make a column")
        return pieces

    def texts(self, node: Node) -> dict[str, set[str]]:
        """Return the spellings of each text in a constant, a range, or the whole column that a cell is in."""
        if not isinstance(node, Ref):
            text = node.value if isinstance(node, Constant) else None
            return {text.lower(): {text}} if isinstance(text, str) else {}
        place = self._model.places.get(node.area.first) if node.area.size == 1 else None
        source = place.column if place else node.area
        if source not in self._texts:
            found = self._texts[source] = {}
            for cell in place.column.cells if place else self._book.within(node.area):
                if cell and isinstance(value := self._model.calculation.headings.value(cell), str):
                    found.setdefault(value.lower(), set()).add(value)
        return self._texts[source]

    def has_missing(self, column: Definition) -> bool:
        if column not in self._missing:
            cells = self._book.cells
            self._missing[column] = column.role is not Role.KEY and any(
                cell not in cells or isinstance(cells[cell].value, str) for cell in column.cells
            )
        return self._missing[column]

    def has_gaps(self, node: Node) -> bool:
        """Whether a range of numbers has texts or errors among them."""
        if not isinstance(node, Ref) or kind_of_range(self._model, node.area) is Kind.TEXT:
            return False
        if node.area not in self._gaps:
            cells = (cell for cell in self._book.within(node.area) if cell in self._model.places)
            self._gaps[node.area] = any(
                isinstance(self._book.value(cell), str | ErrorValue) for cell in cells
            )
        return self._gaps[node.area]

    def positions(self, area: Range) -> list[int]:
        """Return the places in a range that hold something or lie in a table."""
        found = [
            (cell.row - area.top) * area.width + cell.column - area.left for cell in self._book.within(area)
        ]
        if area.size <= 20 * (len(found) + _FEW):
            places = self._model.places
            found = sorted({*found, *(at for at, cell in enumerate(area.cells()) if cell in places)})
        return found

    def blank_positions(self, area: Range) -> list[int]:
        """Return the places in a range that `positions` leaves out."""
        taken = set(self.positions(area))
        if area.size - len(taken) > _MOST_CELLS_LISTED:
            raise Untranslatable(f"it counts the blank cells of {area}")
        return [position for position in range(area.size) if position not in taken]

    def _divided(self, areas: tuple[Range, ...]) -> list[Piece]:
        places = self._model.places
        groups: dict[tuple[Definition | None, ...], list[int]] = defaultdict(list)
        for position in self.positions(areas[0]):
            found = [places.get(cell_at(area, areas[0], position)) for area in areas]
            groups[tuple(place and place.column for place in found)].append(position)
        pieces: list[Piece] = []
        for columns, positions in groups.items():
            stretch = self._stretch(areas, positions) if len(positions) > 1 and all(columns) else None
            pieces += [stretch] if stretch else positions
        return sorted(pieces, key=lambda piece: piece if isinstance(piece, int) else piece.start)

    def _stretch(self, areas: tuple[Range, ...], positions: list[int]) -> Stretch | None:
        cells = [[cell_at(area, areas[0], position) for position in positions] for area in areas]
        places = [[self._model.places[cell] for cell in column] for column in cells]
        # The headings of a grid or of several tables have no rows of their own, so another range leads.
        leading = next((found for found in places if found[0].column.role is not Role.KEY), places[0])
        table, rows = leading[0].table, tuple(place.row for place in leading)
        everything = range(table.size)
        if table.is_grid and leading[0].column.role is Role.KEY:
            return None
        limits = bounds(list(measures(table, False)), rows, everything, keeps_both_ends=table.is_grid)
        if limits is None and len(rows) > _FEW:
            limits = bounds([by_position(table, False)], rows, everything)
        columns = [self._column(table, rows, *pair) for pair in zip(cells, places, strict=True)]
        if limits is None or None in columns:
            return None
        blanks = [
            [self._model.stored(cell, at[0].column.kind) is None for cell in column]
            for column, at in zip(cells, places, strict=True)
        ]
        return Stretch(
            table,
            rows,
            tuple(limits),
            tuple(filter(None, columns)),
            positions[0],
            tuple(any(cell not in self._book.cells for cell in column) for column in cells),
            tuple(map(all, blanks)),
            tuple(found[0].column.kind for found in places),
        )

    def _column(
        self, table: Table, rows: tuple[int, ...], cells: list[Address], places: list[Place]
    ) -> Term | None:
        """Return the column that has some cells on some rows of a table."""
        column = places[0].column
        is_typed = column.is_split and not any(self._model.holds_formula(column, cell) for cell in cells)
        source = column.typed if is_typed and column.typed else column
        if column.block is table and all(place.row == row for place, row in zip(places, rows, strict=True)):
            return Name(source)
        if places[0].table.is_grid and column.role is not Role.KEY:
            return self._from_grid(table, rows, places, source)
        shared: Ways | None = None
        for row, cell in zip(rows, cells, strict=True):
            ways = Viewpoint(self._model, table, row).cell(cell, MISSING)
            if (shared := ways if shared is None else shared.shared_with(ways)) is None:
                return None
        way = next((way for way in shared.ways if way != MISSING), None) if shared else None
        return None if way is None else _whole(written(way, table), table, places[0].table)

    def _from_grid(
        self, table: Table, rows: tuple[int, ...], places: list[Place], source: Definition
    ) -> Term | None:
        grid, keys = places[0].table, []
        for key, step in zip(grid.keys, grid.steps, strict=True):
            shared: Ways | None = None
            for row, place in zip(rows, places, strict=True):
                ways = Viewpoint(self._model, table, row).key(key.values[place.row], step)
                if (shared := ways if shared is None else shared.shared_with(ways)) is None:
                    return None
            assert shared
            keys.append(written(shared.ways[0], table))
        return _whole(Apply("index", (Name(source), *keys)), table, grid)


def cell_at(area: Range, first: Range, position: int) -> Address:
    """Return the cell of a range that goes with a position in the first of the ranges."""
    if area.is_strip and first.is_strip:
        return (
            area.first.moved(position, 0)
            if area.width == 1 and area.size > 1
            else area.first.moved(0, position)
        )
    row, column = divmod(position, first.width)
    return area.first.moved(row if area.height > 1 else 0, column if area.width > 1 else 0)


def _whole(term: Term, table: Table, other: Table) -> Term:
    """Return a term of a table's own formulas as one that is seen from outside."""
    if isinstance(term, Name):
        return Name(term.definition)
    if not isinstance(term, Apply):
        return term
    same_keys = [key.values for key in table.keys] == [key.values for key in other.keys]
    if term.name == "index" and same_keys and term.arguments[1:] == (Name(table.keys[0], True),):
        return term.arguments[0]
    return with_parts(term, [_whole(part, table, other) for part in parts_of(term)])


def kind_of_range(model: Model, area: Range) -> Kind | None:
    """Return the kind of the line or column that holds a cell, or the middle of a range."""
    cells = [area.first] if area.size == 1 else model.calculation.book.within(area)
    if not cells:
        return None
    cell = cells[len(cells) // 2]
    if cell in model.lines:
        return model.lines[cell].kind
    if cell in model.places:
        return model.places[cell].column.kind
    return model.calculation.kind(cell)
