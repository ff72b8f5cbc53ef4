"""All the formulas of a workbook: their trees, their kinds, and what depends on what."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from coclang.base.kinds import Kind
from coclang.data.cells import is_missing
from coclang.graph.cycles import circular_components
from coclang.graph.model import closure
from coclang.importing.formats import is_date
from coclang.importing.formulas import Call, Node, Ref, Untranslatable, are_alike, refs, single_cell, walk
from coclang.importing.headings import Headings
from coclang.importing.kinds import kind_of, shared_kind
from coclang.importing.parsing import Parser
from coclang.importing.resolving import Resolver
from coclang.importing.workbook import Address, ErrorValue, Range, Workbook

Step = tuple[int, int]  # rows down, and columns across
DOWN, ACROSS = (1, 0), (0, 1)

_SAMPLE = 50  # cells enough to tell the kind of a range


class Calculation:
    def __init__(self, book: Workbook) -> None:
        self.book, self.parser = book, Parser(book)
        self.written: dict[Address, Node] = {}  # as each was typed
        self.trees: dict[Address, Node] = {}  # resolved
        self.untranslated: dict[Address, str] = {}  # with the reason
        self.headings = Headings(book, self.written)
        self._kinds: dict[Address, Kind | None] = {}
        self._read()
        self.refs = {cell: refs(tree) for cell, tree in self.trees.items()}
        self.ranges = {ref.area for found in self.refs.values() for ref in found if ref.area.size > 1}
        items: list[Address | Range] = [*self.trees, *self.ranges]
        for component in circular_components(items, self.inputs):
            cells = [cell for cell in component if isinstance(cell, Address)]
            self.untranslated |= dict.fromkeys(cells, "it is part of a circular reference")

    def _read(self) -> None:
        for address, cell in self.book.cells.items():
            if cell.made_by and not isinstance(cell.value, str):
                self.untranslated[address] = f"it is part of {cell.made_by}"
            elif cell.formula:
                try:
                    self.written[address] = self.parser.formula_of(address)
                except Untranslatable as reason:
                    self.untranslated[address] = str(reason)
        for address, tree in self.written.items():
            try:
                self.trees[address] = Resolver(self.book, self.parser, self.headings, address).resolve(tree)
            except Untranslatable as reason:
                self.untranslated[address] = str(reason)
            if isinstance(result := self.book.value(address), ErrorValue):
                self.untranslated.setdefault(address, f"its result in Excel is {result.text}")

    def inputs(self, item: Address | Range) -> Iterable[Address | Range]:
        """Return what a cell reads, or what a range holds. A running total's range holds the one before it."""
        if isinstance(item, Address):
            return [single_cell(ref) or ref.area for ref in self.refs.get(item, ())]
        for shorter, rest in (
            (item._replace(bottom=item.bottom - 1), item.row(item.height - 1)),
            (item._replace(top=item.top + 1), item.row(0)),
        ):
            if shorter in self.ranges:
                return [shorter, *(rest.cells() if rest.size == 1 else self.book.within(rest))]
        return self.book.within(item)

    def reads_any(self, cell: Address, others: set[Address]) -> bool:
        """Whether a cell's own formula names any of some cells."""
        return any(not others.isdisjoint(self.book.within(ref.area)) for ref in self.refs.get(cell, ()))

    def precedents(self, cells: Iterable[Address]) -> set[Address]:
        """Return some cells, with all that they depend on."""
        seen: frozenset[Address | Range] = closure(cells, self.inputs)
        return {item for item in seen if isinstance(item, Address) and item in self.book.cells}

    def kind(self, address: Address) -> Kind | None:
        """Return the kind of a cell, or None if it is blank or stands for no value."""
        if address not in self._kinds:
            self._kinds[address] = None  # in case it is circular
            self._kinds[address] = self._kind(address)
        return self._kinds[address]

    def _kind(self, address: Address) -> Kind | None:
        cell, tree = self.book.cells.get(address), self.trees.get(address)
        if cell is None:
            return None
        if isinstance(cell.value, bool):
            return Kind.CONDITION
        if isinstance(cell.value, float):
            return Kind.DATE if is_date(cell) else Kind.PLAIN
        is_text = isinstance(cell.value, str) and not is_missing(cell.value.strip())
        if tree is None or (is_text and not (isinstance(tree, Call) and tree.name in ("IF", "IFERROR"))):
            return Kind.TEXT if is_text else None
        kind = kind_of(tree, self._kind_of_range)
        return Kind.DATE if kind is Kind.PLAIN and is_date(cell) else kind or (Kind.TEXT if is_text else None)

    def _kind_of_range(self, area: Range) -> Kind | None:
        if area.size == 1:
            return self.kind(area.first)
        return shared_kind(map(self.kind, self.book.within(area)[:_SAMPLE]))

    def are_alike(self, cell: Address, step: Step, exactly: bool = False) -> bool:
        """Whether the cell so far from this one has this one's formula, filled."""
        first, second = self.written.get(cell), self.written.get(cell.moved(*step))
        return first is not None and second is not None and are_alike(first, second, *step, exactly)

    def calls(self, cell: Address) -> Iterator[Call]:
        if cell in self.trees:
            yield from (part for part in walk(self.trees[cell]) if isinstance(part, Call))

    @cached_property
    def searched(self) -> set[Range]:
        """The ranges in which lookups seek a key."""
        lookups = (
            part for cell in self.trees for part in self.calls(cell) if part.name in ("FIND ROW", "MATCH")
        )
        return {keys.area for lookup in lookups for keys in lookup.arguments[1:2] if isinstance(keys, Ref)}

    def is_label(self, cell: Address) -> bool:
        """Whether a cell is text that is typed, repeated from elsewhere or pieced together."""
        if self.kind(cell) is not Kind.TEXT:
            return False
        choices = ("IF", "FIND ROW", "INDEX", "CHOOSE")
        return not any(part.name in choices for part in self.calls(cell)) or any(
            part.name == "&" for part in self.calls(cell)
        )

    def wanted(self, result: Address | None) -> set[Address]:
        """Return the cells to import: all that one result depends on, or else all but the labels."""
        if result:
            return self.precedents([result])
        cells = self.book.cells
        found = self.precedents(
            address
            for address, cell in cells.items()
            if (cell.formula and not self.is_label(address)) or isinstance(cell.value, float | bool)
        )
        # A link to text that is imported goes on following it.
        links = {cell: source for cell, tree in self.trees.items() if (source := single_cell(tree))}
        while more := [cell for cell, source in links.items() if source in found and cell not in found]:
            found.update(more)
        return found
