"""`coclang roll`: what it copies, what it changes in the copy, and what it leaves alone."""

import pytest

import coclang
from coclang.cli.main import main

OLD = {
    "auto2025.coc": """filing "Auto" { effective = 2025-07-01; headline = rate }
use "auto2024.coc" as prior
use "methods.coc"
use "auto2025/rates.coc"
accept "review-move-0a1b2c" because "Checked"
""",
    "auto2024.coc": 'filing "Auto" { effective = 2024-07-01 }\nuse "methods.coc"\nrate = loaded(1)\n',
    "methods.coc": "method loaded(x) = x * 1.1\n",
    "auto2025/rates.coc": """table losses "Losses" from "../data/losses.csv" source "Annual statement"
trend "Trend" = 1.05 source "Fast Track"
schedule work { total = sum(losses.amount); tie total to 30; doubled = 2 * total }
rate = loaded(work.total * trend)
tie rate
  to 34.65
tie work.doubled to work.total + work.total within 0.01
""",
    "data/losses.csv": "year,amount\n2022,10\n2023,20\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes().decode() for path in paths}


def roll(old, new, day="2026-07-01"):
    return main(["roll", old, new, "--effective", day])


def test_it_copies_what_the_filing_owns_and_lists_what_to_refresh(folder, capsys):
    write(folder, OLD)
    assert roll("auto2025.coc", "auto2026.coc") == 0
    found = files_in(folder)
    assert {name: found[name] for name in OLD} == OLD
    assert found.keys() - OLD.keys() == {"auto2026.coc", "auto2026/rates.coc", "auto2026/data/losses.csv"}
    assert '# accept "review-move' in found["auto2026.coc"]
    said = capsys.readouterr().out
    assert "Set aside 2 ties" in said
    assert "losses.csv: Losses (Annual statement)" in said
    assert "Trend: 1.05 (Fast Track)" in said

    write(folder, {"auto2026/data/losses.csv": "year,amount\n2023,20\n2024,40\n"})
    new = coclang.load("auto2026.coc")
    assert new.diagnostics == ()
    assert (new["work.doubled"], new["prior.work.doubled"]) == (120, 60)
    assert str(new["filing.effective"]) == "2026-07-01"


@pytest.mark.parametrize("taken", ["auto2026.coc", "auto2026/data/losses.csv"])
def test_it_overwrites_nothing_and_then_writes_nothing(folder, capsys, taken):
    write(folder, {**OLD, taken: "mine"})
    assert roll("auto2025.coc", "auto2026.coc") == 1
    assert "is already there" in capsys.readouterr().err
    assert files_in(folder) == {**OLD, taken: "mine"}


def test_the_new_date_must_be_later(folder, capsys):
    write(folder, OLD)
    assert roll("auto2025.coc", "auto2026.coc", "2025-07-01") == 1
    assert "must be later" in capsys.readouterr().err


def test_a_filing_in_a_folder_of_its_own_takes_along_the_prior_that_it_could_not_read(folder):
    write(folder / "2025", OLD)
    assert roll("2025/auto2025.coc", "2026/auto.coc") == 0
    new = coclang.load("2026/auto.coc")
    assert new.diagnostics == ()
    assert new["prior.rate"] == pytest.approx(34.65)


@pytest.mark.parametrize(
    "heading",
    [
        "",
        'filing "T"\r\n',
        'filing "T" {}\r\n',
        'filing "T" { headline = x }\r\n',
        'extends "../base.coc"\r\n',
    ],
)
def test_a_date_and_a_prior_are_added_where_there_are_none(folder, heading):
    write(
        folder,
        {
            ".git/HEAD": "",
            "base.coc": 'filing "B" { effective = 2020-01-01 }',
            "a/old.coc": heading + "x = 1",
        },
    )
    assert roll("a/old.coc", "a/new.coc") == 0
    new = coclang.load("a/new.coc")
    assert new.diagnostics == ()
    assert (str(new["filing.effective"]), new["prior.x"]) == ("2026-07-01", 1)


def test_it_says_so_if_the_new_date_calls_for_data_that_is_not_there(folder, capsys):
    text = 'filing "T" { effective = 2025-07-01 }\ntable t from [2025] key year { x = 1 }\n'
    write(folder, {"old.coc": text + "r = t.x[year(filing.effective)]"})
    assert roll("old.coc", "new.coc") == 1
    assert "new.coc is written, but will not build" in capsys.readouterr().err
