"""Formulas that have a meaning, but never the one that their writer had in mind."""

from collections.abc import Iterator

from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.graph.formulas import Apply, Formula, Ref
from coclang.kernel import Trait
from coclang.syntax import tree


def comparing_with_missing(operation: tree.Operation) -> Iterator[Diagnostic]:
    sides = operation.operands if operation.operator in ("==", "!=") else ()
    if any(isinstance(side, tree.Constant) and side.value is None for side in sides):
        yield warning(
            "a comparison with `missing` is never true or false, but always missing",
            operation.span,
            "to test for it write `is_missing(x)`, and to fill it in, `coalesce(x, 0)`",
            tag="comparison with missing",
        )


def refuse_filtering_by_itself(condition: Formula) -> None:
    """Refuse a condition such as `where year == year`, which would keep every row."""
    for part in condition.walk():
        if isinstance(part, Apply) and part.has(Trait.COMPARES):
            left, right = part.arguments
            if isinstance(left, Ref) and isinstance(right, Ref) and left.name == right.name:
                raise refuse(
                    f"both sides of this are `{left.name}`: after `where`, a bare name is first a column",
                    part.span,
                    "rename the value that you compare with; for a total by group, write `sum(x, by = g)[g]`",
                )


def refuse_decimal_places(function: str, step: tree.Expression) -> None:
    """Refuse a step such as the 3 of Excel's `ROUND(x, 3)`, which would round to a multiple of three."""
    written = "".join(step.span.text.split())
    if written in (*"02346789", "-1", "-2", "-3", "-6"):
        places = int(written)
        hint = f"for Excel's {places}, write {10.0**-places:.{max(places, 0)}f}"
        if places <= 0:
            raise refuse(f"`{function}` takes a step, which must be more than zero", step.span, hint)
        raise refuse(
            f"`{function}` takes a step, so this would round to a multiple of {places}",
            step.span,
            f"{hint}; if a multiple is meant, write {places}.0",
        )
