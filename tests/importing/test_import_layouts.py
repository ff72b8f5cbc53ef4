"""Blocks of cells become tables and schedules, and a filled formula is written once."""

import pytest
from made_workbooks import imported, source, values

SALES = [
    ["Sales by year"],
    ["Year", "Sales", "Growth", "To date", "Share"],
    *(
        [
            2016 + at,
            amount,
            f"=B{at + 3}/B{at + 2}-1" if at else None,
            f"=SUM($B$3:B{at + 3})",
            f"=B{at + 3}/$B$7",
        ]
        for at, amount in enumerate([100, 110, 132, 58])
    ),
    ["Total", "=SUM(B3:B6)"],
]


def test_a_table_that_runs_down():
    result = imported({"Sales": SALES})
    text = source(result)
    assert 'table sales_by_year "Sales by year" key year' in text
    assert 'growth "Growth" = sales / lag(sales) - 1 #' in text
    assert '"To date" = cumsum(sales)' in text
    assert '"Total" = sum(sales_by_year.sales)' in text
    assert [values(result)[f"Sales!{cell}"] for cell in ("C5", "D5", "E3")] == pytest.approx([0.2, 342, 0.25])


def test_years_across_with_the_year_typed_into_each_formula():
    rows = [
        ["Growth", 0.1],
        [],
        ["Year", 1, 2, 3, 4],
        ["Index", *(f"=(1+B1)^{year}" for year in range(1, 5))],
        ["Balance", 50, *(f"={before}5*2" for before in "BCD")],
    ]
    result = imported({"Plan": rows})
    assert ".growth) ^ year" in source(result)
    assert "if year == 1 then 50 else lag(balance) * 2" in source(result)
    assert [values(result)[cell] for cell in ("Plan!C4", "Plan!E5")] == pytest.approx([1.21, 400])


def test_a_triangle_is_one_column_with_two_keys():
    paid = [[2018, 100, 150, 180, 198], [2019, 200, 280, 350], [2020, 300, 480], [2021, 400]]
    factors = [
        [2018 + at, *(f"={after}{at + 3}/{before}{at + 3}" for before, after in ["BC", "CD", "DE"][: 3 - at])]
        for at in range(3)
    ]
    averages = ["Average", *(f"=AVERAGE({column}10:{column}12)" for column in "BCD")]
    rows = [
        ["Paid losses"],
        ["Year", 12, 24, 36, 48],
        *paid,
        [],
        ["Link ratios"],
        ["Year", 12, 24, 36],
        *factors,
        [],
        averages,
    ]
    result = imported({"Triangle": rows})
    assert "stack value by age" in source(result)
    assert source(result).count("paid_losses.value[year, age + 12] / paid_losses.value[year, age]") == 1
    assert [values(result)[f"Triangle!{column}14"] for column in "BCD"] == pytest.approx([1.5, 1.225, 1.1])


def test_lookups_and_sums_by_group():
    claims = [
        ["Claim", "Line", "Paid"],
        ["a", "Auto", 1],
        ["b", "Home", 2],
        ["c", "Auto", 4],
        ["d", "Boat", 8],
    ]
    rates = [["Line", "Rate"], ["Boat", 3], ["Auto", 5], ["Home", 7]]
    lines = [["Line", "Paid", "Large", "Rate"]] + [
        [
            name,
            f"=SUMIF(Claims!B:B,A{row},Claims!C:C)",
            f'=SUMIFS(Claims!C:C,Claims!B:B,A{row},Claims!C:C,">2")',
            f"=VLOOKUP(A{row},Rates!$A$2:$B$4,2,FALSE)",
        ]
        for row, name in enumerate(["Auto", "Home", "Boat"], 2)
    ]
    result = imported({"Claims": claims, "Rates": rates, "Lines": lines})
    assert "sum(claims.paid, by = claims.line" in source(result)
    assert "where line == this_line and paid > 2" in source(result)
    assert "rates.rate[line]" in source(result)
    assert [values(result)[f"Lines!{cell}"] for cell in ("B2", "C2", "C3", "D4")] == [5, 4, 0, 3]


def test_excel_tables_and_array_formulas():
    def finish(book):
        sheet = book.worksheets()[0]
        columns = [
            {"header": "Name"},
            {"header": "Unit Price"},
            {"header": "Twice", "formula": "=[@[Unit Price]]*2"},
        ]
        sheet.add_table(
            "A1:C4", {"name": "Goods", "columns": columns, "data": [["a", 1], ["b", 2], ["c", 5]]}
        )
        sheet.write_formula("A7", "=SUM(Goods[Twice])")
        sheet.write_array_formula("A9", "{=MAX(IF(B2:B4<3,C2:C4))}")
        sheet.write_array_formula("F7:F9", "{=B2:B4*10}")

    result = imported({"Sheet": []}, finish)
    assert "= unit_price * 2" in source(result)
    assert [values(result)[f"Sheet!{cell}"] for cell in ("A7", "A9", "F9")] == [16, 4, 50]


def test_a_column_may_read_one_of_its_own_cells():
    rows = [
        ["Name", "Base", "Index"],
        *([name, at + 1, f"=B{at + 2}*$C$5"] for at, name in enumerate("abc")),
        ["d", 4, "=B5*10"],
    ]
    result = imported({"Sheet": rows})
    assert not result.untranslated
    assert values(result)["Sheet!C4"] == 120


def test_a_switch_typed_among_numbers_stays_a_switch():
    rows = [
        ["Year", "Amount"],
        [2019, 1],
        [2020, "Yes"],
        [2021, 3],
        [],
        ["Result", '=IF(B3="Yes",SUM(B2:B4),0)'],
    ]
    result = imported({"Sheet": rows})
    assert '== "Yes"' in source(result)
    assert values(result)["Sheet!B6"] == 4


def test_only_what_one_result_depends_on():
    result = imported({"Sales": SALES, "Other": [["Unused", 5]]}, only="Sales!B7")
    assert "headline = sales_by_year_lines.total" in source(result)
    assert not {"Other!B1", "Sales!C5"} & values(result).keys()
    assert values(result)["Sales!B7"] == 400


@pytest.mark.parametrize("repeats", [1, 6])
def test_text_stays_text(repeats):
    names = ['say "x" }', "{rate}", "back\\", "two\nlines", "+cmd|x", "# not a comment", "NA", " padded"]
    names = [f"{number or ''}{name}" for number in range(repeats) for name in names]
    rows = [
        ['Name"\ncheck false', "{top.x}"],
        *([name, at, f"=B{at + 2}*2"] for at, name in enumerate(names)),
    ]
    result = imported({'A "b" {c}': rows})
    assert [value for cell, value in values(result).items() if "!A" in cell] == [
        name.replace("\n", " ") for name in names
    ]
    assert not result.untranslated
