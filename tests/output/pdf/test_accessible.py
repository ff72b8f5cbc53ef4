import os
import subprocess
from collections import Counter
from io import BytesIO

import lxml.html
import pikepdf
import pytest
from composed import document_of
from PIL import Image
from rendering import render_html
from sample_document import PROSE, charts, exhibit, filing, grid, triangle
from support import PROJECT

from coclang.document import model as m

VERAPDF = PROJECT / ".venv" / "verapdf"  # where .ci/tasks.py puts it
RATIO = (m.Symbol("k"), m.Symbol("=", "operator"), m.Fraction((m.Symbol("D"),), (m.Symbol("P"),)))


@pytest.fixture(scope="module")
def document():
    said = (m.Link("Exhibit A", "a"), m.Styled("inserted", " in full."), m.Footnote("A note."))
    answer = m.Answer((m.Paragraph(said), m.ItemList(((m.Paragraph(PROSE),),)), m.Equation(RATIO)))
    testimony = m.Testimony("T", "Testimony", (m.Heading("Low", 2), m.Question("Why?"), answer))
    tables = exhibit("A", "Title", m.Paragraph("Here.", "a"), charts()[0], triangle(4), grid(36, 1, "Long"))
    picture = BytesIO()
    Image.new("RGB", (4, 2)).save(picture, "png")
    slide = (
        m.Heading("Map"),
        m.Picture(picture.getvalue(), "png", 40, 20, "A map"),
        m.Paragraph("Runs on.\n" * 14),
    )
    return filing(
        testimony, tables, m.Part("S", "Deck", slide, kind="slides"), contents=True, accessible=True
    )


@pytest.fixture(scope="module")
def content(pdf_of, document):
    return pdf_of(document)


@pytest.fixture(scope="module")
def pdf(content):
    with pikepdf.open(BytesIO(content)) as opened:
        yield opened


def elements(parent):
    for kid in parent.K:
        if isinstance(kid, pikepdf.Dictionary) and "/S" in kid:
            yield kid
            yield from elements(kid)


def test_the_structure_has_each_kind_of_element_and_skips_no_level(pdf):
    found = list(elements(pdf.Root.StructTreeRoot))
    roles = Counter(str(element.S)[1:] for element in found)
    expected = {"Table": 2, "Caption": 2, "Note": 1, "L": 1, "Figure": 2, "Formula": 1}
    assert {role: roles[role] for role in expected} == expected
    assert roles["H2"] and not roles["H3"]
    assert [element.Alt for element in found if element.S == "/Formula"] == ["k equals (D over P)"]
    claims = pdf.open_metadata()
    assert (claims["pdfaid:part"], claims["{http://www.aiim.org/pdfua/ns/id/}part"]) == ("2", "1")


def test_all_that_is_drawn_is_an_artifact_or_belongs_to_an_element(pdf):
    owners = pikepdf.NumberTree(pdf.Root.StructTreeRoot.ParentTree)
    for page in pdf.pages:
        depth, numbers = 0, []
        for operands, operator in pikepdf.parse_content_stream(page):
            depth += {"BMC": 1, "BDC": 1, "EMC": -1}.get(str(operator), 0)
            if str(operator) == "BDC":
                numbers.append(operands[1].MCID)
            assert depth == 1 or str(operator) not in ("Tj", "TJ", "f", "f*", "S", "Do")
        assert sorted(numbers) == list(range(len(owners[page.StructParents])))
        assert all(
            owners[link.StructParent].S == "/Link" and link.Contents for link in page.get("/Annots", ())
        )


def test_charts_and_equations_have_alternatives_in_the_html(document):
    equation, chart = lxml.html.fromstring(render_html(document)).xpath("//svg/@aria-label")
    assert equation == "k equals (D over P)" and chart.startswith("Annual Returns. Line chart. Stocks: ")


def test_a_filing_can_ask_for_tags():
    assert document_of('filing "F" { accessible = true }\nx = 1').accessible


@pytest.mark.skipif(not VERAPDF.exists(), reason="needs veraPDF")
def test_verapdf_passes_it_as_accessible_and_archival(content, tmp_path):
    (tmp_path / "a.pdf").write_bytes(content)
    settings = os.environ | {"JAVA_HOME": str(VERAPDF / "lib" / "jvm")}
    command = [VERAPDF / "bin" / "verapdf", "--format", "text", "--verbose", tmp_path / "a.pdf"]
    report = subprocess.run(command, env=settings, capture_output=True, text=True, check=False).stdout
    assert [(line.split()[0], line.split()[-1]) for line in report.splitlines()] == [
        ("PASS", "2b"),
        ("PASS", "ua1"),
    ]
