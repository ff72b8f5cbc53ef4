"""The statements of a filing or a schedule, as the members of its scope."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from coclang.base.diagnostics import CoclangError, Related, refuse
from coclang.graph.builder import Builder
from coclang.graph.causes import cause_lines
from coclang.graph.edits import changed, edited_path
from coclang.graph.model import FILING, GroupSort, Sort, Tie
from coclang.graph.modules import Statements
from coclang.graph.names import no_such_member
from coclang.graph.scopes import Context, Declaration, Scope, Written
from coclang.syntax import tree
from coclang.syntax.quoting import with_quotes

_DOCUMENTS = "an exhibit, testimony or report"
_PLACES: dict[type, str] = {
    **dict.fromkeys((tree.Row, tree.Column), "a table or sample"),
    **dict.fromkeys((tree.Require, tree.Exclude), "a sample"),
    **dict.fromkeys((tree.Show, tree.Chart, tree.Describe, tree.Passage, tree.Attach), _DOCUMENTS),
    **dict.fromkeys((tree.Schedule, tree.Table), "a schedule, or at the top level of a file"),
}


def misplaced(statement: tree.Statement) -> CoclangError:
    first = statement.span.text.split(maxsplit=1)[0]
    what = "a row" if isinstance(statement, tree.Row) else f"`{first}`"
    place = _PLACES.get(type(statement))
    hint = "is a `}` missing above, or one too many?"
    return refuse(
        f"{what} belongs {f'in {place}' if place else 'at the top level of a file'}", statement.span, hint
    )


def open_filing(builder: Builder, scope: Scope, statements: Statements) -> Scope:
    builder.statements[builder.add_scope(scope)] = statements
    scope.is_incomplete = statements.is_incomplete
    context, kept = Context((scope,)), []
    causes = set(map(id, cause_lines(statements.items)))
    for statement in (item for item in statements.items if id(item) not in causes):
        with builder.reporting():
            if path := edited_path(statement):
                builder.edits.add(statement, path, scope, statements.layers.get(statement.span.source, 1))
            elif not _top_level_only(builder, scope, statement):
                kept.append(statement)
    for statement in statements.items:
        with builder.reporting():
            kept = _after_removal(statement, kept, statements)
    if not any(word and word.word == FILING for word in map(_defined_word, kept)):
        kept.append(tree.Filing(scope.span, "", ()))
    fill(builder, scope, [(statement, context) for statement in kept])
    apply_edits(builder, scope, context)
    return scope


def _top_level_only(builder: Builder, top: Scope, statement: tree.Statement) -> bool:
    """Take in a method, and pass over what is read elsewhere."""
    match statement:
        case tree.Method(name=name):
            if earlier := top.methods.get(name.word):
                raise _defined_twice(name, earlier.name)
            top.methods[name.word] = statement
            builder.mention(name.span, name.span, name.word, is_method=True)
        case tree.Override(statement=tree.Method() as method):
            if method.name.word not in top.methods:
                raise refuse(
                    f"there is no method `{method.name.word}` to override",
                    method.name.span,
                    "leave out `override`",
                )
            top.methods[method.name.word] = method
        case tree.Broken(keyword="method", name=str(word)):
            top.methods[word] = None
        case tree.Document() | tree.Accept() | tree.Renamed() | tree.Override() | tree.Remove():
            pass
        case _:
            return False
    return True


def _after_removal(
    removal: tree.Statement, kept: list[tree.Statement], statements: Statements
) -> list[tree.Statement]:
    """Take out a check by its reason. A name removed from one layer is free to be defined in the next."""
    if not isinstance(removal, tree.Remove):
        return kept
    if removal.what == "check":
        left = [
            item
            for item in kept
            if not (isinstance(item, tree.Check) and item.attributes.because == removal.text)
        ]
        if len(left) == len(kept):
            raise refuse(f'there is no check at the top level whose reason is "{removal.text}"', removal.span)
        return left
    if removal.what != "definition" or removal.path is None:
        return kept
    layer = statements.layers[removal.span.source]
    named = [item for item in kept if (word := _defined_word(item)) and word.word == removal.path.dotted]
    older = [item for item in named if statements.layers[item.span.source] < layer]
    return (
        [item for item in kept if all(item is not old for old in older)] if len(older) < len(named) else kept
    )


def _defined_word(statement: tree.Statement) -> tree.Name | None:
    match statement:
        case tree.Line(path=path) | tree.Table(path=path):
            return path.names[0] if len(path.names) == 1 else None
        case tree.Schedule(name=name) | tree.Use(alias=name):
            return name
        case tree.Filing() | tree.Broken(keyword="filing"):
            return tree.Name(replace(statement.span, end=statement.span.start + len(FILING)), FILING)
        case tree.Broken(name=str(word)):
            return tree.Name(statement.span, word)
    return None


def open_used_filing(builder: Builder, member: Declaration, file: tree.Text) -> Scope:
    chain = builder.statements[member.scope].chains[file.span.source]
    module = builder.reader.included(file, chain)
    scope = Scope(member.name, GroupSort.FILING, member.span, file=module.source.path)
    return open_filing(builder, scope, builder.reader.statements(module, chain))


def open_schedule(builder: Builder, member: Declaration) -> Scope:
    scope = builder.add_scope(Scope(member.name, GroupSort.SCHEDULE, member.span, member.scope))
    for block, context in member.blocks:
        scope.label = block.label or scope.label
        scope.attributes = block.attributes if block.attributes != tree.Attributes() else scope.attributes
        fill(builder, scope, [(statement, context.inside(scope)) for statement in block.block])
    inside = member.blocks[0][1].inside(scope)
    builder.quote_notes(scope, inside)
    if member.word.word == FILING:
        # Unlike a line, a field need not be there to be overridden.
        for edit in builder.edits.under(scope.name):
            if (
                isinstance(line := edit.statement, tree.Line)
                and line.path.names[-1].word not in scope.members
            ):
                define(builder, _from_line(line, line.path.names[-1], scope, inside))
    apply_edits(builder, scope, inside)
    return scope


def fill(builder: Builder, scope: Scope, statements: Iterable[Written]) -> None:
    for statement, context in statements:
        with builder.reporting(context):
            add_statement(builder, scope, statement, context)


def add_statement(builder: Builder, scope: Scope, statement: tree.Statement, context: Context) -> None:
    word, is_top = _defined_word(statement), scope.sort is GroupSort.FILING
    match statement:
        case tree.Line() | tree.Table() if word is None:
            hint = "to replace a line of another schedule or table, begin with `override`"
            raise refuse("a name being defined cannot have a dot in it", statement.path.span, hint)
        case tree.Line() if word:
            define(builder, _from_line(statement, word, scope, context))
        case tree.Table() | tree.Schedule() if word and not scope.is_table:
            define(builder, Declaration(word, scope, statement.span, context, blocks=[(statement, context)]))
        case tree.Filing() if word and is_top:
            fields = _fields(statement, word)
            define(builder, Declaration(word, scope, statement.span, context, blocks=[(fields, context)]))
        case tree.Use() if word and is_top:
            define(builder, Declaration(word, scope, statement.span, context, used=statement.file))
        case tree.Broken():
            if word and word.word not in scope.members:
                scope.members[word.word] = Declaration(word, scope, statement.span, context)
        case tree.Check():
            _add_check(builder, scope, statement, context)
        case tree.Tie():
            _add_tie(builder, scope, statement, context)
        case tree.Override() | tree.Remove() if (path := edited_path(statement)) and len(path.names) == 1:
            if path.dotted not in scope.members:
                raise no_such_member(scope, path.names[0])
            change = tree.without_override(statement)
            _change(builder, scope, path, change, context)
        case _:
            raise misplaced(statement)


def _from_line(line: tree.Line, word: tree.Name, scope: Scope, context: Context) -> Declaration:
    return Declaration(
        word,
        scope,
        line.span,
        context,
        line.label,
        line.attributes,
        line.expression,
        is_selection=line.is_selection,
        indicated=line.indicated,
        stage=scope.last_stage,
    )


def _fields(filing: tree.Filing, word: tree.Name) -> tree.Schedule:
    """Return the `filing` block as a schedule, so that prose can quote its fields and `override` can change them."""
    path = tree.Path(word.span, (tree.Name(replace(word.span, end=word.span.start), "title"),))
    title = tree.Line(filing.span, path, None, tree.Text(filing.span, filing.title), tree.Attributes())
    block = (title, *filing.block) if filing.title else filing.block
    return tree.Schedule(filing.span, word, None, tree.Attributes(), block)


def define(builder: Builder, member: Declaration) -> None:
    word, scope = member.word, member.scope
    if earlier := scope.members.get(word.word):
        raise _defined_twice(word, earlier.word, "a column of the data" if earlier.header is not None else "")
    scope.members[word.word] = member
    builder.mention(word.span, word.span, member.name)
    builder.mark(
        member.name, member.blocks[0][0].attributes if member.blocks else member.attributes, member.span
    )


def _defined_twice(name: tree.Name, earlier: tree.Name, what: str = "") -> CoclangError:
    hint = "give one of them another name; to replace the first on purpose, begin this one with `override`"
    if what:
        hint = f"give the formula another name; to scale the data, write `column {name.word} unit 1%`"
    related = [Related(earlier.span, f"first as {what}" if what else "first here")]
    return refuse(f"`{name.word}` is defined twice", name.span, hint, related=related)


def apply_edits(builder: Builder, scope: Scope, inside: Context) -> None:
    """Make the changes that the filing's `override` and `remove` statements ask of a scope's members."""
    if not builder.edits:
        return
    layers = builder.statements[scope].layers if scope in builder.statements else {}
    for word, member in list(scope.members.items()):
        for edit in builder.edits.take(member.name):
            is_redefined = edit.top is scope and layers.get(member.span.source, edit.layer - 1) >= edit.layer
            is_removal = isinstance(edit.statement, tree.Remove) and edit.statement.what == "definition"
            with builder.reporting():
                if word not in scope.members:
                    raise refuse(f"`{member.name}` has been removed", edit.path.span)
                if not (is_redefined and is_removal and min(layers.values()) < edit.layer):
                    _change(builder, scope, edit.path, edit.statement, edit.context(inside))
                    if word in scope.members and isinstance(edit.statement, tree.Line):
                        scope.members[word].is_edited = True


def _change(
    builder: Builder, scope: Scope, path: tree.Path, change: tree.Statement, context: Context
) -> None:
    name = path.names[-1]
    member = scope.members[name.word]
    builder.mention(name.span, member.word.span, member.name)
    if name.word in scope.keys and not isinstance(change, tree.Column):
        raise refuse(
            f"`{name.word}` is the key of `{scope.name}`",
            path.span,
            "to change the rows, override the table's data",
        )
    if member.parameter and isinstance(change, tree.Remove):
        raise refuse(f"`{name.word}` is an argument, which can be overridden but not removed", path.span)
    if isinstance(change, tree.Line):
        builder.public.pop(member.name, None)  # the reason for a release spoke of another formula
    if isinstance(change, tree.Line | tree.Table | tree.Schedule | tree.Column):
        builder.mark(member.name, change.attributes, change.span)
    if revised := changed(member, change, context):
        scope.members[name.word] = revised
    else:
        del scope.members[name.word]


def _in_place(scope: Scope, context: Context) -> Context:
    return replace(context, owner=scope.name, stage=scope.last_stage)


def _add_check(builder: Builder, scope: Scope, check: tree.Check, context: Context) -> None:
    context = replace(_in_place(scope, context), owner=builder.hidden_name(scope.name, "check"))
    make = partial(builder.formula, check.condition, context)
    builder.plan_hidden(
        context, Sort.CHECK, check.span, make, check.attributes, is_expected=check.is_expected
    )
    scope.checks.append(context.owner)


def _add_tie(builder: Builder, scope: Scope, tie: tree.Tie, context: Context) -> None:
    top = builder.statements.get(context.top)
    if top is None or context.top.name or top.layers.get(tie.span.source, 0) < 0 or top.is_set:
        return  # a tie speaks of the filing as it was written
    if tie.within is None and not isinstance(tie.published, tree.Number):
        raise refuse(
            "a tie is to a figure as it was published",
            tie.published.span,
            "type the figure, or say how near with `within`",
        )
    context = _in_place(scope, context)
    subject, published = (builder.part(side, context, "tie") for side in (tie.subject, tie.published))
    within = builder.part(tie.within, context, "tie") if tie.within else None
    step = 10.0**-tie.published.decimals if isinstance(tie.published, tree.Number) else 0.0
    source = with_quotes(tie.attributes.source or tie.attributes.because, builder.quoter(context))
    builder.ties.append(Tie(subject, published, within, step, tie.span, source))
