"""A table or sample that both sides have: who came in, who went out, and why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
from coclang.graph.ids import lies_in, owner_of
from coclang.graph.model import GroupSort, Node, Sort, closure
from coclang.kernel.registry import Trait
from coclang.reading import expressions as e
from coclang.reading.screens import screening_of

_MOST_KEYS_QUOTED = 2

_Made = Sequence[tuple[Change, frozenset[str]]]  # each with the nodes that it switches


class _TableVersion:
    """A table as one side has it."""

    def __init__(self, side: Side, name: str) -> None:
        self.side, self.group = side, side.graph.groups[name]
        self.rows, *self.screens = [side.graph.nodes[stage] for stage in self.group.stages]
        self.screening = screening_of(side.evaluation, name)

    @property
    def requirements(self) -> list[e.Expr]:
        screens = (self.side.expr(screen.name) for screen in self.screens)
        return [screen.condition for screen in screens if isinstance(screen, e.Where)]

    def goes_by_order(self) -> bool:
        graph = self.side.graph
        return any(
            isinstance(part, Apply) and (part.has(Trait.BY_ORDER) or part.has(Trait.GROUPS))
            for name in graph.downstream([self.rows.name])
            for part in graph.nodes[name].formula.walk()
        )

    def lacking(self, other: _TableVersion, made: _Made, lead: str, if_absent: str) -> Iterator[Move]:
        """Find the other side's members that this side lacks. `lead` comes before a screen's reason."""
        tests = [other.side.expanded.tests(screen) for screen in other.screens]
        for key in other.screening.members:
            name = other.screening.names[key]
            if key in self.screening.screens or key not in self.screening.names:
                screen, reason = self.screening.screens.get(key), self._reason_for_lacking(key)
                is_same_test = screen is not None and self.side.expanded.tests(screen) in tests
                yield Move(
                    name, lead + reason if reason else if_absent, is_same_test, self._causes(key, made)
                )

    @cached_property
    def _sources(self) -> list[_TableVersion]:
        """The tables that its rows are taken from."""
        nodes = self.side.graph.nodes
        reached = closure(self.rows.inputs, lambda name: () if nodes[name].table else nodes[name].inputs)
        tables = {table for name in reached if (table := nodes[name].table)} - {self.group.name}
        return [_TableVersion(self.side, table) for table in sorted(tables)]

    def _reason_for_lacking(self, key: str) -> str:
        """Say what left a row out, here or in a table that this is taken from. Nothing did if no data has it."""
        if screen := self.screening.screens.get(key):
            return screen.because or self._failure(screen)
        for source in self._sources:
            is_member = key in source.screening.names and key not in source.screening.screens
            if not is_member and (reason := source._reason_for_lacking(key)):
                return reason
        is_filtered = any(key in source.screening.names for source in self._sources)
        return self._failure(self.rows) if is_filtered else ""

    def _failure(self, stage: Node) -> str:
        tests = [part.condition for part in e.walk(self.side.expr(stage.name)) if isinstance(part, e.Where)]
        return f"Fails the test that {self.side.in_labels(tests[0])}" if tests else "Excluded"

    def _causes(self, key: str, made: _Made) -> tuple[str, ...]:
        """Name the changes behind its not having a row: those that reach the screen that the row fails."""
        if not made:
            return ()
        nodes, screen = self.side.graph.nodes, self.screening.screens.get(key) or self.rows
        direct = closure(
            screen.inputs, lambda name: () if nodes[name].sort is Sort.SCREEN else nodes[name].inputs
        )
        # A screen that tests nothing new may test an average of the rows that those above it let through.
        for reach in (direct, self.side.graph.upstream([screen.name])):
            names = {*reach, *(row_set_prefix(owner_of(name)) for name in reach)}
            found = [change for change, switched in made if not names.isdisjoint(switched)]
            if found := [change for change in found if not self._spares(change, key)] or found:
                return tuple(change.name for change in found)
        return ()

    def _spares(self, change: Change, key: str) -> bool:
        """Whether it is new data for one of this table's columns, but not for this row."""
        return (
            lies_in(change.name, self.group.name) and isinstance(change.new, dict) and key not in change.new
        )


