"""HTML and Word print the same words around a filing's blocks."""

from io import BytesIO
from zipfile import ZipFile

import lxml.html
import pytest
from lxml import etree
from rendering import render_html, render_word

from coclang.document import model as m
from coclang.document.part_kinds import KINDS, PartKind


def html_text(document):
    return lxml.html.fromstring(render_html(document)).body.text_content()


def word_text(document):
    xml = ZipFile(BytesIO(render_word(document))).read("word/document.xml")
    return "".join(etree.fromstring(xml).itertext())


@pytest.mark.parametrize("text_of", [html_text, word_text])
def test_the_contents_and_the_title_pages_use_the_filing_s_word_for_exhibits(text_of):
    parts = (
        m.Testimony("T", "Direct", witness="Actuary", party="the Bureau", exhibits=("1",)),
        m.Attachment("1", "Qualifications", label="Schedule 1", file_name="a.pdf"),
        m.Testimony("R", "Rebuttal"),
    )
    text = text_of(m.Document("Title", parts, exhibit_prefix="Schedule"))
    assert "Testimony and Schedules" in text
    assert "On behalf of the Bureau" in text
    assert "a.pdf is attached." in text
    assert "Exhibit" not in text


def test_a_new_kind_of_part_needs_only_a_row_and_a_template(monkeypatch, house):
    monkeypatch.setitem(KINDS, "memo", PartKind("a memo", ("text",), (), listed_under="Memoranda"))
    document = m.Document("Title", (m.Part("M", "Reserves", (m.Paragraph("Adequate."),), kind="memo"),))
    page = render_html(document, house({"memo.html": "<h1>Memo on {{ part.title }}</h1>{{ body }}"})).decode()
    assert all(words in page for words in ("Memoranda", 'class="memo"', "Memo on Reserves", "Adequate."))
    assert all(words in word_text(document) for words in ("Memoranda", "Reserves", "Adequate."))
