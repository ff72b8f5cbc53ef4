"""Build a filing again whenever it, its data or its templates change.

While there are errors the last good output stays. Ctrl-C ends it.
"""

from __future__ import annotations

import argparse
import gc
import time
from pathlib import Path
from typing import TYPE_CHECKING

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Loader, StampedDisk
from coclang.base.reuse import Reuse
from coclang.base.terminal import printable
from coclang.base.writing import FileHeld
from coclang.cli import build
from coclang.cli.common import existing, loader_for, progress_line, report

if TYPE_CHECKING:
    from coclang.evaluate import Compilation
    from coclang.output.writer import Writer
    from coclang.publishing import BuildOptions

EXAMPLES = """\
  coclang watch nc2020.coc
  coclang watch nc2020.coc --only RB-7 -o draft.pdf"""

_RETRY = 1.0  # seconds between tries at a file that another program holds

add_arguments = build.add_arguments

Figures = dict[str, tuple[object, str]]  # by name, each value and how it prints


def run(arguments: argparse.Namespace) -> int:
    from coclang.publishing.watching import wait_for_change

    path, options = existing(arguments.file), build.options_of(arguments)
    figures: Figures = {}
    root, reuse = loader_for(arguments, path).root, Reuse()
    print(f"Watching {arguments.file}. Ctrl-C ends it.", flush=True)
    try:
        with options.format.open() as writer:
            writer.warm()
            is_held = False
            while True:
                disk = StampedDisk()
                loader = Loader(root, disk, reuse)
                is_held = _build(loader, path, arguments.set, options, writer, figures, is_held)
                gc.collect()  # which the command line puts off, as suits a short run
                if is_held:
                    time.sleep(_RETRY)
                else:
                    wait_for_change(disk)
    except KeyboardInterrupt:
        return 0


def _build(
    loader: Loader,
    path: Path,
    settings: list[str],
    options: BuildOptions,
    writer: Writer,
    figures: Figures,
    was_held: bool,
) -> bool:
    """Build once and say how it went. Return whether another program holds the output."""
    from coclang.publishing import Publication, publish
    from coclang.wording.quotations import load_filing

    compilation, is_held = None, False
    try:
        compilation = load_filing(loader, path, settings)
        options = options.named_for(bool(compilation.secrets))
        with progress_line(build.PROGRESS) as progress:
            published = publish(Publication(compilation), options, writer, progress)
        report(published.warnings)
        outcome = f"Wrote {', '.join(map(str, published.files))}"
    except FileHeld as fault:
        is_held = True
        if not was_held:
            report(fault.diagnostics)
        outcome = "It will be written as soon as it is free"
    except CoclangError as fault:
        report(fault.diagnostics)
        outcome = f"{options.output} is left as it was until that is fixed"
    now = _headline_figures(compilation) if compilation else {}
    for name, (value, shown) in now.items():
        before, was_shown = figures.get(name, (value, shown))
        if before != value:
            change = (
                f"{was_shown} -> {shown}" if was_shown != shown else f"{shown}, moved beyond its last digit"
            )
            print(printable(f"  {name}: {change}"))
    figures.update(now)
    if not (is_held and was_held):
        print(outcome, flush=True)
    return is_held


def _headline_figures(compilation: Compilation) -> Figures:
    """The headline, and each line that the filing ties to a published figure."""
    from coclang.base.formats import format_value
    from coclang.evaluate import headlines
    from coclang.graph.formulas import Ref

    graph, evaluation = compilation.graph, compilation.evaluation
    tied = [
        formula.name for tie in graph.ties if isinstance(formula := graph.nodes[tie.subject].formula, Ref)
    ]
    values = {name: evaluation.get(name) for name in (*headlines(evaluation), *tied)}
    return {
        name: (value.item, format_value(value.item, value.display))
        for name, value in values.items()
        if value and value.rows is None and not value.columns
    }
