"""Changes to labels, sources, reasons and formats, which move no figure."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import replace

from coclang.diff.alignment import Alignment
from coclang.diff.formula_changes import FormulaChanges
from coclang.diff.line_changes import field_change, reason_for, stated, text_change
from coclang.diff.results import Change, ChangeKind
from coclang.diff.side import Side
from coclang.graph.ids import is_hidden, word_of
from coclang.graph.model import FILING, Group, Node, Role

_Notes = dict[tuple[str, *tuple[int, ...]], str | None]  # by what each is called, and what a screen tests


def note_changes(sides: Alignment, changed: Set[str]) -> Iterator[Change]:
    """Find the changes to annotations, other than those of `changed` lines, whose changes give the new reason."""
    seen = set()
    for name in [*sides.new.graph.groups, *sides.lines]:
        if name not in sides.shared or name in changed or is_hidden(name) or not name:
            continue
        old, new = (side.graph.nodes.get(name) or side.graph.groups[name] for side in sides.both)
        if isinstance(new, Node) and isinstance(old, Node):
            if new.copy_of and old.copy_of:
                continue
            if (old.role is Role.JUDGMENT) != (new.role is Role.JUDGMENT):
                yield _selection(sides, name)
                continue
            yield from _indication(sides, name)
        before, after = _notes(sides.old, old), _notes(sides.new, new)
        for key in (key for key in after if key in before):
            was, now = (notes[key] or "" for notes in (before, after))
            statement = (old.span, new.span, word_of(name), key)
            if sides.is_reworded(was, now) and statement not in seen:
                seen.add(statement)
                yield text_change(name, sides.new.full_label(name), key[0], was, now)
    yield from _fields(sides)


def _notes(side: Side, found: Node | Group) -> _Notes:
    notes: _Notes = {
        ("label",): found.label,
        ("source",): found.source,
        ("reason",): found.because,
        ("wording",): found.worded,
    }
    if isinstance(found, Node):
        return notes | {("format",): found.format}
    screens = (side.graph.nodes[name] for name in found.stages[1:])
    return notes | {("reason for a screen", *side.expanded.tests(one)): one.because for one in screens}


def _selection(sides: Alignment, name: str) -> Change:
    """Describe a line that keeps its figure, but has become a selection or ceased to be one."""
    old, new = sides.nodes(name)
    summary = "now a selection" if new.role is Role.JUDGMENT else "no longer a selection"
    figures = stated(sides.old, name), stated(sides.new, name)
    label = sides.new.full_label(name)
    return Change(ChangeKind.SELECTION, name, label, summary, *figures, reason=reason_for(old, new))


def _indication(sides: Alignment, name: str) -> Iterator[Change]:
    old, new = (
        [line.stated] if (line := side.reader.definition(name).indication) else [] for side in sides.both
    )
    was, now = FormulaChanges(*sides.both).dropped_and_added(old, new)
    if was or now:
        change = text_change(name, sides.new.full_label(name), "indication", "".join(was), "".join(now))
        yield replace(change, kind=ChangeKind.SELECTION)


def _fields(sides: Alignment) -> Iterator[Change]:
    """Find the fields of the `filing` block that only one side has."""
    for side in sides.both:
        for name in side.graph.groups[FILING].members.values() if FILING in side.graph.groups else ():
            if name not in sides.shared and name in side.graph.nodes:
                yield field_change(sides, name)
