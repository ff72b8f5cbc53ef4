"""A value in a sentence, in an Excel format or in words that follow it: `{x:change}`, `{n:words}`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.base.formats import MINUS, decimals_of, format_fault, format_kind, format_value, number_format
from coclang.base.kinds import Kind
from coclang.base.rounding import round_to
from coclang.base.source import Span
from coclang.base.words import did_you_mean, join
from coclang.kernel.values import Value
from coclang.reading.figures import Figure, is_figure, is_single
from coclang.syntax import tree
from coclang.wording.english import capitalized, spelled_out

FACTOR = "factor"
_LIST, _BOX = "list", "box"
CHECKED, UNCHECKED = "\N{SQUARED TIMES}", "\N{WHITE SQUARE}"  # the fonts have no empty ballot box
_NO_CHANGE = "no change"
_ZERO = re.compile(r"\D*0[^1-9]*")
_UNITS = {"points": ("percentage point", 2), "bp": ("basis point", 4)}
WORD_FORMATS = ("change", "size", *_UNITS, "words", FACTOR, _BOX, _LIST)


def _in_units(unit: str, places: int, number: float, pattern: str) -> str:
    is_scaled = format_kind(pattern) is Kind.PERCENT
    scaled = number_format(Kind.PLAIN, decimals_of(pattern) - places) if is_scaled else pattern
    text = format_value(number * 10**places, scaled)
    return f"{text} {unit}{'' if text.lstrip(MINUS) == '1' else 's'}"


def _words(number: float, pattern: str) -> str:
    whole = float(round_to(number, 1.0))
    is_whole = abs(whole - number) < 1e-9 and abs(whole) < 100 and format_kind(pattern) is Kind.PLAIN
    return spelled_out(int(whole)) if is_whole else format_value(number, pattern)


def factor_with_change(factor: float, pattern: str) -> str:
    """Print "0.897 (−10.3%)". The change is that of the factor as printed, so that the two agree."""
    decimals = max(decimals_of(pattern), 0)
    change = float(round_to(factor, 10.0**-decimals)) - 1
    percent = Figure.of_change(change, Kind.PERCENT, max(decimals, 2)).text
    return f"{format_value(factor, pattern)} ({percent}%)"


def figure_in_prose(
    value: Value, node: str, figure: tree.Figure, others: Sequence[tree.Figure] = ()
) -> Figure:
    """Print a figure of a sentence in the format that follows its colon. `others` are those of its passage."""
    wanted, span = figure.format, figure.span
    word, _, rest = (wanted or "").partition(" ")
    if wanted and "|" in wanted:
        text = _by_sign(_one(value, span), wanted, span, _prints_as_zero(value, figure, others))
    elif word.lower() not in WORD_FORMATS:
        return Figure.of(
            value if is_figure(value) else _one(value, span), node, _checked(wanted, value, span)
        )
    elif word.lower() == _BOX:
        text = _box(_one(value, span), span)
    elif word.lower() == _LIST:
        text = _list(value, _checked(rest.strip(), value, span), span)
    else:
        text = _number(_one(value, span), word.lower(), rest.strip(), span)
    return Figure.of(value, node).worded(
        capitalized(text) if word[:1].isupper() and "|" not in (wanted or "") else text
    )


def doubts_of(value: Value, figure: tree.Figure, others: Sequence[tree.Figure]) -> Iterator[Diagnostic]:
    """Warn of a figure that prints, but probably not as its author meant."""
    if is_single(value) and value.item is None:
        yield warning("this figure is missing, and prints as a dash", figure.span)
    elif (figure.format or "").count("|") == 1 and _prints_as_zero(value, figure, others) and value.item:
        hint = f"add a third: `{figure.format}|unchanged`"
        yield warning("this prints as zero, and neither word fits", figure.span, hint)


def _prints_as_zero(value: Value, figure: tree.Figure, others: Sequence[tree.Figure]) -> bool:
    """Whether a number shows no digit but 0 where its passage prints it nearest, or else in its own format."""
    if not is_single(value) or not isinstance(number := value.item, float):
        return False
    printed = [one for one in others if one.expression == figure.expression and "|" not in (one.format or "")]
    nearest = min(printed, key=lambda one: abs(one.span.start - figure.span.start), default=None)
    text = figure_in_prose(value, "", nearest).text if nearest else Figure.of(value).text
    return not number or text.lower() in (_NO_CHANGE, spelled_out(0)) or _ZERO.fullmatch(text) is not None


def _number(value: Value, word: str, rest: str, span: Span) -> str:
    """Put a number in words. `change` and `size` may be followed by a unit, and any word by a format."""
    if not isinstance(number := value.item, float):
        raise refuse(f"`{word}` is for a number, and this is {_what(value)}", span)
    unit, _, after = (word, "", rest) if word in _UNITS else rest.partition(" ")
    pattern = _checked(after.strip() if unit in _UNITS else rest, value, span)
    if unit in _UNITS and not pattern and format_kind(value.display or "0") is not Kind.PERCENT:
        raise refuse(f"`{unit}` is for a percentage, and this is a {value.kind}", span)
    pattern = pattern or value.display or "0"
    if word == "words":
        return _words(number, pattern)
    if word == FACTOR:
        return factor_with_change(number, pattern)
    write = partial(_in_units, *_UNITS[unit]) if unit in _UNITS else format_value
    if word in _UNITS:
        return write(number, pattern)
    size, nothing = (write(amount, pattern.partition(";")[0].lstrip("+")) for amount in (abs(number), 0.0))
    if word == "size":
        return size
    # A change too small to show is none, as the exhibit would have it.
    return _NO_CHANGE if size == nothing else f"{'an increase' if number > 0 else 'a decrease'} of {size}"


def _box(value: Value, span: Span) -> str:
    if not isinstance(value.item, bool):
        raise refuse(f"`{_BOX}` is for a condition, and this is {_what(value)}", span)
    return CHECKED if value.item else UNCHECKED


def _what(value: Value) -> str:
    return "missing" if value.item is None else "text" if value.kind is Kind.TEXT else f"a {value.kind}"


def _one(value: Value, span: Span) -> Value:
    if not is_single(value):
        hint = 'pick a row with `["key"]`, take its `mean(...)`, or print them all with `:list`'
        raise refuse("this is a whole column, and a sentence needs one value", span, hint)
    return value


def _checked(pattern: str | None, value: Value, span: Span) -> str | None:
    if pattern and (fault := format_fault(pattern, value.kind)):
        known = (
            f'formats are Excel\'s, such as "0.0%", or {join([f"`{word}`" for word in WORD_FORMATS], "or")}'
        )
        raise refuse(fault, span, did_you_mean(pattern.split()[0], WORD_FORMATS) or known)
    return pattern or None


def _list(value: Value, pattern: str | None, span: Span) -> str:
    if value.columns:
        raise refuse("`list` takes one column, and this is a list of them", span)
    return Figure.of_all(value, pattern=pattern).text or "none"


def _by_sign(value: Value, wanted: str, span: Span, prints_as_zero: bool) -> str:
    choices, item = [choice.strip() for choice in wanted.split("|")], value.item
    if not isinstance(item, bool | float):
        raise refuse(f"words are chosen by a number or a condition, and this is {_what(value)}", span)
    if len(choices) > 3:
        raise refuse("there are at most three words to choose from: for positive, negative and zero", span)
    place = int(not item) if isinstance(item, bool) else 0 if item > 0 else 1 if item < 0 else 2
    if prints_as_zero and len(choices) == 3:
        return choices[2]
    if place == len(choices):
        raise refuse("this is zero, and neither word fits", span, f"add a third: `{wanted}|unchanged`")
    return choices[place]
