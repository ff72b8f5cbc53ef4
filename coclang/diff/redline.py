"""Two texts as a word-level redline."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import field
from difflib import SequenceMatcher
from itertools import groupby

from coclang.base.frozen import frozen
from coclang.diff.outlines import outline
from coclang.diff.results import Mark, Redline
from coclang.syntax.quoting import Quote, QuotingText

_STAND_IN = "\ufffc"


@frozen
class RedlineWord:
    """A word, which is compared by its meaning: a figure is the same when only its value has moved."""

    meaning: Hashable
    text: str = field(compare=False)


def words_of(text: str, spellings: Mapping[str, str] | None = None) -> list[RedlineWord]:
    """Split a text into words. A figure that it quotes means its formula, with renamed words in one spelling."""
    return words_around(
        [
            RedlineWord(outline(piece.figure, spellings or {}), str(piece))
            if isinstance(piece, Quote)
            else piece
            for piece in (text.pieces if isinstance(text, QuotingText) else [text])
        ]
    )


def words_around(pieces: Sequence[str | RedlineWord]) -> list[RedlineWord]:
    """Split text and figures into words. A figure stays part of the word that holds it, as in "({dcf}),"."""
    figures, words = (piece for piece in pieces if isinstance(piece, RedlineWord)), []
    texts = (piece.replace(_STAND_IN, "") if isinstance(piece, str) else _STAND_IN for piece in pieces)
    for word in "".join(texts).split():
        held = [next(figures) for _ in range(word.count(_STAND_IN))]
        after = [*(figure.text for figure in held), ""]
        text = "".join(piece + figure for piece, figure in zip(word.split(_STAND_IN), after, strict=True))
        words.append(RedlineWord((word, *held), text))
    return words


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
