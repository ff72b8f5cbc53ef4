"""The pages, as LibreOffice prints them."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest
from office import convert
from pdf_reading import MARGIN, read_pages
from sample_document import direct_testimony, exchange, exhibit, filing, grid, sample_document, schedule

from coclang.document import model as m


def noted(word):
    return m.Paragraph((word, m.Footnote(f"About {word}")))


def long_testimony():
    numbers = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
    blocks = []
    for count, number in enumerate(numbers, 1):
        blocks += [m.Heading(f"Topic {count}", 1, f"{number}."), *exchange(count), *exchange(count // 3)]
    return m.Testimony("long", "Rebuttal", (*blocks, noted("last")), "Exhibit R", line_numbers="continuous")


def long_equation():
    terms = [(m.Symbol(f"Provision number {n}", "word"), m.Symbol("+", "operator")) for n in range(9)]
    return m.Equation((m.Fraction(sum(terms, ())[:-1], (m.Symbol("4.5%", "number"),)),))


DOCUMENTS = {
    "sample": replace(sample_document(with_charts=False), draft=True, notice="Built with a change"),
    "others": filing(
        m.Part("first", "First", (noted("one"), long_equation(), grid(3, 9), noted("two"))),
        m.Part("second", "Second", (noted("three"), grid(3, 9), schedule(), noted("four"))),
        exhibit("L", "Long", replace(grid(88, 3, "Years"), notes=(m.Note("Made up.", "(1)"),))),
        m.Attachment("cv", "Qualifications", label="Exhibit Q", file_name="resume.pdf"),
        replace(direct_testimony(questions=2), line_numbers="none"),
    ),
    "long": filing(m.Part("r", "Summary", (noted("first"),)), long_testimony()),
}


@pytest.fixture(scope="module")
def printed(word_of, tmp_path_factory):
    folder = tmp_path_factory.mktemp("word")
    paths = [folder / f"{name}.docx" for name in DOCUMENTS]
    for path in paths:
        path.write_bytes(word_of(DOCUMENTS[path.stem]).content)
    return {path.stem: read_pages(path.read_bytes()) for path in convert(paths, "pdf", folder)}


def with_text(pages, text):
    return [page for page in pages if text in page.text]


def test_each_part_counts_its_own_pages(printed):
    labels = [re.findall(r"Page (\d+) of (\d+)", page.text) for page in printed["sample"]]
    assert labels[:2] == [[], []]
    parts = [[]]
    for [(page, total)] in labels[2:]:
        parts[-1].append(int(page))
        if page == total:
            parts.append([])
    assert len(parts) - 1 == len(DOCUMENTS["sample"].parts)
    assert all(pages == list(range(1, len(pages) + 1)) for pages in parts)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_stored_counts_of_pages_are_those_printed(printed, word_of, name):
    word = word_of(DOCUMENTS[name])
    headers = (tree for file, tree in word.trees.items() if "header" in file)
    stored = {total for header in headers for total in re.findall(r"Page 1 of (\d+)", word.text(header))}
    assert stored == {
        total for page in printed[name] for total in re.findall(r"Page \d+ of (\d+)", page.text)
    }


def test_the_stored_contents_give_the_pages_that_headings_are_on(printed, word_of):
    entries = [entry.split("\t") for entry in word_of(DOCUMENTS["long"]).paragraphs("TOC2")]
    assert len(entries) == 12
    for number, title, page in entries:
        [found] = with_text(printed["long"], f"{number} {title.upper()}\n")
        assert f"Page {page} of" in found.text


def test_only_testimony_has_line_numbers_which_restart_on_each_page(printed):
    numbered = [page for page in printed["sample"] if page.line_numbers]
    assert numbered == with_text(printed["sample"], "Exhibit RB-6\n")[1:-1]
    for page in numbered:
        assert [int(word.text) for word in page.line_numbers] == list(range(1, len(page.line_numbers) + 1))
    assert "2 Q. What is the cost of equity?\n3 A. It is 12.9%" in re.sub(
        r"\n\d \d\n", "\n", numbered[0].text
    )
    assert not any(page.line_numbers for page in printed["others"])


def test_line_numbers_can_run_on_and_a_question_never_ends_a_page(printed):
    numbers = [int(word.text) for page in printed["long"] for word in page.line_numbers]
    assert numbers == list(range(1, len(numbers) + 1))
    assert len(numbers) > 150
    assert not any(page.body_lines[-1].endswith("?") for page in printed["long"])


def test_footnotes_count_from_one_in_each_part(printed):
    text = "".join(word.text for name in ("others", "long") for page in printed[name] for word in page.words)
    marks = re.findall(r"(one|two|three|four|shows\.|So\.|first|last)(\d)", text)
    assert dict(reversed(marks)) == {
        "one": "1",
        "two": "2",
        "three": "1",
        "four": "2",
        "shows.": "1",
        "So.": "2",
        "first": "1",
        "last": "1",
    }


def test_figures_align_on_the_point(printed):
    [page] = with_text(printed["sample"], "Scenarios")
    first = {word.text: word for word in reversed(page.words)}
    # Digits are all of one width, so figures with one before the point begin level.
    assert first["2.66%"].left == pytest.approx(first["5.0%"].left, abs=0.2)
    assert first["1.169"].left == pytest.approx(first["5.0%"].left, abs=0.2)
    # A large amount among ratios stands flush right.
    assert first["$690,886,998"].right == pytest.approx(first["2.66%"].right, abs=0.2)


def test_headings_repeat_and_a_total_is_not_alone(printed):
    pages = with_text(printed["others"], "Exhibit L\n")
    assert len(pages) > 1
    assert all("Line Year" in page.text for page in pages)
    assert "Policy year 87" in pages[-1].text and "Total" in pages[-1].text


def test_a_long_table_says_that_it_is_continued_and_where_its_notes_are(printed):
    first, *later = pages = with_text(printed["others"], "Exhibit L\n")
    pointer = f"The table continues on the next page. Its notes are on page {len(pages)}."
    assert "Years" in first.body_lines and all("Years (continued)" in page.body_lines for page in later)
    assert [page.body_lines[-1] for page in pages] == [pointer] * len(later) + ["(1) Made up."]
    assert max(word.baseline for word in first.body) > first.height - MARGIN - 40


def test_nothing_is_cut_off_or_blank_and_the_fonts_are_our_own(printed):
    for page in (page for pages in printed.values() for page in pages):
        assert page.body
        assert max(word.right for word in page.words) < page.width - MARGIN + 1
        assert "¿" not in page.text  # LibreOffice's mark for a fault in an equation
    assert all("SourceSerifPro" in word.font for word in printed["sample"][0].words)


def test_every_page_has_the_draft_mark_and_the_notice(printed):
    assert all("DRAFT" in page.text and "Built with a change" in page.text for page in printed["sample"])


def test_letters_oaths_and_attachments_say_what_they_must(printed):
    [letter] = with_text(printed["sample"], "Dear Commissioner:")
    assert letter.body_lines[-2:] == ["Respectfully submitted,", "General Manager"]
    [oath] = with_text(printed["sample"], "Verification")
    assert ("Cost of capital witness", "Date") in pairwise(oath.body_lines)
    [attachment] = with_text(printed["others"], "Exhibit Q")
    assert "resume.pdf is attached." in attachment.text
