import json
from pathlib import Path

import pytest

from coclang.cli.main import COMMANDS

FILING = """
profit "Profit provision" = 5.5%
effective = 2020-04-01
schedule lcm { formula "Multiplier" = 1.5 / (1 - profit) round 0.001 }
table t {
  | name     | amount |
  | "Alder"  | $1,500 |
  | "=1+1"   | n/a    |
}
tie lcm.formula to 1.587
"""


@pytest.fixture
def filing(coclang):
    Path("f.coc").write_text(FILING)
    return "f.coc"


def test_eval_gives_json_in_base_units(coclang, filing):
    assert json.loads(coclang("eval", filing, "--json").out) == {
        "values": {
            "profit": 0.055,
            "effective": "2020-04-01",
            "lcm.formula": 1.587,
            "t.name": {"Alder": "Alder", "=1+1": "=1+1"},
            "t.amount": {"Alder": 1500, "=1+1": None},
        }
    }


def test_eval_takes_names_on_either_side_of_its_options(coclang, filing):
    found = json.loads(coclang("eval", filing, "lcm", "--json", 't.amount["Alder"]', "t.amount[Alder]").out)
    assert found["values"] == {"lcm.formula": 1.587, 't.amount["Alder"]': 1500, "t.amount[Alder]": 1500}


def test_eval_prints_lines_and_tables_without_color_when_piped(coclang, filing):
    assert coclang("eval", filing, "lcm", "t").out.splitlines() == [
        "lcm.formula  1.587  Multiplier",
        "",
        "t",
        "name   amount",
        "Alder  $1,500",
        "=1+1        –",
    ]


def test_csv_keeps_text_from_becoming_a_formula(coclang, filing):
    assert coclang("eval", filing, "t", "--csv").out.splitlines() == ["name,amount", "Alder,1500", "'=1+1,"]


def test_set_overrides_a_line_and_leaves_out_the_ties(coclang, filing):
    outcome = coclang("eval", filing, "lcm.formula", "--set", "profit=25%", "--json", "--strict")
    assert (outcome.status, outcome.err) == (0, "")
    assert json.loads(outcome.out)["values"] == {"lcm.formula": 2}


def test_set_of_an_unknown_line_suggests_one(coclang, filing):
    outcome = coclang("check", filing, "--set", "proft=25%")
    assert outcome.status == 1
    assert "did you mean `profit`?" in outcome.err


def test_a_failed_tie_stops_check_and_build_but_only_warns_eval(coclang, filing):
    Path(filing).write_text(FILING.replace("5.5%", "25%"))
    assert coclang("check", filing).status == coclang("build", filing, "-o", "f.html").status == 1
    outcome = coclang("eval", filing, "lcm.formula")
    assert (outcome.status, outcome.out.split()[1]) == (0, "2.000")
    assert outcome.err.startswith("warning: `lcm.formula` is 2, which does not tie to 1.587")
    assert coclang("eval", filing, "--strict").status == 1


def test_strict_makes_a_warning_an_error(coclang):
    Path("f.coc").write_text("a = 1; b = 2; c = a with { b = 3 }")
    assert coclang("check", "f.coc").status == 0
    assert coclang("check", "f.coc", "--strict").status == 1
    assert coclang("build", "f.coc", "--strict", "-o", "f.html").status == 1
    assert not Path("f.html").exists()


def test_check_gives_its_diagnostics_as_json(coclang):
    Path("f.coc").write_text("a = 1\nb = 2 + aa")
    outcome = coclang("check", "f.coc", "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["ok"]) == (1, False)
    assert [(one["file"], one["line"], one["column"]) for one in found["diagnostics"]] == [("f.coc", 2, 9)]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "usage:"),
        (["biuld"], "did you mean `build`?"),
        (["f.coc"], "try `coclang build f.coc`"),
        (["check", "f.cok"], "did you mean `f.coc`?"),
        (["check", "."], "is a folder"),
        (["check", "f.coc", "--set", "profit"], "NAME=VALUE"),
        (["check", "f.coc", "--root", "nowhere"], "no folder nowhere"),
        (["check", "f.coc", "--quick"], "--quick"),
        (["eval", "f.coc", "formula"], "did you mean `lcm.formula`?"),
        (["build", "f.coc", "-o", "f.txt"], ".pdf, .html, .docx or .xlsx"),
    ],
)
def test_a_wrong_call_exits_with_2(coclang, filing, words, said):
    outcome = coclang(*words)
    assert (outcome.status, outcome.out) == (2, "")
    assert said in outcome.err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_examples_in_its_help(coclang, command):
    outcome = coclang(command, "--help")
    assert outcome.status == 0
    assert f"coclang {command}" in outcome.out.partition("examples:")[2]


def test_version(coclang):
    assert coclang("--version").out.startswith("coclang 1.")


def test_build_names_its_pdf_for_the_filing_and_is_silent_when_piped(coclang):
    Path("sub").mkdir()
    Path("sub/f.coc").write_text(FILING)
    outcome = coclang("build", "sub/f.coc")
    assert (outcome.status, outcome.out, outcome.err) == (0, "", "")
    assert Path("f.pdf").read_bytes().startswith(b"%PDF")


def test_split_writes_a_file_for_each_part(coclang, filing):
    Path(filing).write_text(FILING + 'exhibit "RB/1" "One" { show lcm }\nexhibit "RB-2" "Two" { show t }')
    assert coclang("build", filing, "--split", "-o", "out/f.html").status == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["f-RB-1.html", "f-RB-2.html"]
    assert "Alder" in Path("out/f-RB-2.html").read_text(encoding="utf-8")
    assert "Alder" not in Path("out/f-RB-1.html").read_text(encoding="utf-8")


def test_root_widens_what_may_be_read(coclang):
    Path("sub").mkdir()
    Path("t.csv").write_text("k,x\nA,1\n")
    Path("sub/f.coc").write_text('table t from "../t.csv"')
    assert "outside" in coclang("check", "sub/f.coc").err
    assert coclang("check", "sub/f.coc", "--root", ".").status == 0


def test_a_filing_saved_by_windows_reads_the_same(coclang):
    Path("f.coc").write_bytes('name = "Zürich"\r\nrate = 5%\r\n'.encode("utf-16"))
    assert json.loads(coclang("eval", "f.coc", "--json").out)["values"] == {"name": "Zürich", "rate": 0.05}


def test_inspect_prints_a_statement_that_reads_the_file(coclang):
    Path("prices.csv").write_text("Prices, 2020\n\nCompany,Close\nAlder,$1.50\n")
    found = json.loads(coclang("inspect", "prices.csv", "--json").out)
    assert found["statement"] in coclang("inspect", "prices.csv").out
    Path("f.coc").write_text(found["statement"])
    assert json.loads(coclang("eval", "f.coc", "--json").out)["values"]["prices.close"] == {"Alder": 1.5}


@pytest.mark.parametrize("command", ["eval", "explain"])
def test_a_cell_that_was_screened_out_points_at_its_screen(coclang, command):
    Path("f.coc").write_text('sample s from 1..3 key n {\n  require n > 1 because "Too small"\n  x = n\n}')
    outcome = coclang(command, "f.coc", "s.x[1]")
    assert outcome.status == 2
    assert all(words in outcome.err for words in ("1 has been left out of s", "f.coc:2", "Too small"))
    assert coclang(command, "f.coc", "s.x[9]").err == "error: s has no row 9\n\n"
