"""What may be typed next. It reads the text as it is now against the last graph, so it never waits for one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from lsprotocol.types import CompletionItem, CompletionItemKind, MarkupContent, MarkupKind

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.editor.hover import method_markdown
from coclang.editor.scopes import Chain, Scope, ScopeMember, Scopes, builtin, flattened
from coclang.graph.library import library_methods
from coclang.graph.model import Group, Node
from coclang.kernel import FUNCTIONS
from coclang.syntax import tokens, tree

_ATTRIBUTES = ("round", "as", "source", "because", "worded", "confidential", "public")
_OPEN_FIGURE = re.compile(r"(?<!\{)(?:\{\{)*\{([^{}]*)$")


def completions(scopes: Scopes, module: tree.Module, offset: int) -> list[CompletionItem]:
    """Return what may be typed at an offset, with the nearest names first."""
    words = _words_before(module, offset)
    if words is None:
        return []
    chain, around = scopes.at(module, offset)
    offer = _Offer(scopes)
    if words[-1:] == ["."]:
        items = list(offer.members(_after_dot(scopes, words[:-1], chain)))
    else:
        if replacing := [part for part in around if isinstance(part, tree.With)]:
            chain = scopes.replaceable(replacing[-1], chain)
        visible = flattened([_filtered(scopes, words, chain), *chain])
        items = [*offer.arguments(words), *offer.members(visible), *offer.methods()]
        if _may_end_formula(words):
            items += [CompletionItem(word, kind=CompletionItemKind.Keyword) for word in _ATTRIBUTES]
    for place, item in enumerate(items):
        item.sort_text = f"{place:05}"
    return items


def _words_before(module: tree.Module, offset: int) -> list[str] | None:
    """The tokens before the word being typed. None in a number, a comment, or text outside its figures."""
    source = module.source
    if any(comment.start < offset <= comment.end for comment in module.comments):
        return None
    start = max((item.span.start for item in module.statements if item.span.start <= offset), default=0)
    words = tokens.tokenize(Span(source, start, offset))
    last = words[-1] if words and words[-1].span.end == offset else None
    if last and last.startswith('"'):
        figure = _OPEN_FIGURE.search(last) if last.type == "STRAY" else None
        if figure is None:
            return None
        words = tokens.tokenize(Span(source, offset - len(figure[1]), offset))
        last = words[-1] if words and words[-1].span.end == offset else None
    if last and (last.type in ("NUMBER", "DATE") or last.startswith('"')):
        return None
    return [str(word) for word in (words[:-1] if last and last.isidentifier() else words)]


def _may_end_formula(words: Sequence[str]) -> bool:
    """Whether the tokens end with a definition's whole formula, which an attribute may follow."""
    line = list(takewhile(lambda word: word != "\n", reversed(words)))
    opening = _unclosed(words)
    if "=" not in line or (opening is not None and words[opening] != "{"):
        return False
    return line[0] not in tokens.RESERVED and (line[0][-1].isalnum() or line[0][-1] in ')]}%"')


def _path_ending(words: Sequence[str]) -> list[str]:
    """The dotted path with which some tokens end."""
    path: list[str] = []
    for place in range(len(words) - 1, -1, -2):
        if not words[place].isidentifier():
            break
        path.insert(0, words[place])
        if words[place - 1 : place] != ["."]:
            break
    return path


def _backward(words: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Each position from the last, and how much deeper in brackets it lies than the end does."""
    depth = 0
    for place in reversed(range(len(words))):
        depth += (words[place] in tokens.CLOSER.values()) - (words[place] in tokens.CLOSER)
        yield place, depth


def _unclosed(words: Sequence[str]) -> int | None:
    """The position of the innermost bracket that is open."""
    return next((place for place, depth in _backward(words) if depth < 0), None)


def _after_dot(scopes: Scopes, words: Sequence[str], chain: Chain) -> Scope:
    if words[-1:] == [")"] and (opening := _unclosed(words[:-1])):
        return scopes.result_of(words[opening - 1])
    return scopes.under(_path_ending(words), chain)


def _filtered(scopes: Scopes, words: Sequence[str], chain: Chain) -> Scope:
    """The table or schedule before a `where` or `with` that is still open, and so may not parse yet."""
    for place, depth in _backward(words):
        if words[place] == "\n":
            break
        if words[place] in ("where", "with") and depth <= 0:
            return scopes.home(_path_ending(words[:place]), chain)
    return {}


@frozen
class _Offer:
    scopes: Scopes

    def members(self, scope: Scope) -> Iterator[CompletionItem]:
        return (self._member(members[0]) for members in scope.values())

    def _member(self, member: ScopeMember) -> CompletionItem:
        found = self.scopes.definition(member.name)
        kind = CompletionItemKind.Variable
        if isinstance(found, Group):
            kind = CompletionItemKind.Struct if found.is_table else CompletionItemKind.Module
        elif isinstance(found, Node) and found.table:
            kind = CompletionItemKind.Field
        return CompletionItem(member.word, kind=kind, detail=getattr(found or member.syntax, "label", None))

    def methods(self) -> Iterator[CompletionItem]:
        for word in dict.fromkeys(
            [*self.scopes.filing_methods, *filter(builtin, FUNCTIONS), *library_methods()]
        ):
            method = self._method(word)
            yield CompletionItem(
                word,
                kind=CompletionItemKind.Function,
                detail=method.label if method else None,
                documentation=MarkupContent(MarkupKind.Markdown, method_markdown(word, method)),
            )

    def _method(self, word: str) -> tree.Method | None:
        return next(
            (found.syntax for found in self.scopes.methods(word) if isinstance(found.syntax, tree.Method)),
            None,
        )

    def arguments(self, words: Sequence[str]) -> Iterator[CompletionItem]:
        """Offer the names that a call has not yet given, at the start of an argument."""
        words = [word for word in words if word != "\n"]
        opening = _unclosed(words)
        if not opening or words[opening] != "(" or words[-1] not in ("(", ","):
            return
        labels: dict[str, str | None] = {}
        if method := self._method(words[opening - 1]):
            labels = {parameter.name.word: parameter.label for parameter in method.parameters}
        elif function := builtin(words[opening - 1]):
            labels = dict.fromkeys([*function.optional, *function.named])
        given = {words[place - 1] for place in range(opening, len(words)) if words[place] == "="}
        for word, label in labels.items():
            if word not in given:
                yield CompletionItem(
                    f"{word} =", kind=CompletionItemKind.Property, detail=label, insert_text=f"{word} = "
                )
