"""A filing as git has it at some revision: `REV:path`.

Git is asked only to resolve a name and to print stored objects. It applies no filter, text conversion or hook to those,
and may fetch nothing, so no setting of the repository can make it run another program.
"""

from __future__ import annotations

import errno
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import field
from pathlib import Path, PureWindowsPath
from typing import IO

from coclang.base.diagnostics import refuse
from coclang.base.files import Loader, real_path, shown_path, work_tree
from coclang.base.frozen import frozen

_FOLDER, _LINK, _SUBMODULE = "040000", "120000", "160000"
_MOST_LINKS = 40
_LONGEST_LINK = 4096
_LARGE_FILE_POINTER = b"version https://git-lfs.github.com/spec/"

_OPTIONS = ("--no-pager", "--no-replace-objects", "-c", "core.fsmonitor=false", "-c", "protocol.allow=never")
# A partial clone would fetch a missing object, by whatever command its settings name.
_ENVIRONMENT = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "", "GIT_TERMINAL_PROMPT": "0"}


def split_revision(text: str) -> tuple[str | None, str]:
    """Split `HEAD~1:x.coc` into revision and path. A file that exists is a path, as is `C:\\x.coc` on Windows."""
    is_drive = os.name == "nt" and bool(PureWindowsPath(text).drive)
    if is_drive or os.path.lexists(text):
        return None, text
    depth = 0
    for place, character in enumerate(text):
        depth += {"{": 1, "}": -1}.get(character, 0)  # `main@{2020-04-01 12:00}` has a colon of its own
        if character == ":" and not depth and place:
            return text[:place], text[place + 1 :]
    return None, text


def open_revision(revision: str, written: str, root: Path | None = None) -> tuple[Loader, Path]:
    """Return a loader for a revision's files, and the filing among them.

    The path is taken from the current folder or, if the revision has no such file, from the top of the work tree.
    """
    path = _on_disk(Path(written))
    top = work_tree(path.with_name(".probe"))
    if top is None:
        raise refuse(f"{written} is not in a git work tree, so it has no revision `{revision}`")
    store = Revision.named(top, revision)
    for found in (store.followed(path), store.followed(top / written)):
        if store.has(found):
            return _RevisionLoader(root or top, store, revision), found
    raise refuse(f"revision `{revision}` has no file {shown_path(path)}")


def _on_disk(path: Path) -> Path:
    """Make a path absolute, following the disk's links as far as the work tree and none inside it."""
    whole = Path(os.path.normpath(path.absolute()))
    top = next((folder for folder in whole.parents if (folder / ".git").exists()), whole.parent)
    return real_path(top) / whole.relative_to(top)


