"""A line or column that both sides have and that differs, as a change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import close
from coclang.diff.alignment import Alignment
from coclang.diff.formula_changes import REWORKED, FormulaChanges, rounding
from coclang.diff.priors import with_prior_names
from coclang.diff.redline import redline, words_of
from coclang.diff.results import Change, ChangeKind
from coclang.diff.side import Side
from coclang.evaluate.indications import like_selection
from coclang.graph.formulas import Ref
from coclang.graph.ids import is_hidden, lies_in, word_of
from coclang.graph.model import FILING, Graph, Group, Invocation, Node, Role
from coclang.kernel.cells import Mask, Positions
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Origin
from coclang.reading import expressions as e
from coclang.reading.figures import Row, cell, is_single
from coclang.syntax import tree
from coclang.syntax.quoting import as_typed
from coclang.wording.english import in_words
from coclang.wording.source import with_names

_MOST_CELLS_QUOTED = 2


def stated(side: Side, name: str) -> object:
    """Return an input's value, or else the line's formula, for JSON."""
    expr = side.basis(name).stated
    value = side.evaluation.unscreened(name) if e.is_typed(expr) else None
    return value.plain() if value else with_names(side.graph, expr, name)


def line_change(sides: Alignment, name: str) -> Change:
    if lies_in(name, FILING) and not any(_is_worked_with(side.graph, name) for side in sides.both):
        return field_change(sides, name)
    old, new = sides.old.basis(name), sides.new.basis(name)
    kind, summary = _kind(sides, old, new), FormulaChanges(*sides.both).between(old.stated, new.stated)
    was, now = sides.old.in_labels(old.stated), sides.new.in_labels(new.stated)
    was_typed, is_typed = e.is_typed(old.stated), e.is_typed(new.stated)
    rounded, figures = rounding(old.node, new.node), tuple[str, ...]()
    if was_typed and is_typed and summary:
        figures = tuple(map(str, _printed(sides, old, new)))
        if len(set(figures)) != 2 or rounded:  # then only what was typed shows the change
            figures = ()
        summary = [" became ".join(figures or (was, now))]
    elif kind is ChangeKind.DATA:
        summary = ["calculated with other figures from the prior filing"]
    summary, label = [*summary, *rounded] or [REWORKED], sides.new.full_label(name)
    change = Change(kind, name, label, "; ".join(summary), stated(sides.old, name), stated(sides.new, name))
    change = replace(change, reason=reason_for(old.node, new.node), figures=figures)
    if was_typed != is_typed and kind is not ChangeKind.WEIGHTING:
        return _typed_and_calculated(sides, old, new, change)
    if kind is ChangeKind.ROUNDING:
        return replace(change, old=old.rounding and old.rounding.item, new=new.rounding and new.rounding.item)
    if kind is not ChangeKind.METHOD or f"{was} became {now}" in summary:
        return change
    return replace(change, was=was, now=now, needs_formulas=REWORKED in summary)


def only_follows_figures(sides: Alignment, name: str) -> bool:
    """Whether it is a field of the `filing` block that differs only in the values of the figures that it quotes."""
    if not any(node.texts for node in sides.nodes(name)):
        return False
    old, new = (_field_texts(side, name) for side in sides.both)
    return len(old) == len(new) and not any(map(sides.is_reworded, old, new))


def _field_texts(side: Side, name: str) -> list[str]:
    quoting = {str(text): text for text in side.graph.nodes[name].texts}
    value = side.evaluation.unscreened(name)
    return [quoting.get(item, item) for item in value.items() if isinstance(item, str)] if value else []


def field_change(sides: Alignment, name: str) -> Change:
    """Describe a change to a field of the `filing` block, which either side may lack."""

    def text(side: Side) -> str:
        if name not in side.graph.nodes:
            return ""
        value = side.evaluation.unscreened(name)
        is_text = value and value.kind is Kind.TEXT
        return " / ".join(map(str, value.items())) if value and is_text else side.in_labels(side.expr(name))

    what = "effective date" if word_of(name) == "effective" else in_words(name).lower()
    return text_change(name, "Filing", what, text(sides.old), text(sides.new))


def text_change(name: str, label: str, what: str, was: str, now: str) -> Change:
    verb = "changed" if was and now else "added" if now else "removed"
    marked = redline(words_of(was), words_of(now))
    return Change(
        ChangeKind.TEXT, name, label, f"{what} {verb}", was or None, now or None, redline=marked, noun=what
    )


def reason_for(old: Node | Group, new: Node | Group) -> str:
    """Return the new filing's reason or source, unless the old one gave the same."""
    if new.because and as_typed(new.because) != as_typed(old.because):
        return " ".join(new.because.split())
    if not new.source or new.source == old.source:
        return ""
    earlier = f" (was: {old.source.rstrip('.')})" if old.source else ""
    return " ".join(f"Source: {new.source.rstrip('.')}{earlier}".split())


