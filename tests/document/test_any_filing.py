"""What holds of every document: those of the language's cases, and those that we ship."""

import re

import pytest
from composed import links_in, said, texts_in
from language_cases import CASES, FOLDER
from rendering import render_html
from support import PROJECT

from coclang.base.files import Loader
from coclang.document import model as m
from coclang.document.composing import compose
from coclang.document.templates import Templates
from coclang.wording.quotations import load_filing

GOOD = [case for case in CASES if all(severity != "error" for _, _, severity, _ in case.diagnostics)]
CONFORMING = sorted((FOLDER / "conformance/good").glob("*.coc"))
# These two have only the formulas of nc2020.
FILINGS = sorted(
    path for path in (PROJECT / "filings").glob("*.coc") if path.stem not in ("nc2020-alternative", "nc2021")
)


def assert_sound(document):
    anchors = list(m.anchors_in(document.parts))
    assert len(anchors) == len(set(anchors))
    tables = [block for part in document.parts for block in m.walk(part.blocks) if isinstance(block, m.Table)]
    targets = {link.target for text in texts_in(document) for link in links_in(text)}
    targets |= {cell.link for table in tables for row in table.rows for cell in row.cells if cell.link}
    assert targets <= set(anchors)
    assert [text for text in map(said, texts_in(document)) if re.search(r"[a-z]_[a-z0-9]", text)] == []
    for table in tables:
        assert all(len(row.cells) == len(table.columns) for row in table.rows if row.role != "heading")


@pytest.mark.parametrize("case", GOOD, ids=lambda case: case.name)
def test_every_good_case_has_standard_documents(case):
    document, _ = compose(case.compile(), Templates())
    assert_sound(document)
    assert b"</html>" in render_html(document)


@pytest.mark.parametrize("path", CONFORMING, ids=lambda path: path.stem)
def test_so_has_every_good_filing_of_the_conformance_suite(path):
    document, _ = compose(load_filing(Loader(PROJECT), path), Templates())
    assert_sound(document)
    assert b"</html>" in render_html(document)


@pytest.fixture(scope="module", params=FILINGS, ids=lambda path: path.stem)
def filed(request):
    document, warnings = compose(load_filing(Loader(PROJECT), request.param), Templates())
    assert warnings == []
    return document


def test_a_shipped_filing_has_no_stale_link_and_no_identifier(filed):
    assert_sound(filed)


def test_a_citation_names_the_exhibit_and_number_of_what_it_leads_to(filed):
    places = {}
    for part in filed.parts:
        for table in (block for block in m.walk(part.blocks) if isinstance(block, m.Table)):
            places |= {column.anchor: (part.label, {("column", column.number)}) for column in table.columns}
            for row in table.rows:
                places[row.anchor] = (part.label, {("line", row.number)})
                for cell, column in zip(row.cells, table.columns, strict=False):
                    places[cell.anchor] = (part.label, {("line", row.number), ("column", column.number)})
    links = {(said(link.text), link.target) for text in texts_in(filed) for link in links_in(text)}
    citations = [(text, target) for text, target in links if re.search(r"(line|column) \(?\d", text)]
    assert citations
    for text, target in citations:
        label, numbers = places[target]
        cited = set(re.findall(r"(line|column) \(?(\d\w*)", text.lower()))
        assert cited <= {(axis, number.strip("()").lower()) for axis, number in numbers}, text
        assert text.lower().startswith((f"{label.lower()},", "line", "column", "table", "“")), text
