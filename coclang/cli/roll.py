"""Begin next year's filing as a copy of this year's, and list what to refresh.

It changes nothing of OLD, and overwrites nothing.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.files import real_path, shown_path
from coclang.base.words import counted
from coclang.cli.common import FAULT, WrongCall, add_root, existing, loader_for, report
from coclang.cli.wrapping import Layout

if TYPE_CHECKING:
    from coclang.next_year import Rolled

EXAMPLES = """\
  coclang roll nc2020.coc nc2021.coc --effective 2021-04-01
  coclang roll 2025/auto.coc 2026/auto.coc --effective 2026-07-01"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD", help="this year's filing")
    parser.add_argument("new", type=Path, metavar="NEW", help="the .coc file to make")
    parser.add_argument(
        "--effective", required=True, type=_date, metavar="DATE", help="the new effective date, as 2021-04-01"
    )
    add_root(parser)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a date written as year-month-day") from None


def run(arguments: argparse.Namespace) -> int:
    from coclang.next_year import roll
    from coclang.wording.quotations import load_filing

    old, new = existing(arguments.old), real_path(arguments.new)
    if new.suffix.lower() != ".coc":
        raise WrongCall(error(f"{arguments.new} does not end in .coc"))
    root = loader_for(arguments, new).root
    if not new.is_relative_to(root):
        raise WrongCall(error(f"{arguments.new} is outside {arguments.root}, the folder that it may read"))
    rolled = roll(load_filing(loader_for(arguments, old), old), new, arguments.effective, root)
    rolled.write()
    for line in _account(rolled, shown_path(new), Layout.of(sys.stdout)):
        print(line)
    if errors := [found for found in rolled.diagnostics if found.is_error]:
        print(f"\n{shown_path(new)} is written, but will not build until this is fixed:\n", file=sys.stderr)
        report(errors)
    return FAULT if errors else 0


def _account(rolled: Rolled, new: str, layout: Layout) -> Iterator[str]:
    others = f" and {counted(len(rolled.files) - 1, 'other file')}" if len(rolled.files) > 1 else ""
    ties = f" Set aside {counted(rolled.ties, 'tie')}, as comments." if rolled.ties else ""
    yield from layout.wrapped([(f"Wrote {new}{others}. Its prior is {shown_path(rolled.prior)}.{ties}", "")])
    inputs = [one for one in rolled.to_refresh if not one.is_selection]
    for title, listed in (
        ("Data to refresh", [one for one in inputs if not one.figure]),
        ("Inputs to refresh", [one for one in inputs if one.figure]),
        ("Selections to make again", [one for one in rolled.to_refresh if one.is_selection]),
    ):
        if listed:
            yield ""
            yield from layout.wrapped([(title, "bold")])
        for one in listed:
            what = f"{one.label}: {one.figure}" if one.figure else one.label
            source = f"({one.source or 'no source is given'})"
            yield from layout.wrapped(
                [(f"{one.place}:", "cyan"), (what, ""), (source, "dim")], ("  ", ""), "      "
            )
    yield ""
    yield f"When the new data are in, run `coclang review {new}`."
