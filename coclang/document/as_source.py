"""A document's blocks as the statements that print them: `q`, `a`, `text`, headings and `show`."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from coclang.base.frozen import frozen
from coclang.base.source import Source
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.prose_source import SPACE, ProseWriter
from coclang.document.testimony.template_context import TemplateContext
from coclang.graph.ids import lies_in
from coclang.reading import Origin
from coclang.syntax.formatting import format_source

_WIDTH = 104  # of prose, which stands four spaces in
_INDENT = "  "
_LINE_MARK = re.compile(r"^(\d*)((?<=\d)[.)](?=\s|$)|(?<!\d)[-+](?=\s|$)|(?<!\d)>)")
_Display = m.Table | m.Chart | m.Equation


@frozen
class BlockSource:
    text: str  # formatted, to stand in the block of a part
    fixed: tuple[str, ...]  # the figures in it that are typed, and will not follow the filing
    lost: int  # how many tables, charts and equations no statement gives; a comment marks each place


def as_source(
    context: DocumentContext, blocks: Sequence[m.Block], sheet: PartRef, near: str = ""
) -> BlockSource:
    """Write blocks for the part `sheet`. Their equations are looked for first among what `near` rests on."""
    writer = _StatementWriter(ProseWriter(context, sheet), near)
    body = "".join(f"{statement}\n" for statement in writer.statements(blocks, "text")).strip("\n")
    formatted = format_source(Source("describe", f'report "" {{\n{textwrap.indent(body, _INDENT)}\n}}\n'))
    text = "".join(formatted.splitlines(keepends=True)[1:-1])
    return BlockSource(text, tuple(dict.fromkeys(writer.prose.fixed)), writer.lost)


@dataclass
class _StatementWriter:
    prose: ProseWriter
    near: str
    lost: int = field(default=0, init=False)

    def statements(self, blocks: Iterable[m.Block], keyword: str) -> Iterator[str]:
        """`keyword` begins the first passage of prose, and `text` any other."""
        for is_prose, run in groupby(
            blocks, lambda block: isinstance(block, m.Paragraph | m.ItemList | m.Quotation)
        ):
            if is_prose:
                yield _passage(keyword, self._markdown(run, _WIDTH))
            else:
                yield from [_passage(keyword, "")] if keyword == "a" else []
                yield from (statement for block in run for statement in self._other(block))
            keyword = "text"

    def _other(self, block: m.Block) -> Iterator[str]:
        match block:
            case m.Question(text):
                yield "\n" + _passage("q", _wrapped(self.prose.text(text), _WIDTH))
            case m.Heading(text, level):
                keyword = "heading" if level == 1 else "subheading"
                yield "\n" + _passage(keyword, _wrapped(self.prose.text(text), _WIDTH))
            case m.Answer(blocks):
                yield from self.statements(blocks or (m.Paragraph(""),), "a")
            case m.Table() | m.Chart() | m.Equation():
                yield self._display(block)

    def _markdown(self, blocks: Iterable[m.Block], width: int) -> str:
        paragraphs = []
        for block in blocks:
            if isinstance(block, m.Paragraph):
                paragraphs.append(_wrapped(self.prose.text(block.text), width))
            elif isinstance(block, m.ItemList):
                paragraphs.append("\n".join(self._items(block, width)))
            elif isinstance(block, m.Quotation):
                lines = self._markdown(block.blocks, max(width - 2, _WIDTH // 2)).split("\n")
                paragraphs.append("\n".join(f"> {line}".rstrip() for line in lines))
            else:
                self.lost += 1  # prose cannot hold it
        return "\n\n".join(paragraphs)

    def _items(self, items: m.ItemList, width: int) -> Iterator[str]:
        for place, item in enumerate(items.items):
            mark = "- " if items.start is None else f"{items.start + place}. "
            text = self._markdown(item, max(width - len(mark), _WIDTH // 2))
            yield mark + textwrap.indent(text, " " * len(mark)).lstrip()

    def _display(self, block: _Display) -> str:
        if isinstance(block, m.Equation) and (path := self._line_with(block)):
            return f"show {path} {{ equation = true }}"
        if isinstance(block, m.Table):
            names = [column.name for column in block.columns if column.role == "figure" and column.name]
            names = names or [cell.name for row in block.rows for cell in row.cells if cell.name]
            if names and all(name in self.prose.paths for name in names):
                return f"show {', '.join(dict.fromkeys(map(self.prose.paths.__getitem__, names)))}"
        self.lost += 1
        return f"# No statement gives the {type(block).__name__.lower()} that stood here."

    def _line_with(self, equation: m.Equation) -> str:
        """Return the name of a line or column whose equation this is, and if possible with the same symbols."""
        context, paths = self.prose.context, self.prose.paths
        graph, template = context.graph, TemplateContext(context, self.prose.sheet)
        near = graph.upstream(name for name in paths if name in graph.nodes and lies_in(name, self.near))
        alike = ""
        for name in sorted(
            (name for name in paths if name in graph.nodes), key=lambda name: name not in near
        ):
            if alike and name not in near:
                break
            if context.reader.definition(name).origin is Origin.CALCULATED:
                shown = template.equation(graph.nodes[name])
                if shown.math == equation.math and _meanings(shown) == _meanings(equation):
                    return paths[name]
                alike = alike or (paths[name] if shown.math == equation.math else "")
        return alike


def _meanings(equation: m.Equation) -> list[str]:
    return [m.plain(meaning) for _, meaning in equation.where]


def _wrapped(markdown: str, width: int) -> str:
    """Fill a paragraph's lines, so that none of them begins a list or a quotation by chance."""
    lines = (
        line
        for piece in markdown.split("\n")
        for line in textwrap.wrap(piece, width, break_long_words=False, break_on_hyphens=False)
    )
    return "\n".join(_LINE_MARK.sub(r"\1\\\2", line) for line in lines).replace(SPACE, " ")


def _passage(keyword: str, markdown: str) -> str:
    if "\n" not in markdown and '"' not in markdown and not markdown.endswith("\\"):
        return f'{keyword} "{markdown}"'
    lines = textwrap.indent(f'{markdown}\n"""', _INDENT)
    return f'{keyword} """\n{lines}'
