"""`with`: a value under replacements, or a scenario, which is a whole schedule under them.

A scenario is a copy of the schedule's nodes, so that each of its lines has a formula of its own to show, replace or
override. Where a copy refers to something outside the schedule, that is evaluated under the scenario's replacements.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse, warning
from coclang.base.source import Span
from coclang.graph import lines, names
from coclang.graph.builder import Builder
from coclang.graph.edits import Edit
from coclang.graph.formulas import Apply, Call, Formula, Invalid, Ref, With, literal_value
from coclang.graph.ids import is_hidden, lies_in, rebased, stand_in_name, word_of
from coclang.graph.model import Node, Role, Sort
from coclang.graph.quoted_figures import requoted, requoted_call
from coclang.graph.scopes import Context, Declaration, Reported, Scope
from coclang.graph.shapes import table_of
from coclang.kernel import FUNCTIONS, Shape
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, with_quotes


@dataclass(frozen=True)
class Replacement:
    span: Span
    new: tree.Line | Formula  # a ready formula, for a column of a table that is replaced whole
    target: Declaration

    def compile(self, builder: Builder, context: Context) -> Formula:
        if isinstance(self.new, tree.Line):
            return _on_rows_of(self.target, builder.formula(self.new.expression, context))
        return self.new


@dataclass(frozen=True, eq=False, kw_only=True)
class Outside(With):
    """A scenario's reference out of its schedule, whose replacements, if any, are known once the graph is whole."""

    base: str
    copy: str  # the scenario
    stand_ins: Mapping[str, str]  # each node replaced outside the schedule, to the node that replaces it


@dataclass(frozen=True, eq=False)
class Held(Ref):
    """A scenario's replacement, standing for itself under a `with` that is written inside its schedule.

    It was worked outside the scenario, so that `with` must not reach it. Where it could not, this is dropped again.
    """


def compile_with(builder: Builder, expression: tree.With, context: Context) -> Formula:
    body = builder.formula(expression.subject, context.whole)
    if isinstance(body, Invalid):
        return body
    replacements, per_row = {}, set()
    for target, replacement in _replacements(builder, expression, context).items():
        is_single = (
            isinstance(replacement.new, tree.Line)
            and table_of(builder, Ref(replacement.span, target)) is None
        )
        if context.table and is_single:
            per_row.add(target)
        replacements[target] = replacement.compile(builder, context if target in per_row else context.whole)
    return With(expression.span, body, replacements, frozenset(per_row))


def _replacements(builder: Builder, expression: tree.With, context: Context) -> dict[str, Replacement]:
    found: dict[str, Replacement] = {}
    for line in expression.replacements:
        if isinstance(line, tree.Broken):
            raise Reported
        if not isinstance(line, tree.Line):
            raise refuse("`with` holds only replacements, as `name = value`", line.span)
        if line.attributes.round or line.attributes.format:
            raise refuse(
                "a replacement is not rounded or formatted",
                line.span,
                "to round it, write `round(value, step)`",
            )
        if line.attributes.confidential or line.attributes.public:
            hint = "give the figure a line of its own, and mark that"
            raise refuse("a replacement cannot be marked", line.span, hint)
        target = _target(builder, line.path, expression.subject, context)
        _warn_of_two_meanings(builder, line, target, context)
        for name, replacement in _replacing(builder, target, line, context).items():
            if name in found:
                raise refuse(f"`{line.path.dotted}` is replaced twice", line.path.span)
            found[name] = replacement
    return found


def _warn_of_two_meanings(builder: Builder, line: tree.Line, target: Declaration, context: Context) -> None:
    """Warn if, in `s.k with { beta = beta + 0.1 }`, the left is `s.beta` and the right another line."""
    for name in line.expression.operands if isinstance(line.expression, tree.Operation) else ():
        if isinstance(name, tree.Name) and name.word == line.path.dotted and not name.span.source.is_library:
            other = names.look_up(builder, name, context)
            if isinstance(other, Declaration) and other.scope is context.top and other is not target:
                message = f"`{name.word}` is `{target.name}` on the left of this, but the top-level line on the right"
                hint = f"write `{target.name}` or `top.{name.word}` on the right, to say which is meant"
                builder.diagnostics.append(
                    warning(message, name.span, hint, tag=f"two meanings of {name.word}")
                )


def _target(builder: Builder, path: tree.Path, subject: tree.Expression, context: Context) -> Declaration:
    first, *rest = path.names
    if first.word == names.TOP and rest:
        return names.follow(builder, names.member(builder, context.top, rest[0]), rest[1:])
    # The table being worked comes last: `with { profit = profit }` in one that has such a column means the line.
    around = [*context.scopes[1:], context.scopes[0]] if context.table else context.scopes
    scopes = [scope for scope in _enclosing(builder, subject, context) if scope is not context.top]
    return names.resolve_path(builder, path, Context((*scopes, *around, context.top)))


def _enclosing(builder: Builder, subject: tree.Expression, context: Context) -> list[Scope]:
    """Return the schedule that the subject is or belongs to, and those around it."""
    while isinstance(subject, tree.With | tree.Index | tree.Where):
        subject = subject.owner if isinstance(subject, tree.Index) else subject.subject
    if scope := builder.namespace(subject, context):
        return list(scope.outward())
    if isinstance(subject, tree.Member) and isinstance(subject.owner, tree.With):
        return _enclosing(builder, subject.owner, context)
    found = names.declaration_of(builder, subject, context)
    return list(found.scope.outward()) if isinstance(found, Declaration) else []


def _replacing(
    builder: Builder, target: Declaration, line: tree.Line, context: Context
) -> dict[str, Replacement]:
    old = builder.scope_of(target)
    if old is None:
        if target.word.word in target.scope.keys:
            raise refuse(
                f"`{target.name}` is a key", line.path.span, "to change the rows, replace the whole table"
            )
        return {builder.reference(target, line.span).name: Replacement(line.span, line, target)}
    new = builder.namespace(line.expression, context)
    if old.is_incomplete or (new and new.is_incomplete):
        raise Reported
    if new is None or new.is_table != old.is_table:
        raise refuse(
            f"`{line.path.dotted}` is a whole {old.sort}, so only another can replace it",
            line.expression.span,
        )
    pairs: dict[str, Formula] = {stage: Ref(line.span, new.stages[-1]) for stage in old.stages}
    for word, member in old.members.items():
        if builder.scope_of(member) is None:
            other, name = new.members.get(word), builder.reference(member, line.span).name
            if other and builder.scope_of(other) is None:
                pairs[name] = builder.reference(other, line.expression.span)
            elif member.header is not None:
                pairs[name] = Invalid(
                    line.span, f"`{new.name}` has no column `{word}` to replace that of `{old.name}`"
                )
    return {name: Replacement(line.span, formula, target) for name, formula in pairs.items()}


def _on_rows_of(column: Declaration, formula: Formula) -> Formula:
    """Give the new column of `with { s.growth = s.growth + 1% }` the rows that screens will later leave out."""
    sample = column.scope
    if isinstance(formula, Apply) and FUNCTIONS[formula.function].shape is Shape.ROW_WISE:
        return formula.rebuilt(lambda part: _on_rows_of(column, part))
    if isinstance(formula, Ref) and len(sample.stages) > 1 and formula.screen == sample.stages[-1]:
        other = sample.members.get(word_of(formula.name))
        if other and other.stage <= column.stage:
            return other.seen_from(formula.span, Context((sample,), stage=column.stage))
    return formula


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
    scenario = Scenario(builder, name, base.name, context, _replacements(builder, expression, context))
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
