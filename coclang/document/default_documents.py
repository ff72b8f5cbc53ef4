"""The documents that a filing gets without asking: standard exhibits, standard testimony and workpapers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from coclang.base import limits
from coclang.base.source import Span
from coclang.document.context import DocumentContext
from coclang.document.exhibits.schedules import schedule_lines
from coclang.graph.ids import is_hidden, words_of
from coclang.graph.model import FILING, Group, GroupSort, Node
from coclang.reading.figures import is_figure
from coclang.syntax import tree
from coclang.wording.english import title_case

Wanted = Callable[[str], bool]
Shown = tree.Show | tree.Passage


def _span(context: DocumentContext) -> Span:
    return Span(context.graph.source, 0, 0)


def _path(span: Span, name: str) -> tree.Path:
    return tree.Path(span, tuple(tree.Name(span, word) for word in words_of(name)))


def standard_exhibits(
    context: DocumentContext, prefix: str = "", is_wanted: Wanted = lambda _: True
) -> list[tree.Document]:
    """Make an exhibit of the top-level lines, then one for each table and each schedule with its scenarios."""
    top = context.graph.groups[""]
    members = [name for word, name in top.members.items() if name == word and name != FILING]
    nodes = [context.graph.nodes[name] for name in members if name in context.graph.nodes and is_wanted(name)]
    shown = [("Supporting Figures" if prefix else "Summary of Results", list(_loose(context, nodes)))]
    groups = [context.graph.groups[name] for name in members if name in context.graph.groups]
    for family in _families(context, [group for group in groups if group.sort is not GroupSort.FILING]):
        shown.append((title_case(_title(context, family)), list(_shows(context, family, is_wanted))))
    ids = (id for number in count(1) if (id := f"{prefix}{number}") not in context.index.sheets)
    return [
        tree.Document(_span(context), "exhibit", next(ids), title, tuple(shows))
        for title, shows in shown
        if shows
    ]


def workpapers(context: DocumentContext) -> list[tree.Document]:
    """Make standard exhibits for all that the documents rest on and do not show."""
    graph = context.graph
    printed = [*filter(context.index.is_shown, graph.nodes), *graph.figures.values()]
    needed = graph.upstream([*printed, *filter(None, (graph.nodes[name].indicated for name in printed))])
    return standard_exhibits(context, "W-", lambda name: name in needed and context.index.home(name) is None)


def standard_testimony(context: DocumentContext, subjects: Sequence[str]) -> tree.Document:
    span = _span(context)
    described = (tree.Describe(span, _path(span, name), ()) for name in subjects if not is_hidden(name))
    return tree.Document(span, "testimony", "Direct Testimony", "", tuple(described))


def _families(context: DocumentContext, groups: Sequence[Group]) -> list[list[Group]]:
    """Group the scenarios of one schedule together, and likewise the results of one method."""
    families: dict[object, list[Group]] = {}
    for group in groups:
        root = group
        while root.base and root.base in context.graph.groups:
            root = context.graph.groups[root.base]
        call = context.graph.invocations.get(root.name)
        kin = group.name if group.is_table else call.method.span if call else root.name
        families.setdefault(kin, []).append(group)
    return list(families.values())


def _title(context: DocumentContext, family: Sequence[Group]) -> str:
    call = context.graph.invocations.get(family[0].name)
    return (
        call.method.label
        if call and call.method.label and len(family) > 1
        else context.labels.of(family[0].name)
    )


def _show(
    subjects: Sequence[Node | Group], *settings: tree.Statement, caption: str | None = None
) -> tree.Show:
    span = subjects[0].span
    return tree.Show(span, tuple(_path(span, subject.name) for subject in subjects), caption, settings)


def _loose(context: DocumentContext, nodes: Sequence[Node]) -> Iterator[Shown]:
    """Show single values as one schedule, and columns with the same rows as one table."""
    tables: dict[object, list[Node]] = {}
    for node in nodes:
        if (value := context.get(node.name)) and not value.columns:
            rows = None if is_figure(value) else (value.rows, tuple(value.positions))
            tables.setdefault(rows, []).append(node)
    for columns in tables.values():
        yield _unless_too_long(context, _show(columns), columns[0], len(columns) + 1)


def _unless_too_long(context: DocumentContext, show: tree.Show, subject: Node | Group, width: int) -> Shown:
    """Replace a very long table with a remark: nobody asked for it, so it must not stop the build."""
    length = context.length(subject)
    if length * width <= limits.PART_CELLS // 2:
        return show
    words = f"{context.labels.of(subject.name)}: its {length:,} rows are too many to print. They are in the workbook."
    return tree.Passage(show.span, "text", tree.Prose(show.span, (tree.Text(show.span, words),)))


def _shows(context: DocumentContext, family: Sequence[Group], is_wanted: Wanted) -> Iterator[Shown]:
    first = family[0]
    if first.is_table:
        if all(map(context.get, first.members.values())) and any(map(is_wanted, first.members.values())):
            owner = context.labels.owner(first.name)
            caption = f"{owner}: {context.labels.running(first.name)}" if owner else None
            show = _show(family, *_spread(first), caption=caption)
            yield _unless_too_long(context, show, first, len(first.members))
        return
    lines = {name for group in family for name in schedule_lines(context, group).values()}
    if any(map(is_wanted, lines)) and not any(_is_by_row(context, group) for group in family):
        yield _show(family)
    for group in family:
        yield from _inner(context, group, lines, is_wanted)


def _is_by_row(context: DocumentContext, group: Group) -> bool:
    call = context.graph.invocations.get(group.name)
    return call is not None and any((value := context.get(name)) and value.rows for name in call.marked)


def _inner(context: DocumentContext, group: Group, lines: set[str], is_wanted: Wanted) -> Iterator[Shown]:
    """Show the columns and tables that lie in a schedule, other than those that were passed to it."""
    call = context.graph.invocations.get(group.name)
    members = [name for word, name in group.members.items() if name == f"{group.name}.{word}"]
    nodes = [context.graph.nodes[name] for name in members if name in context.graph.nodes and is_wanted(name)]
    if _is_by_row(context, group):
        yield from _loose(context, nodes)
    else:
        passed = call.parameters.values() if call else ()
        yield from _loose(
            context, [node for node in nodes if node.name not in lines and node.name not in passed]
        )
    for inner in (context.graph.groups[name] for name in members if name in context.graph.groups):
        yield from (
            _shows(context, [inner], is_wanted)
            if inner.is_table
            else _inner(context, inner, lines, is_wanted)
        )


def _spread(table: Group) -> Iterator[tree.Line]:
    """Yield the `across` setting that makes a triangle or grid of a table with two keys and one column."""
    if len(table.keys) == 2 and len(table.members) == 3:
        span = table.span
        yield tree.Line(span, _path(span, "across"), None, tree.Name(span, table.keys[1]), tree.Attributes())
