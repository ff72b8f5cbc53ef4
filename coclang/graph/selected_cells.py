"""A `select` in a cell of a typed table, as a hidden line that has its reason and its indication."""

from dataclasses import replace

from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref
from coclang.graph.model import Node, Role, Sort
from coclang.graph.quoted_figures import requoted
from coclang.graph.scopes import Context, Declaration
from coclang.graph.shapes import table_of
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.syntax import tree
from coclang.syntax.quoting import QuotingText


def cell_formula(builder: Builder, column: Declaration, row: int, context: Context) -> Formula:
    """Compile one cell of a typed column."""
    cell, rows = column.cells[row], _rows_of(builder, column)
    if not isinstance(cell, tree.Selected):
        return builder.formula(cell, context)
    inner = replace(context, owner=builder.hidden_name(column.name, "selected"))

    def in_its_row(expression: tree.Expression, context: Context) -> Formula:
        """Compile a part of the selection, in which a column means its figure for this row."""
        formula = builder.formula(expression, context)
        if rows is None or table_of(builder, formula) is None:
            return formula
        keys = [Literal(expression.span, Value.single(key)) for key in rows.key(row)]
        return Apply(expression.span, "lookup", (formula, *keys))

    def make() -> Node:
        indicated, notes = None, cell.attributes
        if indication := cell.indicated:
            beside = replace(inner, owner=builder.hidden_name(inner.owner, "indicated"))
            indicated = builder.plan_hidden(
                beside, Sort.PART, indication.span, lambda: in_its_row(indication, beside)
            )
        node = Node(
            inner.owner,
            Sort.LINE,
            in_its_row(cell.value, inner),
            cell.span,
            Role.JUDGMENT,
            _label(column, rows.labels[row]) if rows else None,
            notes.round,
            source=notes.source,
            because=notes.because,
            indicated=indicated,
            calls=context.calls,
        )
        return requoted(node, builder.quoter(inner))

    builder.plan(inner.owner, cell.span, make)
    return Ref(cell.span, inner.owner)


def _rows_of(builder: Builder, column: Declaration) -> Rows | None:
    keys = builder.node(column.scope.stages[0])
    return keys.formula.value.rows if keys and isinstance(keys.formula, Data) else None


def _label(column: Declaration, key: str) -> str:
    heading = column.label or column.word.word.replace("_", " ").capitalize()
    pieces = heading.pieces if isinstance(heading, QuotingText) else (heading,)
    return QuotingText([*pieces, f" for {key}"])
