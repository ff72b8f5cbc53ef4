"""How a figure was reached, as a tree that ends at sources, selections and cells of data files."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import assert_never

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.limits import deep_recursion
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.subjects import Subject, subject
from coclang.explain.context import ExplainContext, Replacements
from coclang.explain.results import ExplainStep
from coclang.explain.steps import line_step, place_of, table_step, valued
from coclang.graph.formulas import Apply, Formula, Literal, Solve, With
from coclang.graph.ids import is_hidden, rebased
from coclang.graph.model import Group, Role, Sort
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.rows import NOWHERE
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Reader
from coclang.reading import expressions as e
from coclang.reading.figures import Row, is_single
from coclang.wording.builtins import sign_of
from coclang.wording.english import capitalized
from coclang.wording.labels import Labels, method_label
from coclang.wording.notes import with_labels
from coclang.wording.source import name_of, with_names, with_numbers

DEEPEST = 100  # a longer chain is followed by asking again from where the tree stops


def derivation(evaluation: Evaluation, name: str, depth: int | None = None) -> ExplainStep:
    """Trace a line, column, cell, schedule or table. Raises `CoclangError` if there is none of that name."""
    target = subject(evaluation.graph, name)
    at = _At(
        ExplainContext(evaluation), target.found.name, None, min(DEEPEST if depth is None else depth, DEEPEST)
    )
    with deep_recursion():
        return _Deriver(evaluation).root(target, at)


def derivation_of_figure(evaluation: Evaluation, figure: Figure, depth: int | None = None) -> ExplainStep:
    """Trace a figure that a document prints. One that prose calculates in its braces is named by its formula."""
    value, deriver = evaluation.value(figure.node), _Deriver(evaluation)
    rows = value.rows
    row = Row(rows, rows.places[figure.key]) if rows and figure.key in rows.places else None
    levels = min(DEEPEST if depth is None else depth, DEEPEST)
    with deep_recursion():
        step = deriver.line(figure.node, _At(ExplainContext(evaluation), figure.node, row, levels))
    if is_hidden(figure.node) and evaluation.graph.nodes[figure.node].sort is Sort.PART:
        return replace(step, name=step.formula or figure.text, formula="")
    return step


@frozen
class _At:
    """Where a derivation stands."""

    context: ExplainContext
    node: str  # whose formula is being followed
    row: Row | None
    depth: int  # levels that are still wanted
    path: frozenset[str] = frozenset()  # the columns whose cells lie above

    def value(self, expr: e.Expr) -> Value | None:
        return self.context.value(expr.formula, self.node, self.row)

    @property
    def whole(self) -> _At:
        return replace(self, row=None)

    @property
    def below(self) -> _At:
        return replace(self, depth=self.depth - 1)


class _Deriver:
    sign: Callable[[str], str] = staticmethod(str)  # spells an operator among numbers

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.graph, self.reader = evaluation, evaluation.graph, Reader(evaluation)
        self.labels = Labels(self.reader)
        self.seen: set[Hashable] = set()

    def root(self, target: Subject, at: _At) -> ExplainStep:
        if isinstance(target.found, Group):
            return self._group(target.found, at)
        target.value(self.evaluation)  # so that an unknown key is an error
        asked = self.reader.stated(target.formula(self.graph))
        row = _row_sought(asked, at) if isinstance(asked, e.Lookup) else None
        step = self.line(target.found.name, replace(at, row=row))
        value = self.evaluation.value(at.node)
        if row is None and value.rows and not value.rows.is_list and value.positions and step.formula:
            example = f"{target.path}[{value.rows.spelled(value.positions[0])}]"
            return replace(step, notes=(*step.notes, f"for the working of one row, explain '{example}'"))
        return step

    def _group(self, group: Group, at: _At) -> ExplainStep:
        step = table_step(self.labels, at.context.evaluation, group)
        if at.depth <= 0:
            return replace(step, folded="depth")
        self.seen.add((group.name, ()))
        return replace(
            step, steps=tuple([self.line(node.name, at.below) for _, node in self.graph.listing(group.name)])
        )

    # Lines and tables

    def line(self, name: str, at: _At) -> ExplainStep:
        line, whole = (
            self.reader.definition(name),
            at.context.evaluation.with_faults(self.graph.reference(name), name),
        )
        row = at.row if whole and whole.rows else None
        at = replace(at, node=name, row=row)
        step = line_step(at.context, line, row)
        if layer := at.context.replacing(name):
            step = ExplainStep(step.name, step.label, "formula", step.value, step.shown, notes=(layer.note,))
            return self._in_scenario(step, layer, at)
        key = (name, row and row.spelled, at.context.bearing_on(name))
        if key in self.seen:
            return ExplainStep(step.name, step.label, step.role, step.value, step.shown, folded="repeat")
        if row and name in at.path:
            return replace(step, notes=("and so on, row by row",))
        names_the_row = row is not None and self.reader.is_key(name)
        if names_the_row and line.is_in_library:
            return step
        expr = self._cell_or_whole(line.stated, row)
        if isinstance(line.stated, e.TypedCells) and isinstance(expr, e.Constant):
            step = replace(step, role=str(Role.DATA), place=place_of(expr.formula.span) or step.place)
        if not (isinstance(expr, e.Constant | e.GivenColumn) or (row and isinstance(expr, e.Stacked))):
            step = self._written(step, expr, at)
        if names_the_row:
            step = replace(step, numbers="")  # its formula gives all the keys, in a list with no such row
        if at.depth <= 0:
            return replace(step, folded="depth") if expr.formula.inputs else step
        self.seen.add(key)
        below = replace(at.below, path=at.path | {name} if row else at.path)
        steps = [*self._inputs(expr, below), *self._indication(line, below), *self._sample(line, below)]
        return replace(step, steps=_distinct(steps))

    def _in_scenario(self, step: ExplainStep, layer: Replacements, at: _At) -> ExplainStep:
        """Follow a line that has been replaced to wherever its scenario took the figure from."""
        if not layer.outer or at.node not in layer.scenario:  # the changes of a `with` stand above
            return step
        expr, outer = self.reader.stated(layer.scenario[at.node], at.node), layer.outer
        if isinstance(expr, e.Name) and is_hidden(expr.name):
            stated = self.line(expr.name, replace(at, context=outer))
            return replace(stated, name=step.name, label=step.label, notes=(*step.notes, *stated.notes))
        if at.depth <= 0:
            return replace(step, folded="depth")
        return replace(step, steps=_distinct(self._terms(expr, replace(at.below, context=outer))))

    def _cell_or_whole(self, expr: e.Expr, row: Row | None) -> e.Expr:
        """Return the formula in one cell of a typed column. Any other formula serves every row."""
        if row and isinstance(expr, e.TypedCells):
            rows = self.evaluation.unscreened(expr.rows)
            if rows and (place := row.place_in(rows)) is not None:
                return expr.cells[place]
        return expr

    def _written(self, step: ExplainStep, expr: e.Expr, at: _At) -> ExplainStep:
        """Give a step its formula with names, and with numbers where they add something."""
        names = with_names(self.graph, expr, at.node)
        root = _at_root(expr, at) if isinstance(expr, e.Solve) else None
        if root and isinstance(expr, e.Solve):
            expr = e.Binary("==", expr.left, expr.right, formula=expr.formula)
        numbers = with_numbers((root or at.context).evaluation, expr, at.node, at.row, self.sign)
        body = expr.body if isinstance(expr, e.InScenario) else expr
        is_one_figure = isinstance(body, e.Name | e.WholeGroup | e.Unknown | e.Stacked | e.WhatIf | e.Solve)
        if is_one_figure or numbers == with_names(self.graph, expr, at.node, self.sign):
            numbers = ""
        return replace(step, formula=names, numbers=numbers, is_at_root=root is not None)

    def _indication(self, line: Definition, at: _At) -> Iterator[ExplainStep]:
        if line.indication:
            for step in self._terms(line.indication.stated, replace(at, node=line.indication.name)):
                yield replace(step, notes=("for the indication only", *step.notes))

    def _sample(self, line: Definition, at: _At) -> list[ExplainStep]:
        """Say who is in a table, under the first whole column of it."""
        table = self.graph.groups[line.node.table] if line.node.table and at.row is None else None
        if table is None or not (len(table.stages) > 1 or self.graph.nodes[table.stages[0]].inputs):
            return []
        return self._rows(table, table.stages[-1], at)

    def _rows(self, table: Group, stage: str, at: _At) -> list[ExplainStep]:
        """Return a step for a table's rows and what decides them, unless there has been one."""
        key = (table.name, at.context.bearing_on(stage))
        if key in self.seen:
            return []
        self.seen.add(key)
        step, steps = table_step(self.labels, at.context.evaluation, table), []
        for line in self.reader.definitions(table.stages) if at.depth > 0 else ():
            for test in line.stated.parts[1:] if line.node.sort is Sort.SCREEN else [line.stated]:
                steps += self._terms(test, replace(at.below, node=line.name))
        return [replace(step, steps=_distinct([inner for inner in steps if inner.name != table.name]))]

    # Formulas

    def _terms(self, expr: e.Expr, at: _At) -> list[ExplainStep]:
        """Return a step for each figure that arithmetic works on. Any other part of a formula is a step itself."""
        is_open = isinstance(expr, e.Operand | e.InScenario | e.TypedCells | e.Lookup | e.Pick)
        if is_open or e.goes_row_by_row(expr) or (at.row and isinstance(expr, e.Stacked)):
            return self._inputs(expr, at)
        step = valued(ExplainStep(with_names(self.graph, expr, at.node), role="formula"), at.value(expr))
        if at.depth <= 0:
            return [replace(step, folded="depth")]
        step = replace(self._written(step, expr, at), formula="")
        return [replace(step, steps=_distinct(self._inputs(expr, at.below)))]

    def _inputs(self, expr: e.Expr, at: _At) -> list[ExplainStep]:
        """Return the steps that stand directly under a formula."""
        match expr:
            case e.Constant() | e.GivenColumn() | e.Unknown() | e.Faulty():
                return []
            case e.Name(name):
                # The arguments of a call stand beside it.
                is_argument = is_hidden(name) and self.graph.nodes[name].sort is Sort.PARAMETER
                return [] if is_argument else [self.line(name, at)]
            case e.WholeGroup(name):
                if at.row or self.graph.nodes[at.node].table == name:
                    return []
                return self._rows(self.graph.groups[name], expr.formula.names()[0], at)
            case e.MethodCall():
                return self._call(expr, at)
            case e.InScenario(body):
                return self._under(expr.formula, body, at)
            case e.WhatIf(body, changes):
                assert isinstance(expr.formula, With)
                per_row = expr.formula.per_row
                steps = [
                    self._change(name, new, at if name in per_row else at.whole)
                    for name, new in changes.items()
                ]
                return steps + self._under(expr.formula, body, at)
            case e.Solve(_, low, high, left, right):
                parts = [(low, at), (high, at)]
                if root := _at_root(expr, at):
                    parts += [(side, replace(at, context=root)) for side in (left, right)]
            case e.Negation() | e.Not() | e.Binary() | e.Range() | e.Blend() | e.If() | e.Applied():
                parts = _parts_that_count(expr, at)
            case e.Items() | e.TypedCells() | e.Stacked() | e.Where() | e.Exclude() | e.Lookup() | e.Pick():
                parts = _parts_that_count(expr, at)
            case _:
                assert_never(expr)
        return [step for part, inner in parts for step in self._terms(part, inner)]

    def _under(self, replacements: With, body: e.Expr, at: _At) -> list[ExplainStep]:
        inner = at.context.under(replacements, at.node, at.row)
        return self._terms(body, replace(at, context=inner)) if inner else []

    def _change(self, name: str, new: e.Expr, at: _At) -> ExplainStep:
        step = valued(ExplainStep(f"with {name_of(self.graph, name)}", role="formula"), at.value(new))
        if not new.formula.inputs:
            return step
        steps = self._inputs(new, at.below) if at.depth > 0 else []
        return replace(self._written(step, new, at), steps=_distinct(steps))

    def _call(self, call: e.MethodCall, at: _At) -> list[ExplainStep]:
        """Return a step for the method's own formula, and then the steps of its arguments."""
        invocation, method = call.invocation, call.invocation.method
        if inner := at.context.inside(invocation, at.row):
            body = self.line(call.result, replace(at, context=inner))
        else:
            formula = with_names(self.graph, self.reader.definition(call.result).stated, call.result)
            body = ExplainStep("", formula=formula, notes=("for each row",))
        name = rebased(call.result, invocation.name, f"{method.name.word}()")
        place = "" if method.span.source.is_library else body.place
        steps = [replace(body, name=name, label=method_label(method), role="method", place=place)]
        for word, argument in call.arguments.items():
            if parameter := self.graph.nodes.get(invocation.parameters[word]):
                steps += self._terms(argument, at if parameter.marker else at.whole)
        return steps


