"""A comparison as the blocks of an exhibit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import fsum

from coclang.base.collecting import gathered
from coclang.base.formats import format_showing
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.words import counted, join
from coclang.diff import Comparison
from coclang.diff.redline import abridged
from coclang.diff.results import (
    Attribution,
    Change,
    ChangeKind,
    ComparedLine,
    Effect,
    LineVersion,
    Move,
    tally,
)
from coclang.document import model as m
from coclang.reading.typography import readable, tidied
from coclang.wording.english import capitalized, spelled_out
from coclang.wording.labels import Labels
from coclang.wording.text import phrase, sentence, separated

_MOST_BARS = 14
_MOST_LINES = 24  # side by side
_MOST_MOVES = 200
_MOST_NAMED = 12
_AROUND = 20  # unchanged words beside a change in a redline

_ASPECTS = {
    ChangeKind.METHOD: "method",
    ChangeKind.WEIGHTING: "weights",
    ChangeKind.SAMPLE: "members",
    ChangeKind.ROUNDING: "rounding",
}
_IN_ONE = {ChangeKind.ADDED: "adds", ChangeKind.REMOVED: "drops"}
_IN_BOLD = (
    "Items in bold are defined or selected differently, or are in only one filing."
    " The others move only with their inputs."
)
_SHAPLEY = (
    "The effect of a cause depends on which others have been applied before it. Each effect here is the mean over"
    " all orders (the Shapley value), so none is favored, and they add up to the whole change, apart from rounding."
)
_SUMS = "A cause that gathers several changes has the sum of their effects."
_ROWS = (
    "A row that is in only one filing is worked with that filing's figures, so the effect of updating a column"
    " is that of the rows in both. A column that is in only one filing keeps that filing's rows."
)


def _label(effect: Effect) -> str:
    return tidied(effect.label)


def _bar_label(effect: Effect) -> str:
    """Label a bar with what changed about its line, which the line's label alone would not say."""
    aspect = _ASPECTS.get(effect.changes[0].kind) if len(effect.changes) == 1 and not effect.heading else None
    return f"{_label(effect)}: {aspect}" if aspect else _label(effect)


