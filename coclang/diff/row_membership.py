"""Tables whose rows can be changed apart from their columns.

Every use of a shared table's rows goes through a *row set*: a node that both sides have, which stands for that side's
rows at one point among its screens. To change who is in a sample is then to change its row sets.

A row that only one side has keeps that side's figures, whichever side's column is in use. A column that only one side
has, and that lacks figures for the other side's rows, is *pinned*: it stays on its own rows, as it was filed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.diff.alignment import Alignment
from coclang.diff.graph_rewriting import is_taken, is_typed_or_read
from coclang.diff.side import Side
from coclang.graph.formulas import Apply, Call, Data, Formula, Literal, Ref, With
from coclang.graph.ids import hangs_from, hidden_name, numbered_name, owner_of
from coclang.graph.model import Graph, Node, Sort, closure
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import Value

_Places = tuple[int, int]  # among the stages of the old side and of the new
_UNSCREENED = (0, 0)


def row_set_prefix(table: str) -> str:
    return hidden_name(table, "row_set")


def _row_set(table: str, places: _Places) -> str:
    return numbered_name(row_set_prefix(table), *places)


@frozen
class WithRowSets:
    nodes: dict[str, Node]
    bound: dict[
        str, str
    ]  # nodes that would lose figures on the other side's rows, each with a row set of those


def with_row_sets(sides: Alignment, wanted: frozenset[str]) -> tuple[WithRowSets, WithRowSets]:
    """Return these nodes of the old side and of the new, with the row sets that they need."""
    places = {
        name: _places(sides, table, name)
        for table in sides.tables
        for side in sides.both
        for name in side.graph.groups[table].members.values()
    }
    old, new = (_RowSetBuilder(sides, index, places).with_row_sets(wanted) for index in (0, 1))
    return old, new


def _places(sides: Alignment, table: str, column: str) -> _Places:
    """Return how many screens lie above a column on each side."""

    def place(graph: Graph, other: Graph) -> int:
        stages = graph.groups[table].stages
        if column in graph.nodes and (home := graph.nodes[column].home) in stages:
            return stages.index(home)
        # A formula below all of its own side's screens is below all of the other's. Any other column has every row.
        node = other.nodes.get(column)
        is_last = node and node.home == other.groups[table].stages[-1] and not _is_read(node.formula)
        return len(stages) - 1 if is_last else 0

    return place(sides.old.graph, sides.new.graph), place(sides.new.graph, sides.old.graph)


def _is_read(formula: Formula) -> bool:
    return is_typed_or_read(formula) or is_taken(formula)


class _RowSetBuilder:
    def __init__(self, sides: Alignment, index: int, places: dict[str, _Places]) -> None:
        self.sides, self.places, self.tables = sides, places, frozenset(sides.tables)
        self.index = index  # 0 for the old side
        self.side, self.other, self.graph = sides.both[index], sides.both[1 - index], sides.both[index].graph
        self.made: dict[str, Node] = {}
        self.pinned: frozenset[str] = frozenset()

    def with_row_sets(self, wanted: frozenset[str]) -> WithRowSets:
        nodes = [node for name, node in self.graph.nodes.items() if name in wanted]
        self.pinned = closure([node.name for node in nodes if self._lacks_rows(node)], self._one_sided_users)
        found = {node.name: self._node(node) for node in nodes}
        for table in self.tables:
            if self.graph.groups[table].stages[0] in wanted:
                for places in self._row_sets(table):
                    self._add_row_set(table, places)
        bound = {
            node.name: _row_set(origin, _UNSCREENED)
            for node in nodes
            if is_taken(node.formula) and node.name not in self.pinned
            for source in node.formula.inputs & self.pinned
            if (origin := self.graph.nodes[source].table)
        }
        return WithRowSets(found | self.made, bound)

    # Row sets

    def _last(self, table: str) -> _Places:
        old, new = (len(side.graph.groups[table].stages) - 1 for side in self.sides.both)
        return old, new

    def _row_sets(self, table: str) -> set[_Places]:
        columns = [
            name for side in (self.side, self.other) for name in side.graph.groups[table].members.values()
        ]
        return {_UNSCREENED, self._last(table), *(self.places[name] for name in columns)}

    def _add_row_set(self, table: str, places: _Places) -> None:
        stage = self.graph.nodes[self.graph.groups[table].stages[places[self.index]]]
        name = _row_set(table, places)
        formula = Ref(stage.span, stage.name)
        self.made[name] = Node(name, Sort.ROWS, formula, stage.span, table=table, calls=stage.calls)

    def _fixed(self, stage: str) -> str:
        """Add a node for the rows of a stage as they were filed, and return its name."""
        node, name = self.graph.nodes[stage], hidden_name(stage, "filed")
        value = self.side.evaluation.unscreened(stage)
        formula = node.formula if value is None else Literal(node.span, value)
        self.made[name] = replace(node, name=name, formula=formula)
        return name

    # Columns that stay on their own rows

    def _rows(self, side: Side, table: str) -> Rows | None:
        value = side.evaluation.unscreened(side.graph.groups[table].stages[0])
        return value.rows if value else None

    def _lacks_rows(self, node: Node) -> bool:
        if not (self._is_one_sided_column(node) and node.table and _is_read(node.formula)):
            return False
        rows, others = self._rows(self.side, node.table), self._rows(self.other, node.table)
        if rows is None or others is None:
            return False
        is_by_position = isinstance(node.formula, Apply) and is_typed_or_read(node.formula)
        return not _covers(rows, others) or (is_by_position and len(rows) != len(others))

    def _is_one_sided_column(self, node: Node) -> bool:
        return node.sort is Sort.COLUMN and node.table in self.tables and node.name not in self.sides.shared

    def _one_sided_users(self, name: str) -> list[str]:
        """The one-sided columns of its table that use a column, by way of any hidden nodes."""
        owner = self.graph.nodes.get(owner_of(name))
        users = [(user, self.graph.nodes.get(owner_of(user))) for user in self.graph.users.get(name, ())]
        return [
            user
            for user, column in users
            if owner and column and self._is_one_sided_column(column) and column.table == owner.table
        ]

    # Nodes

    def _node(self, node: Node) -> Node:
        formula, home = self._formula(node.formula, node), node.home
        if home and node.table and node.table in self.tables:
            is_pinned = node.name in self.pinned
            home = self._fixed(home) if is_pinned else _row_set(node.table, self.places[node.name])
            if isinstance(formula, Data) and not is_pinned:
                formula = self._on_either_rows(node, formula, home)
        return (
            node
            if formula is node.formula and home is node.home
            else replace(node, formula=formula, home=home)
        )

    def _formula(self, formula: Formula, user: Node) -> Formula:
        if isinstance(formula, Ref):
            return self._reference(formula, user)
        if isinstance(formula, Call) or not (formula.inputs or isinstance(formula, With)):
            return formula
        if isinstance(formula, Apply) and is_typed_or_read(formula) and user.table in self.tables:
            # Typed cells go by position, so they are first put on the rows that they were typed for.
            rows, *cells = formula.arguments
            fixed = Ref(rows.span, self._fixed(rows.names()[0]))
            return replace(formula, arguments=(fixed, *[self._formula(cell, user) for cell in cells]))
        changed = formula.rebuilt(lambda part: self._formula(part, user))
        if isinstance(changed, With):
            pairs = [
                (row_set, new)
                for name, new in changed.replacements.items()
                for row_set in self._targets(name)
            ]
            return replace(changed, replacements=dict(pairs))
        return changed

    def _targets(self, name: str) -> list[str]:
        table = self.graph.nodes[name].table if name in self.graph.nodes else None
        stages = self.graph.groups[table].stages if table and table in self.tables else ()
        if not table or name not in stages:
            return [name]
        return [
            name,
            *(_row_set(table, at) for at in self._row_sets(table) if stages[at[self.index]] == name),
        ]

    def _reference(self, reference: Ref, user: Node) -> Ref:
        node = self.graph.nodes[reference.name]
        table, owner = node.table, self.graph.nodes.get(owner_of(user.name))
        if not table or table not in self.tables or hangs_from(user.name, table):
            return reference
        stages = self.graph.groups[table].stages
        is_inside = bool(owner and owner.table == table and owner.calls == user.calls)
        places = self.places[owner.name] if owner and is_inside else self._last(table)
        is_pinned = node.name in self.pinned or bool(owner and is_inside and owner.name in self.pinned)
        if node.name in stages:
            if user.copy_of == node.name or (user.table == table and is_taken(user.formula)):
                places = _UNSCREENED
            if is_pinned:
                return replace(reference, name=self._fixed(node.name))
            return (
                replace(reference, name=_row_set(table, places))
                if stages[places[self.index]] == node.name
                else reference
            )
        if node.sort is not Sort.COLUMN or user.copy_of == node.name:
            return reference
        if is_pinned:
            return replace(reference, screen=reference.screen and self._fixed(reference.screen))
        screen = None if places == _UNSCREENED else _row_set(table, places)
        return Ref(reference.span, node.name, screen, reference.is_inside or (is_inside and bool(screen)))

    def _on_either_rows(self, node: Node, data: Data, home: str) -> Formula:
        assert node.table
        others = self._rows(self.other, node.table)
        value = data.value
        if others and value.rows and node.name in self.sides.shared and not _covers(value.rows, others):
            value = _filled(value, self.other.evaluation.unscreened(node.name))
        if not (others and value.rows and _covers(value.rows, others)):
            return data
        return Apply(data.span, "copy", (Ref(data.span, home), Literal(data.span, value)))


def _covers(rows: Rows, others: Rows) -> bool:
    return bool((rows.positions_of(others) != NOWHERE).all())


def _filled(value: Value, other: Value | None) -> Value:
    """A column with the other side's cells for the rows that it lacks, if the two are alike."""
    if not (value.rows and other and other.rows) or _kinds(value) != _kinds(other):
        return value
    extra = np.flatnonzero(value.rows.positions_of(other.rows) == NOWHERE)
    parts = zip(value.rows.parts, other.rows.parts, strict=True)
    rows = Rows(
        value.rows.name, tuple((np.append(keys, more[extra]), kind) for (keys, kind), (more, _) in parts)
    )
    cells = np.append(value.cells[0], other.visible[0, extra])[np.newaxis]
    return replace(value, cells=cells, rows=rows, present=None, faults=None)


def _kinds(value: Value) -> list[object]:
    kinds = [value.kind, *(kind for _, kind in (value.rows.parts if value.rows else ()))]
    return [kind.is_number or kind for kind in kinds]
