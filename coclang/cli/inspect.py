"""Show how a data file is read, and a `table` statement to paste."""

import argparse
import sys
from pathlib import Path

from coclang.base.files import Loader
from coclang.base.terminal import wants_color
from coclang.cli.common import FAULT, existing, print_json

EXAMPLES = """\
  coclang inspect data/insurers.csv
  coclang inspect rates.xlsx --sheet 2020 --range B4:F600"""

_SETTINGS = {
    "sheet": "the sheet of a workbook",
    "range": "the cells that hold the table, as A5:E94",
    "encoding": "the encoding of a text file, as windows-1252",
    "delimiter": "what separates the cells",
    "decimal": "the decimal mark",
    "dates": "the order of day, month and year",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="DATAFILE", help="a .csv, .tsv, .xlsx, .xls or .ods file")
    for name, meaning in _SETTINGS.items():
        parser.add_argument(f"--{name}", help=meaning)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    from coclang.data.inspection import inspect, inspect_data, inspect_text
    from coclang.data.model import ReadRequest

    path = existing(arguments.file)
    settings = {name: getattr(arguments, name) for name in _SETTINGS}
    request, reading = inspect(Loader(path.parent), path, ReadRequest(path.stem, **settings))
    if arguments.json:
        print_json(inspect_data(request, reading))
    else:
        print(inspect_text(request, reading, wants_color(sys.stdout)), end="")
    return FAULT if any(diagnostic.is_error for diagnostic in reading.data.diagnostics) else 0
