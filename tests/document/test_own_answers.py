"""The author's answers in the place of generated ones, and generated ones as source."""

import pytest
from composed import INSURERS, blocks_of, document_of, fault_of, said, transcript
from support import compile_text

from coclang.base.source import Source
from coclang.document import model as m
from coclang.document.as_source import as_source
from coclang.document.composing import compose_parts
from coclang.document.context import DocumentContext
from coclang.document.descriptions import Descriptions
from coclang.document.templates import Templates
from coclang.syntax.formatting import format_source

FILING = f"""{INSURERS}
free "Risk-free rate" = 3% source "Treasury *bills*, at 2.5% or more"
market "CAPM estimate" = capm(free, 1.1, 7%)
cost "Cost of equity" = blend {{ dcf: 60%, market: 40% }} because "Neither {{alone}} will do"
use "old.coc" as prior
exhibit "A" "Results" {{ show insurers; show free, market, cost }}
"""
OLD = {"old.coc": FILING.replace("= 3%", "= 2%").replace('use "old.coc" as prior', "")}


def filing(body, more=""):
    return f'{FILING}testimony "T" {{\n{body}}}\n{more}'


def questions(document):
    return [said(block.text) for block in blocks_of(document, m.Question)]


def written(text, subjects=()):
    return "".join(one.text for one in Descriptions(compile_text(text, OLD), Templates()).sources(subjects))


@pytest.mark.parametrize("body", ["describe cost\n", "describe prior { target = cost }\n"])
def test_a_generated_answer_may_be_overridden_or_removed(body):
    first, *others = questions(document_of(filing(body), OLD))
    changed = document_of(filing(body, f'override answer "{first}" "It is {{dcf}}."'), OLD)
    assert transcript(changed)[:3] == [first, "It is 10.0%.", others[0]]
    assert questions(document_of(filing(body, f'remove answer "{first}"'), OLD)) == others


def test_standard_testimony_may_be_overridden():
    first, *_ = questions(document_of("x = 1; y = x + 1"))
    assert transcript(document_of(f'x = 1; y = x + 1\noverride answer "{first}" "No."'))[:2] == [first, "No."]


def test_a_question_must_be_asked_once():
    first, *_ = questions(document_of(filing("describe cost\n"), OLD))
    message, hint, _ = fault_of(filing("describe cost\n", f'remove answer "{first}x"'), OLD)
    assert (message, hint) == ("no such question is asked", f'did you mean "{first}"?')
    twice = f'testimony "U" {{ describe cost }}\nremove answer "{first}"'
    assert fault_of(filing("describe cost\n", twice), OLD)[0] == "this question is asked more than once"


@pytest.mark.parametrize("subject", ["cost", "insurers", "prior { target = cost }"])
def test_the_source_prints_the_same_words(subject):
    generated = filing(f"describe {subject}\n")
    source = written(generated)
    before, after = document_of(generated, OLD), document_of(filing(source), OLD)
    assert transcript(after) == transcript(before)
    assert [one.math for one in blocks_of(after, m.Equation)] == [
        one.math for one in blocks_of(before, m.Equation)
    ]
    assert compile_text(filing(source), OLD).diagnostics() == []
    pasted = f'testimony "T" {{\n{source}}}\n'
    assert format_source(Source("pasted", pasted)) == pasted


def test_its_figures_and_references_are_live():
    source = written(filing(""), ["cost"])
    for live in ("{cost}", "{ref(cost)}", "show market { equation = true }"):
        assert live in source


def test_any_words_come_back_as_they_were():
    words = "- 2*3*4 {x} [a] ^[b] _c_ d\\e, 1,234.56 or 12 percent of $1,500. " + "1. > + " * 30
    cell = m.Figure("12.0%", "insurers.k", "Alder")
    blocks = (m.Paragraph((words, cell)), m.ItemList(((m.Paragraph("One"),), (m.Paragraph("Two"),)), 3))
    context = DocumentContext(compile_text(filing(""), OLD), Templates())
    compose_parts(context)
    source = as_source(context, blocks, context.index.sheets["testimony"]).text
    assert '{insurers.k["Alder"]}' in source
    assert transcript(document_of(filing(source), OLD)) == [f"{words}12.0%", "One", "Two"]
    assert compile_text(filing(source), OLD).diagnostics() == []


def test_a_label_goes_on_quoting_its_figure():
    text = 'year = 2018 as "0"; base "Base for {year}" = 5; r "Rate in {year}" = base * 2'
    source = " ".join(written(text, ["r"]).split())
    assert "rate in {year}" in source
    assert "2018" not in source
