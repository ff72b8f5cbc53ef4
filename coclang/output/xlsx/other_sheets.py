"""Sheets for the areas that no exhibit has given a home: the filing's own lines and tables, and then the working."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.graph import ids
from coclang.graph.model import Graph, Node, Sort
from coclang.output.xlsx.expressions import cell_token
from coclang.output.xlsx.ranges import Axis, CellArea, Content, Lanes
from coclang.output.xlsx.sheets import (
    FIGURE_HEADING,
    HEADING,
    PLAIN,
    SMALL,
    TEXT,
    Book,
    CellStyle,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition, Origin, Reader
from coclang.wording.source import with_names

_SHORT_WORKING = 150  # cells
_LONG_TABLE = 1_000  # rows; its working stands beside it, so that its keys need not be repeated
_LONG_PRINT, _FIRST_PAGE = 200, 32  # rows
_PRINT_NOTE = "Only the top of this long sheet prints. To print all of it, clear its print area."
_KEY = CellStyle(align="left")
_STORED_NOTE = (
    "Stored answer of a `solve`: the Checks sheet has its residual, and the Goal Seek step that refreshes it."
)


@frozen
class _Listing:
    """What every section is written with."""

    book: Book
    translation: Translation
    present: Container[int]  # the areas that the workbook has

    @property
    def reader(self) -> Reader:
        return self.translation.reader


def add_listings(book: Book, translation: Translation, areas: Sequence[CellArea]) -> None:
    """Add a sheet for each schedule or table at the top level. Those that have only single lines share one."""
    graph = translation.reader.graph
    listing = _Listing(book, translation, {*book.places, *(area.number for area in areas)})
    order = {name: place for place, name in enumerate(dict.fromkeys(_in_order(graph, "")))}
    named: dict[str, list[CellArea]] = defaultdict(list)
    working: dict[str, list[CellArea]] = defaultdict(list)
    long_tables = {
        area.axis: _group_of(area.topic.name, graph, area.node)
        for area in reversed(areas)
        if area.is_named and len(area.axis or ()) > _LONG_TABLE
    }
    for area in areas:
        if _is_the_filings(area):
            named[_group_of(area.topic.name, graph, area.node)].append(area)
        elif area.axis in long_tables and area.lanes is None and not area.topic.circumstances:
            named[long_tables[area.axis]].append(area)
        else:
            working[ids.top_of(_group_of(area.topic.name, graph))].append(area)
    with_tables = {ids.top_of(name) for name in named if any(area.axis is not None for area in named[name])}
    sheets: dict[str, Worksheet] = {}
    for name in sorted(named, key=lambda name: order.get(name, -1)):
        top = ids.top_of(name) if ids.top_of(name) in with_tables else ""
        if top not in sheets:
            label = translation.label(top)
            sheets[top] = book.add_sheet(label or "Other lines", label or "Lines that no exhibit shows")
        sheet = sheets[top]
        sheet.starts.append(sheet.row)
        sheet.add_caption(translation.label(name) if name != top else "")
        if group := graph.groups.get(name) if name else None:
            notes = [group.source and f"Source: {group.source}", group.because]
            sheet.add_paragraph("  ".join(filter(None, notes)), SMALL)
        members = sorted(
            named[name], key=lambda area: (not _is_the_filings(area), order.get(area.topic.name, len(order)))
        )
        _add_sections(listing, sheet, members, name)
    _add_working(
        listing, {name: working[name] for name in sorted(working, key=lambda name: order.get(name, -1))}
    )


def _in_order(graph: Graph, group: str) -> Iterator[str]:
    for name in graph.groups[group].members.values():
        yield name
        if name in graph.groups and ids.parent_of(name) == group:
            yield from _in_order(graph, name)


def _add_working(listing: _Listing, working: Mapping[str, Sequence[CellArea]]) -> None:
    """Add one sheet for all that is short, and one for each schedule or table whose working is long."""
    long = [
        name
        for name, areas in working.items()
        if name and sum(len(area.cells) for area in areas) > _SHORT_WORKING
    ]
    if short := [area for name, areas in working.items() if name not in long for area in areas]:
        _add_sections(listing, listing.book.add_sheet("Working", "Working"), short)
    for name in long:
        label = listing.translation.label(name)
        sheet = listing.book.add_sheet(f"Working, {label}", f"Working: {label}")
        if max(len(area.cells) for area in working[name]) > _LONG_PRINT:
            sheet.printed_rows = _FIRST_PAGE
            sheet.add_paragraph(_PRINT_NOTE, SMALL)
        _add_sections(listing, sheet, working[name])


def _is_the_filings(area: CellArea) -> bool:
    is_screen = area.node is not None and area.node.sort is Sort.SCREEN
    return area.is_named or (
        is_screen and not area.topic.circumstances and area.topic.name == (area.node and area.node.table)
    )


def _group_of(name: str, graph: Graph, node: Node | None = None) -> str:
    if node and node.table:
        return node.table
    return name if name in graph.groups or name not in graph.nodes else ids.parent_of(name)


def _add_sections(listing: _Listing, sheet: Worksheet, areas: Sequence[CellArea], group: str = "") -> None:
    sections: dict[tuple[str, Lanes | None, Axis | None], list[CellArea]] = defaultdict(list)
    for area in areas:
        topic = area.topic
        caption = (
            f"{listing.translation.label(topic.name)}: {topic.circumstances}" if topic.circumstances else ""
        )
        sections[caption, area.lanes, area.axis].append(area)
    for (caption, lanes, axis), section in sections.items():
        sheet.add_caption(caption)
        if lanes is None and axis is None:
            _add_lines(listing, sheet, section)
        else:
            _add_table(listing, sheet, section, group)
        sheet.row += 1


def _add_lines(listing: _Listing, sheet: Worksheet, areas: Sequence[CellArea]) -> None:
    sheet.headings.append((sheet.row, sheet.row, 0))
    sheet.add_row(
        ["Line", "Name", "Value", "Formula or source"],
        [HEADING, HEADING, FIGURE_HEADING, replace(HEADING, indent=1)],
    )
    for area in areas:
        sheet.put(0, _label(listing, area), TEXT)
        sheet.put(1, _name(area), SMALL)
        listing.book.place(area, sheet, sheet.row, 2, CellStyle(align="right"))
        sheet.entries[sheet.row, 3] = SheetCell(
            derivation(listing.reader, area), replace(SMALL, indent=1), span=0, sets_width=False
        )
        sheet.row += 1


def _label(listing: _Listing, area: CellArea) -> str:
    node = area.node
    is_known = node is not None and area.is_named and node.name in listing.reader.graph.nodes
    return listing.translation.labels.of(node.name) if node and is_known and not node.label else area.label


def _name(area: CellArea) -> str:
    is_named = area.node is not None and not ids.is_hidden(area.node.name)
    return area.node.name if area.node and is_named else f"for {area.topic.name}" if area.topic.name else ""


def derivation(reader: Reader, area: CellArea) -> str:
    """Say how the filing states a range's line or column, with its source and reason."""
    stored = _STORED_NOTE if area.content is Content.ANSWERS else ""
    if area.stored_because and not (area.node and area.node.source == area.stored_because):
        stored = f"{area.stored_because}."
    if area.node is None or area.node.sort is Sort.SCREEN:
        return stored
    line = Definition(reader, area.node)
    match line.stated:
        case _ if ids.is_hidden(line.name) and ids.tag_of(line.name) == "replaced":
            stated = "Replaced here"
        case e.GivenColumn(data=data) if data.file:
            stated = f"{data.file.name}, column {data.letter}"
        case e.Stacked() | e.Builtin("key_of", (e.Items() | e.Stacked(), *_)):
            stated = "Stacked from the table that the rows come from"
        case _:
            stated = "" if line.is_input else f"= {with_names(reader.graph, line.stated, line.name)}"
    notes = [
        stated,
        stored,
        "Selected." if line.origin is Origin.SELECTED else "",
        f"Source: {line.source}" if line.source else "",
        f"Reason: {line.reason}" if line.reason else "",
    ]
    return "  ".join(filter(None, notes))


