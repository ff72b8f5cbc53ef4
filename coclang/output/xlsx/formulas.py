"""The term of each sort of formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import assert_never

from coclang.graph.formulas import Apply, Call, Data, Formula, Invalid, Literal, Ref, Solve, With
from coclang.graph.ids import is_hidden
from coclang.kernel.faults import EvaluationError
from coclang.output.xlsx import conditional, solving
from coclang.output.xlsx.cases import CaseLanes, for_each_row
from coclang.output.xlsx.ranges import NO_VALUE, Axis, Content, Term, is_same_mask
from coclang.output.xlsx.scopes import TermScope

_LONGEST_LABEL = 90


def translate(scope: TermScope, formula: Formula, node: str) -> Term:
    match formula:
        case Literal():
            return scope.builder(node).constant(formula.value)
        case Data():
            return _data(scope, formula, node)
        case Ref():
            return _reference(scope, formula, node)
        case Apply(function="if"):
            return _branches(scope, formula, node)
        case Apply():
            return conditional.aggregate(scope, formula, node) or _apply(scope, formula, node)
        case Call():
            return _call(scope, formula, node)
        case With():
            return _with(scope, formula, node)
        case Solve():
            return solving.solve(scope, formula, node)
        case Invalid():
            raise EvaluationError(None)
    assert_never(formula)


def attempt(scope: TermScope, formula: Formula, node: str) -> Term | None:
    mark = scope.state.mark()
    try:
        return scope.translate(formula, node)
    except EvaluationError:
        scope.state.abandon(mark)
        return None


def _data(scope: TermScope, data: Data, node: str) -> Term:
    """Place a column of data once: a table's rows and its first key are two formulas with the same cells."""
    rows, known = data.value.rows, scope.state.data
    assert rows is not None
    if id(data.value.cells) not in known:
        builder = scope.builder(node)
        term = builder.constant(data.value, scope.state.axes.setdefault(rows, Axis(rows)))
        term = term if term.area else builder.place(term, "", Content.INPUTS)
        term.storage.label = f"Column {data.letter} of {data.file.name}" if data.file else wording(data)
        known[id(data.value.cells)] = term
    return known[id(data.value.cells)]


def _reference(scope: TermScope, reference: Ref, node: str) -> Term:
    term = scope.node(reference.name)
    if reference.screen is None:
        return term
    left = scope.node(reference.screen)
    left = replace(left, value=replace(left.value, is_screened=reference.is_inside))
    term = scope.builder(node, reference).onto(left, term)
    return scope.valued(term, scope.frame.evaluate(reference, node))


def _apply(scope: TermScope, formula: Apply, node: str) -> Term:
    if formula.function == "pick":
        arguments = [attempt(scope, part, node) or NO_VALUE for part in formula.arguments]
    else:
        arguments = [scope.translate(part, node) for part in formula.arguments]
    options = {word: scope.translate(option, node) for word, option in formula.options.items()}
    term = scope.builder(node, formula).apply(formula.function, *arguments, **options)
    # Only the evaluator knows what the columns of a list are called.
    return scope.valued(term, scope.frame.evaluate(formula, node)) if term.value.columns else term


def _branches(scope: TermScope, formula: Apply, node: str) -> Term:
    """Translate both branches of an `if`, taken or not. If one will not do, flag any change in the choice."""
    builder, condition = scope.builder(node, formula), scope.translate(formula.arguments[0], node)
    taken = [bool((condition.value.visible == outcome).any()) for outcome in (1, 0)]
    branches = [
        scope.translate(part, node) if is_taken else attempt(scope, part, node) or NO_VALUE
        for part, is_taken in zip(formula.arguments[1:], taken, strict=True)
    ]
    chosen = [branch if is_taken else NO_VALUE for branch, is_taken in zip(branches, taken, strict=True)]
    if all(taken):
        return builder.apply("if", condition, *branches)
    rows = next((term for term in (condition, *chosen) if term.axis is not None), None)
    is_column = scope.frame.graph.nodes[node].home is not None
    keeps_rows = is_column or all(_has_rows_of(branch, rows, condition) for branch in branches)
    if keeps_rows and NO_VALUE not in branches:
        try:
            return builder.apply("if", condition, *branches)
        except EvaluationError:
            pass  # the branches are of different kinds, or have different keys
    builder.flag_if_changed(condition, f"Another branch of an `if` in “{builder.subject}” is taken.")
    return builder.apply("if", condition, *chosen)


def _call(scope: TermScope, call: Call, node: str) -> Term:
    term = scope.translate(call.result, node)
    for name in call.checks if scope.outer is None else ():
        if holds := attempt(scope, Ref(call.span, name), node):
            check = scope.frame.graph.nodes[name]
            noted = scope.state.expectations if check.is_expected else scope.state.conditions
            noted.append(
                (f"{scope.state.label(node)}: {check.because or scope.state.words(check.formula)}", holds)
            )
    return term


def _with(scope: TermScope, formula: With, node: str) -> Term:
    if formula.scenario:
        key = id(formula.replacements)
        if key not in scope.inner:
            scope.inner[key] = scope.within(scope.frame.scenario(formula), node, f"in {formula.scenario}")
        return scope.inner[key].translate(formula.body, node)
    builder = scope.builder(node, formula)
    terms = {name: scope.translate(formula.replacements[name], node) for name in sorted(formula.per_row)}
    columns = {name: builder.simple(term) for name, term in terms.items() if term.axis is not None}
    if not columns:
        return _under(scope, formula, formula.replacements, node)
    aligned = builder.aligned(list(columns.values()))

    def work(cases: CaseLanes) -> Term:
        inner, cells = scope.pinning({}, frozenset(), node, "", cases.lanes), {}
        for name, column in zip(columns, aligned, strict=True):
            cell = cases.cells_of(column).gapless
            cells[name] = Literal(formula.replacements[name].span, cell.value)
            inner.known[cells[name]] = cell
        return _under(inner, formula, {**formula.replacements, **cells}, node)

    return for_each_row(builder, scope.frame.evaluate(formula, node), aligned, work)


def _under(scope: TermScope, formula: With, replacements: Mapping[str, Formula], node: str) -> Term:
    stated = [f"{name} = {wording(part)}" for name, part in replacements.items() if not is_hidden(name)]
    words = f"with {_shortened(', '.join(stated))}" if stated else "with replacements"
    return scope.within(scope.frame.replacing(replacements), node, words).translate(formula.body, node)


def _has_rows_of(branch: Term, rows: Term | None, condition: Term) -> bool:
    """Whether taking this branch would leave the rows of the result as they are."""
    if branch.axis is None or condition.axis is not None:
        return True
    return rows is not None and branch.axis is rows.axis and is_same_mask(branch.mask, rows.mask)


def wording(formula: Formula) -> str:
    """Return a formula as written, short enough for a heading."""
    return _shortened(" ".join(formula.span.text.split()))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
