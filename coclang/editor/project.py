"""Filings compiled from an editor's unsaved text, and kept until a file that they read changes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from coclang.base.diagnostics import CoclangError, Diagnostic
from coclang.base.files import Disk, Loader, StampedDisk, default_root
from coclang.base.frozen import frozen
from coclang.base.reuse import NO_REUSE, Reuse
from coclang.editor.includes import Includes, top_level_modules
from coclang.editor.scopes import Scopes
from coclang.editor.uses import NameUse, uses_in
from coclang.next_year import ReviewItem, load_prior, review
from coclang.publishing import Publication
from coclang.wording.quotations import load_filing

Unsaved = Mapping[Path, str]


class EditedFiling:
    """One filing at one moment. Raises `CoclangError` if there can be no graph at all."""

    def __init__(self, path: Path, unsaved: Unsaved, reuse: Reuse = NO_REUSE) -> None:
        self._disk, self.reuse = StampedDisk(unsaved), reuse
        loader = Loader(default_root(path), self._disk, reuse)
        self.compilation = load_filing(loader, path)
        self.publication = Publication(self.compilation)
        self.modules = top_level_modules(loader, path)
        self.scopes = Scopes(self.compilation.graph, list(self.modules.values()))
        self._uses: dict[Path, list[NameUse]] = {}

    def is_current(self, unsaved: Unsaved) -> bool:
        return self._disk.is_current(unsaved)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [*self.publication.diagnostics, *(item.diagnostic() for item in self.review_items)]

    @cached_property
    def review_items(self) -> tuple[ReviewItem, ...]:
        """The open items of `coclang review`. There are none while it has errors, or if it has no prior."""
        try:
            prior = load_prior(self.compilation)
            return review(prior, self.compilation, self.publication.document).items if prior else ()
        except CoclangError:
            return ()

    def uses(self, path: Path) -> list[NameUse]:
        """Every name in one of its files."""
        if path not in self._uses:
            self._uses[path] = uses_in(self.modules[path], self.scopes) if path in self.modules else []
        return self._uses[path]

    def all_uses(self) -> list[NameUse]:
        return [use for path in self.modules for use in self.uses(path)]


@dataclass(eq=False)
class Project:
    """The open files at one moment. `kept` outlives it, and holds each filing as it was last compiled."""

    unsaved: Unsaved
    folders: Sequence[Path]
    kept: dict[Path, EditedFiling]

    @cached_property
    def includes(self) -> Includes:
        return Includes(Disk(self.unsaved), list(self.unsaved), self.folders)

    def filing(self, path: Path) -> EditedFiling:
        if path not in self.kept or not self.kept[path].is_current(self.unsaved):
            reuse = self.kept[path].reuse if path in self.kept else Reuse()
            self.kept[path] = EditedFiling(path, self.unsaved, reuse)
        return self.kept[path]

    def filing_of(self, part: Path) -> EditedFiling:
        return self.filing(self.includes.filing_of(part))


@frozen
class Cursor:
    project: Project
    path: Path
    offset: int

    @cached_property
    def filing(self) -> EditedFiling:
        return self.project.filing_of(self.path)

    @cached_property
    def uses(self) -> list[NameUse]:
        """The uses at the cursor. There are several if a name has several meanings, as in a method."""
        return [use for use in self.filing.uses(self.path) if use.span.start <= self.offset <= use.span.end]
