import os
import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pikepdf
import pytest
from pdf_reading import read_pages
from pikepdf import pdfa
from rendering import render_html
from sample_document import companies, direct_testimony, exhibit, filing, sample_document, schedule

from coclang.base.diagnostics import CoclangError
from coclang.document import model as m
from coclang.output.pdf import pdf_build
from coclang.output.pdf.worker_messages import PageStyle
from coclang.output.pdf.writer import PdfWriter
from coclang.output.writer import WriteRequest

SMALL = filing(exhibit("A", "First", companies()), exhibit("B", "Second", schedule()), contents=True)


@pytest.fixture(scope="module")
def whole(pdf_of):
    return pdf_of(sample_document())


@pytest.fixture(scope="module")
def pages(whole):
    return read_pages(whole)


def is_archival(content):
    with pikepdf.open(BytesIO(content)) as pdf:
        return pdfa.check(pdf, "2b").passed


def test_it_is_pdf_a(whole, tmp_path):
    (tmp_path / "whole.pdf").write_bytes(whole)
    report = pdfa.validate_written(tmp_path / "whole.pdf", "2b")
    assert report.passed, report.summary()


def test_it_has_a_title_a_language_and_one_copy_of_each_font(whole):
    with pikepdf.open(BytesIO(whole)) as pdf:
        assert (pdf.docinfo.Title, pdf.Root.Lang) == ("Workers Compensation Insurance Rate Filing", "en-US")
        fonts = [
            str(one.FontName)
            for one in pdf.objects
            if isinstance(one, pikepdf.Dictionary) and "/FontFile2" in one
        ]
    assert sorted(fonts) == [f"/SourceSerifPro-{face}" for face in ("Bold", "BoldIt", "It", "Regular")]


def test_the_contents_give_the_page_on_which_each_part_starts(pages):
    listed = re.findall(r"^(Exhibit RB-\d) .*\s(\d+)$", pages[1].text, re.MULTILINE)
    assert len(listed) == 6
    for label, number in listed:
        text = pages[int(number) - 1].text
        assert re.search(rf"{label}\n(.*\n)?Page 1 of ", text)
        assert text.endswith(f"Filing page {number}")


def test_long_contents_allow_for_their_own_pages(pages_of):
    parts = [exhibit(str(n), "A title\u00a0that is long " * 24) for n in range(9)]
    pages = pages_of(filing(*parts, contents=True))
    assert len(pages) == 2 + 9
    assert re.findall(r"\s(\d+)$", pages[0].text, re.MULTILINE)[1] == "3"  # after the header's year


def test_bookmarks_lead_to_parts_and_headings(whole, pages):
    with pikepdf.open(BytesIO(whole)) as pdf, pdf.open_outline() as outline:
        titles = [item.title for item in outline.root]
        testimony = outline.root[4]
        formula = testimony.children[1].children[1]
        page = pikepdf.Page(formula.destination[0]).index
    assert titles[:2] == ["Cover", "Contents"]
    assert testimony.title == "Exhibit RB-6: Direct Testimony on the Cost of Equity"
    assert formula.title == "B. The formula"
    assert "B. The formula" in pages[page].text


def test_a_reference_links_to_its_line_in_another_part(whole, pages):
    number = next(n for n, page in enumerate(pages) if "It is 12.9%" in page.text)
    word = next(word for word in pages[number].words if word.text.startswith("12.9%"))
    with pikepdf.open(BytesIO(whole)) as pdf:
        (link,) = [one for one in pdf.pages[number].Annots if abs(float(one.Rect[0]) - word.left) < 1]
        assert link.Rect[1] < 792 - word.baseline < link.Rect[3]
        target, top = pages[pikepdf.Page(link.Dest[0]).index], 792 - float(link.Dest[3])
    line = next(word for word in target.body if word.text == "Mean")
    assert 0 < line.baseline - top < 45


def test_charts_are_vector_and_in_the_documents_font(whole, pages):
    page = next(page for page in pages if "Why the Multiplier Moved" in page.text)
    assert {"+0.163", "−0.023", "2.732"} <= {word.text for word in page.words}
    assert all(word.font.startswith("SourceSerifPro") for word in page.words)
    with pikepdf.open(BytesIO(whole)) as pdf:
        assert not any(
            one.get("/Subtype") == "/Image" for one in pdf.objects if isinstance(one, pikepdf.Stream)
        )


