"""Say what changed between two filings, and what each change was worth.

Either side may be REV:PATH, a file at a git revision. One file alone is compared with HEAD.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.words import join
from coclang.cli.common import (
    WrongCall,
    add_public,
    add_root,
    as_wrong_call,
    print_json,
    progress_line,
    report,
)
from coclang.cli.sides import sides_of
from coclang.output.formats import FORMATS

if TYPE_CHECKING:
    from coclang.document.model import Document
    from coclang.evaluate import Compilation

EXAMPLES = """\
  coclang diff nc2019.coc nc2020.coc --target lcm.formula
  coclang diff nc2020.coc                     what has changed since the last commit
  coclang diff filed-2019:auto.coc auto.coc -o changes.pdf"""

_DIFFERS = 1
_EXHIBIT_FORMATS = [ending for ending, kind in FORMATS.items() if not kind.is_workbook]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="the earlier filing")
    parser.add_argument("new", metavar="NEW", nargs="?", help="the later filing")
    parser.add_argument(
        "--target", metavar="NAME", help="the line or cell to attribute (default: the headline)"
    )
    parser.add_argument("--method-only", action="store_true", help="leave out changes of data and text")
    parser.add_argument(
        "--all",
        action="store_true",
        help="cut nothing short: print each part of a cause, and each changed formula",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in base units and full precision")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help=f"write an exhibit: {join(_EXHIBIT_FORMATS, 'or')}"
    )
    parser.add_argument(
        "--exit-code", action="store_true", help="exit with 1 if there are changes, as git does"
    )
    add_public(parser)
    add_root(parser)


def run(arguments: argparse.Namespace) -> int:
    from coclang.cli.diff_report import as_text
    from coclang.cli.wrapping import Layout
    from coclang.diff import compare
    from coclang.evaluate.public_figures import public_pair

    if arguments.output and arguments.output.suffix.lower() not in _EXHIBIT_FORMATS:
        raise WrongCall(error(f"{arguments.output} does not end in {join(_EXHIBIT_FORMATS, 'or')}"))
    sides = sides_of(arguments)
    old, new = public_pair(*sides) if arguments.public else sides
    with as_wrong_call(), progress_line("Trying the changes together: {} of {}") as progress:
        comparison = compare(old.evaluation, new.evaluation, arguments.target, progress)
    if arguments.method_only:
        comparison = comparison.method_only()
    if arguments.output:
        from coclang.document.changes import comparison_document

        _write(arguments, comparison_document(comparison, old, new, arguments.all), *sides)
    if arguments.json:
        print_json(comparison.data())
    elif not arguments.output:
        print(as_text(comparison, Layout.of(sys.stdout), arguments.all), end="")
    return _DIFFERS if arguments.exit_code and comparison.changes else 0


def _write(arguments: argparse.Namespace, document: Document, old: Compilation, new: Compilation) -> None:
    from coclang.publishing import BuildOptions, publish_document

    options = BuildOptions(arguments.output, public=arguments.public)
    report(publish_document(document, new, options, old).warnings)
    if sys.stdout.isatty():
        print(f"Wrote {arguments.output}", file=sys.stderr)
