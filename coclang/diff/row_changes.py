"""A table or sample that both sides have: who came in, who went out, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from coclang.base.words import join
from coclang.diff.alignment import Alignment
from coclang.diff.formula_changes import FormulaChanges
from coclang.diff.line_changes import kind_of_data, reason_for
from coclang.diff.results import Change, ChangeKind, Move
from coclang.diff.row_membership import row_set_prefix
from coclang.diff.side import Side
from coclang.diff.structural_hash import looks_at_other_rows
from coclang.graph.formulas import Apply, Data
from coclang.graph.ids import (
    lies_in,
    owner_of,
)
from coclang.graph.model import GroupSort, Node, Sort, closure
from coclang.kernel.registry import Trait
from coclang.reading import expressions as e
from coclang.reading.screens import Screening, screening_of

_MOST_KEYS_QUOTED = 2

_Made = Sequence[tuple[Change, frozenset[str]]]  # each with the nodes that it switches


@dataclass(frozen=True)
class Membership:
    sides: Alignment
    table: str

    @cached_property
    def _screenings(self) -> tuple[Screening, Screening]:
        return screening_of(self.sides.old.evaluation, self.table), screening_of(
            self.sides.new.evaluation, self.table
        )

    @property
    def _both(self) -> tuple[Side, Side]:
        return self.sides.old, self.sides.new

    def _stages(self, side: Side) -> list[Node]:
        return [side.graph.nodes[name] for name in side.graph.groups[self.table].stages]

    @cached_property
    def is_restated(self) -> bool:
        """Whether the filing gives it other rows or screens. Otherwise its members change only with its inputs."""
        old, new = (side.expanded.screens(self.table) for side in self._both)
        return old != new or bool(self._origin() or self._moved_columns())

    def _origin(self) -> list[str]:
        old, new = (self._stages(side)[0] for side in self._both)
        if not (isinstance(old.formula, Data) and isinstance(new.formula, Data)):
            if self.sides.old.expanded.definition(old.name) == self.sides.new.expanded.definition(new.name):
                return []
            if isinstance(old.formula, Apply) and isinstance(new.formula, Apply):
                sources = self.sides.old.expr(old.name), self.sides.new.expr(new.name)
                if phrases := FormulaChanges(*self._both).between(*sources):
                    return phrases
            return ["its rows are chosen another way"]
        before, after = (list(screening.names) for screening in self._screenings)
        if set(before) != set(after):
            return ["its data has other rows"]
        return ["its rows are in another order"] if before != after and self._order_counts() else []

    def _order_counts(self) -> bool:
        return any(
            isinstance(part, Apply) and (part.has(Trait.BY_ORDER) or part.function == "distinct")
            for side in self._both
            for name in side.graph.downstream([self._stages(side)[0].name])
            for part in side.graph.nodes[name].formula.walk()
        )

    def _moved_columns(self) -> list[str]:
        """Return the columns that look at other rows, and now stand on the other side of a screen."""
        names = [
            name
            for name in self.sides.new.graph.groups[self.table].members.values()
            if name in self.sides.shared
        ]
        return [
            name
            for name in names
            if len({side.expanded.screens(self.table, side.graph.nodes[name].home) for side in self._both})
            > 1
            and looks_at_other_rows(self.sides.new.reader.definition(name))
        ]

    def change(self, made: _Made = ()) -> Change | None:
        """Describe the change in its rows, if any. Unless it is restated, only the changes `made` can have moved
        them."""
        before, after = self._screenings
        is_sample = any(side.graph.groups[self.table].sort is GroupSort.SAMPLE for side in self._both)
        if not (self.is_restated or (is_sample and set(before.members) != set(after.members))):
            return None
        joined = [
            Move(
                after.names[key],
                f"Was left out: {self._reason(0, key)}" if key in before.screens else "New in the data",
                self._follows_inputs(0, key),
                self._causes(0, key, made),
            )
            for key in after.members
            if key not in before.names or key in before.screens
        ]
        left = [
            Move(
                before.names[key],
                self._reason(1, key) if key in after.screens else "No longer in the data",
                self._follows_inputs(1, key),
                self._causes(1, key, made),
            )
            for key in before.members
            if key not in after.names or key in after.screens
        ]
        is_read = all(isinstance(self._stages(side)[0].formula, Data) for side in self._both)
        moves = self._moves(joined, left, is_sample)
        phrases = [*moves, *self._screens(), *([] if moves and is_read else self._origin())]
        if not phrases:
            moved = join([self.sides.new.labels.typed(name) for name in self._moved_columns()])
            phrases = [f"{moved} now worked on other rows" if moved else "its screens apply in another order"]
        graph = self.sides.new.graph
        as_read = kind_of_data(graph, *graph.groups[self.table].members.values())
        return Change(
            ChangeKind.SAMPLE if is_sample else as_read if is_read else ChangeKind.METHOD,
            self.table,
            self.sides.new.labels.typed(self.table),
            "; ".join(phrases),
            before.members,
            after.members,
            reason=reason_for(*(side.graph.groups[self.table] for side in self._both)),
            part_of=next((name for move in (*joined, *left) for name in move.causes), None),
            joined=tuple(joined),
            left=tuple(left),
        )

    def _reason(self, index: int, key: str) -> str:
        """Say why one side leaves a row out."""
        side, screen = self._both[index], self._screenings[index].screens[key]
        if not screen.because and isinstance(expr := side.expr(screen.name), e.Where):
            return f"Fails {side.in_labels(expr.condition)}"
        return " ".join((screen.because or "Excluded").split())

    def _causes(self, index: int, key: str, made: _Made) -> tuple[str, ...]:
        """Name the changes behind one side's not having a row: those that reach the screen that it fails there."""
        if not made:
            return ()
        graph = self._both[index].graph
        screen = self._screenings[index].screens.get(key) or self._stages(self._both[index])[0]
        direct = closure(
            screen.inputs,
            lambda name: () if graph.nodes[name].sort is Sort.SCREEN else graph.nodes[name].inputs,
        )
        # A screen that tests nothing new may test an average of the rows that those above it let through.
        for reach in (direct, graph.upstream([screen.name])):
            names = {*reach, *(row_set_prefix(owner_of(name)) for name in reach)}
            found = [change for change, nodes in made if not names.isdisjoint(nodes)]
            if found := [change for change in found if not self._spares(change, key)] or found:
                return tuple(change.name for change in found)
        return ()

    def _spares(self, change: Change, key: str) -> bool:
        """Whether it is new data for one of this table's columns, but not for this row."""
        return lies_in(change.name, self.table) and isinstance(change.new, dict) and key not in change.new

    def _follows_inputs(self, index: int, key: str) -> bool:
        """Whether one side leaves a row out by a screen that the other has too, and that the row passes there."""
        screen = self._screenings[index].screens.get(key)
        side, other = self._both[index], self._both[1 - index]
        others = [other.expanded.tests(stage) for stage in self._stages(other)[1:]]
        return screen is not None and side.expanded.tests(screen) in others

    def _moves(self, joined: list[Move], left: list[Move], is_sample: bool) -> list[str]:
        labels, texts = self.sides.new.labels, []
        for moves, verb in (
            (joined, "joined" if is_sample else "added"),
            (left, "left" if is_sample else "dropped"),
        ):
            if 0 < len(moves) <= _MOST_KEYS_QUOTED and not is_sample:
                texts.append(f"{join([move.key for move in moves])} {verb}")
            elif moves:
                texts.append(
                    f"{f'{len(moves):,}' if texts and is_sample else labels.count(len(moves), self.table)} {verb}"
                )
        return [", ".join(texts)] if texts else []

    def _screens(self) -> list[str]:
        """Describe the requirements that differ. An exclusion is described through the row that it leaves out."""
        before, after = (
            {
                side.meaning(expr.condition): side.in_labels(expr.condition)
                for screen in self._stages(side)[1:]
                if isinstance(expr := side.expr(screen.name), e.Where)
            }
            for side in self._both
        )
        dropped = [text for meaning, text in before.items() if meaning not in after]
        added = [text for meaning, text in after.items() if meaning not in before]
        if len(dropped) == len(added) == 1:
            return [f"now requires {added[0]} instead of {dropped[0]}"]
        return [
            *(f"no longer requires {text}" for text in dropped),
            *(f"now requires {text}" for text in added),
        ]
