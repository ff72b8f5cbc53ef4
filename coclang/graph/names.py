"""What a name means where it is written."""

from collections.abc import Iterable, Iterator

from coclang.base.diagnostics import CoclangError, refuse, warning
from coclang.base.source import Span
from coclang.base.words import did_you_mean, join
from coclang.graph.builder import Builder
from coclang.graph.formulas import Ref
from coclang.graph.ids import is_hidden, tag_of
from coclang.graph.library import library_methods
from coclang.graph.scopes import Context, Declaration, Reported, Scope, Unknown
from coclang.kernel import FUNCTIONS
from coclang.syntax import tree

TOP = "top"

_CONSTANTS = {"true": "true", "false": "false", "na": "missing", "null": "missing", "none": "missing"}


def look_up(builder: Builder, name: tree.Name, context: Context) -> Declaration | Unknown:
    found = next(_candidates(name, context), None)
    if found is None:
        raise _unknown(builder, name, context)
    if isinstance(found, Unknown):
        builder.mention(name.span, found.name.span, found.node)
    else:
        builder.mention(name.span, found.word.span, found.name)
        if found.scope in context.nearer and not name.span.source.is_library:
            _warn_of_hidden_parameter(builder, name, found, context)
    return found


def _warn_of_hidden_parameter(
    builder: Builder, name: tree.Name, column: Declaration, context: Context
) -> None:
    """Warn where a caller's column hides a parameter, which the writer of a method cannot foresee."""
    found = (scope.members[name.word] for scope in context.scopes if name.word in scope.members)
    hidden = next(found, None)
    if not hidden or not hidden.parameter:
        return
    node = builder.node(builder.reference(hidden, name.span).name)
    if node and not node.marker and isinstance(node.formula, Ref) and node.formula.name == column.name:
        return  # it is that very column
    message = f"`{name.word}` here is the column `{column.name}`, and not the method's parameter"
    tag = f"{column.name} hides a parameter"
    builder.report(
        CoclangError(warning(message, name.span, "give the parameter another name", tag=tag)), context
    )


def _candidates(name: tree.Name, context: Context) -> Iterator[Declaration | Unknown]:
    for layer in context.nearer:
        if isinstance(layer, Unknown):
            if layer.name.word == name.word:
                yield layer
        # A column of the caller's table must not capture one of the library's own names.
        elif (layer.span.source.is_library or not name.span.source.is_library) and (
            found := layer.member(name.word)
        ):
            _refuse_two_columns(name, layer, context)
            yield found
    # A line's own name means an outer one first, except where a column shifts itself.
    line = context.defining
    skipped = line.scope if line and line.word.word == name.word else None
    for scope in context.scopes:
        is_seen = scope is not skipped or (context.in_shift and scope.is_table)
        if is_seen and (found := scope.member(name.word)):
            yield found
    for layer in (*context.nearer, *context.scopes):
        if isinstance(layer, Scope) and (found := layer.member_by_any_name(name.word)):
            yield found


def _refuse_two_columns(name: tree.Name, filtered: Scope, context: Context) -> None:
    table = context.table
    if table and table is not filtered and name.word in table.members:
        raise refuse(
            f"`{name.word}` is a column of both {filtered.name} and {table.name}",
            name.span,
            f"for a sum that differs by row, as Excel's SUMIF, write a method and call it with this table's column: "
            f"`method total_by(y: number) = sum({filtered.name}.amount where {name.word} <= y)`",
        )


