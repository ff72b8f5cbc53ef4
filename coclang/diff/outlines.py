"""Syntax reduced to its meaning, so that two filings can be compared apart from their names and notes."""

from collections.abc import Hashable, Mapping

from coclang.syntax import tree
from coclang.syntax.quoting import as_typed

_NO_PART_OF_MEANING = frozenset({"span", "depth", "label", "doc", "decimals", "kind"})


def outline(syntax: tree.Syntax, words: Mapping[str, str]) -> Hashable:
    """Reduce syntax to what it means: without labels and notes, and with one spelling for each renamed word."""
    found: list[Hashable] = []
    for part in syntax.walk():
        found.append(type(part).__name__)
        for field, value in vars(part).items():
            if isinstance(value, tree.Attributes):
                found.append(value.round and value.round.value)
            elif field not in _NO_PART_OF_MEANING and not isinstance(value, tree.Syntax):
                typed = as_typed(value) if isinstance(value, str) else value
                found.append(len(value) if isinstance(value, tuple) else words.get(typed or "", typed))
    return tuple(found)
