import re
from dataclasses import replace

import pytest
from sample_document import PROSE, direct_testimony, filing

from coclang.document import model as m


@pytest.fixture(scope="module")
def pages(pages_of):
    return pages_of(filing(direct_testimony()))


def transcript(*blocks, **settings):
    return filing(m.Testimony("T", "Testimony", blocks, **settings))


def filler(lines):
    return m.Paragraph("\n".join(["Filler."] * lines))


def test_a_line_that_ends_before_a_link_is_filled(pages_of, house):
    # At some of these widths the words fit their line but for the space after them.
    paragraphs = """{% for width in range(155, 180) %}
      <p style="width: {{ width }}px; font-size: 16px">aaa bb ccc dd eee ff ggg <a>1234</a> x</p>
    {% endfor %}"""
    pages = pages_of(transcript(filler(1)), house({"testimony.html": paragraphs}))
    lines = [line.split() for page in pages for line in page.text.splitlines() if "aaa" in line]
    assert len(lines) == 25 and all("ff" in line for line in lines)


def test_a_figure_within_italics_is_not_cut_at_the_end_of_a_line(pages_of):
    figure = m.Link("$1,031,174,624", "T")
    runs = [m.Styled("emphasis", ("word " * count, figure)) for count in range(10, 19)]
    pages = pages_of(transcript(*(m.Paragraph((run,)) for run in runs)))
    assert sum(page.text.count(figure.text) for page in pages) == len(runs)


def test_every_line_has_a_number_level_with_it(pages):
    for page in pages[1:-1]:
        numbers = page.line_numbers
        assert [word.text for word in numbers] == [str(n + 1) for n in range(len(numbers))]
        for number in numbers:
            assert any(abs(word.baseline - number.baseline) < 0.3 for word in page.body), number
        # An equation is one line, however many storeys it has.
        equations = [word.baseline for word in page.body if word.text.startswith("Price")]
        for word in page.body:
            off = min(abs(word.baseline - number.baseline) for number in numbers)
            is_script = word.size < 9 and off < 5
            assert off < 0.3 or is_script or any(abs(word.baseline - y) < 20 for y in equations), word


def test_the_sample_has_every_kind_of_line(pages):
    text = "\n".join(page.text for page in pages)
    kinds = ["II. THE DISCOUNTED", "• It pays", "1. I chose", "Price =", r"\(8\) Formula", "A short note"]
    assert [kind for kind in kinds if not re.search(rf"^\d+ {kind}", text, re.MULTILINE)] == []


def test_the_caption_and_the_verification_have_no_line_numbers(pages):
    assert "In the Matter of" in pages[0].text
    assert "Verification" in pages[-1].text
    assert pages[0].line_numbers == pages[-1].line_numbers == []


def test_the_corner_gives_exhibit_witness_and_page(pages):
    for number, page in enumerate(pages, 1):
        assert re.search(f"Exhibit RB-6\nCost of capital witness\nPage {number} of {len(pages)}\n", page.text)


def test_its_contents_give_the_page_of_each_heading(pages):
    listed = re.findall(r"^([IVAB]+\.) (\w.*?)[ .]*\s(\d+)$", pages[0].text, re.MULTILINE)
    assert len(listed) == 5
    for number, title, page in listed:
        assert f"{number} {title}".lower() in pages[int(page) - 1].text.lower()


def test_line_numbers_can_run_on_or_be_left_out(pages_of):
    running = pages_of(transcript(filler(60), line_numbers="continuous"))
    assert [word.text for page in running for word in page.line_numbers] == [str(n) for n in range(1, 61)]
    assert not any(page.line_numbers for page in pages_of(transcript(filler(3), line_numbers="none")))


def test_no_question_or_heading_ends_a_page(pages_of):
    ending = (m.Heading("Late heading"), m.Question("Why?\nAnd why?"), m.Answer((m.Paragraph(PROSE),)))
    parts = [m.Testimony(str(lines), "T", (filler(lines), *ending, filler(14))) for lines in range(15, 23)]
    pages = pages_of(filing(*parts))
    assert any(page.body_lines[0] == "LATE HEADING" for page in pages)
    for page in pages:
        if "LATE HEADING" in page.body_lines or "Why?" in page.text:
            assert "LATE HEADING\n" in page.text
            assert "A. An investor" in page.text


def test_a_footnote_is_on_the_page_of_its_mark(pages_of):
    early, late = (m.Paragraph((f"Mark{name}", m.Footnote(f"Note{name}."))) for name in "AB")
    long = replace(late, text=(*late.text, " ", PROSE))
    parts = [
        m.Testimony(str(lines), "T", (early, filler(lines), m.Paragraph(PROSE), long))
        for lines in range(7, 17)
    ]
    for page in pages_of(filing(*parts)):
        assert re.findall("Mark([AB])", page.text) == re.findall("Note([AB])", page.text)


def test_a_long_equation_breaks_and_stays_inside_the_margins(pages_of):
    terms = [m.Symbol(f"Provision for expense {letter}", "word") for letter in "ABCDEFGH"]
    total = tuple(piece for term in terms for piece in (m.Symbol("+", "operator"), term))[1:]
    math = (m.Symbol("x"), m.Symbol("=", "operator"), m.Fraction(total, (m.Root(total),)))
    (page,) = pages_of(transcript(m.Equation(math)))
    assert len(page.line_numbers) > 2
    assert page.text.count("Provision") == 16
    assert max(word.right for word in page.body) <= page.width - 71
