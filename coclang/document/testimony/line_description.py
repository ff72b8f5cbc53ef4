"""The account of one line or column: the form that it takes, and the inputs that it goes through."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from coclang.base.frozen import frozen
from coclang.document.context import DocumentContext
from coclang.document.passages import Facts
from coclang.document.testimony.naming import called
from coclang.document.testimony.template_context import TemplateContext
from coclang.document.testimony.what_to_describe import (
    averaged,
    blend_in,
    call_inputs,
    is_given,
    methods_of,
    operands,
    original,
)
from coclang.graph.model import Invocation, Sort
from coclang.reading import Definition, Figure, Origin
from coclang.reading import expressions as e
from coclang.reading.printed_digits import has_hidden_digits
from coclang.reading.suspended_rounding import suspended_rounding
from coclang.wording.english import singular
from coclang.wording.speech import Speaker
from coclang.wording.text import Phrase, listed, phrase, plain

_MOST_SPELLED_OUT = 2  # columns whose formulas one answer gives
_MOST_INPUTS = 8  # beyond which an answer does not go into what its inputs are made of


@frozen
class Input:
    line: Definition
    roles: tuple[str, ...] = ()  # what the method calls it

    @property
    def role(self) -> str:
        return plain(listed(self.roles))


@dataclass
class LineDescription:
    context: DocumentContext
    named: Definition  # what was asked about
    known: Collection[str]  # what the witness has covered already
    described: Collection[str]  # those among them that had questions of their own

    @cached_property
    def subject(self) -> Definition:
        return original(self.named)

    @cached_property
    def column(self) -> Definition | None:
        return averaged(self.subject)

    @property
    def worked(self) -> Definition:
        """That whose formula is explained: for an average, the column under it."""
        return self.column or self.subject

    @cached_property
    def _only_sums_up(self) -> bool:
        return self.column is not None and self.column.name in self.described

    @cached_property
    def methods(self) -> list[Invocation]:
        is_told = self._only_sums_up or (self.worked.worded and not self.worked.is_in_library)
        return [] if is_told else methods_of(self.worked)

    @cached_property
    def _call(self) -> Invocation | None:
        """The one that it is the result of, or a line of."""
        is_result = isinstance(self.worked.stated, e.MethodCall) or self.worked.enclosing_call
        return self.methods[0] if self.methods and is_result else None

    @cached_property
    def _has_formula(self) -> bool:
        """Whether to give a formula. A passage speaks for a method's lines, unless one is plain arithmetic."""
        if self._only_sums_up:
            return False
        if self._call is None or isinstance(self.worked.stated, e.MethodCall):
            return self._call is None
        named = operands(self.worked)
        is_direct = 2 * sum(one.node.sort is Sort.PARAMETER for one in named) >= len(named)
        is_own = not self.worked.is_in_library
        return is_own or (is_direct and e.is_arithmetic(self.worked.expanded))

    @cached_property
    def inputs(self) -> list[Input]:
        """Its inputs. After each comes what simple arithmetic makes it from, while the list is short."""
        context, found = self.context, dict[str, Input]()
        first = operands(self.worked) if self._has_formula else []
        if self._call:
            first += call_inputs(
                context.reader,
                self._call,
                None if isinstance(self.worked.stated, e.MethodCall) else self.worked,
            )
        for line in first:
            one = original(line)
            roles = found[one.name].roles if one.name in found else ()
            is_new = line.node.sort is Sort.PARAMETER and called(context, line.name) not in roles
            found[one.name] = Input(one, (*roles, called(context, line.name)) if is_new else roles)
        ordered: dict[str, Input] = {}
        for name, given in found.items():
            ordered[name] = given
            further = {one.name: Input(one) for one in self._parts_of(given.line) if one.name not in found}
            if len(found.keys() | ordered.keys() | further.keys()) <= _MOST_INPUTS:
                ordered |= further
        return [
            one
            for one in ordered.values()
            if one.line is not self.worked and not context.reader.is_key(one.line.name)
        ]

    def _parts_of(self, line: Definition) -> list[Definition]:
        is_on_a_page = self.context.index.is_shown(line.name) and self.worked.enclosing_call
        if line.name in self.known or is_on_a_page or not e.is_arithmetic(line.expanded):
            return []
        if not Speaker(self.context.labels, line, str, phrase).spoken():
            return []
        parts = [original(operand) for operand in operands(line)]
        return parts if len(parts) <= 3 else []

    def _new_inputs(self, precedent: Invocation | None) -> list[Input]:
        """Return the inputs in which its call differs from an earlier one, if all the others are the same."""
        call, reader = self._call, self.context.reader
        if not (call and precedent and len(self.methods) == 1) or call.defaulted != precedent.defaulted:
            return []

        def argument(name: str) -> str:
            return original(reader.definition(name)).name if name in reader.graph.nodes else name

        given = {word: argument(name) for word, name in call.parameters.items() if word not in call.defaulted}
        changed = {name for word, name in given.items() if name != argument(precedent.parameters[word])}
        new = [one for one in self.inputs if one.line.name not in self.known or one.line.name in changed]
        is_shorter = len(new) < len(self.inputs) and not self._has_formula
        return (
            new
            if is_shorter and changed == {one.line.name for one in new} & {*given.values(), *changed}
            else []
        )

    def facts(self, template: TemplateContext) -> Facts:
        context, worked = self.context, self.worked
        template.tell_apart([*operands(worked), *(one.line for one in self.inputs)])
        differing = self._new_inputs(template.precedent_call)
        inputs = differing or self.inputs
        lines = [(one.line, template.line(one.line, one.role)) for one in inputs]
        lines = [
            (line, one)
            for line, one in lines
            if line.name not in template.quoted or one["place"] or one["has_more"]
        ]
        old = [one for one in inputs if one.line.name in self.known]
        lines = [(line, one) for line, one in lines if line.name not in self.known]
        # A column is named with its fellows, unless there is something to say of it and few others.
        cells = [(line, one) for line, one in lines if one["is_column"] and not one["is_judgment"]]
        is_crowded = sum(bool(one["spoken"]) for _, one in cells) > _MOST_SPELLED_OUT
        columns = [line for line, one in cells if not one["spoken"] or (is_crowded and one["is_shown"])]
        new = [one for line, one in lines if line not in columns]
        roles = {one.line: one.role for one in inputs if one.line in columns}
        is_renamed = called(context, self.named.name) != called(context, self.subject.name)
        return {
            "form": self._form(template),
            "subject": template.line(self.subject),
            "worked": template.line(worked) | template.spread(worked),
            "also": template.hold(template.label(self.named.name)) if is_renamed else "",
            "arithmetic": template.arithmetic(worked),
            "equation": template.hold(template.equation(worked.node)) if self._has_formula else "",
            "each": template.hold(singular(context.labels.noun(worked.node.table)))
            if worked.node.table
            else "",
            "precedent": template.hold(template.precedent) if len(self.methods) == 1 else "",
            "has_same_others": bool(differing),
            "weights": template.weights(worked),
            "blended": self._blended(),
            "average": self.column and template.average(self.subject, self.column),
            "columns": [
                *(template.tables(self._call) if self._call and not differing else ()),
                *template.columns(roles, worked),
            ],
            "inputs": [one for one in new if not one["is_judgment"]],
            "judgments": [one for one in new if one["is_judgment"]],
            **_recalled(template, old),
            "is_by_cell": isinstance(worked.stated, e.TypedCells),
            "has_hidden_digits": has_hidden_digits(worked),
            "is_rounding_suspended": bool(suspended_rounding(worked)),
        }

    def _blended(self) -> Facts | None:
        """Return the weighted average, where it is only a part of the formula."""
        formula = self.worked.expanded
        blend = blend_in(formula)
        if blend is None or blend is formula:
            return None
        value, whole = self.context.reader.value_of(blend, self.worked.name), self.worked.value
        pattern = whole.display if whole and value and whole.kind is value.kind else None
        return {"value": Figure.of(value, pattern=pattern).text if value else ""}

    def _form(self, template: TemplateContext) -> str:
        if self.subject.origin is Origin.SELECTED:
            return "selection"
        if is_given(self.worked):
            return "given"
        if self.worked.worded and not self.worked.is_in_library and not self.methods:
            return "arithmetic"
        if self._only_sums_up:
            return "summary"
        if blend_in(self.worked.stated):
            return "blend"
        if not self._has_formula:
            return "method"
        return "arithmetic" if template.arithmetic(self.worked) else "formula"


def _recalled(template: TemplateContext, inputs: Sequence[Input]) -> Facts:
    """Word the inputs that were covered earlier, each with its role if that is not plain from its name."""
    plainly: list[Phrase] = []
    with_roles: list[Facts] = []
    for one in inputs:
        what = template.with_place(one.line, template.with_figure(one.line.name))
        role = template.line(one.line, one.role)["role"]
        if role and one.line.node.sort is Sort.COLUMN and not one.line.node.label and one.line.is_input:
            # As it was called when it was first mentioned.
            plainly.append(template.with_place(one.line, (template.column_called(one.line, one.role),)))
        elif role:
            with_roles.append({"role": role, "what": template.hold(what)})
        else:
            plainly.append(what)
    return {"known": template.hold(listed(plainly)), "known_as": with_roles}
