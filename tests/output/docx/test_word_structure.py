"""That what looks like a heading, a list, a table or an equation is one to Word."""

from dataclasses import replace

from lxml import etree
from sample_document import (
    class_rates,
    companies,
    direct_testimony,
    equation,
    exhibit,
    filing,
    grid,
    schedule,
)

from coclang.document import model as m


def test_headings_are_in_words_outline(sample):
    def level(style):
        [definition] = sample.find(f'//w:style[@w:styleId="{style}"]', "styles")
        return sample.find("string(.//w:outlineLvl/@w:val)", definition) or level(
            sample.find("w:basedOn/@w:val", definition)[0]
        )

    styles = ("Heading1", "TestimonyTitle", "Heading2", "TestimonyHeading", "TestimonySubheading")
    assert list(map(level, styles)) == ["0", "0", "1", "1", "2"]
    assert sample.paragraphs("TestimonySubheading") == ["The sample", "The formula"]


def test_a_heading_out_of_sequence_keeps_its_number(word_of):
    numbers = [("I.", 1), ("A.", 2), ("C.", 2), ("", 1), ("IV.", 1), ("II.", 1)]
    headings = tuple(m.Heading("Topic", level, number) for number, level in numbers)
    word = word_of(filing(m.Testimony("t", "Direct", headings)))
    assert word.paragraphs("TestimonyHeading") == ["Topic", "Topic", "IV.\tTopic", "Topic"]
    assert word.paragraphs("TestimonySubheading") == ["Topic", "C.\tTopic"]
    assert [id != "0" for id in word.find("//w:numId/@w:val")] == [True, True, False, False, False, True]


def test_enter_leads_from_a_question_to_an_answer(sample):
    [question] = sample.find('//w:style[@w:styleId="Question"]', "styles")
    assert sample.find("w:next/@w:val | .//w:keepNext/@w:val | .//w:ind/@w:hanging", question) == [
        "Answer",
        "1",
        "720",
    ]
    assert sample.find('//w:lvl[w:pStyle/@w:val="Answer"]/w:lvlText/@w:val', "numbering") == ["A."]


def test_each_testimony_has_its_own_line_numbering(word_of):
    parts = (replace(direct_testimony(how, 0), line_numbers=how) for how in ("page", "none", "continuous"))
    assert word_of(filing(*parts)).find("//w:lnNumType/@w:restart") == ["newPage", "newSection"]


def test_the_contents_are_fields_that_hold_their_entries(sample):
    fields = [code for code in sample.find("//w:instrText/text()") if code.startswith(" TOC")]
    assert len(fields) == 2
    assert sample.find(f'//w:bookmarkStart[@w:name="{fields[1].split()[-1]}"]')
    assert sample.paragraphs("TOC4") == ["Testimony", "Exhibits"]
    assert sample.paragraphs("TOC1")[-2:] == ["Exhibit RB-4\tProposed Rates by Class", "Exhibit RB-5\tCharts"]


def test_a_figure_leads_to_the_row_that_defines_it(sample):
    [name] = sample.find('//w:hyperlink[.//w:t="12.9%"]/@w:anchor')
    [row] = sample.find(f'//w:tr[.//w:bookmarkStart/@w:name="{name}"]')
    assert sample.text(row).startswith("13Mean of 12 companies")


def test_a_table_has_spanning_headings_that_repeat(word_of):
    word = word_of(filing(exhibit("A", "DCF", companies())))
    [table] = word.find("//w:tbl")
    rows = word.rows(table)
    assert rows[0] == ["", "Market data", ""]
    assert word.find("w:tr[1]//w:gridSpan/@w:val", table) == ["2", "2", "2"]
    assert rows[2] == [
        "Line",
        "Company",
        "Quarterly dividend",
        "Stock price",
        "Forecast growth",
        "DCF result",
    ]
    assert word.find("count(w:tr[w:trPr/w:tblHeader])", table) == 4
    assert rows[4:16] == [[row.number, *(cell.text for cell in row.cells)] for row in companies().rows[:12]]


def test_every_row_fills_its_table(sample):
    for table in sample.find("//w:tbl"):
        spans = "count(w:tc[not(.//w:gridSpan)]) + sum(.//w:gridSpan/@w:val)"
        assert {sample.find(spans, row) for row in sample.find("w:tr", table)} == {
            sample.find("count(.//w:gridCol)", table)
        }


