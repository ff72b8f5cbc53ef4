"""What a comparison finds. Every text here is fit for a page: only `name` and the raw values hold identifiers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field, replace
from enum import StrEnum
from math import fsum
from statistics import stdev
from typing import Literal

from coclang.base.collecting import gathered
from coclang.base.formats import decimals_of
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import counted, join
from coclang.reading import Figure
from coclang.wording.english import capitalized, plural


class ChangeKind(StrEnum):
    """In the order that a report takes them: method first, and data after."""

    METHOD = "method"
    WEIGHTING = "weighting"
    SELECTION = "selection"
    SAMPLE = "sample"
    ROUNDING = "rounding"
    DATA = "data"
    ADDED = "added"
    REMOVED = "removed"
    RENAME = "rename"
    TEXT = "text"

    @property
    def is_method(self) -> bool:
        return self not in (ChangeKind.DATA, ChangeKind.TEXT)


@frozen
class Move:
    """A row that came into a sample or table, or went out."""

    key: str
    reason: str
    follows_inputs: bool = False  # the screen is as it was, and what it tests has changed
    causes: tuple[str, ...] = ()  # if the filing says nothing new of the sample, the changes that moved it


Mark = Literal["kept", "deleted", "inserted"]
Redline = tuple[tuple[Mark, str], ...]


@frozen
class Change:
    kind: ChangeKind
    name: str  # in full, as the new filing has it
    label: str
    summary: str  # what follows the label: "mean became median"
    old: object = None  # a value in base units, a formula, the cells that differ, a sample's keys, or text
    new: object = None
    was: str = ""  # the two formulas in words, where the summary does not give them
    now: str = ""
    reason: str = ""  # as the new filing gives it, if that is new too
    part_of: str | None = None  # for a supporting line, the change that brought it in or took it out
    joined: tuple[Move, ...] = ()
    left: tuple[Move, ...] = ()
    redline: Redline = ()
    noun: str = "line"  # what sort of thing was added, removed or reworded: "table", "exhibit", "answer"
    is_in_a_document: bool = False  # then its name is the document's: `exhibit "RB-7"`
    whole_document: ChangeKind | None = None  # ADDED or REMOVED, for a document that only one side has
    needs_formulas: bool = False  # the summary could not say how `was` became `now`
    figures: tuple[str, ...] = ()  # the old and the new as printed, where they are all that the summary says
    typed_in: Literal["old", "new"] | None = None  # the side that only states what the other calculates

    @classmethod
    def one_sided(cls, kind: ChangeKind, name: str, label: str, definition: object, noun: str) -> Change:
        """Make the change for something that is added or removed."""
        old, new = (None, definition) if kind is ChangeKind.ADDED else (definition, None)
        return cls(kind, name, label, str(kind), old, new, noun=str(noun))

    @property
    def caveat(self) -> str:
        """A warning that a sample's effect leaves out some of the rows that came and went, if it does."""
        moves = [move.key for move in (*self.joined, *self.left) if move.follows_inputs]
        if not moves or self.part_of:
            return ""
        return f"The effect of {join(moves, most=3)} is counted with the figures that the screens test."

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        found = {"kind": str(self.kind), "name": self.name, "old": self.old, "new": self.new}
        joined, left = (
            [{"key": one.key, "reason": one.reason} for one in way] for way in (self.joined, self.left)
        )
        extras = _given(reason=self.reason, part_of=self.part_of, joined=joined, left=left)
        return {**found, "label": self.label, "summary": self.summary, **extras}


def _given(**fields: object) -> dict[str, object]:
    return {word: value for word, value in fields.items() if value}


def by_reason(moves: Iterable[Move]) -> dict[str, list[str]]:
    """Group the keys of rows that joined or left by their reason."""
    return gathered((move.reason, move.key) for move in moves)


def tally(changes: Iterable[Change]) -> str:
    """Count changes by their nouns, as in "12 lines and 3 tables"."""
    counts = Counter(change.noun for change in changes).most_common()
    return join([counted(count, noun, plural(noun)) for noun, count in counts])


