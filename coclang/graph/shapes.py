"""Which table's rows a formula has, as far as that can be told without evaluating it."""

from collections.abc import Sequence
from typing import assert_never

from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Call, Data, Formula, Invalid, Literal, Ref, Solve, With
from coclang.graph.ids import host_of, parent_of, path_in
from coclang.graph.scopes import Context, Scope
from coclang.syntax import tree


def table_of(builder: Builder, formula: Formula) -> Scope | None:
    if isinstance(formula, Ref):
        return _table_of_node(builder, formula.name)
    for part in _row_givers(builder, formula):
        if table := table_of(builder, part):
            return table
    return None


def _table_of_node(builder: Builder, name: str) -> Scope | None:
    # A table's nodes lie straight under it, and need not be compiled to tell so.
    host, parent = builder.scopes.get(host_of(name)), builder.scopes.get(parent_of(name))
    if host and name in host.stages:
        return host
    if parent and parent.is_table and path_in(name, parent.name) in parent.members:
        return parent
    if name not in builder.tables_of:
        builder.tables_of[name] = None
        node = builder.node(name)
        builder.tables_of[name] = table_of(builder, node.formula) if node and not node.marker else None
    return builder.tables_of[name]


def _row_givers(builder: Builder, formula: Formula) -> Sequence[Formula]:
    match formula:
        case Apply():
            return formula.row_arguments()
        case Call():
            marked = [builder.node(name) for name in builder.invocations[formula.invocation].marked]
            return [*(node.formula for node in marked if node), formula.result]
        case With():
            return [*(formula.replacements[name] for name in sorted(formula.per_row)), formula.body]
        case Solve():
            return formula.parts()
        case Literal() | Data() | Ref() | Invalid():
            return ()
    assert_never(formula)


def rows_or_value(builder: Builder, expression: tree.Expression, context: Context) -> Formula:
    """Compile what is counted or filtered, where a table stands for its keys."""
    table = None if isinstance(expression, tree.With) else builder.namespace(expression, context)
    if table and table.is_table:
        return Ref(expression.span, table.stages[context.stage if context.table is table else -1])
    return builder.formula(expression, context)
