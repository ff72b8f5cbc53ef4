"""A line or column that both sides have and that differs, as a change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import close
from coclang.diff.alignment import Alignment, Side
from coclang.diff.formula_changes import REWORKED, Phrases, definition, is_input, rounding
from coclang.diff.priors import with_prior_names
from coclang.diff.redline import redline, words_of
from coclang.diff.results import Change, ChangeKind
from coclang.evaluate.indications import like_selection
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref
from coclang.graph.ids import (
    is_hidden,
    lies_in,
    parent_of,
)
from coclang.graph.model import FILING, Graph, Group, Invocation, Node, Role
from coclang.kernel.cells import Mask, Positions
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.wording.english import in_words
from coclang.wording.figures import Row, cell, precise, shown
from coclang.wording.labelled import with_labels
from coclang.wording.labels import label_of, placed_label
from coclang.wording.notation import with_names

_MOST_CELLS_QUOTED = 2


def full_label(graph: Graph, name: str) -> str:
    """Return a label, with its table's for a column, and its schedule's where another schedule has the same lines."""
    node, group = graph.nodes.get(name), graph.groups.get(parent_of(name))
    if node and node.table and (heading := label_of(graph, name)).isdigit():
        return f"{label_of(graph, node.table)} ({heading})"  # a triangle's age says nothing by itself
    has_twin = group and any(
        other is not group and not is_hidden(other.name) and other.members.keys() == group.members.keys()
        for other in graph.groups.values()
    )
    return placed_label(graph, name) if node and (node.table or has_twin) else label_of(graph, name)


def stated(side: Side, name: str) -> object:
    """Return an input's value, or else the line's formula, for JSON."""
    node = definition(side, name)
    value = side.unscreened_value(name) if is_input(node.formula) else None
    return value.plain() if value else with_names(side.graph, node.formula, name).replace("~", "")


def line_change(sides: Alignment, name: str) -> Change:
    if lies_in(name, FILING) and not any(
        _is_worked_with(side.graph, name) for side in (sides.old, sides.new)
    ):
        return field_change(sides, name)
    old, new = definition(sides.old, name), definition(sides.new, name)
    phrases = Phrases(sides.old, sides.new)
    kind, summary = _kind(sides, old, new), phrases.between(old.formula, new.formula)
    was, now = with_labels(sides.old.labels, old.formula), with_labels(sides.new.labels, new.formula)
    if is_input(old.formula) != is_input(new.formula) and kind is not ChangeKind.WEIGHTING:
        summary = _input_and_formula(sides, old, new) or summary
    elif is_input(old.formula) and summary:
        summary = [f"{was} became {now}"]
    elif kind is ChangeKind.DATA:
        summary = ["worked with other figures from the prior filing"]
    if is_input(old.formula) == is_input(new.formula) or not summary:
        summary += rounding(old, new)
    change = Change(
        kind,
        name,
        full_label(sides.new.graph, name),
        "; ".join(summary) or REWORKED,
        stated(sides.old, name),
        stated(sides.new, name),
        reason=reason_for(old, new),
    )
    if kind is ChangeKind.ROUNDING:
        return replace(
            change, old=old.round_to and old.round_to.value, new=new.round_to and new.round_to.value
        )
    is_told = kind is not ChangeKind.METHOD or f"{was} became {now}".lower() in change.summary.lower()
    return (
        change
        if is_told
        else replace(change, was=was, now=now, needs_formulas=REWORKED in (summary or [REWORKED]))
    )


def field_change(sides: Alignment, name: str) -> Change:
    """Describe a change to a field of the `filing` block, which either side may lack."""
    texts = [
        with_labels(side.labels, side.graph.nodes[name].formula) if name in side.graph.nodes else ""
        for side in (sides.old, sides.new)
    ]
    for place, side in enumerate((sides.old, sides.new)):
        value = side.unscreened_value(name) if name in side.graph.nodes else None
        if value and value.kind is Kind.TEXT:
            texts[place] = " / ".join(map(str, value.items()))
    word = in_words(name).lower()
    return text_change(name, "Filing", "effective date" if word == "effective" else word, *texts)


def text_change(name: str, label: str, what: str, was: str, now: str) -> Change:
    verb = "changed" if was and now else "added" if now else "removed"
    marked = redline(words_of(was), words_of(now))
    return Change(
        ChangeKind.TEXT, name, label, f"{what} {verb}", was or None, now or None, redline=marked, noun=what
    )


def reason_for(old: Node | Group, new: Node | Group) -> str:
    """Return the new filing's reason or source, unless the old one gave the same."""
    if new.because and new.because != old.because:
        return " ".join(new.because.split())
    if not new.source or new.source == old.source:
        return ""
    earlier = f" (was: {old.source.rstrip('.')})" if old.source else ""
    return " ".join(f"Source: {new.source.rstrip('.')}{earlier}".split())


