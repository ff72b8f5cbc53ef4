"""An equation as terms to be set, in no format."""

from __future__ import annotations

from typing import Literal

from coclang.base.frozen import frozen
from coclang.wording.text import Text


@frozen(slots=True)
class Symbol:
    """A `variable` is italic; a `word` (a label, a function's name) and a `number` are upright.

    An `operator` has room on both sides, so write a leading minus or a comma as a `word`.
    """

    text: str
    role: Literal["variable", "word", "number", "operator"] = "variable"


@frozen(slots=True)
class Fraction:
    numerator: Math
    denominator: Math


@frozen(slots=True)
class Script:
    """A base with a subscript, a superscript (which is how a power is set), or both."""

    base: Math
    subscript: Math = ()
    superscript: Math = ()


@frozen(slots=True)
class Root:
    radicand: Math
    degree: Math = ()  # none for a square root


@frozen(slots=True)
class Brackets:
    """They grow with what they hold."""

    content: Math
    pair: Literal["()", "[]", "{}", "||"] = "()"


@frozen(slots=True)
class Sum:
    body: Math
    lower: Math = ()
    upper: Math = ()
    sign: Literal["∑", "∏"] = "∑"


Term = Symbol | Fraction | Script | Root | Brackets | Sum
Math = tuple[Term, ...]  # set from left to right


@frozen(slots=True)
class Equation:
    """On lines of its own. A long one breaks before an operator that is not inside another term."""

    math: Math
    where: tuple[tuple[Math, Text], ...] = ()  # each symbol with its meaning, listed below
    anchor: str = ""
    number: str = ""  # as printed at its right: "(2)"
