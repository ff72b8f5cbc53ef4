"""What `describe` would say, as source for an author to paste and make their own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base.diagnostics import refuse, stop_on_errors
from coclang.base.limits import deep_recursion
from coclang.base.source import Source
from coclang.document.as_source import BlockSource, as_source
from coclang.document.composing import compose_parts
from coclang.document.context import Description, DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.templates import Templates
from coclang.document.testimony.describing import Witness
from coclang.evaluate import Compilation
from coclang.syntax import parse, tree


class Descriptions:
    """Raises `CoclangError` if the filing's documents have errors."""

    def __init__(self, compilation: Compilation, templates: Templates) -> None:
        self._context = DocumentContext(compilation, templates)
        with deep_recursion():
            compose_parts(self._context)
        stop_on_errors(self._context.diagnostics, False)

    def sources(self, subjects: Sequence[str]) -> list[BlockSource]:
        """Write each `describe` of these subjects, or with none named, every one in the filing."""
        with deep_recursion():
            found = [one for subject in subjects for one in self._of(subject)] or self._context.descriptions
            return [self._source(description) for description in found]

    def _of(self, subject: str) -> Iterator[Description]:
        """Yield a subject's descriptions as the filing has them, or else as it would open a new testimony."""
        context, statements = self._context, parse(Source("the command", f"describe {subject}")).statements
        if len(statements) != 1 or not isinstance(wanted := statements[0], tree.Describe):
            raise refuse(
                f"`{subject}` is not a name", None, "name a line, column, schedule, table or prior filing"
            )
        name = context.find(wanted.subject).name
        known = [one for one in context.descriptions if context.find(one.statement.subject).name == name]
        if known and not wanted.block:
            yield from known
            return
        sheet = PartRef("", "", "", "testimony", wanted.span)
        blocks = Witness(context, sheet).describe(wanted)
        stop_on_errors(context.diagnostics, False)
        yield Description(wanted, sheet, blocks)

    def _source(self, description: Description) -> BlockSource:
        subject = description.statement.subject
        source = as_source(
            self._context, description.blocks, description.sheet, self._context.find(subject).name
        )
        return replace(source, text=f"  # From `describe {subject.dotted}`.\n{source.text}")
