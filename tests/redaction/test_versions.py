"""The public and the confidential version of one filing."""

import re
import zipfile
from functools import cache
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
from pdf_reading import read_pages
from secret_filing import secrets_drawn
from support import compile_text

from coclang.diff import compare
from coclang.document import model as m
from coclang.document.changes import comparison_document
from coclang.evaluate.public_figures import public_pair
from coclang.publishing import BuildOptions, Publication, publish, render

REVIEWER = "reviewer.html"


def compiled(seed, change=("", "")):
    files, _ = secrets_drawn(seed)
    return compile_text(files.pop("main.coc").replace(*change), files)


@cache
def publication(seed, is_public):
    return Publication(compiled(seed), is_public)


@cache
def built(seed, ending, is_public=True):
    one = publication(seed, is_public)
    options = BuildOptions(Path(f"filing.{ending}"), public=is_public, reviewer=ending == REVIEWER)
    (content,) = render(one, one.document, options).files.values()
    return content


def text_of(content):
    if not zipfile.is_zipfile(BytesIO(content)):
        return content.decode()
    with zipfile.ZipFile(BytesIO(content)) as package:
        names = [name for name in package.namelist() if name.endswith(".xml")]
        return "".join(package.read(name).decode() for name in names).replace("\xa0", " ")


def boxes(text):
    return [
        piece.secret for piece in m.inlines(text) if isinstance(piece, m.Figure) and piece.secret is not None
    ]


@pytest.mark.parametrize("seed", range(2, 6))
@pytest.mark.parametrize("ending", ["html", "docx", "xlsx", "pdf", REVIEWER])
def test_the_public_file_has_the_same_bytes_whatever_the_secrets(ending, seed):
    assert secrets_drawn(seed)[1] != secrets_drawn(1)[1]
    assert built(seed, ending) == built(1, ending)


@pytest.mark.parametrize("ending", ["html", "docx", REVIEWER])
def test_only_the_confidential_file_has_the_secrets(ending):
    public, confidential = (text_of(built(1, ending, is_public)) for is_public in (True, False))
    assert [secret for secret in secrets_drawn(1)[1] if secret not in confidential] == []
    assert [secret for secret in secrets_drawn(1)[1] if secret in public] == []
    assert "PUBLIC VERSION" in public and "CONFIDENTIAL VERSION" in confidential
    assert "withheld from Exhibit 1, Exhibit 2, Exhibit 4 and “Direct Testimony”" in public


def test_the_public_reviewers_copy_does_not_depend_on_where_anything_is_written():
    moved = Publication(
        compiled(1, ("schedule costs", "# A secret remark\n\nschedule costs")), is_public=True
    )
    options = BuildOptions(Path("filing.html"), public=True, reviewer=True)
    assert list(render(moved, moved.document, options).files.values()) == [built(1, REVIEWER)]


def test_no_cache_entry_of_a_public_build_has_a_secret(tmp_path, monkeypatch):
    monkeypatch.setenv("COCLANG_CACHE_DIR", str(tmp_path / "cache"))
    secrets = secrets_drawn(1)[1]
    publish(Publication(compiled(1)), BuildOptions(tmp_path / "a.html", public=True))
    held = b"".join(path.read_bytes() for path in (tmp_path / "cache").rglob("*") if path.is_file())
    assert held and not [secret for secret in secrets if secret.encode() in held]


def test_both_versions_have_the_same_pages_and_lines():
    maps = (publication(3, is_public).page_map() for is_public in (True, False))
    public, confidential = (
        [(line.pdf_page, line.number, line.table_lines, line.baseline) for line in one.lines] for one in maps
    )
    assert len(public) > 50
    assert public == confidential


def test_the_first_page_lists_the_pages_that_have_the_legend():
    pages = [page.text for page in read_pages(built(1, "pdf"))]
    boxed = [number for number, text in enumerate(pages, 1) if "[Redacted]" in text or number in (7, 8)]
    assert [number for number, text in enumerate(pages, 1) if "PUBLIC VERSION" in text] == [1, *boxed]
    assert boxed[:3] == [3, 5, 7] and f"withheld from pages 3, 5 and 7–{len(pages)} of" in pages[0]


def test_the_confidential_version_has_each_figure_on_its_row():
    files, _ = secrets_drawn(1)
    growth = [line.split(",")[2] for line in files["peers.csv"].splitlines()[1:]]
    treaties = [line.split(",") for line in files["treaties.csv"].splitlines()[1:]]
    passed = [[name, f"${int(premium[1:]):,}"] for name, premium in treaties if int(premium[1:]) > 100]
    exhibits = publication(1, False).document.parts
    peers, (costs, sample, _) = exhibits[0].blocks[0], exhibits[1].blocks
    assert [boxes(row.cells[2].text)[0] for row in peers.rows[:6]] == growth
    assert boxes(peers.rows[-1].cells[2].text) == [max(growth, key=lambda text: float(text[:-1]))]
    rows = [[boxes(cell.text)[0] for cell in row.cells] for row in sample.rows[:5]]
    assert rows == passed + [["[blank]", "[blank]"]] * (5 - len(passed))
    assert boxes(costs.rows[2].cells[1].text) == re.findall(r"base \* ([\d.]+)", files["main.coc"])


def test_the_public_workbook_is_live_where_it_is_public():
    book = openpyxl.load_workbook(BytesIO(built(1, "xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    (dcf,) = [
        cell for cell in cells if cell.value == pytest.approx(0.088) and cell.comment
    ]  # (19.8% + 33.0%) / 6
    assert "Released from confidential figures" in dcf.comment.text
    assert any(re.fullmatch(r"=.*[A-Z]\$?\d+\+(0\.25%|0\.0025)", str(cell.value)) for cell in cells)
    assert all("PUBLIC VERSION" in sheet.oddHeader.center.text for sheet in book)


def test_the_confidential_workbook_shades_its_secrets():
    book = openpyxl.load_workbook(BytesIO(built(1, "xlsx", False)))
    (sheet,) = [sheet for sheet in book if sheet.title.startswith("2 ")]
    fills = {cell.value: cell.fill.fgColor.rgb[2:] for row in sheet.iter_rows() for cell in row}
    fee = int(secrets_drawn(1)[1][0][1:].replace(",", ""))
    assert fills[fee] == "D9D9D9" != fills[250_000]
    assert all("CONFIDENTIAL VERSION" in sheet.oddHeader.center.text for sheet in book)


def test_a_public_comparison_is_the_same_whatever_the_secrets():
    def document(old_seed, new_seed):
        old, new = public_pair(compiled(old_seed), compiled(new_seed, ("+ 0.25%", "+ 0.30%")))
        comparison = compare(old.evaluation, new.evaluation, "roe")
        return comparison.data()["changes"], repr(comparison_document(comparison, old, new, True))

    changes, exhibit = document(1, 2)
    assert [change["name"] for change in changes] == ["roe"]
    assert exhibit == document(3, 3)[1] == document(4, 5)[1]
