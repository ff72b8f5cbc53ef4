"""The warning for a formula that goes by the order of rows whose years or dates run newest first."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from coclang.base.diagnostics import Diagnostic, warning
from coclang.base.formats import looks_like_years
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Literal, Ref, is_list
from coclang.graph.ids import word_of
from coclang.graph.scopes import Scope
from coclang.graph.shapes import table_of
from coclang.kernel import Trait
from coclang.kernel.cells import decode
from coclang.kernel.rows import KeyPart, Rows

# A label such as FY2025, 2025Q4, Q4 2025 or 2024-25.
_PERIOD = re.compile(
    r"(?:[QH]([1-4])[ -]?|[A-Z]Y ?)?((?:19|20)\d\d)(?:[ /-]?[QHM]?(\d{1,4}))?", re.IGNORECASE
)


def newest_first(builder: Builder) -> Iterator[Diagnostic]:
    """Warn once for each table that has its newest row first, as downloads often do, if its order is relied on."""
    falling_key = cache(lambda table: _falling_key(builder, table))
    warned: set[Scope] = set()
    for node in list(builder.nodes.values()):
        for formula in () if node.span.source.is_library else node.formula.walk():
            if not isinstance(formula, Apply) or not formula.has(Trait.BY_ORDER):
                continue
            table, grouping = _ordering_table(builder, formula.arguments[0], set())
            key = falling_key(table) if table and table not in warned else None
            if table and key and grouping in (None, key) and not _holds_fixed(formula, key):
                warned.add(table)
                yield warning(
                    f"`{formula.function}` goes by the order of the rows, and `{table.name}` has its newest date first",
                    formula.span,
                    f"add `sort by {key}` to the table, or `sort by {key} descending` if that is meant",
                    tag=f"falling dates in {table.name}",
                )


def _ordering_table(builder: Builder, formula: Formula, seen: set[str]) -> tuple[Scope | None, str | None]:
    """Return the table that gives a column its order, and the word of the column that groups it, if any."""
    if table := table_of(builder, formula):
        if not table.stages or table.stages[0] in seen:
            return None, None
        rows = builder.nodes[table.stages[0]].formula
        if isinstance(rows, Apply) and rows.function == "rows" and "order" not in rows.options:
            source = _ordering_table(builder, rows.arguments[1], seen | {table.stages[0]})
            return source if source[0] else (table, None)
        return table, None
    if isinstance(formula, Ref) and formula.name not in seen and formula.name in builder.nodes:
        return _ordering_table(builder, builder.nodes[formula.name].formula, seen | {formula.name})
    if isinstance(formula, Apply):
        by = formula.arguments[0] if formula.has(Trait.GROUPS) else formula.options.get("by")
        if isinstance(by, Ref):
            return _ordering_table(builder, by, seen)[0], word_of(by.name)
    return None, None


def _holds_fixed(formula: Apply, key: str) -> bool:
    """Whether it works within one year or date at a time, so that their order does not count."""
    equated = [
        side
        for part in formula.arguments[0].walk()
        if isinstance(part, Apply) and part.function == "=="
        for side in part.arguments
    ]
    return any(
        isinstance(side, Ref) and word_of(side.name) == key for side in (formula.options.get("by"), *equated)
    )


def _falling_key(builder: Builder, table: Scope) -> str | None:
    """Return the part of a table's key that is a time, and only falls among rows that agree in the other parts."""
    parts = _typed_keys(builder, builder.nodes[table.stages[0]].formula)
    for place, (word, part) in enumerate(zip(table.keys, parts, strict=False)):
        if (times := _times(part)) is not None:
            others = np.array(
                [np.zeros(len(times)), *(cells for cells, _ in parts[:place] + parts[place + 1 :])]
            )
            order = np.lexsort(others)
            steps = np.diff(times[order])[~np.diff(others[:, order]).any(axis=0)]
            if len(steps) and (steps < 0).all():
                return word
    return None


def _typed_keys(builder: Builder, rows: Formula) -> tuple[KeyPart, ...]:
    """Return the keys of a table that is read, typed or made from a typed list, and is not sorted."""
    if isinstance(rows, Data) and isinstance(rows.value.rows, Rows):
        return rows.value.rows.parts
    if isinstance(rows, Apply) and rows.function == "rows" and "order" not in rows.options:
        source = rows.arguments[1]
        listed = builder.nodes[source.name].formula if isinstance(source, Ref) else source
        items = listed.arguments if is_list(listed) else ()
        if values := [item.value for item in items if isinstance(item, Literal)]:
            return ((np.array([value.cells[0, 0] for value in values]), values[0].kind),)
    return ()


def _times(part: KeyPart) -> Floats | None:
    """Return numbers that rise with time, or None if the keys are not dates, years or their labels."""
    cells, kind = part
    if kind is Kind.DATE or (kind is Kind.PLAIN and _are_years(cells)):
        return cells
    if kind is not Kind.TEXT:
        return None
    times = []
    for cell in cells.tolist():
        if not (match := _PERIOD.fullmatch(str(decode(cell, kind)))):
            return None
        times.append(10_000 * int(match[2]) + int(match[1] or match[3] or 0))
    return np.array(times, dtype=np.float64)


def _are_years(cells: Floats) -> bool:
    """Whether they are years, which may have a fraction, or months such as 202503."""
    return not np.isnan(cells).any() and any(
        looks_like_years(np.floor(cells / scale).tolist()) for scale in (1, 100)
    )
