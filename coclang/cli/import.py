"""Turn an Excel workbook into a filing, prove that the two agree, and audit the workbook."""

import argparse
from pathlib import Path

from coclang.base.files import Loader
from coclang.base.words import counted
from coclang.base.writing import write_whole
from coclang.cli.common import WrongCall, existing, print_json, refuse_existing

EXAMPLES = """\
  coclang import company.xlsx -o company
  coclang import company.xlsx -o roe --only "Summary!D7"     only what that result depends on"""

_MOST_LISTED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="BOOK", help="an .xlsx or .xlsm workbook; nothing in it is run"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="where to write (default: BOOK's name); nothing is overwritten",
    )
    parser.add_argument(
        "--only", metavar="CELL", help="keep only what one result depends on, as Sheet!D7 or by its name"
    )
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with the name that each cell now has"
    )


def run(arguments: argparse.Namespace) -> int:
    from coclang.importing.importer import NoSuchResult, import_workbook
    from coclang.importing.report import REPORT, report_data, report_text
    from coclang.importing.source import FILING

    path = existing(arguments.file)
    folder: Path = arguments.output or Path(path.stem)
    refuse_existing([folder / FILING])  # before the work, which may take a while
    try:
        imported = import_workbook(Loader(path.parent).read(path), path.name, arguments.only)
    except NoSuchResult as wrong:
        raise WrongCall(*wrong.diagnostics) from None
    files = {folder / name: text for name, text in {**imported.files, REPORT: report_text(imported)}.items()}
    refuse_existing(list(files))
    for target, text in files.items():
        write_whole(target, text.encode())
    if arguments.json:
        print_json(report_data(imported, str(folder / FILING)))
    else:
        print(report_text(imported, _MOST_LISTED))
        print(
            f"Wrote {folder / FILING} and {counted(len(files) - 1, 'more file')}. The full report is {folder / REPORT}."
        )
    return 0
