"""The term of a node: its formula, applied by row if its method asks for that, then fitted and rounded."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from coclang.base.kinds import Kind
from coclang.graph.formulas import Literal, Ref, default_for_groups
from coclang.graph.ids import hidden_name, is_hidden
from coclang.graph.model import Node, Recurrence, Sort
from coclang.kernel.faults import EvaluationError
from coclang.kernel.lookups import fills_keys
from coclang.kernel.values import Value
from coclang.output.xlsx import cell_allocation, formulas
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.cases import CaseLanes, for_each_row
from coclang.output.xlsx.expressions import if_given
from coclang.output.xlsx.ranges import NO_VALUE, Term
from coclang.output.xlsx.scopes import TermScope
from coclang.wording.builtins import sign_of


def find(scope: TermScope, node: Node) -> Term:
    name, frame, outer = node.name, scope.frame, scope.outer
    if outer and name in frame.replaced:
        term = _fitted(scope, node, outer.translate(frame.replaced[name], name))
        term = scope.valued(term, frame.value(name)) if term.lanes or node.home else term
        is_shown = not is_hidden(name) and not all(cell.is_reference for cell in term.cells.flat)
        stand_in = replace(node, name=hidden_name(name, "replaced"), label=node.label or node.word)
        return cell_allocation.allocate(scope, stand_in, term) if is_shown else term
    if outer and (name not in frame.affected or outer.frame.replaces(name)):
        return outer.node(name)
    if outer and scope.by_row and scope.by_row[0] in node.calls and _is_shown_by_row(scope, node):
        return scope.by_row[1].cells_of(outer.node(name))
    return _work(scope, node)


def _is_shown_by_row(scope: TermScope, node: Node) -> bool:
    """Whether it is a line of a method applied by row, which is a column already and need not be worked twice."""
    value = scope.frame.value(node.name)
    return not is_hidden(node.name) and value.rows is None and not value.columns and not node.table


def _work(scope: TermScope, node: Node) -> Term:
    value, first = scope.frame.value(node.name), len(scope.state.areas)
    singles: list[Term] = []
    for call in node.calls:
        marked = {name: scope.node(name) for name in scope.frame.graph.marked_reaching(node.name, call)}
        if columns := {name: term for name, term in marked.items() if term.axis is not None}:
            return _finished(scope, node, _for_each_row(scope, node, call, columns, value), first)
        singles += [term for term in marked.values() if term.may_miss]
    if recurrence := scope.frame.graph.recurrences.get(node.name):
        return _rolled(scope, recurrence, node.name)
    return _finished(scope, node, _worked(scope, node, value, singles), first)


def _worked(scope: TermScope, node: Node, value: Value, singles: Sequence[Term] = ()) -> Term:
    builder = scope.builder(node.name)
    try:
        term = scope.translate(node.formula, node.name)
    except EvaluationError:
        if not singles:
            raise
        term = NO_VALUE  # it has no value, for want of an argument
    if node.is_expected and term.may_miss:
        term = builder.apply("coalesce", term, builder.constant(True))
    if node.sort is Sort.CHECK:
        term = holds_throughout(builder, term)
    default = default_for_groups(node.formula)
    if node.home and default and fills_keys(term.value, (keys := scope.node(node.home)).value):
        term = builder.apply("lookup", term, keys, default=scope.translate(default, node.name))
    term = _fitted(scope, node, term)
    if node.round_to:
        if term.is_constant and not is_hidden(node.name):
            typed = replace(
                node,
                name=hidden_name(node.name, "typed"),
                label=f"{node.label or node.word}, before rounding",
            )
            term = cell_allocation.allocate(scope, typed, term)
        term = builder.apply(
            "round", term, builder.constant(Value.single(node.round_to.value, node.round_to.kind))
        )
    if singles and node.sort not in (Sort.ROWS, Sort.SCREEN) and not value.columns:
        term = builder.mapped(value, if_given, term, *map(builder.simple, singles), is_noisy=term.is_noisy)
    return scope.valued(term, value)


def _fitted(scope: TermScope, node: Node, term: Term) -> Term:
    return scope.builder(node.name).spread(scope.node(node.home), term) if node.home else term


def _finished(scope: TermScope, node: Node, term: Term, first: int) -> Term:
    """Give a node the cells that it should have. Areas from `first` on were made for it."""
    if node.sort is Sort.ROWS:
        _claim_rows(scope, node, term)
    elif node.sort is Sort.SCREEN and term.mask and term.mask.area and not term.mask.area.node:
        term.mask.area.node = node
        term.mask.area.label = f"Passes: {node.because}" if node.because else "Passes the screen"
    elif is_hidden(node.name) and node.sort is not Sort.COLUMN and term.value.faults is not None:
        term = scope.builder(node.name).operand(term)
    elif cell_allocation.needs_cells(scope, node, term):
        term = cell_allocation.allocate(scope, node, term, first)
    if scope.outer is None and node.bounds and not term.is_constant:
        scope.state.conditions += _bounds(scope, node, term, is_expected=False)
    if (
        scope.outer is None
        and node.expected_bounds
        and (not term.is_constant or node.name in scope.frame.work_log.doubts)
    ):
        scope.state.expectations += _bounds(scope, node, term, is_expected=True)
    return term


def _bounds(scope: TermScope, node: Node, term: Term, is_expected: bool) -> list[tuple[str, Term]]:
    """Return the test of a parameter's bounds of one sort, with its words, if it has any."""
    if not (bounds := node.bounds_of(is_expected)):
        return []
    builder = scope.builder(node.name)
    limits = [(operator, scope.translate(formula, node.name)) for operator, formula in bounds]
    tests = [builder.apply(operator, term, limit) for operator, limit in limits]
    stated = " and ".join(f"{sign_of(operator)} {scope.state.words(limit)}" for operator, limit in bounds)
    holds = builder.apply("coalesce", reduce(partial(builder.apply, "and"), tests), builder.constant(True))
    return [(f"{builder.subject}: {scope.state.labels.running(node.name)} {stated}", holds)]


