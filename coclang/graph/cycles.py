"""Circular definitions, and the two kinds of circle that are no fault: recurrences, and those that a `with` cuts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from coclang.base.diagnostics import Diagnostic, Related, error
from coclang.base.frozen import frozen
from coclang.graph.formulas import Apply, Formula, Invalid, With
from coclang.graph.ids import is_hidden, owner_of
from coclang.graph.model import Node, Recurrence, Sort
from coclang.kernel import Trait

Item = TypeVar("Item")

_MOST_STATES = 500_000
_MOST_RELATED = 6


def find_cycles(nodes: dict[str, Node]) -> tuple[dict[str, Recurrence], list[Diagnostic]]:
    """Return the recurrences, and an error for each cycle. A node of each cycle is made Invalid, in place."""
    recurrences: dict[str, Recurrence] = {}
    diagnostics: list[Diagnostic] = []
    for component in circular_components(list(nodes), lambda name: nodes[name].inputs):
        found = _recurrences(nodes, component)
        while loop := _LoopSearch(nodes, component, found).loop():
            diagnostics.append(_circular(nodes, loop))
            for name in loop:
                nodes[name] = replace(nodes[name], formula=Invalid(nodes[name].span), bounds=())
            found = _recurrences(nodes, component)
        recurrences |= {column: recurrence for recurrence in found for column in recurrence.columns}
    return recurrences, diagnostics


def circular_components(names: list[Item], inputs: Callable[[Item], Iterable[Item]]) -> Iterator[list[Item]]:
    """Yield the strongly connected components that hold a cycle, by Tarjan's algorithm."""
    order = {name: place for place, name in enumerate(names)}
    index: dict[Item, int] = {}
    low: dict[Item, int] = {}
    stack: list[Item] = []
    for root in names:
        path = [] if root in index else [(root, iter(inputs(root)))]
        while path:
            name, remaining = path[-1]
            if name not in index:
                index[name] = low[name] = len(index)
                stack.append(name)
            for other in remaining:
                if other in order and other not in index:
                    path.append((other, iter(inputs(other))))
                    break
                if other in low:
                    low[name] = min(low[name], low[other])
            else:
                path.pop()
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[name])
                if low[name] == index[name]:
                    component = [stack.pop()]
                    while component[-1] != name:
                        component.append(stack.pop())
                    for member in component:
                        del low[member]
                    if len(component) > 1 or name in inputs(name):
                        yield sorted(component, key=order.__getitem__)


def _direct_parts(formula: Formula) -> Iterator[Formula]:
    """Yield the parts that are evaluated as they stand: all but what lies under a `with`."""
    waiting = [formula]
    while waiting:
        part = waiting.pop()
        yield part
        if not isinstance(part, With):
            waiting += part.parts()
        elif not part.scenario:
            waiting += part.replacements.values()


def _recurrences(nodes: Mapping[str, Node], component: list[str]) -> list[Recurrence]:
    def direct(name: str) -> set[str]:
        return {other for part in _direct_parts(nodes[name].formula) for other in part.names()} | set(
            nodes[name].needs
        )

    found = []
    for members in circular_components(component, direct):
        parts = [part for name in members for part in _direct_parts(nodes[name].formula)]
        shifts = [part for part in parts if isinstance(part, Apply) and part.has(Trait.SHIFTS)]
        shifts = [shift for shift in shifts if not shift.arguments[0].inputs.isdisjoint(members)]
        columns = [name for name in members if nodes[name].sort is Sort.COLUMN]
        if (
            len({shift.function for shift in shifts}) == 1
            and len({nodes[name].home for name in columns}) == 1
        ):
            found.append(Recurrence(frozenset(members), tuple(columns), tuple(shifts)))
    return found


@frozen(eq=False)
class _Under:
    """The `with`s that a node is reached under, innermost first."""

    formula: With
    outer: _Under | None
    replaced: frozenset[str]

    def chain(self) -> Iterator[_Under]:
        under: _Under | None = self
        while under:
            yield under
            under = under.outer


_State = tuple[str, "_Under | None"]


