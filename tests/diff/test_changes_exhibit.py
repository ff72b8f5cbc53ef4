"""A comparison as an exhibit and as testimony."""

import pytest
from comparisons import sound
from composed import blocks_of, document_of, fault_of, notes, rows, said, texts_in, transcript

from coclang.diff import compare
from coclang.document import model as m
from coclang.document.changes import comparison_document

FILING = """
sample insurers "Insurers" from "{data}" {{ {screen} }}
mean_yield "Mean yield" = {average}(insurers.yield) as "0.0%"
long_growth "Growth" = {growth} source "A study"
cost_of_equity "Cost of equity" = mean_yield + long_growth as "0.0%"
testimony "Direct" {{ q "Is it fair?"; a "It is {verdict} for investors." }}
"""
OLD = FILING.format(data="old.csv", screen="", average="mean", growth="5%", verdict="adequate")
NEW = FILING.format(
    data="new.csv",
    screen='exclude "Cedar" because "It is being bought"',
    average="median",
    growth="7%",
    verdict="ample",
)
FILES = {
    "old.csv": "company,yield\nAlder,1%\nBirch,2%\nCedar,6%\n",
    "new.csv": "company,yield\nAlder,1%\nBirch,2%\nCedar,6%\nElm,9%\n",
    "prior.coc": OLD,
}
# The mean and median are 3% and 2% of the old members, and 4% and 2% of the new.
# So the median is worth (-1 - 2) / 2, and the members (1 + 0) / 2.
EFFECTS = [
    "Method and judgment",
    "1 | Mean yield | Mean became median | −1.5",
    "2 | Insurers | 1 company joined, 1 left | +0.5",
    "Data",
    "3 | Growth | 5% became 7% | +2.0",
    "Whole change |  | +1.0",
]


def exhibit(old, new):
    before, after = sound(old, FILES), sound(new, FILES)
    return comparison_document(compare(before.evaluation, after.evaluation), before, after)


def with_prior(text):
    return f'use "prior.coc" as prior\n{NEW}\n{text}'


def table(document, title):
    return next(own for own in blocks_of(document, m.Table) if said(own.title).startswith(title))


@pytest.fixture(scope="module", params=["on its own", "in a filing"])
def document(request):
    if request.param == "on its own":
        return exhibit(OLD, NEW)
    return document_of(with_prior('exhibit "C" "Changes" { show prior }'), FILES)


def test_the_summary_gives_each_cause_and_its_worth(document):
    story = "The cost of equity went from 8.0% to 9.0%, a change of +1.0 points. Three causes bear on it."
    assert story in transcript(document)
    assert rows(table(document, "What each change")) == EFFECTS


def test_the_waterfall_runs_from_the_old_result_to_the_new(document):
    (chart,) = blocks_of(document, m.Chart)
    assert [step.value for step in chart.plot.steps] == pytest.approx([0.08, -0.015, 0.005, 0.02, 0.09])
    assert [step.is_level for step in chart.plot.steps] == [True, False, False, False, True]


def test_the_methods_stand_side_by_side(document):
    assert rows(table(document, "The two methods")) == [
        "Insurers | 3 companies |  | 3 companies, after leaving out 1",
        "Mean yield | Mean of yield | 3.0% | Median of yield | 2.0%",
        "Growth | A study | 5% | A study | 7%",
        "Cost of equity | Mean yield + growth | 8.0% | Mean yield + growth | 9.0%",
    ]


def test_companies_in_and_out_have_their_reasons(document):
    expected = ["Joined (1)", "Elm | New in the data", "Left (1)", "Cedar | It is being bought"]
    assert rows(table(document, "Insurers: in and out")) == expected


def test_the_redline_marks_words(document):
    pieces = [piece for block in blocks_of(document, m.Paragraph) for piece in m.inlines(block.text)]
    marked = {(piece.style, said(piece.text)) for piece in pieces if isinstance(piece, m.Styled)}
    assert {("deleted", "adequate"), ("inserted", "ample")} <= marked


def test_no_identifier_reaches_the_page(document):
    assert [text for text in map(said, texts_in(document)) if "_" in text] == []


def test_an_unchanged_filing_says_so():
    assert transcript(exhibit(OLD, OLD))[-1] == "Nothing has changed between the two filings."


