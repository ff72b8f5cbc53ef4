import re
from dataclasses import replace
from itertools import pairwise

import pypdfium2
import pytest
from pdf_reading import MARGIN, read_pages
from sample_document import PROSE, class_rates, companies, exhibit, figure, filing, grid, schedule, triangle

from coclang.document import model as m


def showing(*blocks, **settings):
    return filing(exhibit("X", "Title", *blocks), **settings)


def assert_tidy(pages):
    """Nothing runs off the page, or into its neighbor."""
    for page in pages:
        assert all(
            word.left >= MARGIN - 0.5 and word.right <= page.width - MARGIN + 0.5 for word in page.body
        )
        for line in page.lines(page.body):
            assert all(first.right < second.left for first, second in pairwise(line)), line


def figures_of(table):
    return sorted(cell.text for row in table.rows for cell in row.cells[1:])


def printed_figures(pages):
    return sorted(word.text for page in pages for word in page.body if re.fullmatch(r"\d+,[\d,]+", word.text))


def test_rows_read_across_as_they_were_given(pages_of):
    table = companies()
    (page,) = pages_of(showing(table))
    for row in table.rows:
        assert " ".join([row.number, *(cell.text for cell in row.cells if cell.text)]) in page.body_lines


def test_figures_align_on_the_decimal_point(pages_of):
    texts = ["$1,234.5", "−0.125", "(12.25%)", "7.0%", "1,000", "3.25", "(4)"]
    rows = [m.Row((m.Cell("Label"), m.Cell("1"), m.Cell(text)), strong=text == "3.25") for text in texts]
    (page,) = pages_of(showing(m.Table((m.Column(role="key"), m.Column(), m.Column()), tuple(rows))))
    # The widths of what follows the units digit, in thousandths of an em, from the font's own table.
    tails = [300 + 500, 300 + 1500, 300 + 1000 + 861 + 339, 300 + 500 + 861, 0, 300 + 2 * 542, 339]
    words = [next(word for word in page.body if word.text == text) for text in texts]
    points = [word.right - tail * word.size / 1000 for word, tail in zip(words, tails, strict=True)]
    assert max(points) - min(points) < 0.25


def test_there_is_ink_where_the_digits_are(pdf_of):
    content = pdf_of(showing(companies(), m.Paragraph("× ÷ − √ Σ ≤ ≥ ≠ β σ ∂ ⊂")))
    document = pypdfium2.PdfDocument(content)
    picture = document[0].render(scale=3).to_pil().convert("L")
    document.close()
    words = read_pages(content)[0].body
    assert len(words) > 100
    for word in words:
        box = (word.left, word.baseline - 0.7 * word.size, word.right, word.baseline)
        assert picture.crop([round(3 * edge) for edge in box]).getextrema()[0] < 110, word


def test_figures_that_we_draw_are_where_weasyprint_would_put_them(pages_of, house):
    document = showing(class_rates(40), companies(), triangle(), schedule(scenarios=("A", "B")), grid(4, 25))
    ours, theirs = pages_of(document), pages_of(document, house({"house.css": ""}))
    for page, other in zip(ours, theirs, strict=True):
        for word, twin in zip(page.words, other.words, strict=True):
            assert (word.text, word.font) == (twin.text, twin.font)
            assert (word.left, word.baseline) == pytest.approx((twin.left, twin.baseline), abs=0.2)


@pytest.mark.parametrize(
    "label", ["Plain", "Ends in ∂", " ", "Two\nlines", ("In ", m.Styled("emphasis", "italic"))]
)
def test_figures_are_right_whatever_font_the_label_before_them_ends_in(pages_of, label):
    row = m.Row((m.Cell(label), m.Cell("1,234,567"), m.Cell("890,000")))
    pages = pages_of(showing(m.Table((m.Column(role="key"), m.Column(), m.Column()), (row,))))
    assert printed_figures(pages) == ["1,234,567", "890,000"]


