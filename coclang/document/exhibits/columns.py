"""Which columns a table shows, when it shows one table or several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.exhibits.rows import ShownRows, frame_of, items_by_key
from coclang.document.exhibits.shown_items import (
    Request,
    ShownItem,
    adjusted,
    figure_cell,
    merged_order,
    with_indications,
)
from coclang.document.settings import Settings
from coclang.graph import shows
from coclang.graph.model import Group, Node
from coclang.graph.shows import items_of, path_of
from coclang.kernel.showing import by_key
from coclang.reading.typography import tidied
from coclang.syntax import tree


@frozen
class Contents:
    frames: tuple[ShownRows, ...]  # several, for tables one under another
    slots: tuple[ShownItem, ...]
    tables: tuple[Group, ...]  # those that were named
    variants: tuple[str, ...] = ("",)  # what each frame is called

    @property
    def scope(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(table.name for table in self.tables), *self.frames[0].scope]))


def contents_of(request: Request, subjects: Sequence[Node | Group], settings: Settings) -> Contents:
    context = request.context
    length = max(map(context.length, subjects))
    # This is the least that it can have, and is counted before any work on its rows.
    context.cells.spend(2 * length, request.show.span)
    frames = [frame_of(context, subject) for subject in subjects]
    tables = tuple(subject for subject in subjects if isinstance(subject, Group))
    first = {key.label for key in frames[0].keys}
    is_apart = [bool(first) and first.isdisjoint(key.label for key in frame.keys) for frame in frames]
    is_stacked = any(is_apart) and len(tables) == len(subjects)
    for frame, path, apart in zip(frames, request.show.subjects, is_apart, strict=False):
        if len(frame.words) != len(frames[0].words) or (apart and not is_stacked):
            message = f"`{path.dotted}` does not have the keys of `{request.show.subjects[0].dotted}`"
            raise refuse(message, path.span, "give it a `show` of its own")
    if is_stacked:
        contents = Contents(
            tuple(frames), (), tables, tuple(context.labels.of(table.name) for table in tables)
        )
    else:
        keys = {key.label: key for frame in reversed(frames) for key in frame.keys}
        order = dict.fromkeys(key.label for frame in frames for key in frame.keys)
        names = tuple(name for frame in frames for name in frame.subjects)
        joined = replace(frames[0], keys=tuple(keys[label] for label in order), subjects=names)
        contents = Contents((joined,), (), tables)
    with context.all_or_nothing():
        slots = list(
            _chosen(context, contents, settings)
            if settings.lines("columns")
            else _all(context, contents, subjects)
        )
    slots = adjusted(context, _key_slots(context, contents) + slots, request.show, settings)
    context.cells.spend((len(slots) - 2) * length, request.show.span)
    if (group := settings.expression("group")) and not settings.lines("columns"):
        word = path_of(group) or ""
        slots = [slot for slot in slots if slot.name in frames[0].key_names or not slot.is_called(word)]
    keys_shown = [slot for slot in slots if slot.name in frames[0].key_names]
    if not keys_shown and frames[0].key_names and slots and not settings.lines("across"):
        keys_shown = slots[:1]
        contents = replace(
            contents, frames=tuple(map(partial(_named_by, context), contents.frames, slots[0].names))
        )
    elif len(keys_shown) < len(frames[0].key_names):
        raise refuse("this would leave the rows with nothing to tell them apart", settings.span("hide"))
    headings = tuple(slot.label for slot in keys_shown) or frames[0].headings
    return replace(
        contents,
        frames=tuple(replace(frame, headings=headings) for frame in contents.frames),
        slots=tuple(with_indications(context, slots[len(keys_shown) :])),
    )


def _named_by(context: DocumentContext, frame: ShownRows, name: str) -> ShownRows:
    """Return the rows with a column in the place of their key, which is hidden."""
    value = context.value(name or frame.key_names[0])
    items, pattern = by_key(value, frame.rows), value.display
    cells = {label: figure_cell(item, pattern, name, key) for label, (key, item) in items.items()}
    keys = tuple(replace(key, cells=(cells.get(key.label, m.Cell()),)) for key in frame.keys)
    return replace(frame, keys=keys, key_names=(name or frame.key_names[0],))


def _key_slots(context: DocumentContext, contents: Contents) -> list[ShownItem]:
    """Return the key's columns, so that a `column` statement can head them anew."""
    frame = contents.frames[0]
    return [
        ShownItem(word, context.labels.of(name), (name,))
        for word, name in zip(frame.words, frame.key_names, strict=False)
    ]