def _add_table(listing: _Listing, sheet: Worksheet, areas: Sequence[CellArea], group: str) -> None:
    axis, first = areas[0].axis, sheet.row
    labels = _row_labels(areas[0], has_keys=_has_keys(listing.reader.graph, areas), present=listing.present)
    headings = [*(heading for heading, _ in labels), *(_label(listing, area) for area in areas)]
    aligns = [*["left"] * len(labels), *("left" if _is_text(area) else "right" for area in areas)]
    sheet.add_row(headings, [replace(HEADING, align=align, rule_below=False) for align in aligns])
    names = [*[""] * len(labels), *(ids.path_in(_name(area), group) for area in areas)]
    sheet.add_row(names, [replace(SMALL, align=align, rule_below=True) for align in aligns])
    sheet.headings.append((first, first + 1, max(len(labels), 1)))
    for column, (_, entries) in enumerate(labels):
        sheet.entries.update({(row, column): entry for row, entry in enumerate(entries, sheet.row)})
    for column, area in enumerate(areas, len(labels)):
        listing.book.place(area, sheet, sheet.row, column, replace(PLAIN, align=aligns[column]))
    screens = [area for area in areas if area.node and area.node.sort is Sort.SCREEN]
    if screens and axis is not None and areas[0].lanes is None:
        sheet.dimmed.append((sheet.row, 0, len(headings) - 1, screens[-1]))
    sheet.row += len(areas[0].cells)
    notes = [
        f"{_label(listing, area)}: {words}" for area in areas if (words := derivation(listing.reader, area))
    ]
    sheet.row += 1 if notes else 0
    for note in notes:
        sheet.add_paragraph(note.replace(": = ", " = ", 1), SMALL)


