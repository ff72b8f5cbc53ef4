"""The filing's own methods. A change to one is one cause, however many lines call it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property

from coclang.diff.alignment import Alignment, Side
from coclang.diff.formula_changes import REWORKED, Phrases
from coclang.diff.results import Change, ChangeKind
from coclang.graph.formulas import Call
from coclang.graph.ids import (
    word_of,
)
from coclang.syntax import tree
from coclang.wording.labelled import with_labels
from coclang.wording.labels import method_label
from coclang.wording.notation import with_names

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
                found.append(len(value) if isinstance(value, tuple) else words.get(value, value))
    return tuple(found)


def renamed_words(sides: Alignment) -> dict[str, str]:
    """Give each renamed word one spelling on both sides, since another schedule may still have the old word."""
    words: dict[str, str] = {}
    for pair in sides.renames.items():
        was, now = (words.get(word, word) for word in (word_of(name) for name in pair))
        words = {word: now if spelling == was else spelling for word, spelling in words.items()} | {was: now}
    return words


class Methods:
    def __init__(self, sides: Alignment) -> None:
        self.sides, self.words = sides, renamed_words(sides)

    def _body(self, method: tree.Method) -> Hashable:
        parts = [method.expression] if method.expression else method.block
        step = method.attributes.round and method.attributes.round.value
        return step, frozenset(outline(part, self.words) for part in parts)

    def _outline(self, method: tree.Method) -> Hashable:
        return *(outline(part, self.words) for part in method.parameters), self._body(method)

    def _definitions(self, side: Side) -> dict[str, tree.Method]:
        """Return a side's methods by name, with the library's that it calls, since a filing may begin to hide one."""
        used = {call.method.name.word: call.method for call in side.graph.invocations.values()}
        return used | dict(side.graph.methods)

    @cached_property
    def changed(self) -> dict[str, tuple[tree.Method, tree.Method]]:
        old, new = self.sides.old, self.sides.new
        before, after = self._definitions(old), self._definitions(new)
        return {
            word: (before[word], method)
            for word, method in after.items()
            if word in before
            and before[word] is not method
            and self._outline(before[word]) != self._outline(method)
        }

    def behind(self, name: str) -> dict[str, tuple[Call, Call]]:
        """Return the changed methods that a line calls on both sides, each with a call from either."""
        if not self.changed:
            return {}
        before, after = _calls(self.sides.old, name), _calls(self.sides.new, name)
        return {
            word: (before[word], after[word]) for word in self.changed if word in before and word in after
        }

    def change(self, word: str, calls: tuple[Call, Call] | None) -> Change:
        old, new = self.changed[word]
        if calls is None:
            return Change(ChangeKind.METHOD, word, method_label(new), REWORKED, old.span.text, new.span.text)
        sides = self.sides.old, self.sides.new
        bodies = [
            (side.graph, side.graph.nodes[call.result.name].formula)
            for side, call in zip(sides, calls, strict=True)
        ]
        phrases = Phrases(*sides)
        invocations = [
            side.graph.invocations[call.invocation] for side, call in zip(sides, calls, strict=True)
        ]
        # A parameter stands for its argument, so a default that has changed would otherwise go unnamed.
        defaults = list(phrases.arguments(*calls, invocations[0].defaulted & invocations[1].defaulted))
        is_same_body = self._body(old) == self._body(new)
        body = [] if defaults and is_same_body else phrases.between(calls[0].result, calls[1].result)
        summary = [*body, *defaults] or [REWORKED]
        before, after = (with_names(*body) for body in bodies)
        was, now = (with_labels(side.labels, body) for side, (_, body) in zip(sides, bodies, strict=True))
        return Change(
            ChangeKind.METHOD,
            word,
            method_label(new),
            "; ".join(summary),
            before,
            after,
            was,
            now,
            needs_formulas=REWORKED in summary,
        )

    def unattached(self) -> Iterator[Change]:
        """Changes to methods that are not called on both sides, and methods that only one side defines."""
        old, new = self.sides.old, self.sides.new
        called = [{call.method.name.word for call in side.graph.invocations.values()} for side in (old, new)]
        yield from (
            self.change(word, None) for word in self.changed if not all(word in words for words in called)
        )
        gone = {
            word: method for word, method in old.graph.methods.items() if word not in self._definitions(new)
        }
        outlines = {self._outline(method): word for word, method in gone.items()}
        for word, method in new.graph.methods.items():
            if word in self._definitions(old):
                continue
            if (was := outlines.get(self._outline(method))) in gone and was:
                del gone[was]
                yield Change(ChangeKind.RENAME, word, method_label(method), "renamed", was, word)
            elif word not in called[1]:
                yield Change(
                    ChangeKind.ADDED,
                    word,
                    method_label(method),
                    "added",
                    None,
                    method.span.text,
                    noun="method",
                )
        for word, method in gone.items():
            if word not in called[0]:
                yield Change(
                    ChangeKind.REMOVED, word, method_label(method), "removed", method.span.text, noun="method"
                )


def _calls(side: Side, name: str) -> dict[str, Call]:
    nodes, invocations = side.graph.nodes, side.graph.invocations
    parts = (part for user in sorted(side.support([name]) | {name}) for part in nodes[user].formula.walk())
    return {invocations[part.invocation].method.name.word: part for part in parts if isinstance(part, Call)}
