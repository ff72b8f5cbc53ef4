"""Calls: arguments bound to a kernel function, or a method's body expanded into nodes."""

from collections.abc import Sequence
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.words import counted, did_you_mean, join
from coclang.graph import blocks, ids, lines, lints, names
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Call, Formula, Ref
from coclang.graph.library import library_method, library_methods
from coclang.graph.model import GroupSort, Invocation, Node, Sort
from coclang.graph.scopes import Context, Declaration, Reported, Scope
from coclang.graph.shapes import rows_or_value
from coclang.kernel import FUNCTIONS, Function, Trait
from coclang.syntax import tree

_FROM_EXCEL = {
    "average": "mean(x)",
    "avg": "mean(x)",
    "averageif": "mean(x where ...)",
    "averageifs": "mean(x where ... and ...)",
    "sumif": "sum(x where ...)",
    "sumifs": "sum(x where ... and ...)",
    "countif": "count(x where ...)",
    "countifs": "count(x where ... and ...)",
    "counta": "count(x)",
    "sumproduct": "sum(a * b)",
    "trimmean": "mean(x, trim = 1)",
    "if": "if condition then value else other",
    "iferror": "if divisor != 0 then value / divisor else missing",
    "isblank": "is_missing(x)",
    "isna": "is_missing(x)",
    "and": "a and b",
    "or": "a or b",
    "not": "not a",
    "power": "x ^ y",
    "log": "ln(x)",
    "int": "floor(x)",
    "mround": "round(x, step)",
    "roundup": "ceil(x / step) * step",
    "rounddown": "floor(x / step) * step",
    "ceiling": "ceil(x)",
    "linest": "coefficients(y, [x1, x2])",
    "rsq": "r_squared(y, x)",
    "edate": "add_months(date, months)",
    "datedif": "months_between(from, to)",
    "yearfrac": "years_between(from, to)",
    **dict.fromkeys(("vlookup", "hlookup", "xlookup", "index", "match"), "table.column[key]"),
}


def _method(builder: Builder, name: tree.Name, context: Context) -> tuple[tree.Method, Scope] | None:
    """Return a method, and the top level that its body sees. None if the name is a kernel function's."""
    method, top = context.top.methods.get(name.word), context.top
    if method is None:
        if name.word in top.methods:
            raise Reported
        if name.word in FUNCTIONS and FUNCTIONS[name.word].summary:
            return None
        method, top = library_method(name.word), builder.library
    if method is None:
        raise Reported() if context.top.is_incomplete else _no_such_method(name, context)
    builder.mention(name.span, method.name.span, name.word, is_method=True)
    return method, top


def _no_such_method(name: tree.Name, context: Context) -> CoclangError:
    known = [
        *context.top.methods,
        *library_methods(),
        *(function.name for function in FUNCTIONS.values() if function.summary),
    ]
    hint = did_you_mean(name.word, known) or "`coclang methods` lists them"
    if name.word.lower() in _FROM_EXCEL:
        hint = f"write `{_FROM_EXCEL[name.word.lower()]}`"
    elif name.word == "ref":
        hint = "`{ref(name)}` stands alone between its braces, in prose"
    elif any(name.word in scope.members for scope in context.scopes):
        hint = f"to multiply, write `{name.word} * (...)`"
    return refuse(f"there is no method `{name.word}`", name.span, hint)


def _bind(
    call: tree.Call, positional: Sequence[str], named: Sequence[str], required: Sequence[str]
) -> dict[str, tree.Argument]:
    word, bound = call.name.word, {}
    for place, argument in enumerate(call.arguments):
        if argument.name is None and any(earlier.name for earlier in call.arguments[:place]):
            raise refuse("an argument without a name cannot follow one with a name", argument.span)
        if argument.name is None and place >= len(positional):
            hint = f"give {join([f'`{name}`' for name in named], 'or')} by name" if named else ""
            raise refuse(
                f"`{word}` takes {counted(len(positional), 'argument')}: {join(positional) or 'none'}",
                argument.span,
                hint,
            )
        name = argument.name.word if argument.name else positional[place]
        if name not in positional and name not in named:
            known = [*positional, *named]
            raise refuse(
                f"`{word}` has no argument `{name}`",
                argument.span,
                did_you_mean(name, known) or f"it takes {join(known)}",
            )
        if name in bound:
            raise refuse(f"`{name}` is given twice", argument.span)
        bound[name] = argument
    if lacking := [f"`{name}`" for name in required if name not in bound]:
        raise refuse(f"`{word}` needs {join(lacking)}", call.span, f"it takes {join([*positional, *named])}")
    return bound


