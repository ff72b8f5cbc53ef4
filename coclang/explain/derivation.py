"""How a figure was reached, as a tree that ends at sources, selections and cells of data files."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.subjects import Subject, subject
from coclang.explain.context import ExplainContext
from coclang.explain.results import ExplainStep
from coclang.explain.steps import line_step, table_step, valued
from coclang.graph.formulas import Apply, Call, Data, Formula, Literal, Ref, Solve, With
from coclang.graph.ids import (
    is_hidden,
    rebased,
)
from coclang.graph.model import Group, Node, Sort
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value
from coclang.wording.figures import Row
from coclang.wording.labels import method_label
from coclang.wording.notation import name_of, with_names, with_numbers
from coclang.wording.reading import goes_row_by_row, is_key, stated_replacements, strip_generated

DEEPEST = 100  # a longer chain is followed by asking again from where the tree stops


def derivation(evaluation: Evaluation, name: str, depth: int | None = None) -> ExplainStep:
    """`name` is a line, column, cell, schedule or table. Raises `CoclangError` if there is none such."""
    target = subject(evaluation.graph, name)
    at = _At(
        ExplainContext(evaluation), target.found.name, None, min(DEEPEST if depth is None else depth, DEEPEST)
    )
    with deep_recursion():
        return _Deriver(evaluation).root(target, at)


@dataclass(frozen=True)
class _At:
    context: ExplainContext
    node: str  # whose formula is being followed
    row: Row | None
    depth: int  # levels that are still wanted
    path: frozenset[str] = frozenset()  # the columns whose cells lie above

    def value(self, formula: Formula) -> Value | None:
        return self.context.value(formula, self.node, self.row)

    @property
    def whole(self) -> _At:
        return replace(self, row=None)

    @property
    def below(self) -> _At:
        return replace(self, depth=self.depth - 1)


class _Deriver:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.graph = evaluation, evaluation.graph
        self.seen: set[Hashable] = set()

    def root(self, target: Subject, at: _At) -> ExplainStep:
        if isinstance(target.found, Group):
            return self._group(target.found, at)
        formula = target.formula(self.graph)
        target.value(self.evaluation)  # so that an unknown key is an error
        row = self._row_sought(formula, at) if isinstance(formula, Apply) else None
        step = self._line(target.found, replace(at, row=row))
        value = self.evaluation.value(at.node)
        if row is None and value.rows and not value.rows.is_list and value.positions and step.formula:
            example = f"{target.path}[{value.rows.spelled(value.positions[0])}]"
            return replace(step, notes=(*step.notes, f"for the working of one row, explain '{example}'"))
        return step

    def _group(self, group: Group, at: _At) -> ExplainStep:
        step = table_step(at.context.evaluation, group)
        if at.depth <= 0:
            return replace(step, folded="depth")
        self.seen.add((group.name, ()))
        lines = [node for _, node in self.graph.listing(group.name)]
        return replace(step, steps=tuple([self._line(node, at.below) for node in lines]))

    # Nodes

    def _line(self, node: Node, at: _At) -> ExplainStep:
        whole = at.context.evaluation.with_faults(self.graph.reference(node.name), node.name)
        row = at.row if whole and whole.rows else None
        at = replace(at, node=node.name, row=row)
        step = line_step(at.context, node, row)
        if note := at.context.note_on(node.name):
            return self._given(
                ExplainStep(step.name, step.label, "formula", step.value, step.shown, notes=(note,)), at
            )
        key = (node.name, row and row.spelled, at.context.bearing_on(node.name))
        if key in self.seen:
            return ExplainStep(step.name, step.label, step.role, step.value, step.shown, folded="repeat")
        if row and node.name in at.path:
            return replace(step, notes=("and so on, row by row",))
        names_the_row = row is not None and is_key(self.graph, node.name)
        if names_the_row and node.span.source.is_library:
            return step
        formula = self._formula_of(node, row)
        origin = strip_generated(self.graph, formula)
        is_stacked_cell = row and isinstance(origin, Apply) and origin.function == "stack"
        if not (isinstance(origin, Literal | Data) or is_stacked_cell):
            step = self._written(step, formula, at)
        if names_the_row:
            step = replace(step, numbers="")  # its formula gives all the keys, in a list with no such row
        if at.depth <= 0:
            return replace(step, folded="depth") if formula.inputs else step
        self.seen.add(key)
        below = replace(at.below, path=at.path | {node.name} if row else at.path)
        steps = [*self._inputs(formula, below), *self._indication(node, below), *self._sample(node, below)]
        return replace(step, steps=_distinct(steps))

    def _given(self, step: ExplainStep, at: _At) -> ExplainStep:
        """A line that has been replaced, followed to wherever its scenario took the figure from."""
        replacement = at.context.replacement_of(at.node)
        if replacement is None:
            return step
        formula, outer = replacement
        if isinstance(formula, Ref) and is_hidden(formula.name):
            stated = self._line(self.graph.nodes[formula.name], replace(at, context=outer))
            return replace(stated, name=step.name, label=step.label, notes=(*step.notes, *stated.notes))
        if at.depth <= 0:
            return replace(step, folded="depth")
        return replace(step, steps=_distinct(self._terms(formula, replace(at.below, context=outer))))

    def _formula_of(self, node: Node, row: Row | None) -> Formula:
        """For a typed column, that of the one cell."""
        formula = node.formula
        if row and isinstance(formula, Apply) and formula.function == "cells":
            rows = self.evaluation.with_faults(formula.arguments[0], node.name)
            if rows and (place := row.place_in(rows)) is not None:
                return formula.arguments[place + 1]
        return formula

    def _written(self, step: ExplainStep, formula: Formula, at: _At) -> ExplainStep:
        names = with_names(self.graph, formula, at.node)
        inner, body = at.context, formula
        if isinstance(formula, Solve) and (root := at.context.at_root(formula, at.node, at.row)):
            inner, body = root, Apply(formula.span, "==", (formula.left, formula.right))
        numbers = with_numbers(inner.evaluation, body, at.node, at.row)
        is_telling = numbers != names and not isinstance(
            strip_generated(self.graph, body), Ref | With | Solve
        )
        return replace(
            step, formula=names, numbers=numbers if is_telling else "", is_at_root=body is not formula
        )

    def _indication(self, node: Node, at: _At) -> Iterator[ExplainStep]:
        if node.indicated:
            inner = replace(at, node=node.indicated)
            for step in self._terms(self.graph.nodes[node.indicated].formula, inner):
                yield replace(step, notes=("for the indication only", *step.notes))

    def _sample(self, node: Node, at: _At) -> Iterator[ExplainStep]:
        """Who is in a table, once, under the first whole column of it."""
        table = self.graph.groups[node.table] if node.table and at.row is None else None
        if table is None or not (len(table.stages) > 1 or self.graph.nodes[table.stages[0]].inputs):
            return
        key = (table.name, at.context.bearing_on(table.stages[-1]))
        if key not in self.seen:
            self.seen.add(key)
            yield self._rows(table, at)

    def _rows(self, table: Group, at: _At) -> ExplainStep:
        step, stages = (
            table_step(at.context.evaluation, table),
            [self.graph.nodes[name] for name in table.stages],
        )
        if at.depth <= 0:
            return step
        tests = [(stage, part) for stage in stages for part in stage.formula.parts()[1:2]]
        steps = [
            own for stage, part in tests for own in self._terms(part, replace(at.below, node=stage.name))
        ]
        return replace(step, steps=_distinct([own for own in steps if own.name != table.name]))

    # Formulas

    def _terms(self, formula: Formula, at: _At) -> list[ExplainStep]:
        """A step for each figure that arithmetic works on."""
        match formula:
            case Literal() | Data():
                return []
            case Ref():
                return self._reference(formula, at)
            case With(scenario=str()):
                return self._inputs(formula, at)
            case Apply() if goes_row_by_row(formula) or formula.function in (
                "copy",
                "cells",
                "lookup",
                "own_key",
            ):
                return self._inputs(formula, at)
            case Apply(function="stack") if at.row:
                return self._inputs(formula, at)
        step = valued(
            ExplainStep(with_names(self.graph, formula, at.node), role="formula"), at.value(formula)
        )
        if at.depth <= 0:
            return [replace(step, folded="depth")]
        return [
            replace(
                self._written(step, formula, at), formula="", steps=_distinct(self._inputs(formula, at.below))
            )
        ]

    def _reference(self, reference: Ref, at: _At) -> list[ExplainStep]:
        node = self.graph.nodes[reference.name]
        if node.table and node.sort in (Sort.ROWS, Sort.SCREEN):
            key = (node.table, at.context.bearing_on(node.name))
            if at.row or key in self.seen or self.graph.nodes[at.node].table == node.table:
                return []
            self.seen.add(key)
            return [self._rows(self.graph.groups[node.table], at)]
        if node.sort is Sort.PART and not node.is_overridden:
            return self._terms(node.formula, at)
        # The arguments of a call stand beside it, and a root is the value of its own line.
        if is_hidden(node.name) and node.sort in (Sort.PARAMETER, Sort.UNKNOWN):
            return []
        return [self._line(node, at)]

    def _inputs(self, formula: Formula, at: _At) -> list[ExplainStep]:
        match formula:
            case Apply():
                return [step for part, inner in self._parts(formula, at) for step in self._terms(part, inner)]
            case Call():
                return self._call(formula, at)
            case With():
                stated = () if formula.scenario else stated_replacements(self.graph, formula).items()
                steps = [
                    self._replacement(name, new, at if name in formula.per_row else at.whole)
                    for name, new in stated
                ]
                inner = at.context.under(formula, at.node, at.row)
                return steps + (self._terms(formula.body, replace(at, context=inner)) if inner else [])
            case Solve():
                root = at.context.at_root(formula, at.node, at.row)
                steps = self._terms(formula.low, at) + self._terms(formula.high, at)
                sides = (formula.left, formula.right) if root else ()
                return steps + [
                    step
                    for side in sides
                    for step in self._terms(side, replace(at, context=root or at.context))
                ]
        return self._terms(formula, at)

    def _replacement(self, name: str, formula: Formula, at: _At) -> ExplainStep:
        step = valued(ExplainStep(f"with {name_of(self.graph, name)}", role="formula"), at.value(formula))
        if not formula.inputs:
            return step
        steps = self._inputs(formula, at.below) if at.depth > 0 else []
        return replace(self._written(step, formula, at), steps=_distinct(steps))

    def _parts(self, formula: Apply, at: _At) -> list[tuple[Formula, _At]]:
        """The parts that count, each with the row that counts."""
        function, arguments = formula.function, formula.arguments
        if function == "if" and (choice := _single(at.value(arguments[0]))) is not None:
            return [(arguments[0], at), (arguments[1 if choice else 2], at)]
        if function == "pick" and (word := _single(at.value(arguments[0]))) is not None:
            pairs = zip(arguments[1::2], arguments[2::2], strict=True)
            return [
                (arguments[0], at),
                *((line, at) for own, line in pairs if _single(at.value(own)) == word),
            ]
        if function == "lookup":
            row, keys = self._row_sought(formula, at), [(part, at) for part in formula.parts()[1:]]
            is_unknown = row is None and _single(at.value(arguments[1])) is not None
            return keys if is_unknown else [(arguments[0], replace(at, row=row)), *keys]
        if function in ("lag", "lead") and at.row:
            row = self._neighbour(formula, at)
            return (
                [(arguments[0], replace(at, row=row))]
                if row
                else [(part, at) for part in formula.parts()[1:]]
            )
        if function == "stack" and at.row:
            return self._unstacked(formula, at, at.row)
        if function in ("copy", "cells"):
            return [(part, at) for part in arguments[1:]]
        if FUNCTIONS[function].shape is Shape.LOOKUP:
            return [(arguments[0], at), *((part, at.whole) for part in formula.parts()[1:])]
        inner = at if goes_row_by_row(formula) or function == "where" else at.whole
        return [(part, inner) for part in formula.parts()]

    def _unstacked(self, stack: Apply, at: _At, row: Row) -> list[tuple[Formula, _At]]:
        """The one cell of the wide table that a row of the long one holds."""
        columns, whole = stack.arguments[1:], at.whole.value(stack)
        place, wide = whole and row.place_in(whole), at.whole.value(columns[0])
        if not isinstance(place, int) or not wide or not wide.rows:
            return [(column, at.whole) for column in columns]
        down, across = divmod(place, len(columns))
        return [(columns[across], replace(at, row=Row(wide.rows, down)))]

    def _row_sought(self, lookup: Apply, at: _At) -> Row | None:
        column, *keys = at.whole.value(lookup.arguments[0]), *map(at.value, lookup.arguments[1:])
        single = [key for key in keys if key and key.rows is None]
        if not column or not column.rows or len(single) != len(column.rows.parts):
            return None
        place = int(column.rows.find([(key.cells[0], key.kind) for key in single])[0])
        return None if place == NOWHERE else Row(column.rows, place)

    def _neighbour(self, shift: Apply, at: _At) -> Row | None:
        """The row that `lag` or `lead` looks at, found by shifting the rows' own places."""
        column = at.whole.value(shift.arguments[0])
        if not column or not column.rows:
            return None
        places = replace(
            Value.column(map(float, range(len(column.rows))), Kind.PLAIN, column.rows), present=column.present
        )
        options = {word: part for word, part in shift.options.items() if word == "by"}
        place = _single(at.value(Apply(shift.span, shift.function, (Literal(shift.span, places),), options)))
        return Row(column.rows, int(place)) if isinstance(place, float) else None

    def _call(self, call: Call, at: _At) -> list[ExplainStep]:
        invocation = self.graph.invocations[call.invocation]
        inner, result = at.context.inside(call, at.row), self.graph.nodes[call.result.name]
        if inner:
            body = self._line(result, replace(at, context=inner))
        else:
            body = ExplainStep(
                "", formula=with_names(self.graph, result.formula, result.name), notes=("for each row",)
            )
        word = rebased(call.result.name, call.invocation, f"{invocation.method.name.word}()")
        place = "" if invocation.method.span.source.is_library else body.place
        steps = [replace(body, name=word, label=method_label(invocation.method), role="method", place=place)]
        for word, name in invocation.parameters.items():
            if (argument := self.graph.nodes.get(name)) and word not in invocation.defaulted:
                steps += self._terms(argument.formula, at if argument.marker else at.whole)
        return steps


def _single(value: Value | None) -> object:
    return value.item if value and value.rows is None and not value.columns else None


def _distinct(steps: list[ExplainStep]) -> tuple[ExplainStep, ...]:
    """A formula that names a line twice has one step for it."""
    found: dict[tuple[str, str], ExplainStep] = {}
    for step in steps:
        found.setdefault((step.name, step.shown), step)
    return tuple(found.values())
