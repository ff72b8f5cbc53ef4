"""Where a table gets its rows and its first columns: its data or other values, stacked, keyed and sorted."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse, warning
from coclang.base.source import Span
from coclang.base.words import counted
from coclang.graph import blocks, ids, names
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref
from coclang.graph.model import Node, Role, Sort
from coclang.graph.scopes import Context, Declaration, Reported, Scope
from coclang.graph.shapes import rows_or_value
from coclang.graph.table_data import (
    SourceColumn,
    TableOrigin,
    TableSpec,
    column_named,
    from_file,
    from_typed_rows,
    is_needed,
)
from coclang.kernel.values import Value
from coclang.syntax import tree


def add_origin(builder: Builder, table: Scope, spec: TableSpec) -> None:
    heading, context = spec.table, spec.context
    if heading.readings and not isinstance(heading.origin, tree.Text):
        raise refuse(
            f"`{heading.readings[0].setting}` is for a table that is read from a file",
            heading.readings[0].span,
        )
    if isinstance(heading.origin, tree.Text):
        origin = from_file(builder, table, spec, heading.origin)
    elif heading.origin:
        origin = _from_values(builder, table, spec, heading.origin)
    elif spec.rows:
        origin = from_typed_rows(builder, table, spec)
    else:
        raise refuse(
            f"`{table.name}` has no rows",
            heading.path.span,
            'add `from "file.csv"`, or type its rows between bars',
        )
    if (heading.stack or heading.sort) and any(column.cells for column in origin.columns.values()):
        hint = "give the typed rows a table of their own, and take this one `from` it"
        raise refuse(
            "typed rows that hold formulas cannot be sorted or stacked in place", heading.path.span, hint
        )
    if heading.stack:
        origin = _stacked(builder, table, spec, origin, heading.stack)
    if not origin.is_in_place or heading.sort:
        origin = _taken(table, spec, origin)
    _plan_node(builder, table, table.stages[0], context, origin.rows, Sort.ROWS)
    for column in origin.columns.values():
        declaration = Declaration(
            column.word,
            table,
            column.formula.span,
            context.inside(table),
            column.label,
            formula=column.formula,
            cells=column.cells,
            header=column.header,
        )
        blocks.define(builder, declaration)
    table.keys = origin.keys


def _plan_node(
    builder: Builder,
    table: Scope,
    name: str,
    context: Context,
    formula: Formula | Callable[[], Formula],
    sort: Sort = Sort.PART,
) -> Ref:
    def make() -> Node:
        made = formula() if callable(formula) else formula
        role = Role.DATA if isinstance(made, Data) else Role.FORMULA
        return Node(name, sort, made, made.span, role, table=table.name, calls=context.calls)

    builder.plan(name, table.span, make)
    return Ref(table.span, name)


def _from_values(builder: Builder, table: Scope, spec: TableSpec, expression: tree.Expression) -> TableOrigin:
    context = replace(spec.context, owner=ids.hidden_name(table.name, "source"))
    if scaled := next(
        (column for column in spec.columns if column.unit or column.header or column.type), None
    ):
        raise refuse("`from`, `unit` and `type` are for a column that is read from a file", scaled.span)
    subject = expression
    while isinstance(subject, tree.Where):
        subject = subject.subject
    other = builder.namespace(subject, context)
    if other and (other.is_incomplete or not other.is_table):
        raise names.not_a_value(other, subject.span)

    def make() -> Formula:
        with builder.reporting(context):
            return rows_or_value(builder, expression, context)
        return Invalid(expression.span)

    source = replace(_plan_node(builder, table, context.owner, context, make), span=expression.span)
    if other is None:
        words = spec.table.key or (tree.Name(expression.span, "value"),)
        origin = _of_keys(source, "own_key", words)
        if (stack := spec.table.stack) and len(words) == 2:
            # A column with a key of two parts is a long table already.
            origin.columns[stack.value.word] = SourceColumn(stack.value, source, stack.value.word)
        return origin
    if needed := [faults for word, faults in other.unreadable.items() if is_needed(spec.table, word)]:
        raise CoclangError(*needed[0])
    table.other_names, table.unreadable = other.other_names, other.unreadable
    columns = {
        word: SourceColumn(
            member.word, builder.reference(member, expression.span), member.header, member.label
        )
        for word, member in other.members.items()
    }
    return TableOrigin(columns, other.keys, source)


def _of_keys(source: Formula, function: str, words: Sequence[tree.Name]) -> TableOrigin:
    """Return an origin whose columns are the parts of the key of `source`."""
    columns = {}
    for place, word in enumerate(words, 1):
        options = {"part": Literal(source.span, Value.single(float(place)))}
        columns[word.word] = SourceColumn(word, Apply(source.span, function, (source,), options), word.word)
    return TableOrigin(columns, tuple(word.word for word in words), source)


def _stacked(
    builder: Builder, table: Scope, spec: TableSpec, origin: TableOrigin, stack: tree.Stack
) -> TableOrigin:
    """Make one row for each cell of a wide table. A table that is long already only has its columns renamed."""
    chosen = [column_named(origin.columns, name) for name in stack.columns]
    chosen = chosen or _columns_to_stack(builder, table, spec, origin, stack)
    is_long = len(origin.keys) == 2 and len(chosen) == 1
    if not chosen or (len(origin.keys) == 2 and not is_long and not stack.columns):
        raise refuse(
            "it is not clear which columns to stack",
            stack.span,
            "name them, as in `stack amount by age of paid`",
        )
    if any(isinstance(column.formula, Invalid) for column in chosen):
        raise Reported
    values = [
        column.formula if origin.is_in_place else Apply(stack.span, "copy", (origin.rows, column.formula))
        for column in chosen
    ]
    stacked = values[0] if is_long else Apply(stack.span, "stack", (_headings(chosen, stack.span), *values))
    source = _plan_node(builder, table, ids.hidden_name(table.name, "stacked"), spec.context, stacked)
    words = [*(origin.columns[key].word for key in origin.keys[: 1 if is_long else None]), stack.heading]
    if spec.table.key and len(spec.table.key) != len(words):
        raise refuse(f"the stacked table has {counted(len(words), 'key column')}", spec.table.key[0].span)
    result = _of_keys(source, "key_of", spec.table.key or words)
    result.columns[stack.value.word] = SourceColumn(stack.value, source, stack.value.word)
    return result


def _columns_to_stack(
    builder: Builder, table: Scope, spec: TableSpec, origin: TableOrigin, stack: tree.Stack
) -> list[SourceColumn]:
    """Return the columns of data, or of a long table the calculated column that is plainly meant."""
    others = {word: column for word, column in origin.columns.items() if word not in origin.keys}
    data = [column for column in others.values() if column.header is not None]
    calculated = [word for word, column in others.items() if column.header is None]
    is_long = len(origin.keys) == 2
    if is_long and stack.value.word in calculated:
        return [others[stack.value.word]]
    if not data:
        return list(others.values())
    passed_over = [word for word in calculated if (len(data) == 1 if is_long else re.search(r"\d", word))]
    if passed_over and stack.span.source.is_library:
        # The caller cannot see the `stack` that makes this choice.
        found = warning(
            f"this takes the table's data, and leaves out its calculated column `{passed_over[0]}`",
            stack.span,
            "give it the one column that is meant"
            if is_long
            else "give it a table that is stacked with `of`",
            tag=f"calculated column in {ids.owner_of(table.name)}",
        )
        builder.report(CoclangError(found), spec.context)
    return data


def _headings(columns: Sequence[SourceColumn], span: Span) -> Formula:
    """Return the number in each heading, if each has its own (`report_1`, `12`); else the columns' names."""
    split = [re.split(r"(\d+(?:\.\d+)?)", column.header or column.word.word) for column in columns]
    numbers = [float(pieces[1]) for pieces in split if len(pieces) == 3]
    # In `6 Mo` and `2 Yr` they do not count the same thing.
    units = {word[0] for pieces in split for word in re.findall(r"[a-z]+", pieces[-1].lower())[:1]}
    is_numbered = len(set(numbers)) == len(columns) and len(units & set("dwmqy")) < 2
    headings = numbers if is_numbered else [column.word.word for column in columns]
    return Apply(span, "list", tuple(Literal(span, Value.single(heading)) for heading in headings))


def _taken(table: Scope, spec: TableSpec, origin: TableOrigin) -> TableOrigin:
    """Return the rows that are present in the origin, under this table's key and in its order."""
    heading, span = spec.table, spec.table.path.span
    columns = origin.columns
    keys = tuple(column_named(columns, name).word.word for name in heading.key) or origin.keys
    options: dict[str, Formula] = {}
    if heading.sort:
        options["order"] = Apply(
            span, "list", tuple(column_named(columns, by.name).formula for by in heading.sort)
        )
        options["descending"] = Apply(
            span, "list", tuple(Literal(by.span, Value.single(by.descending)) for by in heading.sort)
        )
    name = Literal(span, Value.single(ids.word_of(table.name) if ids.is_hidden(table.name) else table.name))
    rows = Apply(span, "rows", (name, origin.rows, *(columns[key].formula for key in keys)), options)
    table_rows = Ref(span, table.stages[0])
    copies = {
        word: replace(column, formula=Apply(span, "copy", (table_rows, column.formula)))
        for word, column in columns.items()
    }
    return TableOrigin(copies, keys, rows, is_in_place=True)