def test_weasyprint_makes_the_same_pages_from_the_html(pages, tmp_path):
    (tmp_path / "whole.html").write_bytes(render_html(sample_document()))
    # The page brings its own fonts, so the machine's are put out of reach, which Python would warn of.
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    settings = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    command = [sys.executable, "-W", "ignore", "-m", "weasyprint", "whole.html", "whole.pdf"]
    run = subprocess.run(command, cwd=tmp_path, env=settings, check=True, capture_output=True, text=True)
    # WeasyPrint logs whatever it cannot use in the page. Its advice on an optional library is no such fault.
    assert [line for line in run.stderr.splitlines() if "HarfBuzz-Subset" not in line] == []
    our_words, their_words = [], []
    for ours, theirs in zip(pages, read_pages((tmp_path / "whole.pdf").read_bytes()), strict=True):
        # Only the PDF knows that a part or a table is continued.
        pointer = [word for word in ours.words if word.baseline > ours.height - 72 and word.size == 8.5]
        added = {*ours.line_numbers, *ours.running_title, *pointer}
        our_words += [word.text for word in ours.words if word not in added and word.text != "(continued)"]
        their_words += [word.text for word in theirs.words if word.text != "(continued)"]
    assert sorted(our_words) == sorted(their_words)


def test_the_shortcuts_for_our_own_style_change_no_byte(whole, pdf_of, monkeypatch):
    monkeypatch.setattr(
        pdf_build, "PageStyle", lambda key, css, assets, _: PageStyle(key, css, assets, is_default=False)
    )
    assert pdf_of(sample_document(), use_cache=False) == whole


def test_one_part_keeps_the_numbering_and_references_of_the_whole(pages_of, pages):
    only = pages_of(sample_document(), only=["cost of capital witness"])
    within = [page for page in pages if "Exhibit RB-6\nCost of" in page.text]
    assert [page.text for page in only] == [page.text.rpartition("\n")[0] for page in within]


def test_split_gives_each_part_as_it_is_alone(pdf_writer, pdf_of):
    files = pdf_writer.split(WriteRequest(SMALL))
    assert {id: one.content for id, one in files.items()} == {id: pdf_of(SMALL, only=[id]) for id in "AB"}
    assert is_archival(files["B"].content)


def test_an_unknown_part_is_an_error_with_the_near_name(pdf_writer):
    with pytest.raises(CoclangError, match=r'(?s)no exhibit or testimony "RB-77".*RB-7'):
        pdf_writer.write(WriteRequest(filing(exhibit("RB-7", "Title")), only=["RB-77"]))


def test_two_parts_with_one_id_are_an_error(pdf_writer):
    with pytest.raises(CoclangError, match='more than one part is called "A"'):
        pdf_writer.write(WriteRequest(filing(exhibit("A", "First"), exhibit("A", "Second"))))


def test_a_long_label_does_not_run_into_its_title_in_the_contents(pages_of):
    label = "Supplemental Attachment RB-7-A"
    contents = pages_of(filing(m.Exhibit("A", "Title", label=label), contents=True))[0]
    assert f"\n{label} Title " in contents.text


def test_a_draft_and_a_notice_mark_every_page(pages_of):
    notice = 'Built with --set name="</style>\\a"'
    document = filing(direct_testimony(questions=0), cover=True, contents=True, draft=True, notice=notice)
    assert all("DRAFT" in page.text and notice in page.text for page in pages_of(document))


def test_a_long_header_pushes_the_page_down(pages_of):
    (page,) = pages_of(filing(exhibit("A", "Title"), header=("Long header " * 30,)))
    assert page.text.count("Long") == 30
    assert page.text.endswith("\nTitle")


@pytest.mark.parametrize(("paper", "size"), [("a4", (595.28, 841.89)), ("legal", (612, 1008))])
def test_paper_size_is_a_setting(pages_of, paper, size):
    (page,) = pages_of(filing(exhibit("A", "Title"), paper=paper))
    assert (page.width, page.height) == pytest.approx(size, abs=0.01)


