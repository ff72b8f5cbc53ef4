"""The two filings that a command compares, either of which may be at a git revision."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error, stop_on_errors
from coclang.cli.common import WrongCall, compiled_at, existing, report

if TYPE_CHECKING:
    from coclang.evaluate import Compilation


def sides_of(arguments: argparse.Namespace) -> tuple[Compilation, Compilation]:
    """Compile OLD and NEW, and stop on errors. One file alone is compared with HEAD."""
    from coclang.base.revisions import split_revision

    old = split_revision(arguments.old)
    if arguments.new:
        sides = old, split_revision(arguments.new)
    elif not old[1].lower().endswith(".coc") and not Path(old[1]).exists():
        example = f"{arguments.parser.prog} auto.coc"
        hint = f"name the filing, as in `{example}`; one at a revision is written `HEAD:auto.coc`"
        raise WrongCall(error(f"there is no file {old[1]}", None, hint))
    else:
        sides = (old[0] or "HEAD", old[1]), (None, str(existing(Path(old[1]))))
    before, after = (compiled_at(arguments, *side) for side in sides)
    found = list(
        dict.fromkeys(one for side in (before, after) for one in side.diagnostics(tests_are_errors=False))
    )
    stop_on_errors(found)
    report(found)
    return before, after
