"""What a rule of the grammar matched: its tokens and nodes, and the pieces that the rules inside it hand up."""

from __future__ import annotations

from typing import Any, TypeVar

from lark import Token

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.syntax import literals, tree

T = TypeVar("T")


NOTES = ("round", "as", "source", "because", "worded")


MARKS = ("confidential", "public")


_ATTRIBUTE_FIELDS = {word: "format" if word == "as" else word for word in (*NOTES, *MARKS)}


class Word(Token):
    """A token that knows its span. The parser may attach the node that it stands for."""

    span: Span
    node: tree.Syntax | None = None
    ends_statement: bool = False  # a newline or `;` that the statement does not run past

    # The parser compares each word many times, and a token's own comparison is written in Python.
    __eq__, __hash__ = str.__eq__, str.__hash__

    @classmethod
    def at(cls, terminal: str, span: Span) -> Word:
        word = str.__new__(cls, span.text)
        word.type, word.span = terminal, span
        return word

    @property
    def text(self) -> tree.Text:
        """What a STRING says."""
        return self.node if isinstance(self.node, tree.Text) else literals.text(self.span)


@frozen
class Piece:
    """What a rule with no node of its own hands to the rule above it."""

    span: Span
    keyword: str
    value: Any


class Parts(list[Any]):
    """The tokens and nodes that a rule matched."""

    @property
    def span(self) -> Span:
        first: Span = getattr(self[0], "bracketed", None) or self[0].span
        return first.to(getattr(self[-1], "bracketed", None) or self[-1].span)

    def all(self, sort: type[T]) -> tuple[T, ...]:
        return tuple([item for item in self if isinstance(item, sort)])

    def one(self, sort: type[T]) -> T | None:
        return next(iter(self.all(sort)), None)

    def has(self, keyword: str) -> bool:
        return keyword in self.all(Word)

    def after(self, keyword: str) -> Any:
        return self[self.index(keyword) + 1] if self.has(keyword) else None

    def piece(self, keyword: str, otherwise: Any = None) -> Any:
        found = [item for item in self if isinstance(item, Piece) and item.keyword == keyword]
        if len(found) > 1:
            raise given_twice(keyword, found[1].span)
        return found[0].value if found else otherwise

    @property
    def texts(self) -> list[tree.Text]:
        return [word.text for word in self.all(Word) if word.type == "STRING"]

    @property
    def label(self) -> str | None:
        return next((text.value for text in self.texts), None)

    @property
    def block(self) -> tuple[tree.Statement, ...]:
        return tuple(self.piece("{", ()))

    def attributes(self, *allowed: str) -> tree.Attributes:
        """Collect the statement's attributes, refusing any that is not `allowed`."""
        for piece in self.all(Piece):
            if piece.keyword in _ATTRIBUTE_FIELDS and piece.keyword not in allowed:
                where = f"on `{self[0]}`" if isinstance(self[0], Word) else "here"
                raise refuse(f"`{piece.keyword}` has no meaning {where}", piece.span)
        if all(self.piece(mark) for mark in MARKS):
            raise refuse("this cannot be both confidential and public", self.span, "keep one of the two")
        return tree.Attributes(**{name: self.piece(word) for word, name in _ATTRIBUTE_FIELDS.items()})

    @property
    def confidential(self) -> str | None:
        """The reason for withholding a statement that takes no other attribute."""
        return self.attributes("confidential").confidential

    def reasoned(self, what: str, *others: str) -> tree.Attributes:
        attributes = self.attributes("because", "source", *others)
        require_reason(what, attributes, self.span)
        return attributes


def given_twice(keyword: str, span: Span) -> CoclangError:
    return refuse(f"`{keyword}` is given twice", span, "keep one of the two")


def require_reason(what: str, attributes: tree.Attributes, span: Span) -> None:
    if not (attributes.because or "").strip():
        raise refuse(f"{what} needs its reason", span, 'add `because "..."`')