@frozen
class ChangeExhibit:
    comparison: Comparison
    labels: Labels
    earlier: str  # what each side is called in a sentence
    later: str

    def blocks(self, is_complete: bool, in_full: bool = False) -> tuple[m.Block, ...]:
        """Return the exhibit's blocks. Unless `is_complete`, what only one of the filings has is not listed.

        A filing that states its causes gets only the summary of them, unless the exhibit is asked for `in_full`.
        """
        attribution = self.comparison.attribution
        if self.comparison.is_empty:
            return (m.Paragraph("Nothing has changed between the two filings."),)
        if attribution and self.comparison.has_stated_causes and not in_full:
            return tuple(self._summary(attribution))
        return (
            *(self._summary(attribution) if attribution else ()),
            *self._results(),
            *self._side_by_side(),
            *self._members(is_complete),
            *self._others(is_complete),
            *self._redline(is_complete),
        )

    def _summary(self, attribution: Attribution) -> Iterator[m.Block]:
        old, new = attribution.level(attribution.old), attribution.level(attribution.new)
        whole = attribution.movement(attribution.new - attribution.old) + attribution.unit
        story = f"is unchanged at {new}" if old == new else f"went from {old} to {new}, a change of {whole}"
        count = len(attribution.groups)
        causes = (
            f"{spelled_out(count)} causes bear" if count > 1 else f"{'one' if count else 'no'} cause bears"
        )
        moving = sum(abs(attribution.sign(effect.effect)) for effect in attribution.groups)
        some = (
            f", and {spelled_out(moving)} of them {'moves' if moving == 1 else 'move'} it by enough to show"
        )
        bearing = f" {capitalized(causes)} on it{some if 0 < moving < count else ''}."
        yield m.Paragraph(f"The {self.labels.lowered(tidied(attribution.label))} {story}.{bearing}")
        if attribution.groups:
            yield self._effects(attribution)
        if moving > 1:
            yield self._waterfall(attribution)

    def _results(self) -> Iterator[m.Block]:
        results = self.comparison.results
        rows = [m.Row(tuple(map(m.Cell, (tidied(one.label), *one.figures)))) for one in results[:_MOST_LINES]]
        columns = m.Column("Result", "key"), m.Column(_heading(self.earlier)), m.Column(_heading(self.later))
        unseen = len(results) - len(rows)
        notes = (m.Note(f"Not shown: {counted(unseen, 'other result')} that moved."),) if unseen else ()
        title = "Other results that moved" if self.comparison.attribution else "Results that moved"
        if rows:
            yield m.Table(columns, tuple(rows), title, notes)

    def _effects(self, attribution: Attribution) -> m.Table:
        rows: list[m.Row] = []
        numbered = enumerate(attribution.groups, 1)
        for is_method, run in groupby(numbered, lambda pair: pair[1].is_method):
            rows.append(m.Row((m.Cell("Method and judgment" if is_method else "Data"),), role="heading"))
            for number, effect in run:
                cells = _label(effect), self._description(effect), attribution.movement(effect.effect)
                rows.append(m.Row(tuple(map(m.Cell, cells)), str(number)))
        whole = attribution.movement(attribution.new - attribution.old)
        rows.append(m.Row((m.Cell("Whole change"), m.Cell(), m.Cell(whole)), role="footer", strong=True))
        heading = "Effect (points)" if attribution.kind is Kind.PERCENT else "Effect"
        columns = m.Column("Cause", "key"), m.Column("What changed", "text"), m.Column(heading)
        return m.Table(columns, tuple(rows), "What each change was worth", tuple(self._notes(attribution)))

    def _description(self, effect: Effect) -> m.Text:
        if effect.is_total:
            return counted(len(effect.changes), "input was updated", "inputs were updated")
        if effect.heading:
            return capitalized(tidied(effect.summary))
        if len(effect.changes) == 1:
            return capitalized(tidied(effect.changes[0].summary))
        return "\n".join(tidied(f"{change.label}: {change.summary}") for change in effect.changes)

    def _notes(self, attribution: Attribution) -> Iterator[m.Note]:
        for number, effect in enumerate(attribution.groups, 1):
            remarks = (
                [] if effect.is_total or effect.is_explained else list(dict.fromkeys(self._remarks(effect)))
            )
            if len(effect.changes) > 1 and not (effect.is_total or effect.heading):
                remarks.insert(0, "These changes cannot be evaluated apart, so they count as one cause")
            if remarks:
                yield m.Note(separated((sentence(tidied(text)) for text in remarks), " "), f"Line {number}")
        if uncompared := self.comparison.uncompared(self.earlier, self.later):
            yield m.Note(tidied(uncompared))
        if len(attribution.groups) > 1:
            sums = _SUMS if any(len(effect.parts) > 1 for effect in attribution.groups) else ""
            yield m.Note(" ".join(filter(None, [_SHAPLEY, sums, attribution.precision])))
        apart = [change for effect in attribution.groups if not effect.heading for change in effect.changes]
        if len(attribution.groups) > 1 and any(change.joined or change.left for change in apart):
            yield m.Note(_ROWS)

    def _remarks(self, effect: Effect) -> Iterator[str]:
        for change in effect.changes:
            yield from filter(None, (change.reason, change.caveat))
            for part in self.comparison.parts_of(change):
                if part.kind is ChangeKind.SAMPLE:
                    yield f"It bears on who is in “{part.label}”: {part.summary}"

    def _waterfall(self, attribution: Attribution) -> m.Chart:
        largest = sorted(attribution.groups, key=lambda effect: -abs(effect.effect))[:_MOST_BARS]
        drawn = [one for one in attribution.groups if one in largest and attribution.sign(one.effect)]
        numbered = enumerate(attribution.groups, 1)
        steps = [m.Step(f"({line}) {_bar_label(one)}", one.effect) for line, one in numbered if one in drawn]
        rest = fsum(effect.effect for effect in attribution.groups if effect not in drawn)
        if attribution.sign(rest):
            steps.append(m.Step("All other causes", rest))
        ends = (
            m.Step(_heading(self.earlier), attribution.old, True),
            m.Step(_heading(self.later), attribution.new, True),
        )
        pattern = format_showing(attribution.kind, attribution.decimals)
        title = f"From {self.earlier} to {self.later}"
        return m.Chart(
            m.Waterfall((ends[0], *steps, ends[1])), title, "", tidied(attribution.label), "", pattern
        )

    def _side_by_side(self) -> Iterator[m.Block]:
        def cells(version: LineVersion | None) -> tuple[m.Cell, m.Cell]:
            return (
                (m.Cell(capitalized(tidied(version.definition))), m.Cell(version.value))
                if version
                else (m.Cell((m.Styled("emphasis", "Not stated"),)), m.Cell())
            )

        lines = _lines_that_differ(self.comparison.lines)
        rows = [
            m.Row((m.Cell(_marked(line.label, line.is_changed)), *cells(line.old), *cells(line.new)))
            for line in lines
        ]
        columns = [
            column
            for side in map(_heading, (self.earlier, self.later))
            for column in (m.Column("Basis", "formula", spans=(side,)), m.Column("Value", spans=(side,)))
        ]
        notes = [m.Note(_IN_BOLD)]
        if hidden := len(self.comparison.lines) - len(lines):
            notes.append(m.Note(f"Not shown: {counted(hidden, 'item')} that both define alike."))
        if rows:
            yield m.Table(
                (m.Column("Item", "key"), *columns), tuple(rows), "The two methods side by side", tuple(notes)
            )

    def _members(self, is_complete: bool) -> Iterator[m.Block]:
        for change in self.comparison.samples if is_complete else self.comparison.samples_behind_result:
            rows = (*_moves("Joined", change.joined), *_moves("Left", change.left))
            columns = m.Column("Name", "key"), m.Column("Reason", "text")
            yield m.Table(columns, rows, f"{tidied(change.label)}: in and out")

    def _others(self, is_complete: bool) -> Iterator[m.Block]:
        rest = [change for change in self.comparison.without_effect if change.kind is not ChangeKind.TEXT]
        rows, unlisted = [], []
        for kind, run in groupby(rest, lambda change: change.kind):
            if kind in _IN_ONE and not is_complete and self.comparison.attribution:
                unlisted.append(_IN_ONE[kind])
            elif kind in _IN_ONE:
                changes = list(run)
                names = list(dict.fromkeys(tidied(change.label) for change in changes))
                lead = f"{tally(changes)}, among them" if len(names) > _MOST_NAMED else tally(changes)
                listed = "; ".join(names[:_MOST_NAMED])
                rows.append((capitalized(kind), f"{lead}: {listed}" if len(changes) > 1 else listed))
            else:
                rows += [(tidied(change.label), capitalized(tidied(change.summary))) for change in run]
        attribution = self.comparison.attribution
        result = self.labels.lowered(tidied(attribution.label)) if attribution else ""
        title = f"Other changes, with no effect on the {result}" if result else "Changes"
        if rows:
            columns = m.Column("Item", "key"), m.Column("What changed", "text")
            notes = tuple(map(m.Note, attribution.indications if attribution else ()))
            yield m.Table(columns, tuple(m.Row(tuple(map(m.Cell, row))) for row in rows), title, notes)
        if unlisted:
            yield m.Paragraph(
                f"This filing also {join(unlisted)} calculations that do not bear on the {result}."
            )

    def _redline(self, is_complete: bool) -> Iterator[m.Block]:
        texts = [change for change in self.comparison.changes if change.kind is ChangeKind.TEXT]
        if not is_complete:
            texts = [change for change in texts if change.is_in_a_document and _is_revised(change)]
        if not texts:
            return
        yield m.Heading("Changes to the text")
        deleted, inserted = m.Styled("deleted", "struck through"), m.Styled("inserted", "underlined")
        yield m.Paragraph(
            phrase(
                "Words taken out are ",
                deleted,
                ", and words put in are ",
                inserted,
                ". A figure that has only moved with its inputs is not marked.",
            )
        )
        ordered = sorted(texts, key=lambda change: not change.is_in_a_document)
        places = gathered((_place(change), change) for change in ordered if not change.whole_document)
        for title, changes in places.items():
            yield m.Heading(title, 2)
            yield from (m.Paragraph(_passage(change)) for change in changes)
        if whole := [change for change in texts if change.whole_document]:
            yield _documents(whole)


