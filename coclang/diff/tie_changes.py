"""Ties to published figures that the later filing drops or loosens."""

from __future__ import annotations

from collections.abc import Iterator

from coclang.base.collecting import gathered
from coclang.base.formats import full_digits
from coclang.base.rounding import close
from coclang.diff.alignment import Alignment
from coclang.diff.results import Change, ChangeKind
from coclang.diff.side import Side
from coclang.graph.model import Tie
from coclang.wording.source import with_names


def tie_changes(sides: Alignment) -> Iterator[Change]:
    old, new = sides.both
    kept = gathered((new.meaning(new.expr(tie.subject)), tie) for tie in new.graph.ties)
    # A filing that extends another, or is run with `--set`, has none of its ties.
    extended = {node.span.source.path for node in new.graph.nodes.values()} if new.graph.amending else set()
    extended -= {source.path for source in new.graph.amending}
    for tie in () if new.graph.settings else old.graph.ties:
        subject = old.expr(tie.subject)
        if tie.span.source.path in extended or not sides.shared.issuperset(old.lines_in(subject)):
            continue
        label = f"Tie of {old.in_labels(subject)} to {_published(old, tie)}"
        others = kept.get(old.meaning(subject))
        if not others:
            yield Change.one_sided(ChangeKind.REMOVED, "tie", label, with_names(old.graph, subject), "tie")
            continue
        tightest = min(others, key=lambda other: _margin(new, other))
        was, now = _margin(old, tie), _margin(new, tightest)
        if now > was and not close(now, was):
            summary = f"loosened from {_precision(old, tie)} to {_precision(new, tightest)}"
            yield Change(ChangeKind.TEXT, "tie", label, summary, was, now, noun="tie")


def _published(side: Side, tie: Tie) -> str:
    return side.in_labels(side.expr(tie.published))


def _margin(side: Side, tie: Tie) -> float:
    """Return how far the figure may be from the published one."""
    within = side.evaluation.unscreened(tie.within) if tie.within else None
    if within is None:
        return tie.step / 2
    return max((item for item in within.items() if isinstance(item, float)), default=0.0)


def _precision(side: Side, tie: Tie) -> str:
    if tie.within:
        return f"within {side.in_labels(side.expr(tie.within))}"
    published = side.evaluation.unscreened(tie.published)
    assert published  # it is a typed number
    return f"the nearest {full_digits(tie.step, published.kind)}"
