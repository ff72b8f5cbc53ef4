"""Print the values of lines, schedules and tables."""

import argparse
import io
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.terminal import wants_color
from coclang.base.writing import refuse_to_overwrite, write_whole
from coclang.cli.common import WrongCall, add_filing, as_wrong_call, evaluated, print_json

if TYPE_CHECKING:
    from coclang.evaluate import Compilation

EXAMPLES = """\
  coclang eval nc2020.coc lcm
  coclang eval nc2020.coc lcm.formula --set profit_provision=4.5%
  coclang eval nc2020.coc classes -o classes.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a line, column, cell, schedule or table (default: all)"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON, in base units and full precision")
    form.add_argument("--csv", action="store_true", help="print CSV, in base units and full precision")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write a .csv file for Excel, or a .json file"
    )


def run(arguments: argparse.Namespace) -> int:
    output: Path | None = arguments.output
    form = "json" if arguments.json else "csv" if arguments.csv else "text"
    if output is None:
        _print(evaluated(arguments), arguments.names, form)
        return 0
    ending = output.suffix.lower().removeprefix(".")
    endings = ("csv", "json") if form == "text" else (form,)
    if ending not in endings:
        raise WrongCall(error(f"the name {output} must end in .{' or .'.join(endings)}"))
    compilation = evaluated(arguments)
    with redirect_stdout(io.StringIO(newline="\r\n" if ending == "csv" else "\n")) as printed:
        _print(compilation, arguments.names, ending)
    refuse_to_overwrite(output, compilation.loader.inputs)
    # Without a byte order mark, Excel takes UTF-8 for the local code page.
    write_whole(output, printed.getvalue().encode("utf-8-sig" if ending == "csv" else "utf-8"))
    print(f"Wrote {output}")
    return 0


def _print(compilation: "Compilation", names: list[str], form: str) -> None:
    from coclang.cli import listing
    from coclang.evaluate.subjects import named_values

    with as_wrong_call():
        found = list(named_values(compilation.evaluation, names))
    if form == "json":
        print_json({"values": {path: value.plain() for path, _, value in found}})
    elif form == "csv":
        listing.write_csv(listing.blocks(compilation.graph, found), sys.stdout)
    else:
        print(listing.as_text(listing.blocks(compilation.graph, found), wants_color(sys.stdout)), end="")
