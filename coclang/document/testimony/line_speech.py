"""How a witness names a line and says its formula, given the line that is being described."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.testimony.naming import called, relabeled, sample_called, takes_of
from coclang.document.testimony.what_to_describe import has_twins
from coclang.graph.ids import is_withheld_number, owner_of, parent_of
from coclang.graph.model import Sort
from coclang.reading import Definition, Figure
from coclang.reading import expressions as e
from coclang.reading.judgments import JudgmentMade
from coclang.reading.outcomes import as_it_turned_out
from coclang.wording.counts import counts_in
from coclang.wording.notes import NoteWriter, takes_article
from coclang.wording.pieces import Piece
from coclang.wording.speech import Speaker
from coclang.wording.text import Phrase, phrase

_LONGEST_FORMULA = 200  # letters, within a sentence


@dataclass
class LineSpeech:
    context: DocumentContext
    sheet: PartRef
    subject: str = ""  # the line being described
    _twins: set[str] = field(default_factory=set)

    def tell_apart(self, lines: Iterable[Definition]) -> None:
        """Have lines with one label be known by their schedules."""
        labels = self.context.labels
        names = labels.told_apart(line.name for line in lines if line.node.sort is Sort.LINE)
        self._twins.update(name for name, label in names.items() if label != labels.running(name))

    def label(self, name: str) -> str:
        """Return a line's label. One of several like schedules is named too, unless that goes without saying."""
        label, labels = called(self.context, name), self.context.labels
        is_beside = name != self.subject and parent_of(name) == parent_of(self.subject)
        is_twin = (
            name in labels.graph.nodes
            and not is_beside
            and has_twins(relabeled(labels.reader.definition(name)))
        )
        owner = labels.owner(name) if is_twin or name in self._twins else ""
        return f"{label} ({labels.lowered(owner)})" if owner else label

    def with_figure(self, name: str) -> Phrase:
        """Name a line with its figure: "the risk-free rate of 3.8%"."""
        if is_withheld_number(name):
            return self.context.figure(name)
        return and_figure(self._named(name), self.context.figure(name))

    def _says_nothing_new(self, line: Definition) -> bool:
        """Whether to say its formula would only say its own label or figure again."""
        expr = as_it_turned_out(line)
        named = expr.subject if isinstance(expr, e.Round) else expr
        if isinstance(named, e.Constant):
            return True
        return isinstance(named, e.Name) and self._named(named.name) == (
            f"the {self.context.labels.spoken(line.name)}",
        )

    def _spoken(self, line: Definition, part: e.Expr | None = None) -> Phrase:
        return Speaker(self.context.labels, line, self.label, self._named).spoken(part)

    def _written(self, line: Definition) -> Phrase:
        """Write arithmetic in signs, if it cannot be followed by ear and no page has it."""
        expr, labels = as_it_turned_out(line), self.context.labels
        is_argument = line.node.sort is Sort.PARAMETER
        is_wanted = is_argument or (e.is_arithmetic(expr) and not self.context.index.is_shown(line.name))
        if not is_wanted or isinstance(expr, e.Name) or self._spoken(line):
            return ()
        text = NoteWriter(labels, self._term, counts_in(labels, line)).write(expr)
        text = (
            phrase("(", text, ")")
            if isinstance(expr, e.If)
            else phrase("the " if takes_article(expr) else "", text)
        )
        # A long one is left to its exhibit, which an argument does not have.
        return text if len(m.plain(text)) <= _LONGEST_FORMULA or line.node.sort is Sort.PARAMETER else ()

    def _term(self, name: str) -> Piece:
        """Name a line among signs, where its label need not be a noun."""
        label, labels = self.label(name), self.context.labels
        return (
            Piece((labels.running(name),), is_label=True) if label == labels.spoken(name) else Piece((label,))
        )

    def _named(self, name: str) -> Phrase:
        filing = self.context.labels.filing(name)
        return (f"the {self.label(name)} in {filing}" if filing else f"the {self.label(name)}",)

    def mention(self, made: JudgmentMade) -> Phrase:
        """Name a judgment that has been explained already."""
        if made.kind == "screen":
            labels, table = self.context.labels, made.line.node.table or ""
            return (f"the screens for the {sample_called(labels.running(table), labels.of(table))}",)
        if made.kind == "weighting":
            return (f"the weights in the {self.label(named_owner(made.line))}",)
        return self.with_figure(made.line.name)

    def _operand(self, operand: e.Name | e.Constant | e.WholeGroup) -> Phrase:
        if isinstance(operand, e.Constant):
            return (Figure.of(operand.value),)
        return self.with_figure(operand.name) if isinstance(operand, e.Name) else self._named(operand.name)


def named_owner(line: Definition) -> str:
    """Return the line that the filing names, in whose formula this one lies."""
    return owner_of(line.name) if owner_of(line.name) in line.reader.graph.nodes else line.name


def and_figure(what: Phrase, figure: Phrase, is_name: bool = True) -> Phrase:
    if not figure:
        return what
    return (
        phrase(what, " of ", figure)
        if is_name and takes_of(m.plain(what))
        else phrase(what, " (", figure, ")")
    )
