"""What the preview gives the browser, without one."""

import json
import re
import socket

import pytest
from secret_filing import secrets_drawn

from coclang.base.diagnostics import CoclangError
from coclang.cli import main
from coclang.preview.session import Session


def opened(path):
    session = Session(path.parent, path)
    session.refresh()
    return session


def state_of(page):
    return json.loads(re.search(r'id="viewer:state">(.*?)</script>', page)[1])


def with_secrets(folder, seed):
    folder.mkdir()
    for name, content in secrets_drawn(seed)[0].items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return opened(folder / "main.coc")


def test_a_filing_that_has_never_built_shows_its_errors_and_then_its_pages(filing):
    data = filing.with_name("insurers.csv")
    data.rename(data.with_name("elsewhere.txt"))
    session = opened(filing)
    assert "there is no file" in state_of(session.page())["problems"][0]["text"]
    data.with_name("elsewhere.txt").rename(data)
    session.refresh()
    assert state_of(session.page())["headlines"][0]["shown"] == "10.25%"


def test_a_total_that_only_the_page_has_gets_a_panel(filing):
    session = opened(filing)
    (total,) = re.findall(r'data-figure="(insurers.growth/[^"]+)"', session.page())
    panel = session.panel(total, None, is_mark=True)
    assert (panel["shown"], panel["steps"][0]["node"]) == ("7.0%", "insurers.growth")


@pytest.mark.parametrize("name, typed", [("cost", "9%"), ("nothing", "1"), ("flotation", "1%; dcf = 2%")])
def test_only_an_input_can_be_tried_and_only_with_one_value(filing, name, typed):
    session = opened(filing)
    with pytest.raises(CoclangError):
        session.try_values({(name, None): typed})
    assert state_of(session.page())["trial"] is None


def test_a_trial_outlasts_a_save_unless_it_no_longer_works(filing):
    session = opened(filing)
    session.try_values({("flotation", None): "2.00%"})
    filing.write_text(filing.read_text().replace("dcf + flotation", "dcf + 2 * flotation"))
    session.refresh()
    state = state_of(session.page())
    assert (state["trial"]["saved"][0]["shown"], state["headlines"][0]["shown"]) == ("10.50%", "14.00%")
    filing.write_text(filing.read_text().replace("< 5%", "< 1.5%"))
    session.refresh()
    state = state_of(session.page())
    assert state["trial"] is None and "the trial has ended" in state["problems"][0]["text"]


def test_the_open_items_of_review_are_listed(filing):
    text = (
        'filing "F" {{ effective = {}-01-01 }}\ncosts = {}\nload = select 3% indicated costs because "Near"\n'
    )
    filing.with_name("old.coc").write_text(text.format(2024, "3%"))
    filing.write_text('use "old.coc" as prior\n' + text.format(2025, "9%"))
    assert "study.coc:4" in [item["place"] for item in opened(filing).review()]


def test_the_public_view_is_the_same_whatever_the_secrets_the_trial_or_the_errors(tmp_path):
    def public_view(session):
        page = session.page(is_public=True).replace(session.revision, "")
        names = (
            "costs.fee",
            "costs.base",
            "costs.total",
            "dcf",
            "roe",
            "peers.k",
            "treaties.premium",
            "risk",
        )
        panels = [session.panel(name, None, False, is_public=True) for name in names]
        return page, panels, session.review(is_public=True)

    first, second = (with_secrets(tmp_path / str(seed), seed) for seed in (1, 2))
    second.try_values({("costs.fee", None): "$777"})
    assert second.panel("costs.fee", None, False)["secret"]
    assert public_view(first) == public_view(second)
    for seed, session in ((1, first), (2, second)):
        path = tmp_path / str(seed) / "main.coc"
        path.write_text(path.read_text().replace('"Consulting fee" =', '"Consulting fee" = *'))
        session.refresh()
    assert public_view(first) == public_view(second)
    assert "has errors" in state_of(public_view(first)[0])["problems"][0]["text"]


def test_a_box_in_a_confidential_table_opens_its_own_row(tmp_path):
    session = with_secrets(tmp_path / "filing", 1)
    boxes = re.findall(
        r'data-figure="treaties.premium" data-key="(\d)"[^>]*><span[^>]*>(\$[\d,]+)<', session.page()
    )
    assert len(boxes) > 1
    assert [(key, session.panel("treaties.premium", key, True)["shown"]) for key, _ in boxes] == boxes


def test_a_cell_of_a_released_column_has_a_public_panel(filing):
    text = filing.read_text().replace('"Growth"', '"Growth" confidential "Licensed"')
    filing.write_text(text.replace("yield + growth", 'yield + growth public "Agreed"'))
    panel = opened(filing).panel("insurers.k", "Birch", True, is_public=True)
    assert panel["shown"] == "11.00%" and not {"steps", "numbers", "place"} & panel.keys()


