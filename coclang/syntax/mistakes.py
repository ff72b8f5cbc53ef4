"""Syntax errors in the filer's words, with the habits that people bring from Excel in mind."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from coclang.base.diagnostics import Diagnostic, error, refuse, warning
from coclang.base.source import Span
from coclang.base.words import join, nearest
from coclang.syntax.matches import Word
from coclang.syntax.tokens import RESERVED

_ORDERINGS = frozenset({"<", "<=", ">", ">="})
_OPERATORS = _ORDERINGS | {"+", "-", "*", "/", "^", "==", "!=", "and", "or"}
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3}(?!\d)){1,5}(\.\d+)?(%|bp\b)?")
_LOOSE_DATE = re.compile(
    r"((19|20)\d\d([-/])\d\d?\3\d\d?|\d\d?([-/])\d\d?\4(19|20)\d\d|(19|20)\d\d-0\d)(?![\w.%])"
)
_DECIMAL_COMMA = re.compile(r"(\$?\d{1,3}),(\d+)(%|bp\b)?(?![\w.-])")
_SPACED_NAME = re.compile(r'\w+( +\w+)+(?= *("[^"\n]*" *)?=)')
_STATEMENT_WORDS = (
    *("filing", "use", "extends", "schedule", "method", "table", "sample", "column", "require", "exclude"),
    *("check", "override", "remove", "exhibit", "testimony", "show", "chart", "describe"),
    *("heading", "witness", "expect"),
)
_ATTRIBUTE_WORDS = ("round", "source", "because", "worded", "indicated", "within", "where", "from", "sheet")

_STRAYS = {
    "“": 'use straight quotes: "like this"',
    "”": 'use straight quotes: "like this"',
    "‘": 'use straight double quotes: "like this"',
    "'": 'text goes in double quotes: "like this"',
    "%": "a percent sign follows its number with no space: 4.5%",
    "$": "a dollar sign comes straight before its number: $1,500, or -$1,500",
    "&": "write `and` to join conditions; in prose, put figures in braces",
    "!": "write `not`, or `!=` for not equal",
    "×": "write `*` to multiply",
    "÷": "write `/` to divide",
    "≤": "write `<=`",
    "≥": "write `>=`",
    "≠": "write `!=`",
    **dict.fromkeys("\u2212\u2013\u2014", "write the keyboard's `-` for minus"),
}

# What could come next, by the terminal that stands for it; the first that fits is said.
_WANTED = (
    ("THEN", "`then`"),
    ("SUCH", "`such that`"),
    ("THAT", "`that`"),
    ("TO", "`to`"),
    ("ELSE", "`else`"),
    ("MISSING", "a value"),
    ("NUMBER", "a number"),
    ("NAME", "a name"),
    ("RPAR", "`)`"),
    ("RSQB", "`]`"),
    ("COLON", "`:` and a weight"),
    ("VBAR", "`|`"),
    ("NEWLINE", "the end of the line"),
    ("EQUAL", "`=`"),
    ("LBRACE", "`{`"),
    ("STRING", 'text in "quotes"'),
    ("LPAR", "`(`"),
    ("IN", "`in`"),
    ("BY", "`by`"),
)


def unexpected(statement: Sequence[Word], following: Word | None, accepted: Collection[str]) -> Diagnostic:
    """Make the error for a statement whose last word does not fit. The `accepted` terminals would have."""
    *before, word = statement
    if word.type == "STRAY":
        return _stray(word)
    if not before:
        return _bad_start(word, following)
    if len(before) == 1 and (meant := nearest(before[0], _STATEMENT_WORDS)) and before[0] != meant:
        return error(f"`{before[0]}` does not begin a statement", before[0].span, f"did you mean `{meant}`?")
    wanted = next((words for terminal, words in _WANTED if terminal in accepted), "something else")
    hint = _hint(before, word, following)
    if word.type in ("NEWLINE", "$END") and word != ";":
        return error(f"the line ends where {wanted} should follow", before[-1].span, hint)
    found = "text" if word.type == "STRING" else f"`{word}`"
    return error(f"expected {wanted} here, not {found}", word.span, hint)


def _stray(word: Word) -> Diagnostic:
    if word.startswith('"'):
        hint = "" if word.startswith('"""') else 'text of several lines goes in """triple quotes"""'
        return error("this text has no closing quote", word.span, hint)
    sign = word[0]
    hint = _STRAYS.get(sign, "")
    return error(
        f"{f'`{sign}`' if sign.isprintable() else f'U+{ord(sign):04X}'} has no meaning here", word.span, hint
    )