class _LoopSearch:
    """Follows what the evaluator would, in which a replaced definition is no dependency."""

    def __init__(
        self, nodes: Mapping[str, Node], component: list[str], recurrences: list[Recurrence]
    ) -> None:
        self.nodes, self.component, self.within = nodes, component, set(component)
        self.recurrence = {name: recurrence for recurrence in recurrences for name in recurrence.members}
        self.entered: dict[tuple[int, _Under | None], _Under] = {}

    def loop(self) -> list[str]:
        done: set[_State] = set()
        for root in self.component:
            path: dict[_State, Iterator[_State]] = {(root, None): self._inputs(root, None)}
            while path:
                state = next(reversed(path))
                following = next(path[state], None)
                if following is None:
                    done.add(state)
                    del path[state]
                elif following in path or len(done) > _MOST_STATES:
                    names = [name for name, _ in path]
                    return list(
                        dict.fromkeys(names[list(path).index(following) if following in path else 0 :])
                    )
                elif following not in done:
                    path[following] = self._inputs(*following)
        return []

    def _inputs(self, name: str, under: _Under | None) -> Iterator[_State]:
        node, recurrence = self.nodes[name], self.recurrence.get(name)
        shifts = recurrence.shifts if recurrence else ()
        for formula in (node.formula, *(limit for _, limit in node.bounds)):
            yield from self._reached(formula, under, shifts)
        for other in (*filter(None, [node.home]), *node.needs):
            yield from self._resolved(other, under)
        # No row of a recurrence can be worked until all that any of its columns needs is known.
        for member in sorted(recurrence.members) if recurrence else ():
            assert recurrence
            states = self._reached(self.nodes[member].formula, under, ())
            yield from (
                state for state in states if state[0] not in recurrence.members or state[1] is not under
            )

    def _reached(self, formula: Formula, under: _Under | None, shifts: tuple[Apply, ...]) -> Iterator[_State]:
        waiting = [(formula, under)]
        while waiting:
            part, around = waiting.pop()
            for name in part.names():
                yield from self._resolved(name, around)
            if isinstance(part, With):
                waiting.append((part.body, self._enter(part, around)))
                waiting += [(part.replacements[name], around) for name in sorted(part.per_row)]
            else:
                waiting += [(inner, around) for inner in reversed(part.parts()[1 if part in shifts else 0 :])]

    def _resolved(self, name: str, under: _Under | None) -> Iterator[_State]:
        if under and name in under.replaced:
            nearest = next(link for link in under.chain() if name in link.formula.replacements)
            yield from self._reached(nearest.formula.replacements[name], nearest.outer, ())
        elif name in self.within:
            yield name, under

    def _enter(self, formula: With, outer: _Under | None) -> _Under:
        replaced = frozenset(formula.replacements).union(outer.replaced if outer else ())
        for link in outer.chain() if outer else ():
            if link.formula is formula and link.replaced == replaced:
                return link  # entering it again changes nothing, so the search will come round
        return self.entered.setdefault((id(formula.replacements), outer), _Under(formula, outer, replaced))


def _circular(nodes: Mapping[str, Node], loop: list[str]) -> Diagnostic:
    shown = [nodes[name] for name in loop if not is_hidden(name) or nodes[name].sort is Sort.SCREEN] or [
        nodes[loop[0]]
    ]
    start = next((place for place, node in enumerate(shown) if not node.span.source.is_library), 0)
    first, *others = shown[start:] + shown[:start]
    words = [
        f"a screen of {node.table}" if node.sort is Sort.SCREEN else owner_of(node.name)
        for node in (first, *others, first)
    ]
    hint = "to find the value that makes the loop agree with itself, use `solve` and `with`"
    if first.sort is Sort.COLUMN and any(node.table not in (None, first.table) for node in others):
        hint = "to roll these columns forward with `lag` or `lead`, put them in one table"
    elif first.sort is Sort.COLUMN:
        hint = f"a column may use itself only through `lag` or only through `lead`: `lag({first.word}, fill = 0)`"
    elif first.sort is Sort.SCREEN:
        hint = "a screen cannot use what is worked out from the rows that pass it"
    elif first.is_overridden and not others:
        hint = "an override replaces the formula, so it cannot use the value that it replaces"
    related = [Related(node.span, "is in the loop") for node in others[:_MOST_RELATED]]
    subject = "this screen" if first.sort is Sort.SCREEN else f"`{words[0]}`"
    return error(f"{subject} depends on itself: {' → '.join(words)}", first.span, hint, related=related)
