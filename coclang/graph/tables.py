"""A `table` or `sample` statement, with those it is like and those that override it, as a scope."""

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.graph import blocks, names
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Formula, Invalid, Ref
from coclang.graph.ids import hidden_name, numbered_name, word_of
from coclang.graph.model import GroupSort, Node, Sort
from coclang.graph.scopes import Context, Definition, Reported, Scope, Written
from coclang.graph.table_sources import TablePlan, add_origin
from coclang.syntax import tree


def open_table(builder: Builder, definition: Definition) -> Scope:
    plan = _plan(builder, definition, ())
    sort = GroupSort.SAMPLE if plan.table.is_sample else GroupSort.TABLE
    table = Scope(
        definition.name, sort, definition.span, definition.scope, plan.table.label, plan.table.attributes
    )
    builder.add_scope(table)
    rows = hidden_name(table.name, "rows")
    table.stages.append(rows)
    for edit in builder.edits.under(table.name):
        if isinstance(edit.statement, tree.Column):
            plan.columns.append(edit.statement)
    if not any(
        isinstance(item, tree.Broken) and item.keyword in ("|", "column") for item, _ in plan.statements
    ):
        with builder.reporting(plan.context):
            add_origin(builder, table, plan)
    if not table.keys:
        table.is_incomplete = True
        builder.plan(
            rows, table.span, lambda: Node(rows, Sort.ROWS, Invalid(table.span), table.span, table=table.name)
        )
    for statement, context in plan.statements:
        with builder.reporting(context):
            _add_statement(builder, table, statement, context.inside(table))
    for column in plan.columns:
        with builder.reporting(plan.context):
            found = names.member(builder, table, column.path.names[-1])
            table.members[found.word.word] = found.labelled(column)
    blocks.apply_edits(builder, table, definition.blocks[0][1].inside(table))
    return table


def _plan(builder: Builder, definition: Definition, followers: tuple[Definition, ...]) -> TablePlan:
    plan: TablePlan | None = None
    for table, context in definition.blocks:
        assert isinstance(table, tree.Table)
        if table.like:
            chain = (*followers, definition)
            plan = _plan(builder, _model(builder, table.like, context, chain), chain)
            # The formulas carry over; what the other table was called, and where it came from, do not.
            plan.table = replace(plan.table, label=None, attributes=tree.Attributes())
            plan.statements = [item for item in plan.statements if not isinstance(item[0], tree.Tie)]
        if plan is None:
            plan = TablePlan(table, context)
        else:
            _restate(plan, table, context)
        if rows := [statement for statement in table.block if isinstance(statement, tree.Row)]:
            if table.origin:
                raise refuse("a table has either rows typed in it or a `from`, not both", rows[0].span)
            plan.rows, plan.table, plan.context = rows, replace(plan.table, origin=None), context
        for statement in table.block:
            _take_statement(plan, statement, context)
    assert plan
    if followers:
        _take_edits(builder, plan, definition)
    return plan


def _take_edits(builder: Builder, plan: TablePlan, model: Definition) -> None:
    """A table that is like another has that table's formulas as they have been overridden, but its own data."""
    formulas = {item.path.dotted for item, _ in plan.statements if isinstance(item, tree.Line)}
    for edit in builder.edits.under(model.name):
        path = tree.Path(edit.path.span, edit.path.names[-1:])
        match edit.statement:
            case tree.Line() as line if path.dotted in formulas:
                plan.statements.append(
                    (tree.Override(line.span, replace(line, path=path)), edit.context(plan.context))
                )
            case tree.Remove() as removal:
                plan.statements.append((replace(removal, path=path), plan.context))


