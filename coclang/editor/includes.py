"""Which filings a file belongs to. A file does not say who uses it, so the folders around it are searched."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Loader, Store, default_root, work_tree
from coclang.editor.folders import filings_under, is_filing
from coclang.graph.modules import ModuleReader
from coclang.syntax import tree

_MOST_FOLDERS = 2_000
_LEVELS_ABOVE = 3


def included_files(
    reader: ModuleReader, module: tree.Module
) -> Iterator[tuple[tree.Use | tree.Extends, Path]]:
    for statement in module.statements:
        stated = tree.without_override(statement)
        if isinstance(stated, tree.Use | tree.Extends):
            with suppress(CoclangError):
                yield stated, reader.path(stated.file)


def top_level_modules(loader: Loader, filing: Path) -> dict[Path, tree.Module]:
    """The files that share a filing's top level: all that it includes, other than under a name."""
    reader, modules, waiting = ModuleReader(loader, []), {}, [filing]
    for path in waiting:
        if path not in modules:
            with suppress(CoclangError):
                modules[path] = reader.module(path)
                waiting += [
                    file for use, file in included_files(reader, modules[path]) if not _has_alias(use)
                ]
    return modules


def _has_alias(statement: tree.Use | tree.Extends) -> bool:
    return isinstance(statement, tree.Use) and statement.alias is not None


def _is_joined(statement: tree.Use | tree.Extends) -> bool:
    """Whether it takes in a part, and not a filing that also stands alone."""
    return isinstance(statement, tree.Use) and statement.alias is None


class Includes:
    """Who includes whom, at one moment."""

    def __init__(self, store: Store, opened: Sequence[Path], folders: Sequence[Path]) -> None:
        self._store, self._opened, self._folders = store, opened, folders
        self._listings: dict[Path, list[Path]] = {}
        self._texts: dict[Path, str] = {}

    def filing_of(self, path: Path) -> Path:
        """The filing in which to check a file: the first that it is a part of, an open one if possible."""
        filings = self._filings(self._above(path, parts_only=True)) or [path]
        return next((filing for filing in filings if filing in self._opened), filings[0])

    def filings_reading(self, path: Path) -> list[Path]:
        """Return every filing that reads a file, with those that extend it or use it under a name."""
        return self._filings(self._above(path, parts_only=False)) or [path]

    def _filings(self, paths: list[Path]) -> list[Path]:
        return [path for path in paths if not any(_is_joined(use) for use, _ in self._includers(path))]

    def _above(self, path: Path, parts_only: bool) -> list[Path]:
        found = [path]
        for below in found:
            for statement, file in self._includers(below):
                if file not in found and (_is_joined(statement) or not parts_only):
                    found.append(file)
        return found

    def _includers(self, path: Path) -> Iterator[tuple[tree.Use | tree.Extends, Path]]:
        for file in self._neighbors(path):
            # Only a file that holds the name is worth parsing.
            if file != path and path.name.casefold() in self._text(file):
                reader = ModuleReader(Loader(default_root(file), self._store), [])
                for statement, included in included_files(reader, reader.module(file)):
                    if included == path:
                        yield statement, file

    def _text(self, file: Path) -> str:
        if file not in self._texts:
            try:
                self._texts[file] = Loader(file.parent, self._store).source(file)[0].text.casefold()
            except CoclangError:
                self._texts[file] = ""
        return self._texts[file]

    def _neighbors(self, path: Path) -> list[Path]:
        """List the files that might include one, nearest first. Outside git they lie in the folders above it."""
        root = work_tree(path)
        above = [folder for folder in path.parents if not root or folder.is_relative_to(root)]
        depth = max((above.index(folder) for folder in self._folders if folder in above), default=0)
        files = [
            folder / name
            for folder in (above if root else above[: max(depth, _LEVELS_ABOVE) + 1])
            for name in self._store.names(folder)
        ]
        if root and root not in self._listings:
            self._listings[root] = list(filings_under(root, _MOST_FOLDERS))
        everything = [*files, *self._opened, *(self._listings[root] if root else ())]
        return [file for file in dict.fromkeys(everything) if is_filing(file.name)]
