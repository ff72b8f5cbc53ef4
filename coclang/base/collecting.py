"""Two loops that every stage needs: gathering items under keys, and walking a tree."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")


def gathered(pairs: Iterable[tuple[Key, Item]]) -> dict[Key, list[Item]]:
    """Return the items that have each key. Keys and items keep their order."""
    found: dict[Key, list[Item]] = {}
    for key, item in pairs:
        found.setdefault(key, []).append(item)
    return found


def preorder(root: Item, parts: Callable[[Item], Sequence[Item]]) -> Iterator[Item]:
    """Yield the root of a tree and all that is under it, each before its parts. It uses no recursion."""
    waiting = [root]
    while waiting:
        yield (item := waiting.pop())
        waiting += reversed(parts(item))
