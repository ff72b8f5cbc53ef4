"""What `describe` says is true of the filing, and can be followed by ear."""

import pytest
from composed import INSURERS, document_of, transcript


def told(text, statements, files=None):
    return "\n".join(transcript(document_of(f'{text}\ntestimony "T" {{\n{statements}\n}}', files)))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            "dcf_constant_growth(y / (1 - 20%), 5%)",
            "For the model’s dividend yield I use the dividend yield divided by one minus 20%, which comes to 5",
        ),
        ("dcf_constant_growth(y, (y + 2%) / 2)", "For the growth rate I use (dividend yield + 2%) ÷ 2,"),
        (
            "dcf_constant_growth(y, 5%, timing = 0.25)",
            "The share of a year’s growth added to the yield is 0.25.",
        ),
        ("dcf_three_stage(y, 8%, 4%, transition = 0)", "growth then changes at once"),
        ("blume(1.2)", "I multiply the measured beta by 0.67 and add 0.35."),
        ("yield_to_maturity(99, y, 30)", "The number of years to maturity is 30."),
        (
            "credibility_weighted(9%, y, 50%)",
            "For the complement of credibility I use the dividend yield, 4%.",
        ),
    ],
)
def test_a_method_is_told_with_the_arguments_that_it_was_given(call, words):
    assert words in told(f'y "Dividend yield" = 4%\nk "Estimate" = {call}', "describe k")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("yield_to_maturity(99, 5%, 30)", "today"),
        ("yield_to_maturity(99, 5%, 30)", "current price"),
        ("capm(4%, 1, 6%)", "forecast"),
        ("capm(4%, 1, 6%, size_premium = 0%)", "I also add"),
        ("dcf_quarterly($1, $80, 5%, flotation = 0%)", "I reduce the price"),
        ("dcf_two_stage(3%, 8%, 4%)", "forecast rate"),
        ("dcf_three_stage(3%, 8%, 4%, years = 4)", "years of near-term growth"),
        ("wacc(10%, 5%, 50%, tax = 0%)", "after tax"),
        ("wacc(10%, 5%, 50%)", "Insurers"),
        ("sustainable_growth(50%, 10%)", "forecast"),
    ],
)
def test_a_passage_claims_nothing_that_the_call_does_not_show(call, words):
    assert words not in told(f'k "Estimate" = {call}', "describe k")


def test_a_second_call_is_explained_again_only_where_it_differs():
    text = """
    low "Low estimate" = dcf_constant_growth(3%, 4%)
    high "High estimate" = dcf_constant_growth(3%, 6%)
    half "Half-year estimate" = dcf_constant_growth(3%, 6%, timing = 0.5)
    """
    words = told(text, "describe low; describe high; describe half")
    assert words.count("a full year of growth") == words.count("half a year of growth") == 1
    assert words.count("What is the discounted cash flow method?") == 1
    assert words.count("The method is the same") == words.count("the same as for the low estimate.") == 1


HISTORY = """
table past {
  | year | premium | yield |
  | 2021 | 7%      | 2%    |
  | 2022 | 6%      | 4%    |
  | 2023 | 5%      | 6%    |
}
rp = regressed_premium(past.premium, past.yield, 3%)
"""


def test_a_regression_is_told_with_its_line_and_its_years():
    words = told(HISTORY, "describe rp")
    assert "It rests on 3 periods between 2021 and 2023." in words
    assert "an intercept of 0.0800 and a slope of −0.5000, and its R squared is 1.000. The negative" in words
    assert "plus the fitted risk premium of 6.50%." in words
    assert "The bond yield plus risk premium estimate is 9.50%." in words


def test_a_rising_line_is_not_said_to_fall_and_a_second_regression_has_its_own_figures():
    text = (
        f'{HISTORY}other = regressed_premium(past.yield / 2, past.yield, 3%)\nk "Other estimate" = other.cost'
    )
    words = told(text, "describe rp; describe k")
    assert "For the other estimate, what does the regression show?" in words
    assert "a slope of 0.5000" in words
    assert words.count("narrows") == 1


def test_a_library_line_goes_by_the_label_that_the_filing_repeats_it_under():
    text = f'{HISTORY}k "Premium estimate" = rp.cost\nall "Final cost" = blend {{ k: 50%, 9%: 50% }}'
    words = told(text, "describe all")
    assert "What is the premium estimate?" in words
    assert "I gave equal weight to the premium estimate of 9.50% and a figure of 9%." in words


