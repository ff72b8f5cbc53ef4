"""A box in place of each withheld figure, passage and picture of a part."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any

from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.evaluate.public_copy import PublicCopy, Room
from coclang.redaction.disclosure import Disclosure
from coclang.redaction.pictures import WORD, blank_pages, framed
from coclang.syntax import tree
from coclang.wording.text import phrase

_SPACES = {Room.FIGURE: 0, Room.PHRASE: 34, Room.LINE: 98}  # which widen a box to about 13 and 29 ems
_UNUSED = "[blank]"  # a line with nothing on it would not be numbered
_WITHOUT_FIGURES = (m.Equation, m.Lines, m.Bars, m.Scatter, m.Ranges, m.Waterfall)


@dataclass
class Boxes:
    copy: PublicCopy
    context: DocumentContext  # of the public copy
    part: str
    markers: tuple[str, str]  # around each box in prose
    disclosure: Disclosure | None  # which fills the boxes of the confidential version
    pictures: dict[str, tree.Chart | tree.Attach] = field(default_factory=dict)  # by their anchors
    _made: int = 0

    def applied(self, part: m.Part) -> m.Part:
        if isinstance(part, m.Attachment) and part.has_secrets and not self.disclosure:
            blank = blank_pages(part.content, part.file_name)
            return replace(part, content=blank, file_name="A confidential file")
        blocks = self._boxed(part.blocks, is_prose=True)
        return replace(part, blocks=blocks, has_secrets=part.has_secrets or self._made > 0)

    def _boxed(self, held: Any, is_prose: bool) -> Any:
        """Return any piece of the model with its boxes."""
        return m.rewritten(held, partial(self._changed, is_prose))

    def _changed(self, is_prose: bool, held: object) -> object:
        match held:
            case m.Figure() if self._is_withheld(held.node):
                boxes = [piece for box in self._boxes(held) for piece in (" ", box)][1:]
                before, after = self.markers if is_prose else ("", "")
                return phrase(before and f"{before} ", *boxes, after and f" {after}")
            case m.Cell() if self._is_withheld(held.name):
                return self._cell(held)
            case m.Picture(withheld=statement) if statement:
                return self._boxed(self._picture(held, statement), is_prose)
            case m.Table() if is_prose:
                # No secret chooses rows, but a total may be one.
                nodes = (
                    one for one in held.nodes if one.name in held.selection or not self._is_withheld(one.name)
                )
                return replace(self._boxed(held, is_prose=False), nodes=tuple(nodes))
        return held if isinstance(held, _WITHOUT_FIGURES) else None

    def _is_withheld(self, name: str) -> bool:
        withheld, total = self.context.graph.withheld, self.context.show_nodes.get(name)
        return not withheld.isdisjoint(total.inputs) if total else name in withheld

    def _cell(self, cell: m.Cell) -> m.Cell:
        """Box a cell, even one that was left blank for want of a value. It no longer names its node."""
        before = self._made
        text = self._boxed(cell.text, is_prose=False)
        if self._made == before:
            text = tuple(self._boxes(m.Figure("", cell.name, cell.key, format=cell.format)))
        return m.Cell(text, cell.link, cell.anchor)

    def _boxes(self, figure: m.Figure) -> Iterator[m.Figure]:
        self._made += 1
        words = self.copy.words.get(figure.node)
        value = self.context.get(figure.node) if figure.node in self.context.graph.nodes else None
        is_long = value is not None and value.kind in (Kind.TEXT, Kind.DATE)
        room, lines = (words.room, words.lines) if words else (Room.PHRASE if is_long else Room.FIGURE, 1)
        secret = self.disclosure.text(figure, self.part) if self.disclosure else ""
        for line in _in_lines(secret, lines):
            shown = (line.strip() or _UNUSED) if self.disclosure else ""
            yield m.Figure(WORD + "\N{NO-BREAK SPACE}" * _SPACES[room], figure.node, figure.key, secret=shown)

    def _picture(self, picture: m.Picture, statement: tree.Chart | tree.Attach) -> m.Picture:
        self._made += 1
        picture = replace(picture, anchor=picture.anchor or f"{self.part}:confidential:{self._made}")
        self.pictures[picture.anchor] = statement
        content, description = (
            self.disclosure.picture(picture, self.part) if self.disclosure else (None, "Redacted")
        )
        content = framed(content, picture.width, picture.height)
        return replace(picture, content=content, description=description, withheld=None, is_secret=True)


def _in_lines(text: str, lines: int) -> list[str]:
    """Spread words over just so many lines, at the least width that holds them."""
    if lines == 1:
        return [text]
    widths = count(max(len(text) // lines, Room.LINE.letters))
    wrapped = next(one for width in widths if len(one := textwrap.wrap(text, width)) <= lines)
    return wrapped + [""] * (lines - len(wrapped))
