"""What a witness calls a line, a sample or a method's result, where its label alone would not do."""

from __future__ import annotations

import re

from coclang.document.context import DocumentContext
from coclang.document.passages import declarations_of
from coclang.document.testimony.what_to_describe import HELPERS
from coclang.graph.ids import is_hidden
from coclang.graph.model import Sort
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.figures import is_single
from coclang.wording.english import SMALL_WORDS, in_words, is_plural
from coclang.wording.labels import is_named_method

_COLLECTIVE = re.compile(r"\b(group|sample|set|panel|portfolio|universe|list)\b")
_LINKING = SMALL_WORDS | {"after", "before", "between", "if", "over", "under", "without"}


def called(context: DocumentContext, name: str) -> str:
    """Return what a witness calls a line, to follow "the"."""
    if name not in context.graph.nodes:
        return context.labels.spoken(name)
    line = context.reader.definition(name)
    label = _by_its_method(context, line) or context.labels.spoken(relabeled(line).name)
    is_count = label.startswith("years ") and line.value and is_single(line.value)
    return f"number of {label}" if is_count else label


def relabeled(line: Definition) -> Definition:
    """For a line of a library method, return the filing's one line that repeats it under a label of its own."""
    if line.node.sort is not Sort.LINE or not line.is_in_library or is_hidden(line.name):
        return line
    users = line.reader.definitions(line.reader.graph.users.get(line.name, ()))
    repeats = [
        user
        for user in users
        if user.node.sort is Sort.LINE and user.node.label and not user.is_in_library and user.repeats is line
    ]
    return repeats[0] if len(repeats) == 1 else line


def _by_its_method(context: DocumentContext, line: Definition) -> str:
    """Name a call that has no label, and whose name may be no noun: `adjusted = blume(raw)` is the adjusted beta."""
    meaning = _meaning(context, line)
    if not meaning:
        return ""
    others = filter(
        _is_named_by_the_filing, context.reader.definitions(context.graph.nodes.keys() - {line.name})
    )
    is_shared = any(
        meaning == (_meaning(context, other) or context.labels.running(other.name)) for other in others
    )
    return f"{meaning} (“{line.node.word.replace('_', ' ')}”)" if is_shared else meaning


def _is_named_by_the_filing(line: Definition) -> bool:
    return line.node.sort in (Sort.LINE, Sort.COLUMN) and not line.is_in_library and not is_hidden(line.name)


def _meaning(context: DocumentContext, line: Definition) -> str:
    """Return what its method's equation calls the result, or else the method's label if that names a result."""
    if line.node.label or not _is_named_by_the_filing(line) or not isinstance(line.stated, e.MethodCall):
        return ""
    call, words = line.stated.invocation, line.node.word.split("_")
    is_noun = in_words(line.name)[1:].isupper() or (len(words) > 1 and words[0] not in _LINKING)
    if is_noun or line.stated.result != call.name:
        return ""
    label = context.labels.lowered(call.method.label or "")
    meaning = declarations_of(context, call).letters.get("meaning", "").removeprefix("the ")
    return meaning or ("" if is_named_method(label) or call.method.name.word in HELPERS else label)


def takes_of(label: str) -> bool:
    """Whether "of 5%" can follow it. In "the premium at that yield of 5%" the figure would be the yield's."""
    return _LINKING.isdisjoint(label.partition("(")[0].split()[1:]) and "," not in label


def sample_called(label: str, heading: str) -> str:
    """Name a sample to follow "your", from its label within a sentence and as a heading."""
    if is_plural(label):
        return f"sample of {label}"
    return label if _COLLECTIVE.search(label) else f"“{heading}” sample"
