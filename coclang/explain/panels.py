"""What a click on a figure shows: how it was reached, as far as the next figures that can be clicked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from coclang.evaluate.evaluation import Evaluation
from coclang.explain.dependents import Users
from coclang.explain.derivation import Workings
from coclang.explain.results import ExplainStep
from coclang.graph.ids import is_hidden, parent_of, target_of
from coclang.graph.model import Sort
from coclang.reading import Figure
from coclang.reading.figures import Row

Address = tuple[str, str | None]  # a node, and the key of one of its rows
Panel = dict[str, Any]  # as JSON, without what does not apply

MOST_ROWS = 1_000  # that the panel of a whole column lists
_TEXTS = ("name", "shown", "words", "result", "indicated", "because", "source", "notes")


class Panels:
    """`place` rewrites where a thing is written. `secrets` are the nodes to be marked as confidential."""

    def __init__(
        self, evaluation: Evaluation, place: Callable[[str], str], secrets: frozenset[str] = frozenset()
    ) -> None:
        self.graph, self.place, self._secrets = evaluation.graph, place, secrets
        self._workings, self._users = Workings(evaluation), Users(evaluation)
        self.reader, self.labels = self._workings.reader, self._workings.labels
        self._label, self._uses = cache(self.labels.of), cache(self._find_uses)

    def of(self, name: str, key: str | None = None) -> Panel | None:
        """Return the panel of a line, a column or a cell, or None if the filing has no such figure."""
        value = self.reader.get(name) if name in self.graph.nodes else None
        if name not in self.graph.nodes or (key is not None and value is None):
            return None
        row = self._workings.row(name, key)
        if value and value.rows and key is not None and row is None:
            return None
        panel = self._described(_as_selection(self._workings.of(name, row)))
        if (replaced := target_of(name)) and replaced in self.graph.nodes:
            panel |= {"label": self._label(replaced), "name": ""}
        elif is_hidden(name) and self.graph.nodes[name].sort is Sort.PART:
            panel |= {"label": "A figure calculated for the page", "name": ""}
        else:
            panel |= {"label": self._label(name), "name": "" if is_hidden(name) else panel["name"]}
        panel |= {"owner": self.labels.owner(name), "row": row.name if row else "", "uses": self._uses(name)}
        panel["secret"] = name in self._secrets
        if value and value.rows and row is None and not value.columns:
            pattern, places = value.display, value.positions
            panel["rows"] = [
                _link(Row(value.rows, place).name, Figure.of_row(value, place, name, pattern))
                for place in places[:MOST_ROWS]
            ]
            panel["unlisted"] = max(len(places) - MOST_ROWS, 0)
        return _without_blanks(panel)

    def reached_from(self, addresses: Iterable[Address]) -> dict[Address, Panel]:
        """Return the panels of some figures, and every one that a reader can click through to."""
        waiting = list(dict.fromkeys(addresses))
        seen, found = set(waiting), {}
        for address in waiting:
            if panel := self.of(*address):
                found[address] = panel
                new = [linked for linked in dict.fromkeys(_links_in(panel)) if linked not in seen]
                seen.update(new)
                waiting += new
        return found

    def _described(self, step: ExplainStep) -> Panel:
        return {
            **{word: getattr(step, word) for word in _TEXTS},
            "numbers": step.numbers,
            "label": step.label,
            "role": step.role,
            "place": self.place(step.place),
            "at_root": step.is_at_root,
            "steps": [self._input(inner) for inner in step.steps],
        }

    def _input(self, step: ExplainStep) -> Panel:
        """Return a link to a figure that has a panel. Any other, such as one inside a `solve`, is written out."""
        if step.folded == "panel":
            link = _link(self._label(step.node), Figure(step.shown, step.node, step.key))
            return _without_blanks(link | {"name": step.name, "notes": step.notes})
        return _without_blanks(self._described(step) | {"repeated": step.folded == "repeat"})

    def _find_uses(self, name: str) -> list[Panel]:
        uses: list[Panel] = []
        # The page itself says where a figure is quoted, and a table's keys are its rows.
        users = [
            self.graph.nodes[user]
            for user in self._users.of([name], stops_at_rows=True)
            if user not in self._users.documents and not self.reader.is_key(user)
        ]
        tables = {user.table for user in users if user.sort is not Sort.ROWS}
        counts = Counter(self.labels.placed(user.name) for user in users if not is_hidden(user.name))
        for user in users:
            if user.sort is Sort.ROWS:
                if user.table and user.table not in tables:
                    uses.append({"label": f"The rows of “{self._label(user.table)}”"})
            elif is_hidden(user.name) or user.sort is Sort.CHECK:
                uses.append({"label": self._users.step(user.name).name})
            else:
                label = self.labels.placed(user.name)
                if counts[label] > 1 and (outer := self.labels.owner(parent_of(user.name))):
                    label = f"{label}, in {outer}"
                uses.append(_link(label, self.reader.definition(user.name).figure()))
        return uses


def _as_selection(step: ExplainStep) -> ExplainStep:
    """Return the `select` that a cell holds in the cell's own place. Any other step stays as it is."""
    inner = step.steps[0] if len(step.steps) == 1 and step.key is not None else None
    is_selection = inner and inner.role == "judgment" and is_hidden(inner.node) and inner.value == step.value
    return replace(inner, name=step.name, shown=step.shown) if inner and is_selection else step


def _link(label: str, figure: Figure) -> Panel:
    return _without_blanks({"label": label, "shown": figure.text, "node": figure.node, "key": figure.key})


def _without_blanks(panel: Panel) -> Panel:
    return {word: item for word, item in panel.items() if item or (word == "key" and item is not None)}


def _links_in(panel: Panel) -> Iterator[Address]:
    for inner in (*panel.get("steps", ()), *panel.get("rows", ()), *panel.get("uses", ())):
        if "node" in inner:
            yield inner["node"], inner.get("key")
        yield from _links_in(inner)
