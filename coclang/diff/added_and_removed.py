"""Definitions that are added, removed or renamed, and checks that are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from coclang.diff.alignment import Alignment
from coclang.diff.causes import Causes
from coclang.diff.graph_rewriting import is_taken
from coclang.diff.line_changes import stated
from coclang.diff.results import Change, ChangeKind
from coclang.diff.side import Side
from coclang.graph.ids import is_hidden, lies_in, member_name, owner_of, parent_of, word_of
from coclang.graph.model import FILING, Graph, Node
from coclang.wording.english import in_words
from coclang.wording.source import with_names


def definition_changes(sides: Alignment, causes: Causes) -> Iterator[Change]:
    old, new = sides.both
    for side, other, kind in ((new, old, ChangeKind.ADDED), (old, new, ChangeKind.REMOVED)):
        yield from _one_sided(side, causes, kind)
        yield from _checks(side, other, kind)
    yield from _renames(sides)


def _follows_another(graph: Graph, name: str, seen: set[object]) -> bool:
    """Whether a name is a scenario's copy, a column taken from another table, or a statement's second line."""
    if name not in graph.nodes:
        return bool(graph.groups[name].base and graph.groups.get(parent_of(name), graph.groups[""]).base)
    node = graph.nodes[name]
    is_repeat = (node.span, node.word) in seen and bool(node.formula.inputs)
    seen.add((node.span, node.word))
    return is_repeat or bool(node.copy_of) or is_taken(node.formula)


def _one_sided(side: Side, causes: Causes, kind: ChangeKind) -> Iterator[Change]:
    graph, owners = side.graph, _owners(side, causes)
    seen: set[object] = set()
    groups = (
        group for name, group in graph.groups.items() if name in side.shared and not lies_in(name, FILING)
    )
    for group in groups:
        for word, name in group.members.items():
            is_defined_here = name == member_name(group.name, word)
            if (
                not is_defined_here
                or name in side.shared
                or is_hidden(name)
                or _follows_another(graph, name, seen)
            ):
                continue
            definition = stated(side, name) if name in graph.nodes else str(graph.groups[name].sort)
            owner = next((change for line, change in owners.items() if lies_in(line, name)), None)
            noun = "column" if group.is_table else "line" if name in graph.nodes else graph.groups[name].sort
            yield replace(
                Change.one_sided(kind, name, side.full_label(name), definition, noun), part_of=owner
            )


def _owners(side: Side, causes: Causes) -> dict[str, str]:
    """Map each supporting node to the name of the first change that needs it."""
    owners: dict[str, str] = {}
    for cause in (cause for cause in causes.found if cause.changes):
        tables = [owner_of(name) for name in cause.nodes if name not in side.graph.nodes]
        stages = [stage for table in tables for stage in side.graph.groups[table].stages]
        for name in sorted(side.support([*stages, *(cause.nodes & side.graph.nodes.keys())])):
            owners.setdefault(name, cause.changes[0].name)
    return owners


def _stated_checks(side: Side) -> dict[int, Node]:
    nodes = (side.graph.nodes[name] for name in side.graph.checks)
    in_shared = (node for node in nodes if owner_of(node.name) in side.shared)
    return {
        side.stated.formula(node.formula): node for node in in_shared if not node.calls and not node.copy_of
    }


def _checks(side: Side, other: Side, kind: ChangeKind) -> Iterator[Change]:
    others = _stated_checks(other)
    for meaning, node in _stated_checks(side).items():
        if meaning not in others:
            condition = with_names(side.graph, side.expr(node.name))
            label = f"Check that {side.in_labels(side.expr(node.name))}"
            yield Change.one_sided(kind, "check", label, condition, "check")


def _renames(sides: Alignment) -> Iterator[Change]:
    graph = sides.new.graph
    seen: set[object] = set()
    for old, new in sides.renames.items():
        base = graph.groups[parent_of(new)].base
        is_inherited = base and member_name(base, word_of(new)) in sides.renames.values()
        if not is_inherited and not _follows_another(graph, new, seen):
            label, was = sides.new.full_label(new), in_words(old)
            is_moved = word_of(old) == word_of(new)
            summary = "moved" if is_moved else "renamed" if was == label else f"renamed from {was}"
            yield Change(ChangeKind.RENAME, new, label, summary, old, new)