def _claim_rows(scope: TermScope, node: Node, term: Term) -> None:
    """Have a table's keys found in its own key columns from now on."""
    graph, axis = scope.frame.graph, term.axis
    if axis is None or axis.key_headings or node.table is None:
        return
    table = graph.groups[node.table]
    names = [table.members[key] for key in table.keys]
    axis.find_keys = lambda: [replace(scope.node(name), label=graph.nodes[name].word) for name in names]
    axis.key_headings = tuple([graph.nodes[name].label or graph.nodes[name].word for name in names])


def _rolled(scope: TermScope, recurrence: Recurrence, wanted: str) -> Term:
    """Translate columns that use one another's cells, and so must have cells before they have formulas."""
    graph = scope.frame.graph
    columns = [graph.nodes[name] for name in recurrence.columns if not scope.frame.replaces(name)]
    may_miss = _may_miss(scope, recurrence, columns)
    for node in columns:
        builder, value = scope.builder(node.name), scope.frame.value(node.name)
        like = replace(
            _fitted(scope, node, builder.constant(None if may_miss else 0.0)), is_noisy=not node.round_to
        )
        like = replace(scope.valued(like, value), lanes=scope.lanes)
        area = builder.new_area(like, "")
        cell_allocation.name_area(scope, area, node)
        scope.terms[node.name] = builder.references_to(area, like)
    for node in columns:
        column = scope.terms[node.name]
        scope.builder(node.name).fill(column.storage, _worked(scope, node, column.value))
    return scope.terms[wanted]


def _may_miss(scope: TermScope, recurrence: Recurrence, columns: Sequence[Node]) -> bool:
    values = [scope.frame.value(node.name) for node in columns]
    if any((np.isnan(value.cells) & value.kept).any() for value in values):
        return True
    members = [scope.frame.graph.nodes[name] for name in sorted(recurrence.members)]
    for part in [part for member in members for part in member.formula.walk()]:
        if isinstance(part, Literal) and part.value.is_blank:
            return True
        if isinstance(part, Ref) and part.name not in recurrence.members:
            term = formulas.attempt(scope, part, columns[0].name) if not is_hidden(part.name) else None
            if term and term.may_miss:
                return True
    return False


def _for_each_row(scope: TermScope, node: Node, call: str, columns: dict[str, Term], value: Value) -> Term:
    graph, builder = scope.frame.graph, scope.builder(node.name)
    aligned = builder.aligned([builder.operand(term) for term in columns.values()])

    def work(cases: CaseLanes) -> Term:
        key = (call, cases.lanes, *columns)
        if key not in scope.inner:
            pinned = {name: cases.cells_of(term).gapless for name, term in zip(columns, aligned, strict=True)}
            words = f"{graph.invocations[call].method.name.word} for each row"
            scope.inner[key] = scope.pinning(
                pinned, graph.downstream(columns, call), node.name, words, cases.lanes
            )
            scope.inner[key].by_row = (call, cases)
        inner = scope.inner[key]
        cases.lanes.owner = inner.frame
        return inner.node(node.name) if is_hidden(node.name) else _unallocated(inner, node)

    return for_each_row(builder, value, aligned, work)


def _unallocated(scope: TermScope, node: Node) -> Term:
    """Translate a node that is to have its cells in the outer scope."""
    value = scope.frame.value(node.name)
    marked = [name for call in node.calls for name in scope.frame.graph.marked_reaching(node.name, call)]
    terms = [scope.node(name) for name in marked]
    if value.rows is not None or any(term.axis is not None for term in terms):
        return _work(scope, node)
    return _worked(scope, node, value, [term for term in terms if term.may_miss])


def holds_throughout(builder: FormulaBuilder, condition: Term) -> Term:
    """Return one condition for a whole column of them. A missing one fails."""
    truth = Value(
        (~(condition.value.kept & (condition.value.cells != 1))).all(axis=1, keepdims=True) * 1.0,
        Kind.CONDITION,
    )
    if condition.axis is None:
        return (
            builder.apply("coalesce", condition, builder.constant(False)) if condition.may_miss else condition
        )
    marks = builder.failures(condition, f"1 unless {condition.label}")
    return replace(builder, lanes=marks.lanes).filled(truth, "(SUM({})=0)", marks.range())
