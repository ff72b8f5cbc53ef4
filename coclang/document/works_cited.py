"""`show works { style = "reference" }`: a table of works as a list of those that the document cites.

Any part may cite a work, so a list is first written whole, and is cut down when every part is written.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from coclang.base.diagnostics import Related, refuse, warning
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import CrossReferences, PartRef, WorkList, unbroken
from coclang.document.exhibits.rows import frame_of
from coclang.document.exhibits.shown_items import Request
from coclang.document.markdown import Markdown, typed
from coclang.document.settings import Settings
from coclang.graph.model import Group, Node
from coclang.graph.shows import nodes_of
from coclang.kernel.showing import by_key
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.text import Phrase, footnotes_in


def is_list_of_works(show: tree.Show) -> bool:
    return any(isinstance(line, tree.Line) and line.path.dotted == "style" for line in show.block)


@frozen
class PlannedWorks:
    works: WorkList

    def write(self) -> tuple[m.Block, ...]:
        entries = (
            m.Paragraph(Markdown(self.works.span).line(typed(entry)), self.works.anchor(name), "reference")
            for name, entry in self.works.entries.items()
        )
        return tuple(sorted(entries, key=_alphabetical))


def plan_works(request: Request, subjects: Sequence[Node | Group]) -> PlannedWorks:
    """Enter each work under its key, so that prose can cite it."""
    context, show = request.context, request.show
    Settings(context, show.block, ("style",), "a list of references").choice("style", ("reference",))
    if show.caption or not all(isinstance(item, tree.Line) for item in show.block):
        raise refuse("a list of references takes no caption or note", show.span, "put a `heading` above it")
    column = _entry_column(request, subjects)
    works = WorkList(request.sheet, column.table or column.name, _entries(request, column), show.span)
    for other in context.index.work_lists:
        shared = [name for name in works.entries if name in other.entries]
        if shared and (other.table != works.table or other.sheet is works.sheet):
            related = [Related(other.span, "the first")]
            raise refuse(f'two lists of references have "{shared[0]}"', show.span, related=related)
    context.index.work_lists.append(works)
    return PlannedWorks(works)


def _entry_column(request: Request, subjects: Sequence[Node | Group]) -> Node:
    context, first = request.context, subjects[0]
    nodes = [first] if isinstance(first, Node) else nodes_of(context.graph, first)
    columns = [node for node in nodes if node.table and not context.reader.is_key(node.name)]
    if len(subjects) > 1 or len(columns) != 1 or len(context.graph.groups[columns[0].table or ""].keys) != 1:
        message = "a list of references needs a table with one key, and one column of entries"
        raise refuse(message, request.show.span, "if it has more columns, name that one: `show works.entry`")
    if columns[0].name in context.graph.withheld:
        raise refuse("a list of references cannot be confidential", request.show.span)
    return columns[0]


def _entries(request: Request, column: Node) -> dict[str, str]:
    frame = frame_of(request.context, column)
    cells = by_key(request.context.value(column.name), frame.rows)
    entries = {}
    for key in frame.keys:
        _, entry = cells.get(key.label, ("", None))
        if not isinstance(entry, str) or not entry.strip():
            raise refuse(f'the entry for "{key.text}" is not a text', request.show.span)
        entries[tidied(key.text)] = entry
    return entries


def _alphabetical(entry: m.Paragraph) -> str:
    """Return an entry's letters and digits, without their accents or capitals."""
    return re.sub(r"[^\w ]", "", unicodedata.normalize("NFKD", m.plain(entry.text))).casefold()


def cite_work(lists: Sequence[WorkList], written: str, citing: PartRef) -> Phrase:
    """Cite a work in this part's own list, or else in the first that has it. If none does, return nothing."""
    name = tidied(written)
    found = min(
        (works for works in lists if name in works.entries),
        key=lambda works: works.sheet is not citing,
        default=None,
    )
    return (m.Link((unbroken(name),), found.anchor(name)),) if found else ()


def without_uncited_works(parts: Sequence[m.Part], context: DocumentContext) -> list[m.Part]:
    """Keep in each list the works that its part names. The first list of a table also serves parts with none."""
    lists = context.index.work_lists
    words = {part.id: "\n".join(_words_of(part.blocks)) for part in parts} if lists else {}
    uncited: set[str] = set()
    for works in lists:
        with context.reporting():
            _refuse_shared_ids(works, context.index)
        first, *others = (other.sheet.id for other in lists if other.table == works.table)
        served = [id for id in words if id not in others] if works.sheet.id == first else [works.sheet.id]
        cited = _named_in("\n".join(words.get(id, "") for id in served), works.entries)
        uncited.update(works.anchor(name) for name in works.entries if name not in cited)
        if not cited:
            hint = f'cite one by its key, as in `{{ref("{next(iter(works.entries), "")}")}}`'
            context.diagnostics.append(
                warning("nothing cites a work of this list, so it is empty", works.span, hint)
            )
    listing = {works.sheet.id for works in lists}
    return [
        replace(part, blocks=_without(part.blocks, uncited)) if part.id in listing else part for part in parts
    ]


def _refuse_shared_ids(works: WorkList, index: CrossReferences) -> None:
    for name in works.entries:
        if any(name in ids for ids in (index.sheets, index.exhibits, index.charts, index.passages)):
            raise refuse(
                f'an exhibit, a chart or a passage has the ID "{name}" too', works.span, "rename the work"
            )


def _named_in(text: str, names: Mapping[str, str]) -> set[str]:
    """Return the names that a text has as whole words. "Smith 2004" is not found within "Jones and Smith 2004"."""
    longest_first = sorted(names, key=len, reverse=True)
    return (
        set(re.findall(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)", text)) & names.keys()
    )


def _words_of(blocks: Sequence[m.Block]) -> Iterator[str]:
    """Yield the prose, titles, sources and notes that are printed, but not the entries of any list of references."""
    for block in m.walk(blocks):
        if isinstance(block, m.Table | m.Chart | m.Picture):
            yield from map(m.plain, (block.title, *(note.text for note in block.notes)))
        if isinstance(block, m.Table):
            yield from (m.plain(cell.text) for row in block.rows for cell in row.cells)
            yield from (
                m.plain(text) for column in block.columns for text in (column.heading, column.formula)
            )
        elif isinstance(block, m.Heading | m.Question) or (
            isinstance(block, m.Paragraph) and block.style != "reference"
        ):
            yield m.plain(block.text)
            yield from map(m.plain, footnotes_in(block.text))


def _without(blocks: Sequence[m.Block], anchors: set[str]) -> tuple[m.Block, ...]:
    return tuple(
        replace(block, blocks=_without(block.blocks, anchors)) if isinstance(block, m.Answer) else block
        for block in blocks
        if not (isinstance(block, m.Paragraph) and block.anchor in anchors)
    )
