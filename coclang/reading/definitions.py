"""What a reader is told of each line and column: one rule each for its origin, its source and what it repeats."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cached_property

from coclang.base.diagnostics import CoclangError
from coclang.base.frozen import frozen
from coclang.base.reuse import once_for_each
from coclang.evaluate import Compilation, Evaluation
from coclang.graph.formulas import Formula
from coclang.graph.ids import is_hidden, lies_in, parent_of, top_of
from coclang.graph.model import FILING, GroupSort, Invocation, Node, Role, Sort
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.expansion import expand
from coclang.reading.figures import Figure, rounding_step
from coclang.reading.translation import Translator


class Origin(StrEnum):
    """Where a figure comes from."""

    TYPED = "typed"
    FILE = "file"
    SELECTED = "selected"
    CALCULATED = "calculated"
    OVERRIDDEN = "overridden"  # typed in place of another definition


@frozen(eq=False)
class Definition:
    """A node as its reader sees it. Each fact is found when it is first asked for."""

    reader: Reader
    node: Node

    @property
    def name(self) -> str:
        return self.node.name

    @cached_property
    def stated(self) -> e.Expr:
        """Its formula as the filing states it, with methods named."""
        return self.reader.stated(self.node.written, self.name)

    @cached_property
    def expanded(self) -> e.Expr:
        """Its formula with methods written out, where that leaves it short enough to read."""
        return expand(self.reader.evaluation, self.node)

    @cached_property
    def label(self) -> str | None:
        """The label that it is given, or takes from the one line or method result that it names."""
        node = self.node
        match None if node.label else self.stated:
            case e.Name(name) if name != node.name:
                other = self.reader.definition(name)
                is_unnamed = is_hidden(node.name) or node.sort is Sort.PARAMETER
                return other.label if is_unnamed or other.node.word == node.word else None
            case e.MethodCall(result=result) if len(node.word) < 3:  # a symbol such as `k` says nothing
                return self.reader.graph.nodes[result].label
        return node.label

    @cached_property
    def is_input(self) -> bool:
        """Whether it is typed or read from a file, so that there is no formula to give."""
        return e.is_typed(self.expanded)

    @cached_property
    def origin(self) -> Origin:
        if self.node.role is Role.JUDGMENT:
            return Origin.SELECTED
        if not self.is_input:
            return Origin.CALCULATED
        if any(isinstance(part, e.GivenColumn) and part.data.file for part in e.walk(self.expanded)):
            return Origin.FILE
        return Origin.OVERRIDDEN if self.node.is_overridden else Origin.TYPED

    @property
    def rounding(self) -> Value | None:
        """The step that it is rounded to, and carried forward at."""
        return rounding_step(self.node)

    @property
    def reason(self) -> str:
        return self.node.because or ""

    @property
    def worded(self) -> str:
        """The author's own words for its formula: the line's, or those of the one method that it calls."""
        called = (
            self.reader.graph.nodes[self.stated.result]
            if isinstance(self.stated, e.MethodCall)
            else self.node
        )
        return self.node.worded or called.worded or ""

    @property
    def is_regression(self) -> bool:
        return isinstance(self.stated, e.Builtin) and self.stated.function == "coefficients"

    @property
    def indication(self) -> Definition | None:
        """What a selection departs from."""
        return self.reader.definition(self.node.indicated) if self.node.indicated else None

    @cached_property
    def repeats(self) -> Definition | None:
        """The line or column that this one is only another name for.

        To select a figure, to round it, or to take it from another filing is more than to repeat it.
        """
        if (
            not isinstance(self.expanded, e.Name)
            or self.node.round_to
            or self.worded
            or self.origin is Origin.SELECTED
        ):
            return None
        other = self.reader.definition(self.expanded.name)
        return other if other.filing == self.filing and other.name != self.name else None

    @cached_property
    def chain(self) -> list[Definition]:
        """Itself, then each that it repeats, ending with the original."""
        chain = [self]
        while (other := chain[-1].repeats) and other not in chain:
            chain.append(other)
        return chain

    @property
    def source(self) -> str:
        return source_along(self.chain)

    @property
    def filing(self) -> str:
        """The name under which another filing is used, if this lies in one."""
        return self.reader.used_filing(self.name)

    @property
    def is_in_library(self) -> bool:
        return self.node.span.source.is_library

    @property
    def calls(self) -> list[Invocation]:
        """The calls written in its own formula, outermost first."""
        return [part.invocation for part in e.walk(self.stated) if isinstance(part, e.MethodCall)]

    @property
    def enclosing_call(self) -> Invocation | None:
        """The call whose result has this line."""
        return self.reader.graph.invocations.get(self.node.calls[0]) if self.node.calls else None

    @property
    def value(self) -> Value | None:
        return self.reader.get(self.name)

    def figure(self, pattern: str | None = None) -> Figure:
        """Print its value. A column, and what has no value of its own, give the empty figure."""
        return Figure.of(self.value, self.name, pattern) if self.value else Figure("", self.name)


def source_along(chain: Sequence[Definition]) -> str:
    """Return the source of a figure from the definitions that it passes through: the nearest one stated.

    Where none states one, data takes the source of its table, and a typed line that of its schedule or call.
    A formula or a figure that the author adds to a table is the author's own.
    """
    last, groups = chain[-1], chain[-1].reader.graph.groups
    sources = [definition.node.source for definition in chain]
    is_data = any(isinstance(part, e.GivenColumn) for part in e.walk(last.expanded))
    if last.origin in (Origin.TYPED, Origin.FILE) and not last.node.is_overridden:
        holders = filter(None, (groups.get(parent_of(definition.name)) for definition in chain))
        sources += [
            group.source
            for group in holders
            if is_data or not group.is_table or last.reader.is_key(last.name)
        ]
    return next(filter(None, sources), "")


class Reader:
    """The reader's model of one evaluated graph."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.graph = evaluation, evaluation.graph
        self._definitions: dict[str, Definition] = {}
        self._values: dict[str, Value] = {}

    def definition(self, name: str) -> Definition:
        if name not in self._definitions:
            self._definitions[name] = Definition(self, self.graph.nodes[name])
        return self._definitions[name]

    def definitions(self, names: Iterable[str]) -> list[Definition]:
        return [self.definition(name) for name in names]

    def stated(self, formula: Formula, node: str = "") -> e.Expr:
        """Read any formula as the filing states it."""
        return Translator(self.evaluation, node).read(formula)

    def displayed(self, name: str, keeps: Collection[str] = ()) -> e.Expr:
        """Read a node's formula for an equation, with every method written out down to the nodes that it `keeps`."""
        return expand(self.evaluation, self.graph.nodes[name], keeps, is_displayed=True)

    def value(self, name: str) -> Value:
        """Return a node's value, or raise `CoclangError` if it has none."""
        if name not in self._values:
            self._values[name] = self.evaluation.value(name)
        return self._values[name]

    def get(self, name: str) -> Value | None:
        """Return a node's value, or None if it has none, as inside a method that is applied to each row."""
        try:
            return self.value(name)
        except CoclangError:
            return None

    def value_of(self, expr: e.Expr, node: str) -> Value | None:
        """Return the value of a part of a node's formula, or None if it has none by itself."""
        if self.graph.withholds(expr.formula):
            return None
        try:
            return (
                expr.value if isinstance(expr, e.Constant) else self.evaluation.evaluate(expr.formula, node)
            )
        except CoclangError:
            return None

    def is_key(self, name: str) -> bool:
        node = self.graph.nodes[name]
        return node.table is not None and node.word in self.graph.groups[node.table].keys

    def names_rows(self, expr: e.Expr) -> bool:
        """Whether it is a table, or a table's key."""
        return isinstance(expr, e.WholeGroup) or (isinstance(expr, e.Name) and self.is_key(expr.name))

    @cached_property
    def used_filings(self) -> frozenset[str]:
        """The names under which other filings are used, as in `use "nc2019.coc" as prior`."""
        groups = self.graph.groups.values()
        return frozenset(group.name for group in groups if group.name and group.sort is GroupSort.FILING)

    def used_filing(self, name: str) -> str:
        """Return the name under which another filing is used, if this name lies in one."""
        return top_of(name) if top_of(name) in self.used_filings else ""

    def field(self, word: str, filing: str = "") -> list[str]:
        """Return what is typed for a field of the `filing` block: this filing's, or that of one that it uses."""
        node = self.graph.find(f"{FILING}.{word}", filing)
        return list(_typed_texts(self.definition(node.name).stated)) if isinstance(node, Node) else []

    def base_of(self, name: str) -> str | None:
        """For a line of a scenario that no replacement reaches, return the line of the schedule that it copies."""
        return None if name in self._changed_by_scenarios else self.graph.nodes[name].copy_of

    @cached_property
    def _changed_by_scenarios(self) -> frozenset[str]:
        scenarios = [group.name for group in self.graph.groups.values() if group.base]
        originals = (node.name for node in self.graph.nodes.values() if not node.copy_of)
        return self.graph.downstream(
            name for name in originals if any(lies_in(name, scenario) for scenario in scenarios)
        )


@once_for_each
def reader_of(compilation: Compilation) -> Reader:
    """Return a compiled filing's one reader."""
    return Reader(compilation.evaluation)


def _typed_texts(expr: e.Expr) -> Iterator[str]:
    for item in expr.items if isinstance(expr, e.Items) else (expr,):
        if isinstance(item, e.Constant) and item.value.item is not None:
            yield Figure.of_item(item.value.item).text
