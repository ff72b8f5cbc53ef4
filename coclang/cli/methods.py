"""List the library's methods and the functions, or say all about one."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from textwrap import fill, indent
from typing import TYPE_CHECKING

from coclang.base.diagnostics import error
from coclang.base.terminal import paint, wants_color
from coclang.base.words import did_you_mean, join
from coclang.cli.common import WrongCall, print_json

if TYPE_CHECKING:
    from coclang.graph.method_text import LibraryFile, MethodText, ParameterText
    from coclang.kernel import Function

EXAMPLES = """\
  coclang methods
  coclang methods dcf_two_stage
  coclang methods mean --json"""

_WIDEST = 100
_MOST_OFFERED = 8

_OPENING = """\
# The method library

<!-- Written by `coclang methods --markdown` from coclang/library. Make changes there. -->

Any filing can call these methods. They are written in coclang, so each formula below is the one that runs, and
`explain`, `diff` and the workbook follow a figure through it. The tests run every example.
`coclang methods NAME` prints the same text.

- Give arguments in order or by name: `capm(3%, 1.2, premium = 5%)`.
- A parameter that takes a *rate* or a *number* takes one value. Given a column, the method is applied to each
  row, and a missing value gives a missing result. Any other takes its argument *whole*, be it a column or a table.
- Some methods give a schedule. Name the result, and reach its lines with a dot: `past.arithmetic`.
- An argument outside the limits shown is an error that names it, and the row.
- A method of your own hides a library method of the same name.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a method or a function")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument(
        "--markdown", action="store_true", help="print Markdown; with no NAME, the whole reference"
    )


def run(arguments: argparse.Namespace) -> int:
    from coclang.graph.method_text import library_subjects, library_text
    from coclang.kernel import FUNCTIONS

    functions = {name: function for name, function in sorted(FUNCTIONS.items()) if function.summary}
    if arguments.name is None:
        _print_all(library_subjects(), list(functions.values()), arguments)
    elif function := functions.get(arguments.name):
        _print_function(function, arguments)
    elif method := library_text(arguments.name):
        _print_method(method, arguments)
    else:
        methods = [method for subject in library_subjects() for method in subject.methods]
        labels = {method.name: method.label for method in methods} | dict.fromkeys(functions, "")
        raise WrongCall(error(f"there is no method `{arguments.name}`", None, _hint(arguments.name, labels)))
    return 0


def _hint(sought: str, labels: dict[str, str]) -> str:
    """Suggest the methods with the word in their name or label, since `dcf` and `beta` are each several."""
    word = sought.casefold()
    related = [f"`{name}`" for name, label in labels.items() if word in f"{name} {label}".casefold()]
    if related:
        return f"see {join(related, 'or', _MOST_OFFERED)}"
    return did_you_mean(sought, labels) or "`coclang methods` lists them"


def _print_all(
    subjects: Sequence[LibraryFile], functions: Sequence[Function], form: argparse.Namespace
) -> None:
    if form.json:
        methods = [_method_data(method) for subject in subjects for method in subject.methods]
        print_json({"methods": methods, "functions": [_function_data(each) for each in functions]})
    elif form.markdown:
        print(*_reference(subjects, functions), sep="\n\n")
    else:
        groups = {each.title: {method.name: method.label for method in each.methods} for each in subjects}
        width = max(len(name) for labels in groups.values() for name in labels)
        groups["Functions"] = {function.name: function.summary for function in functions}
        for title, labels in groups.items():
            print(_bold(title), *_two_columns(labels, width), "", sep="\n")
        print("`coclang methods NAME` says more.")


def _print_function(function: Function, form: argparse.Namespace) -> None:
    if form.json:
        print_json(_function_data(function))
    elif form.markdown:
        print(_function_table([function]))
    else:
        print(_bold(function.signature), _wrapped(function.summary), sep="\n\n")


def _print_method(method: MethodText, form: argparse.Namespace) -> None:
    if form.json:
        print_json(_method_data(method))
    else:
        print(*(_method_markdown(method) if form.markdown else _method_plain(method)), sep="\n\n")


def _method_data(method: MethodText) -> dict[str, object]:
    return {**asdict(method), "signature": method.signature}


def _function_data(function: Function) -> dict[str, object]:
    return {"name": function.name, "summary": function.summary, "signature": function.signature}


def _paragraphs(method: MethodText) -> list[str]:
    reference = [f"Reference: {method.reference}"] if method.reference else []
    return [" ".join([method.summary, *method.use[:1]]), *method.use[1:], *reference]


def _takes(parameter: ParameterText) -> str:
    return ", ".join(filter(None, [parameter.kind, " and ".join(parameter.bounds)]))


def _formula_heading(method: MethodText) -> str:
    return "It gives a schedule:" if method.gives_schedule else "Formula:"


# For the terminal


def _method_plain(method: MethodText) -> Iterator[str]:
    yield f"{_bold(method.label)}\n{_wrapped(method.signature, later='    ')}"
    yield from map(_wrapped, _paragraphs(method))
    meanings = {
        parameter.name: parameter.label + (f" ({takes})" if (takes := _takes(parameter)) else "")
        for parameter in method.parameters
    }
    yield "\n".join([_bold("Parameters:"), *_two_columns(meanings, max(map(len, meanings), default=0))])
    yield f"{_bold(_formula_heading(method))}\n{indent(method.formula, '  ')}"
    yield f"{_bold('Example:')}\n{indent(method.example, '  ')}"


def _two_columns(texts: dict[str, str], width: int) -> list[str]:
    return [_wrapped(text, f"  {name:<{width}}  ", " " * (width + 4)) for name, text in texts.items()]


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    return fill(text, width, initial_indent=first, subsequent_indent=later, break_long_words=False)


def _bold(text: str) -> str:
    return paint(text, "bold", wants_color(sys.stdout))


# As Markdown


def _reference(subjects: Sequence[LibraryFile], functions: Sequence[Function]) -> Iterator[str]:
    yield _OPENING.rstrip()
    contents = [
        (subject.title, ", ".join(f"[`{method.name}`](#{method.name})" for method in subject.methods))
        for subject in subjects
    ]
    yield _table(
        ("Subject", "Methods"), [*contents, ("Functions", "[`mean`, `lookup` and the rest](#functions)")]
    )
    for subject in subjects:
        yield f"## {subject.title}"
        yield subject.scope[:1].upper() + subject.scope[1:]
        for method in subject.methods:
            yield from _method_markdown(method)
    yield "## Functions"
    yield "These are built in. An argument in square brackets may be left out."
    yield _function_table(functions)


def _method_markdown(method: MethodText) -> Iterator[str]:
    yield f"### {method.name}"
    yield f"**{method.label}.** `{method.signature}`"
    yield from _paragraphs(method)
    rows = [(f"`{each.name}`", each.label, _takes(each) or "whole") for each in method.parameters]
    yield _table(("Parameter", "Meaning", "Takes"), rows)
    # A formula is no filing by itself, so only the example is marked as one.
    yield f"{_formula_heading(method)}\n\n```text\n{method.formula}\n```"
    yield f"Example:\n\n```coc\n{method.example}\n```"


def _function_table(functions: Iterable[Function]) -> str:
    return _table(("Function", "Gives"), [(f"`{each.signature}`", each.summary) for each in functions])


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
