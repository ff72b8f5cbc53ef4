"""Where a filing prints each figure, and which figures it prints at a place."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.words import did_you_mean, join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite
from coclang.layout.page_map import PageMap, PrintedLine, lines_named

_STEP = re.compile(
    r"[\s,]*\b(page|pg?\.|line|l\.|column|col\.)\s*\(?(\w[\w.]*?)\)?(?=[\s,]|\.?$)", re.IGNORECASE
)
_PAGE_AND_LINE = re.compile(r"\b(\d+):(\d+)$")  # as a transcript is cited


@frozen
class Citation:
    """A place as a person gives it: "Exhibit I-A, line 8", or "page 7, line 12"."""

    part: str
    page: int | None
    line: str
    column: str

    @classmethod
    def parsed(cls, text: str) -> Citation | None:
        """Read a place. Returns None for anything else, such as the name of a line."""
        text = _PAGE_AND_LINE.sub(r"page \1, line \2", text.strip()).removesuffix(".")
        steps = {found[1][0].lower(): found[2] for found in _STEP.finditer(text)}
        if not steps or "[" in text or not re.search(r"\s", text) or not steps.get("p", "1").isdecimal():
            return None
        page = int(steps["p"][:9]) if "p" in steps else None
        part = re.sub(r"(?i)^(?:of|in)\s+|\s+at$", "", _STEP.sub("", text).strip(" ,"))
        return cls(part, page, steps.get("l", ""), steps.get("c", ""))

    def part_in(self, document: m.Document) -> m.Part:
        """Find the part by its ID, label, title, witness or kind. With none named, it is the one testimony."""
        wanted = self.part.casefold() or "testimony"
        for attribute in ("id", "label", "title", "witness", "kind", "whole_label", "whole_id"):
            found = [part for part in document.parts if getattr(part, attribute).casefold() == wanted]
            spoken = [part for part in found if isinstance(part, m.Testimony)]
            if len(found) == 1 or len(spoken) == 1:
                return (spoken or found)[0]
            if found:
                names = join([f"“{part.label or part.title}”" for part in found], "or", 5)
                raise refuse("more than one part could be meant", None, f"begin with {names}")
        known = [part.label or part.title for part in document.parts]
        hint = did_you_mean(self.part, known) or f"there are {join(known, most=8)}"
        raise refuse(f'there is no exhibit or testimony "{self.part or "testimony"}"', None, hint)


def figures_in_tables(part: m.Part, citation: Citation) -> list[m.Figure]:
    """Return the figures in a numbered line of a part's tables, or in a numbered column."""

    def is_cited(number: str, wanted: str) -> bool:
        return not wanted or number.strip("()").casefold() == wanted.casefold()

    tables = [block for block in m.walk(part.blocks) if isinstance(block, m.Table)]
    rows = [(table, row) for table in tables for row in table.rows if is_cited(row.number, citation.line)]
    return [
        m.Figure(m.plain(cell.text), cell.name, cell.key if citation.line else None)
        for table, row in rows
        for column, cell in zip(table.columns, row.cells, strict=False)
        if cell.name and column.role == "figure" and is_cited(column.number, citation.column)
    ]


def lines_on_page(pages: PageMap, part: m.Part, citation: Citation) -> list[PrintedLine]:
    """Return the lines that a page, or a number in the margin, stands for."""
    lines = [line for line in pages.of_part(part.id) if citation.page in (None, line.page)]
    if not citation.line:
        return lines
    in_margin = [line for line in lines if str(line.number) == citation.line]
    return in_margin or [line for line in lines if citation.line in line.table_lines]


@frozen
class PrintedPlaces:
    """Without a page map it knows the lines and columns of tables, and nothing of pages or prose."""

    context: DocumentContext
    pages: PageMap | None = None

    def of(self, name: str, key: str | None = None) -> list[str]:
        """Cite where a line, column, cell, schedule or table is shown, and then where prose quotes it."""
        return list(dict.fromkeys([*filter(None, [self._home(name, key)]), *self._quotations(name, key)]))

    def part_name(self, id: str) -> str:
        sheet = self.context.index.sheets[id]
        return sheet.label or sheet.title

    def _home(self, name: str, key: str | None) -> str:
        index, graph = self.context.index, self.context.graph
        place = index.home(name) if name in graph.nodes else None
        panel = place.panel if place else index.panel_of(name) if name in graph.groups else None
        if panel is None:
            return ""
        part = self.part_name(panel.sheet.id)
        if place is None:
            inside = "" if panel.sheet.is_exhibit else panel.name
            return _joined(part, self._lines(self._anchored(panel.anchor)), inside)
        inside = m.plain(cite(place, _elsewhere(panel.sheet))).removeprefix(f"{panel.sheet.name}, ")
        if key is None:
            return _joined(part, self._lines(self._anchored(place.anchor)[:1]), inside)
        cells = self.pages.of_figure(index.shown_as(name), key) if self.pages else []
        lines = [line for line in cells if line.table == panel.anchor and not line.is_note][:1]
        numbers = [number for line in lines for number in line.table_lines]
        row = f"line {numbers[0]}" if len(numbers) == 1 and place.axis == "column" else ""
        return _joined(part, self._lines(lines), row, inside)

    def _anchored(self, anchor: str) -> list[PrintedLine]:
        return self.pages.of_anchor(anchor) if self.pages else []

    def _lines(self, lines: Sequence[PrintedLine]) -> str:
        return lines_named(lines) if lines else ""

    def _quotations(self, name: str, key: str | None) -> Iterator[str]:
        for line in self.pages.of_figure(name, key) if self.pages else ():
            is_whole = any(figure.node == name and figure.key == key for figure in line.figures)
            if is_whole and not line.table and line.part in self.context.index.sheets:
                yield _joined(self.part_name(line.part), lines_named([line]))


def _elsewhere(sheet: PartRef) -> PartRef:
    """Return another part of the same kind, from which a citation names its exhibit in full."""
    return PartRef("", "", "", sheet.kind, sheet.span)


def _joined(*pieces: str) -> str:
    return ", ".join(filter(None, pieces))
