"""What the commands share: their usual arguments, and how they report."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coclang.base.diagnostics import CoclangError, Diagnostic, Severity, error, stop_on_errors
from coclang.base.files import Loader, default_root, real_path
from coclang.base.terminal import wants_color
from coclang.base.words import counted, did_you_mean, join

if TYPE_CHECKING:
    from coclang.evaluate import Compilation

FAULT = 1
WRONG_CALL = 2

_MOST_SHOWN = 50


class WrongCall(CoclangError):
    """The fault is in the command line, not in the filing."""


@contextmanager
def as_wrong_call() -> Iterator[None]:
    """Report any error in the block as a fault of the command line."""
    try:
        yield
    except CoclangError as fault:
        raise WrongCall(*fault.diagnostics) from None


def add_filing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the .coc file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME=VALUE",
        help="override a line; may be repeated",
    )
    parser.add_argument("--strict", action="store_true", help="make warnings errors")
    add_root(parser)


def add_public(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--public", action="store_true", help="withhold all that is confidential")


def add_root(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--root",
        type=Path,
        metavar="DIR",
        help="the folder that the filing may read (default: its git work tree, else its own folder)",
    )


def _setting(text: str) -> str:
    if not all(piece.strip() for piece in text.partition("=")):
        raise argparse.ArgumentTypeError("it takes NAME=VALUE, as in `--set profit=4.5%`")
    return text


def existing(file: Path) -> Path:
    """Return the absolute path of a file named on the command line, which must exist."""
    path = real_path(file)
    if not path.exists():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        raise WrongCall(error(f"there is no file {file}", None, did_you_mean(path.name, beside)))
    if path.is_dir():
        raise WrongCall(error(f"{file} is a folder, not a file"))
    return path


def refuse_existing(paths: list[Path]) -> None:
    """Refuse to write new files where anything is already."""
    folders = {folder for path in paths for folder in path.parents if not folder.is_dir()}
    if taken := [str(path) for path in (*sorted(folders), *paths) if os.path.lexists(path)]:
        message = f"{join(taken, most=3)} {'is' if len(taken) == 1 else 'are'} there already"
        raise WrongCall(error(f"{message}, so nothing was written", None, "name a new folder"))


def loader_for(arguments: argparse.Namespace, path: Path) -> Loader:
    if arguments.root and not arguments.root.is_dir():
        raise WrongCall(error(f"there is no folder {arguments.root}"))
    return Loader(arguments.root or default_root(path))


def compiled(arguments: argparse.Namespace) -> Compilation:
    from coclang.wording.quotations import load_filing

    path = existing(arguments.file)
    return load_filing(loader_for(arguments, path), path, arguments.set)


def compiled_at(arguments: argparse.Namespace, revision: str | None, written: str) -> Compilation:
    """Compile a filing as it is, or as it was at a git revision."""
    from coclang.base.revisions import open_revision
    from coclang.wording.quotations import load_filing

    if revision is None:
        path = existing(Path(written))
        return load_filing(loader_for(arguments, path), path)
    with as_wrong_call():
        loader, path = open_revision(revision, written, arguments.root)
    return load_filing(loader, path)


def evaluated(arguments: argparse.Namespace) -> Compilation:
    """Compile the filing, and stop on errors. A failed check or tie only warns, so its cause can be found."""
    compilation = compiled(arguments)
    found = compilation.diagnostics(tests_are_errors=False)
    stop_on_errors(found, arguments.strict)
    report(found)
    return compilation


def report(diagnostics: Iterable[Diagnostic]) -> None:
    """Print diagnostics to standard error, with the errors last, where they are seen."""
    found = sorted(diagnostics, key=lambda diagnostic: not diagnostic.is_error)
    for diagnostic in sorted(found[:_MOST_SHOWN], key=lambda diagnostic: diagnostic.is_error):
        print(diagnostic.render(wants_color(sys.stderr)), end="\n\n", file=sys.stderr)
    if len(found) > 1:
        counts = Counter(diagnostic.severity for diagnostic in found)
        tally = [counted(counts[severity], severity) for severity in Severity if counts[severity]]
        unseen = f"; the first {_MOST_SHOWN} are shown" if len(found) > _MOST_SHOWN else ""
        print(f"{', '.join(tally)}{unseen}", file=sys.stderr)


@contextmanager
def progress_line(wording: str) -> Iterator[Callable[[int, int], None]]:
    """Show progress on a terminal, in one line that is wiped at the end. `wording` takes done and total."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    try:
        yield lambda done, total: print(
            f"\r{wording.format(done, total)}", end="", file=sys.stderr, flush=True
        )
    finally:
        print(f"\r{'':60}\r", end="", file=sys.stderr, flush=True)


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False, default=date.isoformat))
