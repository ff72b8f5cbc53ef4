"""Every example filing builds without a warning, and says on its pages what it is."""

import html
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from support import PROJECT

from coclang.cli.main import main

FILINGS = PROJECT / "filings"


@cache
def words_of(name):
    with TemporaryDirectory() as folder:
        page = Path(folder) / "filing.html"
        assert main(["build", str(FILINGS / f"{name}.coc"), "--strict", "-o", str(page)]) == 0
        markup = page.read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup)).split())


@pytest.mark.parametrize("name", sorted(path.stem for path in FILINGS.glob("*.coc")))
def test_it_says_that_it_is_a_reconstruction_or_made_up(name):
    assert re.search("reconstruction|made up", words_of(name))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("irr", "I do not reproduce its 4.39% and 2.18%"),
        ("irr", "They are illustrative"),
        ("ncci2007", "Variance of yearly log returns (implied)"),
        ("rma2008", "Sustainable growth (implied)"),
        ("fl2023", "inferred from NCCI"),
    ],
)
def test_it_says_what_the_source_does_not_support(name, words):
    assert words in words_of(name)


def test_the_alternative_quotes_its_own_result():
    words = words_of("nc2020-alternative")
    assert "decrease of 9.2%" in words
    assert "decrease of 7.6%" not in words