def test_a_schedule_is_gone_through_line_by_line_in_the_order_of_working():
    text = """
    cost "Allowed return" = capm(4%, 1, 6%) as "0%"
    schedule revenue "Revenue" {
      increase "Increase" = required - present
      base "Rate base" = $1,234 source "Books"
      required "Required income" = base * cost round $1
      present "Income at present rates" = select $100 because "Last year's"
    }
    """
    steps, _, after = told(text, "describe revenue").partition("\nWhat is the allowed return?")
    assert after
    assert steps.splitlines() == [
        "Please take us through the schedule “Revenue.”",
        "It arrives at the increase, $23. These are the steps:",
        "The rate base is $1,234. [Source: Books.]",
        "The allowed return is 10%.",
        "The required income is $123, which is the rate base times the allowed return, rounded to the nearest dollar.",
        "I set the income at present rates at $100: Last year’s.",
        "The increase is $23, which is the required income less the income at present rates.",
    ]


@pytest.mark.parametrize(
    ("label", "question"),
    [("Insurers", "sample of insurers"), ("Proxy group", "proxy group"), ("Life", "“Life” sample")],
)
def test_a_sample_is_described_by_its_selection_alone(label, question):
    words = told(INSURERS.replace('"Insurers"', f'"{label}"'), "describe insurers")
    assert words.startswith(f"How did you choose your {question}?")
    assert "My sample has two of the four companies that I considered." in words


def test_a_table_that_was_cut_from_another_is_not_said_to_be_whole():
    words = told(f'{HISTORY}table late "Late years" from past where year > 2022 {{ }}', "describe late")
    assert words.splitlines() == ["What does the table “Late years” cover?", "It covers one year."]


def test_a_blend_keeps_its_weights_within_a_formula():
    text = """
    dcf "DCF estimate" = 9%; capm "CAPM estimate" = 11%; flotation "Flotation allowance" = 0.2%
    cost "Cost of equity" = blend { dcf: 75%, capm: 25% } + flotation as "0.0%"
    """
    assert (
        "I gave 75% of the weight to the DCF estimate of 9%, and 25% to the CAPM estimate of 11%."
        " That gives a weighted average of 9.5%."
        " The cost of equity is that weighted average plus the flotation allowance of 0.2%."
    ) in told(text, "describe cost").replace("\n", " ")


def test_a_figure_is_not_attached_to_the_wrong_noun():
    text = 'a "Premium at the current yield" = 5%; b "Bond yield" = 4%; c "Cost" = a + b'
    assert "the premium at the current yield (5%) plus the bond yield of 4%." in told(text, "describe c")


def test_an_input_that_needs_brackets_is_given_with_its_formula():
    text = """
    real "Real growth" = 3%; prices "Inflation" = 2%
    growth "Nominal growth" = (1 + real) * (1 + prices) - 1 as "0.00%"
    k "Estimate" = dcf_constant_growth(3%, growth)
    """
    words = "is 5.06%, which is calculated as (1 + real growth) × (1 + inflation) − 1."
    assert words in told(text, "describe k")


def test_the_parts_of_a_total_are_not_ranged_as_if_they_were_estimates():
    text = """
    debt "Cost of debt" = 4%; equity "Cost of equity" = capm(4%, 1, 6%) as "0%"
    table capital {
      | component | share | cost   |
      | "Debt"    | 50%   | debt   |
      | "Equity"  | 50%   | equity |
      weighted "Weighted cost" = share * cost
    }
    overall "Overall return" = sum(capital.weighted) as "0.0%"
    """
    words = told(text, "describe overall")
    assert "It is the cost of debt (4%) for Debt and the cost of equity (10%) for Equity." in words
    assert (
        "The overall return is 7.0%. That is the sum of the weighted cost for the two components.\n" in words
    )


def test_a_call_with_no_label_is_called_what_its_method_gives():
    text = "adjusted = blume(1.2)\nk = capm(4%, adjusted, 6%)\nother = ecapm(4%, adjusted, 6%)"
    words = told(text, "describe k")
    assert "What is the adjusted beta?" in words
    assert "What is the cost of equity (“k”)?" in words


def test_the_estimate_behind_a_selection_is_taken_up():
    text = """
    k "CAPM estimate" = capm(4%, 1, 6%)
    cost "Selected cost" = select 11% indicated k because "The top of the range"
    loaded "Loaded cost" = cost * 1.1
    """
    assert "What is the CAPM estimate?" in told(text, "describe loaded")


def test_another_filing_s_judgment_is_not_the_witness_s():
    files = {"old.coc": 'premium "Risk premium" = select 6% because "I prefer it"'}
    words = told('use "old.coc" as old\nk "Estimate" = capm(4%, 1, old.premium)', "describe k", files)
    assert "6%, which is the risk premium in another filing." in words
    assert "I set" not in words
    assert "I prefer it" not in words


