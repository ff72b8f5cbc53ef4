"""All that composing a document has to hand, and the faults found so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.document.cross_references import CrossReferences, PartRef
from coclang.document.model import Block, Part
from coclang.document.nouns import nouns_of
from coclang.document.templates import Templates
from coclang.evaluate import Compilation
from coclang.evaluate.indications import like_selection
from coclang.graph import ids, shows
from coclang.graph.formulas import Formula
from coclang.graph.model import Group, Node, Sort
from coclang.kernel.values import Value
from coclang.reading.definitions import reader_of
from coclang.reading.figures import is_single
from coclang.syntax import tree
from coclang.wording.labels import Labels
from coclang.wording.text import Phrase, linked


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


@frozen
class Description:
    """What one `describe` said."""

    statement: tree.Describe
    sheet: PartRef
    blocks: tuple[Block, ...]


# Given a filing that this one uses, what to find in it, and the `ref` that asks, it returns the citation.
FilingCiter = Callable[[Group, str, Span], str]


class DocumentContext:
    def __init__(self, compilation: Compilation, templates: Templates) -> None:
        self.compilation, self.templates = compilation, templates
        self.graph, self.evaluation = compilation.graph, compilation.evaluation
        self.reader = reader_of(compilation)
        self.labels = Labels(self.reader, nouns_of(self.reader))
        self.index = CrossReferences(self.reader)
        self.cite_filing: FilingCiter | None = None  # only a later stage can lay that filing out
        self.part_written: Callable[[Part], None] = lambda part: None  # so that its layout can begin
        self.diagnostics: list[Diagnostic] = []
        self.cells = Allowance("cells", limits.DOCUMENT_CELLS)
        self.letters = Allowance("letters", limits.DOCUMENT_LETTERS)
        self.show_nodes: dict[str, Node] = {}
        self.descriptions: list[Description] = []
        self.asked: list[
            str
        ] = []  # the questions that were generated, whether or not the filing removes them
        self.tags: Counter[tuple[str, str]] = Counter()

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
        return self.reader.value(name)

    def get(self, name: str) -> Value | None:
        return self.reader.get(name)

    def length(self, subject: Node | Group) -> int:
        """Return how many rows a table or column has."""
        value = self.get(subject.stages[-1] if isinstance(subject, Group) else subject.name)
        return int(value.kept.sum()) if value else 0

    def worked(self, formula: Formula, node: str) -> Value | None:
        """Return the value of a formula that stands in a node, or None if it has none by itself."""
        try:
            return self.evaluation.evaluate(formula, node)
        except CoclangError:
            return None

    def is_only_key(self, name: str, table: str | None) -> bool:
        group = self.graph.groups.get(table or "")
        return group is not None and [group.members[word] for word in group.keys] == [name]

    def figure(self, name: str, pattern: str | None = None) -> Phrase:
        """Print a line's value, as a link to where it is shown. A column gives the empty phrase."""
        figure = self.reader.definition(name).figure(pattern)
        return linked((figure,), self.index.anchor(name)) if figure else ()

    def indication_format(self, selection: str) -> str | None:
        """Return a selection's format, where its indication would otherwise print as a plain number."""
        name = self.graph.nodes[selection].indicated
        value = self.get(name) if name else None
        alike = like_selection(value, self.get(selection)) if value else None
        return alike.display if alike and alike is not value else None

    def add_node(self, host: str, tag: str, formula: Formula) -> str:
        """Name a formula that a table needs and the filing does not state. It may use only the filing's nodes."""
        self.tags[host, tag] += 1
        name = ids.hidden_name(host, f"show@{tag}", self.tags[host, tag])
        self.show_nodes[name] = Node(name, Sort.PART, formula, formula.span)
        return name

    def find(self, expression: tree.Syntax, *within: str) -> Node | Group:
        return shows.find(self.graph, expression, *within)

    def node(self, expression: tree.Syntax, *within: str) -> Node:
        return self.graph.nodes[shows.reference(self.graph, expression, *within).name]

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
