"""The grammar's tables, and a source as a list of tokens."""

from __future__ import annotations

import contextlib
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

import lark
from lark import Lark, Token

from coclang.base.cache import cache_folder
from coclang.base.source import Source, Span
from coclang.syntax.build_tree import TreeBuilder
from coclang.syntax.matches import Word

RESERVED = frozenset(
    {
        *("if", "then", "else", "and", "or", "not", "true", "false", "missing"),
        *("where", "with", "solve", "select", "blend"),
    }
)
CLOSER = {"(": ")", "[": "]", "{": "}"}

_COMMENT = re.compile("#[^\n]*")


@cache
def grammar() -> Lark:
    text = files("coclang.grammar").joinpath("coclang.lark").read_text(encoding="utf-8")
    # lark keeps its tables as a pickle, so they belong in the user's own cache and never in a shared folder.
    tables = cache_folder() / f"grammar-{hashlib.sha256((text + lark.__version__).encode()).hexdigest()[:16]}"
    with contextlib.suppress(OSError):
        tables.parent.mkdir(parents=True, exist_ok=True)
    lark.logger.disabled = True  # it would report a damaged or unwritable cache, and then do without it
    return Lark(
        text,
        parser="lalr",
        lexer="basic",
        start=["start", "figure"],
        keep_all_tokens=True,
        transformer=TreeBuilder(),
        cache=str(tables),
    )


def tokenize(span: Span) -> list[Word]:
    """Split a stretch of source into tokens. A character that fits none is a STRAY token."""
    session = grammar().parse_interactive(span.text, start="start")
    stream: Iterator[Token] = session.lexer_thread.lex(None)  # type: ignore[no-untyped-call]
    words: list[Word] = []
    for token in stream:
        start, end = span.start + (token.start_pos or 0), span.start + (token.end_pos or 0)
        if (
            token == "|"
            and words[-4:-3] == ["|"]
            and (cell := words[-3].span.to(words[-1].span)).text.lower() == "n/a"
        ):
            words[-3:] = [Word.at("MISSING", cell)]  # anywhere else it is a division
        words.append(Word.at(token.type, Span(span.source, start, end)))
    return words


def comments(source: Source, words: list[Word]) -> Iterator[Span]:
    """Yield the span of each comment, which is what lies between tokens other than space."""
    starts = [0, *(word.span.end for word in words)]
    ends = [*(word.span.start for word in words), len(source.text)]
    for start, end in zip(starts, ends, strict=True):
        if end > start and (match := _COMMENT.search(source.text, start, end)):
            yield Span(source, *match.span())


def partners(words: list[Word]) -> dict[int, int]:
    """Map the position of each opening bracket that is closed to that of the bracket that closes it."""
    closed: dict[int, int] = {}
    opened: list[int] = []
    for position, word in enumerate(words):
        if word in CLOSER:
            opened.append(position)
        elif word == "}":
            while opened and words[opened[-1]] != "{":
                opened.pop()
            if opened:
                closed[opened.pop()] = position
        elif opened and word == CLOSER[words[opened[-1]]]:
            closed[opened.pop()] = position
    return closed
