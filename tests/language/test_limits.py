"""Past a limit the refusal is clear, and below the limits all is well."""

import pytest
from support import compile_text

from coclang.base import limits
from coclang.base.diagnostics import CoclangError
from coclang.publishing import BuildOptions, Publication, publish


def refusals(text, files=None):
    try:
        return " ".join(found.message for found in compile_text(text, files).diagnostics())
    except CoclangError as fault:
        return str(fault)


def repeated(line, times):
    return "".join(line.format(n=n, next=n + 1) + "\n" for n in range(times))


def test_a_chain_of_5000_lines_evaluates():
    compilation = compile_text(repeated("x{n} = x{next} + 1", 5000) + "x5000 = 0")
    assert compilation.evaluation.value("x0").item == 5000


def test_a_table_of_200000_rows_evaluates():
    data = "n,x\n" + "".join(f"{n},{n % 4}\n" for n in range(200_000))
    text = 'table t from "t.csv" { cost = capm(1%, x, 2%) }\naverage = mean(t.cost)'
    assert compile_text(text, {"t.csv": data}).evaluation.value("average").item == pytest.approx(0.04)


def test_5000_companies_are_solved_together():
    compilation = compile_text("table t from 1..5000 key n { r = solve x in 0..100 such that x * x == n }")
    assert compilation.evaluation.value("t.r").plain()["4900"] == pytest.approx(70, rel=1e-15)


def test_methods_that_each_call_the_one_before_twice(monkeypatch):
    monkeypatch.setattr(limits, "NODES", 2000)
    text = repeated("method m{next}(x) = m{n}(x) + m{n}(x + 1)", 40) + "method m0(x) = x\ny = m40(1)"
    assert "expands to more than the limit" in refusals(text)


@pytest.mark.parametrize(
    "text",
    [
        repeated("method s{next}(t: number) = solve x in 0..9 such that s{n}(x) == t", 6)
        + "method s0(t) = t\ny = s6(3.3)",
        repeated("x{next} = (x{n} with {{ a = a + 1 }}) + (x{n} with {{ a = a * 2 }})", 40) + "a = 1; x0 = a",
        "table t from 1..200000 key n { s = up_to(n) }\nmethod up_to(y: number) = sum(t.n where n <= y)",
        "table t from 1..1000000 key n { f = lag(f, fill = 0) + n }",
    ],
    ids=["nested solves", "doubling withs", "every row against every row", "a long roll-forward"],
)
def test_too_much_work(text, monkeypatch):
    monkeypatch.setattr(limits, "WORK", 50_000_000)
    assert "more calculation than the limit" in refusals(text)


def test_too_many_figures_at_once(monkeypatch):
    monkeypatch.setattr(limits, "HELD_CELLS", 1_000_000)
    assert "figures at once" in refusals(
        "table t from 1..100000 key n {\n" + repeated("c{n} = n + {n}", 20) + "}"
    )


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ('table t from 1..600000 key n { x = n }\nexhibit "1" "T" { show t }', "cells"),
        (f's = "{"word " * 20_000}"\nreport "R" {{ text "{"{s}" * 3000}" }}', "letters"),
        (f's = "{"word " * 20_000}"\ntable t from 1..200 key n {{ x = s }}', "letters"),
    ],
    ids=["a table", "prose", "text in cells"],
)
def test_too_large_a_document(text, what):
    [refusal] = Publication(compile_text(text)).diagnostics
    assert f"more {what} than the limit" in refusal.message


def test_a_long_table_does_not_stop_the_standard_exhibits(tmp_path):
    publication = Publication(compile_text("table t from 1..600000 key n { x = n }\ny = sum(t.x)"))
    [page] = publish(publication, BuildOptions(tmp_path / "f.html")).files.values()
    assert b"600,000 rows are too many to print" in page
    with pytest.raises(CoclangError, match="the limit for a workbook"):
        publish(publication, BuildOptions(tmp_path / "f.xlsx"))


def test_what_ifs_that_reach_too_far(monkeypatch):
    monkeypatch.setattr(limits, "REACH", 1000)
    text = repeated("x{next} = x{n} + 1\ny{n} = x100 with {{ x{n} = 0 }}", 100) + "x0 = 0"
    assert "reach more lines than the limit" in refusals(text)


def test_what_ifs_nested_too_deep():
    assert "nested deeper" in refusals(repeated("x{next} = x{n} with {{ a = a + 1 }}", 210) + "a = 1; x0 = a")


def test_files_included_too_deep():
    files = {f"{n}.coc": f'use "{n + 1}.coc"' for n in range(40)}
    assert "deeper than the limit" in refusals('use "0.coc"', files)


def test_files_that_each_use_the_next_twice():
    files = {f"{n}.coc": f'use "{n + 1}.coc" as a\nuse "{n + 1}.coc" as b' for n in range(30)}
    assert "more files than the limit" in refusals('use "0.coc"', {**files, "30.coc": "x = 1"})
