"""The figures that a chart prints beside its rows."""

from coclang.base.formats import decimals_of, format_kind, format_value
from coclang.base.kinds import Kind
from coclang.document import model as m


def estimate_text(estimate: m.Estimate, pattern: str) -> str:
    """Print a point, a range, or a point with its range in parentheses."""

    def printed(*numbers: float | None) -> str:
        known = (number for number in numbers if number is not None)
        return " to ".join(format_value(number, estimate.format or pattern or None) for number in known)

    point, span = printed(estimate.value), printed(estimate.low, estimate.high)
    return f"{point} ({span})" if point and span else point or span


def step_text(step: m.Step, pattern: str) -> str:
    """Print a level, or a change with its sign. A percentage changes by points."""
    if step.is_level or not pattern:
        sign = "+" if step.value > 0 and not step.is_level else ""
        return sign + format_value(step.value, pattern or None)
    kind = format_kind(pattern)
    change = m.Figure.of_change(step.value, kind, decimals_of(pattern)).text
    return f"{change} points" if kind is Kind.PERCENT else change
