"""How two formulas differ, in an actuary's words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

from coclang.base.formats import full_digits
from coclang.base.words import join
from coclang.diff.alignment import Side
from coclang.diff.structural_hash import COMMUTATIVE
from coclang.graph.formulas import Apply, Call, Formula, Literal, Ref, Solve
from coclang.graph.ids import (
    is_hidden,
)
from coclang.graph.model import Node, Role, Sort
from coclang.kernel import FUNCTIONS
from coclang.kernel.values import Value
from coclang.wording.figures import precise, shown
from coclang.wording.formulas import option_text
from coclang.wording.labelled import with_labels
from coclang.wording.labels import label_of, method_label, placed_label
from coclang.wording.reading import is_blend, strip_generated

REWORKED = "worked by another formula"  # all that can be said in brief

_LONGEST_QUOTED = 90
_MOST_NAMED = 4

# What an operator does with its second operand.
_VERBS = {
    "+": "adds {}",
    "-": "subtracts {}",
    "*": "multiplied by {}",
    "/": "divided by {}",
    "where": "only where {}",
    "min": "capped at {}",
    "max": "at least {}",
}
_WHOLE = Value.single(1.0, None, "0%")

_Terms = list[tuple[str, Formula]]  # each with its sign


def rounding(old: Node, new: Node) -> list[str]:
    was, now = (node.round_to and full_digits(node.round_to.value, node.round_to.kind) for node in (old, new))
    if (old.round_to and old.round_to.value) == (new.round_to and new.round_to.value):
        return []
    if was and now:
        return [f"rounded to {now} instead of {was}"]
    return [f"now rounded to {now}" if now else f"no longer rounded to {was}"]


def uses(side: Side, formula: Formula) -> list[str]:
    """The lines and columns that a formula names, in order, with those that it hands to a method."""
    graph, seen = side.graph, dict[str, None]()

    def visit(own: Formula) -> None:
        for part in own.walk():
            passed = graph.invocations[part.invocation].parameters if isinstance(part, Call) else {}
            for name in (*filter(is_hidden, passed.values()), *part.names()[:1]):
                if name in graph.nodes and name not in seen:
                    seen[name] = None
                    if is_hidden(name):
                        visit(graph.nodes[name].formula)

    visit(formula)
    return [name for name in seen if not is_hidden(name)]


def _noun(side: Side, name: str) -> str:
    return side.labels.lowered(label_of(side.graph, name))


def _term(side: Side, formula: Formula) -> str:
    return with_labels(side.labels, formula)


def _valued(side: Side, name: str) -> str:
    """A line with its figure, as in "risk-free rate (3.80%)"."""
    value = side.unscreened_value(name) if name in side.graph.nodes and not is_hidden(name) else None
    if value is None or value.rows is not None or value.columns:
        return _noun(side, name)
    return f"{_noun(side, name)} ({shown(value)})"


@dataclass(frozen=True)
class Phrases:
    old: Side
    new: Side

    def between(self, old: Formula, new: Formula) -> list[str]:
        """None if they mean the same."""
        if self._is_same(old, new):
            return []
        old, new = strip_generated(self.old.graph, old), strip_generated(self.new.graph, new)
        return list(dict.fromkeys(self._in_part(old, new) or self._as_a_whole(old, new)))

    def is_reweighted(self, old: Formula, new: Formula) -> bool:
        """A blend, or one of its estimates, became another with an estimate in common. Terms may be added to either."""
        old, new = _parted(old)[0], _parted(new)[0]
        has_blend = (is_blend(old) or is_blend(new)) and not self._is_same(old, new)
        return has_blend and not _entries(self.old, old).keys().isdisjoint(_entries(self.new, new))

    def _is_same(self, old: Formula, new: Formula) -> bool:
        return self.old.expanded.formula(old) == self.new.expanded.formula(new)

    def _in_part(self, old: Formula, new: Formula) -> list[str]:
        if self.is_reweighted(old, new):
            (old, had), (new, has) = _parted(old), _parted(new)
            return [*self._weights(old, new), *self._terms(had, has)]
        if added := _around(self.new, new, self.old.expanded.formula(old)):
            return [f"now {added}"]
        if dropped := _around(self.old, old, self.new.expanded.formula(new)):
            return [f"no longer {dropped}"]
        if isinstance(old, Apply) and isinstance(new, Apply):
            return self._applied(old, new)
        if isinstance(old, Call) and isinstance(new, Call):
            return self._called(old, new)
        if isinstance(old, Solve) and isinstance(new, Solve) and self._is_same(old.left, new.left):
            is_same_range = self._is_same(old.low, new.low) and self._is_same(old.high, new.high)
            if is_same_range and (quoted := self._quoted(old.right, new.right)):
                return [f"in the goal that it is solved for, {quoted}"]
        if isinstance(old, Ref) and isinstance(new, Ref) and is_hidden(old.name) and is_hidden(new.name):
            before, after = self.old.graph.nodes[old.name], self.new.graph.nodes[new.name]
            if before.word == after.word:
                return [*self.between(before.formula, after.formula), *rounding(before, after)]
        return []

    def _as_a_whole(self, old: Formula, new: Formula) -> list[str]:
        if isinstance(old, Ref) and isinstance(new, Ref):
            return [self._substitution(old.name, new.name)]
        if quoted := self._quoted(old, new):
            return [quoted]
        before, after = uses(self.old, old), uses(self.new, new)
        dropped = [_valued(self.old, name) for name in before if name not in after]
        brought = [_valued(self.new, name) for name in after if name not in before]
        was, now = self._basis(self.old, old, after), self._basis(self.new, new, before)
        phrases = [
            f"{was} became {now}" if was and now else f"now {now}" if now else was and f"no longer {was}",
            f"brings in {join(brought, most=_MOST_NAMED)}" if brought else "",
            f"drops {join(dropped, most=_MOST_NAMED)}" if dropped else "",
        ]
        return list(filter(None, phrases)) or [REWORKED]

    def _quoted(self, old: Formula, new: Formula) -> str:
        """Both in full, if they are short and their words differ."""
        was, now = _term(self.old, old), _term(self.new, new)
        return f"{was} became {now}" if len(was) + len(now) <= _LONGEST_QUOTED and was != now else ""

    def _substitution(self, old: str, new: str) -> str:
        was, now = _valued(self.old, old), _valued(self.new, new)
        if _noun(self.old, old) == _noun(self.new, new):
            was, now = (
                side.labels.lowered(placed_label(side.graph, name))
                for side, name in ((self.old, old), (self.new, new))
            )
        return f"now uses {now} in place of {was}" if was != now else f"now uses another {now}"

    def _basis(self, side: Side, formula: Formula, others: Sequence[str]) -> str:
        """A few words for a whole formula, if there are such. `others` are the lines that the other side uses."""
        if isinstance(formula, Ref):
            return _noun(side, formula.name) + " alone" * (formula.name in others)
        return self._method(side, formula) if isinstance(formula, Call) else ""

    def _applied(self, old: Apply, new: Apply) -> list[str]:
        before, after = list(old.arguments), list(new.arguments)
        if old.function != new.function:
            is_named = all(FUNCTIONS[own.function].summary for own in (old, new))
            is_alike = len(before) == len(after) and all(map(self._is_same, before, after))
            turn = f"{old.function} became {new.function}".replace("_", " ")
            return [turn, *self._options(old, new)] if is_named and is_alike else []
        if old.function in COMMUTATIVE and any(map(self._is_same, before, reversed(after))):
            after.reverse()
        if len(before) != len(after):
            return self._items(before, after)
        pairs = [pair for pair in zip(before, after, strict=True) if not self._is_same(*pair)]
        if any(isinstance(was, Literal) and isinstance(now, Literal) for was, now in pairs):
            # A bare "2 became 3" would be taken for the value of the line.
            if self._quoted(old, new):
                return []
            phrases = [phrase for pair in pairs for phrase in self.between(*pair)]
            return [f"in its formula, {join(phrases)}", *self._options(old, new)]
        if len(pairs) == len(before) > 1 and not all(self._in_part(*pair) for pair in pairs):
            return []
        return [*(phrase for pair in pairs for phrase in self.between(*pair)), *self._options(old, new)]

    def _items(self, old: Sequence[Formula], new: Sequence[Formula]) -> list[str]:
        before = {self.old.expanded.formula(item): _term(self.old, item) for item in old}
        after = {self.new.expanded.formula(item): _term(self.new, item) for item in new}
        dropped = [text for meaning, text in before.items() if meaning not in after]
        added = [text for meaning, text in after.items() if meaning not in before]
        moves = ((dropped, "dropped"), (added, "added"))
        return [f"{join(texts, most=_MOST_NAMED)} {verb}" for texts, verb in moves if texts]

    def _options(self, old: Apply, new: Apply) -> Iterator[str]:
        def stated(side: Side, word: str, formula: Formula) -> str:
            return option_text(word, _term(side, formula)).replace("without the", "leaves out the")

        for word in sorted({*old.options, *new.options}):
            before, after = old.options.get(word), new.options.get(word)
            if before and not after:
                yield f"no longer {stated(self.old, word, before)}"
            elif after and not (before and self._is_same(before, after)):
                instead = f" instead of {_term(self.old, before)}" if before else ""
                yield f"now {stated(self.new, word, after)}{instead}"

    def _method(self, side: Side, call: Call) -> str:
        return side.labels.lowered(method_label(side.graph.invocations[call.invocation].method))

    def _called(self, old: Call, new: Call) -> list[str]:
        before, after = self.old.graph.invocations[old.invocation], self.new.graph.invocations[new.invocation]
        is_other = before.method.name.word != after.method.name.word
        phrases = [f"{self._method(self.old, old)} became {self._method(self.new, new)}"] * is_other
        return [*phrases, *self.arguments(old, new, {*before.parameters} & {*after.parameters})]

    def arguments(self, old: Call, new: Call, words: Set[str]) -> Iterator[str]:
        """How two calls differ in these parameters."""
        before, after = self.old.graph.invocations[old.invocation], self.new.graph.invocations[new.invocation]
        for word, name in after.parameters.items():
            if word not in words:
                continue
            was, now = self.old.graph.nodes.get(before.parameters[word]), self.new.graph.nodes.get(name)
            if was and now:
                yield from self._argument(was, now)
            elif not (was or now) and name != before.parameters[word]:
                yield self._substitution(before.parameters[word], name)

    def _argument(self, old: Node, new: Node) -> list[str]:
        noun, phrases = _noun(self.new, new.name), self.between(old.formula, new.formula)
        if phrases and any(isinstance(node.formula, Literal) for node in (old, new)):
            was, now = _figure(self.old, old.formula), _figure(self.new, new.formula)
            if was and now:
                return [f"{noun} {was} became {now}"]
        return [phrase if noun.lower() in phrase.lower() else f"for {noun}, {phrase}" for phrase in phrases]

    def _terms(self, old: _Terms, new: _Terms) -> Iterator[str]:
        before, after = (
            [(sign, side.expanded.formula(term), _operation(side, sign, term)) for sign, term in terms]
            for side, terms in ((self.old, old), (self.new, new))
        )
        for own, others, when in ((before, after, "no longer"), (after, before, "now")):
            spare = Counter(term[:2] for term in others)
            for sign, meaning, verb in own:
                spare[sign, meaning] -= 1
                if spare[sign, meaning] < 0:
                    yield f"{when} {verb}"

    def _weights(self, old: Formula, new: Formula) -> Iterator[str]:
        before, after = _entries(self.old, old), _entries(self.new, new)
        for meaning, (value, weight) in before.items():
            if meaning not in after:
                yield f"{_term(self.old, value)} dropped (it had {_weight(self.old, weight)})"
        for meaning, (value, weight) in after.items():
            label, now = _term(self.new, value), _weight(self.new, weight)
            if meaning not in before:
                yield f"{label} added at {now}"
            elif not self._is_same(before[meaning][1], weight):
                yield f"weight on {label} {_weight(self.old, before[meaning][1])} to {now}"


def _parted(formula: Formula) -> tuple[Formula, _Terms]:
    """A blend, and what is added to it or taken from it. Anything else is whole."""
    if isinstance(formula, Apply) and formula.function in ("+", "-") and len(formula.arguments) == 2:
        for own, term in [formula.arguments, formula.arguments[::-1]][: 1 + (formula.function == "+")]:
            blend, terms = _parted(own)
            if is_blend(blend):
                return blend, [*terms, (formula.function, term)]
    return formula, []


def _entries(side: Side, formula: Formula) -> dict[int, tuple[Formula, Formula]]:
    """A blend's values and weights. Anything else has all the weight."""
    parts = formula.parts() if is_blend(formula) else (formula, Literal(formula.span, _WHOLE))
    return {side.expanded.formula(pair[0]): pair for pair in zip(parts[::2], parts[1::2], strict=True)}


