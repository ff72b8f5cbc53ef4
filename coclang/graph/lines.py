"""A line, column or argument as a node, or as another name for a schedule or table."""

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import format_fault
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref, is_list
from coclang.graph.ids import word_of
from coclang.graph.model import FILING, GroupSort, Node, Role, Sort
from coclang.graph.quoted_figures import requoted
from coclang.graph.scopes import Context, Declaration, Scope
from coclang.graph.selected_cells import cell_formula
from coclang.syntax import tree
from coclang.syntax.quoting import texts_of


def _context_of(member: Declaration) -> Context:
    context = replace(member.context, owner=member.name)
    if member.parameter and context.scopes[0] is not member.scope:
        return context  # an argument stands in the caller's line
    return replace(context, defining=member, stage=member.stage)


def line_scope(builder: Builder, member: Declaration) -> Scope | None:
    assert member.expression
    scope = builder.namespace(member.expression, _context_of(member), member)
    attributes = member.attributes
    if scope and not scope.is_incomplete and (attributes.round or attributes.format or member.is_selection):
        raise refuse(
            f"`{member.word.word}` is a whole {scope.sort}, so it cannot be rounded, formatted or selected",
            member.span,
        )
    if scope and scope.name == member.name:
        scope.label = member.label or scope.label
        scope.attributes = tree.Attributes(
            source=attributes.source or scope.attributes.source,
            because=attributes.because,
            worded=attributes.worded or scope.attributes.worded,
        )
        builder.quote_notes(scope, member.parameter[1] if member.parameter else member.context)
    return scope


def line_node(builder: Builder, member: Declaration) -> Node:
    context, attributes = _context_of(member), member.attributes
    formula = member.formula or Invalid(member.span)
    if member.expression:
        formula = builder.formula(member.expression, context)
    elif member.cells:
        cells = [cell_formula(builder, member, row, context) for row in range(len(member.cells))]
        formula = Apply(formula.span, "cells", (Ref(formula.span, member.scope.stages[0]), *cells))
    node = Node(
        member.name,
        Sort.LINE,
        formula,
        member.span,
        Role.JUDGMENT if member.is_selection else role_of(formula),
        member.label,
        attributes.round,
        checked_format(builder, attributes),
        attributes.source,
        attributes.because,
        builder.part(member.indicated, context, "indicated") if member.indicated else None,
        calls=context.calls,
        is_overridden=member.is_overridden,
        is_edited=member.is_edited,
        worded=attributes.worded,
        texts=_quoting_texts(member),
    )
    written = member.parameter[1] if member.parameter else context
    node = requoted(node, builder.quoter(replace(written, owner=member.name)))
    if member.scope.is_table:
        return replace(
            node,
            sort=Sort.COLUMN,
            table=member.scope.name,
            home=member.scope.stages[member.stage],
        )
    if member.parameter:
        parameter, body = member.parameter
        body = replace(body, owner=member.name)
        bounds = tuple((bound.operator, builder.formula(bound.limit, body)) for bound in parameter.bounds)
        calls = tuple(call for call in node.calls if call != member.scope.name)
        return replace(
            node,
            sort=Sort.PARAMETER,
            marker=parameter.marker.word if parameter.marker else None,
            bounds=bounds,
            expected_bounds=sum(bound.is_expected for bound in parameter.bounds),
            calls=calls,
        )
    return node


def _quoting_texts(member: Declaration) -> tuple[str, ...]:
    """Return the texts in a field of the `filing` block that quote figures. Any other line's text is data."""
    scope = member.scope
    is_field = word_of(scope.name) == FILING and scope.parent and scope.parent.sort is GroupSort.FILING
    parts = member.expression.walk() if member.expression and is_field else ()
    return tuple(text for part in parts for text in texts_of(part))


def role_of(formula: Formula) -> Role:
    items = formula.arguments if is_list(formula) else (formula,)
    return Role.DATA if all(isinstance(item, Literal | Data) for item in items) else Role.FORMULA


def checked_format(builder: Builder, attributes: tree.Attributes) -> str | None:
    if attributes.format is None:
        return None
    if fault := format_fault(attributes.format.value):
        builder.report(
            refuse(fault, attributes.format.span, 'formats are Excel\'s: "0.00%", "$#,##0", "0.000"')
        )
        return None
    return attributes.format.value
