"""The names and figures that a chart prints beside its rows."""

from coclang.base.formats import decimals_of, format_kind, format_value
from coclang.base.kinds import Kind
from coclang.document import model as m


def row_texts(chart: m.Chart) -> tuple[list[str], list[str]]:
    """Return the names of a chart's rows, and their figures if it prints any."""
    match chart.plot:
        case m.Ranges(estimates):
            return [one.label for one in estimates], [estimate_text(one, chart.y_format) for one in estimates]
        case m.Waterfall(steps):
            return [step.label for step in steps], [step_text(step, chart.y_format) for step in steps]
        case m.Bars(categories):
            return list(categories), []
    return [], []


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
