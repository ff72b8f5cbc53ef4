"""A formula as a witness would say it, where it is simple enough to follow by ear."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.phrasing.counts import counts_in
from coclang.document.phrasing.expansion import expanded
from coclang.graph.formulas import Apply, Formula, Literal, Ref, Solve, With
from coclang.graph.model import Node, Sort
from coclang.wording.english import readable, small_in_words
from coclang.wording.figures import as_figure
from coclang.wording.formulas import AGGREGATES, step_in_words
from coclang.wording.labels import Count
from coclang.wording.reading import stated_replacements
from coclang.wording.text import Phrase, listed, phrase

_SIGNS = {"+": "plus", "-": "less", "*": "times", "/": "divided by"}
_MOST_WORDS = 55


class _Unspeakable(Exception):
    """It needs brackets, or has no everyday words."""


def spoken(
    context: DocumentContext, node: Node, name_of: Callable[[str], Phrase], is_blend_told: bool = False
) -> Phrase:
    """ "the market return less the risk-free rate", or nothing.

    With `is_blend_told`, its one blend is "that weighted average".
    """
    formula = expanded(context, node)
    try:
        said = _Speaker(context, name_of, counts_in(context, node), node.name, formula, is_blend_told).say(
            formula
        )
    except _Unspeakable:
        return ()
    if isinstance(last := said[-1], str):
        said = phrase(said[:-1], last.removesuffix(","))
    return said if len(m.plain(said).split()) <= _MOST_WORDS else ()


def counted_aloud(count: Count) -> str:
    return f"{small_in_words(count.number)} {str(count).partition(' ')[2]}"


def _ends_clearly(formula: Formula) -> bool:
    """Whether it ends on a name that is neither a divisor nor one of several."""
    if not isinstance(formula, Apply):
        return True
    if formula.function == "*":
        return all(map(_ends_clearly, formula.arguments))
    is_of_a_column = len(formula.arguments) == 1 and isinstance(formula.arguments[0], Ref)
    return formula.function in ("lookup", "blend") or (is_of_a_column and not formula.options)


@dataclass(frozen=True)
class _Speaker:
    context: DocumentContext
    name_of: Callable[[str], Phrase]
    counts: Mapping[Formula, Count]
    subject: str
    whole: Formula
    is_blend_told: bool

    def say(self, formula: Formula) -> Phrase:
        match formula:
            case Apply(function="+" | "-"):
                return self._sum(formula)
            case Apply(function="*" | "/" as sign, arguments=(left, right)):
                is_chain = isinstance(left, Apply) and left.function in ("*", "/")
                first = self.say(left) if is_chain else self._thing(left)
                # Without a pause, the factor would be heard as part of what comes just before it.
                has_pause = (is_chain and sign == "/") or not _ends_clearly(left)
                pause = ", " if has_pause and not m.plain(first).endswith(",") else " "
                return phrase(first, pause, _SIGNS[sign], " ", self._factor(right))
            case Apply(function="round", arguments=(value, Literal(value=step))):
                return phrase(self.say(value), f", rounded to the nearest {step_in_words(step)}")
            case Apply(function="cells", arguments=(Ref(name=rows), *cells)):
                return self._cells(rows, cells)
            case Apply(function="list", arguments=(_, *_) as items):
                return listed([self._name(item) for item in items])
            case With(scenario=None):
                return phrase(self._name(formula.body), ", worked again with ", self._changes(formula))
            case Solve(left=With(scenario=None, body=Ref(name=result)) as left, right=right):
                replaced = stated_replacements(self.context.graph, left)
                if len(replaced) == 1 and all(map(self._is_unknown, replaced.values())):
                    unknown, known = map(self.context.labels.spoken, (*replaced, result))
                    unknown = "value" if self.subject in replaced else unknown
                    return phrase(f"the {unknown} at which the {known} equals ", self._name(right))
        return self._thing(formula)

    def _cells(self, rows: str, cells: Sequence[Formula]) -> Phrase:
        """A column typed row by row."""
        keys = self.context.get(rows)
        if keys is None or keys.rows is None or len(keys.rows) != len(cells):
            raise _Unspeakable
        pairs = zip(cells, keys.rows.labels, strict=True)
        return listed([phrase(self._thing(cell), f" for {readable(key)}") for cell, key in pairs])

    def _is_unknown(self, formula: Formula) -> bool:
        return isinstance(formula, Ref) and self.context.graph.nodes[formula.name].sort is Sort.UNKNOWN

    def _sum(self, formula: Apply) -> Phrase:
        terms: list[tuple[str, Formula]] = []
        rest: Formula = formula
        while isinstance(rest, Apply) and rest.function in ("+", "-") and len(rest.arguments) == 2:
            terms.insert(0, (rest.function, rest.arguments[1]))
            rest = rest.arguments[0]
        if not terms:
            raise _Unspeakable
        if len(terms) > 1 and all(sign == "+" for sign, _ in terms):
            return phrase(
                "the sum of ", listed([self._name(own) for own in (rest, *(own for _, own in terms))])
            )
        is_ratio = isinstance(rest, Apply) and rest.function in ("*", "/")
        said = phrase(self.say(rest), ",") if is_ratio else self._thing(rest)
        for place, (sign, term) in enumerate(terms, 1):
            said = phrase(
                said, f" {_SIGNS[sign]} ", self._thing(term) if place == len(terms) else self._name(term)
            )
        return said

    def _factor(self, formula: Formula) -> Phrase:
        """Everyone knows what "times one plus the growth rate" means."""
        if isinstance(formula, Apply) and formula.function in ("+", "-") and len(formula.arguments) == 2:
            one, rate = formula.arguments
            if isinstance(one, Literal) and one.value.item == 1:
                return phrase(f"one {'plus' if formula.function == '+' else 'minus'} ", self._name(rate))
        return self._thing(formula)

    def _thing(self, formula: Formula) -> Phrase:
        """What can be said as one noun phrase."""
        match formula:
            case Apply(function="*", arguments=(left, right)):
                return phrase("the product of ", self._name(left), " and ", self._name(right))
            case Apply(function="round", arguments=(Ref() as value, Literal(value=step))):
                return phrase(self._name(value), f", rounded to the nearest {step_in_words(step)},")
            case Apply(function="lookup", arguments=(column, Literal(value=key))):
                return phrase(self._name(column), f" for {as_figure(key)}")
            case Apply(function=function) if function in AGGREGATES:
                return self._aggregate(formula)
        return self._name(formula)

    def _aggregate(self, formula: Apply) -> Phrase:
        name, (first, *others) = AGGREGATES[formula.function], formula.arguments
        items = (
            first.arguments if isinstance(first, Apply) and first.function == "list" else formula.arguments
        )
        if len(items) > 1 and not formula.options:
            name = {"min": "lower", "max": "higher"}.get(formula.function, name) if len(items) == 2 else name
            return phrase(f"the {name} of ", listed([self._name(item) for item in items]))
        count = self.counts.get(formula)
        if (
            count
            and formula.function == "count"
            and isinstance(first, Ref)
            and self.context.names_rows(first.name)
        ):
            return (f"the number of {count.noun}",)
        if others or not count or formula.function == "count" or formula.options.keys() - {"weights"}:
            raise _Unspeakable
        column = m.plain(self._name(first))
        if formula.function == "sum" and not formula.options:
            is_part = formula is not self.whole and not column.startswith("the total ")
            return (f"the total {column.removeprefix('the ')}" if is_part else f"the sum of {column}",)
        is_adjective = formula.function in ("mean", "median", "min", "max")
        said = f"the {name} {column.removeprefix('the ')}" if is_adjective else f"the {name} of {column}"
        weights = [phrase(", weighted by ", self._name(own)) for own in formula.options.values()]
        return phrase(said, f" for the {counted_aloud(count)}", *weights)

    def _changes(self, formula: With) -> Phrase:
        changes = []
        for target, new in stated_replacements(self.context.graph, formula).items():
            old = f"the {self.context.labels.spoken(target)}"
            is_typed = isinstance(new, Literal)
            changes.append(
                phrase(f"{old} at ", self._name(new))
                if is_typed
                else phrase(self._name(new), f" in place of {old}")
            )
        return listed(changes)

    def _name(self, formula: Formula) -> Phrase:
        if isinstance(formula, Literal) and formula.value.item is not None:
            return ("one" if formula.value.item == 1 else as_figure(formula.value),)
        if isinstance(formula, Ref) and self.context.graph.nodes[formula.name].sort not in (
            Sort.UNKNOWN,
            Sort.ROWS,
            Sort.SCREEN,
        ):
            return self.name_of(formula.name)
        if self.is_blend_told and isinstance(formula, Apply) and formula.function == "blend":
            return ("that weighted average",)
        raise _Unspeakable
