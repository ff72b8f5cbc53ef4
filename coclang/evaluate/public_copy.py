"""A filing's graph with its secrets taken out. Both versions of its documents are composed from this.

Every confidential node has a missing value in place of its own, and every released one has its value stored. So
nothing that is calculated, worded or laid out from the copy can depend on a secret.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from math import ceil

import numpy as np

from coclang.base.diagnostics import refuse
from coclang.base.formats import number_format
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.source import Source, Span
from coclang.evaluate.compilation import Compilation
from coclang.evaluate.evaluation import Evaluation
from coclang.graph import ids
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref
from coclang.graph.model import Group, Node, Role, Sort
from coclang.graph.quoted_figures import requoted_graph
from coclang.graph.secrets import Secrets, marked_statements
from coclang.kernel import FUNCTIONS
from coclang.kernel.operators import step_format
from coclang.kernel.rows import Rows
from coclang.kernel.values import MISSING, Value
from coclang.syntax import tree
from coclang.syntax.quoting import Quote

# No one would choose this format, so a figure that has it was given none by its page.
NO_FORMAT = number_format(Kind.PLAIN, 14)
_LETTERS_FOR_A_FIGURE = 16
_LINES_AT_A_TIME = 3  # the length of an answer is rounded up to so many, so as to tell less of it
_DIGITS = 13  # of a released figure; later ones would only tell in what order its secrets were added
_STAND_IN, _UNNAMED = "[confidential]", "Confidential figure"


class Room(Enum):
    """The sizes of a box, each with the most letters that it is meant for."""

    FIGURE, PHRASE, LINE = 12, 40, 66

    @property
    def letters(self) -> int:
        return int(self.value)


@frozen
class Words:
    """A confidential passage, or one figure of a passage. A public page gives away only the room that it takes."""

    prose: tree.Prose
    figure: tree.Figure | None
    room: Room
    lines: int = 1


@dataclass
class PublicCopy:
    original: Compilation  # which has secrets, and no errors
    # What the confidential version needs to put each secret back:
    numbers: dict[str, Value] = field(default_factory=dict)  # those typed in confidential formulas
    words: dict[str, Words] = field(default_factory=dict)
    places: dict[Rows, list[int]] = field(
        default_factory=dict
    )  # the real rows behind those of a hidden table
    _rows: dict[str, Rows] = field(default_factory=dict)  # of each hidden table
    _added: list[Node] = field(default_factory=list)
    _figures: dict[Span, str] = field(default_factory=dict)

    @property
    def secrets(self) -> Secrets:
        return self.original.secrets

    @cached_property
    def compilation(self) -> Compilation:
        graph, secret = self.original.graph, self.secrets.nodes
        stored = {*secret, *self.secrets.released}
        stored.update(
            name for loop in graph.recurrences.values() if loop.members & stored for name in loop.columns
        )
        nodes = [self._stored(node) if node.name in stored else node for node in graph.nodes.values()]
        documents, answers = self._documents()
        nodes += self._added
        copy = replace(
            graph,
            nodes={node.name: node for node in nodes},
            recurrences={name: loop for name, loop in graph.recurrences.items() if name not in stored},
            checks=tuple(name for name in graph.checks if name not in secret),
            ties=tuple(
                tie for tie in graph.ties if secret.isdisjoint((tie.subject, tie.published, tie.within or ""))
            ),
            documents=tuple(documents),
            answers=answers,
            figures={**graph.figures, **self._figures},
            settings=tuple(self._setting(setting) for setting in graph.settings),
            diagnostics=(),
            confidential={},
            public={},
            every_document=(),
            withheld=secret | {node.name for node in self._added},
        )
        copy = requoted_graph(copy, self._quote)
        return replace(self.original, graph=copy, evaluation=Evaluation(copy))

    # Figures

    def _stored(self, node: Node) -> Node:
        is_secret = node.name in self.secrets.nodes
        real = self.original.evaluation.unscreened(node.name) or MISSING
        value = self._blank(node, real) if is_secret else self._released(node, real)
        if value.rows in self._released_rows:
            value = replace(value, rows=self._released_rows[value.rows])
        formula = Literal(node.span, value) if value.rows is None else Data(node.span, value)
        # The label of a selection in a cell has its row's key.
        column = self.original.graph.nodes.get(ids.owner_of(node.name))
        is_unlabeled = column is not None and column is not node and column.table in self._hidden
        return replace(
            node,
            label=_UNNAMED if is_unlabeled else node.label,
            formula=formula,
            stated=self._scrubbed(node),
            needs=tuple(sorted(node.inputs)),
            format=None if is_secret else node.format,
            marker=None,
            bounds=(),
            expected_bounds=0,
            texts=(),
        )

    @cached_property
    def _released_rows(self) -> dict[Rows | None, Rows]:
        """The rows of each released table, without those that they were chosen from. Its columns all share them."""
        graph, evaluation = self.original.graph, self.original.evaluation
        names = (name for name in self.secrets.released if graph.nodes[name].sort is Sort.ROWS)
        found = (value.rows for value in map(evaluation.get, names) if value)
        return {rows: replace(rows, taken_from=None) for rows in found if rows and rows.taken_from}

    def _blank(self, node: Node, real: Value) -> Value:
        """Return a missing value of the same kind, on whatever rows are public."""
        table = self._table_of(node, real)
        rows, present = None, None
        if table and table.stages[0] in self.secrets.nodes:
            rows = self._hidden_rows(table)
        elif table and (stage := self.original.evaluation.get(node.home or table.stages[-1])):
            rows, present = stage.rows, stage.present
        elif isinstance(node.formula, Apply) and node.formula.function == "coefficients":
            rows = real.rows  # which name its terms
        elif self._has_public_groups(node.formula):
            rows, present = real.rows, real.present
        cells = np.full((1, len(rows) if rows else 1), np.nan)
        if rows and node.sort in (Sort.ROWS, Sort.SCREEN):
            return Value(rows.parts[0][0][np.newaxis], rows=rows)
        return Value(cells, real.kind, rows, present, format=NO_FORMAT)

    def _has_public_groups(self, formula: Formula) -> bool:
        """Whether it sums up whole columns by group, where no secret decides the rows or their groups."""
        # Each of these has a row for every group, whatever the figures in it.
        if not (
            isinstance(formula, Apply) and FUNCTIONS[formula.function].reduces and "by" in formula.options
        ):
            return False
        nodes = self.original.graph.nodes
        return self.secrets.nodes.isdisjoint(formula.options["by"].inputs) and all(
            isinstance(part, Ref) and (table := nodes[part.name].table) and table not in self._hidden
            for part in formula.parts()
            if not isinstance(part, Literal)
        )

    def _table_of(self, node: Node, real: Value) -> Group | None:
        if real.rows and node.table:
            return self.original.graph.groups[node.table]
        return self.original.evaluation.table_with(real.rows, [node.name]) if real.rows else None

    def _hidden_rows(self, table: Group) -> Rows:
        """Return numbered rows for a table: as many as it chose from, so as not to tell how many it kept."""
        if table.name not in self._rows:
            first, last = (
                self.original.evaluation.value(name) for name in (table.stages[0], table.stages[-1])
            )
            assert first.rows
            count = len(first.rows.taken_from[0] if first.rows.taken_from else first.rows)
            parts = ((np.arange(1.0, max(count, len(first.rows)) + 1), Kind.PLAIN),) * len(table.keys)
            self._rows[table.name] = rows = Rows(table.name, parts, words=table.keys)
            self.places[rows] = last.positions
        return self._rows[table.name]

    def _released(self, node: Node, real: Value) -> Value:
        table = self._table_of(node, real)
        if real.columns or (table and table.stages[0] in self.secrets.nodes):
            hint = "release a single figure, or release the rows of the table that it comes from"
            raise refuse(
                f"`{node.name}` cannot be released, since its rows are confidential", node.span, hint
            )
        cells = real.visible
        if real.kind.is_number:
            cells = np.array([[float(f"{cell:.{_DIGITS}g}") for cell in cells[0].tolist()]])
        # A format that was not stated may have come from the digits of a secret.
        pattern = node.format or (step_format(node.round_to.value, real.kind) if node.round_to else None)
        is_own = not self.secrets.nodes & node.inputs
        return Value(cells, real.kind, real.rows, real.present, format=real.format if is_own else pattern)

    def _scrubbed(self, node: Node) -> Formula:
        """Return a formula for readers, with each confidential number in it made a node of its own."""
        if node.sort is Sort.ROWS:
            return Invalid(node.span)
        graph, inputs = self.original.graph, node.formula.inputs
        is_marked = node.name in self.secrets.marked and not node.calls
        has_hidden_keys = any(graph.nodes[name].table in self._hidden for name in inputs)

        def scrubbed(formula: Formula) -> Formula:
            if isinstance(formula, Data) and self.secrets.is_secret_data(formula):
                return Data(formula.span, MISSING, formula.file)
            if not isinstance(formula, Literal) or formula.span.source.is_library:
                return formula.rebuilt(scrubbed)
            if not (is_marked or (has_hidden_keys and not formula.value.kind.is_number)):
                return formula
            name = self._add(node.name, ids.WITHHELD_NUMBER, formula.span, formula.value.kind)
            self.numbers[name] = formula.value
            return Ref(formula.span, name)

        if isinstance(node.formula, Apply) and node.formula.function == "cells" and is_marked:
            return Data(node.span, MISSING)
        is_named = not ids.is_hidden(node.name) or node.name in self._indications
        is_typed = is_named and inputs <= {*graph.groups[node.table or ""].stages}
        if is_marked and is_typed and not any(isinstance(part, Data) for part in node.formula.walk()):
            return Literal(node.span, MISSING)
        return scrubbed(node.formula)

    @cached_property
    def _indications(self) -> set[str | None]:
        return {node.indicated for node in self.original.graph.nodes.values()}

    @cached_property
    def _hidden(self) -> set[str]:
        return {table.name for table in self.secrets.hidden_tables}

    def _add(self, host: str, tag: str, span: Span, kind: Kind) -> str:
        name = ids.hidden_name(host, tag, len(self._added) + 1)
        blank = Literal(span, replace(MISSING, kind=kind, format=NO_FORMAT))
        self._added.append(Node(name, Sort.LINE, blank, span, Role.DATA, _UNNAMED, is_overridden=True))
        return name

    # Words

    def _quote(self, quote: Quote) -> Quote:
        """Take a secret out of a label, a title, a source or a reason."""
        return replace(quote, printed=_STAND_IN) if self.secrets.is_told_by(quote) else quote

    def _setting(self, setting: str) -> str:
        name = setting.partition("=")[0].strip()
        found = self.original.graph.find(name.removeprefix("top."))
        return f"{name}={_STAND_IN}" if found and found.name in self.secrets.nodes else setting

    def _documents(self) -> tuple[list[tree.Document], tuple[tree.Answer | tree.Remove, ...]]:
        graph = self.original.graph
        covered = {item.span for _, items in marked_statements(graph) for item in items}

        def scrubbed(item: tree.Statement, is_covered: bool = False) -> tree.Statement:
            is_covered |= item.span in covered
            match item:
                case tree.Passage(kind="a" | "text" | "note" | "q") | tree.Answer() if is_covered:
                    return replace(item, prose=self._blank_prose(item.prose))
                case tree.Passage() | tree.Answer():
                    parts = tuple(self._part(part, item.prose) for part in item.prose.parts)
                    return replace(item, prose=replace(item.prose, parts=parts))
                case tree.Show() | tree.Chart():
                    return replace(item, block=tuple(scrubbed(inner, is_covered) for inner in item.block))
                case tree.Attach() if is_covered:
                    return replace(item, confidential=item.confidential or "With its exhibit")
            return item

        documents = [replace(one, block=tuple(map(scrubbed, one.block))) for one in graph.documents]
        answers = (scrubbed(answer) for answer in graph.answers)
        return documents, tuple(answer for answer in answers if isinstance(answer, tree.Answer | tree.Remove))

    def _blank_prose(self, prose: tree.Prose) -> tree.Prose:
        letters = sum(
            len(" ".join(part.value.split())) if isinstance(part, tree.Text) else _LETTERS_FOR_A_FIGURE
            for part in prose.parts
        )
        return replace(prose, parts=(self._stand_in(Words(prose, None, Room.LINE, _lines_for(letters))),))

    def _part(self, part: tree.Text | tree.Figure, prose: tree.Prose) -> tree.Text | tree.Figure:
        node = self.original.graph.nodes.get(self.original.graph.figures.get(part.span, ""))
        if isinstance(part, tree.Text) or node is None or node.name not in self.secrets.nodes:
            return part
        blank = self._blank(node, self.original.evaluation.get(node.name) or MISSING)
        typed = node.formula.value.item if isinstance(node.formula, Literal) else None
        letters = len(typed) if isinstance(typed, str) else 0
        if blank.rows and (part.format or "").lower().startswith("list"):
            letters = _LETTERS_FOR_A_FIGURE * len(blank.positions)
        if letters > Room.PHRASE.letters:
            return self._stand_in(Words(prose, part, Room.LINE, _lines_for(letters)))
        is_short = part.format == "box" or (blank.kind.is_number and not (part.format or "")[:1].isalpha())
        return self._stand_in(Words(prose, part, Room.FIGURE if is_short else Room.PHRASE))

    def _stand_in(self, words: Words) -> tree.Figure:
        # It has a source of its own, since a comparison quotes the text of a figure.
        span = Span(Source("confidential words", _STAND_IN), 0, len(_STAND_IN))
        name = self._figures[span] = self._add("", "confidential@words", span, Kind.TEXT)
        self.words[name] = words
        return tree.Figure(span, tree.Constant(span, None), None)


def _lines_for(letters: int) -> int:
    return _LINES_AT_A_TIME * max(ceil(letters / (_LINES_AT_A_TIME * Room.LINE.letters)), 1)
