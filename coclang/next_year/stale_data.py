"""Data that kept its source, was not refreshed, moved a long way, or has new rows that no page shows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import median

from coclang.base.kinds import Kind, Scalar
from coclang.base.source import Span
from coclang.base.words import counted, join
from coclang.document import model as m
from coclang.graph.ids import lies_in, parent_of
from coclang.graph.model import Group, Node, Role, Sort
from coclang.next_year.items import Finding, ItemKind
from coclang.next_year.pair import Pair, TableData, rounded
from coclang.reading import Figure
from coclang.reading.figures import is_single
from coclang.syntax import tree
from coclang.syntax.quoting import as_typed

_LARGE_MOVE = 0.25  # of the old figure
_BEYOND_ITS_COLUMN = 3  # times the median move of a column, all of which may move each year
_FEW_CELLS = 4  # too few to have a usual move
_MOST_NAMED = 3


def _inputs(pair: Pair) -> list[tuple[Node, Node]]:
    """Return the lines that both filings type as data."""
    return [
        (old, new)
        for old, new in pair.nodes
        if new.role is old.role is Role.DATA and new.sort is not Sort.COLUMN
    ]


def stale_sources(pair: Pair) -> Iterator[Finding]:
    """Find the sources that print as they did, for data that has changed."""
    for old, new in _inputs(pair):
        source, move = pair.after.definition(new.name).source, pair.move(new.name)
        if source and move and source == pair.before.definition(old.name).source:
            holder = new if new.source else pair.new.graph.groups.get(parent_of(new.name), new)
            message = f"the source “{source}” stayed, while {move.words}"
            yield Finding(ItemKind.SOURCE, holder.span, message, (new.name, str(source), move.now))
    for table in pair.tables:
        stale = [
            word
            for word, name in table.group.members.items()
            if word in table.new and word in table.old and table.new[word] != table.old[word]
            if pair.after.definition(name).source
            == pair.before.definition(table.earlier.members[word]).source
        ]
        sources = (pair.after.definition(table.group.members[word]).source for word in stale)
        for source in dict.fromkeys(filter(None, sources)):
            message = f"the source “{source}” stayed, while the data of `{table.group.name}` changed"
            state = table.group.name, str(source), rounded(table.new)
            yield Finding(ItemKind.SOURCE, table.group.span, message, state)


def unrefreshed(pair: Pair) -> Iterator[Finding]:
    """Find the data that is just as it was, though the filing is later. What shares a source is one item."""
    if not pair.year_left:
        return
    stayed: dict[str, list[tuple[Node | Group, object]]] = {}
    for table in pair.tables:
        if not table.has_changed and (table.group.file or table.group.source):
            stayed[table.group.name] = [(table.group, rounded(table.new))]
    for old, new in _inputs(pair):
        source, value = pair.after.definition(new.name).source, pair.after.get(new.name)
        # A retyped source shows that the figure was looked up again. A date is left to the review of dates.
        is_as_it_was = as_typed(source) == as_typed(
            pair.before.definition(old.name).source
        ) and not pair.move(new.name)
        if source and value and is_as_it_was and value.kind is not Kind.DATE:
            stayed.setdefault(f"“{source}”", []).append((new, rounded(value.plain())))
    for source, held in stayed.items():
        first, names = held[0][0], [holder.name for holder, _ in held]
        if isinstance(first, Group):
            place = f" in {first.file.name}" if first.file else ""
            message = f"the data of `{first.name}`{place} was not refreshed"
        else:
            listed = join([f"`{name}`" for name in names], most=_MOST_NAMED)
            message = f"{listed}, from {source}, {'was' if len(names) == 1 else 'were'} not refreshed"
        yield Finding(ItemKind.UNREFRESHED, first.span, message, (names, [figures for _, figures in held]))


def large_moves(pair: Pair) -> Iterator[Finding]:
    for old, new in _inputs(pair):
        was, now, move = pair.before.get(old.name), pair.after.get(new.name), pair.move(new.name)
        if (
            was
            and now
            and move
            and is_single(was)
            and is_single(now)
            and _size(was.item, now.item) >= _LARGE_MOVE
        ):
            yield Finding(ItemKind.MOVE, new.span, f"a large move: {move.words}", (new.name, move.now))
    for table in pair.tables:
        if cells := sorted(_large_cells(pair, table), reverse=True):
            rest = f"; and {counted(len(cells) - 1, 'other')}" if len(cells) > 1 else ""
            message = f"a large move in `{table.group.name}`: {cells[0][1]}{rest}"
            state = table.group.name, sorted(words for _, words in cells)
            yield Finding(ItemKind.MOVE, table.group.span, message, state)


def _size(old: Scalar, new: Scalar) -> float:
    """Return a move as a share of the old figure. A move from zero has no share, and counts as a whole one."""
    if not (isinstance(old, float) and isinstance(new, float)) or old == new:
        return 0.0
    return abs(new - old) / abs(old) if old else 1.0


def _large_cells(pair: Pair, table: TableData) -> Iterator[tuple[float, str]]:
    for word in (word for word in table.new if word in table.old and word not in table.group.keys):
        old, new, name = table.old[word], table.new[word], table.group.members[word]
        pattern = value.display if (value := pair.after.get(name)) else None
        label = pair.labels.running(name)
        for key, was, size in _outliers(old, new):
            figures = [Figure.of_item(item, pattern).text for item in (was, new[key])]
            since = "went from" if key in old else "is new, and goes from the latest row's"
            yield size, f"{label} for {key} {since} {figures[0]} to {figures[1]}"


def _outliers(old: Mapping[str, Scalar], new: Mapping[str, Scalar]) -> Iterator[tuple[str, Scalar, float]]:
    """Find the cells that moved a long way, and much further than their column; and new years far from the last."""
    sizes = {key: _size(old[key], item) for key, item in new.items() if key in old}
    usual = median(sizes.values()) if len(sizes) >= _FEW_CELLS else 0.0
    # A whole column that doubles or halves has probably changed its unit.
    least = max(_LARGE_MOVE, _BEYOND_ITS_COLUMN * usual) if usual < 2 * _LARGE_MOVE else _LARGE_MOVE
    yield from ((key, old[key], size) for key, size in sizes.items() if size >= least)
    years = sorted(key for key, item in old.items() if key.isdigit() and isinstance(item, float))
    if years:
        steps = [_size(old[one], old[other]) for one, other in pairwise(years)]
        least = max(_LARGE_MOVE, 2 * max(steps, default=0.0))
        for key in (key for key in new if key.isdigit() and int(key) == int(years[-1]) + 1):
            if (size := _size(old[years[-1]], new[key])) >= least:
                yield key, old[years[-1]], size


def unshown_rows(pair: Pair, document: m.Document) -> Iterator[Finding]:
    """Find the figures that are new in a column that the pages show, and that no page has."""
    shown: dict[str, set[str]] = {}
    for block in (block for part in document.parts for block in m.walk(part.blocks)):
        for row in block.rows if isinstance(block, m.Table) else ():
            for cell in row.cells:
                if cell.name in pair.new.graph.nodes and cell.key is not None:
                    shown.setdefault(cell.name, set()).add(cell.key)
    hidden: dict[str, dict[str, None]] = {}
    for name, keys in shown.items():
        table, was = pair.new.graph.nodes[name].table, pair.was(name)
        old = pair.before.get(was) if table and was in pair.old.graph.nodes else None
        new = pair.after.get(name)
        before, after = old and old.plain(), new and new.plain()
        if table and not pair.after.is_key(name) and isinstance(before, dict) and isinstance(after, dict):
            fresh = [key for key, item in after.items() if item is not None and before.get(key) is None]
            hidden.setdefault(table, {}).update(dict.fromkeys(key for key in fresh if key not in keys))
    for table, rows in hidden.items():
        if rows:
            message = f"no page shows the new figures of `{table}` for {join(list(rows), most=_MOST_NAMED)}"
            yield Finding(ItemKind.UNSHOWN, _shown_at(pair, table), message, (table, list(rows)))


def _shown_at(pair: Pair, table: str) -> Span:
    """Return the setting that chooses the table's rows, or else where it is shown or defined."""
    graph = pair.new.graph
    shows = [
        item
        for document in graph.documents
        for item in document.block
        if isinstance(item, tree.Show)
        if any((found := graph.find(path.dotted)) and lies_in(found.name, table) for path in item.subjects)
    ]
    choices = [
        line
        for show in shows
        for line in show.block
        if isinstance(line, tree.Line) and line.path.dotted == "rows"
    ]
    return next((one.span for one in (*choices, *shows)), graph.groups[table].span)
