"""What a method's passage may quote from the schedule that the method gives."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date

from coclang.document.context import DocumentContext
from coclang.document.exhibits.regressions import COEFFICIENT, is_regression
from coclang.graph.model import Invocation
from coclang.kernel.values import Value
from coclang.wording.figures import printed
from coclang.wording.text import Phrase

_FIRST_YEAR = 1000


def results_of(
    context: DocumentContext, call: Invocation, hold: Callable[[Phrase], str]
) -> dict[str, object]:
    """Each line's figure, each regression's coefficients, and the years or dates that each table spans."""
    schedule = context.graph.groups.get(call.name)
    found: dict[str, object] = {}
    for word, name in schedule.members.items() if schedule else ():
        if node := context.graph.nodes.get(name):
            found[word] = (
                _coefficients(context.get(name)) if is_regression(node) else hold(context.figure(name))
            )
        elif (table := context.graph.groups[name]).keys:
            found[word] = _span(context.get(table.members[table.keys[0]]))
    return found


def _coefficients(fit: Value | None) -> dict[str, str]:
    if fit is None or fit.rows is None:
        return {}
    figures = (printed(item, fit.format or COEFFICIENT) for item in fit.items())
    return dict(zip(fit.rows.labels, figures, strict=True))


def _span(keys: Value | None) -> dict[str, str]:
    items = keys.items() if keys else []
    is_time = all(isinstance(own, date) or (isinstance(own, float) and own >= _FIRST_YEAR) for own in items)
    if keys is None or not items or not is_time:
        return {"first": "", "last": ""}
    return {"first": printed(items[0], keys.display), "last": printed(items[-1], keys.display)}
