import re

import pytest
from composed import INSURERS, blocks_of, document_of, said, texts_in, transcript
from support import compile_text

from coclang.document import model as m
from coclang.graph.method_text import library_subjects

METHODS = [method for subject in library_subjects() for method in subject.methods]
COST = f"""{INSURERS}
risk_free "Risk-free rate" = 2.0% source "Treasury notes"
capm "CAPM estimate" = capm(risk_free, 1.5, 8.0%) as "0.0%"
blended "Blended estimate" = blend {{ dcf: 75%, capm: 25% }} as "0.0%"
cost "Cost of equity" = select 11.5% indicated blended because "It allows for flotation"
exhibit "A" "Estimates" {{ show insurers; show risk_free, capm, blended, cost }}
"""


def described(text, statements, files=None, part="testimony"):
    return document_of(f'{text}\n{part} "T" {{\n{statements}\n}}', files)


@pytest.fixture(scope="module")
def words():
    return "\n".join(transcript(described(COST, "describe cost")))


@pytest.mark.parametrize(
    "sentence",
    [
        "My sample has two of the four companies that I considered, and is listed in Exhibit A.",
        "A company must pay a dividend. That removed Cypress.",
        "I left out Dogwood: it writes mortgage insurance.",
        "[Source: Value Line.]",
        "That is the mean DCF result for the two companies. The individual results run from 8.0% to 12.0%.",
        "What is the capital asset pricing model?",
        "The risk-free rate is 2.0% (Exhibit A, line 4). [Source: Treasury notes.]",
        "I gave 75% of the weight to the DCF estimate of 10.0%, and 25% to the CAPM estimate of 14.0%.",
        "I set the cost of equity at 11.5% (Exhibit A, line 7), against the blended estimate of 11.0%: it allows for",
    ],
)
def test_a_witness_goes_from_the_selection_to_the_sample(words, sentence):
    assert words.count(sentence) == 1


def test_what_is_omitted_or_was_described_is_only_quoted():
    assert "capital asset" not in " ".join(transcript(described(COST, "describe cost { omit = [capm] }")))
    twice = transcript(described(COST, "describe capm\ndescribe cost"))
    assert twice.count("What is the capital asset pricing model?") == 1


def test_simple_arithmetic_is_spoken():
    text = (
        'market "Market return" = 12.0%\nbills "Bill yield" = 4.0%\npremium "Risk premium" = market - bills'
    )
    assert transcript(described(text, "describe premium")) == [
        "How did you arrive at the risk premium?",
        "The risk premium is 8.0%. It is the market return of 12.0% less the bill yield of 4.0%.",
    ]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (
            'third * 3 as "0.00"',
            "is 1.00. It is the third of 0.33 times 3, calculated from unrounded figures.",
        ),
        ('third + 1 as "0.00"', "is 1.33. It is the third of 0.33 plus one."),
        ("whole / 2 * 5", "It is the whole of 1 divided by 2, times 5."),
        ("whole * (1 + third) * 5", "times one plus the third of 0.33, times 5,"),
        ("sum(insurers.yield) / sum(insurers.growth)", "It is the total yield divided by the total growth."),
        ("count(insurers)", "The result is 2. It is the number of companies."),
        (
            "solve x in 0..9 such that (third with { whole = x }) == 2",
            "It is the whole at which the third equals 2.",
        ),
    ],
)
def test_other_things_that_can_be_said(formula, words):
    text = f'{INSURERS}whole = 1\nthird = whole / 3 as "0.00"\nresult = {formula}'
    assert words in " ".join(transcript(described(text, "describe result")))


def test_a_method_s_schedule_is_described_by_the_result_that_its_passage_names():
    text = 'method model(x) { provision "Provision" = x * 2; total = provision + x }\nrun = model(1)'
    files = {"report_templates/describe/model.md": "{# Result: provision #}\nQ: Why?\nA: It works."}
    assert "What is the provision?" in transcript(described(text, "describe run", files))


def test_a_figure_is_not_said_to_appear_where_only_its_column_does():
    text = f'{INSURERS}n = count(insurers.k)\nexhibit "A" "T" {{ show insurers {{ footer = [] }} }}'
    assert "appears" not in " ".join(transcript(described(text, "describe n")))


def test_the_lines_of_one_scenario_are_named_by_it_only_once():
    text = "schedule base { fees = 1; taxes = 2; total = fees + taxes }\nhigh = base with { fees = 5 }"
    assert transcript(described(text, "describe high.total"))[:2] == [
        "How did you arrive at the total (high)?",
        "The total (high) is 7. It is the fees of 5 plus the taxes of 2.",
    ]


def test_a_formula_that_needs_brackets_is_set_as_an_equation():
    text = 'a "Losses" = 60\nb "Premium" = 100\nc "Fees" = 20\nratio "Ratio" = a / (b - c)'
    (equation,) = blocks_of(described(text, "describe ratio"), m.Equation)
    losses, premium, fees, ratio = (m.Symbol(word, "word") for word in ("losses", "premium", "fees", "Ratio"))
    minus, equals = (m.Symbol(sign, "operator") for sign in "−=")
    assert equation.math == (ratio, equals, m.Fraction((losses,), (premium, minus, fees)))


def test_a_method_has_the_same_symbols_in_an_exhibit_as_in_testimony():
    shown, spoken = blocks_of(
        described(f'{COST}exhibit "B" "Model" {{ show capm {{ equation = true }} }}', "describe capm"),
        m.Equation,
    )
    assert shown == spoken
    assert said(shown.where[0][1]) == "the cost of equity"


OWN = """
## Loads a rate for the risk of ruin.
method capm(rate "Base rate": rate) "Ruin loading" = rate * 1.5
loaded "Loaded rate" = capm(4%)
"""


def test_a_filing_s_own_method_does_not_get_the_passage_of_the_one_that_it_hides():
    words = " ".join(transcript(described(OWN, "describe loaded")))
    assert "ruin loading" in words.lower()
    assert "capital asset" not in words


def test_a_firm_writes_its_own_passage():
    files = {
        "report_templates/describe/capm.md": "Q: Why load the {{ subject }}?\nA: {{ given.rate }} is too low."
    }
    assert transcript(described(OWN, "describe loaded", files))[2:4] == [
        "Why load the loaded rate?",
        "4% is too low.",
    ]


def test_a_report_has_subheadings_in_place_of_questions():
    document = described(COST, "describe capm", part="report")
    assert blocks_of(document, m.Question | m.Answer) == []
    assert said(blocks_of(document, m.Heading)[1].text) == "What is the capital asset pricing model?"


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_library_method_is_described_in_whole_sentences(method):
    names = compile_text(method.example).graph.groups[""].members
    document = described(method.example, "\n".join(f"describe {name}" for name in names if name != "filing"))
    blocks = document.parts[0].blocks
    assert [type(block) for block in blocks] == [m.Question, m.Answer] * (len(blocks) // 2)
    assert all(answer.blocks for answer in blocks[1::2])
    for text in map(m.plain, filter(None, texts_in(document))):
        assert not re.search(r"[a-z]_[a-z]|\bNone\b(?! )|[{}\ue000-\ue002]|  | [.,;]|[.,]\.|\(\)", text), text
    assert [text for text in transcript(document) if not re.fullmatch(r"[^a-z].*[.?:”\]]", text)] == []
