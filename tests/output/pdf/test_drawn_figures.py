"""A line's number has no cell of its own in the PDF, so its label must carry it whatever that label is."""

import pytest
from sample_document import PROSE, exhibit, filing

from coclang.document import model as m

LABELS = [
    "Short",
    PROSE[:200],
    ("Footnoted", m.Footnote("Why.")),
    (m.Styled("emphasis", "Italic"), " first"),
    "Ωmega, in another font ∮",
    "2019",
    "",
]


@pytest.fixture(scope="module")
def document():
    columns = (m.Column("Item", role="text"), m.Column("Amount"))
    rows = tuple(
        m.Row((m.Cell(label), m.Cell(f"{place}.50")), number=f"({place})")
        for place, label in enumerate(LABELS, 1)
    )
    return filing(exhibit("X", "Title", m.Table(columns, rows)))


def test_each_line_has_its_number_once_and_before_its_label(document, pages_of):
    (page,) = pages_of(document)
    numbered = [line.split() for line in page.body_lines if line.startswith("(")]
    assert [(words[0], words[-1]) for words in numbered] == [(f"({n})", f"{n}.50") for n in range(1, 8)]


def test_the_numbers_end_under_one_another(document, pages_of):
    (page,) = pages_of(document)
    ends = [word.right for word in page.body if word.text.startswith("(")]
    assert len(ends) == len(LABELS) and max(ends) - min(ends) < 0.1
