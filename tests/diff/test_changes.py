"""What counts as a change, and what it is called."""

import pytest
from comparisons import compared, effects_of

from coclang.base.diagnostics import CoclangError


def changes(old, new, **more):
    return [(str(change.kind), change.name, change.summary) for change in compared(old, new, **more).changes]


SAME = {
    "order, layout and comments": ("a = 1\nb = 2\nr = a + b", "r=(a+b) # the sum\n\nb = 2.0; a = 100%"),
    "operands": ("a = 1; b = 2; r = a * b + 3", "a = 1; b = 2; r = 3 + b * a"),
    "entries of a blend": ("r = blend { 1: 40%, 2: 60% }", "r = blend { 2: 60%, 1: 40% }"),
    "named and default arguments": (
        "r = capm(3%, 1, 5%)",
        "r = capm(premium = 5%, beta = 1, risk_free = 3%, size_premium = 0%)",
    ),
    "another file": ("a = 1; r = a * 2", 'use "part.coc"\nr = a * 2'),
    "an override": ("a = 2; r = a", 'extends "part.coc"\noverride a = 2\nr = a'),
    "a parameter's name": ("method f(x: number) = x * 2\nr = f(1)", "method f(y: number) = y * 2\nr = f(1)"),
    "the unknown's name": (
        "r = solve x in 0..9 such that x * x == 4",
        "r = solve y in 0..9 such that 4 == y * y",
    ),
    "rows, where their order does not count": (
        "table t {\n| k | v |\n| 1 | 5 |\n| 2 | 6 |\n}\nr = sum(t.v)",
        "table t {\n| k | v |\n| 2 | 6 |\n| 1 | 5 |\n}\nr = sum(t.v)",
    ),
    "screens, where their order does not count": (
        'sample s from 1..5 key v {\nrequire v > 1 because "a"\nexclude 4 because "b"\nw = v * 2\n}\nr = sum(s.w)',
        'sample s from 1..5 key v {\nw = v * 2\nexclude 4 because "b"\nrequire v > 1 because "a"\n}\nr = sum(s.w)',
    ),
    "a scenario's place in the file": (
        "x = 1\nschedule s { c = x * 2 }\nd = s with { x = 3 }\nr = d.c",
        "d = s with { x = 3 }\nr = d.c\nschedule s { c = x * 2 }\nx = 1",
    ),
    "a prior filing, and what is said of it": (
        'b = 1; r = b * 2\ntestimony "T" { q "Why?"; a "So." }',
        'use "part.coc" as prior\nb = prior.a; r = b * 2\nexhibit "C" "Changes" { show prior }\n'
        'testimony "T" { q "Why?"; a "So."; heading "Changes"; describe prior }',
    ),
    "where prose breaks its lines": (
        'r = 1\ntestimony "T" { q "Why?"; a "It is {r} now." }',
        'r = 1\ntestimony "T" {\nq "Why?"\na """It is\n   { r } now."""\n}',
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_no_change_of_meaning_is_no_change(case):
    old, new = SAME[case]
    files = {"part.coc": "a = 1"}
    assert changes(old, new, files=files) == changes(new, old, files=files) == []


TABLE = "table t from 1..3 key v { w = v }\n"
TOLD = [
    (f'{TABLE}r "DCF" = mean(t.v)', f'{TABLE}r "DCF" = median(t.v)', "method", "r", "mean became median"),
    (f"{TABLE}r = mean(t.v)", f"{TABLE}r = mean(t.v, weights = t.w)", "method", "r", "now weighted by W"),
    (
        f"{TABLE}r = mean(t.v, trim = 1)",
        f"{TABLE}r = mean(t.v)",
        "method",
        "r",
        "no longer leaves out the highest and lowest",
    ),
    ("size = 1; r = 2 * 3", "size = 1; r = 2 * 3 + size", "method", "r", "now adds size (1)"),
    ("r = capm(3%, 1, 5%)", "r = capm(3%, 1, 6%)", "method", "r", "market risk premium 5% became 6%"),
    (
        "dcf = 1; capm = 2; r = blend { dcf: 50%, capm: 50% }",
        "dcf = 1; capm = 2; r = capm",
        "weighting",
        "r",
        "DCF dropped (it had 50%); weight on CAPM 50% to 100%",
    ),
    (
        "w = 50%; r = blend { 1: w, 2: 1 - w }",
        "w = 60%; r = blend { 1: w, 2: 1 - w }",
        "weighting",
        "w",
        "50% became 60%",
    ),
    ('r = select 5.5% because "a"', 'r = select 4.5% because "b"', "selection", "r", "5.5% became 4.5%"),
    ("a = 3.8%; r = a * 2", "a = 1.83%; r = a * 2", "data", "a", "3.8% became 1.83%"),
    (
        "f = 5%; r = capm(3%, 1, 5%, size_premium = f)",
        "f = 5%; r = capm(3%, 1, 5%)",
        "method",
        "r",
        "size premium 5% became 0%",
    ),
    (
        f"{TABLE}r = capm(3%, mean(t.v), 5%)",
        f"{TABLE}r = capm(3%, median(t.v), 5%)",
        "method",
        "r",
        "for beta, mean became median",
    ),
    (
        "method f(x: number, load = 2) = x + load\nr = f(1)",
        "method f(x: number, load = 3) = x + load\nr = f(1)",
        "method",
        "f",
        "load 2 became 3",
    ),
    (
        "bill = 3%; note = 4%; r = 9% - bill",
        "bill = 3%; note = 4%; r = 9% - note",
        "method",
        "r",
        "now uses note (4%) in place of bill (3%)",
    ),
    (
        'sample s from 1..5 key year { require year > 1 because "a" }\nr = sum(s.year)',
        'sample s from 1..5 key year { require year > 2 because "a" }\nr = sum(s.year)',
        "sample",
        "s",
        "1 year left; now requires year > 2 instead of year > 1",
    ),
    (
        f"{TABLE}table u from 1..4 key v\nmethod f(z) = sum(z.v)\nr = f(t)",
        f"{TABLE}table u from 1..4 key v\nmethod f(z) = sum(z.v)\nr = f(u)",
        "method",
        "r",
        "now uses U in place of T",
    ),
    (
        "r = solve x in 0..9 such that x * x == 4",
        "r = solve x in 0..9 such that x * x == 9",
        "method",
        "r",
        "in the goal that it is solved for, 4 became 9",
    ),
    ('r = 1 source "A study"', 'r = select 1 because "a"', "selection", "r", "now a selection"),
    (
        'r = 1\nexhibit "1" "T" { show r }',
        'r = 1\nexhibit "2" "T" { show r }',
        "text",
        'exhibit "2"',
        "renumbered from Exhibit 1",
    ),
    (
        f'{TABLE}r = 1\nexhibit "1" "T" {{ show t "Years" }}',
        f'{TABLE}r = 1\nexhibit "1" "T" {{ show t "Years" {{ columns = [w] }} }}',
        "text",
        'exhibit "1"',
        "layout of the table “Years” changed",
    ),
    (
        'r = 1\ntestimony "T" { q "Who?"; a "Me."; q "Why?"; a "So." }',
        'r = 1\ntestimony "T" { q "Why?"; a "So."; q "Who?"; a "Me." }',
        "text",
        'testimony "T"',
        "answer moved",
    ),
    ("r = 1 / 3", "r = 1 / 3 round 0.01", "rounding", "r", "now rounded to 0.01"),
    ("r = 1 / 3 round 0.1", "r = 1 / 3 round 0.01", "rounding", "r", "rounded to 0.01 instead of 0.1"),
    ("r = 1", "r = 1; extra = 2", "added", "extra", "added"),
    ("r = 1\nschedule s { a = 1; b = 2 }", "r = 1", "removed", "s", "removed"),
    ('r = 1 source "Old study"', 'r = 1 source "New study"', "text", "r", "source changed"),
    ("r = 1", 'r = 1\ncheck r > 0 because "a"', "added", "check", "added"),
    (
        "method f(x: number) = x * 2\na = f(1); r = f(a)",
        "method f(x: number) = x * 3\na = f(1); r = f(a)",
        "method",
        "f",
        "X × 2 became X × 3",
    ),
    (
        "table t {\n| k | v |\n| 1 | 5 |\n| 2 | 6 |\n}\nr = last(t.v)",
        "table t {\n| k | v |\n| 2 | 6 |\n| 1 | 5 |\n}\nr = last(t.v)",
        "data",
        "t",
        "its rows are in another order",
    ),
    (
        f"{TABLE}table u like t from 4..6 key v\nr = sum(t.w) + sum(u.w)",
        f"{TABLE.replace('= v', '= v * 2')}table u like t from 4..6 key v\nr = sum(t.w) + sum(u.w)",
        "method",
        "t.w",
        "now multiplied by 2",
    ),
]


@pytest.mark.parametrize(("old", "new", "kind", "name", "summary"), TOLD)
def test_one_change_is_told_once(old, new, kind, name, summary):
    assert changes(old, new) == [(kind, name, summary)]


RENAMED = [
    ("rf = 3%; a = rf + 1%; r = a * rf", "rate = 3%; a = rate + 1%; r = a * rate", {"rf": "rate"}),
    ("a = 1; b = a * 2; r = b + 1", "x = 1; y = x * 2; z = y + 1", {"a": "x", "b": "y", "r": "z"}),
    ("a = 1; b = 1; r = a - 2 * b", "x = 1; y = 1; r = x - 2 * y", {"a": "x", "b": "y"}),
    ("schedule s { a = 1; b = a + 1 }\nr = s.b", "schedule t { a = 1; b = a + 1 }\nr = t.b", {"s": "t"}),
    (f"{TABLE}r = sum(t.w)", "table u from 1..3 key v { w = v }\nr = sum(u.w)", {"t": "u"}),
    (f"{TABLE}r = sum(t.w)", "table t from 1..3 key v { x = v }\nr = sum(t.x)", {"t.w": "t.x"}),
    ("a = 7\nschedule s { b = a }\nr = s.b", "schedule s { c = 7; b = c }\nr = s.b", {"a": "s.c"}),
    (
        "schedule s { a = 1; b = a + 1 }\nd = s with { a = 2 }\nr = d.b",
        "schedule s { a = 1; c = a + 1 }\nd = s with { a = 2 }\nr = d.c",
        {"s.b": "s.c"},
    ),
    (
        "schedule s { a = 1; b = a + 1 }\nd = s with { a = 2 }\nr = d.b",
        "schedule s { c = 1; b = c + 1 }\nd = s with { c = 2 }\nr = d.b",
        {"s.a": "s.c"},
    ),
    (
        'a = 1\nschedule s { a = 2 }\nr = a + s.a\nexhibit "1" "T" { show s { lines = [a] } }',
        'b = 1\nschedule s { a = 2 }\nr = b + s.a\nexhibit "1" "T" { show s { lines = [a] } }',
        {"a": "b"},
    ),
    ("method f(x) = x * 2\nr = f(1)", "method g(x) = x * 2\nr = g(1)", {"f": "g"}),
    (
        'a = 1; r = a\nexhibit "1" "T" { show a; text "It is {a}; see {ref(a)}." }',
        'b = 1; r = b\nexhibit "1" "T" { show b; text "It is {b}; see {ref(b)}." }',
        {"a": "b"},
    ),
]


@pytest.mark.parametrize(("old", "new", "expected"), RENAMED)
def test_a_rename_is_one_change(old, new, expected):
    found = compared(old, new)
    assert {str(change.kind) for change in found.changes} == {"rename"}
    assert {change.old: change.new for change in found.changes} == expected
    assert found.attribution.effects == ()


def test_a_later_prior_filing_is_no_change_of_method():
    text = 'use "{}.coc" as prior\nlevel = 3; r = level / prior.level - 1'
    files = {"2018.coc": "level = 1", "2019.coc": "level = 2"}
    found = changes(text.format(2018), text.format(2019), files=files)
    assert found == [("data", "r", "calculated with other figures from the prior filing")]


def test_a_line_may_be_renamed_and_changed():
    found = compared('rf "Risk-free rate" = 3%; r = rf * 2', 'bill "Risk-free rate" = 4%; r = bill * 2')
    assert [(str(change.kind), change.name) for change in found.changes] == [
        ("data", "bill"),
        ("rename", "bill"),
    ]
    assert effects_of(found) == pytest.approx({"bill": 0.02})


def test_two_inputs_with_one_value_by_chance_are_no_rename():
    found = changes('a "Tax" = 5%; r = 1', 'b "Commission" = 5%; r = 1', target="r")
    assert [kind for kind, _, _ in found] == ["added", "removed"]


def test_a_supporting_line_belongs_to_the_change_that_brought_it_in():
    found = compared("x = 2; r = x * 3", "a = 1; b = 4; x = a + b; r = x * 3")
    assert {change.name: change.part_of for change in found.changes} == {"x": None, "a": "x", "b": "x"}
    assert found.changes[0].summary == "rose from 2 to 5"
    assert effects_of(found) == {"x": 9}


SAMPLE = """
sample insurers from "{}" {{
  require dividend > 0 because "A company must pay a dividend"
  {}
}}
r = mean(insurers.growth)
"""
FILES = {
    "old.csv": "company,dividend,growth\nA,1,5%\nB,1,6%\nC,1,7%\nD,0,8%\nE,1,9%\n",
    "new.csv": "company,dividend,growth\nA,1,6%\nB,0,7%\nD,1,9%\nE,1,9%\nF,1,4%\n",
    "cut.csv": "company,dividend,growth\nA,1,5%\nB,0,6%\nC,1,7%\nD,0,8%\nE,1,9%\n",
}


def test_a_sample_says_who_came_and_went_and_why():
    new = SAMPLE.format("new.csv", 'exclude "E" because "It is being bought"')
    sample, dividend, growth = compared(SAMPLE.format("old.csv", ""), new, files=FILES).changes
    assert (str(sample.kind), sample.name, sample.summary) == (
        "sample",
        "insurers",
        "2 companies joined, 3 left",
    )
    assert {move.key: move.reason for move in (*sample.joined, *sample.left)} == {
        "D": "Was left out: A company must pay a dividend",
        "F": "New in the data",
        "B": "A company must pay a dividend",
        "C": "No longer in the data",
        "E": "It is being bought",
    }
    assert sample.caveat == "The effect of D and B is counted with the figures that the screens test."
    assert dividend.summary == "for B, 1 became 0; for D, 0 became 1"
    assert (growth.summary, growth.new) == ("updated for 3 companies", {"A": 0.06, "B": 0.07, "D": 0.09})


def test_members_that_change_with_the_data_belong_to_that_change():
    found = compared(SAMPLE.format("old.csv", ""), SAMPLE.format("cut.csv", ""), files=FILES)
    assert {change.name: change.part_of for change in found.changes} == {
        "insurers": "insurers.dividend",
        "insurers.dividend": None,
    }
    assert effects_of(found) == pytest.approx({"insurers.dividend": 0.07 - 0.0675})


def test_testimony_is_a_redline_in_which_a_figure_that_only_moved_is_kept():
    text = 'x = {}; r = x * 2\ntestimony "T" {{ q "Why?"; a "I find {{r}} to be {} for investors." }}'
    found = compared(text.format(1, "fair and just"), text.format(2, "adequate"))
    assert found.changes[-1].redline == (
        ("kept", "Q. Why? A. I find 4 to be"),
        ("deleted", "fair and just"),
        ("inserted", "adequate"),
        ("kept", "for investors."),
    )


def test_method_only_leaves_out_data_and_text_and_still_sums():
    found = compared(
        'a = 1; b = 2; r = a + b source "x"', 'a = 2; b = 4; r = a + b + 10 source "y"'
    ).method_only()
    assert [change.name for change in found.changes] == ["r"]
    assert effects_of(found) == pytest.approx({"r": 10, "data": 3})


def test_several_headlines_wait_for_a_target():
    found = compared("a = 1; b = 2", "a = 2; b = 2")
    assert (found.attribution, found.candidates) == (None, ("a", "b"))


@pytest.mark.parametrize(
    ("target", "message"),
    [("t", "whole table"), ("t.w", "whole column"), ("extra", "only .* defines"), ("rr", "does not define")],
)
def test_a_target_is_one_number_in_both(target, message):
    with pytest.raises(CoclangError, match=message):
        compared(f"{TABLE}r = 1", f"{TABLE}r = 1; extra = 2", target)
