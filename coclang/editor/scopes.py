"""The names that can be seen from a place in the text.

The graph resolves the names of the formulas that it compiles. An editor also meets those that it does not: a line
being typed, the settings of a `show`, a method that nothing calls and a formula that has been overridden.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property
from pathlib import Path

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.graph.ids import parent_of, word_of
from coclang.graph.library import library_method
from coclang.graph.model import FILING, Graph, Group, Mention, Node
from coclang.graph.names import TOP
from coclang.graph.shows import path_of
from coclang.kernel import FUNCTIONS, Function
from coclang.syntax import tree


@frozen
class ScopeMember:
    word: str
    definition: Span  # for a column of data, the name of its file
    name: str | None = None  # of its node or group; None if the graph has none
    syntax: tree.Syntax | None = field(default=None, compare=False)


# Where things are shown side by side, one word stands for a member of each.
Scope = Mapping[str, Sequence[ScopeMember]]
Chain = tuple[Scope, ...]  # innermost first; the last is the top level


def scope_of(members: Iterable[ScopeMember]) -> Scope:
    return gathered((member.word, member) for member in members)


def merged(scopes: Iterable[Scope]) -> Scope:
    return scope_of(member for scope in scopes for members in scope.values() for member in members)


def flattened(scopes: Iterable[Scope]) -> Scope:
    """Merge scopes, with each word as the first of them has it."""
    visible: dict[str, Sequence[ScopeMember]] = {}
    for scope in scopes:
        visible |= {word: members for word, members in scope.items() if word not in visible}
    return visible


def builtin(word: str) -> Function | None:
    return FUNCTIONS[word] if word in FUNCTIONS and FUNCTIONS[word].summary else None


def dotted(expression: tree.Syntax) -> list[str]:
    """The words of a name or path; none for anything else."""
    path = path_of(expression)
    return path.split(".") if path else []


def defined_names(statement: tree.Syntax) -> Sequence[tree.Name]:
    match statement:
        case tree.Line() | tree.Table() if len(statement.path.names) == 1:
            return statement.path.names
        case tree.Schedule(name=name) | tree.Parameter(name=name) | tree.Use(alias=tree.Name() as name):
            return [name]
    return []


def _written(block: Sequence[tree.Syntax]) -> Scope:
    """What a block defines, as far as its text tells."""
    header = next((row.cells for row in block if isinstance(row, tree.Row)), ())
    return scope_of(
        [
            *(ScopeMember(cell.word, cell.span) for cell in header if isinstance(cell, tree.Name)),
            *(
                ScopeMember(name.word, name.span, None, item)
                for item in block
                for name in defined_names(item)
            ),
        ]
    )


def parameters_of(method: tree.Method) -> Scope:
    return _written(method.parameters)


class Scopes:
    def __init__(self, graph: Graph, modules: Sequence[tree.Module]) -> None:
        self.graph = graph
        self._statements = [statement for module in modules for statement in module.statements]
        self._groups: dict[str, Scope] = {}

    @cached_property
    def mentions(self) -> Mapping[tuple[Path | None, int, int], list[Mention]]:
        return gathered(
            ((one.span.source.path, one.span.start, one.span.end), one) for one in self.graph.mentions
        )

    @cached_property
    def filing_methods(self) -> Scope:
        """A method and those that override it, with the one in force first."""
        plain = map(tree.without_override, self._statements)
        methods = [*self.graph.methods.values(), *(item for item in plain if isinstance(item, tree.Method))]
        return scope_of(
            dict.fromkeys(ScopeMember(one.name.word, one.name.span, None, one) for one in methods)
        )

    def methods(self, word: str) -> Sequence[ScopeMember]:
        if word in self.filing_methods:
            return self.filing_methods[word]
        method = None if builtin(word) else library_method(word)
        return [ScopeMember(word, method.name.span, None, method)] if method else []

    def definition(self, name: str | None) -> Node | Group | None:
        """Return the node or group that a full name means. It may be only another name for a schedule or table."""
        if name is None:
            return None
        found = self.graph.nodes.get(name) or self.graph.groups.get(name)
        return found or self.graph.find(word_of(name), parent_of(name))

    def top(self, module: tree.Module) -> Chain:
        return (flattened([self._members(""), _written(module.statements), _written(self._statements)]),)

    def _members(self, name: str) -> Scope:
        if name not in self._groups:
            group = self.graph.groups[name]
            self._groups[name] = scope_of(
                ScopeMember(word, group.definitions[word], member) for word, member in group.members.items()
            )
        return self._groups[name]

    def inside(self, member: ScopeMember) -> Scope:
        """Return a member's lines or columns. A value has none."""
        if isinstance(group := self.definition(member.name), Group):
            return self._members(group.name)
        match member.syntax:
            case tree.Table() | tree.Schedule():
                return _written(member.syntax.block)
            case tree.Line(expression=tree.Call() as call):
                return self.result_of(call.name.word)
        return {}

    def result_of(self, word: str) -> Scope:
        """The lines of the schedule that a method gives."""
        return merged(
            _written([*method.parameters, *method.block])
            for member in self.methods(word)
            if isinstance(method := member.syntax, tree.Method) and method.block
        )

    def find(self, words: Sequence[str], chain: Chain) -> Sequence[ScopeMember]:
        if len(words) > 1:
            return self.under(words[:-1], chain).get(words[-1], ())
        return next((scope[word] for word in words for scope in chain if word in scope), ())

    def under(self, words: Sequence[str], chain: Chain) -> Scope:
        """What may follow these words and a dot."""
        return chain[-1] if list(words) == [TOP] else merged(map(self.inside, self.find(words, chain)))

    def home(self, words: Sequence[str], chain: Chain) -> Scope:
        """The schedule or table that a path is, or belongs to."""
        return self.under(words, chain) or (self.under(words[:-1], chain) if len(words) > 1 else {})

    def beside(self, columns: Scope) -> Scope:
        """The members of any schedule that holds the table of these columns."""
        names = (member.name or "" for members in columns.values() for member in members)
        owners = dict.fromkeys(parent_of(parent_of(name)) for name in names)
        return merged(self._members(owner) for owner in owners if owner and owner in self.graph.groups)

    def _home_of(self, subject: tree.Expression, chain: Chain) -> Scope:
        return next(filter(None, (self.home(dotted(part), chain) for part in subject.walk())), {})

    def within(self, parent: tree.Syntax, child: tree.Syntax, chain: Chain) -> Chain:
        """What a child sees, given what its parent does."""
        is_in_block = isinstance(child, tree.Statement)
        match parent:
            case tree.Table() if is_in_block:
                return self._block(dotted(parent.path), parent.block, chain)
            case tree.Schedule() if is_in_block:
                return self._block(dotted(parent.name), parent.block, chain)
            case tree.Filing():
                return self._block([FILING], parent.block, chain)
            case tree.Method():
                return _written([*parent.parameters, *parent.block]), chain[-1]
            case tree.Show() | tree.Chart() if is_in_block:
                return merged(self.home(dotted(path), chain) for path in parent.subjects), *chain
            case tree.Describe() if is_in_block:
                return self.home(dotted(parent.subject), chain), *chain
            case tree.Override(statement=tree.Line(path=path)) if len(path.names) > 1:
                return *reversed(list(self._along(dotted(path)[:-1], chain))), *chain
            case tree.Solve() if child is not parent.range:
                return scope_of([ScopeMember(parent.unknown.word, parent.unknown.span)]), *chain
            case tree.Where() if child is parent.condition:
                return self._home_of(parent.subject, chain), *chain
        return chain

    def replaceable(self, expression: tree.With, chain: Chain) -> Chain:
        """What may stand on the left in a `with`."""
        return self._home_of(expression.subject, chain), *chain

    def _along(self, words: Sequence[str], chain: Chain) -> Iterator[Scope]:
        return (self.under(words[: count + 1], chain) for count in range(len(words)))

    def _block(self, words: Sequence[str], block: Sequence[tree.Syntax], chain: Chain) -> Chain:
        return flattened([self.under(words, chain), _written(block)]), *chain

    def at(self, module: tree.Module, offset: int) -> tuple[Chain, list[tree.Syntax]]:
        """What can be seen at an offset, and the syntax around it, outermost first."""
        chain, around = self.top(module), list[tree.Syntax]()
        children: Sequence[tree.Syntax] = module.statements
        while child := next((one for one in children if one.span.start <= offset <= one.span.end), None):
            chain = self.within(around[-1], child, chain) if around else chain
            around.append(child)
            children = child.children()
        if around and _is_between_braces(around[-1], module.source, offset):
            chain = self.within(around[-1], tree.Broken(around[-1].span, None, None), chain)
        return chain, around


def _is_between_braces(statement: tree.Syntax, source: Source, offset: int) -> bool:
    return offset < statement.span.end and "{" in source.text[statement.span.start : offset]
