"""Expressions to formulas."""

from collections.abc import Sequence
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.source import Span
from coclang.graph import calls, lints, names, replacements, scenarios
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Call, Formula, Invalid, Literal, Ref, Solve, literal_value
from coclang.graph.model import Sort
from coclang.graph.scopes import Context, Declaration, Reported, Scope, Unknown
from coclang.graph.shapes import rows_or_value, table_of
from coclang.kernel.values import Value
from coclang.syntax import tree


def compile_expression(builder: Builder, expression: tree.Expression, context: Context) -> Formula:
    try:
        if context.operands is not None and not _has_unknown(expression, context):
            return _operand(builder, _compile(builder, expression, context.whole), context)
        return _compile(builder, expression, context)
    except CoclangError as fault:
        builder.report(fault, context)
    except Reported:
        pass
    return Invalid(expression.span)


def _compile(builder: Builder, expression: tree.Expression, context: Context) -> Formula:
    span = expression.span
    match expression:
        case tree.Number() | tree.Text() | tree.Constant():
            return Literal(span, literal_value(expression))
        case tree.Name() | tree.Member():
            return _value(builder, expression, context)
        case tree.Operation(operator=operator, operands=operands):
            builder.diagnostics += lints.comparing_with_missing(expression)
            name = "negate" if operator == "-" and len(operands) == 1 else operator
            return _apply(builder, span, name, operands, context)
        case tree.Conditional():
            return _apply(
                builder, span, "if", (expression.condition, expression.then, expression.otherwise), context
            )
        case tree.Items():
            return _apply(builder, span, "list", expression.items, context.whole)
        case tree.Blend():
            sides = [side for entry in expression.entries for side in (entry.value, entry.weight)]
            return _apply(builder, span, "blend", sides, context)
        case tree.Index():
            return _index(builder, expression, context)
        case tree.Call():
            return calls.compile_call(builder, expression, context)
        case tree.Where():
            return _where(builder, expression, context.whole)
        case tree.With():
            return replacements.compile_with(builder, expression, context)
        case tree.Solve():
            return _solve(builder, expression, context)
    raise AssertionError(expression)


def _apply(
    builder: Builder, span: Span, name: str, operands: Sequence[tree.Expression], context: Context
) -> Apply:
    return Apply(span, name, tuple([compile_expression(builder, operand, context) for operand in operands]))


def namespace(
    builder: Builder, expression: tree.Expression, context: Context, line: Declaration | None = None
) -> Scope | None:
    if isinstance(expression, tree.Name | tree.Member):
        if (pushed := _pushed_inside(expression)) is not None:
            return scenarios.open_scenario(builder, pushed, context, line)
        found = names.declaration_of(builder, expression, context)
        return builder.scope_of(found) if isinstance(found, Declaration) else None
    if not isinstance(expression, tree.Call | tree.With):
        return None
    key = (expression.span, context.owner)
    if key not in builder.expanded:
        if isinstance(expression, tree.Call):
            builder.expanded[key] = calls.open_call(builder, expression, context, line)
        else:
            builder.expanded[key] = scenarios.open_scenario(builder, expression, context, line)
    return builder.expanded[key]


def _pushed_inside(expression: tree.Expression) -> tree.With | None:
    """Rewrite `(static with { ... }).cost` as `static.cost with { ... }`, which needs no copy of the schedule."""
    if not isinstance(expression, tree.Member):
        return None
    owner = expression.owner if isinstance(expression.owner, tree.With) else _pushed_inside(expression.owner)
    return owner and tree.With(expression.span, replace(expression, owner=owner.subject), owner.replacements)


def _value(builder: Builder, expression: tree.Name | tree.Member, context: Context) -> Formula:
    if pushed := _pushed_inside(expression):
        return replacements.compile_with(builder, pushed, context)
    found = names.declaration_of(builder, expression, context)
    assert found
    if isinstance(found, Unknown):
        return Ref(expression.span, found.node)
    if scope := builder.scope_of(found):
        raise names.not_a_value(scope, expression.span)
    reference = builder.reference(found, expression.span, context)
    root: tree.Expression = expression
    while isinstance(root, tree.Member):
        root = root.owner
    if isinstance(root, tree.Call) and (called := namespace(builder, root, context)):
        return Call(expression.span, called.name, reference, tuple(builder.expand(called)))
    return reference


def _index(builder: Builder, index: tree.Index, context: Context) -> Formula:
    keys = [compile_expression(builder, key, context) for key in index.keys]
    schedule = None if isinstance(index.owner, tree.With) else namespace(builder, index.owner, context)
    if schedule is None or schedule.is_table or len(keys) > 1:
        return Apply(index.span, "lookup", (compile_expression(builder, index.owner, context.whole), *keys))
    if schedule.is_incomplete:
        raise Reported
    lines: list[Formula] = []
    for word, line in schedule.members.items():
        if builder.scope_of(line) is None:
            lines += [Literal(index.span, Value.single(word)), builder.reference(line, index.span)]
    return Apply(index.span, "pick", (keys[0], *lines))


def _where(builder: Builder, where: tree.Where, context: Context) -> Formula:
    subject = rows_or_value(builder, where.subject, context)
    if isinstance(subject, Invalid):
        return subject
    table = table_of(builder, subject)
    inner = replace(context, nearer=(table, *context.nearer)) if table else context
    condition = compile_expression(builder, where.condition, inner)
    lints.refuse_filtering_by_itself(condition)
    return Apply(where.span, "where", (subject, condition))


# solve


def _solve(builder: Builder, solve: tree.Solve, context: Context) -> Formula:
    assert isinstance(solve.range, tree.Operation)
    low, high = [compile_expression(builder, end, context) for end in solve.range.operands]
    name = builder.hidden_name(context.owner, solve.unknown.word)
    span = solve.unknown.span
    builder.plan_hidden(replace(context, owner=name), Sort.UNKNOWN, span, lambda: Invalid(span))
    builder.mention(span, span, name)
    operands: list[str] = []
    inner = replace(context, nearer=(Unknown(solve.unknown, name), *context.nearer), operands=operands)
    left, right = [compile_expression(builder, side, inner) for side in _sides(solve.equation)]
    if not _has_unknown(solve.equation, inner):
        word = solve.unknown.word
        hint = f"to try it in place of a line, write `(result with {{ line = {word} }}) == target`"
        raise refuse(f"this equation does not use `{word}`", solve.equation.span, hint)
    return Solve(solve.span, name, low, high, left, right, tuple(operands))


def _sides(equation: tree.Expression) -> Sequence[tree.Expression]:
    if isinstance(equation, tree.With):
        return [replace(equation, subject=side) for side in _sides(equation.subject)]
    if isinstance(equation, tree.Operation) and equation.operator == "==":
        return equation.operands
    raise refuse("`such that` takes an equation", equation.span, "write its two sides with `==` between them")


def _has_unknown(expression: tree.Expression, context: Context) -> bool:
    unknown = next(layer for layer in context.nearer if isinstance(layer, Unknown))
    return any(isinstance(part, tree.Name) and part.word == unknown.name.word for part in expression.walk())


def _operand(builder: Builder, formula: Formula, context: Context) -> Formula:
    """Give a column in an equation a node of its own, so that each row's search can be given that row's cell."""
    if context.operands is None or table_of(builder, formula) is None:
        return formula
    inner = replace(context, owner=builder.hidden_name(context.owner, "operand"))
    name = builder.plan_hidden(inner, Sort.PART, formula.span, lambda: formula)
    context.operands.append(name)
    return Ref(formula.span, name)
