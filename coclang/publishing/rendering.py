"""From a composed document to files, in any format."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from coclang.base.diagnostics import CoclangError, refuse, stop_on_errors
from coclang.document.model import Document, Part
from coclang.layout.arrangement import unmet_blocks
from coclang.layout.overflow import crowded_charts, overfull_slides
from coclang.output.writer import Progress, Writer, WriteRequest, no_progress
from coclang.publishing.options import BuildOptions, Published
from coclang.publishing.publication import Publication

if TYPE_CHECKING:
    from coclang.evaluate import Compilation


def publish(
    publication: Publication,
    options: BuildOptions,
    writer: Writer | None = None,
    progress: Progress = no_progress,
) -> Published:
    """Write a filing's files. On any error it raises `CoclangError`, with the warnings, and writes none."""
    if options.public != publication.is_public:
        return publish(Publication(publication.compilation, options.public), options, writer, progress)
    compilation = publication.compilation
    if writer and options.only is None and not compilation.errors and not compilation.secrets:
        _start_on_each_part(publication, options, writer)
    found = publication.diagnostics
    stop_on_errors(found, options.strict)
    made = render(publication, publication.document, options, writer, progress)
    found = [*found, *compilation.unaccepted(made.warnings)]
    stop_on_errors(found, options.strict)
    return replace(made, warnings=found).write(compilation.loader.inputs)


def _start_on_each_part(publication: Publication, options: BuildOptions, writer: Writer) -> None:
    """Offer a writer each part as soon as it is composed, for as long as it wants them."""
    from coclang.document.filing_fields import document_of

    is_wanted = True

    def offer(part: Part) -> None:
        nonlocal is_wanted
        if is_wanted:
            is_wanted = False
            with suppress(CoclangError):  # it is met again, and reported, in its turn
                document = _with_flags(document_of(publication.context, [part]), options)
                is_wanted = writer.start_on(
                    WriteRequest(document, publication.templates, use_cache=options.use_cache)
                )

    publication.context.part_written = offer


def render(
    publication: Publication,
    document: Document,
    options: BuildOptions,
    writer: Writer | None = None,
    progress: Progress = no_progress,
) -> Published:
    """Make the files of any document in a filing's house style, without writing them."""
    options, compilation = options.named_for(bool(publication.compilation.secrets)), None
    if options.format.is_workbook:
        document, compilation = publication.for_a_workbook(document)
    if publication.compilation.secrets and not document.marking:
        document = publication.marked_throughout(document)
    document = _with_flags(document, options)
    request = WriteRequest(
        document,
        publication.templates,
        options.only,
        options.use_cache,
        progress,
        compilation,
        reuse=publication.compilation.loader.reuse,
    )
    if options.reviewer:
        from coclang.viewer.page import ReviewerWriter

        writer = ReviewerWriter(publication.figures)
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
        warnings += crowded_charts(request.parts, request.house.metrics.regular)
    for page_map in filter(None, (file.page_map for file in files.values())):
        warnings += overfull_slides(request.parts, page_map)
    return Published({path: file.content for path, file in files.items()}, warnings)


def _with_flags(document: Document, options: BuildOptions) -> Document:
    return replace(
        document, draft=options.draft or document.draft, accessible=options.accessible or document.accessible
    )


def publish_document(
    document: Document, beside: Compilation, options: BuildOptions, *others: Compilation
) -> Published:
    """Write any document in the house style of `beside`. `others` are the other filings that it speaks of."""
    publication = Publication(beside, options.public)
    if any(other.secrets for other in others):
        document = publication.marked_throughout(document)
    inputs = {path for one in (beside, *others) for path in one.loader.inputs}
    return render(publication, document, options).write(inputs)
