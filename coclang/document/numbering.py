"""The numbers of a part's sections, questions, items and equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, takewhile

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.front_matter import heading_number
from coclang.document.part_kinds import PartKind
from coclang.document.settings import Settings, chosen, stated, texts_of

DEEPEST = 3  # level of heading
_OUTLINE, _DECIMAL, _NONE = "outline", "decimal", "none"
_COUNTED = ("questions", "equations")


@dataclass
class Numbering:
    sections: str  # "outline" gives II., A. and 1.; "decimal" gives 2, 2.1 and 2.1.1
    counted: frozenset[str]
    has_items: bool  # its questions are the items of a form
    _counts: list[int] = field(default_factory=list)  # of the headings so far, at each level

    @classmethod
    def of(cls, context: DocumentContext, kind: PartKind, settings: Settings) -> Numbering:
        styles = (_OUTLINE, _DECIMAL, _NONE) if kind.is_numbered else (_NONE, _OUTLINE, _DECIMAL)
        sections, counted = styles[0], set[str]()
        with context.reporting():
            sections = settings.choice("sections", styles)
            for item in settings.items("numbered"):
                words = texts_of(stated(context, item))
                counted.update(chosen(word, _COUNTED, "numbered", item.span) for word in words)
        return cls(sections, frozenset(counted), kind.is_exhibit)

    def next_heading(self, level: int) -> str:
        counts = [*self._counts, *[0] * DEEPEST][:level]
        self._counts = counts = [*counts[:-1], counts[-1] + 1]
        if self.sections == _DECIMAL:
            return ".".join(map(str, counts))
        if self.sections == _NONE:
            return ""
        return f"{counts[-1]}." if level == DEEPEST else heading_number(*counts)

    def applied(self, blocks: Sequence[m.Block]) -> tuple[m.Block, ...]:
        """Number the questions and equations of a finished part, so that those that were generated count too."""
        blocks = tuple(self._questions(blocks))
        return _with_equations_numbered(blocks, count(1)) if "equations" in self.counted else blocks

    def _questions(self, blocks: Sequence[m.Block]) -> Iterator[m.Block]:
        """Mark each question and its answer. A question that the author numbered has that number as its mark."""
        last, number = 0, ""
        for block in blocks:
            if isinstance(block, m.Question):
                number = "" if block.mark == m.Question("").mark else block.mark
                if not number and (self.has_items or "questions" in self.counted):
                    number = str(last + 1)
                digits = "".join(takewhile(str.isdecimal, number))
                last = int(digits) if digits else last
                block = replace(block, mark=f"{number}." if self.has_items else f"Q{number}.")
            elif isinstance(block, m.Answer):
                block = replace(block, mark="" if self.has_items else f"A{number}.")
            yield block


def _with_equations_numbered(blocks: Sequence[m.Block], numbers: Iterator[int]) -> tuple[m.Block, ...]:
    def numbered(block: m.Block) -> m.Block:
        if isinstance(block, m.Answer):
            return replace(block, blocks=_with_equations_numbered(block.blocks, numbers))
        return replace(block, number=f"({next(numbers)})") if isinstance(block, m.Equation) else block

    return tuple(map(numbered, blocks))
