from dataclasses import replace
from itertools import pairwise

import pytest
from page_faults import faults_of
from sample_document import PROSE, exhibit, filing, grid
from support import compile_text

from coclang.document import model as m
from coclang.layout.fonts import REGULAR
from coclang.layout.line_breaks import balanced
from coclang.output.pdf.tightening import _may_take_in, _Page
from coclang.output.writer import WriteRequest
from coclang.publishing import BuildOptions, Publication, publish


def showing(*blocks):
    return filing(exhibit("X", "Title", *blocks))


def left_of(page, text):
    return next(word.left for word in page.body if word.text == text)


def test_a_short_tail_is_pulled_back(pages_of):
    (page,) = pages_of(showing(grid(46, 1, label="{}")))  # at 13 points a row, about 44 fit
    assert "Total" in page.text


def filler(lines):
    return m.Paragraph("\n".join(["Filler."] * lines))


def test_a_short_tail_of_prose_or_of_a_list_is_pulled_back(pages_of):
    items = m.ItemList(tuple((m.Paragraph("Item."),) for _ in range(31)))  # at 21 points each, about 29 fit
    prose, listing = pages_of(filing(exhibit("X", "Title", filler(46)), exhibit("Y", "Title", items)))
    assert (prose.text.count("Filler."), listing.text.count("Item.")) == (46, 31)


def test_testimony_that_is_pulled_back_stays_double_spaced(pages_of):
    exchange = (m.Question("Why?"), m.Answer((filler(2),)))
    (page,) = pages_of(
        filing(m.Testimony("T", "Testimony", (*exchange * 5, m.Question("All?"), m.Answer((filler(1),)))))
    )
    baselines = [word.baseline for word in page.line_numbers]
    assert {round(below - above) for above, below in pairwise(baselines)} == {24, 27}  # 34 unless it is tight


def test_the_closing_question_never_has_a_page_to_itself(pages_of):
    closing = (m.Question("Is that all?"), m.Answer((m.Paragraph("Yes."),)))
    parts = [
        m.Testimony(str(n), "T", (m.Question("Why?"), m.Answer((filler(n),)), *closing)) for n in (21, 22, 23)
    ]
    pages = pages_of(filing(*parts))
    assert len(pages) > len(parts)
    assert all("Filler." in page.text for page in pages)


def test_a_gap_before_a_table_that_nearly_fits_is_closed(pages_of):
    first, *_ = pages_of(showing(grid(20, 1, "One"), grid(15, 1, "Two"), filler(1), grid(60, 1, "Three")))
    assert first.text.count("Total") == 2


def test_a_part_is_not_laid_out_again_for_room_that_its_next_table_cannot_use():
    first, last = _Page(0.92, 0), _Page(0.45, 0.45)  # set tight, the first page has 0.2 to spare
    assert _may_take_in([first, _Page(0.72, 0.1)], last, gain=0.13)
    assert not _may_take_in([first, _Page(0.72, 0.3)], last, gain=0.13)


def test_long_lists_of_parts_leave_no_few_lines_on_a_page_of_their_own(pages_of):
    exhibits = [exhibit(str(n), "Listed") for n in range(45)]
    blocks = (m.Question("Why?"), m.Answer((filler(2), *[m.Paragraph(PROSE)] * 20)))
    parts = [m.Testimony(f"T{n}", "T", blocks, exhibits=tuple(map(str, range(n)))) for n in (25, 45)]
    document = filing(*parts, *exhibits)
    title, opening, *_ = pages_of(document, only=["T25"])
    assert title.text.count("Listed") == 25 and opening.body_lines[0] == "Q. Why?"
    _, second, *_ = pages_of(document, only=["T45"])
    assert "Listed" in second.text and "Q. Why?" in second.body_lines


def test_tall_rows_and_long_notes_fill_their_page(pages_of):
    tall = m.Table((m.Column("Basis", "text"),), (m.Row((m.Cell(PROSE * 3),)),) * 6)
    noted = replace(grid(2, 1), notes=(m.Note(PROSE * 20, "(1)"),))
    for table, above in ((tall, 12), (noted, 18)):
        first, *_ = pages_of(showing(filler(above), table))
        assert max(word.baseline for word in first.body) > first.height - 220


def test_a_little_that_opens_an_exhibit_shares_the_turned_page(pages_of):
    (page,) = pages_of(showing(grid(3, 1, "Summary"), grid(4, 12)))
    assert page.width > page.height


def test_notes_that_run_on_say_so_and_break_between_notes(pages_of):
    notes = tuple(m.Note(f"Begins {PROSE} ends.", f"({number})") for number in range(40))
    first, *_, last = pages_of(showing(replace(grid(2, 1), notes=notes)))
    assert "The notes continue on the next page." in first.text and "next page" not in last.text
    assert first.text.count("Begins") == first.text.count("ends.")


def test_a_heading_of_two_lines_is_broken_evenly_and_outside_brackets():
    face = WriteRequest(showing()).house.typeface(REGULAR)
    for broken in ("(1) + (2) \n+ (3) + (4)", "(1) × \n[1 + (3)]", "Year ending \nJune 30"):
        whole = broken.replace("\n", "")
        assert m.plain(balanced(whole, face.width(whole) - 0.1, face)) in (
            broken,
            broken.replace("\n+ ", "+ \n"),
        )