class Workings(_Deriver):
    """Traces one figure after another, each only as far as the named figures that it is worked from."""

    sign = staticmethod(sign_of)

    def __init__(self, evaluation: Evaluation) -> None:
        super().__init__(evaluation)
        self._context = ExplainContext(evaluation)
        self._ends: dict[tuple[str, str | None], ExplainStep] = {}
        self._words: dict[Formula, str] = {}

    def row(self, name: str, key: str | None) -> Row | None:
        value = None if key is None else self.reader.get(name)
        if key is None or not value or not value.rows:
            return None
        return Row(value.rows, value.rows.places[key]) if key in value.rows.places else None

    def of(self, name: str, row: Row | None) -> ExplainStep:
        self.seen.clear()
        with deep_recursion():
            return super().line(name, _At(self._context, name, row, DEEPEST))

    def line(self, name: str, at: _At) -> ExplainStep:
        value = None if is_hidden(name) or at.context.bearing_on(name) else self.reader.get(name)
        if value is None:
            return super().line(name, at)
        key = at.row.key if at.row and value.rows else None
        if (name, key) not in self._ends:
            step = line_step(self._context, self.reader.definition(name), at.row if value.rows else None)
            # A row that the column lacks has no panel, so it leads to the whole column.
            self._ends[name, key] = replace(step, folded="panel", key=key if self.row(name, key) else None)
        return self._ends[name, key]

    def _written(self, step: ExplainStep, expr: e.Expr, at: _At) -> ExplainStep:
        if expr.formula not in self._words:
            self._words[expr.formula] = capitalized(with_labels(self.labels, expr))
        return replace(super()._written(step, expr, at), words=self._words[expr.formula])


