"""From a filing on the disk to the pages of its PDF, by the command."""

import pikepdf
import pytest
from composed import INSURERS
from page_faults import faults_of
from pdf_reading import read_pages
from pikepdf import pdfa
from support import PROJECT

from coclang.cli import main
from coclang.output.pdf.writer import PdfWriter

FILING = f"""{INSURERS}
filing "Rates" {{ docket = "Docket No. 19-1"; exhibit_prefix = "Schedule"; paper = "a4" }}
cost "Cost of equity" = dcf + 0.5% as "0.0%"
testimony "On Cost" {{ id = "T-1"; witness "Economist"; heading "Opinion"; describe cost; verification = true }}
exhibit "A-1" "Sample" {{ show insurers }}
exhibit "A-2" "Result" {{ show cost }}
"""


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *flags):
        (tmp_path / "f.coc").write_text(text, encoding="utf-8")
        assert main(["build", "f.coc", *flags]) == 0
        return {path.name: read_pages(path.read_bytes()) for path in tmp_path.glob("f*.pdf")}

    return run


def test_the_pages_say_what_the_filing_does(build):
    _, contents, *body, oath, sample, result = build(FILING, "--strict")["f.pdf"]
    assert round(sample.width) == 595
    assert "Schedule A-2 Result" in contents.text
    assert "Schedules" in body[0].body_lines
    assert all(page.line_numbers[0].text == "1" for page in body)
    assert "That removed Cypress." in " ".join(line for page in body for line in page.body_lines)
    assert "Verification" in oath.text
    assert "3 DCF estimate (mean of 2 companies) 10.0%" in sample.body_lines
    assert "Docket No. 19-1" in sample.text
    assert "(1) Cost of equity 10.0% + 0.5% 10.5%" in result.body_lines


def test_one_exhibit_alone_as_a_draft_still_cites_the_others(build):
    (page,) = build(FILING, "--only", "A-2", "--draft")["f.pdf"]
    assert "10.0% is the DCF estimate, from Schedule A-1, line 3." in page.body_lines
    assert "DRAFT" in page.text


def test_split_writes_a_file_for_each_part(build):
    assert sorted(build(FILING, "--split")) == ["f-A-1.pdf", "f-A-2.pdf", "f-T-1.pdf"]


def test_a_house_template_beside_the_filing_is_used(build, tmp_path):
    (tmp_path / "report_templates").mkdir()
    template = (
        '{% extends "coclang/exhibit.html" %}{% block title %}<p>Ours: {{ part.title }}</p>{% endblock %}'
    )
    (tmp_path / "report_templates/exhibit.html").write_text(template)
    assert build(FILING, "--only", "A-2")["f.pdf"][0].body_lines[0] == "Ours: Result"


def test_an_attachment_is_labeled_and_warns_if_it_breaks_pdf_a(build, tmp_path, capsys):
    outside = pikepdf.new()
    page = outside.add_blank_page()
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
    page.Contents = outside.make_stream(b"BT /F 12 Tf 200 400 Td (Education) Tj ET")
    outside.save(tmp_path / "resume.pdf")
    attached = build(f'{FILING}exhibit "A-3" "Résumé" {{ attach "resume.pdf" }}', "--only", "A-3")["f.pdf"][0]
    assert "Education" in attached.text
    assert "Schedule A-3" in attached.text
    assert "PDF/A" in capsys.readouterr().err


def test_notes_never_stand_on_a_page_without_rows_of_their_table(build):
    tables = [
        f"table t{n} from 1..{n} key row {{ x = row / 7 round 0.1; y = x / 3 round 0.01 }}"
        for n in range(38, 46)
    ]
    exhibits = [f'exhibit "{n}" "Rows" {{ show t{n} }}' for n in range(38, 46)]
    pages = [page for page in build("\n".join(tables + exhibits))["f.pdf"] if "Rounded" in page.text]
    assert len(pages) == 8
    assert {"Page 1 of 1", "Page 2 of 2"} <= {line[-11:] for page in pages for line in page.text.split("\n")}
    assert all("Notes" in page.body_lines and page.body_lines.index("Notes") > 3 for page in pages)


# The alternative has only the pages of nc2020.
PRINTED = sorted(path for path in (PROJECT / "filings").glob("*.coc") if path.stem != "nc2020-alternative")


@pytest.mark.parametrize("filing", PRINTED, ids=lambda path: path.stem)
def test_every_shipped_filing_builds_strictly_to_sound_pages_of_pdf_a(filing, tmp_path, capsys, monkeypatch):
    output, written, write = tmp_path / "filing.pdf", [], PdfWriter.write
    monkeypatch.setattr(PdfWriter, "write", lambda *given: written.append(write(*given)) or written[-1])
    assert main(["build", str(filing), "--strict", "-o", str(output)]) == 0
    assert capsys.readouterr().err == ""  # where any message of WeasyPrint's would be
    report = pdfa.validate_written(output, "2b")
    assert report.passed, report.summary()
    assert faults_of(output.read_bytes(), written[-1].page_map) == []
