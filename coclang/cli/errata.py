"""List every printed figure and word that has changed since a filing was filed, by its page and line.

Either side may be REV:PATH, a file at a git revision. One file alone is compared with HEAD.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import Diagnostic, error, warning
from coclang.base.files import real_path
from coclang.base.words import counted, join
from coclang.cli.common import WrongCall, add_public, add_root, print_json, report
from coclang.cli.sides import sides_of
from coclang.cli.wrapping import Layout
from coclang.output.formats import FORMATS

if TYPE_CHECKING:
    from coclang.errata import Correction, Edition

EXAMPLES = """\
  coclang errata filed:direct.coc direct.coc     since the git tag `filed`
  coclang errata filed.coc corrected.coc -o errata.pdf
  coclang errata direct.coc --redline redline.pdf --pages revised.pdf"""

_DOCUMENTS = [ending for ending, kind in FORMATS.items() if not kind.is_workbook]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    endings = join(_DOCUMENTS, "or")
    parser.add_argument("old", metavar="OLD", help="the filing as filed")
    parser.add_argument("new", metavar="NEW", nargs="?", help="the corrected filing")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=f"write the errata sheet: {endings}")
    parser.add_argument("--redline", type=Path, metavar="OUT", help=f"write the redlined filing: {endings}")
    parser.add_argument("--pages", type=Path, metavar="OUT", help="write the replacement pages alone: .pdf")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_public(parser)
    add_root(parser)


def run(arguments: argparse.Namespace) -> int:
    from coclang.errata import corrections_of, editions_of

    outputs = _outputs(arguments)
    old, new = editions_of(*sides_of(arguments), arguments.public)
    corrections = corrections_of(old, new)
    if outputs:
        _write(arguments, corrections, old, new)
    if arguments.json:
        print_json({"corrections": [one.data() for one in corrections]})
    elif not outputs:
        print("\n".join(_listed(corrections, old, new, Layout.of(sys.stdout))))
    return 0


def _outputs(arguments: argparse.Namespace) -> list[Path]:
    allowed = [(arguments.output, _DOCUMENTS), (arguments.redline, _DOCUMENTS), (arguments.pages, [".pdf"])]
    for path, endings in allowed:
        if path and path.suffix.lower() not in endings:
            raise WrongCall(error(f"{path} does not end in {join(endings, 'or')}"))
    outputs = [path for path, _ in allowed if path]
    if len(set(map(real_path, outputs))) < len(outputs):
        raise WrongCall(
            error("the sheet, the redline and the replacement pages each need a file of their own")
        )
    return outputs


def _write(
    arguments: argparse.Namespace, corrections: Sequence[Correction], old: Edition, new: Edition
) -> None:
    from coclang import errata
    from coclang.publishing import BuildOptions, Published, render

    files: dict[Path, bytes] = {}
    warnings: list[Diagnostic] = []
    documents = {}
    changed = errata.changed_pages(old, new)
    if arguments.output:
        documents[arguments.output] = errata.errata_sheet(corrections, old, new, changed)
    if arguments.redline:
        documents[arguments.redline] = errata.redlined(old, new)
    for path, document in documents.items():
        made = render(new.publication, document, BuildOptions(path, public=arguments.public))
        files.update(made.files)
        warnings += made.warnings
    if arguments.pages and changed:
        files[arguments.pages] = errata.replacement_pages(old, new, changed)
    elif arguments.pages:
        warnings.append(warning(f"no page has changed, so {arguments.pages} is not written"))
    read = {path for side in (old, new) for path in side.publication.compilation.loader.inputs}
    report(Published(files, warnings).write(read).warnings)
    if sys.stdout.isatty():
        print("\n".join(f"Wrote {path}" for path in files), file=sys.stderr)


def _listed(corrections: Sequence[Correction], old: Edition, new: Edition, layout: Layout) -> Iterator[str]:
    for id, run in groupby(corrections, lambda one: one.part):
        yield from layout.wrapped([((old if id in old.pages.extents else new).part_name(id), "bold")])
        for one in run:
            place = f"{one.place}:" if one.place else ""
            yield from layout.wrapped([(place, "cyan"), (one.sentence, "")], ("  ", ""), "    ")
        yield ""
    yield (
        f"{counted(len(corrections), 'correction')}."
        if corrections
        else "No printed figure or word has changed."
    )