def test_wrong_calls(filing, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["preview", str(filing), "--port", str(taken.getsockname()[1])]) == 2
    assert main(["build", str(filing), "--reviewer", "-o", "copy.pdf"]) == 2
    errors = capsys.readouterr().err
    assert "is not free" in errors and "does not end in .html" in errors


def test_only_the_reviewers_copy_has_a_script_and_it_does_not_say_where_the_filing_is(filing, tmp_path):
    for name, flags in (("plain.html", []), ("copy.html", ["--reviewer"])):
        assert main(["build", str(filing), "-o", str(tmp_path / name), *flags]) == 0
    plain, copy = ((tmp_path / name).read_text(encoding="utf-8") for name in ("plain.html", "copy.html"))
    assert "<script" not in plain and "data-figure" not in plain
    assert "study.coc:8" in copy and tmp_path.name not in copy


# Trying a cell

TYPED_CELLS = """\
filing "Made-Up Study" { headline = [study.total, doubled.total] }
base = 5
schedule study {
  scale = 1
  table ages key age {
    | age | paid | factor                              |
    | 12  | $100 | select 1.5 because "The usual one" |
    | 24  | $200 | 1.2                                 |
    | 36  | $300 | base / 5                            |
    ultimate = paid * factor
  }
  total = scale * sum(ages.ultimate)
}
doubled = study with { scale = 2 }
"""


@pytest.fixture
def session(tmp_path):
    """The total is 150 + 240 + 300."""
    (tmp_path / "study.coc").write_text(TYPED_CELLS)
    return opened(tmp_path / "study.coc")


def totals(session):
    return " and ".join(one["shown"] for one in state_of(session.page())["headlines"])


@pytest.mark.parametrize(
    "column, key, typed, expected",
    [
        ("paid", "12", "$200", "$840 and $1,680"),
        ("paid", "36", "400", "$790 and $1,580"),
        ("factor", "12", "2.0", "$740 and $1,480"),
        ("factor", "24", "1.0", "$650 and $1,300"),
    ],
)
def test_the_results_and_their_scenarios_follow(session, column, key, typed, expected):
    session.try_values({(f"study.ages.{column}", key): typed})
    assert totals(session) == expected
    assert session.panel(f"study.ages.{column}", key, is_mark=False)["trial"]["typed"] == typed
    session.reset()
    assert totals(session) == "$690 and $1,380"


def test_a_tried_selection_does_not_keep_its_reason(session):
    assert "the usual one" in session.page()
    panel = session.panel("study.ages.factor", "12", is_mark=False)
    assert (panel["role"], panel["because"]) == ("judgment", "The usual one")
    session.try_values({("study.ages.factor", "12"): "2.0"})
    assert "the usual one" not in session.page()
    assert state_of(session.page())["trial"]["overrides"] == ["# Make the cell at study.coc:7:20 come to 2.0"]


@pytest.mark.parametrize("column, key", [("age", "12"), ("ultimate", "12"), ("factor", "36"), ("paid", "48")])
def test_a_key_a_formula_and_a_row_that_is_not_there_cannot_be_tried(session, column, key):
    with pytest.raises(CoclangError, match="is not an input or a selection"):
        session.try_values({(f"study.ages.{column}", key): "1"})


@pytest.mark.parametrize(
    "typed, message",
    [
        ("7", "is a percentage, and this is a number"),
        ('"x"', "this is a text"),
        ("1% + 2%", "plain value"),
    ],
)
def test_a_value_unlike_its_column_is_refused(filing, typed, message):
    with pytest.raises(CoclangError, match=message):
        opened(filing).try_values({("insurers.growth", "Birch"): typed})


def test_a_finer_value_shows_all_its_digits(filing):
    session = opened(filing)
    session.try_values({("insurers.growth", "Birch"): "7.25%"})
    assert session.panel("insurers.growth", "Birch", is_mark=True)["shown"] == "7.25%"


def test_the_cell_is_found_by_its_key_in_a_table_that_is_sorted(filing):
    filing.write_text(filing.read_text().replace('.csv" source', '.csv" sort by growth descending source'))
    session = opened(filing)
    session.try_values({("insurers.yield", "Birch"): "6.0%"})
    assert session.panel("insurers.k", "Birch", is_mark=False)["shown"] == "13.0%"
    assert state_of(session.page())["trial"]["overrides"] == ["# Put 6.0% in insurers.csv, cell B3"]


READ_TWICE = """\
filing "Made-Up Study" { headline = [total, bare, largest] }
table dollars from "paid.csv" { column paid unit $1,000 }
table ranked from "paid.csv" sort by paid descending
table by_code from "paid.csv" key code
trend = -2.5%
total = sum(dollars.paid) * (1 + trend)
bare = sum(ranked.paid)
largest = first(ranked.year) as "0"
exhibit "1" { show dollars; show ranked; show trend, total, bare, largest }
"""


