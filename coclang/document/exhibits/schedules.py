"""Numbered lines: a schedule, several side by side, or lines from anywhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.words import counted
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import TableRef
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.shown_items import (
    Request,
    ShownItem,
    adjusted,
    figure_cell,
    merged_order,
    slots_called,
    with_indications,
)
from coclang.document.exhibits.table_parts import (
    ROOM_BESIDE,
    explain_items,
    finished,
    link_from,
    table_of_lines,
)
from coclang.document.settings import Settings
from coclang.graph import ids
from coclang.graph.model import Group, GroupSort, Node, Role
from coclang.graph.shows import items_of, path_of
from coclang.reading.figures import Figure, is_figure, is_single
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.english import in_words
from coclang.wording.text import separated

SETTINGS = ("lines", "hide", "headings", "numbers", "bold", "formulas", "equation", "id")


def schedule_lines(context: DocumentContext, group: Group) -> dict[str, str]:
    """Return a schedule's single values, with those of the schedules inside it, by their paths from it."""
    lines: dict[str, str] = {}
    for word, name in group.members.items():
        inner = context.graph.groups.get(name)
        if inner is None and (value := context.get(name)) and is_figure(value):
            lines[word] = name
        elif inner and inner.sort is GroupSort.SCHEDULE and name == f"{group.name}.{word}":
            lines |= {f"{word}.{path}": line for path, line in schedule_lines(context, inner).items()}
    return lines


def plan_schedule(request: Request, subjects: Sequence[Node | Group], settings: Settings) -> PlannedSchedule:
    context = request.context
    groups = [subject for subject in subjects if isinstance(subject, Group)]
    members = [schedule_lines(context, group) for group in groups]
    is_beside = len(groups) == len(subjects) > 1 and all(
        lines.keys() & members[0].keys() for lines in members
    )
    variants = _headings(context, groups, settings) if is_beside else ("",)
    if not is_beside and settings.expression("headings"):
        raise refuse("`headings` is for schedules side by side", settings.span("headings"))
    if settings.lines("lines"):
        slots = _chosen(context, groups, is_beside, settings)
    elif is_beside:
        paths = merged_order([list(lines) for lines in members])
        slots = [_slot(context, path, tuple(lines.get(path, "") for lines in members)) for path in paths]
    else:
        slots = list(_one_under_another(context, subjects))
    slots = adjusted(context, slots, request.show, settings)
    if not slots:
        raise refuse(
            "there are no lines to show here", request.show.span, "a table inside it is shown by its own name"
        )
    _embolden(context, slots, settings)
    if groups and not settings.lines("lines") and not settings.lines("numbers"):
        slots = _without_repeats(context, slots)
    given = _numbers(settings, len(slots))
    panel = request.panel(_title(context, subjects, is_beside), settings)
    panel.sheet.marks.update(given)
    slots = with_indications(context, slots)
    for slot in slots:
        number = "" if slot.is_indication else given.pop(0) if given else panel.sheet.next_number("line")
        slot.enter(context, panel, "line", number, variants, (group.name for group in groups))
    for group in groups:
        context.index.add_group(group.name, panel)
    names = tuple(group.name for group in groups)
    return PlannedSchedule(context, panel, tuple(slots), variants, names)


def _title(context: DocumentContext, subjects: Sequence[Node | Group], is_beside: bool) -> str:
    first = subjects[0]
    if is_beside and (call := context.graph.invocations.get(first.name)):
        return tidied(call.method.label or "")
    return context.labels.of(first.name) if len(subjects) == 1 and isinstance(first, Group) else ""


def _headings(context: DocumentContext, groups: Sequence[Group], settings: Settings) -> tuple[str, ...]:
    if given := settings.texts("headings"):
        if len(given) != len(groups):
            message = f"there are {counted(len(groups), 'schedule')} and {counted(len(given), 'heading')}"
            raise refuse(message, settings.span("headings"))
        return given
    labels = [context.labels.of(group.name) for group in groups]
    return tuple(
        label if labels.count(label) == 1 else in_words(group.name)
        for label, group in zip(labels, groups, strict=True)
    )


def _slot(
    context: DocumentContext, path: str, names: tuple[str, ...], heading: str | None = None
) -> ShownItem:
    """Make the item for a line. A line of an inner schedule comes under that one's label."""
    name = next(filter(None, names))
    inner = (context.labels.of(ids.parent_of(name)),) if heading is None and ids.parent_of(path) else ()
    return ShownItem(path, context.labels.of(name), names, (heading,) if heading else inner)


def _one_under_another(context: DocumentContext, subjects: Sequence[Node | Group]) -> Iterator[ShownItem]:
    for subject in subjects:
        if isinstance(subject, Node):
            yield _slot(context, subject.word, (subject.name,))
            continue
        heading = context.labels.of(subject.name) if len(subjects) > 1 else None
        for path, name in schedule_lines(context, subject).items():
            yield _slot(context, path, (name,), heading)


def _chosen(
    context: DocumentContext, groups: Sequence[Group], is_beside: bool, settings: Settings
) -> list[ShownItem]:
    slots = []
    with context.all_or_nothing():
        for line in settings.lines("lines"):
            for written in items_of(line.expression):
                with context.reporting():
                    names = _named(context, written, groups, is_beside)
                    slots.append(_slot(context, path_of(written) or "", names, tidied(line.label or "")))
    return slots


