"""Show where a figure came from, down to sources, selections and cells of data files."""

import argparse
import sys

from coclang.base.diagnostics import error
from coclang.base.words import join
from coclang.cli.common import WrongCall, add_filing, as_wrong_call, evaluated, print_json

EXAMPLES = """\
  coclang explain nc2020.coc lcm.formula --depth 2
  coclang explain nc2020.coc 'classes.rate[5645]'
  coclang explain nc2020.coc lae_provision --dependents
  coclang explain nc2020.coc rate_level_change --judgments"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "name",
        nargs="?",
        metavar="NAME",
        help="a line, column, cell, schedule or table (default: the headline)",
    )
    question = parser.add_mutually_exclusive_group()
    question.add_argument("--dependents", action="store_true", help="show what depends on NAME instead")
    question.add_argument(
        "--judgments", action="store_true", help="rank the judgments by how far each moves NAME"
    )
    parser.add_argument("--depth", type=_depth, metavar="N", help="show only so many levels below NAME")
    parser.add_argument("--json", action="store_true", help="print JSON, in base units and full precision")


def _depth(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("it takes a whole number, as in `--depth 2`")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    from coclang import explain
    from coclang.cli.explain_report import ranking_text, tree_text
    from coclang.cli.wrapping import Layout
    from coclang.evaluate import headlines

    evaluation, layout = evaluated(arguments).evaluation, Layout.of(sys.stdout)
    names = [arguments.name] if arguments.name else headlines(evaluation)
    if len(names) != 1:
        hint = (
            f"name one, such as {join([f'`{name}`' for name in names], 'or', 5)}" if names else "name a line"
        )
        raise WrongCall(error(f"{arguments.file} has no one headline to explain", None, hint))
    with as_wrong_call():
        follow = explain.dependents if arguments.dependents else explain.derivation
        found = (
            explain.judgments(evaluation, names[0])
            if arguments.judgments
            else follow(evaluation, names[0], arguments.depth)
        )
    if arguments.json:
        print_json(found.data())
    elif isinstance(found, explain.ExplainStep):
        print(tree_text(found, layout), end="")
    else:
        print(ranking_text(found, layout), end="")
    return 0
