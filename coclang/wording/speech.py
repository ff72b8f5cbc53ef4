"""A formula as a witness would say it, where it is simple enough to follow by ear.

A listener works from left to right, and a pause closes all that came before it: "a times b, plus c".
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import assert_never

from coclang.base.frozen import frozen
from coclang.graph.formulas import Formula
from coclang.graph.ids import is_withheld_number
from coclang.reading import Definition, Figure
from coclang.reading import expressions as e
from coclang.reading.outcomes import as_it_turned_out
from coclang.reading.typography import readable
from coclang.wording.builtins import WORDS
from coclang.wording.counts import counts_in
from coclang.wording.english import small_in_words
from coclang.wording.labels import Count, Labels
from coclang.wording.notes import step_in_words
from coclang.wording.remarks import in_own_words
from coclang.wording.text import Phrase, listed, phrase, plain

_SIGNS = {"+": "plus", "-": "less", "*": "times", "/": "divided by"}
_MOST_WORDS = 55


class _Unspeakable(Exception):
    """It needs brackets, or has no everyday words."""


@frozen
class Speaker:
    labels: Labels
    line: Definition
    label_of: Callable[[str], str]  # to follow "the"
    name_of: Callable[[str], Phrase]  # with its article, and perhaps its figure
    is_blend_told: bool = False  # so that its one blend is "that weighted average"

    def spoken(self, expr: e.Expr | None = None) -> Phrase:
        """Say the line's formula, or a part of it: "the market return less the risk-free rate", or else nothing."""
        if expr is None and (words := in_own_words(self.labels, self.line)):
            return (words,)
        whole = expr or as_it_turned_out(self.line)
        try:
            said = _Sentence(self, whole, counts_in(self.labels, self.line)).say(whole)
        except _Unspeakable:
            return ()
        return said if len(plain(said).split()) <= _MOST_WORDS else ()


def _is_one_plus(expr: e.Expr) -> bool:
    """Whether it is "one plus the growth rate", which everyone hears as one factor."""
    return isinstance(expr, e.Binary) and expr.operator in "+-" and e.is_number(expr.left, 1)


def _ends_clearly(expr: e.Expr) -> bool:
    """Whether what follows it without a pause cannot be heard as part of its last words."""
    if isinstance(expr, e.Binary):
        return expr.operator == "*" and all(map(_ends_clearly, expr.parts))
    if isinstance(expr, e.Aggregate):
        return isinstance(expr.column, e.Name | e.WholeGroup) and not expr.options
    return isinstance(expr, e.Operand | e.Lookup | e.Blend)