def _named(
    context: DocumentContext, written: tree.Expression, groups: Sequence[Group], is_beside: bool
) -> tuple[str, ...]:
    """Return the line that a name means in each schedule. One from outside them stands under each."""
    node = context.node(written, *(group.name for group in groups))
    if not is_figure(context.value(node.name)):
        raise refuse(
            f"`{node.name}` is a column, so it cannot be a line", written.span, f"write `show {node.name}`"
        )
    if not is_beside:
        return (node.name,)
    members = [context.graph.find(path_of(written) or "", group.name) for group in groups]
    names = tuple(found.name if isinstance(found, Node) else "" for found in members)
    return names if any(names) else (node.name,) * len(groups)


def _embolden(context: DocumentContext, slots: Sequence[ShownItem], settings: Settings) -> None:
    for written in settings.items("bold"):
        for slot in slots_called(slots, written):
            slot.is_bold = True
    last = context.graph.nodes[slots[-1].name]
    if not settings.lines("bold") and len(slots) > 1 and last.role is not Role.DATA:
        earlier = {name for slot in slots[:-1] for name in slot.names}
        reached = context.graph.upstream(filter(None, [last.name, last.indicated]))
        slots[-1].is_bold = not earlier.isdisjoint(reached)


def _numbers(settings: Settings, count: int) -> list[str]:
    numbers = list(settings.texts("numbers"))
    if settings.lines("numbers") and len(numbers) != count:
        message = f"this shows {counted(count, 'line')}, and gives {counted(len(numbers), 'number')}"
        raise refuse(message, settings.span("numbers"))
    if twice := next((number for number in numbers if number and numbers.count(number) > 1), None):
        raise refuse(f"two lines are numbered {twice}", settings.span("numbers"))
    return numbers


def _without_repeats(context: DocumentContext, slots: list[ShownItem]) -> list[ShownItem]:
    """Drop each line that is only another name for a later one."""

    def is_repeat(slot: ShownItem, later: Sequence[ShownItem]) -> bool:
        lines = context.reader.definitions(filter(None, slot.names))
        repeated = tuple(line.repeats.name for line in lines if line.repeats and not line.reason)
        return any(other.names == repeated for other in later)

    return [
        slot for place, slot in enumerate(slots) if slot.is_bold or not is_repeat(slot, slots[place + 1 :])
    ]


def _as_one_line(table: m.Table) -> m.Table:
    """Set a schedule of one line with no head, and with the notes on that line beside it."""
    (row,) = table.rows
    label, *formula, figure = row.cells
    on_it = [note for note in table.notes if note.mark and not note.equation]
    said = ("See note", *(m.plain(note.text).partition(":")[0] for note in on_it))  # as in "Selected: ..."
    texts = [cell.text for cell in formula if m.plain(cell.text) not in said]
    beside = separated([*texts, *(note.text for note in on_it)], "\n")
    cells = (label, m.Cell(beside), figure) if beside else (label, figure)
    words = [m.Column("", "key"), m.Column("", "formula")][: len(cells) - 1]
    return replace(
        table,
        title="" if m.plain(table.title).casefold() == m.plain(label.text).casefold() else table.title,
        columns=(*words, m.Column()),
        rows=(replace(row, cells=cells),),
        notes=tuple(note for note in table.notes if note not in on_it),
        number_heading="",
    )


@frozen
class PlannedSchedule:
    context: DocumentContext
    panel: TableRef
    slots: tuple[ShownItem, ...]
    variants: tuple[str, ...]
    groups: tuple[str, ...]

    def write(self) -> tuple[m.Block, ...]:
        slots = [slot for slot in self.slots if not self._is_told_elsewhere(slot)]
        explainer = Explainer(self.context, self.panel, "line")
        formulas, is_inset = explain_items(explainer, slots, ROOM_BESIDE, with_sources=True)
        if self.panel.has_formulas and not is_inset:
            explainer.remark_on(self.groups)
        figures = [[self._cell(slot, name) if name else m.Cell() for name in slot.names] for slot in slots]
        columns = [m.Column(variant or "Value") for variant in self.variants]
        table = finished(table_of_lines(slots, formulas, columns, figures, not is_inset), explainer)
        is_one_line = len(table.rows) == len(self.variants) == 1 and self.panel.sheet.is_exhibit
        return (_as_one_line(table) if is_one_line else table,)

    def _is_told_elsewhere(self, slot: ShownItem) -> bool:
        """Whether it is the indication of a selection that this exhibit only takes from another."""
        if not slot.is_indication or not self.panel.sheet.is_exhibit:
            return False
        selection = self.slots[self.slots.index(slot) + 1]
        homes = map(self.context.index.home, filter(None, (*slot.names, *selection.names)))
        return all(home and home.panel.sheet is not self.panel.sheet for home in homes)

    def _cell(self, slot: ShownItem, name: str) -> m.Cell:
        value = self.context.value(name)
        if not is_single(value):
            return m.Cell((Figure.of(value, name, slot.format),))
        link = link_from(self.context, name, slot.places[0].anchor)
        return slot.worded(figure_cell(value.item, slot.format or value.display, name, link=link))
