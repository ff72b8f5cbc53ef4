"""A formula in an exhibit's own numbers, with a note on each thing in it that the exhibit does not show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, Place, TableRef, cite
from coclang.graph.ids import is_hidden
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.definitions import source_along
from coclang.reading.expansion import methods_defined_apart
from coclang.reading.figures import is_single
from coclang.reading.typography import tidied
from coclang.wording.counts import counts_in, keys_present
from coclang.wording.english import verb
from coclang.wording.labels import method_label
from coclang.wording.notes import NoteWriter, Piece, step_in_words, takes_article
from coclang.wording.remarks import in_library_words, remarks_on, rounding_note
from coclang.wording.text import Phrase, linked, phrase, sentence, separated

FURTHEST = 3  # steps that the notes follow into lines that no exhibit shows


@dataclass(frozen=True)
class Explanation:
    formula: Phrase = ()
    notes: tuple[Phrase, ...] = ()
    source: str = ""
    rounding: tuple[Phrase, ...] = ()  # the note on a formula that ends by rounding
    in_general: Phrase = ()  # the formula without the row that it looks up
    expr: e.Expr | None = None  # what `formula` puts in words, where it is no citation or remark


@dataclass
class FormulaNotes:
    context: DocumentContext
    panel: TableRef
    axis: Axis  # what a bare "(3)" means in this table
    _called: dict[str, str] = field(default_factory=dict)  # what each operand from elsewhere is called here

    def of_line(self, line: Definition, here: Place, steps: int = FURTHEST) -> Explanation:
        """Explain a line's own formula, less a last step of rounding, which becomes a remark."""
        expr, rounding = line.expanded, []
        if isinstance(expr, e.Round) and isinstance(step := expr.step, e.Constant):
            expr, rounding = expr.subject, [rounding_note(step_in_words(step.value))]
        words = in_library_words(self.context.labels, line)
        found = Explanation((words,)) if words else self.of_formula(expr, line, here, steps)
        return replace(found, rounding=tuple(rounding))

    def of_formula(self, expr: e.Expr, line: Definition, here: Place, steps: int = FURTHEST) -> Explanation:
        """Explain a part of a line's formula."""
        if e.is_typed(expr) or isinstance(expr, e.TypedCells):
            return Explanation()
        lookup = _as_lookup(expr)
        return (lookup and self._cell(lookup, line, here, steps)) or self._written(expr, line, here, steps)

    def _column_behind(self, name: str) -> str:
        """Return the column that one which no exhibit shows only copies, key for key."""
        column = self.context.reader.definition(name)
        is_plain = column.node.table and not column.rounding and not self.context.index.home(name)
        match _as_lookup(column.expanded) if is_plain else None:
            case e.Lookup(e.Name(other), (e.Name(key),)) if self.context.is_only_key(key, column.node.table):
                return self._column_behind(other)
        return name

    def _same_column(self, name: str) -> str:
        """Return the column behind this one, if that is shown and has figures for the very same rows."""
        other = self._column_behind(name)
        if other == name or not self.context.index.home(other):
            return name
        ours, theirs = map(self.context.reader.get, (name, other))
        return other if ours and theirs and keys_present(ours) == keys_present(theirs) else name

    def _cell(self, lookup: e.Lookup, line: Definition, here: Place, steps: int) -> Explanation | None:
        """Explain one cell of another table, or the cells with this table's own keys."""
        reader, index, shown, keys = self.context.reader, self.context.index, self.panel.names, lookup.keys
        is_by_key = all(
            isinstance(key, e.Name) and reader.is_key(key.name) and key.name in shown for key in keys
        )
        values = [] if is_by_key else [reader.value_of(key, line.name) for key in keys]
        if not isinstance(lookup.column, e.Name) or not all(value and is_single(value) for value in values):
            return None
        column = replace(lookup.column, name=self._column_behind(lookup.column.name))
        if not index.home(column.name) and not reader.used_filing(column.name):
            chain = index.lineage(reader.definition(column.name))
            if chain[-1].is_input and (source := source_along(chain)):
                return Explanation(source=tidied(source))
        whole = self._written(column, line, here, steps)
        if is_by_key:
            return whole
        if not any(key.parts or (isinstance(key, e.Name) and key.name in shown) for key in keys):
            keys = tuple(
                e.Constant(value, formula=key.formula)
                for key, value in zip(keys, values, strict=True)
                if value
            )
        cell = self._written(replace(lookup, column=column, keys=keys), line, here, steps)
        return replace(cell, in_general=whole.formula)

    def _written(self, expr: e.Expr, line: Definition, here: Place, steps: int) -> Explanation:
        context, subject = self.context, _subject(expr)
        behind = {name: self._same_column(name) for name in e.names_in(expr)}
        self._choose_names(list(behind.values()))
        is_mixed = self._mixes_axes(list(behind.values()), here)
        glossed: dict[str, None] = {}

        def name_of(name: str) -> Piece:
            name = behind.get(name, name)
            if name in context.graph.groups:
                panel = context.index.panel_of(name)
                return Piece(
                    linked(context.labels.running(name), panel.anchor if panel else ""), is_label=True
                )
            if is_hidden(name):
                return Piece((context.labels.running(name),), is_label=True)
            if place := self._numbered(name, here):
                return Piece(linked(self._number(place, here, is_mixed), place.anchor), is_numbered=True)
            there = context.index.nearest(name, self.panel)
            if there and name == subject and there.panel is not self.panel:
                return Piece(cite(there, self.panel.sheet))
            if there and there.number and there.panel.sheet is self.panel.sheet:
                return Piece(phrase("(", cite(there, self.panel.sheet), ")"))
            if not context.reader.is_key(name) and not (
                there and there.panel is self.panel and not there.number
            ):
                glossed[name] = None
            return Piece(
                linked(self._name(name), there.anchor if there else ""), is_label=name not in self._called
            )

        writer = NoteWriter(context.labels, name_of, counts_in(context.labels, line))
        text = writer.write(expr)
        if isinstance(expr, e.Name) and (filing := context.labels.filing(expr.name)) and glossed:
            return Explanation(phrase(text, f" in {filing}"))
        notes = [
            phrase("\n", sentence(tidied(method_label(method)), " = ", writer.write(body)))
            for method, body in methods_defined_apart(context.reader.evaluation, expr).items()
        ]
        notes += [note for name in glossed for note in self._gloss(name, here, steps)]
        return Explanation(text, tuple(notes), expr=expr)

    def _numbered(self, name: str, here: Place) -> Place | None:
        places = self.context.index.nearest(name, self.panel), self.context.index.home(name)
        return next((place for place in places if place and self._number(place, here)), None)

    def _mixes_axes(self, operands: Sequence[str], here: Place) -> bool:
        """Whether a bare number could be misread: in a line that names a column, or beside its own twin."""
        places = [place for name in operands if (place := self._numbered(name, here))]
        along = {place.number for place in places if place.axis == self.axis}
        across = {place.number for place in places if place.axis != self.axis}
        return bool(across if self.axis == "line" else along & across)

    def _number(self, there: Place, here: Place, is_mixed: bool = False) -> str:
        """Return the number of a place in the same exhibit, if that is enough to find it."""
        is_in_exhibit = there.panel.sheet is self.panel.sheet and self.panel.sheet.is_exhibit
        if not there.number or not (there.panel is self.panel or (is_in_exhibit and not there.is_ambiguous)):
            return ""
        if there.within in ("", here.within):
            return (
                f"{there.axis} ({there.number})"
                if is_mixed or there.axis != self.axis
                else f"({there.number})"
            )
        is_beside = (there.panel, there.axis, there.number) == (here.panel, here.axis, here.number)
        if is_beside and there.within.startswith("column "):
            return f"({there.within.removeprefix('column ')})"
        return f"{there.within} of this {there.axis}" if is_beside else ""

    def _name(self, name: str) -> str:
        return self._called.get(name) or self.context.labels.running(name)

    def _choose_names(self, operands: Sequence[str]) -> None:
        """Tell apart operands with one label: by their schedules, or as this table's and another's."""
        labels = self.context.labels
        outside = labels.told_apart(name for name in operands if name not in self.panel.names)
        self._called |= {name: label for name, label in outside.items() if label != labels.running(name)}
        for name in operands:
            is_twin = name not in outside and labels.running(name) in map(labels.running, outside)
            if is_twin and self.context.graph.nodes[name].table:
                self._called[name] = (
                    f"this {'column' if self.axis == 'line' else 'row'}’s {labels.running(name)}"
                )

    def _gloss(self, name: str, here: Place, steps: int) -> Iterator[Phrase]:
        """Say what an operand from outside the exhibit is."""
        context = self.context
        label, figure = self._name(name), context.figure(name)
        home, filing = self._home(context.reader.definition(name)), context.labels.filing(name)
        if home or filing:
            origin = cite(home, self.panel.sheet) if home else filing
            yield sentence(f"{label} {verb(label)} ", separated((figure, phrase("from ", origin)), ", "))
            return
        chain = context.index.lineage(context.reader.definition(name))
        last = chain[-1]
        is_followed = steps and not (last.is_in_library and steps < FURTHEST)
        found = self.of_line(last, here, steps - 1) if is_followed else Explanation()
        source = tidied(source_along(chain)) or found.source
        remarks = [remark for line in chain if steps for remark in remarks_on(context.labels, line)]
        if figure or found.formula:
            aside = phrase(", ", figure, ",") if figure and found.formula else ()
            credit = f" (source: {source.rstrip('.')})" if source else ""
            said = sentence(
                label, aside, f" {verb(label)} ", _opening(found, last), found.formula or figure, credit
            )
            yield separated((said, *remarks, *found.rounding), " ")
            yield from found.notes
        elif source and not (last.node.table and context.index.panel_of(last.node.table)):
            yield sentence(f"source of {label}: {source}")

    def _home(self, line: Definition) -> Place | None:
        """Return a line's place. One of its own is a better address than a scenario's column that repeats it."""
        home = self.context.index.home(line.name)
        return (self._home(line.repeats) if home and home.within and line.repeats else None) or home


def _opening(found: Explanation, line: Definition) -> str:
    """Return what comes between "is" and a formula, to make a sentence of them."""
    if isinstance(found.expr, e.If):
        return "as follows: "
    if found.formula and isinstance(line.expanded, e.Name):
        return "from "
    return "the " if found.expr and takes_article(found.expr) else ""


def _as_lookup(expr: e.Expr) -> e.Lookup | None:
    """Return it if it is a plain lookup, to which a default of `missing` adds nothing."""
    return (
        expr if isinstance(expr, e.Lookup) and (expr.default is None or e.is_missing(expr.default)) else None
    )


def _subject(expr: e.Expr) -> str | None:
    """Return the one line or column that a formula repeats, sums up, looks into or calculates again.

    That one is cited in full.
    """
    is_reduction = isinstance(expr, e.Aggregate | e.End) and len(expr.arguments) == 1
    if is_reduction or isinstance(expr, e.WhatIf | e.InScenario | e.Lookup | e.Where):
        return _subject(expr.parts[0])
    return expr.name if isinstance(expr, e.Name) else None