def test_a_wide_table_turns_the_page(pages_of):
    pages = pages_of(showing(companies(), m.Heading("Wide"), grid(3, 11), companies()))
    assert [page.width > page.height for page in pages] == [False, True, False]
    assert pages[1].body_lines[0] == "Wide"
    assert "Page 3 of 3" in pages[2].text
    assert_tidy(pages)


@pytest.mark.parametrize("paper", ["letter", "a4"])
def test_25_columns_are_split_with_the_key_repeated(pages_of, paper):
    table = grid(6, 25, "Losses")
    pages = pages_of(showing(table, paper=paper))
    assert printed_figures(pages) == figures_of(table)
    text = "\n".join(page.text for page in pages)
    assert text.count("6 Policy year 6 ") == text.count("Losses (continued)") + 1 > 1
    assert_tidy(pages)


def test_a_wide_table_in_testimony_is_split_on_upright_pages(pages_of):
    table = grid(3, 14)
    pages = pages_of(filing(m.Testimony("T", "Testimony", (m.Question("What?"), m.Answer((table,))))))
    assert printed_figures(pages) == figures_of(table)
    assert all(page.width < page.height for page in pages)
    assert_tidy(pages)


@pytest.mark.parametrize("name", ["Consolidated Mutual " * 6, "W" * 120])
@pytest.mark.parametrize("columns", [3, 25])
def test_a_name_of_120_characters_wraps(pages_of, name, columns):
    table = grid(2, columns, label=name, total=False)
    pages = pages_of(showing(table))
    letters = "".join(word.text for page in pages for word in page.body if word.text[0] in "CMW")
    assert re.fullmatch(f"({name.replace(' ', '')}){{2,}}", letters)
    assert printed_figures(pages) == figures_of(table)
    assert_tidy(pages)


def test_2000_rows_are_all_there_under_repeated_headings(pdf_of):
    table = grid(2000, 2, label="{}")
    document = pypdfium2.PdfDocument(pdf_of(showing(table)))  # pdfplumber would take too long
    texts = [page.get_textpage().get_text_bounded(MARGIN, MARGIN - 2, 612 - MARGIN, 792) for page in document]
    document.close()
    assert all("Line" in text for text in texts)
    rows = re.findall(r"^(\d+) \1 (\S+) (\S+)", "\n".join(texts), re.MULTILINE)
    assert rows == [(row.number, row.cells[1].text, row.cells[2].text) for row in table.rows[:-1]]


def test_a_row_taller_than_a_page_loses_nothing(pages_of):
    rows = (m.Row((m.Cell("First"), figure(1, "0"))), m.Row((m.Cell(PROSE * 30), figure(1234, "#,##0"))))
    pages = pages_of(showing(m.Table((m.Column("Reason", "text"), m.Column("Amount")), rows)))
    assert sum(word.text == "dividends" for page in pages for word in page.body) == 30
    assert printed_figures(pages) == ["1,234"]


@pytest.mark.parametrize("role", ["footer", "subtotal"])
def test_no_total_stands_alone_on_a_page(pages_of, role):
    tables = [grid(rows, 1, label="{}") for rows in range(38, 45)]
    above = m.Paragraph("\n".join(["Filler."] * 6))
    tables = [replace(table, rows=(*table.rows[:-1], replace(table.rows[-1], role=role))) for table in tables]
    pages = pages_of(filing(*(exhibit(str(n), "Title", above, table) for n, table in enumerate(tables))))
    assert len(tables) < len(pages) < 2 * len(tables)  # so the break has passed over the total
    rows = [len(re.findall(r"^\d+ \d+ ", page.text, re.MULTILINE)) for page in pages if "Total" in page.text]
    assert min(rows) >= 4