def _weight(side: Side, weight: Formula) -> str:
    return precise(weight.value) if isinstance(weight, Literal) else _term(side, weight)


def _figure(side: Side, formula: Formula) -> str:
    """A typed value, or that of a line; nothing for a formula or a column."""
    value = side.unscreened_value(formula.name) if isinstance(formula, Ref) else None
    if value and value.rows is None and not value.columns:
        return shown(value)
    return precise(formula.value) if isinstance(formula, Literal) else ""


def _around(side: Side, formula: Formula, inner: int) -> str:
    """What a formula does to a part of it that has this meaning, if it does one simple thing."""
    if not isinstance(formula, Apply) or formula.function not in _VERBS or len(formula.arguments) != 2:
        return ""
    orders = [formula.arguments, formula.arguments[::-1]][
        : 1 if formula.function in ("-", "/", "where") else 2
    ]
    for own, other in orders:
        if side.expanded.formula(own) == inner:
            return _operation(side, formula.function, other)
    return ""


def _operation(side: Side, function: str, operand: Formula) -> str:
    text = _valued(side, operand.name) if isinstance(operand, Ref) else _term(side, operand)
    is_compound = isinstance(operand, Apply) and function != "where" and operand.function in "+-"
    return _VERBS[function].format(f"({text})" if is_compound else text)


def is_input(formula: Formula) -> bool:
    """Typed or read, and not worked from anything."""
    is_list = isinstance(formula, Apply) and formula.function in ("list", "negate")
    return not formula.inputs and (is_list or not formula.parts())


def definition(side: Side, name: str) -> Node:
    """A line, with the formula of the supporting line that it only repeats."""
    node = side.graph.nodes[name]
    while isinstance(formula := strip_generated(side.graph, node.formula), Ref):
        inner = side.graph.nodes[formula.name]
        if inner.name in side.shared or inner.sort not in (Sort.LINE, Sort.PARAMETER) or inner.round_to:
            break
        role = inner.role if node.role is not Role.JUDGMENT else node.role
        because, source = node.because or inner.because, node.source or inner.source
        node = replace(node, formula=inner.formula, role=role, because=because, source=source)
    return replace(node, formula=formula)
