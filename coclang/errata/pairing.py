"""What each block, row and note of the filing as filed has become."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from coclang.base.matching import Pairs, paired
from coclang.document import model as m
from coclang.errata.texts import quoted
from coclang.layout.alternatives import chart_alternative, math_alternative

Blocks = tuple[m.Block, ...]


def words_of(blocks: Iterable[m.Block]) -> str:
    """Return all that some blocks print, as one string."""
    return " ".join(filter(None, (words for block in m.walk(blocks) for words in _words(block))))


def _words(block: m.Block) -> Iterator[str]:
    if isinstance(block, m.Heading | m.Paragraph | m.Question):
        yield quoted(block.text)
    elif isinstance(block, m.Equation):
        yield math_alternative(block.math)
        yield from (quoted(meaning) for _, meaning in block.where)
    elif isinstance(block, m.Table):
        yield from (quoted(block.title), *map(heading_of, block.columns), *map(row_words, block.rows))
    elif isinstance(block, m.Chart):
        yield from (quoted(block.title), chart_alternative(block))
    elif isinstance(block, m.Picture):
        yield from (quoted(block.title), block.description)
    if isinstance(block, m.Table | m.Chart | m.Picture):
        yield from map(note_words, block.notes)


def heading_of(column: m.Column) -> str:
    pieces = (*column.spans, column.number, quoted(column.heading), quoted(column.formula))
    return " ".join(filter(None, pieces))


def row_words(row: m.Row) -> str:
    return " ".join(filter(None, (row.number, *(quoted(cell.text) for cell in row.cells))))


def note_words(note: m.Note) -> str:
    return f"{note.mark} {quoted(note.text)}".strip()


def paired_parts(old: m.Document, new: m.Document) -> Pairs[m.Part]:
    """Pair parts by their IDs. They come in the new order, with each that is withdrawn where it stood."""
    filed, kept = {part.id: part for part in old.parts}, {part.id for part in new.parts}
    pairs: Pairs[m.Part] = [(filed.get(part.id), part) for part in new.parts]
    for place, part in enumerate(old.parts):
        if part.id not in kept:
            pairs.insert(place, (part, None))
    return pairs


def paired_blocks(old: Sequence[m.Block], new: Sequence[m.Block]) -> Pairs[m.Block]:
    """Pair blocks of the same kind. A question and its answer go together."""
    pairs: Pairs[m.Block] = []
    groups = paired(_exchanges(old), _exchanges(new), _identity, lambda group: tuple(map(type, group)))
    for before, after in groups:
        if before and after:
            pairs += zip(before, after, strict=True)
        else:
            pairs += [*((one, None) for one in before or ()), *((None, one) for one in after or ())]
    return pairs


def _exchanges(blocks: Sequence[m.Block]) -> list[Blocks]:
    groups: list[Blocks] = []
    for block in blocks:
        groups.append((*groups.pop(), block) if groups and isinstance(block, m.Answer) else (block,))
    return groups


def _identity(group: Blocks) -> str:
    """Return the words by which a block is known. A table's figures may all change, and it is the same table."""
    if isinstance(table := group[0], m.Table):
        labels = (quoted(row.cells[0].text) for row in table.rows[:20] if row.cells)
        return " ".join([quoted(table.title), *(quoted(one.heading) for one in table.columns), *labels])
    return words_of(group)


def paired_items(old: m.ItemList, new: m.ItemList) -> Pairs[Blocks]:
    return paired(old.items, new.items, words_of, type)


def paired_rows(old: m.Table, new: m.Table) -> Pairs[m.Row]:
    def label(row: m.Row) -> str:
        return quoted(row.cells[0].text) if row.cells else ""

    return paired(old.rows, new.rows, label, lambda row: (row.role, len(row.cells)))


def paired_notes(old: Sequence[m.Note], new: Sequence[m.Note]) -> Pairs[m.Note]:
    return paired(old, new, note_words, type)
