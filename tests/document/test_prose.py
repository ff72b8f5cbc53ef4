"""Words that follow figures, references, and Markdown."""

import pytest
from composed import INSURERS, blocks_of, document_of, links_in, said, transcript
from support import compile_text

from coclang.document import model as m
from coclang.document.composing import compose
from coclang.document.templates import Templates

FIGURES = f"""{INSURERS}
filing "Rates" {{ effective = 2020-04-01 }}
up = 3.0%
down = -7.6%
tiny = 0.004% as "0.0%"
n = 12
exhibit "A-1" "Results" {{ show insurers }}
"""


def spoken(prose):
    return document_of(f'{FIGURES}report "R" {{ text """{prose}""" }}')


@pytest.mark.parametrize(
    ("prose", "expected"),
    [
        ("{dcf} {dcf:0.00%} {down}", "10.0% 10.00% −7.6%"),
        ("{up:change}, {down:change}, {tiny:change}", "an increase of 3.0%, a decrease of 7.6%, no change"),
        ("{down:Change 0.00%}; {down:size}", "A decrease of 7.60%; 7.6%"),
        ("{up:rise|fall} {down:rise|fall} {up - up:above|below|level with}", "rise fall level with"),
        ("{up > down:Yes|No}", "Yes"),
        (
            "{up:points}, {up:bp}, {down:change points}",
            "3.0 percentage points, 300 basis points, a decrease of 7.6 percentage points",
        ),
        ("{n:Words}, {n * 7:words}, {n * 10:words}", "Twelve, eighty-four, 120"),
        ("{insurers.company:list}; {insurers.k:list 0%}", "Alder and Birch; 12% and 8%"),
        ("{insurers.company where k > 50%:list}", "none"),
        ("{filing.effective}; {filing.effective:mmmm yyyy}", "April 1, 2020; April 2020"),
        (
            "{ref(dcf)}; {ref(insurers.k)}; {ref(insurers)}",
            "Exhibit A-1, line 3; Exhibit A-1, column 3; Exhibit A-1",
        ),
        ('See {ref("A-1")} on {21%} and {{x}}.', "See Exhibit A-1 on 21% and {x}."),
        ('It\'s "so" <b>here</b>.^[A note.]', "It’s “so” <b>here</b>. [A note.]"),
        ("Yes.[^1]\n\n[^1]: It is {n}.", "Yes. [It is 12.]"),
    ],
)
def test_it_prints(prose, expected):
    assert transcript(spoken(prose)) == [expected]


def test_a_figure_and_a_reference_lead_to_the_line():
    document = spoken("{dcf} in {ref(dcf)}")
    (table,), (paragraph,) = blocks_of(document, m.Table), blocks_of(document, m.Paragraph)
    assert [link.target for link in links_in(paragraph.text)] == [table.rows[-1].cells[-1].anchor] * 2


def test_lists_and_emphasis():
    (items,) = blocks_of(spoken("So:\n\n1. *one*\n2. two"), m.ItemList)
    assert items == m.ItemList(
        ((m.Paragraph((m.Styled("emphasis", ("one",)),)),), (m.Paragraph(("two",)),)), 1
    )


def test_data_is_never_read_as_markup():
    document = document_of('name = "*A* ^[B], Inc."\nreport "R" { text "*It* is {name}." }')
    assert said(blocks_of(document, m.Paragraph)[0].text) == "It is *A* ^[B], Inc."


@pytest.mark.parametrize(
    ("prose", "expected"),
    [
        ("2*3*4 months, or price*count*rate", "2*3*4 months, or price*count*rate"),
        ("{n}*{n}*{n} and (a+b)*c*(d)", "12*12*12 and (a+b)*c*(d)"),
        ("*See 2*3*4* for the *n*th", "See 2*3*4 for the nth"),
        ("- {5%} is the floor", "- 5% is the floor"),
        ("+ 3 more", "+ 3 more"),
        ("* Significant", "* Significant"),
        ("> 5 years", "> 5 years"),
        ("1) First", "1) First"),
        ("2019. That was the year.", "2019. That was the year."),
        ("It is the price\n- less tax", "It is the price - less tax"),
        ("It is on line\n1. It is final.", "It is on line 1. It is final."),
        ("The '90s, '08 and '09, and '12 states'", "The ’90s, ’08 and ’09, and ‘12 states’"),
        ("It {tiny:rose|fell|held} at {tiny:size}", "It held at 0.0%"),
        ("It {tiny:rose|fell|held} by {tiny:size 0.000%}", "It rose by 0.004%"),
        ("It {up:rose|fell|held}: {up:change points 0}", "It rose: an increase of 3 percentage points"),
    ],
)
def test_what_was_typed_is_what_prints(prose, expected):
    assert transcript(spoken(prose)) == [expected]


@pytest.mark.parametrize(
    ("prose", "lists"),
    [
        ("The rates are\n- {up}\n- {down}", [(None, 2)]),
        ("- One\n\n- Two", [(None, 2)]),
        ("There is one:\n\n* {up}", [(None, 1)]),
        ("- Only this", [(None, 1)]),
        ("1) One\n2) Two", [(1, 2)]),
        ("1. One\n1. Two", [(1, 2)]),
        ("2016. A\n2017. B\n2019. C", [(2016, 2), (2019, 1)]),
    ],
)
def test_real_lists(prose, lists):
    assert [(one.start, len(one.items)) for one in blocks_of(spoken(prose), m.ItemList)] == lists


def test_a_note_or_heading_is_never_a_list():
    document = document_of('report "R" { heading "1) Scope"; note "- means none" }')
    assert [said(block.text) for block in document.parts[0].blocks] == ["1) Scope", "- means none"]


def test_two_words_do_not_cover_a_figure_that_prints_as_zero():
    compilation = compile_text(f'{FIGURES}report "R" {{ text "It {{tiny:rose|fell}}." }}')
    _, (doubt,) = compose(compilation, Templates())
    assert doubt.message == "this prints as zero, and neither word fits"


def test_a_block_quote():
    lead, quotation, after = (
        spoken("It says:\n\n> {n} is *just*\n> enough.\n>\n> No more.\n\nI agree.").parts[-1].blocks
    )
    assert isinstance(quotation, m.Quotation)
    assert [said(block.text) for block in (lead, *quotation.blocks, after)] == [
        *("It says:", "12 is just enough.", "No more.", "I agree.")
    ]
