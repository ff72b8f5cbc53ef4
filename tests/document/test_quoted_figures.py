"""Figures in labels, titles, sources and reasons."""

import pytest
from comparisons import compared, sound
from composed import blocks_of, document_of, headings, said
from support import compile_text

from coclang.document import model as m
from coclang.syntax.quoting import as_typed

YEAR = 'latest = 2018 as "0"\n'
SAMPLE = """
sample s "The {count(s):words} left" source "As of {latest}" {
  | co  | k  |
  | "A" | 2% |
  | "B" | 9% |
  column k "Mean {mean(k)}"
  require k < 5% because "Under {latest}"
}
"""


def graph_of(text):
    compilation = compile_text(YEAR + text)
    assert compilation.diagnostics() == []
    return compilation.graph


def test_a_line_keeps_what_was_typed_and_what_it_quotes():
    node = graph_of('x "Year {latest - 1:0}" = 1 source "End  of {latest}" because "{x:Words}"').nodes["x"]
    assert (node.label, node.source, node.because) == ("Year 2017", "End of 2018", "One")
    assert (as_typed(node.label), node.label.nodes) == ("Year {latest - 1:0}", {"latest"})


def test_a_sample_is_quoted_as_its_screens_leave_it():
    graph = graph_of(SAMPLE)
    sample = graph.groups["s"]
    assert (sample.label, sample.source) == ("The one left", "As of 2018")
    assert graph.nodes["s.k"].label.startswith("Mean 2")
    assert graph.nodes[sample.stages[1]].because == "Under 2018"


def test_a_scenario_quotes_its_own_figures():
    graph = graph_of(
        'schedule a { r = 1%; k "At {r} in {latest}" = r * 2 }\nb = a with { r = 3%; latest = 2019 }'
    )
    assert [graph.nodes[name].label for name in ("a.k", "b.k")] == ["At 1% in 2018", "At 3% in 2019"]


def test_a_method_quotes_each_call_s_arguments():
    method = 'method up(x: number, n) "Up {n}" = x + n worded "{x} plus {n:words}"\n'
    graph = graph_of(f'{method}y = up(5, 2)\ntable t from 1..2 key i {{ c "Claims" = i; z = up(c, 3) }}')
    assert {node.worded for node in graph.nodes.values()} == {None, "5 plus two", "claims plus three"}
    assert {call.method.label for call in graph.invocations.values()} == {"Up 2", "Up 3"}


@pytest.mark.parametrize(
    "label", ["{nothing}", "{1, 2}", "{2018}", "{{latest}}", "a { b", "{f(latest)}", "{}"]
)
def test_braces_that_name_nothing_print_as_typed(label):
    assert graph_of(f'x "{label}" = 1').nodes["x"].label == label


def test_text_in_a_formula_is_data():
    assert sound(f'{YEAR}x = "{{latest}}"').evaluation.value("x").item == "{latest}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('table t from 1..2 key i\nx "{t.i}" = 1', "{t.i} prints as typed: this is a whole column"),
        ('x "{ref(latest)}" = 1', "a reference can stand only in prose"),
        ('filing "{filing.title}"', "this quotes itself"),
    ],
)
def test_a_figure_that_cannot_print_only_warns(text, words):
    (found,) = compile_text(YEAR + text).diagnostics()
    assert words in found.message
    assert not found.is_error


def test_fields_titles_and_settings():
    document = document_of(
        f"""{YEAR}{SAMPLE}
        filing "Rates for {{latest}}" {{ header = ["{{filing.title}}", "B"] }}
        exhibit "1" "Of {{latest}}" {{
          subtitle = "To {{latest}}"; show s "In {{latest}}" {{ column k "K {{latest}}" }}
        }}
        report "On {{latest}}" {{ text "{{filing.title}}" }}"""
    )
    (exhibit, report), (table,) = document.parts, blocks_of(document, m.Table)
    assert document.header == ("Rates for 2018", "B")
    assert (exhibit.title, exhibit.subtitle, report.title) == ("Of 2018", "To 2018", "On 2018")
    assert (said(table.title), headings(table)[-1][-6:]) == ("In 2018", "K 2018")
    assert said(report.blocks[0].text) == "Rates for 2018"


def test_a_figure_that_moves_is_no_rewording():
    text = """latest = YEAR
    filing "Rates for {latest}" { header = "In {latest}" }
    r "WORD {latest}" = 1 because "It is {latest}"
    exhibit "1" "Of {latest}" { subtitle = "To {latest}"; show r "In {latest}" }
    report "On {latest}" { text "{filing.title}" }"""

    def changes(word):
        old, new = (
            text.replace("YEAR", year).replace("WORD", one) for year, one in (("1", "Year"), ("2", word))
        )
        return [(change.name, change.new) for change in compared(old, new, "r").changes]

    assert changes("Year") == [("latest", 2)]
    assert changes("Age") == [("latest", 2), ("r", "Age 2")]
