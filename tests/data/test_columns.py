from datetime import date

import pytest

from coclang.base.kinds import Kind

PERCENT = {"unit": 0.01, "unit_kind": Kind.PERCENT}


def file_of(*cells, delimiter=",", name="v"):
    return f"k{delimiter}{name}\n" + "".join(f'r{at}{delimiter}"{cell}"\n' for at, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "value", "kind", "shown"),
    [
        ("$1,250.50", 1250.5, Kind.MONEY, "$#,##0.00"),
        ("($1,250)", -1250, Kind.MONEY, "$#,##0"),
        ("$ (3.5)", -3.5, Kind.MONEY, "$#,##0.0"),
        ("(2.0%)", -0.02, Kind.PERCENT, "0.0%"),
        ("11.2 %", 0.112, Kind.PERCENT, "0.0%"),
        ("25bp", 0.0025, Kind.PERCENT, "0.00%"),
        ("\u22121.50", -1.5, Kind.PLAIN, "#,##0.00"),
        ("12.5-", -12.5, Kind.PLAIN, "#,##0.0"),
        ("1\xa0250\u202f000", 1_250_000, Kind.PLAIN, "#,##0"),
        ("1'250.5", 1250.5, Kind.PLAIN, "#,##0.0"),
        ("12,34,567", 1_234_567, Kind.PLAIN, "#,##0"),
        ("1.5E-3", 0.0015, Kind.PLAIN, "#,##0.0000"),
        (".5", 0.5, Kind.PLAIN, "#,##0.0"),
        ("2020", 2020, Kind.PLAIN, "0"),
        ("0", 0, Kind.PLAIN, "#,##0"),
    ],
)
def test_numbers_as_people_write_them(read, cell, value, kind, shown):
    column = read(file_of(cell)).columns["v"]
    assert (column.values, column.kind, column.format) == ([value], kind, shown)


@pytest.mark.parametrize("mark", ["", "n/a", "N/A", "NA", "NMF", "#N/A", "null", ".", "-", "\u2014", "ND"])
def test_missing(read, mark):
    assert read(file_of("0", mark, "2")).clean["v"] == [0, None, 2]


def test_a_column_of_missing_cells_is_numbers(read):
    assert read(file_of("n/a", "")).columns["v"].kind is Kind.PLAIN


@pytest.mark.parametrize(
    "cell", ["98O", "tbd", "1.2.3", "(5", "--5", "$5%", "1_000", "inf", "1e999", "#REF!", "1,5"]
)
def test_one_bad_cell_is_an_error_that_names_it(read, cell):
    result = read(file_of("1.5", cell, "2.5"))
    assert "cell B3 of" in result.error
    assert f'holds "{cell}"' in result.error
    assert result.columns["v"].is_broken


@pytest.mark.parametrize(
    "cells",
    [
        ("0005", "8810"),
        ("1992-1993", "2017", "1975-1997"),
        ("1", "2.1", "30, 31"),
        ("NM", "ND"),
        ("yes", "no"),
    ],
)
def test_codes_and_words_are_text(read, cells):
    assert read(file_of(*cells)).clean["v"] == list(cells)


@pytest.mark.parametrize(
    "keys", [["2014_1", "1", "2"], ["0005", "8810"], ["NA", "EU"], ["2010-11", "2011-12"]]
)
def test_keys_that_are_not_all_numbers_are_text(read, keys):
    assert read("k,v\n" + "".join(f"{key},1\n" for key in keys)).clean["k"] == keys


def test_a_named_key_may_mix_and_so_may_a_stated_type(read):
    text = file_of("1", "2", "3A")
    assert read(text, key=("v",)).clean == read(text, {"v": {"type": "text"}}).clean
    assert read(file_of("01", "02"), {"v": {"type": "number"}}).clean["v"] == [1, 2]
    assert read('k,v\n="0005",1\n').clean["k"] == ["0005"]


def test_true_and_false_are_conditions(read):
    assert read(file_of("TRUE", "false", "")).columns["v"].kind is Kind.CONDITION
    assert read(file_of("TRUE", "false", "")).clean["v"] == [True, False, None]


