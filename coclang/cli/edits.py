"""Bring the edits in a Word file back to the filing that it was built from, as a patch.

The edits may be tracked or not. A retyped figure is reported, and is never applied.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.files import Loader
from coclang.base.terminal import paint, printable
from coclang.base.words import counted
from coclang.cli.common import add_root, existing, loader_for
from coclang.cli.wrapping import Layout

if TYPE_CHECKING:
    from coclang.edits import Edits, Remark

EXAMPLES = """\
  coclang edits direct.coc direct-counsel.docx          show the patch and the comments
  coclang edits direct.coc direct-counsel.docx --apply  make the patch"""

_TONES = {"+": "green", "-": "red", "@": "cyan"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the .coc file")
    parser.add_argument("edited", type=Path, metavar="EDITED", help="a .docx that was built from it")
    parser.add_argument("--apply", action="store_true", help="change the .coc files")
    add_root(parser)


def run(arguments: argparse.Namespace) -> int:
    from coclang.edits import read_edits
    from coclang.publishing import Publication
    from coclang.wording.quotations import load_filing

    path, edited = existing(arguments.file), existing(arguments.edited)
    publication = Publication(load_filing(loader_for(arguments, path), path))
    edits = read_edits(publication, Loader(edited.parent).read(edited), str(arguments.edited))
    if arguments.apply:
        edits.apply()
    print("\n".join(_report(edits, Layout.of(sys.stdout), arguments.apply)))
    return 0


def _report(edits: Edits, layout: Layout, is_applied: bool) -> Iterator[str]:
    for line in edits.patch.splitlines():
        tone = _TONES.get(line[:1])
        yield paint(printable(line), tone, layout.color) if tone else printable(line)
    yield from [""] if edits.files else ()
    yield from _section("Not applied", edits.left, layout, "source")
    yield from _section("To check", edits.cautions, layout)
    yield from _section("Comments", edits.comments, layout, "on")
    changed = counted(edits.count, "paragraph")
    if edits.count:
        summary = f"Changed {changed}." if is_applied else f"`--apply` would change {changed}."
    else:
        summary = "There is nothing to apply." if edits.left else "There are no edits."
    yield summary + (f" {counted(len(edits.left), 'edit')} must be made by hand." if edits.left else "")


def _section(title: str, remarks: Sequence[Remark], layout: Layout, old: str = "") -> Iterator[str]:
    if not remarks:
        return
    yield from layout.wrapped([(title, "bold")])
    for remark in remarks:
        place = f"{remark.span.source.name}:{remark.span.line}:" if remark.span else ""
        yield from layout.wrapped([(place, "cyan"), (remark.message, "")], ("  ", ""), "    ")
        if remark.old:
            yield from layout.wrapped([(remark.old, "")], (f"    {old}: ", "dim"))
        if remark.new or (remark.old and old == "source"):
            yield from layout.wrapped([(remark.new or "(deleted)", "")], ("    edited: ", "dim"))
    yield ""
