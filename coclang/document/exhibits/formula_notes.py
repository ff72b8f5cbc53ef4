"""A formula in an exhibit's own numbers, with a note on each thing in it that the exhibit does not show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, Place, TableRef, cite
from coclang.document.exhibits.displayed_formulas import displayed_formula
from coclang.graph.ids import is_hidden
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.definitions import source_along
from coclang.reading.figures import is_single
from coclang.reading.outcomes import Outcome, outcomes_of
from coclang.reading.printed_digits import has_hidden_digits
from coclang.reading.typography import tidied
from coclang.wording.counts import counts_in, keys_present
from coclang.wording.english import as_noun, verb
from coclang.wording.notes import NoteWriter, step_in_words, takes_article
from coclang.wording.pieces import Piece, figure_piece
from coclang.wording.remarks import few_cells, in_own_words, remarks_on, rounding_note
from coclang.wording.text import Phrase, linked, phrase, sentence, separated

FURTHEST = 3  # steps that the notes follow into lines that no exhibit shows

_Unshown = tuple[str, str]  # an operand's label, and its source if it has one


@frozen
class Explanation:
    formula: Phrase = ()
    notes: tuple[Phrase, ...] = ()
    source: str = ""
    rounding: tuple[Phrase, ...] = ()  # the note on a formula that ends by rounding
    in_general: Phrase = ()  # the formula without the row that it looks up
    expr: e.Expr | None = None  # what `formula` puts in words, where it is no citation or remark
    gives_indication: bool = False  # whether one of `notes` says what a selection departs from
    unshown: tuple[_Unshown, ...] = ()  # the operands that the last of `notes` give the whereabouts of


@dataclass
class FormulaNotes:
    context: DocumentContext
    panel: TableRef
    axis: Axis  # what a bare "(3)" means in this table
    _called: dict[str, str] = field(default_factory=dict)  # what each operand from elsewhere is called here
    equations: list[m.Equation] = field(default_factory=list)  # to stand under the notes
    has_rounding: bool = False
    has_hidden_digits: bool = False

    def of_line(self, line: Definition, here: Place, steps: int = FURTHEST) -> Explanation:
        """Explain a line's own formula, less a last step of rounding, which becomes a remark."""
        expr, rounding = line.expanded, []
        if isinstance(expr, e.Round) and isinstance(step := expr.step, e.Constant):
            expr, rounding = expr.subject, [rounding_note(step_in_words(step.value), line)]
        self.has_rounding |= bool(rounding or line.rounding)
        self.has_hidden_digits = self.has_hidden_digits or has_hidden_digits(line)
        words = in_own_words(self.context.labels, line)
        found = Explanation((words,)) if words else self.of_formula(expr, line, here, steps)
        return replace(found, rounding=tuple(rounding))

    def of_formula(self, expr: e.Expr, line: Definition, here: Place, steps: int = FURTHEST) -> Explanation:
        """Explain a part of a line's formula, as it turned out."""
        if e.is_typed(expr) or isinstance(expr, e.TypedCells):
            return Explanation()
        outcomes = outcomes_of(line, expr)
        lookup = _as_lookup(outcomes[0].expr) if len(outcomes) == 1 else None
        return (lookup and self._cell(lookup, line, here, steps)) or self._written(
            outcomes, line, here, steps
        )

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
        whole = self._written([Outcome(column)], line, here, steps)
        if is_by_key:
            return whole
        if not any(key.parts or (isinstance(key, e.Name) and key.name in shown) for key in keys):
            keys = tuple(
                e.Constant(value, formula=key.formula)
                for key, value in zip(keys, values, strict=True)
                if value
            )
        cell = self._written([Outcome(replace(lookup, column=column, keys=keys))], line, here, steps)
        return replace(cell, in_general=whole.formula)

    def _written(self, outcomes: Sequence[Outcome], line: Definition, here: Place, steps: int) -> Explanation:
        context, expr = self.context, outcomes[0].expr
        whole = e.Items(
            tuple(part for one in outcomes for part in (one.expr, *one.conditions)), formula=expr.formula
        )
        subject = _subject(expr) if len(outcomes) == 1 else None
        behind = {name: self._same_column(name) for name in e.names_in(whole)}
        # What is calculated again has another value there, so it cannot be written in as its figure.
        again = (part.body for part in e.walk(whole) if isinstance(part, e.WhatIf | e.InScenario))
        by_label = {subject, *(name for body in again for name in e.names_in(body))}
        self._choose_names(list(behind.values()))
        is_mixed = self._mixes_axes(list(behind.values()), here)
        glossed: dict[str, bool] = {}  # each with whether it is written in as its figure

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
            there, figure = context.index.nearest(name, self.panel), context.reader.definition(name).figure()
            if there and context.reader.used_filing(name) and not there.panel.has_formulas:
                there = None
            if there and name == subject and there.panel is not self.panel:
                return Piece(cite(there, self.panel.sheet))
            if there and there.number and there.panel.sheet is self.panel.sheet:
                return Piece(phrase("(", cite(there, self.panel.sheet), ")"))
            if not context.reader.is_key(name) and not (
                there and there.panel is self.panel and not there.number
            ):
                glossed[name] = isinstance(figure.item, float) and name not in by_label
            if glossed.get(name):
                return figure_piece(figure, there.anchor if there else "")
            return Piece(
                linked(self._name(name), there.anchor if there else ""), is_label=name not in self._called
            )

        writer = NoteWriter(
            context.labels, name_of, counts_in(context.labels, line), runs_across=self.axis == "line"
        )
        displayed = displayed_formula(context, line, outcomes, writer, self.panel)
        self.equations += [equation for equation in displayed.equations if equation not in self.equations]
        if isinstance(expr, e.Name) and (filing := context.labels.filing(expr.name)) and glossed:
            return Explanation(phrase(displayed.text, f" in {filing}"))
        unshown: list[_Unshown] = []
        notes = [
            note
            for name, is_figure in list(glossed.items())
            for note in self._gloss(name, is_figure, here, steps, unshown)
        ]
        return Explanation(
            displayed.text, (*notes, *_whereabouts(unshown)), expr=displayed.expr, unshown=tuple(unshown)
        )

    def _numbered(self, name: str, here: Place) -> Place | None:
        index = self.context.index
        places = index.nearest(name, self.panel), index.home_for(name, self.panel)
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
        if is_beside and there.column:
            return f"({there.column})"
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

    def _gloss(
        self, name: str, is_figure: bool, here: Place, steps: int, unshown: list[_Unshown]
    ) -> Iterator[Phrase]:
        """Say what an operand from outside the exhibit is. One that was written in as its figure is named by it.

        One of which there is nothing to give but a source, or not even that, is added to `unshown`.
        """
        context, line = self.context, self.context.reader.definition(name)
        label, figure = self._name(name), context.figure(name)
        home, filing = self._home(line), context.labels.filing(name)
        if filing and home and not home.panel.has_formulas:  # a summary only repeats the other filing
            home = None
        naming = phrase(figure, f" is the {as_noun(label)}") if is_figure else ()
        if home or filing:
            origin = phrase("from ", cite(home, self.panel.sheet) if home else filing)
            yield (
                sentence(naming, ", ", origin)
                if naming
                else sentence(f"{label} {verb(label)} ", separated((figure, origin), ", "))
            )
            return
        chain = context.index.lineage(line)
        last = chain[-1]
        is_followed = steps and not (last.is_in_library and steps < FURTHEST)
        found = self.of_line(last, here, steps - 1) if is_followed else Explanation()
        source = tidied(source_along(chain)) or found.source
        credit = f" (source: {source.rstrip('.')})" if source else ""
        worked = phrase(_opening(found, last), self._with_article(found))
        formula = worked or figure or few_cells(context.labels, last)
        remarks = [remark for link in chain if steps for remark in remarks_on(context.labels, link)]
        if naming:
            said = sentence(naming, phrase(", which is ", formula) if found.formula else (), credit)
        elif formula:
            said = sentence(
                label,
                phrase(", ", figure, ",") if figure and found.formula else (),
                f" {verb(label)} ",
                formula,
                credit,
            )
        elif remarks or found.rounding:
            (said,) = _whereabouts([(label, source)])
        else:
            unshown.append((label, source))
            return
        yield separated((said, *remarks, *found.rounding), " ")
        unshown += found.unshown
        yield from (note for note in found.notes if note not in _whereabouts(found.unshown))

    def _with_article(self, found: Explanation) -> Phrase:
        """Within a sentence, give the label that ends a function its article: "year of the valuation date"."""
        match found.expr:
            case e.Builtin(parts=(e.Name(name),)) if m.plain(found.formula[-1:]).endswith(self._name(name)):
                label, (*opening, last) = self._name(name), found.formula
                before = m.plain((last,)).removesuffix(label)
                return phrase(
                    *opening, before, linked(f"the {as_noun(label)}", self.context.index.anchor(name))
                )
        return found.formula

    def _home(self, line: Definition) -> Place | None:
        """Return a line's place. One of its own is a better address than a scenario's column that repeats it."""
        home = self.context.index.home_for(line.name, self.panel)
        return (self._home(line.repeats) if home and home.within and line.repeats else None) or home


def _whereabouts(operands: Sequence[_Unshown]) -> list[Phrase]:
    """Return a sentence for each source, which names all the operands that come from it."""
    by_source: dict[str, list[str]] = {}
    for label, source in dict.fromkeys(operands):
        by_source.setdefault(source, []).append(label)
    return [
        sentence(f"source of {join(labels)}: {source}")
        if source
        else sentence(f"for {join([f'the {as_noun(label)}' for label in labels])}, see the workpapers")
        for source, labels in by_source.items()
    ]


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
