"""Print the values of lines, schedules and tables."""

import argparse
import sys

from coclang.base.terminal import wants_colour
from coclang.cli.common import add_filing, as_wrong_call, evaluated, print_json

EXAMPLES = """\
  coclang eval nc2020.coc lcm
  coclang eval nc2020.coc lcm.formula --set profit_provision=4.5%
  coclang eval nc2020.coc classes --csv > classes.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a line, column, cell, schedule or table (default: all)"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON, in base units and full precision")
    form.add_argument(
        "--csv", action="store_true", help="print CSV for Excel, in base units and full precision"
    )


def run(arguments: argparse.Namespace) -> int:
    from coclang.cli import listing
    from coclang.evaluate.subjects import named_values

    compilation = evaluated(arguments)
    with as_wrong_call():
        found = list(named_values(compilation.evaluation, arguments.names))
    if arguments.json:
        print_json({"values": {path: value.plain() for path, _, value in found}})
    elif arguments.csv:
        listing.write_csv(listing.blocks(compilation.graph, found), sys.stdout)
    else:
        print(listing.as_text(listing.blocks(compilation.graph, found), wants_colour(sys.stdout)), end="")
    return 0
