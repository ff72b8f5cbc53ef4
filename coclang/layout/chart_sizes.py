"""The size of a chart, which is known without drawing it."""

from collections.abc import Sequence

from coclang.document import model as m

WIDTH = 432.0  # points
_HEIGHT, _TALLEST, _TALLEST_ON_A_SLIDE = 216.0, 560.0, 186.0
_UNDER_ROWS = 50.0  # for the scale, its label and a key
_LETTERS_IN_A_NAME = 34  # on one line beside a row


def chart_size(chart: m.Chart) -> tuple[float, float]:
    """The width and height of its picture, in points."""
    return WIDTH, min(_height(chart), _TALLEST_ON_A_SLIDE if chart.is_on_slide else _TALLEST)


def rows_height(chart: m.Chart) -> float:
    """Return the points that the rows share, in a chart that runs across."""
    return chart_size(chart)[1] - _UNDER_ROWS


def _height(chart: m.Chart) -> float:
    match chart.plot:
        case m.Ranges(estimates):
            return 64.0 + _row([one.label for one in estimates]) * len(estimates)
        case m.Waterfall(steps):
            return 68.0 + _row([step.label for step in steps]) * len(steps)
        case m.Bars(categories, series, is_stacked) if runs_across(chart):
            return 64.0 + len(categories) * max(
                4 + 6.5 * (1 if is_stacked else len(series)), _row(categories)
            )
    return _HEIGHT


def _row(names: Sequence[str]) -> float:
    """The height of a row, for the longest of the names."""
    return 8 + 8.5 * min(max(map(len, names), default=0) // _LETTERS_IN_A_NAME + 1, 3)


def runs_across(chart: m.Chart) -> bool:
    """Whether values run across the page. Bars lie on their sides when their names will not go under them."""
    bars = chart.plot
    if isinstance(bars, m.Ranges | m.Waterfall):
        return True
    if not isinstance(bars, m.Bars) or chart.second or chart.forecast is not None:
        return False
    words = [word for category in bars.categories for word in category.split()]
    longest = max(map(len, words), default=0)
    return longest > 4 and ((longest + 2) * len(bars.categories) > 76 or sum(map(len, words)) > 200)
