"""Report every fault, check and tie, and write nothing."""

import argparse

from coclang.base.diagnostics import CoclangError, strictly
from coclang.base.words import counted
from coclang.cli.common import FAULT, WrongCall, add_filing, compiled, print_json, report

EXAMPLES = """\
  coclang check nc2020.coc
  coclang check nc2020.coc --strict --set profit_provision=4.5%"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument("--json", action="store_true", help="print the diagnostics as JSON")


def run(arguments: argparse.Namespace) -> int:
    from coclang.publishing import Publication

    try:
        compilation = compiled(arguments)
    except CoclangError as fault:
        if isinstance(fault, WrongCall) or not arguments.json:
            raise
        print_json({"ok": False, "diagnostics": [diagnostic.data() for diagnostic in fault.diagnostics]})
        return FAULT
    found = strictly(Publication(compilation).diagnostics, arguments.strict)
    is_sound = not any(diagnostic.is_error for diagnostic in found)
    if arguments.json:
        print_json({"ok": is_sound, "diagnostics": [diagnostic.data() for diagnostic in found]})
    else:
        report(found)
        if is_sound:
            graph = compilation.graph
            checks = [name for name in graph.checks if not graph.nodes[name].is_expected]
            tests = f"{counted(len(checks), 'check')} and {counted(len(graph.ties), 'tie')}"
            print(f"{arguments.file}: no errors" + (f"; {tests} hold" if checks or graph.ties else ""))
    return 0 if is_sound else FAULT
