"""A line, column or argument as a node, or as another name for a schedule or table."""

from dataclasses import replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import format_fault
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref, is_list
from coclang.graph.model import Node, Role, Sort
from coclang.graph.scopes import Context, Definition, Scope
from coclang.syntax import tree


def _context_of(definition: Definition) -> Context:
    context = replace(definition.context, owner=definition.name)
    if definition.parameter and context.scopes[0] is not definition.scope:
        return context  # an argument stands in the caller's line
    return replace(context, own=definition, stage=definition.stage)


def line_scope(builder: Builder, definition: Definition) -> Scope | None:
    assert definition.expression
    scope = builder.namespace(definition.expression, _context_of(definition), definition)
    attributes = definition.attributes
    if (
        scope
        and not scope.is_incomplete
        and (attributes.round or attributes.format or definition.is_selection)
    ):
        raise refuse(
            f"`{definition.word.word}` is a whole {scope.sort}, so it cannot be rounded, formatted or selected",
            definition.span,
        )
    if scope and scope.name == definition.name:
        scope.label = definition.label or scope.label
        scope.attributes = tree.Attributes(
            source=attributes.source or scope.attributes.source, because=attributes.because
        )
    return scope


def line_node(builder: Builder, definition: Definition) -> Node:
    context, attributes = _context_of(definition), definition.attributes
    formula = definition.formula or Invalid(definition.span)
    if definition.expression:
        formula = builder.formula(definition.expression, context)
    elif definition.cells:
        cells = [builder.formula(cell, context) for cell in definition.cells]
        formula = Apply(formula.span, "cells", (Ref(formula.span, definition.scope.stages[0]), *cells))
    node = Node(
        definition.name,
        Sort.LINE,
        formula,
        definition.span,
        Role.JUDGMENT if definition.is_selection else role_of(formula),
        definition.label,
        attributes.round,
        checked_format(builder, attributes),
        attributes.source,
        attributes.because,
        builder.part(definition.indicated, context, "indicated") if definition.indicated else None,
        calls=context.calls,
        is_overridden=definition.is_overridden,
        is_edited=definition.is_edited,
    )
    if definition.scope.is_table:
        return replace(
            node,
            sort=Sort.COLUMN,
            table=definition.scope.name,
            home=definition.scope.stages[definition.stage],
        )
    if definition.parameter:
        parameter, body = definition.parameter
        body = replace(body, owner=definition.name)
        bounds = tuple((bound.operator, builder.formula(bound.limit, body)) for bound in parameter.bounds)
        calls = tuple(call for call in node.calls if call != definition.scope.name)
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