def _unknown(builder: Builder, name: tree.Name, context: Context) -> Exception:
    scopes = [scope for scope in (*context.nearer, *context.scopes) if isinstance(scope, Scope)]
    if any(scope.is_incomplete for scope in scopes):
        return Reported()
    word, defined_word = name.word, context.defining.word.word if context.defining else None
    elsewhere = [
        scope.full_name(word)
        for scope in builder.scopes.values()
        if word in scope.members and scope.name and not is_hidden(scope.name)
    ]
    hint = did_you_mean(
        word, (member for scope in scopes for member in scope.members if member != defined_word)
    )
    if word.lower() in _CONSTANTS:
        hint = f"write `{_CONSTANTS[word.lower()]}`"
    elif elsewhere:
        hint = f"did you mean {join([f'`{path}`' for path in elsewhere[:3]], 'or')}?"
    elif not hint and (word in context.top.methods or word in library_methods() or word in FUNCTIONS):
        hint = f"`{word}` is a method: give it its arguments, as `{word}(...)`"
    elif not hint and name.span.source.line(name.span.line).lstrip().startswith("|"):
        hint = f'text in a table goes in quotes: "{word}"'
    return refuse(f"`{word}` is not defined", name.span, hint)


def member(builder: Builder, scope: Scope, name: tree.Name) -> Declaration:
    if found := scope.member_by_any_name(name.word):
        builder.mention(name.span, found.word.span, found.name)
        return found
    if scope.is_incomplete:
        raise Reported
    raise no_such_member(scope, name)


def no_such_member(scope: Scope, name: tree.Name) -> CoclangError:
    what = "column" if scope.is_table else "line"
    listed = join([f"`{word}`" for word in scope.members], most=12) if scope.members else ""
    hint = did_you_mean(name.word, scope.members) or (listed and f"its {what}s are {listed}")
    return refuse(f"{shown(scope)} has no {what} `{name.word}`", name.span, hint)


def shown(scope: Scope) -> str:
    """Return a scope's name in a message."""
    if is_hidden(scope.name):
        return f"`{tag_of(scope.name)}`"
    return f"`{scope.name}`" if scope.name else "the filing"


def follow(builder: Builder, first: Declaration, rest: Iterable[tree.Name]) -> Declaration:
    """Return the end of a dotted path."""
    found = first
    for name in rest:
        scope = builder.scope_of(found)
        if scope is None and found.blocks:
            raise refuse(f"`{found.name}` is made from itself", name.span)
        if scope is None:
            hint = _hidden_by(builder, found, name)
            raise refuse(f"`{found.word.word}` is a value, not a schedule or a table", name.span, hint)
        found = member(builder, scope, name)
    return found


def _hidden_by(builder: Builder, value: Declaration, wanted: tree.Name) -> str:
    """Return a hint if a column or line hides a table or schedule of the same name at the top level."""
    word = value.word.word
    hidden = builder.scopes.get(word)
    if hidden is None or not value.scope.name:
        return ""
    what = "column" if value.scope.is_table else "line"
    return f"here it is the {what} of {shown(value.scope)}; for the {hidden.sort}, write `{TOP}.{word}.{wanted.word}`"


def resolve_path(builder: Builder, path: tree.Path, context: Context) -> Declaration:
    """Return what a dotted path names, where no `solve` stands around it."""
    first = look_up(builder, path.names[0], context)
    assert isinstance(first, Declaration)
    return follow(builder, first, path.names[1:])


def declaration_of(
    builder: Builder, expression: tree.Expression, context: Context
) -> Declaration | Unknown | None:
    """Return what a name or a dotted path refers to; None for any other expression."""
    if isinstance(expression, tree.Name):
        return look_up(builder, expression, context)
    if not isinstance(expression, tree.Member):
        return None
    owner = expression.owner
    if isinstance(owner, tree.Name) and owner.word == TOP:
        return member(builder, context.top, expression.name)
    found = declaration_of(builder, owner, context)
    if isinstance(found, Declaration):
        return follow(builder, found, [expression.name])
    if scope := builder.namespace(owner, context):
        return member(builder, scope, expression.name)
    raise refuse(
        f"this is a value, not a schedule or a table, so it has no `{expression.name.word}`", owner.span
    )


def not_a_value(scope: Scope, span: Span) -> Exception:
    if scope.is_incomplete:
        return Reported()
    example = f": `{span.text}.{list(scope.members)[-1]}`" if scope.members and len(span.text) < 40 else ""
    what = "columns" if scope.is_table else "lines"
    return refuse(
        f"{shown(scope)} is a whole {scope.sort}, not a value", span, f"name one of its {what}{example}"
    )
