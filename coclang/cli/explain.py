"""Show where a figure came from, down to sources, selections and cells of data files."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.words import join
from coclang.cli.common import WrongCall, add_filing, as_wrong_call, evaluated, print_json

if TYPE_CHECKING:
    from coclang.evaluate import Compilation

EXAMPLES = """\
  coclang explain nc2020.coc lcm.formula --depth 2
  coclang explain nc2020.coc 'classes.rate[5645]'
  coclang explain nc2020.coc "Exhibit I-A, line 8"
  coclang explain nc2020.coc lae_provision --dependents
  coclang explain nc2020.coc rate_level_change --judgments"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "name",
        nargs="?",
        metavar="NAME",
        help="a line, column, cell, schedule or table, or a page and line (default: the headline)",
    )
    question = parser.add_mutually_exclusive_group()
    question.add_argument("--dependents", action="store_true", help="show what depends on NAME instead")
    question.add_argument(
        "--judgments", action="store_true", help="rank the judgments by how far each moves NAME"
    )
    parser.add_argument("--depth", type=_depth, metavar="N", help="show only so many levels below NAME")
    parser.add_argument("--pages", action="store_true", help="lay out the PDF, to give each step's pages")
    parser.add_argument("--json", action="store_true", help="print JSON, in base units and full precision")


def _depth(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("it takes a whole number, as in `--depth 2`")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    from coclang import explain
    from coclang.cli.explain_places import Printing
    from coclang.cli.explain_report import ranking_text, tree_text
    from coclang.cli.wrapping import Layout
    from coclang.publishing import Publication
    from coclang.publishing.printed_places import Citation

    compilation, layout = evaluated(arguments), Layout.of(sys.stdout)
    evaluation, name = compilation.evaluation, arguments.name or _headline(arguments, compilation)
    citation = Citation.parsed(name)
    printing = Printing(Publication(compilation), arguments.pages, citation)
    with as_wrong_call():
        if arguments.judgments or arguments.dependents:
            name = printing.name_at(citation, name) if citation else name
        if arguments.judgments:
            ranking = explain.judgments(evaluation, name)
            print_json(ranking.data()) if arguments.json else print(ranking_text(ranking, layout), end="")
            return 0
        if arguments.dependents:
            found = explain.dependents(evaluation, name, arguments.depth)
        elif citation:
            found = printing.derivation(citation, name, arguments.depth)
        else:
            found = explain.derivation(evaluation, name, arguments.depth)
    found = printing.with_places(found)
    print_json(found.data()) if arguments.json else print(tree_text(found, layout), end="")
    return 0


def _headline(arguments: argparse.Namespace, compilation: Compilation) -> str:
    from coclang.evaluate import headlines

    names = headlines(compilation.evaluation)
    if len(names) != 1:
        hint = (
            f"name one, such as {join([f'`{name}`' for name in names], 'or', 5)}" if names else "name a line"
        )
        raise WrongCall(error(f"{arguments.file} has no one headline to explain", None, hint))
    return names[0]