def _columns_of(table: Group) -> dict[str, str]:
    return {word: name for word, name in table.members.items() if word not in table.keys}


def _all(
    context: DocumentContext, contents: Contents, subjects: Sequence[Node | Group]
) -> Iterator[ShownItem]:
    if len(contents.frames) > 1:
        members = [_columns_of(table) for table in contents.tables]
        for word in merged_order([list(columns) for columns in members]):
            yield _slot(context, word, tuple(columns.get(word, "") for columns in members))
        return
    owners = {subject.table or "" if isinstance(subject, Node) else subject.name for subject in subjects}
    labels = [context.labels.of(subject.name) for subject in subjects]
    for subject, label in zip(subjects, labels, strict=True):
        if isinstance(subject, Group):
            context.diagnostics += _columns_not_shown(subject)
            spans = (_span(context, subject, labels.count(label) > 1),) if len(owners) > 1 else ()
            yield from (_slot(context, word, (name,), spans) for word, name in _columns_of(subject).items())
        elif subject.name not in contents.frames[0].key_names:
            spans = (context.labels.owner(subject.name),) if labels.count(label) > 1 else ()
            yield _slot(context, subject.word, (subject.name,), spans)


def _columns_not_shown(table: Group) -> Iterator[Diagnostic]:
    """Warn of each column of data that a whole table lacks because it cannot be read."""
    for word, (fault, *_) in table.unreadable.items():
        message = f"`{table.name}` is shown without its column `{word}`: {fault.message}"
        yield warning(message, fault.span, *fault.hints, tag=f"unreadable column in {table.name}.{word}")


def _span(context: DocumentContext, table: Group, is_shared: bool) -> str:
    """Return the heading over a table's columns. The same table of two scenarios is headed by the scenario."""
    return (is_shared and context.labels.owner(table.name)) or context.labels.of(table.name)


def _slot(
    context: DocumentContext, word: str, names: tuple[str, ...], spans: tuple[str, ...] = ()
) -> ShownItem:
    return ShownItem(word, context.labels.of(next(filter(None, names))), names, spans)


def _chosen(context: DocumentContext, contents: Contents, settings: Settings) -> Iterator[ShownItem]:
    for line in settings.lines("columns"):
        spans = tuple(tidied(line.label).split(" / ")) if line.label else ()
        for written in items_of(line.expression):
            with context.reporting():
                yield from _named(context, contents, written, spans)


def _named(
    context: DocumentContext, contents: Contents, written: tree.Expression, spans: tuple[str, ...]
) -> Iterator[ShownItem]:
    """Yield the columns that a name means. A name that several of the tables have means the column of each."""
    node, path = context.column(written, *contents.scope), path_of(written) or ""
    if any(node.name in frame.key_names for frame in contents.frames):
        return
    columns = {table: table.members[path] for table in contents.tables if path in table.members}
    if len(contents.frames) > 1:
        if not columns:
            raise refuse(f"`{path}` is not a column of these tables", written.span)
        yield _slot(context, path, tuple(columns.get(table, "") for table in contents.tables), spans)
    elif len(columns) > 1:
        is_shared = len({context.labels.of(table.name) for table in columns}) < len(columns)
        for table, name in columns.items():
            slot = _slot(context, path, (name,), (*spans, context.labels.of(name)))
            yield replace(slot, label=_span(context, table, is_shared))
    else:
        if not columns:
            # This refuses a column that has none of the rows.
            items_by_key(
                context, shows.reference(context.graph, written, *contents.scope), contents.frames[0]
            )
        yield _slot(context, path, (node.name,), spans)