def _is_text(area: CellArea) -> bool:
    return not area.value.kind.is_number and area.value.display is None


def _has_keys(graph: Graph, areas: Sequence[CellArea]) -> bool:
    node = areas[0].node
    if node is None or node.table is None or not graph.groups[node.table].keys:
        return False
    table, present = graph.groups[node.table], {area.node.name for area in areas if area.node}
    return node.word == table.keys[0] and all(table.members[key] in present for key in table.keys)


def _row_labels(area: CellArea, has_keys: bool, present: Container[int]) -> list[tuple[str, list[SheetCell]]]:
    """Return the columns that name the rows: each set of lanes, and then the keys."""
    count, width = area.shape
    found = []
    for lanes in area.lanes.chain if area.lanes is not None else ():
        assert area.lanes is not None
        if lanes.heading:
            each = [SheetCell(lanes.labels[lane], _KEY) for lane in area.lanes.among(lanes).tolist()]
            found.append((lanes.heading, [entry for entry in each for _ in range(width)]))
    if area.axis is not None and not has_keys:
        found += [(heading, entries * count) for heading, entries in _keys(area.axis, present)]
    return found


def _keys(axis: Axis, present: Container[int]) -> list[tuple[str, list[SheetCell]]]:
    """Return the columns of an axis's keys. A table's are repeated by formula, so that they follow a change."""
    keys = axis.find_keys() if axis.find_keys and axis.key_headings else ()
    areas = [key.area for key in keys if key.area and key.area.is_named and key.area.number in present]
    if not keys or len(areas) < len(keys):
        return [(axis.heading, [SheetCell(axis.rows.labels[row], _KEY) for row in axis.order])]
    styles = [replace(_KEY, format=area.value.display or "") for area in areas]
    return [
        (heading, [SheetCell(area.result(row), style, cell_token(area.number, row)) for row in axis.order])
        for heading, area, style in zip(axis.key_headings, areas, styles, strict=True)
    ]
