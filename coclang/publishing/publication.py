"""A compiled filing's document, with all that is wrong with it."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import CoclangError, Diagnostic, refuse, stop_on_errors
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.layout.arrangement import unmet_blocks
from coclang.layout.page_map import PageMap
from coclang.output.formats import FORMATS
from coclang.output.writer import Progress, Writer, WriteRequest, no_progress
from coclang.publishing.options import BuildOptions, Published

if TYPE_CHECKING:
    from coclang.evaluate import Compilation


class Publication:
    def __init__(self, compilation: Compilation) -> None:
        self.compilation = compilation
        self.templates = Templates(compilation.loader, compilation.path)

    @cached_property
    def _composed(self) -> tuple[Document | None, list[Diagnostic]]:
        from coclang.document.composing import compose

        found = self.compilation.diagnostics()
        if self.compilation.errors:
            return None, found
        try:
            document, warnings = compose(self.compilation, self.templates)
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

    def page_map(self, use_cache: bool = True) -> PageMap:
        """Lay out the whole PDF without saving it, and return what is printed where. It raises on any error."""
        document, found = self._composed
        stop_on_errors(found)
        assert document
        with FORMATS[".pdf"].open() as writer:
            page_map = writer.write(WriteRequest(document, self.templates, use_cache=use_cache)).page_map
        assert page_map
        return page_map

    def publish(
        self, options: BuildOptions, writer: Writer | None = None, progress: Progress = no_progress
    ) -> Published:
        """Write the filing's files. On any error it raises `CoclangError`, with the warnings, and writes none."""
        document, found = self._composed
        stop_on_errors(found, options.strict)
        assert document
        made = self.render(document, options, writer, progress)
        found = [*found, *self.compilation.unaccepted(made.warnings)]
        stop_on_errors(found, options.strict)
        return replace(made, warnings=found).write(self.compilation.loader.inputs)

    def render(
        self,
        document: Document,
        options: BuildOptions,
        writer: Writer | None = None,
        progress: Progress = no_progress,
    ) -> Published:
        """Make the files of any document in this filing's house style, without writing them."""
        document = replace(
            document,
            draft=options.draft or document.draft,
            accessible=options.accessible or document.accessible,
        )
        request = WriteRequest(
            document, self.templates, options.only, options.use_cache, progress, self.compilation
        )
        ids = {options.file_of(part.id): part.id for part in request.parts} if options.split else {}
        if options.split and len({str(path).casefold() for path in ids}) < len(request.parts):
            raise refuse("two parts have IDs so alike that `--split` would give them one file")
        with nullcontext(writer) if writer else options.format.open() as writer:
            if options.split:
                parts = writer.split(request)
                files = {path: parts[id] for path, id in ids.items()}
            else:
                files = {options.output: writer.write(request)}
        warnings = [warning for file in files.values() for warning in file.warnings]
        if not options.format.is_workbook:
            warnings += unmet_blocks(document, request.parts, request.house.metrics)
        return Published({path: file.content for path, file in files.items()}, warnings)


def publish_document(
    document: Document, beside: Compilation, options: BuildOptions, read: Collection[Path]
) -> Published:
    """Write any document in the house style of `beside`, overwriting none of the files in `read`."""
    return Publication(beside).render(document, options).write({*read, *beside.loader.inputs})
