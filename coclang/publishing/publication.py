"""A compiled filing's document, with all that is wrong with it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import CoclangError, Diagnostic, stop_on_errors
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.layout.page_map import PageMap
from coclang.output.formats import FORMATS
from coclang.output.writer import WriteRequest

if TYPE_CHECKING:
    from coclang.base.source import Span
    from coclang.document.context import DocumentContext
    from coclang.evaluate import Compilation
    from coclang.evaluate.public_copy import PublicCopy
    from coclang.graph.model import Group
    from coclang.publishing.cited_filings import CitedFiling
    from coclang.redaction.log import Log
    from coclang.redaction.versions import Version
    from coclang.viewer.figures import PrintedFigures


class Publication:
    """`is_public` chooses the version of a filing that has secrets."""

    def __init__(self, compilation: Compilation, is_public: bool = False) -> None:
        self.compilation, self.is_public = compilation, is_public
        self.templates = Templates(compilation.loader, compilation.path)
        self._cited: dict[Path, CitedFiling] = {}

    @cached_property
    def _copy(self) -> PublicCopy:
        from coclang.evaluate.public_copy import PublicCopy

        return PublicCopy(self.compilation)

    @cached_property
    def _version(self) -> Version:
        from coclang.redaction.versions import compose_version

        return compose_version(self._copy, self.context, self.is_public)

    @cached_property
    def context(self) -> DocumentContext:
        """What the document is composed in. Once it has been, this knows where everything is shown."""
        return self._context_of(self._copy.compilation if self.compilation.secrets else self.compilation)

    def _context_of(self, compilation: Compilation) -> DocumentContext:
        from coclang.document.context import DocumentContext

        context = DocumentContext(compilation, self.templates)
        context.cite_filing = self._cite
        return context

    def _cite(self, filing: Group, subject: str, span: Span) -> str:
        """Cite something in a filing that this one uses, which is laid out the first time."""
        from coclang.publishing.cited_filings import CitedFiling
        from coclang.wording.quotations import load_filing

        assert filing.file
        if filing.file not in self._cited:
            other = Publication(load_filing(self.compilation.loader, filing.file), is_public=True)
            self._cited[filing.file] = CitedFiling(other.document, other.context, other.page_map())
        taken = [sheet.label or sheet.title for sheet in self.context.index.sheets.values()]
        return self._cited[filing.file].cite(subject, span, taken)

    @cached_property
    def _composed(self) -> tuple[Document | None, list[Diagnostic]]:
        from coclang.document.composing import compose_in

        found = self.compilation.diagnostics()
        if self.compilation.errors:
            return None, found
        try:
            if self.compilation.secrets:
                document, warnings = self._version.document, self._version.warnings
            else:
                document, warnings = compose_in(self.context)
        except CoclangError as fault:
            return None, [*found, *fault.diagnostics]
        return document, [*found, *self.compilation.unaccepted(warnings)]

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._composed[1]

    @property
    def document(self) -> Document:
        """The composed document. It raises on any error."""
        document, found = self._composed
        stop_on_errors(found)
        assert document
        return document

    @cached_property
    def figures(self) -> PrintedFigures:
        """What lies behind each figure of the document. It raises on any error."""
        from coclang.viewer.figures import PrintedFigures

        stop_on_errors(self.diagnostics)
        return PrintedFigures(self._copy, self.context, self.is_public)

    def page_map(self, use_cache: bool = True) -> PageMap:
        """Lay out the whole PDF without saving it, and return what is printed where. It raises on any error."""
        request = WriteRequest(self.document, self.templates, use_cache=use_cache)
        with FORMATS[".pdf"].open() as writer:
            page_map = writer.write(request).page_map
        assert page_map
        return page_map

    def log(self) -> tuple[Log, list[Diagnostic]]:
        """Return the log of what is withheld and released, with a warning for each secret that is given away."""
        from coclang.redaction.inference import giveaways
        from coclang.redaction.log import Log, log_of

        stop_on_errors(self.diagnostics)
        if not self.compilation.secrets:
            return Log((), ()), []
        warnings = self.compilation.unaccepted(giveaways(self.compilation))
        return log_of(self._copy, self._version, self.page_map()), warnings

    def for_a_workbook(self, document: Document) -> tuple[Document, Compilation]:
        """Return what a workbook is made from. It has no pages to keep alike, so a confidential one has no boxes."""
        from coclang.document.composing import compose_in
        from coclang.evaluate.public_figures import without_withheld

        if not self.compilation.secrets:
            return document, self.compilation
        if self.is_public:
            return document, without_withheld(self._copy.compilation)
        return compose_in(self._context_of(self.compilation))[0], self.compilation

    def marked_throughout(self, document: Document) -> Document:
        """Put this version's legend on every page of a document that was not composed with boxes."""
        from coclang.document.context import DocumentContext
        from coclang.document.filing_fields import marking_of

        marking = marking_of(DocumentContext(self.compilation, self.templates), self.is_public)
        return replace(document, marking=replace(marking, is_throughout=True))
