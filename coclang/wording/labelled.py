"""A formula in the labels of its lines, as plain text."""

from __future__ import annotations

from collections import Counter

from coclang.graph.formulas import Apply, Data, Formula, Literal
from coclang.graph.ids import is_hidden
from coclang.wording.figures import precise
from coclang.wording.formulas import FormulaWriter, Piece
from coclang.wording.labels import Labels, label_of, placed_label
from coclang.wording.reading import strip_generated
from coclang.wording.text import Inline, Phrase, Styled, Text, inlines, plain


def with_labels(labels: Labels, formula: Formula) -> str:
    """Where there are no line numbers to go by, as in a diff."""
    graph = labels.graph
    uses = Counter(label_of(graph, name) for name in formula.inputs if not is_hidden(name))

    def name_of(name: str) -> Phrase:
        label = label_of(graph, name)
        return (labels.lowered(placed_label(graph, name) if uses[label] > 1 else label),)

    return _unstyled(_AsStated(labels, name_of).write(formula))


class _AsStated(FormulaWriter):
    """Methods are not written out, and figures have all the digits that could tell two filings apart."""

    def piece(self, formula: Formula) -> Piece:
        match formula := strip_generated(self.labels.graph, formula):
            case Literal() | Data():
                return Piece.figure(precise(formula.value).replace("_", " "))
            case Apply(function="rows" | "own_key"):
                return self.piece(formula.arguments[formula.function == "rows"])
        return super().piece(formula)


def _unstyled(text: Text) -> str:
    def word(piece: Inline) -> str:
        if not (isinstance(piece, Styled) and piece.style == "superscript"):
            return plain((piece,))
        exponent = _unstyled(piece.text)
        return f"^({exponent})" if " " in exponent else f"^{exponent}"

    return "".join(map(word, inlines(text)))
