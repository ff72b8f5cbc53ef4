"""Every figure in a table has a node, and the node has the value that is printed."""

import pytest
from composed import rows, shown, tables_of
from support import compile_text

from coclang.evaluate.evaluation import Evaluation

YEARS = """
table t {
  | year | kind    | x | y       |
  | 2016 | "odd"   | 1 | 2       |
  | 2017 | "even"  | 2 | 4       |
  | 2018 | "odd"   | 3 | 5       |
  | 2019 | missing | 4 | 9       |
  | 2020 | "even"  | 5 | missing |
  is_large = x > 2
}
table paid key year, age {
  | year | age | amount |
  | 2016 | 1   | 400    |
  | 2016 | 2   | 700    |
  | 2017 | 1   | 420    |
}
fit = coefficients(t.y, t.x)
weighted = coefficients(t.y, [t.x], weights = t.x - 1)
"""


@pytest.mark.parametrize(
    ("show", "totals"),
    [
        ("t { columns = [x]; rows = is_large; footer = sum(x) }", [12]),
        ("t { columns = [x]; rows = 2017..2019; footer = sum(x) }", [9]),
        ("t { columns = [y]; rows = [2020, 2016]; footer = count(y) }", [1]),
        ("t { columns = [x]; rows = first(2); sort = descending(y); footer = mean(x) }", [3.5]),
        ("t { columns = [x]; group = kind; subtotal = sum(x); footer = max(x) }", [4, 7, 4, 5]),
        ("paid { across = age; footer = sum(amount) }", [820, 700]),
        # By hand: the slope is 11 / 5, which explains 24.2 of 26.
        ("fit", [24.2 / 26, 4]),
        # The weights are 1, 2 and 3, with sums of squares and products of 10/3, 28/3 and 173/6.
        ("weighted", [784 / 865, 3]),
    ],
)
def test_each_figure_is_the_value_of_its_node(show, totals):
    table = shown(YEARS, f"show {show}")
    evaluation = Evaluation(compile_text(YEARS).graph.replacing(table.nodes))
    figures = [(row.role, cell) for row in table.rows for cell in row.cells if isinstance(cell.value, float)]
    assert [cell.value for role, cell in figures if role != "body"] == pytest.approx(totals)
    for _, cell in figures:
        value = evaluation.value(cell.name).plain()
        assert cell.value == (value if cell.key is None else value[cell.key])


def test_a_range_of_rows_has_both_its_ends():
    table = shown(YEARS, "show t { columns = [x]; rows = 2017..2019; numbers = false }")
    assert rows(table) == ["2017 | 2", "2018 | 3", "2019 | 4"]


def test_a_noun_holds_for_a_table_that_is_planned_before_it():
    exhibits = """
    exhibit "A" "First" { show t { columns = [x]; footer = mean(x) } }
    exhibit "B" "Second" { show t { columns = [y]; noun = "periods" } }
    """
    assert rows(tables_of(YEARS + exhibits)[0])[-1].endswith("Mean of 5 periods | 3")
