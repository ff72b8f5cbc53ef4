"""The result of a filing that has some of the old side's definitions and some of the new side's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from math import isnan

from coclang.base.frozen import frozen
from coclang.diff.alignment import Alignment
from coclang.diff.mixtures_at_once import differ_only_in_figures, results_at_once
from coclang.diff.row_membership import WithRowSets, with_row_sets
from coclang.diff.structural_hash import outer_targets
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.cycles import circular_components, find_cycles
from coclang.graph.formulas import Formula, Ref, With
from coclang.graph.ids import lies_in
from coclang.graph.model import Graph, Group, Invocation, Node, closure, users_of
from coclang.kernel.faults import EvaluationError, Exhausted
from coclang.reading.figures import is_single

TARGET = "/target"

# Each mixture is worked as a change to an earlier one. The evaluator bounds how long such a chain may be.
_LONGEST_CHAIN = 24
# Fewer mixtures than this are quicker one by one; more at once would only take memory.
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 4, 512

Names = frozenset[str]


@frozen
class Failure:
    """A mixture that has no result."""

    node: str  # where it breaks down


@frozen
class _ReplacementGuard:
    """A `with` is compiled for what its body reaches. One that reaches `unforeseen` nodes would not replace them."""

    node: Node
    start: str
    unforeseen: Names


class MixedGraphs:
    """Mixtures are named by the nodes that are *switched* from the first side, which is the new if `is_reversed`.

    `switchable` nodes differ in meaning. `wiring` differs only in what the compiler added, and is taken from whichever
    side suits the mixture.
    """

    def __init__(
        self, sides: Alignment, is_switchable: Callable[[str], bool], wiring: Names, is_reversed: bool
    ) -> None:
        old, new = with_row_sets(sides, _wanted(sides))
        self._versions = old, new
        self._inputs = _union_inputs(old.nodes, new.nodes)
        self.reach = closure([TARGET], self._inputs.__getitem__)
        both = {name for name in self.reach if name in old.nodes and name in new.nodes}
        self.switchable = frozenset(filter(is_switchable, both))
        self._wiring = wiring & both - self.switchable
        self._is_reversed = is_reversed
        first, self._second = (new.nodes, old.nodes) if is_reversed else (old.nodes, new.nodes)
        self._nodes = {name: new.nodes.get(name) or old.nodes[name] for name in sorted(self.reach)}
        self._nodes |= {name: first[name] for name in self.switchable | self._wiring}
        # A mixture holds only what the target reaches, which the checks of a block are not.
        self._graph = replace(sides.new.graph, invocations=_invocations(sides), recurrences={}, checks=())
        # No mixture has a cycle that the two sides together do not.
        circles = circular_components(list(self._nodes), self._inputs.__getitem__)
        self._looping = [name for circle in circles for name in circle]
        self._guards = [*self._guards_of(sides.old.graph, old), *self._guards_of(sides.new.graph, new)]
        self._chain: list[tuple[Names, Evaluation]] = []
        self._results: dict[Names, float | Failure] = {}
        watched = {*old.bound, *new.bound, *(guard.node.name for guard in self._guards)}
        self._figures = frozenset(
            name
            for name in self.switchable - watched
            if differ_only_in_figures(first[name], self._second[name])
        )
        self._expected: dict[Names, list[Names]] = {}  # by what they switch other than figures
        self._found_at_once: dict[Names, float] = {}

    def upstream(self, *names: str) -> Names:
        """Return all that these may depend on, in any mixture."""
        return closure(names, lambda name: self._inputs.get(name, ()))

    def dependents(self, names: Names) -> int:
        """How many nodes must be worked again when these are switched."""
        users = users_of(
            node for side in self._versions for node in side.nodes.values() if node.name in self.reach
        )
        return len(closure(names, lambda name: users.get(name, ())))

    def expect(self, mixtures: Iterable[Names]) -> None:
        """Note the mixtures that will be asked for, so that those that are alike can be calculated together."""
        self._expected = {}
        for wired in dict.fromkeys(self._wirings(switched)[0] for switched in mixtures):
            if wired not in self._found_at_once:
                self._expected.setdefault(wired - self._figures, []).append(wired)

    def result(self, switched: Names) -> float | Failure:
        nearer, farther = self._wirings(switched)
        found = self._result(nearer)
        return self._result(farther) if isinstance(found, Failure) and self._wiring else found

    def _wirings(self, switched: Names) -> tuple[Names, Names]:
        """Return a mixture with each side's wiring. The nearer comes first, so that each end is that filing exactly."""
        wired = switched | self._wiring
        return (wired, switched) if 2 * len(switched) > len(self.switchable) else (switched, wired)

    def _work_at_once(self, common: Names) -> None:
        """Calculate the expected mixtures that have this in common. One that fails is left to be worked alone."""
        mixtures = self._expected.pop(common, [])
        if len(mixtures) < _FEWEST_AT_ONCE:
            return
        nodes = self._mixed(common)
        if self._unsound(nodes, closure([TARGET], lambda name: nodes[name].inputs)):
            return
        others = {name: self._second[name] for name in sorted(self._figures)}
        for start in range(0, len(mixtures), _MOST_AT_ONCE):
            some = mixtures[start : start + _MOST_AT_ONCE]
            results = results_at_once(self._evaluation(common), TARGET, others, some).tolist()
            self._found_at_once |= {
                one: found for one, found in zip(some, results, strict=True) if not isnan(found)
            }

    def _result(self, switched: Names) -> float | Failure:
        self._work_at_once(switched - self._figures)
        if switched in self._found_at_once:
            return self._found_at_once[switched]
        nodes = self._mixed(switched)
        reached = closure([TARGET], lambda name: nodes[name].inputs)
        key = switched & reached
        if key not in self._results:
            self._results[key] = self._unsound(nodes, reached) or self._worked(switched, reached)
        return self._results[key]

    def _mixed(self, switched: Names) -> dict[str, Node]:
        return self._nodes | {name: self._second[name] for name in switched}

    def _worked(self, switched: Names, reached: Names) -> float | Failure:
        evaluation = self._evaluation(switched)
        if self._looping:
            nodes = self._mixed(switched)
            if looped := [name for name in reached if evaluation.graph.nodes[name] is not nodes[name]]:
                return Failure(min(looped))
        try:
            value = evaluation.run(lambda frame: frame.value(TARGET))
        except (EvaluationError, Exhausted) as stop:
            return Failure(stop.fault.node if stop.fault else TARGET)
        if faults := evaluation.faults(value, 1):
            return Failure(faults[0].node)
        return item if is_single(value) and isinstance(item := value.item, float) else Failure(TARGET)

    def _evaluation(self, switched: Names) -> Evaluation:
        chain = self._chain
        if not chain:
            chain.append((frozenset(), Evaluation.of_variant(self._graph_of(frozenset()))))
        del chain[1 if len(chain) > _LONGEST_CHAIN else len(chain) :]
        while not chain[-1][0] <= switched:
            chain.pop()
        earlier, evaluation = chain[-1]
        if earlier != switched:
            chain.append((switched, evaluation.moved_to(self._graph_of(switched), switched - earlier)))
        return chain[-1][1]

    def _graph_of(self, switched: Names) -> Graph:
        nodes = self._mixed(switched)
        looping = {name: nodes[name] for name in self._looping}
        recurrences = find_cycles(looping)[0]
        return replace(self._graph, nodes=nodes | looping, recurrences=recurrences)

    def _unsound(self, nodes: Mapping[str, Node], reached: Names) -> Failure | None:
        """Return a failure if a mixture would give a figure, but not the one that a filing so written would give."""
        for version in self._versions:
            for name, row_set in version.bound.items():
                is_moved = row_set in self.switchable and nodes[row_set] is not version.nodes[row_set]
                if name in reached and nodes[name] is version.nodes[name] and is_moved:
                    return Failure(name)
        for guard in self._guards:
            if guard.node.name in reached and nodes[guard.node.name] is guard.node:
                upstream = closure([guard.start], lambda name: nodes[name].inputs)
                if not upstream.isdisjoint(guard.unforeseen):
                    return Failure(guard.node.name)
        return None

    def _guards_of(self, graph: Graph, version: WithRowSets) -> Iterator[_ReplacementGuard]:
        @cache
        def only_in_mixtures(start: str) -> Names:
            reached = closure(
                [start], lambda name: version.nodes[name].inputs if name in version.nodes else ()
            )
            return self.upstream(start) - reached

        scenarios = [group for group in graph.groups.values() if group.base]
        copies = {node.name: node for node in self._nodes.values() if node.copy_of}
        for node in (version.nodes[name] for name in self.reach if name in version.nodes):
            for start, is_sensitive in _sensitivities(graph, node, scenarios, copies):
                if unforeseen := frozenset(filter(is_sensitive, only_in_mixtures(start))):
                    yield _ReplacementGuard(node, start, unforeseen)


