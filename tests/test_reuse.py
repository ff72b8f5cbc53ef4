"""A build that reuses an earlier one's work is the same as a fresh build, and edits do not pile up in memory."""

import gc
import random
import re
import sys

import pytest

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Loader
from coclang.base.reuse import NO_REUSE, Reuse
from coclang.document.parts import PartBuilder
from coclang.graph.model import Graph
from coclang.output.html.writer import HtmlWriter
from coclang.output.writer import WriteRequest
from coclang.preview.session import Session
from coclang.publishing import Publication
from coclang.wording.quotations import load_filing

FIGURES = '''
sample firms "Insurers" from "{data}" source "Made-up figures" {{
  require yield > 0 because "A company must pay a dividend"
  k "DCF result" = yield + growth
}}
dcf "Prairie Light estimate" = mean(firms.k)
load "Flotation allowance" = select 0.25% because "Issuing stock costs money"
cost "Cost of equity" = dcf + load
exhibit "1" "Companies" {{ show firms {{ footer = max(growth) }} }}
exhibit "2" "Cost" {{ show dcf, load, cost; text """See {{ref("why")}} for reason 1.""" }}
exhibit "3" "Growth" {{ show firms {{ footer = max(growth) }}; text "It is table 2." }}
'''
WORDS = """
testimony "Direct Testimony" {
  q "Why is the cost so high in year 1?" { id = "why" }
  a "It is {cost}, as {ref(cost)} shows in 2 ways."
  describe cost
}
report "Second Report" { text "It has 3 points, and {dcf}."; describe load }
letter "Cover" { text "There are 4 parts." }
testimony "Rebuttal" { q "Is that all?"; a "No." }
"""
FILES = {
    "old.coc": 'filing "Study" { headline = cost }' + FIGURES.format(data="old.csv") + WORDS,
    "main.coc": 'filing "Study" { headline = cost }\nuse "old.coc" as prior\nuse "words.coc"'
    + FIGURES.format(data="new.csv")
    + 'exhibit "4" "Changes" { show prior }\n',
    "words.coc": WORDS,
    "old.csv": "company,yield,growth\nAlder,3.1%,6.2%\nBirch,4.3%,7.4%\n",
    "new.csv": "company,yield,growth\nAlder,3.5%,6.6%\nBirch,4.7%,7.8%\nCedar,2.9%,5.1%\n",
    "report_templates/house.css": "h1 { margin-top: 1pt }",
}
# Each changes one match: the words of a passage, a number, a label, a layout or a figure in prose. Some are faults.
EDITS = [
    *[(r'(?<=\b[qa] ")(?!Is)|(?<=text ")', "So. ")] * 4,
    (r"(?<=\.)\d(?=\d?%)|\d(?=pt)", "{digit}"),
    (r'(?<=DCF )(?=\w+")', "x"),
    (r"(?m)^(?=exhibit|testimony)", "# A remark\n"),
    (r"\{(cost|dcf)\}", "{{load}}"),
    (r"\{load\}", "{{cots}}"),
    (r"It has ", "The prairie has "),
    (r"max\(growth\)", "min(growth)"),
    (r"(?=  describe cost)", '  q "And then?"; a """See {{ref("3")}}."""\n'),
    (r'(?<="Second )', "New "),
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("coclang.output.html.blocks.chart_svg", lambda chart, *_: repr(chart))  # for speed
    (tmp_path / "report_templates").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def built(folder, reuse):
    try:
        publication = Publication(load_filing(Loader(folder, reuse=reuse), folder / "main.coc"))
        request = WriteRequest(publication.document, publication.templates, marks_figures=True, reuse=reuse)
    except CoclangError as fault:
        return str(fault)
    context = publication.context
    described = [(str(one.statement.span), one.blocks) for one in context.descriptions]
    found = list(map(str, publication.diagnostics))
    return HtmlWriter().write(request).content, found, list(context.show_nodes), described, context.letters


def test_after_random_edits_a_build_with_reuse_equals_a_fresh_one(folder):
    draw, reuse, seen = random.Random(1), Reuse(), []
    while len(seen) < 24:
        path, (pattern, new) = folder / draw.choice([*FILES, "main.coc", "words.coc"]), draw.choice(EDITS)
        text = path.read_text()
        if matches := list(re.finditer(pattern, text)):
            start, end = draw.choice(matches).span()
            path.write_text(text[:start] + new.format(digit=draw.randrange(10)) + text[end:])
            seen.append(built(folder, reuse))
            assert seen[-1] == built(folder, NO_REUSE), (path.name, pattern)
            if isinstance(seen[-1], str) or draw.random() < 0.2:
                path.write_text(text)
    assert len({one[0] for one in seen if isinstance(one, tuple)}) > 12


def test_a_reworded_question_is_all_that_is_written_again_but_for_the_comparison(folder, monkeypatch):
    reuse, written, write = Reuse(), [], PartBuilder.write
    built(folder, reuse)
    (folder / "words.coc").write_text(WORDS.replace("so high", "so low"))
    monkeypatch.setattr(PartBuilder, "write", lambda self: written.append(self.name.title) or write(self))
    for work in ("coclang.diff.comparing.align", "coclang.data.reading.read"):
        monkeypatch.setattr(work, None)
    assert b"so low" in built(folder, reuse)[0]
    assert written == ["Direct Testimony", "Changes"]


def test_words_that_show_a_label_to_be_no_name_reach_the_other_parts(folder):
    reuse = Reuse()
    before = built(folder, reuse)
    (folder / "words.coc").write_text(WORDS.replace('"No."', '"It is not for the prairie."'))
    assert built(folder, reuse) == built(folder, NO_REUSE)
    assert b"prairie Light" in built(folder, reuse)[0] and b"prairie Light" not in before[0]


def test_memory_stays_level_over_200_edits(tmp_path):
    path, blocks, graphs = tmp_path / "main.coc", {}, {}
    session = Session(tmp_path, path)
    for edit in range(200):
        path.write_text(
            f'rate = {edit // 2}%\nexhibit "{edit // 4}" "Rate" {{ show rate; text "Take {edit}." }}'
        )
        session.refresh()
        assert not session.problems
        if edit in (39, 199):
            gc.collect()
            gc.collect()  # what the first one released from weak dictionaries
            blocks[edit] = sys.getallocatedblocks()
            graphs[edit] = sum(type(one) is Graph for one in gc.get_objects())
    assert graphs[199] == graphs[39]
    assert (
        blocks[199] - blocks[39] < 160 * 40
    )  # small objects, in the bounded caches of words and their widths
