"""The one style of a `.coc` file. Only the space between words changes."""

from collections.abc import Sequence
from dataclasses import replace

from coclang.base import limits
from coclang.base.decoding import decode, encode_like, line_ending, with_newlines
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.source import Source
from coclang.syntax import tree
from coclang.syntax.alignment import aligned
from coclang.syntax.matches import Word
from coclang.syntax.parser import parse_with_words
from coclang.syntax.spacing import spaced_lines


def format_source(source: Source) -> str:
    """Format a source, ending every line as the first ends. Raises `CoclangError` if it does not parse."""
    module, words = parse_with_words(replace(source, text=with_newlines(source.text)))
    if errors := [diagnostic for diagnostic in module.diagnostics if diagnostic.is_error]:
        raise CoclangError(*errors)
    text = "".join(f"{line}\n" for line in aligned(spaced_lines(module, words)))
    if text != module.source.text:
        _confirm(_content(module, words), replace(source, text=text))
    return text.replace("\n", line_ending(source.text))


def format_file(content: bytes, name: str) -> bytes:
    """Format a file's bytes, keeping its encoding, byte-order mark and line endings."""
    text, encoding, _ = decode(content, name)
    return encode_like(content, encoding, format_source(Source(name, text)))


def _content(module: tree.Module, words: Sequence[Word]) -> object:
    """Return all that formatting must leave as it is."""
    return (
        module.statements,
        [comment.text.rstrip() for comment in module.comments],
        [str(word) for word in words if word.strip()],
    )


def _confirm(content: object, formatted: Source) -> None:
    with limits.deep_recursion():
        if _content(*parse_with_words(formatted)) != content:
            raise refuse(
                f"formatting would change the meaning of {formatted.name}, so it is left as it is",
                None,
                "this is a fault in coclang, not in the filing; please report it",
            )
