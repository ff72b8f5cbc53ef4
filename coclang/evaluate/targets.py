"""The one number whose movement is to be explained."""

from coclang.base.diagnostics import refuse
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.subjects import Subject
from coclang.graph.model import Group
from coclang.kernel.values import Value


def one_number(evaluation: Evaluation, target: Subject) -> Value:
    """Return the target's value. Raises `CoclangError` unless it is one number."""
    path, found = target.path, target.found
    if isinstance(found, Group):
        hint = "".join(f"name one of its lines, as in `{path}.{word}`" for word in list(found.members)[-1:])
        raise refuse(f"`{path}` is a whole {found.sort}, not one number", None, hint)
    value = target.value(evaluation)
    if value.rows is not None and value.positions:
        hint = f"name one cell, as in `{path}[{value.rows.spelled(value.positions[0])}]`"
        raise refuse(f"`{path}` is a whole column, not one number", None, hint)
    if value.rows is not None or value.columns or not isinstance(value.item, float):
        raise refuse(f"`{path}` is not a number in {evaluation.graph.source.name}")
    return value
