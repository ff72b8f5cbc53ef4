"""What is unusual but not impossible, and so gives its result with a warning.

A doubt is only noted, and leaves the value as it is. `findings` then evaluates once more with the noted doubts as
faults, so that a doubt is reported exactly where a fault would be, and not from a branch or a row left out.
"""

import re

import numpy as np

from coclang.base.formats import decimals_needed, format_kind
from coclang.base.kinds import Kind
from coclang.evaluate.frames import Frame
from coclang.graph.ids import is_hidden, owner_of, parent_of
from coclang.graph.model import Sort
from coclang.kernel.call_context import CallContext, spelled
from coclang.kernel.values import Value

# A percentage that is fewer rounding steps than this keeps hardly a digit.
_FEWEST_STEPS = 20


def is_enforced(frame: Frame, node: str, subject: str) -> bool:
    """Note a doubt in a node, and return whether it is to be a fault. The trials of a `solve` raise none."""
    if frame.solves:
        return False
    is_named_argument = frame.graph.nodes[node].sort is Sort.PARAMETER and not is_hidden(node)
    place = parent_of(node) if is_named_argument else owner_of(node)
    frame.work_log.doubts.setdefault(node, f"{subject} in {place or 'the filing'}")
    return node in frame.work_log.enforced


def rounding_step(frame: Frame, call: CallContext, value: Value, step: Value, written: str) -> Value:
    """Doubt a step that looks like Excel's count of digits, or like a percentage without its sign."""
    if call.span.source.is_library or not re.fullmatch(r"[\d.]+", written) or not value.kind.is_number:
        return value
    if frame.graph.nodes[call.node].copy_of:
        return value  # the line that a scenario copies has the warning
    size, pattern = float(step.cells[0, 0]), frame.graph.nodes[call.node].format
    largest = float(np.fmax.reduce(np.abs(value.visible), axis=None, initial=0.0))
    is_percent = value.kind is Kind.PERCENT or (pattern is not None and format_kind(pattern) is Kind.PERCENT)
    if written in tuple("2346789") or (written == "5" and 0 < largest < 10):
        places = int(written)
        message = f"`round` takes a step, so this rounds to a multiple of {places}"
        hint = (
            f"for {places} decimal places, write {10.0**-places:.{places}f}; for a multiple, write {places}.0"
        )
    elif is_percent and size >= 0.01 and 0 < largest < min(_FEWEST_STEPS * size, 0.5):
        message = f"this rounds a percentage to a multiple of {100 * size:.{decimals_needed(100 * size)}f}%"
        hint = f"if a percent sign is missing, write {written}%"
    else:
        return value
    if not is_enforced(frame, call.node, "rounding step"):
        return value
    return call.flag(value, ~np.isnan(value.cells), message, hint)


def dollars_plus_percentage(
    frame: Frame, call: CallContext, left: Value, right: Value, total: Value
) -> Value:
    """Doubt a sum that would print a return as cents, as a dollar dividend over a bare price makes it."""
    node = frame.graph.nodes[call.node]
    if {left.kind, right.kind} != {Kind.MONEY, Kind.PERCENT} or node.format or node.round_to or node.copy_of:
        return total
    is_small = not any((np.abs(side.visible) >= 0.5).any() for side in (left, right))
    if not is_small or not is_enforced(frame, call.node, "dollars and a percentage"):
        return total
    return call.flag(
        total,
        ~np.isnan(total.cells),
        lambda lane, row: (
            f"this combines a dollar amount with a percentage, and so prints as {spelled(total, lane, row, 2)}"
        ),
        'if a dollar amount is divided by a price, write the price with `$`; or add `as "0.00%"`',
    )