def _kind(sides: Alignment, old: Node, new: Node) -> ChangeKind:
    if sides.old.expanded.formula(old.formula) == sides.new.expanded.formula(new.formula) and rounding(
        old, new
    ):
        return ChangeKind.ROUNDING
    are_inputs = is_input(old.formula) and is_input(new.formula)
    if Phrases(sides.old, sides.new).is_reweighted(old.formula, new.formula) or (
        are_inputs and _is_a_weight(sides.new.graph, new.name)
    ):
        return ChangeKind.WEIGHTING
    if Role.JUDGMENT in (old.role, new.role):
        return ChangeKind.SELECTION
    if are_inputs and _is_an_option(sides.new, new.name):
        return ChangeKind.METHOD
    return ChangeKind.DATA if are_inputs or _differs_only_in_priors(sides, old, new) else ChangeKind.METHOD


def _differs_only_in_priors(sides: Alignment, old: Node, new: Node) -> bool:
    before, after = (
        side.expanded.formula(with_prior_names(node.formula))
        for side, node in ((sides.old, old), (sides.new, new))
    )
    return before == after and sides.old.expanded.formula(old.formula) != sides.new.expanded.formula(
        new.formula
    )


def _is_a_weight(graph: Graph, name: str) -> bool:
    parts = (part for user in graph.users.get(name, ()) for part in graph.nodes[user].formula.walk())
    blends = (part for part in parts if isinstance(part, Apply) and part.function == "blend")
    return any(name in weight.inputs for blend in blends for weight in blend.arguments[1::2])


def _passed_as(graph: Graph, name: str) -> Iterator[tuple[Invocation, tree.Parameter]]:
    """Find the parameters that a line is, or is passed to as it stands."""
    users = (graph.nodes[user] for user in graph.users.get(name, ()))
    names = {name, *(user.name for user in users if isinstance(user.formula, Ref))}
    for call in graph.invocations.values():
        for parameter in call.method.parameters:
            if call.parameters.get(parameter.name.word) in names:
                yield call, parameter


def _is_an_option(side: Side, name: str) -> bool:
    """Whether it tells a method how to work: `average = "simple"`, `policy_years = true`, `latest = 3`."""
    value = side.unscreened_value(name)
    optional = [
        (call, parameter) for call, parameter in _passed_as(side.graph, name) if parameter.default is not None
    ]
    if value and value.kind in (Kind.TEXT, Kind.CONDITION):
        return bool(optional)
    # A figure that one of the library's schedules may be given, such as a tail factor, has a unit or a format.
    return bool(value and value.kind is Kind.PLAIN) and any(
        call.method.span.source.is_library
        and call.name in side.graph.groups
        and not parameter.attributes.format
        for call, parameter in optional
    )


def kind_of_data(graph: Graph, *columns: str) -> ChangeKind:
    """Classify a change to columns of data. What the library takes as `selections` is judgment."""
    is_selected = any(
        call.method.span.source.is_library and parameter.name.word == "selections"
        for name in columns
        for call, parameter in _passed_as(graph, name)
    )
    return ChangeKind.SELECTION if is_selected else ChangeKind.DATA


def _is_worked_with(graph: Graph, name: str) -> bool:
    return any(not is_hidden(user) and not lies_in(user, FILING) for user in graph.downstream([name]))


