"""`cause "Development" = [triangle, tail]`: the headings under which a comparison reports its changes."""

from collections.abc import Sequence

from coclang.base.diagnostics import Related, refuse
from coclang.graph import names
from coclang.graph.builder import Builder
from coclang.graph.model import StatedCause
from coclang.graph.modules import Statements
from coclang.graph.scopes import Context, Scope
from coclang.syntax import tree
from coclang.syntax.quoting import with_quotes

_WORD = "cause"
_CLASSES = {"method": True, "data": False}


def cause_lines(statements: Sequence[tree.Statement]) -> list[tree.Line]:
    """Return the statements that are causes. A lone one whose name the filing uses is an ordinary list."""
    lines = [line for line in statements if isinstance(line, tree.Line) and _has_the_form(line)]
    if len(lines) != 1 or ((given := lines[0].attributes.format) and given.value in _CLASSES):
        return lines
    parts = (part for other in statements if other is not lines[0] for part in other.walk())
    return [] if any(isinstance(part, tree.Name) and part.word == _WORD for part in parts) else lines


def _has_the_form(line: tree.Line) -> bool:
    items = line.expression.items if isinstance(line.expression, tree.Items) else ()
    is_headed = line.path.dotted == _WORD and bool(line.label) and not line.is_selection
    return is_headed and bool(items) and all(map(_words, items))


def _words(expression: tree.Expression) -> tuple[tree.Name, ...]:
    """Return the words of a dotted name, and none for any other expression."""
    if isinstance(expression, tree.Member) and (owner := _words(expression.owner)):
        return (*owner, expression.name)
    return (expression,) if isinstance(expression, tree.Name) else ()


def gather_causes(builder: Builder, top: Scope, statements: Statements) -> tuple[StatedCause, ...]:
    """Return a filing's causes. One takes the place of an inherited one that has its heading."""
    context = Context((top,))
    layered = [(line, statements.layers[line.span.source]) for line in cause_lines(statements.items)]
    causes: list[StatedCause] = []
    listed: dict[tuple[int, str], tree.Expression] = {}
    for line, layer in layered:
        if any(other.label == line.label and above > layer for other, above in layered):
            continue
        assert isinstance(line.expression, tree.Items) and line.label
        members = []
        for item in line.expression.items:
            if layer < 0 and _words(item)[0].word not in top.members:
                continue  # the extension has removed it
            with builder.reporting():
                found = names.resolve_path(builder, tree.Path(item.span, _words(item)), context)
                name = (builder.scope_of(found) or found).name
                if (first := listed.setdefault((layer, name), item)) is not item:
                    related = [Related(first.span, "first here")]
                    raise refuse(f"`{name}` is listed under a cause twice", item.span, related=related)
                members.append(name)
        with builder.reporting():
            label, because = with_quotes((line.label, line.attributes.because), builder.quoter(context))
            causes.append(StatedCause(label, tuple(members), _is_method(line), because, line.span))
    return tuple(causes)


def _is_method(line: tree.Line) -> bool | None:
    attributes = line.attributes
    if attributes.round or attributes.source or attributes.worded:
        raise refuse("a cause takes only `as` and `because`", line.span)
    if attributes.format and attributes.format.value not in _CLASSES:
        raise refuse('a cause is classed `as "method"` or `as "data"`', attributes.format.span)
    return _CLASSES[attributes.format.value] if attributes.format else None
