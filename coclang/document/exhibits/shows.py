"""`show`: which kind of table its names call for."""

from __future__ import annotations

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.cited_passages import enter_passage
from coclang.document.context import DocumentContext
from coclang.document.exhibits import schedules, table_plans
from coclang.document.exhibits.charts import numbered
from coclang.document.exhibits.columns import contents_of
from coclang.document.exhibits.grids import plan_grids
from coclang.document.exhibits.inventories import plan_inventory
from coclang.document.exhibits.regressions import plan_regression
from coclang.document.exhibits.shown_items import Plan, Request
from coclang.document.exhibits.tables import PlannedTable
from coclang.document.settings import Settings, refuse_others
from coclang.document.testimony.template_context import TemplateContext
from coclang.document.works_cited import is_list_of_works, plan_works
from coclang.graph.model import Group, GroupSort, Node
from coclang.graph.shows import inventory_named
from coclang.reading.figures import is_figure


def plan_show(request: Request) -> Plan:
    context, show = request.context, request.show
    refuse_others(context, show.block, ("column", "note"), "a `show`")
    if (word := inventory_named(show)) and not context.graph.find(word):
        return plan_inventory(request, word).write
    subjects = [subject for path in show.subjects for subject in _unpacked(context, context.find(path))]
    if is_list_of_works(show):
        return plan_works(request, subjects).write
    first = subjects[0]
    if len(subjects) == 1 and isinstance(first, Group) and first.sort is GroupSort.FILING:
        return _comparison(request, first)
    if len(subjects) == 1 and isinstance(first, Node) and context.reader.definition(first.name).is_regression:
        Settings(context, show.block, (), "the `show` of a regression")
        return plan_regression(request, first).write
    are_tables = [_has_rows(context, subject) for subject in subjects]
    for subject, is_table in zip(subjects, are_tables, strict=True):
        if is_table != are_tables[0] or (isinstance(subject, Group) and subject.sort is GroupSort.FILING):
            message = f"`{subject.name}` and `{first.name}` cannot share a table"
            raise refuse(message, show.subjects[-1].span, "give each a `show` of its own")
    if are_tables[0]:
        settings = Settings(context, show.block, table_plans.SETTINGS, "the `show` of a table")
    else:
        settings = Settings(context, show.block, schedules.SETTINGS, "the `show` of a schedule")
    if settings.flag("equation", False):
        return _equations(request, enter_passage(context, settings, request.sheet))
    if settings.lines("id"):
        hint = "refer to a table by the name of what it shows"
        raise refuse("only a `show` of an equation takes an `id`", settings.span("id"), hint)
    if not are_tables[0]:
        return schedules.plan_schedule(request, subjects, settings).write
    settings.text("noun")  # `nouns_of` has read it, and left any fault to be reported here
    contents = contents_of(request, subjects, settings)
    across = table_plans.across_of(contents, settings)
    if across is not None and any(table.stages[0] in context.graph.withheld for table in contents.tables):
        hidden = next(table for table in contents.tables if table.stages[0] in context.graph.withheld)
        hint = (
            f'to release them, show a copy: `table shown from {hidden.name} public "reason"`'
            if context.graph.nodes[hidden.stages[0]].calls
            else 'to release them, add `public "reason"` to the `column` of each key'
        )
        raise refuse("confidential keys cannot run across the page", settings.span("across"), hint)
    if across is not None and len(contents.frames[0].words) > 1:
        return plan_grids(request, contents, settings, across).write
    return PlannedTable(table_plans.plan_table(request, contents, settings)).write


def _has_rows(context: DocumentContext, subject: Node | Group) -> bool:
    if isinstance(subject, Group):
        return subject.is_table
    value = context.value(subject.name)
    if value.columns:
        raise refuse(f"`{subject.name}` is a list of columns", subject.span, "name the columns themselves")
    return not is_figure(value)


def _unpacked(context: DocumentContext, subject: Node | Group) -> list[Node | Group]:
    """Return a subject alone or, for a method that was applied to each row of a table, its columns."""
    if isinstance(subject, Group) and subject.name in context.graph.invocations:
        call = context.graph.invocations[subject.name]
        if any((value := context.get(name)) and value.rows for name in call.marked):
            values = {
                name: context.get(name) for name in subject.members.values() if name in context.graph.nodes
            }
            return [context.graph.nodes[name] for name, value in values.items() if value and value.rows]
    return [subject]


def _equations(request: Request, anchor: str) -> Plan:
    nodes = [request.context.node(path) for path in request.show.subjects]

    def equations() -> tuple[m.Block, ...]:
        first, *others = (
            TemplateContext(request.context, request.sheet).equation(node, True) for node in nodes
        )
        return (replace(first, anchor=anchor), *others)

    return equations


def _comparison(request: Request, prior: Group) -> Plan:
    from coclang.document.changes import comparison_blocks

    settings = Settings(request.context, request.show.block, ("target",), "the `show` of a filing")
    target = settings.line_named("target")
    blocks = comparison_blocks(request.context.compilation, prior, target)
    charts = {
        id(one): request.sheet.add_chart(request.show.span) for one in blocks if isinstance(one, m.Chart)
    }
    return lambda: tuple(
        numbered(one, charts[id(one)]) if isinstance(one, m.Chart) else one for one in blocks
    )
