"""A line, column or argument as a node, or as another name for a schedule or table."""

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import format_fault
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref, is_list
from coclang.graph.model import Node, Role, Sort
from coclang.graph.scopes import Context, Declaration, Scope
from coclang.syntax import tree


def _context_of(declaration: Declaration) -> Context:
    context = replace(declaration.context, owner=declaration.name)
    if declaration.parameter and context.scopes[0] is not declaration.scope:
        return context  # an argument stands in the caller's line
    return replace(context, defining=declaration, stage=declaration.stage)


def line_scope(builder: Builder, declaration: Declaration) -> Scope | None:
    assert declaration.expression
    scope = builder.namespace(declaration.expression, _context_of(declaration), declaration)
    attributes = declaration.attributes
    if (
        scope
        and not scope.is_incomplete
        and (attributes.round or attributes.format or declaration.is_selection)
    ):
        raise refuse(
            f"`{declaration.word.word}` is a whole {scope.sort}, so it cannot be rounded, formatted or selected",
            declaration.span,
        )
    if scope and scope.name == declaration.name:
        scope.label = declaration.label or scope.label
        scope.attributes = tree.Attributes(
            source=attributes.source or scope.attributes.source, because=attributes.because
        )
    return scope


def line_node(builder: Builder, declaration: Declaration) -> Node:
    context, attributes = _context_of(declaration), declaration.attributes
    formula = declaration.formula or Invalid(declaration.span)
    if declaration.expression:
        formula = builder.formula(declaration.expression, context)
    elif declaration.cells:
        cells = [builder.formula(cell, context) for cell in declaration.cells]
        formula = Apply(formula.span, "cells", (Ref(formula.span, declaration.scope.stages[0]), *cells))
    node = Node(
        declaration.name,
        Sort.LINE,
        formula,
        declaration.span,
        Role.JUDGMENT if declaration.is_selection else role_of(formula),
        declaration.label,
        attributes.round,
        checked_format(builder, attributes),
        attributes.source,
        attributes.because,
        builder.part(declaration.indicated, context, "indicated") if declaration.indicated else None,
        calls=context.calls,
        is_overridden=declaration.is_overridden,
        is_edited=declaration.is_edited,
    )
    if declaration.scope.is_table:
        return replace(
            node,
            sort=Sort.COLUMN,
            table=declaration.scope.name,
            home=declaration.scope.stages[declaration.stage],
        )
    if declaration.parameter:
        parameter, body = declaration.parameter
        body = replace(body, owner=declaration.name)
        bounds = tuple((bound.operator, builder.formula(bound.limit, body)) for bound in parameter.bounds)
        calls = tuple(call for call in node.calls if call != declaration.scope.name)
        return replace(
            node,
            sort=Sort.PARAMETER,
            marker=parameter.marker.word if parameter.marker else None,
            bounds=bounds,
            calls=calls,
        )
    return node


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
