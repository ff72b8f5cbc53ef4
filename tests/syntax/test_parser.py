from datetime import date

import pytest

from coclang.base.diagnostics import CoclangError
from coclang.base.kinds import Kind
from coclang.base.source import Source, Span
from coclang.syntax import parse, parse_expression, tree
from coclang.syntax.tokens import RESERVED, grammar

KEYWORDS = {terminal.pattern.value for terminal in grammar().terminals if terminal.pattern.value.isalpha()}


def statements(text):
    module = parse(Source("f.coc", text))
    assert not module.diagnostics, "\n".join(map(str, module.diagnostics))
    return module.statements


def expression(text):
    return parse_expression(Span(Source("f.coc", text), 0, len(text)))


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("-2 ^ 2", "-(2 ^ 2)"),
        ("a ^ b ^ c", "a ^ (b ^ c)"),
        ("a ^ -b * c", "(a ^ (-b)) * c"),
        ("-a * b", "(-a) * b"),
        ("a + b * c", "a + (b * c)"),
        ("a - b - c", "(a - b) - c"),
        ("a / b * c", "(a / b) * c"),
        ("a + b..c * d", "(a + b)..(c * d)"),
        ("a..b == c", "(a..b) == c"),
        ("not a < b", "not (a < b)"),
        ("not a and b", "(not a) and b"),
        ("a or b and c", "a or (b and c)"),
        ("a + b where c or d", "(a + b) where (c or d)"),
        ("a where b with { c = 1 }", "(a where b) with { c = 1 }"),
        ("if a then b else c + d where e", "if a then b else ((c + d) where e)"),
        ("solve p in -1..1 such that a == b", "solve p in ((-1)..1) such that (a == b)"),
        ("-a.b[c] ^ d", "-(((a.b)[c]) ^ d)"),
    ],
)
def test_precedence(text, bracketed):
    assert expression(text) == expression(bracketed)


def test_brackets_change_the_tree():
    assert expression("a - b - c") != expression("a - (b - c)")
    assert expression("-2 ^ 2") != expression("(-2) ^ 2")


@pytest.mark.parametrize(
    "text",
    [
        "x = a +\n b *\n\n c",
        "x =\n a",
        "x = a and\n b",
        "x = (a\n + b\n)",
        "x = f(\n a,\n b = [\n 1\n ,2],\n)",
        "x = if a\n then b\n else c",
        "x = if a then\n b else\n c",
        "x = solve p in 0..1\n such that\n p == a",
        "x = a\n where b\n with { c = 1 }",
        'x = select 1\n indicated a\n round 1\n as "0"\n source "s"\n because "b"',
        "x = a +\n lcm.formula",
        "x = a +\n range",
        'table t\n from "a"\n sheet "b"\n key c,\n d\n { }',
        "x = blend\n { a: 1 }",
        'a\n "It is {x}."',
        'override answer "Why?"\n "It is {x}."',
        "tie a\n to 1\n within 2",
    ],
)
def test_a_statement_goes_on(text):
    (whole,) = statements(text.replace("\n", ""))
    assert statements(text) == statements(text.replace("\n", " # why\n")) == (whole,)


@pytest.mark.parametrize(
    "second", ["y = 2", "source = 2", 'round "R" = 2', "key.x = 2", "check (a)", 'a "Yes."', "| 1 |"]
)
def test_a_newline_or_a_semicolon_ends_a_statement(second):
    assert statements(f"x = b\n{second}") == statements(f"x = b; {second}")
    assert statements(f"x = b\n{second}") == statements("x = b") + statements(second)


def test_a_block_inside_brackets_has_statements_again():
    assert expression("f(a with {\n b = 1\n c = 2\n})") == expression("f(a with { b = 1; c = 2 })")


@pytest.mark.parametrize(
    ("text", "value", "kind", "decimals"),
    [
        ("0.95", 0.95, Kind.PLAIN, 2),
        (".50", 0.5, Kind.PLAIN, 2),
        ("1_000", 1000, Kind.PLAIN, 0),
        ("1.5e-3", 0.0015, Kind.PLAIN, 4),
        ("4.5%", 0.045, Kind.PERCENT, 3),
        ("-7.59%", -0.0759, Kind.PERCENT, 4),
        ("25bp", 0.0025, Kind.PERCENT, 4),
        ("$1,234,567.50", 1234567.5, Kind.MONEY, 2),
    ],
)
def test_numbers(text, value, kind, decimals):
    number = expression(text)
    assert (number.value, number.kind, number.decimals, number.span.text) == (value, kind, decimals, text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2020-04-01", date(2020, 4, 1)),
        ("true", True),
        ("missing", None),
        ('""', ""),
        ('"a # b"', "a # b"),
        ('"12"" pipe"', '12" pipe'),
        (r'"12\" pipe"', '12" pipe'),
        (r'"data\new.csv"', r"data\new.csv"),
        ('"""two\n "lines""""', 'two\n "lines"'),
    ],
)
def test_other_literals(text, value):
    assert expression(text).value == value


def test_only_a_comma_before_three_digits_belongs_to_dollars():
    assert [item.value for item in expression("[$1,500,$2,5, $3, 500]").items] == [1500, 2, 5, 3, 500]


def test_an_empty_cell_is_missing():
    (row,) = statements("| 1 | | 2 |")
    assert [cell.value for cell in row.cells] == [1, None, 2]


@pytest.mark.parametrize("word", sorted(KEYWORDS - RESERVED | {"yield", "year", "rate", "index", "prämie"}))
def test_a_word_that_is_not_reserved_is_a_name(word):
    text = 'x = 1\nW "{" = W * W.W[W] + W(W = W)\nW = W\ncolumn W\nmethod W(W) = W\ntable W key W\nshow W'
    names = [
        node.word
        for statement in statements(text.replace("W", word))
        for node in statement.walk()
        if isinstance(node, tree.Name)
    ]
    assert names == ["x", *[word] * text.count("W")]


def test_prose_is_text_and_figures():
    (passage,) = statements('text "It is {a + 1:0.0%}, {{not}} {b}."')
    first, figure, *middle, plain, last = passage.prose.parts
    assert (first.value, "".join(part.value for part in middle), last.value) == ("It is ", ", {not} ", ".")
    assert (figure.expression, figure.format, plain.format) == (expression("a + 1"), "0.0%", None)
    assert plain.expression.span.column == 36


def test_comments_are_kept_and_those_above_a_method_describe_it():
    module = parse(Source("f.coc", '## Far.\n\n## Twice\n##   x.\nmethod f(x) = "#"; method g() = 1 # why'))
    assert [comment.text for comment in module.comments] == ["## Far.", "## Twice", "##   x.", "# why"]
    assert [method.doc for method in module.statements] == ["Twice\n  x.", ""]


@pytest.mark.parametrize("text", ["", "1 +", "1; 2", "a = 1", "(1", "1 }"])
def test_what_is_not_one_expression_is_refused(text):
    with pytest.raises(CoclangError):
        expression(text)
