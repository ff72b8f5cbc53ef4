import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coclang.base.source import Source
from coclang.syntax import parse, tree
from coclang.syntax.tokens import grammar

TERMINALS = grammar().terminals
LARK_NAMES = re.compile(
    "|".join(rf"\b{terminal.name}\b" for terminal in TERMINALS if len(terminal.name) > 1) + r"|\$END|Token\("
)
WORDS = [
    *sorted(terminal.pattern.value for terminal in TERMINALS if terminal.pattern.type == "str"),
    *("x", "1", "0", "000", "5%", "$1,500", "2020-04-01", '"t"', '"{x}"', '"{"', '"', '"""', "#", "“", ";"),
    *["\n", "x =", "{", "}", "(", ")"] * 4,
]
SAMPLES = [path.read_text("utf-8") for path in sorted((Path(__file__).parent / "samples").glob("*.coc"))]


def parsed(text):
    return parse(Source("f.coc", text))


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("check a <> b", ">", "write `!=`"),
        ("check a = b", "=", "write `==`"),
        ("x = if a = 1 then 2 else 3", "=", "write `==`"),
        ("x = a => b", "=", "`>=`"),
        ("x == 5", "==", "write `=` once"),
        ("x = 1,000", ",", "write 1000 or 1_000;"),
        ("x = 1,250,000.50", ",", "write 1250000.50 or 1_250_000.50;"),
        ("x = max(1,000, y)", "1,000", "write 1000 or 1_000;"),
        ("x = max(1,500,000)", "1,500,000", "write 1500000 or 1_500_000;"),
        ("x = max(1,000%, y)", "1,000%", "write 1000% or"),
        ("x = 1,5", ",", "the decimal mark is a point"),
        ("x “Label” = 1", "“Label”", "straight quotes"),
        ("x = 'a'", "'a'", "double quotes"),
        ("x = 1 − 2", "−", "keyboard's `-`"),
        ("x = 5 %", "%", "no space"),
        ("x = $1.5M", "M", "write out the zeros"),
        ("x = 2(a)", "(", "write `*`"),
        ("x = 2 ** 3", "*", "write `^`"),
        ("x = a & b", "&", "write `and`"),
        ("x = a || b", "|", "write `or`"),
        ("x = a AND b", "AND", "write `and` in small letters"),
        ("x = 1 < a < 3", "<", "with `and`"),
        ("x = if(a > 1, 2, 3)", ",", "if condition then"),
        ("x = max(1; 2)", ";", "commas between"),
        ("x = sum(A1:A5)", ":", "names and not cells"),
        ("x = {1, 2}", "{", "square brackets"),
        ("=a + b", "=", "give the formula a name"),
        ('cost of equity "Cost" = 5%', "of", "`cost_of_equity`"),
        ("tabel t { }", "tabel", "did you mean `table`?"),
        ('x = 1 becuase "b"', "becuase", "did you mean `because`?"),
        ("x = a\n + b", "+", "end that line with `+`"),
        ("if = 3", "if", "reserved word"),
        ("x = 4/1/2020", "4/1/2020", "looks like a date"),
        ("x = 2020-4-1", "2020-4-1", "looks like a date"),
        ("x = 2021-02-29", "2021-02-29", "there is no date"),
        ("x = 1e999", "1e999", "too large"),
        ("x = 1e-999", "1e-999", "too small"),
        ("| 1 | (5%) |", "(5%)", "write -5%"),
        ("|---|---|", "|", "rule under the header"),
        ("x = select 5%", "x = select 5%", "needs its reason"),
        ("x = 1 round 1 round 2", "round 2", "given twice"),
        ('table t sheet "a" sheet "b"', 'sheet "b"', "given twice"),
        ('x = "a', '"a', "no closing quote"),
        ("x = (1 + 2\ny = 3", "(", "never closed"),
        ("schedule s {\n a = 1\n", "{", "never closed"),
        ("x = blend\n { a: f(1, b: 2 }", ":", "expected `)`"),
        ('text "a {x"', "{", "no closing `}`"),
        ('text "a {1 +} b"', "+", "a value should follow"),
    ],
)
def test_a_mistake_gets_one_error_that_says_what_to_write(text, place, advice):
    (diagnostic,) = parsed(text).diagnostics
    assert diagnostic.is_error
    assert diagnostic.span.text == place
    assert advice in " ".join([diagnostic.message, *diagnostic.hints])


