"""A comparison for the terminal: the result and its causes in full, and the rest in brief."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import fsum

from coclang.base.words import counted, join
from coclang.cli.wrapping import PLAIN, Layout, Piece
from coclang.diff.redline import abridged
from coclang.diff.results import Attribution, Change, ChangeKind, Comparison, Effect, Move, by_reason, tally

_MOST_LISTED = 8  # causes under one heading, or other changes of one kind
_MOST_NAMED = 3
_AROUND = 5  # unchanged words beside a change in a redline

_MARKS = {"kept": ("", "", ""), "deleted": ("red", "[-", "-]"), "inserted": ("green", "{+", "+}")}
_TONES = {1: "cyan", -1: "yellow", 0: "dim"}
_BRIEF = (ChangeKind.ADDED, ChangeKind.REMOVED)


def as_text(comparison: Comparison, layout: Layout = PLAIN, in_full: bool = False) -> str:
    return "".join(f"{line}\n" for line in _DiffReport(comparison, layout, in_full).lines())


class _DiffReport:
    def __init__(self, comparison: Comparison, layout: Layout, in_full: bool) -> None:
        self.comparison, self.layout, self.in_full = comparison, layout, in_full
        self.most = None if in_full else _MOST_NAMED
        self.is_abridged = False

    def lines(self) -> Iterator[str]:
        comparison, attribution = self.comparison, self.comparison.attribution
        if comparison.is_empty:
            yield "No change."
            return
        if attribution:
            yield from self._attribution(attribution)
        if uncompared := comparison.uncompared("the earlier filing", "the later filing"):
            yield from self.layout.wrapped([(uncompared, "dim")], ("  ", ""))
        yield from self._results()
        if rest := comparison.without_effect:
            if attribution:
                yield ""
                target = f"[{attribution.target}]" if comparison.results else "it"
                yield from self.layout.wrapped([(f"Other changes, with no effect on {target}", "bold")])
                for text in attribution.indications:
                    yield from self.layout.wrapped([(text, "")], ("  ", ""))
            yield from self._others(rest)
        notes = ["`--all` shows everything that is cut short here."] if self.is_abridged else []
        if not attribution:
            names = join([f"`{name}`" for name in comparison.candidates], "or", _MOST_NAMED)
            example = f", such as {names}" if names else ""
            notes.append(f"To see what each change is worth, name a result with `--target`{example}.")
        for note in ["", *notes] if notes else ():
            yield from self.layout.wrapped([(note, "dim")])

    def _results(self) -> Iterator[str]:
        results = self.comparison.results
        if not results:
            return
        if self.comparison.attribution:
            yield ""
        title = "Other results that moved" if self.comparison.attribution else "Results that moved"
        yield from self.layout.wrapped([(title, "bold")])
        listed = results if self.in_full or len(results) <= _MOST_LISTED else results[: _MOST_LISTED - 1]
        for result in listed:
            text = f"{result.label}: {' to '.join(result.figures)}"
            yield from self.layout.wrapped([(text, ""), (f"[{result.name}]", "dim")], ("  ", ""))
        if len(listed) < len(results):
            self.is_abridged = True
            yield from self.layout.wrapped([(f"and {len(results) - len(listed):,} more", "dim")], ("  ", ""))
        if not self.comparison.attribution:
            yield ""

    def _attribution(self, attribution: Attribution) -> Iterator[str]:
        whole = attribution.movement(attribution.new - attribution.old)
        levels = f"{attribution.level(attribution.old)} to {attribution.level(attribution.new)}"
        story = f"{levels}, {whole}{attribution.unit}"
        if attribution.new == attribution.old:
            story = f"unchanged at {attribution.level(attribution.new)}"
        yield from self.layout.wrapped(
            [(f"{attribution.label}: {story}", "bold"), (f"[{attribution.target}]", "dim")]
        )
        sections = [
            (is_method, self._bars(list(run)))
            for is_method, run in groupby(attribution.groups, lambda effect: effect.is_method)
        ]
        width = max((len(attribution.movement(size)) for _, bars in sections for size, _ in bars), default=0)
        for is_method, bars in sections:
            yield ""
            yield from self.layout.wrapped([("Method and judgment" if is_method else "Data", "bold")])
            for size, effect in bars:
                figure = attribution.movement(size)
                tone = _TONES[attribution.sign(size)]
                yield from self._effect(effect, (f"  {figure:>{width}}  ", tone))
                for part in (
                    effect.parts if self.in_full and isinstance(effect, Effect) and effect.heading else ()
                ):
                    lead = f"{'':{width + 4}}{attribution.movement(part.effect):>{width}}  "
                    yield from self._effect(part, (lead, _TONES[attribution.sign(part.effect)]))
        if attribution.orders:
            yield ""
            yield from self.layout.wrapped([(attribution.precision, "dim")])

    def _bars(self, effects: Sequence[Effect]) -> list[tuple[float, Effect | str]]:
        """The largest effects, and the others as one sum with words for it."""
        is_long = len(effects) > _MOST_LISTED and not self.in_full
        most = _MOST_LISTED - 1 if is_long else len(effects)
        bars: list[tuple[float, Effect | str]] = [(effect.effect, effect) for effect in effects[:most]]
        if rest := effects[most:]:
            self.is_abridged = True
            bars.append((fsum(effect.effect for effect in rest), f"{len(rest):,} smaller causes together"))
        return bars

    def _effect(self, effect: Effect | str, lead: Piece) -> Iterator[str]:
        indent = " " * len(lead[0])
        if isinstance(effect, str):
            yield from self.layout.wrapped([(effect, "")], lead)
            return
        if effect.is_total:
            yield from self.layout.wrapped([(counted(len(effect.changes), "change") + " of data", "")], lead)
            return
        if effect.heading:
            self.is_abridged |= not self.in_full
            name = f"[{effect.table}]" if effect.table else ""
            yield from self.layout.wrapped([(f"{effect.heading}: {effect.summary}", ""), (name, "dim")], lead)
            return
        if len(effect.changes) > 1:
            text = f"{len(effect.changes)} changes that cannot be evaluated apart:"
            yield from self.layout.wrapped([(text, "")], lead)
            lead = (f"{indent}- ", "")
        for change in effect.changes:
            yield from self._change(change, lead, is_detailed=True)

    def _change(self, change: Change, lead: Piece, is_detailed: bool) -> Iterator[str]:
        is_named = not change.is_in_a_document and change.noun not in ("check", "tie")
        name = f"{change.old} to {change.name}" if change.kind is ChangeKind.RENAME else change.name
        is_plain = change.kind in (*_BRIEF, ChangeKind.RENAME)  # its kind, in the margin, says it all
        text = change.label if is_plain else f"{change.label}: {change.summary}"
        yield from self.layout.wrapped([(text, ""), (f"[{name}]" if is_named else "", "dim")], lead)
        under = (" " * (len(lead[0]) + 2), "")
        for detail in self._details(change) if is_detailed or self.in_full else ():
            yield from self.layout.wrapped([(detail, "dim")], under)
        if change.redline:
            yield from self.layout.wrapped(list(self._redline(change)), under)

    def _details(self, change: Change) -> Iterator[str]:
        if change.was and (self.in_full or change.needs_formulas):
            yield from (f"was: {change.was}", f"now: {change.now}")
        if change.reason:
            yield change.reason
        if change.kind is ChangeKind.SAMPLE or self.in_full:
            yield from self._moves("in", change.joined)
            yield from self._moves("out", change.left)
            yield from filter(None, [change.caveat])
        parts = list(self.comparison.parts_of(change))
        for kind, verb in ((ChangeKind.ADDED, "brings in"), (ChangeKind.REMOVED, "takes out")):
            if self.in_full and (names := [part.name for part in parts if part.kind is kind]):
                yield f"{verb}: {join(names)}"
        for part in (part for part in parts if part.kind not in _BRIEF):
            yield f"and so, {part.label}: {part.summary}"
            yield from self._details(part)

    def _moves(self, way: str, moves: Sequence[Move]) -> Iterator[str]:
        for reason, keys in by_reason(moves).items():
            self.is_abridged |= len(keys) > (self.most or len(keys))
            yield f"{way}: {join(keys, most=self.most)} ({reason.rstrip('.')})"

    def _redline(self, change: Change) -> Iterator[Piece]:
        for mark, text in change.redline if self.in_full else abridged(change.redline, _AROUND):
            style, before, after = _MARKS[mark]
            yield f"{before}{text}{after}", style

    def _others(self, changes: Sequence[Change]) -> Iterator[str]:
        for kind, run in groupby(changes, lambda change: change.kind):
            alike, lead = list(run), (f"  {kind:<9}  ", "blue")
            most = _MOST_NAMED if kind in _BRIEF else _MOST_LISTED
            if kind in (*_BRIEF, ChangeKind.TEXT) and not self.in_full and len(alike) > most:
                self.is_abridged = True
                yield from self.layout.wrapped(
                    [(tally(alike) if kind in _BRIEF else _text_tally(alike), "")], lead
                )
                continue
            listed = alike if self.in_full or len(alike) <= _MOST_LISTED else alike[: _MOST_LISTED - 1]
            for change in listed:
                yield from self._change(change, lead, is_detailed=self.comparison.attribution is None)
                lead = (" " * len(lead[0]), "")
            if len(listed) < len(alike):
                self.is_abridged = True
                yield from self.layout.wrapped([(f"and {len(alike) - len(listed):,} more", "dim")], lead)


def _text_tally(texts: Sequence[Change]) -> str:
    passages = [change for change in texts if change.is_in_a_document and not change.whole_document]
    notes = [change for change in texts if not change.is_in_a_document and change.noun != "tie"]
    tallies = [
        f"{tally(whole)} {kind}"
        for kind in _BRIEF
        if (whole := [change for change in texts if change.whole_document is kind])
    ]
    if passages:
        places = counted(len({change.name for change in passages}), "document")
        tallies.append(f"{counted(len(passages), 'passage')} changed in {places}")
    if notes:
        tallies.append(f"{counted(len(notes), 'change')} to titles, labels, sources and reasons")
    if ties := [change for change in texts if change.noun == "tie"]:
        tallies.append(f"{tally(ties)} loosened")
    return "; ".join(tallies)
