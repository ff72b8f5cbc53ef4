"""Citations into another filing, and explanations that begin at a page and line."""

import json
import re
from pathlib import Path

import pytest

from coclang.publishing.printed_places import Citation

pytestmark = pytest.mark.usefixtures("shared_typesetter")

DIRECT = """
filing "Direct Case"
table firms "Firms" {
  | firm    | k     |
  | "Alder" | 10.0% |
  | "Birch" | 9.0%  |
}
cost "Cost of equity" = mean(firms.k)
load "Load" = 0.5%
hidden = 1
testimony "Direct Testimony" {
  q "What is the cost?"
  a "It is {cost}."
  q "And with the load?"
  a "It is {cost + load}, as the load is {load}."
}
exhibit "I-A" "Firms" { show firms { footer = [] }; show cost }
"""


@pytest.fixture(autouse=True)
def direct(coclang):
    Path("direct.coc").write_text(DIRECT)


def rebuttal(coclang, reference, more=""):
    text = f'use "direct.coc" as direct\nreport "Rebuttal" {{ text """<{{{reference}}}>""" }}\n{more}'
    Path("rebuttal.coc").write_text(text)
    outcome = coclang("build", "rebuttal.coc", "-o", "r.html")
    html = outcome.err or Path("r.html").read_text(encoding="utf-8").partition("&lt;")[2].partition("&gt;")[0]
    return re.sub(r"</?span[^>]*>", "", html)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("ref(direct.cost)", "Exhibit I-A, page 1, line 3"),
        ("ref(direct.load)", "Direct Testimony, page 1, line 4"),
        ('ref(direct, "I-A")', "Exhibit I-A"),
        ('ref(direct, "And with the load?")', "Direct Testimony, page 1, lines 3–4"),
        ("ref(direct.hidden)", "that filing does not print `hidden`"),
        ('ref(direct, "What is the costs?")', 'did you mean "What is the cost?"'),
        ('ref(direct.cost, "I-A")', "`direct.cost` is not a filing"),
    ],
)
def test_a_reference_into_another_filing(coclang, reference, words):
    assert words in rebuttal(coclang, reference).replace('<span class="unbroken">', "").replace("</span>", "")


def test_a_name_that_both_filings_use_says_whose_it_is(coclang):
    words = rebuttal(coclang, 'ref(direct, "I-A")', 'exhibit "I-A" "Mine" { text "Mine." }')
    assert words == "Exhibit I-A of “Direct Case”"


def explained(coclang, *words):
    outcome = coclang("explain", "direct.coc", *words, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_a_line_of_an_exhibit_is_explained_without_laying_out_pages(coclang, monkeypatch):
    monkeypatch.delattr("coclang.publishing.Publication.page_map")
    for name in ("cost", "Exhibit I-A, line 2, column 1"):
        step = explained(coclang, name)
        assert step["printed"][0].startswith("Exhibit I-A, ")
    assert step["name"] == 'firms.k["Birch"]'


def test_a_line_of_testimony_is_explained(coclang):
    step = explained(coclang, "page 1, line 2")
    assert (step["name"], step["printed"][1]) == ("cost", "Direct Testimony, page 1, line 2")
    steps = explained(coclang, "Direct Testimony, page 1, line 4")["steps"]
    assert [(one["name"], one["shown"]) for one in steps] == [("cost + load", "10.00%"), ("load", "0.5%")]
    outcome = coclang("explain", "direct.coc", "page 1, line 1")
    assert outcome.status == 2 and "What is the cost?" in outcome.err


@pytest.mark.parametrize(
    ("text", "citation"),
    [
        ("Exhibit I-A, line 8", Citation("Exhibit I-A", None, "8", "")),
        ("line (8) of Exhibit I-A", Citation("Exhibit I-A", None, "8", "")),
        ("RB-6 at 7:12", Citation("RB-6", 7, "12", "")),
        ("Page 7, Line 12.", Citation("", 7, "12", "")),
        ("line8", None),
        ('premium["line 3"]', None),
    ],
)
def test_a_place_is_read_as_people_write_it(text, citation):
    assert Citation.parsed(text) == citation