def test_a_comma_that_may_be_for_thousands_is_a_warning():
    (diagnostic,) = parsed("x = max(1,500, y)").diagnostics
    assert (diagnostic.is_error, diagnostic.span.text) == (False, "1,500")


@pytest.mark.parametrize(
    "formula", ["[100,200,300]", "max(1, 500)", "2020 - 4 - 1", "1/12/100", "(1.05) ^ 2"]
)
def test_what_only_resembles_a_mistake_passes(formula):
    assert not parsed(f"x = {formula}").diagnostics


def test_independent_errors_are_each_reported_once_and_the_rest_is_read():
    lines = [
        "a = 1 +",
        "b = 2",
        "schedule s {",
        "  c = * 3",
        '    source "more of c"',
        "  d = 4",
        "  e = f(1,",
        "    2 3)",
        "}",
        "}",
        'table t from "a" key { g = 1 }',
        "h = 5 5; i = 6",
    ]
    module = parsed("\n".join(lines))
    assert [diagnostic.span.line for diagnostic in module.diagnostics] == [1, 4, 8, 10, 11, 12]
    nodes = [node for statement in module.statements for node in statement.walk()]
    assert [node.path.dotted for node in nodes if isinstance(node, tree.Line)] == ["b", "d", "i"]
    assert [node.name for node in nodes if isinstance(node, tree.Broken)] == ["a", "c", "e", None, "t", "h"]


@pytest.mark.parametrize(
    ("opening", "middle", "closing"),
    [("(", "1", ")"), ("[", "1", "]"), ("(", "", ""), ("-", "a", ""), ("", "1", "+1")],
)
def test_nesting_past_the_limit_is_refused(opening, middle, closing):
    module = parsed(f"x = {opening * 50_000}{middle}{closing * 50_000}\ny = 1")
    (diagnostic,) = module.diagnostics
    assert "nested deeper than the limit of 400" in diagnostic.message
    assert module.statements[0].name == "x"


def test_blocks_nested_past_the_limit_are_refused():
    diagnostics = parsed("schedule s {\n" * 2_000 + "}\n" * 2_000).diagnostics
    assert "nested deeper than the limit" in diagnostics[0].message


def test_a_file_of_nothing_but_errors_reports_a_hundred():
    assert len(parsed("x = *\n" * 1_000).diagnostics) == 100


def assert_sound(text):
    module = parsed(text)
    is_broken = any(isinstance(node, tree.Broken) for top in module.statements for node in top.walk())
    assert module.diagnostics or not is_broken
    for diagnostic in module.diagnostics:
        assert 0 <= diagnostic.span.start <= diagnostic.span.end <= len(text)
        assert all(name in text for name in LARK_NAMES.findall(diagnostic.render()))


@given(st.text())
def test_any_text_gives_a_tree_or_diagnostics(text):
    assert_sound(text)


@settings(max_examples=500)
@given(st.lists(st.sampled_from(WORDS), max_size=20), st.sampled_from(["{}", 'text """{{{}}}"""']))
def test_any_words_give_a_tree_or_diagnostics(words, frame):
    assert_sound(frame.format(" ".join(words)))


@settings(max_examples=200)
@given(st.sampled_from(range(len(SAMPLES))), st.randoms(use_true_random=True))
def test_any_damaged_filing_gives_a_tree_or_diagnostics(number, random):
    text = SAMPLES[number]
    for _ in range(random.randint(1, 6)):
        start = random.randrange(len(text))
        text = text[:start] + random.choice(WORDS) + text[start + random.randint(0, 12) :]
    assert_sound(text)
