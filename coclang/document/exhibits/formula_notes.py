"""A formula in an exhibit's own numbers, with a note on each thing in it that the exhibit does not show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, Place, TableRef, cite
from coclang.document.phrasing.counts import counts_in, keys_present
from coclang.document.phrasing.expansion import expanded, operands_of, own_methods, written
from coclang.document.phrasing.remarks import (
    in_library_words,
    is_typed,
    lineage,
    reasons,
    rounding_note,
    source_of,
    workings,
)
from coclang.graph.formulas import Apply, Formula, Literal, Ref, With
from coclang.graph.ids import is_hidden
from coclang.graph.model import Node
from coclang.wording.english import tidied, verb
from coclang.wording.figures import is_single
from coclang.wording.formulas import AGGREGATES, step_in_words
from coclang.wording.labels import method_label
from coclang.wording.text import Phrase, linked, phrase, sentence, separated

FURTHEST = 3  # steps that the notes follow into lines that no exhibit shows
_NOUNS = (
    *AGGREGATES.values(),
    "lesser",
    "greater",
    "running",
    "value",
    "number",
)  # that a formula opens with


@dataclass(frozen=True)
class Explanation:
    formula: Phrase = ()
    notes: tuple[Phrase, ...] = ()
    source: str = ""
    rounding: tuple[Phrase, ...] = ()  # the note on a formula that ends by rounding
    in_general: Phrase = ()  # the formula without the row that it looks up


@dataclass
class Operands:
    context: DocumentContext
    panel: TableRef
    axis: Axis  # what a bare "(3)" means in this table
    _called: dict[str, str] = field(default_factory=dict)  # what each operand from elsewhere is called here

    def of_node(self, node: Node, here: Place, steps: int = FURTHEST) -> Explanation:
        formula = expanded(self.context, node)
        words = in_library_words(self.context, node)
        match formula:
            case Apply(function="round", arguments=(inner, Literal(value=step))):
                found = Explanation((words,)) if words else self.of_formula(inner, node, here, steps)
                return replace(found, rounding=(rounding_note(step_in_words(step)),))
        return Explanation((words,)) if words else self.of_formula(formula, node, here, steps)

    def of_formula(self, formula: Formula, node: Node, here: Place, steps: int = FURTHEST) -> Explanation:
        if is_typed(formula) or (isinstance(formula, Apply) and formula.function == "cells"):
            return Explanation()
        lookup = _as_lookup(formula)
        found = self._cell(lookup, node, here, steps) if lookup else None
        return found or self._written(formula, node, here, steps)

    def _column_behind(self, column: Ref) -> Ref:
        """One that no exhibit shows may only repeat another, key for key."""
        node = self.context.graph.nodes[column.name]
        lookup = None if self.context.index.home(node.name) else _as_lookup(expanded(self.context, node))
        match lookup.arguments if lookup and not node.round_to and node.table else ():
            case (Ref() as other, Ref(name=key)) if self.context.is_only_key(key, node.table):
                return self._column_behind(other)
        return column

    def _same_column(self, name: str) -> str:
        """The column behind one that no exhibit shows, if that is shown and has figures for the very same rows."""
        other = (
            self._column_behind(self.context.graph.reference(name)).name
            if self.context.graph.nodes[name].table
            else name
        )
        if other == name or not self.context.index.home(other):
            return name
        own, theirs = self.context.get(name), self.context.get(other)
        return other if own and theirs and keys_present(own) == keys_present(theirs) else name

    def _cell(self, lookup: Apply, node: Node, here: Place, steps: int) -> Explanation | None:
        """One cell of another table, or the cells with this table's own keys."""
        column, *keys = lookup.arguments
        is_own = all(
            isinstance(key, Ref) and self.context.is_key(key.name) and key.name in self.panel.names
            for key in keys
        )
        values = [] if is_own else [self.context.worked(key, node.name) for key in keys]
        if not isinstance(column, Ref) or not all(value and is_single(value) for value in values):
            return None
        column = self._column_behind(column)
        lookup, other = replace(lookup, arguments=(column, *keys)), self.context.graph.nodes[column.name]
        if not self.context.index.home(other.name) and not self.context.is_prior(other.name):
            chain = lineage(self.context, other)
            if is_typed(expanded(self.context, chain[-1])) and (source := source_of(self.context, chain)):
                return Explanation(source=source)
        whole = self._written(column, node, here, steps)
        if is_own:
            return whole
        if any((key.inputs and key.inputs <= self.panel.names) or key.parts() for key in keys):
            return replace(self._written(lookup, node, here, steps), in_general=whole.formula)
        typed = (Literal(lookup.span, value) for value in values if value)
        return replace(
            self._written(replace(lookup, arguments=(column, *typed)), node, here, steps),
            in_general=whole.formula,
        )

    def _written(self, formula: Formula, node: Node, here: Place, steps: int) -> Explanation:
        context, subject = self.context, _subject(formula)
        behind = {name: self._same_column(name) for name in operands_of(context, formula)}
        operands = list(behind.values())
        self._choose_names(operands)
        is_mixed = self._mixes_axes(operands, here)
        glossed: dict[str, None] = {}

        def name_of(name: str) -> Phrase:
            name = behind.get(name, name)
            if name in context.graph.groups:
                panel = context.index.panel_of(name)
                return linked(context.labels.running(name), panel.anchor if panel else "")
            if is_hidden(name):
                return (context.labels.running(name),)
            if place := self._numbered(name, here):
                return linked(self._number(place, here, is_mixed), place.anchor)
            there = context.index.nearest(name, self.panel)
            if there and name == subject and there.panel is not self.panel:
                return cite(there, self.panel.sheet)
            if there and there.number and there.panel.sheet is self.panel.sheet:
                return phrase("(", cite(there, self.panel.sheet), ")")
            if not self.context.is_key(name) and not (
                there and there.panel is self.panel and not there.number
            ):
                glossed[name] = None
            return linked(self._name(name), there.anchor if there else "")

        text = written(context, formula, name_of, counts_in(context, node))
        if isinstance(formula, Ref) and (filing := context.labels.filing(formula.name)) and glossed:
            return Explanation(phrase(text, f" in {filing}"))
        notes = [
            phrase("\n", sentence(tidied(method_label(method)), " = ", written(context, body, name_of)))
            for method, body in own_methods(context, formula).items()
        ]
        notes += [note for name in glossed for note in self._gloss(name, here, steps)]
        return Explanation(text, tuple(notes))

    def _numbered(self, name: str, here: Place) -> Place | None:
        places = self.context.index.nearest(name, self.panel), self.context.index.home(name)
        return next((place for place in places if place and self._number(place, here)), None)

    def _mixes_axes(self, operands: Sequence[str], here: Place) -> bool:
        """Whether a bare number could be misread: in a line that names a column, or beside its own twin."""
        places = [place for name in operands if (place := self._numbered(name, here))]
        own = {place.number for place in places if place.axis == self.axis}
        others = {place.number for place in places if place.axis != self.axis}
        return bool(others if self.axis == "line" else own & others)

    def _number(self, there: Place, here: Place, is_mixed: bool = False) -> str:
        """For what is in the same exhibit, if a number is enough to find it."""
        is_in_exhibit = there.panel.sheet is self.panel.sheet and self.panel.sheet.is_exhibit
        if not there.number or not (there.panel is self.panel or (is_in_exhibit and not there.is_ambiguous)):
            return ""
        if there.within in ("", here.within):
            return f"{there.axis} " * (is_mixed or there.axis != self.axis) + f"({there.number})"
        is_beside = (there.panel, there.axis, there.number) == (here.panel, here.axis, here.number)
        if is_beside and there.within.startswith("column "):
            return f"({there.within.removeprefix('column ')})"
        return f"{there.within} of this {there.axis}" if is_beside else ""

    def _name(self, name: str) -> str:
        return self._called.get(name) or self.context.labels.running(name)

    def _choose_names(self, operands: Sequence[str]) -> None:
        """Two operands with one label are told apart by their schedules, or as this table's and another's."""
        labels = {name: self.context.labels.running(name) for name in operands}
        uses = Counter(label for name, label in labels.items() if name not in self.panel.names)
        for name, label in labels.items():
            if name in self.panel.names:
                if uses[label] and self.context.graph.nodes[name].table:
                    self._called[name] = f"this {'column' if self.axis == 'line' else 'row'}’s {label}"
            elif uses[label] > 1 and (owner := self.context.labels.owner(name)):
                self._called[name] = f"{label} ({owner})"

    def _gloss(self, name: str, here: Place, steps: int) -> Iterator[Phrase]:
        """What an operand from outside the exhibit is."""
        context = self.context
        label, figure = self._name(name), context.figure(name)
        home, filing = self._home(name), context.labels.filing(name)
        if home or filing:
            origin = cite(home, self.panel.sheet) if home else filing
            yield sentence(f"{label} {verb(label)} ", figure, ", " * bool(figure), "from ", origin)
            return
        chain = lineage(context, context.graph.nodes[name])
        is_plumbing = chain[-1].span.source.is_library and steps < FURTHEST
        found = self.of_node(chain[-1], here, steps - 1) if steps and not is_plumbing else Explanation()
        source = source_of(context, chain) or found.source
        remarks = (
            [one for own in chain for one in (*reasons(context, own), *workings(context, own))]
            if steps
            else []
        )
        if figure or found.formula:
            aside = phrase(", ", figure, ",") if figure and found.formula else ()
            is_repeat = isinstance(expanded(context, chain[-1]), Ref)
            opening = _joining(label, found.formula, is_repeat)
            credit = f" (source: {source.rstrip('.')})" if source else ""
            said = sentence(label, aside, opening, found.formula or figure, credit)
            yield separated((said, *remarks, *found.rounding), " ")
            yield from found.notes
        elif source and not (chain[-1].table and context.index.panel_of(chain[-1].table)):
            yield sentence(f"source of {label}: {source}")

    def _home(self, name: str) -> Place | None:
        """A line of its own is a better address than the column of a scenario that repeats it."""
        home, formula = self.context.index.home(name), self.context.graph.nodes[name].formula
        is_repeat = home and home.within and not self.context.graph.nodes[name].round_to
        return (self._home(formula.name) if is_repeat and isinstance(formula, Ref) else None) or home


def _joining(label: str, formula: Phrase, is_repeat: bool) -> str:
    """What comes between a label and its formula, to make a sentence of them."""
    first = m.plain(formula).partition(" ")[0]
    if first == "if":
        return f" {verb(label)} as follows: "
    article = "the " if first in _NOUNS else ""
    return f" {verb(label)} {'from ' if is_repeat and formula else article}"


def _as_lookup(formula: Formula) -> Apply | None:
    """A default of `missing` adds nothing to it."""
    if not isinstance(formula, Apply) or formula.function != "lookup":
        return None
    is_plain = all(isinstance(own, Literal) and own.value.item is None for own in formula.options.values())
    return formula if is_plain else None


def _subject(formula: Formula) -> str | None:
    """The one line or column that a formula only repeats, sums up, looks into or works again. That is cited in full."""
    if isinstance(formula, With):
        return _subject(formula.body)
    if isinstance(formula, Apply) and (formula.function in ("lookup", "where") or _is_reduction(formula)):
        return _subject(formula.arguments[0])
    return formula.name if isinstance(formula, Ref) else None


def _is_reduction(formula: Apply) -> bool:
    return len(formula.arguments) == 1 and formula.function in (*AGGREGATES, "first", "last")
