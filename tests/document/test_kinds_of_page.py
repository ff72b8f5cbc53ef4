"""Forms, sheets, marks, numbered passages, pictures, slides, and the schedules of judgments and inputs."""

from io import BytesIO

import docx
import pytest
from composed import (
    INSURERS,
    blocks_of,
    document_of,
    fault_of,
    headings,
    notes,
    rows,
    said,
    shown,
    tables_of,
    transcript,
)
from PIL import Image
from rendering import render_html, render_word
from support import compile_text

from coclang.document import model as m
from coclang.document.front_matter import contents_of
from coclang.layout.alternatives import chart_alternative
from coclang.publishing import Publication

HISTORY = """
table history "Results" {
  | year | gain | loss | ratio |
  | 2017 | $10  | -$4  | 40%   |
  | 2018 | $12  | -$3  | 25%   |
  | 2019 | $16  | -$8  | 50%   |
}
"""
FORM = '''
change = -10.3%
exhibit "F" "Form" {
  q "Is it a decrease?"
  a "{change < 0:box} Yes {change >= 0:box} No"
  q "Factor" { number = "4(a)"; id = "factor" }
  a "{1 + change:factor 0.000}"
  q "Support"
  show change
}
report "R" {
  sections = "decimal"
  text """See {ref("factor")}, {ref("deep")} and ({ref("Sharpe 1964")})."""
  heading "One"; heading "Two"; subheading "Part"; subheading "Detail" { level = 3; id = "deep" }
  attach "map.png" "Territories" { description = "Two territories"; width = 2 }
  text "Sharpe, W. F. (1964)." { id = "Sharpe 1964"; style = "reference" }
  text "Consulting actuary" { style = "signature" }
}
'''


def picture():
    saved = BytesIO()
    Image.new("RGBA", (40, 20), (255, 0, 0, 0)).save(saved, "png")
    return {"map.png": saved.getvalue()}


def test_an_exhibit_s_questions_are_numbered_items_whose_boxes_follow_conditions():
    document = document_of(FORM, picture())
    assert [one.mark for one in blocks_of(document, m.Question)] == ["1.", "4(a).", "5."]
    assert transcript(document)[1:4] == ["⊠ Yes □ No", "Factor", "0.897 (−10.3%)"]
    assert isinstance(blocks_of(document, m.Answer)[2].blocks[0], m.Table)


def test_passages_are_cited_by_their_numbers_and_works_by_their_ids():
    document = document_of(FORM, picture())
    assert [one.number for one in blocks_of(document, m.Heading)] == ["1", "2", "2.1", "2.1.1"]
    assert "See Exhibit F, Item 4(a), Section 2.1.1 and (Sharpe 1964)." in transcript(document)


def test_generated_questions_and_equations_are_counted():
    text = '''
    testimony "T" {
      numbered = ["questions", "equations"]
      q "First?"; a """See {ref("last")}, {ref("deep")} and {ref("k")}."""
      describe dcf
      heading "A"; subheading "B"; subheading "C" { level = 3; id = "deep" }
      q "Last?" { id = "last" }; a "Yes."
      show insurers.k { equation = true; id = "k" }
    }'''
    document = document_of(INSURERS + text)
    questions, equations = (len(blocks_of(document, kind)) for kind in (m.Question, m.Equation))
    assert questions > 2
    assert transcript(document)[1] == f"See Question {questions}, Section I.A.1 and Equation {equations}."
    assert blocks_of(document, m.Answer)[-1].mark == f"A{questions}."


def test_word_and_html_carry_items_pictures_and_signatures():
    document = document_of(FORM, picture())
    html, word = render_html(document).decode(), docx.Document(BytesIO(render_word(document)))
    assert '<span class="mark">4(a). </span>' in html
    assert 'alt="Two territories" style="width:144.0pt"' in html
    assert [(shape.width.inches, shape.height.inches) for shape in word.inline_shapes] == [(2, 1)]
    styles = {paragraph.text: paragraph.style.name for paragraph in word.paragraphs}
    assert (styles["2.1.1\tDetail"], styles["Consulting actuary"]) == ("Heading 4", "Signature")
    assert 'w:val="4(a). "' in word.part.numbering_part.element.xml


def test_a_clear_picture_is_set_on_white():
    (made,) = blocks_of(document_of(FORM, picture()), m.Picture)
    assert Image.open(BytesIO(made.content)).getpixel((0, 0)) == (255, 255, 255)


