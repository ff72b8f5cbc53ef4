from io import BytesIO

import pikepdf
import pytest
from PIL import Image
from rendering import render_html
from sample_document import companies, exhibit, filing

from coclang.base.diagnostics import CoclangError
from coclang.layout.fonts import FALLBACK, product_fonts
from coclang.output.pdf.writer import PdfWriter
from coclang.output.writer import WriteRequest

DOCUMENT = filing(exhibit("A", "Results", companies()), cover=True)


def png():
    Image.new("RGB", (40, 20), "navy").save(content := BytesIO(), "png")
    return content.getvalue()


def images(content):
    with pikepdf.open(BytesIO(content)) as pdf:
        return sum(one.get("/Subtype") == "/Image" for one in pdf.objects if isinstance(one, pikepdf.Stream))


def test_a_firms_css_adds_to_ours(pages_of, house):
    page = pages_of(DOCUMENT, house({"house.css": "h1 { text-transform: uppercase }"}))[1]
    assert page.body[0].text == "RESULTS"
    assert page.body[0].font == "SourceSerifPro-Bold"


def test_a_template_replaces_one_block_of_ours(pages_of, house):
    text = '{% extends "coclang/exhibit.html" %}'
    text += "{% block title %}<p>{{ part.id }}!</p>{{ super() }}{% endblock %}"
    page = pages_of(DOCUMENT, house({"exhibit.html": text}))[1]
    assert page.body_lines[:2] == ["A!", "Results"]
    assert "Alder Casualty" in page.text


def test_a_logo_goes_on_the_cover(pdf_of, house):
    templates = house({"logo.png": png()})
    assert images(pdf_of(DOCUMENT, templates)) == 1
    assert b'<img class="logo" src="data:image/png;base64,' in render_html(DOCUMENT, templates)


def test_a_font_replaces_ours(pages_of, house):
    page = pages_of(DOCUMENT, house({"regular.ttf": product_fonts()[FALLBACK].read_bytes()}))[1]
    assert {word.font for word in page.words} == {"STIXGeneral-Regular", "SourceSerifPro-Bold"}


def test_a_file_that_is_no_font_is_an_error(pdf_writer, house):
    with pytest.raises(CoclangError, match=r"regular\.ttf cannot be used as a font"):
        pdf_writer.write(WriteRequest(DOCUMENT, house({"regular.ttf": b"not a font"})))


def test_a_rule_that_weasyprint_ignores_is_a_warning(pdf_writer, house):
    (warning,) = pdf_writer.write(WriteRequest(DOCUMENT, house({"house.css": "h1 { colour: red }"}))).warnings
    assert "colour" in warning.message


@pytest.mark.parametrize("rule", ["@import 'other.css';", "h1 { background: url(../secret.png) }"])
def test_a_style_sheet_cannot_name_a_file_outside_the_folder(house, rule):
    with pytest.raises(CoclangError) as caught:
        render_html(DOCUMENT, house({"house.css": f"\n{rule}"}))
    assert caught.value.diagnostics[0].span.line == 2


@pytest.mark.parametrize("form", ["<img src='{}'>", "<svg><image href='{}' width='9' height='9'/></svg>"])
def test_a_template_cannot_bring_in_a_file_from_the_disk(pdf_writer, house, tmp_path, form):
    (tmp_path / "secret.png").write_bytes(png())
    text = form.format((tmp_path / "secret.png").as_uri())
    rendered = pdf_writer.write(WriteRequest(DOCUMENT, house({"cover.html": text})))
    assert images(rendered.content) == 0
    assert "not a picture or font in report_templates/" in rendered.warnings[0].message


def test_a_template_cannot_attach_a_file_or_run_a_script(pdf_writer, house, tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    link = f"<a rel='attachment' href='{(tmp_path / 'secret.txt').as_uri()}'>x</a>"
    with pikepdf.open(
        BytesIO(pdf_writer.write(WriteRequest(DOCUMENT, house({"cover.html": link}))).content)
    ) as pdf:
        assert "/Annots" not in pdf.pages[0]
    with pytest.raises(CoclangError, match="<script>"):
        render_html(DOCUMENT, house({"cover.html": "<script>alert(1)</script>"}))


def test_a_style_that_would_never_finish_is_stopped(house, monkeypatch):
    monkeypatch.setattr("coclang.output.pdf.pdf_build.SECONDS", 0.5)
    css = "h1::after { content: counter(n, symbols(symbolic 'a ')); counter-reset: n 300000 }"
    with (
        PdfWriter(processes=1) as pdf_writer,
        pytest.raises(CoclangError, match="Exhibit A: Title cannot be laid out: it takes more time"),
    ):
        pdf_writer.write(
            WriteRequest(filing(exhibit("A", "Title"), exhibit("B", "T")), house({"house.css": css}))
        )
