"""The one place where the figures in labels, titles, sources and reasons are filled in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from coclang import evaluate
from coclang.base.diagnostics import CoclangError, Diagnostic, refuse, warning
from coclang.base.files import Loader
from coclang.base.limits import deep_recursion
from coclang.evaluate import Compilation, Evaluation
from coclang.graph import ids
from coclang.graph.documents import is_reference
from coclang.graph.formulas import Formula, Invalid, Literal, Ref
from coclang.graph.model import Graph, Group, Node, Sort, closure
from coclang.graph.quoted_figures import (
    lies_within,
    requoted,
    requoted_graph,
    without_quote_nodes,
)
from coclang.kernel.values import Value
from coclang.reading import Reader
from coclang.reading.figures import is_figure
from coclang.syntax.quoting import Quote, QuotingText, as_typed, texts_of, with_quotes
from coclang.wording.labels import Labels
from coclang.wording.word_formats import doubts_of, figure_in_prose

_LONGEST = 10_000  # letters in one figure; fields that quote one another could double without end


def load_filing(loader: Loader, path: Path, settings: Sequence[str] = ()) -> Compilation:
    """Compile the filing at an absolute path, with its texts finished. Every later stage starts from this."""
    compilation = evaluate.compile_filing(loader, path, settings)
    if not any(map(ids.is_quote, compilation.graph.nodes)):
        return compilation
    with deep_recursion():
        graph = _Filler(compilation.evaluation).finished()
    return replace(compilation, graph=graph, evaluation=Evaluation(graph))


def load_used_filing(user: Loader, path: Path) -> Compilation:
    """Compile by itself a filing that another one uses, unless an earlier build did and its files are the same."""
    kept: Compilation | None = user.reuse.find(("filing", path), user.root)
    if kept and kept.loader.footprint.is_current(user.store) and not kept.errors:
        kept.loader.store = user.store  # for what it has yet to read
        return kept
    compilation = load_filing(Loader(user.root, user.store, user.reuse), path)
    user.reuse.keep(("filing", path), user.root, compilation)
    return compilation


class _Filler:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self.warnings: list[Diagnostic] = []
        holders: list[Node | Group] = [*evaluation.graph.nodes.values(), *evaluation.graph.groups.values()]
        texts = [text for holder in holders for text in texts_of(holder)]
        # The figures of each quote's text, by its node; and the quotes that may name a column.
        self.neighbors = {
            quote.node: [other.figure for other in text.quotes] for text in texts for quote in text.quotes
        }
        self.in_formulas = {
            quote.node
            for holder in holders
            if isinstance(holder.worded, QuotingText)
            for quote in holder.worded.quotes
        }

    def finished(self) -> Graph:
        self._fill_fields()
        graph = requoted_graph(without_quote_nodes(self.evaluation.graph), self._filled)
        return replace(graph, diagnostics=tuple(dict.fromkeys([*graph.diagnostics, *self.warnings])))

    def _fill_fields(self) -> None:
        """Finish the values of the `filing` block, each after those that it quotes. In a circle they stay as typed."""
        graph = self.evaluation.graph
        needs = {
            node.name: graph.upstream(
                quote.node for text in node.texts if isinstance(text, QuotingText) for quote in text.quotes
            )
            for node in graph.nodes.values()
            if node.texts
        }
        while ready := [name for name, needed in needs.items() if needed.isdisjoint(needs)]:
            fields = [requoted(graph.nodes[name], self._filled) for name in ready]
            self.evaluation = self.evaluation.revised(
                replace(node, formula=_with_texts(node.formula, node.texts)) for node in fields
            )
            needs = {name: needed for name, needed in needs.items() if name not in ready}
        for name in needs:
            message = "this quotes itself, so its braces print as typed"
            self.warnings.append(warning(message, graph.nodes[name].formula.span))

    def _filled(self, quote: Quote) -> Quote:
        if not quote.node:
            return quote
        nodes, unfilled = self.evaluation.graph.nodes, replace(quote, node="")
        reached = closure([quote.node], lambda name: nodes[name].inputs if ids.lies_in_quote(name) else ())
        inside = {name for name in reached if ids.lies_in_quote(name)}
        if is_reference(quote.figure):
            self._warn(quote, "a reference can stand only in prose")
        if any(_is_faulty(nodes[name]) for name in inside):
            return unfilled
        try:
            return replace(unfilled, printed=self._printed(quote), quoted=reached - inside)
        except CoclangError as fault:
            # A fault elsewhere is reported there.
            for found in fault.diagnostics[:1]:
                if lies_within(found.span, quote.figure.span):
                    self._warn(quote, found.message, *found.hints)
            return unfilled

    def _printed(self, quote: Quote) -> str:
        value, figure = self.evaluation.value(quote.node), quote.figure
        formula = self.evaluation.graph.nodes[quote.node].formula
        if (
            quote.node in self.in_formulas
            and isinstance(formula, Ref)
            and not (figure.format or is_figure(value))
        ):
            return self._column_label(formula.name)
        others = self.neighbors.get(quote.node, ())
        text = figure_in_prose(value, "", figure, others).text
        if len(text) > _LONGEST:
            raise refuse(f"this figure has more than the limit of {_LONGEST:,} letters", figure.span)
        self.warnings += doubts_of(value, figure, others)
        return text

    def _column_label(self, name: str) -> str:
        """Return the words for a column, which in the wording of a formula stand where one figure would."""
        reader = Reader(self.evaluation)
        chain = reader.definition(name).chain
        column = next((line for line in chain if line.node.sort is Sort.COLUMN), chain[0])
        labels, label = Labels(reader), column.label
        return labels.lowered(with_quotes(label, self._filled)) if label else labels.running(column.name)

    def _warn(self, quote: Quote, cause: str, *hints: str) -> None:
        self.warnings.append(warning(f"{quote.typed} prints as typed: {cause}", quote.figure.span, *hints))


def _is_faulty(node: Node) -> bool:
    return node.sort is not Sort.UNKNOWN and any(isinstance(part, Invalid) for part in node.formula.walk())


def _with_texts(formula: Formula, texts: Sequence[str]) -> Formula:
    """Return a formula with these finished texts in the place of their typed forms."""
    if not isinstance(formula, Literal):
        return formula.rebuilt(lambda part: _with_texts(part, texts))
    finished = next((text for text in texts if as_typed(text) == formula.value.item), None)
    return formula if finished is None else replace(formula, value=Value.single(str(finished)))