def compile_call(builder: Builder, call: tree.Call, context: Context) -> Formula:
    found = _method(builder, call.name, context)
    if found is None:
        return _kernel_call(builder, FUNCTIONS[call.name.word], call, context)
    method, top = found
    if method.expression is None:
        scope = builder.namespace(call, context)
        assert scope
        raise names.not_a_value(scope, call.span)
    name = builder.hidden_name(context.owner, call.name.word)
    body = replace(_invoke(builder, name, method, top, call, context), owner=name)
    builder.expand(body.scopes[0])
    expression, attributes = method.expression, body.scopes[0].attributes

    def make() -> Node:
        return Node(
            name,
            Sort.RESULT,
            builder.formula(expression, body),
            method.span,
            label=body.scopes[0].label,
            round_to=attributes.round,
            format=lines.checked_format(builder, attributes),
            source=attributes.source,
            because=attributes.because,
            worded=attributes.worded,
            calls=body.calls,
            needs=builder.invocations[name].marked,
        )

    builder.plan(name, call.span, make)
    return Call(call.span, name, Ref(call.span, name))


def open_call(builder: Builder, call: tree.Call, context: Context, line: Declaration | None) -> Scope | None:
    """Return the schedule that a method with a block gives; None for any other call."""
    found = _method(builder, call.name, context)
    if found is None or found[0].expression:
        return None
    method, top = found
    name = line.name if line else builder.hidden_name(context.owner, call.name.word)
    body = _invoke(builder, name, method, top, call, context)
    scope = builder.add_scope(body.scopes[0])
    scope.parent, scope.span = (line.scope, line.span) if line else (None, call.span)
    blocks.fill(builder, scope, [(statement, body) for statement in method.block])
    blocks.apply_edits(builder, scope, body)
    return scope


def _invoke(
    builder: Builder, name: str, method: tree.Method, top: Scope, call: tree.Call, context: Context
) -> Context:
    """Bind the arguments, and give the context of the method's body."""
    chain = [builder.invocations[outer].method for outer in context.calls]
    if any(outer.name is method.name for outer in chain):
        words = [outer.name.word for outer in (*chain, method)]
        loop = " → ".join(words[words.index(method.name.word) :])
        hint = "a method may not recurse; to roll a value forward, use `lag` in a table"
        raise refuse(f"`{method.name.word}` calls itself: {loop}", call.span, hint)
    words = [parameter.name.word for parameter in method.parameters]
    bound = _bind(
        call, words, (), [parameter.name.word for parameter in method.parameters if parameter.default is None]
    )
    scope = Scope(name, GroupSort.SCHEDULE, call.span, label=method.label, attributes=method.attributes)
    body = Context((scope, top), (*context.calls, name))
    builder.quote_notes(scope, body)
    if scope.label is not method.label:
        method = replace(method, label=scope.label)
    for parameter in method.parameters:
        argument = bound.get(parameter.name.word)
        caller = context if parameter.marker else context.whole
        declaration = Declaration(
            parameter.name,
            scope,
            argument.span if argument else parameter.span,
            caller if argument else body,
            parameter.label,
            parameter.attributes,
            argument.value if argument else parameter.default,
            parameter=(parameter, body),
        )
        blocks.define(builder, declaration)
        if argument and argument.name:
            builder.mention(argument.name.span, parameter.name.span, declaration.name)
    marked = tuple(
        scope.full_name(parameter.name.word) for parameter in method.parameters if parameter.marker
    )
    parameters = {word: scope.full_name(word) for word in words}
    builder.invocations[name] = Invocation(
        name, method, call.span, parameters, marked, frozenset(words) - set(bound)
    )
    builder.arguments[name] = scope
    if context.operands is not None:
        # The `solve` around this call must know its columns by the time it is compiled.
        for argument_name in marked:
            builder.node(builder.reference(scope.members[ids.word_of(argument_name)], call.span).name)
    return body


def _kernel_call(builder: Builder, function: Function, call: tree.Call, context: Context) -> Formula:
    unnamed = sum(argument.name is None for argument in call.arguments)
    required = [*function.required]
    if function.takes_more:
        required += [f"value {place + 1}" for place in range(len(required), unnamed)]
    bound = _bind(call, [*required, *function.optional], function.named, required)
    values = [bound.pop(name).value for name in required]
    if Trait.KEYS_LAST in function.traits and isinstance(values[1], tree.Items):
        values[1:] = values[1].items
    if Trait.TAKES_STEP in function.traits:
        lints.refuse_decimal_places(function.name, values[-1])

    arguments = []
    for place, value in enumerate(values):
        inner = context if place in function.row_by_row(len(values)) else context.whole
        if Trait.SHIFTS in function.traits:
            inner = replace(inner, in_shift=True)
        counts_rows = Trait.COUNTS_ROWS in function.traits and len(values) == 1
        arguments.append(
            rows_or_value(builder, value, inner) if counts_rows else builder.formula(value, inner)
        )
    options = {name: builder.formula(bound[name].value, context.whole) for name in sorted(bound)}
    return Apply(call.span, function.name, tuple(arguments), options)
