import lxml.html
import pytest
from composed import document_of
from pdf_reading import read_pages
from rendering import render_html
from support import compile_text

from coclang.document.model import Figure
from coclang.output.writer import WriteRequest
from coclang.publishing import Publication

FILING = """
table steps "Steps" {
  | step | loss |
ROWS
}
total "Total loss" = sum(steps.loss)
rate "Rate" = 4.25% source "Made up"
testimony "Testimony" {
  id = "T"
  q "Who are you?"
  a "FILLER"
  q "What is the total?"
  a "It is {total}, in {ref(total)} and {ref(rate)}. The steps are in {ref(steps)}."
}
exhibit "A" "Losses" {
  show steps "By step" { note "The key to the codes." }
  show total, rate
}
""".replace("ROWS", "\n".join(f'| "S{n}" | ${1000 + n} |' for n in range(1, 76))).replace(
    "FILLER", "Word. " * 330
)


@pytest.fixture(scope="module")
def document():
    return document_of(FILING)


@pytest.fixture(scope="module")
def rendered(pdf_writer, document):
    return pdf_writer.write(WriteRequest(document))


@pytest.fixture(scope="module")
def pages(rendered):
    return read_pages(rendered.content)


def test_every_line_is_where_the_pdf_prints_it_with_its_number(rendered, pages):
    for line in rendered.page_map.lines:
        page = pages[line.pdf_page - 1]
        words = [word for word in page.words if abs(page.height - word.baseline - line.baseline) < 1]
        printed = "".join(word.text for word in sorted(words, key=lambda word: word.left))
        if not line.part.startswith(":"):
            assert printed == f"{line.number or ''}{line.text}".replace(" ", "")
            assert f"Page {line.page} of" in page.text
    numbered = [line for line in rendered.page_map.lines if line.number]
    assert len(numbered) == sum(len(page.line_numbers) for page in pages) > 25


def test_questions_answers_figures_and_lines_are_found(rendered):
    page_map = rendered.page_map
    (question,) = page_map.of_question("T", 2)
    assert question.text == "Q. What is the total?"
    assert page_map.at("T", question.page, question.number) == [question]
    assert {line.page for line in page_map.of_answer("T", 1)} == {1, 2}
    quoted, _, shown = page_map.of_figure("total")
    assert quoted == page_map.of_answer("T", 2)[0]
    assert quoted.figures == (Figure("$77,850", "total"),)  # 75 × 1,000 + 75 × 76 ÷ 2
    assert [shown] == page_map.of_anchor("total") == page_map.of_table_line("A", "77")
    (cell,) = page_map.of_figure("steps.loss", "S60")
    assert (cell.page, cell.text) == (2, "60 S60 1,060")


def test_a_filing_s_map_is_that_of_its_pdf_even_from_the_cache(rendered):
    assert Publication(compile_text(FILING)).page_map() == rendered.page_map


def test_a_continued_table_says_so_under_the_exhibit_s_title_and_points_to_its_notes(pages):
    first, second = pages[-2:]
    assert "continued)" not in first.text
    assert "The table continues on the next page. Its notes are on page 2." in first.text
    assert "Losses (continued)\nBy step (continued)\n" in second.text
    assert "The key to the codes." in second.text and "next page" not in second.text


def test_a_column_of_dollars_has_its_sign_at_the_top_or_in_a_continued_heading(pages):
    first, second = pages[-2:]
    assert [word.text for word in first.body if "$" in word.text] == ["$1,001"]
    assert "Loss ($)" in second.text


def test_a_reference_gives_the_page_in_the_pdf_alone_and_names_its_exhibit_once(
    rendered, pdf_writer, document
):
    def answer(page_map):
        return " ".join(line.text for line in page_map.of_answer("T", 2))

    assert "in Exhibit A, page 2, line 76 and page 2, line 78. The steps are in Exhibit A." in answer(
        rendered.page_map
    )
    assert answer(pdf_writer.write(WriteRequest(document, only=["T"])).page_map) == answer(rendered.page_map)
    assert "in Exhibit A, line 76 and line 78." in lxml.html.fromstring(render_html(document)).text_content()


def test_exhibits_that_cite_each_other_give_each_other_s_pages(pages_of):
    filler = "Filler.\n\n" * 40
    exhibit = 'exhibit "{0}" "T" {{ text """{2}See {{ref({1})}}."""; show {3} }}'
    text = "\n".join(
        ["x = 1; y = 2", exhibit.format("A", "y", filler, "x"), exhibit.format("B", "x", filler, "y")]
    )
    _, first, _, second = pages_of(document_of(text), only=["A", "B"])
    assert "See Exhibit B, page 2, line 1." in first.text
    assert "See Exhibit A, page 2, line 1." in second.text
