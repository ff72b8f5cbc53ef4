"""A reader who works a note or an equation by hand gets the printed figure, and so does a listener."""

import re

import pytest
from composed import blocks_of, document_of, notes, said, shown
from hypothesis import assume, example, given
from hypothesis import strategies as st
from support import compile_text

from coclang.document import model as m
from coclang.reading import reader_of
from coclang.wording.labels import Labels
from coclang.wording.speech import Speaker

LINES = {"a": 1.25, "b": 3.5, "c": 0.75}
DEFINITIONS = "".join(f'{name} "Line {name}" = {value}\n' for name, value in LINES.items())
METHODS = "method less(x: number, y: number) = x - y\nmethod over(x: number, y: number) = x / y\n"
SPEAKABLE = [
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "({} / {})",
    "min({}, {})",
    "max({}, {})",
    "({} * (1 + {}))",
]
OTHERS = ["less({}, {})", "over({}, {})", "(-{} * {})", "({} - -{})", "({} ^ 2 + {})", "({} * {} ^ -1)"]
OTHERS += ["blend {{ {}: 25%, {}: 75% }}", "max([{}, {}])"]
OPERANDS = st.sampled_from([*LINES, "2.5", "1.25"])
COMPARISONS = st.sampled_from(["<", "<=", ">", ">=", "==", "!="])


def formulas(forms, most):
    def joined(parts):
        return st.builds(str.format, st.sampled_from(forms), parts, parts)

    return st.recursive(OPERANDS, joined, max_leaves=most)


ARITHMETIC = formulas(SPEAKABLE + OTHERS, 7)
CONDITIONS = st.builds("{} {} {}".format, formulas(SPEAKABLE, 2), COMPARISONS, formulas(SPEAKABLE, 2))


def expected_of(formula):
    """The value of a formula, as Python has it."""
    formula = re.sub(r"blend \{", "blend(", formula).replace(": 25%", "").replace(": 75% }", ")")
    functions = {
        "less": lambda x, y: x - y,
        "over": lambda x, y: x / y,
        "blend": lambda x, y: x / 4 + 3 * y / 4,
    }
    try:
        value = eval(formula.replace("^", "**"), LINES | functions)
    except ZeroDivisionError:
        assume(False)
    assume(abs(value) < 1e9)
    return value


def by_hand(printed):
    """Work a printed formula, innermost brackets first."""
    signs = {"×": "*", "÷": "/", "−": "-", "^": "**", "[": "(", "]": ")", "{": "(", "}": ")"}
    signs |= {"≤": "<=", "≥": ">=", "≠": "!=", "=": "=="}
    text = re.sub(r"(\d+)%", r"\1e-2", printed.lower().translate(str.maketrans(signs)))
    for number, (name, value) in enumerate(LINES.items(), 1):
        text = re.sub(rf"(?<!\*)\({number}\)|line {name}", f"«{value}»", text)

    def worked(part):
        part = re.sub(r"^(lesser|greater) of (.*) and (.*)$", r"\1(\2, \3)", part)
        part = re.sub(r"^(.*), at (most|least) (.*)$", r"\2(\1, \3)", part)
        return eval(
            part.replace("«", "(").replace("»", ")"),
            {"lesser": min, "most": min, "greater": max, "least": max},
        )

    while inner := re.search(r"(min|max)?\(([^()]*)\)", text):
        value = worked(inner[0] if inner[1] else inner[2])
        text = f"{text[: inner.start()]}«{value!r}»{text[inner.end() :]}"
    return worked(text)


def on_one_line(math):
    """An equation as a reader would key it into a calculator."""
    pieces = []
    for term in math:
        match term:
            case m.Symbol():
                pieces.append(f" {term.text} " if term.role == "operator" else term.text)
            case m.Fraction():
                pieces.append(f"(({on_one_line(term.numerator)}) / ({on_one_line(term.denominator)}))")
            case m.Script(subscript=()):
                pieces.append(f"{on_one_line(term.base)}^({on_one_line(term.superscript)})")
            case m.Script():
                pieces.append(f"{on_one_line(term.base)}_{on_one_line(term.subscript)}")
            case m.Brackets():
                pieces.append(f"({on_one_line(term.content)})")
    return "".join(pieces)


