"""Seeded slips of the hand in every example. None may end as anything but a diagnostic."""

import random
import re

import pytest
from support import PROJECT, compile_text

from coclang.base.diagnostics import CoclangError
from coclang.base.source import Source
from coclang.publishing.publication import Publication
from coclang.syntax import parse

FILES = sorted(path for folder in ("filings", "coclang") for path in (PROJECT / folder).rglob("*.coc"))
MANUAL = [
    block
    for page in sorted((PROJECT / "docs").glob("*.md"))
    if page.name != "library.md"
    for block in re.findall(r"```coc\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
]
PIECE = re.compile(r'"[^"\n]*"|\w+|\s+|.')
STRAYS = [
    *"=(){}[]|,;.:%$#\"“”'\n-",
    *(" filing ", " table ", " override ", " remove ", " use ", " expect ", " exhibit ", " from ", " with "),
    *('"""', " 0 ", ' "" ', " x "),
]


def mutated(text, chance):
    pieces = PIECE.findall(text)
    for _ in range(chance.choice([1, 1, 2])):
        at = chance.choice([at for at, piece in enumerate(pieces) if piece.strip(" ")])
        piece = pieces[at]
        pieces[at] = chance.choice(
            [
                "",
                f"{piece} {piece}",
                piece + chance.choice(STRAYS),
                chance.choice(STRAYS),
                chance.choice(pieces),
                f"“{piece[1:-1]}”" if piece.startswith('"') else f'"{piece}"',
            ]
        )
    return "".join(pieces)


def diagnostics_of(text):
    try:
        return Publication(compile_text(text)).diagnostics
    except CoclangError as fault:
        return fault.diagnostics


def assert_placed(diagnostics):
    assert all(found.span and str(found) for found in diagnostics)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_parser_places_every_slip(path):
    chance, lines = random.Random(path.name), path.read_text(encoding="utf-8").splitlines(keepends=True)
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    for _ in range(3):
        start = chance.randrange(len(lines))
        assert_placed(
            parse(Source("main.coc", mutated("".join(lines[start : start + 25]), chance))).diagnostics
        )


@pytest.mark.parametrize("number", range(len(MANUAL)))
def test_later_stages_survive_a_slip(number):
    chance = random.Random(number)
    for _ in range(3):
        assert_placed(diagnostics_of(mutated(MANUAL[number], chance)))


@pytest.mark.parametrize(
    "heading",
    [
        "filing “Study”",
        "filing Study",
        "filing",
        'filing "A" "B"',
        "exhibit “A”",
        "testimony",
        "schedule",
        "table 1",
    ],
)
def test_a_slip_in_a_heading_is_an_error_on_its_line(heading):
    found = diagnostics_of(f"x = 1\n{heading} {{ headline = x }}\n")
    assert [(one.is_error, one.span.line) for one in found] == [(True, 2)]
