"""The groups that `by` makes of a column's rows."""

from collections.abc import Iterator

import numpy as np

from coclang.base.frozen import frozen
from coclang.kernel.call_context import CallContext
from coclang.kernel.cells import Positions
from coclang.kernel.rows import NOWHERE, Rows, distinct, nearest_place
from coclang.kernel.values import Value


@frozen
class Groups:
    rows: Rows | None  # one for each group, in order of first appearance; None without `by`
    of_row: Positions  # the group of each row of the column, or NOWHERE

    @property
    def count(self) -> int:
        return 1 if self.rows is None else len(self.rows)

    def blocks(self) -> Iterator[tuple[Positions, Positions]]:
        """Yield the groups of one size at a time, with their rows as a (groups, size) array for numpy."""
        if self.rows is None:
            if len(self.of_row):
                yield np.zeros(1, dtype=np.int64), np.arange(len(self.of_row))[np.newaxis]
            return
        members = np.flatnonzero(self.of_row != NOWHERE)
        members = members[np.argsort(self.of_row[members], kind="stable")]
        sizes = np.bincount(self.of_row[members], minlength=self.count)
        starts = np.cumsum(sizes) - sizes
        for size in np.unique(sizes[sizes > 0]):
            groups = np.flatnonzero(sizes == size)
            yield groups, members[starts[groups, np.newaxis] + np.arange(size)]


def group(call: CallContext, column: Value, by: Value | None) -> Groups:
    rows = call.rows_of(column)
    if by is None:
        return Groups(None, np.zeros(len(rows), dtype=np.int64))
    call.rows_of(by)
    cells = call.uniform(call.sound(call.onto(column, by)).visible)
    lacking = np.flatnonzero(np.isnan(cells) & column.kept.any(axis=0))
    if len(lacking):
        hint = "leave such rows out with `where not is_missing(...)`"
        raise call.error(
            f"`by` is missing in row {rows.spelled(lacking[0])}, so that row is in no group", hint
        )
    every = call.uniform(by.visible)
    known = distinct(every)
    places = nearest_place(known, every)
    order = np.argsort(np.unique(places[places != NOWHERE], return_index=True)[1])
    rank = np.append(np.argsort(order), NOWHERE)
    return Groups(
        Rows(f"the groups of {rows.name}", ((known[order], by.kind),)), rank[nearest_place(known, cells)]
    )
