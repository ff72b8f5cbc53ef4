"""`coclang diff`, on files and on git revisions."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

OLD = "x = 2; y = 5; z = 1; r = x * y * z"
NEW = "x = 3; y = 7; z = 2; r = x * y * z"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


def git(*words):
    return subprocess.run(["git", *words], check=True, capture_output=True, text=True).stdout


def commit(files):
    write(files)
    git("add", ".")
    git("commit", "-m", "A year")


def attribution(outcome):
    assert outcome.status == 0, outcome.err
    found = json.loads(outcome.out)["attribution"]
    return found["old"], found["new"], {effect["name"]: effect["effect"] for effect in found["effects"]}


@pytest.fixture(autouse=True)
def filings(coclang):
    write({"old.coc": OLD, "new.coc": NEW})


@pytest.fixture
def history(filings, monkeypatch):
    """The result is 3 x 10 at the tag `filed`, 4 x 10 at HEAD, and 4 x 20 in the work tree."""
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    for role in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{role}_NAME", "Analyst")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "analyst@example.com")
    git("init")
    filing = 'use "part.coc"\ntable t from "t.csv"\nr = sum(t.v) * factor'
    commit({"auto/f.coc": filing, "auto/part.coc": "factor = 10", "auto/t.csv": "k,v\na,1\nb,2\n"})
    git("tag", "filed")
    commit({"auto/t.csv": "k,v\na,1\nb,3\n"})
    write({"auto/part.coc": "factor = 20"})


def test_json(coclang):
    found = json.loads(coclang("diff", "old.coc", "new.coc", "--json").out)
    assert list(found) == ["changes", "attribution"]
    assert [[change[word] for word in ("kind", "name", "old", "new")] for change in found["changes"]] == [
        ["data", "x", 2, 3],
        ["data", "y", 5, 7],
        ["data", "z", 1, 2],
    ]
    effects = [("z", 91 / 6), ("x", 55 / 6), ("y", 23 / 3)]
    groups = found["attribution"].pop("groups")
    assert [group["label"] for group in groups] == ["Z", "X", "Y"]
    assert found["attribution"] == {
        "target": "r",
        "old": 10,
        "new": 42,
        "effects": [{"name": name, "effect": approx(effect)} for name, effect in effects],
    }


def test_exit_code(coclang):
    assert coclang("diff", "old.coc", "new.coc").status == 0
    assert coclang("diff", "old.coc", "new.coc", "--exit-code").status == 1
    assert coclang("diff", "old.coc", "new.coc", "--exit-code", "--method-only").status == 0
    same = coclang("diff", "old.coc", "old.coc", "--exit-code")
    assert (same.status, same.out) == (0, "No change.\n")


def test_color_is_for_a_terminal(coclang, monkeypatch):
    assert "\x1b[" not in coclang("diff", "old.coc", "new.coc").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    assert "\x1b[" in coclang("diff", "old.coc", "new.coc").out


def test_small_causes_are_summed_unless_all_are_asked_for(coclang):
    names = [f"x{size}" for size in range(1, 11)]
    for file, grown in (("old.coc", 0), ("new.coc", 1)):
        lines = [f"{name} = {grown * size}" for size, name in enumerate(names, 1)]
        write({file: "\n".join([*lines, f"r = {' + '.join(names)}"])})
    assert "+6  3 smaller causes together" in coclang("diff", "old.coc", "new.coc").out
    assert "[x1]" in coclang("diff", "old.coc", "new.coc", "--all").out


def test_several_results_ask_for_a_target(coclang):
    write({"old.coc": "a = 1; b = 2", "new.coc": "a = 3; b = 2"})
    assert "name a result with `--target`, such as `a` or `b`" in coclang("diff", "old.coc", "new.coc").out
    assert attribution(coclang("diff", "old.coc", "new.coc", "--target", "a", "--json")) == (1, 3, {"a": 2})


def test_a_failed_check_warns_and_an_error_stops(coclang):
    write({"new.coc": f'{NEW}\ncheck x < 3 because "Too high"', "bad.coc": "r = 1 / 0"})
    warned, stopped = (coclang("diff", "old.coc", name) for name in ("new.coc", "bad.coc"))
    assert (warned.status, stopped.status, stopped.out) == (0, 1, "")
    assert "Too high" in warned.err
    assert "bad.coc:1" in stopped.err


@pytest.mark.parametrize(
    ("ending", "mark"), [("pdf", b"%PDF"), ("html", b"What each change"), ("docx", b"PK")]
)
def test_an_exhibit_is_written(coclang, ending, mark):
    found = coclang("diff", "old.coc", "new.coc", "-o", f"changes.{ending}")
    assert (found.status, found.err) == (0, "")
    assert mark in Path(f"changes.{ending}").read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["old.coc", "nwe.coc"], "did you mean `new.coc`?"),
        (["old.coc", "new.coc", "--target", "w"], "does not define `w`"),
        (["old.coc", "new.coc", "-o", "changes.xlsx"], "does not end in .pdf, .html or .docx"),
        (["old.coc"], "not in a git work tree"),
    ],
)
def test_a_wrong_call(coclang, words, message):
    found = coclang("diff", *words)
    assert (found.status, found.out) == (2, "")
    assert message in found.err


def test_a_revision_has_its_own_data_and_included_files(coclang, history):
    found = attribution(coclang("diff", "filed:auto/f.coc", "auto/f.coc", "--json"))
    assert found == (30, 80, {"t.v": 15, "factor": 35})


def test_both_sides_may_be_revisions_of_files_that_are_gone(coclang, history):
    git("rm", "-rf", "auto")
    found = attribution(coclang("diff", "HEAD:auto/f.coc", "HEAD~1:auto/f.coc", "--json"))
    assert found == (40, 30, {"t.v": -10})


def test_one_file_is_compared_with_head(coclang, history):
    assert attribution(coclang("diff", "auto/f.coc", "--json")) == (40, 80, {"factor": 40})


@pytest.mark.parametrize("path", ["f.coc", "auto/f.coc"])
def test_a_path_is_from_the_current_folder_or_the_top(coclang, history, monkeypatch, path):
    monkeypatch.chdir("auto")
    assert attribution(coclang("diff", f"filed:{path}", "f.coc", "--json"))[:2] == (30, 80)


def test_a_file_that_a_revision_lacks_is_not_taken_from_the_work_tree(coclang, history):
    git("rm", "--cached", "auto/t.csv")
    git("commit", "-m", "Without its data")
    found = coclang("diff", "auto/f.coc")
    assert found.status == 1
    assert "HEAD:auto/f.coc:2" in found.err.replace(os.sep, "/")


@pytest.mark.parametrize(
    ("side", "message"),
    [
        ("draft:auto/f.coc", "has no revision `draft`"),
        ("--all:auto/f.coc", "has no revision `--all`"),
        ("filed:auto/g.coc", "revision `filed` has no file"),
    ],
)
def test_an_unknown_revision_or_file(coclang, history, side, message):
    found = coclang("diff", "--", side, "auto/f.coc")
    assert found.status == 2
    assert message in found.err


@pytest.mark.parametrize("sides", ['"$LOCAL" "$REMOTE"', '"$MERGED"'])
def test_git_difftool(history, sides):
    git("config", "difftool.coclang.cmd", f"{shlex.quote(sys.executable)} -m coclang diff {sides}")
    assert "Factor: 10 to 20" in git("difftool", "-y", "-t", "coclang", "--", "auto/part.coc")


def test_a_revision_alone_is_told_to_name_its_file(coclang):
    outcome = coclang("diff", "HEAD")
    assert outcome.status == 2 and "`HEAD:auto.coc`" in outcome.err
