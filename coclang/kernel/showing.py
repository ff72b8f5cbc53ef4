"""Which rows an exhibit shows, and in what order. Its columns are matched by key, and may have different rows."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from coclang.base.kinds import Scalar
from coclang.kernel.call_context import CallContext
from coclang.kernel.registry import Shape, function
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import Value


@function("shown", Shape.OTHER)
def shown_rows(call: CallContext, title: Value, subjects: Value, *called: Value, **settings: Value) -> Value:
    """Return a list of places, counted from 0, among all the rows that any of the `subjects` has.

    The rows are those `called`, those from `low` to `high`, or those `where` a condition holds. They go by the first
    part of their keys, or by `names`. They are put in `order`, cut to the `first` or `last` few, and gathered
    by `group`.
    """
    columns = [column for _, column in subjects.columns]
    keys: dict[str, Scalar] = {}
    for column in columns:
        rows = call.rows_of(column)
        for row in column.positions:
            keys.setdefault(rows.labels[row], rows.key(row)[0])

    def items(column: Value) -> dict[str, Scalar]:
        found = by_key(column, call.rows_of(columns[0]))
        return {label: found[label][1] if label in found else None for label in keys}

    labels = _chosen(items(settings["names"]) if "names" in settings else keys, called, settings)
    if "where" in settings:
        labels = list(filter(items(settings["where"]).get, labels))
    if "order" in settings:
        sort = zip(settings["order"].columns, settings["descending"].items(), strict=True)
        for (_, column), is_descending in reversed(list(sort)):
            labels = _sorted(labels, items(column), bool(is_descending))
    if "first" in settings:
        labels = labels[: call.setting(settings["first"], "first")]
    if "last" in settings:
        labels = labels[-call.setting(settings["last"], "last") :]
    if "group" in settings:
        groups = items(settings["group"])
        ranks = {group: rank for rank, group in enumerate(dict.fromkeys(map(groups.get, labels)))}
        labels.sort(key=lambda label: ranks[groups[label]])
    places = {label: float(place) for place, label in enumerate(keys)}
    return Value(np.array([[places[label] for label in labels]]), rows=Rows.for_list(len(labels)))


def _chosen(
    keys: Mapping[str, Scalar], called: tuple[Value, ...], settings: Mapping[str, Value]
) -> list[str]:
    if "low" in settings:
        low, high = (order_of(settings[end].item) for end in ("low", "high"))
        return [label for label, key in keys.items() if low <= order_of(key) <= high]
    sought = [item for value in called for item in value.items()]
    found = (label for item in sought for label, key in keys.items() if is_called(label, key, item))
    return list(dict.fromkeys(found) if called else keys)


def _sorted(labels: list[str], items: Mapping[str, Scalar], is_descending: bool) -> list[str]:
    """Sort rows by their items. Missing ones come last either way."""
    known = [label for label in labels if items[label] is not None]
    known.sort(key=lambda label: order_of(items[label]), reverse=is_descending)
    return [*known, *(label for label in labels if items[label] is None)]


def is_called(label: str, key: Scalar, item: Scalar) -> bool:
    """Whether an item names a row: by its whole key as JSON spells it, or by one part of that."""
    return label == item or order_of(item) == order_of(key)


def order_of(item: Scalar) -> tuple[float, str]:
    """Return what an item sorts by. Text that is a number goes with the numbers."""
    if isinstance(item, str):
        return (float(item), "") if item.isdecimal() else (float("inf"), item.casefold())
    return float(f"{item.toordinal() if isinstance(item, date) else item or 0:.13g}"), ""


def by_key(value: Value, rows: Rows) -> dict[str, tuple[str, Scalar]]:
    """Return a column's items, each with its own key, under the key of the row that it belongs on."""
    assert value.rows is not None
    keys = value.rows.labels
    found = {keys[row]: (keys[row], item) for row, item in zip(value.positions, value.items(), strict=True)}
    if value.rows is not rows:
        # The number 5 finds the key "0005".
        for label, row in zip(rows.labels, value.rows.positions_of(rows).tolist(), strict=True):
            if row != NOWHERE and keys[row] in found:
                found.setdefault(label, found[keys[row]])
    return found
