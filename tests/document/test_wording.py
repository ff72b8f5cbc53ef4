"""How formulas, labels and notes are worded under an exhibit."""

import pytest
from composed import INSURERS, notes, rows, said, shown, tables_of
from support import compile_text

from coclang.kernel import FUNCTIONS
from coclang.reading import reader_of
from coclang.wording.builtins import WORDS
from coclang.wording.labels import Labels
from coclang.wording.notes import with_labels

YEARS = """
table years "Years" {
  | year | premium | yield |
  | 2016 | 7%      | 2%    |
  | 2017 | 6.1%    | 4%    |
  | 2018 | 5%      | 6%    |
}
"""


def last_formula(definitions, shows):
    return said(shown(definitions, shows).rows[-1].cells[1].text)


def labels_of(text):
    return Labels(reader_of(compile_text(text)))


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        ("a - -b", "(1) + (2)"),
        ("a + -b", "(1) − (2)"),
        ("if 1 < a then a else b", "(1), since (1) > 1"),
        ("compound_growth(a, b, 2)", "[(2) ÷ (1)]^{1 ÷ 2} − 1"),
        ("date(a, 7, 1)", "July 1 of (1)"),
        ("a - 100%", "(1) − 100%"),
        ("one_of(a, [2, 3, b])", "(1) is 2, 3 or (2)"),
    ],
)
def test_a_formula_is_written_as_a_person_would_write_it(formula, printed):
    assert last_formula(f"a = 2; b = 3; c = {formula}", "show a, b, c") == printed


def test_every_function_that_a_filing_can_call_has_its_words():
    assert {name for name, function in FUNCTIONS.items() if function.summary} == set(WORDS)


@pytest.mark.parametrize("name", WORDS)
def test_no_function_loses_an_argument_in_words(name):
    function = FUNCTIONS[name]
    arguments = ["first_one", "second_one", "third_one"][
        : 3 if function.takes_more else len(function.required)
    ]
    labels = labels_of(f"first_one = 1; second_one = 2; third_one = 3; x = {name}({', '.join(arguments)})")
    text = with_labels(labels, labels.reader.definition("x").stated)
    assert [argument for argument in arguments if argument.replace("_", " ") not in text] == []
    assert "_" not in text and "of of" not in text and "{" not in text


@pytest.mark.parametrize(
    ("name", "option"),
    [(name, option) for name in WORDS for option in (*FUNCTIONS[name].optional, *FUNCTIONS[name].named)],
)
def test_no_function_loses_an_option_in_words(name, option):
    arguments = ", ".join(["a"] * len(FUNCTIONS[name].required))
    labels = labels_of(f"a = 1; b = true; x = {name}({arguments}); y = {name}({arguments}, {option} = b)")
    without, with_it = (with_labels(labels, line.stated) for line in labels.reader.definitions("xy"))
    assert with_it != without


def test_a_line_that_names_a_column_says_which_numbers_are_lines():
    text = f"{YEARS}\noldest = 2017; total = sum(years.premium where year >= oldest) * 2"
    formula = last_formula(text, "show years { numbers = false }; show oldest, total")
    assert formula == "[sum of column (1) where year ≥ line (3)] × 2"


def test_an_average_of_averages_says_so():
    text = """
    table studies {
      | study | family | discount |
      | "A"   | "IPO"  | 40%      |
      | "B"   | "IPO"  | 50%      |
      | "C"   | "Sale" | 20%      |
    }
    overall = mean(mean(studies.discount, by = studies.family))
    """
    formula = last_formula(text, "show studies; show overall")
    assert formula == "Mean of the 2 means of column (2), for each family in column (1)"


def test_a_regression_is_cited_by_its_terms_and_its_own_columns():
    text = f"{YEARS}\nestimate = regressed_premium(years.premium, years.yield, 3%)"
    shows = "show years { numbers = false }; show estimate.fit; show estimate"
    _, fit, estimate = tables_of(f'{text}\nexhibit "A" "Title" {{ {shows} }}')
    assert notes(fit) == ["(3) Least squares coefficients of (1) on (2)."]
    assert any(
        "[intercept in column (3)] + [slope in column (3)] × line (4)" in row for row in rows(estimate)
    )


def test_a_library_method_is_not_told_in_terms_of_another():
    table = shown("y = 3%; g = 6%; k = dcf_three_stage(y, g, 4%)", "show y, g, k")
    printed = " ".join([*rows(table), *notes(table)])
    assert "Three-stage DCF model, with current dividend yield = (1)" in printed
    assert "value of x" not in printed


def test_a_long_method_inside_a_search_is_named_and_then_defined():
    text = """
    method ballast(losses "Losses": number, g "Index": number) "Ballast" =
      max(2500 * g, 0.1 * losses + 2500 * losses * g / (losses + 700 * g))
    severity = 10
    limit = solve e in 0..1_000_000 such that ballast(e, severity) == 50_000
    """
    table = shown(text, "show severity, limit")
    assert (
        "The value of e at which [ballast, with losses = e and index = (1)] = 50,000, by the equation below"
        in rows(table)[-1]
    )