@frozen
class Revision:
    """A `Store` of the files of one commit, at the paths that they would have in the work tree `top`."""

    top: Path
    tree: str
    _folders: dict[str, dict[str, tuple[str, str]]] = field(default_factory=dict, repr=False)

    @classmethod
    def named(cls, top: Path, revision: str) -> Revision:
        found = b""
        if not revision.startswith("-") and revision.isprintable():
            with _git(top, "rev-parse", "--verify", "--quiet", f"{revision}^{{tree}}") as output:
                found = output.read().strip()
        if not found.isalnum():
            _check_repository(top)
            hint = "`git log --oneline` lists them"
            raise refuse(f"the git repository at {top} has no revision `{revision}`", None, hint)
        return cls(top, found.decode())

    def read(self, path: Path, most: int) -> bytes:
        mode, name = self._entry(path) or (None, "")
        if mode is None:
            raise FileNotFoundError(errno.ENOENT, "there is no such file")
        if mode in (_FOLDER, _LINK, _SUBMODULE):
            raise OSError(0, "it is not an ordinary file")
        content = self._content(name, most)
        if content.startswith(_LARGE_FILE_POINTER):
            raise OSError(
                0, "that revision keeps it in Git LFS; check the revision out, and compare the two folders"
            )
        return content

    def names(self, folder: Path) -> list[str]:
        mode, name = self._entry(self.followed(folder)) or (None, "")
        return sorted(self._listing(name)) if mode == _FOLDER else []

    def has(self, path: Path) -> bool:
        return self._entry(path) is not None

    def followed(self, path: Path) -> Path:
        """Follow the revision's links in a path. A loop of them is left as a link, which fails when read."""
        here, waiting, links = Path(path.anchor), list(reversed(path.parts[1:])), 0
        while waiting:
            part = waiting.pop()
            here = here.parent if part == ".." else here / part
            mode, name = self._entry(here) or (None, "")
            if mode == _LINK and links < _MOST_LINKS:
                target = here.parent / os.fsdecode(self._content(name, _LONGEST_LINK))
                here, links = Path(target.anchor), links + 1
                waiting += reversed(target.parts[1:])
        return here

    def _entry(self, path: Path) -> tuple[str, str] | None:
        """Return a path's mode and the name of its object, or None if the revision lacks it."""
        if not path.is_relative_to(self.top):
            return None
        entry: tuple[str, str] | None = (_FOLDER, self.tree)
        for part in path.relative_to(self.top).parts:
            entry = self._listing(entry[1]).get(part) if entry and entry[0] == _FOLDER else None
        return entry

    def _listing(self, tree: str) -> dict[str, tuple[str, str]]:
        if tree not in self._folders:
            with _git(self.top, "ls-tree", "-z", "--full-tree", tree) as output:
                rows = [os.fsdecode(row).split("\t", 1) for row in output.read().split(b"\0") if row]
            self._folders[tree] = {name: (facts.split()[0], facts.split()[2]) for facts, name in rows}
        return self._folders[tree]

    def _content(self, name: str, most: int) -> bytes:
        """Read up to `most` bytes of an object. A missing one is an error, and not an empty file."""
        with _git(self.top, "cat-file", "--batch", request=name) as output:
            facts = output.readline().split()
            if len(facts) == 3 and len(content := output.read(size := min(int(facts[2]), most))) == size:
                return content
        raise OSError(0, "git does not hold its content; in a partial clone, check that revision out once")


class _RevisionLoader(Loader):
    """It follows the links of the revision, whatever the work tree now has in their place."""

    def __init__(self, root: Path, store: Revision, revision: str) -> None:
        super().__init__(root, store)
        self._revision, self._name = store, revision

    def follow(self, path: Path) -> Path:
        return self._revision.followed(path)

    def shown(self, path: Path) -> str:
        return f"{self._name}:{shown_path(path)}"


def _check_repository(top: Path) -> None:
    """Raise git's own reason, if it will not read a repository at all."""
    with _git(top, "rev-parse", errors=subprocess.STDOUT) as output:
        said = output.read().decode(errors="replace").strip()
    if "safe.directory" in said:
        raise refuse(
            f"git will not read the repository at {top}, because another user owns it (dubious ownership)",
            None,
            f'if you trust it, run `git config --global --add safe.directory "{top.as_posix()}"`',
        )
    if said and not said.startswith("warning"):
        raise refuse(f"git cannot read the repository at {top}", None, f"git says: {said.splitlines()[0]}")


@contextmanager
def _git(
    top: Path, *arguments: str, request: str = "", errors: int = subprocess.DEVNULL
) -> Iterator[IO[bytes]]:
    """Run git and yield its output. It is stopped when the caller has read enough."""
    # Windows would otherwise look in the current folder first, which may be the filing's.
    folders = [folder for folder in os.get_exec_path() if Path(folder).is_absolute()]
    program = next(
        filter(
            None, (shutil.which(Path(folder, "git.exe" if os.name == "nt" else "git")) for folder in folders)
        ),
        None,
    )
    if program is None:
        raise refuse("git is needed to read a revision, and it is not installed")
    # `git difftool` and hooks set GIT_DIR and its like, which would stand for another repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    with subprocess.Popen(
        [program, *_OPTIONS, *arguments],
        cwd=top,
        env=environment | _ENVIRONMENT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
    ) as process:
        assert process.stdin and process.stdout
        with suppress(OSError), process.stdin:
            process.stdin.write(f"{request}\n".encode() if request else b"")
        try:
            yield process.stdout
        finally:
            process.kill()
