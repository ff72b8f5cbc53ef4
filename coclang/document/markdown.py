"""Markdown as blocks of the document model.

What must come through untouched (a figure, a link, an equation) is *held*: it stands in the Markdown as a
token, and is put back afterwards. So nothing in a filing's data is ever read as markup.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from inspect import cleandoc
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.document import model as m
from coclang.reading.typography import smart_quotes
from coclang.wording.text import Phrase, as_opening, phrase

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.rules_inline import StateInline
    from markdown_it.tree import SyntaxTreeNode

CAPITAL = "\ue002"  # before a token or a word that is to begin a sentence

_TOKEN = re.compile(f"({CAPITAL}?)(?:\ue000(\\d+)\ue001|(?<={CAPITAL})(.?))")
_RESERVED = re.compile("[\ue000-\ue002]")
_MARKUP = re.compile(r"[*_\\]|\^\[|\[\^|^\s*>|^\s*([-+]|\d+[.)])\s", re.MULTILINE)
_OPERAND_END = re.compile("[^\\W_]|[)\\]%\ue001]")
_BETWEEN_FIGURES = re.compile("[\\d%\ue001][\\d$\ue000]")
_TURN = re.compile(r"^([QA]):[ \t]*", re.MULTILINE)
_SPARE_SPACES = re.compile(r"(?<=\S ) +(?=\S)|(?<=\S) +$", re.MULTILINE)  # left by facts that are empty
_STYLES: dict[str, Literal["emphasis", "strong"]] = {"em": "emphasis", "strong": "strong"}


def typed(text: str) -> str:
    """Remove the characters that tokens are made of."""
    return _RESERVED.sub("", text)


@cache
def _parser(has_lists: bool) -> MarkdownIt:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin

    parser = MarkdownIt("zero").enable(["emphasis", "escape", "newline"]).use(footnote_plugin)
    parser.inline.ruler.at("emphasis", _emphasis)
    return parser.enable(["list", "blockquote"]) if has_lists else parser


def _emphasis(state: StateInline, silent: bool) -> bool:
    """Read a run of `*` or `_` as Markdown does, unless it is a sign of multiplication, as in `2*3*4`."""
    from markdown_it.rules_inline import emphasis

    before, known = state.src[state.pos - 1 : state.pos], len(state.delimiters)
    if not emphasis.tokenize(state, silent):
        return False
    for delimiter in state.delimiters[known:]:
        delimiter.open &= not _OPERAND_END.match(before)
        delimiter.close &= not _BETWEEN_FIGURES.match(before + state.src[state.pos : state.pos + 1])
    return True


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

    def turns(self, passage: str) -> tuple[m.Block, ...]:
        """Read a passage in which a line that opens with `Q:` or `A:` begins a question or an answer."""
        opening, *turns = _TURN.split(_SPARE_SPACES.sub("", passage))
        blocks = list(self.blocks(opening))
        for mark, text in zip(turns[::2], turns[1::2], strict=True):
            blocks.append(m.Question(self.line(text)) if mark == "Q" else m.Answer(self.blocks(text)))
        return tuple(blocks)

    def line(self, text: str) -> Phrase:
        """Read a heading, a question or a note, in which no sign or number opens a list or a quotation."""
        return flattened(self.blocks(text, has_lists=False))

    def blocks(self, text: str, has_lists: bool = True) -> tuple[m.Block, ...]:
        text = smart_quotes(cleandoc(text))
        if not _MARKUP.search(text):
            lines = (" ".join(re.findall(r"[^ \t\n]+", piece)) for piece in re.split(r"\n\s*\n", text))
            return tuple(self._equation(line) or m.Paragraph(self._text(line)) for line in lines if line)
        from markdown_it.tree import SyntaxTreeNode

        self._refuse_odd_footnotes(text)
        root = SyntaxTreeNode(_parser(has_lists).parse(text))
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
            elif node.type == "blockquote":
                yield m.Quotation(tuple(self._blocks(node.children)))
            elif node.type == "bullet_list":
                yield self._list(node.children, None)
            elif node.type == "ordered_list":
                yield from (self._list(run, int(run[0].info)) for run in _counting_runs(node.children))

    def _list(self, items: Iterable[SyntaxTreeNode], start: int | None) -> m.ItemList:
        return m.ItemList(tuple(tuple(self._blocks(item.children)) for item in items), start)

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


def _counting_runs(items: Sequence[SyntaxTreeNode]) -> list[list[SyntaxTreeNode]]:
    """Split a numbered list where its numbers skip, so that each prints as typed. `1.` throughout is counted."""
    if all(item.info == "1" for item in items):
        return [list(items)]
    runs = groupby(enumerate(items), lambda pair: int(pair[1].info) - pair[0])
    return [[item for _, item in run] for _, run in runs]


def flattened(blocks: Iterable[m.Block]) -> Phrase:
    """Run paragraphs and lists together, for where only a line of text can stand."""
    texts = [block.text for block in m.walk(blocks) if isinstance(block, m.Paragraph)]
    return phrase(*[piece for text in texts for piece in (" ", text)][1:])
