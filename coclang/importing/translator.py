"""One cell's formula as a term with holes, keeping Excel's rules for blanks, text and dates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.importing.formats import is_day
from coclang.importing.formulas import Call, Constant, Node, Ref, Untranslatable
from coclang.importing.holes import Viewpoint, Ways, alone
from coclang.importing.kinds import kind_of
from coclang.importing.model import Model, Role, as_kind, one_line
from coclang.importing.ranges import Ranges, Stretch, kind_of_range
from coclang.importing.resolving import as_number
from coclang.importing.terms import MISSING, Hole, Name, Term, apply, joined, literal
from coclang.importing.workbook import Address, Range

_MOST_HOLES = 2_000


@frozen
class Function:
    translate: Callable[..., Term]  # takes the translator, then the arguments
    fewest: int
    most: int
    chooses: bool  # it gives one of its arguments, and so is told which kind is wanted


FUNCTIONS: dict[str, Function] = {}


def translates(
    *names: str, takes: tuple[int, int], chooses: bool = False
) -> Callable[[Callable[..., Term]], Callable[..., Term]]:
    """Declare the translation of Excel's functions. It is given the translator, the call and, if it chooses, a kind."""

    def declare(translate: Callable[..., Term]) -> Callable[..., Term]:
        FUNCTIONS.update(dict.fromkeys(names, Function(translate, *takes, chooses)))
        return translate

    return declare


