"""A scenario, which is a whole schedule under the replacements of a `with`.

A scenario is a copy of the schedule's nodes, so that each of its lines has a formula of its own to show, replace or
override. Where a copy refers to something outside the schedule, that is evaluated under the scenario's replacements.
"""

from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.graph import lines
from coclang.graph.builder import Builder
from coclang.graph.edits import Edit
from coclang.graph.formulas import Call, Formula, Invalid, Ref, With, literal_value
from coclang.graph.ids import is_hidden, lies_in, rebased, stand_in_name
from coclang.graph.model import Node, Role, Sort
from coclang.graph.quoted_figures import requoted, requoted_call
from coclang.graph.replacements import Held, Outside, Replacement, replacements_of
from coclang.graph.scopes import Context, Declaration, Scope
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, with_quotes


def open_scenario(
    builder: Builder, expression: tree.With, context: Context, line: Declaration | None
) -> Scope | None:
    """Return the scope of a scenario, or None if the subject of the `with` is a value."""
    base = builder.namespace(expression.subject, context)
    if base is None or base.is_incomplete:
        return base
    name = line.name if line else builder.hidden_name(context.owner, "scenario")
    if lies_in(name, base.name):
        raise refuse(
            "a schedule cannot hold a scenario of itself",
            expression.span,
            "move this line out of the schedule",
        )
    scenario = Scenario(builder, name, base.name, context, replacements_of(builder, expression, context))
    scope = scenario.copy_scope(base, line.scope if line else None)
    scope.span, scope.base, scope.replaced = expression.span, base.name, scenario.plan_replacements()
    return scope


