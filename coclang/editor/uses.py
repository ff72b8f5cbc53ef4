"""Every name in a file, and what it means: as the graph found it, or else as the blocks around it have it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.editor.scopes import Chain, Scope, ScopeMember, Scopes, dotted, merged, parameters_of
from coclang.graph.names import TOP
from coclang.graph.shows import items_of
from coclang.syntax import tree
from coclang.syntax.quoting import texts_of

# A word at a place. Unlike a span, it is the same in every filing that reads the file.
Place = tuple[Path | None, int, str]

_FOOTERS = ("footer", "subtotal")


@frozen
class NameUse:
    """A name, with one of its meanings. A definition is a use of itself."""

    span: Span
    member: ScopeMember | None  # None if it is built in, or is not known
    is_method: bool = False

    @property
    def place(self) -> Place:
        return self.span.source.path, self.span.start, self.span.text

    @property
    def symbol(self) -> Place | None:
        """The place of its definition."""
        if self.member is None:
            return None
        return self.member.definition.source.path, self.member.definition.start, self.span.text


def uses_in(module: tree.Module, scopes: Scopes) -> list[NameUse]:
    walk, top = _Walk(scopes), scopes.top(module)
    return [use for statement in module.statements for use in walk.visit(statement, top)]


@frozen
class _Walk:
    scopes: Scopes

    def visit(self, syntax: tree.Syntax, chain: Chain, is_setting: bool = False) -> Iterator[NameUse]:
        """Find the uses of names in some syntax. In a document a line is a setting, whose left side is no name."""
        names = list(self._direct_names(syntax, chain, is_setting))
        for name, members in names:
            yield from self._uses(name, members)
        if isinstance(syntax, tree.Call | tree.Method):
            methods = self.scopes.methods(syntax.name.word)
            yield from _meaning(syntax.name.span, methods, is_method=True)
        is_setting = is_setting or isinstance(syntax, tree.Document)
        yield from self._quoted(syntax, chain, is_setting)
        for child in _formula_parts(syntax):
            inner = self.scopes.within(syntax, child, chain)
            if isinstance(syntax, tree.With) and isinstance(child, tree.Line):
                for name, members in self._path(child.path, self.scopes.replaceable(syntax, chain)):
                    yield from self._uses(name, members)
                yield from self._quoted(child, inner, is_setting=False)
                yield from self.visit(child.expression, inner)
            elif (
                isinstance(syntax, tree.Show)
                and isinstance(child, tree.Line)
                and child.path.dotted in _FOOTERS
            ):
                yield from self._quoted(child, inner, is_setting=True)
                yield from self._footer(child.expression, inner)
            else:
                yield from self.visit(child, inner, is_setting)

    def _quoted(self, syntax: tree.Syntax, chain: Chain, is_setting: bool) -> Iterator[NameUse]:
        """Find the uses between the braces of labels and the like. Braces that name nothing are only text."""
        for quote in (quote for text in texts_of(syntax) for quote in text.quotes):
            inner = self.scopes.within(syntax, tree.Broken(syntax.span, None, None), chain)
            is_for_block = isinstance(syntax, tree.Method | tree.Schedule | tree.Table)
            seen = inner if is_for_block else chain[-1:] if is_setting else chain
            for use in self.visit(quote.figure, seen):
                is_compiled = (use.span.source.path, use.span.start, use.span.end) in self.scopes.mentions
                # Text in an ordinary formula is data, whatever its braces hold.
                if use.member and (is_compiled or is_setting or not isinstance(syntax, tree.Text)):
                    yield use

    def _footer(self, expression: tree.Expression, chain: Chain) -> Iterator[NameUse]:
        """Find the uses in a footer. `sum(a)` and `under(a = ...)` name columns, and any other name is a line."""
        columns, lines = chain[0], (self.scopes.beside(chain[0]), chain[-1])
        for item in items_of(expression):
            if isinstance(item, tree.Call) and item.name.word == "under":
                for name, members in _named(_argument_names(item), columns):
                    yield from self._uses(name, members)
                for argument in item.arguments:
                    yield from self.visit(argument.value, lines)
            else:
                yield from self.visit(item, chain if isinstance(item, tree.Call) else lines)

    def _direct_names(
        self, syntax: tree.Syntax, chain: Chain, is_setting: bool
    ) -> Iterator[tuple[tree.Name, Sequence[ScopeMember]]]:
        """The names that are not in a formula of their own."""
        find = self.scopes.find
        match syntax:
            case tree.Name(word=word) if word != TOP:
                yield syntax, find([word], chain)
            case tree.Member(owner=tree.Call() as call):
                yield from _named([syntax.name], self.scopes.result_of(call.name.word))
            case tree.Member():
                yield syntax.name, find(dotted(syntax), chain)
            case tree.Path():
                yield from self._path(syntax, chain)
            case tree.Line() if not is_setting:
                yield from self._path(syntax.path, chain)
            case tree.Table():
                yield from _named(_named_columns(syntax), self.scopes.under(dotted(syntax.path), chain))
            case tree.Call():
                yield from _named(_argument_names(syntax), self._parameters(syntax))

    def _parameters(self, call: tree.Call) -> Scope:
        methods = [member.syntax for member in self.scopes.methods(call.name.word)]
        return merged(parameters_of(method) for method in methods if isinstance(method, tree.Method))

    def _path(self, path: tree.Path, chain: Chain) -> Iterator[tuple[tree.Name, Sequence[ScopeMember]]]:
        for count, name in enumerate(path.names, 1):
            if name.word != TOP:
                yield name, self.scopes.find(dotted(path)[:count], chain)

    def _uses(self, name: tree.Name, nearby: Sequence[ScopeMember]) -> list[NameUse]:
        span = name.span
        mentions = self.scopes.mentions.get((span.source.path, span.start, span.end), ())
        compiled = [ScopeMember(name.word, mention.definition, mention.name) for mention in mentions]
        # One definition may serve several scenarios or filings. The one at hand is that which the reader means.
        at_hand = {_where(member): member for member in nearby if member.name}
        members = [at_hand.get(_where(member), member) for member in compiled] or nearby
        return _meaning(span, sorted(members, key=lambda member: _where(member) not in at_hand))


def _meaning(span: Span, members: Sequence[ScopeMember], is_method: bool = False) -> list[NameUse]:
    return [NameUse(span, member, is_method) for member in members] or [NameUse(span, None, is_method)]


def _where(member: ScopeMember) -> tuple[Path | None, int]:
    return member.definition.source.path, member.definition.start


def _named(names: Sequence[tree.Name], scope: Scope) -> list[tuple[tree.Name, Sequence[ScopeMember]]]:
    return [(name, scope.get(name.word, ())) for name in names]


def _argument_names(call: tree.Call) -> list[tree.Name]:
    return [argument.name for argument in call.arguments if argument.name]


def _named_columns(table: tree.Table) -> list[tree.Name]:
    stack = [table.stack.value, table.stack.heading, *table.stack.columns] if table.stack else []
    return [*table.key, *(by.name for by in table.sort), *stack]


def _formula_parts(syntax: tree.Syntax) -> list[tree.Syntax]:
    """Its children, without the words that are not looked up where they stand."""
    words: Sequence[tree.Syntax | None] = ()
    match syntax:
        case tree.Path():
            return []
        case tree.Member() | tree.Call() | tree.Argument() | tree.Method():
            words = [syntax.name]
        case tree.Line():
            words = [syntax.path]
        case tree.Table():
            words = [*syntax.key, *syntax.sort, syntax.stack]
        case tree.Parameter():
            words = [syntax.marker]
        case tree.Column():
            words = [syntax.type]
        case tree.Chart():
            words = [syntax.kind]
    return [child for child in syntax.children() if not any(child is word for word in words)]
