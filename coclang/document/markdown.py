"""Markdown as blocks of the document model.

What must come through untouched (a figure, a link, an equation) is *held*: it stands in the Markdown as a
token, and is put back afterwards. So nothing in a filing's data is ever read as markup.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from inspect import cleandoc
from typing import TYPE_CHECKING, Literal

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.document import model as m
from coclang.reading.typography import smart_quotes
from coclang.wording.text import Phrase, as_opening, phrase

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode

CAPITAL = "\ue002"  # before a token or a word that is to begin a sentence

_TOKEN = re.compile(f"({CAPITAL}?)(?:\ue000(\\d+)\ue001|(?<={CAPITAL})(.?))")
_RESERVED = re.compile("[\ue000-\ue002]")
_MARKUP = re.compile(r"[*_\\]|\^\[|\[\^|^\s*([-+]|\d+[.)])\s", re.MULTILINE)
_STYLES: dict[str, Literal["emphasis", "strong"]] = {"em": "emphasis", "strong": "strong"}


def typed(text: str) -> str:
    """Remove the characters that tokens are made of."""
    return _RESERVED.sub("", text)


@cache
def _parser() -> MarkdownIt:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin

    return MarkdownIt("zero").enable(["list", "emphasis", "escape", "newline"]).use(footnote_plugin)


@dataclass
class Markdown:
    span: Span | None = None
    _held: list[Phrase | m.Equation] = field(default_factory=list)
    _footnotes: dict[int, SyntaxTreeNode] = field(default_factory=dict)

    def hold(self, piece: m.Text | m.Equation) -> str:
        """Return the token that stands for a piece. An equation's must be a paragraph by itself."""
        if not piece:
            return ""
        self._held.append(piece if isinstance(piece, m.Equation) else phrase(piece))
        return f"\ue000{len(self._held) - 1}\ue001"

    def blocks(self, text: str) -> tuple[m.Block, ...]:
        text = smart_quotes(cleandoc(text))
        if not _MARKUP.search(text):
            lines = (" ".join(re.findall(r"[^ \t\n]+", piece)) for piece in re.split(r"\n\s*\n", text))
            return tuple(self._equation(line) or m.Paragraph(self._text(line)) for line in lines if line)
        from markdown_it.tree import SyntaxTreeNode

        self._refuse_odd_footnotes(text)
        root = SyntaxTreeNode(_parser().parse(text))
        self._footnotes = {node.meta["id"]: node for node in root.walk() if node.type == "footnote"}
        return tuple(self._blocks(root.children))

    def _refuse_odd_footnotes(self, text: str) -> None:
        defined = set(re.findall(r"^\s*\[\^([^\]\s]+)\]:", text, re.MULTILINE))
        used = set(re.findall(r"(?<=[^\n\\])\[\^([^\]\s]+)\]", re.sub(r"\n\s+", "\n", text)))
        if lacking := sorted(used - defined):
            hint = f"end this passage with a paragraph `[^{lacking[0]}]: ...`, or write the note in place as `^[...]`"
            raise refuse(f"footnote [^{lacking[0]}] has no text in this passage", self.span, hint)
        if idle := sorted(defined - used):
            raise refuse(f"nothing in this passage refers to footnote [^{idle[0]}]", self.span)

    def _blocks(self, nodes: Iterable[SyntaxTreeNode]) -> Iterator[m.Block]:
        for node in nodes:
            if node.type == "paragraph":
                inline = node.children[0]
                yield self._equation(inline.content) or m.Paragraph(self._inline(inline.children))
            elif node.type in ("bullet_list", "ordered_list"):
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                yield m.ItemList(tuple(tuple(self._blocks(item.children)) for item in node.children), start)

    def _inline(self, nodes: Iterable[SyntaxTreeNode]) -> Phrase:
        return phrase(*map(self._piece, nodes))

    def _piece(self, node: SyntaxTreeNode) -> Phrase:
        if node.type in _STYLES:
            return (m.Styled(_STYLES[node.type], self._inline(node.children)),)
        if node.type == "footnote_ref":
            # Taking it out as it is used keeps a footnote from holding itself.
            note = self._footnotes.pop(node.meta["id"], None)
            if note is None:
                raise refuse("a footnote is referred to twice", self.span, "give each mark a note of its own")
            return (m.Footnote(flattened(self._blocks(note.children))),)
        return self._text({"softbreak": " ", "hardbreak": "\n"}.get(node.type, node.content))

    def _equation(self, text: str) -> m.Equation | None:
        piece = self._piece_for(token) if (token := _TOKEN.fullmatch(text)) else None
        return piece if isinstance(piece, m.Equation) else None

    def _piece_for(self, token: re.Match[str]) -> Phrase | m.Equation:
        if token[2] is None:
            return phrase(token[3])
        return self._held[int(token[2])] if int(token[2]) < len(self._held) else ()

    def _text(self, text: str) -> Phrase:
        pieces: list[m.Text] = []
        position = 0
        for token in _TOKEN.finditer(text):
            piece = self._piece_for(token)
            if isinstance(piece, m.Equation):
                raise refuse("an equation needs a paragraph of its own", self.span)
            pieces += [text[position : token.start()], as_opening(piece) if token[1] else piece]
            # A name such as "Alder, Inc." has ended the sentence already.
            position = token.end() + (m.plain(piece).endswith(".") and text.startswith(".", token.end()))
        return phrase(*pieces, text[position:])


def flattened(blocks: Iterable[m.Block]) -> Phrase:
    """Run paragraphs and lists together, for where only a line of text can stand."""
    texts = [block.text for block in m.walk(blocks) if isinstance(block, m.Paragraph)]
    return phrase(*[piece for text in texts for piece in (" ", text)][1:])
