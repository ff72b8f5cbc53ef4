"""The value of each calculated line and each figure in prose, to be shown beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from coclang.base.source import Span
from coclang.editor.project import EditedFiling
from coclang.graph.model import Node
from coclang.reading import Figure, reader_of
from coclang.reading import expressions as e
from coclang.syntax import tree


def value_hints(filing: EditedFiling, path: Path, start: int, end: int) -> Iterator[tuple[int, str]]:
    """Each offset from `start` to `end` that has a hint, with its text."""
    for offset, node in (*_lines(filing, path), *_figures(filing, path)):
        if start <= offset <= end and (value := filing.compilation.evaluation.get(node.name)):
            yield offset, f"= {Figure.brief(value)}"


def _lines(filing: EditedFiling, path: Path) -> Iterator[tuple[int, Node]]:
    """Find the lines that get hints. An overridden one gets none: its value is not that of the formula beside it."""
    names = {use.span.end: use.member.name for use in filing.uses(path) if use.member}
    for line in _written_lines(filing.modules[path].statements if path in filing.modules else ()):
        node = filing.scopes.definition(names.get(line.path.span.end))
        if isinstance(node, Node) and _is_at(node.span, line.span) and not _is_as_typed(filing, node):
            yield _after_formula(line), node


def _written_lines(statements: Sequence[tree.Statement]) -> Iterator[tree.Line]:
    """Find the lines as written, other than those of a method, which have a value for each call."""
    for statement in map(tree.without_override, statements):
        match statement:
            case tree.Line():
                yield statement
            case tree.Schedule() | tree.Table():
                yield from _written_lines(statement.block)


def _is_at(one: Span, other: Span) -> bool:
    return (one.source.path, one.start) == (other.source.path, other.start)


def _is_as_typed(filing: EditedFiling, node: Node) -> bool:
    return not node.round_to and e.is_typed(reader_of(filing.compilation).definition(node.name).stated)


def _after_formula(line: tree.Line) -> int:
    """The end of the statement, or of the line on which its formula ends."""
    newline = line.span.source.text.find("\n", line.expression.span.end, line.span.end)
    return line.span.end if newline < 0 else newline


def _figures(filing: EditedFiling, path: Path) -> Iterator[tuple[int, Node]]:
    graph = filing.compilation.graph
    for span, name in graph.figures.items():
        if span.source.path == path and not _is_as_typed(filing, graph.nodes[name]):
            yield span.end - 1, graph.nodes[name]
