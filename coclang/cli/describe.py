"""Write what `describe` would say as `q` and `a` source, to paste into testimony and make your own."""

import argparse

from coclang.base.diagnostics import Diagnostic, error, stop_on_errors, warning
from coclang.base.words import counted, join
from coclang.cli.common import WrongCall, add_filing, as_wrong_call, evaluated, report

EXAMPLES = """\
  coclang describe ncci2007.coc dcf
  coclang describe ncci2007.coc > answers.txt
  coclang describe nc2020.coc "prior { target = lcm.formula }\""""

_MOST_NAMED = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filing(parser)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="what follows the word `describe` (default: each `describe` in the filing)",
    )


def run(arguments: argparse.Namespace) -> int:
    from coclang.document.descriptions import Descriptions
    from coclang.document.templates import Templates

    compilation = evaluated(arguments)
    descriptions = Descriptions(compilation, Templates(compilation.loader, compilation.path))
    with as_wrong_call():
        sources = descriptions.sources(arguments.names)
    if not sources:
        raise WrongCall(error(f"{arguments.file} has no `describe`", None, "name what to describe"))
    warnings: list[Diagnostic] = []
    if fixed := list(dict.fromkeys(figure for source in sources for figure in source.fixed)):
        message = f"no line holds these figures, so they will not follow the filing: {join(fixed, most=_MOST_NAMED)}"
        warnings.append(
            warning(message, None, "they are typed in braces; check them whenever an input changes")
        )
    if lost := sum(source.lost for source in sources):
        warnings.append(
            warning(
                f"{counted(lost, 'equation or table', 'equations or tables')} could not be written",
                None,
                "a comment marks each place",
            )
        )
    stop_on_errors(warnings, arguments.strict)
    print("\n".join(source.text for source in sources), end="")
    report(warnings)
    return 0