def _kind(sides: Alignment, old: Definition, new: Definition) -> ChangeKind:
    changes = FormulaChanges(*sides.both)
    is_same = changes.is_same(old.stated, new.stated)
    if is_same and rounding(old.node, new.node):
        return ChangeKind.ROUNDING
    are_inputs = e.is_typed(old.stated) and e.is_typed(new.stated)
    if changes.is_reweighted(old.stated, new.stated) or (are_inputs and _is_a_weight(sides.new, new.name)):
        return ChangeKind.WEIGHTING
    if Origin.SELECTED in (old.origin, new.origin):
        return ChangeKind.SELECTION
    if e.is_typed(old.stated) or e.is_typed(new.stated):
        if _is_an_option(sides.new, new.name):
            return ChangeKind.METHOD
        # To type over a calculation is a judgment. A filing that only states a figure says nothing of its method.
        is_judgment = not are_inputs and Origin.OVERRIDDEN in (old.origin, new.origin)
        return ChangeKind.SELECTION if is_judgment else ChangeKind.DATA
    # A formula that differs only in the figures that it takes from a prior filing has new data.
    before = sides.old.expanded.formula(with_prior_names(old.stated.formula))
    after = sides.new.expanded.formula(with_prior_names(new.stated.formula))
    return ChangeKind.DATA if before == after and not is_same else ChangeKind.METHOD


def _is_a_weight(side: Side, name: str) -> bool:
    parts = (part for user in side.graph.users.get(name, ()) for part in e.walk(side.expr(user)))
    weights = (weight for part in parts if isinstance(part, e.Blend) for _, weight in part.entries)
    return any(name in e.names_in(weight) for weight in weights)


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
    value = side.evaluation.unscreened(name)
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


def _printed(sides: Alignment, old: Definition, new: Definition) -> tuple[Figure, ...]:
    """Return a line's figure as each filing prints it, with more digits only if that hides a difference."""
    before, after = sides.old.evaluation.unscreened(old.name), sides.new.evaluation.unscreened(new.name)
    if not (before and after and is_single(before) and is_single(after)):
        return ()
    if old.origin is Origin.SELECTED:
        after = like_selection(after, before)
    elif new.origin is Origin.SELECTED:
        before = like_selection(before, after)
    return tuple(
        replace(figure, item=value.item)
        for figure, value in zip(_told_apart(before, after), (before, after), strict=True)
    )


def _told_apart(old: Value, new: Value) -> tuple[Figure, Figure]:
    printer = Figure.of if old.kind is Kind.DATE or old.kind.is_number else Figure.brief
    if printer(old).text == printer(new).text:
        printer = Figure.precise
    return printer(old), printer(new)


def _movement(old: Figure, new: Figure) -> str:
    if old.item == new.item or old.text == new.text:
        return f"stays at {old if len(old.text) < len(new.text) else new}"
    if isinstance(old.item, float) and isinstance(new.item, float):
        return f"{'rose' if new.item > old.item else 'fell'} from {old} to {new}"
    return f"went from {old} to {new}"


def _is_taken(side: Side, line: Definition) -> bool:
    """Whether it only names another line that both filings have."""
    return isinstance(line.stated, e.Name) and line.stated.name in side.shared


def _basis(side: Side, line: Definition) -> str:
    if isinstance(line.stated, e.Name) and _is_taken(side, line):
        return f"taken from {side.labels.lowered(side.full_label(line.stated.name))}"
    if not e.is_typed(line.stated):
        return "calculated"
    return "selected" if line.origin is Origin.SELECTED else "stated directly"


def _typed_and_calculated(sides: Alignment, old: Definition, new: Definition, change: Change) -> Change:
    """Describe a line that is typed on one side only. Unless it is a judgment, only its figure can be compared."""
    figures = _printed(sides, old, new)
    moved = _movement(*figures) if figures else ""
    if change.kind is ChangeKind.DATA and not (_is_taken(sides.old, old) or _is_taken(sides.new, new)):
        before, after = (side.evaluation.unscreened(new.name) for side in sides.both)
        is_same = before is not None and after is not None and before.plain() == after.plain()
        return replace(
            change,
            summary=moved or ("keeps its figures" if is_same else "has other figures"),
            figures=tuple(map(str, figures)),
            typed_in="old" if e.is_typed(old.stated) else "new",
        )
    turn = f"{_basis(sides.new, new)} instead of {_basis(sides.old, old)}"
    return replace(change, summary=f"{moved}, and is {turn}" if moved else turn)


