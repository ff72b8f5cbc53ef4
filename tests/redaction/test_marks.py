"""What `confidential` and `public` reach, and what is refused."""

import json

import pytest
from support import compile_text

from coclang.cli.main import main
from coclang.document import model as m
from coclang.publishing import Publication
from coclang.redaction.inference import giveaways

PEERS = """
sample peers {
  | company | yield | growth |
  | "A" | 3% | 5.17% |
  | "B" | 4% | 7.31% |
  | "C" | 2% | 6.43% |
  column growth confidential "Licensed"
  k = yield + growth
  %s
}
"""
FEE = 'fee = $48,123 confidential "A price"\n'


def peers(inside=""):
    return PEERS.replace("%s", inside)


def public_document(text, files=None, settings=()):
    return Publication(compile_text(text, files, settings), is_public=True).document


@pytest.mark.parametrize(
    ("text", "secret"),
    [
        ("total = fee * 2\nother = 3", {"fee", "total"}),
        ('total = fee * 2 public "Why"\nmore = total + 1', {"fee"}),
        ('n = 2\ntotal = fee * n public "Why"\nagain = total with { n = 3 }', {"fee", "again"}),
        ("override fee = $5\ntotal = fee", {"fee", "total"}),
        ('total = fee + 1 public "Why"\noverride total = fee', {"fee", "total"}),
        ('schedule s confidential "Why" { a = 1; b = 2 }\nc = s.a', {"fee", "s.a", "s.b", "c"}),
        ('a = 1\nb = a\nexhibit "1" confidential "Why" { show a }', {"fee", "a", "b"}),
        ("confidential = 1\npublic = confidential + 1", {"fee"}),
    ],
)
def test_what_is_confidential(text, secret):
    compilation = compile_text(FEE + text)
    assert not compilation.errors
    assert {name for name, _ in compilation.graph.listing()} & compilation.secrets.nodes == secret


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (peers('require growth > 6% because "Why"'), "decides which rows `peers` has"),
        (
            peers("high = k > 9%") + 'exhibit "1" { show peers { rows = high } }',
            "decides which rows are shown",
        ),
        (
            peers("") + 'exhibit "1" { show peers { sort = k; rows = first(1) } }',
            "decides which rows are shown",
        ),
        (
            peers("") + 'high = peers.k where peers.k > 9%\nexhibit "1" { show high { rows = last(1) } }',
            "may decide which rows come first and last",
        ),
        (peers("high = k > 9%") + 'exhibit "1" { show peers { group = high } }', "how the rows are grouped"),
        (FEE + 'filing "Fee of {fee}"', "a field of `filing` cannot hold"),
        (FEE + 'filing "A" { subtitle = "Fee of {fee}" }', "a field of `filing` cannot hold"),
        ('who = "X" confidential "Why"\nexhibit "1" { subtitle = who; show who }', "a setting cannot be"),
        (FEE + 'method f(x) { y = x public "Why" }\nz = f(fee)', "a method cannot release"),
        (FEE + 'y = fee with { fee = $1 confidential "Why" }', "a replacement cannot be marked"),
        ('x = 1 confidential "Why" public "Why"', "both confidential and public"),
        ('x = 1 confidential ""', "needs its reason"),
        ('x """A {"b" confidential "Why"}""" = 1', "only the words of prose"),
        ('x = 1\nreport "R" confidential "Why" { describe x }', "cannot stand in a confidential part"),
    ],
)
def test_what_is_refused(text, message):
    found = Publication(compile_text(text), is_public=True).diagnostics
    assert any(message in one.message for one in found if one.is_error), found


@pytest.mark.parametrize(
    "text",
    [
        FEE + 'x "Twice {fee}" = 2 source "It is {fee}"\nexhibit "1" "At {fee}" { show x }',
        FEE + 'n = 0\nr = fee * n public "Why"\nx "At {r with { n = 1 }}" = 2\nexhibit "1" { show x }',
        FEE + "total = fee + $1",  # with the standard testimony and exhibits
        'x = select $48,123 indicated $48,123 + $1 because "Why" confidential "Why"\n'
        'report "R" { show judgments; show inputs }',
        'table t confidential "Why" {\n| k | v |\n| "48,123" | select 2 because "Why" |\n}\n'
        'x = t.v["48,123"] public "Why"\nreport "R" { show t; show x; show judgments; describe x }',
    ],
)
def test_a_secret_is_nowhere_in_the_public_document(text):
    assert "48,12" not in repr(public_document(text))