def _bad_start(word: Word, following: Word | None) -> Diagnostic:
    if word in RESERVED and following is not None and (following == "=" or following.type == "STRING"):
        return error(f"`{word}` is a reserved word, so it cannot be a name", word.span, "choose another name")
    hint = ""
    if word == "/" and following == "/":
        hint = "a comment begins with `#`"
    elif word in _OPERATORS:
        hint = f"to go on from the line above, end that line with `{word}`, or put the formula in brackets"
    elif word == "=":
        hint = "give the formula a name: `total = ...`"
    elif word == "}":
        hint = "no `{` is open"
    return error(
        f"a statement cannot begin with {'text' if word.type == 'STRING' else f'`{word}`'}", word.span, hint
    )


def _hint(before: Sequence[Word], word: Word, following: Word | None) -> str:
    return (
        _punctuation_hint(before, word, following) or _operator_hint(before, word) or _word_hint(before, word)
    )


def _punctuation_hint(before: Sequence[Word], word: Word, following: Word | None) -> str:
    last = before[-1]
    if word == "," and (grouped := _grouped(last)):
        return f"write {_ungrouped(grouped)}; only dollar amounts take commas"
    if word == "," and "if" in before and "then" not in before:
        return "write `if condition then value else other`"
    if word == "," and last.type == "NUMBER" and following is not None and following.type == "NUMBER":
        return "the decimal mark is a point"
    if word == "," and "=" in before and before.count("(") == before.count(")") and following is not None:
        return "put `;` or a new line between two definitions" if following.type == "NAME" else ""
    if word == "," and "from" in before and last == "]":
        return "for a row for each pair of items, write `from combinations([...], [...])`"
    if word == ";" and before.count("(") > before.count(")"):
        return "put commas between arguments"
    if word == ":" and re.fullmatch(r"[A-Z]{1,3}\d+", last):
        return "a formula uses names and not cells, as in `sum(claims.paid)`"
    if word == "{" and last in ("=", "(", ","):
        return "a list goes in square brackets: `[1, 2]`"
    if word == "|" and last == "-" and before[0] == "|":
        return "leave out a rule under the header; for no value, write `missing` or leave the cell empty"
    return "write `or` to join conditions" if word == following == "|" else ""


def _operator_hint(before: Sequence[Word], word: Word) -> str:
    last = before[-1]
    if (word == "=" and last in ("=", "<", ">")) or (word in ("==", ":") and len(before) == 1):
        return "write `=` once to define, and `==`, `<=` or `>=` to compare"
    if word == "=" or (word in ("<", ">") and last == "="):
        return "to compare, write `==`, `<=` or `>=`"
    if word == ">" and last == "<":
        return "write `!=` for not equal"
    if word == "*" and last == "*":
        return "write `^` for a power"
    if word in ("if", "solve") or (word in _OPERATORS and last == "}"):
        return f"put the whole `{word if word in RESERVED else 'with'}` expression in brackets"
    if word in _ORDERINGS and any(earlier in _ORDERINGS for earlier in before):
        return "join two comparisons with `and`"
    return ""