def _lines_that_differ(lines: Sequence[ComparedLine]) -> Sequence[ComparedLine]:
    """Cut a long list to the lines that differ, and if need be to those defined differently. The result stays."""
    if len(lines) > _MOST_LINES:
        lines = [*(line for line in lines[:-1] if line.is_changed or line.old != line.new), lines[-1]]
    if len(lines) > _MOST_LINES:
        lines = [*(line for line in lines[:-1] if line.is_changed), lines[-1]]
    return lines


def _heading(side: str) -> str:
    return capitalized(side.removeprefix("the "))


def _marked(label: str, is_changed: bool) -> m.Text:
    return (m.Styled("strong", tidied(label)),) if is_changed else tidied(label)


def _moves(heading: str, moves: Sequence[Move]) -> Iterator[m.Row]:
    if moves:
        yield m.Row((m.Cell(f"{heading} ({len(moves):,})"),), role="heading")
    for move in moves[:_MOST_MOVES]:
        yield m.Row((m.Cell(tidied(readable(move.key))), m.Cell(tidied(move.reason))))
    if len(moves) > _MOST_MOVES:
        yield m.Row((m.Cell(f"And {len(moves) - _MOST_MOVES:,} more"), m.Cell()))


def _is_revised(change: Change) -> bool:
    return (
        bool(change.old and change.new)
        and change.old != change.new
        and change.noun in ("answer", "text", "note")
    )


def _place(change: Change) -> str:
    return tidied(change.label) if change.is_in_a_document else "Titles, labels, sources and reasons"


def _documents(changes: Sequence[Change]) -> m.Table:
    rows = []
    for kind in _IN_ONE:
        if documents := [change for change in changes if change.whole_document is kind]:
            rows.append(m.Row((m.Cell(capitalized(kind)),), role="heading"))
        for change in documents:
            name = change.label if change.noun == "exhibit" else capitalized(change.noun)
            rows.append(m.Row((m.Cell(tidied(name)), m.Cell(tidied(str(change.new or change.old or ""))))))
    columns = m.Column("Document", "key"), m.Column("Title", "text")
    return m.Table(columns, tuple(rows), "Documents in only one filing")


def _passage(change: Change) -> m.Text:
    if not change.redline:
        return sentence(
            tidied(change.summary if change.is_in_a_document else f"{change.label}: {change.summary}")
        )
    lead = change.summary if change.is_in_a_document else f"{change.label}, {change.summary}"
    marked = [
        tidied(text) if mark == "kept" else (m.Styled(mark, tidied(text)),)
        for mark, text in abridged(change.redline, _AROUND)
    ]
    return separated([(m.Styled("emphasis", f"{capitalized(tidied(lead))}:"),), *marked], " ")
