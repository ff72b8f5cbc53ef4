"""Values as plain strings, for callers that do not yet keep the `Figure`."""

from coclang.base.kinds import Kind, Scalar
from coclang.kernel.values import Value
from coclang.reading.figures import Figure
from coclang.reading.figures import Row as Row
from coclang.reading.figures import cell as cell
from coclang.reading.figures import is_figure as is_figure
from coclang.reading.figures import is_shown_whole as is_shown_whole
from coclang.reading.figures import is_single as is_single


def shown(value: Value) -> str:
    return Figure.brief(value).text


def precise(value: Value) -> str:
    return Figure.precise(value).text


def movement(amount: float, kind: Kind, decimals: int) -> str:
    return Figure.of_change(amount, kind, decimals).text


def printed(item: Scalar, pattern: str | None) -> str:
    return Figure.of_item(item, pattern).text


def as_figure(value: Value, pattern: str | None = None) -> str:
    return Figure.of(value, pattern=pattern).text
