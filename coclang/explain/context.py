"""The circumstances under which part of a derivation is worked: inside a `with`, a `solve`, or one row of a call."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field, replace

from coclang.base.frozen import frozen
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Formula, Literal, Ref, Solve, With
from coclang.graph.ids import host_of
from coclang.graph.model import Invocation
from coclang.kernel.values import Value
from coclang.reading.figures import Row, cell


@frozen(eq=False)
class Replacements:
    affected: frozenset[str]
    given: frozenset[str]  # nodes whose own formulas do not apply here
    note: str  # what to say of those
    scenario: Mapping[str, Formula] = field(default_factory=dict)  # what a scenario puts in their place
    outer: ExplainContext | None = None  # where that is worked


@frozen
class ExplainContext:
    evaluation: Evaluation
    layers: tuple[Replacements, ...] = ()

    def value(self, formula: Formula, node: str, row: Row | None) -> Value | None:
        """Evaluate a formula here, and return the cell in `row` if there is one."""
        value = self.evaluation.with_faults(formula, node)
        return value and cell(value, row)

    def bearing_on(self, name: str) -> tuple[Replacements, ...]:
        """Return the replacements that affect a node. It has the same working wherever these are the same."""
        return tuple(layer for layer in self.layers if name in layer.affected)

    def replacing(self, name: str) -> Replacements | None:
        """Return the innermost replacements that give a node another value than its formula's."""
        return next((layer for layer in reversed(self.layers) if name in layer.given), None)

    def under(self, formula: With, node: str, row: Row | None) -> ExplainContext | None:
        """Enter a `with`. Returns None if it is worked once for each row, and there is no one row to look at."""
        values = {
            name: self.evaluation.with_faults(formula.replacements[name], node) for name in formula.per_row
        }
        columns = {name: value for name, value in values.items() if value and value.rows is not None}
        if columns and row is None:
            return None
        cells = {name: Literal(formula.span, cell(value, row)) for name, value in columns.items()}
        inner = replace(formula, replacements={**formula.replacements, **cells}) if cells else formula
        names = frozenset(formula.replacements)
        note = "as the scenario has it" if formula.scenario else "as replaced above"
        stated = formula.replacements if formula.scenario else {}
        layer = Replacements(self.evaluation.graph.downstream(names), names, note, stated, self)
        return ExplainContext(self.evaluation.under(inner), (*self.layers, layer))

    def inside(self, call: Invocation, row: Row | None) -> ExplainContext | None:
        """Enter a call. Returns None if it is applied once for each row, and there is no one row to look at."""
        values = {name: self.evaluation.unscreened(name) for name in call.marked}
        columns = {name: value for name, value in values.items() if value and value.rows is not None}
        if not columns:
            return self
        cells = {name: cell(value, row) for name, value in columns.items()}
        return self._pinning(cells, call.name, frozenset(), "") if row else None

    def at_root(self, solve: Solve, node: str, row: Row | None) -> ExplainContext | None:
        """Enter a `solve` with its unknown at the root. Returns None if there is no one root."""
        root = self.value(solve, node, row)
        if root is None or root.rows is not None:
            return None
        operands = {name: self.value(Ref(solve.span, name), name, row) for name in solve.operands}
        # Marked as an unknown, it suspends the rounding that depends on it, as it did in the search.
        values = {name: value for name, value in operands.items() if value} | {
            solve.unknown: replace(root, unknowns=1)
        }
        return self._pinning(values, host_of(solve.unknown), frozenset([solve.unknown]), "the root")

    def _pinning(
        self, values: Mapping[str, Value], inside: str, given: frozenset[str], note: str
    ) -> ExplainContext:
        layer = Replacements(self.evaluation.graph.downstream(values, inside), given, note)
        return ExplainContext(self.evaluation.pinning(values, inside), (*self.layers, layer))
