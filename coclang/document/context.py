"""All that composing a document has to hand, and the faults found so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.source import Span
from coclang.base.words import did_you_mean
from coclang.document.cross_references import CrossReferences
from coclang.document.templates import Templates
from coclang.evaluate import Compilation
from coclang.evaluate.indications import like_selection
from coclang.graph.formulas import Formula
from coclang.graph.model import Group, Node
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.wording.figures import as_figure, is_single
from coclang.wording.labels import Labels
from coclang.wording.reading import is_key, names_rows
from coclang.wording.text import Phrase, linked
from coclang.wording.used import used_filing


def path_of(expression: tree.Syntax) -> str | None:
    """`a.b.c`, if that is all that an expression is."""
    if isinstance(expression, tree.Path):
        return expression.dotted
    if isinstance(expression, tree.Member) and (owner := path_of(expression.owner)):
        return f"{owner}.{expression.name.word}"
    return expression.word if isinstance(expression, tree.Name) else None


@dataclass
class Allowance:
    """How much of something a document may have. Only the first place that goes over is reported."""

    what: str
    limit: int
    spent: int = 0

    def spend(self, amount: int, span: Span) -> None:
        if self.spent > self.limit:
            raise CoclangError()
        self.spent += amount
        if self.spent > self.limit:
            hint = "show less; `table few from many where ...` takes some rows of a large table"
            raise refuse(f"the documents have more {self.what} than the limit of {self.limit:,}", span, hint)


class DocumentContext:
    def __init__(self, compilation: Compilation, templates: Templates) -> None:
        self.compilation, self.templates = compilation, templates
        self.graph, self.evaluation = compilation.graph, compilation.evaluation
        self.labels = Labels(self.graph)
        self.index = CrossReferences(self.graph)
        self.diagnostics: list[Diagnostic] = []
        self.cells = Allowance("cells", limits.DOCUMENT_CELLS)
        self.letters = Allowance("letters", limits.DOCUMENT_LETTERS)
        self._values: dict[str, Value] = {}

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Report a fault in what follows, and go on after it."""
        try:
            yield
        except CoclangError as fault:
            self.diagnostics += fault.diagnostics

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Raise together the faults reported in what follows, so that none of them leads to others."""
        start = len(self.diagnostics)
        yield
        faults, self.diagnostics = self.diagnostics[start:], self.diagnostics[:start]
        if faults:
            raise CoclangError(*faults)

    def value(self, name: str) -> Value:
        if name not in self._values:
            self._values[name] = self.evaluation.value(name)
        return self._values[name]

    def get(self, name: str) -> Value | None:
        """None for what has no value of its own, as inside a method that is worked for each row."""
        try:
            return self.value(name)
        except CoclangError:
            return None

    def length(self, subject: Node | Group) -> int:
        """How many rows a table or column has."""
        value = self.get(subject.stages[-1] if isinstance(subject, Group) else subject.name)
        return int(value.kept.sum()) if value else 0

    def worked(self, formula: Formula, node: str) -> Value | None:
        """A part of a node's formula, if it can be worked alone."""
        try:
            return self.evaluation.evaluate(formula, node)
        except CoclangError:
            return None

    def is_prior(self, name: str) -> bool:
        """Whether it belongs to a filing that this one uses under a name."""
        return bool(used_filing(self.graph, name))

    def is_key(self, name: str) -> bool:
        return is_key(self.graph, name)

    def names_rows(self, name: str) -> bool:
        return names_rows(self.graph, name)

    def is_only_key(self, name: str, table: str | None) -> bool:
        group = self.graph.groups.get(table or "")
        return group is not None and [group.members[word] for word in group.keys] == [name]

    def table_with(self, rows: Rows, names: Iterable[str]) -> Group | None:
        """The table that has these very rows, among those that the named nodes lie in or are worked from."""
        own = list(names)
        for reach in (list, self.graph.upstream):
            for table in filter(None, (self.graph.nodes[name].table for name in sorted(reach(own)))):
                keys = self.get(self.graph.groups[table].stages[0])
                if keys and keys.rows is rows:
                    return self.graph.groups[table]
        return None

    def figure(self, name: str, pattern: str | None = None) -> Phrase:
        """A line's value, leading to its line. A column is nothing."""
        value = self.get(name)
        text = as_figure(value, pattern) if value else ""
        return linked(text, self.index.anchor(name)) if text else ()

    def indication_format(self, selection: str) -> str | None:
        """That of the selection, where its indication would otherwise print as a plain number."""
        name = self.graph.nodes[selection].indicated
        value = self.get(name) if name else None
        alike = like_selection(value, self.get(selection)) if value else None
        return alike.display if alike and alike is not value else None

    def find(self, expression: tree.Syntax, *within: str) -> Node | Group:
        """What a name means among the members of these groups, or else at the top level."""
        path = path_of(expression)
        if path is None:
            raise refuse(
                "a name is needed here", expression.span, "give the formula a line of its own, and name that"
            )
        groups = ("",) if path.startswith("top.") else (*within, "")
        for group in groups:
            if found := self.graph.find(path.removeprefix("top."), group):
                return found
        owner, _, word = path.rpartition(".")
        homes = [self.graph.find(owner, group) if owner else self.graph.groups[group] for group in groups]
        known = [member for home in homes if isinstance(home, Group) for member in home.members]
        raise refuse(f"`{path}` is not defined", expression.span, did_you_mean(word, known))

    def node(self, expression: tree.Syntax, *within: str) -> Node:
        found = self.find(expression, *within)
        if isinstance(found, Group):
            what = "columns" if found.is_table else "lines"
            raise refuse(
                f"`{found.name}` is a whole {found.sort}", expression.span, f"name one of its {what}"
            )
        return found

    def line(self, expression: tree.Syntax, *within: str) -> Node:
        node = self.node(expression, *within)
        if not is_single(self.value(node.name)):
            raise refuse(f"`{node.name}` is a column, and a single value is needed here", expression.span)
        return node

    def column(self, expression: tree.Syntax, *within: str) -> Node:
        node = self.node(expression, *within)
        if self.value(node.name).rows is None:
            raise refuse(f"`{node.name}` is not a column", expression.span)
        return node
