"""What has been made for one workbook so far."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from coclang.graph.formulas import Formula
from coclang.graph.ids import owner_of, parent_of
from coclang.graph.model import Graph
from coclang.output.xlsx.ranges import (
    Axis,
    CellArea,
    Flag,
    Lanes,
    Term,
)
from coclang.wording.labels import Labels
from coclang.wording.notes import with_labels


@dataclass
class WorkbookState:
    """All that has been made for one workbook."""

    graph: Graph
    labels: Labels
    data: dict[int, Term] = field(default_factory=dict)  # columns of data, by the identity of their cells
    areas: list[CellArea] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    conditions: list[tuple[str, Term]] = field(default_factory=list)  # that functions ask of their arguments
    expectations: list[tuple[str, Term]] = field(
        default_factory=list
    )  # the same, where to fail is only unusual
    shared: dict[object, CellArea] = field(default_factory=dict)  # working areas, by their formulas
    axes: dict[object, Axis] = field(default_factory=dict)  # by their rows, or their keys
    lanes: dict[object, Lanes] = field(default_factory=dict)
    held: dict[CellArea, Flag] = field(default_factory=dict)  # columns that are stale if any cell changes

    @cached_property
    def uses(self) -> Counter[str]:
        parts = (part for node in self.graph.nodes.values() for part in node.formula.walk())
        return Counter(name for part in parts for name in part.names())

    def label(self, name: str) -> str:
        """Return what a reader calls a line, with its schedule or table, or the one that a hidden node hangs from."""
        name, known = owner_of(name), self.labels.graph
        if not name or (name not in known.nodes and name not in known.groups):
            return name
        label, owner = self.labels.of(name), self.labels.owner(name)
        filing = self.labels.filing(name)
        if filing and parent_of(name) == self.labels.reader.used_filing(name):
            owner = ""
        places = ", ".join(filter(None, [owner if owner != label else "", filing]))
        return f"{label} ({places})" if places else label

    def words(self, formula: Formula) -> str:
        """Put a formula in the labels of its lines, for the Checks sheet."""
        return with_labels(self.labels, self.labels.reader.stated(formula))

    def mark(self) -> tuple[int, int, int]:
        return len(self.flags), len(self.conditions), len(self.expectations)

    def abandon(self, mark: tuple[int, int, int]) -> None:
        """Forget an attempt. Its areas do no harm, since only those that something refers to are written."""
        del self.flags[mark[0] :], self.conditions[mark[1] :], self.expectations[mark[2] :]
