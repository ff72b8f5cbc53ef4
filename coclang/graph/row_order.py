"""Downloads often put the newest date first, which turns "the row before" into the day after."""

from collections.abc import Iterator

import numpy as np

from coclang.base.diagnostics import Diagnostic, warning
from coclang.base.kinds import Kind
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data
from coclang.graph.scopes import Scope
from coclang.graph.shapes import table_of
from coclang.kernel import FUNCTIONS, Trait

ORDERED = frozenset(name for name, function in FUNCTIONS.items() if Trait.BY_ORDER in function.traits)


def falling_dates(builder: Builder) -> Iterator[Diagnostic]:
    """Warn of each such table whose order the filing relies on without stating it."""
    suspects = {scope for scope in builder.scopes.values() if _falls(builder, scope)}
    for node in list(builder.nodes.values()) if suspects else ():
        for formula in node.formula.walk():
            if isinstance(formula, Apply) and formula.has(Trait.BY_ORDER):
                table = None if formula.span.source.is_library else table_of(builder, formula.arguments[0])
                if table and table in suspects:
                    suspects.remove(table)
                    yield _warning(formula, table)


def _warning(formula: Apply, table: Scope) -> Diagnostic:
    sort = f"sort by {table.keys[0]}"
    return warning(
        f"`{formula.function}` goes by the order of the rows, and `{table.name}` has its newest date first",
        formula.span,
        f"add `{sort}` to the table, or `{sort} descending` if that is meant",
        tag=f"falling dates in {table.name}",
    )


def _falls(builder: Builder, table: Scope) -> bool:
    keys = builder.nodes[table.stages[0]].formula if table.file and table.keys else None
    if not isinstance(keys, Data) or keys.value.kind is not Kind.DATE:
        return False
    steps = np.diff(keys.value.cells[0])
    return bool((steps < 0).any() and not (steps > 0).any())