def test_numbers_as_keys_and_factors_with_their_changes_line_up(pages_of):
    cells = (("5", "0.897 (\u221210.3%)"), ("100", "1.030 (+3.0%)"))
    rows = tuple(m.Row(tuple(map(m.Cell, row))) for row in cells)
    (page,) = pages_of(showing(m.Table((m.Column("Step", "key"), m.Column("Factor")), rows)))
    assert len({round(word.right) for word in page.body if word.text in ("5", "100")}) == 1
    assert round(left_of(page, "0.897")) == round(left_of(page, "1.030"))


@pytest.mark.parametrize("words", ["April 1,", "Exhibit II-C", "Exhibit III"])
def test_a_date_or_an_exhibit_s_name_is_not_broken(pages_of, words):
    (page,) = pages_of(showing(*(m.Paragraph("i " * count + words) for count in range(76, 88))))
    assert sum(words in line for line in page.body_lines) == 12


def test_the_faults_of_pages_are_found(pdf_writer, house):
    css = "h2 { break-before: page } h3 { margin: 0 0 -11pt -9pt }"
    blocks = (filler(3), m.Heading("Late"), m.Heading("Over", 2), m.Paragraph("Under it"))
    rendered = pdf_writer.write(WriteRequest(showing(*blocks), house({"house.css": css})))
    found = {
        (page, fault.partition(" at ")[0]) for page, fault in faults_of(rendered.content, rendered.page_map)
    }
    assert found == {
        (1, "the page is part empty"),
        (2, "a tail is stranded"),
        (2, "text is outside the margins"),
        (2, "text overlaps"),
    }


def test_blocks_fill_every_page_but_the_last(pages_of):
    rows = tuple(m.Row((m.Cell(f"Step {number}"), m.Cell("1,000"))) for number in range(110))
    first, last = pages_of(
        showing(m.Table((m.Column("Step", "key"), m.Column("Loss")), rows, "Steps", blocks=2))
    )
    assert max(word.baseline for word in first.body) > first.height - 130
    assert last.body_lines[0] == "Steps (continued)"


def test_a_table_stays_with_the_sentence_that_leads_to_it(pages_of):
    answer = m.Answer((m.Paragraph("As follows."), grid(9, 1, "Result"), m.Paragraph(PROSE * 2)))
    blocks = (filler(20), filler(20), m.Question("So?"), answer, m.Question("All?"), m.Answer((filler(1),)))
    *_, last = pages_of(filing(m.Testimony("T", "Testimony", blocks)))
    assert last.body_lines[:3] == ["Q. So?", "A. As follows.", "Result"]


def test_the_text_of_marked_notes_begins_at_one_indent_or_runs_on_after_a_wide_mark(pages_of):
    wide = m.Note("Delta", "(2), (4), (6), (8), (10), (12)")
    notes = (m.Note("Alpha", "(1)"), m.Note("Beta", "(3), (5)"), wide, m.Note("Gamma"))
    (page,) = pages_of(showing(replace(grid(2, 1), notes=notes)))
    assert any(line.split() == [*wide.mark.split(), "Delta"] for line in page.body_lines)
    assert len({round(left_of(page, text)) for text in ("Alpha", "Beta")}) == 1
    assert left_of(page, "Gamma") == left_of(page, "Notes")  # or it would seem to belong to the mark above


def test_words_stand_clear_of_the_figures_before_them_and_under_their_heading(pages_of):
    columns = (
        m.Column("Value"),
        m.Column("Basis", "text", spans=("Later",)),
        m.Column("Why", "text", spans=("Later",)),
    )
    row = m.Row((m.Cell("2,222.66%"), m.Cell("Premium " + PROSE), m.Cell(PROSE)))
    (page,) = pages_of(showing(m.Table(columns, (row,))))
    figure = next(word for word in page.body if word.text == "2,222.66%")
    assert left_of(page, "Premium") - figure.right > 1.5 * figure.size
    assert round(left_of(page, "Later")) == round(left_of(page, "Basis")) == round(left_of(page, "Premium"))


def test_a_line_s_number_stays_with_its_word_in_a_cell(pages_of):
    rows = tuple(m.Row((m.Cell("i " * count + "Line 6 " + PROSE),)) for count in range(100, 112))
    pages = pages_of(showing(m.Table((m.Column("Basis", "text"),), rows)))
    assert sum(page.text.count("Line 6") for page in pages) == len(rows)


def test_a_short_testimony_begins_under_its_caption(pages_of):
    blocks = (m.Heading("Opinion"), m.Question("Why?"), m.Answer((m.Paragraph(PROSE),)))
    (page,) = pages_of(filing(m.Testimony("T", "Testimony", blocks)))
    assert "Contents" not in page.text


def test_blocks_that_do_not_fit_are_noted_and_pass_strict(tmp_path):
    row = "| {} | " + " | ".join(["1000000.125"] * 6) + " |\n"
    rows = "".join(map(row.format, range(6)))
    text = (
        f'table t {{\n| n | a | b | c | d | e | f |\n{rows}}}\nexhibit "A" "T" {{ show t {{ blocks = 2 }} }}'
    )
    (note,) = publish(
        Publication(compile_text(text)), BuildOptions(tmp_path / "a.html", strict=True)
    ).warnings
    assert note.severity == "note" and "too wide for `blocks = 2`, so it is set in 1" in note.message
