from datetime import date

import pytest

from coclang.base.formats import decimals_of, default_format, format_fault, format_value, full_digits
from coclang.base.kinds import Kind


@pytest.mark.parametrize(
    ("value", "pattern", "text"),
    [
        (-0.0625, "0.0%", "−6.3%"),
        (-0.0001, "0.0%", "0.0%"),
        (1.005, "0.00", "1.01"),
        (-1250.5, "$#,##0", "−$1,251"),
        (-2, "0.0;(0.0);-", "(2.0)"),
        (0, "0.0;(0.0);-", "-"),
        (0.05, "+0.0%;-0.0%", "+5.0%"),
        (1_234_567, '0.0,,"M"', "1.2M"),
        (5, "0000", "0005"),
        (0.5, "#.0#", ".5"),
        (date(2020, 4, 1), None, "April 1, 2020"),
        (date(2020, 4, 1), "mm/dd/yy", "04/01/20"),
        (None, "0.0", "–"),
        (True, None, "Yes"),
    ],
)
def test_values_print_as_in_excel(value, pattern, text):
    assert format_value(value, pattern) == text


@pytest.mark.parametrize(
    ("pattern", "kind", "fault"),
    [
        ("0.0 pts", None, "has no meaning"),
        ("%", None, "no place for the digits"),
        ("0 0", None, "more than one number"),
        ("yyyy", Kind.MONEY, "format for dates"),
        ("0.0", Kind.DATE, "format for numbers"),
    ],
)
def test_a_bad_format_is_explained(pattern, kind, fault):
    assert fault in format_fault(pattern, kind)


@pytest.mark.parametrize(
    ("kind", "values", "pattern"),
    [
        (Kind.PERCENT, [0.106], "0.00%"),
        (Kind.MONEY, [1.5], "$#,##0.00"),
        (Kind.MONEY, [25_000.5], "$#,##0"),
        (Kind.PLAIN, [2019, 2020], "0"),
        (Kind.PLAIN, [1.5, 1.25], "#,##0.00"),
    ],
)
def test_default_formats(kind, values, pattern):
    assert default_format(kind, values) == pattern


def test_digits():
    assert decimals_of("0.0%") == 3
    assert full_digits(0.106234, Kind.PERCENT) == "10.6234%"
    assert full_digits(-1500, Kind.MONEY) == "-$1500"


def test_fifteen_digits_show_no_binary_noise():
    assert full_digits(0.3, Kind.PLAIN, 15) == "0.3"
    assert full_digits(0.07, Kind.PERCENT, 15) == "7%"


def test_what_rounds_to_zero_from_below_has_no_plus_sign():
    assert {format_value(-0.0001, pattern) for pattern in ("+0.0%;-0.0%;0.0%", "+0.0%;-0.0%")} == {"0.0%"}


def test_excels_accounting_format():
    pattern = '_($* #,##0_);_($* (#,##0);_($* "-"??_);_(@_)'
    assert [format_value(value, pattern) for value in (1250.0, -1250.0, 0.0)] == ["$1,250", "$(1,250)", "$-"]


@pytest.mark.parametrize(
    ("value", "pattern", "text"),
    [
        (date(2020, 1, 15), "dddd, mmmm d, yyyy", "Wednesday, January 15, 2020"),
        (date(2020, 1, 5), "DDD dd mmmmm", "Sun 05 J"),
        (date(2020, 1, 5), "m/d/yyyy;@", "1/5/2020"),
        (-1.5, "0.0;@", "−1.5"),
        (12345.0, "0.00E+00", "1.23E+04"),
        (-0.00012350, "0.00E+00", "−1.24E−04"),
        (9999.0, "0.00E+00", "1.00E+04"),
        (0.0, "0.00E+00", "0.00E+00"),
        (12345.0, "0.0e-0", "1.2e4"),
        (12345.0, "##0.0E+0", "12.3E+3"),
        (1e-300, "0E+00", "1E−300"),
        (1250.0, "General", "1250"),
        (0.0, "General", "0"),
        (0.1 + 0.2, "General", "0.3"),
        (-2 / 3, "General", "−0.666666667"),
        (1234.56789012, "general", "1234.56789"),
        (12345678901.0, "General", "12345678901"),
        (123456789012.0, "General", "1.23457E+11"),
        (0.00001234, "General", "0.00001234"),
        (0.0000123456789, "General", "1.23457E−05"),
        (2.5, 'General" years"', "2.5 years"),
    ],
)
def test_weekdays_general_and_scientific(value, pattern, text):
    assert format_value(value, pattern) == text


def test_the_decimals_of_a_scientific_format_follow_the_value():
    assert [decimals_of("0.00E+00", value) for value in (12345.0, 0.00123)] == [-2, 5]


@pytest.mark.parametrize(
    "pattern",
    [
        "0;0;0;@;0",
        "0;0;0;0",
        "0@",
        "0;@;0",
        "*-0*-",
        "[Red][Blue]0",
        "0;d",
        "d%",
        "0E+",
        "0General",
        "0" * 256,
    ],
)
def test_what_excel_would_not_take_is_refused(pattern):
    assert "is not a number format" in format_fault(pattern)