@frozen
class Effect:
    """What one cause did to the result. It has several changes if they cannot be evaluated apart."""

    changes: tuple[Change, ...]
    effect: float
    standard_error: float = 0.0  # above zero only if it was sampled
    is_total: bool = False  # the sum of the effects of all changes of data
    draws: tuple[float, ...] = field(default=(), repr=False)  # if it was sampled, the estimates behind it
    nodes: frozenset[str] = field(default=frozenset(), repr=False)  # those that its changes switch
    # The rest is for a group of effects, which people are told as one cause.
    parts: tuple[Effect, ...] = ()
    heading: str = ""
    summary: str = ""  # what follows the heading
    table: str = ""  # if it is one table's new data
    is_explained: bool = False  # its summary is the filing's own
    classed_as_method: bool | None = None  # by the filing

    @classmethod
    def sum_of(cls, parts: Sequence[Effect]) -> Effect:
        draws = tuple(map(fsum, zip(*(part.draws for part in parts), strict=True)))
        is_sampled = any(part.standard_error for part in parts)
        return cls(
            tuple(change for part in parts for change in part.changes),
            fsum(part.effect for part in parts),
            stdev(draws) / len(draws) ** 0.5 if is_sampled else 0.0,
            draws=draws,
            parts=tuple(parts),
        )

    @property
    def label(self) -> str:
        if self.is_total:
            return "Changes of data"
        return self.heading or join(list(dict.fromkeys(change.label for change in self.changes)), most=3)

    @property
    def name(self) -> str:
        return "data" if self.is_total else " + ".join(dict.fromkeys(change.name for change in self.changes))

    @property
    def is_method(self) -> bool:
        if self.classed_as_method is not None:
            return self.classed_as_method
        return not self.is_total and any(change.kind.is_method for change in self.changes)

    def group_data(self) -> dict[str, object]:
        """Return the form that `--json` prints among the groups."""
        found = {"label": self.label, "effect": self.effect, "class": "method" if self.is_method else "data"}
        names = [part.name for part in self.parts] if self.heading else [self.name]
        return {**found, "effects": names, **_given(standard_error=self.standard_error)}

    def data(self) -> dict[str, object]:
        names = list(dict.fromkeys(change.name for change in self.changes))
        extras = _given(changes=names if names != [self.name] else None, standard_error=self.standard_error)
        return {"name": self.name, "effect": self.effect, **extras}


def in_order(effects: Iterable[Effect]) -> tuple[Effect, ...]:
    """Sort method before data, and within each the largest effect first."""
    return tuple(sorted(effects, key=lambda one: (not one.is_method, -abs(one.effect), one.name)))


def _with_data_as_one(effects: Sequence[Effect]) -> tuple[Effect, ...]:
    data = [effect for effect in effects if not effect.is_method]
    total = [replace(Effect.sum_of(data), is_total=True)] if data else []
    return (*(effect for effect in effects if effect.is_method), *total)


@frozen
class MovedResult:
    name: str
    label: str
    old: Scalar
    new: Scalar
    figures: tuple[str, str]  # as printed

    def data(self) -> dict[str, object]:
        return {"name": self.name, "label": self.label, "old": self.old, "new": self.new}


@frozen
class Attribution:
    target: str
    label: str
    old: float
    new: float
    effects: tuple[Effect, ...]  # Shapley values, which sum to `new - old`
    orders: int  # how many orders of the causes were sampled; 0 if the effects are exact
    kind: Kind
    format: str
    indications: tuple[str, ...] = ()  # a sentence on each selection behind it whose indication has moved
    tables: frozenset[str] = frozenset()  # those that it rests on, in either filing
    groups: tuple[Effect, ...] = ()  # the effects as people are told them, with the same sum

    def level(self, value: float) -> str:
        return Figure.of_item(value, self.format, self.target).text

    @property
    def decimals(self) -> int:
        """The decimals for effects, in base units: those of the result, or more if the largest would hardly show."""
        decimals = max(decimals_of(self.format), 0)
        largest = max((abs(effect.effect) for effect in self.groups), default=0.0)
        return decimals + sum(0 < largest * 10.0 ** (decimals + extra) < 2 for extra in range(2))

    def movement(self, amount: float) -> str:
        return Figure.of_change(amount, self.kind, self.decimals).text

    def size(self, amount: float, points: str = "points") -> str:
        """Print a movement without its sign, and with its unit."""
        return Figure.of_change(amount, self.kind, self.decimals, is_signed=False).text + (
            self.unit and f" {points}"
        )

    def sign(self, amount: float) -> int:
        """Return 1 for a rise, -1 for a fall, and 0 for a movement too small to show."""
        return 0 if self.movement(amount) == self.movement(0.0) else 1 if amount > 0 else -1

    @property
    def unit(self) -> str:
        """What follows a movement in a sentence."""
        return " points" if self.kind is Kind.PERCENT else ""

    @property
    def margin(self) -> float:
        """Two standard errors of the least precise effect."""
        return 2 * max((effect.standard_error for effect in (*self.effects, *self.groups)), default=0.0)

    @property
    def precision(self) -> str:
        """What a reader must know about effects that were sampled; nothing if they are exact."""
        if not self.orders:
            return ""
        margin = Figure.of_change(self.margin, self.kind, self.decimals + 1, is_signed=False)
        return (
            f"There are too many causes to try every order, so each effect is a mean over {self.orders} orders,"
            f" drawn with a fixed seed. Each is good to within {margin}{self.unit} (two standard errors),"
            " and their sum is exact."
        )

    def data(self) -> dict[str, object]:
        found = {"target": self.target, "old": self.old, "new": self.new}
        effects, groups = [one.data() for one in self.effects], [one.group_data() for one in self.groups]
        return {**found, "effects": effects, "groups": groups, **_given(orders=self.orders)}


