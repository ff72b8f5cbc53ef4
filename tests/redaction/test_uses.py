"""Secrets as cases use them: read twice from a file, totaled by group, regressed and described."""

from pathlib import Path

import pytest
from composed import blocks_of, texts_in
from support import compile_text

from coclang.document import model as m
from coclang.publishing import BuildOptions, Publication, render

FILES = {"d.csv": "year,x,y\n2017,48123,1\n2018,52345,2\n"}
MARKED = 'table t from "d.csv" { column x confidential "Why" }\n'
REGIONS = """
table t {
  | company | region | x |
  | "A" | "East" | $11 |
  | "B" | "West" | $12 |
  | "C" | "East" | $14 |
  column x confidential "Why"
}
totals = sum(t.x, by = t.region)
"""


def version(text, is_public, files=None):
    return Publication(compile_text(text, files), is_public).document


def disclosed(text):
    """The words, with each box's contents in its place."""
    return "".join(
        piece if isinstance(piece, str) else getattr(piece, "secret", None) or disclosed(piece.text)
        for piece in m.inlines(text)
    )


@pytest.mark.parametrize(
    "again",
    [
        'table u from "d.csv"',
        'table u from "./d.csv" sort by year descending { column z from "x" }',
        'table u from "d.csv" stack amount by age public "The shape is known"',
    ],
)
def test_a_confidential_column_of_a_file_is_withheld_from_every_table_that_reads_it(again):
    text = f'{MARKED}{again}\nexhibit "1" {{ show u }}'
    assert "48,123" not in repr(version(text, True, FILES))
    assert "48,123" in repr(version(text, False, FILES))


def test_so_are_the_cells_behind_a_stacked_column():
    text = """
    table t from "d.csv" stack amount by age public "Known" { column amount confidential "Why" }
    table u from "d.csv"
    exhibit "1" { show t; show u }
    """
    assert "48,123" not in repr(version(text, True, FILES))


def test_the_other_columns_of_that_file_stay_public():
    assert "u.y" not in compile_text(MARKED + 'table u from "d.csv"', FILES).secrets.nodes


def test_totals_by_a_public_group_keep_their_rows():
    text = REGIONS + 'exhibit "1" { show t { group = region; subtotal = totals }; show totals }'
    grouped, totals = blocks_of(version(text, False), m.Table)
    assert [[disclosed(cell.text) for cell in row.cells] for row in totals.rows] == [
        ["East", "$25"],
        ["West", "$12"],
    ]
    assert "$25" in [disclosed(row.cells[-1].text) for row in grouped.rows]


def test_totals_whose_groups_a_secret_chooses_are_named_in_their_box():
    text = REGIONS + 'large = sum(t.x where x > $11, by = t.region)\nexhibit "1" { show large }'
    said = " ".join(map(disclosed, texts_in(version(text, False))))
    assert "East: $14" in said and "West: $12" in said


def test_a_witness_gives_the_coefficients_of_a_confidential_regression():
    text = """
    table t {
      | year | yield | premium |
      | 2017 | 2% | 7% |
      | 2018 | 4% | 6% |
      | 2019 | 6% | 5% |
      column premium confidential "Why"
    }
    cost = regressed_premium(t.premium, t.yield, 4%)
    report "R" { describe cost }
    """
    said = " ".join(map(disclosed, texts_in(version(text, False))))
    assert "an intercept of 0.0800 and a slope of −0.5000" in said


def test_a_number_in_a_confidential_formula_is_said_as_a_number():
    text = """
    schedule s confidential "Why" {
      fee = select $200 indicated $190 because "A bid"
      load = fee * 1.15
    }
    mix = blend { s.fee: 60%, s.load: 40% } confidential "Why"
    report "R" { describe s; describe mix; show judgments }
    """
    said = " ".join(map(disclosed, texts_in(version(text, False))))
    assert "the fee times 1.15" in said and "against an indication of $190: " in said
    assert "60% on fee" in said and "onfidential figure" not in said


@pytest.mark.parametrize(
    "table",
    [
        'table u from "d.csv" confidential "Why" { column year public "Known" }',
        MARKED + 'table u from t where x > 0 public "Known"',
    ],
)
def test_a_table_with_released_rows_has_a_public_workbook(table):
    def workbook(data):
        one = Publication(compile_text(table + '\nexhibit "1" { show u }', {"d.csv": data}), True)
        return list(render(one, one.document, BuildOptions(Path("a.xlsx"), public=True)).files.values())

    assert workbook(FILES["d.csv"]) == workbook(FILES["d.csv"].replace("48123", "7.5"))


@pytest.mark.parametrize(
    ("copy", "is_error"),
    [
        ('table u from t stack v by age { column v confidential "Why" }', True),
        ('table u from t { column x confidential "Why" }', True),
        ('table u from t confidential "Why"', False),
    ],
)
def test_a_mark_on_a_copy_of_public_figures_is_objected_to(copy, is_error):
    text = f'table t from "d.csv"\n{copy}\nexhibit "1" {{ show u }}'
    (found,) = Publication(compile_text(text, FILES), True).diagnostics
    assert "`t.x`, which is public" in found.message and found.is_error == is_error


@pytest.mark.parametrize(
    "arguments, is_told", [("secret, 0.9, 6%", True), ("3%, 0.9, 6%, size_premium = secret", False)]
)
def test_a_passage_is_given_unless_its_words_turn_on_a_secret(arguments, is_told):
    text = f'secret = 1% confidential "Why"\nk = capm({arguments})\ntestimony "T" {{ describe k }}'
    said = " ".join(map(m.plain, texts_in(version(text, is_public=True))))
    assert ("I multiply the market risk premium by beta" in said) is is_told


@pytest.mark.parametrize("shown", ["t.x", "doubled"])
def test_a_secret_column_in_a_public_order_has_a_public_workbook(shown):
    def workbook(data):
        text = f'{MARKED}doubled = 2 * t.x\nexhibit "1" {{ show {shown} {{ sort = descending(y) }} }}'
        one = Publication(compile_text(text, {"d.csv": data}), True)
        return list(render(one, one.document, BuildOptions(Path("a.xlsx"), public=True)).files.values())

    assert workbook(FILES["d.csv"]) == workbook(FILES["d.csv"].replace("48123", "99999"))