def test_a_wide_table_turns_the_page_and_is_split_with_its_key(word_of):
    wide = grid(3, 20, "Paid", total=False)
    word = word_of(filing(exhibit("A", "Losses", schedule(), wide)))
    assert word.find("//w:pgSz/@w:orient") == ["portrait", "landscape"]
    assert word.find("count(//w:pgNumType)") == 1
    last_rows = [word.rows(table)[-1] for table in word.find("//w:tbl")[1:]]
    assert [row[:2] for row in last_rows] == [["3", "Policy year 3"]] * len(last_rows)
    assert [text for row in last_rows for text in row[2:]] == [cell.text for cell in wide.rows[-1].cells[1:]]
    assert word.paragraphs("Caption")[:2] == ["Paid", "Paid (continued)"]


def test_blocks_side_by_side_read_down_each_page(word_of):
    word = word_of(filing(exhibit("A", "Rates", class_rates(199))))
    pages = [word.rows(table)[1:] for table in word.find("//w:tbl")]
    codes = [
        row[start]
        for rows in pages
        for start in (0, 4, 8)
        for row in rows
        if row[start:][:1] not in ([], [""])
    ]
    assert codes == [row.cells[0].text for row in class_rates(199).rows]


def test_footnotes_are_words_own(sample):
    assert sample.find("//w:footnoteReference/@w:id") == ["1", "2"]
    assert sample.text(sample.find('//w:footnote[@w:id="2"]', "footnotes")[0]) == " A short note."


def test_a_redline_is_styled_and_not_a_change_to_accept(sample):
    assert sample.find('//w:r[.//w:rStyle/@w:val="Deleted"]/w:t/text()') == ["higher"]
    assert sample.find('//w:r[.//w:rStyle/@w:val="Inserted"]/w:t/text()') == ["lower"]
    assert not sample.find("//w:ins | //w:del")


def test_an_equation_is_office_math(word_of):
    def written(element):
        name = etree.QName(element).localname
        if name == "r":
            return "".join(element.itertext())
        inside = "".join(written(child) for child in element if not child.tag.endswith("Pr"))
        return inside if name in ("oMath", "e") else f"{name}({inside})"

    [math] = word_of(filing(m.Part("r", "", (equation(),)))).find("//m:oMathPara/m:oMath")
    assert written(math) == (
        "Price=nary(sub(t=1)sup(∞)f(num(sSub(Dsub(t)))den(sSup(d(1+k)sup(t)))))"
        "+sSup(d(rad(deg(4)f(num(1+g)den(β)))−1)sup(2))"
    )


def test_charts_are_described(sample):
    descriptions = sample.find("//wp:docPr/@descr")
    assert len(descriptions) == 6
    assert descriptions[0].startswith(
        "Annual Returns. Line chart. Stocks: first, 12% (1990); last, 9% (2018)"
    )


def test_a_long_table_that_would_barely_begin_on_a_page_begins_the_next(word_of):
    for lines in range(38, 43):
        filler = m.Paragraph("\n".join(["Filler."] * lines))
        word = word_of(filing(exhibit("A", "Title", filler, grid(30, 1, "Years"))))
        titles, pointers = word.paragraphs("Caption"), word.paragraphs("TablePointer")
        assert len(pointers) == titles.count("Years (continued)")
    assert titles == ["Years"]


def test_a_long_table_of_testimony_leaves_room_for_the_caption_above_it(word_of):
    def rows_on_first_page(title):
        word = word_of(filing(m.Testimony("T", title, (grid(60, 1, "Years"),))))
        return len(word.find("//w:body/w:tbl[1]/w:tr"))

    assert rows_on_first_page("A title of several lines " * 10) < rows_on_first_page("Title")


def test_a_long_table_of_a_report_says_that_it_is_continued(word_of):
    word = word_of(filing(m.Part("R", "Report", (grid(60, 1, "Years"),))))
    assert word.paragraphs("Caption") == ["Years", "Years (continued)"]
    assert word.paragraphs("TablePointer") == ["The table continues on the next page."]
