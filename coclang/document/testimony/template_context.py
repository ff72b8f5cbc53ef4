"""What the templates of `describe` are given: plain data, with each piece of text held as a token."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from coclang.document import model as m
from coclang.document.cross_references import PartRef, Place, TableRef, cite, cite_table
from coclang.document.markdown import Markdown
from coclang.document.passages import Facts, declarations_of, method_facts
from coclang.document.testimony.line_speech import LineSpeech, and_figure, named_owner
from coclang.document.testimony.naming import called, sample_called
from coclang.document.testimony.siblings import differences
from coclang.document.testimony.what_to_describe import blend_in, column_reduced, is_given
from coclang.evaluate.indications import like_selection
from coclang.graph.ids import is_hidden
from coclang.graph.model import Group, Invocation, Node, Sort
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Origin
from coclang.reading import expressions as e
from coclang.reading.definitions import source_along
from coclang.reading.figures import is_figure, is_single
from coclang.reading.judgments import JudgmentMade
from coclang.reading.screens import screens_of
from coclang.reading.typography import tidied
from coclang.wording.builtins import WORDS
from coclang.wording.counts import counts_in
from coclang.wording.english import small_in_words, verb
from coclang.wording.equations import equation_of, method_equation
from coclang.wording.labels import Count
from coclang.wording.notes import NoteWriter, step_in_words
from coclang.wording.pieces import Piece
from coclang.wording.remarks import few_cells
from coclang.wording.speech import Speaker
from coclang.wording.text import Phrase, linked, listed, phrase, sentence

_MOST_DIFFERENCES = 3
_MOST_NAMES = 12  # that anyone would read out


@dataclass
class TemplateContext(LineSpeech):
    markdown: Markdown = field(default_factory=Markdown)
    quoted: set[str] = field(default_factory=set)  # the arguments whose figures a passage has given
    precedent: str = ""  # the earlier line for which its method was explained
    precedent_call: Invocation | None = None
    _arguments: dict[str, str] = field(default_factory=dict)  # the node behind each token of `given`

    def hold(self, text: m.Text | m.Equation | None) -> str:
        return self.markdown.hold(text) if text else ""

    def arithmetic(self, line: Definition) -> str:
        """Say a line's formula with its figures."""
        if (
            isinstance(line.expanded, e.Name)
            and line.figure().text == line.reader.definition(line.expanded.name).figure().text
        ):
            return self.hold(self._spoken(line))  # the figure has just been given
        is_blend_told = blend_in(line.stated) is not None
        return self.hold(
            Speaker(self.context.labels, line, self.label, self.with_figure, is_blend_told).spoken()
        )

    def line(self, line: Definition, role: str = "") -> Facts:
        """Return the facts of one line. `role` is what a method calls it."""
        context, label, index = self.context, self.label(line.name), self.context.index
        chain, home = self._lineage(line), index.home(line.name)
        last, source = chain[-1], source_along(chain)
        because = next((link.reason for link in chain if link.reason), "")
        if column := column_reduced(last):
            source, home = source or source_along(self._lineage(column)), home or index.home(column.name)
        in_signs = () if is_given(last) else self._written(last)
        said = () if is_given(last) or self._says_nothing_new(last) else in_signs or self._spoken(last)
        # The argument of a call has no name of its own, but only what the method calls it.
        is_argument = bool(said) and last.node.sort is Sort.PARAMETER and not isinstance(last.stated, e.Name)
        return {
            "label": self.hold(label),
            "verb": verb(label),
            "role": "" if _is_alike(role, label) else self.hold(role),
            "is_in_signs": bool(in_signs),
            "is_result": "result" in label.split(),
            "is_argument": is_argument,
            "is_namesake": is_argument and label in map(self.label, e.names_in(last.expanded)),
            "value": self.hold(context.figure(line.name)),
            "place": self.hold(cite(home, self.sheet)) if home else "",
            "has_note": bool(home and home.panel.has_formulas and home.panel.sheet.is_exhibit),
            "cells": self.hold(few_cells(context.labels, line)),
            "is_shown": index.home(line.name) is not None,  # else `place` is that of its column
            "source": self.hold(tidied(source)),
            # The reasons and judgments of another filing are another witness's.
            "because": "" if last.filing else self.hold(sentence(tidied(because))),
            "reason": self._reason(because),
            "step": step_in_words(line.rounding) if line.rounding else "",
            "is_column": bool(line.value and not is_figure(line.value)),
            "is_judgment": last.origin is Origin.SELECTED and not last.filing,
            "chooser": "another witness" if index.is_another_witness_s(last.name, self.sheet) else "I",
            "filing": self.hold(context.labels.filing(last.name)),
            "spoken": self.hold(said),
            "has_more": bool(said or source or because or not _is_alike(role, label)),
            "is_repeat": isinstance(last.expanded, e.Name) and not last.rounding,
            "indication": self._indication(last),
        }

    def _lineage(self, line: Definition) -> list[Definition]:
        return self.context.index.lineage(line, self.context.index.anchor(line.name))

    def _reason(self, because: str) -> str:
        """Word a reason to follow a colon, where it reads as well if it is no whole sentence."""
        text = self.context.labels.continued(because)
        return self.hold(text if not text or text.rstrip("”’").endswith((".", "?", "!")) else f"{text}.")

    def _indication(self, selection: Definition) -> Facts | None:
        if (indication := selection.indication) is None:
            return None
        named, value = indication.expanded, indication.value
        figure = Figure.of(like_selection(value, selection.value), indication.name) if value else None
        is_line = isinstance(named, e.Name) and self.context.figure(named.name)
        return {
            "line": self.hold(self.with_figure(named.name)) if is_line and isinstance(named, e.Name) else "",
            "value": self.hold(linked((figure,), self.context.index.anchor(indication.name)))
            if figure
            else "",
            "is_followed": bool(
                figure
                and figure.text == selection.figure().text
                and value
                and is_single(value)
                and value.item is not None
            ),
            "spoken": "" if indication.is_input else self.hold(self._spoken(indication)),
        }

    def columns(self, roles: Mapping[Definition, str], worked: Definition) -> list[Facts]:
        """Gather columns of data by where they come from and where they are shown."""
        alike: dict[tuple[str, TableRef | None, bool, Phrase], list[str]] = {}
        firsts: dict[PartRef, TableRef] = {}
        for column, role in roles.items():
            home, source = self._home_of_data(column), tidied(source_along(self._lineage(column)))
            # Any table of another exhibit is cited by that exhibit alone.
            panel = home.panel if home else None
            if panel and panel.sheet.is_exhibit and panel.sheet is not self.sheet:
                panel = firsts.setdefault(panel.sheet, panel)
            key = (
                source,
                panel,
                _covers(column.value, worked.value),
                () if home else self._contents(column),
            )
            alike.setdefault(key, []).append(self.column_called(column, role))
        return [
            {
                "labels": self.hold(listed(labels)),
                "source": self.hold(source),
                "place": self._cited(table),
                "is_by_row": is_by_row,
                "exhibit": table.sheet.id
                if table and table.sheet.is_exhibit and table.sheet is not self.sheet
                else "",
                "contents": self.hold(contents),
            }
            for (source, table, is_by_row, contents), labels in alike.items()
        ]

    def _contents(self, column: Definition) -> Phrase:
        """Say what a column that no exhibit shows holds: its few figures, or else how many and their range."""
        labels, value = self.context.labels, column.value
        if value is None or not value.kind.is_number or column.name in self.context.graph.withheld:
            return ()
        if cells := few_cells(labels, column):
            return phrase(": ", cells)
        numbers = [item for item in value.items() if isinstance(item, float)]
        if not numbers:
            return ()
        low, high = (Figure.of_item(end(numbers), value.display, column.name) for end in (min, max))
        extent = (
            phrase("are all ", low)
            if min(numbers) == max(numbers)
            else phrase("run from ", low, " to ", high)
        )
        return phrase(f", whose {small_in_words(len(numbers))} figures ", extent)

    def column_called(self, column: Definition, role: str) -> str:
        """Name a column. One with no label goes by its role, which is what the method calls it."""
        label = role if role and not column.node.label else self.label(column.name)
        if label == "values":  # which would not say what column is meant
            return f"the values of “{self.context.labels.of(column.name)}”"
        return f"the {label}"

    def with_place(self, line: Definition, what: Phrase) -> Phrase:
        """Follow the name of a column, which has no figure to be known by, with the place that shows it."""
        home = None if self.context.figure(line.name) else self._home_of_data(line)
        return phrase(what, " (", cite(home, self.sheet), ")") if home else what

    def _home_of_data(self, column: Definition) -> Place | None:
        """Return the place of a column, or else of a method's column that copies it key for key."""
        reader, index = self.context.reader, self.context.index
        if home := index.home(column.name):
            return home
        for copy in reader.definitions(
            sorted(filter(index.is_shown, reader.graph.downstream([column.name])))
        ):
            match copy.expanded if copy.enclosing_call and not copy.rounding else None:
                case e.Lookup(e.Name(name), (e.Name(key),)) if self.context.is_only_key(key, copy.node.table):
                    if column in reader.definition(name).chain:
                        return index.home(copy.name)
        return None

    def tables(self, call: Invocation) -> list[Facts]:
        """Return the tables that a call is given whole, in the form of `columns`."""
        context, found = self.context, list[Facts]()
        for parameter in call.method.parameters:
            table = context.graph.groups.get(call.parameters.get(parameter.name.word, ""))
            if table and table.is_table and not is_hidden(table.name):
                label = context.labels.lowered(
                    table.label or parameter.label or context.labels.of(table.name)
                )
                found.append(
                    {
                        "labels": self.hold(f"the {label}"),
                        "source": self.hold(tidied(table.source or "").rstrip(".")),
                        "place": self._cited(context.index.panel_of(table.name)),
                        "is_by_row": False,
                        "exhibit": "",
                        "contents": "",
                    }
                )
        return found

    def _cited(self, panel: TableRef | None) -> str:
        return self.hold(cite_table(panel, self.sheet)) if panel else ""

    def equation(self, node: Node, cites_inputs: bool = False) -> m.Equation:
        """Set a line's own formula or, if that is only a call, the method's, with the symbols of its passage."""
        labels, line = self.context.labels, self.context.reader.definition(node.name)
        if isinstance(line.stated, e.MethodCall):
            call = line.stated.invocation
            letters = declarations_of(self.context, call).letters or {
                "meaning": f"the {self.label(line.name)}"
            }
            if found := method_equation(labels, call, letters):
                return found
        return (
            equation_of(labels, line.name, self._details) if cites_inputs else equation_of(labels, line.name)
        )

    def _details(self, name: str) -> Phrase:
        figure, home = self.context.figure(name), self.context.index.home(name)
        return phrase(
            phrase(", ", figure) if figure else (), phrase(" (", cite(home, self.sheet), ")") if home else ()
        )

    def note_quoted(self, said: str) -> None:
        self.quoted.update(name for token, name in self._arguments.items() if token in said)

    def weights(self, line: Definition, blend: e.Blend | None = None) -> list[Facts]:
        blend = blend or blend_in(line.expanded)
        return [self._weight(line, estimate, weight) for estimate, weight in blend.entries] if blend else []

    def _weight(self, line: Definition, estimate: e.Expr, weight: e.Expr) -> Facts:
        value, share = (self.context.reader.value_of(side, line.name) for side in (estimate, weight))
        writer = NoteWriter(self.context.labels, lambda name: Piece(self._named(name)))
        if isinstance(estimate, e.Name):
            what = self.with_figure(estimate.name)
        else:
            said = (self._spoken(line, estimate) or writer.write(estimate)) if estimate.formula.inputs else ()
            what = and_figure(
                said or ("a figure",), phrase(Figure.of(value)) if value else (), is_name=not said
            )
        is_formatted = isinstance(weight, e.Constant) or (share and "%" in (share.display or ""))
        figure = share and Figure.of(share, pattern=None if is_formatted else "0.0%")
        return {
            "what": self.hold(what),
            "weight": self.hold((figure,) if figure else writer.write(weight)),
            "share": share.item if share and is_single(share) else None,
        }

    def average(self, line: Definition, column: Definition) -> Facts:
        """Return how a line sums up a column."""
        average = line.stated
        assert isinstance(average, e.Aggregate)
        count = counts_in(self.context.labels, line).get(average.formula)
        trim = average.trim and self.context.reader.value_of(average.trim, line.name)
        return {
            "function": WORDS[average.function].pattern,
            "spoken": self.hold(
                self._spoken(line)
                or phrase(
                    "the ",
                    NoteWriter(self.context.labels, self._term, counts_in(self.context.labels, line)).write(
                        average
                    ),
                )
            ),
            "is_sum": average.function == "sum",
            "count": self.hold(count.aloud) if count else "",
            "is_weighted": average.weights is not None,
            "weights": self.hold(self.label(average.weights.name))
            if isinstance(average.weights, e.Name)
            else "",
            "trim": small_in_words(int(trim.item))
            if trim and isinstance(trim.item, float) and trim.item
            else "",
            **self.spread(column),
        }

    def spread(self, column: Definition) -> Facts:
        """Return a column's lowest and highest figures, and where it is shown."""
        value, home = column.value, self.context.index.home(column.name)
        numbers = [item for item in value.items() if isinstance(item, float)] if value and value.rows else []
        pattern = value.display if value else None
        low, high = (
            self.hold((Figure.of_item(end(numbers), pattern, column.name),)) if len(numbers) > 1 else ""
            for end in (min, max)
        )
        high = low if len(set(numbers)) < 2 else high
        return {"low": low, "high": high, "table": self._cited(home.panel if home else None)}

    def table(self, table: Group) -> Facts:
        context = self.context
        noun, panel = context.labels.noun(table.name), context.index.panel_of(table.name)
        first, last = (
            len(context.reader.value(stage).positions) for stage in (table.stages[0], table.stages[-1])
        )
        screens = [
            {
                "is_requirement": screen.condition is not None,
                "because": self.hold(sentence(tidied(screen.line.reason))),
                "reason": self._reason(screen.line.reason),
                "condition": self.hold(NoteWriter(context.labels, self._term).write(screen.condition))
                if screen.condition
                else "",
                "count": small_in_words(len(screen.left_out)) if screen.left_out else "",
                "names": self.hold(listed(screen.left_out)) if len(screen.left_out) <= _MOST_NAMES else "",
            }
            for screen in screens_of(context.reader, table)
        ]
        return {
            "title": self.hold(context.labels.of(table.name)),
            "sample": self.hold(
                sample_called(context.labels.running(table.name), context.labels.of(table.name))
            ),
            "noun": self.hold(noun),
            "source": self.hold(tidied(table.source or "")),
            "because": self.hold(sentence(tidied(table.because or ""))),
            "place": self._cited(panel),
            "started_with": self.hold(Count(first, noun).aloud),
            "ended_with": small_in_words(last) if small_in_words(first).isalpha() else f"{last:,}",
            "remaining": last,
            "is_whole": first == last,
            "screens": screens,
        }

    def judgment(self, made: JudgmentMade) -> Facts:
        """Return the facts of a selection or a weighting."""
        is_argument = made.kind == "selection" and made.line.node.sort is Sort.PARAMETER
        line = (
            made.line if is_argument or made.key else self.context.reader.definition(named_owner(made.line))
        )
        return {"kind": made.kind, "line": self.line(line), "weights": self.weights(made.line, made.blend)}

    def sibling(self, first: Definition, other: Definition) -> Facts:
        """Return the facts of a line, with the operands in which it differs from the first of its family."""
        found = differences(first, other)
        self.tell_apart(
            self.context.reader.definitions(
                operand.name
                for one in found
                for operand in (one.first, one.other)
                if isinstance(operand, e.Name)
            )
        )
        said = [
            phrase(self._operand(one.other), f" for the {called(self.context, one.parameter)}")
            if one.parameter and isinstance(one.other, e.Constant)
            else phrase(self._operand(one.other), " in place of ", self._operand(one.first))
            for one in found
        ]
        is_told = len(found) <= _MOST_DIFFERENCES or not self.context.index.is_shown(other.name)
        return self.line(other) | {"differences": self.hold(listed(said)) if is_told else ""}

    def method(self, call: Invocation, subject: str) -> Facts:
        facts = method_facts(self.context, call, self.label(subject), self.hold)
        given = facts["given"]
        assert isinstance(given, dict)
        self._arguments |= {token: call.parameters[word] for word, token in given.items() if token}
        return facts


def _covers(column: Value | None, result: Value | None) -> bool:
    """Whether a column has a figure for the rows of a result, rather than rows of another kind."""
    if not (column and column.rows and result and result.rows):
        return False
    return set(result.rows.labels) <= set(column.rows.labels)


def _is_alike(role: str, label: str) -> bool:
    shared = set(role.split()) & set(label.split())
    return 2 * len(shared) >= len(role.split()) or label in role
