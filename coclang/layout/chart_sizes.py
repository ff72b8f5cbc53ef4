"""The size of a chart, which is known without drawing it."""

from coclang.document import model as m

WIDTH = 432.0  # points


def chart_size(chart: m.Chart) -> tuple[float, float]:
    """The width and height of its picture, in points."""
    match chart.plot:
        case m.Ranges(estimates):
            return WIDTH, min(64.0 + 24 * len(estimates), 560)
        case m.Waterfall(steps):
            return WIDTH, min(48.0 + 26 * len(steps), 560)
        case m.Bars(categories, series) if runs_across(chart.plot):
            return WIDTH, min(64.0 + len(categories) * (6 + 9 * len(series)), 560)
    return WIDTH, 240.0


def runs_across(bars: m.Bars) -> bool:
    """Whether bars lie on their sides, as they do when their names are too long to stand under them."""
    words = [word for category in bars.categories for word in category.split()]
    longest = max(map(len, words), default=0)
    return longest > 4 and (longest * len(bars.categories) > 76 or sum(map(len, words)) > 200)
