"""A `table` or `sample` statement, with those it is like and those that override it, as a scope."""

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.graph import blocks, names
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Formula, Invalid, Ref
from coclang.graph.ids import hidden_name, numbered_name, word_of
from coclang.graph.model import GroupSort, Node, Sort
from coclang.graph.scopes import Context, Declaration, Reported, Scope, Written
from coclang.graph.table_data import TableSpec
from coclang.graph.table_sources import add_origin
from coclang.syntax import tree


def open_table(builder: Builder, member: Declaration) -> Scope:
    spec = _spec(builder, member, ())
    sort = GroupSort.SAMPLE if spec.table.is_sample else GroupSort.TABLE
    table = Scope(member.name, sort, member.span, member.scope, spec.table.label, spec.table.attributes)
    builder.add_scope(table)
    rows = hidden_name(table.name, "rows")
    table.stages.append(rows)
    for edit in builder.edits.under(table.name):
        if isinstance(edit.statement, tree.Column):
            spec.columns.append(edit.statement)
    if not any(
        isinstance(item, tree.Broken) and item.keyword in ("|", "column") for item, _ in spec.statements
    ):
        with builder.reporting(spec.context):
            add_origin(builder, table, spec)
    if not table.keys:
        table.is_incomplete = True
        builder.plan(
            rows, table.span, lambda: Node(rows, Sort.ROWS, Invalid(table.span), table.span, table=table.name)
        )
    for statement, context in spec.statements:
        with builder.reporting(context):
            _add_statement(builder, table, statement, context.inside(table))
    for column in spec.columns:
        with builder.reporting(spec.context):
            found = names.member(builder, table, column.path.names[-1])
            table.members[found.word.word] = found.labeled(column)
            builder.mark(found.name, column.attributes, column.span)
    blocks.apply_edits(builder, table, member.blocks[0][1].inside(table))
    builder.quote_notes(table, member.blocks[0][1].inside(table))
    return table


def _spec(builder: Builder, member: Declaration, followers: tuple[Declaration, ...]) -> TableSpec:
    spec: TableSpec | None = None
    for table, context in member.blocks:
        assert isinstance(table, tree.Table)
        if table.like:
            chain = (*followers, member)
            spec = _spec(builder, _model(builder, table.like, context, chain), chain)
            # The formulas carry over; what the other table was called, and where it came from, do not.
            spec.table = replace(spec.table, label=None, attributes=tree.Attributes())
            spec.statements = [item for item in spec.statements if not isinstance(item[0], tree.Tie)]
        if spec is None:
            spec = TableSpec(table, context)
        else:
            _restate(spec, table, context)
        if rows := [statement for statement in table.block if isinstance(statement, tree.Row)]:
            if table.origin:
                raise refuse("a table has either rows typed in it or a `from`, not both", rows[0].span)
            spec.rows, spec.table, spec.context = rows, replace(spec.table, origin=None), context
        for statement in table.block:
            _take_statement(spec, statement, context)
    assert spec
    if followers:
        _take_edits(builder, spec, member)
    return spec


def _take_edits(builder: Builder, spec: TableSpec, model: Declaration) -> None:
    """Apply the overrides of the model's formulas to a table that is like it. The table keeps its own data."""
    formulas = {item.path.dotted for item, _ in spec.statements if isinstance(item, tree.Line)}
    for edit in builder.edits.under(model.name):
        path = tree.Path(edit.path.span, edit.path.names[-1:])
        match edit.statement:
            case tree.Line() as line if path.dotted in formulas:
                spec.statements.append(
                    (tree.Override(line.span, replace(line, path=path)), edit.context(spec.context))
                )
            case tree.Remove() as removal:
                spec.statements.append((replace(removal, path=path), spec.context))


def _model(
    builder: Builder, like: tree.Path, context: Context, followers: tuple[Declaration, ...]
) -> Declaration:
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


def _restate(spec: TableSpec, table: tree.Table, context: Context) -> None:
    old = spec.table
    has_rows = table.origin or any(isinstance(statement, tree.Row) for statement in table.block)
    # Where the data lay in one file or sheet says nothing of the next, which may well have more rows.
    is_another_sheet = any(reading.setting == "sheet" for reading in table.readings)
    stale = ("sheet", "range") if table.origin else ("range",) if is_another_sheet else ()
    kept = [reading for reading in old.readings if reading.setting not in stale]
    readings = {reading.setting: reading for reading in (*kept, *table.readings)}
    spec.table = replace(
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
    inherited = kept if table.origin else spec.inherited
    spec.inherited = [reading for reading in inherited if readings.get(reading.setting) is reading]
    if table.origin:
        spec.rows, spec.context = [], context


def _take_statement(spec: TableSpec, statement: tree.Statement, context: Context) -> None:
    match statement:
        case tree.Row():
            pass
        case (tree.Column() as column) | tree.Override(statement=tree.Column() as column):
            spec.columns.append(column)
        case tree.Remove(what="screens"):
            left = [item for item in spec.statements if not _is_removed(item, statement.text)]
            if len(left) == len(spec.statements):
                which = f' whose reason or key is "{statement.text}"' if statement.text else ""
                raise refuse(f"there is no screen{which} to remove", statement.span)
            spec.statements = left
        case _:
            spec.statements.append((statement, context))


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