def column_change(sides: Alignment, name: str) -> Change | None:
    """Describe the cells of a column of data that differ, among the rows that both sides have."""
    old, new = sides.nodes(name)
    # Values are compared before any rounding.
    before, after = (side.evaluation.with_faults(side.graph.nodes[name].formula, name) for side in sides.both)
    if not (before and after and before.rows and after.rows and new.table):
        return line_change(sides, name)
    places = before.rows.positions_of(after.rows)
    common = np.flatnonzero(places != NOWHERE)
    differing = common[_differs(before, after, places[common], common)].tolist()
    had, has = _typed_formulas(sides.old, name, before.rows), _typed_formulas(sides.new, name, after.rows)
    keys = after.rows.labels
    reworked = [place for place in common.tolist() if had.get(keys[place]) != has.get(keys[place])]
    updated = [place for place in differing if keys[place] not in had and keys[place] not in has]
    old_picks, new_picks = (
        _selected_cells(sides.old, name, before.rows),
        _selected_cells(sides.new, name, after.rows),
    )
    picked = [place for place in common.tolist() if keys[place] in old_picks or keys[place] in new_picks]
    # A cell that is selected on either side has changed if its figure has, whatever its formula.
    reselected = [place for place in picked if place in differing and (place in updated or place in reworked)]
    reworked = [place for place in reworked if place not in reselected]
    updated = sorted({*updated, *reselected})
    reasons = [
        reason_for(old_picks.get(keys[place], old), new_picks[keys[place]])
        for place in reselected
        if keys[place] in new_picks
    ]
    rows = [Row(after.rows, place) for place in (*updated, *reworked)]
    if not rows:
        return line_change(sides, name) if rounding(old, new) else None
    alike = replace(before, format=after.format) if before.kind is after.kind else before
    quoted = [
        "for {}, {} became {}".format(row.name, *_told_apart(cell(alike, row), cell(after, row)))
        for row in rows[:_MOST_CELLS_QUOTED]
    ]
    count = sides.new.labels.count(len(rows), new.table)
    is_brief = len(rows) <= _MOST_CELLS_QUOTED and not reworked
    summary = quoted if is_brief else [f"{'calculated another way' if reworked else 'updated'} for {count}"]
    return Change(
        ChangeKind.METHOD
        if reworked
        else ChangeKind.SELECTION
        if reselected
        else kind_of_data(sides.new.graph, name),
        name,
        sides.new.full_label(name),
        "; ".join([*summary, *rounding(old, new)]),
        {keys[row.place]: before.item_at(places[row.place]) for row in rows},
        {keys[row.place]: after.item_at(row.place) for row in rows},
        reason="; ".join(filter(None, dict.fromkeys([reason_for(old, new), *reasons]))),
    )


def _selected_cells(side: Side, name: str, rows: Rows) -> dict[str, Node]:
    """Return the selection in each cell of a typed column that has one, by key."""
    expr = side.expr(name)
    pairs = zip(rows.labels, expr.cells, strict=True) if isinstance(expr, e.TypedCells) else ()
    named = {key: side.graph.nodes[typed.name] for key, typed in pairs if isinstance(typed, e.Name)}
    return {key: node for key, node in named.items() if is_hidden(node.name) and node.role is Role.JUDGMENT}


def _differs(old: Value, new: Value, old_places: Positions, new_places: Positions) -> Mask:
    before, after = old.cells[0, old_places], new.cells[0, new_places]
    is_alike = old.kind is new.kind or (old.kind.is_number and new.kind.is_number)
    same: Mask = (close(before, after) & is_alike) | (np.isnan(before) & np.isnan(after))
    return ~same


def _typed_formulas(side: Side, name: str, rows: Rows) -> dict[str, int]:
    """Hash each typed cell that is not a plain value, by key."""
    expr = side.expr(name)
    pairs = zip(rows.labels, expr.cells, strict=True) if isinstance(expr, e.TypedCells) else ()
    return {key: side.meaning(typed) for key, typed in pairs if not isinstance(typed, e.Constant)}
