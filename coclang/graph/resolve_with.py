"""What can be decided about `with` only when the whole graph is known."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from coclang.base import limits
from coclang.base.collecting import gathered
from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.graph.formulas import Formula, Ref, With
from coclang.graph.ids import lies_in, rebased
from coclang.graph.model import Node, closure, users_of
from coclang.graph.replacements import Held, Outside

_Key = tuple[str, str, tuple[tuple[str, str], ...]]


def settle(nodes: dict[str, Node]) -> list[Diagnostic]:
    """Give each `with` its final replacements, in place, and warn of any that can have no effect."""
    hosts = [node for node in nodes.values() if any(isinstance(part, With) for part in _parts(node))]
    if not hosts:
        return []
    withs = (part for node in hosts for part in _parts(node) if isinstance(part, With))
    settler = _Settler(nodes, {name for one in withs for name in one.replacements})
    # Each reference that proves to need its scenario is a new dependency, which may show that another does.
    while settler.is_growing:
        settler.begin_round()
        for node in hosts:
            bounds = tuple((operator, settler.settled(limit)) for operator, limit in node.bounds)
            nodes[node.name] = replace(node, formula=settler.settled(node.formula), bounds=bounds)
    settler.begin_round()
    return [found for node in hosts if not node.copy_of for found in settler.idle_replacements(node)]


def _parts(node: Node) -> Iterator[Formula]:
    for formula in (node.formula, *(limit for _, limit in node.bounds)):
        yield from formula.walk()


class _Settler:
    def __init__(self, nodes: dict[str, Node], targets: set[str]) -> None:
        self.nodes, self.targets = nodes, targets
        self.is_growing = True
        self.reached = 0
        self.needed: set[tuple[_Key, frozenset[str]]] = set()
        self.replacements: dict[_Key, tuple[Mapping[str, Formula], frozenset[str]]] = {}
        self.copies = gathered((node.copy_of, node.name) for node in nodes.values() if node.copy_of)

    def begin_round(self) -> None:
        self.is_growing = False
        self.users = users_of(self.nodes.values())
        self.reach: dict[frozenset[str], frozenset[str]] = {}

    def downstream(self, names: frozenset[str]) -> frozenset[str]:
        if names not in self.reach:
            self.reach[names] = closure(names, lambda name: self.users.get(name, ()))
            self.reached += len(self.reach[names])
            if self.reached > limits.REACH:
                message = (
                    f"the uses of `with` in this filing reach more lines than the limit of {limits.REACH:,}"
                )
                raise refuse(message, self.nodes[min(names)].span)
        return self.reach[names]

    def settled(self, formula: Formula) -> Formula:
        if isinstance(formula, Outside):
            return self._outside(formula, self.settled(formula.body))
        formula = formula.rebuilt(self.settled) if formula.parts() else formula
        return self._with_copies(formula) if isinstance(formula, With) else formula

    def _following(self, name: str) -> list[str]:
        """Return a scenario's copies of a node, which are replaced along with it."""
        return sorted(closure([name], lambda original: self.copies.get(original, ())) - {name})

    def _with_copies(self, formula: With) -> With:
        stated = {name: new for name, new in formula.replacements.items() if not isinstance(new, Held)}
        replacements, per_row = dict(stated), set(formula.per_row)
        for target, replacement in stated.items():
            for copy in self._following(target):
                is_reached = not self.downstream(frozenset([copy])).isdisjoint(formula.body.inputs)
                if is_reached and copy not in replacements and target not in self.nodes[copy].inputs:
                    replacements[copy] = replacement
                    per_row |= {copy} if target in per_row else set()
        held = {name: new for name, new in formula.replacements.items() if name not in replacements}
        reach = self.downstream(frozenset(replacements)) if held else ()
        replacements |= {name: new for name, new in held.items() if name in reach}
        return replace(formula, replacements=replacements, per_row=frozenset(per_row))

    def _outside(self, outside: Outside, body: Formula) -> Formula:
        key = (outside.base, outside.copy, tuple(outside.stand_ins.items()))
        if key not in self.replacements:
            # One mapping for all of a scenario's references lets the evaluator work each outside node once.
            self.replacements[key] = self._stand_ins(outside)
        replacements, relayed = self.replacements[key]
        is_inside = isinstance(body, Ref) and lies_in(body.name, outside.copy)
        if self.downstream(frozenset(replacements)).isdisjoint(body.inputs) or is_inside:
            return body
        if (key, body.inputs) not in self.needed:
            self.needed.add((key, body.inputs))
            self.is_growing = True
        return With(outside.span, body, replacements, scenario=outside.copy, relayed=relayed)

    def _stand_ins(self, outside: Outside) -> tuple[dict[str, Formula], frozenset[str]]:
        """Return what the rest of the filing sees in place of the schedule's lines, and which of those are relayed."""
        stated = {old: new for old, new in outside.stand_ins.items() if old != new}
        found = {copy: new for old, new in stated.items() for copy in (old, *self._following(old))}
        relayed = set()
        for name in self.nodes:
            copy = rebased(name, outside.base, outside.copy)
            if lies_in(name, outside.base) and copy in self.nodes:
                is_same = copy in self._following(name)
                if not is_same or copy in self.targets:
                    found[name] = copy
                    relayed |= {name} if is_same else set()
        reach = self.downstream(frozenset(found))
        held = {name: name for name in outside.stand_ins if name in reach}
        return {old: Ref(outside.span, new) for old, new in sorted((held | found).items())}, frozenset(
            relayed
        )

    def idle_replacements(self, host: Node) -> Iterator[Diagnostic]:
        for formula in host.formula.walk():
            if isinstance(formula, With) and not formula.span.source.is_library:
                for target, replacement in formula.replacements.items():
                    reach = self.downstream(frozenset([target, *self._following(target)]))
                    if self.nodes[target].table is None and reach.isdisjoint(formula.body.inputs):
                        message = (
                            f"replacing `{target}` changes nothing here, since this does not depend on it"
                        )
                        yield warning(message, replacement.span, tag=f"idle replacement of {target}")