def test_causes_that_count_as_one_are_said_to():
    text = "a = {}; b = {}; r = blend {{ 1: a, 2: b }}"
    found = table(exhibit(text.format("50%", "50%"), text.format("40%", "60%")), "What each change")
    assert notes(found) == ["Line 1 These changes cannot be evaluated apart, so they count as one cause."]


def test_testimony_tells_the_same_figures():
    told = transcript(document_of(with_prior('testimony "Changes" { describe prior }'), FILES))
    for words in (
        "It has risen by 1.0 percentage points, from 8.0% to 9.0%. Three changes move it.",
        "Mean yield: mean became median. This lowers the cost of equity by 1.5 percentage points.",
        "Growth: 5% became 7%. This raises the cost of equity by 2.0 percentage points.",
        "Left: Cedar (it is being bought).",
        "How did you measure what each change is worth?",
    ):
        assert words in told


def test_testimony_leaves_out_a_judgment_that_does_not_reach_its_result():
    text = 'r = 1; load = select {} because "It is due"\n'
    new = text.format("1%") + 'use "p.coc" as prior\ntestimony "T" { describe prior { target = r } }'
    assert "Load" not in " ".join(transcript(document_of(new, {"p.coc": text.format("0%")})))


def test_another_target_may_be_named():
    document = document_of(with_prior('exhibit "C" "Changes" { show prior { target = mean_yield } }'), FILES)
    assert rows(table(document, "What each change"))[-1] == "Whole change |  | −1.0"


def test_a_target_that_the_prior_filing_lacks_is_an_error():
    text = with_prior('extra = 1\nexhibit "C" "Changes" { show prior { target = extra } }')
    message, hint, _ = fault_of(text, FILES)
    assert message.endswith("defines `extra`")
    assert hint == "name a line that both filings have"


def test_an_opposing_witness_names_the_other_case():
    text = """
    extends "prior.coc"
    use "prior.coc" as company
    filing "Reply" { original = "the Company's case" }
    override long_growth = 4% because "A later study"
    exhibit "C" "Differences" { show company; show long_growth }
    testimony "Reply" { describe company }
    """
    document = document_of(text, FILES)
    spoken = transcript(document)
    assert "How does the cost of equity compare with that of the Company’s case?" in spoken
    assert "It is 7.0%, which is 1.0 percentage points below the 8.0% of the Company’s case." in " ".join(
        spoken
    )
    printed = [said(text) for text in texts_in(document)]
    assert any("Changed from the Company’s case: a later study." in text for text in printed)
    assert not [text for text in printed if "prior filing" in text.lower()]
    assert table(document, "The two methods").columns[1].spans == ("Company’s case",)


@pytest.mark.parametrize(
    ("effective", "is_marked"), [("", True), ("override filing.effective = 2021-04-01", False)]
)
def test_next_year_s_filing_is_not_marked_as_an_amendment(effective, is_marked):
    text = f'extends "base.coc"\n{effective}\noverride x = 2\nexhibit "A" "X" {{ show x }}'
    (shown,) = blocks_of(
        document_of(text, {"base.coc": 'filing "T" { effective = 2020-04-01 }\nx = 1'}), m.Table
    )
    assert ("Changed from the original filing." in m.plain(shown.rows[0].cells[1].text)) == is_marked


def test_of_many_lines_only_those_that_differ_stand_side_by_side():
    chain = "".join(f"step{number} = step{number - 1} + 1\n" for number in range(1, 40))
    side_by_side = table(exhibit(f"step0 = 1\n{chain}", f"step0 = 2\n{chain}"), "The two methods")
    assert [row.partition(" |")[0] for row in rows(side_by_side)] == ["Step0", "Step39"]
    assert notes(side_by_side)[-1] == "Not shown: 38 items that both define alike."


def test_a_filing_s_own_exhibit_does_not_list_what_it_adds():
    text = with_prior(
        'extra "Unrelated" = 1\nexhibit "C" "Changes" { show prior { target = cost_of_equity } }'
    )
    printed = [said(text) for text in texts_in(document_of(text, FILES))]
    assert "This filing also adds calculations that do not bear on the cost of equity." in printed
    assert not [own for own in printed if "Unrelated" in own]
