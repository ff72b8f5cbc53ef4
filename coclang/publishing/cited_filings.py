"""References into another filing, which give its exhibits, pages and lines as it prints them."""

from __future__ import annotations

from collections.abc import Collection

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.base.words import nearest
from coclang.document import model as m
from coclang.document.cited_passages import passage_anchor
from coclang.document.context import DocumentContext
from coclang.layout.page_map import PageMap, lines_named
from coclang.publishing.printed_places import PrintedPlaces
from coclang.reading.typography import tidied


@frozen
class CitedFiling:
    document: m.Document
    context: DocumentContext
    pages: PageMap

    def cite(self, subject: str, span: Span, taken: Collection[str]) -> str:
        """Cite a part or a passage by its ID, an answer by its question, or a line or table by its name.

        `taken` is what the citing filing calls its parts. A name that both use is followed by this filing's title.
        """
        places = PrintedPlaces(self.context, self.pages)
        cited = self._part(subject) or self._passage(subject, span) or self._figure(subject, span, places)
        is_shared = any(cited == name or cited.startswith(f"{name}, ") for name in taken)
        return f"{cited} of “{self.document.title}”" if is_shared else cited

    def _part(self, id: str) -> str:
        index = self.context.index
        sheet = index.sheets.get(id) or index.exhibits.get(id)
        return (sheet.label or sheet.title) if sheet else ""

    def _passage(self, subject: str, span: Span) -> str:
        """An answer is cited from the first line of its question."""
        anchor, found = passage_anchor(subject), []
        for part in self.document.parts:
            questions = (block for block in m.walk(part.blocks) if isinstance(block, m.Question))
            for number, question in enumerate(questions, 1):
                if question.anchor == anchor or tidied(m.plain(question.text)) == tidied(subject):
                    found.append(
                        [*self.pages.of_question(part.id, number), *self.pages.of_answer(part.id, number)]
                    )
        if len(found) > 1:
            hint = 'give the one that is meant an ID there, as in `q "..." { id = "growth" }`, and cite that'
            raise refuse("that filing asks this question more than once", span, hint)
        lines = found[0] if found else self.pages.of_anchor(anchor)
        return f"{self._part(lines[0].part)}, {lines_named(lines)}" if lines else ""

    def _figure(self, path: str, span: Span, places: PrintedPlaces) -> str:
        if found := self.context.graph.find(path):
            if cited := places.of(found.name):
                return cited[0]
            raise refuse(f"that filing does not print `{path}`, so there is nothing to refer to", span)
        blocks = (block for part in self.document.parts for block in m.walk(part.blocks))
        asked = [m.plain(block.text) for block in blocks if isinstance(block, m.Question)]
        near = nearest(path, [*self.context.index.sheets, *self.context.index.passages, *asked])
        message = f'that filing has no exhibit, question or line "{path}"'
        raise refuse(message, span, f'did you mean "{near}"?' if near else "")
