"""A whole filing as areas of cells, ready to be laid out."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache

from coclang.evaluate import Compilation
from coclang.evaluate.evaluation import Evaluator
from coclang.graph.formulas import Formula, Ref
from coclang.graph.model import FILING, Graph, Node, closure
from coclang.kernel.call_context import WorkLog
from coclang.output.xlsx import (
    aggregates,
    cell_allocation,
    formulas,
    lookups,
    nodes,
    operators,
    regression,
    reshaping,
    sequences,
    showing,
)
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import TOKEN, Expr, cell_token
from coclang.output.xlsx.ranges import CellArea, Content, Term, Topic
from coclang.output.xlsx.scopes import TermScope
from coclang.output.xlsx.state import WorkbookState
from coclang.reading.definitions import Reader
from coclang.wording.labels import Labels

# Importing these declares how each kernel function is translated.
__all__ = [
    "Translation",
    "aggregates",
    "lookups",
    "operators",
    "regression",
    "reshaping",
    "sequences",
    "showing",
]


class TermTranslator(TermScope):
    """A scope with the rules for translating each node and formula."""

    work_node = nodes.find

    def work_formula(self, formula: Formula, node: str) -> Term:
        term, labels = replace(formulas.translate(self, formula, node), formula=formula), self.state.labels
        if (
            isinstance(formula, Ref)
            and formula.name in labels.graph.nodes
            and labels.graph.nodes[formula.name].label
        ):
            return replace(term, label=labels.running(formula.name))
        return replace(term, label=formulas.wording(formula))


class Translation:
    def __init__(
        self, compilation: Compilation, reader: Reader, wanted: Collection[str] | None = None
    ) -> None:
        """Translate every line and column, or only those that are `wanted`."""
        self.graph = graph = compilation.graph
        self.reader, self.labels, self.wanted = reader, Labels(reader), wanted
        # A frame of its own has a limit on work of its own.
        self.scope = TermTranslator(WorkbookState(graph, self.labels), Evaluator(graph, WorkLog()))
        self.state = self.scope.state
        self.label = self.state.label
        listed = (*graph.listing(FILING), *graph.listing())
        self.listing = [
            (path, node)
            for path, node in listed
            if (wanted is None or node.name in wanted) and not compilation.evaluation.is_a_working(node.name)
        ]
        lines = [node for _, node in self.listing]
        for name in _inputs_first(graph, lines):
            self.scope.node(name)
        for node in lines:
            self._complete(node)

    def _complete(self, node: Node) -> None:
        if node.indicated and (indicated := self.term(node.indicated)).cells.size:
            shown = replace(self.graph.nodes[node.indicated], label=f"{node.label or node.word}, indicated")
            self.scope.terms[node.indicated] = cell_allocation.shown(self.scope, shown, indicated)
        term = self.term(node.name)
        if node.table and term.axis is not None and term.mask and not term.axis.left_out:
            term.axis.left_out = tuple(row for row, is_kept in enumerate(term.value.kept[0]) if not is_kept)

    def term(self, name: str) -> Term:
        """Return a node as the rest of the filing sees it."""
        return replace(self.scope.translate(self.graph.reference(name), name), label=name)

    def row_of(self, column: Term, key: str) -> int:
        assert column.value.rows
        return column.value.rows.places[key]

    def builder(self, name: str, topic: str = "") -> FormulaBuilder:
        builder = self.scope.builder(name)
        return replace(builder, topic=Topic(topic)) if topic else builder

    def watch_rows(self, names: Iterable[str], title: str) -> None:
        """Have the workbook say STALE if any of these comes to have other rows, since an exhibit shows just those."""
        for name in names:
            if name in self.graph.nodes and (mask := self.term(name).mask):
                self.builder(name).flag_if_changed(mask, showing.other_rows(title))

    def screens(self, name: str) -> list[CellArea]:
        """Return the results of the screens of the sample that a column is in."""
        table = self.graph.nodes[name].table
        stages = self.graph.groups[table].stages[1:] if table else ()
        masks = [self.scope.node(stage).mask for stage in stages]
        return [mask.area for mask in masks if mask and mask.area]

    def state_inputs_once(self) -> None:
        """Make one cell the input for a value that is typed once but stands in several. The rest refer to it."""
        firsts: dict[int, str] = {}
        areas = [area for area in self.state.areas if area.node and area.content is Content.FORMULAS]
        areas.sort(key=lambda area: (not area.is_named, bool(area.node and area.node.copy_of)))
        for area in areas:
            for index, cell in enumerate(area.cells):
                token = cell_token(area.number, index)
                if cell.is_literal and (first := firsts.setdefault(id(cell), token)) != token:
                    area.cells[index] = Expr(first, gaps=(f'{first}=""',) if cell.gaps else ())

    def used_by(self, text: str) -> Iterator[int]:
        """Yield the numbers of the areas that a formula refers to."""
        for token in TOKEN.finditer(text):
            yield from range(int(token["area"]), int(token["area"]) + int(token["width"] or 1))

    def precedents(self, roots: Iterable[int]) -> dict[int, set[int]]:
        """Return some areas and all that they rest on, each with those that it refers to."""
        areas = self.state.areas
        used = cache(lambda number: set(self.used_by("".join(cell.closed for cell in areas[number].cells))))
        return {number: used(number) for number in closure(roots, used)}


def _inputs_first(graph: Graph, lines: list[Node]) -> Iterator[str]:
    """Yield the lines after their inputs, which keeps the translation of a long chain from running deep."""
    wanted, seen = {node.name for node in lines}, set()
    for node in lines:
        path = [(node.name, iter(sorted(node.inputs)))] if node.name not in seen else []
        seen.add(node.name)
        while path:
            following = next((name for name in path[-1][1] if name not in seen), None)
            if following is not None:
                seen.add(following)
                path.append((following, iter(sorted(graph.nodes[following].inputs))))
            elif (name := path.pop()[0]) in wanted:
                yield name
