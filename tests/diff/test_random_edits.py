"""One small edit of a random filing. If the result moves, the comparison says so, and gives the edit all the credit."""

import random
import re
from math import fsum

import pytest
from comparisons import compared
from support import compile_text

from coclang.diff import ChangeKind, compare

FILING = """
a = 1.25; b = 3.5; c = 0.75; d = 2 * a + b
sample t {{
  | k | x | y |
  | 1 | 2 | 9 |
  | 2 | 7 | 4 |
  | 3 | 3 | 1 |
  | 4 | 8 | 6 |
  | 5 | 19 | 5 |
  {screen} because "A reason"
  z = {column}
}}
method f(p: number, q: number = <2|3>) = p <-|/> q
middle = {middle} <|round 0.1|round 1>
result = {result} + middle + sum(t.z)
"""
# `<one|other>` is a choice, and an edit makes one choice otherwise. `A` and `B` are formulas.
SCREENS = ["exclude <2|4|2, 4>", "require x <≥|≤> <3|7>", "require <x|y> <≥|!=> 4"]
COLUMNS = ["<x - y|y - x|x * y>", "<cumsum|cumprod>(y<|, reverse = true>)", "x - <mean|median>(<x|y>)"]
LEAVES = [
    "<a|b|c|-a>",
    "<2.5|2.6|250.1%>",
    "<mean|median|sum|max|first|last>(t.<x|y>)",
    "mean(t.x<|, trim = 1|, weights = t.y|, weights = t.k>)",
    "sum(t.x where t.y <≥|≤|!=> <4|5>)",
    "t.<x|y>[<1|3|5>]",
    "<a / b|b / a|a - b|b - a|a ^ b|b ^ a>",
    "(d with { <a|b> = <2|3> })",
]
FORMS = [
    "(A <+|-|*|/> B)",
    "(<A / B|B / A|A - B|B - A>)",
    "<min|max>(A, B)",
    "<f(A, B)|f(B, A)|f(A)>",
    "blend { <A: 25%, B: 75%|A: 75%, B: 25%|B: 25%, A: 75%> }",
    "(if <A ≥ B|B ≥ A|not A ≥ B> then <a else b|b else a>)",
    "(round(A, <0.1|1>) + B)",
]
CHOICE = re.compile("<([^<>]*)>")


def chosen(chance, template, depth=0):
    """Return a function that writes the template out, with the `edit`th choice that it meets made otherwise."""
    pieces = CHOICE.split(template)
    choices = [chance.sample(options, 2) for options in (piece.split("|") for piece in pieces[1::2])]
    inner = {letter: formula(chance, depth - 1) for letter in "AB" if depth}
    count = len(choices) + sum(count for count, _ in inner.values())

    def written(edit):
        picked = [other if place == edit else one for place, (one, other) in enumerate(choices)]
        text = "".join(fixed + pick for fixed, pick in zip(pieces[::2], [*picked, ""], strict=True))
        edit -= len(choices)
        for letter, (choices_inside, write) in inner.items():
            text, edit = text.replace(letter, f"({write(edit)})"), edit - choices_inside
        return text

    return count, written


def formula(chance, depth):
    return chosen(chance, chance.choice(FORMS if depth else LEAVES), depth)


def edited_pair(chance):
    parts = {
        "screen": chosen(chance, chance.choice(SCREENS)),
        "column": chosen(chance, chance.choice(COLUMNS)),
        "middle": formula(chance, chance.randrange(2)),
        "result": formula(chance, chance.randrange(3)),
        "whole": chosen(chance, FILING),
    }
    edited = chance.choice([*parts, "middle", "result", "result"])

    def filing(edit):
        texts = {name: write(edit if name == edited else -1) for name, (_, write) in parts.items()}
        return texts["whole"].format(**texts).replace("≥", ">=").replace("≤", "<=")

    return filing(-1), filing(chance.randrange(parts[edited][0]))


@pytest.mark.parametrize("seed", range(4))
def test_filings_whose_results_differ_never_give_an_empty_diff(seed):
    chance, moved = random.Random(seed), 0
    for _ in range(40):
        texts = edited_pair(chance)
        old, new = map(compile_text, texts)
        if old.errors or new.errors:  # a division by zero
            continue
        change = new.evaluation.value("result").item - old.evaluation.value("result").item
        if abs(change) > 1e-6:
            moved += 1
            found = compare(old.evaluation, new.evaluation, "result")
            effects = found.attribution.effects
            assert effects, texts
            assert all(effect.changes for effect in effects), texts
            assert all(one.summary and one.kind is not ChangeKind.TEXT for one in found.changes), texts
            assert fsum(effect.effect for effect in effects) == pytest.approx(change), texts
    assert moved >= 20


@pytest.mark.parametrize(
    ("old", "new", "summary"),
    [
        ("a", "min(a, 2)", "now capped at 2"),
        ("a", "max(2, a)", "now at least 2"),
        ("min(2, a)", "a", "no longer capped at 2"),
        ("a", "a - 2", "now subtracts 2"),
        ("a", "2 + a", "now adds 2"),
        ("a", "a / 2", "now divided by 2"),
        ("a", "2 * a", "now multiplied by 2"),
        ("a", "2 - a", "loss became 2 − loss"),
        ("a", "2 / a", "loss became 2 ÷ loss"),
        ("a", "a * (b + 2)", "now multiplied by (premium + 2)"),
        ("a / b", "b / a", "loss ÷ premium became premium ÷ loss"),
        ("a - b", "b - a", "loss − premium became premium − loss"),
        ("min(a, b)", "max(a, b)", "min became max"),
    ],
)
def test_a_change_is_said_the_right_way_round(old, new, summary):
    text = 'a "Loss" = 3; b "Premium" = 5; r = {}'
    (change,) = compared(text.format(old), text.format(new), "r").changes
    assert change.summary == summary
