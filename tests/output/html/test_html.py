import json
import re
import shutil
import subprocess
from html import unescape

import lxml.html
import pytest
from rendering import render_html
from sample_document import exhibit, filing, sample_document

from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.house_style import HouseStyle
from coclang.output.html.markup import TextWriter

HOSTILE = '</style></title><script>alert(1)</script> <b>"\'&amp; \\ {{ 7 * 7 }} url(x) <img src="y">'
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MEASURE = """<script>onload = async () => {
  await document.fonts.ready;
  [...document.links].find(link => link.textContent == "12.9%").click();
  const line = document.querySelector(":target"), top = line.getBoundingClientRect().top;
  const cells = [...document.querySelectorAll("td, th, section")];
  document.body.textContent = JSON.stringify({
    line: line.innerText, isInView: top > 0 && top < innerHeight,
    overflowing: cells.filter(cell => cell.scrollWidth > cell.clientWidth + 1).map(cell => cell.innerText),
    fonts: [...document.fonts].filter(font => font.status == "loaded").length,
  });
}</script>"""


@pytest.fixture(scope="module")
def html():
    return render_html(sample_document()).decode()


def test_it_needs_no_other_file(html):
    assert set(re.findall(r"url\((.{1,5})", re.sub(r"url\(#", "", html))) == {"data:"}
    assert {address[0] for address in re.findall(r'(?:href|src)="([^"]*)', html)} == {"#"}


def test_ids_are_unique_and_every_link_leads_to_one(html):
    tree = lxml.html.fromstring(html)
    ids = tree.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in tree.xpath("//a/@href")} <= set(ids)


def test_a_link_to_nothing_is_plain_text():
    html = render_html(filing(exhibit("A", "Title", m.Paragraph((m.Link("9.8%", "nowhere"),)))))
    assert b"<p>9.8%</p>" in html


def test_text_stays_text(pages_of):
    cell = m.Cell(HOSTILE, link=HOSTILE)
    column = m.Column(HOSTILE, "key", HOSTILE, HOSTILE, (HOSTILE,))
    table = m.Table((column,), (m.Row((cell,), anchor=HOSTILE),), HOSTILE, (m.Note(HOSTILE, HOSTILE),))
    blocks = (
        m.Heading(HOSTILE),
        m.Paragraph(HOSTILE + "\0\x1b\ud800"),
        table,
        m.Equation((m.Symbol(HOSTILE),)),
    )
    parts = (m.Exhibit(HOSTILE, HOSTILE, blocks, HOSTILE),)
    document = m.Document(HOSTILE, parts, header=(HOSTILE,), notice=HOSTILE, language=HOSTILE, filer=HOSTILE)
    tree = lxml.html.fromstring(render_html(document))
    assert tree.xpath("//script | //b | //img") == []
    assert tree.findtext(".//title") == tree.xpath("string(//td)") == HOSTILE
    assert HOSTILE in pages_of(document)[-1].body_lines


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_in_a_browser_a_figure_leads_to_its_line_and_nothing_overflows(html, tmp_path):
    # The file's own policy would stop the script that measures it.
    page = re.sub('<meta http-equiv="Content-Security-Policy"[^>]*>', MEASURE, html)
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    options = ["--headless", "--no-sandbox", "--disable-background-networking", "--window-size=1200,800"]
    options += [f"--user-data-dir={tmp_path / 'profile'}", "--virtual-time-budget=5000", "--dump-dom"]
    dom = subprocess.run(
        [BROWSER, *options, (tmp_path / "page.html").as_uri()], capture_output=True, check=True
    )
    found = json.loads(unescape(re.search("<body>(.*)</body>", dom.stdout.decode(), re.DOTALL)[1]))
    assert found["line"].split()[:5] == ["13", "Mean", "of", "12", "companies"]
    assert found["isInView"]
    assert found["overflowing"] == []
    assert found["fonts"] >= 4


def test_an_exhibit_s_label_and_a_footnote_s_mark_do_not_break_from_their_words():
    text = (
        "See ",
        m.Link((m.Styled("unbroken", "Exhibit RB-8"), ", line 3"), ""),
        " for it.",
        m.Footnote("Source."),
    )
    written = TextWriter(frozenset(), HouseStyle(Templates()).metrics).text(text)
    assert '<span class="unbroken">Exhibit RB-8</span>, line 3' in written
    assert '<span class="unbroken">it.<sup>1</sup></span>' in written


def test_a_line_s_number_stays_with_its_word_in_a_paragraph():
    written = TextWriter(frozenset(), HouseStyle(Templates()).metrics).paragraph(
        "See line 3E, column 12, baseline 4"
    )
    assert written == (
        'See <span class="unbroken">line 3E</span>, <span class="unbroken">column 12</span>, baseline 4'
    )


@pytest.mark.parametrize("subject", ["Testimony", "Docket No. 9: Testimony"])
def test_a_letter_gives_its_docket_once(subject):
    document = m.Document("Title", (m.Letter("L", subject, ()),), docket="Docket No. 9", cover=False)
    page = render_html(document).decode()
    assert page[page.index("Re: ") :].partition("</p>")[0].count("Docket No. 9") == 1
