"""Filings and house templates of format version 1 still build.

The folder first_release/ is frozen. It was written from the first release's manual, and these tests pass on that
release. If one fails, fix the product and not the folder.
"""

import shutil
from pathlib import Path

import lxml.html
import pytest
from pdf_reading import read_pages

import coclang

FOLDER = Path(__file__).parent / "first_release"
BLOCKS = {
    "cover": "logo caption title imprint",
    "contents": "title",
    "exhibit": "title body",
    "report": "title body",
    "testimony": "caption title contents body verification",
    "letter": "letterhead body closing",
    "attachment": "title body",
}


def text_of(filing, folder):
    page = lxml.html.fromstring(coclang.load(filing).build(folder / "out.html").read_bytes())
    return " ".join(page.body.text_content().split())


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    return text_of(FOLDER / "filing.coc", tmp_path_factory.mktemp("html"))


@pytest.mark.parametrize("name", ["filing.coc", "next_year.coc"])
def test_its_ties_hold_and_it_gets_no_warning(name):
    assert coclang.load(FOLDER / name).diagnostics == ()


def test_each_block_of_each_template_can_be_replaced(text):
    marks = [f"[{name} {block}]" for name, blocks in BLOCKS.items() for block in blocks.split()]
    assert [mark for mark in marks if mark not in text] == []


@pytest.mark.parametrize(
    "words",
    [
        "[logo.svg | A Made-Up Filing | Every statement | Example Bureau | January 15, 2020]",
        "[State of Example | Before the Commissioner | In the Matter of Rates | Docket No. 1]",
        "[: 1; Testimony: 1; : 1; Schedules: ",
        "[parts | 1 | Schedule A | Cost of Equity]",
        "[headings | 2 | A. | The result]",
        "[A | Schedule A | Cost of Equity | True]",
        "[R | Schedule R | Summary | True]",
        "[Cost of capital witness | Example Bureau | Conclusion, The result]",
        "[Schedules | Schedule A | em | 1 | True]",
        "[L | Cover Letter | Revised rates | True]",
        "[Schedule C | blank.pdf]",
        "Why do you load the loaded rate?",
        "Ruin load | Loads a rate for the risk of ruin. | A made-up manual",
        "| 0.1 | True | False | True | False",
        "= the loaded rate",
        "The ratio was 0.500 on $3,000.",
        "It does, for a beta of 1.0.",
        "It is 10.5%, from two companies in Schedule A.",
        "Rates take effect in April 2020, for Birch and Alder.",
    ],
)
def test_templates_passages_and_prose_are_given_their_names(text, words):
    assert words in text


def test_an_extending_filing_changes_the_documents(tmp_path):
    text = text_of(FOLDER / "next_year.coc", tmp_path)
    assert "It is still 10.5%." in text
    assert not [words for words in ("Is that all?", "Qualifications", "Rates take effect") if words in text]


def test_a_style_sheet_replaces_ours_and_the_firm_s_rules_follow_it(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "copy")
    (folder / "report_templates" / "style.css").write_text("p { margin: 1pt }")
    page = coclang.load(folder / "filing.coc").build(tmp_path / "out.html", only=["L"]).read_text("utf-8")
    assert "<style>p { margin: 1pt }\nh1 { color: #14284b }" in page


@pytest.mark.parametrize("ending", [".docx", ".xlsx"])
def test_the_office_formats_build(tmp_path, ending):
    assert coclang.load(FOLDER / "filing.coc").build(tmp_path / f"out{ending}").read_bytes().startswith(b"PK")


def test_the_pdf_is_set_with_the_house_templates(tmp_path):
    pdf = coclang.load(FOLDER / "filing.coc").build(tmp_path / "out.pdf", only=["L", "C"])
    letter, attachment = read_pages(pdf.read_bytes())
    assert "[letter closing]" in letter.text
    assert "Schedule C" in attachment.text
