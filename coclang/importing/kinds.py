"""Whether a formula gives a number, a date, a text or a condition. Excel's cells may hold any, and ours only one."""

from collections import Counter
from collections.abc import Callable, Iterable

from coclang.base.kinds import Kind
from coclang.importing.formulas import COMPARISONS, Call, Constant, Node, Ref
from coclang.importing.workbook import Range

_CONDITIONS = frozenset(
    {*COMPARISONS, "AND", "OR", "NOT", "MEETS", "ISBLANK", "ISNUMBER", "ISTEXT", "ISERROR", "ISNA", "EXACT"}
)
_DATES = frozenset({"DATE", "EDATE", "EOMONTH"})
_TEXTS = frozenset(
    {
        "&",
        "TEXT",
        "LEFT",
        "RIGHT",
        "MID",
        "UPPER",
        "LOWER",
        "PROPER",
        "TRIM",
        "SUBSTITUTE",
        "TEXTJOIN",
        "REPT",
        "HYPERLINK",
    }
)


def results_of(node: Call) -> tuple[Node, ...]:
    """Return the arguments of which a function gives one or another unchanged."""
    if node.name in ("IF", "CHOOSE"):
        return node.arguments[1:]
    if node.name in ("IFERROR", "IFNA", "MIN", "MAX", "ARRAY"):
        return node.arguments
    if node.name in ("INDEX", "WHERE"):
        return node.arguments[:1]
    return node.arguments[2:3] if node.name == "FIND ROW" else ()


def kind_of(node: Node, of_range: Callable[[Range], Kind | None]) -> Kind | None:
    """Return the kind of a formula, or None if it is blank or stands for no value, as "N/A" does."""
    if isinstance(node, Constant):
        kinds = {float: Kind.PLAIN, str: Kind.TEXT, bool: Kind.CONDITION}
        return kinds.get(type(node.value))
    if isinstance(node, Ref):
        return of_range(node.area)
    if results := results_of(node):
        found = [kind_of(result, of_range) for result in results]
        # Beside a number, a text is a remark in place of one; beside a text, so is the 0 of an IFERROR.
        if node.name in ("IFERROR", "IFNA") and found[0]:
            return found[0]
        if node.name in ("MIN", "MAX"):
            return Kind.DATE if Kind.DATE in found else Kind.PLAIN
        return next(
            (kind for kind in (Kind.DATE, Kind.PLAIN, Kind.TEXT, Kind.CONDITION) if kind in found), None
        )
    if node.name in ("+", "-"):
        left, right = (kind_of(side, of_range) is Kind.DATE for side in node.arguments)
        return Kind.DATE if left != right and (left or node.name == "+") else Kind.PLAIN
    for names, kind in ((_CONDITIONS, Kind.CONDITION), (_DATES, Kind.DATE), (_TEXTS, Kind.TEXT)):
        if node.name in names:
            return kind
    return None if node.name == "NA" else Kind.PLAIN


def shared_kind(kinds: Iterable[Kind | None]) -> Kind | None:
    """Return the kind of a column with such cells. A few remarks among numbers leave it a column of numbers."""
    counts = Counter(kind for kind in kinds if kind)
    figures = counts[Kind.PLAIN] + counts[Kind.DATE]
    if figures and 2 * figures >= counts[Kind.TEXT]:
        return Kind.PLAIN if counts[Kind.PLAIN] else Kind.DATE
    return counts.most_common(1)[0][0] if counts else None
