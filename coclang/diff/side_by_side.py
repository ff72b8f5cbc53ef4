"""The two methods side by side: the lines that lead to a result, as each filing has them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.diff.alignment import Alignment
from coclang.diff.causes import Causes
from coclang.diff.results import ComparedLine, LineVersion
from coclang.diff.row_membership import row_set_prefix
from coclang.diff.side import Side
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Origin
from coclang.reading import expressions as e
from coclang.reading.screens import screening_of


def side_by_side(sides: Alignment, causes: Causes, results: Sequence[str]) -> tuple[ComparedLine, ...]:
    """List each line after those that it uses. A line that only one side has is not followed further."""
    order: dict[str, None] = {}
    seen: set[str] = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for used in _inputs(sides, name) if name in sides.shared else ():
                visit(used)
            order[name] = None

    for result in results:
        visit(result)
    lines = {name: _line(sides, causes, name) for name in order}
    kept = {
        name: line
        for name, line in lines.items()
        if (line.old or line.new) and (line.is_changed or name in results or not _only_repeats(sides, name))
    }
    times = Counter(line.label for line in kept.values())
    return tuple(
        replace(line, label=_side_with(sides, name).labels.placed(name)) if times[line.label] > 1 else line
        for name, line in kept.items()
    )


def _side_with(sides: Alignment, name: str) -> Side:
    return sides.new if name in sides.new.graph.nodes or name in sides.shared else sides.old


def _only_repeats(sides: Alignment, name: str) -> bool:
    """Whether a line only repeats another that has its label. Under another label it would be missed."""
    side = sides.new
    other = side.reader.definition(name).repeats if name in side.graph.nodes else None
    return other is not None and side.labels.typed(other.name) == side.labels.typed(name)


def _basis(side: Side, name: str) -> tuple[Definition, list[Value]]:
    """Return a line's working, and each step that it is rounded to, looking through a rounded supporting line."""
    line = side.basis(name)
    steps = [line.rounding] if line.rounding else []
    match line.stated:
        case e.Round(subject=e.Name(inner), step=e.Constant(step)) if (
            name in side.shared and inner not in side.shared
        ):
            working, earlier = _basis(side, inner)
            return working, [*earlier, step, *steps]
    return line, steps


def _inputs(sides: Alignment, name: str) -> Iterator[str]:
    for side in sides.both:
        if node := side.graph.nodes.get(name):
            yield from filter(None, [node.table])
            yield from side.lines_in(_basis(side, name)[0].stated)


def _line(sides: Alignment, causes: Causes, name: str) -> ComparedLine:
    label = _side_with(sides, name).full_label(name)
    is_changed = name not in sides.shared or causes.switches(name) or causes.switches(row_set_prefix(name))
    return ComparedLine(label, _version(sides.old, name), _version(sides.new, name), is_changed)


def _version(side: Side, name: str) -> LineVersion | None:
    if name in side.shared and name in side.graph.groups:
        screening = screening_of(side.evaluation, name)
        count, left_out = side.labels.count(len(screening.members), name), len(screening.screens)
        return LineVersion(f"{count}, after leaving out {left_out:,}" if left_out else str(count), "")
    if name not in side.graph.nodes:
        return None
    line, steps = _basis(side, name)
    if not e.is_typed(line.stated):
        text = side.in_labels(line.stated)
    elif line.node.table:
        return None
    else:
        text = "Selected" if line.origin is Origin.SELECTED else " ".join((line.source or "Given").split())
    if steps:
        text += (
            f", rounded to {', then to '.join(dict.fromkeys(Figure.precise(step).text for step in steps))}"
        )
    return LineVersion(text, side.figure(name))
