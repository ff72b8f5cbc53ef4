"""The account of one line or column: the form that it takes, and the inputs that it goes through."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from coclang.base.formats import decimals_of
from coclang.base.rounding import round_to
from coclang.document.context import DocumentContext
from coclang.document.phrasing.expansion import expanded
from coclang.document.phrasing.remarks import is_arithmetic, is_typed, suspended_rounding
from coclang.document.testimony import what_to_describe
from coclang.document.testimony.naming import called
from coclang.document.testimony.template_context import Facts, TemplateContext
from coclang.graph.expressions import literal_value
from coclang.graph.formulas import Call, Formula, Literal, Ref, Solve, With
from coclang.graph.model import Invocation, Node, Role, Sort
from coclang.wording.english import singular
from coclang.wording.figures import as_figure, is_single
from coclang.wording.text import Phrase, listed, plain

_MOST_INPUTS = 8  # beyond which an answer does not go into what its inputs are made of


@dataclass(frozen=True)
class Input:
    node: Node
    roles: tuple[str, ...] = ()  # what the method calls it

    @property
    def role(self) -> str:
        return plain(listed(self.roles))


@dataclass
class LineDescription:
    context: DocumentContext
    named: Node  # what was asked about
    known: Collection[str]  # what the witness has covered already
    described: Collection[str]  # those among them that had questions of their own

    @cached_property
    def subject(self) -> Node:
        return what_to_describe.original(self.context, self.named)

    @cached_property
    def column(self) -> Node | None:
        return what_to_describe.averaged(self.context, self.subject)

    @property
    def worked(self) -> Node:
        """That whose formula is explained: for an average, the column under it."""
        return self.column or self.subject

    @cached_property
    def _only_sums_up(self) -> bool:
        return self.column is not None and self.column.name in self.described

    @cached_property
    def methods(self) -> list[Invocation]:
        return [] if self._only_sums_up else what_to_describe.methods_of(self.context, self.worked)

    @cached_property
    def _call(self) -> Invocation | None:
        """The one that it is the result of, or a line of."""
        is_result = isinstance(self.worked.formula, Call) or what_to_describe.enclosing_call(
            self.context, self.worked
        )
        return self.methods[0] if self.methods and is_result else None

    @cached_property
    def _has_formula(self) -> bool:
        """A method's passage speaks for its lines, other than one worked straight from its arguments."""
        if self._only_sums_up:
            return False
        if self._call is None or isinstance(self.worked.formula, Call):
            return self._call is None
        operands = what_to_describe.operands(self.context, self.worked)
        is_direct = 2 * sum(own.sort is Sort.PARAMETER for own in operands) >= len(operands)
        is_own = not self.worked.span.source.is_library
        return is_own or (is_direct and is_arithmetic(expanded(self.context, self.worked)))

    @cached_property
    def inputs(self) -> list[Input]:
        """After each comes what simple arithmetic makes it from, while the list is short."""
        context, found = self.context, dict[str, Input]()
        first = what_to_describe.operands(context, self.worked) if self._has_formula else []
        if self._call:
            first += what_to_describe.call_inputs(
                context, self._call, None if isinstance(self.worked.formula, Call) else self.worked
            )
        for node in first:
            own = what_to_describe.original(context, node)
            roles = found[own.name].roles if own.name in found else ()
            is_new = node.sort is Sort.PARAMETER and called(context, node.name) not in roles
            found[own.name] = Input(own, (*roles, *[called(context, node.name)] * is_new))
        ordered: dict[str, Input] = {}
        for name, given in found.items():
            ordered[name] = given
            further = {own.name: Input(own) for own in self._parts_of(given.node) if own.name not in found}
            if len(found.keys() | ordered.keys() | further.keys()) <= _MOST_INPUTS:
                ordered |= further
        return [
            own
            for own in ordered.values()
            if own.node is not self.worked and not context.is_key(own.node.name)
        ]

    def _parts_of(self, node: Node) -> list[Node]:
        if node.name in self.known or not is_arithmetic(expanded(self.context, node)):
            return []
        operands = [
            what_to_describe.original(self.context, own)
            for own in what_to_describe.operands(self.context, node)
        ]
        return operands if len(operands) <= 3 else []

    def facts(self, template: TemplateContext) -> Facts:
        context, worked = self.context, self.worked
        template.tell_apart([*what_to_describe.operands(context, worked), *(own.node for own in self.inputs)])
        lines = [(own.node, template.line(own.node, own.role)) for own in self.inputs]
        lines = [
            (node, own)
            for node, own in lines
            if node.name not in template.quoted or own["place"] or own["has_more"]
        ]
        old = [own for own in self.inputs if own.node.name in self.known]
        lines = [(node, own) for node, own in lines if node.name not in self.known]
        # A column is named with its fellows, unless there is something to say of it.
        columns = [
            node for node, own in lines if own["is_column"] and not own["spoken"] and not own["is_judgment"]
        ]
        new = [own for node, own in lines if node not in columns]
        roles = {own.node: own.role for own in self.inputs if own.node in columns}
        is_renamed = called(context, self.named.name) != called(context, self.subject.name)
        return {
            "form": self._form(template),
            "subject": template.line(self.subject),
            "worked": template.line(worked) | template.spread(worked),
            "also": template.hold(template.label(self.named.name)) if is_renamed else "",
            "arithmetic": template.arithmetic(worked),
            "equation": template.hold(template.equation(worked)) if self._has_formula else "",
            "each": template.hold(singular(context.labels.noun(worked.table))) if worked.table else "",
            "precedent": template.hold(template.precedent) if len(self.methods) == 1 else "",
            "weights": template.weights(worked),
            "blended": self._blended(),
            "average": self.column and template.average(self.subject, self.column),
            "columns": [
                *(template.tables(self._call) if self._call else ()),
                *template.columns(roles, worked),
            ],
            "inputs": [own for own in new if not own["is_judgment"]],
            "judgments": [own for own in new if own["is_judgment"]],
            **_recalled(template, old),
            "has_hidden_digits": self._has_hidden_digits(),
            "is_rounding_suspended": bool(suspended_rounding(context, worked)),
        }

    def _blended(self) -> Facts | None:
        """The weighted average, where it is only a part of the formula."""
        formula = expanded(self.context, self.worked)
        blend = what_to_describe.blend_in(formula)
        if blend is None or blend is formula:
            return None
        value, whole = self.context.worked(blend, self.worked.name), self.context.get(self.worked.name)
        pattern = whole.display if whole and value and whole.kind is value.kind else None
        return {"value": as_figure(value, pattern) if value else ""}

    def _has_hidden_digits(self) -> bool:
        """Whether a listener who works from the figures as they are printed gets another answer."""
        context, node = self.context, self.worked
        value, again = (
            context.get(node.name),
            context.worked(self._as_printed(expanded(context, node)), node.name),
        )
        if value is None or again is None or not isinstance(again.item if is_single(again) else None, float):
            return False
        if node.round_to and isinstance(step := literal_value(node.round_to).item, float):
            again = replace(again, cells=round_to(again.cells, step))
        return as_figure(again, value.display) != as_figure(value)

    def _as_printed(self, formula: Formula) -> Formula:
        if not isinstance(formula, Ref):
            return formula if isinstance(formula, Solve | With) else formula.rebuilt(self._as_printed)
        value = self.context.get(formula.name)
        if value is None or not is_single(value) or not isinstance(value.item, float):
            return formula
        step = 10.0 ** -decimals_of(value.display or "0")
        return Literal(formula.span, replace(value, cells=round_to(value.cells, step)))

    def _form(self, template: TemplateContext) -> str:
        if self.subject.role is Role.JUDGMENT:
            return "selection"
        if what_to_describe.is_given(self.context, self.worked):
            return "given"
        if self._only_sums_up:
            return "summary"
        if what_to_describe.blend_in(self.worked.formula):
            return "blend"
        if not self._has_formula:
            return "method"
        return "arithmetic" if template.arithmetic(self.worked) else "formula"


def _recalled(template: TemplateContext, inputs: Sequence[Input]) -> Facts:
    """Inputs that were covered earlier, each with its role if that is not plain from its name."""
    plainly: list[Phrase] = []
    with_roles: list[Facts] = []
    for own in inputs:
        what, role = template.with_figure(own.node.name), template.line(own.node, own.role)["role"]
        if role and own.node.sort is Sort.COLUMN and not own.node.label and is_typed(own.node.formula):
            plainly.append((f"the {own.role}",))  # as it was called when it was first mentioned
        elif role:
            with_roles.append({"role": role, "what": template.hold(what)})
        else:
            plainly.append(what)
    return {"known": template.hold(listed(plainly)), "known_as": with_roles}
