"""The file as a whole: that Word will open it, and that it is always the same."""

import os
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import docx
import pytest
from fontTools.ttLib import TTFont
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openxml_audit import OpenXmlValidator
from PIL import Image
from rendering import render_word
from sample_document import direct_testimony, equation, exhibit, filing, sample_document

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Loader
from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.fonts import REGULAR, product_fonts

EMPTY = m.Part("empty", "Empty")


def saying(text):
    """A document with this text wherever a filing can put any."""
    column = m.Column(text, "key", text, text, (text,), text)
    row = m.Row((m.Cell(text, link=text), m.Cell(text)), text)
    table = m.Table((column, m.Column(text)), (row,), text, (m.Note(text, text),), text)
    blocks = (
        *(
            m.Heading(text, 1, text),
            m.Question((text, m.Footnote(text))),
            m.Answer((m.Paragraph(text), table)),
        ),
        m.Equation((m.Symbol(text), m.Symbol(text, "operator")), (((m.Symbol(text, "word"),), text),)),
    )
    parts = (
        m.Testimony("t", text, blocks, text, witness=text, party=text, verification=(m.Paragraph(text),)),
        m.Letter("l", text, (), text, "", (text, text), text, (text,), text, text, (text,)),
        m.Attachment("a", text, file_name=text),
    )
    caption = dict.fromkeys(("subtitle", "matter", "docket", "filer", "date", "language", "notice"), text)
    return m.Document(text, parts, header=(text,), draft=True, **caption)


def oddities():
    nested = m.Styled(
        "subscript", (m.Styled("superscript", (m.Styled("strong", "x"),)), m.Styled("deleted", "y"))
    )
    text = (
        m.Link((m.Link("in", "gone"), m.Footnote(("a", m.Footnote("b")))), "cell"),
        nested,
        m.Link("", "gone"),
    )
    deep = m.Paragraph("deep")
    for _ in range(25):
        deep = m.ItemList(((deep,), ()), 0)
    covered = m.Row((m.Cell("Total"), m.Cell(anchor="cell"), m.Cell("1")), role="footer")
    blocks = (
        *(m.Paragraph(text), m.Paragraph((m.Link("on", "gone"),)), deep, m.Answer(()), m.ItemList(())),
        *(m.Table((), (), anchor="gone"), m.Table((m.Column(),), ()), m.Table((m.Column(),) * 3, (covered,))),
        m.Table((m.Column(),) * 70, (m.Row((m.Cell(),) * 70),)),
        *(
            m.Equation(()),
            m.Equation((m.Script(()), m.Sum(()), m.Root(()), m.Brackets((), "||"))),
            equation(),
        ),
    )
    parts = (m.Part("r", "", blocks), m.Exhibit("e", ""), m.Testimony("t", ""), m.Letter("l", ""))
    return m.Document("", parts, paper="legal")


@pytest.mark.parametrize(
    "document",
    [sample_document(), oddities(), saying('<&>"\\\0\t\n\ud800 ]]>' * 30), m.Document("Empty", (EMPTY,))],
)
def test_it_keeps_to_the_schema_and_every_link_leads_somewhere(word_of, tmp_path, document):
    word = word_of(document)
    (tmp_path / "filing.docx").write_bytes(word.content)
    faults = {error.description for error in OpenXmlValidator().validate(tmp_path / "filing.docx").errors}
    # List 0 is the format's way to say "no list".
    assert faults <= {"Numbering definition '0' referenced but not found"}
    names, ids = (word.find(f"//w:bookmarkStart/@w:{attribute}") for attribute in ("name", "id"))
    assert len({name.lower() for name in names}) == len(set(ids)) == len(names)
    assert sorted(word.find("//w:bookmarkEnd/@w:id")) == sorted(ids)
    assert set(word.find("//w:hyperlink/@w:anchor")) <= set(names)
    begun, ended = (word.find(f'count(//w:fldChar[@w:fldCharType="{kind}"])') for kind in ("begin", "end"))
    assert begun == ended
    # Word's own limits, which the schema does not have.
    assert not word.find("//w:hyperlink//w:hyperlink | //w:tblGrid[count(*) > 63] | //w:tbl[not(w:tr)]")
    assert not word.find("//w:tbl[not(following-sibling::*[1][self::w:p])]")
    assert not word.find("//w:footnoteReference", "footnotes")


