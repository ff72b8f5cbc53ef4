"""Part of a formula as text, and the brackets that go around it."""

from __future__ import annotations

from coclang.base.formats import MINUS
from coclang.base.frozen import frozen
from coclang.reading.expressions import Precedence
from coclang.reading.figures import Figure
from coclang.wording.text import (
    Phrase,
    linked,
    phrase,
    plain,
)

_BRACKETS = ("()", "[]", "{}")


@frozen
class Piece:
    """Part of a formula as text, with what its neighbors need to know of it."""

    text: Phrase
    precedence: Precedence = Precedence.ATOM
    has_clauses: bool = False  # of its own, so that commas alone cannot set it off
    is_label: bool = False  # an operand that goes by its label
    is_numbered: bool = False  # an operand that goes by its line or column number
    is_figure: bool = False  # an operand that is written in as its value

    def within(self, least: int) -> Phrase:
        """Return the text, in brackets of a shape that it does not yet use if it holds less tightly than that."""
        if self.precedence >= least:
            return self.text
        inside = plain(self.text)
        pair = _BRACKETS[0 if "(" not in inside else 1 if "[" not in inside or "{" in inside else 2]
        return phrase(pair[0], self.text, pair[1])


def figure_piece(figure: Figure, anchor: str = "") -> Piece:
    precedence = Precedence.SIGN if figure.text.startswith(MINUS) else Precedence.ATOM
    return Piece(linked((figure,), anchor), precedence, is_figure=True)
