"""What an explanation finds."""

from __future__ import annotations

from dataclasses import field, fields
from typing import Literal

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind

Fold = Literal["repeat", "depth", "panel"]


@frozen
class ExplainStep:
    """One figure in a tree of them. A field that does not apply is empty."""

    name: str  # of a line, column, cell or sample; else a method's, or the part of a formula that this is
    label: str = ""
    role: str = (
        ""  # "data", "judgment", "formula", "method", "sample", "schedule", "table", "check" or "document"
    )
    value: object = None  # in base units, as `eval --json` gives it
    shown: str = ""  # as an exhibit prints it
    formula: str = ""  # with names
    numbers: str = ""  # the same with numbers
    unrounded: object = None  # the value before `round`
    result: str = ""  # in words, where rounding or the format hides something: "2.73182, rounded to 0.001"
    indicated: str = ""
    because: str = ""
    source: str = ""
    place: str = ""  # where it is written: a line of the filing, or cells of a data file
    printed: tuple[str, ...] = ()  # where the documents have it: "Exhibit I-A, line 8"
    notes: tuple[str, ...] = ()
    folded: Fold | None = None  # why its steps are left out: they are above, or beyond the depth asked for
    steps: tuple[ExplainStep, ...] = ()
    # The rest is for the terminal and the panel, and is no part of the JSON.
    node: str = field(default="", repr=False)  # if it has the value here that the filing prints
    key: str | None = field(default=None, repr=False)  # of its row
    words: str = field(default="", repr=False)  # its formula in labels, for a panel
    is_at_root: bool = field(default=False, repr=False)  # `numbers` is the equation of a `solve`
    is_rounded_by_row: bool = field(default=False, repr=False)  # so `result` has no figure in it

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        given = {member.name: getattr(self, member.name) for member in fields(self) if member.repr}
        found = {word: item for word, item in given.items() if item not in ("", (), None) or word == "value"}
        return found | {"steps": [step.data() for step in self.steps]}


@frozen
class Trial:
    """The result if a judgment were otherwise."""

    case: str  # "10% higher, at 6.05%"
    value: float | None  # None if the filing could not be worked
    effect: float | None
    is_indication: bool = False  # so that its distance from the selection is like no other trial's

    def data(self) -> dict[str, object]:
        return {"case": self.case, "value": self.value, "effect": self.effect}


@frozen
class Judgment:
    name: str
    label: str
    kind: Literal["selection", "weighting", "screen"]
    stated: str  # as the filing has it
    because: str
    trials: tuple[Trial, ...]
    is_zero: bool = False  # a selection that has no tenth

    @property
    def peers(self) -> str:
        """The judgments that are tried as it is, and so can be ranked with it."""
        return "zero" if self.is_zero else self.kind

    @property
    def reach(self) -> float:
        """The most that the result moves in the trials that its peers have too."""
        return max(
            (abs(trial.effect or 0.0) for trial in self.trials if not trial.is_indication), default=0.0
        )

    def data(self) -> dict[str, object]:
        found = {word: getattr(self, word) for word in ("name", "label", "kind", "stated", "because")}
        return {**found, "trials": [trial.data() for trial in self.trials]}


@frozen
class Ranking:
    target: str
    label: str
    value: float
    judgments: tuple[Judgment, ...]  # among its peers, the one that moves it most comes first
    kind: Kind
    format: str

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        return {
            "target": self.target,
            "value": self.value,
            "judgments": [one.data() for one in self.judgments],
        }
