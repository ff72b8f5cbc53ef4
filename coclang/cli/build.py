"""Write a filing as PDF, HTML, Word or Excel."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.words import join
from coclang.cli.common import (
    add_filing,
    add_public,
    as_wrong_call,
    existing,
    loader_for,
    progress_line,
    report,
)
from coclang.output.formats import FORMATS

if TYPE_CHECKING:
    from coclang.publishing import BuildOptions

EXAMPLES = """\
  coclang build nc2020.coc                    write nc2020.pdf
  coclang build nc2020.coc -o nc2020.xlsx     a workbook with live formulas
  coclang build nc2020.coc --only RB-7 --draft
  coclang build nc2020.coc --reviewer         write nc2020-reviewer.html, to click through
  coclang build roe.coc --public              write roe-public.pdf, with its secrets withheld
  coclang build nc2020.coc --set profit_provision=4.5% -o alternative.pdf"""

PROGRESS = "Setting pages: {} of {} parts"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=f"a {join(list(FORMATS), 'or')} file (default: FILE's name as .pdf)",
    )
    parser.add_argument(
        "--only",
        action="append",
        metavar="PART",
        help="one exhibit, by its ID, or one witness's testimony; may be repeated",
    )
    parser.add_argument("--split", action="store_true", help="write a file for each part, named OUT-PART")
    add_public(parser)
    parser.add_argument("--draft", action="store_true", help="mark every page as a draft")
    parser.add_argument("--accessible", action="store_true", help="tag the PDF for screen readers (PDF/UA-1)")
    parser.add_argument(
        "--reviewer", action="store_true", help="write HTML in which each figure shows how it was reached"
    )
    parser.add_argument("--no-cache", action="store_true", help="reuse nothing from an earlier build")


def options_of(arguments: argparse.Namespace) -> BuildOptions:
    from coclang.publishing import BuildOptions

    ending = "-reviewer.html" if arguments.reviewer else ".pdf"
    output = arguments.output or Path(arguments.file.stem + ending)
    with as_wrong_call():
        return BuildOptions(
            output,
            arguments.only,
            arguments.split,
            arguments.draft,
            arguments.strict,
            not arguments.no_cache,
            arguments.accessible,
            arguments.public,
            is_named_by_default=not arguments.output,
            reviewer=arguments.reviewer,
        )


def run(arguments: argparse.Namespace) -> int:
    from coclang.publishing import build

    options, path = options_of(arguments), existing(arguments.file)
    with progress_line(PROGRESS) as progress:
        published = build(loader_for(arguments, path), path, arguments.set, options, progress)
    report(published.warnings)
    if sys.stdout.isatty():
        print("\n".join(f"Wrote {file}" for file in published.files))
    return 0