def _word_hint(before: Sequence[Word], word: Word) -> str:
    last = before[-1]
    if word == "in":
        return 'to test for one of several values, write `one_of(rating, ["A", "A-"])`'
    if word == "select":
        return "a selection is a line of its own: `name = select ... because ...`"
    if word.isidentifier() and len(before) == 1 and (name := _spaced_name(last)):
        return f"a name has no spaces: `{name}`"
    if word in RESERVED and last.type in ("NAME", "TABLE", "SCHEDULE", "METHOD", "COLUMN"):
        return f"`{word}` is a reserved word"
    if word.type == "NAME" and word.lower() in RESERVED:
        return f"write `{word.lower()}` in small letters"
    if word.isidentifier() and (meant := nearest(word, _ATTRIBUTE_WORDS)) and meant != word:
        return f"did you mean `{meant}`?"
    if last.type == "NUMBER" and word.lower() in ("k", "m", "mm", "bn", "million", "billion"):
        return "write out the zeros: $1,500,000"
    if (word.type == "NAME" or word == "(") and (last.type == "NUMBER" or last == ")"):
        return "to multiply, write `*`"
    if before[0] == "|" and word.type in ("NAME", "NUMBER"):
        return 'text in a table goes in "quotes"'
    return ""


def _from_here(word: Word, pattern: re.Pattern[str]) -> Span | None:
    """What a pattern matches in the source, starting at a word."""
    match = pattern.match(word.span.source.text, word.span.start)
    return Span(word.span.source, *match.span()) if match else None


def _spaced_name(first: Word) -> str:
    words = _from_here(first, _SPACED_NAME)
    return "_".join(words.text.split()) if words else ""


def _grouped(first: Word) -> Span | None:
    return _from_here(first, _GROUPED)


def _ungrouped(number: Span) -> str:
    return f"{number.text.replace(',', '')} or {number.text.replace(',', '_')}"


def thousands(first: Word, has_spaced_commas: bool) -> Diagnostic | None:
    """Diagnose commas between arguments or items that look like part of a number: `max(1,000, x)`."""
    number = _grouped(first)
    if not number:
        return None
    parts = number.text.split(",")
    message = f"`{number.text}` is read as {len(parts)} numbers, {join(parts, most=5)}"
    hint = f"for one number write {_ungrouped(number)}; otherwise put a space after each comma"
    if any(part.startswith("0") for part in parts[1:]):
        return error(message, number, hint)
    return warning(message, number, hint, tag=f"comma in {number.text}") if has_spaced_commas else None


def decimal_comma(first: Word, has_spaced_commas: bool, is_list: bool) -> Diagnostic | None:
    """Warn of a comma between arguments or items that looks like a decimal mark: `[3,5%, 4,5%]`."""
    source, start = first.span.source, first.span.start
    match = _DECIMAL_COMMA.match(source.text, start)
    if not match or match[1] != first:
        return None
    whole, fraction, percent = match.groups()
    is_alone = source.text[start - 1] != "," and not re.match(r",[\d$]", source.text[match.end() :][:2])
    is_one_figure = (
        (has_spaced_commas and is_alone)
        or (len(fraction) > 1 and fraction.startswith("0") and is_alone)
        or (whole.startswith("$") and not percent and len(fraction) == 2)
        or (is_list and bool(percent) and whole.isdigit() and whole != "0")
    )
    if not is_one_figure:
        return None
    return warning(
        f"`{match[0]}` is read as two numbers, {whole} and {match[0].partition(',')[2]}",
        Span(source, *match.span()),
        f"the decimal mark is a point: write {match[0].replace(',', '.')}, or put a space after the comma",
        tag=f"comma in {match[0]}",
    )


def refuse_loose_date(first: Word) -> None:
    """Refuse a date that would be read as arithmetic: 4/1/2020 as 0.00198, or 2020-4-1 as 2015."""
    if span := _from_here(first, _LOOSE_DATE):
        hint = "write a date as 2020-04-01, with the year first; for arithmetic, put spaces around the signs"
        raise refuse(f"`{span.text}` looks like a date, but would be read as arithmetic", span, hint)
