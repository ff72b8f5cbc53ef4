"""The rows that an exhibit shows. A sheet keeps those that it was built with, and flags whatever would change them."""

from __future__ import annotations

from coclang.base.kinds import Kind
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.ranges import Axis, Term, is_same_mask


def other_rows(title: str) -> str:
    return f"The rows that {title} should show have changed."


@translates("shown", passes_on=True)
def _shown(
    builder: FormulaBuilder, value: Value, title: Term, subjects: Term, *called: Term, **settings: Term
) -> Term:
    message, is_by_key = other_rows(str(title.value.item)), bool(called) or "low" in settings
    order = {word: settings.pop(word) for word in ("order", "descending") if word in settings}
    sort, deciding = order["order"].items if order else (), [*called, *settings.values()]
    columns = [term for term in (*subjects.items, *deciding, *sort) if term.axis is not None]
    if sort and all(_is_sorted_alike(column, sort[0]) for column in sort):
        # Its figures may then change, so long as their order holds.
        builder.apply("rows", title, sort[0], builder.apply("position", sort[0]), **order)
    else:
        deciding += sort
    for term in (*deciding, *(column.mask for column in columns if column.mask)):
        # An empty text would otherwise be taken for a value that has gone missing.
        builder.flag_if_changed(term.gapless if "" in term.texts else term, message)
    axes = dict.fromkeys(column.column_axis for column in columns)
    for axis in axes if is_by_key or len(axes) > 1 else ():
        builder.flag_if_keys_change(axis)
    assert value.rows is not None
    return builder.constant(value, Axis(value.rows))


def _is_sorted_alike(column: Term, first: Term) -> bool:
    """Whether a table could be sorted by it, and would come out as an exhibit does."""
    return (
        column.value.kind is not Kind.TEXT
        and column.axis is first.axis
        and is_same_mask(column.mask, first.mask)
    )