def _at_root(solve: e.Solve, at: _At) -> ExplainContext | None:
    assert isinstance(solve.formula, Solve)
    return at.context.at_root(solve.formula, at.node, at.row)


def _parts_that_count(expr: e.Expr, at: _At) -> list[tuple[e.Expr, _At]]:
    """Return the parts of a formula that its value rests on, each with the row that counts."""
    rest = [(part, at) for part in expr.parts[1:]]
    match expr:
        case e.If(condition, then, otherwise) if (choice := _single(at.value(condition))) is not None:
            return [(condition, at), (then if choice else otherwise, at)]
        case e.Pick(_, choice, lines) if isinstance(word := _single(at.value(choice)), str):
            return [(choice, at), (lines[word], at)] if word in lines else [(choice, at)]
        case e.Lookup(column, keys):
            row = _row_sought(expr, at)
            is_absent = row is None and _single(at.value(keys[0])) is not None
            return rest if is_absent else [(column, replace(at, row=row)), *rest]
        case e.Shift() if at.row:
            row = _neighbor(expr, at)
            return [(expr.subject, replace(at, row=row))] if row else rest
        case e.Stacked(columns) if at.row:
            # A row of the long table holds one cell of the wide one.
            long, wide = at.whole.value(expr), at.whole.value(columns[0])
            if long and wide and wide.rows and (place := at.row.place_in(long)) is not None:
                down, across = divmod(place, len(columns))
                return [(columns[across], replace(at, row=Row(wide.rows, down)))]
        case e.Builtin(function) if FUNCTIONS[function].shape is Shape.LOOKUP:
            sought = FUNCTIONS[function].row_by_row(len(expr.arguments))
            return [(part, at if place in sought else at.whole) for place, part in enumerate(expr.parts)]
    is_by_row = e.goes_row_by_row(expr) or isinstance(expr, e.Where | e.TypedCells | e.Pick)
    return [(part, at if is_by_row else at.whole) for part in expr.parts]