def _input_and_formula(sides: Alignment, old: Node, new: Node) -> list[str]:
    before, after = sides.old.unscreened_value(old.name), sides.new.unscreened_value(new.name)
    if not before or not after:
        return []
    if old.role is Role.JUDGMENT:
        after = like_selection(after, before)
    elif new.role is Role.JUDGMENT:
        before = like_selection(before, after)

    def basis(side: Side, node: Node) -> str:
        if isinstance(node.formula, Ref) and node.formula.name in sides.shared:
            return f"taken from {side.labels.lowered(full_label(side.graph, node.formula.name))}"
        if node.role is Role.JUDGMENT:
            return "selected"
        return "given" if is_input(node.formula) else "calculated"

    was, now = basis(sides.old, old), basis(sides.new, new)
    if was == now:
        was, now = ("given" if is_input(node.formula) else "calculated" for node in (old, new))
    turn = f"now {now} rather than {was}"
    if before.rows or after.rows:
        return [turn]
    if before.plain() == after.plain():
        return [f"stays at {shown(after)}, but is {turn}"]
    first, last = (
        precise(value) if is_input(node.formula) else shown(value)
        for node, value in ((old, before), (new, after))
    )
    if first == last:
        first, last = precise(before), precise(after)
    verb = "went"
    if isinstance(before.item, float) and isinstance(after.item, float):
        verb = "rose" if after.item > before.item else "fell"
    return [f"{verb} from {first} to {last}, and is {turn}"]


def is_typed_or_read(node: Node) -> bool:
    formula = node.formula
    return isinstance(formula, Data) or (isinstance(formula, Apply) and formula.function == "cells")


def column_change(sides: Alignment, name: str) -> Change | None:
    """Describe the cells of a column of data that differ, among the rows that both sides have."""
    old, new = sides.nodes(name)
    before, after = _filed(sides.old, old), _filed(sides.new, new)
    if not (before and after and before.rows and after.rows and new.table):
        return line_change(sides, name)
    places = before.rows.positions_of(after.rows)
    common = np.flatnonzero(places != NOWHERE)
    rows = [
        Row(after.rows, place) for place in common[_differs(before, after, places[common], common)].tolist()
    ]
    formulas = [_typed_formulas(side, node) for side, node in ((sides.old, old), (sides.new, new))]
    keys = after.rows.labels
    reworked = [
        place for place in common.tolist() if formulas[0].get(keys[place]) != formulas[1].get(keys[place])
    ]
    rows = [row for row in rows if keys[row.place] not in formulas[0].keys() | formulas[1].keys()]
    rows += [Row(after.rows, place) for place in reworked]
    if not rows:
        return line_change(sides, name) if rounding(old, new) else None
    alike = replace(before, format=after.format) if before.kind is after.kind else before
    quoted = [
        f"for {row.name}, {precise(cell(alike, row))} became {precise(cell(after, row))}"
        for row in rows[:_MOST_CELLS_QUOTED]
    ]
    count = sides.new.labels.count(len(rows), new.table)
    is_brief = len(rows) <= _MOST_CELLS_QUOTED and not reworked
    summary = quoted if is_brief else [f"{'worked another way' if reworked else 'updated'} for {count}"]
    return Change(
        ChangeKind.METHOD if reworked else kind_of_data(sides.new.graph, name),
        name,
        full_label(sides.new.graph, name),
        "; ".join([*summary, *rounding(old, new)]),
        {keys[row.place]: before.item_at(places[row.place]) for row in rows},
        {keys[row.place]: after.item_at(row.place) for row in rows},
        reason=reason_for(old, new),
    )


def _filed(side: Side, node: Node) -> Value | None:
    """Return a column's value before any rounding."""
    return side.evaluation.with_faults(node.formula, node.name)


def _differs(old: Value, new: Value, old_places: Positions, new_places: Positions) -> Mask:
    before, after = old.cells[0, old_places], new.cells[0, new_places]
    is_alike = old.kind is new.kind or (old.kind.is_number and new.kind.is_number)
    same: Mask = (close(before, after) & is_alike) | (np.isnan(before) & np.isnan(after))
    return ~same


def _typed_formulas(side: Side, node: Node) -> dict[str, int]:
    """Hash each typed cell that is not a plain value, by key."""
    value = _filed(side, node)
    cells: tuple[Formula, ...] = node.formula.arguments[1:] if isinstance(node.formula, Apply) else ()
    keys = value.rows.labels if value and value.rows and cells else []
    pairs = zip(keys, cells, strict=True)
    return {key: side.expanded.formula(typed) for key, typed in pairs if not isinstance(typed, Literal)}
