"""`with`: what it replaces, and a value under those replacements."""

from collections.abc import Mapping

from coclang.base.diagnostics import refuse, warning
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.graph import names
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Formula, Invalid, Ref, With
from coclang.graph.ids import word_of
from coclang.graph.scopes import Context, Declaration, Reported, Scope
from coclang.graph.shapes import table_of
from coclang.kernel import FUNCTIONS, Shape
from coclang.syntax import tree


@frozen
class Replacement:
    span: Span
    new: tree.Line | Formula  # a ready formula, for a column of a table that is replaced whole
    target: Declaration

    def compile(self, builder: Builder, context: Context) -> Formula:
        if isinstance(self.new, tree.Line):
            return _on_rows_of(self.target, builder.formula(self.new.expression, context))
        return self.new


@frozen(eq=False, kw_only=True)
class Outside(With):
    """A scenario's reference out of its schedule, whose replacements, if any, are known once the graph is whole."""

    base: str
    copy: str  # the scenario
    stand_ins: Mapping[str, str]  # each node replaced outside the schedule, to the node that replaces it


@frozen(eq=False)
class Held(Ref):
    """A scenario's replacement, standing for itself under a `with` that is written inside its schedule.

    It was worked outside the scenario, so that `with` must not reach it. Where it could not, this is dropped again.
    """


def compile_with(builder: Builder, expression: tree.With, context: Context) -> Formula:
    body = builder.formula(expression.subject, context.whole)
    if isinstance(body, Invalid):
        return body
    replacements, per_row = {}, set()
    for target, replacement in replacements_of(builder, expression, context).items():
        is_single = (
            isinstance(replacement.new, tree.Line)
            and table_of(builder, Ref(replacement.span, target)) is None
        )
        if context.table and is_single:
            per_row.add(target)
        replacements[target] = replacement.compile(builder, context if target in per_row else context.whole)
    return With(expression.span, body, replacements, frozenset(per_row))


def replacements_of(builder: Builder, expression: tree.With, context: Context) -> dict[str, Replacement]:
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
