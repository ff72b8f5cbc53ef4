"""A column's cells before they are typed, and how messages point at them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from coclang.base.diagnostics import Diagnostic, error, warning
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import join
from coclang.data.cells import Shape, is_missing, quoted, shapes_of
from coclang.data.grid import Grid
from coclang.data.model import ColumnRequest, ReadRequest


@frozen
class RawColumn:
    grid: Grid
    table: ReadRequest
    request: ColumnRequest
    letter: str
    rows: Sequence[int]  # indexes into the grid
    cells: Sequence[str]
    is_key: bool

    @property
    def name(self) -> str:
        return self.request.name

    @cached_property
    def shapes(self) -> Sequence[Shape]:
        return shapes_of(self.cells, may_be_stored=self.grid.sheet is not None)

    @cached_property
    def present(self) -> dict[Shape, int]:
        """How many cells there are of each shape, leaving out the missing."""
        counts = Counter(self.shapes).items()
        return {shape: count for shape, count in counts if not (isinstance(shape, str) and is_missing(shape))}

    def count(self, shapes: Collection[Shape]) -> int:
        return sum(self.present[shape] for shape in shapes)

    def positions(self, shapes: Collection[Shape]) -> list[int]:
        wanted = set(shapes)
        return [at for at, shape in enumerate(self.shapes) if shape in wanted] if wanted else []

    def address(self, at: int) -> str:
        return f"{self.letter}{self.rows[at] + 1}"

    def mention(self, at: int) -> str:
        return f"{quoted(self.cells[at])} in {self.address(at)}"

    def holds(self, at: int) -> str:
        return f"cell {self.address(at)} of {self.grid.name} holds {quoted(self.cells[at])}"

    def statement(self, setting: str) -> str:
        """Return a hint that says what to paste to give this column a setting."""
        if self.request in self.table.columns:
            return f"add `{setting}` to `column {self.name}`"
        return f"add `column {self.name} {setting}`"

    def error(self, positions: Sequence[int], message: str, *hints: str) -> Diagnostic:
        return self._placed(error(message, None, *hints), positions)

    def warning(self, positions: Sequence[int], tag: str, message: str, *hints: str) -> Diagnostic:
        return self._placed(
            warning(message, None, *hints, tag=f"{tag} in {self.table.table}.{self.name}"), positions
        )

    def _placed(self, diagnostic: Diagnostic, positions: Sequence[int]) -> Diagnostic:
        others = [self.address(at) for at in positions[1:6]]
        if len(positions) > 6:
            others.append(f"{len(positions) - 6:,} more")
        return replace(
            diagnostic,
            message=diagnostic.message + (f" (see also {join(others)})" if others else ""),
            span=self.request.span or self.table.span,
            context=f"in column {self.name}",
            related=self.grid.excerpt(self.rows[positions[0]]),
        )


@frozen
class Typed:
    """What a column's cells come to."""

    kind: Kind
    values: Sequence[Scalar]
    format: str | None = None
    in_percents: bool = False
    warnings: tuple[Diagnostic, ...] = ()