def _model(
    builder: Builder, like: tree.Path, context: Context, followers: tuple[Definition, ...]
) -> Definition:
    model = names.resolve_path(builder, like, context)
    if model.is_broken:
        raise Reported
    if not model.blocks or not isinstance(model.blocks[0][0], tree.Table):
        raise refuse(
            f"`like` takes a table that has its own `table` or `sample` statement, and `{like.dotted}` has none",
            like.span,
        )
    if model in followers:
        raise refuse(f"`{model.name}` is like itself", like.span)
    return model


def _restate(plan: TablePlan, table: tree.Table, context: Context) -> None:
    old = plan.table
    has_rows = table.origin or any(isinstance(statement, tree.Row) for statement in table.block)
    # Where the data lay in one file or sheet says nothing of the next, which may well have more rows.
    is_another_sheet = any(reading.setting == "sheet" for reading in table.readings)
    stale = ("sheet", "range") if table.origin else ("range",) if is_another_sheet else ()
    kept = [reading for reading in old.readings if reading.setting not in stale]
    readings = {reading.setting: reading for reading in (*kept, *table.readings)}
    plan.table = replace(
        table,
        span=table.span if has_rows else old.span,
        is_sample=old.is_sample or table.is_sample,
        label=table.label or old.label,
        attributes=table.attributes if has_rows or table.attributes != tree.Attributes() else old.attributes,
        origin=table.origin or old.origin,
        key=table.key or old.key,
        sort=table.sort or old.sort,
        stack=table.stack or old.stack,
        readings=tuple(readings.values()),
    )
    if table.origin:
        plan.rows, plan.context = [], context


def _take_statement(plan: TablePlan, statement: tree.Statement, context: Context) -> None:
    match statement:
        case tree.Row():
            pass
        case (tree.Column() as column) | tree.Override(statement=tree.Column() as column):
            plan.columns.append(column)
        case tree.Remove(what="screens"):
            left = [item for item in plan.statements if not _is_removed(item, statement.text)]
            if len(left) == len(plan.statements):
                which = f' whose reason or key is "{statement.text}"' if statement.text else ""
                raise refuse(f"there is no screen{which} to remove", statement.span)
            plan.statements = left
        case _:
            plan.statements.append((statement, context))


def _is_removed(item: Written, text: str | None) -> bool:
    screen = item[0]
    if not isinstance(screen, tree.Require | tree.Exclude):
        return False
    keys = [key.span.text.strip('"') for key in screen.keys] if isinstance(screen, tree.Exclude) else []
    return text is None or text == screen.attributes.because or keys == [text]


def _add_statement(builder: Builder, table: Scope, statement: tree.Statement, context: Context) -> None:
    if isinstance(statement, tree.Require | tree.Exclude) and table.sort is not GroupSort.SAMPLE:
        raise refuse(
            "only a sample has screens",
            statement.span,
            f"write `sample {word_of(table.name)}` in place of `table`",
        )
    if isinstance(statement, tree.Require | tree.Exclude) or (
        isinstance(statement, tree.Broken) and statement.keyword in ("require", "exclude")
    ):
        _add_screen(builder, table, statement, context)
    else:
        blocks.add_statement(builder, table, statement, context)


def _add_screen(
    builder: Builder, table: Scope, screen: tree.Require | tree.Exclude | tree.Broken, context: Context
) -> None:
    stage = table.last_stage
    name, above = (
        numbered_name(hidden_name(table.name, "screen"), stage + 1),
        Ref(screen.span, table.stages[-1]),
    )
    context = replace(context, owner=name, stage=stage)
    notes = tree.Attributes() if isinstance(screen, tree.Broken) else screen.attributes

    def make() -> Formula:
        if isinstance(screen, tree.Require):
            return Apply(screen.span, "where", (above, builder.formula(screen.condition, context)))
        if isinstance(screen, tree.Exclude):
            keys = [builder.formula(key, context) for key in screen.keys]
            return Apply(screen.span, "exclude", (above, *keys))
        return Invalid(screen.span)

    table.stages.append(builder.plan_hidden(context, Sort.SCREEN, screen.span, make, notes, table.name))
