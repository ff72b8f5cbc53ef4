"""A compiled filing as a document.

It takes two passes, since any line may cite any other: every table is planned, which numbers its lines and
columns, and only then is anything written.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, Diagnostic
from coclang.base.limits import deep_recursion
from coclang.document import model as m
from coclang.document.answer_edits import report_idle_edits, with_answers_edited
from coclang.document.cited_passages import with_passages_cited
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.default_documents import standard_exhibits, standard_testimony, workpapers
from coclang.document.filing_fields import Fields, document_of
from coclang.document.kept_parts import written
from coclang.document.parts import PartBuilder, builders_of
from coclang.document.templates import Templates
from coclang.document.testimony.describing import Witness
from coclang.document.works_cited import without_uncited_works
from coclang.evaluate import Compilation
from coclang.evaluate.headline import headlines
from coclang.syntax import tree


def compose(compilation: Compilation, templates: Templates) -> tuple[m.Document, list[Diagnostic]]:
    """Return the document and its warnings. Raises `CoclangError` with every fault, and the warnings too.

    It prints secrets like any other figure. `redaction` composes the versions that are filed.
    """
    return compose_in(DocumentContext(compilation, templates))


def compose_in(context: DocumentContext) -> tuple[m.Document, list[Diagnostic]]:
    with deep_recursion():
        document = document_of(context, compose_parts(context))
    found = list(dict.fromkeys(context.diagnostics))
    if any(diagnostic.is_error for diagnostic in found):
        raise CoclangError(*context.compilation.unaccepted(found))
    return document, found


def plan_parts(context: DocumentContext) -> tuple[list[PartBuilder], list[str]]:
    """Number every table. Returns the parts' builders, and the subjects of any standard testimony."""
    documents = list(context.graph.documents)
    is_standard = all(document.kind == "letter" for document in documents)
    subjects = headlines(context.evaluation) if is_standard else []
    if subjects:
        documents.append(standard_testimony(context, subjects))
    builders = _planned(context, [*documents, *(standard_exhibits(context) if is_standard else ())])
    if not is_standard and Fields(context).flag("workpapers", False):
        builders += _planned(context, workpapers(context))
    return builders, subjects


def compose_parts(context: DocumentContext) -> list[m.Part]:
    """Write every part, and leave any faults in the context."""
    builders, subjects = plan_parts(context)
    parts = []
    for position, builder in enumerate(builders):
        with context.reporting():
            part = written(builder, position)
            if isinstance(part, m.Testimony):
                if subjects:
                    part = replace(part, blocks=_framed(context, builder.sheet, subjects, part.blocks))
                part = replace(part, exhibits=builder.exhibits(builders, part.blocks))
            parts.append(replace(part, blocks=builder.body.numbering.applied(part.blocks)))
            context.part_written(parts[-1])
    with context.reporting():
        Fields(context).refuse_idle_renumberings([builder.name.written for builder in builders])
    report_idle_edits(context, parts)
    return without_uncited_works(with_passages_cited(parts, context.index), context)


def _framed(
    context: DocumentContext, sheet: PartRef, subjects: list[str], body: tuple[m.Block, ...]
) -> tuple[m.Block, ...]:
    """Add the opening and the close of standard testimony, whose answers the filing may also change."""
    gap = m.Paragraph("")  # stands for the body, whose answers are changed already
    frame = with_answers_edited(context, Witness(context, sheet).framed(subjects, (gap,)), sheet)
    return tuple(block for one in frame for block in (body if one is gap else (one,)))


def _planned(context: DocumentContext, documents: Iterable[tree.Document]) -> list[PartBuilder]:
    builders = []
    for document in documents:
        with context.reporting():
            builders += builders_of(context, document)
    for builder in builders:
        builder.body.plan()
    context.index.settle()
    for builder in builders:
        with context.reporting():
            builder.sheet.witnesses = frozenset(builder.witnesses())
    return builders
