"""`coclang errata`. Pages and lines are checked against the filed PDF, as another library reads it."""

import json
from pathlib import Path

import docx
import pytest
from pdf_reading import read_pages

from coclang.base.matching import differences, paired

pytestmark = pytest.mark.usefixtures("shared_typesetter")

FILLER = "\n".join(
    f'q "What is topic {n}?"\na "{f"Topic {n} takes some words to cover. " * 6}"' for n in range(7)
)
FOOTNOTE = "^[At most {max(firms.k)}.]"
FILED = f"""
filing "Cost of Equity" {{ cover = false; contents = false }}
table firms "Firms" {{
  | firm    | yield | growth |
  | "Alder" | 2.00% | 8.00%  |
  | "Birch" | 3.00% | 6.84%  |
  k "Cost" = yield + growth
}}
cost "Cost of equity" = mean(firms.k) as "0.00%"
table path "Path" {{
  | year | base |
  {"; ".join(f"| {2000 + n} | {100 + n} |" for n in range(10))}
  grown = base * (1 + cost) as "0.00"
}}
testimony "Direct Testimony" {{
  q "Who are you?"
  a "I am the witness."
  {FILLER}
  q "What is the cost?"
  a "I have studied two firms at some length, with all the care that is due, and it is {{cost}}.{FOOTNOTE}"
}}
exhibit "A-1" "Firms" {{ show firms }}
exhibit "A-2" "Path" {{ show path }}
"""
CORRECTED = FILED.replace("8.00%", "8.76%")  # the mean of 10.76% and 9.84% is 10.30%


@pytest.fixture
def errata(coclang):
    def run(new, *flags):
        Path("old.coc").write_text(FILED, encoding="utf-8")
        Path("new.coc").write_text(new, encoding="utf-8")
        outcome = coclang("errata", "old.coc", "new.coc", *(flags or ["--json"]))
        assert outcome.status == 0, outcome.err
        return outcome.out if flags else json.loads(outcome.out)["corrections"]

    return run


def lines_of(path):
    """The lines of each page, with the number in the margin first."""
    return [
        [" ".join(word.text for word in line) for line in page.lines()]
        for page in read_pages(Path(path).read_bytes())
    ]


def test_a_corrected_input_is_found_wherever_it_is_printed(errata, coclang):
    found = errata(CORRECTED)
    assert [(one["part"], one["old"], one["new"]) for one in found] == [
        ("testimony", "9.92%", "10.30%"),
        ("testimony", "10.00%", "10.76%"),
        ("A-1", "8.00%", "8.76%"),
        ("A-1", "10.00%", "10.76%"),
        ("A-1", "9.92%", "10.30%"),
        ("A-2", "The table", "See replacement page 1"),
        ("A-2", "9.92%", "10.30%"),  # in its note
    ]
    assert [one["line"] for one in found[2:4]] == [1, 1]
    coclang("build", "old.coc")
    pages, sworn = lines_of("old.pdf"), found[0]
    assert all(one["old"] in " ".join(pages[one["pdf_page"] - 1]) for one in found[:-2])
    (line,) = [line for line in pages[sworn["pdf_page"] - 1] if "9.92%" in line]
    assert line.split()[0] == str(sworn["line"]) and sworn["page"] > 1
    assert f"Page {sworn['page']}, line {sworn['line']}: 9.92% should read 10.30%" in errata(
        CORRECTED, "--root", "."
    )


def test_text_that_only_moved_is_no_correction(errata):
    longer = FILED.replace("I am the witness.", "I am the witness. " + "I say more. " * 40)
    assert [(one["page"], one["old"], one["new"][:11]) for one in errata(longer)] == [(1, "", "I say more.")]
    exchange = '  q "Who are you?"\n  a "I am the witness."\n'
    assert (
        errata(
            FILED.replace(exchange, "").replace('  q "What is the cost?"', f'{exchange}q "What is the cost?"')
        )
        == []
    )


