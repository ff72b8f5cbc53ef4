"""The North Carolina rate filings when an input changes. Expected values are worked by hand."""

import shutil

import pytest
from support import PROJECT

import coclang

FILINGS = PROJECT / "filings"

AT_LOWER_PROFIT = {
    "lcm.total_expenses": 0.425,
    "lcm.formula": 2.684,
    "rate_level_change": -0.092,
    'classes.rate["5645"]': 26.60,
}


@pytest.fixture
def with_data(tmp_path):
    """The 2020 filing, with some text replaced in one of its data files."""

    def load(name, old, new):
        shutil.copytree(FILINGS, tmp_path, dirs_exist_ok=True)
        file = tmp_path / "nc2020" / "data" / name
        text = file.read_text(encoding="utf-8")
        assert text.count(old) == 1
        file.write_text(text.replace(old, new), encoding="utf-8")
        return coclang.load(tmp_path / "nc2020.coc")

    return load


def assert_figures(filing, expected):
    assert filing.values(*expected) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "settings"), [("nc2020-alternative.coc", {}), ("nc2020.coc", {"profit_provision": "4.5%"})]
)
def test_the_profit_provision_of_the_testimony(name, settings):
    filing = coclang.load(FILINGS / name, set=settings)
    assert_figures(filing, AT_LOWER_PROFIT)
    assert filing["federal_rate_level_change"] == pytest.approx(-0.082, abs=0.0005)


@pytest.mark.parametrize(
    ("steps", "multiplier"), [(0, 2.653), (1, 2.820), (2, 2.796), (4, 2.796), (5, 2.732)]
)
def test_last_years_multiplier_becomes_this_years_a_step_at_a_time(steps, multiplier):
    changes = [
        ("modification.differential", "2.148"),
        ("lae_provision", "19.0%"),
        ("lcm.other_acquisition", "24.1%"),
        ("lcm.uncollectible", "6.2%"),
        ("lcm.constants_factor", "1.169"),
    ]
    assert coclang.load(FILINGS / "nc2019.coc", set=dict(changes[:steps]))["lcm.formula"] == multiplier


def test_the_printed_modification_factor_does_not_give_the_filed_multiplier():
    assert coclang.load(FILINGS / "nc2020.coc", set={"modification.factor": 1.804})["lcm.formula"] == 2.731


def test_the_rate_level_follows_the_experience(with_data):
    filing = with_data("experience.csv", "323294207,0.873", "323294207,0.973")
    # 0.557 x 0.973 = 0.542, x 1.006 = 0.545, + 0.419 = 0.964; with 0.886 the mean is 0.925; x 1.030 = 0.953.
    assert_figures(
        filing,
        {
            "latest_year.indicated_factor": 0.964,
            "rate_level_change": -0.047,
            'industry_groups.factor["Manufacturing"]': 0.963,
            "lcm.formula": 2.732,
        },
    )


def test_class_rates_follow_the_expenses(with_data):
    filing = with_data("pool.csv", "90297741,978036", "90297741,7706000")
    # Another point of expense: 1.80432 / (0.555 x 1.169) = 2.781; 1.95 x 2.781 = 5.42; 200 x 5.42 + 160.
    assert_figures(
        filing,
        {
            "expenses.pool_administration": 0.027,
            "lcm.formula": 2.781,
            'classes.rate["0005"]': 5.42,
            'classes.minimum_premium["0005"]': 1244,
        },
    )


def test_the_multiplier_follows_the_differential(with_data):
    filing = with_data("arap.csv", "4753978,5704095", "4753978,4753978")
    # With no surcharge: 2.087 / 2.021 = 1.033 and 2.261 / 2.021 = 1.119; 2.021 x 1.076 = 2.175.
    assert_figures(filing, {"modification.differential": 2.175, "lcm.formula": 2.766})


def test_a_new_diagonal_moves_the_window_of_link_ratios(with_data):
    filing = with_data("gross_premium.csv", "2017,63712,n/a", "2017,63712,60526")
    # 1.015 leaves the latest five and 0.950 joins: the middle three are 0.989, 0.999 and 1.007.
    assert_figures(
        filing,
        {
            "gross_links.years.link_1[2017]": 0.950,
            "gross_development.ages.selected[1]": 0.998,
            "gross_premium.ultimate[2017]": 60465,  # 60,526 x 0.999
        },
    )


def test_a_new_class_gets_a_rate_and_a_minimum(with_data):
    filing = with_data("classes.csv", "\n0008,", "\n0007,n/a,payroll,1.00,n/a,3.00,0.70,0.30\n0008,")
    assert_figures(
        filing,
        {
            'classes.rate["0007"]': 2.73,
            'classes.minimum_premium["0007"]': 706,
            'classes.change["0007"]': -0.09,
        },
    )


def test_the_ballast_table_follows_the_severity_index():
    filing = coclang.load(FILINGS / "nc2020.coc", set={"g_value": 10})
    # 0.1 E + 25,000 E / (E + 7,000) = 27,500 is E^2 - 18,000 E - 1.925e9 = 0, so E = 53,788.4.
    assert_figures(filing, {"ballast_values.ballast[5]": 25_000, "ballast_values.upper[5]": 53_788})