def test_nothing_is_said_to_be_above_that_comes_below():
    text = """
    earned "Return earned" = capm(provision, 1, 6%)
    provision "Provision" = solve p in 0%..20% such that (earned with { provision = p }) == 10%
    """
    words = told(text, "describe provision")
    assert "above" not in words
    assert "It is the value at which the return earned equals 10%." in words


def test_two_blends_are_not_both_called_that_weighted_average():
    text = "low = 8%; high = 12%; gap = blend { low: 20%, high: 80% } - blend { low: 50%, high: 50% }"
    assert "weighted average" not in told(text, "describe gap")


def test_the_average_of_a_column_that_was_described_gives_only_the_result():
    words = told(INSURERS, "describe insurers.k; describe dcf")
    assert words.count("the DCF result is the yield plus the growth.") == 1
    assert "What is the DCF estimate?\nThe DCF estimate is 10.0%. That is the mean DCF result" in words


RATES = """
table paid "Paid losses" source "Claim records" {
  | year | age_12 | age_24  |
  | 2022 | 300    | 390     |
  | 2023 | 200    | missing |
}
table picks {
  | age | factor |
  | 12  | 1.25   |
}
table history {
  | effective  | change |
  | 2022-07-01 | 10%    |
}
table claims {
  | year | severity |
  | 2022 | $1,000   |
  | 2023 | $1,100   |
}
development = chain_ladder(paid, selections = picks.factor, rounding = 0.001)
onlevel = parallelogram(history.change, 2022..2023)
fitted = exponential_trend(claims.severity, claims.year)
frequency = -2%
trend = select 5.0% indicated (1 + fitted) * (1 + frequency) - 1 because "Tempered"
"""


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("development", "I use the paid losses."),
        ("development", "to the nearest 0.001, and carry them forward"),
        ("fitted", "the values of “Severity”"),
        ("trend", "against an indication of 7.8%"),
    ],
)
def test_a_rate_filing_says_what_its_figures_rest_on(name, words):
    assert words in told(RATES, f"describe {name}")


@pytest.mark.parametrize("name", ["development", "onlevel"])
def test_figures_by_age_or_date_are_not_said_to_be_for_each_year(name):
    said = told(RATES, f"describe {name}")
    assert "For each year I use" not in said and "For each year I take" not in said


def test_every_judgment_that_reaches_the_result_is_given_once():
    text = f"""{INSURERS}
    trend "Loss trend" = select 5.5% because "It is the long-term fit"
    unused "Other choice" = select 1% because "It reaches nothing"
    method loaded(x: number) = x * (1 + trend)
    table years from [1, 2] key t {{ amount = loaded(t) }}
    mixed "Mixed estimate" = blend {{ dcf: 60%, 8%: 40% }}
    a = sum(years.amount) * mixed; b = a + 1; c = b + 1; d = c + 1; total "Total" = d + 1
    """
    words = told(text, "describe total")
    for judgment in (
        "long-term fit",
        "I gave 60% of the weight",
        "That removed Cypress",
        "I left out Dogwood",
    ):
        assert words.count(judgment) == 1
    assert "reaches nothing" not in words


def test_a_sample_that_lost_nobody_is_not_said_to_have_been_narrowed():
    text = 'sample s "Insurers" {\n| company | y |\n| "A" | 1% |\n| "B" | 2% |\nrequire y > 0 because "It must pay"\n}'
    assert (
        told(text, "describe s").splitlines()[1]
        == "My sample is the two companies. Each passes this screen: It must pay."
    )


def test_inverse_weights_are_said_to_be_so():
    text = "table t {\n| company | k | variance |\n| 1 | 8% | 1 |\n| 2 | 12% | 9 |\ncost = k + 1%\n}"
    words = told(f"{text}\nr = mean(t.cost, weights = 1 / t.variance)", "describe r")
    assert "weighted by the reciprocal of the variance" in words


def test_siblings_are_described_once():
    text = """
    low "Low estimate" = capm(4%, 0.8, 6%); middle "Middle estimate" = capm(4%, 1, 6%)
    high "High estimate" = capm(4%, 1.2, 6%); cost "Cost" = blend { low: 25%, middle: 50%, high: 25% }
    """
    words = told(text, "describe cost")
    assert words.count("What inputs did you use") == 1
    assert (
        "Did you calculate the middle estimate and the high estimate in the same way as the low estimate?"
        in words
    )
    assert "The high estimate is 11.20%. It uses 1.2 for the beta." in words


@pytest.mark.parametrize(
    ("label", "spoken"),
    [
        ("At a 20% discount", "the “At a 20% discount” figure"),
        ("Before tax", "the “Before tax” figure"),
        ("After tax return", "the after-tax return"),
        ("Less refunds", "the “Less refunds” figure"),
        ("The big one", "the big one"),
        ("Florida premium", "the Florida premium"),
        ("North Dakota premium", "the North Dakota premium"),
    ],
)
def test_any_label_can_be_spoken(label, spoken):
    assert told(f'a = 1; x "{label}" = a + 2', "describe x").startswith(f"How did you arrive at {spoken}?")