def test_a_grid_s_note_points_to_its_headings():
    text = """
    roe "Recommended return" = 10%; equity = 50%; cost = roe * equity
    table grid from combinations([9%, 10%], [50%, 55%]) key r, e {
      column r "Return"
      column e "Equity"
      result = cost with { roe = r; equity = e }
    }
    """
    (note,) = notes(shown(text, "show roe, equity, cost; show grid { across = e }"))
    assert note.endswith("with recommended return set to the return shown and equity as shown.")


def test_a_sample_s_screens_are_listed_once():
    shows = 'exhibit "A" "Sample" { show insurers }\nexhibit "B" "Results" { show insurers.k }'
    first, second = tables_of(f"{INSURERS}\n{shows}")
    assert sum("Left out" in note for note in notes(first)) == 2
    assert not any("Left out" in note for note in notes(second))
    assert "For the screens, and the companies that they leave out, see Exhibit A." in notes(second)


def test_a_line_s_home_is_the_exhibit_with_what_it_is_worked_from():
    text = f"""{YEARS}
    spread = mean(years.premium) - mean(years.yield)
    exhibit "1" "Summary" {{ show spread }}
    exhibit "2" "Working" {{ show years {{ numbers = false }}; show spread }}
    """
    summary, _, working = tables_of(text)
    assert "Exhibit 2, line 3" in rows(summary)[0]
    assert "mean of column (1)" in rows(working)[0]


def test_a_long_formula_beside_many_years_goes_in_the_notes():
    column = "v = if i > 3 then i * 1.125 + 1000 else if i > 1 then i * 2.375 + 2000 else 3000"
    few, many = (
        shown(f"table t from 1..{count} key i {{ {column} }}", "show t { across = i }") for count in (4, 8)
    )
    assert said(few.rows[0].cells[1].text).startswith("I × 2.375 + 2000; for ")
    assert said(many.rows[0].cells[1].text) == "See note"


def test_no_code_reaches_a_page_as_a_key():
    table = shown('table t {\n| key | v |\n| "2014_1" | 1 |\n| "NIKE \'B\'" | 2 |\n}', "show t")
    assert [said(row.cells[0].text) for row in table.rows] == ["2014, 1", "NIKE ‘B’"]


@pytest.mark.parametrize(
    ("label", "rest", "running"),
    [
        ("Value Line beta", "", "Value Line beta"),
        ("Yahoo! growth", "", "Yahoo! growth"),
        ("Prairie Light rates", "", "Prairie Light rates"),
        ("Market Watch Yield", 'source "Market Watch, May 2020"', "Market Watch yield"),
        (
            "Alder growth",
            '\ntable t from 1..2 key i source "Forecasts by Alder, at year end"',
            "Alder growth",
        ),
        ("Alder growth", '\nfiling "T" { proper_names = ["Alder"] }', "Alder growth"),
        ("Company growth", 'source "Company records"', "company growth"),
        ("Mean Treasury yield", "", "mean Treasury yield"),
        ("Current Florida rate", "", "current Florida rate"),
        ("Cost of Equity", "", "cost of equity"),
    ],
)
def test_a_name_keeps_its_capitals_in_a_sentence(label, rest, running):
    assert labels_of(f'x "{label}" = 1 {rest}').running("x") == running


@pytest.mark.parametrize(
    ("key", "one", "two"),
    [
        ("series", "1 series", "2 series"),
        ("company", "1 company", "2 companies"),
        ("status", "1 row", "2 rows"),
    ],
)
def test_rows_are_counted_in_good_english(key, one, two):
    labels = labels_of(f"table t from 1..2 key {key} {{ v = 1 }}")
    assert [str(labels.count(number, "t")) for number in (1, 2)] == [one, two]


@pytest.mark.parametrize(
    ("name", "spoken"),
    [("adjusted", "adjusted figure"), ("k", "figure K"), ("speed", "speed"), ("net_yield", "net yield")],
)
def test_an_unlabeled_name_is_spoken_as_a_noun(name, spoken):
    assert labels_of(f"{name} = 1").spoken(name) == spoken


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        ("years.yield[max(years.year)]", "Column (2) for 2018"),
        (
            "interpolate(6%, years.yield, years.premium)",
            "Column (1), interpolated linearly where column (2) = 6%",
        ),
        (
            "1 + round(interpolate(2017, years.year, years.yield), 1%)",
            "1 + {[column (2), interpolated linearly where year = 2017], rounded to the nearest 1%}",
        ),
    ],
)
def test_a_figure_read_from_a_table_says_where_it_is_read(formula, printed):
    table = shown(f'{YEARS}base_year = 2017 source "A study"\nresult = {formula}', "show years\nshow result")
    assert printed in " ".join([said(table.rows[-1].cells[1].text), *notes(table)])


def test_a_key_that_is_not_shown_is_called_by_its_label_with_an_article():
    claims = """
table claims "Claims" {
  | claim | accident_year |
  | "A"   | 2017          |
  rate = years.yield[accident_year]
}
"""
    table = shown(YEARS + claims, "show years\nshow claims { columns = [rate] }")
    assert "for the accident year" in " ".join([said(table.columns[-1].formula), *notes(table)])