class Translator:
    def __init__(self, model: Model, ranges: Ranges, cell: Address, viewpoint: Viewpoint) -> None:
        self.model, self.ranges, self.cell, self.viewpoint = model, ranges, cell, viewpoint
        self.book = model.calculation.book
        self.holes: list[Ways] = []
        self.is_in_aggregate = False  # in an array that an aggregate takes, which skips FALSE
        self._columns: dict[Range, tuple[Term, bool, Kind]] = {}

    def kind(self, node: Node) -> Kind | None:
        return kind_of(node, self._kind_of_range)

    def _kind_of_range(self, area: Range) -> Kind | None:
        """Return the kind of a range. One that covers several columns has that of the column in hand."""
        return self._columns[area][2] if area in self._columns else kind_of_range(self.model, area)

    def hole(self, ways: Ways) -> Hole:
        if len(self.holes) > _MOST_HOLES:
            raise Untranslatable("its formula is too long")
        self.holes.append(ways)
        return Hole(len(self.holes) - 1)

    def number(self, node: Node) -> Term:
        return self.value(node, Kind.PLAIN)

    def value(self, node: Node, kind: Kind) -> Term:
        """Return a formula as a value of some kind. A blank cell is zero, or empty text."""
        if isinstance(node, Constant):
            return self._constant(node, kind)
        if isinstance(node, Ref):
            return self._reference(node, kind, fills_blank=True)
        function = FUNCTIONS.get(node.name)
        if function is None:
            what = (
                "it joins texts"
                if node.name == "&"
                else f"coclang has nothing like {one_line(node.name)[:40]}"
            )
            raise Untranslatable(what)
        if not function.fewest <= len(node.arguments) <= function.most:
            raise Untranslatable(f"coclang has nothing like {node.name} with {len(node.arguments)} arguments")
        if function.chooses:
            return function.translate(self, node, kind)
        return self.converted(function.translate(self, node), self.kind(node), kind)

    def raw(self, node: Node, kind: Kind) -> Term:
        """Return a formula as `value` does, but leave a blank or a text among numbers missing, as a range does."""
        return (
            self._reference(node, kind, fills_blank=False)
            if isinstance(node, Ref)
            else self.value(node, kind)
        )

    def converted(self, term: Term, have: Kind | None, want: Kind) -> Term:
        day_zero = literal(self.book.day_zero)
        match have, want:
            case _ if have is want or have is None:
                return term
            case Kind.DATE, Kind.PLAIN:
                return apply("-", term, day_zero)
            case Kind.PLAIN, Kind.DATE:
                return apply("+", day_zero, term)
            case Kind.CONDITION, Kind.PLAIN:
                return apply("if", term, 1, 0)
            case Kind.PLAIN, Kind.CONDITION:
                return apply("!=", term, 0)
        raise Untranslatable(f"it has a {have} where a {want} is wanted")

    def _constant(self, node: Constant, kind: Kind) -> Term:
        value = node.value
        if kind is Kind.TEXT:
            return literal(as_kind(self.model.calculation, "" if value is None else value, kind))
        number = as_number(value) if isinstance(value, str) else float(value or 0)
        if number is None:
            return MISSING
        if kind is Kind.CONDITION:
            return literal(bool(number))
        if kind is Kind.DATE:
            return literal(self.book.day(number)) if is_day(number) else MISSING
        return self.hole(self.viewpoint.number(number, Kind.PERCENT if node.is_percent else Kind.PLAIN))

    def _reference(self, ref: Ref, kind: Kind, fills_blank: bool) -> Term:
        have = self._kind_of_range(ref.area)
        if ref.area in self._columns:
            term, has_blanks, _ = self._columns[ref.area]
            if has_blanks and fills_blank:
                term = apply("coalesce", term, self._blank(have or kind))
            return self.converted(term, have, kind)
        if ref.area.size > 1:
            raise Untranslatable("it has a range where one value is wanted")
        cell, stored = ref.area.first, self.book.value(ref.area.first)
        if fills_blank and kind is Kind.PLAIN and (number := self.model.text_number(cell)) is not None:
            return literal(number)
        if have is not None and (have is Kind.TEXT) != (kind is Kind.TEXT):
            if kind is Kind.TEXT and self.model.is_calculated(cell):
                raise Untranslatable("it takes a number as text")
            if cell not in self.book.cells and fills_blank:
                return self._blank(kind)
            return literal(as_kind(self.model.calculation, stored, kind))
        have = have or kind
        term = self._cell(cell, have)
        return self.converted(
            apply("unless blank", term, self._blank(have)) if fills_blank else term, have, kind
        )

    def _blank(self, kind: Kind) -> Term:
        blanks = {Kind.TEXT: "", Kind.CONDITION: False, Kind.DATE: self.book.day_zero}
        return literal(blanks.get(kind, 0.0))  # type: ignore[arg-type]

    def _cell(self, cell: Address, kind: Kind) -> Term:
        model, place = self.model, self.model.places.get(cell)
        ways = self.viewpoint.cell(cell, alone(model, cell) or literal(model.stored(cell, kind)))
        ways = replace(ways, is_blank=cell not in self.book.cells, is_gap=self._is_gap(cell, kind))
        if place is None or cell in model.lines or not place.table.is_grid or place.column.role is Role.KEY:
            return self.hole(ways)
        if ways.ways[0] != alone(model, cell):
            return self.hole(replace(ways, ways=ways.ways[:1]))
        pairs = zip(place.table.keys, place.table.steps, strict=True)
        keys = [self.hole(self.viewpoint.key(key.values[place.row], step)) for key, step in pairs]
        return apply("index", self.hole(replace(ways, ways=(Name(place.column),))), *keys)

    def _is_gap(self, cell: Address, kind: Kind) -> bool:
        """Whether a cell that is not blank is missing in the filing, or may be for all that its stored result shows."""
        if cell not in self.book.cells or self.model.stored(cell, kind) is not None:
            return False
        if self.book.value(cell) is not None or not self.model.is_calculated(cell):
            return True
        return any(
            part.name == "NA"
            or any(isinstance(item, Constant) and isinstance(item.value, str) for item in part.arguments)
            for part in self.model.calculation.calls(cell)
        )

    @contextmanager
    def along(self, areas: tuple[Range, ...], stretch: Stretch) -> Iterator[None]:
        """Within this, each of some ranges stands for a column on the rows of a stretch."""
        outer = self._columns, self.is_in_aggregate
        self.is_in_aggregate = True
        self._columns = dict(
            zip(areas, zip(stretch.columns, stretch.has_blanks, stretch.kinds, strict=True), strict=True)
        )
        try:
            yield
        finally:
            self._columns, self.is_in_aggregate = outer

    def on_rows(self, term: Term, stretch: Stretch, *conditions: Term) -> Term:
        """Return a column with only the rows of a stretch, and of those only the ones that meet some conditions."""
        limits: list[Term] = []
        for bound in stretch.bounds:
            if bound.measure.is_position and isinstance(bound.level, float):
                ways = self.viewpoint.position(int(bound.level) - 1, stretch.table)
            else:
                ways = self.viewpoint.key(bound.level, bound.measure.step)
            limits.append(apply(bound.operator, bound.measure.term, self.hole(ways)))
        return apply("where", term, joined("and", [*limits, *conditions])) if limits or conditions else term

    def fixed_number(self, node: Node, what: str) -> float:
        """Return an argument that must be known now, since coclang's function has no place for it."""
        value = self.model.calculation.headings.fixed(node, self.cell)
        if not isinstance(value, float):
            raise Untranslatable(f"an input decides {what}")
        return value


def optional(node: Call, place: int, default: float | bool | None = None) -> Node:
    """Return an argument that may be left out."""
    return node.arguments[place] if place < len(node.arguments) else Constant(default)
