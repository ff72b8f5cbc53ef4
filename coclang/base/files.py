"""The one way that a filing's files are read: inside its root, bounded in size, and remembered."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from dataclasses import field
from pathlib import Path, PureWindowsPath
from stat import S_ISDIR
from typing import Any, Protocol

from coclang.base import limits
from coclang.base.decoding import decode
from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.reuse import NO_REUSE, Reuse
from coclang.base.source import Source, Span
from coclang.base.words import did_you_mean


class Store(Protocol):
    """Where bytes come from: the disk, an editor's unsaved text, or a git revision. Paths are absolute."""

    def read(self, path: Path, most: int) -> bytes:
        """Up to `most` bytes of a file. Raises `OSError` if there is none."""

    def names(self, folder: Path) -> list[str]:
        """What a folder holds, sorted; nothing if there is no such folder."""


@frozen
class Disk:
    """The file system, under any text that an editor has yet to save."""

    unsaved: Mapping[Path, str] = field(default_factory=dict)

    def read(self, path: Path, most: int) -> bytes:
        if path in self.unsaved:
            return self.unsaved[path].encode(errors="replace")[:most]
        if path.exists() and not path.is_file():
            # Opening a pipe or a device could wait forever.
            raise OSError(0, "it is not an ordinary file")
        with path.open("rb") as file:
            return file.read(most)

    def names(self, folder: Path) -> list[str]:
        try:
            return sorted(entry.name for entry in folder.iterdir())
        except OSError:
            return []


@frozen
class StampedDisk(Disk):
    """A disk that stamps each file before it is read, so that no change can slip between the two."""

    _stamps: dict[Path, object] = field(default_factory=dict)

    def read(self, path: Path, most: int) -> bytes:
        self.note(path)
        return super().read(path, most)

    def names(self, folder: Path) -> list[str]:
        self.note(folder)
        return super().names(folder)

    def note(self, path: Path) -> None:
        self._stamps.setdefault(path, _stamp(path, self.unsaved))

    def stamps_now(self) -> dict[Path, object]:
        return {path: _stamp(path, self.unsaved) for path in list(self._stamps)}

    def is_current(self, unsaved: Mapping[Path, str] | None = None) -> bool:
        """Whether all that was read is as it was, under the text that is unsaved now."""
        return all(_stamp(path, unsaved or {}) == stamp for path, stamp in list(self._stamps.items()))


def _stamp(path: Path, unsaved: Mapping[Path, str]) -> object:
    """Return what changes when a file or folder does."""
    if path in unsaved:
        return unsaved[path]
    try:
        status = path.stat()
    except OSError:
        return None
    if S_ISDIR(status.st_mode):
        return Disk().names(path)  # its time also changes when a build writes over a file in it
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def real_path(path: Path | str) -> Path:
    """Make a path absolute and follow its links. Unlike `Path.resolve`, let a loop of links fail when read."""
    return Path(os.path.realpath(path))


def work_tree(path: Path) -> Path | None:
    return next((folder for folder in real_path(path).parents if (folder / ".git").exists()), None)


def default_root(filing: Path) -> Path:
    return work_tree(filing) or real_path(filing).parent


def shown_path(path: Path) -> str:
    """Return a path as the user would type it from the current folder."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


@frozen
class Footprint:
    """All that a loader has learnt of the disk. While none of it changes, a filing means what it did."""

    # The SHA-256 of every file asked for; None for one that could not be read.
    inputs: dict[Path, str | None] = field(default_factory=dict)
    listings: dict[Path, list[str]] = field(default_factory=dict)  # what each folder that was looked in held
    links: dict[Path, Path] = field(default_factory=dict)  # where each path that was written led

    def is_current(self, store: Store | None = None) -> bool:
        disk = store or Disk()
        try:
            return (
                all(real_path(written) == path for written, path in self.links.items())
                and all(disk.names(folder) == names for folder, names in self.listings.items())
                and all(
                    not digest or _digest(disk.read(path, limits.FILE_BYTES + 1)) == digest
                    for path, digest in self.inputs.items()
                )
            )
        except OSError:
            return False

    def data(self) -> list[dict[str, Any]]:
        return [
            {str(path): digest for path, digest in self.inputs.items()},
            {str(folder): names for folder, names in self.listings.items()},
            {str(written): str(path) for written, path in self.links.items()},
        ]

    @staticmethod
    def from_data(data: list[dict[str, Any]]) -> Footprint:
        inputs, listings, links = ({Path(path): found for path, found in one.items()} for one in data)
        return Footprint(inputs, listings, {written: Path(path) for written, path in links.items()})


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Loader:
    def __init__(self, root: Path, store: Store | None = None, reuse: Reuse = NO_REUSE) -> None:
        self.root = real_path(root)
        self.store, self.reuse = store or Disk(), reuse
        # It keeps what was seen first, so that a file saved in the middle of a build counts as changed.
        self.footprint = Footprint()

    @property
    def inputs(self) -> dict[Path, str | None]:
        return self.footprint.inputs

    def resolve(self, written: str, folder: Path, span: Span | None = None) -> Path:
        """Return the file that a path written in `folder` means, provided that it lies inside the root."""
        if "\0" in written or PureWindowsPath(written).anchor:
            raise refuse(
                f'"{written}" is not a relative path', span, "write it relative to the file that names it"
            )
        named = folder / written.replace("\\", "/")
        path = self.follow(named)
        self.footprint.links.setdefault(named, path)
        if isinstance(self.store, StampedDisk) and named != path:
            self.store.note(named)  # a link may come to lead elsewhere
        if not path.is_relative_to(self.root) or ".git" in map(str.lower, path.relative_to(self.root).parts):
            raise refuse(
                f'"{written}" is outside the files that this filing may read',
                span,
                f"move it under {self.root}, or name a wider folder with --root",
            )
        return path

    def follow(self, path: Path) -> Path:
        """Follow a path's links in this loader's store."""
        return real_path(path)

    def shown(self, path: Path) -> str:
        """Return a path as messages spell it."""
        return shown_path(path)

    def read(self, path: Path, span: Span | None = None, most: int = limits.FILE_BYTES) -> bytes:
        self.inputs.setdefault(path, None)
        try:
            content = self.store.read(path, most + 1)
        except FileNotFoundError:
            hint = did_you_mean(path.name, self.store.names(path.parent))
            raise refuse(f"there is no file {self.shown(path)}", span, hint) from None
        except OSError as problem:
            raise refuse(f"cannot read {self.shown(path)}: {problem.strerror}", span) from None
        if len(content) > most:
            raise refuse(f"{self.shown(path)} is larger than the limit of {most // 2**20} MB", span)
        self.inputs[path] = self.inputs[path] or _digest(content)
        return content

    def names(self, folder: Path) -> list[str]:
        return self.footprint.listings.setdefault(folder, self.store.names(folder))

    def source(self, path: Path, span: Span | None = None) -> tuple[Source, list[Diagnostic]]:
        name = self.shown(path)
        text, _, warnings = decode(self.read(path, span, limits.SOURCE_BYTES), name)
        return Source(name, text, path), warnings
