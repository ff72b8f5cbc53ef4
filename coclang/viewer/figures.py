"""The panel behind each figure that one version of a filing prints."""

from __future__ import annotations

import os
from functools import cached_property

from coclang.document.context import DocumentContext
from coclang.evaluate import Compilation, headlines
from coclang.evaluate.public_copy import PublicCopy
from coclang.evaluate.public_figures import without_withheld
from coclang.explain.panels import Address, Panel, Panels
from coclang.graph.formulas import Ref
from coclang.graph.ids import host_of


class PrintedFigures:
    """`context` is the one that the document was composed in.

    The public version of a filing with secrets reads only its public copy, and names no place in its files.
    """

    def __init__(self, copy: PublicCopy, context: DocumentContext, is_public: bool) -> None:
        self._copy, self._context = copy, context
        self.withholds = is_public and bool(copy.secrets)

    @cached_property
    def compilation(self) -> Compilation:
        return without_withheld(self._copy.compilation) if self.withholds else self._copy.original

    @cached_property
    def panels(self) -> Panels:
        compilation = self.compilation
        known = compilation.graph.nodes.keys()
        totals = [node for node in self._context.show_nodes.values() if node.inputs <= known]
        evaluation = compilation.evaluation.revised(totals)
        if self.withholds:
            return Panels(evaluation, lambda place: "")
        # A copy that is handed on should not tell where the filing was kept.
        folder = compilation.loader.shown(compilation.path.parent) + os.sep
        root = compilation.loader.shown(compilation.loader.root) + os.sep

        def shortened(place: str) -> str:
            return place.removeprefix(folder if place.startswith(folder) else root).replace(os.sep, "/")

        secrets = compilation.secrets.nodes
        marked = secrets | {node.name for node in totals if not secrets.isdisjoint(node.inputs)}
        return Panels(evaluation, shortened, frozenset(marked))

    def headlines(self) -> list[Panel]:
        """Return a link to each result that the filing is about."""
        names = headlines(self._copy.original.evaluation)
        lines = self.panels.reader.definitions(name for name in names if name in self.panels.graph.nodes)
        return [
            {"node": line.name, "label": self.panels.labels.of(line.name), "shown": line.figure().text}
            for line in lines
        ]

    def address(self, name: str, key: str | None) -> Address | None:
        """Return the figure that a page's mark stands for, or None if this version has no panel for it."""
        if self._copy.secrets and not self.withholds:
            return self._disclosed(name, key)
        return (name, key) if name in self.panels.graph.nodes else None

    def _disclosed(self, name: str, key: str | None) -> Address | None:
        """Find what a box holds. The pages know a confidential table's rows only by their numbers."""
        if name in self._copy.numbers:
            return host_of(name), None
        if (words := self._copy.words.get(name)) and words.figure:
            graph = self._copy.original.graph
            quoted = graph.nodes[graph.figures[words.figure.span]]
            return quoted.formula.name if isinstance(quoted.formula, Ref) else quoted.name, None
        if name not in self.panels.graph.nodes:
            return None
        blank = self._context.get(name) if key is not None and name in self._context.graph.nodes else None
        if not blank or not blank.rows or blank.rows not in self._copy.places:
            return name, key
        rows, places = self.panels.reader.value(name).rows, self._copy.places[blank.rows]
        row = blank.rows.places[key or ""]
        return (name, rows.labels[places[row]]) if rows and row < len(places) else None
