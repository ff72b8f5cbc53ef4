"""Choosing a command, and ending cleanly whatever becomes of it."""

from __future__ import annotations

import argparse
import gc
import os
import signal
import sys
from _thread import interrupt_main
from collections.abc import Sequence
from importlib import import_module
from threading import Timer
from typing import NoReturn

from coclang.base.diagnostics import CoclangError, error
from coclang.base.stack import on_large_stack
from coclang.base.version import VERSION
from coclang.base.words import did_you_mean
from coclang.cli.common import FAULT, WRONG_CALL, WrongCall, report
from coclang.cli.completion import complete
from coclang.cli.streams import standard_streams

# Each is a module here, with a docstring for its help, `EXAMPLES`, `add_arguments(parser)` and `run(arguments)`.
COMMANDS = (
    "init",
    "import",
    "build",
    "watch",
    "preview",
    "check",
    "eval",
    "explain",
    "diff",
    "errata",
    "edits",
    "roll",
    "review",
    "withheld",
    "describe",
    "inspect",
    "methods",
    "fmt",
    "lsp",
    "completion",
)

_EXAMPLES = """\
examples:
  coclang init auto2026               start a filing that builds at once
  coclang build nc2020.coc            write nc2020.pdf
  coclang eval nc2020.coc lcm         print a schedule's figures
  coclang diff nc2019.coc nc2020.coc  say what changed, and what each change was worth

`coclang COMMAND --help` says more. The exit status is 0 for success, 1 for a
fault in the filing or its data, and 2 for a wrong call."""

_INTERRUPTED = 130
_AGAIN = 0.05  # seconds


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="coclang",
        description="Exhibits, testimony and workpapers for a rate filing, from one file that states its method.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"coclang {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"coclang.cli.{name}")
        summary = (module.__doc__ or "").strip()
        command = commands.add_parser(
            name,
            help=summary.splitlines()[0],
            description=summary,
            epilog=f"examples:\n{module.EXAMPLES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run, parser=command)
    return parser


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = make_parser()
    if "_ARGCOMPLETE" in os.environ:
        complete(parser)
    if not words:
        parser.print_help(sys.stderr)
        raise SystemExit(WRONG_CALL)
    if words[0] not in COMMANDS and not words[0].startswith("-"):
        hint = (
            f"try `coclang build {words[0]}`"
            if words[0].endswith(".coc")
            else did_you_mean(words[0], COMMANDS)
        )
        parser.error("; ".join(filter(None, [f"there is no command `{words[0]}`", hint])))
    arguments, rest = parser.parse_known_args(words)
    # Parsed by the command alone, names may also follow the options: `eval x.coc --json lcm`.
    return arguments.parser.parse_intermixed_args(words[1:]) if rest else arguments


def _run(arguments: argparse.Namespace) -> int:
    try:
        return int(arguments.run(arguments))
    except WrongCall as wrong:
        report(wrong.diagnostics)
        return WRONG_CALL
    except CoclangError as fault:
        report(fault.diagnostics)
    except MemoryError:
        report([error("there is not enough memory for this filing")])
    except OSError as problem:
        report([error(": ".join(map(str, filter(None, [problem.filename, problem.strerror or problem]))))])
    except Exception as problem:
        if os.environ.get("COCLANG_DEBUG"):
            raise
        hint = "please report it, with what is printed when the environment variable COCLANG_DEBUG is 1"
        report([error(f"coclang itself has a fault: {problem!r}", None, hint)])
    return FAULT


def main(words: Sequence[str] | None = None) -> int:
    try:
        with standard_streams():
            return _run(_parse(sys.argv[1:] if words is None else words))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as problem:
        report([error(f"cannot write the output: {problem.strerror}")])
        return FAULT


def _interrupt_again(ignored: sys.UnraisableHookArgs) -> None:
    """Repeat a Ctrl-C that fell inside a finalizer, where Python drops it."""
    if ignored.exc_type is KeyboardInterrupt:
        Timer(_AGAIN, interrupt_main).start()
    else:
        sys.__unraisablehook__(ignored)


def program() -> NoReturn:
    """Run `main` as a process of its own, and exit with its status."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to end as cleanly as after Ctrl-C
    sys.unraisablehook = _interrupt_again
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle, they would spin on the typesetters' cores
    # A graph is many small objects that all live to the end, so that looking for garbage among them is time lost.
    gc.set_threshold(1_000_000, 20, 100)
    status = on_large_stack(main)
    gc.freeze()
    sys.exit(status)