def test_each_sheet_counts_its_own_lines_and_is_cited():
    document = document_of('''
    a = 1; b = 2; c = a + b
    exhibit "II-E" "Study" { sheets = true; heading "Data"; show a, b; heading "Result"; show c }
    testimony "T" { q "Where?"; a """In {ref(c)} of {ref("II-E")}.""" }
    ''')
    assert transcript(document)[1] == "In Exhibit II-E, Sheet 2, line 1 of Exhibit II-E."
    assert [part.label for part in contents_of(document.parts, document)[0][1]] == ["Exhibit II-E"]
    assert document.parts[2].exhibits == ("II-E.1",)


def test_an_appendix_is_repeated_for_each_row():
    text = """exhibit "A" "Year by Year" {
      prefix = "Appendix"; each = history
      text "Gain of {history.gain} in {sum(history.gain)}."
      show history { formulas = false }
    }"""
    document = document_of(HISTORY + text)
    second = document.parts[1]
    assert (len(document.parts), second.label, second.subtitle) == (3, "Appendix A, Sheet 2", "Year 2018")
    assert said(second.blocks[0].text) == "Gain of $12 in $38."
    assert [row.cells[1].value for row in second.blocks[1].rows if row.role == "body"] == [12]


def test_notes_mark_headings_rows_and_cells():
    table = shown(
        HISTORY,
        """show history { formulas = false; numbers = false; note "Net." { on = gain } }
        note "Partial." { on = [2019, ratio[2018]] }
        note "Mine." { on = loss; mark = "a" }""",
    )
    assert headings(table)[1:3] == ["(1) Gain*", "(2) Loss^{a}"]
    assert rows(table)[1].endswith("25%^{†}")
    assert rows(table)[2].startswith("2019^{†} |")
    assert notes(table) == ["* Net.", "† Partial.", "a Mine."]


def test_the_schedule_of_judgments_has_each_beside_its_indication_and_reason():
    lines = """
    mixed "Blend" = blend { dcf: 75%, 14%: 25% } as "0.0%" because "The DCF is steadier"
    cost "Cost" = select 11.5% indicated mixed because "Rates have risen"
    """
    found = rows(shown(INSURERS + lines, "show mixed, cost; show judgments"))
    assert found[:2] == ["Selections", "Cost | 11.0% | 11.5% | Rates have risen. | Line 2"]
    assert found[3].startswith(
        "Blend, with weights of 75% on DCF estimate and 25% on 14% |  | 11.0% | The DCF is steadier."
    )
    assert (
        found[-1]
        == "Insurers: leaves out Dogwood |  |  | It writes mortgage insurance. | No table of its own"
    )


def test_the_schedule_of_inputs_gives_sources_and_says_where_there_is_none():
    lines = """tax "Tax rate" = 21% source "Statute"; load = 2%; idle = 5
    net = dcf * (1 - tax) + load + capm(3%, 1.1, prior.premium)
    use "prior.coc" as prior
    exhibit "A" "T" { show load; show inputs { target = net } }"""
    prior = 'filing "Last Year"\nmarket = 11%\npremium = market - 3%'
    _, figures, tables = tables_of(INSURERS + lines, {"prior.coc": prior})
    assert rows(figures)[0] == "Load | 2% | Not stated | Line 1"  # in the order of the exhibits
    assert set(rows(figures)[1:]) == {
        "Tax rate | 21% | Statute | No line of its own",
        "Net: risk-free rate | 3% | Not stated | No line of its own",
        "Net: beta | 1.1 | Not stated | No line of its own",
        "Premium (prior filing) | 8% | The filing “Last Year” | No line of its own",
    }
    assert rows(tables) == ["Insurers: yield and growth | Value Line | No table of its own"]


def test_the_schedule_of_inputs_finds_the_lines_that_take_a_figure_whole():
    lines = """use "prior.coc" as prior
    current "Current premium" = prior.premium; doubled = 2 * prior.market
    birch "Birch's growth" = insurers.growth["Birch"]
    net = current + doubled + birch
    exhibit "A" "T" { show current, doubled, birch }
    exhibit "K" "Inputs" { show inputs { target = net } }"""
    prior = 'filing "Last Year"\nmarket = 11%\npremium = market - 3%'
    _, figures, tables = tables_of(INSURERS + lines, {"prior.coc": prior})
    places = {row.split(" | ")[0]: row.split(" | ")[-1] for row in rows(figures)}
    assert places == {
        "Premium (prior filing)": "Exhibit A, line 1",
        "Market (prior filing)": "No line of its own",
    }
    assert rows(tables)[0].endswith("| Figures from it are in Exhibit A")


