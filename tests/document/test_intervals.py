"""Intervals get their customary headings only where a table plainly has them."""

import pytest
from composed import headings, rows, shown

TRIANGLE = """
table paid {
  | year | age_12 | age_24  | age_36  |
  | 2021 | 100    | 150     | 165     |
  | 2022 | 300    | 390     | missing |
  | 2023 | 200    | missing | missing |
}
development = chain_ladder(paid)
table mine {
  | age | amount | typed |
  | 12  | 100    | 1.5   |
  | 24  | 150    | 1.1   |
  | 36  | 165    | 1.0   |
  column typed "Link ratio"
  ahead "Link ratio" = lead(amount) / amount
  behind "Link ratio" = amount / lag(amount)
}
"""


@pytest.mark.parametrize(
    ("column", "last_headings"),
    [
        ("development.cells.link", ["24–36", "36–Ult."]),
        ("development.ages.selected", ["24–36", "36–Ult."]),
        ("mine.ahead", ["24–36", "36–Ult."]),
        ("development.cells.amount", ["24", "36"]),
        ("development.ages.to_ultimate", ["24", "36"]),
        ("mine.behind", ["24", "36"]),
        ("mine.typed", ["24", "36"]),
    ],
)
def test_link_ratios_that_look_ahead_are_headed_by_their_intervals(column, last_headings):
    found = headings(shown(TRIANGLE, f"show {column} {{ across = age }}"))[-2:]
    assert [heading.rpartition(" ")[2] for heading in found] == last_headings


@pytest.mark.parametrize(
    ("heading", "limits", "setting", "printed"),
    [
        ("to", (0, 999, 1000, 4999, 5000), "", "and over"),
        ("upper", (0, 1000, 1000, 5000, 5000), "", "and over"),
        ("to", (0, 999, 1000, 4999, 5000), "blanks = false", "–"),
        ("closing", (0, 1000, 1000, 5000, 5000), "", "–"),
        ("to", (0, 900, 1000, 4999, 5000), "", "–"),
        ("to", (2001, 2005, 2006, 2010, 2011), "", "–"),
    ],
)
def test_only_a_last_band_ends_in_and_over(heading, limits, setting, printed):
    text = "table t {{\n| start | {} |\n| {} | {} |\n| {} | {} |\n| {} | missing |\n}}".format(
        heading, *limits
    )
    assert rows(shown(text, f"show t {{ {setting} }}"))[-1].endswith(f"| {printed}")
