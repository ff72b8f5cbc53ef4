"""How a note gives a formula: on one line, case by case, or as an equation under the table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import TableRef, cite
from coclang.document.passages import declarations_of
from coclang.graph.ids import is_hidden
from coclang.graph.model import Sort
from coclang.reading import Definition
from coclang.reading import expressions as e
from coclang.reading.expansion import methods_defined_apart
from coclang.reading.outcomes import Outcome
from coclang.reading.typography import readable
from coclang.wording.equations import Details, equation_of, helper_equations, method_equation
from coclang.wording.notes import NoteWriter, bracket_depth
from coclang.wording.remarks import MOST_ROWS_NAMED
from coclang.wording.text import Phrase, listed, phrase, separated

_DEEPEST = 2  # levels of brackets that can be followed on one line


@frozen
class DisplayedFormula:
    text: Phrase
    expr: e.Expr | None  # what the text opens with, if that is a formula
    equations: tuple[m.Equation, ...] = ()


def displayed_formula(
    context: DocumentContext,
    line: Definition,
    outcomes: Sequence[Outcome],
    writer: NoteWriter,
    table: TableRef,
) -> DisplayedFormula:
    """Write what a line came to, with `writer` naming the operands."""
    labels, expr, part = context.labels, outcomes[0].expr, table.sheet
    every = e.Items(tuple(outcome.expr for outcome in outcomes), formula=expr.formula)
    helpers = list(methods_defined_apart(context.evaluation, every).values())

    def details(name: str) -> Phrase:
        """Say where the figure for a symbol is, or for a method's parameter what it was given."""
        if is_hidden(name) and name != line.name:
            given = context.reader.definition(name).expanded
            if isinstance(line.stated, e.MethodCall) and name == line.stated.result:
                return details(line.name)
            return details(given.name) if isinstance(given, e.Name) else phrase(", ", writer.write(given))
        home = context.index.nearest(name, table)
        if name == line.name or (home and home.panel.sheet is part):
            return phrase(", ", cite(home, part)) if home and home.number else ()
        return () if (piece := writer.name_of(name)).is_label else phrase(", ", piece.text)

    if helpers:
        equations = tuple(helper_equations(labels, helpers, details))
        below = f", by the {'equation' if len(equations) == 1 else 'equations'} below"
        return DisplayedFormula(phrase(_by_cases(outcomes, writer, line), below), expr, equations)
    if len(outcomes) == 1 and (equation := _equation(context, line, expr, details)):
        symbol = tuple(_as_text(equation.where[0][0]))
        return DisplayedFormula(phrase("the value of ", symbol, " in the equation below"), None, (equation,))
    return DisplayedFormula(_by_cases(outcomes, writer, line), expr)


def _equation(
    context: DocumentContext, line: Definition, expr: e.Expr, details: Details
) -> m.Equation | None:
    """Set a formula that is too deep for one line, or a method that could not be written out there."""
    labels = context.labels
    if line.node.sort not in (Sort.LINE, Sort.COLUMN) or line.name in e.names_in(expr):
        return None
    if any(isinstance(part, e.WhatIf | e.InScenario | e.If) for part in e.walk(expr)):
        return None
    is_deep = bracket_depth(labels, expr) + isinstance(expr, e.Solve) > _DEEPEST
    if isinstance(call := line.stated, e.MethodCall) and (is_deep or isinstance(expr, e.MethodCall)):
        meaning = {"meaning": f"the {labels.spoken(line.name)}"}
        letters = declarations_of(context, call.invocation).letters | meaning
        if found := method_equation(labels, call.invocation, letters, details):
            return found
    return equation_of(labels, line.name, details, expr) if is_deep else None


def _as_text(symbol: m.Math) -> Iterator[m.Inline]:
    for term in symbol:
        if isinstance(term, m.Symbol):
            yield m.Styled("emphasis", term.text) if term.role == "variable" else term.text
        elif isinstance(term, m.Script):
            yield from (*_as_text(term.base), m.Styled("subscript", tuple(_as_text(term.subscript))))


def _by_cases(outcomes: Sequence[Outcome], writer: NoteWriter, line: Definition) -> Phrase:
    """Give the formula of most rows, and then that of each other case with the rows that it is for."""
    first, *others = outcomes
    if not others:
        # A line says why it took its branch. In a column, that no row takes the other needs no remark.
        tests = [
            test
            for test in first.conditions
            if isinstance(test, e.Binary) and not first.rows and not line.calls
        ]
        return separated((writer.write(first.expr), listed(list(map(writer.write, tests)))), ", since ")
    texts = [writer.write(first.expr)]
    for outcome in others:
        if (text := writer.write(outcome.expr)) == texts[0]:
            continue
        if len(outcome.rows) <= MOST_ROWS_NAMED:
            names = [readable(row.name) for row in outcome.rows]
            noun = writer.labels.count(len(names), line.node.table).agreeing if names[0][:1].isdigit() else ""
            texts.append(phrase(f"for {noun} " if noun else "for ", join(names), ", ", text))
        else:
            met = [writer.piece(test).within(e.Precedence.AND) for test in outcome.conditions]
            texts.append(phrase("where ", separated(met, " and "), ", ", text))
    return separated(texts, "; ")


def with_equations_set(blocks: Sequence[m.Block], said: set[m.Text] | None = None) -> tuple[m.Block, ...]:
    """Set each table's equations under it, and keep only the first of a general note that several tables have."""
    said, settled = set() if said is None else said, list[m.Block]()
    for block in blocks:
        if isinstance(block, m.Answer):
            settled.append(replace(block, blocks=with_equations_set(block.blocks, said)))
        elif isinstance(block, m.Table):
            notes = [
                note
                for note in block.notes
                if not note.equation and not (note.is_general and note.text in said)
            ]
            said.update(note.text for note in notes if note.is_general)
            notes.sort(key=lambda note: (note.is_general, not note.mark))
            settled.append(replace(block, notes=tuple(notes)))
            settled += [note.equation for note in block.notes if note.equation]
        else:
            settled.append(block)
    return tuple(settled)