def _row_sought(lookup: e.Lookup, at: _At) -> Row | None:
    column, keys = at.whole.value(lookup.column), map(at.value, lookup.keys)
    single = [key for key in keys if key and key.rows is None]
    if not column or not column.rows or len(single) != len(column.rows.parts):
        return None
    place = int(column.rows.find([(key.cells[0], key.kind) for key in single])[0])
    return None if place == NOWHERE else Row(column.rows, place)


def _neighbor(shift: e.Shift, at: _At) -> Row | None:
    """Find the row that `lag` or `lead` looks at, by shifting the rows' places."""
    column, span = at.whole.value(shift.subject), shift.formula.span
    if not column or not column.rows:
        return None
    places = Value.column(map(float, range(len(column.rows))), Kind.PLAIN, column.rows)
    subject = Literal(span, replace(places, present=column.present))
    shifted = Apply(span, shift.function, (subject,), {"by": shift.by.formula} if shift.by else {})
    place = _single(at.context.value(shifted, at.node, at.row))
    return Row(column.rows, int(place)) if isinstance(place, float) else None


def _single(value: Value | None) -> object:
    return value.item if value and is_single(value) else None


def _distinct(steps: list[ExplainStep]) -> tuple[ExplainStep, ...]:
    """Drop repeated steps, so that a formula that names a line twice has one step for it."""
    found: dict[tuple[str, str], ExplainStep] = {}
    for step in steps:
        found.setdefault((step.name, step.shown), step)
    return tuple(found.values())
