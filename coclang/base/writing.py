"""Output is written whole or not at all, and never over an input."""

import contextlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from coclang.base.diagnostics import CoclangError, error, refuse
from coclang.base.files import real_path, shown_path


class FileHeld(CoclangError):
    """A file cannot be replaced for now. On Windows, that is so while a viewer has it open."""


def refuse_to_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    target = real_path(path)
    for read in inputs:
        if target == read or (target.exists() and read.exists() and target.samefile(read)):
            raise refuse(
                f"{shown_path(read)} is read by this filing, so it cannot be written",
                None,
                "name another file with -o",
            )


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then take its place, so that a failure leaves what was there."""
    if path.exists() and not path.is_file():
        raise refuse(f"cannot write {path}: it is not an ordinary file")
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists() and not path.is_symlink():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    except OSError as problem:
        message = f"cannot write {path}: {problem.strerror}"
        if isinstance(problem, PermissionError) and path.exists() and os.access(path.parent, os.W_OK):
            hint = "if it is open in another program, close it there and try again"
            raise FileHeld(error(message, None, hint)) from None
        raise refuse(message) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