def test_a_letter_that_no_font_has_is_a_warning_every_time(pdf_writer):
    for _ in range(2):
        rendered = pdf_writer.write(WriteRequest(filing(exhibit("A", "Title", m.Paragraph("東 Marine")))))
        assert ['no font has "東" (U+6771)' in one.message for one in rendered.warnings] == [True]
        assert b"pdfaid" not in rendered.content


def test_progress_counts_the_parts(pdf_writer):
    heard = []
    pdf_writer.write(WriteRequest(SMALL, use_cache=False, progress=lambda *count: heard.append(count)))
    assert heard == [(0, 2), (1, 2), (2, 2)]


def test_an_interrupted_renderer_can_be_used_again(pdf_of):
    def interrupt(done, _):
        if done:
            raise KeyboardInterrupt

    with PdfWriter(processes=1) as pdf_writer:
        with pytest.raises(KeyboardInterrupt):
            pdf_writer.write(WriteRequest(SMALL, use_cache=False, progress=interrupt))
        assert pdf_writer.write(WriteRequest(SMALL, use_cache=False)).content == pdf_of(SMALL)


def test_a_script_with_no_main_guard_gives_the_same_bytes_from_another_folder(whole, tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "weasyprint.py").write_text("raise SystemExit('a filing ran code')")
    (tmp_path / "work" / "matplotlibrc").write_bytes(b"lines.linewidth: 9\n\xff")
    (tmp_path / "script.py").write_text(
        "import sys, sample_document\n"
        "from coclang.output.pdf.writer import PdfWriter, WriteRequest\n"
        "document = sample_document.sample_document()\n"
        "with PdfWriter() as pdf_writer:\n"
        "    sys.stdout.buffer.write(pdf_writer.write(WriteRequest(document, use_cache=False)).content)\n"
        "assert 'weasyprint' not in sys.modules\n"
    )
    settings = {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    run = subprocess.run(
        [sys.executable, "../script.py"],
        cwd=tmp_path / "work",
        env=os.environ | settings,
        capture_output=True,
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert run.stdout == whole


def test_without_pango_the_error_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "weasyprint").mkdir()
    (tmp_path / "weasyprint" / "__init__.py").write_text("raise OSError('cannot load library')")
    monkeypatch.syspath_prepend(tmp_path)
    with PdfWriter() as pdf_writer, pytest.raises(CoclangError, match=r"(?s)needs the Pango.*run `.*pango"):
        pdf_writer.write(WriteRequest(SMALL, use_cache=False))
    assert b"Alder Casualty" in render_html(SMALL)


class TestAttachments:
    @staticmethod
    def attaching(content):
        return filing(m.Attachment("R", "Résumé", label="Exhibit R", file_name="resume.pdf", content=content))

    def test_its_pages_are_labeled_and_stay_pdf_a(self, pdf_of):
        outside = pikepdf.open(BytesIO(pdf_of(filing(*SMALL.parts, header=(), docket=""))))
        outside.pages[1].rotate(90, relative=True)
        outside.Root.OpenAction = pikepdf.Dictionary(S=pikepdf.Name.JavaScript, JS="app.alert(1)")
        outside.save(saved := BytesIO())
        content = pdf_of(self.attaching(saved.getvalue()))
        first, second = read_pages(content)
        assert "Exhibit R\nPage 1 of 2" in first.text
        assert "Alder Casualty Corp." in first.text
        assert second.width > second.height
        assert is_archival(content)  # which allows no script

    def test_one_that_breaks_pdf_a_is_a_warning(self, pdf_writer):
        outside = pikepdf.new()
        page = outside.add_blank_page()
        font = pikepdf.Dictionary(
            Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
        )
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=outside.make_indirect(font)))
        page.Contents = outside.make_stream(b"BT /F 12 Tf 72 700 Td (Education) Tj ET")
        outside.save(saved := BytesIO())
        rendered = pdf_writer.write(WriteRequest(self.attaching(saved.getvalue())))
        assert ["resume.pdf may break PDF/A" in one.message for one in rendered.warnings] == [True]
        assert "Education" in read_pages(rendered.content)[0].text
        assert b"pdfaid" not in rendered.content

    def test_one_that_is_no_pdf_is_an_error(self, pdf_writer):
        with pytest.raises(CoclangError, match=r"resume\.pdf cannot be attached: it is not a PDF"):
            pdf_writer.write(WriteRequest(self.attaching(b"Dear Sir")))
