"""Matching two versions of a sequence, or of a text, to find what changed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Pairs = list[tuple[T | None, T | None]]

# A figure is one word with its sign, its separators and its unit. Each mark of punctuation is another.
_WORD = r"(?:(?<![\w%)])[-−+])?\$?\.?\d+(?:[.,]\d+)*%?(?!\w)|\w+(?:['’]\w+)*|\S"
_ALIKE = 0.4
_MOST_TRIALS = 40_000  # in one run of changed items; a longer run is taken as all new


def same_runs(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """Return, for each position of `old` that survives, its position in `new`."""
    if old == new:
        return {place: place for place in range(len(old))}
    blocks = SequenceMatcher(None, old, new, autojunk=len(new) > 2_000).get_matching_blocks()
    return {start + step: other + step for start, other, size in blocks for step in range(size)}


def likeness(old: str, new: str) -> float:
    """Return the share of their words that two texts have in common."""
    before, after = (Counter(re.findall(r"\w+", text.casefold())) for text in (old, new))
    return 2 * (before & after).total() / (before.total() + after.total() or 1)


def paired(
    old: Sequence[T], new: Sequence[T], text: Callable[[T], str], kind: Callable[[T], Hashable]
) -> Pairs[T]:
    """Pair each item with what it became, in order. One that was added or removed is paired with None.

    Items are paired by their words. Those that are left between two pairs are paired by their place, if they
    are of the same kinds.
    """
    before, after = ([(kind(item), text(item)) for item in items] for items in (old, new))
    found = same_runs(before, after)
    for rows, columns in list(_gaps(found, len(old), len(new))):
        if len(rows) * len(columns) <= _MOST_TRIALS:
            found |= _most_alike({row: before[row] for row in rows}, {at: after[at] for at in columns})
    for rows, columns in list(_gaps(found, len(old), len(new))):
        if [before[row][0] for row in rows] == [after[column][0] for column in columns]:
            found.update(zip(rows, columns, strict=True))
    pairs: Pairs[T] = []
    for rows, columns in _gaps(found, len(old), len(new)):
        pairs += [*((old[row], None) for row in rows), *((None, new[column]) for column in columns)]
        if rows.stop < len(old):
            pairs.append((old[rows.stop], new[columns.stop]))
    return pairs


def _gaps(found: dict[int, int], rows: int, columns: int) -> Iterator[tuple[range, range]]:
    """Yield the unpaired positions of each side, before each pair and at the end."""
    row = column = 0
    for next_row, next_column in [*sorted(found.items()), (rows, columns)]:
        yield range(row, next_row), range(column, next_column)
        row, column = next_row + 1, next_column + 1


def _most_alike(old: dict[int, tuple[Hashable, str]], new: dict[int, tuple[Hashable, str]]) -> dict[int, int]:
    """Choose the pairs, none crossing another, whose likeness adds up to the most."""
    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())] * (len(new) + 1)
    for row, (kind, text) in old.items():
        above, best = best, best[:1]
        for place, (column, (other_kind, other)) in enumerate(new.items()):
            choices = [best[place], above[place + 1]]
            if kind == other_kind and (score := likeness(text, other)) >= _ALIKE:
                choices.append((above[place][0] + score, (*above[place][1], (row, column))))
            best.append(max(choices, key=lambda choice: choice[0]))
    return dict(best[-1][1])


class Difference(NamedTuple):
    """Some characters of the old text, and those of the new one that take their place."""

    old: slice
    new: slice


def words_in(text: str, phrases: Iterable[str] = ()) -> list[re.Match[str]]:
    """Split a text into words, figures and marks. Each of `phrases` counts as one word."""
    longest_first = sorted(filter(None, phrases), key=len, reverse=True)
    whole = [rf"(?<!\w){re.escape(phrase)}(?![\w%]|[.,]\d)" for phrase in longest_first]
    return list(re.finditer("|".join([*whole, _WORD]), text))


def differences(old: str, new: str, phrases: Sequence[str] = ()) -> list[Difference]:
    """Compare two texts word by word. A space that both sides of a difference have is no part of it."""
    before, after = words_in(old, phrases), words_in(new, phrases)
    kept = same_runs([word[0] for word in before], [word[0] for word in after])
    found = []
    for rows, columns in _gaps(kept, len(before), len(after)):
        (start, end), (new_start, new_end) = _between(before, rows, old), _between(after, columns, new)
        if old[start:end] == new[new_start:new_end]:
            continue
        if old[start:end][:1] == new[new_start:new_end][:1] == " ":
            start, new_start = start + 1, new_start + 1
        if old[start:end][-1:] == new[new_start:new_end][-1:] == " ":
            end, new_end = end - 1, new_end - 1
        found.append(Difference(slice(start, end), slice(new_start, new_end)))
    return found


def _between(words: Sequence[re.Match[str]], gap: range, text: str) -> tuple[int, int]:
    start = words[gap.start - 1].end() if gap.start else 0
    return start, words[gap.stop].start() if gap.stop < len(words) else len(text)
