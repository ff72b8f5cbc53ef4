"""What every writer is asked for, and what it gives back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.reuse import NO_REUSE, Reuse
from coclang.base.words import did_you_mean, join
from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.cache import Cache
from coclang.layout.house_style import HouseStyle
from coclang.layout.page_map import PageMap

if TYPE_CHECKING:
    from coclang.evaluate import Compilation

Progress = Callable[[int, int], None]  # told how many parts are done, and how many there are


def no_progress(done: int, total: int) -> None:
    pass


@frozen
class WriteRequest:
    document: m.Document
    templates: Templates = field(default_factory=Templates)
    only: Collection[str] | None = None  # these parts, with no cover or contents
    use_cache: bool = True
    progress: Progress = no_progress
    compilation: Compilation | None = None  # for a format that holds formulas
    marks_figures: bool = False  # in HTML, so that a script can tell which was clicked
    reuse: Reuse = NO_REUSE

    @cached_property
    def house(self) -> HouseStyle:
        return HouseStyle(self.templates)

    @cached_property
    def cache(self) -> Cache:
        return Cache(self.use_cache)

    @cached_property
    def parts(self) -> list[m.Part]:
        """The parts to write, in the document's order."""
        parts, only = self.document.parts, self.only
        for id, count in Counter(part.id for part in parts).items():
            if count > 1:
                raise refuse(f'more than one part is called "{id}"')
        if not parts or (only is not None and not only):
            raise refuse("there is nothing to print")
        if only is None:
            return list(parts)
        chosen = {id for name in ([only] if isinstance(only, str) else only) for id in _ids_for(name, parts)}
        return [part for part in parts if part.id in chosen]

    @property
    def has_cover(self) -> bool:
        return self.only is None and self.document.cover

    @property
    def has_contents(self) -> bool:
        return self.only is None and self.document.contents

    @property
    def title(self) -> str:
        """The title for the file's properties."""
        return self.document.title if self.only is None or len(self.parts) > 1 else self.parts[0].name


def _ids_for(name: str, parts: Collection[m.Part]) -> set[str]:
    """Find the parts that have this id or, failing that, this label, witness or title."""
    for attribute in ("id", "whole_id", "label", "whole_label", "witness", "title"):
        if ids := {part.id for part in parts if getattr(part, attribute).casefold() == name.casefold()}:
            return ids
    known = [part.id for part in parts]
    hint = did_you_mean(name, known) or "there are " + join([f'"{id}"' for id in known], most=12)
    raise refuse(f'there is no exhibit or testimony "{name}"', None, hint)


@frozen
class Rendered:
    content: bytes
    warnings: tuple[Diagnostic, ...] = ()
    page_map: PageMap | None = None  # of a PDF


class Writer(ABC):
    """Turns documents into one format. It may keep processes from one to the next, until its `with` ends."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def warm(self, processes: int | None = None) -> None:
        """Start so many of its processes, or all, to load while the caller does something else."""
        return

    def start_on(self, request: WriteRequest) -> bool:
        """Get ahead with the one part of a request, while the rest of its document is still being composed.

        It changes no file that is written later. Returns whether the next part is wanted too.
        """
        return False

    @abstractmethod
    def write(self, request: WriteRequest) -> Rendered:
        """Make one file."""

    def split(self, request: WriteRequest) -> dict[str, Rendered]:
        """Make a file for each part, by id: the same that `write` makes of that part alone."""
        return {part.id: self.write(replace(request, only=[part.id])) for part in request.parts}