def test_a_unit_scales_bare_numbers_exactly(read):
    column = read(file_of("11.2", "11.2%", "150"), {"v": PERCENT}).columns["v"]
    assert (column.values, column.format, column.in_percents) == ([0.112, 0.112, 1.5], "0.0%", True)
    assert read(file_of("1.1", "$2"), {"v": {"unit": 1e3, "unit_kind": Kind.MONEY}}).clean["v"] == [
        1100,
        2000,
    ]
    assert not read(file_of("11.2")).columns["v"].in_percents
    assert "`unit` is a percentage" in read(file_of("$5"), {"v": PERCENT}).error
    assert "another currency" in read(file_of("$5", "€6")).error


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["1,234", "5"], [1234, 5]),
        (";", ["1,234", "0,5"], [1.234, 0.5]),
        (";", ["1.234", "1.250,5"], [1234, 1250.5]),
        ("\t", ["1.077", "1.005"], [1.077, 1.005]),
        ("\t", ["1,234", "1,234,567"], [1234, 1234567]),
    ],
)
def test_the_decimal_mark_follows_from_the_file(read, delimiter, cells, values):
    assert read(file_of(*cells, delimiter=delimiter)).clean["v"] == values


@pytest.mark.parametrize(("delimiter", "other"), [(";", "2"), ("\t", "950"), (",", "12,34")])
def test_an_unsettled_decimal_mark_is_asked_about(read, delimiter, other):
    text = file_of("1,234", other, delimiter=delimiter)
    assert 'decimal ","' in read(text).error
    assert read(text, decimal=",").values["v"][0] == 1.234


@pytest.mark.parametrize(
    ("text", "tag"),
    [
        (file_of("4.5", "0.045", "5.1"), "mixed scales in t.v"),
        (file_of("4.5%", "450%", "5.1%"), "mixed scales in t.v"),
        (file_of("4.5%", "5", "0"), "mixed percentages in t.v"),
        (file_of("1.5", "-99.99"), "missing code in t.v"),
        (file_of("1/15/45"), "two-digit years in t.v"),
        ("k,v\n2008.01,1\n2008.1,2\n", "year and month in t.k"),
        ("k,v\n2018,1\n2O19,2\n", "mistyped key in t.k"),
    ],
)
def test_doubtful_columns_are_warnings(read, text, tag):
    assert read(text).tags == [tag]


def test_a_large_percentage_beside_a_small_one_is_no_slip(read):
    assert read(file_of("80%", "-2%")).tags == []


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-04-15", "2020/4/15", "4/15/2020", "15.04.2020", "4/15/20", "15-Apr-20", "15APR2020"),
        *(
            "April 15, 2020",
            "Wed, 15 Apr 2020",
            "2020-04-15T00:00:00Z",
            "4/15/2020 4:00 PM",
            "43936",
            "20200415",
        ),
    ],
)
def test_dates_as_people_write_them(read, cell):
    assert read(file_of(cell, "n/a", name="date")).clean["date"] == [date(2020, 4, 15), None]


@pytest.mark.parametrize("cell", ["2020-04", "Apr 2020", "Apr-20", "04/2020"])
def test_a_month_is_its_first_day(read, cell):
    assert read(file_of(cell)).clean["v"] == [date(2020, 4, 1)]


def test_day_and_month_are_decided_for_the_whole_column(read):
    assert read(file_of("1/2/2020", "13/2/2020")).clean["v"][0] == date(2020, 2, 1)
    assert read(file_of("1/2/2020", "2/13/2020")).clean["v"][0] == date(2020, 1, 2)
    assert 'dates "day first"' in read(file_of("1/2/2020")).error
    assert read(file_of("1/2/2020"), dates="day first").clean["v"] == [date(2020, 2, 1)]
    assert read(file_of("20/04/15"), dates="year first").clean["v"] == [date(2020, 4, 15)]
    assert "has the month first" in read(file_of("13/2/2020", "2/13/2020")).error
    assert "not a date when read day first" in read(file_of("2/13/2020"), dates="day first").error
    assert "cell B3" in read(file_of("2020-01-31", "2020-02-30")).error


def test_numbers_are_dates_only_when_something_says_so(read):
    assert read(file_of("43936", name="paid_to_date")).clean["paid_to_date"] == [43936]
    assert read(file_of("198710"), {"v": {"type": "date"}}).clean["v"] == [date(1987, 10, 1)]
    assert read("k,v\n43936,43936\n", dates="excel").clean == {"k": [date(2020, 4, 15)], "v": [43936]}
    months = read("k,v\n2008.01,1\n2008.1,2\n", dates="year.month").clean["k"]
    assert months == [date(2008, 1, 1), date(2008, 10, 1)]