def test_a_source_is_footnoted_once():
    text = 'a = 1 source "A study"; b = 2 source "A study"; c = a + b; d = a * b'
    assert told(text, "describe c; describe d").count("[Source: A study.]") == 1


def test_a_witness_speaks_the_branch_that_was_taken_or_the_author_s_words():
    text = 'a "Rate" = 2; b "Base" = 3; c "Charge" = if a > 1 then a * b else b'
    text += '\nd "Net" = a / (b - c) worded "The rate, spread over the gap"'
    words = told(text, "describe c; describe d")
    assert "It is the rate of 2 times the base of 3." in words
    assert "It is the rate, spread over the gap." in words


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (3, "I use the paid losses: $100 for 2001, $200 for 2002 and $300 for 2003."),
        (8, "I use the paid losses, whose eight figures run from $100 to $800."),
    ],
)
def test_a_column_that_no_exhibit_shows_is_given_by_its_figures(years, words):
    rows = "".join(f"| {2000 + n} | ${100 * n} |\n" for n in range(1, years + 1))
    text = f'table t {{\n| year | paid |\n{rows}column paid "Paid losses"\n}}\nk = exponential_trend(t.paid, t.year)'
    assert words in told(text, "describe k")


def test_a_second_call_names_only_the_inputs_that_differ():
    text = """
    y "Yield" = 3%; g "Growth" = 4%
    low "Low estimate" = dcf_constant_growth(y, g); high "High estimate" = dcf_constant_growth(y, g + 1%)
    """
    assert told(text, "describe low; describe high").endswith(
        "The method is the same as for the low estimate. For the growth rate I use the growth plus 1%, which comes to"
        " 5%. The other inputs are the same."
    )


@pytest.mark.parametrize(
    ("sponsor", "chooser"), [("Actuary", "Another witness"), ("Economist", "I"), ("Dr. E", "I")]
)
def test_a_witness_does_not_claim_a_judgment_that_another_sponsors(sponsor, chooser):
    text = f"""
    tax "Tax" = select 2% because "It is the usual rate"; net "Net return" = 10% - tax
    exhibit "A" "Taxes" {{ witness "{sponsor}"; show tax }}
    testimony "Rates" {{ witness "Actuary"; q "Who?"; a "An actuary." }}
    """
    assert f"{chooser} set the tax at 2% (Exhibit A, line 1)" in told(
        text, 'witness "Economist"; describe net'
    )


def test_a_selection_that_equals_its_indication_is_not_set_against_it():
    text = 'mean_rate "Average" = 8.5%; rate "Rate" = select 8.5% indicated mean_rate because "It is stable"'
    assert "I set the rate at 8.5%, in line with the average of 8.5%" in told(text, "describe rate")


def test_the_rounding_of_an_average_is_not_taken_for_that_of_its_rows():
    text = INSURERS + 'rounded_mean "Rounded mean" = mean(insurers.k) round 0.5%'
    assert "I rounded the rounded mean to the nearest 0.5%." in told(text, "describe rounded_mean")


def test_a_line_is_cited_in_its_whole_schedule_and_not_in_an_earlier_excerpt():
    text = """
    schedule s { a = 1; b = a * 2; c = b + 1 }
    exhibit "Form" "F" { show s { lines = [a, b] } }
    exhibit "Whole" "W" { show s }
    """
    assert "Exhibit Whole, line 2" in told(text, 'q "Where?"; a "In {ref(s.b)}."')


def test_columns_from_one_exhibit_are_not_each_taken_and_the_mean_is_what_is_rounded():
    text = """table t {
      | company | y  | g  |
      | "Alder" | 3% | 4% |
      | "Birch" | 4% | 7% |
      column y "Dividend yield" source "Prices"
      column g "Growth" source "Forecasts"
      k "Result" = dcf_constant_growth(y, g)
    }
    estimate "Estimate" = mean(t.k) round 0.1%
    exhibit "A" "T" { show t }"""
    words = told(text, "describe estimate")
    assert "I take the dividend yield from Exhibit A." in words
    assert "That exhibit also gives the growth." in words
    assert "I rounded the estimate to the nearest 0.1%." in words


def test_the_two_step_model_says_which_growth_raises_the_yield():
    assert "half a year of the short-term growth" in told("k = ferc_two_step(4%, 6%, 4%, 80%)", "describe k")
    assert "half a year of growth" in told("k = ferc_two_step(4%, 6%, 4%, 80%, 5%)", "describe k")
