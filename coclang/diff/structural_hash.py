"""What a definition means, as a number that is equal on both sides when the meaning is.

Position, layout, hidden names and the names of lines that only one side has are no part of it: such a line stands
for its formula.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from enum import Enum, auto
from functools import cached_property
from typing import assert_never

import numpy as np

from coclang.base.collecting import gathered
from coclang.graph.formulas import Apply, Call, Data, Formula, Invalid, Literal, Ref, Solve, With
from coclang.graph.ids import hangs_from, host_of, is_hidden, parent_of, rebased, target_of
from coclang.graph.model import Graph, Node, Sort, closure
from coclang.kernel.values import Value
from coclang.reading import Definition, Reader
from coclang.reading import expressions as e
from coclang.reading.translation import Translator

COMMUTATIVE = frozenset({"+", "*", "and", "or", "==", "!="})

# The name that both sides know a node or group by, or None if only one side has it.
Common = Callable[[str], str | None]
Numbering = dict[Hashable, int]


class HashLevel(Enum):
    STATED = auto()  # a call is its method's name and its arguments
    EXPANDED = auto()  # a call is its method's formula
    WIRED = auto()  # with all that the compiler adds for scenarios and whole schedules


class StructuralHashes:
    """The hashes of one side's formulas and definitions. Both sides share one `numbering`."""

    def __init__(self, reader: Reader, common: Common, numbering: Numbering, level: HashLevel) -> None:
        self.reader, self.graph = reader, reader.graph
        self.common, self.numbering, self.level = common, numbering, level
        self._known: dict[str, int] = {}

    def number(self, *parts: Hashable) -> int:
        return self.numbering.setdefault(parts, len(self.numbering))

    def definition(self, name: str) -> int:
        if name not in self._known:
            node = self.graph.nodes[name]
            self._known[name] = self.number("itself")  # for a recurrence, or a line that is solved for
            meaning = self.formula(node.formula)
            rows = node.home and not self.common(name) and self._rows(node.home)
            if node.round_to or node.marker or rows:
                meaning = self.number(meaning, node.round_to and node.round_to.value, bool(node.marker), rows)
            self._known[name] = meaning
        return self._known[name]

    def formula(self, formula: Formula) -> int:
        match formula:
            case Literal() | Data():
                return self.number(_cells(formula.value))
            case Ref():
                screen = formula.screen and not self._table(formula.screen) and self.name(formula.screen)
                return self.number(self.name(formula.name), screen) if screen else self.name(formula.name)
            case Apply():
                return self._applied(formula)
            case Call():
                return self._called(formula)
            case With():
                return self._replaced(formula)
            case Solve():
                low, high, *sides = [self.formula(part) for part in formula.parts()]
                return self.number("solve", self.name(formula.unknown), low, high, *sorted(sides))
            case Invalid():
                return self.number("invalid")
            case _:
                assert_never(formula)

    def name(self, name: str) -> int:
        if common := self.common(name):
            return self.number("name", common)
        if name not in self.graph.nodes:
            return self.number("group", *[self.name(member) for member in self._members(name)])
        node = self.graph.nodes[name]
        if node.sort is Sort.UNKNOWN:
            return self.number("unknown", self._unknowns[name])
        if table := self._table(name):
            return self.number("rows", table)
        if name in self._replaced_lines:
            return self.number("replaceable", self.definition(name), name)
        return self.definition(name)

    def _members(self, group: str) -> list[str]:
        members = self.graph.groups[group].members.values() if group in self.graph.groups else ()
        return [member for member in members if member in self.graph.nodes]

    def _rows(self, stage: str) -> tuple[int]:
        return (self.name(stage),)

    def _table(self, name: str) -> str | None:
        """Return the shared table whose rows a node is, if any. Such rows are compared once, with their table."""
        node = self.graph.nodes[name]
        return self.common(node.table) if node.table and node.sort in (Sort.ROWS, Sort.SCREEN) else None

    @cached_property
    def _unknowns(self) -> dict[str, int]:
        """Number each unknown of a `solve` by its place among those of its line."""
        unknowns = [node for node in self.graph.nodes.values() if node.sort is Sort.UNKNOWN]
        places = gathered((host_of(node.name), node.span.start) for node in unknowns)
        return {node.name: sorted(places[host_of(node.name)]).index(node.span.start) for node in unknowns}

    @cached_property
    def _replaced_lines(self) -> frozenset[str]:
        """The lines that a `with` replaces, which therefore cannot stand for their formulas."""
        return frozenset(name for name in replaced_names(self.graph) if not is_hidden(name))

    def _applied(self, formula: Apply) -> int:
        function, arguments = formula.function, formula.arguments
        if function == "pick" and self.level is not HashLevel.WIRED:
            schedule = parent_of(next(iter(arguments[-1].names()), ""))
            if common := self.common(schedule):
                return self.number(function, self.formula(arguments[0]), common)
        parts = [self.formula(part) for part in (arguments[1:] if function == "rows" else arguments)]
        options = frozenset([(word, self.formula(option)) for word, option in formula.options.items()])
        if function == "blend":
            return self.number(function, *sorted(zip(parts[::2], parts[1::2], strict=True)))
        if function == "cells" and isinstance(keys := self._keys(arguments[0]), list):
            return self.number(function, frozenset(zip(keys, parts[1:], strict=False)))
        return self.number(function, options, *(sorted(parts) if function in COMMUTATIVE else parts))

    def _keys(self, rows: Formula) -> list[str] | None:
        typed = self.graph.nodes[rows.name].formula if isinstance(rows, Ref) else None
        return typed.value.rows.labels if isinstance(typed, Data) and typed.value.rows else None

    def _called(self, call: Call) -> int:
        if self.level is not HashLevel.STATED:
            return self.formula(call.result)
        invocation, nodes = self.graph.invocations[call.invocation], self.graph.nodes
        given = [name for word, name in invocation.parameters.items() if word not in invocation.defaulted]
        arguments = [
            self.formula(nodes[name].formula) if name in nodes else self.name(name) for name in given
        ]
        method = invocation.method.name.word
        return self.number("call", method, rebased(call.result.name, call.invocation, ""), *arguments)

    def _replaced(self, formula: With) -> int:
        is_wired = self.level is HashLevel.WIRED
        if formula.scenario and not is_wired:
            return self.formula(formula.body)
        replacements = (
            formula.replacements
            if is_wired
            else Translator(self.reader.evaluation).stated_replacements(formula)
        )
        pairs = [(self._target(name), self.formula(new)) for name, new in replacements.items()]
        return self.number("with", self.formula(formula.body), frozenset(pairs))

    def _target(self, name: str) -> Hashable:
        """Identify what a `with` replaces. Two parameters may have one value, so the word tells them apart."""
        if name not in self.graph.nodes:
            return name
        return self.name(name), is_hidden(name) and not self._table(name) and self.graph.nodes[name].word

    def screens(self, table: str, above: str | None = None) -> Hashable:
        """Hash a table's screens, down to `above`. Their order counts only if one of them looks at other rows."""
        stages = self.graph.groups[table].stages
        nodes = [self.graph.nodes[name] for name in stages[1 : stages.index(above) + 1 if above else None]]
        tests = [test for node in nodes for test in self.tests(node)]
        return (
            tuple(tests)
            if any(looks_at_other_rows(self.reader.definition(node.name)) for node in nodes)
            else frozenset(tests)
        )

    def tests(self, screen: Node) -> list[int]:
        """Hash a screen's condition, or each key that it excludes."""
        return [self.formula(part) for part in screen.formula.parts()[1:]]