@dataclass(eq=False)
class Scenario:
    builder: Builder
    name: str
    base: str
    context: Context
    replacements: dict[str, Replacement]
    outer: dict[str, str] = field(default_factory=dict)
    members: dict[str, Declaration] = field(default_factory=dict)  # the originals, by name

    def plan_replacements(self) -> tuple[str, ...]:
        depth, scope = 1, self.builder.scopes[self.base]
        while scope.base:
            depth, scope = depth + 1, self.builder.scopes[scope.base]
        for target in self.replacements:
            if not lies_in(target, self.base):
                self.outer[target] = self._plan(target, stand_in_name(self.name, depth, target))
        return self._stand_ins()

    def _stand_ins(self) -> tuple[str, ...]:
        return tuple(self._copy_name(target) for target in self.replacements)

    def copy_scope(self, base: Scope, parent: Scope | None) -> Scope:
        name = self._renamed(base.name)
        if name in self.builder.scenarios:
            return self.builder.scopes[name]
        scope = replace(base, name=name, parent=parent, members={}, checks=[], base=base.name, replaced=())
        self.builder.add_scope(scope)
        self.builder.scenarios[name] = self
        scope.label, scope.attributes = with_quotes((base.label, base.attributes), self._copy_quote)
        for word, member in base.members.items():
            copy = replace(
                member, scope=scope, original=member, expression=None, formula=None, blocks=[], used=None
            )
            scope.members[word], self.members[member.name] = copy, member
        scope.stages = [self._copy_name(stage) for stage in base.stages]
        self._copy_invocation(base.name)
        call = next(
            (self.builder.invocations[s.name] for s in base.outward() if s.name in self.builder.invocations),
            None,
        )
        if call:
            # A filing's own checks speak of what it files, but a method's say where it applies.
            scope.checks = [self._copy_name(check) for check in base.checks]
        return scope

    def member_scope(self, original: Declaration) -> Scope | None:
        scope = self.builder.scope_of(original)
        if scope is None or scope.is_incomplete or not lies_in(scope.name, self.base):
            return scope
        return self.copy_scope(
            scope, self.builder.scopes.get(self._renamed(scope.parent.name)) if scope.parent else None
        )

    def member_node(self, member: Declaration) -> Node:
        assert member.original
        self.builder.reference(member.original, member.span)
        return self._node(member.original.name, member.name)

    def _renamed(self, name: str) -> str:
        return rebased(name, self.base, self.name)

    def _copy_name(self, name: str) -> str:
        """Return what stands for a node in this scenario."""
        if not lies_in(name, self.base):
            return self.outer.get(name, name)
        return self._plan(name, self._renamed(name))

    def _plan(self, original: str, name: str) -> str:
        self.builder.plan(name, self.builder.scopes[self.name].span, lambda: self._node(original, name))
        return name

    def _node(self, original: str, name: str) -> Node:
        if original in self.members:
            self.builder.reference(self.members[original], self.context.top.span)
        node = self.builder.node(original)
        if node is None:
            span = self.builder.scopes[self.name].span
            return Node(name, Sort.LINE, Invalid(span, f"`{original}` needs a scenario of itself"), span)
        edits = self.builder.edits.take(name)
        if edits and (overridden := self.overridden(original, edits[-1])):
            if isinstance(edit := edits[-1].statement, tree.Line):
                self.builder.mark(name, edit.attributes, edit.span)
            return replace(overridden, copy_of=None, is_edited=True)
        if original not in self.replacements:
            self._refuse_replacing_its_original(node)
            return self._copied(node)
        replacement = self.replacements[original]
        formula = replacement.compile(self.builder, replace(self.context.whole, owner=name))
        line = replacement.new if isinstance(replacement.new, tree.Line) else None
        notes = line.attributes if line else tree.Attributes()
        shown = node.format or (literal_value(node.round_to).format if node.round_to else None)
        stated = replace(
            self._copied(node, formula),
            name=name,
            span=replacement.span,
            role=Role.JUDGMENT if line and line.is_selection else lines.role_of(formula),
            round_to=None,
            format=shown,
            source=notes.source,
            because=notes.because,
            worded=notes.worded,
            indicated=None,
            copy_of=None,
            is_overridden=True,
        )
        quoter = self.builder.quoter(replace(self.context, owner=name))
        if name in self.outer.values():
            stated = requoted(stated, quoter)
            return replace(stated, sort=Sort.PART, table=None, home=None, bounds=(), calls=self.context.calls)
        return requoted(replace(stated, label=(line and line.label) or stated.label), quoter)

    def _refuse_replacing_its_original(self, node: Node) -> None:
        """Refuse to replace a line of which the base, itself a scenario, has a copy: either could be meant."""
        earlier: Node | None = node
        while earlier and earlier.copy_of and not is_hidden(node.name):
            if replacement := self.replacements.get(earlier.copy_of):
                message = f"`{self.base}` has its own copy of `{earlier.copy_of}`"
                self.builder.report(refuse(message, replacement.span, f"replace `{node.name}` instead"))
            earlier = self.builder.node(earlier.copy_of)

    def overridden(self, original: str, edit: Edit) -> Node | None:
        """Return the node for `override scenario.line`, which is evaluated in the block that the scenario copies."""
        member = self.members.get(original)
        if member is None or not isinstance(edit.statement, tree.Line):
            self.builder.report(
                refuse("in a scenario, only a line or column can be overridden", edit.path.span)
            )
            return None
        if member.original:
            node = self.builder.scenarios[member.scope.name].overridden(member.original.name, edit)
        else:
            inside = member.parameter[1] if member.parameter else member.context
            node = self.builder.line_node(member.revised(edit.statement, edit.context(inside)))
        return node and replace(self._copied(node, self._copy_formula(node.formula)), role=node.role)

    def _copied(self, node: Node, formula: Formula | None = None) -> Node:
        def moved(name: str | None) -> str | None:
            return name and (self._copy_name(name) if lies_in(name, self.base) else name)

        role = node.role
        if (
            formula is None
            and not node.formula.inputs
            and (node.sort is Sort.ROWS or not is_hidden(node.name))
        ):
            # An input is stated once, so that a change to it reaches every scenario.
            formula, role = Ref(node.span, node.name), Role.FORMULA
        for call in node.calls:
            self._copy_invocation(call)
        return replace(
            requoted(node, self._copy_quote),
            name=self._renamed(node.name),
            formula=formula or self._copy_formula(node.formula),
            role=role,
            indicated=moved(node.indicated),
            table=node.table and self._copy_table(node.table),
            home=moved(node.home),
            bounds=tuple((operator, self._copy_formula(limit)) for operator, limit in node.bounds),
            calls=tuple(map(self._renamed, node.calls)),
            needs=tuple(map(self._copy_name, node.needs)),
            copy_of=node.name,
            is_expected=node.is_expected or (node.sort is Sort.CHECK and not node.span.source.is_library),
            is_edited=False,
        )

    def _copy_quote(self, quote: Quote) -> Quote:
        """Make a copied label quote this scenario's figure."""
        return replace(quote, node=self._copy_name(quote.node)) if quote.node else quote

    def _copy_table(self, name: str) -> str:
        return self.copy_scope(self.builder.scopes[name], None).name if lies_in(name, self.base) else name

    def _copy_formula(self, formula: Formula) -> Formula:
        if isinstance(formula, Ref) and not lies_in(formula.name, self.base):
            if formula.name in self.outer and formula.screen is None:
                return replace(formula, name=self.outer[formula.name])
            return Outside(formula.span, formula, {}, base=self.base, copy=self.name, stand_ins=self.outer)
        if isinstance(formula, Outside):
            stand_ins = {self._copy_name(old): self._copy_name(new) for old, new in formula.stand_ins.items()}
            stand_ins = {name: name for name in self._stand_ins()} | stand_ins
            body = self._copy_formula(formula.body)
            base, scenario = self._renamed(formula.base), self._renamed(formula.copy)
            return Outside(formula.span, body, {}, base=base, copy=scenario, stand_ins=stand_ins)
        if isinstance(formula, Call):
            self._copy_invocation(formula.invocation)
            return Call(
                formula.span,
                self._renamed(formula.invocation),
                formula.result.rebuilt(self._copy_formula, self._copy_name),
                tuple(map(self._copy_name, formula.checks)),
            )
        copy = formula.rebuilt(self._copy_formula, self._copy_name)
        if isinstance(copy, With):
            held = {name: Held(copy.span, name) for name in self._stand_ins()}
            return replace(copy, replacements={**held, **copy.replacements})
        return copy

    def _copy_invocation(self, name: str) -> None:
        invocations, renamed = self.builder.invocations, self._renamed(name)
        if name in invocations and renamed not in invocations:
            original = invocations[name]
            parameters = {word: self._renamed(node) for word, node in original.parameters.items()}
            invocations[renamed] = replace(
                requoted_call(original, self._copy_quote),
                name=renamed,
                parameters=parameters,
                marked=tuple(map(self._renamed, original.marked)),
            )
            arguments = self.builder.arguments[name]
            self.builder.arguments[renamed] = self.copy_scope(arguments, None)
            self.builder.expand(self.builder.arguments[renamed])