def test_titles_answers_and_parts_that_come_and_go(errata):
    changed = FILED.replace('"Firms"', '"Insurers"').replace('"A-2"', '"A-3"')
    changed = changed.replace('  q "Who are you?"\n  a "I am the witness."\n', "")
    assert [(one["part"], one["old"], one["new"]) for one in errata(changed)] == [
        ("testimony", "Q. Who are you? A. I am the witness.", ""),
        ("A-1", "Firms", "Insurers"),
        ("A-2", "Exhibit A-2: Path", ""),
        ("A-3", "", "See replacement page 1"),
    ]


def test_the_sheet_the_redline_and_the_replacement_pages(errata):
    errata(CORRECTED, "-o", "sheet.docx", "--redline", "redline.html", "--pages", "pages.pdf")
    sheet = docx.Document("sheet.docx")
    words = " ".join(paragraph.text for paragraph in sheet.paragraphs)
    assert "8.00%" in words and "8.76%" in words.partition("Cause of the Corrections")[2]
    assert ["9.92%", "10.30%"] in [[cell.text for cell in row.cells][-2:] for row in sheet.tables[0].rows]
    assert "<del>" in Path("redline.html").read_text(encoding="utf-8")
    pages = [" ".join(page) for page in lines_of("pages.pdf")]
    assert len(pages) == 3 and all("REVISED" in page for page in pages)
    assert "10.30%" in pages[0] and "I am the witness" not in pages[0]


@pytest.mark.parametrize(
    "flags", [["--pages", "a.docx"], ["-o", "a.xlsx"], ["-o", "a.pdf", "--redline", "a.pdf"]]
)
def test_a_wrong_output_is_refused(coclang, flags):
    assert coclang("errata", "old.coc", "new.coc", *flags).status == 2


def test_a_figure_differs_whole_with_its_sign():
    old, new = "from 9.92% to $1,200.", "from -9.92% to $1,300."
    assert [(old[one.old], new[one.new]) for one in differences(old, new)] == [
        ("9.92%", "-9.92%"),
        ("$1,200", "$1,300"),
    ]


def test_a_reworded_item_is_paired_past_a_new_one():
    pairs = paired(["same", "the cost of equity"], ["same", "quite new", "the cost of capital"], str, type)
    assert pairs == [("same", "same"), (None, "quite new"), ("the cost of equity", "the cost of capital")]


SECRET = """
fee "Fee" = $48,123 confidential "A contract price"
half "Half" = fee / 2
rate "Rate" = 5.5%
testimony "Direct" { q "What are they?"; a "The fee is {fee}, and the rate is {rate}." }
exhibit "1" "Inputs" { show fee, rate; chart bars fee, half "Fees" }
"""


def test_public_errata_show_no_secret_nor_that_one_changed(coclang):
    Path("old.coc").write_text(SECRET)
    outputs = ["-o", "sheet.html", "--redline", "redline.pdf", "--pages", "pages.pdf"]
    written = []
    for fee in ("$48,123", "$1,234,567"):
        Path("new.coc").write_text(SECRET.replace("5.5%", "6.5%").replace("$48,123", fee))
        listed = coclang("errata", "old.coc", "new.coc", "--public", "--json", *outputs).out
        written.append([listed, *(Path(name).read_bytes() for name in outputs[1::2])])
    assert written[0] == written[1]
    assert {one["new"] for one in json.loads(listed)["corrections"]} == {"6.5%"}
    assert "48,123" not in str([written[1][1], lines_of("redline.pdf"), lines_of("pages.pdf")])

    assert "$48,123 should read $1,234,567" in coclang("errata", "old.coc", "new.coc").out
    coclang("errata", "old.coc", "new.coc", *outputs)
    assert "CONFIDENTIAL" in Path("sheet.html").read_text(encoding="utf-8")
    assert all("CONFIDENTIAL" in " ".join(page) for page in lines_of("pages.pdf") + lines_of("redline.pdf"))

    Path("old.coc").write_text(SECRET.replace(' confidential "A contract price"', ""))
    assert "was public as filed" in coclang("errata", "old.coc", "new.coc", "--public").err
