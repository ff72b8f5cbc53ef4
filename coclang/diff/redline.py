"""Two texts as a word-level redline."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import groupby

from coclang.diff.results import Mark, Redline


@dataclass(frozen=True)
class RedlineWord:
    """A word, which is compared by its meaning: a figure is the same when only its value has moved."""

    meaning: Hashable
    text: str = field(compare=False)


def words_of(text: str) -> list[RedlineWord]:
    return [RedlineWord(word, word) for word in text.split()]


def text_of(words: Sequence[RedlineWord]) -> str:
    return " ".join(word.text for word in words)


def redline(old: Sequence[RedlineWord], new: Sequence[RedlineWord]) -> Redline:
    marked: list[tuple[Mark, RedlineWord]] = []
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    deleted: list[RedlineWord] = []
    inserted: list[RedlineWord] = []
    for place, (verb, start, end, new_start, new_end) in enumerate([*steps, ("end", 0, 0, 0, 0)]):
        # One word that happens to survive between two changes would only break them into confetti.
        is_island = end - start == 1 and 0 < place < len(steps) - 1
        if verb in ("equal", "end") and not is_island:
            marked += [("deleted", word) for word in deleted]
            marked += [("inserted", word) for word in inserted]
            marked += [("kept", word) for word in new[new_start:new_end]]
            deleted, inserted = [], []
        else:
            deleted += old[start:end]
            inserted += new[new_start:new_end]
    return tuple(
        (mark, text_of([word for _, word in run])) for mark, run in groupby(marked, lambda pair: pair[0])
    )


def abridged(marked: Redline, around: int) -> Redline:
    """Keep only `around` unchanged words on either side of each change."""
    pieces: list[tuple[Mark, str]] = []
    for place, (mark, text) in enumerate(marked):
        words = text.split()
        before = words[:around] if place or len(marked) == 1 else []
        after = words[-around:] if place < len(marked) - 1 else []
        is_long = mark == "kept" and len(words) > len(before) + len(after) + 2
        pieces.append((mark, " ".join([*before, "…", *after]) if is_long else text))
    return tuple(pieces)
