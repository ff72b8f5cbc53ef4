"""Effects gathered into the causes that people name: a table's new data, or what a filing lists under a heading."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coclang.base.collecting import gathered
from coclang.base.words import counted, join
from coclang.diff.alignment import Alignment
from coclang.diff.renames import renamed
from coclang.diff.results import Change, ChangeKind, Effect, in_order
from coclang.graph.ids import lies_in, path_in, top_of
from coclang.graph.model import StatedCause

_MOST_NAMED = 3


def grouped(sides: Alignment, effects: Sequence[Effect]) -> tuple[Effect, ...]:
    """Return the effects as people are told them. Each is in just one group, so the groups have the same sum."""
    stated = _stated_causes(sides)
    headed: list[tuple[list[StatedCause], list[Effect]]] = []
    rest = []
    for effect in effects:
        if not (causes := _causes_of(effect, stated)):
            rest.append(effect)
            continue
        # An effect that spans two headings cannot be divided between them, so they become one.
        touching = [group for group in headed if any(cause in causes for cause in group[0])]
        headed = [group for group in headed if group not in touching]
        met = [cause for cause in stated if cause in causes or any(cause in one for one, _ in touching)]
        headed.append((met, [*(other for _, others in touching for other in others), effect]))
    return in_order([*(_under_heading(sides, *group) for group in headed), *_by_table(sides, rest)])


def _stated_causes(sides: Alignment) -> list[StatedCause]:
    """Return the new filing's causes, or failing that the old one's, with members by the names that both share."""
    if sides.new.graph.causes:
        priors = sides.new.priors
        return [
            replace(
                cause,
                members=tuple(
                    renamed(path_in(name, top_of(name)), sides.renames) if top_of(name) in priors else name
                    for name in cause.members
                ),
            )
            for cause in sides.new.graph.causes
        ]
    # The old filing's reasons explain the change before this one.
    return [
        replace(cause, members=tuple(renamed(name, sides.renames) for name in cause.members), because=None)
        for cause in sides.old.graph.causes
    ]


def _causes_of(effect: Effect, stated: Sequence[StatedCause]) -> list[StatedCause]:
    """Find the causes that list an effect's changes, or else its lines. The narrowest listing counts."""

    def listing(names: Iterable[str]) -> Iterator[StatedCause]:
        for name in names:
            found = [
                (len(member), place)
                for place, cause in enumerate(stated)
                for member in cause.members
                if lies_in(name, member)
            ]
            if found:
                yield stated[max(found)[1]]

    return list(listing(change.name for change in effect.changes)) or list(listing(effect.nodes))


def _under_heading(sides: Alignment, causes: Sequence[StatedCause], effects: Sequence[Effect]) -> Effect:
    total = Effect.sum_of(in_order(effects))
    reasons = [cause.because for cause in causes if cause.because]
    classes = [cause.is_method for cause in causes if cause.is_method is not None]
    is_explained = len(reasons) == len(causes)
    summary = "; ".join(reason.rstrip(".") for reason in reasons) if is_explained else _account(sides, total)
    return replace(
        total,
        heading=join([cause.label for cause in causes]),
        summary=summary,
        is_explained=is_explained,
        classed_as_method=any(classes) if len(classes) == len(causes) else None,
    )


def _account(sides: Alignment, total: Effect) -> str:
    """Say what changed under a heading, with each table's data as one item."""
    items = gathered((_table_of(sides, one) or str(place), one) for place, one in enumerate(total.changes))
    said = [
        (sides.new.labels.typed(table), _new_data(sides, table, changes))
        if len(changes) > 1
        else (changes[0].label, changes[0].summary)
        for table, changes in items.items()
    ]
    if len(said) > _MOST_NAMED:
        labels = list(dict.fromkeys(sides.new.labels.lowered(label) for label, _ in said))
        return f"changes to {join(labels, most=_MOST_NAMED + 1)}"
    return "; ".join(f"{sides.new.labels.lowered(label)}: {summary}" for label, summary in said)


def _by_table(sides: Alignment, effects: Sequence[Effect]) -> Iterator[Effect]:
    tables: dict[str, list[Effect]] = {}
    for effect in effects:
        table, *others = {_table_of(sides, change) for change in effect.changes} or {""}
        if table and not others:
            tables.setdefault(table, []).append(effect)
        else:
            yield effect
    for table, parts in tables.items():
        total = Effect.sum_of(in_order(parts))
        if len(total.changes) == 1:
            yield parts[0]
        else:
            summary = _new_data(sides, table, total.changes)
            yield replace(total, heading=sides.new.labels.typed(table), summary=summary, table=table)


def _table_of(sides: Alignment, change: Change) -> str:
    """Return the table whose data this change is to, if it is one."""
    if change.kind is not ChangeKind.DATA:
        return ""
    node = sides.new.graph.nodes.get(change.name)
    return (node.table or "") if node else change.name if change.name in sides.tables else ""


def _new_data(sides: Alignment, table: str, changes: Sequence[Change]) -> str:
    rows = [change.summary for change in changes if change.name == table]
    columns = [change for change in changes if change.name != table]
    if len(columns) > 1 and _is_a_diagonal(columns):
        return "a new diagonal" + "".join(f", with {summary}" for summary in rows)
    labels = [sides.new.labels.typed(change.name) for change in columns]
    if len(labels) > _MOST_NAMED or any(label.isdigit() for label in labels):
        figures = f"new figures in {counted(len(labels), 'column')}"
    else:
        figures = f"new figures for {join([sides.new.labels.lowered(label) for label in labels])}"
    return "; ".join([*rows, figures])


def _is_a_diagonal(columns: Sequence[Change]) -> bool:
    """Whether each column only gains one figure, and each in a row of its own."""
    cells = [change.old for change in columns if isinstance(change.old, dict)]
    gained = {key for column in cells if len(column) == 1 for key, was in column.items() if was is None}
    return len(gained) == len(columns)