@frozen
class LineVersion:
    """A line as one side has it."""

    definition: str
    value: str


@frozen
class ComparedLine:
    """One line of the two methods, side by side."""

    label: str
    old: LineVersion | None
    new: LineVersion | None
    is_changed: bool


@frozen
class Comparison:
    changes: tuple[Change, ...]
    attribution: Attribution | None  # None if no target was named, and the filings share no one headline
    candidates: tuple[str, ...] = ()  # then, the results that might be named
    lines: tuple[ComparedLine, ...] = ()  # those that lead to the target, ending with it
    results: tuple[MovedResult, ...] = ()  # the other printed results that moved
    has_stated_causes: bool = False

    def method_only(self) -> Comparison:
        """Leave out changes of data and text. The effects of data become one, so that the effects still sum."""
        changes = tuple(change for change in self.changes if change.kind.is_method)
        if self.attribution is None:
            return replace(self, changes=changes)
        effects, groups = map(_with_data_as_one, (self.attribution.effects, self.attribution.groups))
        attribution = replace(self.attribution, effects=effects, groups=groups)
        return replace(self, changes=changes, attribution=attribution)

    def parts_of(self, change: Change) -> Iterator[Change]:
        """Find the changes that follow from this one. Of a sample, that is just the rows that it helped to move."""
        for other in (other for other in self.changes if other.part_of):
            joined = tuple(move for move in other.joined if change.name in move.causes)
            left = tuple(move for move in other.left if change.name in move.causes)
            ways = ((joined, "joined"), (left, "left"))
            if phrases := [f"{join([one.key for one in way], most=3)} {verb}" for way, verb in ways if way]:
                yield replace(other, summary="; ".join(phrases), reason="", joined=joined, left=left)
            elif other.part_of == change.name and not (other.joined or other.left):
                yield other

    @property
    def is_empty(self) -> bool:
        return not self.changes and not (self.attribution and self.attribution.effects)

    @property
    def samples(self) -> list[Change]:
        """The changes to samples that rows joined or left."""
        return [one for one in self.changes if one.kind is ChangeKind.SAMPLE and (one.joined or one.left)]

    @property
    def samples_behind_result(self) -> list[Change]:
        """Those of `samples` that the target rests on, or all if there is none."""
        return [one for one in self.samples if not self.attribution or one.name in self.attribution.tables]

    def uncompared(self, earlier: str, later: str) -> str:
        """Say which causes are figures that one side states and the other calculates. The sides have these names."""
        effects = self.attribution.effects if self.attribution else ()
        changes, sentences = [change for effect in effects for change in effect.changes], []
        for side, name in (("old", earlier), ("new", later)):
            if labels := [f"“{change.label}”" for change in changes if change.typed_in == side]:
                rest = (
                    "a figure, so its derivation is"
                    if len(labels) == 1
                    else "figures, so their derivations are"
                )
                sentences.append(f"{capitalized(name)} gives {join(labels)} only as {rest} not compared.")
        return " ".join(sentences)

    @property
    def without_effect(self) -> tuple[Change, ...]:
        """The changes that neither reach the target nor belong to one that does."""
        effects = self.attribution.effects if self.attribution else ()
        reaching = {id(change) for effect in effects for change in effect.changes}
        return tuple(change for change in self.changes if id(change) not in reaching and not change.part_of)

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        return {
            "changes": [change.data() for change in self.changes],
            "attribution": self.attribution and self.attribution.data(),
            **_given(results=[result.data() for result in self.results]),
        }
