"""Start a filing that builds at once, from a starter or an example."""

import argparse
import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from coclang.base.files import Loader, real_path
from coclang.base.words import counted, join
from coclang.base.writing import write_whole
from coclang.cli.common import refuse_existing

EXAMPLES = """\
  coclang init auto2026
  coclang init auto2026 --starter rate-level
  coclang init study --example nc2020     a copy of a whole example filing"""

STARTERS = ("cost-of-equity", "profit-provision", "rate-level")

_STARTER_FILING = "filing.coc"
_MOST_LISTED = 8


def _folder_of(package: str) -> Path:
    return real_path(str(files(package)))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    examples = sorted(path.stem for path in _folder_of("coclang.filings").glob("*.coc"))
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write it; nothing is overwritten")
    model = parser.add_mutually_exclusive_group()
    model.add_argument(
        "--starter",
        choices=STARTERS,
        metavar="NAME",
        help=join([f"{STARTERS[0]} (the default)", *STARTERS[1:]], "or"),
    )
    model.add_argument(
        "--example", choices=examples, metavar="NAME", help=f"copy an example: {join(examples, 'or')}"
    )


def _files_read(filing: Path) -> list[Path]:
    """List the files that a filing reads, since the examples share a folder and some share files."""
    from coclang.publishing import Publication
    from coclang.wording.quotations import load_filing

    loader = Loader(filing.parent)
    # What its documents attach is read only as they are checked.
    _ = Publication(load_filing(loader, filing)).diagnostics
    return list(loader.inputs)


def _next_steps(folder: Path, filing: str, written: Mapping[Path, bytes]) -> str:
    listed = [f"  {path}" for path in written] if len(written) <= _MOST_LISTED else []
    commands = {
        f"coclang build {filing}": f"write {Path(filing).stem}.pdf",
        f"coclang eval {filing}": "print every figure",
        f"coclang watch {filing}": "build again whenever you save",
    }
    width = max(map(len, commands))
    # Double quotes mean the same in every shell of Windows, macOS and Linux.
    place = str(folder) if re.fullmatch(r"[\w./\\:-]+", str(folder)) else f'"{folder}"'
    return "\n".join(
        [
            f"Wrote {counted(len(written), 'file')}{':' if listed else f' in {folder}'}",
            *listed,
            "\nNext:",
            *([f"  cd {place}"] if real_path(folder) != real_path(".") else []),
            *(f"  {command:{width}}  # {purpose}" for command, purpose in commands.items()),
        ]
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.example:
        filing = _folder_of("coclang.filings") / f"{arguments.example}.coc"
        sources = _files_read(filing)
    else:
        filing = _folder_of("coclang") / "starters" / (arguments.starter or STARTERS[0]) / _STARTER_FILING
        sources = [filing, *sorted(filing.parent.glob("data/*"))]
    contents = {arguments.folder / path.relative_to(filing.parent): path.read_bytes() for path in sources}
    refuse_existing(list(contents))
    for path, content in contents.items():
        write_whole(path, content)
    print(_next_steps(arguments.folder, filing.name, contents))
    return 0
