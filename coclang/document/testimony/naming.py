"""What a witness calls a line, a sample or a method's result, where its label alone would not do."""

from __future__ import annotations

import re

from coclang.document.context import DocumentContext
from coclang.document.testimony.what_to_describe import HELPERS
from coclang.graph.formulas import Call, Ref
from coclang.graph.ids import is_hidden
from coclang.graph.model import Invocation, Node, Role, Sort
from coclang.wording.english import SMALL_WORDS, in_words, is_plural
from coclang.wording.figures import is_single
from coclang.wording.labels import is_named_method

_RESULT = re.compile(r"\{#\s*Result:\s*([\w.]+)\s*#\}")
_MEANING = re.compile(r'\bmeaning="(?:the )?([^"]+)"')
_COLLECTIVE = re.compile(r"\b(group|sample|set|panel|portfolio|universe|list)\b")
_LINKING = SMALL_WORDS | {"after", "before", "between", "if", "over", "under", "without"}


def called(context: DocumentContext, name: str) -> str:
    """To follow "the"."""
    node = context.graph.nodes.get(name)
    if node is None:
        return context.labels.spoken(name)
    label = _by_its_method(context, node) or context.labels.spoken(relabelled(context, node).name)
    is_count = label.startswith("years ") and (value := context.get(name)) and is_single(value)
    return f"number of {label}" if is_count else label


def relabelled(context: DocumentContext, node: Node) -> Node:
    """For a line of a library method, the filing's one line that repeats it under a label of its own."""
    if node.sort is not Sort.LINE or not node.span.source.is_library or is_hidden(node.name):
        return node
    repeats = [
        own
        for own in context.graph.nodes.values()
        if isinstance(own.formula, Ref)
        and own.formula.name == node.name
        and own.sort is Sort.LINE
        and own.label
        and not (own.span.source.is_library or own.round_to or own.role is Role.JUDGMENT)
    ]
    return repeats[0] if len(repeats) == 1 else node


def _by_its_method(context: DocumentContext, node: Node) -> str:
    """For a call with no label, whose name may be no noun: `adjusted = blume(raw)` is the adjusted beta."""
    meaning = _meaning(context, node)
    if not meaning:
        return ""
    others = (own for own in context.graph.nodes.values() if own is not node and _is_named_by_the_filing(own))
    is_shared = any(meaning == (_meaning(context, own) or context.labels.running(own.name)) for own in others)
    return meaning + f" (“{node.word.replace('_', ' ')}”)" * is_shared


def _is_named_by_the_filing(node: Node) -> bool:
    return (
        node.sort in (Sort.LINE, Sort.COLUMN) and not node.span.source.is_library and not is_hidden(node.name)
    )


def _meaning(context: DocumentContext, node: Node) -> str:
    """What its method's equation calls the result, or else the method's label if that names a result."""
    if node.label or not isinstance(node.formula, Call) or not _is_named_by_the_filing(node):
        return ""
    call, words = context.graph.invocations[node.formula.invocation], node.word.split("_")
    is_noun = in_words(node.word)[1:].isupper() or (len(words) > 1 and words[0] not in _LINKING)
    if is_noun or node.formula.result.name != call.name:
        return ""
    label = context.labels.lowered(call.method.label or "")
    return _declared(context, call, _MEANING) or (
        "" if is_named_method(label) or call.method.name.word in HELPERS else label
    )


def passage_of(context: DocumentContext, call: Invocation) -> str:
    """A filing's own method does not get the passage of the library method that it hides."""
    templates, word = context.templates, call.method.name.word
    is_ours = call.method.span.source.is_library and templates.exists(f"describe/{word}.md")
    return word if is_ours or f"describe/{word}.md" in templates.house else ""


def result_of(context: DocumentContext, call: Invocation) -> str:
    """The line or column that a method's passage names in a comment: `{# Result: provision #}`."""
    return _declared(context, call, _RESULT)


def _declared(context: DocumentContext, call: Invocation, pattern: re.Pattern[str]) -> str:
    passage = passage_of(context, call)
    found = pattern.search(context.templates.source(f"describe/{passage}.md").text) if passage else None
    return found[1] if found else ""


def takes_of(label: str) -> bool:
    """Whether "of 5%" can follow it. In "the premium at that yield of 5%" the figure would be the yield's."""
    return _LINKING.isdisjoint(label.split()[1:]) and not re.search("[,(]", label)


def sample_called(label: str, heading: str) -> str:
    """To follow "your", from its label within a sentence and as a heading."""
    if is_plural(label):
        return f"sample of {label}"
    return label if _COLLECTIVE.search(label) else f"“{heading}” sample"
