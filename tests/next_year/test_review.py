"""`coclang review`: each kind of stale item is found, and what follows its figures is not."""

import json
import subprocess

import pytest
from support import PROJECT, compile_text

import coclang
from coclang.cli.main import main
from coclang.editor.project import EditedFiling
from coclang.next_year import review


def dated(text, year):
    return f'filing "T" {{ effective = {year}-04-01 }}\n{text}'


def reviewed(old, new=None, **changes):
    """Review a filing a year on. Each `NAME` in its text is one thing in the old and another in the new."""
    texts = [old, new or old]
    for name, values in changes.items():
        texts = [text.replace(name, str(value)) for text, value in zip(texts, values, strict=True)]
    return review(compile_text(dated(texts[0], 2020)), compile_text(dated(texts[1], 2021)))


def kinds(found):
    return [str(item.kind) for item in found.items]


SELECTION = 'mean_share = N\nshare = select 10.5% indicated mean_share because "It matches the average"\n'
LINKS = """table t { | year | x |
| 2016 | 1.0 |
NEW }
exhibit "A" "Links" { show t { rows = ROWS } }"""


@pytest.mark.parametrize(
    ("text", "changes", "expected"),
    [
        (SELECTION, {"N": ("10.5%", "8.6%")}, ["selection"]),
        ('x = select N because "It is the average"', {"N": (1.5, 1.6)}, ["words"]),
        ('y = N\nx = select y because "It is the average of {y}"', {"N": (1.5, 1.6)}, []),
        ('n = N\nx = 100 / n worded "A fifth of the whole"', {"N": (5, 6)}, ["words"]),
        ('y = 2\nx = y OP 3 worded "{y} plus three"', {"OP": "+*"}, ["words"]),
        ('n = N\nx = 100 / n worded "The whole over {n}"', {"N": (5, 6)}, []),
        ('x = N\nreport "R" { text "It rose to {x}." }', {"N": (1.1, 0.9)}, ["words"]),
        ('x = N\nreport "R" { text "It is {x}. That is a small change." }', {"N": (1.1, 0.9)}, ["words"]),
        ('x = N\nreport "R" { text "It is {x}." }', {"N": (1.1, 0.9)}, []),
        ('x = N\nreport "R" { text "It {x - 1:rose|fell|held}." }', {"N": (1.1, 0.9)}, []),
        ('x "Policy year 2017" = 1', {}, ["date"]),
        ('x "Policy year YR" = 1', {"YR": (2017, 2018)}, []),
        ('y = YR\nx "Policy year {y}" = 1', {"YR": (2017, 2018)}, []),
        ('x "Returns since 1926" = $2019', {}, []),
        ("valued = 2018-12-31", {}, ["date"]),
        ("table t from 2015..2019 key year\nx = t.year[2018]", {}, ["date", "date"]),
        ('x = N source "Moody\'s"', {"N": ("4.2%", "4.0%")}, ["source"]),
        ('x = N source "Moody\'s, YR"', {"N": ("4.2%", "4.0%"), "YR": (2019, 2020)}, []),
        ('x = 4.2% source "Moody\'s"', {}, ["unrefreshed"]),
        ("x = N", {"N": ("4.2%", "42%")}, ["move"]),
        ("table t { | year | x |\n| 2001 | N | }", {"N": (100, 1000)}, ["move"]),
        (LINKS, {"NEW": ("", "| 2017 | 1.1 |"), "ROWS": ("first(1)",) * 2}, ["unshown"]),
        (LINKS, {"NEW": ("", "| 2017 | 1.1 |"), "ROWS": ("last(1)",) * 2}, []),
        (
            'table t { | age | a | f |\n| 12 | N | select 1.5 indicated a because "R" | }',
            {"N": (1.5, 1.6)},
            ["selection"],
        ),
        ('x = 1\ncause "C" = [x] because "New bids"', {}, ["words"]),
    ],
)
def test_what_is_stale_is_found_and_nothing_else(text, changes, expected):
    assert kinds(reviewed(text, **changes)) == expected


def test_a_confirmation_holds_until_the_figures_move_again():
    old = SELECTION.replace("N", "10.5%")
    (item,) = reviewed(old, SELECTION.replace("N", "8.6%")).items
    assert "stayed at 10.5%, while its indication went from 10.5% to 8.6%" in item.message
    confirmed = f"\n\n{SELECTION}{item.confirmation}"
    assert kinds(reviewed(old, confirmed.replace("N", "8.6%"))) == []
    assert kinds(reviewed(old, confirmed.replace("N", "8.4%"))) == ["selection"]


def test_a_filing_with_a_date_is_later_than_one_without():
    text = 'x "Policy year 2019" = 1'
    assert kinds(review(compile_text(text), compile_text(dated(text, 2021)))) == ["date"]
    assert kinds(review(compile_text(text), compile_text(text))) == []


def test_a_year_that_an_override_replaces_is_not_stale():
    base = dated("valued = 2018-12-31", 2020)
    text = 'extends "base.coc"\noverride filing.effective = 2021-04-01\noverride valued = 2019-12-31'
    assert kinds(review(compile_text(base), compile_text(text, {"base.coc": base}))) == []


@pytest.fixture
def years(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.coc").write_text(dated(SELECTION.replace("N", "10.5%"), 2020))
    (tmp_path / "new.coc").write_text(dated(SELECTION.replace("N", "8.6%") + 'use "old.coc" as prior', 2021))
    return tmp_path


def test_the_command_python_and_the_editor_give_the_same_item_and_a_build_none(years, capsys):
    assert main(["review", "new.coc", "--json"]) == 1
    (item,) = json.loads(capsys.readouterr().out)["items"]
    assert (item["kind"], item["file"], item["line"]) == ("selection", "new.coc", 3)
    assert coclang.load("new.coc").review() == {"items": [item]}
    assert [found.tag for found in EditedFiling(years / "new.coc", {}).diagnostics] == [item["tag"]]
    assert main(["check", "new.coc", "--strict"]) == 0


def test_it_can_be_held_against_a_file_or_a_revision(years, capsys):
    assert main(["review", "old.coc"]) == 2
    assert main(["review", "new.coc", "--against", "new.coc"]) == 0
    for words in ("init -q", "add .", "-c user.name=t -c user.email=t@example.com commit -qm Filed"):
        subprocess.run(["git", *words.split()], check=True)
    (years / "old.coc").write_text(dated(SELECTION.replace("N", "9.9%"), 2020))
    assert main(["review", "old.coc", "--against", "HEAD"]) == 1
    assert "from 10.5% to 9.9%" in " ".join(capsys.readouterr().out.split())


def test_the_example_of_a_second_year_has_nothing_left_to_review_and_makes_a_workbook(tmp_path):
    filing = coclang.load(PROJECT / "filings" / "nc2021.coc")
    assert filing.review() == {"items": []}
    # It lists tables of the prior filing whose keys no formula uses.
    assert filing.build(tmp_path / "nc2021.xlsx", strict=True).stat().st_size
