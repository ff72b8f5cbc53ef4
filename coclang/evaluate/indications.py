"""The figure that a selection departs from."""

from dataclasses import replace

from coclang.base.kinds import Kind
from coclang.kernel.values import Value


def like_selection(indicated: Value, selected: Value | None) -> Value:
    """Return the indication as a percentage or an amount, if it is a plain number and its selection is one."""
    if selected and indicated.kind is Kind.PLAIN and selected.kind in (Kind.PERCENT, Kind.MONEY):
        return replace(indicated, kind=selected.kind, format=selected.display)
    return indicated