@settings(max_examples=12)
@given(st.text(st.characters(exclude_categories=("Cc", "Cf", "Cs", "Cn")), min_size=1))
@example('</w:t></w:r><w:fldSimple w:instr="INCLUDETEXT x"/>')
@example("=1+1 { DDE } &amp;  two spaces ")
def test_text_stays_text(word_of, text):
    word = word_of(saying(text))
    assert word.paragraphs("Question") == word.paragraphs("Answer") == word.paragraphs("Title") == [text]
    assert {cell for table in word.find("//w:tbl") for cell in word.rows(table)[-1]} == {text}
    assert not word.find("//w:fldSimple")


def test_a_title_cannot_add_switches_to_its_field(word_of):
    word = word_of(filing(m.Part("r", r'a" \n “b” c\ ')))
    assert word.find("//w:instrText/text()") == [r' TC "a\" \\n \“b\” c\\" \l 1 ']


def test_the_bytes_are_the_same_in_another_process_which_needs_no_typesetter(sample):
    script = (
        "import sys; from sample_document import sample_document; from rendering import render_word\n"
        "assert not {'docx', 'fontTools', 'matplotlib'} & {*sys.modules}\n"
        "sys.stdout.buffer.write(render_word(sample_document()))\n"
        "assert not {'weasyprint', 'pikepdf'} & {*sys.modules}"
    )
    changes = {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    other = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | changes, capture_output=True, check=True
    )
    assert other.stdout == sample.content
    with ZipFile(BytesIO(sample.content)) as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_properties_and_paper(word_of):
    word = word_of(filing(exhibit("A", "Rates"), language="fr-CA", paper="a4"))
    opened = docx.Document(BytesIO(word.content))
    about = opened.core_properties
    assert (about.title, about.author) == ("Workers Compensation Insurance Rate Filing", "The rating bureau")
    assert (about.language, about.created, about.modified) == ("fr-CA", None, None)
    assert word.find("//w:lang/@w:val", "styles") == ["fr-CA"]
    assert [round(side.mm) for side in (opened.sections[0].page_width, opened.sections[0].page_height)] == [
        210,
        297,
    ]


def test_only_leaves_out_the_front_and_links_to_other_parts(word_of):
    word = word_of(sample_document(with_charts=False), only=["RB-1"])
    assert word.paragraphs("Heading1") == ["Discounted Cash Flow Results, Property/Casualty Insurers"]
    assert "(4)\tWith flotation from Exhibit RB-2, line 2." in word.paragraphs("Note")
    assert not word.paragraphs("Title") + word.paragraphs("TOC1") + word.find("//w:hyperlink")
    assert docx.Document(BytesIO(word.content)).core_properties.title.startswith("Exhibit RB-1: Discounted")


@pytest.mark.parametrize(
    ("only", "message"), [(["RB-9"], 'no exhibit or testimony "RB-9"'), ([], "nothing to print")]
)
def test_a_choice_of_no_part_is_refused(only, message):
    with pytest.raises(CoclangError, match=message):
        render_word(filing(direct_testimony()), only=only)


def with_house_file(folder, name, content):
    (folder / "report_templates").mkdir()
    (folder / "report_templates" / name).write_bytes(content)
    return Templates(Loader(folder), folder / "filing.coc")


def test_a_logo_goes_on_the_cover_in_its_own_proportions(word_of, tmp_path):
    picture = BytesIO()
    Image.new("L", (1000, 100)).save(picture, "JPEG")
    word = word_of(filing(EMPTY, cover=True), with_house_file(tmp_path, "logo.jpg", picture.getvalue()))
    assert word.files["word/media/image1.jpeg"] == picture.getvalue()
    assert word.find("//wp:extent/@*") == [str(12_700 * points) for points in (200, 20)]


@pytest.mark.parametrize(("name", "use"), [("logo.png", "picture"), ("italic.ttf", "font")])
def test_a_damaged_house_file_is_refused(tmp_path, name, use):
    with pytest.raises(CoclangError, match=f"{name} cannot be used as a {use}"):
        render_word(filing(EMPTY, cover=True), with_house_file(tmp_path, name, b"damaged"))


@pytest.mark.parametrize(("rights", "is_embedded"), [(0, True), (2, False), (4, False), (8, True)])
def test_a_firms_font_is_embedded_only_if_its_licence_allows_editing(word_of, tmp_path, rights, is_embedded):
    content = BytesIO()
    with TTFont(product_fonts()[REGULAR]) as font:
        font["OS/2"].fsType = rights
        for record in font["name"].names:
            record.string = "House Roman"
        font.save(content)
    word = word_of(filing(EMPTY, cover=True), with_house_file(tmp_path, REGULAR, content.getvalue()))
    assert word.find("//w:rFonts/@w:ascii", "styles") == ["House Roman"]
    assert len(word.find("//w:font/*[@w:fontKey]", "fontTable")) == is_embedded
