"""Who is in a sample, and which screen left out each of the others."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from coclang.base.frozen import frozen
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.model import Group, Node
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition, Reader
from coclang.reading.figures import Figure, Row


@frozen
class Screening:
    rows: tuple[Row, ...]  # before any screen
    left_out: dict[Node, list[Row]]  # by each screen, in order

    @cached_property
    def names(self) -> dict[str, str]:
        """Each row's name for a sentence. Here and below, a row goes by its key as JSON spells it."""
        return {row.key: row.name for row in self.rows}

    @cached_property
    def screens(self) -> dict[str, Node]:
        return {row.key: screen for screen, rows in self.left_out.items() for row in rows}

    @property
    def members(self) -> list[str]:
        return [key for key in self.names if key not in self.screens]


def screening_of(evaluation: Evaluation, table: str) -> Screening:
    """Follow a table's rows through its screens. It is empty if a method makes the table anew for each row."""
    graph, left_out = evaluation.graph, dict[Node, list[Row]]()
    rows = remaining = tuple[Row, ...]()
    for place, stage in enumerate(graph.nodes[name] for name in graph.groups[table].stages):
        value = evaluation.unscreened(stage.name)
        if value is None or value.rows is None:
            break
        if place:
            left_out[stage] = [row for row in remaining if not value.kept[0, row.place]]
            remaining = tuple(row for row in remaining if value.kept[0, row.place])
        else:
            rows = remaining = tuple(Row(value.rows, row) for row in value.positions)
    return Screening(rows, left_out)


@frozen
class Screen:
    """A `require` or an `exclude`, with the keys of the rows that it left out, as their columns print them."""

    line: Definition
    left_out: tuple[str, ...]

    @property
    def condition(self) -> e.Expr | None:
        """What a `require` requires, with methods written out. An `exclude` has none."""
        return self.line.expanded.condition if isinstance(self.line.expanded, e.Where) else None


def screens_of(reader: Reader, sample: Group) -> Iterator[Screen]:
    keys = [
        (key, key.display)
        for key in map(reader.evaluation.own_value, map(sample.members.__getitem__, sample.keys))
    ]
    for node, rows in screening_of(reader.evaluation, sample.name).left_out.items():
        names = (
            ", ".join(Figure.of_row(key, row.place, pattern=shown).text for key, shown in keys)
            for row in rows
        )
        yield Screen(reader.definition(node.name), tuple(names))