def note_of(formula):
    document = document_of(
        f'{DEFINITIONS}{METHODS}result = {formula}\nexhibit "A" "T" {{ show a, b, c, result }}'
    )
    if equation := next(iter(blocks_of(document, m.Equation)), None):
        lines = {
            on_one_line(symbol): said(meaning).partition(",")[0][4:] for symbol, meaning in equation.where
        }
        return re.sub(
            r"[A-Z](_\w+)?", lambda symbol: lines[symbol[0]], on_one_line(equation.math).partition(" = ")[2]
        )
    (table,) = blocks_of(document, m.Table)
    printed = said(table.rows[-1].cells[1].text)
    return said(table.notes[0].text).removesuffix(".") if printed == "See note" else printed


def equation_of(formula):
    text = (
        f'{DEFINITIONS}{METHODS}result = {formula}\nexhibit "A" "T" {{ show result {{ equation = true }} }}'
    )
    (equation,) = blocks_of(document_of(text), m.Equation)
    return on_one_line(equation.math).removeprefix("Result = ")


@pytest.mark.parametrize("printed", [note_of, equation_of])
@given(ARITHMETIC)
@example("(a - (b + c))")
@example("(a - (b - c))")
@example("(a / (b * c))")
@example("((a * b) ^ 2 + c)")
def test_brackets_are_where_the_arithmetic_needs_them(printed, formula):
    expected = LINES["a"] + expected_of(formula)
    assert by_hand(printed(f"a * 1.0 + {formula}")) == pytest.approx(expected)


@pytest.mark.parametrize("printed", [note_of, equation_of])
@given(CONDITIONS)
@example("1.25 <= a")
@example("1.25 >= a")
@example("1.25 < a")
@example("1.25 > a")
@example("2.5 > a")
def test_a_comparison_is_printed_with_the_same_truth(printed, condition):
    assert by_hand(printed(condition)) == expected_of(condition)


def heard(words):
    """Work a spoken formula as a listener would: a pause closes all before it, and otherwise times comes first."""
    words = re.sub(r"the line (\w)", lambda name: str(LINES[name[1]]), words)
    words = re.sub(r"\bone\b", "1", words)
    words = re.sub(
        r"the sum of ([\d., ]+?) and ([\d.]+)", lambda s: f"({s[1].replace(',', ' +')} + {s[2]})", words
    )
    total = ""
    for clause in words.split(", "):
        # The words after "and" run on to the next pause, which is the worse way to hear them.
        clause = re.sub(r"the (higher|lower|product) of (\S+) and (.*)", r"\1(\2, \3)", clause)
        clause = re.sub(r"(times|divided by) (1 (?:plus|minus) .*)", r"\1 (\2)", clause)
        for word, sign in {"plus": "+", "less": "-", "minus": "-", "times": "*", "divided by": "/"}.items():
            clause = clause.replace(word, sign)
        total = f"({total} {clause})"
    return eval(total, {"higher": max, "lower": min, "product": lambda x, y: x * y})


def spoken(formula):
    labels = Labels(reader_of(compile_text(f"{DEFINITIONS}result = {formula}")))
    speaker = Speaker(
        labels, labels.reader.definition("result"), labels.running, lambda name: (f"the line {name}",)
    )
    return said(speaker.spoken())


@given(formulas(SPEAKABLE, 4))
@example("min(a, b)")
@example("max(c, a)")
@example("(max(b, a) + c)")
@example("((a * (1 + b)) - c)")
@example("((a * max(b, c)) * c)")
def test_a_listener_gets_the_figure_from_what_the_witness_says(formula):
    expected, words = expected_of(formula), spoken(formula)
    assume(words)
    assert heard(words) == pytest.approx(expected)


def test_the_higher_of_a_list_and_another_value_loses_neither():
    assert spoken("max([a, b], c)") in ("", "the highest of the line a, the line b and the line c")
    assert note_of("max([a, b], c)").count("(3)") == 1


def test_an_average_counts_only_the_rows_that_have_both_a_value_and_a_weight():
    rows = "| year | x | w |\n| 2016 | 1 | 5 |\n| 2017 | 2 | |\n| 2018 | | 5 |\n| 2019 | 4 | 5 |"
    table = shown(f"table t {{\n{rows}\n}}\nm = mean(t.x, weights = t.w)", "show m")
    assert "for 2 years" in " ".join([said(table.rows[0].cells[1].text), *notes(table)])
