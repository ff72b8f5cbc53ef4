"""A filing beside the one before it: which line was which, and what has moved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property

from coclang.base.formats import looks_like_years
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import join
from coclang.diff.alignment import renames_between
from coclang.diff.renames import renamed
from coclang.evaluate import Compilation
from coclang.graph.formulas import Data
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import FILING, Group, Node
from coclang.kernel.values import Value
from coclang.next_year.priors import effective_date
from coclang.reading import Figure, Reader, reader_of
from coclang.reading.figures import is_single
from coclang.wording.labels import Labels

_MOST_NAMED = 2

Cells = dict[str, dict[str, Scalar]]  # by column and then by key


@frozen
class Move:
    """A line that prints otherwise than it did."""

    words: str
    now: object  # its figures


@frozen
class TableData:
    """A table that both filings read from a file, or type."""

    group: Group
    earlier: Group
    old: Cells
    new: Cells

    @property
    def has_changed(self) -> bool:
        return self.old != self.new


class Pair:
    def __init__(self, old: Compilation, new: Compilation) -> None:
        self.old, self.new = old, new
        self.before, self.after = reader_of(old), reader_of(new)
        self.labels = Labels(self.after)
        self._earlier = {now: was for was, now in renames_between(old.evaluation, new.evaluation).items()}
        self._moves: dict[str, Move | None] = {}

    def was(self, name: str) -> str:
        """Return the old filing's name for what the new one calls this."""
        return renamed(name, self._earlier)

    def is_stated(self, holder: Node | Group) -> bool:
        """Whether the new filing itself states it, and not the library or a filing that it uses."""
        return not (holder.span.source.is_library or self.after.used_filing(holder.name))

    @cached_property
    def nodes(self) -> list[tuple[Node, Node]]:
        """The named lines and columns that both state, as they were and as they are."""
        earlier = self.old.graph.nodes
        return [
            (earlier[was], node)
            for name, node in self.new.graph.nodes.items()
            if not (is_hidden(name) or node.copy_of or lies_in(name, FILING)) and self.is_stated(node)
            if (was := self.was(name)) in earlier
        ]

    @cached_property
    def groups(self) -> list[tuple[Group, Group]]:
        earlier = self.old.graph.groups
        return [
            (earlier[was], group)
            for name, group in self.new.graph.groups.items()
            if name not in ("", FILING) and not (is_hidden(name) or group.base) and self.is_stated(group)
            if (was := self.was(name)) in earlier
        ]

    @cached_property
    def tables(self) -> list[TableData]:
        found = [
            TableData(new, old, _cells(self.before, old), _cells(self.after, new))
            for old, new in self.groups
            if old.is_table and new.is_table
        ]
        return [table for table in found if table.old and table.new]

    @cached_property
    def dates(self) -> tuple[date | None, date | None]:
        return effective_date(self.old), effective_date(self.new)

    @cached_property
    def year_left(self) -> int | None:
        """The year of the old filing, if the new one is later: by their effective dates, or else by their data."""
        old, new = self.dates
        if old and new and old != new:
            return old.year if old < new else None
        if new and not old:  # as `roll` leaves a filing that had no date
            return new.year - 1
        was, now = _latest_year(self.before), _latest_year(self.after)
        return (old.year if old else was + 1) if 0 < was < now else None

    def move(self, name: str) -> Move | None:
        """Say how a line or column has moved, if it has by enough to print."""
        if name not in self._moves:
            was = self.was(name)
            old = self.before.get(was) if was in self.old.graph.nodes else None
            self._moves[name] = moved(self.labels.running(name), old, self.after.get(name))
        return self._moves[name]

    def moves(self, names: Iterable[str]) -> list[Move]:
        return [move for name in dict.fromkeys(names) if (move := self.move(name))]


def moved(label: str, old: Value | None, new: Value | None) -> Move | None:
    if old is None or new is None or old.plain() == new.plain():
        return None
    if not (is_single(old) and is_single(new)):
        return Move(f"{label} has other figures", rounded(new.plain()))
    was, now = Figure.brief(old).text, Figure.brief(new).text
    return Move(f"{label} went from {was} to {now}", now) if was != now else None


def rounded(figures: object) -> object:
    """Drop the last digits of every number, in which two machines may differ."""
    if isinstance(figures, dict):
        return {key: rounded(item) for key, item in figures.items()}
    if isinstance(figures, list):
        return [rounded(item) for item in figures]
    return f"{figures:.9g}" if isinstance(figures, float) else figures


def told(moves: Iterable[Move]) -> str:
    return join(list(dict.fromkeys(move.words for move in moves)), most=_MOST_NAMED + 1)


def _data_in(reader: Reader, table: Group) -> Iterator[tuple[str, Value]]:
    """Yield the columns of a table that are read or typed, with the rows that its screens leave out."""
    graph = reader.graph
    for word, name in table.members.items():
        node = graph.nodes.get(name)
        # A sorted or stacked table copies its columns from its data.
        parts = node.formula.walk() if node and reader.definition(name).is_input else ()
        if node and any(isinstance(part, Data) for part in parts):
            value = reader.evaluation.with_faults(node.formula, name)
            if value and value.rows:
                yield word, value


def _cells(reader: Reader, table: Group) -> Cells:
    return {
        word: cells for word, value in _data_in(reader, table) if isinstance(cells := value.plain(), dict)
    }


def _latest_year(reader: Reader) -> int:
    """Return the latest year by which any of a filing's data is keyed, or 0."""
    years = [0]
    for table in reader.graph.groups.values():
        for word, value in (
            _data_in(reader, table) if table.is_table and not reader.used_filing(table.name) else ()
        ):
            if word in table.keys and value.kind is Kind.DATE:
                years += [item.year for item in value.items() if isinstance(item, date)]
            elif word in table.keys and value.kind is Kind.PLAIN:
                numbers = [item for item in value.items() if isinstance(item, float)]
                years += map(int, numbers) if looks_like_years(numbers) else ()
    return max(years)