@pytest.mark.parametrize("count", [3, 116, 117, 118, 300])
def test_blocks_run_down_each_page_in_order(pages_of, count):
    table = class_rates(count)
    pages = pages_of(showing(table))
    codes = []
    for page in pages:
        found = [word for word in page.body if re.fullmatch(r"\d{4}|Mean", word.text)]
        codes += sorted(found, key=lambda word: (round(word.left), word.baseline))
    assert [word.text for word in codes] == [row.cells[0].text for row in table.rows]
    assert codes[-1].left == pytest.approx(codes[-2].left, abs=0.1)
    assert codes[-1].baseline > codes[-2].baseline
    assert len(pages) <= count // 110 + 1
    assert_tidy(pages)


def test_a_heading_stays_with_a_long_table_of_blocks(pages_of):
    pages = pages_of(showing(companies(), m.Heading("Class rates"), class_rates(200)))
    assert pages[1].body_lines[0] == "Class rates"
    assert "0005" in pages[1].text


def test_no_page_ends_with_the_headings_of_a_table(pages_of):
    table = grid(20, 1, "Caption", label="{}")
    fillers = [m.Paragraph("\n".join(["Filler."] * lines)) for lines in range(34, 42)]
    parts = [exhibit(str(n), "Title", filler, m.Heading("Late"), table) for n, filler in enumerate(fillers)]
    pages = pages_of(filing(*parts))
    assert {page.body_lines[0] for page in pages} == {"Title", "Late", "Caption (continued)"}
    for page in pages:
        assert ("Late" in page.body_lines) == ("\n2 2 " in page.text) == ("\n1 1 " in page.text)
        assert not page.body_lines[-1].startswith("Line")


def test_a_triangle_prints_as_a_triangle(pages_of):
    (page,) = pages_of(showing(triangle(4)))
    assert page.body_lines[-4:] == [
        "2011 1.900 1.450 1.300 1.225",
        "2012 1.900 1.450 1.300",
        "2013 1.900 1.450",
        "2014 1.900",
    ]


def test_odd_tables_still_print(pages_of):
    one = (m.Column("Only"),)
    heading = m.Row((m.Cell("Nothing but a heading"),), role="heading")
    tables = [m.Table((), ()), m.Table(one, ()), m.Table(one, (heading,)), m.Table(one, (), blocks=3)]
    (page,) = pages_of(showing(*tables, m.Table(one, (m.Row((m.Cell("9" * 150),)),))))
    assert "Nothing but a heading" in page.body_lines
    assert "".join(page.body_lines).count("9") == 150
    assert_tidy([page])


def test_ratios_do_not_hang_out_beyond_large_amounts(pages_of):
    texts = ["$1,031,174,624", "0.670", "12.125"]
    rows = tuple(m.Row((m.Cell("Label"), m.Cell(text))) for text in texts)
    (page,) = pages_of(showing(m.Table((m.Column(role="key"), m.Column()), rows)))
    ends = [word.right for word in page.body if word.text in texts]
    assert len(ends) == 3 and max(ends) - min(ends) < 0.25


def test_a_short_table_stays_whole_and_its_long_notes_run_on(pages_of):
    table = replace(grid(10, 12), notes=tuple(m.Note(f"Remark {number}.") for number in range(30)))
    first, *others = pages_of(showing(table))
    assert first.width > first.height and others
    assert printed_figures([first]) == figures_of(table)
    assert "Remark" in first.text


def test_a_few_closing_lines_stay_on_the_turned_page(pages_of):
    closing = m.Table((m.Column(role="key"), m.Column()), (m.Row((m.Cell("Result"), m.Cell("4.75%"))),))
    (page,) = pages_of(showing(grid(4, 12), closing))
    assert page.width > page.height and "4.75%" in page.text


@pytest.mark.parametrize("count", [84, 88, 92, 96])
def test_blocks_leave_no_few_rows_on_a_page_of_their_own(pages_of, count):
    rows = tuple(m.Row((m.Cell(f"Step {number}"), m.Cell(f"{number},000"))) for number in range(1, count + 1))
    pages = pages_of(showing(m.Table((m.Column("Step", "key"), m.Column("Losses")), rows, blocks=2)))
    assert len(printed_figures(pages)) == count
    assert len(printed_figures(pages[-1:])) > 12
