"""The filing's own methods. A change to one is one cause, however many lines call it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property

from coclang.diff.alignment import Alignment
from coclang.diff.formula_changes import REWORKED, FormulaChanges
from coclang.diff.outlines import outline
from coclang.diff.results import Change, ChangeKind
from coclang.diff.side import Side
from coclang.graph.formulas import Ref
from coclang.reading import expressions as e
from coclang.syntax import tree
from coclang.wording.labels import method_label
from coclang.wording.source import with_names


class Methods:
    def __init__(self, sides: Alignment) -> None:
        self.sides, self.words = sides, sides.words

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
        old, new = self.sides.both
        before, after = self._definitions(old), self._definitions(new)
        return {
            word: (before[word], method)
            for word, method in after.items()
            if word in before
            and before[word] is not method
            and self._outline(before[word]) != self._outline(method)
        }

    def behind(self, name: str) -> dict[str, tuple[e.MethodCall, e.MethodCall]]:
        """Return the changed methods that a line calls on both sides, each with a call from either."""
        if not self.changed:
            return {}
        before, after = _calls(self.sides.old, name), _calls(self.sides.new, name)
        return {
            word: (before[word], after[word]) for word in self.changed if word in before and word in after
        }

    def change(self, word: str, calls: tuple[e.MethodCall, e.MethodCall] | None) -> Change:
        """Describe the change to a method, by way of a call of it from each side if there are such."""
        old, new = self.changed[word]
        change = Change(ChangeKind.METHOD, word, method_label(new), REWORKED, old.span.text, new.span.text)
        if calls is None:
            return change
        changes = FormulaChanges(*self.sides.both)
        first, second = (call.invocation for call in calls)
        # A parameter stands for its argument, so a default that has changed would otherwise go unnamed.
        summary = list(changes.arguments(first, second, first.defaulted & second.defaulted))
        if not summary or self._body(old) != self._body(new):
            before, after = (
                e.Name(call.result, formula=Ref(call.formula.span, call.result)) for call in calls
            )
            summary = [*changes.between(before, after), *summary] or [REWORKED]
        was, now = changes.old.expr(calls[0].result), changes.new.expr(calls[1].result)
        return replace(
            change,
            summary="; ".join(summary),
            old=with_names(changes.old.graph, was),
            new=with_names(changes.new.graph, now),
            was=changes.old.in_labels(was),
            now=changes.new.in_labels(now),
            needs_formulas=REWORKED in summary,
        )

    def unattached(self) -> Iterator[Change]:
        """Changes to methods that are not called on both sides, and methods that only one side defines."""
        old, new = self.sides.both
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
                yield Change.one_sided(
                    ChangeKind.ADDED, word, method_label(method), method.span.text, "method"
                )
        for word, method in gone.items():
            if word not in called[0]:
                yield Change.one_sided(
                    ChangeKind.REMOVED, word, method_label(method), method.span.text, "method"
                )


def _calls(side: Side, name: str) -> dict[str, e.MethodCall]:
    parts = (part for user in sorted(side.support([name]) | {name}) for part in e.walk(side.expr(user)))
    return {part.invocation.method.name.word: part for part in parts if isinstance(part, e.MethodCall)}
