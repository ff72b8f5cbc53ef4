"""The judgments that reach a figure: every selection, weighting and screen, through methods and tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

from coclang.base.frozen import frozen
from coclang.graph.ids import host_of, is_hidden
from coclang.graph.model import Sort
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition, Origin, Reader


@frozen
class JudgmentMade:
    kind: Literal["selection", "weighting", "screen"]
    line: Definition  # the selected line, the one whose formula has the blend, or the screen
    blend: e.Blend | None = None
    copies: tuple[str, ...] = ()  # the nodes that hold it: its own, and its copies in scenarios

    @property
    def key(self) -> str | None:
        """For a selection in a table's cell, the key of its row."""
        reader, host = self.line.reader, host_of(self.line.name)
        column = reader.definition(host).stated if host in reader.graph.nodes else None
        keys = reader.get(column.rows) if isinstance(column, e.TypedCells) else None
        if not (isinstance(column, e.TypedCells) and keys and keys.rows):
            return None
        cells = zip(keys.rows.labels, column.cells, strict=True)
        return next((key for key, cell in cells if self.line.name in e.names_in(cell)), None)

    @property
    def name(self) -> str:
        """Its line's name. A cell goes by its column and key, which stay the same when rows are added."""
        return self.line.name if self.key is None else f"{host_of(self.line.name)}[{self.key}]"


def judgments_behind(reader: Reader, names: Iterable[str]) -> list[JudgmentMade]:
    """Return the filing's own judgments among these nodes and all that they depend on, in the order written."""
    graph, families = reader.graph, dict[str, list[str]]()
    for line in reader.definitions(sorted(graph.upstream(names))):
        original = line.node
        while original.copy_of:  # a scenario repeats the judgments of its schedule
            original = graph.nodes[original.copy_of]
        if not (isinstance(line.stated, e.Name) and line.stated.name == line.node.copy_of):
            families.setdefault(original.name, []).append(line.name)
    lines = [line for line in reader.definitions(families) if not line.filing]
    lines.sort(key=lambda line: (line.node.span.source.name, line.node.span.start))
    return [judgment for line in lines for judgment in _made_in(line, tuple(families[line.name]))]


def _made_in(line: Definition, copies: tuple[str, ...]) -> Iterator[JudgmentMade]:
    node = line.node
    if node.sort is Sort.SCREEN:
        if not is_hidden(node.table or ""):
            yield JudgmentMade("screen", line, None, copies)
    elif line.origin is Origin.SELECTED:
        yield JudgmentMade("selection", line, None, copies)
    for blend in (part for part in e.walk(line.stated) if isinstance(part, e.Blend)):
        is_the_library_s = is_hidden(line.name) and blend.formula.span.source.is_library
        # An argument is a node of its own, and has its turn.
        if blend.formula in node.written.walk() and not is_the_library_s:
            yield JudgmentMade("weighting", line, blend, copies)