@frozen
class _Sentence:
    speaker: Speaker
    whole: e.Expr
    counts: Mapping[Formula, Count]

    def say(self, expr: e.Expr) -> Phrase:
        match expr:
            case e.Binary("+" | "-"):
                return self._sum(expr)
            case e.Binary("*" | "/" as sign, left, right):
                is_chain = isinstance(left, e.Binary) and left.operator in "*/"
                has_pause = (is_chain and sign == "/") or not _ends_clearly(left)
                first = self.say(left) if is_chain else self._thing(left)
                return phrase(first, ", " if has_pause else " ", _SIGNS[sign], " ", self._factor(right))
            case e.Round(step=e.Constant(step)):
                return phrase(self.say(expr.subject), f", rounded to the nearest {step_in_words(step)}")
            case e.Negation(operand):
                return phrase("the negative of ", self._name(operand))
            case e.TypedCells():
                return self._cells(expr)
            case e.Items(items) if items:
                return listed([self._name(item) for item in items])
            case e.WhatIf(body, changes):
                changed = listed([self._change(*pair) for pair in changes.items()])
                return phrase(self._name(body), ", calculated again with ", changed)
            case e.Solve(left=e.WhatIf(e.Name(result), changes)) if [*map(type, changes.values())] == [
                e.Unknown
            ]:
                unknown, known = map(self.speaker.labels.spoken, (*changes, result))
                unknown = "value" if self.speaker.line.name in changes else unknown
                return phrase(f"the {unknown} at which the {known} equals ", self._name(expr.right))
            case e.Running(subject=e.Name() as column, by=None):
                direction = ", from that row to the last" if expr.is_reversed else ""
                return phrase("the ", WORDS[expr.function].pattern.format(""), self._name(column), direction)
            case e.Constant() | e.Name() | e.Blend() | e.Lookup() | e.Aggregate():
                return self._thing(expr)
            case (
                e.GivenColumn() | e.WholeGroup() | e.Unknown() | e.Faulty() | e.Not() | e.Binary()
                | e.Range() | e.If() | e.Items() | e.Stacked() | e.Where() | e.Exclude() | e.Pick() | e.Running()
                | e.Shift() | e.End() | e.Round() | e.Builtin() | e.MethodCall() | e.InScenario() | e.Solve()
            ):  # fmt: skip
                raise _Unspeakable
            case _:
                assert_never(expr)

    def _cells(self, column: e.TypedCells) -> Phrase:
        keys = self.speaker.labels.reader.get(column.rows)
        if keys is None or keys.rows is None or len(keys.rows) != len(column.cells):
            raise _Unspeakable
        pairs = zip(column.cells, keys.rows.labels, strict=True)
        rows = ((cell, self.speaker.labels.row(column.rows, Figure(readable(key)))) for cell, key in pairs)
        return listed([phrase(self._thing(cell), " for ", plain(row)) for cell, row in rows])

    def _sum(self, total: e.Binary) -> Phrase:
        terms: list[tuple[str, e.Expr]] = []
        first: e.Expr = total
        while isinstance(first, e.Binary) and first.operator in "+-":
            terms.insert(0, (first.operator, first.right))
            first = first.left
        if len(terms) > 1 and all(sign == "+" for sign, _ in terms):
            return phrase(
                "the sum of ", listed([self._name(term) for term in (first, *(t for _, t in terms))])
            )
        if len(terms) > 2 and all(sign == "-" for sign, _ in terms) and not first.parts:
            deducted = listed([self._name(term) for _, term in terms])
            return phrase(self._name(first), " minus the sum of ", deducted)
        said = self.say(first) if isinstance(first, e.Binary) else self._thing(first)
        if isinstance(first, e.Binary) or not _ends_clearly(first):
            said = phrase(said, ",")
        for place, (sign, term) in enumerate(terms, 1):
            word = "minus" if sign == "-" and e.is_number(first, 1) else _SIGNS[sign]
            said = phrase(said, f" {word} ", self._thing(term) if place == len(terms) else self._name(term))
        return said

    def _factor(self, expr: e.Expr) -> Phrase:
        if isinstance(expr, e.Binary) and _is_one_plus(expr):
            return phrase("one plus " if expr.operator == "+" else "one minus ", self._name(expr.right))
        return self._thing(expr)

    def _thing(self, expr: e.Expr) -> Phrase:
        """Say what can be said as one noun phrase."""
        match expr:
            case e.Binary("*", left, right):
                return phrase("the product of ", self._name(left), " and ", self._name(right))
            case e.Round(subject=e.Name() as value, step=e.Constant(step)):
                return phrase(self._name(value), f" (after rounding it to the nearest {step_in_words(step)})")
            case e.Lookup(e.Name(name) as column, (e.Constant(key),), None):
                return phrase(self._name(column), " for ", self.speaker.labels.row(name, Figure.of(key)))
            case e.Lookup(column, (e.Constant(key),), None):
                return phrase(self._name(column), " for ", Figure.of(key))
            case e.Aggregate():
                return self._aggregate(expr)
        return self._name(expr)

    def _aggregate(self, expr: e.Aggregate) -> Phrase:
        words, count = WORDS[expr.function], self.counts.get(expr.formula)
        if len(expr.items) > 1 and not expr.options:
            name = words.spoken_of_two if len(expr.items) == 2 and words.spoken_of_two else words.pattern
            return phrase(f"the {name} of ", listed([self._name(item) for item in expr.items]))
        if count and expr.function == "count" and self.speaker.labels.reader.names_rows(expr.subject):
            return (f"the number of {count.noun}",)
        is_plain = expr.function != "count" and expr.options.keys() <= {"weights", "trim"}
        is_counted = count or self.speaker.labels.graph.withholds(expr.formula)  # or its count is a secret
        if not is_counted or not is_plain or not isinstance(expr.column, e.Name):
            raise _Unspeakable
        label, column = self.speaker.label_of(expr.column.name), self._name(expr.column)
        if expr.function == "sum" and expr is not self.whole:
            return phrase("the sum of ", column) if label.startswith("total ") else (f"the total {label}",)
        name = "total" if expr.function == "sum" else words.pattern
        if self.speaker.labels.spoken(self.speaker.line.name) in (label, f"{name} {label}"):
            said = phrase(f"the {name}")  # or it would only say its own label again
        elif expr.function in ("mean", "median", "min", "max") and not self.speaker.labels.filing(
            expr.column.name
        ):
            said = phrase(f"the {words.pattern} {label}")
        else:
            said = phrase(f"the {words.pattern} of ", column)
        return phrase(
            said,
            f" for the {count.aloud}" if count else "",
            self._weights(expr.weights),
            self._trim(expr.trim),
        )

    def _weights(self, weights: e.Expr | None) -> Phrase:
        if isinstance(weights, e.Binary) and weights.operator == "/" and e.is_number(weights.left, 1):
            return phrase(", weighted by the reciprocal of ", self._name(weights.right))
        return phrase(", weighted by ", self._thing(weights)) if weights else ()

    def _trim(self, trim: e.Expr | None) -> str:
        value = self.speaker.labels.reader.value_of(trim, self.speaker.line.name) if trim else None
        if value is None or not isinstance(value.item, float) or not value.item:
            return ""
        count = "" if value.item == 1 else f"{small_in_words(int(value.item))} "
        return f", leaving out the {count}highest and the {count}lowest"

    def _change(self, target: str, new: e.Expr) -> Phrase:
        old = f"the {self.speaker.labels.spoken(target)}"
        if isinstance(new, e.Constant):
            return phrase(f"{old} at ", self._name(new))
        return phrase(self._name(new), f" in place of {old}")

    def _name(self, expr: e.Expr) -> Phrase:
        match expr:
            case e.Constant(value) if value.item is not None:
                return ("one",) if e.is_number(expr, 1) else (Figure.of(value),)
            case e.Name(name) if is_withheld_number(name):
                return (self.speaker.labels.reader.definition(name).figure(),)
            case e.Name(name):
                return self.speaker.name_of(name)
            case e.Blend() if self.speaker.is_blend_told:
                return ("that weighted average",)
        raise _Unspeakable
