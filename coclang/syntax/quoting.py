"""A label, title, source or reason that quotes figures: "Policy year {latest}"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import cache
from typing import Any, TypeVar

from coclang.base.frozen import frozen
from coclang.syntax import tree

Held = TypeVar("Held")


@frozen
class Quote:
    """A figure in braces. It prints as typed until it is filled in, and for good if it names nothing."""

    figure: tree.Figure
    typed: str
    node: str = ""  # that calculates it, from when it is compiled until it is filled in
    printed: str | None = None
    quoted: frozenset[str] = frozenset()  # once it is filled in, the nodes that it names

    def __str__(self) -> str:
        return self.typed if self.printed is None else self.printed


class QuotingText(str):
    """Text as it prints, which also knows how it was typed and which nodes it quotes.

    Any operation of `str` gives plain text, so ask before changing it.
    """

    pieces: tuple[str | Quote, ...]

    def __new__(cls, pieces: Iterable[str | Quote]) -> QuotingText:
        kept = tuple(pieces)
        text = super().__new__(cls, "".join(map(str, kept)))
        text.pieces = kept
        return text

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # a copy for another process needs only the words

    @property
    def quotes(self) -> list[Quote]:
        return [piece for piece in self.pieces if isinstance(piece, Quote)]

    @property
    def nodes(self) -> frozenset[str]:
        return frozenset(name for quote in self.quotes for name in quote.quoted)


def as_typed(text: str | None) -> str | None:
    """Return a text with its braces, rather than the figures that they stand for."""
    if not isinstance(text, QuotingText):
        return text
    return "".join(piece if isinstance(piece, str) else piece.typed for piece in text.pieces)


def on_one_line(text: str) -> str:
    if not isinstance(text, QuotingText):
        return " ".join(text.split())
    pieces = [re.sub(r"\s+", " ", piece) if isinstance(piece, str) else piece for piece in text.pieces]
    if isinstance(pieces[0], str):
        pieces[0] = pieces[0].lstrip()
    if isinstance(pieces[-1], str):
        pieces[-1] = pieces[-1].rstrip()
    return QuotingText(pieces)


def texts_of(holder: object) -> Iterator[QuotingText]:
    """Yield the quoting texts that a statement, a node or the like holds itself, or among its attributes."""
    for value in vars(holder).values():
        if isinstance(value, tree.Attributes):
            yield from texts_of(value)
        elif isinstance(value, QuotingText):
            yield value


def with_quotes(held: Held, change: Callable[[Quote], Quote]) -> Held:
    """Return a text, attributes or a whole statement with each quote changed. Anything else comes back as it is."""
    if held is None or type(held) is str:  # as most are
        return held
    changed: Any = held
    if isinstance(held, QuotingText):
        changed = QuotingText(piece if isinstance(piece, str) else change(piece) for piece in held.pieces)
    elif isinstance(held, tuple):
        items = tuple(with_quotes(item, change) for item in held)
        changed = held if all(new is old for new, old in zip(items, held, strict=True)) else items
    elif isinstance(held, tree.Syntax | tree.Attributes) and not isinstance(held, tree.Prose | tree.Attach):
        changed = with_fields_quoted(held, change, _given_fields(changed.__class__))
    result: Held = changed
    return result


@cache
def _given_fields(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.init and field.name != "span"]


def with_fields_quoted(holder: Any, change: Callable[[Quote], Quote], names: Iterable[str]) -> Any:
    """Return a dataclass with each quote in these fields changed: the same one, if they have none."""
    pairs = ((name, getattr(holder, name)) for name in names)
    changes = {name: new for name, old in pairs if (new := with_quotes(old, change)) is not old}
    return replace(holder, **changes) if changes else holder