@pytest.fixture
def twice(tmp_path):
    (tmp_path / "paid.csv").write_text("year,paid,code\n2023,1,7\n2024,3,8\n")
    (tmp_path / "study.coc").write_text(READ_TWICE)
    return opened(tmp_path / "study.coc")


def test_a_sort_and_every_table_of_the_file_follow_a_cell_each_in_its_unit(twice):
    twice.try_values({("dollars.paid", "2023"): "$5,000"})
    state = state_of(twice.page())
    assert [one["shown"] for one in state["headlines"]] == ["$7,800", "8", "2023"]
    assert state["trial"]["overrides"] == ["# Put 5 in paid.csv, cell B2"]


def test_a_value_may_be_typed_as_the_page_prints_it(twice):
    twice.try_values({("trend", None): "\N{MINUS SIGN}10%", ("dollars.paid", "2024"): "9,000"})
    assert totals(twice) == "$9,000 and 10 and 2024"


@pytest.mark.parametrize(
    "name, key, typed, message",
    [
        ("trend", None, "5", "the figure is a percentage"),
        ("ranked.paid", "2023", "5%", "this is a percentage"),
        ("ranked.code", "2023", "9", "names a row of `by_code`"),
    ],
)
def test_a_value_that_would_mislead_is_refused(twice, name, key, typed, message):
    with pytest.raises(CoclangError, match=message):
        twice.try_values({(name, key): typed})


def test_the_page_follows_each_value_of_a_typed_cell(session):
    for typed, ultimate in (("1.234", "246.8"), ("1.789", "357.8")):
        session.try_values({("study.ages.factor", "24"): typed})
        assert re.search(rf'ages.ultimate" data-key="24"[^>]*>\$?{ultimate}', session.page())


# Panels

PANELS = """\
profit "Profit" = 4.37% confidential "Why"
table picks {
  | age | factor                          |
  | 12  | select 1.7 because "The usual" |
  | 24  | 1.125                           |
  | 36  | 1.25                            |
}
table paid {
  | year | age_12 | age_24  |
  | 2023 | 100    | 150     |
  | 2024 | 200    | missing |
  years = 2026.5 - year
}
table large from paid where age_12 > 100
early "Early" = chain_ladder(paid)
late "Late" = chain_ladder(paid, tail = 1.1)
exhibit "1" {
  show picks { sort = factor; rows = first(2); footer = sum(factor) }
  text "It is {profit}."
  show plan, high
}
load "Load" = 3%
schedule plan { cost = $4,510 * (1 + load) as "$#,##0" }
high = plan with { load = 9% }
"""


@pytest.fixture(scope="module")
def panels(tmp_path_factory):
    path = tmp_path_factory.mktemp("panels") / "study.coc"
    path.write_text(PANELS)
    return opened(path)


def marked(session, text):
    """The panel of the figure that the page prints so."""
    marks = re.findall(r'data-figure="([^"]*)"[^>]*>(?:<[^>]*>)*([^<]*)', session.page())
    return session.panel(next(name for name, shown in marks if shown == text), None, is_mark=True)


def test_a_typed_cell_is_a_selection_or_an_input_and_leads_to_its_own_line(panels):
    selected, typed = (panels.panel("picks.factor", key, is_mark=True) for key in ("12", "24"))
    assert (selected["role"], selected["shown"], selected["because"]) == ("judgment", "1.700", "The usual")
    assert (typed["role"], typed["written"]["place"]) == ("data", "study.coc:5")


def test_a_secret_in_a_sentence_opens_its_line(panels):
    assert marked(panels, "4.37%")["trial"]["node"] == "profit"


def test_a_total_of_some_rows_says_so(panels):
    assert marked(panels, "2.375")["words"] == "Sum of factor for the rows that it covers"


def test_the_uses_of_a_triangle_are_few_and_are_told_apart(panels):
    uses = [use["label"] for use in panels.panel("paid.age_24", "2023", is_mark=True)["uses"]]
    amount = "Cumulative amount (Amounts and link ratios)"
    assert uses == ["Age 24 (Large)", f"{amount}, in Early", f"{amount}, in Late"]


def test_a_time_beside_a_year_has_no_comma(panels):
    assert panels.panel("paid.years", "2023", is_mark=True)["words"] == "2026.5 \N{MINUS SIGN} year"


def test_a_scenario_s_figures_have_their_labels_and_their_cents(panels):
    assert marked(panels, "9%")["label"] == "Load"
    assert marked(panels, "$4,916")["result"] == "$4,915.90"
