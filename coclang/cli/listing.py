"""Values as `coclang eval` prints them: runs of lines, and tables of the columns that share their rows."""

from __future__ import annotations

import csv
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TextIO

from coclang.base.formats import format_value
from coclang.base.kinds import Kind, Scalar
from coclang.base.terminal import paint, printable
from coclang.graph.model import Graph, Node
from coclang.kernel.values import Value

_GAP = "  "
_LONGEST_TEXT = 60


@dataclass
class Block:
    table: str | None  # None for a run of single values
    entries: list[tuple[str, str, Value]] = field(default_factory=list)  # each name, label and value
    keys: int = 0  # how many of the first entries name the rows


def blocks(graph: Graph, found: Iterable[tuple[str, Node, Value]]) -> Iterator[Block]:
    def table_of(item: tuple[str, Node, Value]) -> str | None:
        path, node, value = item
        return None if value.rows is None else path.rpartition(".")[0] if node.table else path

    flat = [
        (f"{path}.{name}" if name else path, node, item)
        for path, node, value in found
        for name, item in value.columns or [("", value)]
    ]
    for table, members in groupby(flat, table_of):
        run = list(members)
        if table is None:
            yield Block(None, [(path, node.label or "", value) for path, node, value in run])
            continue
        _, first, column = run[0]
        words = graph.groups[first.table].keys if first.table else ()
        assert column.rows
        keys = [
            (words[place] if words else "key", "", Value(cells[None], kind, column.rows, column.present))
            for place, (cells, kind) in enumerate(column.rows.parts)
        ]
        columns = [
            (path.rpartition(".")[2], "", value) for path, node, value in run if node.word not in words
        ]
        yield Block(table, [*keys, *columns], len(keys))


def write_csv(found: Iterable[Block], stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    for place, block in enumerate(found):
        if place:
            writer.writerow([])
        if block.table is None:
            writer.writerow(["name", "value", "label"])
            writer.writerows(
                [name, _for_excel(value.item), _for_excel(label)] for name, label, value in block.entries
            )
        else:
            writer.writerow(name for name, _, _ in block.entries)
            writer.writerows(
                zip(*(map(_for_excel, value.items()) for _, _, value in block.entries), strict=True)
            )


def _for_excel(item: Scalar) -> str:
    if isinstance(item, str):
        # Excel would run text that begins as a formula does.
        return printable(f"'{item}" if item.lstrip().startswith(("=", "+", "-", "@")) else item)
    if isinstance(item, float):
        return repr(item).removesuffix(".0")
    return "" if item is None else str(item).upper()


def as_text(found: Iterable[Block], color: bool) -> str:
    paragraphs = [
        lines
        for block in found
        for lines in ([_lines(block, color)] if block.table is None else _table(block, color))
    ]
    return "\n".join("".join(f"{line.rstrip()}\n" for line in lines) for lines in paragraphs)


def _shown(value: Value) -> list[str]:
    pattern = "yyyy-mm-dd" if value.kind is Kind.DATE and not value.format else value.display
    texts = (printable(" ".join(format_value(item, pattern).split())) for item in value.items())
    return [text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…" for text in texts]


def _lines(block: Block, color: bool) -> list[str]:
    shown = [_shown(value)[0] for _, _, value in block.entries]
    names = max(len(name) for name, _, _ in block.entries)
    figures = max(
        (
            len(text)
            for text, entry in zip(shown, block.entries, strict=True)
            if entry[2].kind is not Kind.TEXT
        ),
        default=0,
    )
    return [
        _GAP.join(
            [name.ljust(names), text.rjust(figures), paint(printable(label), "dim", color and bool(label))]
        )
        for (name, label, _), text in zip(block.entries, shown, strict=True)
    ]


def _table(block: Block, color: bool) -> Iterator[list[str]]:
    """Yield a table's lines in as many pieces as the terminal's width asks for, each with the key."""
    columns = []
    for name, _, value in block.entries:
        cells = [name, *_shown(value)]
        width = max(map(len, cells))
        columns.append(
            [cell.ljust(width) if value.kind is Kind.TEXT else cell.rjust(width) for cell in cells]
        )
    for piece in _pieces(
        columns[: block.keys], columns[block.keys :], shutil.get_terminal_size((120, 0)).columns
    ):
        heading, *rows = (_GAP.join(row) for row in zip(*piece, strict=True))
        yield [paint(str(block.table), "bold", color), paint(heading.rstrip(), "dim", color), *rows]


def _pieces(keys: list[list[str]], columns: Sequence[list[str]], width: int) -> Iterator[list[list[str]]]:
    piece = list(keys)
    for column in columns:
        used = sum(len(kept[0]) + len(_GAP) for kept in piece)
        if len(piece) > len(keys) and used + len(column[0]) > width:
            yield piece
            piece = list(keys)
        piece.append(column)
    yield piece
