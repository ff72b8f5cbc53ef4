"""Lay out filings in the one style.

Only the space between words changes. Comments, prose, the encoding and the
line endings stay as they are."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Diagnostic, error
from coclang.base.files import Loader, real_path
from coclang.base.writing import write_whole
from coclang.cli.common import FAULT, WrongCall, existing, report
from coclang.editor.folders import filings_under, is_filing

EXAMPLES = """\
  coclang fmt nc2020.coc
  coclang fmt .            every .coc file in this folder and below
  coclang fmt --check .    change nothing, and fail if any file would change"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a .coc file, or a folder of them"
    )
    parser.add_argument("--check", action="store_true", help="only name the files that are not formatted")


def _filings(given: Sequence[Path]) -> Iterator[Path]:
    for path in given:
        if path.is_dir():
            # A link could lead out of the folder that was named.
            found = [file for file in filings_under(path) if not file.is_symlink()]
            if not found:
                raise WrongCall(error(f"there is no .coc file in {path}"))
            yield from found
        elif existing(path) and is_filing(path.name):
            yield path
        else:
            raise WrongCall(error(f"{path} is not a .coc file"))


def _format(file: Path, write: bool) -> bool:
    """Format one file, saving it if `write`, and return whether it needed formatting."""
    from coclang.syntax.formatting import format_file

    path = real_path(file)
    content = Loader(path.parent).read(path, most=limits.SOURCE_BYTES)
    formatted = format_file(content, str(file))
    if write and formatted != content:
        write_whole(path, formatted)
    return formatted != content


def run(arguments: argparse.Namespace) -> int:
    faults: list[Diagnostic] = []
    is_unformatted = False
    for file in dict.fromkeys(_filings(arguments.files)):
        try:
            if _format(file, write=not arguments.check):
                print(f"{file} is not formatted" if arguments.check else f"Formatted {file}")
                is_unformatted = arguments.check
        except CoclangError as fault:
            faults += fault.diagnostics
    report(faults)
    return FAULT if faults or is_unformatted else 0
