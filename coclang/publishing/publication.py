"""A compiled filing's document, with all that is wrong with it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import CoclangError, Diagnostic, stop_on_errors
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.output.pdf import Progress, Renderer
from coclang.publishing.formats import in_format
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
            document, own = compose(self.compilation, self.templates)
        except CoclangError as fault:
            return None, [*found, *fault.diagnostics]
        return document, [*found, *self.compilation.unaccepted(own)]

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._composed[1]

    def publish(
        self, order: BuildOptions, renderer: Renderer | None = None, progress: Progress | None = None
    ) -> Published:
        """Raises `CoclangError`, with the warnings too, and then has written nothing."""
        document, found = self._composed
        stop_on_errors(found, order.strict)
        assert document
        made = in_format(order, document, self.compilation, self.templates, renderer, progress)
        found = [*found, *self.compilation.unaccepted(made.warnings)]
        stop_on_errors(found, order.strict)
        return replace(made, warnings=found).write(self.compilation.loader.inputs)


def publish_document(
    document: Document, beside: Compilation, order: BuildOptions, read: Collection[Path]
) -> Published:
    """A document that is not a filing's own, in the house style of `beside`. It overwrites nothing `read`."""
    made = in_format(order, document, beside, Templates(beside.loader, beside.path))
    return made.write({*read, *beside.loader.inputs})