def _cells(value: Value) -> Hashable:
    if value.columns:
        return tuple(_cells(column) for _, column in value.columns)
    cells, kind = np.nan_to_num(value.cells[0], nan=np.inf).tolist(), value.kind.is_number or value.kind
    if value.rows is None:
        return kind, cells[0]
    return kind, frozenset((value.rows.labels[row], cells[row]) for row in value.positions)


def replaced_names(graph: Graph) -> frozenset[str]:
    """Return the names that the filing's `with`s replace, in values and in scenarios."""
    stated = (
        name
        for node in graph.nodes.values()
        for part in node.formula.walk()
        if isinstance(part, With) and not part.scenario
        for name in part.replacements
    )
    return frozenset(stated).union(*(outer_targets(group.replaced) for group in graph.groups.values()))


def outer_targets(replaced: tuple[str, ...]) -> frozenset[str]:
    """The lines outside its schedule that a scenario replaces, from the names of the nodes that replace them."""
    return frozenset(filter(None, map(target_of, replaced)))


def looks_at_other_rows(line: Definition) -> bool:
    """Whether a column or screen would come out otherwise on more rows, or fewer."""
    nodes = line.reader.graph.nodes
    inner = closure(
        [line.name], lambda name: (one for one in nodes[name].formula.inputs if hangs_from(one, line.name))
    )
    parts = (part for definition in line.reader.definitions(inner) for part in e.walk(definition.stated))
    return any(
        isinstance(part, e.Function | e.Selection | e.Stacked)
        and part.formula.inputs
        and not e.goes_row_by_row(part)
        for part in parts
        if not (line.node.sort is Sort.SCREEN and part is line.stated)
    )
