from dataclasses import replace

from sample_document import PROSE, exhibit, filing, grid
from support import compile_text

from coclang.document import model as m
from coclang.publishing import BuildOptions, Publication


def showing(*blocks):
    return filing(exhibit("X", "Title", *blocks))


def left_of(page, text):
    return next(word.left for word in page.body if word.text == text)


def test_a_short_tail_is_pulled_back(pages_of):
    (page,) = pages_of(showing(grid(46, 1, label="{}")))  # at 13 points a row, about 44 fit
    assert "Total" in page.text


def test_blocks_fill_every_page_but_the_last(pages_of):
    rows = tuple(m.Row((m.Cell(f"Step {number}"), m.Cell("1,000"))) for number in range(110))
    first, last = pages_of(
        showing(m.Table((m.Column("Step", "key"), m.Column("Loss")), rows, "Steps", blocks=2))
    )
    assert max(word.baseline for word in first.body) > first.height - 130
    assert last.body_lines[0] == "Steps (continued)"


def test_a_table_stays_with_the_sentence_that_leads_to_it(pages_of):
    answer = m.Answer((m.Paragraph("As follows."), grid(9, 1, "Result"), m.Paragraph(PROSE * 2)))
    filler = m.Paragraph("\n".join(["Filler."] * 20))
    blocks = (filler, filler, m.Question("So?"), answer)
    *_, last = pages_of(filing(m.Testimony("T", "Testimony", blocks)))
    assert last.body_lines[:3] == ["Q. So?", "A. As follows.", "Result"]


def test_the_text_of_all_marked_notes_begins_at_one_indent(pages_of):
    notes = (m.Note("Alpha", "(1)"), m.Note("Beta", "(2), (4), (6), (8), (10), (12)"), m.Note("Gamma"))
    (page,) = pages_of(showing(replace(grid(2, 1), notes=notes)))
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
    (note,) = Publication(compile_text(text)).publish(BuildOptions(tmp_path / "a.html", strict=True)).warnings
    assert note.severity == "note" and "too wide for `blocks = 2`, so it is set in 1" in note.message
