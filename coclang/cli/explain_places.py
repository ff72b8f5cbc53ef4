"""An explanation that starts from a place in the documents, and says where each of its steps is printed."""

from __future__ import annotations

from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse, stop_on_errors
from coclang.base.limits import deep_recursion
from coclang.base.words import join
from coclang.document import model as m
from coclang.document.composing import plan_parts
from coclang.explain.derivation import derivation_of_figure
from coclang.explain.results import ExplainStep
from coclang.graph.ids import host_of, is_hidden
from coclang.layout.page_map import PageMap, lines_named
from coclang.publishing import Publication
from coclang.publishing.printed_places import Citation, PrintedPlaces, figures_in_tables, lines_on_page

_MOST_PLACES = 4


class Printing:
    """Does no more work than is asked for: it numbers the exhibits, or writes them, or lays out their pages."""

    def __init__(self, publication: Publication, wants_pages: bool, citation: Citation | None) -> None:
        self._publication, self._is_composed = publication, wants_pages or citation is not None
        if citation:
            stop_on_errors(publication.diagnostics)
        self._pages: PageMap | None = publication.page_map() if wants_pages else None

    def _figures_at(self, citation: Citation, text: str) -> list[m.Figure]:
        """Return the figures that are printed at a place, of which there is at least one."""
        part = citation.part_in(self._publication.document)
        if citation.page is None and not isinstance(part, m.Testimony):
            figures, says = figures_in_tables(part, citation), ""
        else:
            self._pages = self._pages or self._publication.page_map()
            lines = lines_on_page(self._pages, part, citation)
            if citation.page is None and len({line.page for line in lines}) > 1:
                raise refuse(
                    f"“{text}” is on several pages", None, f"give one, as in “{lines_named(lines[:1])}”"
                )
            figures = [figure for line in lines for figure in line.figures]
            if citation.column:
                cells = {one.node for one in figures_in_tables(part, replace(citation, line=""))}
                figures = [figure for figure in figures if figure.node in cells]
            says = (
                f"it reads “{lines[0].text}”" if len(lines) == 1 else "" if lines else "there is no such line"
            )
        # A total that is worked out for the page alone is explained by its column.
        nodes = self._publication.compilation.graph.nodes
        named = [one if one.node in nodes else m.Figure("", host_of(one.node)) for one in figures if one.node]
        found = list({(one.node, one.key): one for one in named if one.node in nodes}.values())
        if not found:
            raise refuse(f"no figure is printed at “{text}”", None, says)
        return found

    def name_at(self, citation: Citation, text: str) -> str:
        """Return the name of the one line, column or cell at a place."""
        value_of = self._publication.compilation.evaluation.value
        names = [
            f"{one.node}[{rows.spelled(rows.places[one.key])}]" if rows and one.key else one.node
            for one in self._figures_at(citation, text)
            for rows in [value_of(one.node).rows]
            if not is_hidden(one.node)
        ]
        if len(names) != 1:
            hint = f"name {join([f'`{name}`' for name in names], 'or', 5)}" if names else "name a line"
            raise refuse(f"there is not just one named figure at “{text}”", None, hint)
        return names[0]

    def derivation(self, citation: Citation, text: str, depth: int | None) -> ExplainStep:
        evaluation, figures = self._publication.compilation.evaluation, self._figures_at(citation, text)
        steps = tuple(derivation_of_figure(evaluation, figure, depth) for figure in figures)
        return steps[0] if len(steps) == 1 else ExplainStep(text, role="document", steps=steps)

    def with_places(self, root: ExplainStep) -> ExplainStep:
        try:
            context = self._publication.context
        except CoclangError:
            return root  # a fault in the documents must not stop a figure from being traced
        places = PrintedPlaces(context, self._pages)

        def placed(step: ExplainStep) -> ExplainStep:
            found = places.of(step.node, step.key) if step.node else []
            if len(found) > _MOST_PLACES + 1:
                found[_MOST_PLACES:] = [f"and {len(found) - _MOST_PLACES} other places"]
            return replace(step, printed=tuple(found), steps=tuple([placed(inner) for inner in step.steps]))

        with deep_recursion():
            if not self._is_composed:
                plan_parts(context)
            return placed(root)
