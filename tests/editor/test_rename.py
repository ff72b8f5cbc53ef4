"""In each case `@` marks every place that must change, and a plain `old` one that must not."""

import pytest
from support import PROJECT

DATA = {"t.csv": "Name,Price,Growth\na,1,2%\nb,3,4%\n"}
TYPED = 'table t {\n | name | @ |\n | "a" | 1 |\n | "b" | 2 |\n}\n'

CASES = {
    "the braces of labels, titles and reasons": {
        "main.coc": 'filing "In {@}" { header = "{@:0}" }\n@ = 1\nx "At {@}" = "{old}" because "{@ + 1}"\n'
        'schedule s "Of {old}" { old = 2 }\nmethod m(y) = y worded "{y} at {@}"\n'
        'exhibit "1" "For {@}" { subtitle = "{@}"; show s "In {@}" }\n'
    },
    "prose and settings": {
        "main.coc": '@ "The old rate" = 3%  # old\nuse "parts/b.coc"\n',
        "parts/b.coc": 'y = @ * 2\nexhibit "1" "T" {\n show @, y { bold = [@] }\n'
        ' text """The old {@:0.0%}, {top.@ + y} in {ref(@)}."""\n}\n',
    },
    "a column in a table's clauses and in settings": {
        "main.coc": TYPED
        + "old = 5\ntable u from t sort by @ descending\nz = sum(t.@ where @ > 1) + top.old\n"
        + 'exhibit "1" "T" {\n show t {\n columns = [@]\n sort = descending(@)\n column @ "Old"\n'
        + " footer = under(@ = z)\n }\n chart bars u { y = @ }\n show old\n}\n",
    },
    "a line in a footer, under a column of its name": {
        "main.coc": "@ = sum(t.old)\n"
        + TYPED.replace("@", "old")
        + 'exhibit "1" "T" {\n show t { footer = @; footer = [under(old = @)]; footer = max(old) }\n}\n',
    },
    "a key": {"main.coc": "table t from 1..3 key @ { y = @ * 2 }\ntable u from t key @\nz = sum(u.@)\n"},
    "a column that is given its header": {
        "main.coc": 'table t from "t.csv" { column @ from "Price"; y = @ * 2 }\nz = sum(t.@)\n'
    },
    "one of two namesakes": {
        "main.coc": "schedule s { @ = old; y = @ }\nold = 1\nz = s.y with { @ = old + 1 }\n"
        "w = s with { @ = 3 }\nv = w.@\n"
    },
    "a value but not the method": {"main.coc": "@ = old(1)\nmethod old(x) = x\ny = @\n"},
    "a method, its override and not the value": {
        "main.coc": "method @(x) = x\nold = @(1)\n",
        "next.coc": 'extends "main.coc"\noverride method @(x) = x * 2\n',
    },
    "a parameter": {
        "main.coc": "method m(@: number > 0, n = @) { y = @ * n }\ns = m(@ = old)\nold = 2\nz = s.@ + m(@ = 1).@\n"
    },
    "in a method that nothing calls": {
        "main.coc": "@ = 1\nmethod m(x) = x + @\nmethod n(old) = old\n"
        "method p(x) = solve old in 0..9 such that old == x\n"
    },
    "in a formula that is overridden": {"main.coc": "@ = 1\nschedule s { y = @ + 1 }\noverride s.y = 7\n"},
    "in filings that extend it or use it under a name": {
        "main.coc": 'schedule @ { x = 1 }\ntie @.x to 1\nreport "R" { text "{@.x}" }\n',
        "next.coc": 'extends "main.coc"\noverride @.x = 2\n',
        "later.coc": 'use "next.coc" as prior\nold = prior.@.x\n',
        "apart.coc": "old = 1\n",
    },
    "in both filings that share a part": {
        "main.coc": '@ = 1\nuse "shared.coc"\n',
        "other.coc": '@ = 2\nuse "shared.coc"\n',
        "shared.coc": "y = @\n",
    },
    "in both tables that a method is given": {
        "main.coc": TYPED
        + TYPED.replace("table t", "table u")
        + "method m(any) = sum(any.@)\nz = m(t) + m(u)\n"
    },
    "after wide characters, with CRLF": {"main.coc": '@ "𝛽" = 1\r\ny "𝛽𝛽" = @ + @\r\n'},
    "despite an error elsewhere": {"main.coc": "@ = 1\nbad = 1 +* 2\ny = @ + nothing\n"},
}


