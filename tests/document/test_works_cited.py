import pytest
from composed import blocks_of, document_of, fault_of, links_in, said
from support import ROOT, compile_text

from coclang.base.diagnostics import CoclangError
from coclang.document import model as m
from coclang.document.composing import compose
from coclang.document.templates import Templates
from coclang.publishing import Publication

WORKS = """
table works {
  | work                   | entry                          |
  | "Smith 2004"           | "Smith, A. 2004. *Rates*."     |
  | "Jones and Smith 2004" | "Jones, B. 2004."              |
  | "Émery 1999"           | "Émery, C. 1999."              |
  | "Adams 2010"           | "Adams, D. 2010. On Émery 1999." |
}
"""
LIST = 'show works { style = "reference" }'


def listed(blocks):
    return [said(one.text) for one in m.walk(blocks) if getattr(one, "style", "") == "reference"]


@pytest.mark.parametrize(
    ("citing", "entries"),
    [
        (
            'text """{ref("Smith 2004")}^[{ref("Émery 1999")}]"""',
            ["Émery, C. 1999.", "Smith, A. 2004. Rates."],
        ),
        ('text """{ref("Jones and Smith 2004")}"""', ["Jones, B. 2004."]),
        ("show x", ["Adams, D. 2010. On Émery 1999."]),
    ],
)
def test_the_list_has_just_the_works_that_prose_or_a_source_cites_in_alphabetical_order(citing, entries):
    text = f'x = 1 source "Adams 2010, p. 4"\nreport "R" {{ {LIST} }}\nexhibit "A" "T" {{ {citing} }}'
    assert listed(document_of(WORKS + text).parts[0].blocks) == entries


def test_each_part_with_a_list_has_its_own_works_and_links_to_them():
    parts = (
        f'report "{name}" {{ text """{{ref("{name}")}}"""; {LIST} }}\n'
        for name in ("Smith 2004", "Émery 1999")
    )
    for part in document_of(WORKS + "".join(parts)).parts:
        citation, entry = part.blocks
        assert [link.target for link in links_in(citation.text)] == [entry.anchor]
        assert said(entry.text).startswith(part.title[:5])


def test_a_citation_of_no_work_is_an_error_with_the_near_one():
    message, hint, _ = fault_of(
        WORKS + f'report "R" {{ text """Adams 2010; {{ref("Smith 2005")}}"""; {LIST} }}'
    )
    assert (message, hint) == ('there is no exhibit or work "Smith 2005"', 'did you mean "Smith 2004"?')


def test_a_list_that_nothing_cites_is_a_warning():
    compilation = compile_text(WORKS + f'report "R" {{ {LIST} }}')
    _, (warning,) = compose(compilation, Templates(compilation.loader, ROOT / "main.coc"))
    assert warning.message == "nothing cites a work of this list, so it is empty"


def test_a_confidential_citation_does_not_show_in_the_public_list():
    text = f'report "R" {{ text "Adams 2010"; text """{{ref("Smith 2004")}}""" confidential "Why"; {LIST} }}'
    document = Publication(compile_text(WORKS + text), True).document
    assert listed(blocks_of(document, m.Paragraph)) == ["Adams, D. 2010. On Émery 1999."]
    with pytest.raises(CoclangError, match="a list of references cannot be confidential"):
        _ = Publication(
            compile_text(WORKS.replace("works {", 'works confidential "Why" {') + text), True
        ).document


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('show x { style = "reference" }', "needs a table with one key, and one column of entries"),
        ('show t { style = "reference" }', "needs a table with one key, and one column of entries"),
        ('show t.a { style = "reference" }', 'the entry for "Row" is not a text'),
        ('show works "Works" { style = "reference" }', "takes no caption or note"),
        (f'text "Adams 2010" {{ id = "Smith 2004" }}; {LIST}', 'has the ID "Smith 2004" too'),
        ('show works { style = "plain" }', '`style` is "reference"'),
        (f'text "Adams 2010"; {LIST}; {LIST}', 'two lists of references have "Smith 2004"'),
    ],
)
def test_a_mistake_in_a_list_is_named(body, message):
    table = 'x = 1\ntable t {\n| k | a | b |\n| "Row" | 1 | "B" |\n}\n'
    assert message in fault_of(f'{WORKS}{table}report "R" {{ {body} }}')[0]