def test_a_note_gives_the_article_to_the_subject_of_a_function():
    lines = """valued "Valuation date" = 2018-12-31
    latest "Valuation year" = year(valued) as "0"
    age = latest - 2010
    next = age + 1"""
    assert "which is the year of the valuation date." in " ".join(notes(shown(lines, "show age, next")))


def test_the_schedule_of_inputs_withholds_the_arguments_of_a_secret():
    text = 'k = capm(3.21%, 1.1, 7%) confidential "Why"\nexhibit "A" "T" { show inputs }'
    assert "3.21" not in repr(Publication(compile_text(text), True).document)


def test_the_new_words_are_still_names():
    table = shown("slides = 1; inputs = 2; judgments = slides + inputs", "show judgments")
    assert table.rows[0].cells[-1].value == 3


def test_a_schedule_has_headings_unless_it_has_one_line():
    assert headings(shown("a = 1; b = a * 2", "show a, b")) == ["Description", "Formula or source", "Value"]
    table = shown('a = select 1 because "It is usual"', "show a")
    assert (headings(table), table.notes) == (["", "", ""], ())
    assert "usual" in rows(table)[0]


def test_a_line_that_only_repeats_a_later_one_is_left_out():
    assert len(shown("schedule s { first = last; base = 2; last = base * 2 }", "show s").rows) == 2


def test_lines_in_testimony_are_lettered_since_the_margin_has_numbers():
    document = document_of('x = 1; y = x * 2\ntestimony "T" { q "Y?"; a "See {ref(y)}."; show x, y }')
    assert transcript(document)[1] == "See Table 1, line (b)."
    assert rows(blocks_of(document, m.Table)[0])[1] == "(b) | Y | (a) × 2 | 2"


def test_bands_intervals_and_factors():
    ages = "table ages {\n| age | next | factor |\n| 12 | 24 | 1.25 |\n| 24 | missing | 0.9996 |\n}"
    table = shown(
        ages, 'show ages { across = age..next; columns = [factor]; column factor as "factor 0.000" }'
    )
    assert headings(table)[-2:] == ["12–24", "24–Ult."]
    assert rows(table)[0].endswith("1.250 (+25.0%) | 1.000 (0.0%)")
    assert "| 24 | and over |" in rows(shown(ages, 'show ages { blanks = "and over" }'))[1]


def test_an_extending_filing_renumbers_its_exhibits_and_the_references_follow():
    base = '''filing "F"
    x = 1
    exhibit "RB-7" "A" { show x }
    exhibit "RB-8" "B" { text """{ref(x)} is in {ref("RB-7")}.""" }'''
    text = 'extends "base.coc"\noverride filing.renumber = ["RB-8 as Z", "RB-* as AG-*"]'
    document = document_of(text, {"base.coc": base})
    assert [part.id for part in document.parts] == ["AG-7", "Z"]
    assert transcript(document) == ["Exhibit AG-7, line 1 is in Exhibit AG-7."]


def test_a_stacked_chart_leaves_out_its_second_axis_and_tells_of_its_forecast():
    text = '''slides "Deck" {
      heading "Points"; text """- One\n- Two"""
      heading "Chart"; chart bars history { stacked = true; y2 = ratio; forecast = 2019 }
    }'''
    document = document_of(HISTORY + text)
    (chart,) = blocks_of(document, m.Chart)
    assert [series.label for series in chart.plot.series] == ["Gain", "Loss"]
    assert chart_alternative(chart).endswith("2019, 50%. The forecast begins at 2019.")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('show history; note "N" { on = 2030 }', "`2030` is not in the table above this note"),
        ('text "T"; note "N" { on = gain }', "only a note under a table can be `on` something"),
        ('heading "H" { id = "x" }; text "T" { id = "x" }', 'two passages have the ID "x"'),
        ('heading "H" { level = 3 }', "`heading` has no setting `level`"),
        ('subheading "H" { level = 4 }', "a subheading's `level` is 2 or 3"),
        ('text "{1:box}"', "`box` is for a condition, and this is a number"),
        ("each = history.gain", "`each` names a table that has one key"),
        ('attach "bad.png"', "bad.png cannot be read as a picture"),
        ("chart bars history.gain { forecast = 2030 }", "there is no row 2030 here"),
    ],
)
def test_a_mistake_is_named(body, message):
    assert fault_of(f'{HISTORY}exhibit "A" "T" {{ {body} }}', {"bad.png": b"no"})[0] == message


def test_a_picture_cannot_come_from_outside_the_filing_s_folder():
    assert "outside" in fault_of('exhibit "A" "T" { attach "../../map.png" }')[0]
