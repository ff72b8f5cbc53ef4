"""What a screen reader says in place of a chart or an equation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from typing import assert_never

from coclang.document import model as m
from coclang.layout.chart_labels import estimate_text, step_text

_MOST_ITEMS = 20
_OPERATORS = {"=": "equals", "+": "plus", "−": "minus", "×": "times", "·": "times", "÷": "divided by"}


def chart_alternative(chart: m.Chart) -> str:
    """Give a chart's kind and its values, or their extremes where there are many."""

    def place(x: float | date | str) -> str:
        return m.Figure.of_item(x, chart.x_format or None).text

    def course(places: Sequence[float | date | str], series: m.Series, pattern: str = chart.y_format) -> str:
        def value(number: float) -> str:
            return m.Figure.of_item(number, pattern or None).text

        points = [(y, x) for x, y in zip(places, series.values, strict=False) if y is not None]
        if len(points) <= _MOST_ITEMS:
            told = [f"{place(x)}, {value(y)}" for y, x in points]
        else:
            ends = {"first": points[0], "last": points[-1], "lowest": min(points), "highest": max(points)}
            told = [f"{name}, {value(y)} ({place(x)})" for name, (y, x) in ends.items()]
        return ": ".join(filter(None, (series.label, _listed(told))))

    match plot := chart.plot:
        case m.Lines():
            kind, facts = "Line chart", [course(plot.x, series) for series in plot.series]
        case m.Bars():
            kind, facts = (
                "Stacked bar chart" if plot.is_stacked else "Bar chart",
                [course(plot.categories, series) for series in plot.series],
            )
        case m.Scatter():
            kind = "Scatter chart"
            facts = [course(plot.x, m.Series(f"{chart.x_label or 'x'} and {chart.y_label or 'y'}", plot.y))]
            if plot.fit:
                facts.append(f"{plot.fit.label}: slope {plot.fit.slope:.4g}")
        case m.Ranges():
            kind, groups = "Range chart", (plot.estimates, plot.selected)
            facts = [
                _listed(f"{one.label}, {estimate_text(one, chart.y_format)}" for one in group)
                for group in groups
            ]
        case m.Waterfall():
            kind = "Waterfall chart"
            facts = [_listed(f"{step.label}, {step_text(step, chart.y_format)}" for step in plot.steps)]
        case _:
            assert_never(plot)
    places = plot.x if isinstance(plot, m.Lines) else plot.categories if isinstance(plot, m.Bars) else ()
    if second := chart.second:
        facts += [course(places, series, second.format) for series in second.series]
    if chart.forecast is not None:
        facts.append(f"The forecast begins at {place(places[chart.forecast])}")
    return " ".join(f"{one.rstrip('.')}." for one in (m.plain(chart.title), kind, *facts) if one)


def _listed(items: Iterable[str]) -> str:
    told = list(items)
    rest = [f"and {len(told) - _MOST_ITEMS:,} more"] if len(told) > _MOST_ITEMS else []
    return "; ".join([*told[:_MOST_ITEMS], *rest])


def math_alternative(math: m.Math) -> str:
    """Read an equation aloud. Parentheses show where a numerator, a power or the like ends."""
    return " ".join(filter(None, map(_term, math)))


def _grouped(math: m.Math) -> str:
    is_single = len(math) == 1 and isinstance(math[0], m.Symbol | m.Brackets | m.Script)
    return math_alternative(math) if is_single else f"({math_alternative(math)})"


def _term(term: m.Term) -> str:
    match term:
        case m.Symbol(text, role):
            return _OPERATORS.get(text, text) if role == "operator" else text.strip()
        case m.Fraction(numerator, denominator):
            return f"({_grouped(numerator)} over {_grouped(denominator)})"
        case m.Script(base, subscript, superscript):
            below = f" sub {_grouped(subscript)}" if subscript else ""
            above = f" to the power {_grouped(superscript)}" if superscript else ""
            return _grouped(base) + below + above
        case m.Root(radicand, degree):
            root = f"root of degree {_grouped(degree)}" if degree else "square root"
            return f"the {root} of {_grouped(radicand)}"
        case m.Brackets(content, pair):
            inside = f"({math_alternative(content)})"
            return f"the absolute value of {inside}" if pair == "||" else inside
        case m.Sum(body, lower, upper, sign):
            start = f" {'from' if upper else 'over'} {math_alternative(lower)}" if lower else ""
            end = f" to {math_alternative(upper)}" if upper else ""
            return f"the {'sum' if sign == '∑' else 'product'}{start}{end} of {_grouped(body)}"
    assert_never(term)
