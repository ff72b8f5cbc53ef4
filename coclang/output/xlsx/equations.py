"""An equation on one line of text, which is all that a cell can hold."""

from __future__ import annotations

from typing import assert_never

from coclang.document import model as m


def lines_of(equation: m.Equation) -> list[str]:
    """Return the equation, and then the meaning of each of its symbols."""
    meanings = [f"{_line(symbol)} = {m.plain(meaning)}" for symbol, meaning in equation.where]
    first = f"{_line(equation.math)}    {equation.number}".strip()
    return [first, *([f"where {'; '.join(meanings)}"] if meanings else [])]


def _line(math: m.Math) -> str:
    # Beside anything but a sign that holds less tightly, a fraction needs brackets.
    def is_loose(place: int) -> bool:
        other = math[place] if 0 <= place < len(math) else None
        return other is None or (isinstance(other, m.Symbol) and other.text in ("=", "+", "−"))

    texts = [
        f"({_term(term)})"
        if isinstance(term, m.Fraction | m.Sum) and not (is_loose(place - 1) and is_loose(place + 1))
        else _term(term)
        for place, term in enumerate(math)
    ]
    return " ".join("".join(texts).split())


def _operand(math: m.Math) -> str:
    is_single = len(math) == 1 and isinstance(math[0], m.Symbol | m.Brackets) and " " not in _bare(math[0])
    is_subscripted = len(math) == 1 and isinstance(math[0], m.Script) and not math[0].superscript
    return _line(math) if is_single or is_subscripted else f"({_line(math)})"


def _bare(term: m.Term) -> str:
    return term.text.strip() if isinstance(term, m.Symbol) else ""


def _term(term: m.Term) -> str:
    match term:
        case m.Symbol(text, role):
            return f" {text} " if role == "operator" else text
        case m.Fraction(numerator, denominator):
            return f"{_operand(numerator)} ÷ {_operand(denominator)}"
        case m.Script(base, subscript, superscript):
            below = f"_{_operand(subscript)}" if subscript else ""
            return _operand(base) + below + (f"^{_operand(superscript)}" if superscript else "")
        case m.Root(radicand, degree):
            return f"{_operand(radicand)}^(1 ÷ {_operand(degree)})" if degree else f"√({_line(radicand)})"
        case m.Brackets(content, pair):
            return f"{pair[0]}{_line(content)}{pair[1]}"
        case m.Sum(body, lower, upper, sign):
            limits = " to ".join(_line(limit) for limit in (lower, upper) if limit)
            return f"{sign}{f'[{limits}]' if limits else ''} {_operand(body)}"
    assert_never(term)
