"""Whether a figure agrees with the one that was published."""

from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import close, round_to, settle
from coclang.evaluate.frames import Frame
from coclang.graph.model import Tie
from coclang.kernel.call_context import CallContext, spelled
from coclang.kernel.values import Value


def compare(frame: Frame, tie: Tie) -> Value:
    """Return the subject, with a fault where it does not tie."""
    written = frame.graph.nodes[tie.subject].span
    call = CallContext(frame.work_log, tie.subject, written, "tie")
    names = [tie.subject, tie.published, *filter(None, [tie.within])]
    subject, published, *within = sides = call.align([call.sound(frame.value(name)) for name in names])
    for side in sides:
        call.expect(side, Kind.PLAIN)
    if within:
        if within[0].kind is Kind.PERCENT and Kind.MONEY in (subject.kind, published.kind):
            raise call.error("this ties dollars within a percentage", "give the margin in dollars")
        gap = settle(np.abs(subject.cells - published.cells), np.abs(subject.cells) + np.abs(published.cells))
        agrees = (
            (gap <= within[0].cells) | close(gap, within[0].cells) | close(subject.cells, published.cells)
        )
    else:
        agrees = close(round_to(subject.cells, tie.step), published.cells)
    shown = replace(subject, kind=published.kind)

    def message(lane: int, row: int) -> str:
        margin = f" within {spelled(within[0], lane, row)}" if within else ""
        target = spelled(published, lane, row, 15) if within else frame.graph.nodes[tie.published].span.text
        what = " ".join(written.text.split())
        return f"`{what}` is {spelled(shown, lane, row, 12)}, which does not tie to {target}{margin}"

    hint = f"the figure is from: {tie.source}" if tie.source else ""
    return call.flag(call.combine(sides, subject.cells, subject.kind), ~agrees, message, hint)
