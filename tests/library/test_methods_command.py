"""`coclang methods`, and the reference that it writes."""

import json

import pytest
from support import PROJECT

from coclang.base.source import Source
from coclang.cli.main import main
from coclang.graph.library import library_methods
from coclang.graph.method_text import ParameterText, library_subjects, method_text
from coclang.syntax import parse


@pytest.fixture
def methods(capsys):
    def run(*words, status=0):
        assert main(["methods", *words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def text_of(definition):
    return method_text(parse(Source("own.coc", definition)).statements[0])


def test_the_reference_is_current(methods):
    page = (PROJECT / "docs" / "library.md").read_text(encoding="utf-8")
    assert page == methods("--markdown"), "run `coclang methods --markdown > docs/library.md`"


def test_the_list_has_every_method_and_no_operator(methods):
    names = [line.split()[0] for line in methods().splitlines() if line.startswith("  ") and line[2] != " "]
    assert set(names) > {*library_methods(), "mean", "lookup"}
    assert all(name.isidentifier() for name in names)


def test_one_method(methods):
    printed = methods("wacc")
    assert "wacc(cost_of_equity, cost_of_debt, equity_share, tax = 0%)" in printed
    assert "Tax rate (rate, less than 100% and usually at least 0%)" in printed
    assert "  equity_share * cost_of_equity + (1 - equity_share) * cost_of_debt * (1 - tax)\n" in printed
    assert "tie cost to 9.313%" in printed


def test_one_function(methods):
    assert methods("sqrt") == "sqrt(value)\n\nThe square root.\n"
    assert "| `sqrt(value)` | The square root. |" in methods("sqrt", "--markdown")


def test_json(methods):
    one, everything = json.loads(methods("blume", "--json")), json.loads(methods("--json"))
    assert one["formula"] == "constant + weight * beta"
    assert [parameter["default"] for parameter in one["parameters"]] == ["", "0.35", "0.67"]
    assert one in everything["methods"]
    assert json.loads(methods("sqrt", "--json")) in everything["functions"]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("vasicec", "did you mean `vasicek`?"),
        ("DCF", "`dcf_two_stage`"),
        ("empirical", "see `ecapm`"),
        ("zzz", "`coclang methods` lists them"),
        ("+", "`coclang methods` lists them"),
    ],
)
def test_an_unknown_name_gets_a_hint(methods, name, hint):
    assert hint in methods(name, status=2)


def test_each_file_says_what_it_holds():
    assert [subject.title for subject in library_subjects() if not subject.scope] == []


def test_the_parts_of_a_comment():
    text = text_of(
        "## Half of 1.5 times `x`. Use it\n## with care.\n##\n## More.\n##\n## Reference: A book\n##\n"
        "## Example:\n##   y = half(2)\n##   tie y to 1.5\n"
        'method half(x "Amount": number > 0 = 1) "Half" = 1.5 * x / 2 round 0.1\n'
    )
    assert (text.summary, text.use) == ("Half of 1.5 times `x`.", ("Use it with care.", "More."))
    assert (text.reference, text.example) == ("A book", "y = half(2)\ntie y to 1.5")
    assert text.parameters == (ParameterText("x", "Amount", "number", ("more than 0",), "1"),)
    assert text.formula == "1.5 * x / 2 round 0.1"


def test_a_method_with_no_comment():
    text = text_of("method both(x) {\n  low = x - 1\n  high = x + 1\n}\n")
    assert (text.summary, text.use, text.example) == ("", (), "")
    assert (text.formula, text.gives_schedule) == ("low = x - 1\nhigh = x + 1", True)
