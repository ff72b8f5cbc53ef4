"""The reverse question: what depends on this?"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.subjects import subject
from coclang.explain.derivation import DEEPEST
from coclang.explain.results import ExplainStep
from coclang.explain.steps import place_of, valued
from coclang.graph.formulas import With
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import FILING, Group, Node, Sort, closure
from coclang.reading import Reader
from coclang.syntax import tree
from coclang.wording.source import with_names


def dependents(evaluation: Evaluation, name: str, depth: int | None = None) -> ExplainStep:
    """List each dependent once, under the nearest line that it uses. Raises `CoclangError` for an unknown name."""
    graph = evaluation.graph
    target = subject(graph, name)
    if target.keys:
        raise refuse("dependents are known for whole columns, not cells", None, f"name `{target.found.name}`")
    finder = _DependentSearch(evaluation, target.found)
    return finder.step(target.found.name, min(DEEPEST if depth is None else depth, DEEPEST))


class Users:
    """Finds what uses a figure directly."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.graph, self.reader = evaluation, evaluation.graph, Reader(evaluation)
        self.documents = {
            self.graph.figures[part.span]: document
            for document in (*self.graph.documents, *self.graph.answers)
            for part in document.walk()
            if isinstance(part, tree.Figure) and part.span in self.graph.figures
        }

    def of(self, names: Iterable[str], stops_at_rows: bool = False) -> list[str]:
        """The lines, screens, checks and quoted figures that use these, by way of any hidden nodes.

        With `stops_at_rows`, a table's rows stand for all the columns that are reached only through them.
        """

        def is_end(name: str) -> bool:
            return self._is_stated(name) or (stops_at_rows and self.graph.nodes[name].sort is Sort.ROWS)

        direct = [user for name in names for user in self._direct(name)]
        reached = closure(direct, lambda user: () if is_end(user) else self._direct(user))
        found = [name for name in reached if is_end(name) and not lies_in(name, FILING)]
        return sorted(
            found,
            key=lambda name: (
                self.graph.nodes[name].span.source.name,
                self.graph.nodes[name].span.start,
                name,
            ),
        )

    def _direct(self, name: str) -> Iterator[str]:
        """Find the users of a node, other than those that reach it only under a `with` that replaces it."""
        for user in self.graph.users.get(name, ()):
            node = self.graph.nodes[user]
            if not isinstance(node.formula, With) or name in node.inputs_unless_replaced(name):
                yield user

    def _is_stated(self, name: str) -> bool:
        node = self.graph.nodes[name]
        is_test = node.sort in (Sort.CHECK, Sort.SCREEN) and not node.calls
        return not is_hidden(name) or is_test or name in self.documents

    def step(self, name: str) -> ExplainStep:
        if group := self.graph.groups.get(name):
            return ExplainStep(
                name, group.label or "", str(group.sort), place=place_of(group.span), node=name
            )
        node = self.graph.nodes[name]
        if node.sort is Sort.CHECK:
            return ExplainStep(
                f"check {with_names(self.graph, self.reader.definition(name).stated, name)}",
                role="check",
                place=place_of(node.span),
            )
        if node.sort is Sort.SCREEN:
            return ExplainStep(
                f"a screen of {node.table}", node.because or "", "judgment", place=place_of(node.span)
            )
        step = ExplainStep(name, node.label or "", str(node.role), place=place_of(node.span), node=name)
        return valued(step, self.evaluation.get(name))


class _DependentSearch:
    def __init__(self, evaluation: Evaluation, start: Node | Group) -> None:
        self.users = Users(evaluation)
        self.under: dict[str, list[str]] = {}
        self.quoting: dict[str, list[str]] = {}
        members = [name for name in evaluation.graph.nodes if lies_in(name, start.name)]
        self._search(start.name, members if isinstance(start, Group) else [start.name])

    def _search(self, start: str, nodes: list[str]) -> None:
        """Search breadth first, so that each dependent stands as near to the start as it can."""
        seen, waiting = {start, *nodes}, deque([(start, nodes)])
        while waiting:
            name, members = waiting.popleft()
            users = self.users.of(members)
            self.quoting[name] = list(
                dict.fromkeys(
                    _title(self.users.documents[one]) for one in users if one in self.users.documents
                )
            )
            self.under[name] = [
                user for user in users if user not in seen and user not in self.users.documents
            ]
            seen.update(self.under[name])
            waiting += [(user, [user]) for user in self.under[name]]

    def step(self, name: str, depth: int) -> ExplainStep:
        step = self.users.step(name)
        if quoting := self.quoting[name]:
            step = replace(step, notes=(f"quoted in {'; '.join(quoting)}",))
        if depth <= 0:
            return replace(step, folded="depth" if self.under[name] else None)
        return replace(step, steps=tuple(self.step(user, depth - 1) for user in self.under[name]))


def _title(document: tree.Statement) -> str:
    return (
        f'{document.kind} "{document.id}"' if isinstance(document, tree.Document) else "an overridden answer"
    )
