"""The schedules that are drawn from the whole filing: its judgments, and its inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from coclang.base.words import join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Place, TableRef, cite, cite_table
from coclang.document.exhibits.formula_notes import FormulaNotes
from coclang.document.exhibits.shown_items import Request, figure_cell
from coclang.document.exhibits.table_parts import numbered_title
from coclang.document.settings import Settings
from coclang.graph import ids
from coclang.graph.model import FILING, Sort
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.figures import Figure, is_figure, is_single
from coclang.reading.judgments import JudgmentMade, judgments_behind
from coclang.reading.screens import screens_of
from coclang.reading.typography import tidied
from coclang.wording.text import Phrase, as_opening, listed, phrase, sentence, separated

_NOT_STATED = "Not stated"
_MOST_NAMED = 6  # rows left out, or columns of a table


def plan_inventory(request: Request, word: str) -> Inventory:
    context = request.context
    target = Settings(context, request.show.block, ("target",), f"`show {word}`").line_named("target")
    names = [target] if target else [name for name in context.graph.nodes if _is_this_filing_s(context, name)]
    return Inventory(context, request.panel(word.capitalize()), word, names)


def _is_this_filing_s(context: DocumentContext, name: str) -> bool:
    return not (ids.is_hidden(name) or context.reader.used_filing(name) or ids.lies_in(name, FILING))


@dataclass(frozen=True)
class Inventory:
    context: DocumentContext
    panel: TableRef
    word: str  # "judgments" or "inputs"
    names: Sequence[str]  # it lists what these rest on

    def write(self) -> tuple[m.Block, ...]:
        columns, rows = self._judgments() if self.word == "judgments" else self._inputs()
        if not rows:
            return (m.Paragraph(f"There are no {self.word}.", self.panel.anchor),)
        columns.append(m.Column("Shown in", "text"))
        return (m.Table(tuple(columns), tuple(rows), numbered_title(self.panel), anchor=self.panel.anchor),)

    def _judgments(self) -> tuple[list[m.Column], list[m.Row]]:
        made = judgments_behind(self.context.reader, self.names)
        kinds = {
            "Selections": [self._selection(one) for one in made if one.kind == "selection"],
            "Weights": [self._weighting(one, one.blend) for one in made if one.blend],
            "Screens": [self._screen(one.line) for one in made if one.kind == "screen"],
        }
        rows = [
            row
            for heading, found in kinds.items()
            if found
            for row in (m.Row((m.Cell(heading),), role="heading"), *found)
        ]
        figures = (m.Column("Indicated"), m.Column("Selected"))
        return [m.Column("Judgment", "key"), *figures, m.Column("Reason", "text")], rows

    def _selection(self, judgment: JudgmentMade) -> m.Row:
        line, indicated = judgment.line, m.Cell()
        if line.indication:
            indicated = self._figure(line.indication, self.context.indication_format(line.name))
        return self._row(
            self._label(line), indicated, self._figure(line), line, self._place(*judgment.copies)
        )

    def _weighting(self, judgment: JudgmentMade, blend: e.Blend) -> m.Row:
        line = judgment.line
        shares = [
            phrase(self._part(weight, line), " on ", self._operand(estimate, line))
            for estimate, weight in blend.entries
        ]
        result = self._figure(line) if isinstance(line.stated, e.Blend) else m.Cell()
        what = phrase(self._label(line), ": ", listed(shares))
        return self._row(what, m.Cell(), result, line, self._place(*judgment.copies))

    def _screen(self, line: Definition) -> m.Row:
        context, sample = self.context, self.context.graph.groups[line.node.table or ""]
        screen = next((one for one in screens_of(context.reader, sample) if one.line is line), None)
        what = phrase(context.labels.of(sample.name))
        if screen and screen.condition:
            what = phrase(what, ": requires ", self._formula(screen.condition, line))
        if screen and screen.left_out:
            mark = "; " if screen.condition else ": "
            what = phrase(what, mark, "leaves out ", join(screen.left_out, most=_MOST_NAMED))
        return self._row(what, m.Cell(), m.Cell(), line, self._table_place(sample.name))

    def _row(
        self, what: m.Text, indicated: m.Cell, selected: m.Cell, line: Definition, place: Phrase
    ) -> m.Row:
        source = sentence("source: ", tidied(line.node.source)) if line.node.source else ()
        reason = separated((sentence(tidied(line.reason)), source), " ") or _NOT_STATED
        return m.Row((m.Cell(what), indicated, selected, m.Cell(reason), m.Cell(place)))

    def _inputs(self) -> tuple[list[m.Column], list[m.Row]]:
        reader, rows = self.context.reader, list[m.Row]()
        lines = list(filter(self._is_input, reader.definitions(self.context.graph.upstream(self.names))))
        lines.sort(key=lambda line: (line.node.span.source.name, line.node.span.start, line.name))
        columns: dict[tuple[str, str], list[Definition]] = {}
        for line in lines:
            if line.node.sort is Sort.COLUMN and line.node.table:
                columns.setdefault((line.node.table, line.source), []).append(line)
            else:
                cells = (m.Cell(self._label(line)), self._figure(line), m.Cell(_source(line)))
                rows.append(m.Row((*cells, m.Cell(self._place(line.name)))))
        rows += self._tables(columns)
        return [m.Column("Input", "key"), m.Column("Value"), m.Column("Source", "text")], rows

    def _is_input(self, line: Definition) -> bool:
        is_named = line.node.sort in (Sort.LINE, Sort.COLUMN) and not ids.is_hidden(line.name)
        if not is_named or line.is_in_library or self.context.reader.base_of(line.name):
            return False
        is_given = line.origin in (Origin.TYPED, Origin.FILE, Origin.OVERRIDDEN)
        return is_given and not self.context.reader.is_key(line.name)

    def _tables(self, columns: dict[tuple[str, str], list[Definition]]) -> Iterator[m.Row]:
        """Yield a row for the columns of each table that share a source."""
        labels = self.context.labels
        if columns:
            yield m.Row((m.Cell("Tables"),), role="heading")
        for (table, _), lines in columns.items():
            named = join([labels.running(line.name) for line in lines], most=_MOST_NAMED)
            cells = (m.Cell(f"{labels.of(table)}: {named}"), m.Cell(), m.Cell(_source(lines[0])))
            yield m.Row((*cells, m.Cell(self._table_place(table))))

    def _label(self, line: Definition) -> str:
        labels = self.context.labels
        owner, label = labels.owner(line.name), labels.of(line.name)
        if line.filing:
            return f"{label} ({labels.running(line.filing)} filing)"
        return (
            f"{owner}: {labels.lowered(label)}" if owner and owner.casefold() != label.casefold() else label
        )

    def _figure(self, line: Definition, pattern: str | None = None) -> m.Cell:
        value, link = line.value, self.context.index.anchor(line.name)
        if value and is_single(value):
            return figure_cell(value.item, pattern or value.display, line.name, link=link)
        return m.Cell((line.figure(pattern),) if value and is_figure(value) else "By row", link)

    def _part(self, expr: e.Expr, line: Definition) -> Phrase:
        """Print the value of a part of a formula or, where it differs by row, the part itself."""
        value = self.context.reader.value_of(expr, line.name)
        return (Figure.of(value),) if value and is_single(value) else self._operand(expr, line)

    def _operand(self, expr: e.Expr, line: Definition) -> Phrase:
        if isinstance(expr, e.Name) and not ids.is_withheld_number(expr.name):
            return phrase(self.context.labels.running(expr.name))
        value = self.context.reader.value_of(expr, line.name) if e.is_typed(expr) else None
        return (Figure.of(value),) if value and is_single(value) else self._formula(expr, line)

    def _formula(self, expr: e.Expr, line: Definition) -> Phrase:
        nowhere = Place(self.panel, "line", "", "", "")
        return FormulaNotes(self.context, self.panel, "line").of_formula(expr, line, nowhere).formula

    def _place(self, *names: str) -> Phrase:
        home = next(filter(None, map(self.context.index.home, names)), None)
        return as_opening(cite(home, self.panel.sheet) if home else "No line of its own")

    def _table_place(self, table: str) -> Phrase:
        shown = self.context.index.panel_of(table)
        return as_opening(cite_table(shown, self.panel.sheet) if shown else "No table of its own")


def _source(line: Definition) -> str:
    return tidied(line.source or line.reason) or _NOT_STATED