def test_a_setting_on_the_command_line_is_withheld_too():
    document = public_document(FEE + "total = fee * 2", settings=["fee=$777"])
    assert "777" not in repr(document) and "fee=[confidential]" in document.notice


def test_last_years_secrets_stay_out_of_the_comparison():
    def filing(last, this):
        files = {
            "last.coc": f'fee = ${last} confidential "Why"\nn = 2\nr = (fee + $1) round $1000 public "Why"\nt = r * n'
        }
        text = f'extends "last.coc"\nuse "last.coc" as prior\noverride fee = ${this}\noverride n = 3\n'
        return repr(
            public_document(
                text + 'testimony "T" { show prior { target = t }; describe prior { target = t } }', files
            )
        )

    assert filing(48_123, 52_345) == filing(47_777, 51_999)
    assert "$52,000" in filing(48_123, 52_345)


@pytest.mark.parametrize(
    "reach", ['use "last.coc" as prior\ny = prior.x', 'extends "last.coc"\nremove exhibit "1"\ny = x']
)
def test_what_a_confidential_exhibit_showed_stays_confidential_in_another_filing(reach):
    files = {"last.coc": 'x = $48,123\nexhibit "1" confidential "Why" { show x }'}
    assert "48,123" not in repr(public_document(reach + '\nexhibit "2" { show y }', files))


def test_a_released_screen_names_the_rows_that_it_left_out():
    text = (
        peers('require growth > 6% because "Why" public "The group is known"') + 'exhibit "1" { show peers }'
    )
    (table,) = public_document(text).parts[0].blocks
    assert [m.plain(row.cells[0].text) for row in table.rows] == ["B", "C"]
    assert any("Left out: A" in m.plain(note.text) for note in table.notes)


def test_an_average_of_secrets_is_described_without_its_count_or_range():
    text = peers() + 'dcf "Estimate" = mean(peers.growth) public "Why"\nreport "R" { describe dcf }'
    blocks = public_document(text).parts[0].blocks
    assert m.plain(blocks[1].text) == "The estimate is 6.30%. It is the mean growth."  # 18.91% / 3


def test_markers_stand_around_each_box_in_prose():
    text = (
        FEE + 'filing "A" { confidential_markers = ["[BEGIN]", "[END]"] }\nreport "R" { text "It is {fee}." }'
    )
    assert m.plain(public_document(text).parts[0].blocks[0].text) == "It is [BEGIN] [Redacted] [END]."


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (FEE + 'total = fee + $5,000 round $1 public "Why"', ["`fee`"]),
        (peers() + 'dcf = mean(peers.k) public "Why"', []),
        (peers() + 'top_k = max(peers.k) public "Why"', ['`peers.growth["B"]`']),
        (peers('twice = 2 * growth public "Why"'), ['`peers.growth["A"]`']),
        (
            peers() + 'a = sum(peers.k) public "Why"\nb = sum(peers.k where peers.yield > 2%) public "Why"',
            ['`peers.growth["C"]`'],
        ),
    ],
)
def test_a_release_that_gives_a_secret_away_is_warned_of(text, told):
    assert [found.message.partition("give away ")[2] for found in giveaways(compile_text(text))] == told


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = (
        FEE + 'n = 2\ntotal = fee * n\nhalf = total / 2 public "Harmless"\n'
        'exhibit "1" { show n }\nexhibit "2" { show total, half }'
    )
    (tmp_path / "a.coc").write_text(text)
    (tmp_path / "b.coc").write_text(text.replace("n = 2", "n = 3").replace("48,123", "48,124"))
    assert main(["build", "a.coc"]) == main(["build", "a.coc", "--public"]) == 0
    assert sorted(path.name for path in tmp_path.glob("*.pdf")) == ["a-confidential.pdf", "a-public.pdf"]

    assert main(["withheld", "a.coc", "--json", "-o", "log.html"]) == 0
    log = json.loads(capsys.readouterr().out)
    assert [(one["name"], one["pages"]) for one in log["withheld"]] == [("fee", [4]), ("total", [4])]
    assert [(one["name"], one["reason"]) for one in log["released"]] == [("half", "Harmless")]
    assert "give away `fee`" in log["warnings"][0]["message"]
    assert "A price" in (tmp_path / "log.html").read_text(encoding="utf-8")

    for flags, legend in (([], "CONFIDENTIAL VERSION"), (["--public"], "PUBLIC VERSION")):
        assert main(["diff", "a.coc", "b.coc", "--target", "half", "-o", "d.html", *flags]) == 0
        page = (tmp_path / "d.html").read_text(encoding="utf-8")
        assert legend in page and ("48,124" in page) == (not flags)