class Membership:
    def __init__(self, sides: Alignment, table: str) -> None:
        self.sides, self.table, self.formulas = sides, table, FormulaChanges(*sides.both)
        self.old, self.new = _TableVersion(sides.old, table), _TableVersion(sides.new, table)
        self.is_read = isinstance(self.old.rows.formula, Data) and isinstance(self.new.rows.formula, Data)
        self.is_sample = GroupSort.SAMPLE in (self.old.group.sort, self.new.group.sort)

    @cached_property
    def is_restated(self) -> bool:
        """Whether the filing gives it other rows or screens. Otherwise its members change only with its inputs."""
        old, new = (side.expanded.screens(self.table) for side in self.sides.both)
        return old != new or bool(self._origin() or self._moved_columns())

    def _origin(self) -> list[str]:
        """Describe a change in the rows that it has before any screen."""
        if not self.is_read:
            (old, new), was, now = self.sides.both, self.old.rows, self.new.rows
            if old.expanded.definition(was.name) == new.expanded.definition(now.name):
                return []
            are_worked = isinstance(was.formula, Apply) and isinstance(now.formula, Apply)
            phrases = self.formulas.between(old.expr(was.name), new.expr(now.name)) if are_worked else []
            return phrases or ["its rows are chosen another way"]
        before, after = list(self.old.screening.names), list(self.new.screening.names)
        if set(before) != set(after):
            return ["its data has other rows"]
        is_reordered = before != after and (self.old.goes_by_order() or self.new.goes_by_order())
        return ["its rows are in another order"] if is_reordered else []

    def _moved_columns(self) -> list[str]:
        """Return the columns that look at other rows, and now stand on the other side of a screen."""
        moved = []
        for name in (name for name in self.new.group.members.values() if name in self.sides.shared):
            old, new = (
                side.expanded.screens(self.table, side.graph.nodes[name].home) for side in self.sides.both
            )
            if old != new and looks_at_other_rows(self.sides.new.reader.definition(name)):
                moved.append(name)
        return moved

    def change(self, made: _Made = ()) -> Change | None:
        """Describe the change in its rows, if any. Unless it is restated, they moved with the changes `made`."""
        before, after, labels = self.old.screening.members, self.new.screening.members, self.sides.new.labels
        if not (self.is_restated or (self.is_sample and set(before) != set(after))):
            return None
        joined = tuple(self.old.lacking(self.new, made, "Was left out: ", "New in the data"))
        left = tuple(self.new.lacking(self.old, made, "", "No longer in the data"))
        moves = self._moves(joined, left)
        phrases = [*moves, *self._requirements(), *([] if moves and self.is_read else self._origin())]
        if not phrases:
            moved = join([labels.typed(name) for name in self._moved_columns()])
            phrases = [f"{moved} now worked on other rows" if moved else "its screens apply in another order"]
        as_read = kind_of_data(self.sides.new.graph, *self.new.group.members.values())
        return Change(
            ChangeKind.SAMPLE if self.is_sample else as_read if self.is_read else ChangeKind.METHOD,
            self.table,
            labels.typed(self.table),
            "; ".join(phrases),
            before,
            after,
            reason=reason_for(self.old.group, self.new.group),
            part_of=next((name for move in (*joined, *left) for name in move.causes), None),
            joined=joined,
            left=left,
        )

    def _moves(self, joined: Sequence[Move], left: Sequence[Move]) -> list[str]:
        texts: list[str] = []
        verbs = ("joined", "left") if self.is_sample else ("added", "dropped")
        for moves, verb in zip((joined, left), verbs, strict=True):
            if 0 < len(moves) <= _MOST_KEYS_QUOTED and not self.is_sample:
                texts.append(f"{join([move.key for move in moves])} {verb}")
            elif moves:
                count = self.sides.new.labels.count(len(moves), self.table)
                texts.append(f"{count.number:,} {verb}" if texts and self.is_sample else f"{count} {verb}")
        return [", ".join(texts)] if texts else []

    def _requirements(self) -> list[str]:
        """Describe the requirements that differ. An exclusion is described through the row that it leaves out."""
        dropped, added = self.formulas.dropped_and_added(self.old.requirements, self.new.requirements)
        if len(dropped) == len(added) == 1:
            return [f"now requires {added[0]} instead of {dropped[0]}"]
        return [f"no longer requires {text}" for text in dropped] + [f"now requires {text}" for text in added]
