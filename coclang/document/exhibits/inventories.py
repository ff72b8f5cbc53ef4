"""The schedules that are drawn from the whole filing: its judgments, and its inputs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field, replace
from math import inf

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Place, TableRef, cite, cite_table
from coclang.document.exhibits.formula_notes import FormulaNotes
from coclang.document.exhibits.shown_items import Request, figure_cell
from coclang.document.exhibits.table_parts import numbered_title
from coclang.document.settings import Settings
from coclang.graph import ids
from coclang.graph.model import FILING, Sort, closure
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.figures import Figure, is_figure, is_single
from coclang.reading.judgments import JudgmentMade, judgments_behind
from coclang.reading.screens import screens_of
from coclang.reading.typography import tidied
from coclang.wording.english import capitalized
from coclang.wording.text import Phrase, as_opening, listed, phrase, sentence, separated

_NOT_STATED = "Not stated"
_SHOWN_IN = m.Column("Shown in", "text")
_MOST_NAMED = 6  # rows left out, or columns of a table


def plan_inventory(request: Request, word: str) -> Inventory:
    context = request.context
    target = Settings(context, request.show.block, ("target",), f"`show {word}`").line_named("target")
    names = [target] if target else [name for name in context.graph.nodes if _is_this_filing_s(context, name)]
    return Inventory(context, request.panel(word.capitalize()), word, names)


def _is_this_filing_s(context: DocumentContext, name: str) -> bool:
    return not (ids.is_hidden(name) or context.reader.used_filing(name) or ids.lies_in(name, FILING))


@frozen
class Inventory:
    context: DocumentContext
    panel: TableRef
    word: str  # "judgments" or "inputs"
    names: Sequence[str]  # it lists what these rest on
    _label_counts: Counter[str] = field(default_factory=Counter)

    def write(self) -> tuple[m.Block, ...]:
        tables = [self._judgments()] if self.word == "judgments" else self._inputs()
        if not (tables := [table for table in tables if table.rows]):
            return (m.Paragraph(f"There are no {self.word}.", self.panel.anchor),)
        return (replace(tables[0], title=numbered_title(self.panel), anchor=self.panel.anchor), *tables[1:])

    def _judgments(self) -> m.Table:
        made = judgments_behind(self.context.reader, self.names)
        made.sort(key=lambda one: self._order(one.line, *one.copies))
        self._note_twins(one.line for one in made if one.kind == "selection")
        kinds = {
            "Selections": [self._selection(one) for one in made if one.kind == "selection"],
            "Weights": [self._weighting(one, one.blend) for one in made if one.blend],
            "Screens": [self._screen(one.line) for one in made if one.kind == "screen"],
        }
        rows = tuple(
            row
            for heading, found in kinds.items()
            if found
            for row in (m.Row((m.Cell(heading),), role="heading"), *found)
        )
        figures = (m.Column("Indicated"), m.Column("Selected"))
        return m.Table((m.Column("Judgment", "key"), *figures, m.Column("Reason", "text"), _SHOWN_IN), rows)

    def _order(self, line: Definition, *copies: str) -> tuple[float, int, float]:
        """Rank a line by where it is shown, or else its table. What is not shown comes last."""
        index = self.context.index
        home = next(filter(None, map(index.home, (line.name, *copies))), None)
        panel = home.panel if home else index.panel_of(line.node.table) if line.node.table else None
        if panel is None:
            return inf, 0, 0
        number = int(home.number) if home and home.number.isdecimal() else inf
        return list(index.sheets).index(panel.sheet.id), panel.ordinal, number

    def _note_twins(self, lines: Iterable[Definition]) -> None:
        self._label_counts.update(self.context.labels.running(line.name) for line in lines)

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
        what = phrase(self._label(line), ", with weights of ", listed(shares))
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

    def _inputs(self) -> list[m.Table]:
        """List the single figures, and then the columns of each table that share a source."""
        reader, nodes = self.context.reader, self.context.graph.nodes
        # What another filing's line rests on is that filing's to account for.
        used = closure(self.names, lambda name: () if reader.used_filing(name) else nodes[name].inputs)
        given = filter(self._is_input, reader.definitions(name for name in nodes if name in used))
        # An argument within a method of the filing's own is repeated in each call of that method.
        lines = sorted({(line.node.span, line.node.word): line for line in given}.values(), key=self._order)
        figures: list[Definition] = []
        columns: dict[tuple[str, str], list[Definition]] = {}
        for line in lines:
            if line.node.sort is Sort.COLUMN and line.node.table:
                columns.setdefault((line.node.table, self._source(line)), []).append(line)
            else:
                figures.append(line)
        self._note_twins(figures)
        source = m.Column("Source", "text")
        has_reasons = any(line.reason and not (line.source or line.filing) for line in figures)
        basis = m.Column("Source or reason", "text") if has_reasons else source
        return [
            m.Table(
                (m.Column("Input", "key"), m.Column("Value"), basis, _SHOWN_IN),
                tuple(map(self._input, figures)),
            ),
            m.Table(
                (m.Column("Table and columns", "key"), source, _SHOWN_IN),
                tuple(self._tables(columns)),
                "Tables of data",
            ),
        ]

    def _is_input(self, line: Definition) -> bool:
        context, node = self.context, line.node
        is_named = node.sort in (Sort.LINE, Sort.COLUMN) and not ids.is_hidden(line.name)
        if not (is_named or node.sort is Sort.PARAMETER) or context.reader.is_key(line.name):
            return False
        if line.filing:
            return True
        if line.is_in_library or context.reader.base_of(line.name):
            return False
        is_given = line.origin in (Origin.TYPED, Origin.FILE, Origin.OVERRIDDEN)
        return is_given and all(works.table != node.table for works in context.index.work_lists)

    def _input(self, line: Definition) -> m.Row:
        copies = (user.name for user in self._users(line) if line.filing and _takes_whole(user, line))
        place = self._place(*copies, line.name)
        return m.Row(
            (m.Cell(self._label(line)), self._figure(line), m.Cell(self._source(line)), m.Cell(place))
        )

    def _users(self, line: Definition) -> list[Definition]:
        return self.context.reader.definitions(self.context.graph.users.get(line.name, ()))

    def _tables(self, columns: dict[tuple[str, str], list[Definition]]) -> Iterator[m.Row]:
        labels = self.context.labels
        for (table, source), lines in columns.items():
            named = join([labels.running(line.name) for line in lines], most=_MOST_NAMED)
            place = self._table_place(table, lines)
            yield m.Row((m.Cell(f"{labels.of(table)}: {named}"), m.Cell(source), m.Cell(place)))

    def _source(self, line: Definition) -> str:
        other_filing = capitalized(self.context.labels.filing(line.name))
        return other_filing or tidied(line.source or line.reason) or _NOT_STATED

    def _label(self, line: Definition) -> str:
        """Return a label, after that of its schedule, table or line unless its place and its words are enough."""
        labels, host = self.context.labels, ids.owner_of(line.name)
        label = labels.of(line.name)
        if line.filing:
            return f"{label} ({labels.running(line.filing)} filing)"
        is_argument = line.node.sort is Sort.PARAMETER and host != line.name
        owner = labels.of(host) if is_argument else labels.owner(line.name)
        is_plain = (
            self.context.index.is_shown(line.name) and self._label_counts[labels.running(line.name)] < 2
        )
        if not owner or owner.casefold() == label.casefold() or (is_plain and not ids.is_hidden(line.name)):
            return label
        return f"{owner}: {labels.lowered(label)}"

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

    def _table_place(self, table: str, columns: Sequence[Definition] = ()) -> Phrase:
        """Cite a table, or else the exhibits whose lines each take one of these columns' figures."""
        index = self.context.index
        if shown := index.panel_of(table):
            return as_opening(cite_table(shown, self.panel.sheet))
        takers = (user for column in columns for user in self._users(column) if _takes_whole(user, column))
        homes = filter(None, (index.home(taker.name) for taker in takers))
        panels = index.one_to_a_sheet(home.panel for home in homes)
        places = listed([cite_table(panel, self.panel.sheet) for panel in panels])
        return phrase("Figures from it are in ", places) if panels else phrase("No table of its own")


def _takes_whole(user: Definition, line: Definition) -> bool:
    """Whether one line's figure is just another's, or one that is looked up in it."""
    match user.expanded:
        case e.Name(name) | e.Lookup(e.Name(name)):
            return name == line.name and not user.rounding and user.origin is not Origin.SELECTED
    return False
