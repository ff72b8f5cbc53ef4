"""List what may have gone stale since the prior filing, the most serious first.

The exit status is 1 while any item is open.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.words import counted
from coclang.cli.common import WrongCall, add_root, compiled_at, existing, print_json
from coclang.cli.wrapping import Layout

if TYPE_CHECKING:
    from coclang.next_year import Review

EXAMPLES = """\
  coclang review nc2021.coc                       against the filing that it uses as `prior`
  coclang review auto.coc --against filed-2025    against the same file at a git revision
  coclang review auto.coc --against old/auto.coc --json"""

_IS_OPEN = 1
_HEADINGS = {
    "selection": "Selections that stayed while their indications moved",
    "words": "Words that stayed while their figures moved",
    "date": "Years and dates that did not advance",
    "source": "Sources that stayed while their data changed",
    "unshown": "New rows that no page shows",
    "unrefreshed": "Data that were not refreshed",
    "move": "Large moves in the data",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the .coc file")
    parser.add_argument(
        "--against", metavar="OLD", help="a file, a git revision or REV:PATH (default: its prior)"
    )
    parser.add_argument("--json", action="store_true", help="print the open items as JSON")
    add_root(parser)


def run(arguments: argparse.Namespace) -> int:
    from coclang.next_year import load_prior, review

    new = compiled_at(arguments, None, str(existing(arguments.file)))
    old = compiled_at(arguments, *_earlier(arguments)) if arguments.against else load_prior(new)
    if old is None and not new.errors:
        hint = 'add `use "last_year.coc" as prior`, or name a file or revision with --against'
        raise WrongCall(error(f"{arguments.file} has no prior filing to be reviewed against", None, hint))
    found = review(old or new, new)
    if arguments.json:
        print_json(found.data())
    else:
        for line in _lines(found, Layout.of(sys.stdout)):
            print(line)
    return _IS_OPEN if found.items else 0


def _earlier(arguments: argparse.Namespace) -> tuple[str | None, str]:
    from coclang.base.revisions import split_revision

    revision, path = split_revision(arguments.against)
    is_file = revision or path.lower().endswith(".coc") or Path(path).is_file()
    return (revision, path) if is_file else (path, str(arguments.file))


def _lines(found: Review, layout: Layout) -> Iterator[str]:
    for kind, items in groupby(found.items, lambda item: item.kind):
        yield from layout.wrapped([(_HEADINGS[kind], "bold")])
        for item in items:
            place = f"{item.span.source.name}:{item.span.line}:"
            pieces = [(place, "cyan"), (item.message, ""), (f"[{item.tag}]", "dim")]
            yield from layout.wrapped(pieces, ("  ", ""), "      ")
        yield ""
    confirmed = f"; {len(found.confirmed):,} confirmed" if found.confirmed else ""
    if not found.items:
        yield f"Nothing to review{confirmed}."
        return
    yield f"{counted(len(found.items), 'item')} to review{confirmed}. Fix each, or confirm it by its tag, as in:"
    yield f"  {found.items[0].confirmation}"
