"""The size of a chart, which is known without drawing it."""

from collections.abc import Sequence

from coclang.document import model as m

WIDTH = 432.0  # points
_TALLEST_ON_A_SLIDE = 200.0
_LETTERS_IN_A_NAME = 34  # on one line beside a row


def chart_size(chart: m.Chart) -> tuple[float, float]:
    """The width and height of its picture, in points."""
    width, height = _size(chart)
    return width, min(height, _TALLEST_ON_A_SLIDE) if chart.is_on_slide else height


def _size(chart: m.Chart) -> tuple[float, float]:
    match chart.plot:
        case m.Ranges(estimates):
            return WIDTH, min(64.0 + _row([one.label for one in estimates]) * len(estimates), 560)
        case m.Waterfall(steps):
            return WIDTH, min(68.0 + _row([step.label for step in steps]) * len(steps), 560)
        case m.Bars(categories, series, is_stacked) if runs_across(chart):
            return WIDTH, min(
                64.0 + len(categories) * max(6 + 9 * (1 if is_stacked else len(series)), _row(categories)),
                560,
            )
    return WIDTH, 240.0


def _row(names: Sequence[str]) -> float:
    """The height of a row, for the longest of the names."""
    return 8 + 8.5 * min(max(map(len, names), default=0) // _LETTERS_IN_A_NAME + 1, 3)


def runs_across(chart: m.Chart) -> bool:
    """Whether bars lie on their sides, as they do when their names are too long to stand under them."""
    bars = chart.plot
    if not isinstance(bars, m.Bars) or chart.second or chart.forecast is not None:
        return False
    words = [word for category in bars.categories for word in category.split()]
    longest = max(map(len, words), default=0)
    return longest > 4 and ((longest + 2) * len(bars.categories) > 76 or sum(map(len, words)) > 200)
