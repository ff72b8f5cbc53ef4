"""The cover, testimony, letters, attachments, and what a filing with no documents gets."""

from composed import INSURERS, blocks_of, document_of, rows, said, transcript

from coclang.document import model as m


def test_the_filing_block_gives_the_caption_and_the_paper():
    document = document_of("""
        filing "Rates" {
          docket = "Docket No. 19-1"; filer = "The Bureau"; effective = 2020-04-01; paper = "a4"
          exhibit_prefix = "Schedule"; cover = false; language = "en-GB"
        }
        x = 1
        exhibit "1" "One" { show x }""")
    assert (document.docket, document.filer, document.paper) == ("Docket No. 19-1", "The Bureau", "a4")
    assert (document.header, document.cover, document.language) == (
        ("Rates", "Effective April 1, 2020"),
        False,
        "en-GB",
    )
    assert document.parts[0].label == "Schedule 1"


def test_a_build_with_set_says_that_it_is_not_as_filed():
    document = document_of('x = 1\nexhibit "1" "One" { show x }', settings=["x=2"])
    assert document.notice == "Not as filed: built with --set x=2"
    assert "command line" in said(blocks_of(document, m.Table)[0].rows[0].cells[1].text)


def test_each_witness_lists_the_exhibits_sponsored_or_else_those_cited():
    first, second, third, *_ = document_of("""
        x = 1
        testimony "One" { witness "Actuary"; witness "Economist"; party = "the Bureau"; verification = true }
        testimony "Two" { id = "T-2"; witness "Examiner"; q "Where?"; a "In {ref(x)}."; line_numbers = "none" }
        testimony "Three" { exhibits = ["B", "A"] }
        exhibit "A" "A" { witness "Actuary"; text "Nothing." }
        exhibit "B" "B" { show x }""").parts
    assert (first.witness, first.party, first.exhibits) == ("Actuary and Economist", "the Bureau", ("A",))
    assert "true and correct" in first.verification[0].text
    assert (second.label, second.exhibits, second.line_numbers) == ("Exhibit T-2", ("B",), "none")
    assert third.exhibits == ("B", "A")


def test_headings_are_numbered_and_an_answer_takes_in_what_follows_it():
    (testimony,) = document_of("""
        x = 1
        testimony "T" {
          heading "First"; subheading "Part"; q "Why?"; a "So."; show x; text "More."; heading "Second"
        }""").parts
    assert [block.number for block in testimony.blocks if isinstance(block, m.Heading)] == ["I.", "A.", "II."]
    assert [type(block) for block in testimony.blocks[3].blocks] == [m.Paragraph, m.Table, m.Paragraph]


def test_a_letter_takes_its_sender_and_date_from_the_filing():
    letter, *_ = document_of("""
        filing "Rates" { filer = "The Bureau"; date = 2019-08-30 }
        letter "Our filing" { recipient = ["The Commissioner", "Raleigh"]; text "Enclosed." }""").parts
    assert (letter.sender, letter.date) == (("The Bureau",), "August 30, 2019")
    assert (letter.title, letter.recipient) == ("Our filing", ("The Commissioner", "Raleigh"))


def test_a_filing_with_no_documents_gets_testimony_and_exhibits():
    document = document_of(f'{INSURERS}\ncost "Cost of equity" = dcf + 0.5% as "0.0%"')
    assert [part.title for part in document.parts] == ["Direct Testimony", "Summary of Results", "Insurers"]
    assert document.parts[0].exhibits == ("1", "2")
    words = transcript(document)
    assert words[0] == "What is the purpose of your testimony?"
    assert "The cost of equity is 10.5% (Exhibit 1, line 2)." in words
    assert words[-2:] == ["Does this conclude your testimony?", "Yes."]


def test_an_empty_text_is_a_line_like_any_other():
    assert len(blocks_of(document_of('name = ""\nis_blank = name == ""'), m.Table)[0].rows) == 2


def test_columns_with_different_rows_of_one_table_get_a_table_each():
    text = "table t from 1..3 key i { v = i * 2 }\nlate = last(t.v, 2)\nearly = t.v where v < 3\nnone = t.v where v > 9"
    assert [len(table.rows) for table in blocks_of(document_of(text), m.Table)] == [2, 1, 0, 3]


def test_workpapers_show_what_the_figures_rest_on_and_no_more():
    document = document_of("""
        filing "Rates" { workpapers = true }
        base = 2
        idle = 3
        result = base * 5
        exhibit "1" "Result" { show result }""")
    assert [part.id for part in document.parts] == ["1", "W-1"]
    assert rows(blocks_of(document, m.Table)[1]) == ["(1) | Base | 2"]
