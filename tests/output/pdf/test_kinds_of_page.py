"""Each kind of page as the PDF prints it. Charts, pictures, references and slides have tests of their own."""

import re

import pytest
from composed import document_of

FILING = '''
filing "Rates" { cover = false; contents = false }
schedule current { base "Base rate" = 100; load "Load" = 1.10; rate "Rate" = base * load as "0.00" }
proposed = current with { load = 1.20 }
schedule repeating { opening "Repeated" = closing; start "Start" = 2; closing "Closing" = start * 2 }
tail "Tail factor" = select 1.02 because "It is usual"
table history "Results" {
  | year | gain | ratio |
  | 2017 | $10  | 40%   |
  | 2018 | $12  | 25%   |
}
table bands "Bands" {
  | lower | upper   | credit |
  | 0     | 999     | 0%     |
  | 1_000 | 4_999   | 5%     |
  | 5_000 | missing | 9%     |
}
table paid {
  | year | age_12 | age_24  | age_36  |
  | 2021 | 100    | 150     | 165     |
  | 2022 | 300    | 390     | missing |
}
development = chain_ladder(paid, latest = 3)
exhibit "F" "Form" {
  q "Is it an increase?"
  a "{proposed.rate > current.rate:box} Yes {proposed.rate <= current.rate:box} No"
  q "Factor" { number = "4(a)" }
  a "{proposed.rate / current.rate:factor 0.000}"
  q "Support"
  a "Incorporated by reference."
  text "For the filer" { style = "signature" }
}
exhibit "S" "Summary" {
  show current, proposed { headings = ["Current", "Proposed"] }
  show history { formulas = false; numbers = false; note "Net." { on = gain }; note "Partial." { on = ratio[2018] } }
}
exhibit "E" "Study" {
  sheets = true
  heading "Lines"; show repeating; show tail
  heading "Customs"; show bands { numbers = false }; show development.ages.latest_simple { across = age }
}
exhibit "A" "Year by Year" { prefix = "Appendix"; each = history; text "The gain was {history.gain}." }
testimony "Direct" {
  id = "T"; numbered = ["questions"]
  q "Where is it?"; a "In {ref(repeating.closing)}."
  q "What else?"; a "This."; show base_two, twice
}
base_two "Base" = 2
twice "Twice" = base_two * 2
report "Report" {
  id = "R"; sections = "decimal"
  heading "One"; subheading "Part"; subheading "Detail" { level = 3; id = "deep" }
  text """See {ref("deep")}."""
}
'''


@pytest.fixture(scope="module")
def page(pages_of):
    names = ("form", "summary", "lines", "customs", "2017", "2018", "testimony", "report")
    return dict(zip(names, pages_of(document_of(FILING)), strict=True))


def word(page, text):
    return next(one for one in page.body if one.text == text)


def test_a_form_has_numbered_items_boxes_that_follow_conditions_and_a_signature(page):
    assert page["form"].body_lines[1:] == [
        *("1. Is it an increase?", "⊠ Yes □ No"),
        *("4(a). Factor", "1.091 (+9.1%)"),
        *("5. Support", "Incorporated by reference."),
        "For the filer",
    ]


def test_items_and_responses_share_one_indent_and_each_response_stays_by_its_item(page):
    form = page["form"]
    assert len({round(word(form, text).left) for text in ("Is", "Factor", "1.091", "Incorporated")}) == 1
    item, response, following = (word(form, text).baseline for text in ("Factor", "1.091", "Support"))
    assert response - item < following - response
    checked, yes, empty = (word(form, text) for text in ("⊠", "Yes", "□"))
    assert empty.left - yes.right > 2 * (yes.left - checked.right)


def test_a_summary_has_current_beside_proposed_under_headings(page):
    assert "Line Description Formula or source Current Proposed" in page["summary"].body_lines
    assert "(3) Rate (1) × (2) 110.00 120.00" in page["summary"].body_lines


def test_marks_on_a_heading_and_a_cell_have_their_notes(page):
    summary = page["summary"]
    assert "Gain*" in summary.text and summary.body_lines[-2:] == ["* Net.", "† Partial."]
    cell = next(one for one in summary.body if one.text.startswith("25%"))
    assert "†" in "".join(one.text for one in summary.body if abs(one.baseline - cell.baseline) < 6)
    assert cell.left == pytest.approx(word(summary, "40%").left, abs=0.3)


def test_each_sheet_is_labeled_and_cited(page):
    assert "Exhibit E, Sheet 1" in page["lines"].text and "Exhibit E, Sheet 2" in page["customs"].text
    assert "A1. In Exhibit E, Sheet 1, line 2." in page["testimony"].body_lines


def test_a_schedule_drops_a_line_that_repeats_and_one_line_has_no_head_or_notes(page):
    text = page["lines"].text
    assert "Repeated" not in text and "Notes" not in text and text.count("Description") == 1
    assert re.search(r"\(3\) Tail factor Selected: it is usual\. 1\.02", text)


def test_a_last_band_and_development_factors_follow_custom(page):
    text = page["customs"].text
    assert "5,000 and over 9%" in text and "12–24 24–36 36–Ult." in text and "Latest three years" in text


def test_an_appendix_is_repeated_for_each_row(page):
    for sheet, (year, gain) in enumerate([("2017", "$10"), ("2018", "$12")], 1):
        assert f"Appendix A, Sheet {sheet}" in page[year].text
        assert page[year].body_lines[1:] == [f"Year {year}", f"The gain was {gain}."]


def test_questions_are_numbered_and_a_table_s_rows_have_one_set_of_numbers(page):
    lines = page["testimony"].body_lines
    assert "Q2. What else?" in lines and "(b) Twice (a) × 2 4" in lines


def test_sections_are_numbered_three_deep(page):
    assert page["report"].body_lines[-4:] == ["1 One", "1.1 Part", "1.1.1 Detail", "See Section 1.1.1."]