def _sensitivities(
    graph: Graph, node: Node, scenarios: list[Group], copies: Mapping[str, Node]
) -> Iterator[tuple[str, Callable[[str], bool]]]:
    """Each name that a node evaluates under replacements, with a test for the nodes that those should replace."""
    if node.copy_of and (around := [group for group in scenarios if lies_in(node.name, group.name)]):
        scenario = min(around, key=lambda group: len(group.name))
        bases, targets = _bases(graph, scenario)
        outside = [name for name in node.formula.inputs if not lies_in(name, scenario.name)]
        for name in set(outside) - {node.copy_of}:
            yield name, lambda other: other in targets or any(lies_in(other, base) for base in bases)
    for part in node.formula.walk():
        if isinstance(part, With) and not part.scenario:
            followers = _followers(part.replacements, copies)
            yield from ((name, followers.__contains__) for name in part.body.inputs if followers)


def _bases(graph: Graph, scenario: Group) -> tuple[list[str], Names]:
    """The schedules that a scenario copies, and the lines outside them that it replaces."""
    bases, targets = [], outer_targets(scenario.replaced)
    while scenario.base and scenario.base in graph.groups:
        bases.append(scenario.base)
        scenario = graph.groups[scenario.base]
        targets |= outer_targets(scenario.replaced)
    return bases, targets


