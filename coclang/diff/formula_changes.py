"""How two formulas differ, in an actuary's words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import assert_never

from coclang.base.formats import full_digits
from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.diff.side import Side
from coclang.diff.structural_hash import COMMUTATIVE
from coclang.graph.formulas import Literal
from coclang.graph.ids import is_hidden
from coclang.graph.model import Invocation, Node
from coclang.kernel.values import Value
from coclang.reading import Figure
from coclang.reading import expressions as e
from coclang.wording.builtins import option_predicate
from coclang.wording.labels import method_label

REWORKED = "worked by another formula"  # all that can be said in brief

_IN_PART = "in its formula, "
_LONGEST_QUOTED = 90
_MOST_NAMED = 4

# What an operation does with its second operand: to a whole formula, and to a part of one.
_VERBS = {
    "+": ("adds {}", "adds {} to {part}"),
    "-": ("subtracts {}", "subtracts {} from {part}"),
    "*": ("multiplied by {}", "multiplies {part} by {}"),
    "/": ("divided by {}", "divides {part} by {}"),
    "min": ("capped at {}", "caps {part} at {}"),
    "max": ("at least {}", "holds {part} to at least {}"),
}
_WHOLE = Value.single(1.0, None, "0%")

_Terms = list[tuple[str, e.Expr]]  # each with its sign


def rounding(old: Node, new: Node) -> list[str]:
    """Describe a change in the step that a line is rounded to."""
    was, now = (node.round_to and full_digits(node.round_to.value, node.round_to.kind) for node in (old, new))
    if (old.round_to and old.round_to.value) == (new.round_to and new.round_to.value):
        return []
    if was and now:
        return [f"rounded to {now} instead of {was}"]
    return [f"now rounded to {now}" if now else f"no longer rounded to {was}"]


@frozen
class FormulaChanges:
    old: Side
    new: Side

    def between(self, old: e.Expr, new: e.Expr, is_part: bool = False) -> list[str]:
        """Return a phrase for each difference between two formulas, or parts of them. None if they mean the same."""
        if self.is_same(old, new):
            return []
        return list(dict.fromkeys(self._in_part(old, new, is_part) or self._as_a_whole(old, new, is_part)))

    def is_same(self, old: e.Expr, new: e.Expr) -> bool:
        return self.old.meaning(old) == self.new.meaning(new)

    def is_reweighted(self, old: e.Expr, new: e.Expr) -> bool:
        """Whether a blend, or one of its estimates, became another with an estimate in common, apart from terms."""
        old, new = _parted(old)[0], _parted(new)[0]
        has_blend = (isinstance(old, e.Blend) or isinstance(new, e.Blend)) and not self.is_same(old, new)
        return has_blend and not _entries(self.old, old).keys().isdisjoint(_entries(self.new, new))

    def _in_part(self, old: e.Expr, new: e.Expr, is_part: bool = False) -> list[str]:
        """Describe just the parts that differ, or return nothing if the two have too little in common."""
        if self.is_reweighted(old, new):
            (old, had), (new, has) = _parted(old), _parted(new)
            return [
                *self._weights(old, new),
                *self._terms(had, has, "the weighted average" if is_part else ""),
            ]
        if added := _around(self.new, new, self.old.meaning(old), is_part):
            return [f"now {added}"]
        if dropped := _around(self.old, old, self.new.meaning(new), is_part):
            return [f"no longer {dropped}"]
        match old:
            case e.Binary(sign):
                return self._operands(old, new) if isinstance(new, e.Binary) and new.operator == sign else []
            case e.Applied():
                return self._functions(old, new) if isinstance(new, e.Applied) else []
            case e.Negation() | e.Not() | e.Range() | e.Blend() | e.If() | e.Items() | e.TypedCells():
                return self._operands(old, new) if type(new) is type(old) else []
            case e.Stacked() | e.Where() | e.Exclude() | e.Lookup() | e.Pick():
                return self._operands(old, new) if type(new) is type(old) else []
            case e.MethodCall():
                return self._calls(old.invocation, new.invocation) if isinstance(new, e.MethodCall) else []
            case e.Solve():
                return self._goals(old, new) if isinstance(new, e.Solve) else []
            case e.Name(name) if isinstance(new, e.Name) and is_hidden(name) and is_hidden(new.name):
                was, now = self.old.reader.definition(name), self.new.reader.definition(new.name)
                if was.node.word != now.node.word:
                    return []
                return [*self.between(was.stated, now.stated, is_part), *rounding(was.node, now.node)]
            case e.Name() | e.WholeGroup() | e.Constant() | e.GivenColumn() | e.Unknown() | e.Faulty():
                return []
            case e.WhatIf() | e.InScenario():
                return []
            case _:
                assert_never(old)

    def _as_a_whole(self, old: e.Expr, new: e.Expr, is_part: bool) -> list[str]:
        if isinstance(old, e.Name | e.WholeGroup) and isinstance(new, e.Name | e.WholeGroup):
            return [self._substitution(old.name, new.name)]
        if quoted := self._quoted(old, new):
            return [_IN_PART + quoted if is_part else quoted]
        before, after = self.old.lines_in(old), self.new.lines_in(new)
        dropped = [_valued(self.old, name) for name in before if name not in after]
        brought = [_valued(self.new, name) for name in after if name not in before]
        was, now = _gist(self.old, old, after), _gist(self.new, new, before)
        turn = (
            f"{was} became {now}"
            if was and now
            else f"now uses {now}"
            if now
            else was and f"no longer uses {was}"
        )
        phrases = [
            _IN_PART + turn if is_part and turn else turn,
            f"brings in {join(brought, most=_MOST_NAMED)}" if brought else "",
            f"drops {join(dropped, most=_MOST_NAMED)}" if dropped else "",
        ]
        return list(filter(None, phrases)) or [REWORKED]

    def _quoted(self, old: e.Expr, new: e.Expr) -> str:
        """Quote both in full, if they are short and their words differ."""
        was, now = self.old.in_labels(old), self.new.in_labels(new)
        return f"{was} became {now}" if len(was) + len(now) <= _LONGEST_QUOTED and was != now else ""

    def _substitution(self, old: str, new: str) -> str:
        was, now = _valued(self.old, old), _valued(self.new, new)
        if _noun(self.old, old) == _noun(self.new, new):
            was = self.old.labels.lowered(self.old.labels.placed(old))
            now = self.new.labels.lowered(self.new.labels.placed(new))
        return f"now uses {now} in place of {was}" if was != now else f"now uses another {now}"

    def _functions(self, old: e.Function, new: e.Function) -> list[str]:
        if old.function == new.function:
            return self._operands(old, new)
        if list(map(self.old.meaning, old.arguments)) != list(map(self.new.meaning, new.arguments)):
            return []
        return [
            f"{old.function} became {new.function}".replace("_", " "),
            *self._options(old.options, new.options),
        ]

    def _operands(self, old: e.Expr, new: e.Expr) -> list[str]:
        """Describe the operands and options that differ between two forms of one kind."""
        (before, had), (after, has) = _operands_and_options(old), _operands_and_options(new)
        options = list(self._options(had, has))
        if (
            isinstance(old, e.Binary)
            and old.operator in COMMUTATIVE
            and any(map(self.is_same, before, after[::-1]))
        ):
            after = after[::-1]
        if len(before) != len(after):
            moves = zip(self.dropped_and_added(before, after), ("dropped", "added"), strict=True)
            return [*(f"{join(texts, most=_MOST_NAMED)} {verb}" for texts, verb in moves if texts), *options]
        pairs = [pair for pair in zip(before, after, strict=True) if not self.is_same(*pair)]
        phrases = [phrase for pair in pairs for phrase in self.between(*pair, is_part=True)]
        if any(isinstance(was, e.Constant) and isinstance(now, e.Constant) for was, now in pairs):
            # A bare "2 became 3" would be taken for the value of the line.
            is_better_whole = self._quoted(old, new) or REWORKED in phrases
            together = _IN_PART + join([phrase.removeprefix(_IN_PART) for phrase in phrases])
            return [] if is_better_whole else [together, *options]
        if len(pairs) == len(before) > 1 and not all(self._in_part(*pair) for pair in pairs):
            return []
        return [*phrases, *options]

    def dropped_and_added(self, old: Sequence[e.Expr], new: Sequence[e.Expr]) -> tuple[list[str], list[str]]:
        """Return in words the formulas that only the old side has, and those that only the new side has."""
        was = {self.old.meaning(item): self.old.in_labels(item) for item in old}
        now = {self.new.meaning(item): self.new.in_labels(item) for item in new}
        return [was[key] for key in was if key not in now], [now[key] for key in now if key not in was]

    def _options(self, old: Mapping[str, e.Expr], new: Mapping[str, e.Expr]) -> Iterator[str]:
        for word in sorted({*old, *new}):
            before, after = old.get(word), new.get(word)
            if before and not after:
                yield f"no longer {option_predicate(word, self.old.in_labels(before))}"
            elif after and not (before and self.is_same(before, after)):
                instead = f" instead of {self.old.in_labels(before)}" if before else ""
                yield f"now {option_predicate(word, self.new.in_labels(after))}{instead}"

    def _goals(self, old: e.Solve, new: e.Solve) -> list[str]:
        is_alike = all(map(self.is_same, (old.low, old.high, old.left), (new.low, new.high, new.left)))
        quoted = is_alike and self._quoted(old.right, new.right)
        return [f"in the goal that it is solved for, {quoted}"] if quoted else []

    def _calls(self, old: Invocation, new: Invocation) -> list[str]:
        phrases = list(self.arguments(old, new, old.parameters.keys()))
        if old.method.name.word == new.method.name.word:
            return phrases
        return [f"{_method(self.old, old)} became {_method(self.new, new)}", *phrases]

    def arguments(self, old: Invocation, new: Invocation, words: Set[str]) -> Iterator[str]:
        """Describe how two calls differ in these parameters."""
        for was, now in (
            (old.parameters[word], name) for word, name in new.parameters.items() if word in words
        ):
            if was in self.old.graph.nodes and now in self.new.graph.nodes:
                yield from self._argument(_noun(self.new, now), self.old.expr(was), self.new.expr(now))
            elif was in self.old.graph.groups and now in self.new.graph.groups and was != now:
                yield self._substitution(was, now)

    def _argument(self, noun: str, old: e.Expr, new: e.Expr) -> list[str]:
        phrases, was, now = self.between(old, new), _figure(self.old, old), _figure(self.new, new)
        if phrases and was and now and (isinstance(old, e.Constant) or isinstance(new, e.Constant)):
            return [f"{noun} {was} became {now}"]
        # The parameter goes unnamed where a line that came or went has its words.
        before, after = (
            {_noun(side, name) for name in side.lines_in(expr)}
            for side, expr in ((self.old, old), (self.new, new))
        )
        if REWORKED in phrases or any(noun.lower() in label.lower() for label in before ^ after):
            return self.between(old, new, is_part=True)
        return [f"for {noun}, {phrase}" for phrase in phrases]

    def _terms(self, old: _Terms, new: _Terms, part: str) -> Iterator[str]:
        both = (self.old, old, "no longer"), (self.new, new, "now")
        for (side, terms, when), (other, others, _) in (both, both[::-1]):
            spare = Counter((sign, other.meaning(term)) for sign, term in others)
            for sign, term in terms:
                spare[sign, side.meaning(term)] -= 1
                if spare[sign, side.meaning(term)] < 0:
                    yield f"{when} {_operation(side, sign, term, part)}"

    def _weights(self, old: e.Expr, new: e.Expr) -> Iterator[str]:
        before, after = _entries(self.old, old), _entries(self.new, new)
        for meaning, (estimate, weight) in before.items():
            if meaning not in after:
                yield f"{self.old.in_labels(estimate)} dropped (it had {self.old.in_labels(weight)})"
        for meaning, (estimate, weight) in after.items():
            label, now = self.new.in_labels(estimate), self.new.in_labels(weight)
            if meaning not in before:
                yield f"{label} added at {now}"
            elif not self.is_same(before[meaning][1], weight):
                yield f"weight on {label} {self.old.in_labels(before[meaning][1])} to {now}"


def _noun(side: Side, name: str) -> str:
    return side.labels.lowered(side.labels.typed(name))


def _method(side: Side, call: Invocation) -> str:
    return side.labels.lowered(method_label(call.method))


def _valued(side: Side, name: str) -> str:
    """Name a line with its figure, as in "risk-free rate (3.80%)"."""
    figure = side.figure(name) if name in side.graph.nodes and not is_hidden(name) else ""
    return f"{_noun(side, name)} ({figure})" if figure else _noun(side, name)


def _figure(side: Side, expr: e.Expr) -> str:
    """Print a typed value, or that of a line. A formula or a column gives the empty text."""
    if isinstance(expr, e.Name):
        return side.figure(expr.name)
    return Figure.precise(expr.value).text if isinstance(expr, e.Constant) else ""


def _gist(side: Side, expr: e.Expr, others: Sequence[str]) -> str:
    """Return a few words for a whole formula, if there are such. `others` are the lines that the other side uses."""
    if isinstance(expr, e.Name):
        return f"{_noun(side, expr.name)} alone" if expr.name in others else _noun(side, expr.name)
    return _method(side, expr.invocation) if isinstance(expr, e.MethodCall) else ""


def _operands_and_options(expr: e.Expr) -> tuple[Sequence[e.Expr], Mapping[str, e.Expr]]:
    if isinstance(expr, e.Lookup) and expr.default:
        return (expr.column, *expr.keys), {"default": expr.default}
    return (expr.arguments, expr.options) if isinstance(expr, e.Applied) else (expr.parts, {})


def _orders(sign: str, left: e.Expr, right: e.Expr) -> list[tuple[e.Expr, e.Expr]]:
    """Return each way to read an operation as done to one operand with the other."""
    return [(left, right)] if sign in ("-", "/") else [(left, right), (right, left)]


def _parted(expr: e.Expr) -> tuple[e.Expr, _Terms]:
    """Split a formula into a blend, and what is added to it or taken from it. Anything else stays whole."""
    if isinstance(expr, e.Binary) and expr.precedence is e.Precedence.SUM:
        for subject, term in _orders(expr.operator, expr.left, expr.right):
            blend, terms = _parted(subject)
            if isinstance(blend, e.Blend):
                return blend, [*terms, (expr.operator, term)]
    return expr, []


def _entries(side: Side, expr: e.Expr) -> dict[int, tuple[e.Expr, e.Expr]]:
    """Return a blend's estimates and weights, by the estimate's meaning. Anything else has all the weight."""
    whole = e.Constant(_WHOLE, formula=Literal(expr.formula.span, _WHOLE))
    entries = expr.entries if isinstance(expr, e.Blend) else [(expr, whole)]
    return {side.meaning(estimate): (estimate, weight) for estimate, weight in entries}


def _around(side: Side, expr: e.Expr, inner: int, is_part: bool) -> str:
    """Say what a formula does to its part that has the meaning `inner`, if it does one simple thing."""
    match expr:
        case e.Where(subject, condition) if side.meaning(subject) == inner:
            only = f"only where {side.in_labels(condition)}"
            return f"takes {_term(side, subject)} {only}" if is_part else only
        case e.End(end, (subject, *_), options) if side.meaning(subject) == inner and expr.by is None:
            count = f"{side.in_labels(options['n'])} values" if "n" in options else "value"
            return f"uses only the {end} {count} of {_term(side, subject)}"
        case e.Binary(sign, left, right) | e.Aggregate(sign, (left, right)) if sign in _VERBS:
            for subject, operand in _orders(sign, left, right):
                if side.meaning(subject) == inner:
                    return _operation(side, sign, operand, _term(side, subject) if is_part else "")
    return ""


def _operation(side: Side, sign: str, operand: e.Expr, part: str) -> str:
    """Say what is done with an operand, to the `part` of a formula that has these words, or else to the whole."""
    text = _valued(side, operand.name) if isinstance(operand, e.Name) else _term(side, operand)
    return _VERBS[sign][bool(part)].format(text, part=part)


def _term(side: Side, expr: e.Expr) -> str:
    """Put a formula in words, in brackets if a verb would seem to apply to only some of it."""
    text = side.in_labels(expr)
    return f"({text})" if isinstance(expr, e.Blend | e.Binary | e.If) else text