@pytest.mark.parametrize("files", CASES.values(), ids=CASES)
def test_rename(editor, files):
    editor.save({**DATA, **{name: text.replace("@", "old") for name, text in files.items()}})
    editor.type("main.coc")
    cursor = files["main.coc"].partition("@")[0] + "^old"
    assert editor.covered("main.coc", editor.ask("prepareRename", "main.coc", cursor)) == "old"
    changes = editor.ask("rename", "main.coc", cursor, newName="a_new_name")["changes"]
    after = {name: editor.edited(name, changes.get(editor.uri(name), [])) for name in files}
    assert after == {name: text.replace("@", "a_new_name") for name, text in files.items()}


REFUSALS = {
    "a column of data": ('table t from "t.csv"\nx = sum(t.^price)\n', "cost", "column new_name from"),
    "a library method": ("x = ^capm(3%, 1, 5%)\n", "model", "belongs to the library"),
    "a library argument": ("x = capm(3%, ^beta = 1, premium = 5%)\n", "b", "belongs to the library"),
    "a function": ("x = ^sum([1, 2])\n", "total", "not defined in this filing"),
    "a field of the filing": ('filing "F" { ^effective = 2020-04-01 }\n', "start", "`filing` block"),
    "a number": ("x = 1^2\n", "y", "no name here"),
    "not a name": ("^x = 1\n", "2 x", "cannot be a name"),
    "a reserved word": ("^x = 1\n", "where", "word of the language"),
    "a clash": ("^x = 1\ny = 2\n", "y", "defined twice"),
    "a clash with data": ('table t from "t.csv" { ^x = 1 }\n', "growth", "defined twice"),
    "capturing another name": ("y = 1\nschedule s { ^x = 1; z = y }\n", "y", "would mean something else"),
    "being captured": ("^x = 1\nschedule s { y = 1; z = x }\n", "y", "would mean something else"),
    "hiding a function": ("method ^m(x) = 3\ny = sum([1, 2])\n", "sum", "would mean something else"),
    "a line that data names": (
        'schedule s { ^a = 1; b = 2 }\ntable t from "t.csv" { y = s[name] }\n',
        "c",
        "cannot become",
    ),
    "a heading that is data": (
        "table w {\n | year | ^age_12 | age_24 |\n | 2020 | 1 | 2 |\n}\ntable l from w stack amount by age\n",
        "age_6",
        "would change",
    ),
    "a column that the library needs": (
        "table p {\n | accident_year | ^paid_share | discount_factor |\n "
        "| 2018 | 50% | 0.9 |\n | 2017 | 100% | 1 |\n}\n"
        "tax = additional_tax(p, 66%, 44%, 10%, 21%)\n",
        "paid",
        "no column `paid_share`",
    ),
    "a use in a broken line": ("^x = 1\ny = x +* 2\n", "z", "fix that line first"),
    "a use that cannot be followed": (
        "schedule s { ^x = 1 }\nmethod m(any) = any.x\n",
        "z",
        "not known what",
    ),
    "a method with a template": ("method ^own(x) = x\n", "other", "describe/own.md"),
}


@pytest.mark.parametrize(("text", "new", "reason"), REFUSALS.values(), ids=REFUSALS)
def test_refusal(editor, text, new, reason):
    editor.save({**DATA, "report_templates/describe/own.md": ""})
    editor.type("main.coc", text.replace("^", ""))
    reply = editor.reply("textDocument/rename", **editor.at("main.coc", text), newName=new)
    assert reason in reply["error"]["message"]


def test_a_real_filing_and_the_one_that_extends_it(editor):
    filing = PROJECT / "filings" / "nc2020-alternative.coc"
    editor.type(filing.as_uri(), filing.read_text(encoding="utf-8"))
    changes = editor.ask("rename", filing.as_uri(), "override ^profit_provision", newName="margin")["changes"]
    assert len(changes) > 2 and filing.as_uri() in changes
    assert not any("nc2019" in uri for uri in changes)
