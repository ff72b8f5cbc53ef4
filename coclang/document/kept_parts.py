"""Parts that an earlier build wrote, for when an edit has changed only the words of others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import islice

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.context import Description, DocumentContext
from coclang.document.parts import PartBuilder
from coclang.document.stamps import stamp_of
from coclang.graph.documents import is_reference
from coclang.graph.model import Group, GroupSort, Node
from coclang.graph.shows import path_of
from coclang.syntax import tree


@frozen
class _KeptPart:
    """A part, with all that writing it left in the context."""

    part: m.Part
    asked: list[str]
    described: list[tuple[m.Block, ...]]
    show_nodes: dict[str, Node]
    tags: Counter[tuple[str, str]]
    cells: int
    letters: int


def written(builder: PartBuilder, position: int) -> m.Part:
    """Write a part, unless it was written before from the same statement and the same figures."""
    context = builder.context
    reuse = context.compilation.loader.reuse
    if not reuse.is_on:
        return builder.write()
    slot = ("part", context.compilation.path, position)
    # The names of a part's totals are counted on from those of the parts before it.
    stamp = (builder.document, stamp_of(context.compilation), context.templates.house, context.tags.copy())
    if kept := reuse.find(slot, stamp):
        return _restored(kept, builder)
    faults, keeping = len(context.diagnostics), _keeping(builder)
    part = builder.write()
    # A warning has a place in the source, which may have moved by the next build.
    if len(context.diagnostics) == faults and not _reads_other_files(builder):
        reuse.keep(slot, stamp, keeping(part))
    return part


def _keeping(builder: PartBuilder) -> Callable[[m.Part], _KeptPart]:
    """Note how the context stands, and return what will take the difference."""
    context = builder.context
    asked, described, nodes = len(context.asked), len(context.descriptions), len(context.show_nodes)
    cells, letters = context.cells.spent, context.letters.spent
    return lambda part: _KeptPart(
        part,
        context.asked[asked:],
        [one.blocks for one in context.descriptions[described:]],
        dict(islice(context.show_nodes.items(), nodes, None)),
        context.tags.copy(),
        context.cells.spent - cells,
        context.letters.spent - letters,
    )


def _restored(kept: _KeptPart, builder: PartBuilder) -> m.Part:
    context, sheet = builder.context, builder.sheet
    statements = [item for item in builder.body.document.block if isinstance(item, tree.Describe)]
    context.cells.spend(kept.cells, sheet.span)
    context.letters.spend(kept.letters, sheet.span)
    context.asked += kept.asked
    context.descriptions += [
        Description(statement, sheet, blocks)
        for statement, blocks in zip(statements, kept.described, strict=True)
    ]
    context.show_nodes |= kept.show_nodes
    context.tags |= kept.tags
    return kept.part


def _reads_other_files(builder: PartBuilder) -> bool:
    """Whether a part attaches a file, cites another filing's pages, or compares this filing's words with its."""
    context = builder.context
    for item in builder.document.walk():
        match item:
            case tree.Attach():
                return True
            case tree.Show() if any(_is_filing(context, path) for path in item.subjects):
                return True
            case tree.Describe() if _is_filing(context, item.subject):
                return True
            case tree.Figure() if is_reference(item) and any(_is_filing(context, one) for one in item.walk()):
                return True
    return False


def _is_filing(context: DocumentContext, written: tree.Syntax) -> bool:
    path = path_of(written)
    found = context.graph.find(path.removeprefix("top.")) if path else None
    return isinstance(found, Group) and found.sort is GroupSort.FILING