def _followers(replacements: Mapping[str, Formula], copies: Mapping[str, Node]) -> Names:
    """The copies of replaced lines that are not replaced too, and do not simply refer to those lines."""

    def follows(node: Node) -> bool:
        original = node.copy_of or ""
        return original in replacements or (original in copies and follows(copies[original]))

    return frozenset(
        name
        for name, node in copies.items()
        if follows(node)
        and name not in replacements
        and not (isinstance(node.formula, Ref) and node.formula.name == node.copy_of)
    )


def _wanted(sides: Alignment) -> Names:
    """Return what the target may reach on either side, with every stage of any table on the way."""
    graphs = sides.old.graph, sides.new.graph

    def inputs(name: str) -> Iterator[str]:
        for node in (graph.nodes[name] for graph in graphs if name in graph.nodes):
            yield from node.inputs
            if node.table and node.table in sides.shared:
                yield from (stage for graph in graphs for stage in graph.groups[node.table].stages)

    return closure([TARGET], inputs)


def _union_inputs(old: Mapping[str, Node], new: Mapping[str, Node]) -> dict[str, Names]:
    inputs = {name: node.inputs for name, node in old.items()}
    return inputs | {name: node.inputs | inputs.get(name, frozenset()) for name, node in new.items()}


def _invocations(sides: Alignment) -> dict[str, Invocation]:
    """Return both sides' calls. A call that both have takes the parameters of both."""
    found = {**sides.old.graph.invocations, **sides.new.graph.invocations}
    for name, old in sides.old.graph.invocations.items():
        marked = tuple(dict.fromkeys([*found[name].marked, *old.marked]))
        found[name] = replace(
            found[name], parameters={**old.parameters, **found[name].parameters}, marked=marked
        )
    return found
