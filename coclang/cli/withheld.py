"""List what the public version withholds and releases, with the reasons and pages.

It warns where released figures give a secret away.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error, stop_on_errors
from coclang.base.words import in_runs, join
from coclang.cli.common import WrongCall, add_filing, as_wrong_call, existing, loader_for, print_json, report
from coclang.cli.wrapping import Layout

if TYPE_CHECKING:
    from coclang.redaction.log import Log

EXAMPLES = """\
  coclang withheld roe.coc
  coclang withheld roe.coc -o log.pdf     the log to file with a motion for protection"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write the log: .pdf, .html or .docx"
    )


def run(arguments: argparse.Namespace) -> int:
    from coclang.publishing import BuildOptions, Publication, publish_document
    from coclang.wording.quotations import load_filing

    with as_wrong_call():
        options = BuildOptions(arguments.output, public=True) if arguments.output else None
    if options and options.format.is_workbook:
        raise WrongCall(error("the log is not a workbook", None, "write it as .pdf, .html or .docx"))
    path = existing(arguments.file)
    publication = Publication(load_filing(loader_for(arguments, path), path, arguments.set), is_public=True)
    log, warnings = publication.log()
    stop_on_errors(warnings, arguments.strict)
    report(warnings)
    if options:
        report(
            publish_document(log.document(publication.document), publication.compilation, options).warnings
        )
    if arguments.json:
        print_json({**log.data(), "warnings": [found.data() for found in warnings]})
    elif not options:
        print("\n".join(_lines(log, Layout.of(sys.stdout))) or "Nothing is confidential.")
    return 0


def _lines(log: Log, layout: Layout) -> Iterator[str]:
    for heading, entries in (("Withheld", log.withheld), ("Released", log.released)):
        if entries:
            yield from layout.wrapped([(heading, "bold")])
        for entry in entries:
            pages = f"{'Pages' if len(entry.pages) > 1 else 'Page'} {join(in_runs(entry.pages))}."
            name = [(f"({entry.name})", "cyan")] if entry.name else []
            yield from layout.wrapped(
                [(entry.what, ""), *name, (f"{entry.file}:{entry.line}", "dim")], ("  ", ""), "    "
            )
            said = f"{entry.reason.rstrip('.')}. {pages if entry.pages else 'It is not printed.'}"
            yield from layout.wrapped([(said, "")], ("    ", ""), "    ")
