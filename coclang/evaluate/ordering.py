"""Columns combine by key, so "the row before" has no one meaning where two tables differ in their order."""

import numpy as np

from coclang.evaluate.frames import Frame
from coclang.graph.formulas import Apply, Formula, Ref
from coclang.kernel import FUNCTIONS, Shape
from coclang.kernel.call_context import CallContext
from coclang.kernel.faults import EvaluationError
from coclang.kernel.rows import NOWHERE, Rows


def refuse_two_orders(frame: Frame, call: CallContext, formula: Apply, rows: Rows) -> None:
    """Raise an error if a column of `formula`, or its table, has its rows in another order than `rows`."""
    home = frame.graph.nodes[call.node].home
    fills_a_column = home and FUNCTIONS[formula.function].shape is Shape.SEQUENCE
    names = [home] if home and fills_a_column else []
    waiting: list[Formula] = [formula.arguments[0]]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Ref):
            names.append(part.name)
        elif isinstance(part, Apply):
            waiting += part.row_arguments()
    for name in names:
        try:
            other = frame.value(name).rows
        except EvaluationError:
            continue  # in a branch that was not taken
        if other is None or other is rows or other.is_list or rows.is_list:
            continue
        places = rows.positions_of(other)
        if (places != NOWHERE).all() and (np.diff(places) < 0).any():
            raise call.error(
                f"`{formula.function}` goes by the order of the rows, "
                f"and {rows.name} and {other.name} have theirs in different orders",
                "first give what it works on a column of its own, in the table whose order is meant",
            )
